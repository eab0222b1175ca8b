"""Moving an order, locks, replanning, trucks under way and Undo; and what the last change did."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from html import escape
from typing import TypeVar

import streamlit as st

from dashboard import state
from dashboard.plan import changes as plan_choices
from dashboard.plan import detail
from dashboard.widgets import assurance, inputs, markup
from planner.model import InputError, Stress, TruckName
from planner.model.deviations import deviating_kinds
from planner.model.wording import listed
from planner.planning.replanning.requests import BY_DRIVERS, Replan, locked_orders, locked_trucks
from planner.planning.trips import day_has_trips
from planner.reports.changes.calls import changes_between, cost_change
from planner.reports.shifts import trucks_of
from planner.reports.tables.on_screen import FAULT_HEADINGS, stops_with_faults
from planner.reports.words.risk import odds_change
from planner.reports.words.summary import cost_details
from planner.workspace.plan_edits import STALE
from planner.workspace.processes import SearchJob
from planner.workspace.result import Result
from planner.workspace.workspace import Workspace

T = TypeVar("T")
Action = Callable[[], SearchJob | None]

_PATIENCE_S = 1.5  # most changes take far less, and the page is then drawn only once
_PLACE = "plan-editing"

_UNDER_WAY = (
    "With trucks under way, the plan keeps its margins where it can, but is neither simulated nor proved."
)


def show(workspace: Workspace, result: Result) -> None:
    _show_tools(workspace, result, workspace.entry.plan or "", (workspace.job, workspace.revision))


@st.fragment
def _show_tools(
    workspace: Workspace, result: Result, seen: str, drawn_with: tuple[SearchJob | None, int]
) -> None:
    """Filling in a form draws only this part again. The rest of the page follows once something is done."""
    if (seen, drawn_with) != (workspace.entry.plan or "", (workspace.job, workspace.revision)):
        st.rerun()
    tools = {"Move an order": _move, "Lock": _lock, "Replan": _replan, "Truck under way": _under_way}
    with st.container(horizontal=True, vertical_alignment="center"):
        tool = st.segmented_control(
            "Change the plan", list(tools), key="plan-tool", label_visibility="collapsed"
        )
        markup.muted(_standing_orders(result))
        st.button(
            "Undo change",
            on_click=_act,
            args=(partial(workspace.plan_history.undo, seen),),
            disabled=workspace.is_busy or not workspace.plan_history.can_undo,
            icon=":material/undo:",
        )
        detail.show_sheets_button(result, workspace.plan_is_stale)
    if tool:
        with st.container(border=True, gap="xsmall"):
            tools[tool](workspace, result, seen)
    inputs.show_refusal(_PLACE, once=True)


def replan_button(workspace: Workspace) -> None:
    seen = workspace.entry.plan or ""
    action = (lambda: workspace.plan_history.replan(seen, Replan()),)
    st.button("Replan, changing little", on_click=_act, args=action, disabled=workspace.is_busy)


def _standing_orders(result: Result) -> str:
    plan = result.plan
    locks = [*map(str, locked_trucks(plan)), *locked_orders(plan)]
    words = [f"Locked: {', '.join(locks)}." if locks else ""]
    words.append(f"Out: {', '.join(map(str, plan.trucks_out))}." if plan.trucks_out else "")
    return " ".join([*words, "Replan keeps to that; Plan routes starts afresh."]) if any(words) else ""


def _act(action: Action) -> None:
    with state.refusals_at(_PLACE):
        if job := action():
            job.wait(_PATIENCE_S)
            if problem := job.problem:  # beside the form; one that comes later is the header's to show
                job.problem = None
                raise InputError(problem)
            workspace = state.workspace()
            if not job.running and workspace.result and workspace.result.can_be_simulated:
                workspace.simulator.simulate(workspace.result, Stress())  # while the top of the page is drawn


def _button(workspace: Workspace, label: str, action: Action | None) -> None:
    disabled = workspace.is_busy or action is None
    st.button(label, on_click=_act, args=(action,), disabled=disabled, key=f"do-{label}", width=170)


def _one(label: str, choices: Mapping[T, str], key: str, hint: str, disabled: bool = False) -> T | None:
    return st.selectbox(
        label, list(choices), None, choices.__getitem__, key=key, placeholder=hint, disabled=disabled
    )


def _several(
    label: str, choices: Mapping[T, str], key: str, chosen: Sequence[T] = (), change: Action | None = None
) -> list[T]:
    return st.multiselect(
        label,
        list(choices),
        list(chosen),
        choices.__getitem__,
        key=key,
        placeholder="None",
        on_change=partial(_act, change) if change else None,
    )


def _move(workspace: Workspace, result: Result, seen: str) -> None:
    offers_trips = day_has_trips(result.day)
    is_loaded = result.plan.is_under_way and not offers_trips  # a later trip can still change
    if workspace.plan_is_stale or is_loaded:
        markup.muted("Trucks are under way, so no order can be moved." if is_loaded else STALE)
        return
    with (line := st.container(horizontal=True, vertical_alignment="bottom")):
        order = _one("Order", plan_choices.orders(result), f"order-{seen}", "Choose or type an order")
        truck = _one("To truck", plan_choices.destinations(result), f"truck-{seen}", "Choose a truck")
    with st.container(horizontal=True, vertical_alignment="bottom") if offers_trips else line:
        trips, trip_key = plan_choices.trips(result, truck), f"trip-{seen}-{truck}"
        trip = _one("Trip", trips, trip_key, "The best", disabled=not trips) if offers_trips else None
        places = plan_choices.positions(result, order, truck, trip)
        position = f"position-{seen}-{order}-{truck}-{trip}"
        _one("Position", places, position, "The best", disabled=truck == plan_choices.CARRIER or not places)

        def move() -> SearchJob:  # a choice can arrive together with the click, so it is read only then
            chosen = state.widget(f"order-{seen}"), state.widget(f"truck-{seen}")
            if None in chosen:
                raise InputError("Choose an order and a truck first.")
            on_trip = state.widget(trip_key) if offers_trips and chosen[1] == truck else None
            at = state.widget(position) if (*chosen, on_trip) == (order, truck, trip) else None
            return workspace.plan_history.move(seen, plan_choices.move_to(*chosen, at, on_trip))

        _button(workspace, "Move it", move if order and truck else None)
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
        _several("Locked routes", plan_choices.driving_trucks(plan), routes, locked_trucks(plan), apply)
        _several("Locked orders", plan_choices.lockable_orders(result), orders, locked_orders(plan), apply)
    stays = "keeps its truck, or stays with the carrier" if result.day.skip_costs else "keeps its truck"
    markup.muted(f"A locked route keeps its truck and its orders in their sequence. A locked order {stays}.")


def _replan(workspace: Workspace, result: Result, seen: str) -> None:
    day, plan, key = workspace.day, result.plan, f"{seen}-{workspace.revision}"
    trucks: dict[TruckName, str] = {truck: str(truck) for truck in plan.trucks_out}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _several("Cancelled orders", {o.id: o.label for o in day.customers}, f"cancelled-{key}")
        _several("Trucks out", trucks | plan_choices.driving_trucks(plan), f"out-{key}", plan.trucks_out)
        _several("Chargers out of order", plan_choices.working_chargers(day), f"dead-{key}")

        def replan() -> SearchJob:
            cancelled, out, dead = (state.widget(f"{name}-{key}") for name in ("cancelled", "out", "dead"))
            return workspace.plan_history.replan(seen, Replan(tuple(out)), cancelled, dead)

        _button(workspace, "Replan now", replan)
    markup.muted(
        "Add or change orders on the Day page first. Replanning keeps this plan's locks, policy and "
        "protection, and changes as little as it can."
    )


def _under_way(workspace: Workspace, result: Result, seen: str) -> None:
    if result.settings.policy == "threshold":
        markup.muted(BY_DRIVERS)
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        truck = _one("Truck", plan_choices.driving_trucks(result.plan), f"seen-{seen}", "Choose a truck")
        stop = _one(
            "Has left", plan_choices.departures(result, truck), f"left-{seen}-{truck}", "Its last stop"
        )
        st.text_input("At", key=f"at-{seen}", placeholder="10:40", width=110)
        is_diesel = plan_choices.is_diesel(result.day, truck)
        if not is_diesel:
            st.text_input("With charge (%)", key=f"charge-{seen}", placeholder="As planned", width=170)

        def update(truck: TruckName, stop: int) -> SearchJob:
            """What is typed arrives with the click, so it is read only then."""
            typed = state.widget(f"at-{seen}"), "" if is_diesel else state.widget(f"charge-{seen}")
            return workspace.plan_history.replan(
                seen, Replan(seen=(plan_choices.sighting(truck, stop, *typed, result.day.clock),))
            )

        _button(
            workspace,
            "Update its route",
            partial(update, truck, stop) if truck and stop is not None else None,
        )
    markup.muted("It keeps its stops; its remaining times and charging are planned again.")


def show_last_change(workspace: Workspace, result: Result) -> None:
    if previous := workspace.plan_history.previous:
        old, new, currency = previous.plan, result.plan, result.day.currency
        changes = changes_between(result.day, old, new)
        cost = cost_change(old.cost.total, new.cost.total, currency).rstrip(".")
        markup.cards([("info", cost, cost_details(old, new, currency)), _risk(workspace, previous, result)])
        markup.reasons(changes.headline, (*changes.trucks, *changes.yards, *changes.orders), "vp-notes")


def _risk(workspace: Workspace, previous: Result, result: Result) -> markup.Card:
    if result.report.violations:
        return "error", "It breaks a rule", "Move an order, replan or undo. Until then it cannot be exported."
    if result.plan.is_under_way:
        return "good", "The rest of the day keeps every rule", _UNDER_WAY
    if not deviating_kinds(result.day):
        return "good", "It keeps every rule", "That is, if the day goes as expected."
    asked = [result, previous] if previous.can_be_simulated else [result]
    simulations = assurance.simulate(workspace, asked, Stress(), "change")
    now, before = (*(simulation.outcome for simulation in simulations), None)[:2]
    if now is None or any(simulation.running for simulation in simulations):
        return "info", "How does the risk change?", assurance.status(workspace, simulations[0])
    is_worse, headline, words = odds_change(before, now)
    return "warning" if is_worse else "info", headline, words


def show_broken_routes(result: Result) -> None:
    for truck in trucks_of(result.report, result.plan) if result.report.violations else ():
        if rows := stops_with_faults(truck, result.report):
            marked = [
                (*row[:-1], markup.Html(f"<mark>{escape(row[-1])}</mark>" * bool(row[-1]))) for row in rows
            ]
            markup.table((markup.swatch(truck), *FAULT_HEADINGS), marked, "vp-broken")
