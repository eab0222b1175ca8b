"""The problem that a day is under some settings."""

from planner.model import Day, Settings
from planner.search.host.budget import Budget
from planner.search.host.packing import pack
from planner.search.host.thresholds import pack_for_threshold
from planner.search.problem import Problem
from planner.uncertainty import Protection
from planner.uncertainty.scenarios import Scenarios


def problem_of(day: Day, settings: Settings, scenarios: Scenarios | None, budget: Budget) -> Problem:
    """Raises OutOfTimeError if the budget ends first."""
    if scenarios is not None:
        return pack_for_threshold(day, settings, scenarios, budget.require_time)
    on_road, protection = settings.policy == "planned", Protection.of(settings)
    return pack(day, charges_on_road=on_road, protection=protection, checkpoint=budget.require_time)
