"""Courses as the rows that the arithmetic reads: one on its own, or a fleet's one after another."""

import math
from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from planner.evaluate.core import records
from planner.evaluate.core.records import NO_DETOUR, NOBODY, ROUTE, Row, Rows, StepTable
from planner.evaluate.course import Course
from planner.evaluate.meters import room_for_trucks
from planner.instance.expansion import DayIndex, Leg, Stay, sources
from planner.instance.trucks import Steps, peak_kw, power_steps, stored_price_steps
from planner.model import Charger, Depot, Vehicle

_ACTIONS = {
    "load": records.LOAD,
    "deliver": records.DELIVER,
    "charge": records.CHARGE,
    "rest": records.REST,
    "reload": records.RELOAD,
    "return": records.RETURN,
}
_ALONE = {"options_from": 0, "options_to": 0, "plug_from_min": -math.inf}
_BLANK_STOP = records.blank(records.STOP, 1)[0] | _ALONE

Place = tuple[int, int]  # a route, and a stop of it

STEP_RANGES = ("power_from", "power_to", "tariff_from", "tariff_to")
_DEVIATIONS = (
    "leg_dev_min", "service_dev_min", "wait_dev_min", "slowdown_dev", "delivered_dev_kg", "collected_dev_kg",
)  # fmt: skip

_ON_THE_ROAD = {"grid": NOBODY, "room_from": 0, "room_to": 0, "unstaffed_from": 0, "unstaffed_to": 0}


@dataclass(frozen=True)
class Tables:
    truck: Row
    stops: Rows
    steps: StepTable  # the rush hours, and the sessions' power curves and tariffs, one after another
    # Under the threshold policy: where drivers may turn off, and the charger of each row.
    options: Rows | None = None
    chargers: tuple[Charger, ...] = ()


def tabulate(known: DayIndex, course: Course) -> Tables:
    """The route's itinerary, with the plan's instructions for each stop."""
    stays, steps = course.itinerary.stays, Steps(known.rush)
    tariffs: dict[str, Row] = {}
    stops = list(map(_stop_row, course.itinerary.legs, stays, sources(stays)))
    for at in range(1, len(stops) - 1):
        row, stop = stops[at], course.calls[at].stop
        row["break_min"] = stop.break_min or 0.0
        if stays[at].kind == "charge":
            assert stop.booking
            row["booked_from_min"], row["booked_to_min"] = stop.booking
            row["target_kwh"] = stop.target_kwh
            row |= _add_steps(steps, tariffs, course.vehicle, stays[at], stop.power_kw)
    for row, call in zip(stops[: course.calls_made], course.calls, strict=False):
        leave_behind(row)
        if seen := call.stop.seen:
            kwh = -1.0 if seen.soc is None else seen.soc * course.vehicle.battery_kwh
            row |= {"is_seen": True, "seen_min": seen.depart_min, "seen_kwh": kwh}
    tables = Tables(_truck_row(known, course), stops, steps)
    return _with_options(known, course, tables, steps) if known.threshold_and_goal else tables


def leave_behind(stop: Row) -> None:
    """The truck has driven on from this stop, so nothing up to there deviates or is judged any more."""
    stop |= dict.fromkeys(_DEVIATIONS, 0.0) | {"leg_behind": 1.0, "is_made": True}


def _stop_row(leg: Leg, stay: Stay, source: int) -> Row:
    row = _BLANK_STOP.copy()
    row["action"], row["opens_min"], row["closes_min"] = _ACTIONS[stay.kind], stay.opens_min, stay.closes_min
    row["leg_km"], row["leg_min"], row["leg_dev_min"] = leg.km, leg.minutes, leg.dev_min
    row["leg_kwh_per_km"], row["leg_kwh_per_min"] = leg.kwh_per_km, leg.kwh_per_min
    row["service_min"], row["service_dev_min"] = stay.service_min, stay.service_dev_min
    row["wait_min"], row["wait_dev_min"] = stay.wait_min, stay.wait_dev_min
    row["slowdown_dev"] = stay.slowdown_dev
    row["leg_l_per_km"], row["leg_load_kg"], row["source"] = leg.l_per_km, leg.load_kg, source
    row["delivered_kg"], row["delivered_dev_kg"] = stay.delivered_kg, stay.delivered_dev_kg
    row["collected_kg"], row["collected_dev_kg"] = stay.collected_kg, stay.collected_dev_kg
    row["by_staff"], row["stays_docked"] = stay.by_staff, stay.stays_docked
    if stay.kind == "reload":
        row["opens_min"] = max(stay.opens_min, stay.release_min)
    return row


def _add_steps(
    steps: Steps, tariffs: dict[str, Row], vehicle: Vehicle, stay: Stay, stop_kw: float | None = None
) -> Row:
    """Adds a session's power curve and its tariff to `steps`, and returns their ranges.

    `tariffs` remembers those of the chargers so far, since a stay in the yard may be dozens of sessions.
    """
    assert isinstance(stay.site, Charger)
    first = len(steps)
    steps += power_steps(vehicle, stay.site, stop_kw)
    middle = len(steps)
    if stay.site.id not in tariffs:
        steps += stored_price_steps(stay.site)
        tariffs[stay.site.id] = {"tariff_from": middle, "tariff_to": len(steps)}
    return {"power_from": first, "power_to": middle, **tariffs[stay.site.id]}


def _truck_row(known: DayIndex, course: Course) -> Row:
    threshold, goal = known.threshold_and_goal or (0.0, 0.0)
    truck, vehicle, load_from_min = course.itinerary.truck, course.vehicle, course.calls[0].stop.start_min
    earliest_loading_min, fuel = course.itinerary.earliest_loading_min, vehicle.fuel
    return {
        "leave_min": course.route.leave_min,
        # A route that does not start at its depot gives no time.
        "load_from_min": earliest_loading_min if load_from_min is None else load_from_min,
        "available_min": truck.available_min,
        "earliest_loading_min": earliest_loading_min,
        "earliest_leave_min": truck.earliest_leave_min,
        "latest_leave_min": truck.latest_leave_min,
        "max_duty_min": truck.max_duty_min,
        "start_kwh": truck.start_kwh,
        "reserve_kwh": truck.reserve_kwh,
        "ceiling_kwh": truck.ceiling_kwh,
        "end_kwh": truck.end_kwh,
        "factor": vehicle.consumption.factor,
        "energy_dev": vehicle.energy_dev,
        "capacity_kg": truck.capacity_kg,
        "kwh_per_km_kg": vehicle.consumption.kwh_per_km_kg,
        "kwh_per_min_kg": vehicle.consumption.kwh_per_min_kg,
        "l_per_km_kg": fuel.l_per_km_kg if fuel else 0.0,
        "cost_fixed": vehicle.cost_fixed,
        "cost_per_km": vehicle.cost_per_km,
        "cost_per_min": vehicle.cost_per_min,
        "price_per_l": fuel.price_per_l if fuel else 0.0,
        "leftover_price": vehicle.leftover_price_per_kwh,
        "turn_kwh": threshold * vehicle.battery_kwh,
        "goal_kwh": goal * vehicle.battery_kwh,
        "rush_from": 0,
        "rush_to": len(known.rush),
        "loads_last": truck.loads_last,
        "loads_alongside": truck.loads_alongside,
        "weights_deviate": any(it.delivered_dev_kg or it.collected_dev_kg for it in course.itinerary.stays),
        "eu_driving": vehicle.takes_breaks,
        "eu_working": vehicle.breaks == "eu",
        "first_away": course.first_away,
    }


def _with_options(known: DayIndex, course: Course, tables: Tables, steps: Steps) -> Tables:
    """Every charger that the truck may use, with roads from a leg's start and to its end."""
    working, index = known.chargers_for(course.vehicle.id), known.roads.index
    stays = [known.stay(charger.id) for charger in working]
    supplies = [_option_row(stay) | _add_steps(steps, {}, course.vehicle, stay) for stay in stays]
    places = np.array([index[charger.id] for charger in working], dtype=np.intp)
    sites = np.array([index[call.site.id] for call in course.calls])[:, None]
    from_km, _ = known.roads.legs(sites[:-1], places)
    onward_km, onward_min = known.roads.legs(places, sites[1:])
    ways = np.stack([from_km, onward_km, onward_min], axis=-1).tolist()
    options, chargers, delay_per_km = list[Row](), [], known.day.travel.dev_min_per_km
    for at in range(course.first_away, len(tables.stops)):
        tables.stops[at]["options_from"] = len(options)
        for charger, supply, (there, onward, minutes) in zip(working, supplies, ways[at - 1], strict=True):
            if there + onward < math.inf:
                way = {"from_km": there, "onward_km": onward, "onward_min": minutes}
                options.append({**supply, **way, "onward_dev_min": onward * delay_per_km})
                chargers.append(charger)
        tables.stops[at]["options_to"] = len(options)
    return replace(tables, options=options, chargers=tuple(chargers))


def _option_row(stay: Stay) -> Row:
    queue = {"wait_min": stay.wait_min, "wait_dev_min": stay.wait_dev_min, "slowdown_dev": stay.slowdown_dev}
    return {"opens_min": stay.opens_min, "closes_min": stay.closes_min, **queue}


def station_of(charger: Charger) -> Hashable:
    """Equal for chargers that a truck cannot tell apart: those of one yard that differ only in name."""
    if charger.depot is None:
        return charger.id
    return tuple(value for name, value in charger if name not in ("id", "name", "plugs"))


def can_be_busy(known: DayIndex, charger: Charger) -> bool:
    """Whether one truck can keep another waiting there."""
    has_grid_limit = charger.depot is not None and known.depots[charger.depot].grid_limit_kw is not None
    return charger.plugs != 0 and (charger.plugs is not None or has_grid_limit)


class FleetTables:
    """With the sessions at which trucks can meet. `unbooked` places keep no plug."""

    def __init__(
        self, known: DayIndex, tabulated: Iterable[tuple[Course, Tables]], unbooked: Collection[Place] = ()
    ) -> None:
        self._known, self._unbooked, self._stations = known, unbooked, _stations(known)
        self.trucks: list[Row] = []
        self.routes: list[Row] = []
        self.stops: list[Row] = []
        self.sessions: list[Row] = []
        self.options: list[Row] = []
        self.steps: list[tuple[float, float]] = []
        self._yards = {depot.id: self._yard(depot) for depot in known.day.depots}
        for course, tables in tabulated:
            self._add(course, tables)

    def _yard(self, depot: Depot) -> Row:
        first = len(self.steps)
        self.steps += depot.unstaffed_spans
        middle = len(self.steps)
        self.steps += () if depot.grid_limit_kw is None else room_for_trucks(depot)
        return {
            "grid": self._known.roads.index[depot.id],
            "unstaffed_from": first,
            "unstaffed_to": middle,
            "room_from": middle,
            "room_to": len(self.steps),
        }

    def _add(self, course: Course, tables: Tables) -> None:
        route = dict.fromkeys(ROUTE.names or (), 0)
        route["stops_from"], route["sessions_from"] = len(self.stops), len(self.sessions)
        first_step, first_option = len(self.steps), len(self.options)
        self.steps += tables.steps
        self.options += [option | _moved(option, STEP_RANGES, first_step) for option in tables.options or ()]
        for call, own in zip(course.calls, tables.stops, strict=True):
            stop = own | _moved(own, ("options_from", "options_to"), first_option)
            for option in range(stop["options_from"], stop["options_to"]):
                if can_be_busy(self._known, charger := tables.chargers[option - first_option]):
                    self._add_session(charger, self.options[option], option)
            if isinstance(call.site, Charger) and stop["action"] == records.CHARGE:
                stop |= _moved(stop, STEP_RANGES, first_step)
            if isinstance(call.site, Charger) and stop["action"] == records.CHARGE and not stop["is_made"]:
                if call.site.plugs == 0 or (course.index, call.index) in self._unbooked:
                    stop["booked_from_min"] = stop["booked_to_min"] = -math.inf  # so it counts as missed
                if call.site.plugs == 0:
                    stop["target_kwh"] = -math.inf
                else:
                    self._add_session(call.site, stop, NO_DETOUR)
            self.stops.append(stop)
        route["stops_to"], route["sessions_to"] = len(self.stops), len(self.sessions)
        self.trucks.append(tables.truck | _moved(tables.truck, ("rush_from", "rush_to"), first_step))
        self.routes.append(route)

    def _add_session(self, charger: Charger, supply: Row, option: int) -> None:
        station, plugs = self._stations[charger.id]
        most_kw = peak_kw(self.steps[supply["power_from"] : supply["power_to"]]) / charger.efficiency
        place = {"stop": len(self.stops), "option": option, "station": station}
        yard = self._yards[charger.depot] if charger.depot else _ON_THE_ROAD
        self.sessions.append({**place, **yard, "plugs": plugs, "drawn_kw": most_kw})


def _moved(row: Row, ranges: Iterable[str], offset: int) -> Row:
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
