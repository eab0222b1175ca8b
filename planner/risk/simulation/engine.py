"""The Python side of the compiled code: routes and days as arrays, driving them, and loading the code."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from planner.evaluate.breaches import RULES
from planner.evaluate.core.records import (
    DETOUR,
    EXCESS,
    LOG,
    OPTION,
    ROUTE,
    SESSION,
    SHARES,
    STOP,
    TRUCK,
    Workings,
    packed,
)
from planner.evaluate.course import look_up
from planner.evaluate.rest_of_day import tabulate_from
from planner.evaluate.tables import FleetTables, Place, tabulate
from planner.instance.expansion import DayIndex
from planner.model import Day, Route, Travel
from planner.risk.simulation.kernel import RESULT, Table, drive_days
from planner.runtime.code_cache import OnCompile, announcing, is_loaded

STOPS_PER_BATCH = 250_000  # stops times days: 20 MB
# The rule of each bit of a result's `passed`.
LIMIT_RULES = tuple(RULES.get(limit, limit) for limit in EXCESS.names or ())


class FleetArrays:
    """Routes, which must be whole, with a row of `stops` for each stop. `unbooked` places keep no plug.

    Given `now_min`, only the rest of the day deviates; see `tabulate_from`, also for `so_far`.
    """

    def __init__(
        self,
        known: DayIndex,
        routes: Sequence[Route],
        unbooked: Collection[Place] = (),
        now_min: float | None = None,
        so_far: DayIndex | None = None,
    ) -> None:
        looked_up = (look_up(known, route, index)[0] for index, route in enumerate(routes))
        self.courses = [course for course in looked_up if course is not None]
        self.calls = [call for course in self.courses for call in course.calls]
        self.unbooked, self.by_threshold = unbooked, known.threshold_and_goal is not None
        tables = (
            tabulate(known, course) if now_min is None else tabulate_from(known, course, now_min, so_far)
            for course in self.courses
        )
        rows = FleetTables(known, zip(self.courses, tables, strict=True), unbooked)
        self.spans = [slice(route["stops_from"], route["stops_to"]) for route in rows.routes]
        self.routes, self.trucks = packed(rows.routes, ROUTE), packed(rows.trucks, TRUCK)
        self.stops, self.sessions = packed(rows.stops, STOP), packed(rows.sessions, SESSION)
        self.options = packed(rows.options, OPTION)
        self.steps = np.array(rows.steps, dtype=np.float64).reshape(-1, 2)

    @property
    def is_leg(self) -> Table:
        """Of each row: whether a leg that is still to come ends there. A move within the yard is none."""
        return ((self.stops["leg_km"] > 0) | (self.stops["leg_min"] > 0)) & (self.stops["leg_behind"] < 1)


class DayBatch(NamedTuple):
    """Both by day and stop."""

    shares: Table
    extra_leg_min: Table

    @classmethod
    def expected(cls, count: int, stops: int) -> "DayBatch":
        return cls(np.zeros((count, stops), SHARES), np.zeros((count, stops)))


class DrivenDays(NamedTuple):
    results: Table  # RESULT, by day and stop
    costs: Table  # by day


def drive(fleet: FleetArrays, days: DayBatch) -> DrivenDays:
    count, rows = days.shares.shape
    stops, log, detours = fleet.stops.copy(), np.zeros(rows, LOG), np.zeros(rows * fleet.by_threshold, DETOUR)
    tables = fleet.trucks, fleet.routes, fleet.sessions, fleet.steps, stops, log, fleet.options, detours
    workings = Workings._make(tables)  # compiled, the rule reads arrays as it does lists of dicts
    columns = np.full((rows, len(LIMIT_RULES)), -math.inf)
    driven = DrivenDays(np.empty((count, rows), RESULT), np.empty(count))
    drive_days(workings, fleet.stops, *days, columns.view(EXCESS).reshape(rows), columns, *driven)
    return driven


def warm_up(on_compile: OnCompile | None = None) -> None:
    """Loads the compiled code. If the cache does not have it, `on_compile` follows the compiling."""
    if is_loaded(drive_days):
        return
    empty = Day(depots=(), customers=(), vehicles=(), travel=Travel(circuity=1, speed_kmh=1))
    with announcing(drive_days, on_compile):
        drive(FleetArrays(DayIndex(empty), ()), DayBatch.expected(0, 0))
