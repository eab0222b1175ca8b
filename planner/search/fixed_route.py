"""The pricer on its own: the best windows and charging for calls in a given order.

A sequence of calls has the ids of orders, and the id of a depot for each reload.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice, pairwise
from math import inf

from planner.instance.consignments import Consignment, consignment_by_order
from planner.instance.scenarios import Scenarios
from planner.model import Customer, Day, Route, Settings
from planner.risk.sets import Protection
from planner.search.core.problem import NOBODY, Problem, VehicleKind, most_calls
from planner.search.core.segments import SLOP, TimeSegment, join
from planner.search.core.state import new_search
from planner.search.core.tasks import PRICE_SEQUENCE, perform
from planner.search.packing import problem_of
from planner.search.unpacking import best_routes

MOST_CHOICES = 48  # of windows, that are priced for one sequence
MOST_ORDERINGS = 120  # of a consignment on its own

Choice = tuple[int, ...]  # a sequence by its rows in `Problem.calls`


class FixedRoutePricer:
    """Prices one route at a time, with every plug free."""

    def __init__(
        self,
        day: Day,
        settings: Settings | None = None,
        scenarios: Scenarios | None = None,
        protection: Protection | None = None,
        checkpoint: Callable[[], None] = lambda: None,
        *,
        prefers_short: bool = False,
        _packed: Problem | None = None,
    ) -> None:
        """The threshold policy needs `scenarios`. `protection` replaces that of the settings. `checkpoint` is
        called while the day is packed, and may raise.

        Costs are true ones, unless it `prefers_short` routes as the search does, by a token price per km.
        """
        self._day, self._protection = day, protection or Protection.of(settings)
        problem = _packed or problem_of(
            day, settings or Settings(), scenarios, checkpoint, self._protection, prefers_short
        )
        self._search = new_search(problem, seed=0, thread=0)
        self._site_of = problem.calls.site
        self._calls = {site.id: number for number, site in enumerate((*day.depots, *day.customers))}
        self._kinds = {vehicle.id: number for number, vehicle in enumerate(day.vehicles)}

    def can_leave(self, vehicle: str) -> bool:
        """Whether there is a truck of this kind, and it is loaded in time."""
        return bool(self._search.problem.kinds[self._kinds[vehicle]].count)

    def cost(self, vehicle: str, calls: Sequence[str]) -> float:
        """Infinite if the route cannot be driven."""
        return min((self._ask(vehicle, it) for it in self._choices(vehicle, calls)), default=inf)

    def price(self, vehicle: str, calls: Sequence[str]) -> tuple[float, Route] | None:
        """The worst cost and the instructions, or None if the route cannot be driven."""
        choice = self._cheapest(vehicle, calls)
        if choice is None:
            return None
        pricer, best = self._search.pricer, self._search.best
        job, saved = pricer.job, best.routes[0]
        saved.kind, saved.length, saved.leave_min = job.kind, len(choice), job.leave_min
        saved.sessions, saved.breaks = job.sessions, job.breaks
        best.contents.routes, best.customers[: len(choice)], best.sessions[0] = 1, choice, pricer.sessions
        return float(job.best_cost), best_routes(self._day, self._search, self._protection)[0]

    def holds_alone(self, order: str) -> bool:
        """Whether some truck can serve it, with the orders that it is tied to, on a route of their own."""
        return any(
            self.cost(truck.id, calls) < inf
            for calls in self._lone_sequences(self._consignments[order])
            for truck in self._day.vehicles
            if self.can_leave(truck.id)
        )

    @cached_property
    def _consignments(self) -> dict[str, Consignment]:
        return consignment_by_order(self._day)

    def _lone_sequences(self, consignment: Consignment) -> Iterator[tuple[str, ...]]:
        """A reload first fetches goods at another depot, or awaits those that are released late."""
        reloads = any(truck.max_trips != 1 for truck in self._day.vehicles)
        depots = [it.id for it in self._day.depots if reloads and consignment.depot in (None, it.id)]
        by_closing = sorted(consignment.orders, key=lambda order: max(order.all_windows)[1])
        for orders in islice(_orderings(by_closing), MOST_ORDERINGS):
            yield orders
            yield from ((depot, *orders) for depot in depots)

    def _cheapest(self, vehicle: str, calls: Sequence[str], heeds_calendar: bool = False) -> Choice | None:
        """Leaves its cost and its schedule in the pricer. None if no choice of windows holds."""
        choices = self._choices(vehicle, calls)
        if len(choices) > 1:
            best, least_cost = choices[0], inf
            for free_cost, choice in sorted((self._ask(vehicle, it), it) for it in choices):
                if (
                    free_cost < least_cost
                    and (cost := self._ask(vehicle, choice, heeds_calendar)) < least_cost
                ):
                    best, least_cost = choice, cost
            choices = [best]
        return choices[0] if choices and self._ask(vehicle, choices[0], heeds_calendar) < inf else None

    def _ask(self, vehicle: str, choice: Choice, heeds_calendar: bool = False) -> float:
        pricer, positions = self._search.pricer, slice(1, len(choice) + 1)
        job, sequence = pricer.job, pricer.sequence
        job.kind, job.customers, job.heeds_calendar = self._kinds[vehicle], len(choice), heeds_calendar
        sequence.choice[positions], sequence.site[positions] = choice, self._site_of[list(choice)]
        perform(self._search, PRICE_SEQUENCE, 1)
        return float(job.best_cost)

    def _choices(self, vehicle: str, calls: Sequence[str]) -> list[Choice]:
        problem, firsts = self._search.problem, tuple(self._calls[call] for call in calls)
        if len(firsts) > min(most_calls(problem), len(self._search.best.customers)):  # far too many trips
            return []
        if problem.facts.is_plain and min(firsts, default=inf) < problem.facts.first_customer:
            return []  # the pricer does not look for reloads on a day that allows none
        if not problem.facts.has_windows or (problem.calls.next[list(firsts)] == NOBODY).all():
            return [firsts]
        return _choices_in_time(problem, problem.kinds[self._kinds[vehicle]], firsts)


def _orderings(orders: Sequence[Customer]) -> Iterator[tuple[str, ...]]:
    """All in which each comes after the one that it is loaded at."""
    if not orders:
        yield ()
    waiting = {order.id for order in orders}
    for first in (order for order in orders if order.loaded_at not in waiting):
        yield from ((first.id, *rest) for rest in _orderings([it for it in orders if it is not first]))


def _choices_in_time(problem: Problem, kind: VehicleKind, firsts: Choice) -> list[Choice]:
    """The windows that driving alone can keep. Of too many, the soonest and those with the least waiting."""

    def waiting_min(found: tuple[TimeSegment, Choice]) -> float:
        way = found[0]
        return max(0.0, way.ready - min(way.due, kind.leave_by) - way.span)

    ways: list[tuple[TimeSegment, Choice]] = [(TimeSegment(0.0, -inf, inf), ())]
    sites = [kind.depot, *problem.calls.site[list(firsts)]]
    for (origin, site), first in zip(pairwise(sites), firsts, strict=True):
        leg, longer, call = problem.legs[origin, site], [], first
        minutes = leg.minutes - (
            problem.sites[site].wait_min if leg.km == 0 else 0.0
        )  # it may not queue again
        while call != NOBODY:
            time = TimeSegment(*problem.calls[call].time.item())  # type: ignore[attr-defined]
            longer += [(join.py_func(way, minutes, time), (*it, call)) for way, it in ways]  # type: ignore[attr-defined]
            call = int(problem.calls[call].next)
        ways = sorted(
            (it for it in longer if it[0].due + SLOP >= kind.leave_from), key=lambda it: it[0].ready
        )
        ways[1:] = sorted(ways[1:], key=waiting_min)[: MOST_CHOICES - 1]
    return [choice for _, choice in ways]
