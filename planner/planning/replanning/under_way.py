"""A plan whose trucks are under way. What is on board stays there; only trips to come may change."""

from collections.abc import Iterable, Mapping, Sequence

from planner.instance.expansion import DayIndex
from planner.model import Customer, Day, InputError, Plan, Route, Settings, Stop, TruckName, Unserved
from planner.model.policy import for_expected_day
from planner.planning.remedies.changes import without_remedy
from planner.planning.replanning.editor import RouteEditor, Validator, bare
from planner.planning.replanning.onward import booked_onward
from planner.planning.replanning.requests import BY_DRIVERS, Replan, locked_as
from planner.planning.replanning.shortfalls import with_shortfalls
from planner.planning.replanning.sightings import with_sighting
from planner.planning.replanning.so_far import last_seen
from planner.planning.trips import Calls, day_has_trips

_TOO_LATE = "Trucks are under way, so no order changes truck. Replan from the plan before they were seen."
_MOVE_IT = "Trucks are under way, so a replan adds no order. Move it to a trip that is not loaded yet."


def replan_under_way(day: Day, old: Plan, request: Replan, settings: Settings) -> Plan:
    """It is judged on the expected rest of the day, but keeps the margins of `settings` where it can."""
    if settings.policy == "threshold":
        raise InputError(BY_DRIVERS)
    if old.status == "broken" and not old.is_under_way:
        raise InputError("This plan breaks a rule. Mend that before any truck is reported under way.")
    editor = RouteEditor(day, old, settings)
    for truck in set(request.trucks_out or ()).difference(old.trucks_out):
        editor.require(truck)
    validator = Validator(editor.known, for_expected_day(settings), None)
    routes = {route.truck_name: bare(route) for route in editor.old.routes}
    for truck in routes:
        if truck in (request.trucks_out or ()) or not editor.has(truck):
            raise InputError(f"{truck} has a route, and cannot be taken out. {_TOO_LATE}")
    for seen in sorted(request.seen, key=lambda seen: seen.stop):
        if seen.truck not in routes:
            raise InputError(f"{seen.truck} has no route in this plan. Name a truck that has one.")
        routes[seen.truck] = with_sighting(editor.known, routes[seen.truck], seen, request.now_min)

    as_planned = {route.truck_name: route for route in editor.old.routes}
    holding, news = validator.holding(list(routes.values())), {seen.truck for seen in request.seen}
    now = latest_report(routes.values())
    for index, truck in enumerate(list(routes)):
        if truck in news or index not in holding:
            route = routes[truck]
            others = [other for name, other in routes.items() if name != truck]
            if route.is_under_way or route.leave_min < now:
                _refuse_unknown_load(editor.known, route, as_planned[truck].stops, now)
            if route.is_under_way:
                routes[truck] = booked_onward(editor.known, route, others, settings)
            elif editor.orders_of(route):
                anew = rebooked(editor, truck, editor.calls_of(route, truck.vehicle), others)
                # What it has done by now cannot change, so its route may stay broken until it is seen.
                is_in_time = done_by(now, anew) == done_by(now, route)
                routes[truck] = anew if is_in_time else _without_lost_stops(editor.known, route)
            else:
                del routes[truck]
    return plan_under_way(editor, routes, request.trucks_out or ())


def plan_under_way(
    editor: RouteEditor,
    routes: Mapping[TruckName, Route],
    trucks_out: Sequence[TruckName],
    unserved: Sequence[Unserved] | None = None,
    now_min: float | None = None,
) -> Plan:
    """With the odds of the rest of the day. What is not given is as in the old plan."""
    day, old, settings = editor.day, editor.old, editor.settings
    now_min = old.now_min if now_min is None else now_min
    validator = Validator(editor.known, for_expected_day(settings), None, now_min)
    served = {stop.id for route in routes.values() for stop in route.stops}
    optional = day.skip_costs
    reasons = {it.id: without_remedy(it) for it in old.unserved if it.cause != "carrier" or it.id in optional}
    reasons |= {order.id: order for order in unserved or ()}
    too_late = _MOVE_IT if day_has_trips(day) else _TOO_LATE
    unserved = [reasons.get(o) or Unserved(id=o, reason=too_late) for o in editor.labels if o not in served]
    locked = [
        locked_as(route, truck in editor.locked_trucks, editor.locked_orders)
        for truck, route in routes.items()
    ]
    margins = settings if settings != validator.settings else None
    changes = {"origin": "replanned", "trucks_out": tuple(trucks_out), "protected_settings": margins}
    return with_shortfalls(day, validator.plan(locked, unserved, old).model_copy(update=changes))


def latest_report(routes: Iterable[Route]) -> float:
    return max(stop.seen.depart_min for route in routes for stop in route.stops if stop.seen)


def loaded_until(known: DayIndex, route: Route, now: float) -> int:
    """The stop that starts its first trip whose goods are still at the depot, or else its last stop.

    A truck that was not seen just `now` is taken to have begun each loading that was due by then.
    """
    last = last_seen(route)
    seen = route.stops[last].seen
    is_current = seen is not None and seen.depart_min >= now
    reloads = (at for at, stop in enumerate(route.stops[:-1]) if at > last and stop.id in known.depots)
    to_come = (at for at in reloads if is_current or (route.stops[at].start_min or 0.0) >= now)
    return next(to_come, len(route.stops) - 1)


def _refuse_unknown_load(known: DayIndex, route: Route, as_planned: Sequence[Stop], now: float) -> None:
    """For a truck that has left. The day no longer says what a cancelled order weighs, but it is on board.

    That is not so if it had nothing to deliver, or if its goods are at a stop ahead.
    """
    truck = known.vehicles[route.vehicle]
    ahead = as_planned[last_seen(route) + 1 : loaded_until(known, route, now)]
    to_come = {stop.id for stop in ahead}
    gone = (stop for stop in ahead if stop.id not in known.sites and not stop.booking)
    if not (cancelled := [it.id for it in gone if not it.only_collects and it.loaded_at not in to_come]):
        return
    sites = [site for stop in ahead if isinstance(site := known.sites.get(stop.id), Customer)]
    sources = {site.loaded_at for site in sites}
    pickups = [site for site in sites if site.collects or site.id in sources]
    if pickups and (truck.capacity_kg is not None or truck.capacity_units):
        raise InputError(
            f"{route.truck_name} has left with the goods of {cancelled[0]}, which the day no longer has. "
            f"They take up room that it may need to collect at {pickups[0].label}. Put the order back into "
            "the day; if its goods stay on board, give it a pickup of the same size."
        )
    if truck.consumption.kwh_per_km_kg or truck.consumption.kwh_per_min_kg:
        raise InputError(
            f"{route.truck_name} has left with the goods of {cancelled[0]}, which the day no longer has. "
            "Without their weight its charging cannot be planned. Put the order back into the day; if the "
            "goods stay on board, the truck uses more than planned, so report its charge level at each stop."
        )


def rebooked(editor: RouteEditor, truck: TruckName, calls: Calls, others: Sequence[Route]) -> Route:
    """For a truck that has not been seen: its whole shift, holding or as near to that as can be."""
    booker = editor.booker
    around = [booker.keep(other) for other in others]
    tour = booker.book(truck.vehicle, calls, around)
    anew = booker.instructions(tour, around) if tour else booker.nearest_route(truck.vehicle, calls, around)
    return anew.model_copy(update={"truck": truck.number})


def done_by(minute: float, route: Route) -> object:
    """The instructions that can no longer be changed."""
    if route.leave_min < minute:
        return route.leave_min, [(stop.id, stop.booking, stop.target_kwh) for stop in route.stops]
    return [
        (stop.id, stop.booking, stop.target_kwh)
        for stop in route.stops
        if stop.booking and stop.booking[0] < minute
    ]


def _without_lost_stops(known: DayIndex, route: Route) -> Route:
    sites, (first, *between, last) = known.sites, route.stops
    return route.model_copy(update={"stops": (first, *(stop for stop in between if stop.id in sites), last)})
