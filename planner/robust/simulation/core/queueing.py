"""Trucks taking turns at the plugs, in the order of time across the fleet.

Each route is first driven as if alone. A truck that finds no plug has the start of its booking put off, and
is driven again: so all arithmetic is the driving rule's, and a truck that never waits is left as it was.
"""

import math

from planner.driving.core.detours import drive_by_threshold
from planner.driving.core.motion import drive, work
from planner.driving.core.records import TOLERANCE
from planner.robust.simulation.core.compiled import compiled
from planner.robust.simulation.core.records import NOBODY, Table, Workings

# A charge may pass its booking by the tolerance, and that booking the start of the next by as much again.
HANDOVER_MIN = 2 * TOLERANCE


@compiled
def drive_alone(fleet: Workings, index: int, shares: Table) -> None:
    first, end = fleet.routes[index]["stops_from"], fleet.routes[index]["stops_to"]
    truck, stops, log = fleet.trucks[index], fleet.stops[first:end], fleet.log[first:end]
    if len(fleet.detours):
        detours = fleet.detours[first:end]
        drive_by_threshold(truck, stops, fleet.steps, fleet.options, shares[first:end], log, detours)  # type: ignore[arg-type]
    else:
        drive(truck, stops, fleet.steps, shares[first:end], log)  # type: ignore[arg-type]


@compiled
def take_turns(fleet: Workings, shares: Table) -> None:
    for route in fleet.routes:
        route["next_session"], route["plugged_until_min"] = route["sessions_from"], -math.inf
        line_up(route, fleet.sessions, fleet.stops, fleet.log)
        route["ready_min"] = route["try_min"]
    while True:
        index = first_in_line(fleet.routes)
        if index == NOBODY:
            return
        route = fleet.routes[index]
        session = fleet.sessions[route["next_session"]]
        at, now_min = session["stop"], route["try_min"]
        needs_plug = fleet.log[at]["end_min"] > now_min + HANDOVER_MIN
        free_min = next_chance(fleet.routes, fleet.sessions, session, now_min) if needs_plug else now_min
        if free_min > now_min:
            fleet.stops[at]["booked_from_min"] = free_min
            work(fleet.stops[at], fleet.steps, shares[at], fleet.log[at])  # type: ignore[arg-type]
            line_up(route, fleet.sessions, fleet.stops, fleet.log)
            continue
        if now_min > route["ready_min"]:
            drive_alone(fleet, index, shares)
        route["plugged_until_min"] = fleet.log[at]["end_min"]
        route["next_session"] += 1
        line_up(route, fleet.sessions, fleet.stops, fleet.log)
        route["ready_min"] = route["try_min"]


@compiled
def line_up(route: Table, sessions: Table, stops: Table, log: Table) -> None:
    route["try_min"] = math.inf
    if route["next_session"] < route["sessions_to"]:
        at = sessions[route["next_session"]]["stop"]
        route["try_min"] = log[at]["start_min"]
        route["misses_booking"] = log[at]["end_min"] > stops[at]["booked_to_min"] + TOLERANCE


@compiled
def first_in_line(routes: Table) -> int:
    """The next to look for a plug. Of several at once, one that can keep its booking, then the first come."""
    first, first_min = NOBODY, math.inf
    for index in range(len(routes)):
        route = routes[index]
        if route["try_min"] < first_min:
            first, first_min = index, route["try_min"]
        elif route["try_min"] == first_min and first != NOBODY:
            rival = routes[first]
            if (route["misses_booking"], route["ready_min"]) < (rival["misses_booking"], rival["ready_min"]):
                first = index
    return first


@compiled
def next_chance(routes: Table, sessions: Table, wanted: Table, now_min: float) -> float:
    """Now if a plug and its power are free, or else when a truck that is in the way is done."""
    plugged, drawn_kw, plug_free_min, grid_free_min = 0, 0.0, math.inf, math.inf
    for route in routes:
        until_min = route["plugged_until_min"]
        if until_min <= now_min + HANDOVER_MIN:
            continue
        running = sessions[route["next_session"] - 1]
        if running["station"] == wanted["station"]:
            plugged, plug_free_min = plugged + 1, min(plug_free_min, until_min)
        if running["grid"] == wanted["grid"]:
            drawn_kw, grid_free_min = drawn_kw + running["peak_kw"], min(grid_free_min, until_min)
    if plugged >= wanted["plugs"]:
        return plug_free_min
    # A truck that is too much for the grid even on its own must not wait for ever.
    if drawn_kw > 0 and drawn_kw + wanted["peak_kw"] > wanted["grid_limit_kw"] + TOLERANCE:
        return grid_free_min
    return now_min
