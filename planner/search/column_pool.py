"""The routes of searches with different margins, to be recombined by what they cost on the expected day.

A search minimises the cost of a bad day, on which a delay before a closed gate is free. On the expected day
the driver is paid to wait there. So the routes that it came across hold better plans than it could tell.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.model import Day
from planner.search.booking import Booker, Tour
from planner.search.core.problem import Problem
from planner.search.day_search import DaySearch
from planner.search.set_partitioning import Numbers, PackedRoutes, SetPartitioning, exchanges

_Minutes = NDArray[np.float64]


class Exchange(NamedTuple):
    """Routes of a plan, and routes of the pool that serve the same required orders."""

    old: list[int]  # places in the plan
    new: list[int]  # numbers in the pool
    saving: float  # by the pool's costs, and the skip costs


class ColumnPool:
    """Routes are numbered as they are added. Of a tour only the kind of truck, the calls and the cost count.

    `expected` is a booker for the expected day.
    """

    def __init__(self, day: Day) -> None:
        self._site_ids, self._kind_ids = [it.id for it in day.sites], [it.id for it in day.vehicles]
        self._sites = {site: number for number, site in enumerate(self._site_ids)}
        self._depots = frozenset(depot.id for depot in day.depots)
        self._routes = self._packed([])  # each order by its first call, since a booker chooses the windows

    def __len__(self) -> int:
        return len(self._routes)

    def __getitem__(self, number: int) -> Tour:
        route = self._routes.take(np.array([number]))
        calls = tuple(self._site_ids[site] for site in route.customers)
        return Tour(self._kind_ids[route.kinds[0]], calls, float(route.costs[0]), depots=self._depots)

    def add(self, tours: Sequence[Tour]) -> None:
        self._routes = PackedRoutes.joined([self._routes, self._packed(tours)])

    def add_others(self, search: DaySearch, known: Sequence[Tour], expected: Booker) -> None:
        """The other routes that a search came across, at an estimate of their costs.

        `known` is its best plan at its true costs, which shows how far the estimate is off.
        """
        engine, true, problem = search._engine, self._packed(known), expected._problem
        found = engine.routes_found()
        found = found.take(found.orders(problem).cheapest())
        keys = PackedRoutes.joined([true, found]).orders(problem).keys()
        found = found.take(np.flatnonzero(~np.isin(keys[len(true) :], keys[: len(true)])))
        if len(found):
            plan = PackedRoutes.of_plan(engine.leader.best)
            problems = engine.leader.problem, problem
            bias = (_expected_costs(plan, *problems).sum() - true.costs.sum()) / len(plan)
            costs, sites = _expected_costs(found, *problems) - bias, problem.calls.site[found.customers]
            found = replace(found, costs=costs, customers=sites)
            self._routes = PackedRoutes.joined([self._routes, found])

    def exchanges(
        self,
        plan: Sequence[Tour],
        size: int,
        most_columns: int,
        expected: Booker,
        seconds_left: Callable[[], float],
    ) -> Iterator[Exchange]:
        """Those that lead to the cheapest plan found by set partitioning among the coldest `size` routes.

        Only the `most_columns` of least reduced cost enter the integer problem.
        """
        problem = expected._problem
        pooled, own = self._routes.orders(problem), self._packed(plan).orders(problem)
        is_out = (~problem.sites.is_optional).astype(np.int64)
        is_out[own.customers] = 0
        self._routes.costs[pooled.sums(is_out) != 0] = inf
        usable = pooled.cheapest()
        usable = self._besides(plan, usable[pooled.costs[usable] < inf][:size])
        columns = PackedRoutes.joined([own, pooled.take(usable)])
        if not len(usable):
            return
        chosen = SetPartitioning(columns, len(own), problem, seconds_left, most_columns).choose()
        costs = columns.net_costs(problem)
        for old, new in exchanges(columns, len(own), chosen):
            saving = costs[old].sum() - costs[new].sum()
            yield Exchange(old.tolist(), usable[new - len(own)].tolist(), float(saving))

    def surcharge(self, numbers: Sequence[int], cost: float) -> None:
        """These routes have turned out to cost so much more, together."""
        self._routes.costs[list(numbers)] += cost / max(1, len(numbers))

    def _besides(self, plan: Sequence[Tour], numbers: Numbers) -> Numbers:
        """Without the plan's own routes, whose costs here are out of date and would promise a saving."""
        if not (plan and len(numbers)):
            return numbers
        keys = PackedRoutes.joined([self._packed(plan), self._routes.take(numbers)]).keys()
        alike = numbers[np.isin(keys[len(plan) :], keys[: len(plan)])].tolist()
        own = {(tour.vehicle, tour.calls) for tour in plan}
        same = [number for number in alike if ((tour := self[number]).vehicle, tour.calls) in own]
        return numbers[~np.isin(numbers, same)]

    def _packed(self, tours: Sequence[Tour]) -> PackedRoutes:
        return PackedRoutes(
            kinds=np.array([self._kind_ids.index(tour.vehicle) for tour in tours], np.int64),
            lengths=np.array([len(tour.calls) for tour in tours], np.int64),
            costs=np.array([tour.cost for tour in tours], np.float64),
            heats=np.zeros(len(tours)),
            customers=np.array([self._sites[call] for tour in tours for call in tour.calls], np.int64),
        )


def _expected_costs(routes: PackedRoutes, padded: Problem, expected: Problem) -> _Minutes:
    """A truck leaves in time for the bad day, and is paid for the expected one. Charging is left out."""
    (span, ready, leave_by), (usual_span, usual_ready, _) = _times(routes, padded), _times(routes, expected)
    shorter_min = np.maximum(span, ready - leave_by) - np.maximum(usual_span, usual_ready - leave_by)
    return routes.costs - padded.kinds.cost_per_min[routes.kinds] * shorter_min


def _times(routes: PackedRoutes, problem: Problem) -> tuple[_Minutes, _Minutes, _Minutes]:
    """For each route: its length without waiting, its earliest end, and its last departure."""
    kinds, calls, minutes = problem.kinds[routes.kinds], problem.calls.time, problem.legs.minutes
    span, ready, leave_by = np.zeros(len(routes)), kinds.leave_from.copy(), kinds.leave_by.copy()
    at: Numbers = kinds.depot.copy()
    released = _releases(routes, problem)
    for position in range(routes.lengths.max()):
        on = routes.lengths > position
        call = routes.customers[routes.starts[on] + position]
        site = problem.calls.site[call]
        shares_queue = problem.sites.is_order[at[on]] & (problem.legs.km[at[on], site] == 0)
        leg_min = minutes[at[on], site] - shares_queue * problem.sites.wait_min[site]
        leave_by[on] = np.minimum(leave_by[on], calls.due[call] - span[on] - leg_min)
        starts = np.maximum(ready[on] + leg_min, released[routes.starts[on] + position])
        ready[on] = np.maximum(starts + calls.span[call], calls.ready[call])
        span[on], at[on] = span[on] + leg_min + calls.span[call], site
    home_min = minutes[at, kinds.end_depot]
    return span + home_min, ready + home_min, np.minimum(leave_by, kinds.home_by - span - home_min)


def _releases(routes: PackedRoutes, problem: Problem) -> _Minutes:
    """By call: for a reload, when its trip's goods are ready. The first trip's cost no paid time."""
    sites = problem.sites[problem.calls.site[routes.customers]]
    reloads = np.flatnonzero(~sites.is_order)
    trips, released = np.union1d(routes.starts, reloads), np.full(len(sites), -inf)
    released[reloads] = np.maximum.reduceat(sites.release, trips)[np.searchsorted(trips, reloads)]
    return released
