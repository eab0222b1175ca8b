"""A plan for a day that has changed, as like the old one as is reasonable."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from planner.model import Day, InputError, Plan, Progress, Settings, TruckName
from planner.model.allow_lists import refuse_unsolvable
from planner.model.day import refuse_trucks_without_consumption
from planner.model.method import Method
from planner.model.plan import failures, headline
from planner.planning.odds import reaches
from planner.planning.replanning.afresh import is_a_large_change, planned_afresh, the_better
from planner.planning.replanning.budget import ReplanBudget
from planner.planning.replanning.day_under_way import from_now_on
from planner.planning.replanning.editor import RouteEditor, with_margins
from planner.planning.replanning.events import fleet_at, now_for
from planner.planning.replanning.from_now import replan_from_now
from planner.planning.replanning.manual_move import move
from planner.planning.replanning.old_routes import OldRoutes, classified, without_the_riskiest
from planner.planning.replanning.repair import NO_ROOM, repaired_plan, with_new_remedies
from planner.planning.replanning.requests import Move, Replan, Request
from planner.planning.replanning.shortfalls import with_shortfalls
from planner.planning.replanning.yards import with_yards_scheduled
from planner.planning.risk_allocation import BAREST, SAFEST, USUAL, MarginLevel, RiskAllocator, allocator_for
from planner.planning.trips import day_has_trips
from planner.risk.sets import FULL_MARGIN, odds_to_reach, spelt_out_for
from planner.risk.simulation.odds import with_odds

DEFAULT_TIME_LIMIT_S, _LONGEST_DEFAULT_S = 2.0, 10.0
_REMEDIES_S = 1.0  # that they get under way, unless a limit was asked for
THINNER = (*(MarginLevel(USUAL.time + steps, USUAL.energy + steps) for steps in (1, 2)), BAREST)


def revise(
    day: Day,
    old: Plan,
    request: Request,
    settings: Settings,
    on_progress: Callable[[Progress], None],
    should_stop: Callable[[], bool],
) -> Plan:
    """Whichever is asked for. This is the one entry for the dashboard's worker."""
    if isinstance(request, Move):
        return move(day, old, request)
    return replan(day, old, request, settings, on_progress, should_stop)


def replan(
    day: Day,
    old: Plan,
    request: Replan,
    settings: Settings,
    on_progress: Callable[[Progress], None] = lambda _: None,
    should_stop: Callable[[], bool] = lambda: False,
    default_s: float = DEFAULT_TIME_LIMIT_S,
) -> Plan:
    """Broken only if a truck under way cannot keep the rules any more. Raises if a lock cannot be kept.

    Where the settings have no limit it takes `default_s`; more for a large change or untried orders.
    """
    refuse_trucks_without_consumption(day)
    settings, started = _completed(day, settings), time.monotonic()
    has_limit = settings.iterations is not None or settings.time_limit_s is not None
    settings = settings if has_limit else settings.replace(time_limit_s=default_s)
    refuse_unsolvable(day, settings)
    budget = ReplanBudget(settings, day, on_progress, should_stop, may_grow=not has_limit)
    plan = _replanned(day, old, request, settings, budget)
    left_s = round(_LONGEST_DEFAULT_S - _REMEDIES_S - (time.monotonic() - started), 1)
    if not has_limit and left_s > default_s and _has_untried(day, plan) and not should_stop():
        # From the old plan again, since only that says which orders were promised.
        settings = settings.replace(time_limit_s=left_s)
        budget = ReplanBudget(settings, day, on_progress, should_stop)
        longer = _replanned(day, old, request, settings, budget)
        plan = min(longer, plan, key=lambda it: (it.status == "broken", len(failures(day, it))))
    seconds = budget.seconds_left()
    if plan.is_under_way and not has_limit:
        seconds = max(seconds, _REMEDIES_S * default_s / DEFAULT_TIME_LIMIT_S)  # less on a busy machine
    return with_new_remedies(day, plan, seconds, should_stop)


def _has_untried(day: Day, plan: Plan) -> bool:
    """The order of a broken truck has that as its cause, whether it was tried or not."""
    return any(it.cause == "untried" or headline("untried") in it.reason for it in failures(day, plan))


def _replanned(day: Day, old: Plan, request: Replan, settings: Settings, budget: ReplanBudget) -> Plan:
    trucks_out = tuple(dict.fromkeys(old.trucks_out if request.trucks_out is None else request.trucks_out))
    editor, now = RouteEditor(day, old, settings), now_for(day, old, request)
    for truck in set(trucks_out).difference(old.trucks_out):
        editor.require(truck)
    marks = {"origin": "replanned", "trucks_out": trucks_out, "now_min": now}
    if now is not None:
        fleet = fleet_at(editor, replace(request, trucks_out=trucks_out), now)
        if fleet.has_begun:
            plan = replan_from_now(editor, fleet, now, trucks_out, budget)
            begun, marks["trucks_out"] = {*fleet.started, *trucks_out}, plan.trucks_out
            plan = with_yards_scheduled(editor, plan, budget.seconds_left, from_now_on(day, now), begun)
            return with_shortfalls(day, plan.model_copy(update=marks))
        day = from_now_on(day, now)
        editor = RouteEditor(day, old, settings)
    return _before_it_begins(editor, trucks_out, budget).model_copy(update=marks)


def _before_it_begins(editor: RouteEditor, trucks_out: Sequence[TruckName], budget: ReplanBudget) -> Plan:
    day, settings = editor.day, editor.settings
    old_routes = classified(editor, trucks_out)
    is_large = is_a_large_change(editor, old_routes) and not budget.should_stop()
    fresh = planned_afresh(editor, trucks_out, budget) if is_large else None
    if fresh and budget.seconds_left() <= 0 and not failures(day, fresh):
        return fresh
    if odds_to_reach(day, settings):
        plan = _to_odds(editor, old_routes, trucks_out, budget)
    else:
        repair = _adaptive if settings.adaptive else repaired_plan
        plan = with_odds(day, repair(editor, old_routes, trucks_out, budget))
    if fresh and the_better(day, plan, fresh) is fresh:
        return fresh
    if plan.status == "broken":
        raise InputError(
            "No change to the old plan was found that can be proved to hold. Plan the day afresh."
        )
    return with_yards_scheduled(editor, plan, budget.seconds_left)


def _completed(day: Day, settings: Settings) -> Settings:
    if settings.solver == "exact":
        raise InputError("The exact solver cannot replan: it knows no locks and no old plan. Use the search.")
    if chosen := [name for name in Method._fields if getattr(settings, name) is not None]:
        raise InputError(f"Replanning has moves of its own, and no use for --{chosen[0]}. Leave it out.")
    if settings.even_shifts:
        raise InputError(
            "A replan changes as little as it can, and evens out no shifts. "
            "Leave out --even-shifts, or plan the day afresh."
        )
    return spelt_out_for(day, settings).replace(threads=1)


def _to_odds(
    editor: RouteEditor, old_routes: OldRoutes, trucks_out: Sequence[TruckName], budget: ReplanBudget
) -> Plan:
    """First with the usual margin. If that falls short, with the full one, which adds no risk at all."""
    allocator = allocator_for(editor.day, editor.settings, editor.scenarios)
    plan = repaired_plan(editor, old_routes, trucks_out, budget, 0.5)
    plan = with_margins(editor, allocator, plan, USUAL, trucks_out, lambda: budget.has_time(0.7))
    if reaches(plan):
        calls_on_a_truck = len(plan.routes) > len(old_routes.holding) + len(old_routes.failing)
        if calls_on_a_truck and day_has_trips(editor.day):
            return _with_less_margin(editor, allocator, old_routes, trucks_out, budget, plan)
        return plan
    editor = RouteEditor(editor.day, editor.old, editor.settings, FULL_MARGIN)
    try:
        old_routes = without_the_riskiest(allocator, classified(editor, trucks_out))
        safer = repaired_plan(editor, old_routes, trucks_out, budget, 0.9)
    except InputError:  # a lock can be kept only with less
        return plan
    safer = with_margins(editor, allocator, safer, SAFEST, trucks_out, budget.has_time)
    return safer if reaches(safer) and safer.status != "broken" else plan


def _with_less_margin(
    editor: RouteEditor,
    allocator: RiskAllocator,
    old_routes: OldRoutes,
    trucks_out: Sequence[TruckName],
    budget: ReplanBudget,
    best: Plan,
) -> Plan:
    """Shifts of several trips are often too full for the usual margin, though the odds would allow more."""
    for level in THINNER:
        if not budget.has_time():
            break
        thinner = RouteEditor(editor.day, editor.old, editor.settings, allocator.margin(level))
        plan = repaired_plan(thinner, old_routes, trucks_out, budget, 0.8)
        if len(plan.routes) < len(best.routes):
            plan = with_margins(thinner, allocator, plan, level, trucks_out, budget.has_time)
            if (
                plan.status != "broken"
                and reaches(plan)
                and _rank(editor.day, plan) < _rank(editor.day, best)
            ):
                return plan
    return best


def _rank(day: Day, plan: Plan) -> tuple[int, float]:
    return len(failures(day, plan)), plan.cost.total


def _adaptive(
    editor: RouteEditor, old_routes: OldRoutes, trucks_out: Sequence[TruckName], budget: ReplanBudget
) -> Plan:
    """First within what the others' plug windows leave. If that fails an order, these are shared out anew."""
    narrow = replace(old_routes, holding=editor.narrowed(old_routes.holding))
    try:
        plan = repaired_plan(editor, old_routes, trucks_out, budget, 0.3)
    except InputError:
        return repaired_plan(editor, narrow, trucks_out, budget, 0.6)
    if plan.status != "broken" and all(order.reason != NO_ROOM for order in plan.unserved):
        return plan
    try:
        tighter = repaired_plan(editor, narrow, trucks_out, budget, 0.6)
    except InputError:
        return plan
    return min(plan, tighter, key=lambda each: (each.status == "broken", len(failures(editor.day, each))))
