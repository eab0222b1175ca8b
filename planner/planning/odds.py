"""Planning to odds: the cheapest plan that holds on a given share of drawn days.

The first plan has the full margin and cannot fail, so there is a safe answer whenever the search is stopped.
Each round goes on from the last with a smaller margin. If its routes cannot be given the odds, the riskiest
are broken up, and the next round plans their orders again with a margin in between. Then the routes of all
rounds are recombined. Last, what reaches the odds on the trial days is confirmed on fresh ones.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from math import ceil, inf, sqrt

import numpy as np

from planner.evaluate import finish
from planner.model import Plan, Progress, Unserved
from planner.model.policy import with_full_margin
from planner.planning.fitting import with_what_fits, with_what_pays
from planner.planning.insertion import in_order, left_out
from planner.planning.provisional import ProvisionalPlans
from planner.planning.recombining import priced_with_risk, recombined
from planner.planning.risk_allocation import (
    BAREST,
    SAFEST,
    Allocation,
    MarginLevel,
    RiskAllocator,
)
from planner.risk.reach import Diagnosis
from planner.risk.sets import USUAL_LEVEL, Protection
from planner.risk.simulation.odds import samples_for, with_odds
from planner.search import Budget, Cluster, ColumnPool, DaySearch, OutOfTimeError, Snapshot, Solution

MOST_ROUNDS, ITERATIONS_PER_ORDER = 8, 200  # the second is what makes one more round worth its while
THINNEST_LEVEL, FINEST_STEP = 5, 0.25
# A first guess at what a round takes besides searching, and the least that it then searches, against that.
WEIGHING_S, WEIGHING_S_PER_ORDER, PACKINGS_PER_ROUND, LEAST_SEARCH = 0.05, 0.0015, 5, 0.6
LONGEST_PAUSE_S = (
    0.2  # of the garbage collector, which can make one packing seem many times slower than it is
)
# The searching of the first plan and of the first round, against that of a later round.
FIRST_WEIGHT, MAIN_WEIGHT = 0.5, 3.0
FIRST_WEIGHT_WITH_CLUSTER = 8.0  # whose searches join only the first search
KEPT_RISK = 0.5  # of what is allowed, on the routes that outlast a round that failed
RECOMBINING = 0.15  # of a time limit
LAST_STEPS, LAST_STEPS_WHILE_OUT = 0.07, 0.25  # of a time limit, for what follows the rounds
# Recombining and polishing gain more than a further round, so under a short limit they get a larger share.
CLOSING_S_PER_ORDER, MOST_CLOSING = 0.0035, 0.2  # for each of the two
FOR_REMEDIES = 0.08  # of a time limit, while orders are out
SECOND_TRIES, PACKINGS_PER_STEP = 2, 3
CROWDED_OUT = Diagnosis(
    "room", "It could be served on its own, but not beside the other orders.", "Add a truck."
)


def plan_to_odds(
    allocator: RiskAllocator,
    budget: Budget,
    report: Callable[[Progress], None],
    cluster: Cluster | None,
    starts: Sequence[Plan] = (),
    provisional: ProvisionalPlans | None = None,
) -> Plan:
    """Raises `OutOfTimeError` if the search cannot even start."""
    day, rounds = (
        allocator.day,
        _Rounds(allocator, budget, report, provisional, has_cluster=cluster is not None),
    )
    if cluster:
        settings = with_full_margin(allocator.settings)
        cluster.start(day, settings, allocator.scenarios, rounds.first_budget)
    reasons = {it.id: it for it in rounds.run(cluster, starts)}
    best = rounds.found[0]

    def out(allocation: Allocation) -> list[Unserved]:
        served = allocation.served
        return [
            reasons.get(order.id) or left_out(order.id, CROWDED_OUT)
            for order in day.customers
            if order.id not in served
        ]

    kept_back_s = FOR_REMEDIES * budget.seconds if best.unserved and budget.iterations is None else 0.0
    kept_back_s += PACKINGS_PER_STEP * rounds.packing_s  # which cannot be cut short

    def has_time() -> bool:
        report(rounds.progress)
        return not budget.is_stopped and budget.seconds_left() > kept_back_s

    def written(allocation: Allocation) -> Plan:
        routes = in_order(day, allocator.with_slack(allocation))
        return finish(day, routes, out(allocation), allocator.settings, allocator.scenarios)

    optional = day.skip_costs
    wanted = [it.id for it in out(best) if it.cause != "untried" and it.id not in optional]
    best = allocator.polished(with_what_fits(allocator, best, wanted, has_time), has_time)
    best = with_what_pays(allocator, best, has_time)
    for allocation in sorted([best, *rounds.found], key=lambda it: it.rank):
        plan = confirmed(allocator, allocation, written)
        if reaches(plan):
            break
    return plan


def confirmed(
    allocator: RiskAllocator,
    allocation: Allocation,
    written: Callable[[Allocation], Plan],
    fixed: Collection[int] = (),
) -> Plan:
    """With its odds. Where fresh days show that the trial days flattered it, its margins are raised."""
    plan = with_odds(allocator.day, written(allocation))
    aim = odds_to_aim_at(allocator)
    for _ in range(SECOND_TRIES):
        if plan.odds is None or plan.odds >= aim:
            break
        short = ceil((aim - plan.odds) * allocator.days.count)
        allocation = allocator.weighed(allocation.routes, [choice.level for choice in allocation.choices])
        allocator.allowed = max(0, min(allocator.allowed, allocation.failed - 2 * short))
        safer = allocator.secured(allocation, lambda: True, fixed)
        if safer.failed == allocation.failed:
            break
        allocation, plan = safer, with_odds(allocator.day, written(safer))
    return plan


def odds_to_aim_at(allocator: RiskAllocator) -> float:
    """A standard error to spare, so that another draw of days agrees."""
    odds, samples = allocator.odds, samples_for(allocator.day, allocator.settings)
    return odds + sqrt(odds * (1 - odds) / samples)


def reaches(plan: Plan) -> bool:
    wanted = plan.settings.wanted_odds if plan.settings else None
    return plan.odds is None or wanted is None or plan.odds >= wanted


class _Rounds:
    def __init__(
        self,
        allocator: RiskAllocator,
        budget: Budget,
        report: Callable[[Progress], None],
        provisional: ProvisionalPlans | None,
        has_cluster: bool,
    ) -> None:
        self._allocator, self._budget, self._report = allocator, budget, report
        self._day, self._settings, self._provisional = allocator.day, allocator.settings, provisional
        self.found: list[Allocation] = []  # the plans that reach the odds, the best first
        self._first = self._search(SAFEST)
        self.packing_s, orders = time.monotonic() - budget.started, len(self._day.customers)
        if budget.iterations is None and self.packing_s < LONGEST_PAUSE_S:
            began = time.monotonic()
            allocator.booker(SAFEST)  # which is needed later, and packs as much
            self.packing_s = min(self.packing_s, time.monotonic() - began)
        self._weighing_s = WEIGHING_S + WEIGHING_S_PER_ORDER * orders + PACKINGS_PER_ROUND * self.packing_s
        self._iterations = 0  # per thread
        self._pool, self._pooled_levels = ColumnPool(self._day), list[MarginLevel]()
        self._recombines = allocator.scenarios is None and self._settings.assembly is not False
        self.progress = self._earlier = Progress("searching", unserved=self._day.required_count)
        self._has_rounds = True  # until it is known that none fits
        weight = FIRST_WEIGHT_WITH_CLUSTER if has_cluster else FIRST_WEIGHT
        rounds = 0
        if orders and allocator.allowed:  # one round gains so much that it may search for less than the least
            rounds = self._affordable(MOST_ROUNDS, weight + MAIN_WEIGHT - 1) or self._affordable(1, weight)
        self._has_rounds = rounds > 0
        self.first_budget = self._part(weight / (weight + MAIN_WEIGHT + rounds - 1) if rounds else 1, rounds)
        self._most_rounds = MOST_ROUNDS if rounds and budget.iterations is None else rounds
        self._recombines &= self._most_rounds > 1
        self._is_hurried = bool(orders and allocator.allowed)  # until the margins are as thin as they get

    def run(self, cluster: Cluster | None, starts: Sequence[Plan]) -> list[Unserved]:
        """Returns why orders do not fit with the full margin.

        With `starts`, the first round goes on from the best of those. If there is no time for a round, the
        first search does.
        """
        if starts and not self._most_rounds and self._day.customers:
            self._first.run_from_plans(starts, self.first_budget, lambda: self._budget.seconds_left() > 0)
        else:
            self._first.run(self.first_budget, self._budget, cluster)
        self._weigh(first := self._end(self._first), SAFEST)
        unserved, last, has_tried_all = first.unserved(), first.snapshot, self._first.has_tried_all
        if self.found:
            del first, self._first  # each search holds the legs between all sites, with its own margin
        level, reached, failed, weight = float(USUAL_LEVEL), 0.0, inf, MAIN_WEIGHT
        with suppress(OutOfTimeError):
            for most in range(self._most_rounds if has_tried_all else 0, 0, -1):
                left = max(self._affordable(most, weight - 1), most == self._most_rounds)
                if not (left and self._has_time()):
                    break
                part, weight = self._part(weight / (weight + left - 1), left), 1.0
                last, holds = self._round(last, MarginLevel(level, max(level - 1, level / 2)), part, starts)
                starts = ()
                if level >= THINNEST_LEVEL or most == 1 or (not holds and self._has_time()):
                    self._is_hurried, self.progress = False, replace(self.progress, is_hurried=False)
                reached, failed = (level, failed) if holds else (min(reached, level - FINEST_STEP), level)
                level = max(FINEST_STEP, min(reached + 1, (reached + failed) / 2, THINNEST_LEVEL))
                failed = failed if failed - reached > FINEST_STEP else inf  # other routes may fare better
        if self._pool and self.found:
            pool, levels, seconds_left = self._pool, self._pooled_levels, self._seconds_to_recombine
            self.found.insert(0, recombined(self._allocator, self.found[0], pool, levels, seconds_left))
        return unserved

    def _seconds_to_recombine(self) -> float:
        self._report(self.progress)
        return 0.0 if self._budget.is_stopped else self._budget.seconds_left() - self._kept_back_s

    def _round(
        self, last: Snapshot, level: MarginLevel, part: Budget, starts: Sequence[Plan]
    ) -> tuple[Snapshot, bool]:
        """Also whether the odds were reached."""
        allocator, search = self._allocator, self._search(level)
        if starts:
            search.run_from_plans(starts, part, self._has_time)
        else:
            search.run_from(last, part, self._has_time)
        allocation = self._weigh(solution := self._end(search), level)
        self._weighing_s = max(WEIGHING_S, time.monotonic() - part.started - part.seconds)
        if self._recombines and allocation.is_drivable and allocation.choices:
            self._pool.add(known := priced_with_risk(allocator, allocation))
            self._pooled_levels += [choice.level or level for choice in allocation.choices]
            self._pool.add_others(search, known, allocator.booker(BAREST))
            self._pooled_levels += [level] * (len(self._pool) - len(self._pooled_levels))
        if not allocator.holds(allocation):
            solution.drop_routes(allocator.riskiest(allocation, KEPT_RISK))
        return solution.snapshot, allocator.holds(allocation)

    def _weigh(self, solution: Solution, level: MarginLevel) -> Allocation:
        """Its routes in the same order, with the margins that bring them nearest to the odds."""
        solution.rebook_for_expected_day(self._budget)
        allocator, trucks = self._allocator, defaultdict[str, Iterator[int]](lambda: count(1))
        routes = [it.model_copy(update={"truck": next(trucks[it.vehicle])}) for it in solution.routes()]
        allocation = allocator.secured(allocator.weighed(routes, [level] * len(routes)), self._has_time)
        if allocator.holds(settled := allocator.settled(allocation, self._has_time)):
            self.found = sorted([*self.found, settled], key=lambda it: it.rank)
        return allocation

    def _search(self, level: MarginLevel) -> DaySearch:
        settings = self._settings.model_copy(update={"seed": (self._settings.seed + len(self.found)) % 2**32})
        scenarios, protection = self._allocator.scenarios, Protection.within(self._allocator.margin(level))
        return DaySearch(self._day, settings, scenarios, self._budget, self._report_on_whole, protection)

    def _end(self, search: DaySearch) -> Solution:
        self._earlier = self.progress
        self._iterations += search.iterations
        search.end()
        search.best.insert_unserved(lambda: self._budget.seconds_left() > 0)
        return search.best

    def _has_time(self) -> bool:
        return self._budget.seconds_left() > self._kept_back_s and not self._budget.is_stopped

    def _seconds_for_rounds(self) -> float:
        recombining_s = self._closing_s(RECOMBINING) if self._recombines else 0.0
        return self._budget.seconds_left() - self._kept_back_s - recombining_s

    def _affordable(self, most: int, reserved: float = 0.0) -> int:
        """How many of so many rounds there is room for, beside the searching of `reserved` rounds."""
        budget = self._budget
        if budget.iterations is not None:
            worthwhile = 1 + budget.iterations // (ITERATIONS_PER_ORDER * max(1, len(self._day.customers)))
            return min(most, worthwhile)
        left = self._seconds_for_rounds() / self._weighing_s - reserved * LEAST_SEARCH
        return int(np.clip(left / (1 + LEAST_SEARCH), 0, most))

    @property
    def _kept_back_s(self) -> float:
        if self._budget.iterations is not None:
            return 0.0
        is_out = self.found and self.found[0].unserved
        return self._closing_s(LAST_STEPS_WHILE_OUT if is_out else LAST_STEPS)

    def _closing_s(self, share: float) -> float:
        seconds, wanted_s = self._budget.seconds, CLOSING_S_PER_ORDER * len(self._day.customers)
        return max(share * seconds, min(wanted_s, MOST_CLOSING * seconds) if self._has_rounds else 0.0)

    def _part(self, share: float, rounds_left: int) -> Budget:
        """This share of what is left for searching, once so many rounds have been weighed."""
        whole = self._budget
        if whole.iterations is not None:
            left = whole.iterations - self._iterations
            return Budget(iterations=max(0, round(share * left)), whole=whole)
        left_s = whole.seconds_left() - self._kept_back_s
        if rounds_left:
            left_s = self._seconds_for_rounds() - rounds_left * self._weighing_s
        return Budget(max(1e-9, share * left_s), whole=whole)

    def _report_on_whole(self, progress: Progress) -> None:
        budget, threads = self._budget, self._settings.threads or 1
        iterations = threads * self._iterations + progress.iterations
        if budget.iterations is None:
            share = (time.monotonic() - budget.started) / budget.seconds
        else:
            share = iterations / threads / max(1, budget.iterations)
        progress = replace(progress, share_done=min(1.0, share), iterations=iterations)
        if self.found:  # the search's own cost is that of a bad day
            (unserved, cost), routes = self.found[0].rank, len(self.found[0].choices)
            progress = replace(progress, cost=cost, routes=routes, unserved=unserved, current_cost=None)
        self.progress = replace(progress.with_operators_of(self._earlier), is_hurried=self._is_hurried)
        if self._provisional:  # a round's own routes may miss the odds, and then Stop would not keep them
            self._provisional.offer_routes(
                lambda: self.found[0].routes if self.found else self._first.so_far()
            )
        self._report(self.progress)
