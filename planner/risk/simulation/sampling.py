"""The days that a fleet is driven through: drawn deviations or corners of a set, and incidents on top.

Random numbers belong to sites, so that two plans for one day meet the same days where they can.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from functools import cache
from math import erfc, sqrt
from statistics import pstdev
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from planner.evaluate.core.records import SHARES
from planner.instance.scenarios import factors_at
from planner.model import Customer, Day, InputError, Settings, Stress
from planner.model.deviations import ONE_SIDED, deviating_kinds
from planner.model.settings import DEFAULT_SPREAD
from planner.risk.demand_sets import DemandGroups
from planner.risk.sets import SHARE_SD, Protection, Vector, corners, only_corner
from planner.risk.simulation.engine import DayBatch, FleetArrays
from planner.risk.simulation.kernel import Table
from planner.risk.simulation.presets import INCIDENTS, Incidents, incidents

StopName = tuple[str, str, int]
WHOLE_FLEET: StopName = ("", "", 0)  # no site has an empty id
_REACH, _STEPS_PER_UNIT = 7, 1000  # of the table of the normal distribution


class StopGroup(NamedTuple):
    """The stops of one route at which one kind can deviate."""

    kind: str
    rows: list[int]
    legs: int


class Sampler:
    def __init__(self, day: Day, fleet: FleetArrays, stress: Stress) -> None:
        self._fleet, self._stress, self._streams = fleet, stress, _Streams(fleet, stress.seed)
        self._protection = Protection.of(stress.corners_of) if stress.corners_of else None
        self._demand_set = DemandGroups.of(day, self._protection) if self._protection else None
        self._order_numbers = {order.id: number for number, order in enumerate(day.customers)}
        self._certain = np.zeros(len(fleet.stops), SHARES)  # what is the same on every day
        groups = [group for group in deviating_groups(fleet) if not self._settle(group)]
        self._groups = groups if self._protection else _by_kind(groups)
        self._together = day.together
        self._luck: dict[str, Table] = {}  # by kind: the score that the whole fleet shares on each day
        incidents = incidents_of(stress)
        self._incident_chance = incidents.chance if incidents else 0.0
        self.incident_sd_min = incidents.scale * window_spread_min(day) if incidents else 0.0
        can_happen = self._incident_chance > 0 and self.incident_sd_min > 0
        self._incident_rows = np.flatnonzero(fleet.is_leg).tolist() if can_happen else []

    @property
    def varies(self) -> bool:
        return bool(self._groups or self._incident_rows)

    def next_days(self, count: int) -> DayBatch:
        days = DayBatch.expected(count, len(self._certain))
        self._luck.clear()
        days.shares.view(np.float64)[:] = self._certain.view(np.float64)
        for group in self._groups:
            days.shares[group.kind][:, group.rows] = self._shares(group, count)
        if self._incident_rows:
            days.extra_leg_min[:, self._incident_rows] = self._incidents(count)
        return days

    def _settle(self, group: StopGroup) -> bool:
        """Whether the group has only one corner, which is then kept."""
        if (
            self._protection is None
            or self._is_factor(group)
            or (group.kind == "demand" and self._demand_set)
        ):
            return False
        corner = only_corner(self._protection, group.kind, len(group.rows), group.legs)
        if corner is not None:
            self._certain[group.kind][group.rows] = corner
        return corner is not None

    def _is_factor(self, group: StopGroup) -> bool:
        """With a spread, every truck has an `energy_dev` of 1, so a share is a factor less 1."""
        return group.kind == "energy" and self._stress.spread is not None

    def _shares(self, group: StopGroup, count: int) -> Table:
        kind, rows, streams = group.kind, group.rows, self._streams
        distribution, correlation = self._stress.distribution or "uniform", self._stress.correlation
        if self._is_factor(group):  # independent, as the scenarios of the threshold policy are
            if correlation:
                levels = _normal_cdf(self._scores(group, count, correlation))
            else:
                levels = streams.uniform(kind, rows, count)
            return factors_at(levels, distribution, self._stress.spread or 0.0) - 1
        if self._protection is not None:
            weights = np.abs(streams.normal(kind, rows, count))  # every harmful direction is as likely
            if kind == "demand" and self._demand_set:
                orders = [self._order_numbers[self._fleet.calls[row].site.id] for row in rows]
                return self._demand_set.worst_shares(orders, weights)
            return corners(self._protection, kind, weights, group.legs)
        together = getattr(self._together, kind) if correlation is None else correlation
        return from_scores(self._scores(group, count, together), distribution, kind)

    def _scores(self, group: StopGroup, count: int, together: float) -> Table:
        if group.kind not in self._luck:
            self._luck[group.kind] = self._streams.of_the_day(group.kind, count)
        return correlated(
            self._streams.normal(group.kind, group.rows, count), self._luck[group.kind], together
        )

    def _incidents(self, count: int) -> Table:
        rows = self._incident_rows
        happens = self._streams.uniform("incident", rows, count) < self._incident_chance
        extra_min = self.incident_sd_min * self._streams.normal("incident's length", rows, count)
        # As in the paper, a draw that would make a leg take less than no time is dropped.
        return np.where(happens & (self._fleet.stops["leg_min"][rows] + extra_min >= 0), extra_min, 0.0)


def _here_or_on_a_detour(fleet: FleetArrays, stops: Table, deviation: str) -> Table:
    so_far = np.concatenate([[0], np.cumsum(fleet.options[deviation] > 0)])
    return (stops[deviation] > 0) | (so_far[stops["options_to"]] > so_far[stops["options_from"]])


def deviating_groups(fleet: FleetArrays) -> list[StopGroup]:
    groups, is_leg = [], fleet.is_leg
    for truck, span in zip(fleet.trucks, fleet.spans, strict=True):
        stops = fleet.stops[span]
        deviates = {
            "travel": stops["leg_dev_min"] > 0,
            "service": stops["service_dev_min"] > 0,
            "wait": _here_or_on_a_detour(fleet, stops, "wait_dev_min"),
            "charging": _here_or_on_a_detour(fleet, stops, "slowdown_dev"),
            "energy": is_leg[span] & (truck["energy_dev"] > 0),
            "demand": (stops["delivered_dev_kg"] > 0) | (stops["collected_dev_kg"] > 0),
        }
        for kind, where in deviates.items():
            if rows := (span.start + np.flatnonzero(where)).tolist():
                groups.append(StopGroup(kind, rows, int(is_leg[span].sum())))
    return groups


def _by_kind(groups: Sequence[StopGroup]) -> list[StopGroup]:
    """Of all routes together, which is faster to draw. Only the corners of a set depend on the route."""
    kinds: dict[str, list[StopGroup]] = defaultdict(list)
    for group in groups:
        kinds[group.kind].append(group)
    return [
        StopGroup(kind, [row for it in own for row in it.rows], sum(it.legs for it in own))
        for kind, own in kinds.items()
    ]


# Random numbers


class _Streams:
    """A stream for each stop and purpose. Its n-th number is for the n-th day, however days are batched."""

    def __init__(self, fleet: FleetArrays, seed: int) -> None:
        self._seed, self._names = seed, stop_names(fleet)
        self._streams: dict[tuple[str, StopName], Generator] = {}

    def uniform(self, purpose: str, rows: Sequence[int], days: int) -> Table:
        return self._draw(Generator.random, purpose, rows, days)

    def normal(self, purpose: str, rows: Sequence[int], days: int) -> Table:
        return self._draw(Generator.standard_normal, purpose, rows, days)

    def of_the_day(self, purpose: str, days: int) -> Table:
        """A column of standard normal numbers that belong to no stop."""
        return self._stream(purpose, WHOLE_FLEET).standard_normal((days, 1))

    def _draw(self, method: Callable[..., object], purpose: str, rows: Sequence[int], days: int) -> Table:
        numbers = np.empty((len(rows), days))
        for row, line in zip(rows, numbers, strict=True):
            method(self._stream(purpose, self._names[row]), out=line)
        return numbers.T

    def _stream(self, purpose: str, name: StopName) -> Generator:
        if (purpose, name) not in self._streams:
            self._streams[purpose, name] = stream(self._seed, purpose, name)
        return self._streams[purpose, name]


def stream(seed: Hashable, purpose: str, name: StopName) -> Generator:
    return np.random.default_rng(
        int.from_bytes(hashlib.sha256(repr((seed, purpose, name)).encode()).digest()[:16])
    )


def stop_names(fleet: FleetArrays) -> list[StopName]:
    """A customer goes by its id. Depots and chargers see many trucks: they add the customer served before."""
    names, seen = [], Counter[tuple[str, str]]()
    for course in fleet.courses:
        near = next((call.site.id for call in course.calls if isinstance(call.site, Customer)), "")
        for call in course.calls:
            near = call.site.id if isinstance(call.site, Customer) else near
            names.append((call.site.id, near, seen[call.site.id, near]))
            seen[call.site.id, near] += 1
    return names


# Shares from random numbers. Each function is increasing, so that it keeps a copula's dependence.


def from_levels(levels: Vector, distribution: str, kind: str) -> Vector:
    """The uniform or exponential shares at these quantiles, from 0 up to 1."""
    if distribution == "uniform":
        return levels if kind in ONE_SIDED else 2 * levels - 1
    waits = -np.log1p(-levels)  # of mean 1
    return np.minimum(1.0, SHARE_SD * (waits if kind in ONE_SIDED else waits - 1))


def from_scores(scores: Vector, distribution: str, kind: str) -> Vector:
    """The shares at the quantiles of these standard normal scores."""
    if distribution != "normal":
        return from_levels(_normal_cdf(scores), distribution, kind)
    shares = np.clip(SHARE_SD * scores, -1.0, 1.0)
    return (1 + shares) / 2 if kind in ONE_SIDED else shares


def correlated(own: Vector, common: Vector, correlation: float) -> Vector:
    """Standard normal scores, of which any two with the same common score have this correlation."""
    return sqrt(correlation) * common + sqrt(1 - correlation) * own


def _normal_cdf(scores: Vector) -> Vector:
    """To 1e-7, by interpolation: NumPy has no error function, and `np.interp` would search its table."""
    place = (np.clip(scores, -_REACH, _REACH) + _REACH) * _STEPS_PER_UNIT
    below, (table, slopes) = place.astype(np.intp), _cdf_table()
    return table[below] + (place - below) * slopes[below]


@cache
def _cdf_table() -> tuple[Vector, Vector]:
    steps = range(-_REACH * _STEPS_PER_UNIT, _REACH * _STEPS_PER_UNIT + 2)
    table = np.array([erfc(-step / _STEPS_PER_UNIT / sqrt(2)) / 2 for step in steps])
    return table, np.diff(table)


# Incidents on the road, after Lu, sections 7.2 to 7.4. They need no `*_dev`.


def incidents_of(stress: Stress) -> Incidents | None:
    if stress.incident_chance is not None and stress.incident_scale is not None:
        return incidents("Incidents", stress.incident_chance, stress.incident_scale)
    return INCIDENTS[stress.incidents] if stress.incidents else None


def window_spread_min(day: Day) -> float:
    """The standard deviation of the lengths of the customers' windows, within the depots' hours."""
    if not day.customers or not day.depots:
        return 0.0
    opens, closes = min(it.window[0] for it in day.depots), max(it.window[1] for it in day.depots)
    windows = (window for order in day.customers for window in order.all_windows)
    return pstdev(max(0.0, min(end, closes) - max(start, opens)) for start, end in windows)


# A fresh factor on each leg's energy: a threshold plan's scenarios, out of sample


def stress_for_plan(day: Day, settings: Settings, stress: Stress) -> Stress:
    """On a day without deviations, a threshold plan meets days like those that it was made for."""
    if settings.policy != "threshold":
        return stress
    if stress.hindsight:
        raise InputError(
            "Hindsight chooses the charging anew, but under the threshold policy the drivers decide it. "
            "Leave out --hindsight, or plan the day with --policy planned."
        )
    if stress.corners_of or deviating_kinds(day):
        return stress
    spread = next(value for value in (stress.spread, settings.spread, DEFAULT_SPREAD) if value is not None)
    return stress.replace(spread=spread, distribution=stress.distribution or settings.distribution)


def day_for_factors(day: Day, stress: Stress) -> Day:
    """With a spread, an energy share of 0.1 is to mean 10% more."""
    if stress.spread is None:
        return day
    vehicles = tuple(vehicle.model_copy(update={"energy_dev": 1.0}) for vehicle in day.vehicles)
    return day.model_copy(update={"vehicles": vehicles})
