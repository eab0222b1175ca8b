"""When work begins at each order of a plan on drawn days, and the narrowest windows that hold together."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from math import sqrt

import numpy as np

from planner.evaluate.core.records import TOLERANCE
from planner.evaluate.rest_of_day import now_of
from planner.instance.expansion import DayIndex
from planner.model import Day, Plan, Settings, Stress
from planner.model.deviations import KINDS, ONE_SIDED
from planner.risk.simulation.engine import STOPS_PER_BATCH, DayBatch, FleetArrays, drive
from planner.risk.simulation.kernel import Table
from planner.risk.simulation.odds import samples_for
from planner.risk.simulation.sampling import Sampler, day_for_factors, stress_for_plan

SHAPING_SEED, SIZING_SEED, MEASURING_SEED = 1, 2, 0  # the last draws the days of the plan's own odds
SPARE_ERRORS = 3  # standard errors above the odds, so that other days bear them out
MOST_WIDENING_MIN = 1440

Windows = tuple[Table, Table]  # from and to, by order


class Arrivals:
    """Orders are in the sequence of the plan's routes and stops."""

    def __init__(self, day: Day, plan: Plan, orders: Iterable[str]) -> None:
        settings = plan.settings or Settings()
        self._day, self._stress = day.with_plugs(settings.plugs), stress_for_plan(day, settings, Stress())
        known = DayIndex(day_for_factors(self._day, self._stress), settings)
        self._fleet = FleetArrays(known, plan.routes, now_min=now_of(plan))
        wanted = set(orders)
        self._rows = np.flatnonzero([call.site.id in wanted for call in self._fleet.calls])
        self.samples = samples_for(day, None)

    def on_drawn_days(self, seed: int) -> Table:
        """By day and order."""
        sampler = Sampler(self._day, self._fleet, self._stress.replace(seed=seed))
        batch = max(1, STOPS_PER_BATCH // len(self._fleet.stops))
        counts = (min(batch, self.samples - done) for done in range(0, self.samples, batch))
        return np.vstack([self._starts(sampler.next_days(count)) for count in counts])

    def earliest(self) -> Table:
        """By order: with every deviation in the truck's favour."""
        days = DayBatch.expected(2, len(self._fleet.stops))
        for kind in (kind for kind in KINDS if kind not in ONE_SIDED):
            days.shares[kind][0] = -1
        return self._starts(days).min(axis=0)

    def windows_at(self, odds: float, rounded: Callable[[Table, Table], Windows]) -> Windows:
        """The narrowest that all hold on that share of days, each leaving out as much early as late.

        One lot of days gives the windows their shapes and another their size: on the days that shaped them,
        they would seem safer than they are. `rounded` turns exact windows into ones that can be promised.
        """
        ranked, trial = np.sort(self.on_drawn_days(SHAPING_SEED), axis=0), self.on_drawn_days(SIZING_SEED)
        reached = np.maximum(1, np.isfinite(ranked).sum(axis=0))
        ranked[np.isinf(ranked)] = 0  # stands only for an order that no day reaches
        orders = np.arange(ranked.shape[1])

        def cut(days: int) -> Windows:
            """Without so many days at each end. Under 0, so many minutes wider than any day."""
            rank, more_min = np.clip(days, 0, (reached - 1) // 2), max(0, -days)
            return rounded(ranked[rank, orders] - more_min, ranked[reached - 1 - rank, orders] + more_min)

        def together(days: int) -> float:
            return float(kept(trial, cut(days)).all(axis=1).mean())

        spare, best = SPARE_ERRORS * sqrt(odds * (1 - odds) / self.samples), together(-MOST_WIDENING_MIN)
        # If the orders' own windows are missed too often, the odds are taken of the days that keep those.
        wanted = min(odds + spare, best) if best >= odds - spare else odds * best
        cuts = range(-MOST_WIDENING_MIN, int(self.samples * (1 - odds) / 2) + 1)
        return cut(cuts[bisect_left(cuts, True, key=lambda days: together(days) < wanted) - 1])

    def _starts(self, days: DayBatch) -> Table:
        """A truck whose battery has run flat never comes."""
        results = drive(self._fleet, days).results
        is_flat = (results["arrive_kwh"] < -TOLERANCE) & ~self._fleet.stops["is_made"]
        for span in self._fleet.spans:
            is_flat[:, span] = np.logical_or.accumulate(is_flat[:, span], axis=1)
        return np.where(is_flat, np.inf, results["start_min"])[:, self._rows]


def kept(starts: Table, windows: Windows) -> Table:
    """By day and order."""
    return (starts >= windows[0] - TOLERANCE) & (starts <= windows[1] + TOLERANCE)
