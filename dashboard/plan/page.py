"""The Plan page: the verdict, then the map with the odds and the trucks beside it, then the detail."""

from collections.abc import Collection, Sequence
from functools import partial

import streamlit as st

from dashboard import state
from dashboard.maps.canvas import show_map
from dashboard.maps.drawings import day_drawing, has_map, playable_drawing, unplaced_in_words
from dashboard.maps.playback import route_lines
from dashboard.plan import detail as plan_detail
from dashboard.plan import detail as plan_export
from dashboard.plan import detail as plan_scenarios
from dashboard.plan import editing, last_change, provisional, verdict
from dashboard.widgets import markup, roads
from planner.model.places import on_earth
from planner.reports.loads import highest_load, shows_loads
from planner.reports.maps import ALL_ROADS, RouteLine, courses_in_words
from planner.reports.shifts import TruckView
from planner.reports.words.summary import day_facts, footprint_words, has_diesel
from planner.roads.shapes import credit_for_shapes
from planner.workspace.result import Result
from planner.workspace.workspace import Workspace

_MAP_AND_SIDE = (3, 2)


def show() -> None:
    workspace = state.workspace()
    result, job = workspace.result, workspace.job
    if job and job.running and not job.change and workspace.is_in_hand(job.day):
        provisional.show(job, _MAP_AND_SIDE)
        return
    # Then the header has the news, and the plan of some earlier day would only distract from it.
    tried = bool(job and not job.change and (job.running or workspace.failed_job))
    if result is None or (tried and workspace.plan_is_stale):
        _show_without_plan(workspace, tried)
        return

    with st.container(gap="xsmall"):  # the map has to fit under this on a laptop
        with st.container(gap="xxsmall"):
            verdict.show(workspace, result)
        editing.show(workspace, result)
        workspace.roads.draw_unasked(result)
        roads.show_news(result.day, "routes")
        left, right = st.columns(_MAP_AND_SIDE)
    with right.container(gap="xsmall", key="beside-map"):
        with st.container(gap="xsmall"):
            last_change.show(workspace, result)
            editing.show_broken_routes(result)
        with st.container(gap="xsmall"):
            verdict.show_beside_map(workspace, result)
        whole, result = result, plan_scenarios.pick_scenario(result)
        trucks, lines = result.trucks, route_lines(result)
        focus = _pick_trucks(trucks, shows_loads(result.day))
    with left:
        if has_map(result.day):
            show_map(playable_drawing(result, trucks, focus, lines), "plan-map")
        if words := unplaced_in_words(result.day):
            markup.notice("info", words)
        _show_roads(workspace, result, lines.values())
    detail, export = st.tabs(["Charts and stops", "Export"])
    with detail:
        if trucks:
            plan_detail.show(result, trucks, focus)
            if not has_diesel(result.day) and (footprint := footprint_words(result.day, whole.report)):
                markup.muted(". ".join(footprint))  # a mixed fleet has it with the verdict
        else:
            markup.muted("No truck drives in this plan.")
    with export:
        plan_export.show_export(whole, workspace.plan_is_stale)


def _show_roads(workspace: Workspace, result: Result, lines: Collection[RouteLine]) -> None:
    courses = courses_in_words(lines)
    roads.show_distances(result.day, courses)
    if any(line.course != "straight" for line in lines):
        markup.muted(credit_for_shapes(result.day))
    if courses not in ("", ALL_ROADS) and on_earth(result.day):
        roads.show_button("Draw the roads", "routes", partial(workspace.roads.fetch_shapes, result))


def _show_without_plan(workspace: Workspace, tried: bool) -> None:
    with st.container():
        if not tried:
            markup.notice("info", "There is no plan yet. Press Plan routes to make one.")
    left, right = st.columns(_MAP_AND_SIDE)
    with right, st.container(border=True):
        markup.facts(day_facts(workspace.day))
    if has_map(workspace.day):
        with left:
            show_map(day_drawing(workspace.day), "plan-map")


def _pick_trucks(trucks: Sequence[TruckView], with_loads: bool) -> Sequence[TruckView]:
    """Returns the trucks to look at."""
    if not trucks:
        return trucks
    labels, plates = [truck.label for truck in trucks], {truck.label: truck.plate for truck in trucks}
    chosen = st.selectbox(
        "Look at one truck",
        labels,
        index=None,
        format_func=lambda label: " · ".join(filter(None, [label, plates.get(label)])),
        placeholder="All trucks; or pick one",
        label_visibility="collapsed",
    )
    certified = any(truck.worst_soc is not None for truck in trucks)
    with_trips = any(truck.trip_count > 1 for truck in trucks)
    lines = [_truck_cells(truck, with_trips, with_loads, certified) for truck in trucks]
    faded = [row for row, label in enumerate(labels) if chosen not in (None, label)]
    markup.table(list(lines[0]), [list(line.values()) for line in lines], "vp-trucks", faded)
    return [truck for truck in trucks if chosen in (None, truck.label)]


def _truck_cells(truck: TruckView, with_trips: bool, with_loads: bool, certified: bool) -> dict[str, str]:
    """By heading."""
    shift = truck.shift
    cells = {
        "Truck": markup.swatch(truck),
        "On the road": shift.clock.span(shift.leave_min, shift.return_min),
        **({"Trips": f"{truck.trip_count}"} if with_trips else {}),
        "Orders": f"{truck.orders}",
    }
    if with_loads:
        cells["Highest load"] = highest.fraction if (highest := highest_load(truck)) else "no limit"
    lowest = f"{shift.lowest_soc:z.0%}" if truck.is_electric else "diesel"
    cells |= {"km": f"{shift.km:,.0f}", "Lowest charge": lowest}
    if certified:
        cells["At worst"] = "" if truck.worst_soc is None else f"{truck.worst_soc:z.0%}"
    return cells
