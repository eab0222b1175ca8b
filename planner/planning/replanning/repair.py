"""Repairing a plan on a day that has changed, in the order of this file.

The routes that hold are kept, and as much of the others as can be. Ruin and recreate then looks for room
around the required orders that need a place, where every change has a price. Then the optional orders are
weighed against their skip costs. What stays out gets a reason.
"""

import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf
from random import Random

from planner.evaluate import drive_route
from planner.evaluate.bookings import WORST_DAY
from planner.model import Day, InputError, Plan, Progress, Route, Settings, TruckName, Unserved
from planner.model.plan import failures, idle_trucks
from planner.planning.insertion import Tours
from planner.planning.optional_orders import served_by
from planner.planning.remedies.changes import advice_of, records_of
from planner.planning.remedies.review import with_remedies
from planner.planning.replanning.editor import RouteEditor
from planner.planning.risk_allocation import RiskAllocator
from planner.planning.trips import Calls
from planner.planning.yard import scheduling_s
from planner.risk.simulation.odds import measuring_s
from planner.search import UNTRIED

_MOST_MOVED = 5  # other orders that may change truck, for each that needs a place
# What a change has to save, in shares of what the plan costs for each order.
_PRICE_OF_MOVING, _PRICE_OF_TOUCHING = 0.3, 0.1
_PATIENCE, _PATIENCE_WHILE_OUT = 250, 1000  # rounds without a better plan
_NEAR, _NEAR_TRUCKS_FROM = 20, 100  # neighbours that may make room; and whose trucks are tried
_BATCH = 10  # orders that are tried between two looks at the clock
_EMPTIES_A_TRUCK, _STEPS_SIDEWAYS = 0.15, 0.3  # how often
_FINISHING_S, _FINISHING_S_PER_ORDER = 0.05, 1.5e-3  # kept back from the time limit, for validation
_FOR_REMEDIES = 0.15  # the share that is kept back while orders are out
_REPORT_EVERY_S = 0.2
NO_ROOM = (
    "It could be served on its own, but no room was found for it that keeps the locks and puts at most "
    f"{_MOST_MOVED} other orders on another truck. Add a truck, unlock a route, or plan the day afresh."
)


class ReplanBudget:
    """How long a replan may go on, and its reports of progress."""

    def __init__(
        self,
        settings: Settings,
        day: Day,
        on_progress: Callable[[Progress], None],
        should_stop: Callable[[], bool],
    ) -> None:
        self._started = self._reported = time.monotonic()
        limit_s = settings.time_limit_s or inf
        finishing_s = _FINISHING_S + _FINISHING_S_PER_ORDER * len(day.customers) + measuring_s(day, settings)
        self._seconds = max(limit_s - finishing_s - scheduling_s(day, settings), limit_s / 2)
        self._ends = self._started + limit_s - _FINISHING_S
        self._rounds = inf if settings.iterations is None else settings.iterations
        self.on_progress, self.should_stop = on_progress, should_stop

    def has_time(self, share: float = 1.0) -> bool:
        return time.monotonic() - self._started < share * self._seconds and not self.should_stop()

    def seconds_left(self) -> float:
        """Once the plan has been validated."""
        return self._ends - time.monotonic()

    def goes_on(self, share: float, rounds: int, cost: float, routes: int, unserved: int) -> bool:
        """Whether another round fits in this share of the time. The figures are of the best plan so far."""
        if (now := time.monotonic()) > self._reported + _REPORT_EVERY_S:
            done = max((now - self._started) / self._seconds, rounds / max(self._rounds, 1))
            self.on_progress(Progress("searching", min(done, 1), rounds, cost, routes, unserved))
            self._reported = now
        return rounds < self._rounds and self.has_time(min(share, 1 - _FOR_REMEDIES) if unserved else share)


def repaired_plan(
    editor: RouteEditor,
    old_routes: "OldRoutes",
    trucks_out: Sequence[TruckName],
    budget: ReplanBudget,
    share: float = 1.0,
) -> Plan:
    """Its rounds take this `share` of the time."""
    tours = _rebooked(editor, old_routes, trucks_out)
    placed = {order: truck for truck, tour in tours.items() for order in tour.orders}
    homes = {order: truck for truck, route in old_routes.failing.items() for order in editor.orders_of(route)}
    search = _RuinAndRecreate(editor, tours, homes | placed, trucks_out)
    optional = editor.day.skip_costs
    for order in editor.old.unserved:
        if order.locked and order.id in editor.labels and order.id not in optional:
            raise InputError(_locked_order(editor, order.id, "the carrier", "it is no longer optional"))
    were_out = {order.id for order in editor.old.unserved if order.cause != "carrier"} - search.promised
    loose = [order for order in editor.labels if order not in placed and order not in optional]
    were_out -= set(editor.trips.with_consignments(order for order in loose if order not in were_out))
    loose.sort(key=lambda order: order not in search.promised)
    waiting = [order for order in loose if order not in were_out]
    best = search.run(waiting, [order for order in loose if order in were_out], budget, share)
    tours = search.with_what_pays(best.tours, lambda: budget.has_time(share))
    plan = editor.plan(
        tours, _with_reasons(editor, [*best.out, *optional.keys() - served_by(tours)], search.untried)
    )
    return editor.with_queues(plan, lambda: budget.seconds_left() > 0, trucks_out)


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


def _rebooked(editor: RouteEditor, old_routes: OldRoutes, trucks_out: Collection[TruckName]) -> Tours:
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
            raise InputError(_locked_order(editor, order, truck, "that truck can no longer serve it"))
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
        raise InputError(_locked_order(editor, order, route.truck_name, cause))


def _locked_order(editor: RouteEditor, order: str, truck: TruckName | str, cause: str) -> str:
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


@dataclass(frozen=True)
class _RepairAttempt:
    tours: Tours
    out: tuple[str, ...]  # of the required orders
    moved: tuple[str, ...]  # to another truck, or off every truck
    rank: tuple[int, int, float]  # the lowest is the best


class _RuinAndRecreate:
    def __init__(
        self,
        editor: RouteEditor,
        tours: Tours,
        homes: Mapping[str, TruckName],
        trucks_out: Collection[TruckName],
    ) -> None:
        """`homes` say where each order was, if that truck still drives."""
        self._editor, self._booker, self._inserter = editor, editor.booker, editor.inserter
        self._homes, self._random = homes, Random(editor.settings.seed)
        self._barred = {*trucks_out, *editor.locked_trucks}  # they take no order
        self.promised = {order for route in editor.old.routes for order in editor.orders_of(route)}
        served = sum(len(tour.orders) for tour in tours.values())
        self._order_cost = abs(_cost(tours)) / max(1, served)
        self._skip_costs = editor.day.skip_costs
        self._start, self._start_cost = tours, self._total(tours)
        self.untried: list[str] = []  # for lack of time
        self._placed = served_by(tours)

    def run(
        self, waiting: Sequence[str], were_out: Sequence[str], budget: ReplanBudget, share: float
    ) -> _RepairAttempt:
        """Orders that `were_out` before get only the room that is left. Rounds take `share` of the time."""
        impossible = [order for order in waiting if not self._booker.holds_alone(order)]
        best = current = self._tried_once(self._start, waiting, (), budget)
        most_moved = _MOST_MOVED * (len(waiting) - len(impossible))
        impossible = [order for order in impossible if order in best.out]
        loose = [order for order in waiting if order not in impossible]
        rounds = since_better = 0
        while (
            loose
            and not self.untried
            and budget.goes_on(
                share, rounds, self._total(best.tours), len(best.tours), len(best.out) + len(were_out)
            )
        ):
            unplaced = [order for order in current.out if order not in impossible]
            if since_better >= (_PATIENCE_WHILE_OUT if len(best.out) > len(impossible) else _PATIENCE):
                break
            rounds, since_better = rounds + 1, since_better + 1
            trial = self._round(current, unplaced, loose)
            if trial is None or self._disturbed(trial) > most_moved:
                continue
            if self._changes_unrelated_routes(trial, loose):
                continue
            steps_sideways = (
                unplaced and len(trial.out) == len(current.out) and self._random.random() < _STEPS_SIDEWAYS
            )
            if trial.rank <= current.rank or steps_sideways:
                current = trial
            if trial.rank < best.rank:
                best, since_better = trial, 0
        return self._tried_once(best.tours, were_out, best.out, budget)

    def with_what_pays(self, tours: Tours, has_time: Callable[[], bool]) -> Tours:
        """Only a route that changes anyway gives up optional orders. Any route may take one on."""
        if not self._skip_costs:
            return tours
        optional, skipped = self._editor.optional_orders, {order.id for order in self._editor.old.unserved}
        for truck in [truck for truck, tour in tours.items() if not tour.kept]:
            tours = optional.without_what_does_not_pay(tours, truck)
        settled = served_by(tours) | self._editor.pinned
        out = optional.dearest_first(order for order in self._skip_costs if order not in settled)
        out.sort(key=skipped.__contains__)  # those have had their chance, in case the time runs out
        return optional.with_what_pays(tours, out, self._surcharges, has_time)

    def _disturbed(self, trial: _RepairAttempt) -> int:
        """Orders that had a place and lose it. Any number may go to the carrier for a required one."""
        moved = self._placed.intersection(trial.moved)
        skipped = (moved & self._skip_costs.keys()) - served_by(trial.tours) if self._skip_costs else set()
        return len(moved) - len(skipped)

    def _total(self, tours: Tours) -> float:
        served = served_by(tours) if self._skip_costs else set()
        return _cost(tours) + sum(price for order, price in self._skip_costs.items() if order not in served)

    def _tried_once(
        self, tours: Tours, orders: Sequence[str], out: Sequence[str], budget: ReplanBudget
    ) -> _RepairAttempt:
        trips = self._editor.trips
        firsts = trips.one_of_each(orders)
        attempt = self._recreated(tours, trips.with_consignments(firsts[:_BATCH]), out, makes_room=True)
        for first in range(_BATCH, len(firsts), _BATCH):
            if not budget.has_time():
                untried = trips.with_consignments(firsts[first:])
                self.untried += untried
                return self._recreated(attempt.tours, (), [*attempt.out, *untried])
            batch = trips.with_consignments(firsts[first : first + _BATCH])
            attempt = self._recreated(attempt.tours, batch, attempt.out, makes_room=True)
        return attempt

    def _changes_unrelated_routes(self, trial: _RepairAttempt, loose: Sequence[str]) -> bool:
        """Whether a route changes that no chain of moved orders ties to one that needed a place."""
        trucks, homes = _trucks_by_order(trial.tours), self._homes
        tied = {trucks.get(order) for order in loose} | {
            t for t, tour in self._start.items() if not tour.kept
        }
        links = [{homes[order], trucks.get(order)} - {None} for order in trial.moved]
        while joining := {truck for link in links if link & tied for truck in link} - tied:
            tied |= joining
        untied = ((trial.tours.get(truck), tour) for truck, tour in self._start.items() if truck not in tied)
        return any(now is None or now.calls != before.calls for now, before in untied)

    def _round(self, current: _RepairAttempt, unplaced: list[str], loose: list[str]) -> _RepairAttempt | None:
        random, trucks = self._random, _trucks_by_order(current.tours)
        loose = list(dict.fromkeys([*loose, *current.moved]))
        centre = random.choice(unplaced if unplaced and random.random() < 0.8 else loose)
        chosen = [centre, *random.sample(loose, min(len(loose), random.randrange(4)))]
        near = [order for order in self._booker.neighbours(centre, _NEAR) if order in trucks]
        for neighbour in random.sample(near, min(len(near), random.randrange(3))):
            orders = current.tours[trucks[neighbour]].orders
            length = (
                len(orders) if random.random() < _EMPTIES_A_TRUCK else random.randint(1, min(2, len(orders)))
            )
            first = min(orders.index(neighbour), len(orders) - length)
            chosen += orders[first : first + length]
        removed = [
            order
            for order in self._editor.trips.with_consignments(chosen)
            if order not in self._editor.pinned and trucks.get(order) not in self._editor.locked_trucks
        ]
        tours = current.tours
        for truck in dict.fromkeys(trucks[order] for order in removed if order in trucks):
            if (emptier := self._inserter.removed(tours, truck, removed)) is None:
                return None
            tours = emptier
        random.shuffle(removed)
        removed.sort(key=lambda order: (order in self._skip_costs, order != centre))
        return self._recreated(tours, removed, [order for order in current.out if order not in removed])

    def _recreated(
        self, tours: Tours, pending: Sequence[str], left_out: Sequence[str] = (), *, makes_room: bool = False
    ) -> _RepairAttempt:
        """If it `makes_room`, optional orders give way to those that find no place."""
        out, optional = list(left_out), self._editor.optional_orders
        for order in pending:
            if any(other in out for other in self._editor.trips.consignment(order)):
                out.append(order)
                continue
            surcharges = self._surcharges(tours, order)
            if order in self._skip_costs:
                tours = optional.if_it_pays(tours, order, surcharges) or tours
            elif (fuller := self._inserter.inserted(tours, order, surcharges)) or (
                makes_room and (fuller := optional.making_room(tours, order, surcharges))
            ):
                tours = fuller
            else:
                out.append(order)
        trucks = _trucks_by_order(tours)
        moved = tuple(order for order, home in self._homes.items() if trucks.get(order) != home)
        touched = sum(tours.get(truck) is not tour for truck, tour in self._start.items() if tour.kept)
        changes = _PRICE_OF_MOVING * len(moved) + _PRICE_OF_TOUCHING * touched
        # Saving more than the waiting orders cost is no reason to change anything.
        cost = max(self._total(tours), self._start_cost) + self._order_cost * changes
        rank = len(out), len(self.promised.intersection(out)), round(cost, 4)
        return _RepairAttempt(tours, tuple(out), moved, rank)

    def _surcharges(self, tours: Tours, order: str) -> dict[TruckName, float]:
        home, trucks = self._homes.get(order), _trucks_by_order(tours)
        near = (
            trucks[other] for other in self._booker.neighbours(order, _NEAR_TRUCKS_FROM) if other in trucks
        )
        idle = idle_trucks(self._booker.day, {*tours, *self._barred})
        surcharges = {}
        for truck in dict.fromkeys([*filter(None, [home]), *near, *idle]):
            touches = truck in tours and tours[truck].kept is not None
            changes = _PRICE_OF_MOVING * (home not in (None, truck)) + _PRICE_OF_TOUCHING * touches
            surcharges[truck] = self._order_cost * changes
        return {truck: surcharge for truck, surcharge in surcharges.items() if truck not in self._barred}


def _cost(tours: Tours) -> float:
    return sum(tour.cost for tour in tours.values())


def _trucks_by_order(tours: Tours) -> dict[str, TruckName]:
    return {order: truck for truck, tour in tours.items() for order in tour.orders}


def _with_reasons(editor: RouteEditor, out: Collection[str], untried: Collection[str]) -> list[Unserved]:
    impossible = [order for order in out if not editor.booker.holds_alone(order)]
    reasons = {order: Unserved(id=order, reason=NO_ROOM, cause="room") for order in out}
    reasons |= {order: Unserved(id=order, reason=UNTRIED.reason, cause="untried") for order in untried}
    reasons |= {order.id: order for order in editor.booker.why_impossible(impossible)}
    return [reasons[order] for order in editor.labels if order in reasons]


def with_new_remedies(
    day: Day, plan: Plan, seconds: float, should_stop: Callable[[], bool] = lambda: False
) -> Plan:
    """An order for which none is found in that time, or in the plan's iterations, keeps its reason."""
    if plan.status == "broken" or not failures(day, plan) or seconds <= 0:
        return plan
    iterations = plan.settings.iterations if plan.settings else None
    found = with_remedies(day, plan, seconds, should_stop, iterations=iterations).unserved
    return plan.model_copy(update={"unserved": tuple(map(_more_helpful, plan.unserved, found))})


def _more_helpful(own: Unserved, found: Unserved) -> Unserved:
    if found.remedy is None:
        return own
    if own.reason == NO_ROOM and records_of(found.remedy):  # which says what else would make room
        return own.model_copy(
            update={"reason": f"{NO_ROOM} {advice_of(found.remedy)}", "remedy": found.remedy}
        )
    return found
