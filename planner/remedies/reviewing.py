"""Reasons and remedies for a plan that is already made, with more time than its search had left."""

from collections.abc import Callable
from functools import partial

from planner.model import Day, InputError, Plan, Settings
from planner.model.policy import spelt_out
from planner.remedies.explaining import explained
from planner.remedies.restrictions import on_whole_day, restricted
from planner.search.host.booker import Booker
from planner.search.host.budget import Budget, OutOfTimeError
from planner.search.host.problems import problem_of
from planner.uncertainty.scenarios import scenarios_for


def with_remedies(
    day: Day,
    plan: Plan,
    seconds: float,
    should_stop: Callable[[], bool] = lambda: False,
    *,
    only: str | None = None,
    iterations: int | None = None,
) -> Plan:
    """The same routes. The plan must hold on this day. Orders that have a proved remedy keep it."""
    if plan.is_under_way:
        raise InputError(
            "Trucks of this plan are under way, so no change to the day is looked for. Replan it."
        )
    settings, budget = spelt_out(plan.settings or Settings()), Budget(seconds, iterations)
    scenarios = scenarios_for(day, settings) if settings.policy == "threshold" else None

    def checkpoint() -> None:
        if should_stop():
            budget.seconds = 0
        budget.require_time()

    usable = restricted(day.with_plugs(settings.plugs), plan)
    try:
        booker = Booker(usable, settings, scenarios, checkpoint=checkpoint)
    except OutOfTimeError:
        return plan
    unproved = (order.id for order in plan.unserved if not (order.remedy and order.remedy.routes))
    wanted = [order for order in unproved if only in (None, order)]
    search = booker.as_if_planned(plan.routes, wanted)
    pack = partial(problem_of, scenarios=scenarios, checkpoint=checkpoint)
    found = {it.id: it for it in explained(booker.day, search, settings, pack, budget, is_searched=False)}
    unserved = (on_whole_day(day, plan, found[it.id]) if it.id in wanted else it for it in plan.unserved)
    return plan.model_copy(update={"unserved": tuple(unserved)})
