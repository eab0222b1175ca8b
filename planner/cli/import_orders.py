def import_() -> None:
    """Not written yet."""
