"""What the searches so far tell about any fleet, also one that was never tried.

A plan serves every fleet that contains what it uses, which gives a fleet's cost from above. A search with a
larger fleet gives it from below, as far as a search can be trusted: a smaller fleet does no better on that
day, and fails where the larger one failed.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from math import inf

import numpy as np
from numpy.typing import NDArray

from planner.model import Day
from planner.studies.fleet.bounds import requirements
from planner.studies.fleet.offer import Fleet, Fleets, Offer

Costs = NDArray[np.float64]  # by fleet and day; infinite where the day is not served


class Effort(IntEnum):
    SCREENING = 1
    CONFIRMING = 2


@dataclass(frozen=True, eq=False)
class DayPlan:
    uses: Fleet
    cost: float
    unserved: int
    misses_odds: bool
    to_the_carrier: int
    odds: float | None
    km: float
    electric_km: float
    co2_kg: float
    text: str  # its file

    @property
    def shortfall(self) -> tuple[bool, int]:
        return self.misses_odds, self.unserved


class Evidence:
    def __init__(self, offer: Offer, days: Mapping[str, Day], plugs_matter: bool = False) -> None:
        """Where `plugs_matter`, drivers choose their chargers, so a plan holds for its own plugs only."""
        self.offer, self.days = offer, range(len(days))
        self.plans: list[list[DayPlan]] = [[] for _ in days]  # the best first
        self.searched: list[dict[Fleet, Effort]] = [{} for _ in days]
        self.requirements = [requirements(day, offer) for day in days.values()]
        self.available = np.array([offer.available_on(day) for day in days.values()])
        self._orders = [len(day.customers) for day in days.values()]
        self._least_shortfall = [(True, orders) for orders in self._orders]
        self._exact = ~offer.trucks & plugs_matter

    def add(self, day: int, fleet: Fleet, effort: Effort, plan: DayPlan) -> None:
        self.plans[day] = sorted(
            [*self.plans[day], plan], key=lambda it: (it.shortfall, round(it.cost, 4), sum(it.uses))
        )
        self.searched[day][fleet] = max(effort, self.searched[day].get(fleet, effort))
        self._least_shortfall[day] = (self.best(day, self.offer.whole) or self.plans[day][0]).shortfall

    def best(self, day: int, fleet: Fleet) -> DayPlan | None:
        """It may leave orders unserved."""
        fits = self._contains(self.rows([fleet]), self.rows(it.uses for it in self.plans[day]))[0]
        return self.plans[day][int(fits.argmax())] if fits.any() else None

    def serves(self, day: int, plan: DayPlan | None) -> bool:
        """As many orders as the whole offer does, which is all of them unless that falls short."""
        return plan is not None and plan.shortfall <= self._least_shortfall[day]

    def upper(self, fleets: Fleets) -> Costs:
        return np.column_stack([self._cheapest(day, fleets)[0] for day in self.days])

    def lower(self, fleets: Fleets, effort: Effort) -> Costs:
        """Minus infinity where no larger fleet has had a search of that effort."""
        return np.column_stack([self._lower(day, fleets, effort) for day in self.days])

    def totals(self, fleets: Fleets, costs: Costs) -> NDArray[np.float64]:
        fails = (costs == inf).any(axis=1)
        return np.where(
            fails, inf, fleets @ self.offer.prices + np.where(costs == inf, 0, costs).mean(axis=1)
        )

    def trimmed(self, fleets: Fleets) -> Fleets:
        """Those that serve every day, each without what none of its plans uses."""
        costs, uses = zip(*(self._cheapest(day, fleets) for day in self.days), strict=True)
        return np.max(uses, axis=0)[np.isfinite(costs).all(axis=0)]

    def hardest_first(self) -> list[int]:
        """By how many searches failed them, then by the trucks that they need, then by their orders."""

        def hardness(day: int) -> tuple[int, int, int]:
            failed = int(np.isinf(self._cheapest(day, self.rows(self.searched[day]))[0]).sum())
            trucks = (int(self.offer.trucks @ it.uses) for it in self.plans[day] if self.serves(day, it))
            return failed, min(trucks, default=0), self._orders[day]

        return sorted(self.days, key=hardness, reverse=True)

    def shortage(self, day: int, fleet: Fleet) -> str | None:
        """Why arithmetic rules the fleet out, if it does."""
        usable = np.minimum(self.rows([fleet]), self.available[day])
        lacking = (it for it in self.requirements[day] if self._is_whole(day) and not it.is_met(usable)[0])
        return next((it.shortage for it in lacking), None)

    def rows(self, fleets: Iterable[Fleet]) -> Fleets:
        return np.array(list(fleets), dtype=np.int64).reshape(-1, len(self.offer.items))

    def _is_whole(self, day: int) -> bool:
        """Whether serving the day means serving all of it, which the requirements assume."""
        return not self._least_shortfall[day][1]

    def _contains(self, larger: Fleets, smaller: Fleets) -> NDArray[np.bool_]:
        spare = larger[:, None, :] - smaller[None, :, :]
        return np.asarray(((spare == 0) | ((spare > 0) & ~self._exact)).all(axis=2))

    def _cheapest(self, day: int, fleets: Fleets) -> tuple[NDArray[np.float64], Fleets]:
        """The cost of each fleet's best plan that serves the day, and what that uses."""
        plans = [it for it in self.plans[day] if self.serves(day, it)]
        if not plans:
            return np.full(len(fleets), inf), fleets
        uses = self.rows(it.uses for it in plans)
        fits = self._contains(fleets, uses)
        first = fits.argmax(axis=1)
        return np.where(fits.any(axis=1), np.array([it.cost for it in plans])[first], inf), uses[first]

    def _lower(self, day: int, fleets: Fleets, effort: Effort) -> NDArray[np.float64]:
        tried = self.rows(fleet for fleet, spent in self.searched[day].items() if spent >= effort)
        usable = np.minimum(fleets, self.available[day])
        covers = self._contains(tried, np.where(self._exact, fleets, usable))
        lower = np.where(covers, self._cheapest(day, tried)[0][:, None], -inf).max(axis=0, initial=-inf)
        for requirement in self.requirements[day] if self._is_whole(day) else ():
            lower[~requirement.is_met(usable)] = inf
        return lower
