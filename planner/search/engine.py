"""Running the compiled search on several threads, which share their best plan between its `stages`."""

import threading
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import partial
from math import ceil, inf

import numpy as np

from planner.model import Day, Progress, Travel
from planner.model.method import REMOVALS, REPAIRS, USUAL, Method
from planner.model.progress import OperatorRecord
from planner.runtime.code_cache import OnCompile, announcing, is_loaded
from planner.search.budget import Budget
from planner.search.core.operator_selection import Operator
from planner.search.core.plug_calendar import ChargingSession
from planner.search.core.problem import NOBODY, Problem
from planner.search.core.routes import LinkedRoute, Snapshot, new_snapshot
from planner.search.core.state import Search, new_search
from planner.search.core.structs import StructArray
from planner.search.core.tasks import (
    ANNEAL,
    BUILD,
    DEFER_BOOKING,
    END_DEFERRAL,
    LEAVE_EARLY,
    MERGE_SESSIONS,
    REPRICE,
    RESCHEDULE_YARD,
    RESUME_BEST,
    perform,
)
from planner.search.packing import pack
from planner.search.set_partitioning import PackedRoutes, assemble
from planner.search.stages import (
    Stage,
    required_out,
    stages_after_build,
    stages_to_refine,
    tolerated_markup,
    typical_leg_cost,
)

REPORT_EVERY_S = 0.2
SLICE_S = 0.02  # between looks at the clock
MERGING_TRIES, RESCHEDULES_PER_ROUTE = 300, 10
ALWAYS_REBOOKED = 30  # routes, even if the last stage has overrun the time that was kept for them
ASSEMBLY_BY = 0.7  # of its stage, which leaves time to anneal what it made
MOST_POOLED = 4000  # routes, that a search hands on


def load_compiled(on_compile: OnCompile) -> None:
    """If the cache does not have the code, `on_compile` follows the compiling."""
    if is_loaded(perform):
        return
    empty = Day(depots=(), customers=(), vehicles=(), travel=Travel(circuity=1, speed_kmh=1))
    search = new_search(pack(empty, charges_on_road=False), seed=0, thread=0)
    with announcing(perform, on_compile):
        perform(search, ANNEAL, 0)


@dataclass(frozen=True)
class SearchResult:
    """What a search has found, in plain arrays that can go to another thread or machine."""

    routes: PackedRoutes  # of the best plan and of the pool
    required: int  # this and the rest are of the best plan
    cost: float
    booked: StructArray[LinkedRoute]
    sessions: StructArray[ChargingSession]

    @classmethod
    def of(cls, search: Search) -> "SearchResult":
        best, routes = search.best, search.best.contents.routes
        columns = PackedRoutes.joined(
            [PackedRoutes.of_plan(best), PackedRoutes.of_pool(search.pool, MOST_POOLED)]
        )
        booked, sessions = best.routes[:routes].copy(), best.sessions[:routes].copy()
        return cls(columns, int(best.contents.required), float(best.contents.cost), booked, sessions)

    def replace_if_better(self, best: Snapshot) -> None:
        if (-self.required, self.cost) < best.rank():
            plan = self.routes.take(np.arange(len(self.booked)))
            plan.write_to(best)
            best.routes[: len(plan)], best.sessions[: len(plan)] = self.booked, self.sessions
            best.contents.required, best.contents.cost = self.required, self.cost


# What searches elsewhere have found. While it waits for them, it keeps calling its argument.
RemoteResults = Callable[[Callable[[], None]], Sequence[SearchResult]]


class Engine:
    """One search per thread. `report` is called on the calling thread, and may stop the budget."""

    def __init__(
        self,
        problem: Problem,
        seed: int,
        threads: range,
        report: Callable[[Progress], None],
        method: Method = USUAL,
    ) -> None:
        self.searches = [new_search(problem, seed, thread, method) for thread in threads]
        self.leader = self.searches[0]
        self._of_retired: tuple[list[PackedRoutes], list[PackedRoutes]] = [], []  # around the leader
        self._report, self._method = report, method
        self._copy, self._copying = new_snapshot(self.leader.fleet), threading.Lock()
        self._copy.contents.cost = inf

    @property
    def is_built(self) -> bool:
        """Whether every order has been tried once."""
        return bool(self.leader.run.built == len(self.leader.build_order))

    def retire_followers(self) -> None:
        """Frees the other threads' memory, and keeps the routes that they came across."""
        at = next(at for at, search in enumerate(self.searches) if search is self.leader)
        found = [SearchResult.of(search).routes for search in self.searches if search is not self.leader]
        self._of_retired, self.searches = (found[:at], found[at:]), [self.leader]

    def routes_found(self) -> PackedRoutes:
        before, after = self._of_retired
        return PackedRoutes.joined([*before, *(SearchResult.of(it).routes for it in self.searches), *after])

    def search(self, budget: Budget, first_plan_within: Budget, remote: RemoteResults | None = None) -> None:
        """From nothing to a tidy plan."""
        if len(self.leader.build_order) > 0:
            self._on_all_threads(partial(_build, budget=first_plan_within), budget)
            stages = stages_after_build(self.leader, budget, self._method, remote is not None)
            self._run(stages if self.is_built else (), budget, remote)

    def search_from(self, plan: Snapshot, budget: Budget, has_time: Callable[[], bool]) -> None:
        """Starts from a plan that was made under another protection, and adds the orders that it lacks.

        A route that does not hold under this one stays as it is, until a move finds a better place for its
        orders.
        """
        leader = self.leader
        leader.best.copy_from(plan)
        perform(leader, RESUME_BEST, 1)
        perform_while(leader, REPRICE, inf, has_time)
        leader.run.built = len(leader.build_order)
        served = set(plan.sites(leader.problem).tolist())
        for site in leader.build_order.tolist():
            if site not in served and has_time():
                insert_order(leader, site)
        for search in self.searches:
            search.best.copy_from(leader.best)
            search.orders[:], search.run.built = leader.orders[:], leader.run.built
            search.run.fewest_routes = _fewest_routes(search)
            search.orders.is_out[:], search.run.out = False, 0
            perform(search, RESUME_BEST, 1)
        self._run(stages_after_build(leader, budget, self._method), budget)

    def refine(self, budget: Budget) -> None:
        """For a good plan some of whose prices have changed."""
        if self.is_built and len(self.leader.build_order) > 0:
            self._run(stages_to_refine(self.leader, self._method), budget)

    def progress(self, budget: Budget) -> Progress:
        return _progress_of(self.searches, _leader(self.searches), budget)

    def best_so_far(self) -> Search:
        """To read while the threads run, whose own best plans may be half written."""
        best = new_snapshot(self.leader.fleet)
        with self._copying:
            best.copy_from(self._copy)
        return replace(self.leader, best=best)

    def _copy_if_better(self, search: Search) -> None:
        """On the search's own thread, between two slices."""
        with self._copying:
            if search.best.rank() < self._copy.rank():
                self._copy.copy_from(search.best)

    def _run(self, stages: Iterable[Stage], budget: Budget, remote: RemoteResults | None = None) -> None:
        for stage in stages:
            results = self._gather(budget, remote) if stage.assembles else ()
            for search in self.searches if stage.from_best else ():
                search.best.copy_from(self.leader.best)
            leg_cost = typical_leg_cost(self.leader)
            self._on_all_threads(partial(self._assemble_and_run, budget, stage, leg_cost, results), budget)
        leader = self.leader
        self._on_all_threads(lambda search: tidy(search, budget) if search is leader else None, budget)
        self.leader = leader

    def _gather(self, budget: Budget, remote: RemoteResults | None) -> list[SearchResult]:
        """The leader also takes up a remote search's plan, if that is better."""
        results = [SearchResult.of(search) for search in self.searches]
        for result in remote(lambda: self._report(self.progress(budget))) if remote else ():
            result.replace_if_better(self.leader.best)
            results.append(result)
        return results

    def _assemble_and_run(
        self, budget: Budget, stage: Stage, leg_cost: float, results: Sequence[SearchResult], search: Search
    ) -> None:
        if results and self._method.assembly is not False and search is self.searches[0]:
            share = budget.share_spent(search.run.iterations)
            part = budget.part(share + ASSEMBLY_BY * (stage.until - share), 0)
            routes = [result.routes for result in results]
            assemble(search, routes, lambda: 0.0 if part.is_stopped else part.seconds_left())
        _run_stage(search, budget, stage, leg_cost, self._copy_if_better)

    def _on_all_threads(self, work: Callable[[Search], None], budget: Budget) -> None:
        with ThreadPoolExecutor(len(self.searches)) as pool:
            running = [pool.submit(work, search) for search in self.searches]
            try:
                while wait(running, timeout=REPORT_EVERY_S).not_done:
                    self._report(self.progress(budget))
                self._report(self.progress(budget))
            except BaseException:
                budget.stop()
                raise
        for thread in running:
            thread.result()
        self.leader = _leader(self.searches)


def _leader(searches: list[Search]) -> Search:
    return min(searches, key=lambda search: (*search.best.rank(), -search.run.built))


def _progress_of(searches: Sequence[Search], leader: Search, budget: Budget) -> Progress:
    """Read while the threads run."""
    best, failures = leader.best.contents, required_out(leader)
    out = leader.consignments.of.orders[leader.out[: leader.run.out]].sum()
    is_built, is_comparable = leader.run.built == len(leader.build_order), out == failures
    return Progress(
        phase="searching",
        share_done=min(1.0, *(budget.share_spent(search.run.iterations) for search in searches)),
        iterations=sum(int(search.run.iterations) for search in searches),
        cost=float(best.cost) if is_built else None,
        routes=int(best.routes),
        unserved=failures,
        current_cost=float(leader.run.cost) if is_built and is_comparable else None,
        removals=_records(REMOVALS, [search.removals for search in searches]),
        repairs=_records(REPAIRS, [search.repairs for search in searches]),
    )


def _records(names: Sequence[str], wheels: Sequence[StructArray[Operator]]) -> tuple[OperatorRecord, ...]:
    counts = [
        np.sum([getattr(wheel, count) for wheel in wheels], axis=0).tolist()
        for count in OperatorRecord._fields[1:]
    ]
    return tuple(record for record in map(OperatorRecord, names, *counts) if record.uses)


def _fewest_routes(search: Search) -> int:
    """By the loads of the required orders alone."""
    problem = search.problem
    counts = ~(search.orders.fails_alone | problem.sites.is_optional)
    loads = problem.loads[counts]
    totals = (
        problem.sites.demand_kg[counts].sum(),
        *np.maximum(loads.delivered.sum(axis=0), loads.collected.sum(axis=0)),
    )
    a_trip = np.column_stack([problem.kinds.capacity_kg, problem.capacities])
    capacities = (a_trip * problem.kinds.max_trips[:, None]).max(axis=0, initial=0)
    pairs = zip(totals, capacities, strict=True)
    return max([1, *(ceil(total / capacity - 1e-9) for total, capacity in pairs if capacity > 0)])


def perform_while(search: Search, task: int, most_steps: float, has_time: Callable[[], bool]) -> None:
    """In slices of about `SLICE_S`. How they fall makes no difference to the result."""
    steps, goes_on = 1, True
    while goes_on and most_steps > 0 and has_time():
        steps, began = int(min(steps, most_steps)), time.monotonic()
        goes_on, most_steps = perform(search, task, steps), most_steps - steps
        steps = max(1, min(2 * steps, int(steps * SLICE_S / max(time.monotonic() - began, 1e-9))))


def _build(search: Search, budget: Budget) -> None:
    """The first plan, one customer at a time."""
    perform_while(search, BUILD, inf, lambda: budget.seconds_left() > 0)
    search.run.fewest_routes = _fewest_routes(search)


def _run_stage(
    search: Search, budget: Budget, stage: Stage, leg_cost: float, on_slice: Callable[[Search], None]
) -> None:
    run, first_share = search.run, budget.share_spent(search.run.iterations)
    if stage.from_best:
        perform(search, RESUME_BEST, 1)
    steps = inf if budget.iterations is None else round(stage.until * budget.iterations) - run.iterations
    run.hot, run.cold, run.by_record = leg_cost * stage.hot, leg_cost * stage.cold, stage.by_record
    run.heat, run.cooling, run.premium = 1.0, 1 / max(1, steps), stage.premium

    def has_time() -> bool:
        on_slice(search)
        share = budget.share_spent(search.run.iterations)
        if budget.iterations is not None:
            return share < 1
        if share < stage.until:
            run.heat = (stage.until - share) / (stage.until - first_share)
        return share < stage.until

    if stage.defers_booking and has_time():
        search.deferral.most_extra_cost = tolerated_markup(search, leg_cost)
        perform(search, DEFER_BOOKING, 1)
    perform_while(search, stage.task, steps, has_time)
    if run.is_unbooked:
        perform(search, END_DEFERRAL, 1)


def tidy(search: Search, budget: Budget) -> None:
    perform(search, RESUME_BEST, 1)
    half_s = budget.seconds_left() / 2 if budget.seconds_left() < inf else 0.0
    perform_while(search, MERGE_SESSIONS, MERGING_TRIES, lambda: budget.seconds_left() > half_s)
    if search.problem.facts.yards_are_managed:  # also after a search too short to have a stage for it
        tries = RESCHEDULES_PER_ROUTE * search.best.contents.routes
        perform_while(search, RESCHEDULE_YARD, tries, lambda: budget.seconds_left() > half_s)
    rebook_early(search, budget)


def rebook_early(search: Search, budget: Budget) -> None:
    """The search books departures as late as it can, which would leave the drivers no slack."""
    search.run.last_rebooked = 0
    perform(search, LEAVE_EARLY, ALWAYS_REBOOKED)
    perform_while(search, LEAVE_EARLY, inf, lambda: budget.seconds_left() > 0)


def insert_order(search: Search, site: int) -> bool:
    """Adds an order and its consignment to the resumed best plan, if a route or an idle truck has room.

    An optional order has to pay, and has to make way for a required one.
    """
    run = search.run
    built, first = int(run.built), int(search.build_order[0])
    run.built, search.build_order[0] = 0, site
    perform(search, BUILD, 1)
    run.built, search.build_order[0] = built, first
    return bool(search.fleet.visits[site].route != NOBODY)
