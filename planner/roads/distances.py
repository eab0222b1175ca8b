"""Legs between a day's sites, from its matrices or estimated from the beeline.

A position is in the order that `travel.positions` uses: (lat, lon), or (x_km, y_km).
"""

import math
from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planner.model import Charger, Day, InputError, Site
from planner.model.faults import first_few, quote
from planner.model.places import on_plane, yard_of

_EARTH_RADIUS_KM = 6371.0088
USUAL_CIRCUITY, USUAL_SPEED_KMH = 1.25, 55.0  # trucks on Dutch and Belgian roads
FAR_FROM_ROAD_M = 300
OSM_CREDIT = "© OpenStreetMap contributors"

Position = tuple[float, float]

_SAME_PLACE = 1e-5  # degrees: about a metre


class Roads:
    """Legs between a day's sites, which are numbered as in `Day.sites`."""

    def __init__(self, day: Day) -> None:
        self._travel = day.travel
        self.index = {site.id: number for number, site in enumerate(day.sites)}
        depots = {depot.id: depot for depot in day.depots}
        places: list[Site] = [
            depots[site.depot] if isinstance(site, Charger) and site.depot else site for site in day.sites
        ]
        if day.travel.ids is not None:
            row = {site_id: number for number, site_id in enumerate(day.travel.ids)}
            self._rows = np.array([row[place.id] for place in places], dtype=np.intp)
        else:
            on_plane = any(place.x_km is not None for place in places)
            self._beeline = plane_km if on_plane else globe_km
            points = [(p.x_km, p.y_km) if on_plane else (p.lat, p.lon) for p in places]
            self._points = np.array(points, dtype=np.float64).reshape(-1, 2)

    @property
    def are_estimated(self) -> bool:
        return self._travel.ids is None

    def key(self, sites: NDArray[np.intp]) -> Hashable:
        """Equal keys mean equal legs between these sites, also of another day."""
        travel = self._travel
        if self.are_estimated:
            return self._beeline, travel.circuity, travel.speed_kmh, self._points[sites].tobytes()
        return travel.distance_km, travel.duration_min, self._rows[sites].tobytes()

    def legs(
        self, origins: ArrayLike, destinations: ArrayLike
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Kilometres and expected minutes, both infinite where there is no road. The numbers broadcast."""
        travel = self._travel
        origins, destinations = np.asarray(origins, dtype=np.intp), np.asarray(destinations, dtype=np.intp)
        if travel.distance_km is None or travel.duration_min is None:
            assert travel.circuity is not None and travel.speed_kmh is not None
            km = travel.circuity * self._beeline(self._points[origins], self._points[destinations])
            return km, km * (60 / travel.speed_kmh)
        cells = self._rows[origins], self._rows[destinations]
        km, minutes = travel.distance_km.at(cells), travel.duration_min.at(cells)
        no_road = np.isnan(km) | np.isnan(minutes)
        return np.where(no_road, np.inf, km), np.where(no_road, np.inf, minutes)


def plane_km(origins: NDArray[np.float64], destinations: NDArray[np.float64]) -> NDArray[np.float64]:
    """Distances between (x_km, y_km) pairs along the last axis; the other axes broadcast."""
    return np.hypot(origins[..., 0] - destinations[..., 0], origins[..., 1] - destinations[..., 1])


def globe_km(origins: NDArray[np.float64], destinations: NDArray[np.float64]) -> NDArray[np.float64]:
    """Haversine distances between (lat, lon) pairs along the last axis; the other axes broadcast."""
    a, b = np.radians(origins), np.radians(destinations)
    haversine = np.sin((b[..., 0] - a[..., 0]) / 2) ** 2
    haversine = haversine + np.cos(a[..., 0]) * np.cos(b[..., 0]) * np.sin((b[..., 1] - a[..., 1]) / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def position_of(site: Site) -> Position | None:
    first, second = (site.lat, site.lon) if site.x_km is None else (site.x_km, site.y_km)
    return None if first is None or second is None else (first, second)


def sites_with_a_row(day: Day) -> list[Site]:
    """All but the chargers in a yard, which use their depot's."""
    return [site for site in day.sites if not yard_of(site)]


def refuse_plane(day: Day) -> None:
    if on_plane(day):
        subject = f"The day {quote(day.name)}" if day.name else "This day"
        raise InputError(
            f"{subject} is on a plane (x_km, y_km), which has no roads. "
            "Give its sites lat and lon, or keep its own distances."
        )


def same_place(one: Position, other: Position) -> bool:
    return math.dist(one, other) <= _SAME_PLACE


def km_between(one: Position, other: Position) -> float:
    return float(globe_km(np.array(one), np.array(other)))


def site_names(sites: Sequence[Site]) -> str:
    return first_few([site.label for site in sites])


def joined_groups(has_road: NDArray[np.bool_]) -> NDArray[np.int32]:
    """A number for each point, which it shares with those that roads lead to and back from."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    return connected_components(csr_array(has_road), connection="strong")[1]
