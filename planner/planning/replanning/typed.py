"""Trucks, times and sightings as people type them. It loads no compiled code."""

import re
from collections.abc import Iterable

from planner.io.numbering import with_numbers
from planner.io.sheets.typed import read_clock
from planner.model import Day, InputError, Plan, Route, Sighting, Site, TruckName
from planner.model.faults import nearest, quote
from planner.model.values import Refusal
from planner.planning.replanning.requests import Delay, Seen

_TRUCK = re.compile(r"(?P<vehicle>.+) (?P<number>[1-9][0-9]{0,5})")
_NUMBERED = re.compile(r"[ #-]*0*([1-9][0-9]{0,5})")
_CLOCK = re.compile(r"(?P<hour>[0-9]{1,2})[:.][0-5][0-9](?P<remark> ?\([^()]*\))?")
_PERCENT = re.compile(r"([0-9]{1,3}(?:[.,][0-9]+)?) ?%")
_DELAY = re.compile(r"(?P<truck>.+)= *\+?(?P<minutes>[0-9]{1,6}) *(?:min(?:utes?)?)?")
_SEEN_EXAMPLE = '"C12=10:40,35%", or for a depot or a charger "rigid 2@D1=06:50"'
_MOST_OFF_PLAN_MIN = 360  # further from the plan than this, a time is not taken to be of another day


def read_truck(text: str, day: Day) -> TruckName:
    """By its kind and number in any case, by its plate, or by its kind alone if there is only one."""
    written = _TRUCK.fullmatch(text.strip())
    as_written = TruckName(written["vehicle"], int(written["number"])) if written else None
    if as_written and any(vehicle.id == as_written.vehicle for vehicle in day.vehicles):
        return as_written
    trucks = sorted(set(_trucks_called(text, day)))
    if len(trucks) > 1:
        raise InputError(f"{quote(text)} could be {trucks[0]} or {trucks[1]}. Write the one that you mean.")
    if truck := trucks[0] if trucks else as_written:  # whoever uses it knows which trucks there are
        return truck
    example = f"{nearest(text, (it.id for it in day.vehicles))} 1" if day.vehicles else "rigid 2"
    raise InputError(f"{quote(text)} names no truck. Give its kind and its number, such as {quote(example)}.")


def _trucks_called(text: str, day: Day) -> Iterable[TruckName]:
    name = _plain(text)
    for vehicle in day.vehicles:
        kind = _plain(vehicle.id)
        if name.startswith(kind) and (number := _NUMBERED.fullmatch(name[len(kind) :])):
            yield TruckName(vehicle.id, int(number[1]))
        if name == kind and vehicle.count == 1:
            yield TruckName(vehicle.id, 1)
        for place, plate in enumerate(vehicle.plates, 1):
            if plate and re.sub("[ -]", "", _plain(plate)) == re.sub("[ -]", "", name):
                yield TruckName(vehicle.id, place)


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())


def read_time(text: str, day: Day, plan: Plan, near_min: float | None = None) -> float:
    """As the clock shows it, on the day that fits the plan: for trucks that drive until 01:48, 00:10 is after
    midnight. 25:10 and 22:00 (day before) name their day. `near_min` is when the event was to happen."""
    clock, written = day.clock, _CLOCK.fullmatch(text.strip())
    try:
        if not written or (minute := read_clock(text, clock)) is None:
            raise InputError(
                f"{quote(text)} is not a time. Write it as 10:40, or as 25:10 for the night after."
            )
    except Refusal as refusal:
        raise InputError(f"{refusal.cause} {refusal.remedy}") from None
    if written["remark"] or int(written["hour"]) >= 24 or not plan.routes:
        return minute
    first, last = _hours_left(plan) if near_min is None else (near_min, near_min)
    # Before anything has happened, 00:30 is early in the day, and not long after a plan that ends at 20:00.
    leeway_min = _MOST_OFF_PLAN_MIN if near_min is not None or plan.is_under_way else 0
    if not (clock.is_today(first) and clock.is_today(last)):
        leeway_min = _MOST_OFF_PLAN_MIN

    def off_plan(candidate: float) -> float:
        return max(first - candidate, candidate - last, 0)

    others = (clock.days_later(minute, days) for days in ((1, -1) if first < 0 else (1,)))
    return min([minute, *(it for it in others if off_plan(it) <= leeway_min)], key=off_plan)


def _hours_left(plan: Plan) -> tuple[float, float]:
    """From the first departure, or from now, to the last return."""
    first = min(route.leave_min for route in plan.routes) if plan.now_min is None else plan.now_min
    return first, max(first, *(route.stops[-1].arrive_min or route.leave_min for route in plan.routes))


def read_delay(text: str, day: Day) -> Delay:
    """`TRUCK=MINUTES`"""
    if not (written := _DELAY.fullmatch(text.strip())):
        raise InputError(f'{quote(text)} is not a delay. Give the truck and its minutes, as in "rigid 2=30".')
    return Delay(read_truck(written["truck"], day), float(written["minutes"]))


def read_seen(day: Day, plan: Plan, text: str) -> Seen:
    """`[TRUCK@]STOP=TIME[,CHARGE%]`, with the stop's id or name."""
    place, equals, facts = text.rpartition("=")
    if not equals:
        raise InputError(f"{quote(text)} has no = in it. Write it as {_SEEN_EXAMPLE}.")
    time, comma, charge = [*re.split(r"(,)(?![^(]*\))", facts, maxsplit=1), "", ""][:3]  # not that of a date
    percent = _PERCENT.fullmatch(charge.strip())
    soc = float(percent[1].replace(",", ".")) / 100 if percent else None
    if comma and (soc is None or soc > 1):
        raise InputError(f"{quote(charge)} is not a charge level. Give one from 0% to 100%, with the sign.")
    calls = _calls_at(day, with_numbers(plan.routes), place.strip())
    if len({route.truck_name for route, _ in calls}) > 1:
        example = quote(f"{calls[0][0].truck_name}@{text.strip()}")
        raise InputError(f"Several trucks call at {quote(place)}. Say which, as in {example}.")
    if len(orders := {it.stops[at].id for it, at in calls} & {order.id for order in day.customers}) > 1:
        raise InputError(f"{quote(place)} has several orders. Name the last one made, such as {min(orders)}.")

    def reading(route: Route, at: int) -> tuple[float, int, float]:
        planned_min = route.leave_min if (written := route.stops[at].depart_min) is None else written
        minute = read_time(time, day, plan, max(planned_min, route.leave_min))
        return abs(minute - planned_min), at, minute

    # Of two calls at one place, the one that was to end nearest to that time.
    _, at, minute = min(reading(*call) for call in calls)
    return Seen(calls[0][0].truck_name, at, Sighting(depart_min=minute, soc=soc))


def _calls_at(day: Day, routes: Iterable[Route], place: str) -> list[tuple[Route, int]]:
    """For `[TRUCK@]STOP`. An id or a name may have an @ in it."""
    calls = [(route, at) for route in routes for at in range(len(route.stops) - 1)]

    def at_site(name: str) -> list[tuple[Route, int]]:
        by_id = [(route, at) for route, at in calls if route.stops[at].id == name]
        ids = {site.id for site in day.sites if _plain(name) in _names(site)}
        return by_id or [(route, at) for route, at in calls if route.stops[at].id in ids]

    if found := at_site(place):
        return found
    for sign in re.finditer("@", place):
        if found := at_site(name := place[sign.end() :].strip()):
            truck = read_truck(place[: sign.start()], day)
            if own := [(route, at) for route, at in found if route.truck_name == truck]:
                return own
            raise InputError(
                f"{truck} does not call at {quote(name)}, but {found[0][0].truck_name} does. "
                "Correct the truck or the stop."
            )
    raise InputError(f"No route of the plan calls at {quote(place)}. Write it as {_SEEN_EXAMPLE}.")


def _names(site: Site) -> set[str]:
    return {_plain(name) for name in (site.id, site.name, site.label) if name}
