"""One route's cost as a function of its deviations, for sensitivity analysis."""

from typing import NamedTuple

import numpy as np

from planner.instance.expansion import DayIndex
from planner.instance.scenarios import factors_at
from planner.model import Day, Route, Settings, Stress
from planner.risk.simulation.engine import STOPS_PER_BATCH, DayBatch, FleetArrays, drive
from planner.risk.simulation.kernel import Table
from planner.risk.simulation.sampling import day_for_factors, deviating_groups, from_levels, stress_for_plan


class UncertainInput(NamedTuple):
    stop: int
    kind: str
    is_of_leg: bool  # that ends at the stop


class CostResponse:
    """The route is driven on its own, on the days that a simulation draws by default."""

    def __init__(self, day: Day, route: Route, settings: Settings) -> None:
        self._stress = stress_for_plan(day, settings, Stress())
        self._fleet = FleetArrays(DayIndex(day_for_factors(day, self._stress), settings), [route])
        self.deviations = sorted(
            UncertainInput(stop, group.kind, self._is_of_leg(stop, group.kind))
            for group in deviating_groups(self._fleet)
            for stop in group.rows
        )

    def _is_of_leg(self, stop: int, kind: str) -> bool:
        """A charger that is no stop of the route is met on a detour from the leg."""
        own = {"service": "service_dev_min", "wait": "wait_dev_min", "charging": "slowdown_dev"}
        return not self._fleet.stops[stop][own[kind]] > 0 if kind in own else kind != "demand"

    def costs(self, levels: Table) -> Table:
        """`levels` are quantiles, by day and deviation."""
        batch = max(1, STOPS_PER_BATCH // len(self._fleet.stops))
        starts = range(0, len(levels), batch)
        return np.concatenate([drive(self._fleet, self._days(levels[s : s + batch])).costs for s in starts])

    def _days(self, levels: Table) -> DayBatch:
        days, spread = DayBatch.expected(len(levels), len(self._fleet.stops)), self._stress.spread
        for (stop, kind, _), column in zip(self.deviations, levels.T, strict=True):
            if kind == "energy" and spread is not None:
                shares = factors_at(column, self._stress.distribution or "uniform", spread) - 1
            else:
                shares = from_levels(column, "uniform", kind)
            days.shares[kind][:, stop] = shares
        return days
