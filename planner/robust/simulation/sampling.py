"""The days that a fleet is driven through."""

from typing import NamedTuple

import numpy as np

from planner.driving.core.records import SHARES
from planner.model import Day, Stress
from planner.robust.simulation.core.records import Table
from planner.robust.simulation.fleet import Fleet
from planner.robust.simulation.incidents import incidents_of, window_spread_min
from planner.robust.simulation.streams import Streams
from planner.uncertainty import Protection
from planner.uncertainty.corners import corners, only_corner
from planner.uncertainty.distributions import correlated, from_levels, from_scores


class Days(NamedTuple):
    """Both by day and stop."""

    shares: Table
    extra_leg_min: Table

    @classmethod
    def expected(cls, count: int, stops: int) -> "Days":
        return cls(np.zeros((count, stops), SHARES), np.zeros((count, stops)))


class _Group(NamedTuple):
    """The stops of one route at which one kind can deviate."""

    kind: str
    rows: list[int]
    depot_row: int
    legs: int


class Sampler:
    def __init__(self, day: Day, fleet: Fleet, stress: Stress) -> None:
        self._fleet, self._stress, self._streams = fleet, stress, Streams(fleet, stress.seed)
        self._protection = Protection.of(stress.corners_of) if stress.corners_of else None
        self._certain = np.zeros(len(fleet.stops), SHARES)  # what is the same on every day
        self._groups = [group for group in _groups(fleet) if not self._settle(group)]
        incidents = incidents_of(stress)
        self._incident_chance = incidents.chance if incidents else 0.0
        self.incident_sd_min = incidents.scale * window_spread_min(day) if incidents else 0.0
        can_happen = self._incident_chance > 0 and self.incident_sd_min > 0
        self._incident_rows = np.flatnonzero(fleet.is_leg).tolist() if can_happen else []

    @property
    def varies(self) -> bool:
        return bool(self._groups or self._incident_rows)

    def next_days(self, count: int) -> Days:
        days = Days.expected(count, len(self._certain))
        days.shares.view(np.float64)[:] = self._certain.view(np.float64)
        for group in self._groups:
            days.shares[group.kind][:, group.rows] = self._shares(group, count)
        if self._incident_rows:
            days.extra_leg_min[:, self._incident_rows] = self._incidents(count)
        return days

    def _settle(self, group: _Group) -> bool:
        """Whether the group has only one corner, which is then kept."""
        if self._protection is None:
            return False
        corner = only_corner(self._protection, group.kind, len(group.rows), group.legs)
        if corner is not None:
            self._certain[group.kind][group.rows] = corner
        return corner is not None

    def _shares(self, group: _Group, count: int) -> Table:
        kind, rows, streams = group.kind, group.rows, self._streams
        if self._protection is not None:
            weights = np.abs(streams.normal(kind, rows, count))  # every harmful direction is as likely
            return corners(self._protection, kind, weights, group.legs)
        distribution, correlation = self._stress.distribution or "uniform", self._stress.correlation
        if not correlation and distribution != "normal":
            return from_levels(streams.uniform(kind, rows, count), distribution, kind)
        scores = streams.normal(kind, rows, count)
        if correlation:
            scores = correlated(
                scores, streams.normal(f"route's {kind}", [group.depot_row], count), correlation
            )
        return from_scores(scores, distribution, kind)

    def _incidents(self, count: int) -> Table:
        rows = self._incident_rows
        happens = self._streams.uniform("incident", rows, count) < self._incident_chance
        extra_min = self.incident_sd_min * self._streams.normal("incident's length", rows, count)
        # As in the paper, a draw that would make a leg take less than no time is dropped.
        return np.where(happens & (self._fleet.stops["leg_min"][rows] + extra_min >= 0), extra_min, 0.0)


def _groups(fleet: Fleet) -> list[_Group]:
    groups, is_leg = [], fleet.is_leg
    for truck, span in zip(fleet.trucks, fleet.spans, strict=True):
        stops = fleet.stops[span]
        deviates = {
            "travel": stops["leg_dev_min"] > 0,
            "service": stops["service_dev_min"] > 0,
            "wait": stops["wait_dev_min"] > 0,
            "charging": stops["slowdown_dev"] > 0,
            "energy": is_leg[span] & (truck["energy_dev"] > 0),
        }
        for kind, where in deviates.items():
            if rows := (span.start + np.flatnonzero(where)).tolist():
                groups.append(_Group(kind, rows, span.start, int(is_leg[span].sum())))
    return groups
