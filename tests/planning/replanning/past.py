"""What a replan from now must leave alone, read from the times in the two plans and from nothing else."""

from planner.planning.trips import TripPlanner

ROUNDING_MIN = 1e-4


def assert_the_past_stays(day, old, new, reported=None):
    """Of the `reported` trucks the old plan's times are not true. Left out, those are the ones with news."""
    now, routes = new.now_min, {route.truck_name: route for route in new.routes}
    orders, before = {order.id: order for order in day.customers}, {it.truck_name: it for it in old.routes}
    placed = [stop.id for route in new.routes for stop in route.stops if stop.id in orders]
    assert sorted([*placed, *(order.id for order in new.unserved)]) == sorted(orders)
    if reported is None:
        reported = {it for it, route in before.items() if it in routes and _seen(route) != _seen(routes[it])}
    # Nor are they of one that was to run empty, and so never came to its later stops.
    stranded = (it for it, was in before.items() if any((stop.arrive_soc or 0) < 0 for stop in was.stops))
    reported = {*reported, *stranded}
    for truck, was in before.items():
        if truck not in reported and not _seen(was):
            _assert_begun_stays(day, was, routes.get(truck), now, truck in new.trucks_out)
        if truck not in reported and truck not in new.trucks_out:
            assert _on_board(day, was, now) <= {stop.id for stop in routes.get(truck, was).stops}
    for truck, route in routes.items():
        if truck not in reported and not _seen(route):
            _assert_nothing_new_before(day, before.get(truck), route, now)


def _seen(route):
    return [(stop.id, stop.seen) for stop in route.stops if stop.seen]


def _assert_begun_stays(day, was, route, now, is_out):
    sites, dead = {site.id for site in day.sites}, {it.id for it in day.chargers if it.plugs == 0}
    if route is None:
        assert not any(was.leave_min <= stop.depart_min < now for stop in was.stops)
        return
    begun = [stop for stop in was.stops[1:-1] if stop.id in sites and stop.start_min < now - ROUNDING_MIN]
    assert [stop.id for stop in route.stops[1 : len(begun) + 1]] == [stop.id for stop in begun]
    for old, new in zip(begun, route.stops[1:], strict=False):
        if not (old.booking and old.booking[1] > now and (is_out or old.id in dead)):
            assert (new.booking, new.target_kwh) == (old.booking, old.target_kwh)
    if was.stops[0].start_min < now:
        assert route.stops[0].start_min == was.stops[0].start_min
    left = [at for at, stop in enumerate(was.stops[:-1]) if was.leave_min <= stop.depart_min < now]
    if left:
        assert route.leave_min == was.leave_min
    if left and not is_out and _is_order(day, heading := was.stops[left[-1] + 1].id):
        assert route.stops[len([it for it in was.stops[: left[-1] + 1] if it.id in sites])].id == heading


def _is_order(day, site):
    return any(order.id == site for order in day.customers)


def _on_board(day, route, now):
    """The orders with goods from a depot whose loading has begun, and those that they are tied to."""
    depots, orders = {depot.id for depot in day.depots}, {order.id: order for order in day.customers}
    found, is_loaded = set(), False
    for stop in route.stops:
        is_loaded = stop.start_min < now - ROUNDING_MIN if stop.id in depots else is_loaded
        if is_loaded and (order := orders.get(stop.id)):
            from_a_depot = order.demand_kg and order.loaded_at not in orders and not stop.loaded_at
            found |= {order.id} if from_a_depot or stop.start_min < now - ROUNDING_MIN else set()
    return set(TripPlanner(day).with_consignments(found)) & {stop.id for stop in route.stops}


def _assert_nothing_new_before(day, was, route, now):
    old, now = was.stops if was else (), now - ROUNDING_MIN
    depots = {depot.id for depot in day.depots}
    loadings = [stop.id for stop in old[:-1] if stop.id in depots and stop.start_min < now]
    booked_from = {(stop.id, stop.booking[0]) for stop in old if stop.booking}
    is_lighter = any(stop.id not in {site.id for site in day.sites} for stop in old)
    early = [stop.id for stop in route.stops[:-1] if stop.id in depots and stop.start_min < now]
    assert early == loadings or is_lighter  # without a cancelled order's weight, charging ends sooner
    assert route.leave_min >= now or (was and was.leave_min == route.leave_min)
    for stop in route.stops:
        assert not stop.booking or stop.booking[0] >= now or (stop.id, stop.booking[0]) in booked_from, stop
