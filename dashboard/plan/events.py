"""What a dispatcher reports on the Plan page: the form's choices in words, and what is typed into it."""

import datetime
from collections.abc import Mapping

from dashboard.plan.changes import order_names, view_of
from planner.io.sheets.catalogue import day_fields
from planner.io.sheets.names import DayNames
from planner.io.sheets.typed import read_number, read_typed
from planner.model import Day, Fault, InputError, Sighting, TruckName
from planner.model.values import Refusal
from planner.planning.replanning.requests import Delay, Seen
from planner.planning.replanning.typed import read_time
from planner.workspace.edits import add_order
from planner.workspace.result import Result
from planner.workspace.typed_places import place_called

WHERE, WEIGHT, WINDOW = "Deliver to", "Weight (kg)", "Deliver between"
PICKUP = "It is a pickup"
NO_TIME = "The time is missing. Say what time it is, such as 10:00, so that what has begun stays as it is."


def wall_clock_min(result: Result) -> int | None:
    """The present minute, if the plan's trucks are at work now."""
    clock, shifts = result.day.clock, result.report.trips
    if not (clock.has_instants and shifts):
        return None
    minute = int(clock.minute_at(datetime.datetime.now(datetime.UTC)))
    first_min = min(visit.start_min for shift in shifts for visit in shift.visits)
    return minute if first_min <= minute <= max(shift.return_min for shift in shifts) else None


def read_now(result: Result, text: str) -> float:
    if text.strip():
        return read_time(text, result.day, result.plan)
    if (minute := wall_clock_min(result)) is None:
        raise InputError(NO_TIME)
    return minute


def open_orders(day: Day, result: Result) -> dict[str, str]:
    """Those that are not known to be done."""
    done = {stop.id for route in result.plan.routes for stop in route.stops if stop.done or stop.seen}
    return {order: name for order, name in order_names(day).items() if order not in done}


def working_chargers(day: Day) -> dict[str, str]:
    return {charger.id: charger.label for charger in day.chargers if charger.plugs != 0}


def departures(result: Result, truck: TruckName | None) -> dict[int, str]:
    """The stops that a truck can be seen leaving, by their place in its route."""
    words = {}
    if view := view_of(result, truck):
        for stay in view.stays:
            if not stay.drives_off:
                continue
            for visit in [view.at_gate] if stay.visit.in_yard else stay.parts:
                place = "The yard" if visit.in_yard else visit.site.label
                trip = f", trip {stay.trip}" * (view.trip_count > 1)
                charge = f", {view.soc(visit.depart_kwh):z.0%}" if view.is_electric else ""
                if visit.stop is not None:
                    words[visit.stop] = f"{place}{trip} · {view.clock(visit.depart_min)}{charge}"
    return words


def is_diesel(day: Day, truck: TruckName | None) -> bool:
    return any(truck and vehicle.id == truck.vehicle and not vehicle.is_electric for vehicle in day.vehicles)


def sighting(result: Result, truck: TruckName, stop: int, time: str, charge: str, now_min: float) -> Seen:
    """As they were typed. No time is now, and no charge is the planned one."""
    depart_min = read_time(time, result.day, result.plan, now_min) if time.strip() else now_min
    percent = _number(charge.strip().removesuffix("%"))
    if percent is not None and not 0 <= percent <= 100:
        raise InputError(f"{percent:g} is not a charge level. Give one from 0% to 100%.")
    return Seen(truck, stop, Sighting(depart_min=depart_min, soc=None if percent is None else percent / 100))


def delay(truck: TruckName, text: str) -> Delay:
    minutes = _number(text.strip().removesuffix("min"))
    if minutes is None or minutes <= 0:
        raise InputError("Say by how many minutes the truck is late, such as 45.")
    return Delay(truck, minutes)


def _number(text: str) -> float | None:
    try:
        return read_number(text)
    except Refusal as refusal:
        raise InputError(f"{refusal.cause} {refusal.remedy}") from None


def known_sites(day: Day) -> dict[str, str]:
    return {order.id: order.label for order in day.customers}


def units_of(day: Day) -> list[str]:
    return sorted(DayNames.of(day, "trucks").units)


def with_late_order(
    day: Day, where: str | None, weight: str, window: str, units: Mapping[str, str], is_pickup: bool = False
) -> Day:
    """From the form's boxes as they were typed. Every box that is wrong is named."""
    fields, faults = day_fields("customers"), []

    def read(box: str, field: str, text: str) -> object:
        try:
            return read_typed(fields[field], text, day)
        except Refusal as refusal:
            faults.append(Fault(box, refusal.cause, refusal.remedy))
            return None

    of_kg, of_units = ("pickup_kg", "pickup_units") if is_pickup else ("demand_kg", "demand_units")
    order = {of_kg: read(WEIGHT, of_kg, weight), "window": read(WINDOW, "window", window)}
    counts = {unit: read(unit.capitalize(), of_units, text) for unit, text in units.items()}
    if not weight.strip():
        faults.append(Fault(WEIGHT, "is empty.", "Say how much it weighs."))
    if units and not any(map(str.strip, units.values())):
        faults.append(Fault(next(iter(units)).capitalize(), "is empty.", "Say how much room it takes, or 0."))
    try:
        order |= place_called(day, where)
    except Refusal as refusal:
        faults.append(Fault(WHERE, refusal.cause, refusal.remedy))
    if faults:
        raise InputError.listing("The late order", faults)
    nothing = {"demand_kg": 0, "demand_units": {}}
    return add_order(day, nothing | order | {of_units: {unit: it for unit, it in counts.items() if it}})
