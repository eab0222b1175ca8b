"""How far the solver is, with compiling or with a search. These parts poll without redrawing the page."""

import contextlib
from collections.abc import Callable, Iterator

import streamlit as st

from dashboard import state
from dashboard.widgets import markup
from planner.model.wording import counted
from planner.reports.formatting import money
from planner.reports.words.summary import gap_words
from planner.risk.sets import Protection, odds_to_reach
from planner.workspace.processes import Compilation, OddsSweep, SearchJob
from planner.workspace.workspace import Workspace


@contextlib.contextmanager
def compilation_shown(workspace: Workspace) -> Iterator[None]:
    """Around all that is drawn: a quiet bar, for as long as the solver compiles.

    A solver that has not said yet whether it must is asked again afterwards. One that only loads its code
    is mostly ready by then, and the page has nothing to poll.
    """
    place, is_known = st.container(key="compilation"), workspace.solver.compilation is not None
    if is_known:
        with place:
            _show_compilation(workspace)
    yield
    if not is_known and workspace.solver.is_warming:
        with place:
            _show_compilation(workspace)


@st.fragment(run_every=1)
def _show_compilation(workspace: Workspace) -> None:
    if not workspace.solver.is_warming:
        state.redraw()  # which ends the polling
    # A search that waits for it shows the same share and words, with its Stop button.
    if (compilation := workspace.solver.compilation) and not workspace.is_busy:
        markup.quiet_bar(compilation.share_done, _compilation_in_words(compilation))


def _compilation_in_words(compilation: Compilation) -> str:
    words = f"Preparing the solver, once for this computer: {compilation.share_done:.0%}"
    if (seconds := compilation.seconds_left) is None:
        return f"{words}."
    step = 5 if seconds < 30 else 10  # finer would only flicker
    return f"{words}, about {step * max(1, round(seconds / step))} s left."


@st.fragment(run_every=0.4)
def show_job(workspace: Workspace) -> None:
    job = workspace.job
    if job is None or not job.running:
        state.redraw()
    share, words = _status(job, workspace.solver.compilation)
    bar(share, _whose(workspace) + words, workspace.stop, job.stopping)


@st.fragment(run_every=0.4)
def show_sweep(workspace: Workspace, sweep: OddsSweep, drawn: int | None = None) -> None:
    """`drawn` is how many of its plans the page shows, if it shows them."""
    if not sweep.running or drawn not in (None, len(sweep.results)):
        state.redraw()
    words = f"Comparing odds: {len(sweep.results)} of {len(sweep.targets)} planned."
    if (target := sweep.current) and (job := workspace.solver.job):
        words += f" Now {target.name.lower()}. {_status(job, workspace.solver.compilation)[1]}"
    bar(sweep.share_done, _whose(workspace) + words, workspace.stop, sweep.stopping)


def bar(
    share: float, words: str, stop: Callable[[], None], stopping: bool = False, label: str = "Stop"
) -> None:
    with st.container(border=True, horizontal=True, vertical_alignment="center", gap="medium"):
        with st.container(gap="xsmall"):
            markup.muted(words, style="vp-progress")
            st.progress(min(max(share, 0.0), 1.0))
        st.button(label, on_click=stop, disabled=stopping, width=140)


def _whose(workspace: Workspace) -> str:
    day = workspace.searched
    return f'For "{day.title}": ' if day and day.id != workspace.entry.id else ""


def _status(job: SearchJob, compilation: Compilation | None) -> tuple[float, str]:
    if compilation:
        return compilation.share_done, f"{_compilation_in_words(compilation)} Planning follows by itself."
    progress = job.progress
    if progress is None:
        seeks_remedies = job.change is not None and job.change[1] == "remedies"
        return 0, "Looking for changes that serve them." if seeks_remedies else "Starting the solver."
    if job.stopping:
        return progress.share_done, "Stopping, with the best plan so far."
    if progress.cost is None:
        return progress.share_done, "Looking for a first plan."
    is_protected = not Protection.of(job.settings).is_expected_day
    if job.best_plan and not is_protected and progress.bound is None:
        progress = progress.showing(job.day, job.best_plan)
    best = f"{counted(progress.routes, 'truck')}, {money(progress.cost or 0.0, job.day.currency)}"
    if is_protected:
        best += " at worst"
    elif odds_to_reach(job.day, job.settings) and not job.best_plan:
        best += " or less"  # the search's own cost is that of a bad day
    if progress.unserved:
        best += f", {counted(progress.unserved, 'order')} not served"
    if progress.bound is not None:
        gap = gap_words(progress.cost or 0.0, progress.bound)
        return (
            progress.share_done,
            f"Proving. Best so far: {best}, within {gap} of the best possible. Stop keeps it.",
        )
    return progress.share_done, f"Planning. Best so far: {best}. Stop keeps it."
