"""From the search's best plan to routes in the plan format, with a charger for each session."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from math import inf

import numpy as np

from planner.instance.trucks import peak_kw, power_steps
from planner.model import Charger, Day, Depot, Route, Stop, Vehicle
from planner.model.day import loading_from
from planner.risk.sets import UNPROTECTED, Protection
from planner.search.core.driver_hours import break_at
from planner.search.core.plug_calendar import SPARE_KW, ChargingSession
from planner.search.core.routes import Snapshot
from planner.search.core.state import Search
from planner.search.deviations import Padding, padded
from planner.search.stations import Groups, chargers_by_station

OVERLAP_MIN = 1e-5  # of bookings that only rounding keeps from following each other

_SessionKey = tuple[int, int]  # the route's place in the snapshot, and the session's on the route


def route_order(best: Snapshot) -> list[int]:
    """The places of its routes, by kind and departure."""
    routes = best.routes[: best.contents.routes]
    return np.lexsort((routes.leave_min, routes.kind)).tolist()


def protected_depots(day: Day, protection: Protection) -> dict[str, Depot]:
    yards = day.model_copy(update={"customers": (), "chargers": (), "vehicles": ()})
    return {it.id: it for it in padded(protection.shrunk(yards), Padding.of(day, protection)).depots}


def best_routes(
    day: Day,
    search: Search,
    protection: Protection = UNPROTECTED,
    stations: Groups | None = None,
    site_ids: Sequence[str] = (),
    depots: Mapping[str, Depot] | None = None,
) -> list[Route]:
    """In `route_order`. `stations` and `depots` spare it work; `site_ids` replace those of the day.

    They are validated once they are in a plan: most are only tried.
    """
    depots = depots or protected_depots(day, protection)
    best, problem, site_ids = search.best, search.problem, site_ids or [site.id for site in day.sites]
    chargers = assign_chargers(day, search, stations)
    has_windows = {order.id for order in day.customers if order.windows}
    routes, taken, releases = [], 0, problem.sites.release
    for number in range(best.contents.routes):
        saved = best.routes[number]
        vehicle = day.vehicles[saved.kind]
        depot = depots[vehicle.depot]
        at_chargers: dict[int, list[Stop]] = defaultdict(list)
        idles = False  # between the last session and this one
        for position, session in _sessions_of(best, number):
            stop, charger = _call(session, vehicle, chargers[number, position]), chargers[number, position]
            earlier = at_chargers[session.gap]
            is_slowed = (
                problem.stations[session.station].stretch > 1
            )  # a quick day would buy in the dearer hour
            may_join = earlier and not (problem.protection.on_time or idles or is_slowed)
            if may_join and _is_one_session(earlier[-1], stop, charger):
                stop = _joined(earlier.pop(), stop)
            earlier.append(stop)
            idles = session.idle_min > 0
        chosen = np.asarray(problem.calls)[best.customers[taken : taken + saved.length]]
        sites, windows = chosen["site"].tolist(), chosen["window"].tolist()
        first_trip = list(takewhile(lambda site: site >= len(day.depots), sites))
        start_min = max(_loading_min(search, number, vehicle, depot), releases[first_trip].max(initial=-inf))
        stops = [Stop.model_construct(id=depot.id, start_min=float(start_min)), *at_chargers[0]]
        for gap, (site, window) in enumerate(zip(sites, windows, strict=True), start=1):
            break_min = break_at.py_func(int(saved.breaks), gap) or None  # type: ignore[attr-defined]
            in_window = window + 1 if site_ids[site] in has_windows else None
            stops += [
                Stop.model_construct(id=site_ids[site], in_window=in_window, break_min=break_min),
                *at_chargers[gap],
            ]
        taken += saved.length
        route = Route.model_construct(
            vehicle=vehicle.id,
            leave_min=float(saved.leave_min),
            stops=(*stops, Stop.model_construct(id=vehicle.last_depot)),
        )
        routes.append(route)
    return [routes[number] for number in route_order(best)]


def _call(session: ChargingSession, vehicle: Vehicle, charger: Charger) -> Stop:
    break_min = float(session.break_min) or None
    if session.only_rests:
        return Stop.model_construct(id=charger.id, break_min=break_min)
    is_throttled = 0 < session.kw < peak_kw(power_steps(vehicle, charger)) - SPARE_KW
    return Stop.model_construct(
        id=charger.id,
        target_kwh=float(session.target_kwh),
        booking=(float(session.start), float(session.end)),
        power_kw=round(float(session.kw), 9) if is_throttled else None,
        break_min=break_min,
    )


def _is_one_session(first: Stop, second: Stop, charger: Charger) -> bool:
    """The pricer makes two of one that runs across a step of a tariff."""
    if not (first.booking and second.booking) or first.break_min or charger.wait_min or not charger.tariff:
        return False
    is_alike = (first.id, first.power_kw) == (second.id, second.power_kw)
    return is_alike and second.booking[0] - first.booking[1] < OVERLAP_MIN


def _joined(first: Stop, second: Stop) -> Stop:
    assert first.booking and second.booking
    return second.replace(booking=(first.booking[0], second.booking[1]))


def _loading_min(search: Search, route: int, vehicle: Vehicle, depot: Depot) -> float:
    """As late as can be: just before leaving, or before the charging in the yard that has to follow it."""
    saved, first = search.best.routes[route], search.best.sessions[route, 0]
    loaded_by = saved.leave_min
    if depot.loading == "before_charging" and saved.sessions and first.gap == 0:
        station = search.problem.stations[first.station]
        if station.depot == search.problem.kinds[saved.kind].depot:
            loaded_by = first.start - station.wait_min
    return float(max(loading_from(vehicle, depot), loaded_by - depot.service_min))


@dataclass(order=True)
class _PlugUse:
    """One truck's sessions for which it keeps its plug."""

    start: float
    end: float
    sessions: list[_SessionKey]


def _sessions_of(best: Snapshot, route: int) -> Iterator[tuple[int, ChargingSession]]:
    return ((position, best.sessions[route, position]) for position in range(best.routes[route].sessions))


def assign_chargers(day: Day, search: Search, stations: Groups | None = None) -> dict[_SessionKey, Charger]:
    """For the best plan. Taken in order of start, a station's uses always find a free plug."""
    by_id = {charger.id: charger for charger in day.chargers}
    stations, assigned = stations or chargers_by_station(day, search.problem), dict[_SessionKey, Charger]()
    for station, uses in _plug_uses(search.best).items():
        busy_until: list[list[float]] = [[] for _ in stations[station]]
        for use in sorted(uses):
            for charger, ends in zip(stations[station], busy_until, strict=True):
                while ends and ends[0] <= use.start + OVERLAP_MIN:
                    heapq.heappop(ends)
                assigned |= dict.fromkeys(use.sessions, by_id[charger.id])
                if len(ends) < (charger.plugs or inf):
                    heapq.heappush(ends, use.end)
                    break
    return assigned


def _plug_uses(best: Snapshot) -> dict[int, list[_PlugUse]]:
    uses: dict[int, list[_PlugUse]] = defaultdict(list)
    for route in range(best.contents.routes):
        last: dict[int, _PlugUse] = {}
        for position, session in _sessions_of(best, route):
            use = last.get(session.station)
            if use and session.held_from <= use.end + OVERLAP_MIN and not session.only_rests:
                use.end = max(use.end, session.held_until)
                use.sessions.append((route, position))
                continue
            use = _PlugUse(session.held_from, session.held_until, [(route, position)])
            uses[session.station].append(use)
            if not session.only_rests:
                last[session.station] = use
    return uses
