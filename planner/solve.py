"""From a day and settings to a plan that has passed the driving rule."""

import os
import time
from collections.abc import Callable, Sequence
from math import inf

from planner.ctrl_c import on_ctrl_c
from planner.driving import finish
from planner.model import Day, Plan, Progress, Route, Settings, Unserved
from planner.model.settings import DEFAULT_TIME_LIMIT_S
from planner.robust.certificates import certified, names_a_set
from planner.search.host.budget import Budget, OutOfTimeError
from planner.search.host.easing import as_budgets, ease
from planner.search.host.engine import run_search
from planner.search.host.instructions import best_routes
from planner.search.host.loading import load
from planner.search.host.master import SearchMaster
from planner.search.host.packing import pack
from planner.search.host.reasons import NOT_TRIED, unserved_orders
from planner.search.host.unsupported import refuse_unsupported
from planner.search.problem import Problem
from planner.search.state import Search
from planner.uncertainty import Protection

MOST_DEFAULT_THREADS = 8
FINISHING_S, FINISHING_S_PER_ORDER = 0.03, 4e-4  # kept back from the time limit, for the driving rule
CERTIFYING_S_PER_ORDER = 8e-4
EASING_S, PACKINGS_TO_EASE = 0.02, 2


def warm_up(on_progress: Callable[[Progress], None] | None = None) -> None:
    """Load the compiled search. The first time on a machine this compiles it, and reports that."""
    load(lambda: on_progress(Progress("compiling")) if on_progress else None)


def solve(
    day: Day,
    settings: Settings | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """The best plan found within the limit, or until `should_stop` is true or Ctrl-C is pressed."""
    settings = _with_defaults(settings or Settings())
    day = day.with_plugs(settings.plugs)
    protection = Protection.of(settings)
    refuse_unsupported(day)
    warm_up(on_progress)
    budget = Budget(_search_seconds(day, settings), settings.iterations)

    def report(progress: Progress) -> None:
        if on_progress:
            on_progress(progress)
        if should_stop and should_stop():
            budget.stop()

    with on_ctrl_c(budget.stop):
        report(Progress("searching", unserved=len(day.customers)))
        try:
            problem = pack(
                day,
                charges_on_road=settings.policy == "planned",
                protection=protection,
                checkpoint=budget.require_time,
            )
        except OutOfTimeError:
            untried = [Unserved(id=order.id, reason=NOT_TRIED) for order in day.customers]
            return _finished(day, [], untried, settings)
        if settings.adaptive:
            from planner.robust.adaptive import adapt  # only here, since it loads HiGHS

            return adapt(day, settings, SearchMaster(day, problem, settings, budget, report))
        search = _search(day, problem, settings, budget, report)
        routes, unserved = best_routes(day, search, protection), unserved_orders(day, search, protection)
        return _finished(day, routes, unserved, settings)


def _search(
    day: Day, problem: Problem, settings: Settings, budget: Budget, report: Callable[[Progress], None]
) -> Search:
    protection, threads = Protection.of(settings), settings.threads or 1
    if as_budgets(day, protection) == protection:
        return run_search(problem, budget, settings.seed, threads, report)
    packing_s = time.monotonic() - budget.started
    search = run_search(
        problem, budget.less(EASING_S + PACKINGS_TO_EASE * packing_s), settings.seed, threads, report
    )
    ease(day, search, protection, budget)
    return search


def _finished(day: Day, routes: Sequence[Route], unserved: Sequence[Unserved], settings: Settings) -> Plan:
    plan = finish(day, routes, unserved, settings)
    return certified(day, plan) if names_a_set(settings) else plan


def _with_defaults(settings: Settings) -> Settings:
    """Spelt out, so that the plan says how to repeat it."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    settings = settings.replace(threads=settings.threads or min(cores, MOST_DEFAULT_THREADS))
    if settings.iterations is None and settings.time_limit_s is None:
        return settings.replace(time_limit_s=DEFAULT_TIME_LIMIT_S)
    return settings


def _search_seconds(day: Day, settings: Settings) -> float:
    if settings.time_limit_s is None:
        return inf
    finishing_s = FINISHING_S + FINISHING_S_PER_ORDER * len(day.customers)
    if names_a_set(settings) and not settings.adaptive:  # an adaptive plan's proofs are part of its search
        finishing_s += CERTIFYING_S_PER_ORDER * len(day.customers)
    return max(settings.time_limit_s - finishing_s, settings.time_limit_s / 2)
