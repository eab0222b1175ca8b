"""Searching a day: once, again under another margin, or as the master problem of an adaptive plan."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf

from planner.instance.scenarios import Scenarios
from planner.model import Day, Plan, Progress, Route, Settings, Unserved
from planner.model.method import Method
from planner.risk.sets import Protection
from planner.search.booking import Booker
from planner.search.budget import Budget
from planner.search.cluster import Cluster
from planner.search.core.route_memory import CUT_SLOTS
from planner.search.core.routes import Snapshot
from planner.search.core.tasks import REPRICE, RESUME_BEST, perform
from planner.search.engine import REPORT_EVERY_S, Engine
from planner.search.packing import problem_of
from planner.search.solution import Solution
from planner.search.stations import chargers_by_station
from planner.search.unpacking import best_routes, route_order


class DaySearch:
    def __init__(
        self,
        day: Day,
        settings: Settings,
        scenarios: Scenarios | None,
        budget: Budget,
        report: Callable[[Progress], None],
        protection: Protection | None = None,
    ) -> None:
        """Packs the day, and raises `OutOfTimeError` if the budget does not last for that.

        The threshold policy needs `scenarios`. `protection` replaces that of the settings. `report` is called
        on the thread that runs the search, and may stop the budget.
        """
        self._day, self._settings, self._scenarios = day, settings, scenarios
        self._protection = protection or Protection.of(settings)
        problem = problem_of(day, settings, scenarios, budget.require_time, self._protection)
        threads = range(settings.threads or 1)
        self._engine = Engine(problem, settings.seed, threads, report, Method.of(settings))

    @property
    def best(self) -> Solution:
        return Solution(self._day, self._settings, self._scenarios, self._protection, self._engine.leader)

    def so_far(self) -> list[Route]:
        """For `report` to ask while the search runs. There are no routes until there is a first plan."""
        return best_routes(self._day, self._engine.best_so_far(), self._protection)

    @property
    def iterations(self) -> int:
        """Per thread."""
        return int(self._engine.leader.run.iterations)

    @property
    def has_tried_all(self) -> bool:
        """Whether the time was enough to try every order once."""
        return self._engine.is_built

    def run(
        self, budget: Budget, first_plan_within: Budget | None = None, cluster: Cluster | None = None
    ) -> None:
        """From nothing. The `cluster` has been started on the same day."""
        self._engine.search(budget, first_plan_within or budget, cluster._results if cluster else None)

    def end(self) -> None:
        """Frees what only further searching would need."""
        self._engine.retire_followers()

    def run_from(self, start: Snapshot, budget: Budget, has_time: Callable[[], bool]) -> None:
        """From a solution under another protection, priced anew and filled up while it `has_time`."""
        self._engine.search_from(start, budget, has_time)

    def run_from_plans(self, plans: Sequence[Plan], budget: Budget, has_time: Callable[[], bool]) -> None:
        """From the one that does best here, of some plans for variants of the day, once it is booked anew."""
        booker = Booker(self._day, self._settings, self._scenarios, self._protection)
        start = min((booker._booked_anew(plan.routes) for plan in plans), key=lambda it: it.rank())
        groups = chargers_by_station(self._day, self._engine.leader.problem)
        pooled = {charger.id: station for station, group in enumerate(groups) for charger in group}
        for route in range(start.contents.routes):  # a booker keeps identical chargers apart
            for session in range(start.routes[route].sessions):
                charger = booker._groups[start.sessions.station[route, session]][0]
                start.sessions.station[route, session] = pooled[charger.id]
        self._engine.search_from(start, budget, has_time)


@dataclass(frozen=True)
class Proposal:
    """Routes whose bookings keep within the plugs."""

    routes: tuple[Route, ...]
    prices: tuple[float, ...]  # what the search takes each route's worst cost to be
    unserved: tuple[Unserved, ...]


class SearchMaster(DaySearch):
    """The master problem of column-and-constraint generation.

    Hopeful, it leaves the paid waiting of a route to a departure chosen with hindsight.
    """

    def __init__(
        self, day: Day, settings: Settings, budget: Budget, report: Callable[[Progress], None]
    ) -> None:
        super().__init__(day, settings, None, budget, self._report_on_whole)
        self._budget, self._report = budget, report
        self._keys: dict[tuple[str, ...], int] = {}  # of the routes proposed
        self._cuts: dict[int, float] = {}
        self._has_new_cuts, self._reported_at = True, time.monotonic()
        self._iterations = 0  # per thread, in earlier rounds

    def static_plan(self, until: float) -> Proposal:
        """Call first: search among static routes, until this share of the budget is spent."""
        self.run(self._budget.part(until, 0), first_plan_within=self._budget)
        return self._end_round(until)

    def improve(self, until: float) -> Proposal:
        """Search on from the last proposal, hopeful about what no scenario has disproved.

        The routes learnt about are priced again first, even when that share is spent already.
        """
        if self._has_new_cuts:
            self._add_cuts()
        if until > self.share_spent():
            self._engine.refine(self._budget.part(until, self._iterations))
        return self._end_round(until)

    def learn(self, route: Route, worst_cost: float) -> None:
        """A scenario makes a route of the last proposal cost this much; infinity if it breaks the route."""
        key = self._keys[_identity(route)]
        if key in self._cuts or len(self._cuts) < CUT_SLOTS // 2:
            self._cuts[key], self._has_new_cuts = max(worst_cost, self._cuts.get(key, -inf)), True

    def share_spent(self) -> float:
        """Of the whole budget; 1 once Stop is pressed."""
        budget = self._budget
        if budget.is_stopped or budget.iterations == 0:
            return 1.0
        if budget.iterations is None:
            return min(1.0, (time.monotonic() - budget.started) / budget.seconds)
        return min(1.0, (self._iterations + self.iterations) / budget.iterations)

    def seconds_left(self) -> float:
        """Infinite under an iteration limit, where nothing may depend on the clock."""
        # The subproblem keeps asking, which is the moment to report progress and so to hear of Stop.
        if time.monotonic() > self._reported_at + REPORT_EVERY_S:
            self._report_on_whole(self._engine.progress(self._budget))
        return self._budget.seconds_left()

    def _report_on_whole(self, progress: Progress) -> None:
        self._reported_at = time.monotonic()
        earlier = self._iterations * len(self._engine.searches)
        self._report(
            replace(progress, share_done=self.share_spent(), iterations=earlier + progress.iterations)
        )

    def _add_cuts(self) -> None:
        leader, cuts = self._engine.leader, self._engine.leader.cuts
        for key, cost in self._cuts.items():
            slot = key % CUT_SLOTS
            while int(cuts[slot].key) not in (0, key):
                slot = (slot + 1) % CUT_SLOTS
            cuts.key[slot], cuts.fails[slot], cuts.least_cost[slot] = key, cost == inf, cost
        for search in self._engine.searches:
            search.cuts[:], search.price_cache.key[:], search.run.adapts = cuts[:], 0, True
        leader.run.last_rebooked, self._has_new_cuts = 0, False
        perform(leader, RESUME_BEST, 1)
        perform(leader, REPRICE, len(leader.fleet.routes) + 1)
        for search in self._engine.searches:
            search.best.copy_from(leader.best)

    def _end_round(self, until: float) -> Proposal:
        if self._budget.iterations is None:
            self._iterations += self.iterations
        else:
            self._iterations = max(self._iterations, round(min(until, 1) * self._budget.iterations))
        for search in self._engine.searches:
            search.run.iterations = 0
        best, routes, prices = self._engine.leader.best, self.best.routes(), []
        for place, route in zip(route_order(best), routes, strict=True):
            saved = best.routes[place]
            self._keys[_identity(route)] = (int(saved.key) + int(saved.kind)) % 2**64
            prices.append(float(saved.cost))
        return Proposal(tuple(routes), tuple(prices), tuple(self.best.unserved()))


def _identity(route: Route) -> tuple[str, ...]:
    return route.vehicle, *(stop.id for stop in route.stops)
