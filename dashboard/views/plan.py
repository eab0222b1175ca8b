"""The Plan page: the answer first, then the map, then the detail."""

from collections.abc import Sequence
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from dashboard import look, state
from dashboard.maps.canvas import show_map
from dashboard.maps.routes import plan_drawing
from dashboard.maps.sites import day_drawing, has_map, unplaced_in_words
from dashboard.views import plan_verdict, truck_list
from dashboard.views.day_files import file_stem
from planner.figures import Truck, charge_figure, plugs_figure, timeline_figure, trucks_of
from planner.figures.stops import stops_table
from planner.files import plan_json
from planner.workspace import Result, Workspace
from planner.workspace.places import distances_in_words

TALLEST_CHART_PX = 720  # a taller one scrolls


def show() -> None:
    workspace = state.workspace()
    result, job = workspace.result, workspace.solver.job
    planning = bool(job and job.running)
    if result is None or (planning and workspace.plan_is_stale):
        _show_without_plan(workspace, planning)
        return

    with st.container():
        plan_verdict.show(result, workspace.plan_is_stale)
    trucks = trucks_of(result.report)
    left, right = st.columns([5, 3])
    with right:
        focus = truck_list.show(trucks)
    with left:
        if has_map(result.day):
            show_map(plan_drawing(result, trucks, [truck.number for truck in focus]), "plan-map")
        if words := unplaced_in_words(result.day):
            look.notice("info", words)
        look.muted(f"{distances_in_words(result.day)} Lines show the order of stops, not the roads.")
    if trucks:
        _show_detail(result, trucks, focus)


def _show_without_plan(workspace: Workspace, planning: bool) -> None:
    job = workspace.solver.job
    with st.container():
        if not planning and not (job and job.problem and job.day == workspace.day):
            look.notice("info", "There is no plan yet. Press Plan routes to make one.")
    left, _ = st.columns([5, 3])
    if has_map(workspace.day):
        with left:
            show_map(day_drawing(workspace.day), "plan-map")


def _show_detail(result: Result, trucks: Sequence[Truck], focus: Sequence[Truck]) -> None:
    look.heading("Timeline", "What each truck does, and when. Numbers are the stops on the map.")
    _chart(timeline_figure(focus), "timeline")
    look.heading(
        "State of charge", "The dotted line is the reserve, which a truck keeps once it has left the yard."
    )
    _chart(charge_figure(focus), "charge")
    if any(visit.booking for truck in trucks for visit in truck.trip.visits):
        look.heading("Plugs", "Which truck has booked which plug.")
        day = result.day.with_plugs(result.settings.plugs)
        _chart(plugs_figure(day, trucks, [truck.number for truck in focus]), "plugs")
    else:
        look.heading("Plugs", "No truck needs to charge in this plan.")

    with st.container(horizontal=True, vertical_alignment="bottom"):
        look.heading("Stops")
        st.download_button(
            "Download plan",
            partial(plan_json, result.plan),
            file_name=f"{file_stem(result.day)}.plan.json",
            mime="application/json",
            on_click="ignore",
            icon=":material/download:",
        )
    st.dataframe(stops_table(focus), hide_index=True)


def _chart(figure: go.Figure, name: str) -> None:
    height = figure.layout.height
    with st.container(height=TALLEST_CHART_PX if height > TALLEST_CHART_PX else "content", border=False):
        st.plotly_chart(
            figure, key=f"chart-{name}", theme=None, height=height, config={"displayModeBar": False}
        )
