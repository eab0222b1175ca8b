"""The old routes on a changed day: which still hold, and how much of the others can be booked again."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf

from planner.evaluate import drive_route
from planner.evaluate.bookings import WORST_DAY
from planner.model import InputError, Route, Settings, TruckName
from planner.model.plan import idle_trucks
from planner.planning.insertion import Tours
from planner.planning.replanning.editor import RouteEditor
from planner.planning.risk_allocation import RiskAllocator
from planner.planning.trips import Calls


@dataclass(frozen=True)
class OldRoutes:
    """The old routes, by the truck that now has each."""

    holding: Tours
    failing: dict[TruckName, Route]
    truckless: list[Route]


def classified(editor: RouteEditor, trucks_out: Collection[TruckName]) -> OldRoutes:
    """The route of a truck that is out goes whole to an idle one of its kind, if there is one."""
    routes: dict[TruckName, Route] = {}
    displaced, truckless = [], []
    _refuse_doubles(editor)
    for route in filter(editor.orders_of, editor.old.routes):
        truck = route.truck_name
        if editor.has(truck) and truck not in trucks_out and truck not in routes:
            routes[truck] = route
        else:
            cause = f"{truck} is {'out' if truck in trucks_out else 'not in the fleet'}"
            refuse_if_locked(editor, route, cause)
            displaced.append(route)
    for route in displaced:
        idle = idle_trucks(editor.day, {*routes, *trucks_out, *editor.locked_trucks})
        if spare := next((truck for truck in idle if truck.vehicle == route.vehicle), None):
            routes[spare] = route.model_copy(update={"truck": spare.number})
        else:
            truckless.append(route)

    # A plan for drivers who decide must leave full, which the driving rule does not ask of it.
    old_policy = (editor.old.settings or Settings()).policy
    turns_to_drivers = editor.settings.policy == "threshold" and old_policy != "threshold"
    verdicts = {} if turns_to_drivers else editor.validator.holding(list(routes.values()))
    holding = {
        truck: editor.booker.keep(*verdicts[at])
        for at, (truck, route) in enumerate(routes.items())
        if at in verdicts and not editor.trips.incomplete(editor.orders_of(route))
    }
    return OldRoutes(holding, {truck: r for truck, r in routes.items() if truck not in holding}, truckless)


def without_the_riskiest(allocator: RiskAllocator, old_routes: OldRoutes) -> OldRoutes:
    """Routes count as failing until the rest reach the odds. A locked route holds whatever its risk."""
    routes = {truck: tour.kept for truck, tour in old_routes.holding.items() if tour.kept}
    allocation = allocator.weighed(list(routes.values()), [None] * len(routes))
    riskiest = allocator.riskiest(allocation, keeping=1.0)
    if not allocator.allowed:  # such odds cannot be told from trial days
        known = allocator.known
        riskiest |= {
            at for at, route in enumerate(routes.values()) if drive_route(known, route, WORST_DAY)[1]
        }
    failing = {
        truck: route
        for at, (truck, route) in enumerate(routes.items())
        if at in riskiest and not route.locked
    }
    holding = {truck: tour for truck, tour in old_routes.holding.items() if truck not in failing}
    return replace(old_routes, holding=holding, failing=old_routes.failing | failing)


def rebooked_routes(editor: RouteEditor, old_routes: OldRoutes, trucks_out: Collection[TruckName]) -> Tours:
    """Each route that fails is booked again, if need be without some of its orders."""
    tours, inserter = old_routes.holding, editor.inserter
    waiting = {truck: editor.booker.keep(route) for truck, route in old_routes.failing.items()}
    for truck in sorted(
        waiting,
        key=lambda t: (t not in editor.locked_trucks, editor.locked_orders.isdisjoint(waiting[t].orders)),
    ):
        del waiting[truck]
        route = old_routes.failing[truck]
        calls = editor.calls_of(route, truck.vehicle)
        choices = [calls] if route.locked else inserter.remainders(truck, calls)
        choices = [] if editor.trips.incomplete(calls) else choices
        # The others keep their plugs if they can.
        if rebooked := _first(inserter.rebooked(tours | waiting, truck, it) for it in choices):
            tours = tours | {truck: rebooked[truck]}
        else:
            booked = _first(inserter.booked(tours, truck, it) for it in choices)
            tours = booked or _rebuilt(editor, tours, route, calls)
    for route in old_routes.truckless:
        if editor.trips.incomplete(editor.orders_of(route)):
            continue
        idle = idle_trucks(editor.day, {*tours, *old_routes.failing, *trucks_out, *editor.locked_trucks})
        trials = ((inserter.booked(tours, it, editor.calls_of(route, it.vehicle)), it) for it in idle)
        whole = [(trial[truck].cost, truck, trial) for trial, truck in trials if trial]
        tours = min(whole)[-1] if whole else tours
    return tours


def _first(trials: Iterable[Tours | None]) -> Tours | None:
    return next(filter(None, trials), None)


def _rebuilt(editor: RouteEditor, tours: Tours, route: Route, calls: Calls) -> Tours:
    truck, cause = route.truck_name, "it can no longer be driven that way"
    if route.locked:
        refuse_if_locked(editor, route, cause)
    orders, prices = editor.orders_of(route), editor.day.skip_costs
    cores = (editor.trips.without(truck.vehicle, calls, gone) for gone in _to_give_up(editor, calls, orders))
    tours = _first(editor.inserter.booked(tours, truck, core) for core in cores if core) or tours
    for order in sorted(orders, key=lambda order: (order not in editor.pinned, -prices.get(order, inf))):
        if not _has(tours, truck, order):
            tours = editor.inserter.inserted(tours, order, {truck: 0.0}) or tours
        if order in editor.locked_orders and not _has(tours, truck, order):
            raise InputError(locked_order_words(editor, order, truck, "that truck can no longer serve it"))
    return tours


def _to_give_up(editor: RouteEditor, calls: Calls, orders: Sequence[str]) -> Iterator[set[str]]:
    """Ways to thin out a route that fails. The last leaves only what is locked.

    Trips and consignments are seldom found again order by order, so a route with those keeps all it can.
    """
    trips, prices = editor.trips, editor.day.skip_costs
    torn, free = set(trips.incomplete(calls)), [order for order in orders if order not in editor.pinned]
    if len(trips.one_of_each(orders)) < len(calls) or torn:
        yield torn
        for order in sorted(trips.one_of_each(free), key=lambda order: prices.get(order, inf)):
            yield torn.union(trips.consignment(order))
    yield torn.union(free)


def _has(tours: Tours, truck: TruckName, order: str) -> bool:
    return truck in tours and order in tours[truck].orders


def refuse_if_locked(editor: RouteEditor, route: Route, cause: str) -> None:
    if route.locked:
        raise InputError(
            f"The route of {route.truck_name} is locked, but {cause}. Unlock it, or undo what has changed."
        )
    for order in filter(editor.locked_orders.__contains__, editor.orders_of(route)):
        raise InputError(locked_order_words(editor, order, route.truck_name, cause))


def locked_order_words(editor: RouteEditor, order: str, truck: TruckName | str, cause: str) -> str:
    label = editor.labels[order]
    return f"Order {label} is locked to {truck}, but {cause}. Unlock it, or undo what has changed."


def _refuse_doubles(editor: RouteEditor) -> None:
    served = set()
    for order in (order for route in editor.old.routes for order in editor.orders_of(route)):
        if order in served:
            raise InputError(
                f"The old plan serves {editor.labels[order]} twice. Remove one of the two stops."
            )
        served.add(order)
