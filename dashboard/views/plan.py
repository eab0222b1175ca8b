"""The Plan page: the answer first, then the map, then the detail."""

import streamlit as st

from dashboard import look, state
from dashboard.maps.canvas import show_map
from dashboard.maps.routes import plan_drawing
from dashboard.maps.sites import day_drawing, has_map, unplaced_in_words
from dashboard.views import plan_detail, plan_verdict, truck_list
from planner.figures import trucks_of
from planner.figures.facts import day_facts
from planner.workspace import Workspace
from planner.workspace.places import distances_in_words


def show() -> None:
    workspace = state.workspace()
    result, job = workspace.result, workspace.job
    # Then the header has the news, and the plan of some earlier day would only distract from it.
    tried = bool(job and (job.running or (job.problem and job.day == workspace.day)))
    if result is None or (tried and workspace.plan_is_stale):
        _show_without_plan(workspace, tried)
        return

    with st.container():
        plan_verdict.show(workspace, result)
    trucks = trucks_of(result.report, result.plan)
    left, right = st.columns([5, 3])
    with right:
        focus = truck_list.show(trucks)
        lines = " Lines show the order of stops, not the roads." if trucks and has_map(result.day) else ""
        look.muted(distances_in_words(result.day) + lines)
    with left:
        if has_map(result.day):
            show_map(plan_drawing(result, trucks, [truck.number for truck in focus]), "plan-map")
        if words := unplaced_in_words(result.day):
            look.notice("info", words)
    if trucks:
        plan_detail.show(result, trucks, focus)


def _show_without_plan(workspace: Workspace, tried: bool) -> None:
    with st.container():
        if not tried:
            look.notice("info", "There is no plan yet. Press Plan routes to make one.")
    left, right = st.columns([5, 3])
    with right, st.container(border=True):
        look.facts(day_facts(workspace.day))
    if has_map(workspace.day):
        with left:
            show_map(day_drawing(workspace.day), "plan-map")
