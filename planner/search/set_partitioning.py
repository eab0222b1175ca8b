"""A better plan from routes that different searches and anneals found (Froger et al., section 4.2).

Set partitioning takes each route at the least cost at which it was accepted, and so overlooks that the
chosen ones may want the same plugs. The routes that it changes fall into exchanges that share no customer.
Each is booked around the rest of the plan, which delays or revises its charging and its rivals'. One that
then no longer pays is banned, and the choice is made again.

An optional order is served at most once, and a route that serves it is credited with its skip cost.

HiGHS is imported only when a model is made, as a short search makes none.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from planner.search.core.moves import NOTICEABLE
from planner.search.core.problem import NOBODY, Problem
from planner.search.core.route_memory import LONGEST_POOLED, RoutePool
from planner.search.core.routes import Snapshot
from planner.search.core.state import Search
from planner.search.core.tasks import REPLACE_ROUTES, RESUME_BEST, perform

if TYPE_CHECKING:
    from highspy import Highs

POOL_SIZES = (500, 1500, 4000)  # the coldest routes, at each try: few are quickly solved, and often enough
MOST_CHOICES = 4  # at each size
BOOKING_ORDERS = 30  # tried for an exchange, where plugs are limited
MOST_COLUMNS = 600  # in one integer problem; twice as many take ten times as long
_OPTIONS: dict[str, bool | int | float | str] = {
    "presolve": "off",  # it does not look at the clock
    "mip_rel_gap": 0.0,
    "mip_max_nodes": 200,  # a limit that repeats, unlike the clock
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    # Heuristics and cuts take two thirds of the time, and find nothing that branching does not.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
}

Numbers = NDArray[np.int64]


@dataclass(frozen=True)
class PackedRoutes:
    """Routes as the columns of a set partitioning problem."""

    kinds: Numbers
    lengths: Numbers
    costs: NDArray[np.float64]
    heats: NDArray[np.float64]  # see `PooledRoute`
    customers: Numbers  # calls, route after route

    @classmethod
    def of_pool(cls, pool: RoutePool, most: int) -> "PackedRoutes":
        """The coldest."""
        slots = np.flatnonzero(pool.routes.length)
        slots = slots[np.argsort(pool.routes.heat[slots], kind="stable")[:most]]
        routes = pool.routes[slots]
        customers = pool.customers[slots][np.arange(LONGEST_POOLED) < routes.length[:, None]]
        return cls(routes.kind, routes.length, routes.cost, routes.heat, customers.astype(np.int64))

    @classmethod
    def of_plan(cls, snapshot: Snapshot) -> "PackedRoutes":
        routes, customers = (
            snapshot.routes[: snapshot.contents.routes],
            snapshot.customers[: snapshot.contents.customers],
        )
        heats = np.zeros(len(routes))
        return cls(routes.kind.copy(), routes.length.copy(), routes.cost.copy(), heats, customers.copy())

    @classmethod
    def joined(cls, parts: Sequence["PackedRoutes"]) -> "PackedRoutes":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def __len__(self) -> int:
        return len(self.kinds)

    @cached_property
    def starts(self) -> Numbers:
        return np.cumsum(self.lengths) - self.lengths

    def orders(self, problem: Problem) -> "PackedRoutes":
        """The same routes by the sites that they serve, without reloads. Only so can they be compared."""
        sites = problem.calls.site[self.customers]
        is_order = problem.sites.is_order[sites]
        lengths = np.add.reduceat(is_order.astype(np.int64), self.starts)
        return replace(self, lengths=lengths, customers=sites[is_order])

    def sums(self, by_site: NDArray[np.generic]) -> NDArray[np.generic]:
        """Over each route's customers."""
        return np.add.reduceat(by_site[self.customers], self.starts)

    def net_costs(self, problem: Problem) -> NDArray[np.float64]:
        """Less the skip costs that they save."""
        return self.costs - self.sums(problem.sites.skip_cost).astype(np.float64)

    def take(self, numbers: Numbers) -> "PackedRoutes":
        lengths = self.lengths[numbers]
        places = np.repeat(self.starts[numbers] - (np.cumsum(lengths) - lengths), lengths)
        customers = self.customers[places + np.arange(len(places))]
        return PackedRoutes(self.kinds[numbers], lengths, self.costs[numbers], self.heats[numbers], customers)

    def keys(self) -> NDArray[np.uint64]:
        """Equal for routes with the same kind of truck and the same customers."""
        codes = np.random.default_rng(0).integers(2**63, size=int(self.customers.max()) + 1, dtype=np.uint64)
        return self.sums(codes).astype(np.uint64) + self.kinds.astype(np.uint64)

    def cheapest(self) -> Numbers:
        """One of each key, the coldest first."""
        by_cost = np.argsort(self.costs, kind="stable")
        _, first, same = np.unique(self.keys()[by_cost], return_index=True, return_inverse=True)
        heats = np.full(len(first), np.inf)
        np.minimum.at(heats, same, self.heats[by_cost])
        return by_cost[first][np.argsort(heats, kind="stable")]

    def write_to(self, snapshot: Snapshot) -> None:
        snapshot.contents.routes, snapshot.contents.customers = len(self), len(self.customers)
        snapshot.routes.kind[: len(self)], snapshot.routes.length[: len(self)] = self.kinds, self.lengths
        snapshot.customers[: len(self.customers)] = self.customers


class SetPartitioning:
    """As many routes as a plan has, which serve each of its required orders once.

    The columns are routes' `orders`, and the first `routes` are that plan. Their number is fixed because the
    relaxation would use fractions of trucks, and tell little. Routes with only optional orders are not
    counted, and may come and go.
    """

    def __init__(
        self,
        columns: PackedRoutes,
        routes: int,
        problem: Problem,
        seconds_left: Callable[[], float],
        most_columns: int = MOST_COLUMNS,
    ) -> None:
        self._columns, self._seconds_left = columns, seconds_left
        self._plan, self._bans = np.arange(routes), list[Numbers]()
        self._sites, trucks = int(columns.customers.max()) + 1, problem.kinds.count
        served = np.bincount(columns.take(self._plan).customers, minlength=self._sites)
        is_optional = problem.sites.is_optional[: self._sites]
        self._is_counted = columns.sums((~is_optional).astype(np.int64)) != 0
        counted = [self._is_counted[:routes].sum()]
        self._least = np.concatenate([served * ~is_optional, np.zeros(len(trucks)), counted]).astype(float)
        self._most = np.concatenate([np.maximum(served, is_optional), trucks, counted]).astype(float)
        self._costs = columns.net_costs(problem)
        # A truck's million would drown the kilometres.
        self._costs[self._is_counted] -= self._costs[self._is_counted].min(initial=inf)
        self._choices = np.union1d(self._plan, self._promising(most_columns))

    def ban(self, numbers: Numbers) -> None:
        """These routes may not all be chosen again."""
        self._bans.append(numbers)

    def choose(self) -> Numbers:
        """The cheapest choice found, which may be the plan."""
        import highspy

        from planner.runtime.highs import run_highs

        choices = self._choices
        if len(choices) == len(self._plan) or self._seconds_left() <= 0:
            return self._plan
        highs, positions = self._model(choices), np.arange(len(choices), dtype=np.int32)
        highs.changeColsIntegrality(len(choices), positions, np.ones(len(choices), dtype=np.uint8))
        for ban in self._bans:
            banned = positions[np.isin(choices, ban)]
            highs.addRow(-inf, len(ban) - 1, len(banned), banned, np.ones(len(banned)))
        highs.setSolution(len(choices), positions, np.isin(choices, self._plan).astype(float))
        highs.cbMipInterrupt.subscribe(lambda asked: asked.interrupt(self._seconds_left() <= 0))
        run_highs(highs)
        if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return self._plan
        return choices[np.array(highs.getSolution().col_value) > 0.5]

    def _promising(self, most: int) -> Numbers:
        """Those of least reduced cost. None that passes the relaxation's gain can be in a better plan."""
        import highspy

        from planner.runtime.highs import run_highs

        highs = self._model(np.arange(len(self._columns)))
        if run_highs(highs) != highspy.HighsModelStatus.kOptimal:
            return self._plan
        gain = self._costs[self._plan].sum() - highs.getInfo().objective_function_value
        reduced = np.array(highs.getSolution().col_dual)
        numbers = np.argsort(reduced, kind="stable")[:most]
        return numbers[reduced[numbers] < gain - NOTICEABLE]

    def _model(self, numbers: Numbers) -> "Highs":
        """A row for each site, for each kind of truck, and for all trucks."""
        from planner.runtime.highs import new_highs

        highs = new_highs(_OPTIONS | {"time_limit": max(self._seconds_left(), 1e-3)})
        nothing = np.zeros(0, dtype=np.int32)
        highs.addRows(len(self._least), self._least, self._most, 0, nothing, nothing, np.zeros(0))
        added, count = self._columns.take(numbers), len(numbers)
        truck_rows = np.column_stack([self._sites + added.kinds, np.full(count, len(self._least) - 1)])
        rows = np.insert(added.customers, np.repeat(added.starts, 2), truck_rows.ravel()).astype(np.int32)
        starts = (added.starts + 2 * np.arange(count)).astype(np.int32)
        bounds = np.zeros(count), np.full(count, inf)
        values = np.ones(len(rows))
        values[starts + 1] = self._is_counted[numbers]
        highs.addCols(count, self._costs[numbers], *bounds, len(rows), starts, rows, values)
        return highs


def assemble(search: Search, found: Sequence[PackedRoutes], seconds_left: Callable[[], float]) -> None:
    """Improves the search's best plan, and leaves it as the current one."""
    perform(search, RESUME_BEST, 1)
    pool = _usable(search, PackedRoutes.joined(found))
    for size, smaller in zip(POOL_SIZES, (0, *POOL_SIZES), strict=False):
        if len(pool) <= smaller or seconds_left() <= 0:
            return
        plan = PackedRoutes.of_plan(search.best)
        columns = PackedRoutes.joined([plan, pool.take(np.arange(min(size, len(pool))))])
        partitioning = SetPartitioning(
            columns.orders(search.problem), len(plan), search.problem, seconds_left
        )
        for _ in range(MOST_CHOICES):
            cost = search.best.contents.cost
            failed = list(_offer(search, columns, len(plan), partitioning.choose(), seconds_left))
            if not failed or search.best.contents.cost < cost:  # the columns hold the older plan
                break
            for numbers in failed:
                partitioning.ban(numbers)


def _usable(search: Search, pool: PackedRoutes) -> PackedRoutes:
    """Without required orders that the plan leaves out, and without twins."""
    if search.best.contents.routes == 0 or len(pool) == 0:
        return pool.take(np.arange(0))
    orders = pool.orders(search.problem)
    cheapest = orders.cheapest()
    return pool.take(cheapest[orders.sums(search.orders.is_out.astype(np.int64))[cheapest] == 0])


def _offer(
    search: Search, columns: PackedRoutes, routes: int, chosen: Numbers, seconds_left: Callable[[], float]
) -> Iterator[Numbers]:
    """Adopts the exchanges that pay, and yields the new routes of those that should have."""
    orders = columns.orders(search.problem)
    costs, offer = orders.net_costs(search.problem), search.offer

    def adopts(old: Numbers, new: Numbers) -> bool:
        columns.take(new).write_to(offer)
        leaving = np.setdiff1d(orders.take(old).customers, orders.take(new).customers)
        offer.customers[offer.contents.customers :][: len(leaving)] = leaving
        offer.contents.customers += len(leaving)
        tries = BOOKING_ORDERS if search.problem.facts.plugs_are_limited else 1
        return any(seconds_left() > 0 and not perform(search, REPLACE_ROUTES, 1) for _ in range(tries))

    refused = []
    for old, new in exchanges(orders, routes, chosen):
        keeps_trucks = sorted(columns.kinds[old]) == sorted(columns.kinds[new])
        pays = costs[new].sum() < costs[old].sum() - NOTICEABLE
        if not keeps_trucks and not (pays and adopts(old, new)):
            refused.append((old, new))  # it may need a truck that another exchange frees
        elif keeps_trucks and pays and not adopts(old, new):
            yield new
    if refused:
        old, new = map(np.concatenate, zip(*refused, strict=True))
        if not adopts(old, new) and len(new):
            yield new


def exchanges(columns: PackedRoutes, routes: int, chosen: Numbers) -> Iterator[tuple[Numbers, Numbers]]:
    """The smallest groups of the first `routes` columns, and of chosen ones, that share no customer with the
    others. Either side is empty where a route of optional orders comes or goes."""
    plan, new = columns.take(np.arange(routes)), chosen[chosen >= routes]
    route_of = np.full(columns.customers.max() + 1, NOBODY)
    route_of[plan.customers] = np.repeat(np.arange(routes), plan.lengths)
    group_of = np.arange(routes + len(new))  # the plan's routes, and then the new ones
    for place, number in enumerate(new, routes):
        drawn_on = route_of[columns.take(np.array([number])).customers]
        linked = np.append(drawn_on[drawn_on != NOBODY], place)
        group_of[np.isin(group_of, group_of[linked])] = group_of[linked[0]]
    for group in np.unique(np.delete(group_of, chosen[chosen < routes])):
        yield np.flatnonzero(group_of[:routes] == group), new[group_of[routes:] == group]
