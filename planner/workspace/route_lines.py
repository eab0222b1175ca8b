"""A plan's lines for the map: along the roads that are in the cache, and straight elsewhere."""

from planner.exports.lines import Line, line_through
from planner.travel.shapes import road_shapes
from planner.workspace.places import points
from planner.workspace.result import Result

_UNSEEN_DEGREES = 5e-5  # about 5 m; a road's every bend would make each redraw megabytes


def route_lines(result: Result) -> dict[int, Line]:
    """By the route's place in the plan."""
    where, lines = points(result.day), {}
    for trip in result.report.trips:
        shapes = road_shapes(result.day, result.plan.routes[trip.route], fetch=False)
        stops = [where.get(visit.site.id) for visit in trip.visits]
        fits = len(shapes) == len(stops) - 1  # a broken plan may name stops that cannot be visited
        lines[trip.route] = _thinned(line_through(stops, shapes if fits else None))
    return lines


def _thinned(line: Line) -> Line:
    if line.course == "straight" or len(line.points) < 3:
        return line
    from shapely import LineString

    thin = LineString(line.points).simplify(_UNSEEN_DEGREES, preserve_topology=False)
    return Line([(north, east) for north, east in thin.coords], line.course)
