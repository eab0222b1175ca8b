"""Where the road for a real truck is longer than a day's table says, the longer one counts."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from planner.model import Day, InputError, Matrix, Route
from planner.model.wording import counted
from planner.roads.cache import Leg, RoadCache, cache_file, rounded
from planner.roads.distances import Position, position_of, sites_with_a_row
from planner.roads.ors.directions import restrictions, restrictions_of
from planner.roads.ors.matrix import SOURCE

_SAME_ROAD, _SAME_KM, _SAME_MIN = 1.01, 0.05, 0.5  # a server's matrix and directions differ by this much


def with_longer_ways(day: Day, routes: Sequence[Route] = ()) -> tuple[Day, str]:
    """The day in which a leg is as long as the road that its trucks must take, and what changed, in words.

    The service's matrix knows no height or weight, but its directions do. Only the cache is read.
    A table from anywhere else may be for the real truck already, and stays as it is.
    """
    travel = day.travel
    if not (travel.ids and travel.distance_km and travel.duration_min) or travel.source != SOURCE:
        return day, ""
    if not (lengths := _known_lengths(day, routes)):
        return day, ""
    row_of, rows = {name: row for row, name in enumerate(travel.ids)}, dict[Position, list[int]]()
    for site in sites_with_a_row(day):
        if position := position_of(site):
            rows.setdefault(rounded(position), []).append(row_of[site.id])
    km, minutes, changes = travel.distance_km.values.copy(), travel.duration_min.values.copy(), []
    for (start, end), (way_km, measured_min) in lengths:
        way_min = measured_min * (travel.duration_factor or 1)
        cells, leg = np.ix_(rows[start], rows[end]), (rows[start][0], rows[end][0])
        if way_km > _SAME_ROAD * km[leg] + _SAME_KM or way_min > _SAME_ROAD * minutes[leg] + _SAME_MIN:
            km[cells], minutes[cells] = np.maximum(km[cells], way_km), np.maximum(minutes[cells], way_min)
            changes.append(leg)
    if not changes:
        return day, ""
    before_km, before_min = travel.distance_km.values, travel.duration_min.values
    worst = max(changes, key=lambda leg: minutes[leg] - before_min[leg] + km[leg] - before_km[leg])
    words = (
        f"For the truck's size and weight, the road is longer on {counted(len(set(changes)), 'leg')}, and "
        f"that counts: from {travel.ids[worst[0]]} to {travel.ids[worst[1]]} it is {km[worst]:.1f} km and "
        f"{minutes[worst]:.0f} min, not {before_km[worst]:.1f} km and {before_min[worst]:.0f} min."
    )
    return day.replace(travel=travel.replace(distance_km=Matrix(km), duration_min=Matrix(minutes))), words


def _known_lengths(day: Day, routes: Sequence[Route]) -> list[tuple[Leg, tuple[float, float]]]:
    """For each of the day's trucks in turn."""
    if not cache_file().exists():
        return []
    kinds = [kind for kind in day.vehicles if kind.count != 0]
    trucks = {str(restrictions_of(kind, kind.capacity_kg)) for kind in kinds if kind.capacity_kg is not None}
    trucks |= {str(restrictions(day, route)) for route in routes}
    points = [
        rounded(at) for site in sites_with_a_row(day) if site.x_km is None and (at := position_of(site))
    ]
    with suppress(InputError):
        return [
            leg for truck in sorted(trucks) for leg in RoadCache("").lengths_of_ways(points, truck).items()
        ]
    return []
