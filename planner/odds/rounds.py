"""The search for a plan to odds: a first plan with the full margin, then rounds with less.

The first plan cannot fail, so there is a safe answer whenever the search is stopped. Each round goes on from
the last with the margin of another rung. If its routes cannot be given the odds, the riskiest are broken up,
and their orders are planned again with the full margin, beside the rest.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from planner.model import Customer, Progress, Route
from planner.model.method import Method
from planner.odds.balancing import SAFEST, Balance, Balancer, Rung
from planner.search.host.budget import Budget, OutOfTimeError
from planner.search.host.easing import ease
from planner.search.host.engine import Engine, Guests
from planner.search.host.instructions import numbered_routes
from planner.search.host.problems import problem_of
from planner.search.host.seating import seat_stragglers
from planner.search.host.stages import stages_after_build, stages_to_refine
from planner.search.shelf import Shelf
from planner.search.state import Search
from planner.uncertainty import Protection
from planner.uncertainty.margins import RUNGS, USUAL_RUNG

MOST_ROUNDS = 6
ITERATIONS_PER_ORDER = 30  # that make one more round worth its while
# What a round takes besides searching, and the share of a time limit that this may come to.
ROUND_S, ROUND_S_PER_ORDER, PACKINGS_PER_ROUND, OVERHEADS = 0.05, 0.004, 6, 0.35
FIRST_WEIGHT, REPAIRING = 2.0, 0.25  # the first search against a round, and a repair's part of its round
KEPT_RISK = 0.9  # of what is allowed, on the routes that a repair keeps
LAST_STEPS, LAST_STEPS_WHILE_OUT = 0.08, 0.2  # of a time limit, for what follows the rounds


class Rounds:
    def __init__(self, balancer: Balancer, budget: Budget, report: Callable[[Progress], None]) -> None:
        self._balancer, self._budget, self._report = balancer, budget, report
        self._day, self._settings = balancer.day, balancer.settings
        self._problem = problem_of(
            self._day, self._settings, balancer.scenarios, budget.require_time, self._protection(SAFEST)
        )
        self._rounds = self._affordable_rounds(packing_s=time.monotonic() - budget.started)
        self._iterations = 0  # per thread
        self._rungs: dict[tuple[str, tuple[str, ...]], Rung] = {}  # of the routes that a repair keeps
        self.progress = Progress("searching", unserved=len(self._day.customers))
        self.found: list[Balance] = []  # the plans that reach the odds, the best first
        self.first_budget = self._part(
            (1 - OVERHEADS * bool(self._rounds)) / (1 + self._rounds / FIRST_WEIGHT)
        )

    def run(self, guests: Guests | None) -> Search:
        """Returns the first search, which knows why orders do not fit with the full margin."""
        engine = self._engine(SAFEST, guests)
        engine.search(self.first_budget, first_plan_within=self._budget)
        first = search = self._end(engine)
        self._weigh(search, SAFEST)
        rung = USUAL_RUNG
        try:
            for left in range(self._rounds, 0, -1) if engine.is_built else ():
                search, reached = self._round(search, Rung(rung, rung - 1), 1 / left)
                rung = min(rung + 1, len(RUNGS) - 1) if reached else max(rung - 1, 1)
        except OutOfTimeError:
            pass
        return first

    def _round(self, last: Search, rung: Rung, share: float) -> tuple[Search, bool]:
        """Also whether the odds were reached without a repair."""
        engine, part = self._engine(rung), self._part(share * (1 - REPAIRING))
        engine.take_up(last.best, self._has_time)
        engine.run(stages_after_build(engine.leader, part, engine.method), part)
        self._rungs.clear()
        balance, places = self._weigh(search := self._end(engine), rung)
        if self._balancer.holds(balance):
            return search, True
        risky = self._balancer.riskiest(balance, KEPT_RISK)
        self._rungs = {(it.tour.vehicle, it.tour.orders): rung for it in balance.choices}
        engine, part = self._engine(SAFEST), self._part(share * REPAIRING)
        _take_off(search.best, {places[index] for index in risky})
        engine.take_up(search.best, self._has_time)
        engine.run(stages_to_refine(engine.leader, engine.method), part)
        self._weigh(search := self._end(engine), SAFEST)
        return search, False

    def _weigh(self, search: Search, rung: Rung) -> tuple[Balance, list[int]]:
        """With each route's place on the search's shelf."""
        balancer, protection = self._balancer, self._protection(rung)
        ease(self._day, search, protection, self._budget)
        numbered = numbered_routes(self._day, search, protection)
        trucks = defaultdict[str, Iterator[int]](lambda: count(1))
        routes = [route.model_copy(update={"truck": next(trucks[route.vehicle])}) for _, route in numbered]
        rungs = [self._rungs.get(self._identity(route), rung) for route in routes]
        balance = balancer.secured(balancer.weighed(routes, rungs), self._has_time)
        if balancer.holds(balance):
            self.found = sorted([*self.found, balance], key=lambda it: it.rank)
        return balance, [place for place, _ in numbered]

    def _identity(self, route: Route) -> tuple[str, tuple[str, ...]]:
        sites = self._balancer.known.sites
        return route.vehicle, tuple(it.id for it in route.stops if isinstance(sites[it.id], Customer))

    def _protection(self, rung: Rung) -> Protection:
        return Protection.within(self._balancer.margin(rung))

    def _engine(self, rung: Rung, guests: Guests | None = None) -> Engine:
        settings, problem = self._settings, self._problem
        if rung != SAFEST:
            scenarios, checkpoint = self._balancer.scenarios, self._budget.require_time
            problem = problem_of(self._day, settings, scenarios, checkpoint, self._protection(rung))
        threads, seed = range(settings.threads or 1), (settings.seed + len(self.found)) % 2**32
        return Engine(problem, seed, threads, self._report_on_whole, Method.of(settings), guests)

    def _end(self, engine: Engine) -> Search:
        self._iterations += int(engine.leader.run.iterations)
        seat_stragglers(engine.leader, lambda: self._budget.seconds_left() > 0)
        return engine.leader

    def _has_time(self) -> bool:
        return self._budget.seconds_left() > self._kept_back_s and not self._budget.is_stopped

    def _affordable_rounds(self, packing_s: float) -> int:
        orders, budget = len(self._day.customers), self._budget
        if not orders or not self._balancer.allowed:
            return 0
        if budget.iterations is not None:
            return min(MOST_ROUNDS, 1 + budget.iterations // (ITERATIONS_PER_ORDER * orders))
        round_s = ROUND_S + ROUND_S_PER_ORDER * orders + PACKINGS_PER_ROUND * packing_s
        return min(MOST_ROUNDS, int(OVERHEADS * budget.seconds / round_s))

    @property
    def _kept_back_s(self) -> float:
        if self._budget.iterations is not None:
            return 0.0
        is_out = self.found and len(self.found[0].served) < len(self._day.customers)
        return (LAST_STEPS_WHILE_OUT if is_out else LAST_STEPS) * self._budget.seconds

    def _part(self, share: float) -> Budget:
        """This share of what is left for searching. Once there is a plan, it raises if nothing is."""
        whole = self._budget
        if self.found and not self._has_time():
            raise OutOfTimeError
        if whole.iterations is not None:
            left = whole.iterations - self._iterations
            return Budget(iterations=max(0, round(share * left)), whole=whole)
        left_s = (whole.seconds_left() - self._kept_back_s) * (1 - OVERHEADS if self.found else 1)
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
            (less, cost), routes = self.found[0].rank, len(self.found[0].choices)
            unserved = len(self._day.customers) + less
            progress = replace(progress, cost=cost, routes=routes, unserved=unserved, current_cost=None)
        self.progress = progress
        self._report(progress)


def _take_off(shelf: Shelf, places: Collection[int]) -> None:
    contents = shelf.contents
    stays = np.array([place not in places for place in range(contents.routes)], dtype=bool)
    routes, sessions = shelf.routes[: contents.routes], shelf.sessions[: contents.routes]
    customers = shelf.customers[: contents.customers][np.repeat(stays, routes.length)]
    contents.routes, contents.customers = int(stays.sum()), len(customers)
    shelf.routes[: contents.routes], shelf.sessions[: contents.routes] = routes[stays], sessions[stays]
    shelf.customers[: len(customers)] = customers
    contents.cost = float(shelf.routes.cost[: contents.routes].sum())
