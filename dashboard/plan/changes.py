"""The changes that the Plan page offers: its forms' choices in words, and remedies to apply or take back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final, Literal, NamedTuple

from dashboard.settings import SettingsForm
from planner.instance.consignments import consignment_by_order
from planner.model import Day, InputError, Plan, TruckName
from planner.model.plan import failures, idle_trucks, to_the_carrier
from planner.planning.remedies.applying import with_remedy_applied
from planner.planning.remedies.changes import remedy_for
from planner.planning.replanning.requests import Move, busy_trucks
from planner.reports.loads import highest_fills
from planner.reports.shifts import StayView, TruckView
from planner.reports.trips import trips_of
from planner.workspace.processes import BUSY, SearchJob
from planner.workspace.result import Result
from planner.workspace.workspace import Workspace

CARRIER: Final = "carrier"  # among the trucks that an order can be moved to
Destination = TruckName | Literal["carrier"]

_STALE = "The day has changed since this plan was made. Press Plan routes for remedies that suit it."
_NO_ROOM = "A change to the plan has taken this order's room. Lower How sure? and press Plan routes."


class TripChoice(NamedTuple):
    number: int  # from 1
    is_new: bool = False  # then it is put in before the trip that has this number now


@dataclass(frozen=True)
class AppliedRemedy:
    words: str
    before: str  # the id of the plan that it was applied to
    revision: int  # of the workspace, once the day was changed
    changed_the_day: bool
    has_plan: bool  # one came with the remedy, as a step that Undo takes back


def orders(result: Result) -> dict[str, str]:
    """The failures first, then the carrier's, then truck by truck."""
    day, plan = result.day, result.plan
    labels = order_names(day)
    words = {order.id: f"{labels.get(order.id, order.id)} · not served" for order in failures(day, plan)}
    words |= {order.id: f"{labels[order.id]} · with the carrier" for order in to_the_carrier(day, plan)}
    optional = day.skip_costs
    return words | {
        order: name + " · optional" * (order in optional) for order, name in served_orders(result).items()
    }


def order_names(day: Day) -> dict[str, str]:
    """With the reference, which is what a customer quotes on the phone."""
    return {order.id: " · ".join(filter(None, [order.label, order.reference])) for order in day.customers}


def lockable_orders(result: Result) -> dict[str, str]:
    handed = to_the_carrier(result.day, result.plan)
    return served_orders(result) | {order.id: f"{order.label} · with the carrier" for order in handed}


def served_orders(result: Result) -> dict[str, str]:
    labels = order_names(result.day)
    stops = ((route, stop) for route in result.plan.routes for stop in route.stops if stop.id in labels)
    return {stop.id: f"{labels[stop.id]} · {route.truck_name}" for route, stop in stops}


def driving_trucks(plan: Plan) -> dict[TruckName, str]:
    return {it.truck_name: str(it.truck_name) for it in plan.routes if it.broke_down_min is None}


def destinations(result: Result) -> dict[Destination, str]:
    """The carrier if any order is optional, each truck with the room it has, and an idle one of each kind."""
    words: dict[Destination, str] = {CARRIER: "The carrier"} if result.day.skip_costs else {}
    for truck in result.trucks:
        if (route := result.plan.routes[truck.shift.route]).broke_down_min is not None:
            continue
        room = f" · {truck.trip_count} trips" if truck.trip_count > 1 else _room(truck, truck.stays)
        words[route.truck_name] = f"{truck.label}{' · locked' if route.locked else room}"
    return words | {truck: f"{truck} · idle" for truck in idle_trucks(result.day, busy_trucks(result.plan))}


def _room(truck: TruckView, stays: Sequence[StayView]) -> str:
    free = [fill.room_words for fill in highest_fills(truck.shift.vehicle, stays)]
    return f" · {', '.join(free)} free" if free else ""


def view_of(result: Result, truck: Destination | None) -> TruckView | None:
    return next((view for view in result.trucks if view.route and view.route.truck_name == truck), None)


def trips(result: Result, truck: Destination | None) -> dict[TripChoice, str]:
    """Those that it drives, with their room, and then each place for a new one, if it may load once more."""
    if (view := view_of(result, truck)) is None or (most := view.shift.vehicle.max_trips) == 1:
        return {}
    words = {
        TripChoice(
            trip.number
        ): f"Trip {trip.number} · {view.clock.span(trip.leave_min, trip.back_min)}{_room(view, trip.stays)}"
        for trip in trips_of(view)
    }
    if most is None or view.trip_count < most:
        for before in reversed(range(view.trip_count + 1)):
            place = f"after trip {before}" if before else "before trip 1"
            words[TripChoice(before + 1, is_new=True)] = f"A new trip, {place}"
    return words


def move_to(
    order: str, destination: Destination, position: int | None, trip: TripChoice | None = None
) -> Move:
    if destination == CARRIER:
        return Move(order, None)
    return Move(order, destination, position, trip.number if trip else None, bool(trip and trip.is_new))


def tied_to(day: Day, order: str | None) -> list[str]:
    """The rest of its consignment."""
    consignment = consignment_by_order(day).get(order or "")
    return [other for other in consignment.ids if other != order] if consignment else []


def positions(
    result: Result, order: str | None, truck: Destination | None, trip: TripChoice | None = None
) -> dict[int, str]:
    """Among the orders that stay where they are."""
    if trip and trip.is_new:
        return {}
    view, moved = view_of(result, truck), {order, *tied_to(result.day, order)}
    others = [
        other.order.label
        for driven in (trips_of(view) if view else ())
        for other in driven.orders
        if (trip is None or driven.number == trip.number) and other.order.id not in moved
    ]
    return {0: "First"} | {number: f"After {label}" for number, label in enumerate(others, start=1)}


def apply_remedy(form: SettingsForm, result: Result, order: str) -> AppliedRemedy:
    """`result` is the plan that the user was looking at."""
    workspace = form.workspace
    _require_in_hand(workspace, result)
    revision, before = workspace.revision, workspace.entry.plan or ""
    day, plan = with_remedy_applied(workspace.day, result.plan, order)
    label = next(customer.label for customer in day.customers if customer.id == order)
    remedy = remedy_for(result.plan, order)
    words, is_edited = f"Applied for {label}: {remedy.words}", bool(result.plan.origin)
    if plan:
        workspace.plan_history.accept(before, Result.of(day, plan))
    elif remedy.odds:
        if is_edited:
            raise InputError(_NO_ROOM)
        workspace.plan(result.settings.replace(odds=remedy.odds))
    else:
        workspace.change(day, revision)
        if not is_edited:  # a new search would undo the dispatcher's edits
            form.plan()
    if remedy.odds:
        form.accept_odds(remedy.odds)
    return AppliedRemedy(words, before, workspace.revision, workspace.revision != revision, plan is not None)


def can_be_taken_back(workspace: Workspace, applied: AppliedRemedy) -> bool:
    """Not once the day or the plan has been edited, or that would be lost."""
    if workspace.revision != applied.revision:
        return False
    if applied.has_plan:  # whose id changes once the other orders' remedies are worked out again
        return workspace.plan_history.undo_leads_to == applied.before
    return workspace.entry.plan == applied.before or not workspace.plan_history.can_undo


def take_back(workspace: Workspace, applied: AppliedRemedy) -> None:
    """The day and its plan are as they were before."""
    if workspace.is_busy:
        raise InputError(BUSY)
    if not can_be_taken_back(workspace, applied):
        raise InputError("The day or its plan has changed since. Use Undo change, or Undo on the Day page.")
    if applied.has_plan:
        workspace.plan_history.undo(workspace.entry.plan or "")
        return
    if applied.changed_the_day:
        workspace.undo(applied.revision)
    workspace.store.use_plan(applied.before)
    workspace.refresh()


def look_for_remedies(workspace: Workspace, result: Result) -> SearchJob:
    _require_in_hand(workspace, result)
    return workspace.plan_history.find_remedies(workspace.entry.plan or "")


def _require_in_hand(workspace: Workspace, result: Result) -> None:
    if workspace.is_busy:
        raise InputError(BUSY)
    if workspace.result is not result or workspace.plan_is_stale:
        raise InputError(_STALE)
    if result.report.violations:
        raise InputError("This plan breaks a rule. Mend that first, or undo the change that broke it.")
