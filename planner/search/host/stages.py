"""What each thread does, from the first plan to the last anneal."""

import os
import time
from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, inf

import numpy as np

from planner.search.host.budget import Budget
from planner.search.state import Search
from planner.search.tasks import ANNEAL, BUILD, DROP_TRUCKS, RESUME_BEST, SERVE_ALL, perform

SLICE_S = 0.02  # between looks at the clock


def T(name, default):
    return float(os.environ.get(name, default))


@dataclass(frozen=True)
class Stage:
    """Runs from where the last one ended. All threads finish it before any starts the next."""

    task: int
    until: float  # a share of the budget
    hot: float = 1.0  # temperatures, in units of `typical_leg_cost`
    cold: float = 1.0
    from_best: bool = False  # start from the best plan of all threads


def stages_after_build(search: Search) -> Iterator[Stage]:
    yield Stage(SERVE_ALL, 0.3, T("SQ", 3), T("SQ", 3))
    start = 0.0
    if _trucks_are_dear(search):
        start = T("FLEET", 0.25)
        yield Stage(DROP_TRUCKS, start, T("SQ", 3), T("SQ", 3), from_best=True)
    short, last = int(T("SHORT", 3)), T("LAST", 0.6)
    for number in range(short):
        until = start + (last - start) * (number + 1) / short
        yield Stage(ANNEAL, until, T("HOT", 2), T("COLD", 0.1), from_best=number == 0 or bool(T("SHARE", 0)))
    yield Stage(ANNEAL, 1.0, T("HOT2", 1), T("COLD2", 0.03), from_best=True)


def _running_cost(search: Search) -> float:
    """Of the best plan, without what no choice of legs changes: the trucks, and the time at customers."""
    problem, best = search.problem, search.best
    routes = best.routes[: best.contents.routes]
    kinds = problem.kinds[routes.kind]
    calls_min = problem.sites.call.span[best.customers[: best.contents.customers]]
    calls = np.repeat(kinds.cost_per_min, routes.length) @ calls_min
    return max(0.0, float(best.contents.cost - kinds.cost_fixed.sum() - calls))


def _trucks_are_dear(search: Search) -> bool:
    kinds = search.best.routes.kind[: search.best.contents.routes]
    return bool(search.problem.kinds.cost_fixed[kinds].sum() > _running_cost(search) / 2)


def typical_leg_cost(search: Search) -> float:
    """The scale of all temperatures, so that one schedule fits any currency and any size of region."""
    contents = search.best.contents
    return _running_cost(search) / max(1, contents.customers + contents.routes) or 1.0


def _fewest_routes(search: Search) -> int:
    """By weight alone."""
    problem = search.problem
    load_kg = problem.sites.demand_kg[~search.orders.fails_alone].sum()
    capacity_kg = problem.kinds.capacity_kg.max(initial=0)
    return max(1, ceil(load_kg / capacity_kg - 1e-9)) if capacity_kg > 0 else 1


def _next_slice(steps: int, took_s: float) -> int:
    return max(1, min(2 * steps, int(steps * SLICE_S / max(took_s, 1e-9))))


def build(search: Search, budget: Budget) -> None:
    """The first plan, one customer at a time."""
    tuning = search.tuning
    tuning.removed, tuning.string, tuning.optimism = T("REMOVED", 10), T("STRING", 10), T("OPT", 0.3)
    tuning.rough, tuning.new_route = T("ROUGH", 0), T("NEW", 0.02)
    tuning.short, tuning.long = T("SL", 4), T("LL", 16)
    steps, goes_on = 1, True
    while goes_on and budget.allows_building():
        began = time.monotonic()
        goes_on = perform(search, BUILD, steps)
        steps = _next_slice(steps, time.monotonic() - began)
    search.run.fewest_routes = _fewest_routes(search)


def run_stage(search: Search, budget: Budget, stage: Stage, leg_cost: float) -> None:
    run, first_share = search.run, budget.share_spent(search)
    if stage.from_best:
        perform(search, RESUME_BEST, 1)
    last_iteration = inf if budget.iterations is None else ceil(stage.until * budget.iterations)
    ratio = stage.cold / stage.hot
    run.temperature, run.cooling = (
        leg_cost * stage.hot,
        ratio ** (1 / max(1, last_iteration - run.iterations)),
    )
    steps, goes_on = 1, True
    while goes_on and run.iterations < last_iteration and (share := budget.share_spent(search)) < stage.until:
        if budget.iterations is None:
            run.temperature = (
                leg_cost * stage.hot * ratio ** ((share - first_share) / (stage.until - first_share))
            )
        began = time.monotonic()
        goes_on = perform(search, stage.task, int(min(steps, last_iteration - run.iterations)))
        steps = _next_slice(steps, time.monotonic() - began)
