"""Which trucks a replan schedules in their yards: those that change anyway, and after new prices all."""

from collections.abc import Callable, Collection

from planner.evaluate.plans import drive_plan
from planner.model import Day, Plan, TruckName
from planner.model.plan import instructions_of
from planner.planning.replanning.editor import RouteEditor
from planner.planning.yard import scheduled, scheduled_changes

_NEW_PRICES = 0.01  # of the bill: by so much it must have changed, and so much must be saved


def with_yards_scheduled(
    editor: RouteEditor,
    plan: Plan,
    seconds_left: Callable[[], float],
    from_now: Day | None = None,
    begun: Collection[TruckName] = (),
) -> Plan:
    """Under way, it takes the day `from_now`, and leaves alone the trucks that have `begun`."""
    day, old = editor.day, editor.old
    fixed = {at for at, it in enumerate(plan.routes) if it.truck_name in begun}
    if from_now is None:
        plan = scheduled_changes(day, old, plan, seconds_left)
    else:
        before = set(map(instructions_of, old.routes))
        same = {at for at, it in enumerate(plan.routes) if instructions_of(it) in before}
        plan = scheduled(day, plan, seconds_left, fixed | same, from_now)
    if not _has_new_prices(editor):
        return plan
    locked = {at for at, it in enumerate(plan.routes) if it.locked}
    cheaper = scheduled(day, plan, seconds_left, fixed | locked, from_now)
    return (
        cheaper if plan.cost.total - cheaper.cost.total > _NEW_PRICES * abs(plan.cost.energy or 0.0) else plan
    )


def _has_new_prices(editor: RouteEditor) -> bool:
    """A plan does not record its prices, but the same routes then come to another bill."""
    old = editor.old
    if old.cost.energy is None or editor.scenarios is not None:
        return False
    report = drive_plan(editor.day, old)
    if any(fault.rule.startswith("unknown") for fault in report.violations):
        return False
    return abs((report.cost.energy or 0.0) - old.cost.energy) > _NEW_PRICES * abs(old.cost.energy)
