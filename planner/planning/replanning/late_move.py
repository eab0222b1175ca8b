"""Moving an order by hand on a day under way: only one whose goods are not on board yet."""

from collections.abc import Sequence
from math import inf

from planner.evaluate import drive_route
from planner.model import Day, InputError, Plan, Route, TruckName, Unserved
from planner.planning.insertion import others
from planner.planning.replanning.day_under_way import UnderWayEditor
from planner.planning.replanning.editor import RouteEditor
from planner.planning.replanning.events import fleet_at, now_for
from planner.planning.replanning.onward import protections
from planner.planning.replanning.places import refuse_if_barred, sequences
from planner.planning.replanning.requests import Move, Replan, inherited_settings
from planner.planning.replanning.shortfalls import with_shortfalls
from planner.planning.trips import Calls

_PLACES_TRIED = 8


def move_under_way(day: Day, old: Plan, request: Move) -> Plan:
    """As any move by hand, it is made even if it breaks a rule."""
    asked, as_it_is = RouteEditor(day, old, inherited_settings(old)), Replan(old.trucks_out)
    now = now_for(day, old, as_it_is) or 0.0
    fleet, order, truck = fleet_at(asked, as_it_is, now), request.order, request.truck
    source = next((it for it, route in fleet.routes.items() if order in asked.orders_of(route)), None)
    refuse_if_barred(asked, request, source)
    old = old.model_copy(update={"routes": tuple(fleet.routes.values())})
    editors = [
        UnderWayEditor(day, old, asked.settings, fleet, now, it)
        for it in protections(asked.known, asked.settings)
    ]
    editor, moving = editors[0], asked.trips.consignment(order)
    started = editor.booker.started.get(source) if source else None
    is_fixed = started and (order in started.made or (order in started.goods and truck != source))
    if is_fixed or order not in editor.labels:
        raise InputError(
            f"{source or 'A truck'} has been loaded for the trip with order {asked.labels[order]}, so that "
            "stays where it is. Only the orders of later trips can be moved."
        )
    routes = {route.truck_name: route for route in editor.old.routes}
    if source and source != truck:
        calls = editor.trips.calls_of(routes[source])
        routes = _with_one_of(editors, routes, source, editor.inserter.remainders(source, calls, moving))
    if truck:
        calls = editor.calls_of(routes[truck], truck.vehicle) if truck in routes else ()
        routes = _with_one_of(editors, routes, truck, sequences(editor.trips, truck, calls, request))
    unserved = [it for it in old.unserved if it.id in editor.labels and it.id not in moving]
    unserved += [] if truck else [Unserved(id=it, cause="carrier") for it in moving]
    plan = with_shortfalls(day, editor.plan_of(routes, unserved))
    return plan.model_copy(update={"origin": "edited", "trucks_out": old.trucks_out})


def _with_one_of(
    editors: Sequence[UnderWayEditor], routes: dict[TruckName, Route], truck: TruckName, choices: list[Calls]
) -> dict[TruckName, Route]:
    """The cheapest that holds with the most margin, or else the one that breaks the fewest rules."""
    known, started = editors[0].known, editors[0].booker.started.get(truck)
    rest = {name: route for name, route in routes.items() if name != truck}
    if not any(choices) and not (started and started.allows(())):
        return rest
    if not (choices := [calls for calls in choices if not started or started.allows(calls)]):
        raise InputError(
            f"{truck} has been loaded for that trip, and takes no other order on it. "
            "Choose a later trip, or a truck that may make one more."
        )
    around = others({name: editors[0].booker.keep(route) for name, route in rest.items()})
    for editor in editors:
        booker = editor.booker.for_truck(truck)
        priced = sorted((booker.free_cost(truck.vehicle, calls), calls) for calls in choices)
        tours = (booker.book(truck.vehicle, it, around) for cost, it in priced[:_PLACES_TRIED] if cost < inf)
        if tour := next(filter(None, tours), None):
            route = editor.booker.instructions(tour, around)
            break
    else:
        last = editors[-1].booker
        shortest = sorted(choices, key=lambda calls: editors[0].trips.km(truck.vehicle, calls))[
            :_PLACES_TRIED
        ]
        nearest = (
            last.started[truck].nearest_route(it, around)
            if started
            else last.nearest_route(truck.vehicle, it, around)
            for it in shortest
        )
        route = min(nearest, key=lambda it: len(drive_route(known, it)[1]))
    return routes | {truck: route.model_copy(update={"truck": truck.number})}
