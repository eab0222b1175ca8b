"""Truck and plug numbers for a plan that came without them."""

from collections import defaultdict
from itertools import count

from planner.model import Route

_TOUCHING_MIN = 1e-3  # bookings that overlap by less are back to back, but for rounding


def with_numbers(routes: tuple[Route, ...]) -> tuple[Route, ...]:
    """Numbers that are there stay; the others are the lowest that are free."""
    plugs = _missing_plugs(routes)
    trucks = {(route.vehicle, route.truck) for route in routes}
    numbered = []
    for r, route in enumerate(routes):
        truck = route.truck or next(n for n in count(1) if (route.vehicle, n) not in trucks)
        trucks.add((route.vehicle, truck))
        stops = tuple(
            stop.model_copy(update={"plug": plugs[r, s]}) if (r, s) in plugs else stop
            for s, stop in enumerate(route.stops)
        )
        numbered.append(route.model_copy(update={"truck": truck, "stops": stops}))
    return tuple(numbered)


def _missing_plugs(routes: tuple[Route, ...]) -> dict[tuple[int, int], int]:
    """By route and stop. Handing plugs out in order of time never needs more than are in use at once."""
    taken: defaultdict[str, list[tuple[float, float, int]]] = defaultdict(list)
    waiting = []
    for r, route in enumerate(routes):
        for s, stop in enumerate(route.stops):
            if stop.booking and stop.plug:
                taken[stop.id].append((*stop.booking, stop.plug))
            elif stop.booking:
                waiting.append((stop.booking, stop.id, r, s))
    plugs = {}
    for (start, end), charger, r, s in sorted(waiting):
        busy = {plug for a, b, plug in taken[charger] if min(end, b) - max(start, a) > _TOUCHING_MIN}
        plugs[r, s] = next(plug for plug in count(1) if plug not in busy)
        taken[charger].append((start, end, plugs[r, s]))
    return plugs
