"""Gives each route the margins of time and of energy that buy the most odds for their price.

Margins are weighed on trial days. Under the threshold policy drivers queue for each other, and no margin is
proof.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import count
from math import ceil, floor, inf, sqrt
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from planner.evaluate import drive_route
from planner.evaluate.bookings import (
    Booking,
    bookings_on,
    clashes,
    lengthened,
    needed_until,
    with_slack,
)
from planner.evaluate.meters import peak_cost
from planner.instance.expansion import DayIndex
from planner.instance.scenarios import Scenarios
from planner.model import Day, Route, Settings, TruckName
from planner.planning.insertion import FREE, in_place_of
from planner.planning.threshold import FleetSimulator, HasTime, QueueRepairer
from planner.planning.trips import Calls, TripPlanner
from planner.risk.sets import MARGIN_LEVELS, USUAL_LEVEL, Margin, Protection
from planner.risk.simulation.odds import Failures, TrialDays, samples_for
from planner.runtime.method_cache import cached_method
from planner.search import Booker, Tour

MOST_TRIAL_DAYS = 4_000
SAFETY = 2.5  # standard errors, by which the trial days must beat the wanted odds: they flatter a plan
STRIDES, SPENT = (1, 0.5, 0.25), 0.9  # in levels, until this share of the allowed days fails
BRIEF_PER_ORDER = 20  # iterations, under which thinning the margins would outlast the search many times
ROUTES_KEPT = 10_000
FIRST_SECURED = 5  # routes
BOOKERS_KEPT, SITES_KEPT = 40, 4_000  # each holds the legs between all sites
THRESHOLD_BOOKER_SIZE = 9  # against another's: it also holds each leg's factor in every scenario


class MarginLevel(NamedTuple):
    """Places in `MARGIN_LEVELS`, or between two. 0 is the full margin. Weights go with the energy."""

    time: float
    energy: float


SAFEST, USUAL, BAREST = (MarginLevel(level, level) for level in (0, USUAL_LEVEL, len(MARGIN_LEVELS) - 1))
_Step = Sequence[MarginLevel]  # the first of these with which the route can be booked


class _RouteFacts(NamedTuple):
    cost: float  # infinite if the route breaks a rule on the expected day
    bookings: list[Booking]
    needed_until: dict[int | None, float]


@dataclass(frozen=True, eq=False)
class RouteOption:
    """One way to book a route."""

    route: Route  # without slack, which would keep the plugs from the others
    level: MarginLevel | None  # None for a route that has been handed out: it gets no slack either
    bookings: Sequence[Booking]
    calls: Calls
    orders: tuple[str, ...]
    cost: float  # on the expected day
    failures: Failures  # with the slack that the others left it


@dataclass(frozen=True)
class Allocation:
    """A choice for each route."""

    choices: tuple[RouteOption, ...]
    failed: int  # trial days
    unserved: int  # required orders
    skipped: float  # what the optional orders that are on no route cost
    peak: float  # what the sites' peaks cost, which slack never raises
    queueing: float = 0.0  # what it costs that drivers under the threshold policy wait for each other

    @property
    def rank(self) -> tuple[int, float]:
        """The lowest is the best."""
        return self.unserved, self.cost_of_routes + self.skipped + self.peak

    @property
    def cost_of_routes(self) -> float:
        return self.queueing + sum(it.cost for it in self.choices)

    @property
    def is_drivable(self) -> bool:
        return all(choice.cost < inf for choice in self.choices)

    @property
    def served(self) -> set[str]:
        return {order for choice in self.choices for order in choice.orders}

    @property
    def routes(self) -> list[Route]:
        return [choice.route for choice in self.choices]


class RiskAllocator:
    def __init__(self, day: Day, settings: Settings, scenarios: Scenarios | None = None) -> None:
        assert settings.wanted_odds is not None
        self.day, self.settings, self.odds, self.scenarios = day, settings, settings.wanted_odds, scenarios
        self.known, self._skip_costs = DayIndex(day, settings), day.skip_costs
        self.trips = TripPlanner(day)
        self.days = TrialDays(self.known, min(samples_for(day, settings), MOST_TRIAL_DAYS), settings.seed)
        expected = self.days.count * (1 - self.odds)
        self.allowed = max(0, floor(expected - SAFETY * sqrt(expected * self.odds)))  # days that may fail
        kept = int(np.clip((SITES_KEPT / max(1, len(day.sites))) ** 2, 2, BOOKERS_KEPT))
        kept = kept if scenarios is None else max(3, kept // THRESHOLD_BOOKER_SIZE)
        self._bookers = cached_method(self._new_booker, kept)
        self._facts = cached_method(self._facts_of)
        self._failures = lru_cache(ROUTES_KEPT)(self.days.failures)
        self._tours = WeakKeyDictionary[RouteOption, Tour]()
        self._numbers = count()  # that tell one route's bookings from another's

    def margin(self, level: MarginLevel) -> Margin:
        return Margin.at_level(self.odds, *level)

    def booker(self, level: MarginLevel) -> Booker:
        return self._bookers(self.margin(level))

    def holds(self, allocation: Allocation) -> bool:
        return allocation.failed <= self.allowed and allocation.is_drivable

    def tour(self, choice: RouteOption) -> Tour:
        """As a booker needs it. Only on demand, since the first booker of a large day takes seconds."""
        if choice not in self._tours:
            self._tours[choice] = self.booker(SAFEST).keep(choice.route)
        return self._tours[choice]

    def with_slack(self, allocation: Allocation) -> list[Route]:
        kept = {index for index, choice in enumerate(allocation.choices) if choice.level is None}
        return with_slack(self.known, allocation.routes, kept)

    def weighed(self, routes: Sequence[Route], levels: Sequence[MarginLevel | None]) -> Allocation:
        """Routes as they are. A level says which others to try next, and the safest that none is needed."""
        bookings = [self._bookings_of(route) for route in routes]
        choices = (
            self._choice(route, level, [it for own in bookings if own is not bookings[index] for it in own])
            for index, (route, level) in enumerate(zip(routes, levels, strict=True))
        )
        return self._allocation(list(choices))

    def secured(self, allocation: Allocation, has_time: HasTime, fixed: Collection[int] = ()) -> Allocation:
        """With the cheapest margins that reach the odds, or else as near to them as it gets."""
        risks = {
            index: int(it.failures.sum()) for index, it in enumerate(allocation.choices) if index not in fixed
        }
        by_risk = sorted(filter(risks.get, risks), key=lambda index: -risks[index])
        # Booking a route anew is slow, and the riskiest few are often enough.
        for most in (FIRST_SECURED, len(by_risk)):
            if not self.holds(allocation):
                allocation = self._moved(allocation, by_risk[:most], _safer, self._worth_of_safety, has_time)
        return allocation

    def polished(self, allocation: Allocation, has_time: HasTime, fixed: Collection[int] = ()) -> Allocation:
        """Takes every margin that costs nothing, and spends the odds to spare where that saves most."""
        movable = [index for index in range(len(allocation.choices)) if index not in fixed]
        allocation = self._moved(allocation, movable, _safer, self._worth_of_safety, has_time)
        iterations = self.settings.iterations
        is_brief = iterations is not None and iterations < BRIEF_PER_ORDER * len(self.day.customers)
        for stride in () if is_brief else STRIDES:
            if allocation.failed < SPENT * self.allowed:
                steps = partial(_cheaper, stride)
                allocation = self._moved(allocation, movable, steps, self._worth_of_thrift, has_time)
        return allocation

    def settled(
        self, allocation: Allocation, has_time: HasTime, barred: Collection[TruckName] = ()
    ) -> Allocation:
        """Where even the full margin can fail, it gives up orders until it holds. Here, in rush hours."""
        if self.holds(allocation) or not (self.known.rush and allocation.is_drivable):
            return allocation
        risky, choices = self.riskiest(allocation, 1.0), enumerate(allocation.choices)
        return self._allocation([it for index, it in choices if index not in risky or it.level != SAFEST])

    def riskiest(self, allocation: Allocation, keeping: float) -> set[int]:
        """The routes without which no more than this share of the allowed days would fail."""
        left = dict(enumerate(allocation.choices))
        while left and _failed(list(left.values())) > keeping * self.allowed:
            del left[max(left, key=lambda index: int(left[index].failures.sum()))]
        return set(range(len(allocation.choices))) - left.keys()

    def _worth_of_safety(self, failed: int, more_failed: int, more_cost: float) -> float:
        if more_cost < FREE and more_failed <= 0 and (more_failed < 0 or more_cost < -FREE):
            return inf
        needed = min(-more_failed, failed - self.allowed)
        return needed / more_cost if needed > 0 else 0.0

    def _worth_of_thrift(self, failed: int, more_failed: int, more_cost: float) -> float:
        if more_cost > -FREE or failed + more_failed > self.allowed:
            return 0.0
        return -more_cost / max(more_failed, 0.5)

    def _moved(
        self,
        allocation: Allocation,
        movable: Sequence[int],
        steps: Callable[[RouteOption], list[_Step]],
        worth: Callable[[int, int, float], float],
        has_time: HasTime,
    ) -> Allocation:
        """Makes the move that is worth most, again and again. Each is booked once, and checked when made."""
        choices, offers = list(allocation.choices), dict[int, list[RouteOption]]()
        failing = np.sum([choice.failures for choice in choices], axis=0)  # routes, by day

        def worth_of(move: tuple[int, RouteOption]) -> float:
            old, new = choices[move[0]], move[1]
            alone = failing == old.failures  # the days on which no other route fails
            more_failed = np.count_nonzero(new.failures & alone) - np.count_nonzero(old.failures & alone)
            more_cost = new.cost - old.cost
            if has_peaks:
                more_cost += self._peak_cost(new if it is old else it for it in choices) - peak
            return worth(int(np.count_nonzero(failing)), int(more_failed), more_cost)

        has_peaks = any(depot.peak_price_per_kw for depot in self.day.depots)
        while True:
            peak = self._peak_cost(choices)
            for index in movable:
                if index not in offers and has_time():
                    booked = (self._booked(choices, index, step) for step in steps(choices[index]))
                    offers[index] = list(filter(None, booked))
            best = max(((index, it) for index in offers for it in offers[index]), key=worth_of, default=None)
            if best is None or worth_of(best) == 0:
                return self._allocation(choices)
            index, offer = best
            if self._fits(offer, _bookings(choices, index)):
                failing += offer.failures.astype(int) - choices[index].failures
                choices[index] = offer
                del offers[index]
            else:  # another move has taken its plug
                anew = self._booked(choices, index, [offer.level or USUAL])
                offers[index].remove(offer)
                offers[index] += [anew] if anew and self._fits(anew, _bookings(choices, index)) else []

    def _booked(self, choices: Sequence[RouteOption], index: int, step: _Step) -> RouteOption | None:
        old, around = choices[index], [self.tour(it) for other, it in enumerate(choices) if other != index]
        for level in step:
            booker = self.booker(level)
            if tour := booker.book(old.route.vehicle, old.calls, around):
                route = in_place_of(old.route, booker.instructions(tour))
                choice = self._choice(route, level, _bookings(choices, index))
                self._tours[choice] = tour
                return choice if choice.cost < inf else None
        return None

    def _choice(self, route: Route, level: MarginLevel | None, others: Sequence[Booking]) -> RouteOption:
        cost, bookings, needed = self._facts(route)
        # In rush hours even a lucky day can fail, as it brings the truck into a jam that it was to miss.
        if level == SAFEST and self.scenarios is None and not self.known.rush:
            failures = np.zeros(self.days.count, dtype=np.bool_)
        else:
            failures = self._failures(
                lengthened(self.known, route, needed, bookings, others) if level else route
            )
        calls = self.trips.calls_of(route)
        orders = tuple(call for call in calls if call not in self.known.depots)
        return RouteOption(route, level, bookings, calls, orders, cost, failures)

    def _bookings_of(self, route: Route) -> list[Booking]:
        return self._facts(route).bookings

    def _facts_of(self, route: Route) -> _RouteFacts:
        shift, faults = drive_route(self.known, route)
        bookings = bookings_on(self.known, route, next(self._numbers))
        needed = needed_until(self.known, route) if bookings else {}
        return _RouteFacts(inf if faults or shift is None else shift.cost.total, bookings, needed)

    def _fits(self, choice: RouteOption, others: Sequence[Booking]) -> bool:
        places = {it.charger.depot or it.charger.id for it in choice.bookings}
        near = [it for it in others if (it.charger.depot or it.charger.id) in places]
        bookings = sorted(
            (replace(it, plug=None) if it.plug else it for it in (*choice.bookings, *near)),
            key=lambda it: (it.from_min, it.to_min),
        )
        return not any(clashes(self.day.depots, bookings))

    def _allocation(self, choices: Sequence[RouteOption]) -> Allocation:
        served = {order for choice in choices for order in choice.orders}
        skipped = [price for order, price in self._skip_costs.items() if order not in served]
        unserved = len(self.day.customers) - len(served) - len(skipped)
        return Allocation(tuple(choices), _failed(choices), unserved, sum(skipped), self._peak_cost(choices))

    def _peak_cost(self, choices: Iterable[RouteOption]) -> float:
        return peak_cost(self.day.depots, [it for choice in choices for it in choice.bookings]) or 0.0

    def _new_booker(self, margin: Margin) -> Booker:
        return Booker(self.day, self.settings, self.scenarios, Protection.within(margin), unpadded=True)


def _safer(choice: RouteOption) -> list[_Step]:
    """From far below, a step goes straight to the usual level, or as near to it as the route allows."""
    time, energy = choice.level or USUAL
    times, energies = (range(max(0, min(it - 1, USUAL_LEVEL)), it) for it in (ceil(time), ceil(energy)))
    steps = [[MarginLevel(it, energy) for it in times], [MarginLevel(time, it) for it in energies]]
    return [*steps, [SAFEST]] if choice.failures.any() else []


def _cheaper(stride: float, choice: RouteOption) -> list[_Step]:
    (time, energy), last = choice.level or USUAL, len(MARGIN_LEVELS) - 1
    return [
        [level]
        for level in (MarginLevel(time + stride, energy), MarginLevel(time, energy + stride))
        if max(level) <= last
    ]


def _failed(choices: Sequence[RouteOption]) -> int:
    return int(np.count_nonzero(np.any([choice.failures for choice in choices], axis=0)))


def _bookings(choices: Sequence[RouteOption], without: int) -> list[Booking]:
    return [it for index, choice in enumerate(choices) if index != without for it in choice.bookings]


class _ThresholdAllocator(RiskAllocator):
    """Routes that break a rule in one of the plan's own scenarios count as failing on every trial day."""

    def __init__(self, day: Day, settings: Settings, scenarios: Scenarios) -> None:
        super().__init__(day, settings, scenarios)
        self._simulator = FleetSimulator(self.known, scenarios, self.days)
        self._in_scenarios = FleetSimulator(self.known, scenarios)

    def secured(self, allocation: Allocation, has_time: HasTime, fixed: Collection[int] = ()) -> Allocation:
        allocation = super().secured(allocation, has_time, fixed)
        return allocation if self.holds(allocation) else self._staggered(allocation, has_time, fixed)

    def polished(self, allocation: Allocation, has_time: HasTime, fixed: Collection[int] = ()) -> Allocation:
        return self._staggered(super().polished(allocation, has_time, fixed), has_time, fixed)

    def settled(
        self, allocation: Allocation, has_time: HasTime, barred: Collection[TruckName] = ()
    ) -> Allocation:
        if self.holds(allocation):
            return allocation
        return self._with_routes(allocation, self._repairer(has_time).settled(allocation.routes, barred))

    def _repairer(self, has_time: HasTime) -> QueueRepairer:
        def bookers() -> Iterator[Booker]:
            return (self.booker(level) for level in (SAFEST, USUAL, BAREST))

        return QueueRepairer(self._simulator, has_time, bookers, self.allowed)

    def _staggered(self, allocation: Allocation, has_time: HasTime, fixed: Collection[int]) -> Allocation:
        return self._with_routes(allocation, self._repairer(has_time).staggered(allocation.routes, fixed))

    def _with_routes(self, old: Allocation, routes: Sequence[Route]) -> Allocation:
        if list(routes) == old.routes:
            return old
        same = {choice.route: choice.level for choice in old.choices}
        alike = {choice.route.truck_name: choice.level or USUAL for choice in old.choices}
        return self.weighed(routes, [same.get(it, alike.get(it.truck_name, USUAL)) for it in routes])

    def _moved(
        self,
        allocation: Allocation,
        movable: Sequence[int],
        steps: Callable[[RouteOption], list[_Step]],
        worth: Callable[[int, int, float], float],
        has_time: HasTime,
    ) -> Allocation:
        """Moves are weighed route by route, as if the queues stayed the same, and so may do more harm."""
        by_queues = allocation.failed - super()._allocation(allocation.choices).failed

        def worth_with_queues(failed: int, more_failed: int, more_cost: float) -> float:
            return worth(failed + by_queues, more_failed, more_cost)

        moved = super()._moved(allocation, movable, steps, worth_with_queues, has_time)
        return moved if moved.failed <= max(allocation.failed, self.allowed) else allocation

    def _choice(self, route: Route, level: MarginLevel | None, others: Sequence[Booking]) -> RouteOption:
        choice = super()._choice(route, level, others)
        return choice if choice.cost < inf else replace(choice, failures=np.ones_like(choice.failures))

    def _facts_of(self, route: Route) -> _RouteFacts:
        verdict = self._in_scenarios.alone(route)
        return super()._facts_of(route)._replace(cost=inf if verdict.broken.any() else verdict.cost)

    def _allocation(self, choices: Sequence[RouteOption]) -> Allocation:
        apart = super()._allocation(choices)
        if not (self._simulator.can_queue and len(choices) > 1 and apart.is_drivable):
            return apart
        verdict = self._simulator.together(apart.routes)
        failed = self.days.count if verdict.broken.any() else verdict.failed
        return replace(apart, failed=failed, queueing=verdict.cost - apart.cost_of_routes)


def allocator_for(day: Day, settings: Settings, scenarios: Scenarios | None) -> RiskAllocator:
    return (
        RiskAllocator(day, settings) if scenarios is None else _ThresholdAllocator(day, settings, scenarios)
    )
