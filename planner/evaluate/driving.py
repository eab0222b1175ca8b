"""Driving one route, on the expected day or a bad one, and writing down the shift.

Where its truck has been seen under way, the rule drives on from there with that time and charge.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import accumulate
from typing import Literal

import numpy as np

from planner.evaluate.breaches import breaches
from planner.evaluate.core import records
from planner.evaluate.core.detours import detour_costs, drive_by_threshold, measure_detours
from planner.evaluate.core.records import SHARES, Row, Rows, blank
from planner.evaluate.core.shift import charge, cost_parts, deviated, drive, measure
from planner.evaluate.course import Course, instruction_faults, look_up
from planner.evaluate.report import Shift, TurnOff, Violation, Visit
from planner.evaluate.tables import Tables, tabulate
from planner.instance.expansion import DayIndex
from planner.instance.trucks import ANY_TIME, soc_of
from planner.model import Cost, Day, Route, Vehicle

_KINDS: dict[int, Literal["depot", "customer", "charger"]] = {
    records.LOAD: "depot",
    records.DELIVER: "customer",
    records.CHARGE: "charger",
    records.REST: "charger",
    records.RELOAD: "depot",
    records.RETURN: "depot",
}


@dataclass(frozen=True)
class Shares:
    """A bad day: how much of each `*_dev` comes true, as one number or one for each of the route's stops.

    `travel` and `energy` belong to the leg that ends at the stop; `service` at a depot is the loading.
    `demand` is for both what an order delivers and what it collects.
    """

    travel: float | Sequence[float] = 0.0
    service: float | Sequence[float] = 0.0
    wait: float | Sequence[float] = 0.0
    charging: float | Sequence[float] = 0.0
    energy: float | Sequence[float] = 0.0
    demand: float | Sequence[float] = 0.0

    def rows(self, stop_count: int) -> list[Row]:
        table = blank(SHARES, stop_count)
        for kind in fields(self):
            shares = np.asarray(getattr(self, kind.name), dtype=np.float64)
            if shares.shape not in ((), (stop_count,)):
                raise ValueError(f"{shares.size} {kind.name} shares for a route of {stop_count} stops")
            for row, share in zip(table, np.broadcast_to(shares, stop_count).tolist(), strict=True):
                row[kind.name] = share
        return table


EXPECTED_DAY = Shares()


def drive_route(
    day: Day | DayIndex, route: Route, shares: Shares = EXPECTED_DAY
) -> tuple[Shift | None, list[Violation]]:
    """One route on its own, without the rules that trucks share. Pass a `DayIndex` to drive many.

    There is no shift when the day lacks the route's vehicle.
    """
    known = day if isinstance(day, DayIndex) else DayIndex(day)
    course, faults = look_up(known, route, 0)
    if course is None:
        return None, faults
    plugs = {at: stop.plug for at, stop in enumerate(route.stops) if stop.plug is not None}
    shift, more = drive_course(known, course, route.truck or 1, plugs, shares)
    return shift, faults + more


def drive_course(
    known: DayIndex, course: Course, truck: int, plugs: Mapping[int, int], shares: Shares = EXPECTED_DAY
) -> tuple[Shift, list[Violation]]:
    """`truck` and `plugs` (by stop) are the numbers to show."""
    shift, faults = follow(course, tabulate(known, course), truck, plugs, shares)
    return shift, [*instruction_faults(course), *faults]


def follow(
    course: Course, tables: Tables, truck: int, plugs: Mapping[int, int], shares: Shares
) -> tuple[Shift, list[Violation]]:
    """The shift on one day, and the limits that it passes."""
    by_call = shares_by_call(course, shares)
    log = records.blank(records.LOG, len(course.calls))
    excess = records.blank(records.EXCESS, len(course.calls), -math.inf)
    detours = [] if tables.options is None else records.blank(records.DETOUR, len(course.calls))
    if tables.options is None:
        drive(tables.truck, tables.stops, tables.steps, by_call, log)
    else:
        drive_by_threshold(tables.truck, tables.stops, tables.steps, tables.options, by_call, log, detours)
        measure_detours(detours, excess)
    measure(tables.truck, tables.stops, log, excess)

    trips = accumulate(int(stay.starts_trip) for stay in course.itinerary.stays)
    visits = [_visit(course, tables, at, trip, by_call[at], log, plugs) for at, trip in enumerate(trips)]
    visits = list(_with_detours(visits, tables, by_call, detours)) if detours else visits
    first_away = course.first_away
    shift = Shift(
        vehicle=course.vehicle,
        truck=truck,
        clock=course.clock,
        leave_min=log[first_away - 1]["depart_min"],
        return_min=log[-1]["arrive_min"],
        km=sum(visit.leg_km for visit in visits),
        lowest_soc=soc_of(course.vehicle, min(visit.arrive_kwh for visit in visits[first_away:])),
        cost=_cost(course.vehicle, tables, log, detours),
        visits=tuple(visits),
        route=course.index,
    )
    return shift, list(breaches(course, tables, log, excess, detours))


def _cost(vehicle: Vehicle, tables: Tables, log: Rows, detours: Rows) -> Cost:
    fixed, distance, time, energy, fuel, leftover = cost_parts(tables.truck, tables.stops, log)
    further, bills = detour_costs(tables.truck, detours)
    distance, energy = distance + further, energy + bills
    return Cost.model_construct(
        total=fixed + distance + time + energy + fuel + leftover,
        fixed=fixed,
        distance=distance,
        time=time,
        energy=energy,
        fuel=None if vehicle.is_electric else fuel,
        leftover=leftover if vehicle.is_electric and vehicle.leftover_price_per_kwh else None,
    )


def shares_by_call(course: Course, shares: Shares) -> Rows:
    by_call = records.blank(records.SHARES, len(course.calls))
    if shares is not EXPECTED_DAY:
        by_stop = shares.rows(len(course.route.stops))
        for at, call in enumerate(course.calls):
            if call.index is not None:
                by_call[at] = by_stop[call.index]
    return by_call


def _visit(
    course: Course, tables: Tables, at: int, trip: int, share: Row, log: Rows, plugs: Mapping[int, int]
) -> Visit:
    call, stay, stop, here = course.calls[at], course.itinerary.stays[at], tables.stops[at], log[at]
    window = stay.opens_min, stay.closes_min
    charges = stop["action"] == records.CHARGE
    in_yard = at < tables.truck["first_away"]
    load_kg, load_units = course.itinerary.load_after(at)
    if tables.truck["weights_deviate"] and course.itinerary.is_loaded_after(at):
        load_kg = max(0.0, load_kg + log[at + 1]["extra_kg"])
    return Visit(
        site=call.site,
        kind=_KINDS[stop["action"]],
        in_yard=in_yard,
        leg_km=stop["leg_km"],
        leg_min=here["leg_min"],
        arrive_min=here["arrive_min"],
        start_min=here["start_min"],
        end_min=here["end_min"],
        depart_min=here["depart_min"],
        arrive_kwh=here["arrive_kwh"],
        depart_kwh=here["depart_kwh"],
        load_kg=load_kg,
        load_units=load_units,
        queue_min=deviated(stop["wait_min"], stop["wait_dev_min"], share["wait"]),
        energy_cost=here["energy_cost"],
        litres=here["litres"],
        trip=trip,
        window=None if window == ANY_TIME else window,
        break_min=stop["break_min"],
        early_work_min=0.0 if in_yard else here["leg_min"] + here["detour_work_min"] + here["early_work_min"],
        late_work_min=0.0 if in_yard else here["late_work_min"],
        booking=call.stop.booking if charges else None,
        plug=plugs.get(call.index) if charges and call.index is not None else None,
        power_kw=call.stop.power_kw if charges else None,
        charge_trace=_charge_trace(tables, stop, share, here) if charges else (),
        stop=call.index,
    )


def _with_detours(visits: list[Visit], tables: Tables, shares: Rows, detours: Rows) -> Iterator[Visit]:
    for at, (visit, detour) in enumerate(zip(visits, detours, strict=True)):
        if tables.options and detour["option"] != records.NO_DETOUR:
            before, option = visits[at - 1], tables.options[detour["option"]]
            ahead = detour["part"] * visit.leg_km / detour["there_km"] if detour["there_km"] else 0.0
            turn_min = before.depart_min + ahead * detour["there_min"]
            work_min = detour["there_min"] + detour["queue_min"] + detour["end_min"] - detour["start_min"]
            yield Visit(
                site=tables.chargers[detour["option"]],
                kind="charger",
                in_yard=False,
                leg_km=detour["there_km"],
                leg_min=detour["there_min"],
                arrive_min=detour["arrive_min"],
                start_min=detour["start_min"],
                end_min=detour["end_min"],
                depart_min=detour["end_min"],
                arrive_kwh=detour["arrive_kwh"],
                depart_kwh=detour["depart_kwh"],
                load_kg=before.load_kg,
                load_units=before.load_units,
                queue_min=detour["queue_min"] - detour["waited_min"],
                energy_cost=detour["bill"],
                trip=before.trip,
                early_work_min=work_min,
                charge_trace=_charge_trace(tables, option, shares[at], detour),
                turn_off=TurnOff(
                    detour["part"], turn_min, detour["turn_kwh"], detour["extra_km"], detour["waited_min"]
                ),
            )
            onward = {"leg_km": option["onward_km"], "leg_min": detour["onward_min"]}
            visit = replace(visit, **onward, early_work_min=visit.early_work_min - work_min)
        yield visit


def _charge_trace(tables: Tables, stop: Row, share: Row, here: Row) -> tuple[tuple[float, float], ...]:
    """The start, each change of power, and the end."""
    power = tables.steps[stop["power_from"] : stop["power_to"]]
    tariff = tables.steps[stop["tariff_from"] : stop["tariff_to"]]
    stretch = deviated(1.0, stop["slowdown_dev"], share["charging"])
    first_kwh, last_kwh = here["arrive_kwh"], here["depart_kwh"]
    bends = [
        (charge(power, tariff, first_kwh, kwh, here["start_min"], stretch)[0], kwh)
        for kwh, _ in power[1:]
        if first_kwh < kwh < last_kwh
    ]
    return (here["start_min"], first_kwh), *bends, (here["end_min"], last_kwh)


def still_to_come(
    courses: Iterable[Course], faults: Iterable[Violation], now_min: float | None = None
) -> list[Violation]:
    """Without those of bookings that have been used, as at a charger that has died since."""
    now = -math.inf if now_min is None else now_min
    made = {
        (course.index, call.index)
        for course in courses
        for at, call in enumerate(course.calls)
        if at < course.calls_made or (call.stop.booking and call.stop.booking[1] <= now)
    }
    return [fault for fault in faults if (fault.route, fault.stop) not in made]
