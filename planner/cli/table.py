"""Tables that leave the verdict on the screen."""

from collections.abc import Iterator, Sequence

MOST_LISTED = 25  # trucks, and unserved orders: more would scroll the verdict away


def aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """The first column to the left, figures to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *figures in rows:
        cells = (figure.rjust(width) for figure, width in zip(figures, widths[1:], strict=True))
        yield "  ".join([name.ljust(widths[0]), *cells])


def more(count: int) -> Iterator[str]:
    if count > MOST_LISTED:
        yield f"... and {count - MOST_LISTED:,} more in the plan."
