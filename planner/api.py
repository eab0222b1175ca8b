"""`planner.solve` and `planner.check`. They validate again, since `model_copy` can make an invalid record."""

import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING

from planner.model import Day, Plan, Progress, Settings, parse_day, parse_plan, parse_settings

if TYPE_CHECKING:
    from planner.driving import Report


def solve(
    day: Day,
    settings: Settings | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """The best plan found within the settings' limit, or until `should_stop` is true or Ctrl-C is pressed."""
    day, settings = parse_day(day), parse_settings({} if settings is None else settings)
    _warn_of_idle_options(day, settings)
    from planner.solve import solve as run

    return run(day, settings, on_progress, should_stop)


def check(day: Day, plan: Plan, policy: str | None = None, plugs: int | None = None) -> "Report":
    """The trips, cost and violations of the plan as driven; by default under its own settings."""
    day, plan = parse_day(day), parse_plan(plan)
    rules = rules_for(plan, policy, plugs)
    from planner import driving

    return driving.check(day.with_plugs(rules.plugs), plan, rules.policy)


def rules_for(plan: Plan, policy: str | None, plugs: int | None) -> Settings:
    """The plan's own settings, but for those given."""
    given = {name: value for name, value in (("policy", policy), ("plugs", plugs)) if value is not None}
    return (plan.settings or Settings()).replace(**given)


def _warn_of_idle_options(day: Day, settings: Settings) -> None:
    from planner.robust.certificates.idle import IdleOptionWarning, idle_options

    for sentence in idle_options(day, settings):
        warnings.warn(sentence, IdleOptionWarning, stacklevel=3)
