"""The stations worth a look between two places, found when first asked for and then cached.

A corridor is a shortlist, for the labelling. A leg's turnoffs, for the threshold policy, leave out none
that can win: they are the stations that no other beats wherever the truck turns off. One that is no farther
from either end of the leg is no farther from any point between them.
"""

from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from planner.search.core.compiling import compiled
from planner.search.core.problem import NO_ROAD, Problem
from planner.search.core.structs import (
    Bundle,
    Struct,
    StructArray,
    roomy_struct_array,
    roomy_zeros,
    struct_array,
)

# The nearest stations are kept even if beaten: the better ones may be booked. The other places go to
# stations spread along the way, so that a town full of chargers cannot crowd out the one halfway.
NEAREST, CORRIDOR_WIDTH = 12, 28
MOST_CORRIDORS = 2**19

MOST_CACHED_TURNOFFS = 15  # for a leg; one with more is searched each time
MOST_LEGS = 2**19
KEY, SIZE, FIRST = range(3)  # the columns of a cached leg


class Corridor(Struct):
    key: np.int32
    length: np.int32
    spares: np.uint32  # a bit for each rank whose station another one beats
    least_detour_km: float


@dataclass(frozen=True, eq=False)
class Corridors(Bundle):
    rows: StructArray[Corridor]
    stations: NDArray[np.int16]  # [corridor, rank], by rising detour
    detours: NDArray[np.float64]  # scratch, by station, as are the next two
    beaten: NDArray[np.bool_]
    nearly_beaten: NDArray[np.bool_]


def new_corridors(problem: Problem) -> Corridors:
    size, stations = min(MOST_CORRIDORS, 2 ** (len(problem.legs) ** 2).bit_length()), len(problem.stations)
    ranks = roomy_zeros(np.int16, size, min(CORRIDOR_WIDTH, stations))
    beaten = np.zeros(stations, dtype=np.bool_)
    return Corridors(roomy_struct_array(Corridor, size), ranks, np.zeros(stations), beaten, beaten.copy())


@compiled
def _admits_as_many(problem: Problem, first: int, second: int) -> bool:
    """Whether every kind of truck that may charge at the second station may at the first."""
    for kind in range(len(problem.kinds)):
        if problem.may_charge[kind, second] and not problem.may_charge[kind, first]:
            return False
    return True


@compiled
def _serves_as_well(problem: Problem, first: int, second: int) -> bool:
    one, other = problem.stations[first], problem.stations[second]
    return (
        (one.dearest <= other.price or one.first_period == other.first_period)
        and one.wait_min <= other.wait_min
        and one.wait_min + one.wait_dev_min <= other.wait_min + other.wait_dev_min
        and one.opens <= other.opens
        and one.closes >= other.closes
        and problem.never_slower[one.supply, other.supply]
        and _admits_as_many(problem, first, second)
    )


@compiled
def _mark_beaten(problem: Problem, corridors: Corridors, winner: int, origin: int, destination: int) -> None:
    legs, place = problem.legs, problem.stations[winner].place
    inward, outward = legs[origin, place], legs[place, destination]
    margin_km = legs[origin, destination].km / (CORRIDOR_WIDTH - NEAREST)
    for number in range(len(problem.stations)):
        station = problem.stations[number]
        is_dock = station.place == origin and problem.facts.has_trips  # where it is loaded meanwhile
        if is_dock or corridors.beaten[number] or not _serves_as_well(problem, winner, number):
            continue
        to_it, from_it = legs[origin, station.place], legs[station.place, destination]
        if inward.km <= to_it.km + margin_km and outward.km <= from_it.km + margin_km:
            corridors.nearly_beaten[number] = True
            is_nearer = inward.km <= to_it.km and outward.km <= from_it.km
            is_sooner = inward.minutes <= to_it.minutes and outward.minutes <= from_it.minutes
            corridors.beaten[number] = is_nearer and is_sooner


@compiled
def _find_corridor(problem: Problem, corridors: Corridors, index: int, origin: int, destination: int) -> None:
    legs, stations, detours, beaten = problem.legs, problem.stations, corridors.detours, corridors.beaten
    for station in range(len(stations)):
        via_km = legs[origin, stations[station].place].km + legs[stations[station].place, destination].km
        detours[station] = via_km - legs[origin, destination].km if via_km < NO_ROAD else inf
        beaten[station] = corridors.nearly_beaten[station] = False
    corridor = corridors.rows[index]
    corridor.least_detour_km = NO_ROAD
    size = spare_bits = 0
    while size < CORRIDOR_WIDTH:
        nearest, least_km = -1, inf
        for station in range(len(stations)):
            if detours[station] < least_km and (size < NEAREST or not corridors.nearly_beaten[station]):
                nearest, least_km = station, detours[station]
        if nearest < 0:
            break
        corridors.stations[index, size], detours[nearest] = nearest, inf
        corridor.least_detour_km = min(corridor.least_detour_km, max(least_km, 0.0))
        if beaten[nearest]:
            spare_bits |= 1 << size
        elif nearest < problem.facts.working_stations and stations[nearest].place != origin:
            # Not one that the truck may be leaving, nor a mere place to rest.
            _mark_beaten(problem, corridors, nearest, origin, destination)
        size += 1
    corridor.length, corridor.spares = np.int32(size), np.uint32(spare_bits)


@compiled
def corridor_between(problem: Problem, corridors: Corridors, origin: int, destination: int) -> int:
    """An index that holds until the next call."""
    key = origin * len(problem.legs) + destination + 1
    index = key & (len(corridors.rows) - 1)
    if corridors.rows[index].key != key:
        corridors.rows[index].key = np.int32(key)
        _find_corridor(problem, corridors, index, origin, destination)
    return index


class Turnoff(Struct):
    station: int
    from_km: float  # from the start of the leg
    onward_km: float  # to its end
    onward_min: float


@dataclass(frozen=True, eq=False)
class Turnoffs(Bundle):
    cached: NDArray[np.int32]
    via_km: NDArray[np.float64]  # scratch, by station; infinite once it is listed or beaten
    listed: StructArray[Turnoff]  # for the leg last asked about, the shortest way first


def new_turnoffs(problem: Problem) -> Turnoffs:
    legs = min(MOST_LEGS, 2 ** (len(problem.sites) ** 2).bit_length()) if problem.facts.by_threshold else 0
    stations = len(problem.stations)
    return Turnoffs(
        roomy_zeros(np.int32, legs, FIRST + MOST_CACHED_TURNOFFS),
        np.zeros(stations),
        struct_array(Turnoff, stations),
    )


@compiled
def _describe(problem: Problem, turnoff: Turnoff, station: int, origin: int, destination: int) -> None:
    place = problem.stations[station].place
    onward = problem.legs[place, destination]
    turnoff.station, turnoff.from_km = station, problem.legs[origin, place].km
    turnoff.onward_km, turnoff.onward_min = onward.km, onward.minutes


@compiled
def _find_turnoffs(problem: Problem, turnoffs: Turnoffs, origin: int, destination: int) -> int:
    legs, stations, via_km = problem.legs, problem.stations, turnoffs.via_km
    for number in range(len(stations)):
        via_km[number] = (
            legs[origin, stations[number].place].km + legs[stations[number].place, destination].km
        )
    size = 0
    while True:
        nearest, least_km = -1, NO_ROAD
        for number in range(len(stations)):
            if via_km[number] < least_km:
                nearest, least_km = number, via_km[number]
        if nearest < 0:
            return size
        winner, size = turnoffs.listed[size], size + 1
        _describe(problem, winner, nearest, origin, destination)
        for number in range(len(stations)):
            onward = legs[stations[number].place, destination]
            if (
                winner.from_km <= legs[origin, stations[number].place].km
                and winner.onward_km <= onward.km
                and winner.onward_min <= onward.minutes
                and _serves_as_well(problem, nearest, number)
            ):
                via_km[number] = inf


@compiled
def list_turnoffs(problem: Problem, turnoffs: Turnoffs, origin: int, destination: int) -> int:
    """Fill `turnoffs.listed`, and count them."""
    cached, key = turnoffs.cached, origin * len(problem.sites) + destination + 1
    index = key & (len(cached) - 1)
    if cached[index, KEY] == key:
        for rank in range(cached[index, SIZE]):
            station = int(np.int64(cached[index, FIRST + rank]))
            _describe(problem, turnoffs.listed[rank], station, origin, destination)
        return int(np.int64(cached[index, SIZE]))
    size = _find_turnoffs(problem, turnoffs, origin, destination)
    if size <= MOST_CACHED_TURNOFFS:
        cached[index, KEY], cached[index, SIZE] = key, size
        for rank in range(size):
            cached[index, FIRST + rank] = turnoffs.listed[rank].station
    return size
