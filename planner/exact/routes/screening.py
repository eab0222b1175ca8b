"""A tighter bound for one whole route, to spare most of them their model."""

from math import inf

from planner.exact.bad_days import calls_on
from planner.exact.network import Course, Network
from planner.exact.routes.labels import Node, at_home, closed, extended, station_node
from planner.exact.stations import Station
from planner.model import Customer, Scenario


def bound_on(network: Network, course: Course, scenario: Scenario) -> float:
    """On this day of the set: without waiting, or else with the waiting that no departure avoids."""
    pay = course.kind.vehicle.cost_per_min
    busy_cost, last_departure, first_return = _labelled(network, course, scenario, pay)
    if busy_cost == inf or not pay:
        return busy_cost
    return max(
        busy_cost, _labelled(network, course, scenario, 0.0)[0] + pay * (first_return - last_departure)
    )


def _labelled(network: Network, course: Course, scenario: Scenario, pay: float) -> tuple[float, float, float]:
    kind, places, calls = course.kind, course.places, calls_on(network, course, scenario)
    legs = [
        (km, call.leg_min, call.leg_kwh) for (km, _), call in zip(network.legs(course), calls, strict=True)
    ]
    nodes: dict[int, Node] = {}
    for at, (place, call) in enumerate(zip(places, calls, strict=True)):
        if isinstance(place, Station):
            nodes[at] = station_node(kind, place, call.wait_min, call.slowdown, pay)
        elif isinstance(place, Customer):
            nodes[at] = Node(*(place.window or (-inf, inf)), call.wait_min, call.work_min)
    first_away, label, first_return = 1 + course.charges_in_yard, at_home(kind, 0), -inf
    for at in reversed(range(first_away, len(places) - 1)):
        longer = extended(kind, label, at, nodes[at], legs[at + 1], pay)
        if longer is None:
            return inf, inf, inf
        label = longer
        first_return = max(first_return, nodes[at].opens + label.busy_min - nodes[at].wait_min)
    yard = nodes[1] if course.charges_in_yard else None
    return *closed(kind, label, legs[first_away], calls[0].work_min, yard, pay), first_return
