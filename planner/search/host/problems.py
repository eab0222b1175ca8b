"""The problem that a day is under some settings."""

from collections.abc import Callable

from planner.model import Day, Settings
from planner.search.host.packing import pack
from planner.search.host.thresholds import pack_for_threshold
from planner.search.problem import Problem
from planner.uncertainty import Protection
from planner.uncertainty.scenarios import Scenarios


def problem_of(
    day: Day,
    settings: Settings,
    scenarios: Scenarios | None,
    checkpoint: Callable[[], None] = lambda: None,
    protection: Protection | None = None,
) -> Problem:
    """`checkpoint` is called along the way, and may raise. `protection` replaces that of the settings."""
    if scenarios is not None:
        return pack_for_threshold(day, settings, scenarios, checkpoint)
    on_road, protection = settings.policy == "planned", protection or Protection.of(settings)
    return pack(day, charges_on_road=on_road, protection=protection, checkpoint=checkpoint)
