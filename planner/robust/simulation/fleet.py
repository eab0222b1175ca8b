"""A plan's routes as the arrays that the compiled code drives."""

import math
from collections.abc import Collection, Hashable, Sequence
from functools import lru_cache

import numpy as np

from planner.driving import DayIndex
from planner.driving.core import records as rule
from planner.driving.core.records import Row, packed
from planner.driving.course import Course, look_up
from planner.driving.tables import tabulate
from planner.model import Charger, Route
from planner.robust.simulation.core.records import NOBODY, ROUTE, SESSION, Table

Place = tuple[int, int]  # a route, and a stop of it

_STEP_RANGES = ("power_from", "power_to", "tariff_from", "tariff_to")


def station_of(charger: Charger) -> Hashable:
    """Equal for chargers that a truck cannot tell apart: those of one yard that differ only in name."""
    if charger.depot is None:
        return charger.id
    return tuple(value for name, value in charger if name not in ("id", "name", "plugs"))


class Fleet:
    """The routes must be whole, so that each stop is a row of `stops`. `unbooked` places keep no plug."""

    def __init__(self, known: DayIndex, routes: Sequence[Route], unbooked: Collection[Place] = ()) -> None:
        looked_up = (look_up(known, route, index)[0] for index, route in enumerate(routes))
        self.courses = [course for course in looked_up if course is not None]
        self.calls = [call for course in self.courses for call in course.calls]
        self.spans: list[slice] = []  # each route's rows
        self._known, self.unbooked = known, unbooked
        self._stations = _stations(known)
        self._stops: list[Row] = []
        self._sessions: list[Row] = []
        self._options: list[Row] = []
        self.by_threshold = known.threshold_and_goal is not None
        self._steps: list[tuple[float, float]] = []
        self.routes = np.zeros(len(self.courses), ROUTE)
        self.trucks = packed([self._add(course) for course in self.courses], rule.TRUCK)
        self.stops, self.sessions = packed(self._stops, rule.STOP), packed(self._sessions, SESSION)
        self.options = packed(self._options, rule.OPTION)
        self.steps = np.array(self._steps, dtype=np.float64).reshape(-1, 2)

    @property
    def is_leg(self) -> Table:
        """Of each row: whether a leg ends there. A move within the yard is none."""
        return (self.stops["leg_km"] > 0) | (self.stops["leg_min"] > 0)

    def _add(self, course: Course) -> Row:
        tables, route = tabulate(self._known, course), self.routes[course.index]
        first = len(self._stops)
        route["stops_from"], route["sessions_from"] = first, len(self._sessions)
        first_step, first_option = len(self._steps), len(self._options)
        self._steps += tables.steps
        self._options += [
            option | _moved(option, _STEP_RANGES, first_step) for option in tables.options or ()
        ]
        for call, stop in zip(course.calls, tables.stops, strict=True):
            stop |= _moved(stop, ("options_from", "options_to"), first_option)
            if isinstance(call.site, Charger) and call.is_session:
                stop |= _moved(stop, _STEP_RANGES, first_step)
                self._add_session(call.site, stop, (course.index, call.index) in self.unbooked)
            self._stops.append(stop)
        route["stops_to"], route["sessions_to"] = len(self._stops), len(self._sessions)
        self.spans.append(slice(first, len(self._stops)))
        return tables.truck

    def _add_session(self, charger: Charger, stop: Row, unbooked: bool) -> None:
        if unbooked or charger.plugs == 0:
            stop["booked_from_min"] = stop["booked_to_min"] = -math.inf  # so it counts as missed
        if charger.plugs == 0:
            stop["target_kwh"] = -math.inf
            return
        station, plugs = self._stations[charger.id]
        limit_kw = self._known.depots[charger.depot].grid_limit_kw if charger.depot else None
        self._sessions.append(
            {
                "stop": len(self._stops),
                "station": station,
                "plugs": plugs,
                "peak_kw": max(kw for _, kw in self._steps[stop["power_from"] : stop["power_to"]]),
                "grid": self._known.roads.index[charger.depot] if charger.depot else NOBODY,
                "grid_limit_kw": math.inf if limit_kw is None else limit_kw,
            }
        )


def _moved(row: Row, ranges: Sequence[str], offset: int) -> Row:
    return {name: row[name] + offset for name in ranges}


@lru_cache(maxsize=1)  # routes of one day are tried one by one
def _stations(known: DayIndex) -> dict[str, tuple[int, float]]:
    """For each charger, the number of its station and the plugs that it has in all."""
    members: dict[Hashable, list[Charger]] = {}
    for charger in known.day.chargers:
        members.setdefault(station_of(charger), []).append(charger)
    stations: dict[str, tuple[int, float]] = {}
    for number, alike in enumerate(members.values()):
        plugs = sum(math.inf if charger.plugs is None else charger.plugs for charger in alike)
        stations |= {charger.id: (number, plugs) for charger in alike}
    return stations
