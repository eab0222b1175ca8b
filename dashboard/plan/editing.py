"""The row of tools above the map: events, moving an order, locks, Undo and Redo."""

from functools import partial
from html import escape

import streamlit as st

from dashboard import state
from dashboard.plan import changes as plan_choices
from dashboard.plan import controls, detail, event_form
from dashboard.widgets import assurance, inputs, markup
from planner.model import InputError
from planner.model.wording import listed
from planner.planning.replanning.requests import locked_orders, locked_trucks
from planner.planning.trips import day_has_trips
from planner.reports.tables.on_screen import FAULT_HEADINGS, stops_with_faults
from planner.workspace.plan_edits import STALE
from planner.workspace.processes import SearchJob
from planner.workspace.result import Result
from planner.workspace.workspace import Workspace


def show(workspace: Workspace, result: Result) -> None:
    if job := workspace.plan_history.renew_remedies():
        job.wait(controls.PATIENCE_S)
        state.redraw()
    _show_tools(workspace, result, workspace.entry.plan or "", (workspace.job, workspace.revision))


@st.fragment
def _show_tools(
    workspace: Workspace, result: Result, seen: str, drawn_with: tuple[SearchJob | None, int]
) -> None:
    """Filling in a form draws only this part again. The rest of the page follows once something is done."""
    if (seen, drawn_with) != (workspace.entry.plan or "", (workspace.job, workspace.revision)):
        state.redraw()
    tools = {event_form.TITLE: event_form.show, "Move an order": _move, "Lock": _lock}
    history = workspace.plan_history
    controls.close_if_answered()
    with st.container(horizontal=True, vertical_alignment="center"):
        tool = st.segmented_control(
            "Change the plan", list(tools), key=controls.TOOL, label_visibility="collapsed"
        )
        markup.muted(_standing_orders(result))
        for label, icon, step, is_possible in (
            ("Undo change", ":material/undo:", history.undo, history.can_undo),
            ("Redo", ":material/redo:", history.redo, history.can_redo),
        ):
            disabled = workspace.is_busy or not is_possible
            st.button(label, on_click=controls.act, args=(partial(step, seen),), disabled=disabled, icon=icon)
        detail.show_sheets_button(workspace, result)
    if tool:
        with st.container(border=True, gap="xsmall"):
            tools[tool](workspace, result, seen)
    inputs.show_refusal(controls.PLACE, once=True)


def replan_button(workspace: Workspace) -> None:
    """It leads to the form, since the time decides what may still change."""
    st.button("Replan, changing little", on_click=event_form.open_for_edited_day, disabled=workspace.is_busy)


def _standing_orders(result: Result) -> str:
    plan = result.plan
    locks = [*map(str, locked_trucks(plan)), *locked_orders(plan)]
    words = [f"Locked: {', '.join(locks)}." if locks else ""]
    words.append(f"Out: {', '.join(map(str, plan.trucks_out))}." if plan.trucks_out else "")
    return " ".join([*words, "Replan keeps to that; Plan routes starts afresh."]) if any(words) else ""


def _move(workspace: Workspace, result: Result, seen: str) -> None:
    offers_trips = day_has_trips(result.day)
    is_loaded = result.plan.is_under_way and not offers_trips  # a later trip can still change
    if workspace.plan_is_stale or is_loaded:
        markup.muted("Trucks are under way, so no order can be moved." if is_loaded else STALE)
        return
    workspace.solver.prepare_move(result)
    assurance.simulate_ahead(workspace, result)
    with (line := st.container(horizontal=True, vertical_alignment="bottom")):
        order = controls.one("Order", plan_choices.orders(result), f"order-{seen}", "Choose or type an order")
        truck = controls.one("To truck", plan_choices.destinations(result), f"truck-{seen}", "Choose a truck")
    with st.container(horizontal=True, vertical_alignment="bottom") if offers_trips else line:
        trips, trip_key = plan_choices.trips(result, truck), f"trip-{seen}-{truck}"
        trip = controls.one("Trip", trips, trip_key, "The best", disabled=not trips) if offers_trips else None
        places = plan_choices.positions(result, order, truck, trip)
        position = f"position-{seen}-{order}-{truck}-{trip}"
        controls.one(
            "Position", places, position, "The best", disabled=truck == plan_choices.CARRIER or not places
        )

        def move() -> SearchJob:  # a choice can arrive together with the click, so it is read only then
            chosen = state.widget(f"order-{seen}"), state.widget(f"truck-{seen}")
            if None in chosen:
                raise InputError("Choose an order and a truck first.")
            on_trip = state.widget(trip_key) if offers_trips and chosen[1] == truck else None
            at = state.widget(position) if (*chosen, on_trip) == (order, truck, trip) else None
            return workspace.plan_history.move(seen, plan_choices.move_to(*chosen, at, on_trip))

        controls.button(workspace, "Move it", move if order and truck else None)
    along = (
        f"It moves together with {listed(others)}. "
        if (others := plan_choices.tied_to(result.day, order))
        else ""
    )
    markup.muted(f"{along}Its charging is planned again around the other trucks' bookings.")


def _lock(workspace: Workspace, result: Result, seen: str) -> None:
    plan, routes, orders = result.plan, f"locked-routes-{seen}", f"locked-orders-{seen}"

    def apply() -> None:
        workspace.plan_history.lock(seen, state.widget(routes), state.widget(orders))

    with st.container(horizontal=True):
        controls.several(
            "Locked routes", plan_choices.driving_trucks(plan), routes, locked_trucks(plan), apply
        )
        controls.several(
            "Locked orders", plan_choices.lockable_orders(result), orders, locked_orders(plan), apply
        )
    stays = "keeps its truck, or stays with the carrier" if result.day.skip_costs else "keeps its truck"
    markup.muted(f"A locked route keeps its truck and its orders in their sequence. A locked order {stays}.")


def show_broken_routes(result: Result) -> None:
    for truck in result.trucks if result.report.violations else ():
        if rows := stops_with_faults(truck, result.report):
            marked = [
                (*row[:-1], markup.Html(f"<mark>{escape(row[-1])}</mark>" * bool(row[-1]))) for row in rows
            ]
            markup.table((markup.swatch(truck), *FAULT_HEADINGS), marked, "vp-broken")
