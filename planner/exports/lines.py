"""The line that a truck draws on a map."""

from itertools import pairwise
from typing import Literal, NamedTuple

from planner.exports.dispatch import Dispatch
from planner.exports.places import Point
from planner.figures.trucks import Truck

Course = Literal["roads", "straight", "mixed"]
ALL_ROADS = "Lines follow the roads."


class Line(NamedTuple):
    points: list[Point]
    course: Course


def line_of(dispatch: Dispatch, truck: Truck) -> Line:
    """Along the roads where they are known, and past any stop that has no position."""
    stops = [dispatch.where.get(visit.site.id) for visit in truck.trip.visits]
    shapes = dispatch.shapes.get(truck.trip.route) or [None] * (len(stops) - 1)
    walk, on_roads = [stops[0]], []
    for (start, end), shape in zip(pairwise(stops), shapes, strict=True):
        if start != end:
            walk += [*(shape or ()), end]
            on_roads.append(bool(shape))
    placed = [point for point in walk if point]
    points = placed[:1] + [point for before, point in pairwise(placed) if point != before]
    return Line(points, "straight" if not any(on_roads) else "roads" if all(on_roads) else "mixed")


def lines_in_words(dispatch: Dispatch) -> str:
    courses = {line.course for truck in dispatch.trucks if len((line := line_of(dispatch, truck)).points) > 1}
    if not courses:
        return ""
    if courses == {"straight"}:
        return "Lines show the order of stops, not the roads."
    return ALL_ROADS if courses == {"roads"} else "Lines are straight where the roads are not known."
