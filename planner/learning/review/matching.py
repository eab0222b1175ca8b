"""Which logged shift drove which of a plan's, and which of its rows are the plan's stops."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import pairwise
from typing import Any

from planner.evaluate.report import Shift, Visit
from planner.io.logs.naming import site_ids
from planner.io.logs.shifts import LoggedShift, LoggedStop
from planner.model import Day, Vehicle
from planner.model.clock import DAY_MIN, Clock


@dataclass(frozen=True)
class MatchedStop:
    visit: Visit
    logged: LoggedStop
    follows: bool  # the matched stop before it, in the plan and in the log alike


@dataclass(frozen=True)
class MatchedShift:
    planned: Shift
    visits: tuple[Visit, ...]  # from the departure on
    logged: LoggedShift | None = None
    stops: tuple[MatchedStop, ...] = ()

    @property
    def orders_followed(self) -> int:
        return sum(stop.visit.kind == "customer" for stop in self.stops)

    @property
    def orders(self) -> int:
        return sum(visit.kind == "customer" for visit in self.visits)


def matched(day: Day, planned: Sequence[Shift], logged: Sequence[LoggedShift]) -> list[MatchedShift]:
    """By the orders that they share, since yards swap trucks of a kind without telling the plan."""
    logged = _in_ids_of(day, logged)
    served = [{stop.site for stop in shift.stops} for shift in logged]
    offers = sorted(
        (-shared, (shift.vehicle.id, shift.truck) != (other.vehicle, other.number), at, other_at)
        for at, shift in enumerate(planned)
        for orders in [{visit.site.id for visit in shift.visits if visit.kind == "customer"}]
        for other_at, other in enumerate(logged)
        if (shared := len(orders & served[other_at]))
    )
    partners: dict[int, int] = {}
    for *_, at, other_at in offers:
        if at not in partners and other_at not in partners.values():
            partners[at] = other_at
    return [
        _aligned(day, shift, logged[partners[at]]) if at in partners else MatchedShift(shift, _away(shift))
        for at, shift in enumerate(planned)
    ]


def first_row_away(day: Day, vehicle: Vehicle, rows: Sequence[LoggedStop]) -> int:
    """The first that is not in the truck's own yard. A matched shift has one, since it served an order."""
    yard = {vehicle.depot, *(it.id for it in day.chargers if it.depot == vehicle.depot)}
    return next(at for at, row in enumerate(rows) if row.site not in yard)


def _in_ids_of(day: Day, shifts: Sequence[LoggedShift]) -> list[LoggedShift]:
    """A log of many dates is read once, while each date's day has its own ids."""
    ids = site_ids(day, (stop.written for shift in shifts for stop in shift.stops))
    return [
        replace(shift, stops=tuple(replace(stop, site=ids[stop.written]) for stop in shift.stops))
        for shift in shifts
    ]


def _away(shift: Shift) -> tuple[Visit, ...]:
    """All that is done in the yard counts as one stop at the depot, of which only the departure matters."""
    last = max((at for at, visit in enumerate(shift.visits) if visit.in_yard), default=0)
    leaving = replace(shift.visits[last], site=shift.visits[0].site, kind="depot", booking=None)
    return leaving, *shift.visits[last + 1 :]


def _aligned(day: Day, shift: Shift, logged: LoggedShift) -> MatchedShift:
    logged = _on_the_plans_clock(day, shift, logged)
    first_away = first_row_away(day, shift.vehicle, logged.stops)
    rows = list(logged.stops[first_away:])
    if first_away:
        rows.insert(0, replace(logged.stops[first_away - 1], site=shift.vehicle.depot))
    visits = _as_logged(_away(shift), {row.site for row in rows})
    # The departure is marked, or it could pass for a later call at that depot.
    ours = [(at == 0, visit.site.id) for at, visit in enumerate(visits)]
    theirs = [(at == 0 and first_away > 0, row.site or "") for at, row in enumerate(rows)]
    blocks = SequenceMatcher(None, ours, theirs, autojunk=False).get_matching_blocks()
    stops = tuple(
        MatchedStop(visits[block.a + step], rows[block.b + step], follows=step > 0)
        for block in blocks
        for step in range(block.size)
    )
    return MatchedShift(shift, tuple(visits), logged, stops)


def _on_the_plans_clock(day: Day, shift: Shift, logged: LoggedShift) -> LoggedShift:
    """A plan has a departure on the evening before at minute -60, and a log at 23:00."""
    times = (it for stop in logged.stops for it in (stop.left_min, stop.arrived_min) if it is not None)
    days = round((shift.leave_min - next(times, shift.leave_min)) / DAY_MIN)
    own = Clock(logged.date, day.clock.zone)

    def moved(stop: LoggedStop) -> LoggedStop:
        minutes = {name: getattr(stop, name) for name in ("arrived_min", "started_min", "left_min")}
        readings = {name: own.reading(it) + days * DAY_MIN for name, it in minutes.items() if it is not None}
        changes: dict[str, Any] = {name: day.clock.minute(it) for name, it in readings.items()}
        return replace(stop, **changes)

    is_alike = not days and (own.zone is None or own.date == day.clock.date)
    return logged if is_alike else replace(logged, stops=tuple(map(moved, logged.stops)))


def _as_logged(visits: Sequence[Visit], logged: set[str | None]) -> list[Visit]:
    """A log may have one row for all that is done at one address."""
    joined = [visits[0]]
    for before, visit in pairwise(visits):
        if visit.leg_km or visit.site.id in logged or before is visits[0]:
            joined.append(visit)
        else:
            ends = {name: getattr(visit, name) for name in ("depart_min", "depart_kwh", "load_kg")}
            joined[-1] = replace(joined[-1], **ends)
    return joined
