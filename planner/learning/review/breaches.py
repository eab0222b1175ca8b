"""The rules that a log shows to have been broken. It cannot show breaks, or a site's draw."""

from collections.abc import Iterator
from itertools import pairwise

from planner.evaluate.core.hours import MAX_DRIVING_MIN, MAX_SHIFT_MIN
from planner.io.logs.shifts import LoggedStop
from planner.learning.review.matching import MatchedShift, first_row_away
from planner.model import Customer, Day
from planner.reports.formatting import hours, percent

# What a log rounds away.
_ROUNDING_MIN, _ROUNDING_SOC, _ROUNDING_KG = 0.5, 0.0005, 0.5


def breaches_of(day: Day, shift: MatchedShift) -> list[str]:
    """Each goes on from the truck's name."""
    if shift.logged is None:
        return []
    rows, orders = shift.logged.stops, {order.id: order for order in day.customers}
    late = (_late(day, orders[row.site], row) for row in rows if row.site in orders)
    return [
        *filter(None, late),
        *_of_bookings(day, shift),
        *_of_truck(day, shift, rows),
        *_of_hours(day, shift),
    ]


def _late(day: Day, order: Customer, row: LoggedStop) -> str | None:
    minute = row.arrived_min if row.started_min is None else row.started_min
    closed_min = max(closes for _, closes in order.all_windows)
    if minute is None or minute <= closed_min + _ROUNDING_MIN:
        return None
    late = f"{minute - closed_min:.0f} min late"
    return f"was {late} at {order.label}, whose window closed at {day.clock(closed_min)}"


def _of_bookings(day: Day, shift: MatchedShift) -> Iterator[str]:
    for stop in shift.stops:
        visit, left_min = stop.visit, stop.logged.left_min
        if not visit.booking or left_min is None:
            continue
        # A driver may rest, or be loaded, beside a plug that is free again.
        resting_until = (stop.logged.arrived_min or visit.arrive_min) + visit.queue_min + visit.break_min
        is_beside_it = visit.depart_min > visit.end_min + _ROUNDING_MIN or left_min <= resting_until + 1
        if left_min > visit.booking[1] + _ROUNDING_MIN and not is_beside_it:
            over = f"{left_min - visit.booking[1]:.0f} min"
            yield f"left {visit.site.label} {over} after its booking ended at {day.clock(visit.booking[1])}"


def _of_truck(day: Day, shift: MatchedShift, rows: tuple[LoggedStop, ...]) -> Iterator[str]:
    vehicle, labels = shift.planned.vehicle, {site.id: site.label for site in day.sites}
    away = rows[first_row_away(day, vehicle, rows) :]
    socs = [(row.soc_arrived, row) for row in away if row.soc_arrived is not None and vehicle.is_electric]
    if socs:
        soc, row = min(socs, key=lambda pair: pair[0])
        place = labels.get(row.site or "", row.written)
        last = socs[-1][0] if socs[-1][1] is rows[-1] and rows[-1].site == vehicle.last_depot else 1
        if soc < vehicle.min_soc - _ROUNDING_SOC:
            yield f"reached {place} with {percent(soc)}, under its reserve of {percent(vehicle.min_soc)}"
        elif last < vehicle.end_soc - _ROUNDING_SOC:
            yield f"came back with {percent(last)}, and not the {percent(vehicle.end_soc)} that it should"
    heaviest_kg = max(row.load_kg or 0 for row in rows)
    if vehicle.capacity_kg is not None and heaviest_kg > vehicle.capacity_kg + _ROUNDING_KG:
        yield f"carried {heaviest_kg:,.0f} kg, over its payload of {vehicle.capacity_kg:,.0f} kg"


def _of_hours(day: Day, shift: MatchedShift) -> Iterator[str]:
    vehicle, stops = shift.planned.vehicle, shift.stops
    legs = (
        after.logged.arrived_min - before.logged.left_min - _ROUNDING_MIN
        for before, after in pairwise(stops)
        if after.follows and after.logged.arrived_min is not None and before.logged.left_min is not None
    )
    if vehicle.takes_breaks and (driven_min := sum(legs)) > MAX_DRIVING_MIN:
        yield f"was on the road for {hours(driven_min)}, and may drive {hours(MAX_DRIVING_MIN)}"
    back_min = stops[-1].logged.arrived_min if stops and stops[-1].visit is shift.visits[-1] else None
    if back_min is None:
        return
    closes_min = next(depot.window[1] for depot in day.depots if depot.id == vehicle.last_depot)
    if back_min > closes_min + _ROUNDING_MIN:
        yield f"was back at {day.clock(back_min)}, after its depot closed at {day.clock(closes_min)}"
    duty_min = back_min - shift.planned.leave_min  # paid time runs from the planned departure
    longest = min(
        filter(None, (vehicle.max_duty_min, MAX_SHIFT_MIN * (vehicle.breaks == "eu"))), default=None
    )
    if longest and duty_min > longest + _ROUNDING_MIN:
        yield f"was on duty for {hours(duty_min)}, and may be for {hours(longest)}"
