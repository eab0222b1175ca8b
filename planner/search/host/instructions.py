"""From the search's best plan to routes in the plan format."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf

from planner.model import Charger, Day, Depot, Route, Stop, Vehicle
from planner.search.host.packing import loading_from
from planner.search.host.padding import Padding, padded
from planner.search.host.stations import group_chargers
from planner.search.plugs import Session
from planner.search.shelf import Shelf
from planner.search.state import Search
from planner.uncertainty import UNPROTECTED, Protection

OVERLAP_MIN = 1e-5  # of bookings that only rounding keeps from following each other


def best_routes(day: Day, search: Search, protection: Protection = UNPROTECTED) -> list[Route]:
    """In order of kind and departure."""
    return [route for _, route in numbered_routes(day, search, protection)]


def numbered_routes(day: Day, search: Search, protection: Protection) -> list[tuple[int, Route]]:
    """With their places on the shelf of the best plan."""
    day = padded(day, Padding.of(day, protection))
    best, problem, sites = search.best, search.problem, day.sites
    charger_ids = _assign_chargers(best, group_chargers(day, on_road=bool(problem.facts.charges_on_road)))
    routes, taken = [], 0
    for number in range(best.contents.routes):
        saved = best.routes[number]
        vehicle, depot = day.vehicles[saved.kind], day.depots[problem.kinds[saved.kind].depot]
        charging: dict[int, list[Stop]] = defaultdict(list)
        for position, session in _sessions(best, number):
            booking = float(session.start), float(session.end)
            charger_id, target_kwh = charger_ids[number, position], float(session.target_kwh)
            charging[session.gap].append(Stop(id=charger_id, target_kwh=target_kwh, booking=booking))
        stops = [Stop(id=depot.id, start_min=_loading_min(search, number, vehicle, depot)), *charging[0]]
        for gap, customer in enumerate(best.customers[taken : taken + saved.length], start=1):
            stops += [Stop(id=sites[customer].id), *charging[gap]]
        taken += saved.length
        route = Route(vehicle=vehicle.id, leave_min=float(saved.leave_min), stops=(*stops, Stop(id=depot.id)))
        routes.append((saved.kind, route.leave_min, number, route))
    return [(number, route) for *_, number, route in sorted(routes)]


def _loading_min(search: Search, route: int, vehicle: Vehicle, depot: Depot) -> float:
    """As late as can be: just before leaving, or before the charging in the yard that has to follow it."""
    saved, first = search.best.routes[route], search.best.sessions[route, 0]
    loaded_by = saved.leave_min
    if depot.loading == "before_charging" and saved.sessions and first.gap == 0:
        station = search.problem.stations[first.station]
        if station.depot == search.problem.kinds[saved.kind].depot:
            loaded_by = first.start - station.wait_min
    return float(max(loading_from(vehicle, depot), loaded_by - depot.service_min))


def _sessions(best: Shelf, route: int) -> Iterator[tuple[int, Session]]:
    return ((position, best.sessions[route, position]) for position in range(best.routes[route].sessions))


def _assign_chargers(best: Shelf, stations: Sequence[Sequence[Charger]]) -> dict[tuple[int, int], str]:
    """Each session's charger. Taken in order of start, a station's bookings always find a free plug."""
    bookings = defaultdict(list)
    for route in range(best.contents.routes):
        for position, session in _sessions(best, route):
            bookings[session.station].append((session.start, session.end, route, position))
    assigned = {}
    for station, booked in bookings.items():
        chargers = stations[station]
        busy_until: list[list[float]] = [[] for _ in chargers]
        for start, end, route, position in sorted(booked):
            for charger, ends in zip(chargers, busy_until, strict=True):
                while ends and ends[0] <= start + OVERLAP_MIN:
                    heapq.heappop(ends)
                assigned[route, position] = charger.id
                if len(ends) < (charger.plugs or inf):
                    heapq.heappush(ends, end)
                    break
    return assigned
