"""A calendar of bookings for each station whose plugs are limited."""

from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from planner.search.compiled import compiled
from planner.search.problem import Problem
from planner.search.structs import Bundle, Row, Table, table

MOST_SESSIONS = 32  # on one route
SHORTEST_OPENING_MIN = 1e-3


class Session(Row):
    """One booked call at a station."""

    station: int
    gap: int  # how many customers come before it
    target_kwh: float
    start: float
    end: float


class Opening(Row):
    """A time during which a plug is free throughout."""

    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Calendar(Bundle):
    """Only the number of plugs in use matters, so starts and ends are sorted apart."""

    counts: NDArray[np.int64]
    starts: NDArray[np.float64]  # [station, booking]
    ends: NDArray[np.float64]
    openings: Table[Opening]  # what `find_openings` found last


def new_calendar(problem: Problem) -> Calendar:
    stations = len(problem.stations)
    room = 4 * (len(problem.sites) + MOST_SESSIONS) if problem.facts.plugs_are_limited else 0
    starts, ends = np.zeros((stations, room)), np.zeros((stations, room))
    return Calendar(np.zeros(stations, dtype=np.int64), starts, ends, table(Opening, room + 1))


@compiled
def _insert_sorted(times: NDArray[np.float64], station: int, count: int, time: float) -> None:
    while count > 0 and times[station, count - 1] > time:
        times[station, count] = times[station, count - 1]
        count -= 1
    times[station, count] = time


@compiled
def _remove_sorted(times: NDArray[np.float64], station: int, count: int, time: float) -> None:
    for position in range(count - 1):
        if times[station, position] >= time:
            times[station, position] = times[station, position + 1]


@compiled
def reserve(problem: Problem, calendar: Calendar, session: Session) -> None:
    station = session.station
    if problem.stations[station].plugs:
        _insert_sorted(calendar.starts, station, calendar.counts[station], session.start)
        _insert_sorted(calendar.ends, station, calendar.counts[station], session.end)
        calendar.counts[station] += 1


@compiled
def cancel(problem: Problem, calendar: Calendar, session: Session) -> None:
    station = session.station
    if problem.stations[station].plugs:
        _remove_sorted(calendar.starts, station, calendar.counts[station], session.start)
        _remove_sorted(calendar.ends, station, calendar.counts[station], session.end)
        calendar.counts[station] -= 1


@compiled
def find_openings(calendar: Calendar, station: int, plugs: int) -> int:
    """Fill `calendar.openings` in order of time, and count them. With `plugs` 0, bookings do not matter."""
    bookings = calendar.counts[station] if plugs else 0
    if plugs and bookings + MOST_SESSIONS > calendar.starts.shape[1]:
        return 0
    found, free_from = 0, -inf
    # All plugs are taken from a start until the end that lies `plugs - 1` places before it.
    for booking in range(max(plugs - 1, 0), bookings):
        full_from, full_until = calendar.starts[station, booking], calendar.ends[station, booking - plugs + 1]
        if full_from < full_until:
            if full_from > free_from + SHORTEST_OPENING_MIN:
                calendar.openings[found].start, calendar.openings[found].end = free_from, full_from
                found += 1
            free_from = full_until
    calendar.openings[found].start, calendar.openings[found].end = free_from, inf
    return found + 1
