"""Applying a remedy for a user, whose plan must be as calm afterwards as one that was solved."""

from planner.model import Day, Plan
from planner.planning.remedies.changes import remedied
from planner.planning.yard import scheduled_changes


def with_remedy_applied(day: Day, plan: Plan, order: str) -> tuple[Day, Plan | None]:
    """As `remedied`, with the charging and loading of the trucks that it changes scheduled."""
    if plan.is_under_way:
        from planner.planning.remedies.under_way import has_begun, remedied_from_now  # it loads Numba

        if has_begun(day, plan):
            return remedied_from_now(day, plan, order)
    new_day, new_plan = remedied(day, plan, order)
    if new_plan is None:
        return new_day, None
    if plan.is_under_way:  # scheduling the whole day could move a booking to before now
        return new_day, new_plan.model_copy(update={"now_min": plan.now_min})
    # The other remedies stay. They were never booked around this one, and each is checked as it is applied.
    calm = scheduled_changes(new_day, plan, new_plan)
    return new_day, calm.model_copy(update={"unserved": new_plan.unserved})
