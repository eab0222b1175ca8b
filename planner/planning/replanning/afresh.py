"""After a large change a repair, which moves few orders, ends far from the best. Then the day is also planned
afresh, and each new route goes to the truck whose old one was most like it."""

from collections import Counter
from collections.abc import Sequence
from itertools import count

from planner.model import Day, Plan, Route, TruckName
from planner.model.plan import failures, objective
from planner.planning.odds import reaches
from planner.planning.remedies.changes import without_remedy
from planner.planning.replanning.editor import RouteEditor
from planner.planning.replanning.repair import OldRoutes, ReplanBudget
from planner.planning.solve import solve

_AFRESH_SHARE = 0.8  # of the time
_LARGE_SHARE, _LARGE_ORDERS = 0.2, 6  # of the orders, that need a new place
_WORTH_CHANGING_ALL = 0.02  # of the cost


def is_a_large_change(editor: RouteEditor, old_routes: OldRoutes) -> bool:
    """The search knows no locks, so with one the repair is all there is."""
    if editor.locked_trucks or editor.locked_orders:
        return False
    staying = {order for tour in old_routes.holding.values() for order in tour.orders}
    staying |= {order for route in old_routes.failing.values() for order in editor.orders_of(route)}
    loose = editor.labels.keys() - staying - {order.id for order in editor.old.unserved}
    return len(loose) >= max(_LARGE_ORDERS, _LARGE_SHARE * len(editor.labels))


def planned_afresh(editor: RouteEditor, trucks_out: Sequence[TruckName], budget: ReplanBudget) -> Plan:
    day, settings = editor.day, editor.settings
    if settings.time_limit_s is not None:
        settings = settings.replace(time_limit_s=_AFRESH_SHARE * settings.time_limit_s)
    out = Counter(truck.vehicle for truck in trucks_out if editor.has(truck))
    kinds = (
        it.model_copy(update={"count": it.count - out[it.id]}) if it.count else it for it in day.vehicles
    )
    smaller = day.model_copy(update={"vehicles": tuple(kinds)})
    fresh = solve(smaller, settings, budget.on_progress, budget.should_stop)
    # Its remedies count the trucks as if those that are out did not exist.
    unserved = tuple(map(without_remedy, fresh.unserved))
    routes = _on_the_likeliest_trucks(editor, fresh.routes, trucks_out)
    return fresh.model_copy(update={"routes": routes, "unserved": unserved, "settings": editor.settings})


def the_better(day: Day, repaired: Plan, fresh: Plan) -> Plan:
    """The fresh one only if it serves more, or costs clearly less."""

    def rank(plan: Plan) -> tuple[bool, bool, int, float]:
        cost = objective(plan) + (plan is fresh) * _WORTH_CHANGING_ALL * abs(objective(plan))
        return plan.status == "broken", not reaches(plan), len(failures(day, plan)), cost

    return min(repaired, fresh, key=rank)


def _on_the_likeliest_trucks(
    editor: RouteEditor, routes: Sequence[Route], trucks_out: Sequence[TruckName]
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
