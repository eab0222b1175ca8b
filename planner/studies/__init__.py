"""Studies for analysts. Each returns a DataFrame, and runs its searches where its `Runner` says.

table = planner.studies.sweep(day, {"threshold": [0.2, 0.3], "goal": [0.7, 0.8]}, {"scenarios": 20})

`settings` is a `Settings` or a dictionary of its fields. Each table has its remarks in `attrs["notes"]`.
"""

from collections.abc import Mapping, Sequence

import pandas as pd

from planner.model import Day, Plan, parse_day, parse_plan
from planner.model.progress import StudyProgress
from planner.studies.combinations import Vary
from planner.studies.fleet.result import FleetSizing
from planner.studies.fleet.sizing import COLD_C, fleet_study
from planner.studies.runner import Runner, StudyStopped
from planner.studies.scenario_studies import DEFAULT_COUNTS, DEFAULT_DRAWS, information_study, stability_study
from planner.studies.sobol import DAY_SAMPLES, PLAN_SAMPLES, Ranges, multipliers_study, stops_study
from planner.studies.study import Options, Study
from planner.studies.sweeps import DEFAULT_SEEDS, comparison_study, policies_study, sweep_study

__all__ = [
    "FleetSizing",
    "Runner",
    "StudyProgress",
    "StudyStopped",
    "policies",
    "side_by_side",
    "size_fleet",
    "sobol_of_days",
    "sobol_of_plan",
    "stability",
    "sweep",
    "value_of_information",
]

_Days = Day | Mapping[str, Day]


def sweep(
    day: Day,
    vary: Vary,
    settings: Options = None,
    *,
    seeds: int = DEFAULT_SEEDS,
    runner: Runner | None = None,
) -> pd.DataFrame:
    """A row for each combination of the values in `vary`, with the best plan of its seeds."""
    return _table(sweep_study(parse_day(day), vary, settings, seeds), runner)


def policies(
    day: Day, settings: Options = None, *, seeds: int = DEFAULT_SEEDS, runner: Runner | None = None
) -> pd.DataFrame:
    """A row for each charging policy."""
    return _table(policies_study(parse_day(day), settings, seeds), runner)


def side_by_side(plans: Mapping[str, tuple[Day, Plan]], *, runner: Runner | None = None) -> pd.DataFrame:
    """A row for each plan, by its name."""
    valid = {name: (parse_day(day), parse_plan(plan)) for name, (day, plan) in plans.items()}
    return _table(comparison_study(valid), runner)


def value_of_information(
    days: _Days, settings: Options = None, *, runner: Runner | None = None
) -> pd.DataFrame:
    """RP, WS, EVPI, EVP, EEV and VSS, in a row for each day."""
    return _table(information_study(_named(days), settings), runner)


def stability(
    day: Day,
    settings: Options = None,
    *,
    counts: Sequence[int] = DEFAULT_COUNTS,
    draws: int = DEFAULT_DRAWS,
    runner: Runner | None = None,
) -> pd.DataFrame:
    """A row for each number of scenarios and each draw of that many."""
    return _table(stability_study(parse_day(day), settings, counts, draws), runner)


def sobol_of_plan(
    day: Day, plan: Plan, *, samples: int = PLAN_SAMPLES, runner: Runner | None = None
) -> pd.DataFrame:
    """A row for each stop and leg that deviates, the most telling first."""
    return _table(stops_study(parse_day(day), parse_plan(plan), samples), runner)


def sobol_of_days(
    days: _Days,
    settings: Options = None,
    *,
    samples: int = DAY_SAMPLES,
    ranges: Ranges | None = None,
    runner: Runner | None = None,
) -> pd.DataFrame:
    """A row for each multiplier: service, travel, charging time, consumption and battery."""
    return _table(multipliers_study(_named(days), settings, samples, ranges), runner)


def size_fleet(
    days: _Days, settings: Options = None, *, cold_c: float | None = COLD_C, runner: Runner | None = None
) -> FleetSizing:
    """The cheapest trucks and plugs to own for these days. This one study returns no table.

    A time limit is for the whole study. With `cold_c` None, the days are not planned in the cold.
    """
    return fleet_study(_named(days), settings, cold_c).run(runner)


def _named(days: _Days) -> dict[str, Day]:
    named = {days.name or "day": days} if isinstance(days, Day) else days
    return {name: parse_day(day) for name, day in named.items()}


def _table(study: Study, runner: Runner | None) -> pd.DataFrame:
    conclusion = (runner or Runner()).run(study)
    conclusion.table.attrs["notes"] = list(conclusion.notes)
    return conclusion.table
