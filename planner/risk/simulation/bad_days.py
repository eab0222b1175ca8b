"""The named bad days, as changes to the day or, for a dead charger, the routes. Deviations come on top."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from planner.evaluate import Report, Shift, Visit, drive_route
from planner.evaluate.tables import Place, station_of
from planner.instance.expansion import DayIndex
from planner.model import Charger, Day, Fault, InputError, Matrix, Route, Stop
from planner.model.faults import nearest, quote
from planner.model.temperature import temperature_of
from planner.model.validation import Record
from planner.model.values import LARGEST
from planner.risk.simulation.presets import DOCK_DURATION, FROST_C, TRAFFIC_DURATION

_Part = TypeVar("_Part", bound=Record)

MOST_TRIED = 8  # stand-ins for a dead charger, by least detour


def on_bad_day(day: Day, bad_day: str | None) -> Day:
    """A dead charger also changes the routes: see `divert`."""
    change = {"frost": _frost, "heavy-traffic": _heavy_traffic, "slow-docks": _slow_docks}.get(bad_day or "")
    return change(day) if change else day


def _frost(day: Day) -> Day:
    """A day that is colder already stays so."""
    from planner.energy.vehicles import with_temperature  # only now, so that other days start no slower

    celsius = temperature_of(day)
    return with_temperature(day, FROST_C if celsius is None else min(celsius, FROST_C))


def _heavy_traffic(day: Day) -> Day:
    travel = _scaled(day.travel, 1 / TRAFFIC_DURATION, "speed_kmh")
    if travel.duration_min is not None:
        slower = Matrix(TRAFFIC_DURATION * travel.duration_min.values)
        travel = travel.model_copy(update={"duration_min": slower})
    return day.model_copy(update={"travel": travel})


def _slow_docks(day: Day) -> Day:
    depots = tuple(_scaled(depot, DOCK_DURATION, "service_min") for depot in day.depots)
    customers = tuple(_scaled(order, DOCK_DURATION, "service_min", "wait_min") for order in day.customers)
    return day.model_copy(update={"depots": depots, "customers": customers})


def _scaled(part: _Part, factor: float, *fields: str) -> _Part:
    values = {name: getattr(part, name) for name in fields}
    return part.model_copy(update={name: factor * value for name, value in values.items() if value})


@dataclass
class Diversion:
    day: Day
    routes: list[Route]
    unbooked: set[Place] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)


def chosen_charger(
    day: Day, report: Report, wanted: str | None, now_min: float | None = None
) -> Charger | None:
    """The one named, or else the one that gives most energy on the expected day, if the plan uses any."""
    chargers = {charger.id: charger for charger in day.chargers}
    if wanted is None:
        given_kwh: dict[str, float] = defaultdict(float)
        for visit in (visit for shift in report.trips for visit in shift.visits if visit.charges):
            if _is_to_come(visit, now_min):
                given_kwh[visit.site.id] += visit.depart_kwh - visit.arrive_kwh
        return chargers[max(given_kwh, key=given_kwh.__getitem__)] if given_kwh else None
    if wanted not in chargers:
        remedy = (
            f"The nearest id is {quote(nearest(wanted, chargers))}." if chargers else "It has none at all."
        )
        fault = Fault("dead charger", f"the day has no charger {quote(wanted)}.", remedy)
        raise InputError.listing("The choice of days", [fault])
    return chargers[wanted]


def _is_to_come(charge: Visit, now_min: float | None) -> bool:
    return now_min is None or charge.end_min > now_min


def divert(
    day: Day, routes: tuple[Route, ...], report: Report, dead: Charger, now_min: float | None = None
) -> Diversion:
    """Where the trucks of a charger that is out of order go instead. They know before they get there.

    An identical charger in the same yard honours the booking. Otherwise a truck has lost its booking, and
    queues at the charger nearby that suits its route best, of those that it may use, or drives on without.
    """
    chargers = tuple(c.replace(plugs=0) if c.id == dead.id else c for c in day.chargers)
    diversion = Diversion(day.model_copy(update={"chargers": chargers}), list(routes))
    known = DayIndex(diversion.day)
    for shift in report.trips:
        working = known.chargers_for(shift.vehicle.id)
        twins = [charger for charger in working if station_of(charger) == station_of(dead)]
        for at, stop in enumerate(routes[shift.route].stops):
            if stop.id != dead.id or stop.booking is None or not _is_to_come(shift.visits[at], now_min):
                continue
            route = diversion.routes[shift.route]
            if twins:
                twin = min(twins, key=lambda twin: _crowding(twin, stop, diversion.routes))
                instead, does = (
                    stop.replace(id=twin.id, plug=None),
                    "takes an identical plug in the same yard",
                )
            elif found := _stand_in(known, route, at, shift, working):
                instead, does = found, f"goes to {known.sites[found.id].label} with no booking"
                diversion.unbooked.add((shift.route, at))
            else:
                instead, does = stop, "drives on without this charge, as no other charger helps"
            diversion.routes[shift.route] = _with_stop(route, at, instead)
            diversion.notes.append(f"With {dead.label} dead, {shift.label} {does}.")
    if any(visit.turn_off and visit.site.id == dead.id for visit in _visits_in_any_scenario(report)):
        diversion.notes.append(f"With {dead.label} dead, drivers who would turn off to it choose another.")
    if not diversion.notes:
        when = "" if now_min is None else " any more"
        diversion.notes.append(
            f"The plan does not charge at {dead.label}{when}, so its loss changes nothing."
        )
    return diversion


def _visits_in_any_scenario(report: Report) -> Iterator[Visit]:
    return (visit for scenario in report.scenarios for shift in scenario.trips for visit in shift.visits)


def _crowding(charger: Charger, stop: Stop, routes: list[Route]) -> float:
    """The minutes by which other bookings there overlap the stop's, for each plug."""
    assert stop.booking is not None
    start, end = stop.booking
    others = (s.booking for route in routes for s in route.stops if s.id == charger.id and s.booking)
    overlap_min = sum(max(0.0, min(end, to) - max(start, since)) for since, to in others)
    return overlap_min / charger.plugs if charger.plugs else 0.0


def _stand_in(known: DayIndex, route: Route, at: int, planned: Shift, working: list[Charger]) -> Stop | None:
    """Judged on the expected day. None if driving on breaks less."""
    stop = route.stops[at]
    trials = [_charge_at(known, route, at, planned, c) for c in _nearby(known, route, at, working)]
    best = min(trials, key=lambda trial: _harm(known, _with_stop(route, at, trial)), default=None)
    if best is None:
        return None
    driving_on = _with_stop(route, at, Stop(id=stop.id, break_min=stop.break_min))
    # The cost is left out here: a charge that the expected day can do without is the plan's safety.
    return None if _harm(known, driving_on)[:2] < _harm(known, _with_stop(route, at, best))[:2] else best


def _nearby(known: DayIndex, route: Route, at: int, working: list[Charger]) -> list[Charger]:
    index = known.roads.index
    numbers = [index[charger.id] for charger in working]
    _, there_min = known.roads.legs(index[route.stops[at - 1].id], numbers)
    _, onward_min = known.roads.legs(numbers, index[route.stops[at + 1].id])
    minutes = there_min + onward_min
    # One of each kind, or a yard full of identical chargers would leave no room for others.
    kinds = {station_of(working[n]): n for n in np.argsort(minutes, kind="stable") if np.isfinite(minutes[n])}
    return [working[n] for n in list(kinds.values())[:MOST_TRIED]]


def _charge_at(known: DayIndex, route: Route, at: int, planned: Shift, charger: Charger) -> Stop:
    """Enough to reach the next stop with the planned charge, in the time that this takes on arrival."""
    old, vehicle = route.stops[at], planned.vehicle
    stop = Stop(
        id=charger.id, target_kwh=old.target_kwh, booking=(-LARGEST, LARGEST), break_min=old.break_min
    )
    visits = _trip(known, _with_stop(route, at, stop)).visits
    onward_kwh = visits[at].depart_kwh - visits[at + 1].arrive_kwh
    target_kwh = min(planned.visits[at + 1].arrive_kwh + onward_kwh, vehicle.max_soc * vehicle.battery_kwh)
    stop = stop.model_copy(update={"target_kwh": max(0.0, target_kwh)})
    visit = _trip(known, _with_stop(route, at, stop)).visits[at]
    return stop.model_copy(update={"booking": (visit.start_min, visit.end_min)})


def _harm(known: DayIndex, route: Route) -> tuple[int, int, float]:
    """The stops under the reserve, the other limits passed, and the cost."""
    shift, violations = drive_route(known, route)
    assert shift is not None
    low = sum(violation.rule in ("reserve", "end-soc") for violation in violations)
    return low, len(violations) - low, shift.cost.total


def _trip(known: DayIndex, route: Route) -> Shift:
    shift, _ = drive_route(known, route)
    assert shift is not None
    return shift


def _with_stop(route: Route, at: int, stop: Stop) -> Route:
    return route.model_copy(update={"stops": (*route.stops[:at], stop, *route.stops[at + 1 :])})
