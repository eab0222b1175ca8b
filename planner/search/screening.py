"""Where a customer might go: every position that passes the checks that take constant time."""

from math import inf

from planner.search.chance import uniform
from planner.search.compiled import compiled
from planner.search.problem import NOBODY, Kind, linear_kwh
from planner.search.routes import floor_cost, has_spare_truck
from planner.search.state import Search
from planner.search.timing import SLOP, Stretch, join, lapse, stored

BLINKS = 0.01  # the chance of overlooking a position
NEARBY_ROUTES = 24


@compiled
def _home(kind: Kind) -> Stretch:
    return Stretch(0.0, -inf, kind.home_by)


@compiled
def _screen_route(search: Search, slot: int, customer: int, limit: float, found: int) -> int:
    problem, visits, route = search.problem, search.fleet.visits, search.fleet.routes[slot]
    kind, site, legs = problem.kinds[route.kind], problem.sites[customer], problem.legs
    if route.load_kg + site.demand_kg > kind.capacity_kg + SLOP:
        return found
    # A new customer may lie on the way to a charger, so part of what charging costs now may fall away.
    reference = route.floor_cost + search.tuning.optimism * (route.cost - route.floor_cost)
    previous, following, origin = NOBODY, route.first, kind.depot
    head, km, driving_min = lapse(0.0), 0.0, 0.0
    while max(kind.leave_from + head.span, head.ready) <= site.call.due + SLOP:
        destination, tail, load_kg = kind.depot, _home(kind), 0.0
        if following != NOBODY:
            destination, tail, load_kg = following, stored(visits[following].tail), visits[following].load_kg
        if site.call.ready <= tail.due + SLOP:
            inward, outward, direct = (
                legs[origin, customer],
                legs[customer, destination],
                legs[origin, destination],
            )
            way = join(join(head, inward.minutes, stored(site.call)), outward.minutes, tail)
            extra_km = inward.km + outward.km - direct.km
            kwh = route.kwh + linear_kwh(
                kind, extra_km, inward.minutes + outward.minutes - direct.minutes, load_kg
            )
            kwh += site.demand_kg * kind.kwh_per_km_kg * (km + inward.km)
            kwh += site.demand_kg * kind.kwh_per_min_kg * (driving_min + inward.minutes)
            cost = floor_cost(kind, way, route.km + extra_km, kwh)
            if cost - reference < limit and uniform(search.dice) >= BLINKS:
                candidate = search.candidates[found]
                candidate.bound, candidate.floor_cost, candidate.kwh = cost - reference, cost, kwh
                candidate.slot, candidate.kind, candidate.previous = slot, route.kind, previous
                found += 1
        if following == NOBODY:
            break
        visit = visits[following]
        previous, following, origin = following, visit.next, following
        head, km, driving_min = stored(visit.head), visit.km, visit.driving_min
    return found


@compiled
def screen_new_routes(search: Search, customer: int, limit: float, found: int) -> int:
    """Add a candidate for each kind of truck that is spare, after the `found` so far. Returns how many now."""
    problem, site = search.problem, search.problem.sites[customer]
    if search.fleet.tally.routes >= search.fleet.tally.most_routes:
        return found
    for number in range(len(problem.kinds)):
        kind = problem.kinds[number]
        if site.demand_kg > kind.capacity_kg + SLOP or not has_spare_truck(problem, search.fleet, number):
            continue
        outward, back = problem.legs[kind.depot, customer], problem.legs[customer, kind.depot]
        way = join(join(lapse(0.0), outward.minutes, stored(site.call)), back.minutes, _home(kind))
        kwh = linear_kwh(kind, outward.km, outward.minutes, site.demand_kg)
        kwh += linear_kwh(kind, back.km, back.minutes, 0.0)
        cost = floor_cost(kind, way, outward.km + back.km, kwh)
        if cost < limit:
            candidate = search.candidates[found]
            candidate.bound, candidate.floor_cost, candidate.kwh = cost, cost, kwh
            candidate.slot, candidate.kind, candidate.previous = NOBODY, number, NOBODY
            found += 1
    return found


@compiled
def screen_all_routes(search: Search, customer: int, limit: float) -> int:
    found = 0
    for position in range(search.fleet.tally.routes):
        found = _screen_route(search, search.fleet.slots[position], customer, limit, found)
    return found


@compiled
def screen_nearby_routes(search: Search, customer: int, limit: float) -> int:
    """Only the routes of the nearest customers, so that a large day's iteration stays cheap."""
    if search.fleet.tally.routes <= NEARBY_ROUTES:
        return screen_all_routes(search, customer, limit)
    neighbours, found, routes = search.problem.neighbours, 0, 0
    for rank in range(neighbours.shape[1]):
        slot = search.fleet.visits[neighbours[customer, rank]].route
        if slot != NOBODY and not search.scanned[slot]:
            search.scanned[slot], search.nearby[routes] = True, slot
            found = _screen_route(search, slot, customer, limit, found)
            routes += 1
            if routes == NEARBY_ROUTES:
                break
    for number in range(routes):
        search.scanned[search.nearby[number]] = False
    return found
