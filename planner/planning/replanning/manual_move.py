"""Moving one order by hand. What is asked for is done, and the plan says so if that breaks a rule."""

from collections.abc import Callable, Sequence
from functools import partial
from math import inf

from planner.evaluate import drive_route
from planner.instance.expansion import DayIndex
from planner.model import Day, Plan, Route, Settings, TruckName, Unserved
from planner.model.allow_lists import refuse_undrivable
from planner.planning.insertion import Tours, others
from planner.planning.odds import reaches
from planner.planning.remedies.changes import without_remedy
from planner.planning.replanning.editor import RouteEditor, with_margins
from planner.planning.replanning.few_routes import FewRoutesAllocator, FewRoutesEditor, is_large_and_plain
from planner.planning.replanning.late_move import move_under_way
from planner.planning.replanning.places import refuse_if_barred, sequences
from planner.planning.replanning.repair import with_new_remedies
from planner.planning.replanning.requests import Move
from planner.planning.risk_allocation import BAREST, USUAL, allocator_for
from planner.planning.trips import Calls
from planner.planning.yard import scheduled_changes
from planner.risk.sets import NO_MARGIN, odds_to_reach
from planner.risk.simulation.odds import measure_ahead, with_odds

_PLACES_COMPARED = 4  # when none holds
_REMEDIES_S = 0.5  # for the orders that stay unserved

_Wanted = dict[TruckName, list[Calls]]  # the sequences to choose from
_Ways = Sequence[Callable[[Tours, TruckName, Calls], Tours | None]]


def move(day: Day, old: Plan, request: Move) -> Plan:
    """`day` is the one that the plan was made for."""
    if old.is_under_way:
        return move_under_way(day, old, request)
    settings = (old.settings or Settings()).replace(even_shifts=False)
    refuse_undrivable(day, settings.policy, settings.adaptive)
    editor = RouteEditor(day, old, settings)
    source = next((it.truck_name for it in editor.old.routes if request.order in editor.orders_of(it)), None)
    refuse_if_barred(editor, request, source)
    moving = editor.trips.consignment(request.order)
    unserved = [without_remedy(order) for order in old.unserved if order.id not in moving]
    unserved += [] if request.truck else [Unserved(id=order, cause="carrier") for order in moving]
    plan = None
    if is_large_and_plain(old, settings):
        trucks = {truck for truck in (source, request.truck) if truck}
        few = partial(FewRoutesEditor, day, old, settings, trucks, moving)
        plan = _among_few(few(), request, source, unserved)
        plan = plan or _beyond_help(few(NO_MARGIN), request, source, unserved)
    plan = scheduled_changes(day, old, plan or _among_all(editor, request, source, unserved))
    plan = plan.model_copy(update={"origin": "edited", "trucks_out": old.trucks_out})
    return with_new_remedies(day, plan, _REMEDIES_S)


def prepare_move(day: Day, old: Plan) -> None:
    """What any move in this plan needs, for while the dispatcher chooses one. It changes no result."""
    if not old.is_under_way and is_large_and_plain(old, old.settings or Settings()):
        measure_ahead(day, old)


def _among_few(
    editor: FewRoutesEditor, request: Move, source: TruckName | None, unserved: list[Unserved]
) -> Plan | None:
    """None if other trucks must make way, a route breaks, or the odds that were reached would be lost."""
    old, wanted = editor.old, _wanted(editor, editor.tours, request, source)
    tours = _in_either_order(editor.tours, wanted, source, [editor.inserter.rebooked])
    if tours is None:
        return None
    if not odds_to_reach(editor.day, editor.settings):
        plan = with_odds(editor.day, editor.plan(tours, unserved))
    elif old.odds is None:
        return None
    else:  # the routes are driven once they have their margins
        draft = old.model_copy(update={"routes": tuple(editor.routes(tours)), "unserved": tuple(unserved)})
        plan = with_margins(editor, FewRoutesAllocator(editor, old.odds), draft, USUAL)
    return None if plan.status == "broken" or (reaches(old) and not reaches(plan)) else plan


def _beyond_help(
    editor: FewRoutesEditor, request: Move, source: TruckName | None, unserved: list[Unserved]
) -> Plan | None:
    """The broken plan, if the new route fails even with every plug free, so that no truck need make way."""
    if (truck := request.truck) is None:
        return None
    wanted = _wanted(editor, editor.tours, request, source)
    rest, choices = _without(editor.tours, wanted, source), wanted.pop(truck)
    if any(editor.booker.free_cost(truck.vehicle, calls) < inf for calls in choices):
        return None
    if (tours := _all_booked(rest, wanted, [editor.inserter.rebooked])) is None:
        return None
    plan = editor.plan(_forced(editor, tours, truck, choices), unserved)
    return plan if plan.status == "broken" else None


def _among_all(
    editor: RouteEditor, request: Move, source: TruckName | None, unserved: list[Unserved]
) -> Plan:
    tours = {route.truck_name: editor.booker.keep(route) for route in editor.old.routes}
    plan = editor.plan(_moved(editor, tours, request, source), unserved)
    if plan.status == "broken" and editor.settings.adaptive:
        tighter = editor.plan(_moved(editor, editor.narrowed(tours), request, source), unserved)
        plan = plan if tighter.status == "broken" else tighter

    def moved_in(anew: RouteEditor) -> Plan:
        return anew.with_queues(anew.plan(_moved(anew, tours, request, source), unserved), lambda: True)

    return _with_its_odds(editor, editor.with_queues(plan, lambda: True), moved_in)


def _with_its_odds(editor: RouteEditor, plan: Plan, moved_in: Callable[[RouteEditor], Plan]) -> Plan:
    """The changed routes get what margin they have room for. The odds may fall: the move was asked for."""
    if not odds_to_reach(editor.day, editor.settings):
        return with_odds(editor.day, plan)
    allocator, level = allocator_for(editor.day, editor.settings, editor.scenarios), USUAL
    if plan.status == "broken":
        editor, level = RouteEditor(editor.day, editor.old, editor.settings, allocator.margin(BAREST)), BAREST
        plan = moved_in(editor)
    return with_margins(editor, allocator, plan, level)


def _wanted(editor: RouteEditor, tours: Tours, request: Move, source: TruckName | None) -> _Wanted:
    truck, wanted = request.truck, _Wanted()
    if truck:
        wanted[truck] = sequences(editor.trips, truck, tours[truck].calls if truck in tours else (), request)
    if source and source != truck:
        moving = editor.trips.consignment(request.order)
        if all(left := editor.inserter.remainders(source, tours[source].calls, moving)):
            wanted[source] = left
    return wanted


def _moved(editor: RouteEditor, tours: Tours, request: Move, source: TruckName | None) -> Tours:
    wanted, broken = _wanted(editor, tours, request, source), _broken_trucks(editor) - {request.truck, source}
    ways = (
        editor.inserter.rebooked,
        editor.inserter.squeezed_in,
    )  # others change only if there is no other way
    if (booked := _in_either_order(tours, wanted, source, ways)) is None:
        booked = _without(tours, wanted, source)
        for name in reversed(wanted):  # the source first: the trouble is to show where the order went
            booked = _booked(booked, name, wanted[name], ways) or _forced(editor, booked, name, wanted[name])
    for name in sorted(broken):
        booked = editor.inserter.rebooked(booked, name, booked[name].calls) or booked
    return booked


def _broken_trucks(editor: RouteEditor) -> set[TruckName]:
    routes = editor.old.routes if editor.old.status == "broken" else ()
    holding = editor.validator.holding(routes)
    return {route.truck_name for index, route in enumerate(routes) if index not in holding}


def _without(tours: Tours, wanted: _Wanted, source: TruckName | None) -> Tours:
    return {name: tour for name, tour in tours.items() if name not in wanted and name != source}


def _in_either_order(tours: Tours, wanted: _Wanted, source: TruckName | None, ways: _Ways) -> Tours | None:
    rest, turns = _without(tours, wanted, source), (wanted.items(), reversed(wanted.items()))
    return next(filter(None, (_all_booked(rest, dict(turn), ways) for turn in turns)), None)


def _all_booked(tours: Tours, wanted: _Wanted, ways: _Ways) -> Tours | None:
    for truck, choices in wanted.items():
        if (fuller := _booked(tours, truck, choices, ways)) is None:
            return None
        tours = fuller
    return tours


def _booked(tours: Tours, truck: TruckName, choices: list[Calls], ways: _Ways) -> Tours | None:
    """In the first of the ways that works."""
    for book in ways:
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
