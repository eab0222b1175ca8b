"""Moving one order by hand. What is asked for is done, and the plan says so if that breaks a rule."""

from collections.abc import Callable
from functools import partial

from planner.evaluate import drive_route
from planner.instance.expansion import DayIndex
from planner.model import Day, Plan, Route, Settings, TruckName, Unserved
from planner.model.allow_lists import refuse_undrivable
from planner.planning.insertion import Tours, others
from planner.planning.replanning.editor import RouteEditor, with_margins
from planner.planning.replanning.late_move import move_under_way
from planner.planning.replanning.places import refuse_if_barred, sequences
from planner.planning.replanning.repair import with_new_remedies
from planner.planning.replanning.requests import Move
from planner.planning.risk_allocation import BAREST, USUAL, allocator_for
from planner.planning.trips import Calls
from planner.planning.yard import scheduled_changes
from planner.risk.sets import odds_to_reach
from planner.risk.simulation.odds import with_odds

_PLACES_COMPARED = 4  # when none holds
_REMEDIES_S = 0.5  # for the orders that stay unserved


def move(day: Day, old: Plan, request: Move) -> Plan:
    """`day` is the one that the plan was made for."""
    if old.is_under_way:
        return move_under_way(day, old, request)
    settings = (old.settings or Settings()).replace(even_shifts=False)
    refuse_undrivable(day, settings.policy, settings.adaptive)
    editor = RouteEditor(day, old, settings)
    tours = {route.truck_name: editor.booker.keep(route) for route in editor.old.routes}
    source = next((truck for truck, tour in tours.items() if request.order in tour.orders), None)
    refuse_if_barred(editor, request, source)
    moving = editor.trips.consignment(request.order)
    unserved = [order for order in old.unserved if order.id not in moving]
    unserved += [] if request.truck else [Unserved(id=order, cause="carrier") for order in moving]
    plan = editor.plan(_moved(editor, tours, request, source), unserved)
    if plan.status == "broken" and editor.settings.adaptive:
        tighter = editor.plan(_moved(editor, editor.narrowed(tours), request, source), unserved)
        plan = plan if tighter.status == "broken" else tighter

    def moved_in(anew: RouteEditor) -> Plan:
        return anew.with_queues(anew.plan(_moved(anew, tours, request, source), unserved), lambda: True)

    plan = _with_its_odds(editor, editor.with_queues(plan, lambda: True), moved_in)
    plan = scheduled_changes(day, old, plan)
    plan = plan.model_copy(update={"origin": "edited", "trucks_out": old.trucks_out})
    return with_new_remedies(day, plan, _REMEDIES_S)


def _with_its_odds(editor: RouteEditor, plan: Plan, moved_in: Callable[[RouteEditor], Plan]) -> Plan:
    """The changed routes get what margin they have room for. The odds may fall: the move was asked for."""
    if not odds_to_reach(editor.day, editor.settings):
        return with_odds(editor.day, plan)
    allocator, level = allocator_for(editor.day, editor.settings, editor.scenarios), USUAL
    if plan.status == "broken":
        editor, level = RouteEditor(editor.day, editor.old, editor.settings, allocator.margin(BAREST)), BAREST
        plan = moved_in(editor)
    return with_margins(editor, allocator, plan, level)


def _moved(editor: RouteEditor, tours: Tours, request: Move, source: TruckName | None) -> Tours:
    truck, wanted = request.truck, dict[TruckName, list[Calls]]()
    if truck:
        wanted[truck] = sequences(editor.trips, truck, tours[truck].calls if truck in tours else (), request)
    if source and source != truck:
        moving = editor.trips.consignment(request.order)
        if all(left := editor.inserter.remainders(source, tours[source].calls, moving)):
            wanted[source] = left
    broken = _broken_trucks(editor) - {truck, source}
    rest = {name: tour for name, tour in tours.items() if name not in (truck, source)}

    attempts = (_all_booked(editor, rest, dict(turn)) for turn in (wanted.items(), reversed(wanted.items())))
    if (booked := next(filter(None, attempts), None)) is None:
        booked = rest
        for name in reversed(wanted):  # the source first: the trouble is to show where the order went
            booked = _booked(editor, booked, name, wanted[name]) or _forced(
                editor, booked, name, wanted[name]
            )
    for name in sorted(broken):
        booked = editor.inserter.rebooked(booked, name, booked[name].calls) or booked
    return booked


def _broken_trucks(editor: RouteEditor) -> set[TruckName]:
    routes = editor.old.routes if editor.old.status == "broken" else ()
    holding = editor.validator.holding(routes)
    return {route.truck_name for index, route in enumerate(routes) if index not in holding}


def _all_booked(editor: RouteEditor, tours: Tours, wanted: dict[TruckName, list[Calls]]) -> Tours | None:
    for truck, choices in wanted.items():
        if (fuller := _booked(editor, tours, truck, choices)) is None:
            return None
        tours = fuller
    return tours


def _booked(editor: RouteEditor, tours: Tours, truck: TruckName, choices: list[Calls]) -> Tours | None:
    """Other trucks change their charging only if there is no other way."""
    for book in (editor.inserter.rebooked, editor.inserter.squeezed_in):
        if found := list(filter(None, (book(tours, truck, calls) for calls in choices))):
            return min(found, key=lambda trial: trial[truck].cost)
    return None


def _forced(editor: RouteEditor, tours: Tours, truck: TruckName, choices: list[Calls]) -> Tours:
    known = DayIndex(editor.day, editor.settings)

    def faults(route: Route) -> int:
        return len(drive_route(known, route)[1])

    shortest, around = (
        sorted(choices, key=partial(editor.trips.km, truck.vehicle))[:_PLACES_COMPARED],
        others(tours),
    )
    route = min(
        (editor.booker.nearest_route(truck.vehicle, orders, around) for orders in shortest), key=faults
    )
    return tours | {truck: editor.booker.keep(route)}
