"""Tables that leave the verdict on the screen."""

from collections.abc import Iterator, Sequence

MOST_LISTED = 25  # trucks, and unserved orders: more would scroll the verdict away


def aligned(rows: Sequence[Sequence[str]], texts: int = 1) -> Iterator[str]:
    """The first `texts` columns to the left, figures to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = enumerate(zip(row, widths, strict=True))
        yield "  ".join(cell.ljust(width) if at < texts else cell.rjust(width) for at, (cell, width) in cells)


def more(count: int) -> Iterator[str]:
    if count > MOST_LISTED:
        yield f"... and {count - MOST_LISTED:,} more in the plan."
