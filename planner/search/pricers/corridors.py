"""The stations worth a look between two places, found when first asked for and then remembered."""

from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from planner.search.compiled import compiled
from planner.search.problem import NO_ROAD, Problem, Station
from planner.search.structs import Bundle, Row, Table, table

WIDTH = 16
SPARES = 4  # beaten stations that are kept: the better ones may be booked, or too far from a second
MOST_CORRIDORS = 2**20


class Corridor(Row):
    key: np.int32
    size: np.int16
    spares: np.uint16  # a bit for each rank whose station another one beats
    least_detour_km: float


@dataclass(frozen=True, eq=False)
class Corridors(Bundle):
    rows: Table[Corridor]
    stations: NDArray[np.int16]  # [corridor, rank], by rising detour
    detours: NDArray[np.float64]  # scratch, by station
    beaten: NDArray[np.bool_]  # scratch, by station


def new_corridors(problem: Problem) -> Corridors:
    size = min(MOST_CORRIDORS, 2 ** (len(problem.legs) ** 2).bit_length())
    stations = len(problem.stations)
    ranks = np.zeros((size, WIDTH), dtype=np.int16)
    return Corridors(table(Corridor, size), ranks, np.zeros(stations), np.zeros(stations, dtype=np.bool_))


@compiled
def _beats(problem: Problem, one: Station, other: Station, origin: int, destination: int) -> bool:
    legs = problem.legs
    return (
        legs[origin, one.place].km <= legs[origin, other.place].km
        and legs[one.place, destination].km <= legs[other.place, destination].km
        and legs[origin, one.place].minutes <= legs[origin, other.place].minutes
        and legs[one.place, destination].minutes <= legs[other.place, destination].minutes
        and one.price <= other.price
        and one.wait_min <= other.wait_min
        and one.opens <= other.opens
        and one.closes >= other.closes
        and problem.never_slower[one.supply, other.supply]
    )


@compiled
def _survey(problem: Problem, corridors: Corridors, index: int, origin: int, destination: int) -> None:
    legs, stations, detours, beaten = problem.legs, problem.stations, corridors.detours, corridors.beaten
    for station in range(len(stations)):
        via_km = legs[origin, stations[station].place].km + legs[stations[station].place, destination].km
        detours[station] = via_km - legs[origin, destination].km if via_km < NO_ROAD else inf
        beaten[station] = False
    corridor = corridors.rows[index]
    corridor.least_detour_km = NO_ROAD
    size = spares = spare_bits = 0
    while size < WIDTH:
        nearest, least_km = -1, inf
        for station in range(len(stations)):
            if detours[station] < least_km and (spares < SPARES or not beaten[station]):
                nearest, least_km = station, detours[station]
        if nearest < 0:
            break
        corridors.stations[index, size], detours[nearest] = nearest, inf
        corridor.least_detour_km = min(corridor.least_detour_km, max(least_km, 0.0))
        if beaten[nearest]:
            spares, spare_bits = spares + 1, spare_bits | 1 << size
        elif stations[nearest].place != origin:  # the truck may be leaving that very station
            for station in range(len(stations)):
                beaten[station] |= _beats(problem, stations[nearest], stations[station], origin, destination)
        size += 1
    corridor.size, corridor.spares = np.int16(size), np.uint16(spare_bits)


@compiled
def corridor_between(problem: Problem, corridors: Corridors, origin: int, destination: int) -> int:
    """An index that holds until the next call."""
    key = origin * len(problem.legs) + destination + 1
    index = key & (len(corridors.rows) - 1)
    if corridors.rows[index].key != key:
        corridors.rows[index].key = np.int32(key)
        _survey(problem, corridors, index, origin, destination)
    return index
