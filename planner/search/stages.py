"""The stages of a search: what each does, how hot it is, and which share of the budget it gets."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from planner.model.method import Method
from planner.search.budget import Budget
from planner.search.core.problem import prices_slowly
from planner.search.core.state import Search
from planner.search.core.tasks import ANNEAL, DROP_TRUCKS, RESCHEDULE_YARD, SERVE_ALL

# Where each stage ends at the latest, as shares of the budget, and how long a probe lasts.
SERVE_ALL_BY, DROP_TRUCKS_BY, PROBES_BY, PROBE = 0.3, 0.2, 0.1, 0.02
ASSEMBLING = 0.08
RESCHEDULING, EXPLAINING = 0.04, 0.06  # kept back for managed yards, and for finding why orders are out
# Efforts, in iterations per order.
ASSEMBLY_EFFORT = 250  # the least whose routes are worth recombining
FULL_EFFORT = 2500  # with less, the last anneal starts cooler
BOOKED_EFFORT = 5000  # with as much, nothing is gained by deferring the bookings
SLOW_BOOKING = 0.2  # the share of the work from which they are deferred
BOOKING_MARKUP = 0.025  # of the running cost: if they keep adding more, they no longer are
# Temperatures, in units of `typical_leg_cost`.
WARM, MILD, COOL, COLD = 2.0, 0.5, 0.2, 0.02
RECORD_GAP = 0.02  # of the running cost, that record-to-record travel starts with; de Goede's table 4.6
PREMIUM = 0.4  # on skip costs, at the start of an anneal that is to find its own routes


@dataclass(frozen=True)
class Stage:
    """Runs from where the last one ended. All threads finish it before any starts the next."""

    task: int
    until: float  # a share of the budget
    hot: float  # the temperature at its start
    cold: float
    from_best: bool = False  # start from the best plan of all threads
    by_record: bool = False
    premium: float = 0.0  # on skip costs, at its start
    assembles: bool = False  # one thread first assembles the routes of all
    defers_booking: bool = False  # see `core.deferred_booking`


@dataclass(frozen=True)
class _Anneals:
    """Hot anneals, each of which finds its own routes, and then a last one from the best plan of all."""

    effort: int = FULL_EFFORT  # for each hot one
    fewest: int = 1  # that are worth having
    most: int = 6
    usual_orders: float = 200  # with more, each takes more effort to settle, and one long anneal does better
    until: float = 0.65  # a share of the budget
    hot: float = 5.0
    cold: float = COOL
    last: float = WARM  # the temperature at which the last one starts after them
    only: float = WARM  # and without them

    def count(self, effort: float, orders: int) -> int:
        count = min(int(effort / self.effort / max(1, orders / self.usual_orders) ** 2), self.most)
        return count if count >= self.fewest else 0


_USUAL = _Anneals()
# Relocated strings leave a local optimum with less heat.
_BY_THRESHOLD = _Anneals(hot=1.5, last=1.0, only=1.0)
# Which trips share a truck is settled early and by luck, so the best of many short anneals beats a long one.
_WITH_TRIPS = _Anneals(
    effort=700, fewest=2, most=10, usual_orders=inf, until=0.78, hot=1.2, cold=0.06, last=0.4, only=0.8
)


def stages_after_build(
    search: Search, budget: Budget, method: Method, has_remote: bool = False
) -> Iterator[Stage]:
    """Each is chosen when the last one has ended, by how `search` fared."""
    facts, by_record = search.problem.facts, method.acceptance == "record"
    yield Stage(SERVE_ALL, SERVE_ALL_BY, MILD, MILD)
    if _trucks_are_dear(search):
        yield Stage(DROP_TRUCKS, DROP_TRUCKS_BY, MILD, MILD, from_best=True)
    effort = yield from _probe(search, budget, defers_booking=False)
    if defers := effort < BOOKED_EFFORT and not by_record and _books_slowly(search):
        effort = max(effort, (yield from _probe(search, budget, defers)))
    anneals = _BY_THRESHOLD if facts.by_threshold else _WITH_TRIPS if facts.has_trips else _USUAL
    start = budget.share_spent(search.run.iterations)
    count = anneals.count(effort, len(search.build_order)) if start < anneals.until and not by_record else 0
    for number in range(1, count + 1):
        until = start + (anneals.until - start) * number / count
        yield Stage(ANNEAL, until, anneals.hot, anneals.cold, premium=PREMIUM, defers_booking=defers)
    end = 1.0 - EXPLAINING * (budget.iterations is None and required_out(search) > 0)
    hot = COLD + (anneals.last if count else anneals.only) * min(effort / FULL_EFFORT, 1) ** 0.5
    last = Stage(
        ANNEAL, end, hot, COLD, from_best=True, premium=0.0 if count else PREMIUM, defers_booking=defers
    )
    assembles = has_remote or (effort >= ASSEMBLY_EFFORT if method.assembly is None else method.assembly)
    yield from _last_stages(search, method, last, assembles)


def stages_to_refine(search: Search, method: Method) -> Iterator[Stage]:
    yield Stage(SERVE_ALL, SERVE_ALL_BY, MILD, MILD, from_best=True)
    yield from _last_stages(search, method, Stage(ANNEAL, 1.0, WARM, COLD, from_best=True), assembles=False)


def _probe(search: Search, budget: Budget, defers_booking: bool) -> Generator[Stage, None, float]:
    """A short, cool anneal. Returns the effort that the whole budget holds at its pace.

    Where pricing is slow, moves in a first plan take many times as long as later ones, so it is repeated.
    """
    run = search.run
    is_slow = budget.iterations is None and prices_slowly.py_func(search.problem)  # type: ignore[attr-defined]
    while True:
        until, before = min(budget.share_spent(run.iterations) + PROBE, 1.0), run.iterations
        run.work = run.booking_work = 0.0
        yield Stage(ANNEAL, until, COOL, COLD, from_best=True, defers_booking=defers_booking)
        effort = float(run.iterations - before) / PROBE / len(search.build_order)
        if not is_slow or effort >= FULL_EFFORT or budget.share_spent(run.iterations) > PROBES_BY:
            return effort


def _books_slowly(search: Search) -> bool:
    """Never while orders are out, or under the threshold policy: only bookings tell what fits then."""
    run, facts = search.run, search.problem.facts
    if facts.by_threshold or not search.orders.fails_alone[search.out[: run.out]].all():
        return False
    may_gain = facts.has_sources or prices_slowly.py_func(search.problem)  # type: ignore[attr-defined]
    return bool(may_gain and facts.plugs_are_limited and run.booking_work > SLOW_BOOKING * run.work)


def _last_stages(search: Search, method: Method, anneal: Stage, assembles: bool) -> Iterator[Stage]:
    """They take their time from the last `anneal`."""
    reschedules = search.problem.facts.yards_are_managed
    until = anneal.until - reschedules * RESCHEDULING
    if method.acceptance == "record":
        yield Stage(
            ANNEAL,
            until - assembles * ASSEMBLING,
            RECORD_GAP * _legs(search),
            COLD,
            from_best=True,
            by_record=True,
        )
    else:
        yield replace(anneal, until=until - assembles * ASSEMBLING)
    if assembles:
        yield Stage(ANNEAL, until, COOL, COLD, from_best=True, assembles=True)
    if reschedules:
        yield Stage(RESCHEDULE_YARD, anneal.until, COLD, COLD, from_best=True)


def required_out(search: Search) -> int:
    """The required orders that the best plan leaves out."""
    return int(search.problem.facts.required - search.best.contents.required)


def _legs(search: Search) -> int:
    return max(1, int(search.best.contents.customers + search.best.contents.routes))


def _running_cost(search: Search) -> float:
    """Of the best plan, without what no choice of legs changes: trucks, time at customers and skip costs."""
    problem, best = search.problem, search.best
    routes = best.routes[: best.contents.routes]
    kinds = problem.kinds[routes.kind]
    sites = problem.sites[best.sites(problem)]
    calls_min = sites.call.span - sites.shares_address * sites.wait_min
    calls = np.repeat(kinds.cost_per_min, routes.length) @ calls_min
    return max(0.0, float(best.contents.cost - best.skipped_cost(problem) - kinds.cost_fixed.sum() - calls))


def _trucks_are_dear(search: Search) -> bool:
    kinds = search.best.routes.kind[: search.best.contents.routes]
    return bool(search.problem.kinds.cost_fixed[kinds].sum() > _running_cost(search) / 2)


def typical_leg_cost(search: Search) -> float:
    """The scale of all temperatures, so that one schedule fits any currency and any size of region."""
    return _running_cost(search) / _legs(search) or 1.0


def tolerated_markup(search: Search, leg_cost: float) -> float:
    """The most that booking a whole plan may add to its cost, for bookings to stay deferred."""
    return BOOKING_MARKUP * leg_cost * _legs(search)
