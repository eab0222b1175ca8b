"""While a command works: its progress, on stderr so that the result can be piped, and Ctrl-C."""

import atexit
import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from time import monotonic
from typing import TYPE_CHECKING

from typer import Exit

from planner.cli.terminal import Status, warn

if TYPE_CHECKING:
    from planner.model import Progress
    from planner.model.progress import StudyProgress

COMPILING = "Compiling the search for this computer. This happens once and takes about a minute."
QUIET_S = 2.0  # a simulation that ends sooner shows no progress
_SIMULATION_LINE_EVERY_S, _STUDY_LINE_EVERY_S = 10.0, 15.0  # in a log

_ShowDays = Callable[[int, int], None]  # the days done, and the days in all


@dataclass
class CtrlC:
    """It ends a search or a study, and pressing it again loses nothing."""

    raises: bool = True  # while there is no plan to lose
    pressed: bool = False

    def press(self) -> None:
        self.pressed = True
        if self.raises:
            raise KeyboardInterrupt


@contextmanager
def loading() -> Iterator[None]:
    """Searching Numba's many objects for garbage, now and again at exit, would be a quarter of a run."""
    atexit.register(gc.freeze)
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@contextmanager
def watching(currency: str, ctrl_c: CtrlC) -> Iterator[Callable[["Progress"], None]]:
    """Yields a search's `on_progress`. Until the search has begun, Ctrl-C ends the command."""
    try:
        with search_display(currency) as show:

            def on_progress(progress: "Progress") -> None:
                ctrl_c.raises = progress.phase == "compiling"
                show(progress)

            yield on_progress
    except KeyboardInterrupt:
        warn("Stopped before there was a plan. Nothing was written.")
        raise Exit(Status.INTERRUPTED) from None


@contextmanager
def search_display(currency: str) -> Iterator[Callable[["Progress"], None]]:
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True)
    if not sys.stderr.isatty() or console.is_dumb_terminal:
        yield _search_lines()
        return
    columns = (
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(bar_width=24),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[best]}", markup=False),
    )
    with bars.Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("Loading", total=None, best="")

        def show(progress: "Progress") -> None:
            if progress.phase == "compiling":
                bar.update(
                    task,
                    description="Compiling the search",
                    total=1,
                    completed=progress.share_done,
                    best="once, about a minute",
                    refresh=True,
                )
            else:
                best = _best_so_far(progress, currency)
                bar.update(
                    task,
                    description=progress.phase.capitalize(),
                    total=1,
                    completed=progress.share_done,
                    best=best,
                )

        yield show


def _search_lines() -> Callable[["Progress"], None]:
    """A log needs no bar, only the reason for a long silence."""
    told = False

    def show(progress: "Progress") -> None:
        nonlocal told
        if progress.phase == "compiling" and not told:
            told = True
            warn(COMPILING)

    return show


def _best_so_far(progress: "Progress", currency: str) -> str:
    from planner.model.wording import counted

    if progress.cost is None:
        return ""
    unserved = f", {progress.unserved:,} unserved" if progress.unserved else ""
    bound = "" if progress.bound is None else f", and none under {progress.bound:,.0f}"
    return f"so far {counted(progress.routes, 'truck')}, {currency} {progress.cost:,.0f}{unserved}{bound}"


@contextmanager
def simulation_display() -> Iterator[_ShowDays]:
    quiet_until = monotonic() + QUIET_S
    display: _ShowDays | None = None

    def show(done: int, days: int) -> None:
        nonlocal display
        if monotonic() >= quiet_until:
            display = display or (stack.enter_context(_days_bar()) if sys.stderr.isatty() else _days_lines())
            display(done, days)

    with ExitStack() as stack:
        yield show


@contextmanager
def _days_bar() -> Iterator[_ShowDays]:
    from rich import progress as bars
    from rich.console import Console

    columns = (*bars.Progress.get_default_columns(), bars.MofNCompleteColumn())
    with bars.Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("Simulating", total=None)
        yield lambda done, days: bar.update(task, completed=done, total=days)


def _days_lines() -> _ShowDays:
    next_line = monotonic()

    def show(done: int, days: int) -> None:
        nonlocal next_line
        if monotonic() >= next_line:
            next_line = monotonic() + _SIMULATION_LINE_EVERY_S
            warn(f"Simulated {done:,} of {days:,} days.")

    return show


@contextmanager
def study_display() -> Iterator[Callable[["StudyProgress"], None]]:
    """A bar in a terminal, and a line now and then in a log."""
    from rich import progress as bars
    from rich.console import Console

    from planner.reports.words.studies import forecast_words, progress_words

    columns = bars.BarColumn(bar_width=24), bars.TextColumn("{task.description}", markup=False)
    bar = bars.Progress(*columns, console=Console(stderr=True), transient=True)
    task, told = bar.add_task(""), None

    def show(progress: "StudyProgress") -> None:
        nonlocal told
        if told is None:
            told = monotonic()
            warn(f"{forecast_words(progress)} Ctrl-C stops, and the same command goes on.")
            if sys.stderr.isatty():
                bar.start()
        bar.update(task, total=progress.total, completed=progress.done, description=progress_words(progress))
        if not sys.stderr.isatty() and monotonic() - told > _STUDY_LINE_EVERY_S:
            told = monotonic()
            warn(progress_words(progress))

    try:
        yield show
    finally:
        if bar.live.is_started:
            bar.stop()
