"""Where a plan's trucks drive, and when, with their charge and their plugs, all by the driving rule.

Lines follow the roads that are in the cache, and are straight elsewhere.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from planner.evaluate import Shift, Visit
from planner.model import Customer
from planner.model.clock import DAY_MIN, Clock
from planner.model.places import Point, points
from planner.reports.maps import RouteLine, line_of, line_through
from planner.reports.plugs import plugs_in_use
from planner.reports.shifts import StayView, TruckView, charge_points
from planner.roads.shapes import road_shapes
from planner.workspace.result import Result

_UNSEEN_DEGREES = 5e-5  # about 5 m; a road's every bend would make each redraw megabytes

_MINUTE_DIGITS, _SOC_DIGITS = 2, 4


@dataclass(frozen=True)
class Drive:
    """At an even pace along its points."""

    from_min: float
    to_min: float
    points: list[Point]


@dataclass(frozen=True)
class TruckTrack:
    label: str
    colour: str
    reserve: float
    home: Point | None
    drives: list[Drive]
    levels: list[tuple[float, float]]  # (minute, state of charge), straight in between; none for diesel
    doings: list[tuple[float, str]]  # each from that minute on
    faded: bool


@dataclass(frozen=True)
class ChargerTrack:
    label: str
    plugs: int | None  # None for no limit
    holds: list[tuple[int, int, int, int]]  # from, to, the number of the track, and that of the plug


@dataclass(frozen=True)
class ClockStretch:
    """Until the next one, the clock runs evenly and its times need the same remark."""

    from_min: int
    reading: float
    remark: str


@dataclass(frozen=True)
class Playback:
    from_min: float
    to_min: float
    tracks: list[TruckTrack]
    stations: list[ChargerTrack]
    clock: list[ClockStretch]


def route_lines(result: Result) -> dict[int, RouteLine]:
    """By the route's place in the plan."""
    where, lines = points(result.day), {}
    for shift in result.report.trips:
        shapes = road_shapes(result.day, result.plan.routes[shift.route])
        lines[shift.route] = _thinned(line_of(shift, where, shapes))
    return lines


def detour_lines(result: Result, shift: Shift) -> Iterator[tuple[Visit, list[Point]]]:
    """Each from where the driver turns off, by the charger, to the next stop."""
    if not any(visit.turn_off for visit in shift.visits):
        return
    from shapely import LineString

    where = points(result.day)
    shapes = road_shapes(result.day, result.plan.routes[shift.route])
    for before, visit, after in zip(shift.visits, shift.visits[1:], shift.visits[2:], strict=False):
        if visit.turn_off and all(end.site.id in where for end in (before, visit, after)):
            start, charger, end = (where[end.site.id] for end in (before, visit, after))
            leg = LineString((after.stop and shapes[after.stop - 1]) or [start, end])
            turn = leg.interpolate(visit.turn_off.part, normalized=True)
            yield visit, [(turn.x, turn.y), charger, end]


def _leg_lines(result: Result, shift: Shift, where: dict[str, Point]) -> list[list[Point]]:
    """From each visit to the next, detours included. Empty where the truck stays, or has no position."""
    shapes = road_shapes(result.day, result.plan.routes[shift.route])
    turns = {id(visit): line[0] for visit, line in detour_lines(result, shift)}
    lines: list[list[Point]] = []
    for before, visit in pairwise(shift.visits):
        start, end = where.get(before.site.id), where.get(visit.site.id)
        follows = before.stop is not None and visit.stop == before.stop + 1
        shape = shapes[before.stop] if follows and before.stop is not None else None
        if start is None or end is None or (start == end and not visit.turn_off):
            lines.append([])
        elif id(visit) in turns:
            lines.append([start, turns[id(visit)], end])
        else:
            lines.append(_thinned(line_through([start, end], [shape])).points)
    return lines


def _thinned(line: RouteLine) -> RouteLine:
    if line.course == "straight":
        return line
    from shapely import LineString

    def thin(points: list[Point]) -> list[Point]:
        simple = LineString(points).simplify(_UNSEEN_DEGREES, preserve_topology=False)
        return [(north, east) for north, east in simple.coords]

    return RouteLine([thin(trip) if len(trip) > 2 else trip for trip in line.trips], line.course)


def playback(result: Result, trucks: Sequence[TruckView], focus: Sequence[TruckView]) -> Playback | None:
    if not trucks:
        return None
    where, shown = points(result.day), {truck.number for truck in focus}
    tracks = [_track(result, truck, where, truck.number not in shown) for truck in trucks]
    begins = min(visit.start_min for truck in trucks for visit in truck.shift.visits)
    ends = max(truck.shift.return_min for truck in trucks)
    return Playback(
        begins, ends, tracks, list(_stations(result, trucks)), _stretches(result.day.clock, begins, ends)
    )


def _stretches(clock: Clock, begins: float, ends: float) -> list[ClockStretch]:
    first, last = math.floor(begins), math.ceil(ends)
    # Clocks and dates change on a quarter of an hour. Only a benchmark's shift is too long to look at each.
    step = 15 if last - first < 100 * DAY_MIN else DAY_MIN * math.ceil((last - first) / DAY_MIN / 1000)
    minutes = [first, *range(first // step * step + step, last + 1, step)]
    runs = groupby(minutes, lambda minute: (clock.reading(minute) - minute, clock.remark(minute)))
    return [ClockStretch(at := next(run), at + ahead, remark) for (ahead, remark), run in runs]


def _track(result: Result, truck: TruckView, where: dict[str, Point], faded: bool) -> TruckTrack:
    shift = truck.shift
    legs = zip(pairwise(shift.visits), _leg_lines(result, shift, where), strict=True)
    drives = [
        Drive(round(before.depart_min, _MINUTE_DIGITS), round(visit.arrive_min, _MINUTE_DIGITS), line)
        for (before, visit), line in legs
        if line and not visit.in_yard
    ]
    bends = charge_points(truck)
    levels = [(round(minute, _MINUTE_DIGITS), round(soc, _SOC_DIGITS)) for minute, soc, _ in bends]
    doings = [(round(minute, _MINUTE_DIGITS), doing) for minute, doing in _doings(truck)]
    home = where.get(shift.vehicle.depot)
    return TruckTrack(truck.label, truck.colour, shift.vehicle.min_soc, home, drives, levels, doings, faded)


def _doings(truck: TruckView) -> list[tuple[float, str]]:
    """Work goes before whatever else the truck does then. At a dock, two kinds of work may overlap."""
    works = [
        (part.start_min, part.end_min, _work_at(truck, stay))
        for stay in truck.stays[:-1]
        for part in stay.parts
        if part.end_min > part.start_min
    ]
    others = sorted(_between_works(truck), key=lambda change: change[0])

    def doing_at(minute: float) -> str:
        if now := {doing for start, end, doing in works if start <= minute < end}:
            return "loads, charges" if len(now) > 1 else now.pop()
        return next((doing for since, doing in reversed(others) if since <= minute), "in the yard")

    minutes = sorted({*(end for *ends, _ in works for end in map(float, ends)), *dict(others)})
    return [(next(same), doing) for doing, same in groupby(minutes, doing_at)]


def _work_at(truck: TruckView, stay: StayView) -> str:
    if isinstance(order := stay.visit.site, Customer):
        return "delivering" if truck.delivers(order) else "collecting" if order.collects else "loading"
    return "charging" if stay.visit.kind == "charger" else "loading" if stay.trip == 1 else "reloading"


def _between_works(truck: TruckView) -> Iterator[tuple[float, str]]:
    *stays, last = truck.stays
    for stay in stays:
        if not stay.visit.in_yard:
            yield stay.visit.arrive_min, "on a break" if stay.breaks else "waiting"
        if stay.drives_off:
            yield stay.visit.depart_min, f"on trip {stay.trip}" if truck.trip_count > 1 else "driving"
    yield last.visit.arrive_min, "back"


def _stations(result: Result, trucks: Sequence[TruckView]) -> Iterator[ChargerTrack]:
    """From the rows of the plug chart."""
    places = {truck.number: place for place, truck in enumerate(trucks)}
    rows = plugs_in_use(result.day.with_plugs(result.settings.plugs), trucks)
    for charger, own in groupby(rows, lambda row: row.charger):
        holds = [(*hold.minutes, places[hold.truck.number], row.plug) for row in own for hold in row.holds]
        yield ChargerTrack(charger.label, charger.plugs, sorted(holds))
