"""From a day and settings to a plan that has passed the driving rule."""

import os
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path

from planner.instance.scenarios import Scenarios, scenarios_for
from planner.model import Day, InputError, Plan, Progress, Settings
from planner.model.allow_lists import refuse_unsolvable
from planner.model.day import refuse_trucks_without_consumption
from planner.model.deviations import deviating_kinds
from planner.model.settings import DEFAULT_TIME_LIMIT_S
from planner.planning.late_loading import with_late_loading
from planner.planning.passes import Report, plan_in_passes
from planner.planning.provisional import ProvisionalPlans
from planner.planning.searching import plan_by_search
from planner.risk.sets import odds_to_reach, spelt_out_for
from planner.risk.simulation.engine import warm_up as warm_up_simulation
from planner.risk.simulation.odds import measuring_s, with_odds
from planner.search import Cluster, load_compiled
from planner.solvers.exact import refuse_model_file

MOST_DEFAULT_THREADS = 8
SEARCH_SHARE_OF_COMPILING = 0.88  # the rest is the simulation's


def solve(
    day: Day,
    settings: Settings | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    *,
    scenarios: Scenarios | None = None,
    model_file: Path | None = None,
    scheduler: str | None = None,
    starts: Sequence[Plan] = (),
    on_plan: Callable[[Plan], None] | None = None,
) -> Plan:
    """The best plan found within the limit, or until `should_stop` is true or Ctrl-C is pressed.

    Under the threshold policy, `scenarios` take the place of those of the settings. Studies use that; such a
    plan's settings do not say what it was made for. They also give `starts`, which are plans for variants
    of the day: the plain search goes on from the one that does best here. `on_plan` gets provisional plans.
    """
    refuse_trucks_without_consumption(day)
    settings = _with_defaults(day, settings or Settings())
    if scheduler is not None and settings.ends_by_itself:  # a cluster runs one search, of a known length
        settings = settings.replace(time_limit_s=DEFAULT_TIME_LIMIT_S)
    day = day.with_plugs(settings.plugs)
    if scheduler is not None:
        _refuse_scheduler(settings)
    if model_file:
        refuse_model_file(model_file, day, settings)
    refuse_unsolvable(day, settings)
    if settings.solver == "exact":
        from planner.solvers.exact.solver import solve_exactly  # only here, since it loads Pyomo
    report, is_stopped = on_progress or (lambda _: None), should_stop or (lambda: False)
    with nullcontext() if scheduler is None else Cluster.at(scheduler) as cluster:
        warm_up(on_progress, for_odds=bool(deviating_kinds(day)))
        if cluster:
            cluster.prepare(lambda: report(Progress("compiling")), is_stopped)
        started = time.monotonic()
        if settings.policy == "threshold" and scenarios is None:
            scenarios = scenarios_for(day, settings)
        provisional = ProvisionalPlans(day, settings, scenarios, on_plan) if on_plan else None

        def finished(plan: Plan) -> Plan:
            plan = with_late_loading(day, plan, scenarios)
            return plan if odds_to_reach(day, settings) else with_odds(day, plan)

        def search(
            settings: Settings, report: Report, is_stopped: Callable[[], bool], starts: Sequence[Plan] = ()
        ) -> Plan:
            settings, now = _with_defaults(day, settings), time.monotonic()
            return plan_by_search(
                day, settings, scenarios, report, is_stopped, now, None, starts, provisional
            )

        def one_pass(limit_s: float, report: Report, is_stopped: Callable[[], bool]) -> Plan:
            plan = finished(search(settings.replace(time_limit_s=limit_s), report, is_stopped, starts))
            if provisional:
                provisional.offer(plan)
            return plan.model_copy(update={"settings": settings})

        if settings.ends_by_itself:
            return plan_in_passes(day, bool(odds_to_reach(day, settings)), one_pass, report, is_stopped)
        if settings.solver == "exact":
            began = started - measuring_s(day, settings)
            return finished(
                solve_exactly(day, settings, scenarios, search, report, is_stopped, began, model_file)
            )
        return finished(
            plan_by_search(
                day, settings, scenarios, report, is_stopped, started, cluster, starts, provisional
            )
        )


def warm_up(on_progress: Callable[[Progress], None] | None = None, for_odds: bool = True) -> None:
    """Load the compiled code. The first time on a machine this compiles it, and reports that."""
    search_share = 0.0

    def report(share_done: float) -> None:
        if on_progress:
            on_progress(Progress("compiling", share_done))

    def of_search(share_done: float) -> None:
        nonlocal search_share
        search_share = SEARCH_SHARE_OF_COMPILING if for_odds else 1
        report(search_share * share_done)

    load_compiled(of_search)
    if for_odds:
        warm_up_simulation(lambda share_done: report(search_share + (1 - search_share) * share_done))


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _refuse_scheduler(settings: Settings) -> None:
    if settings.solver == "exact" or settings.adaptive:
        option = "--adaptive" if settings.adaptive else "--solver exact"
        raise InputError(
            f"{option} runs on one machine, and cannot use --scheduler. Leave one of the two out."
        )


def _with_defaults(day: Day, settings: Settings) -> Settings:
    """Spelt out, so that the plan says how to repeat it."""
    settings = spelt_out_for(day, settings).replace(
        threads=settings.threads or min(cores(), MOST_DEFAULT_THREADS)
    )
    if settings.iterations is not None or settings.ends_by_itself:
        return settings
    return settings.replace(time_limit_s=settings.time_limit_s or DEFAULT_TIME_LIMIT_S)
