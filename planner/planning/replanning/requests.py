"""What can be asked of a plan: a move, a replan with its sightings, and locks.

A locked route keeps its truck, and its orders in their trips and sequence. A locked order keeps its truck,
or stays with the carrier, and so does the rest of its consignment.
"""

from collections.abc import Collection
from dataclasses import dataclass

from planner.model import Plan, Route, Settings, Sighting, TruckName, Unserved
from planner.model.method import Method
from planner.planning.remedies.changes import without_remedy

BY_DRIVERS = (
    "Under the policy threshold the drivers decide where to charge, so a route under way has nothing to "
    "re-plan. That takes a plan with planned or depot-only charging."
)


@dataclass(frozen=True)
class Move:
    """The rest of the order's consignment comes along. The truck may be the one that has it now."""

    order: str
    truck: TruckName | None  # None gives an optional order to the carrier
    # How many other orders of the truck, or of the `trip` if one is named, come before it; None is the best.
    position: int | None = None
    trip: int | None = None  # from 1, as the truck's trips are before the move; None is the best
    new_trip: bool = False  # on a trip of its own before `trip`, which may be one past the last


@dataclass(frozen=True)
class Seen:
    truck: TruckName
    stop: int  # index into its route's stops
    sighting: Sighting


@dataclass(frozen=True)
class Delay:
    truck: TruckName
    minutes: float  # behind the plan as it stands


@dataclass(frozen=True)
class Replan:
    # None keeps those of the plan. One that has begun its work by `now_min` has broken down.
    trucks_out: tuple[TruckName, ...] | None = None
    seen: tuple[Seen, ...] = ()
    now_min: float | None = None  # None is the latest sighting, or else the plan's own, if it has one
    delays: tuple[Delay, ...] = ()


Request = Move | Replan


def inherited_settings(plan: Plan) -> Settings:
    """The plan's policy and protection, without the effort that went into finding it."""
    own = plan.protected_settings or plan.settings or Settings()
    return own.replace(
        solver="search",
        even_shifts=False,
        time_limit_s=None,
        iterations=None,
        threads=None,
        **dict.fromkeys(Method._fields),
    )


def busy_trucks(plan: Plan) -> set[TruckName]:
    return {*(route.truck_name for route in plan.routes), *plan.trucks_out}


def locked_trucks(plan: Plan) -> list[TruckName]:
    return [route.truck_name for route in plan.routes if route.locked]


def locked_orders(plan: Plan) -> list[str]:
    on_trucks = (stop.id for route in plan.routes for stop in route.stops if stop.locked)
    return [*on_trucks, *(order.id for order in plan.unserved if order.locked)]


def with_locks(plan: Plan, trucks: Collection[TruckName], orders: Collection[str]) -> Plan:
    """With these locks and no others. A remedy that would break one is withdrawn."""
    routes = tuple(locked_as(route, route.truck_name in trucks, orders) for route in plan.routes)
    closed = {stop.id for route in routes if route.locked for stop in route.stops[1:-1] if not stop.booking}
    unserved = tuple(without_remedy(it) if _remedy_breaks(it, closed, orders) else it for it in plan.unserved)
    return with_carrier_locks(plan.model_copy(update={"routes": routes, "unserved": unserved}), orders)


def with_carrier_locks(plan: Plan, orders: Collection[str]) -> Plan:
    """Of its orders with the carrier, these are locked there and no others."""
    unserved = (
        it.model_copy(update={"locked": (it.cause == "carrier" and it.id in orders) or None})
        for it in plan.unserved
    )
    return plan.model_copy(update={"unserved": tuple(unserved)})


def locked_as(route: Route, locked: bool, orders: Collection[str]) -> Route:
    stops = tuple(
        stop if stop.locked == (stop.id in orders) else stop.model_copy(update={"locked": not stop.locked})
        for stop in route.stops
    )
    return route.model_copy(update={"locked": locked, "stops": stops})


def _remedy_breaks(order: Unserved, of_locked_routes: set[str], locked: Collection[str]) -> bool:
    if order.remedy is None:
        return False
    depots = {route.stops[end].id for route in order.remedy.routes for end in (0, -1)}
    stops = {stop.id for route in order.remedy.routes for stop in route.stops} - depots
    return bool(stops & of_locked_routes or {*of_locked_routes, *locked} & set(order.remedy.skipped or ()))
