"""What the search cannot see of a threshold plan: queues for plugs, and the days between its scenarios.

Routes that were priced one by one are driven together by the compiled rule, and made to hold together: by
other departures, or else with other orders.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial
from itertools import islice
from math import inf
from typing import NamedTuple
from weakref import proxy

import numpy as np
from numpy.typing import NDArray

from planner.evaluate import finish
from planner.evaluate.bookings import needed_until, with_slack
from planner.evaluate.plans import drive_plan, written_down
from planner.evaluate.threshold import charger_use, drivers_can_queue, energy_shares
from planner.instance.expansion import DayIndex, stay_at
from planner.instance.scenarios import Scenarios
from planner.io.numbering import with_numbers
from planner.model import Day, Plan, Route, Settings, TruckName, Unserved
from planner.model.plan import idle_trucks
from planner.planning.insertion import Calls, Inserter, in_order, in_place_of, left_out
from planner.risk.reach import Diagnosis
from planner.risk.simulation.engine import DayBatch, DrivenDays, FleetArrays, drive
from planner.risk.simulation.odds import TrialDays
from planner.runtime.method_cache import cached_method
from planner.search import Booker

ROUTES_KEPT, FLEETS_KEPT = 2_000, 32
SHIFTS_MIN = (15, -15, 30, -30, 60, -60, 120, -120, 240)
MOST_STAGGERED, PASSES = 8, 3  # routes in one pass, and passes over them
FIRST_DAYS, MOST_CONFIRMED = 400, 3  # on which all departures of a route are tried, and how many on all days
MOST_TRIED = 4  # ways to take an order off a route or to add it, for each margin
WORTHWHILE = 0.01  # money
QUEUED_OUT = Diagnosis(
    "plugs",
    "It could be served on its own, but beside the other orders the trucks would wait too long for each "
    "other at the plugs.",
    "Add a plug, or allow more time.",
)
TOO_RISKY = Diagnosis(
    "room",
    "With it, the plan would fail on too many days.",
    "Add a truck or a charger, or accept lower odds.",
)

HasTime = Callable[[], bool]
_Bookers = Callable[[], Iterator[Booker]]  # the one with the most margin first


def with_queues(
    day: Day, draft: Plan, scenarios: Scenarios, has_time: HasTime, load_simulation: Callable[[], None]
) -> tuple[Plan, bool]:
    """A plan from routes that were priced with the plugs on the road free, and whether those had to change.

    The simulation is loaded only if trucks meet.
    """
    settings, driven = draft.settings or Settings(), drive_plan(day, draft, scenarios=scenarios)
    if not (driven.violations or any(use.waited_min for use in charger_use(driven))):
        return written_down(draft, driven), False
    load_simulation()
    simulator = FleetSimulator(DayIndex(day, settings), scenarios)
    booker = cache(partial(Booker, day, settings, scenarios))
    routes = QueueRepairer(simulator, has_time, lambda: iter([booker()])).settled(draft.routes)
    unserved = [*draft.unserved, *given_up(simulator, draft.routes, routes)]
    plan = finish(day, in_order(day, routes), unserved, settings, scenarios)
    return plan, routes != list(with_numbers(draft.routes))


@dataclass(frozen=True)
class FleetVerdict:
    broken: NDArray[np.bool_]  # by route: whether it breaks a rule in some scenario
    failures: NDArray[np.bool_]  # by trial day and route
    cost: float  # the expectation over the scenarios

    @property
    def failed(self) -> int:
        """Trial days."""
        return int(np.count_nonzero(self.failures.any(axis=1)))


class FleetSimulator:
    """Without `days`, only the scenarios count."""

    def __init__(self, known: DayIndex, scenarios: Scenarios, days: TrialDays | None = None) -> None:
        self.known, self.scenarios, self.days = known, scenarios, days
        self.can_queue = drivers_can_queue(known)
        self.alone = cached_method(self._alone, ROUTES_KEPT)
        self._together = cached_method(self._queued, FLEETS_KEPT)
        self.needed_until = lru_cache(ROUTES_KEPT)(partial(needed_until, known))
        self._last: tuple[object, _Timetable] | None = None

    def together(self, routes: Sequence[Route]) -> FleetVerdict:
        return self._together(tuple(routes)) if self.can_queue and len(routes) > 1 else self.apart(routes)

    def timetable(self, routes: Sequence[Route]) -> "_Timetable":
        """The last one serves again if only departures have changed."""
        stops = [(route.vehicle, route.stops[1:]) for route in routes]
        if self._last is None or self._last[0] != stops:
            self._last = stops, _Timetable(proxy(self), routes)  # or the two would form a cycle
        return self._last[1]

    def apart(self, routes: Sequence[Route]) -> FleetVerdict:
        """With a plug for everybody."""
        each = [self.alone(route) for route in routes]
        nobody = np.zeros((self.days.count if self.days else 0, 0), bool)
        failures = np.hstack([nobody, *(it.failures for it in each)])
        return FleetVerdict(
            np.array([it.broken[0] for it in each], bool), failures, sum(it.cost for it in each)
        )

    def _queued(self, routes: tuple[Route, ...]) -> FleetVerdict:
        return self.timetable(routes).verdict(routes)

    def _alone(self, route: Route) -> FleetVerdict:
        return _Timetable(self, [route]).verdict([route])


class _Timetable:
    """For some routes, ready to be driven with any departures."""

    def __init__(self, simulator: FleetSimulator, routes: Sequence[Route]) -> None:
        self._simulator, known, scenarios = simulator, simulator.known, simulator.scenarios
        routes = with_slack(known, routes, needed=simulator.needed_until) if simulator.days else routes
        self._fleet = fleet = FleetArrays(known, routes)
        self._scenarios = DayBatch.expected(len(scenarios), len(fleet.stops))
        for course, span in zip(fleet.courses, fleet.spans, strict=True):
            self._scenarios.shares["energy"][:, span] = energy_shares(known, course, scenarios)

    def verdict(self, routes: Sequence[Route], days: int | None = None, queues: bool = True) -> FleetVerdict:
        """On only the first so many trial `days`. Without `queues`, there is a plug for everybody."""
        driven = self._through_scenarios(self._leaving_as(routes, queues))
        broken, failures = self._by_route(driven).any(axis=0), np.zeros((0, len(routes)), bool)
        if self._simulator.days and days != 0:
            first = DayBatch(*(part[:days] for part in self._trial_days))
            failures = self._by_route(drive(self._leaving_as(routes, queues), first))
        return FleetVerdict(
            np.asarray(broken), failures, float(driven.costs @ self._simulator.scenarios.chances)
        )

    def delays(self, routes: Sequence[Route]) -> NDArray[np.float64]:
        """By route, the most minutes by which the others hold it up in any scenario."""
        queued, free = (self._through_scenarios(self._leaving_as(routes, it)).results for it in (True, False))
        late_min = (queued["arrive_min"] - free["arrive_min"]).max(axis=0)
        return np.maximum.reduceat(late_min, self._fleet.routes["stops_from"])

    @cached_property
    def _trial_days(self) -> DayBatch:
        assert self._simulator.days
        return self._simulator.days.for_fleet(self._fleet)

    def _leaving_as(self, routes: Sequence[Route], queues: bool) -> FleetArrays:
        fleet = copy(self._fleet)
        fleet.trucks = fleet.trucks.copy()
        fleet.trucks["leave_min"] = [route.leave_min for route in routes]
        fleet.trucks["load_from_min"] = [route.stops[0].start_min for route in routes]
        if not queues:
            fleet.routes = fleet.routes.copy()
            fleet.routes["sessions_to"] = fleet.routes["sessions_from"]
        return fleet

    def _through_scenarios(self, fleet: FleetArrays) -> DrivenDays:
        fleet.trucks["energy_dev"] = 1.0  # so that a share of 0.1 is a factor of 1.1
        return drive(fleet, self._scenarios)

    def _by_route(self, driven: DrivenDays) -> NDArray[np.bool_]:
        return np.logical_or.reduceat(driven.results["passed"] != 0, self._fleet.routes["stops_from"], axis=1)


class QueueScore(NamedTuple):
    """The lowest is the best."""

    broken: int  # routes
    excess: int  # trial days that fail, over those that may
    cost: float

    @property
    def holds(self) -> bool:
        return not (self.broken or self.excess)

    def beats(self, other: "QueueScore") -> bool:
        return self._replace(cost=self.cost + WORTHWHILE) < other


class QueueRepairer:
    """Locked routes stay as they are, and locked orders on their trucks."""

    def __init__(
        self,
        simulator: FleetSimulator,
        has_time: HasTime,
        bookers: _Bookers = lambda: iter(()),
        allowed: int = 0,
    ) -> None:
        """`allowed` trial days may fail."""
        self._simulator, self._has_time, self._bookers, self._allowed = simulator, has_time, bookers, allowed
        self._known, self._orders = simulator.known, {order.id for order in simulator.known.day.customers}
        self._skip_costs = simulator.known.day.skip_costs

    def score(self, routes: Sequence[Route]) -> QueueScore:
        return self._scored(self._simulator.together(routes))

    def scored_apart(self, routes: Sequence[Route]) -> QueueScore:
        return self._scored(self._simulator.apart(routes))

    def settled(self, routes: Sequence[Route], barred: Collection[TruckName] = ()) -> list[Route]:
        """They hold, unless what is locked cannot. Optional orders go first. `barred` trucks stay at home."""
        routes = self.staggered(with_numbers(tuple(routes)))
        if not self.score([route for route in routes if route.locked]).holds:
            return routes
        wanted = [order for route in routes for order in self._orders_of(route)]
        locked = {stop.id for route in routes for stop in route.stops if stop.locked}
        routes = self._lightened(routes, locked | (self._orders - self._skip_costs.keys()))
        if not self.score(routes := self._lightened(routes, locked)).holds:
            return routes
        served = {order for route in routes for order in self._orders_of(route)}
        lost = [order for order in wanted if order not in served]
        for order in (order for order in lost if order not in self._skip_costs):
            routes = self._with_order(routes, order, barred) or routes
        return self._with_what_pays(routes, [order for order in lost if order in self._skip_costs], barred)

    def staggered(
        self, routes: Sequence[Route], fixed: Collection[int] = (), only: int | None = None
    ) -> list[Route]:
        """With the departures that hold best, and then cost least."""
        routes = list(routes)
        if not (self._simulator.can_queue and len(routes) > 1 and self._has_time()):
            return routes
        timetable = self._simulator.timetable(routes)
        apart = self._scored(timetable.verdict(routes, queues=False))
        movable = [
            at for at, it in enumerate(routes) if not (it.locked or at in fixed) and only in (None, at)
        ]
        for _ in range(PASSES):
            before, verdict = routes, self._simulator.together(routes)
            risks = verdict.failures.sum(axis=0) * bool(self._scored(verdict).excess)
            blame = list(zip(verdict.broken, risks, timetable.delays(routes), strict=True))
            for at in sorted(movable, key=lambda at: (blame[at], at), reverse=True)[:MOST_STAGGERED]:
                if self._has_time() and apart.beats(self.score(routes)):  # or else the queue does no harm
                    routes = self._best_departure(timetable, routes, at)
            if routes is before:
                break
        return routes

    def _lightened(self, routes: list[Route], pinned: set[str]) -> list[Route]:
        """Until they hold, or have only the `pinned` orders left to give up."""
        while not self._scored(verdict := self._simulator.together(routes)).holds:
            if (fewer := self._with_less(routes, verdict, pinned)) is None:
                break
            routes = fewer
        return routes

    def _with_order(
        self, routes: list[Route], order: str, barred: Collection[TruckName]
    ) -> list[Route] | None:
        fuller = (self.staggered(it, only=at) for it, at in self._ways_to_add(routes, order, barred))
        return next((it for it in fuller if self.score(it).holds), None)

    def _with_what_pays(
        self, routes: list[Route], optional: Sequence[str], barred: Collection[TruckName]
    ) -> list[Route]:
        """First those that pay alone. The rest are added in turn, since they may pay together."""
        rest = []
        for order in sorted(optional, key=lambda order: -self._skip_costs[order]):
            fuller = self._with_order(routes, order, barred)
            if fuller and self._score_with_skips(fuller).beats(self._score_with_skips(routes)):
                routes = fuller
            elif fuller:
                rest.append(order)
        steps = [routes]
        for order in rest if len(rest) > 1 else ():
            steps.append(self._with_order(steps[-1], order, barred) or steps[-1])
        return min(steps, key=self._score_with_skips)

    def _score_with_skips(self, routes: Sequence[Route]) -> QueueScore:
        score, served = self.score(routes), {stop.id for route in routes for stop in route.stops}
        skipped = sum(price for order, price in self._skip_costs.items() if order not in served)
        return score._replace(cost=score.cost + skipped)

    def _orders_of(self, route: Route) -> Calls:
        return tuple(stop.id for stop in route.stops if stop.id in self._orders)

    def _scored(self, verdict: FleetVerdict) -> QueueScore:
        return QueueScore(int(verdict.broken.sum()), max(0, verdict.failed - self._allowed), verdict.cost)

    def _best_departure(self, timetable: _Timetable, routes: list[Route], at: int) -> list[Route]:
        """All are tried on a few of the trial days, and the most promising on the rest."""
        delay_min, verdict = float(timetable.delays(routes)[at]), self._simulator.together(routes)
        moved = dict.fromkeys(self._shifted(routes[at], by) for by in (delay_min, -delay_min, *SHIFTS_MIN))
        choices = [_with(routes, at, it) for it in moved if it.leave_min != routes[at].leave_min]
        score, failing = self._scored(verdict), np.asarray(verdict.failures.any(axis=1))

        def hope(choice: Sequence[Route]) -> QueueScore:
            found = timetable.verdict(choice, FIRST_DAYS if score.excess else 0)
            days = len(found.failures)
            more = (found.failed - int(failing[:days].sum())) * len(failing) // max(1, days)
            return self._scored(found)._replace(excess=max(0, verdict.failed + more - self._allowed))

        hopes = list(map(hope, choices))
        for number in sorted(range(len(choices)), key=hopes.__getitem__)[:MOST_CONFIRMED]:
            if hopes[number].beats(score) and self.score(choices[number]).beats(score):
                return choices[number]
        return routes

    def _shifted(self, route: Route, minutes: float) -> Route:
        """Its loading moves along, unless charging has to follow that."""
        truck, (loading, first, *rest) = self._known.trucks[route.vehicle], route.stops
        loaded_min = truck.earliest_loading_min + stay_at(truck.depot).service_min
        ready_min = max(loaded_min, truck.earliest_leave_min, first.booking[1] if first.booking else -inf)
        leave_min = min(
            max(route.leave_min + minutes, min(ready_min, route.leave_min)), truck.latest_leave_min
        )
        if loading.start_min is not None and (first.booking is None or truck.loads_last):
            start_min = max(truck.earliest_loading_min, loading.start_min + leave_min - route.leave_min)
            loading = loading.model_copy(update={"start_min": start_min})
        return route.model_copy(update={"leave_min": leave_min, "stops": (loading, first, *rest)})

    def _with_less(self, routes: list[Route], verdict: FleetVerdict, pinned: set[str]) -> list[Route] | None:
        """The route that is most to blame gives up an order, or else all that it may."""
        loose = [at for at, it in enumerate(routes) if not it.locked and set(self._orders_of(it)) - pinned]
        if not loose:
            return None
        blame = list(zip(verdict.broken, verdict.failures.sum(axis=0), strict=True))
        at = max(loose, key=lambda at: (blame[at], at))
        if not any(blame[at]):  # those that fail are locked, so it is a route that is in their way
            at = min(loose, key=lambda at: self.score(_with(routes, at, None)))
        orders = self._orders_of(routes[at])
        fewer = [tuple(it for it in orders if it != order) for order in orders if order not in pinned]
        rebooked = self._rebooking(routes, at)
        shorter = list(filter(None, map(rebooked, fewer)))
        shorter.sort(key=lambda route: _risk(self._simulator.alone(route)))
        if choices := [_with(routes, at, it) for it in shorter[: MOST_TRIED if self._has_time() else 1]]:
            return self.staggered(min(choices, key=self._score_with_skips), only=at)
        core = rebooked(tuple(filter(pinned.__contains__, orders)))
        return _with(routes, at, core) if core or pinned.isdisjoint(orders) else None

    def _rebooking(self, routes: Sequence[Route], at: int) -> Callable[[Calls], Route | None]:
        """What books this route with other orders, and the most margin that they have room for."""
        around = cache(lambda booker: [booker.keep(route) for route in _with(routes, at, None)])

        def rebooked(orders: Calls) -> Route | None:
            for booker in self._bookers() if orders else ():
                if tour := booker.book(routes[at].vehicle, orders, around(booker)):
                    return in_place_of(routes[at], booker.instructions(tour))
            return None

        return rebooked

    def _ways_to_add(
        self, routes: Sequence[Route], order: str, barred: Collection[TruckName]
    ) -> Iterator[tuple[list[Route], int]]:
        """Those that hold with a plug for everybody, each with the place of the route that takes it."""
        places = {route.truck_name: at for at, route in enumerate(routes)}
        trucks = [route.truck_name for route in routes if not route.locked]
        trucks += idle_trucks(self._known.day, {*places, *barred})
        for booker in self._bookers():
            if not self._has_time():
                return
            tours = {truck: booker.keep(routes[at], self._cost(routes[at])) for truck, at in places.items()}
            inserter = Inserter(booker, ())
            cheapest = sorted(inserter.places(tours, order, dict.fromkeys(trucks, 0.0)))
            for *_, truck, orders in islice(cheapest, MOST_TRIED):
                if self._has_time() and (booked := inserter.rebooked(tours, truck, orders)):
                    route = booker.instructions(booked[truck]).model_copy(update={"truck": truck.number})
                    at = places.get(truck, len(routes))
                    fuller = _with(routes, at, in_place_of(routes[at], route) if truck in places else route)
                    if self.scored_apart(fuller).holds:
                        yield fuller, at

    def _cost(self, route: Route) -> float:
        return self._simulator.alone(route).cost


def given_up(simulator: FleetSimulator, before: Sequence[Route], after: Sequence[Route]) -> list[Unserved]:
    """The orders that a repair has taken off the routes."""
    lost = {stop.id for route in before for stop in route.stops}
    lost -= {stop.id for route in after for stop in route.stops}
    why = QUEUED_OUT if simulator.can_queue else TOO_RISKY
    return [left_out(order.id, why) for order in simulator.known.day.customers if order.id in lost]


def _with(routes: Sequence[Route], at: int, route: Route | None) -> list[Route]:
    return [*routes[:at], *([route] if route else []), *routes[at + 1 :]]


def _risk(verdict: FleetVerdict) -> tuple[bool, int, float]:
    return bool(verdict.broken.any()), verdict.failed, verdict.cost
