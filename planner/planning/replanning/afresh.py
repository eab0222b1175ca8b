"""After a large change a repair, which moves few orders, ends far from the best. Then the day is also planned
afresh, and each new route goes to the truck whose old one was most like it."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import count

from planner.model import Day, Plan, Route, TruckName
from planner.model.plan import failures, objective
from planner.planning.odds import reaches
from planner.planning.remedies.changes import without_remedy
from planner.planning.replanning.budget import ReplanBudget
from planner.planning.replanning.day_under_way import UnderWayEditor, from_now_on
from planner.planning.replanning.editor import RouteEditor, bare
from planner.planning.replanning.events import Fleet
from planner.planning.replanning.old_routes import OldRoutes
from planner.planning.solve import solve

_AFRESH_SHARE, _UNDER_WAY_SHARE = 0.8, 0.6  # of the time
_AFRESH_TIMES, _UNDER_WAY_TIMES = 4.5, 1.5  # as long as an ordinary replan has, where no limit was asked for
_LARGE_SHARE, _LARGE_ORDERS = 0.2, 6  # of the orders, that need a new place
_WORTH_CHANGING_ALL = 0.02  # of the cost


def is_a_large_change(editor: RouteEditor, old_routes: OldRoutes) -> bool:
    """The search knows no locks, so with one the repair is all there is."""
    if editor.locked_trucks or editor.locked_orders:
        return False
    staying = {order for tour in old_routes.holding.values() for order in tour.orders}
    staying |= {order for route in old_routes.failing.values() for order in editor.orders_of(route)}
    loose = editor.labels.keys() - staying - {order.id for order in editor.old.unserved}
    # Spare trucks have taken some routes whole. If they did not suffice, those were seldom the best to keep.
    kept = old_routes.holding.keys() | old_routes.failing.keys()
    if old_routes.truckless:
        lost = (route for route in editor.old.routes if route.truck_name not in kept)
        loose |= {order for route in lost for order in editor.orders_of(route)}
    return len(loose) >= max(_LARGE_ORDERS, _LARGE_SHARE * len(editor.labels))


def planned_afresh(editor: RouteEditor, trucks_out: Collection[TruckName], budget: ReplanBudget) -> Plan:
    day = _without(editor.day, filter(editor.has, trucks_out))
    fresh = _solved(editor, day, budget, _AFRESH_SHARE, _AFRESH_TIMES)
    # Its remedies count the trucks as if those that are out did not exist.
    unserved = tuple(map(without_remedy, fresh.unserved))
    routes = _on_the_likeliest_trucks(editor, fresh.routes, trucks_out)
    return fresh.model_copy(update={"routes": routes, "unserved": unserved, "settings": editor.settings})


def unloaded_afresh(
    editor: UnderWayEditor, fleet: Fleet, now: float, trucks_out: Collection[TruckName], budget: ReplanBudget
) -> Fleet | None:
    """With new routes for the trucks that have not been loaded, if there are any.

    They are planned without the bookings of the others, so they have yet to be fitted around those.
    """
    kept = {
        truck: route
        for truck, route in fleet.routes.items()
        if truck in editor.closed or (truck in fleet.started and fleet.started[truck].loaded)
    }
    # A truck that has begun to charge is a kind of its own, with the charge that it has.
    charged = {f"\0{truck}": editor.booker.started[truck] for truck in fleet.started if truck not in kept}
    own = (it.as_vehicle().model_copy(update={"id": name}) for name, it in charged.items())
    taken = {*trucks_out, *kept, *fleet.started, *fleet.staying}
    others = _without(from_now_on(editor.day, now), filter(editor.has, taken)).vehicles
    placed = set(editor.trips.with_consignments(stop.id for route in kept.values() for stop in route.stops))
    orders = tuple(order for order in editor.day.customers if order.id not in placed)
    if not (vehicles := tuple(it for it in (*own, *others) if it.count != 0)):
        return None
    rest = editor.day.model_copy(update={"customers": orders, "vehicles": vehicles})
    fresh = [
        bare(route) for route in _solved(editor, rest, budget, _UNDER_WAY_SHARE, _UNDER_WAY_TIMES).routes
    ]
    routes = [
        *(charged[it.vehicle].continued(it) for it in fresh if it.vehicle in charged),
        *_on_the_likeliest_trucks(editor, [it for it in fresh if it.vehicle not in charged], taken),
    ]
    new = kept | {route.truck_name: route for route in routes}
    return replace(
        fleet,
        routes={truck: new[truck] for truck in (*fleet.routes, *new) if truck in new},
        started={truck: begun for truck, begun in fleet.started.items() if truck in new},
        staying=fleet.staying | (fleet.started.keys() - new.keys()),
    )


def _without(day: Day, trucks: Iterable[TruckName]) -> Day:
    out = Counter(truck.vehicle for truck in trucks)
    kinds = (
        it.model_copy(update={"count": it.count - out[it.id]}) if it.count else it for it in day.vehicles
    )
    return day.model_copy(update={"vehicles": tuple(kinds)})


def _solved(editor: RouteEditor, day: Day, budget: ReplanBudget, share: float, times: float) -> Plan:
    settings = editor.settings
    if budget.may_grow:
        budget.limit_s, budget.may_grow = times * budget.limit_s, False
    if settings.iterations is None:  # with them, the plan must not depend on the machine's cores
        settings = settings.replace(threads=None)
    settings = settings.replace(time_limit_s=settings.time_limit_s and share * budget.limit_s)
    return solve(day, settings, budget.on_progress, budget.should_stop)


def the_better(day: Day, repaired: Plan, fresh: Plan) -> Plan:
    """The fresh one only if it serves more, is safer, or costs clearly less."""

    def rank(plan: Plan) -> tuple[bool, bool, int, float, float]:
        cost = objective(plan) + (plan is fresh) * _WORTH_CHANGING_ALL * abs(objective(plan))
        # Under way, the odds are given up for the sake of an order, but not for money.
        wanted = plan.protected_settings.odds if plan.protected_settings else None
        short = round(max(0.0, (wanted or 0.0) - (plan.odds or 0.0)), 1)
        return plan.status == "broken", not reaches(plan), len(failures(day, plan)), short, cost

    return min(repaired, fresh, key=rank)


def _on_the_likeliest_trucks(
    editor: RouteEditor, routes: Sequence[Route], trucks_out: Collection[TruckName]
) -> tuple[Route, ...]:
    before = {
        it.truck_name: set(editor.orders_of(it)) for it in editor.old.routes if editor.has(it.truck_name)
    }
    pairs = sorted(
        (-len(orders.intersection(editor.orders_of(route))), index, truck)
        for index, route in enumerate(routes)
        for truck, orders in before.items()
        if truck.vehicle == route.vehicle and truck not in trucks_out
    )
    trucks: dict[int, TruckName] = {}
    for _, index, truck in pairs:
        if index not in trucks and truck not in trucks.values():
            trucks[index] = truck
    for index, route in enumerate(routes):
        kind = (TruckName(route.vehicle, number) for number in count(1))
        trucks.setdefault(index, next(it for it in kind if it not in (*trucks.values(), *trucks_out)))
    places = {truck: place for place, truck in enumerate(before)}
    in_turn = sorted(trucks, key=lambda index: (places.get(trucks[index], len(places)), trucks[index]))
    return tuple(routes[index].model_copy(update={"truck": trucks[index].number}) for index in in_turn)
