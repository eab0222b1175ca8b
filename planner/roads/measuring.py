"""Filling a day's `travel` from a map on this computer, or from openrouteservice."""

from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from planner.model import Day, Fault, InputError, Matrix, Site, Travel
from planner.model.wording import counted, listed
from planner.roads.cache import Cells, rounded
from planner.roads.distances import (
    FAR_FROM_ROAD_M,
    OSM_CREDIT,
    Position,
    position_of,
    refuse_plane,
    site_names,
    sites_with_a_row,
)
from planner.roads.estimates import is_fitted, with_legs_of
from planner.roads.learned_roads import keeping_learned
from planner.roads.longer_ways import with_longer_ways
from planner.roads.monitor import FetchMonitor
from planner.roads.offline.maps import WHERE_FROM, RoadMap, map_for, remembered_maps
from planner.roads.offline.matrix import MapMatrix
from planner.roads.offline.router import Router
from planner.roads.ors.access import NO_KEY, chosen_server, required_server
from planner.roads.ors.client import OrsClient
from planner.roads.ors.matrix import SOURCE, MatrixFetch
from planner.roads.road_table import carried_over, missing_roads, stale_sites
from planner.roads.truck_size import largest_truck, size_in_words

_CRAWL_KMH, _CRAWL_MIN = 25, 5  # a leg that takes longer than both together is not all on roads


class BadSites(InputError):
    """Some sites cannot be measured on the map. With `skip_bad_sites`, the others can."""


@dataclass(frozen=True)
class Measured:
    day: Day
    requests: int
    remarks: tuple[str, ...]  # what a dispatcher should look at before planning


def measure(
    day: Day,
    monitor: FetchMonitor | None = None,
    *,
    road_map: RoadMap | None = None,
    refresh: bool = False,
    skip_bad_sites: bool = False,
) -> Measured:
    """The day on roads for trucks: those of the map, or without one those of the service.

    Progress counts legs. With `refresh`, what was cached is asked again.
    """
    places = _Places(day)
    if road_map is None:
        return _from_service(places, OrsClient(required_server(), monitor), refresh)
    with closing(
        Router(road_map, largest_truck(day), monitor or FetchMonitor(), len(places.points))
    ) as router:
        return _from_map(places, router, refresh, skip_bad_sites)


def map_or_service(day: Day) -> RoadMap | None:
    """The remembered map that suits the day; None for the service. Refuses if there is neither."""
    refuse_plane(day)
    if (road_map := map_for(day)) or chosen_server():
        return road_map
    names = [road_map.name for road_map in remembered_maps()]
    lack = f"The day lies outside {listed(names)}" if names else "There is no map yet"
    raise InputError(f"{lack}. Choose a map file of the region, which {WHERE_FROM} has for free. {NO_KEY}")


def map_to_use_unasked(day: Day, *, is_new: bool = False) -> RoadMap | None:
    """For a day that a map has measured and no longer fits, or whose estimate is not the user's choice."""
    travel = day.travel
    if travel.measured_for:
        wants_roads = bool(stale_sites(day)) or travel.measured_for != largest_truck(day)
    else:
        wants_roads = travel.ids is None and (is_new or is_fitted(travel))
    return map_for(day) if wants_roads and len(sites_with_a_row(day)) > 1 else None


class _Places:
    """A day's sites, and the distinct points at which they are."""

    def __init__(self, day: Day) -> None:
        self.day, self.sites = day, sites_with_a_row(day)
        self.positions = _positions(day, self.sites)
        self.points = list(dict.fromkeys(map(rounded, self.positions)))
        index = {point: number for number, point in enumerate(self.points)}
        self.point_of = {
            site.id: index[rounded(at)] for site, at in zip(self.sites, self.positions, strict=True)
        }

    def day_with(self, cells: Cells, left_out: Mapping[int, object], **about: object) -> Day:
        """The sites at the points that are `left_out` get an estimate, and are listed as such."""
        cells[np.diag_indices(len(cells))] = 0
        kept = [at for at, site in enumerate(self.sites) if self.point_of[site.id] not in left_out]
        rows = [self.point_of[self.sites[at].id] for at in kept]
        table = Travel.model_validate(
            {
                "ids": [self.sites[at].id for at in kept],
                "distance_km": Matrix(cells[..., 0][np.ix_(rows, rows)]),
                "duration_min": Matrix(cells[..., 1][np.ix_(rows, rows)]),
                "positions": [self.positions[at] for at in kept],
                **about,
            }
        )
        measured = self.day.model_copy(update={"travel": with_legs_of(self.day.travel, table)})
        return keeping_learned(self.day, measured.replace(travel=carried_over(measured, {})))

    def remarks(self, day: Day, to_road_m: Mapping[Position, float]) -> list[str]:
        metres = [to_road_m.get(rounded(position), 0) for position in self.positions]
        return [*missing_roads(day), *_far_from_roads(self.sites, metres)]


def _from_service(places: _Places, service: OrsClient, refresh: bool) -> Measured:
    points = places.points
    if refresh:
        service.cache.forget(points)
    labels = {places.point_of[site.id]: site.label for site in places.sites}
    matrix = MatrixFetch(service, points, list(labels.values()))
    matrix.complete()
    if len(points) > 1 and np.isnan(matrix.cells[~np.eye(len(points), dtype=bool)]).all():
        raise InputError(
            f"No road was found between any two sites, such as {site_names(places.sites)}. Check that lat "
            "and lon are not swapped, and that the server's map covers the region."
        )
    day, longer = with_longer_ways(places.day_with(matrix.cells, {}, source=SOURCE))
    return Measured(day, service.requests, (*places.remarks(day, matrix.to_road_m), *filter(None, [longer])))


def _from_map(places: _Places, router: Router, refresh: bool, skip_bad_sites: bool) -> Measured:
    if refresh:
        router.cache.forget(places.points)
    matrix, name = MapMatrix(router, places.points), router.map.name
    matrix.find_bad_points({places.point_of[depot.id] for depot in places.day.depots})
    if len(matrix.off_the_map) == len(places.points):
        raise InputError(
            f"All sites are outside the map {name}, such as {site_names(places.sites)}. Check that lat "
            "and lon are not swapped, or choose a map of their region."
        )
    if not skip_bad_sites and (faults := list(_bad_sites(places, matrix, router))):
        raise BadSites(f"{counted(len(faults), 'site')} cannot be measured, so the day is as it was:", faults)
    matrix.complete()
    about = {"source": f"{name}, {OSM_CREDIT}", "measured_for": router.truck}
    day = places.day_with(matrix.cells, matrix.off_the_map, **about)
    remarks = [*places.remarks(day, matrix.to_road_m), *_crawling_legs(day)]
    if estimated := stale_sites(day):
        remarks.insert(
            0,
            f"Outside the map or over a kilometre from its roads, and so only estimated: "
            f"{site_names(estimated)}. Check the position, or choose a larger map.",
        )
    return Measured(day, router.requests, tuple(remarks))


def _bad_sites(places: _Places, matrix: MapMatrix, router: Router) -> Iterator[Fault]:
    name, depots = router.map.name, {depot.id for depot in places.day.depots}
    for site in places.sites:
        if (point := places.point_of[site.id]) in matrix.cut_off:
            others = "any other site" if site.id in depots else "a depot"
            yield Fault(
                site.label,
                f"is cut off: no road for a truck {size_in_words(router.truck)}, joins it to {others}.",
                "It may be on an island, or behind a low bridge or a weight limit. Move it, or leave it out.",
            )
        elif metres := matrix.off_the_map.get(point):
            cause = f"is {metres / 1000:.1f} km from the nearest road for trucks in {name}."
            yield Fault(site.label, cause, "Move it to its gate, or choose a map that reaches further.")
        elif point in matrix.off_the_map:
            yield Fault(
                site.label, f"is outside the map {name}.", "Check its position, or choose a larger map."
            )


def _crawling_legs(day: Day) -> list[str]:
    travel = day.travel
    assert travel.ids and travel.distance_km and travel.duration_min
    km, minutes = travel.distance_km.values, travel.duration_min.values
    lost_min = np.nan_to_num(minutes - km * 60 / _CRAWL_KMH)
    if not (count := int((lost_min > _CRAWL_MIN).sum())):
        return []
    worst = np.unravel_index(lost_min.argmax(), lost_min.shape)
    return [
        f"Slower than any road: {counted(count, 'leg')}, at worst from {travel.ids[worst[0]]} to "
        f"{travel.ids[worst[1]]}, {minutes[worst]:.0f} min for {km[worst]:.1f} km. The way takes a track "
        "or a ferry. Check the sites' positions, and that the map has the road between them."
    ]


def _far_from_roads(sites: list[Site], to_road_m: list[float]) -> list[str]:
    far = [
        f"{site.label} by {m:,.0f} m" for site, m in zip(sites, to_road_m, strict=True) if m > FAR_FROM_ROAD_M
    ]
    advice = "Distances count from the road: check the position."
    return [f"Away from the nearest road for trucks: {', '.join(far)}. {advice}"] if far else []


def _positions(day: Day, sites: list[Site]) -> list[Position]:
    refuse_plane(day)
    if not sites:
        raise InputError("The day has no sites yet, so there are no roads to fetch. Add a depot and orders.")
    if unplaced := [site for site in sites if not position_of(site)]:
        cause = "has no position, so its roads cannot be fetched."
        raise InputError.listing(
            "The day", (Fault(site.label, cause, "Give lat and lon.") for site in unplaced)
        )
    return [position for site in sites if (position := position_of(site))]
