"""The form for "It is 10:00 and this has happened".

Each event draws its boxes and returns what to do with them. That reads the boxes only at the click, since
what was typed last arrives together with it.
"""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard import state
from dashboard.plan import controls, events
from dashboard.plan.changes import driving_trucks
from dashboard.widgets import markup
from planner.model import Day, InputError
from planner.model.places import on_plane
from planner.planning.replanning.requests import Replan
from planner.workspace.processes import SearchJob
from planner.workspace.result import Result
from planner.workspace.workspace import Workspace

TITLE = "Something has happened"
_EVENT, _NOW, _NOT_BEGUN = "event", "event-now", "event-not-begun"
_DAY_EDITED = "Day was edited"

Send = Callable[[float | None], SearchJob]  # takes the present minute; None before the day has begun


def open_for_edited_day() -> None:
    state.set_widget(controls.TOOL, TITLE)
    state.set_widget(_EVENT, _DAY_EDITED)


def show(workspace: Workspace, result: Result, seen: str) -> None:
    form, plan = _EventForm(workspace, result, seen), result.plan
    kinds: dict[str, Callable[[], Send]] = {
        **({_DAY_EDITED: form.edited_day} if workspace.plan_is_stale else {}),
        "Late order": form.late_order,
        "Cancelled order": form.cancelled_order,
        **({"Dead charger": form.dead_charger} if events.working_chargers(workspace.day) else {}),
        "Delay": form.delay,
        "Truck's report": form.report,
        "Breakdown": form.breakdown,
        **({"Truck is back": form.truck_back} if plan.trucks_out else {}),
    }
    if state.widget(_EVENT) not in kinds:
        state.set_widget(_EVENT, next(iter(kinds)))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        is_early = not plan.is_under_way and bool(state.widget(_NOT_BEGUN))
        hint = "hh:mm" if events.wall_clock_min(result) is None else "Now"
        st.text_input("The time is", key=_NOW, placeholder=hint, width=100, disabled=is_early)
        st.segmented_control("What has happened", list(kinds), key=_EVENT, required=True)
        if not plan.is_under_way:
            st.checkbox("The day has not begun", key=_NOT_BEGUN, help="Then any part of the plan may change.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        send = kinds[state.widget(_EVENT)]()

        def replan() -> SearchJob:
            has_begun = plan.is_under_way or not state.widget(_NOT_BEGUN)
            return send(events.read_now(result, state.widget(_NOW) or "") if has_begun else None)

        controls.button(workspace, "Replan now", replan)


class _EventForm:
    def __init__(self, workspace: Workspace, result: Result, seen: str) -> None:
        self._workspace, self._result, self._seen = workspace, result, seen
        self._day, self._plan = workspace.day, result.plan

    def edited_day(self) -> Send:
        markup.muted("The plan is fitted to the day as it now stands, with its locks, and changes little.")
        return lambda now_min: self._replan(Replan(now_min=now_min))

    def late_order(self) -> Send:
        sites, units = events.known_sites(self._day), events.units_of(self._day)
        elsewhere = not on_plane(self._day)
        st.selectbox(
            events.WHERE,
            list(sites),
            None,
            lambda site: sites.get(site, site),
            key="late-where",
            placeholder="A customer, a town, an address or 52.09, 5.12" if elsewhere else "A customer",
            accept_new_options=elsewhere,
        )
        st.text_input(events.WEIGHT, key="late-weight", width=110)
        for number, unit in enumerate(units):
            st.text_input(markup.plain(unit.capitalize()), key=f"late-unit-{number}", width=90)
        st.text_input(events.WINDOW, key="late-window", placeholder="Any time, or 13-16", width=170)
        st.checkbox(events.PICKUP, key="late-pickup", help="The goods are collected there, for the depot.")

        def send(now_min: float | None) -> SearchJob:
            counts = {unit: _typed(f"late-unit-{number}") for number, unit in enumerate(units)}
            typed = state.widget("late-where"), _typed("late-weight"), _typed("late-window")
            before, measured = self._workspace.day, list[Day]()
            day = events.with_late_order(before, *typed, counts, bool(state.widget("late-pickup")))
            self._workspace.roads.saved_with_roads(day, measured.append, before)
            return self._replan(Replan(now_min=now_min), day=measured[0])

        return send

    def cancelled_order(self) -> Send:
        controls.several("Cancelled orders", events.open_orders(self._day, self._result), "cancelled")
        return lambda now_min: self._replan(
            Replan(now_min=now_min), cancelled=_chosen("cancelled", "an order")
        )

    def dead_charger(self) -> Send:
        controls.several("Chargers out of order", events.working_chargers(self._day), "dead")
        return lambda now_min: self._replan(Replan(now_min=now_min), dead=_chosen("dead", "a charger"))

    def delay(self) -> Send:
        controls.one("Truck", driving_trucks(self._plan), "delayed", "Choose a truck")
        st.text_input("Minutes behind its plan", key="delay", width=200)

        def send(now_min: float | None) -> SearchJob:
            delay = events.delay(_chosen("delayed", "a truck"), _typed("delay"))
            return self._replan(Replan(now_min=_under_way(now_min), delays=(delay,)))

        return send

    def report(self) -> Send:
        truck = controls.one("Truck", driving_trucks(self._plan), "reporting", "Choose a truck")
        controls.one("Has left", events.departures(self._result, truck), f"left-{truck}", "Its last stop")
        st.text_input("Left at", key="left-at", placeholder="Just now", width=110)
        if not events.is_diesel(self._day, truck):
            st.text_input("With charge (%)", key="left-with", placeholder="As planned", width=150)

        def send(now_min: float | None) -> SearchJob:
            truck = _chosen("reporting", "a truck")
            stop = _chosen(f"left-{truck}", "the stop that it has left")
            typed = _typed("left-at"), "" if events.is_diesel(self._day, truck) else _typed("left-with")
            seen = events.sighting(self._result, truck, stop, *typed, _under_way(now_min))
            return self._replan(Replan(seen=(seen,), now_min=now_min))

        return send

    def breakdown(self) -> Send:
        controls.several("Trucks out", driving_trucks(self._plan), "out")
        return lambda now_min: self._replan(
            Replan((*self._plan.trucks_out, *_chosen("out", "a truck")), now_min=now_min)
        )

    def truck_back(self) -> Send:
        controls.several("Trucks that can drive again", {it: str(it) for it in self._plan.trucks_out}, "back")

        def send(now_min: float | None) -> SearchJob:
            back = _chosen("back", "a truck")
            still_out = tuple(truck for truck in self._plan.trucks_out if truck not in back)
            return self._replan(Replan(still_out, now_min=now_min))

        return send

    def _replan(self, request: Replan, **of_the_day: Any) -> SearchJob:  # noqa: ANN401
        return self._workspace.plan_history.replan(self._seen, request, **of_the_day)


def _typed(key: str) -> str:
    return state.widget(key) or ""


def _chosen(key: str, what: str) -> Any:  # noqa: ANN401
    if (choice := state.widget(key)) is None or choice == []:
        raise InputError(f"Choose {what} first.")
    return choice


def _under_way(now_min: float | None) -> float:
    if now_min is None:
        raise InputError("Such a truck is under way. Untick The day has not begun, and say what time it is.")
    return now_min
