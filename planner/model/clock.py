"""Minutes from midnight, as people read them."""


def clock(minutes: float) -> str:
    """`06:10`; a time on another day says so: `22:00 (-1 d)`."""
    days, rest = divmod(round(minutes), 1440)
    time = f"{rest // 60:02d}:{rest % 60:02d}"
    return f"{time} ({days:+d} d)" if days else time
