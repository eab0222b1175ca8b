"""The calendar of bookings: at each station whose plugs are limited, and on each yard's grid if that is."""

from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from planner.search.core.compiling import compiled
from planner.search.core.problem import NOBODY, Problem
from planner.search.core.structs import Bundle, Struct, StructArray, roomy_zeros, struct_array

SPARE_KW = 1e-6  # forgiven to rounding

MOST_SESSIONS = 32  # on one route
SHORTEST_OPENING_MIN = 1e-3


class ChargingSession(Struct):
    """One call at a station."""

    station: int
    gap: int  # how many calls come before it
    target_kwh: float
    start: float
    end: float
    held_from: float  # the plug is taken for longer in unstaffed hours, and not at all for a mere rest
    held_until: float
    kw: float  # the most that it draws, in a managed yard; otherwise 0
    break_min: float
    only_rests: bool
    idle_min: float  # that the truck stays at a dock once it is charged


class Opening(Struct):
    """A time during which a plug is free throughout."""

    start: float
    end: float


class PowerChange(Struct):
    minute: float
    kw: float  # more from then on


class SparePower(Struct):
    """What a yard's grid has left, since the step before."""

    end: float
    kw: float


@dataclass(frozen=True, eq=False)
class GridLoad(Bundle):
    counts: NDArray[np.int64]  # by depot
    changes: StructArray[PowerChange]  # [depot, in order of time]; as drawn, so with the losses
    peaks: NDArray[np.float64]  # by depot; this and the next are explained in `peaks`
    caps: NDArray[np.float64]
    # A row for each depot around the bookings, and then one for each without them. See `spare_row`.
    spare: StructArray[SparePower]
    spare_counts: NDArray[np.int64]  # 0 where the row is out of date


def _new_grid(problem: Problem, bookings: int) -> GridLoad:
    yards = problem.yards
    room, depots = 2 * bookings if yards.shares_grid.any() else 0, len(yards)
    steps = room + int((yards.end_step - yards.first_step).max(initial=0))
    peaks = np.where(yards.peak_price > 0, yards.peak_paid_kw, inf)
    return GridLoad(
        counts=np.zeros(depots, dtype=np.int64),
        changes=struct_array(PowerChange, depots, room),
        peaks=peaks,
        caps=peaks.copy(),
        spare=struct_array(SparePower, 2 * depots, steps),
        spare_counts=np.zeros(2 * depots, dtype=np.int64),
    )


@dataclass(frozen=True, eq=False)
class PlugCalendar(Bundle):
    """Only the number of plugs in use matters, so starts and ends are sorted apart."""

    counts: NDArray[np.int64]
    starts: NDArray[np.float64]  # [station, booking]
    ends: NDArray[np.float64]
    openings: StructArray[Opening]  # what `find_openings` found last
    narrowed: StructArray[Opening]  # scratch
    grid: GridLoad


def new_calendar(problem: Problem) -> PlugCalendar:
    stations = len(problem.stations)
    room = 4 * (len(problem.sites) + MOST_SESSIONS) if problem.facts.plugs_are_limited else 0
    starts, ends = roomy_zeros(np.float64, stations, room), roomy_zeros(np.float64, stations, room)
    grid = _new_grid(problem, 2 * room)
    openings = room + grid.spare.shape[1] + 1
    counts = np.zeros(stations, dtype=np.int64)
    return PlugCalendar(
        counts, starts, ends, struct_array(Opening, openings), struct_array(Opening, openings), grid
    )


def fill_calendar(problem: Problem, calendar: PlugCalendar, sessions: np.ndarray) -> None:
    """As if only these were reserved. Where they do not all fit, the calendar counts as full."""
    stations, grid = problem.stations[sessions["station"]], calendar.grid
    calendar.counts[:], grid.counts[:], grid.spare_counts[:] = 0, 0, 0
    held = sessions[(stations.plugs > 0) & (sessions["held_from"] < sessions["held_until"])]
    for station in set(held["station"].tolist()):
        here = held[held["station"] == station][: calendar.starts.shape[1]]
        calendar.counts[station] = len(here)
        calendar.starts[station, : len(here)] = np.sort(here["held_from"])
        calendar.ends[station, : len(here)] = np.sort(here["held_until"])
    for depot in np.flatnonzero(problem.yards.shares_grid):
        here = sessions[(stations.depot == depot) & (sessions["kw"] > 0)][: grid.changes.shape[1] // 2]
        drawn_kw = here["kw"] / problem.stations.efficiency[here["station"]]
        minutes, kw = np.append(here["start"], here["end"]), np.append(drawn_kw, -drawn_kw)
        order, grid.counts[depot] = np.lexsort((kw, minutes)), len(kw)
        grid.changes.minute[depot, : len(kw)], grid.changes.kw[depot, : len(kw)] = minutes[order], kw[order]


@compiled
def _enter_change(grid: GridLoad, depot: int, minute: float, kw: float) -> None:
    """At one minute, ends come before starts, so that a handover is no peak."""
    changes, hole = grid.changes, grid.counts[depot]
    while hole > 0 and (changes[depot, hole - 1].minute, changes[depot, hole - 1].kw) > (minute, kw):
        changes[depot, hole] = changes[depot, hole - 1]
        hole -= 1
    changes[depot, hole].minute, changes[depot, hole].kw = minute, kw
    grid.counts[depot] += 1
    grid.spare_counts[depot] = 0


@compiled
def _withdraw_change(grid: GridLoad, depot: int, minute: float, kw: float) -> None:
    changes, is_found = grid.changes, False
    grid.counts[depot] -= 1
    grid.spare_counts[depot] = 0
    for position in range(grid.counts[depot]):
        is_found |= changes[depot, position].minute == minute and changes[depot, position].kw == kw
        if is_found:
            changes[depot, position] = changes[depot, position + 1]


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
def has_grid_limit(problem: Problem, station: int) -> bool:
    depot = problem.stations[station].depot
    return depot != NOBODY and problem.yards[depot].shares_grid


@compiled
def reserve(problem: Problem, calendar: PlugCalendar, session: ChargingSession) -> None:
    station, depot = session.station, problem.stations[session.station].depot
    if problem.stations[station].plugs and session.held_from < session.held_until:
        _insert_sorted(calendar.starts, station, calendar.counts[station], session.held_from)
        _insert_sorted(calendar.ends, station, calendar.counts[station], session.held_until)
        calendar.counts[station] += 1
    if session.kw > 0 and has_grid_limit(problem, station):
        drawn_kw = session.kw / problem.stations[station].efficiency
        _enter_change(calendar.grid, depot, session.start, drawn_kw)
        _enter_change(calendar.grid, depot, session.end, -drawn_kw)


@compiled
def cancel(problem: Problem, calendar: PlugCalendar, session: ChargingSession) -> None:
    station, depot = session.station, problem.stations[session.station].depot
    if problem.stations[station].plugs and session.held_from < session.held_until:
        _remove_sorted(calendar.starts, station, calendar.counts[station], session.held_from)
        _remove_sorted(calendar.ends, station, calendar.counts[station], session.held_until)
        calendar.counts[station] -= 1
    if session.kw > 0 and has_grid_limit(problem, station):
        drawn_kw = session.kw / problem.stations[station].efficiency
        _withdraw_change(calendar.grid, depot, session.start, drawn_kw)
        _withdraw_change(calendar.grid, depot, session.end, -drawn_kw)


@compiled
def is_full(problem: Problem, calendar: PlugCalendar, station: int) -> bool:
    """Whether the calendar might lack the room for one more route's sessions."""
    if (
        problem.stations[station].plugs
        and calendar.counts[station] + MOST_SESSIONS > calendar.starts.shape[1]
    ):
        return True
    grid, depot = calendar.grid, problem.stations[station].depot
    return has_grid_limit(problem, station) and grid.counts[depot] + 2 * MOST_SESSIONS > grid.changes.shape[1]


@compiled
def find_openings(calendar: PlugCalendar, station: int, plugs: int) -> int:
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


@compiled
def spare_row(problem: Problem, grid: GridLoad, depot: int, heeds_bookings: bool) -> int:
    """The row of `grid.spare` that has what this yard's limit, load, bookings and cap leave, for all time."""
    row = depot if heeds_bookings else len(problem.yards) + depot
    if grid.spare_counts[row] > 0:
        return row
    yard = problem.yards[depot]
    changes, cap_kw = (grid.counts[depot], grid.caps[depot]) if heeds_bookings else (0, inf)
    most_kw = left_kw = yard.grid_kw if yard.grid_kw < inf else 0.0
    step, changed, count, end = yard.first_step, 0, 0, -inf
    while end < inf:
        site, spare = problem.site_steps[step], grid.spare[row, count]
        end = min(site.end, grid.changes[depot, changed].minute) if changed < changes else site.end
        spare.end, spare.kw = end, left_kw + (min(site.spare_kw, cap_kw - site.load_kw) - most_kw)
        while changed < changes and grid.changes[depot, changed].minute <= end:
            left_kw -= grid.changes[depot, changed].kw
            changed += 1
        step, count = step + (site.end <= end), count + 1
    grid.spare_counts[row] = count
    return row


@compiled
def narrow_openings(problem: Problem, calendar: PlugCalendar, station: int, count: int, kw: float) -> int:
    """Keep the parts of the openings found in which the yard's grid lets a truck charge at this power."""
    if is_full(problem, calendar, station):
        return 0
    grid, drawn_kw = calendar.grid, kw / problem.stations[station].efficiency - SPARE_KW
    row, free_from, found = spare_row(problem, grid, problem.stations[station].depot, True), -inf, 0
    for position in range(grid.spare_counts[row]):
        spare = grid.spare[row, position]
        if spare.kw < drawn_kw:
            free_from = spare.end
        elif spare.end == inf or grid.spare[row, position + 1].kw < drawn_kw:
            for number in range(count):
                opening, part = calendar.openings[number], calendar.narrowed[found]
                part.start, part.end = max(opening.start, free_from), min(opening.end, spare.end)
                found += part.end > part.start + SHORTEST_OPENING_MIN
    for number in range(found):
        calendar.openings[number] = calendar.narrowed[number]
    return found


@compiled
def spare_under(
    problem: Problem, calendar: PlugCalendar, station: int, kw: float, since: float, until: float
) -> float:
    """The most that the grid lets a truck charge at, at those moments in a time when that is under `kw`."""
    grid, efficiency = calendar.grid, problem.stations[station].efficiency
    row, start, most_kw = spare_row(problem, grid, problem.stations[station].depot, True), -inf, 0.0
    for position in range(grid.spare_counts[row]):
        end, spare_kw = grid.spare[row, position].end, grid.spare[row, position].kw * efficiency
        if spare_kw < kw - SPARE_KW and min(end, until) > max(start, since) + SHORTEST_OPENING_MIN:
            most_kw = max(most_kw, spare_kw)
        start = end
    return most_kw
