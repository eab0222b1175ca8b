"""The roads that a route follows, for drawing and for the cab: from a map, or from openrouteservice."""

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from itertools import pairwise

from planner.model import Charger, Day, InputError, Route
from planner.model.travel import TruckSize
from planner.roads.cache import Leg, RoadCache, RoadShape, Way, cache_file, rounded
from planner.roads.distances import (
    OSM_CREDIT,
    position_of,
    refuse_plane,
)
from planner.roads.monitor import FetchMonitor
from planner.roads.offline.maps import RoadMap, map_for
from planner.roads.offline.matrix import OFF_THE_MAP_M
from planner.roads.offline.router import Router
from planner.roads.ors.access import chosen_server, required_server
from planner.roads.ors.client import OrsClient
from planner.roads.ors.directions import TOO_LONG, fetch_ways, restrictions
from planner.roads.truck_size import has_outgrown_its_roads, largest_truck


def road_shapes(day: Day, route: Route) -> list[RoadShape | None]:
    """(lat, lon) points from each stop to the next; None where none is known, or the truck stays put.

    Only the cache is read, so nothing fails: `fetch_shapes` fills it.
    """
    if not cache_file().exists():
        return [None] * (len(route.stops) - 1)
    legs, known = _legs(day, route), dict[Leg, RoadShape]()
    if any(legs):
        tag = ""
        with suppress(InputError):
            tag = server.tag if (server := chosen_server()) else ""
        wanted, road_map, truck = list(filter(None, legs)), map_for(day), _map_truck(day)
        with suppress(InputError):
            # Another map may have a road that this one has closed. It counts only when none is left.
            cache = Router(road_map, truck, FetchMonitor()).cache if road_map else RoadCache(tag)
            known |= cache.shapes(wanted, str(truck), any_server=road_map is None)
            if not day.travel.measured_for:  # a table from a map is true only of that map's roads
                known |= RoadCache(tag).shapes(wanted, str(restrictions(day, route)), any_server=True)
    return [[leg[0], *known[leg], leg[1]] if leg and known.get(leg) else None for leg in legs]


def credit_for_shapes(day: Day) -> str:
    by_service = not day.travel.measured_for and (day.travel.ids is not None or not map_for(day))
    return f"Roads{' © openrouteservice.org by HeiGIT,' if by_service else ' from'} map data {OSM_CREDIT}."


def map_for_shapes(day: Day) -> RoadMap | None:
    """None where they are the service's to give: it has measured the day, or no map reaches it."""
    road_map, travel = map_for(day), day.travel
    if not travel.measured_for:
        return None if travel.ids is not None and chosen_server() else road_map
    if road_map is None:
        raise InputError(
            f"The day's roads are from a map that this computer does not have ({travel.source}). "
            "Choose that map file, and the roads can be drawn."
        )
    return road_map


def fetch_shapes(day: Day, routes: Sequence[Route], monitor: FetchMonitor | None = None) -> list[str]:
    """Into the cache. Progress counts routes. Returns remarks on the legs that are left without."""
    refuse_plane(day)
    monitor, too_long = monitor or FetchMonitor(), set[Leg]()
    if road_map := map_for_shapes(day):
        with closing(Router(road_map, _map_truck(day), monitor)) as router:
            for route in _counted_off(routes, monitor):
                _draw_on_map(router, list(filter(None, _legs(day, route))), str(router.truck))
    else:
        service = OrsClient(required_server(), monitor)
        for route in _counted_off(routes, monitor):
            too_long |= fetch_ways(service, list(filter(None, _legs(day, route))), restrictions(day, route))
    return list(_legs_without_a_shape(day, routes, too_long))


def _map_truck(day: Day) -> TruckSize:
    """Never one that is smaller than the fleet's, which a driver would follow under a low bridge."""
    measured = day.travel.measured_for
    return largest_truck(day) if measured is None or has_outgrown_its_roads(day) else measured


def _counted_off(routes: Sequence[Route], monitor: FetchMonitor) -> Iterator[Route]:
    for done, route in enumerate(routes):
        monitor.on_progress(done, len(routes))
        yield route
    monitor.on_progress(len(routes), len(routes))


def _legs_without_a_shape(day: Day, routes: Sequence[Route], too_long: set[Leg]) -> Iterator[str]:
    legs = [
        (leg, line, f"from {start.id} to {end.id}")
        for route in routes
        for leg, line, (start, end) in zip(
            _legs(day, route), road_shapes(day, route), pairwise(route.stops), strict=True
        )
        if leg
    ]
    if lost := [words for leg, line, words in legs if not line and leg not in too_long]:
        yield (
            f"No road for the truck was found on {len(lost)} of {len(legs)} legs, such as {lost[0]}. "
            "Check that it can get there."
        )
    if refused := [words for leg, line, words in legs if not line and leg in too_long]:
        yield (
            f"The server's limits (error {TOO_LONG}) allow no road on {len(refused)} of {len(legs)} legs, "
            f"such as {refused[0]}. On a server of your own, raise maximum_distance_dynamic_weights, and "
            "draw again."
        )


def _draw_on_map(router: Router, legs: list[Leg], truck: str) -> None:
    known = router.cache.shapes(legs, truck, any_server=False)
    wanted = [leg for leg in legs if leg not in known]
    points = list({point for leg in wanted for point in leg})
    found = zip(points, router.accesses(points), strict=True)
    accesses = {point: access for point, access in found if access and access.metres <= OFF_THE_MAP_M}
    ways = {
        (start, end): Way(line)
        for start, end in wanted
        if start in accesses and end in accesses and (line := router.shape(accesses[start], accesses[end]))
    }
    router.cache.keep_ways(ways, truck)


def _legs(day: Day, route: Route) -> list[Leg | None]:
    visited = {stop.id for stop in route.stops}
    sites = [*day.depots, *(site for site in day.sites if site.id in visited)]
    own = {site.id: rounded(at) for site in sites if site.x_km is None and (at := position_of(site))}
    yards = {site.id: site.depot for site in sites if isinstance(site, Charger) and site.depot}
    points = [own.get(yards.get(stop.id, stop.id)) for stop in route.stops]
    return [(start, end) if start and end and start != end else None for start, end in pairwise(points)]
