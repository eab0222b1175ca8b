"""What stands above every page: the day's name, the settings, "Plan routes", and how far the solver is."""

import streamlit as st

from dashboard import look, state
from dashboard.views import progress, settings
from planner.figures.facts import day_line
from planner.workspace import Workspace


def show(workspace: Workspace, plan_page: st.Page) -> None:
    day, job = workspace.day, workspace.solver.job
    row = st.container(horizontal=True, vertical_alignment="center")
    name = row.container()
    with row:
        settings_are_valid = settings.show(workspace)
        busy = bool(job and job.running)
        clicked = st.button("Plan routes", type="primary", width=170, disabled=busy or not settings_are_valid)
    with name:
        look.title(
            day.name or "Unnamed day", " · ".join([day_line(day), *settings.unusual(workspace.settings)])
        )
    if clicked:
        with state.refusals_at("header"):
            workspace.plan()
        st.switch_page(plan_page)

    with st.container(key="warming"):
        progress.show_warming(workspace)
    with st.container():  # always there, so that what follows keeps its place and the map is not rebuilt
        for place in ("header", "settings"):
            if refusal := state.tab().refusals.pop(place, None):
                look.notice("error", refusal)
        if workspace.trouble:
            look.notice("warning", workspace.trouble)
        if job and job.running:
            progress.show_job(workspace)
        elif job and job.problem and job.day == day:
            look.notice("info" if job.stopping else "error", job.problem)
