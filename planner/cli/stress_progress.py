"""A simulation's progress, on stderr. A quick one shows none."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic

from planner.cli.terminal import warn

QUIET_S, BETWEEN_LINES_S = 2.0, 10.0

Show = Callable[[int, int], None]  # the days done, and the days in all


@contextmanager
def days_display() -> Iterator[Show]:
    quiet_until = monotonic() + QUIET_S
    display: Show | None = None

    def show(done: int, days: int) -> None:
        nonlocal display
        if monotonic() >= quiet_until:
            display = display or (stack.enter_context(_bar()) if sys.stderr.isatty() else _plain_lines())
            display(done, days)

    with ExitStack() as stack:
        yield show


@contextmanager
def _bar() -> Iterator[Show]:
    from rich import progress as bars
    from rich.console import Console

    columns = (*bars.Progress.get_default_columns(), bars.MofNCompleteColumn())
    with bars.Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("Simulating", total=None)
        yield lambda done, days: bar.update(task, completed=done, total=days)


def _plain_lines() -> Show:
    next_line = monotonic()

    def show(done: int, days: int) -> None:
        nonlocal next_line
        if monotonic() >= next_line:
            next_line = monotonic() + BETWEEN_LINES_S
            warn(f"Simulated {done:,} of {days:,} days.")

    return show
