"""Locks: a locked route keeps its truck and its orders in their sequence; a locked order keeps its truck."""

from collections.abc import Collection, Iterable

from planner.model import Plan, Route, TruckName, Unserved


def locked_trucks(plan: Plan) -> list[TruckName]:
    return [route.truck_name for route in plan.routes if route.locked]


def locked_orders(plan: Plan) -> list[str]:
    return [stop.id for route in plan.routes for stop in route.stops if stop.locked]


def with_locks(plan: Plan, trucks: Collection[TruckName], orders: Collection[str]) -> Plan:
    """With these locks and no others."""
    routes = tuple(locked_as(route, route.truck_name in trucks, orders) for route in plan.routes)
    unserved = without_remedies(plan.unserved) if trucks or orders else plan.unserved
    return plan.model_copy(update={"routes": routes, "unserved": unserved})


def without_remedies(unserved: Iterable[Unserved]) -> tuple[Unserved, ...]:
    """A remedy brings routes of its own, which know neither of locks nor of later changes."""
    return tuple(order.model_copy(update={"remedy": None}) for order in unserved)


def locked_as(route: Route, locked: bool, orders: Collection[str]) -> Route:
    stops = tuple(
        stop if stop.locked == (stop.id in orders) else stop.model_copy(update={"locked": not stop.locked})
        for stop in route.stops
    )
    return route.model_copy(update={"locked": locked, "stops": stops})
