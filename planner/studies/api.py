"""The studies as functions. `settings` is a `Settings` or a dictionary of its fields.

Each table has its remarks in `attrs["notes"]`.
"""

from collections.abc import Mapping, Sequence

import pandas as pd

from planner.model import Day, Plan, parse_day, parse_plan
from planner.studies import sobol_multipliers, sobol_stops
from planner.studies.case import Options
from planner.studies.combinations import Vary
from planner.studies.comparison import comparison_study
from planner.studies.information import information_study
from planner.studies.runner import Runner
from planner.studies.scenario_counts import DEFAULT_COUNTS, DEFAULT_DRAWS, stability_study
from planner.studies.study import Study
from planner.studies.sweeps import DEFAULT_SEEDS, policies_study, sweep_study

Days = Day | Mapping[str, Day]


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
    days: Days, settings: Options = None, *, runner: Runner | None = None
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
    day: Day, plan: Plan, *, samples: int = sobol_stops.DEFAULT_SAMPLES, runner: Runner | None = None
) -> pd.DataFrame:
    """A row for each stop and leg that deviates, the most telling first."""
    return _table(sobol_stops.stops_study(parse_day(day), parse_plan(plan), samples), runner)


def sobol_of_days(
    days: Days,
    settings: Options = None,
    *,
    samples: int = sobol_multipliers.DEFAULT_SAMPLES,
    ranges: sobol_multipliers.Ranges | None = None,
    runner: Runner | None = None,
) -> pd.DataFrame:
    """A row for each multiplier: service, travel, charging time, consumption and battery."""
    return _table(sobol_multipliers.multipliers_study(_named(days), settings, samples, ranges), runner)


def _named(days: Days) -> dict[str, Day]:
    named = {days.name or "day": days} if isinstance(days, Day) else days
    return {name: parse_day(day) for name, day in named.items()}


def _table(study: Study, runner: Runner | None) -> pd.DataFrame:
    findings = (runner or Runner()).run(study)
    findings.table.attrs["notes"] = list(findings.notes)
    return findings.table
