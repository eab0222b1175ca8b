"""A route under the threshold policy, driven through every scenario."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from planner.driving.course import Course, DayIndex
from planner.driving.instructions import instruction_faults
from planner.driving.report import ScenarioDay, Trip, Violation
from planner.driving.shares import Shares
from planner.driving.tables import tabulate
from planner.driving.trip import follow
from planner.model import Charger, Cost
from planner.uncertainty.scenarios import Scenarios


def drive_scenarios(
    known: DayIndex, course: Course, truck: int, plugs: Mapping[int, int], scenarios: Scenarios
) -> tuple[list[Trip], list[Violation]]:
    """A trip for each scenario, and each broken rule once."""
    tables = tabulate(known, course)
    tables.truck["energy_dev"] = 1.0  # so that a share of 0.1 is a factor of 1.1
    trips, broken = [], dict[tuple[str, int | None], list[tuple[int, Violation]]]()
    for number, shares in zip(scenarios.numbers, _energy_shares(known, course, scenarios), strict=True):
        trip, faults = follow(course, tables, truck, plugs, Shares(energy=shares))
        trips.append(trip)
        for fault in faults:
            broken.setdefault((fault.rule, fault.stop), []).append((int(number), fault))
    faults = [_in_scenarios(cases, len(scenarios)) for cases in broken.values()]
    return trips, [*instruction_faults(course), *faults]


def _energy_shares(known: DayIndex, course: Course, scenarios: Scenarios) -> list[list[float]]:
    """By scenario and stop. The way past a listed charger has the factor of the leg that it interrupts."""
    ends = [call for call in course.calls if not isinstance(call.site, Charger)]
    sites = [known.roads.index[call.site.id] for call in ends]
    factors, leg = scenarios.factors(sites[:-1], sites[1:]), 0
    shares = np.zeros((len(course.route.stops), len(scenarios)))
    for call in course.calls[1:]:
        if call.index is not None:
            shares[call.index] = factors[leg] - 1
        leg += not isinstance(call.site, Charger)
    return shares.T.tolist()


def _in_scenarios(cases: Sequence[tuple[int, Violation]], count: int) -> Violation:
    number, first = cases[0]
    if len(cases) == count and all(fault == first for _, fault in cases):
        return first
    others = f", and the rule is broken here in {len(cases):,} of the {count:,}" if len(cases) > 1 else ""
    return replace(first, message=f"{first.message} This is in scenario {number + 1}{others}.")


def scenario_days(scenarios: Scenarios, by_route: Sequence[Sequence[Trip]]) -> tuple[ScenarioDay, ...]:
    return tuple(
        ScenarioDay(int(number), float(chance), tuple(trips[at] for trips in by_route))
        for at, (number, chance) in enumerate(zip(scenarios.numbers, scenarios.chances, strict=True))
    )


def typical_trips(days: Sequence[ScenarioDay]) -> tuple[ScenarioDay, tuple[Trip, ...]]:
    """The scenario whose cost is nearest the expectation, and its trips with their expected costs.

    The expected day itself would not do: it need not be among the scenarios, and then need not hold.
    """
    mean = math.fsum(day.chance * day.cost for day in days)
    typical = min(days, key=lambda day: abs(day.cost - mean))
    return typical, tuple(
        replace(trip, cost=_expected_cost(days, at)) for at, trip in enumerate(typical.trips)
    )


def _expected_cost(days: Sequence[ScenarioDay], at: int) -> Cost:
    parts: dict[str, Any] = {
        part: math.fsum(day.chance * getattr(day.trips[at].cost, part) for day in days)
        for part in Cost.model_fields
    }
    return Cost.model_construct(**parts)
