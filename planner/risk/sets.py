"""Which days a plan must withstand: a named set, or the margin that gives it its odds.

A day of a set gives each leg or stop a share of its deviation. The second half finds the worst shares.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from math import inf, log, sqrt
from statistics import NormalDist
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planner.model import Budgets, Day, Depot, Settings
from planner.model.deviations import KIND_BY_FIELD, KINDS, ONE_SIDED, deviating_kinds, records_of
from planner.model.places import yard_of
from planner.model.policy import spelt_out
from planner.model.settings import (
    DEFAULT_CORRELATION,
    DEFAULT_DEMAND_SHARE,
    DEFAULT_RISK,
    DURATIONS,
    UNCERTAINTY_KINDS,
)

Vector = NDArray[np.float64]

# Their linear budget for a risk of 5%, after Poss (2013).
LINEAR_RISK, BASE_BUDGET, BUDGET_PER_LEG = 0.05, 4.22, 0.22
SHARE_SD = 0.333  # of one leg's energy share, in the ellipsoid

# The margins that are tried, as powers of the wanted odds.
# For 0.95 they are 1, 0.98, 0.95, 0.90, 0.81, 0.66, 0.44 and 0, the expected day.
MARGIN_LEVELS = (0.0, 0.4, 1.0, 2.0, 4.0, 8.0, 16.0, inf)
HIGHEST_BASE = 0.99  # or the levels would lie too close together
USUAL_LEVEL = 2


@dataclass(frozen=True, order=True)
class Margin:
    """The part of each deviation that a route allows for. To the search it is a smaller box.

    Each figure is a quantile of a drawn share: at 0.9, one leg or stop in ten deviates by more.
    That of `energy` also holds for the weight of orders.
    """

    time: float
    energy: float

    @classmethod
    def at_level(cls, odds: float, time: float, energy: float) -> "Margin":
        """By places in `MARGIN_LEVELS`, or between two."""
        quantiles = [min(odds, HIGHEST_BASE) ** power for power in MARGIN_LEVELS]
        return cls(*np.interp([time, energy], range(len(MARGIN_LEVELS)), quantiles).tolist())

    @classmethod
    def usual(cls, odds: float) -> "Margin":
        return cls.at_level(odds, USUAL_LEVEL, USUAL_LEVEL)

    def share(self, kind: str, in_yard: bool = False) -> float:
        """In a yard a margin is nearly free, while each session or loading that lacks it can fail alone."""
        quantile = self.time if kind in DURATIONS else self.energy
        if in_yard and self.share(kind):
            return min(1.0, 2 * quantile)
        return quantile if kind in ONE_SIDED else max(0.0, 2 * quantile - 1)

    def applied_to(self, day: Day) -> Day:
        """With smaller deviations. A kind without a share is left alone: its protection is none."""

        def shrunk(record: Any, kinds: Mapping[str, str]) -> Any:  # noqa: ANN401 (any part of a day)
            in_yard = isinstance(record, Depot) or bool(yard_of(record))
            shares = {field: self.share(kind, in_yard) or 1.0 for field, kind in kinds.items()}
            return record.model_copy(update={name: it * getattr(record, name) for name, it in shares.items()})

        parts: dict[str, Any] = {
            part: tuple(shrunk(record, kinds) for record in records_of(day, part))
            for part, kinds in KIND_BY_FIELD.items()
        }
        return day.model_copy(update={**parts, "travel": parts["travel"][0]})


NO_MARGIN = Margin(0.0, 0.0)
FULL_MARGIN = Margin(1.0, 1.0)  # the box, on which no drawn day can fail


@dataclass(frozen=True)
class Protection:
    """A budget for each kind, infinite for a box. For energy and demand, only in the shape "budget"."""

    travel: float = 0.0
    service: float = 0.0
    wait: float = 0.0
    charging: float = 0.0
    energy: float = 0.0
    demand: float = 0.0
    energy_shape: Literal["budget", "route-budget", "ball", "ellipsoid"] = "budget"
    risk: float = DEFAULT_RISK
    correlation: float = DEFAULT_CORRELATION
    demand_shape: Literal["budget", "regions", "factors"] = "budget"  # the last two are in `demand_sets`
    demand_share: float = DEFAULT_DEMAND_SHARE
    margin: Margin | None = None  # shrinks a box, in a plan to odds

    @classmethod
    def of(cls, settings: Settings | None) -> "Protection":
        """The set that the settings name. Odds are no set: see `for_search`."""
        settings = settings or Settings()
        given, energy_set = settings.budget or Budgets(), settings.energy_set or "none"
        travel, service, wait, charging, demand = (
            inf if settings.uncertainty == "box" else getattr(given, kind) or 0.0
            for kind in UNCERTAINTY_KINDS
        )
        return cls(
            travel,
            service,
            wait,
            charging,
            energy=inf if energy_set == "box" else given.energy or 0.0,
            demand=demand,
            energy_shape="budget" if energy_set == "none" or energy_set == "box" else energy_set,
            risk=DEFAULT_RISK if settings.risk is None else settings.risk,
            correlation=DEFAULT_CORRELATION if settings.correlation is None else settings.correlation,
            demand_shape=settings.demand_set or "budget",
            demand_share=DEFAULT_DEMAND_SHARE if settings.demand_share is None else settings.demand_share,
        )

    @classmethod
    def within(cls, margin: Margin) -> "Protection":
        travel, service, wait, charging, energy, demand = (inf if margin.share(k) else 0.0 for k in KINDS)
        return cls(travel, service, wait, charging, energy, demand, margin=margin)

    @classmethod
    def for_search(cls, day: Day, settings: Settings) -> "Protection":
        """What routes are booked with: the named set, or the margin that usually gives the wanted odds."""
        odds = odds_to_reach(day, settings)
        return cls.within(Margin.usual(odds)) if odds else cls.of(settings)

    def shrunk(self, day: Day) -> Day:
        """The day whose deviations this protection is about."""
        return self.margin.applied_to(day) if self.margin else day

    @property
    def covers_energy(self) -> bool:
        return self.energy > 0 or self.energy_shape != "budget"

    @property
    def covers_demand(self) -> bool:
        return self.demand > 0 or self.demand_shape != "budget"

    @property
    def is_expected_day(self) -> bool:
        return not (
            self.covers_energy or self.covers_demand or any(getattr(self, kind) for kind in DURATIONS)
        )

    @property
    def has_budgets(self) -> bool:
        """Or a round set: no single day is then the worst in every respect."""
        return any(self.budget(kind, 1) not in (0, inf) for kind in KINDS)

    @property
    def radius(self) -> float:
        """Of the ball or the ellipsoid."""
        if self.energy_shape == "ball":
            return sqrt(2 * log(1 / self.risk))
        return -NormalDist().inv_cdf(self.risk) * SHARE_SD

    def budget(self, kind: str, legs: int) -> float | None:
        """On a route of so many legs. None for energy in a ball or an ellipsoid, and for a demand set."""
        if kind == "demand" and self.demand_shape != "budget":
            return None
        if kind != "energy" or self.energy_shape == "budget":
            return float(getattr(self, kind))
        return route_budget(legs, self.risk) if self.energy_shape == "route-budget" else None

    def worst_shares(self, kind: str, weights: ArrayLike, legs: int) -> Vector:
        """The shares of one kind that maximise their weighted sum, on part of a route of so many legs."""
        budget = self.budget(kind, legs)
        if budget is not None:
            return worst_in_budget(weights, budget)
        if self.energy_shape == "ball":
            return worst_in_ball(weights, self.radius)
        return _worst_in_ellipsoid(weights, self.radius, self.correlation)


UNPROTECTED = Protection()


def odds_to_reach(day: Day, settings: Settings) -> float | None:
    """None also where nothing can deviate, since every day is then the expected one."""
    return settings.wanted_odds if settings.wanted_odds and deviating_kinds(day) else None


def spelt_out_for(day: Day, settings: Settings) -> Settings:
    """As `spelt_out`. A solver that needs a set, and is given none, gets the box of what can deviate."""
    if settings.needs_a_set and not settings.names_a_set:
        kinds = set() if settings.policy == "threshold" else deviating_kinds(day)
        delays = bool(kinds.intersection(UNCERTAINTY_KINDS)) or (settings.adaptive and not kinds)
        settings = settings.replace(
            uncertainty="box" if delays else "none", energy_set="box" if "energy" in kinds else "none"
        )
    return spelt_out(settings)


# The shares within a set that maximise a weighted sum (Pelletier et al. 2019, section 5.6)


def worst_in_budget(weights: ArrayLike, budget: float) -> Vector:
    """The largest weights first."""
    weights = np.asarray(weights, dtype=np.float64)
    shares = np.zeros(len(weights))
    shares[np.argsort(-weights, kind="stable")] = np.clip(budget - np.arange(len(weights)), 0, 1)
    return np.where(weights > 0, shares, 0.0)


def worst_in_ball(weights: ArrayLike, radius: float) -> Vector:
    """Water-filling: shares follow the weights, and those that would pass 1 stay there."""
    weights = np.maximum(np.asarray(weights, dtype=np.float64), 0.0)
    falling = np.sort(weights[weights > 0])[::-1]
    for full in range(len(falling)):
        scale = sqrt(max(0.0, radius**2 - full)) / float(np.linalg.norm(falling[full:]))
        if scale * falling[full] <= 1:
            return np.where(weights > falling[full], 1.0, scale * weights)
    return np.sign(weights)


def _worst_in_ellipsoid(weights: ArrayLike, radius: float, correlation: float) -> Vector:
    """The ellipsoid has no box around it, so a share may pass 1."""
    weights = np.asarray(weights, dtype=np.float64)
    pull = correlation * weights.sum() + (1 - correlation) * weights
    spread = float(weights @ pull)
    return radius * pull / sqrt(spread) if spread > 0 else np.zeros(len(weights))


@cache
def route_budget(legs: int, risk: float) -> float:
    if risk == LINEAR_RISK:
        return BASE_BUDGET + BUDGET_PER_LEG * legs
    # The least budget at which the bound of Bertsimas and Sim (2004, theorem 3) is within the risk.
    # The bound is a binomial tail, and linear between budgets that lie 2 apart.
    steps = np.arange(1, legs + 1)
    log_ways = np.concatenate([[0.0], np.cumsum(np.log((legs + 1 - steps) / steps))])
    tails = np.concatenate([[0.0], np.cumsum(np.exp(log_ways - legs * log(2)))])
    budgets = legs + 2 - 2 * np.arange(legs + 2)
    return float(np.clip(np.interp(risk, tails, budgets), 0, legs))


# The same for many rows of weights at once. Certificates, which ask for one row at a time, would be slower
# with these. With random weights above 0, they are random extreme points on the harmful side of the set.


def corners(protection: Protection, kind: str, weights: Vector, legs: int) -> Vector:
    """A row of shares for each row of weights, on a route of so many legs."""
    budget = protection.budget(kind, legs)
    if budget is not None:
        return _of_budget(weights, budget)
    if protection.energy_shape == "ball":
        return _of_ball(weights, protection.radius)
    return _of_ellipsoid(weights, protection.radius, protection.correlation)


def only_corner(protection: Protection, kind: str, count: int, legs: int) -> Vector | None:
    """The corner of `count` shares, if the weights make no difference to it."""
    budget = protection.budget(kind, legs)
    if budget is not None:
        is_only = budget == 0 or budget >= count
    elif protection.energy_shape == "ball":
        is_only = protection.radius**2 >= count
    else:
        is_only = protection.correlation == 1 or protection.radius == 0
    return corners(protection, kind, np.ones((1, count)), legs)[0] if is_only or count == 1 else None


def _of_budget(weights: Vector, budget: float) -> Vector:
    shares = np.empty(weights.shape)
    spent = np.clip(budget - np.arange(weights.shape[1]), 0, 1)
    np.put_along_axis(shares, np.argsort(-weights, axis=1), spent, axis=1)
    return shares


def _of_ball(weights: Vector, radius: float) -> Vector:
    """Shares that reach 1 stay there, and the others grow until the radius is spent."""
    if radius**2 >= weights.shape[1]:
        return np.ones(weights.shape)
    full = np.zeros(weights.shape, dtype=np.bool_)
    while True:
        left = np.maximum(0.0, radius**2 - full.sum(axis=1, keepdims=True))
        growing = np.where(full, 0.0, weights)
        shares = growing * np.sqrt(left / (growing**2).sum(axis=1, keepdims=True))
        if not (passing := shares > 1).any():
            return np.where(full, 1.0, shares)
        full |= passing


def _of_ellipsoid(weights: Vector, radius: float, correlation: float) -> Vector:
    pull = correlation * weights.sum(axis=1, keepdims=True) + (1 - correlation) * weights
    return radius * pull / np.sqrt((weights * pull).sum(axis=1, keepdims=True))
