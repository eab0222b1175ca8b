"""How far the solver is. These parts poll it without redrawing the page."""

import streamlit as st

from dashboard import look
from planner.figures.words import count, money
from planner.workspace import Job, Workspace

COMPILE_S = 90  # at most, on a first start
FIRST_START = "Preparing the solver for this computer. This happens once and takes up to 90 s"


def show_warming(workspace: Workspace) -> None:
    if workspace.solver.is_warming:
        _warming(workspace)


@st.fragment(run_every=2)
def _warming(workspace: Workspace) -> None:
    seconds, job = workspace.solver.compiling_s, workspace.solver.job
    if seconds is not None and not (job and job.running):
        look.muted(f"{FIRST_START} ({seconds:.0f} s so far).", style="vp-warming")


@st.fragment(run_every=0.4)
def show_job(workspace: Workspace) -> None:
    job = workspace.solver.job
    if job is None or not job.running:
        st.rerun()
    share, words = _status(job, workspace.solver.compiling_s)
    with st.container(border=True, horizontal=True, vertical_alignment="center", gap="medium"):
        with st.container(gap="xsmall"):
            look.muted(words, style="vp-progress")
            st.progress(min(max(share, 0.0), 1.0))
        st.button("Stop", on_click=workspace.solver.stop, disabled=job.stopping, width=110)


def _status(job: Job, compiling_s: float | None) -> tuple[float, str]:
    if compiling_s is not None:
        return (
            compiling_s / COMPILE_S,
            f"{FIRST_START} ({compiling_s:.0f} s so far). Planning follows by itself.",
        )
    progress = job.progress
    if progress is None:
        return 0, "Starting the solver."
    if job.stopping:
        return progress.share_done, "Stopping, with the best plan so far."
    if progress.cost is None:
        return progress.share_done, "Looking for a first plan."
    best = f"{count(progress.routes, 'truck')}, {money(progress.cost, job.day.currency)}"
    if progress.unserved:
        best += f", {count(progress.unserved, 'order')} not served"
    return progress.share_done, f"Planning. Best so far: {best}. Stop keeps it."
