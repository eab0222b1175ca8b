"""The old routes as they stand now: with sightings, delays, cancellations, dead chargers and breakdowns.

Nothing is planned here. A truck of which nothing is reported is taken to have kept to its plan.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf

import numpy as np

from planner.evaluate import Shift, drive_route
from planner.evaluate.rest_of_day import now_of
from planner.instance.expansion import DayIndex
from planner.model import Charger, Day, InputError, Plan, Route, Sighting, Stop, TruckName
from planner.planning.replanning.begun import Begun, begun, last_in_own_yard, runs_empty_before
from planner.planning.replanning.editor import RouteEditor
from planner.planning.replanning.requests import Delay, Replan
from planner.planning.replanning.sightings import with_sighting
from planner.planning.replanning.so_far import last_seen

_ROUNDING_MIN = 0.5  # of the clock times that people read and type
_MOST_DELAY_MIN, _MOST_NOW_MIN = 1440, 14 * 1440


@dataclass
class Fleet:
    """By truck, in the order of the old plan."""

    routes: dict[TruckName, Route] = field(default_factory=dict)
    started: dict[TruckName, Begun] = field(default_factory=dict)  # those that have begun, and can go on
    disturbed: set[TruckName] = field(default_factory=set)  # of these, the ones to which something happened
    relieved: set[TruckName] = field(default_factory=set)  # of these, the ones that have lost a stop
    closed: set[TruckName] = field(default_factory=set)  # and those that can be given no other route
    staying: set[TruckName] = field(default_factory=set)  # they have begun, but have lost their route
    lost: dict[str, TruckName] = field(default_factory=dict)  # the orders that a breakdown leaves undelivered

    @property
    def has_begun(self) -> bool:
        return bool(
            self.started or self.staying or self.lost or any(it.is_under_way for it in self.routes.values())
        )


def now_for(day: Day, old: Plan, request: Replan) -> float | None:
    """The minute to replan from; None for a day that is not under way."""
    own = now_of(old)
    if request.now_min is None:
        minutes = [*(it.sighting.depart_min for it in request.seen), *([] if own is None else [own])]
        if request.delays and not minutes:
            raise InputError("A delay is reckoned from a time of day. Say what time it is, with --now.")
        return max(minutes, default=None)
    if not abs(request.now_min) <= _MOST_NOW_MIN:
        raise InputError(f"{request.now_min} is no minute of the day. Count from its midnight: 10:00 is 600.")
    if own is not None and request.now_min < own - _ROUNDING_MIN:
        raise InputError(
            f"This plan was replanned at {day.clock(own)}, and what had begun by then cannot be undone at "
            f"{day.clock(request.now_min)}. Give a later time, or replan the plan from before."
        )
    return request.now_min if own is None else max(request.now_min, own)


def fleet_at(editor: RouteEditor, request: Replan, now: float) -> Fleet:
    known, fleet = editor.known, Fleet()
    as_planned = {route.truck_name: _with_times(known, route) for route in editor.old.routes}
    routes = dict(as_planned)
    delays = {delay.truck: delay for delay in request.delays}
    seen = {it.truck for it in request.seen}
    _refuse_bad_reports(routes, request)
    for it in sorted(request.seen, key=lambda it: it.stop):
        routes[it.truck] = with_sighting(known, routes[it.truck], it, request.now_min)
    for truck, route in routes.items():
        so_far = _at_its_sighting(known, route) if truck in seen else begun(known, route, now)
        if route.broke_down_min is not None:
            fleet.routes[truck] = _with_stops(route, [it for it in route.stops if it.id in known.sites])
        elif so_far.fixed or truck in delays or route.held_until_min is not None:
            if not editor.has(truck):
                raise InputError(
                    f"{truck} has begun its work, but the day no longer has that truck. Put it back into the "
                    "day, and report it as out if it has broken down."
                )
            news = _without_cancelled(known, route, so_far, as_planned[truck])
            fleet.relieved |= {truck} if news is not route else set()
            news = _timed(known, news) if truck in seen or news is not route else news
            news = _delayed(known, news, delays[truck], now) if truck in delays else news
            is_reported = truck in seen or truck in delays
            _enter(fleet, known, news, now, is_reported, truck in (request.trucks_out or ()))
            fleet.disturbed |= {truck} if is_reported or news is not route else set()
        else:
            fleet.routes[truck] = route
    return fleet


def _refuse_bad_reports(routes: dict[TruckName, Route], request: Replan) -> None:
    late = [delay.truck for delay in request.delays]
    for truck in (*late, *(it.truck for it in request.seen)):
        if truck not in routes:
            raise InputError(f"{truck} has no route in this plan. Name a truck that has one.")
        if routes[truck].broke_down_min is not None:
            raise InputError(f"{truck} has broken down, and drives no further. Name another truck.")
    for delay in request.delays:
        if not 0 < delay.minutes <= _MOST_DELAY_MIN:
            raise InputError(
                f"{delay.truck} cannot be {delay.minutes:g} minutes late. Give 1 to {_MOST_DELAY_MIN}."
            )
        if late.count(delay.truck) > 1 or any(it.truck == delay.truck for it in request.seen):
            raise InputError(f"{delay.truck} is reported twice. Give one delay, or say where it was seen.")
    for truck, route in routes.items():
        if route.broke_down_min is not None and truck not in (request.trucks_out or ()):
            raise InputError(
                f"{truck} broke down on the road, and its orders have been given to others. "
                "To have it drive on, replan the plan from before the breakdown."
            )


def _enter(fleet: Fleet, known: DayIndex, route: Route, now: float, is_reported: bool, is_out: bool) -> None:
    truck, so_far = route.truck_name, begun(known, route, now)
    if is_out:
        if _is_home(route, so_far, now):
            fleet.routes[truck] = _done_until(route, so_far.left)  # it only takes no further trip
            fleet.closed.add(truck)
        elif so_far.has_left:
            fleet.routes[truck] = _broken_down(known, route, so_far, now)
            made = {stop.id for stop in fleet.routes[truck].stops}
            fleet.lost |= {stop.id: truck for stop in route.stops if stop.id not in made}
        else:  # it is like any truck that cannot leave, but its goods have to be loaded again
            fleet.lost |= dict.fromkeys((stop.id for stop in route.stops), truck)
        return
    if not so_far.has_left and not any(
        stop.id in known.sites.keys() - _places(known) for stop in route.stops
    ):
        fleet.staying.add(truck)  # all its orders have been cancelled
        return
    so_far = so_far._replace(fixed=max(1, so_far.fixed))  # one that is only held up has its first stop too
    shift, faults = drive_route(known, route)
    failing = {fault.stop for fault in faults}
    if so_far.has_left and (is_reported or route.stops[so_far.left - 1].seen):
        so_far = _from_the_report(known, route, so_far, now, failing)
    stops = list(route.stops)
    for at, stop in enumerate(stops[: so_far.fixed]):
        if shift and stop.booking and stop.booking[1] > now and at >= so_far.left:
            is_waiting = (stop.start_min or 0.0) >= now
            if _is_dead(known, stop) or (is_waiting and at in failing):
                stops[at] = _cut_short(stop, shift, at, now)
                fleet.disturbed.add(truck)
        elif stop.booking and stop.booking[1] > now and _is_dead(known, stop):  # only its slack is left
            stops[at] = stop.model_copy(update={"booking": (stop.booking[0], max(now, stop.booking[0]))})
    fleet.routes[truck], fleet.started[truck] = _done_until(_with_stops(route, stops), so_far.left), so_far


def _is_home(route: Route, so_far: Begun, now: float) -> bool:
    has_made_all = so_far.left == len(route.stops) - 1 and runs_empty_before(route) == len(route.stops)
    return has_made_all and (route.stops[-1].arrive_min or 0.0) < now


def _places(known: DayIndex) -> Collection[str]:
    return {*known.depots, *(charger.id for charger in known.day.chargers)}


def _from_the_report(
    known: DayIndex, route: Route, so_far: Begun, now: float, failing: Collection[int | None]
) -> Begun:
    """A truck that has just been seen may go anywhere next. Nor is one driven on past a broken rule."""
    at, seen = max((at, stop.seen) for at, stop in enumerate(route.stops) if stop.seen)
    if seen.depart_min < now - _ROUNDING_MIN and not any(
        it in failing for it in range(at + 1, so_far.fixed + 1)
    ):
        return so_far
    return so_far if any(stop.done for stop in route.stops[at + 1 :]) else _at_its_sighting(known, route)


def _at_its_sighting(known: DayIndex, route: Route) -> Begun:
    left = last_seen(route) + 1
    reloads = (at for at in range(left, len(route.stops)) if route.stops[at].id in known.depots)
    return Begun(left, left, next(reloads, len(route.stops) - 1))


def _is_dead(known: DayIndex, stop: Stop) -> bool:
    return isinstance(site := known.sites[stop.id], Charger) and site.plugs == 0


def _cut_short(stop: Stop, shift: Shift, at: int, now: float) -> Stop:
    """A session ends now, with what it has charged. One that has not begun is only a wait until now."""
    visit = next(visit for visit in shift.visits if visit.stop == at)
    if stop.booking and visit.start_min < now:
        minutes, levels = zip(*visit.charge_trace, strict=True)
        kwh = float(np.interp(now, minutes, levels))
        return stop.model_copy(update={"target_kwh": kwh, "booking": (stop.booking[0], now)})
    waited_min = 0.0 if visit.in_yard else max(stop.break_min or 0.0, now - visit.arrive_min)
    return Stop(id=stop.id, break_min=waited_min or None)


def _broken_down(known: DayIndex, route: Route, so_far: Begun, now: float) -> Route:
    """An order that is being unloaded counts as delivered."""
    *stops, end = route.stops
    made = stops[: so_far.left]
    if (
        so_far.left < min(len(stops), runs_empty_before(route))
        and (stops[so_far.left].start_min or 0.0) < now
    ):
        shift, stop = drive_route(known, route)[0], stops[so_far.left]
        made.append(_cut_short(stop, shift, so_far.left, now) if shift and stop.booking else stop)
    route = _done_until(_with_stops(route, [*made, end]), len(made))
    return route.model_copy(update={"broke_down_min": now})


def _delayed(known: DayIndex, route: Route, delay: Delay, now: float) -> Route:
    """It drives on that much later from the stop that it has reached, if it is that far behind."""
    gate, (*stops, end) = last_in_own_yard(known, route), route.stops
    if (end.arrive_min or 0.0) <= now - delay.minutes:
        raise InputError(
            f"{delay.truck} was due back at {known.day.clock(end.arrive_min or 0.0)}, so it is home even if "
            f"{delay.minutes:g} minutes late. Give a longer delay, or say where it was seen."
        )
    if not begun(known, route, now).has_left:
        leave_min = (stops[gate].depart_min or 0.0) + delay.minutes
        return _timed(known, route.model_copy(update={"leave_min": leave_min, "held_until_min": leave_min}))
    reached = (at for at, it in enumerate(stops) if it.seen or (it.arrive_min or 0.0) <= now - delay.minutes)
    at = max([gate, *reached])
    before = stops[at].seen
    seen = Sighting(
        depart_min=(stops[at].depart_min or 0.0) + delay.minutes, soc=before.soc if before else None
    )
    stops[at] = stops[at].model_copy(update={"seen": seen})
    return _timed(known, _done_until(_with_stops(route, [*stops, end]), 0))


def _without_cancelled(known: DayIndex, route: Route, so_far: Begun, as_planned: Route) -> Route:
    """The time and the charge that went into driving to such a stop stay spent, and its goods on board."""
    gone = [at for at, stop in enumerate(route.stops) if stop.id not in known.sites]
    if not gone:
        return route
    for at in gone:
        stop = route.stops[at]
        if at < so_far.fixed and (stop.booking or stop.seen or at == 0):
            remedy = "Put it back, with 0 plugs if it is out of order" if stop.booking else "Put it back"
            raise InputError(
                f"{route.truck_name} has been at {stop.id} or is on its way there, but the day no longer has "
                f"that site. {remedy}."
            )
    stops = list(route.stops)
    for at in reversed(gone):
        if at < so_far.fixed and stops[at].break_min and not stops[at - 1].break_min:
            stops[at - 1] = stops[at - 1].model_copy(update={"break_min": stops[at].break_min})
    news = _with_stops(route, [stop for at, stop in enumerate(stops) if at not in gone])
    unloaded = [at for at in gone if max(so_far.left, 1) <= at < so_far.loaded]
    ahead = {stop.id for stop in route.stops[so_far.fixed :]}
    aboard = [
        stop
        for stop in map(route.stops.__getitem__, unloaded)
        if not (stop.only_collects or stop.booking or stop.loaded_at in ahead)
    ]
    if aboard:
        kg = (route.brings_back_kg or 0.0) + _cancelled_kg(known, as_planned, unloaded[0])
        ids = (*(route.brings_back or ()), *(stop.id for stop in aboard))
        news = news.model_copy(update={"brings_back": ids, "brings_back_kg": kg})
    if (passed := [at for at in gone if at < so_far.fixed]) and not any(
        it.seen for it in stops[passed[-1] :]
    ):
        news = _held_to_its_times(known, news, passed[-1] - len(passed))
    return news


def _cancelled_kg(known: DayIndex, route: Route, first: int) -> float:
    """The day no longer says, but the old plan shows what the goods cost on an earlier leg of their trip.

    If it does not, they are taken to weigh all that the truck had room for.
    """
    truck, (shift, _) = known.trucks[route.vehicle], drive_route(known, route)
    assert shift
    use, visits = truck.vehicle.consumption, [it for it in shift.visits if (it.stop or 0) < first]
    trip = [visit for visit in visits if visit.trip == visits[-1].trip]
    most_kg = truck.capacity_kg - max(visit.load_kg for visit in trip)
    if most_kg == inf:
        most_kg = max((order.demand_kg for order in known.day.customers), default=0.0)
    for before, visit in reversed(list(pairwise(trip))):
        start, end = route.stops[before.stop or 0], route.stops[visit.stop or 0]
        per_kg = use.factor * (use.kwh_per_km_kg * visit.leg_km + use.kwh_per_min_kg * visit.leg_min)
        if (
            per_kg > 0
            and start.depart_soc is not None
            and end.arrive_soc is not None
            and not (end.seen and end.seen.soc is not None)
        ):
            planned_kwh = (start.depart_soc - end.arrive_soc) * truck.vehicle.battery_kwh
            kg = (planned_kwh - (before.depart_kwh - visit.arrive_kwh)) / per_kg
            return max(0.0, min(kg, most_kg))
    return max(0.0, most_kg)


def _held_to_its_times(known: DayIndex, route: Route, at: int) -> Route:
    """With a sighting at this stop, by which it reaches the next as was planned by way of another."""
    shift, _ = drive_route(known, route)
    assert shift
    here, there, planned = shift.visits[at], shift.visits[at + 1], route.stops[at + 1]
    late_min = max(0.0, (planned.arrive_min or there.arrive_min) - there.arrive_min)
    soc = None
    if planned.arrive_soc is not None and shift.vehicle.is_electric:
        leg_soc = (here.depart_kwh - there.arrive_kwh) / shift.vehicle.battery_kwh
        soc = min(max(0.0, planned.arrive_soc + leg_soc), here.depart_kwh / shift.vehicle.battery_kwh, 1.0)
    seen = Sighting(depart_min=here.depart_min + late_min, soc=soc)
    stops = list(route.stops)
    stops[at] = stops[at].model_copy(update={"seen": seen})
    return _with_stops(route, stops)


def _with_times(known: DayIndex, route: Route) -> Route:
    """A plan from elsewhere may hold nothing but its instructions."""
    return _timed(known, route) if any(stop.depart_min is None for stop in route.stops[:-1]) else route


def _timed(known: DayIndex, route: Route) -> Route:
    shift, stops = drive_route(known, route)[0], list(route.stops)
    for visit in shift.visits if shift else ():
        if (at := visit.stop) is not None:
            start_min = visit.start_min if at else stops[0].start_min
            times = {"arrive_min": visit.arrive_min, "start_min": start_min, "depart_min": visit.depart_min}
            stops[at] = stops[at].model_copy(update=times)
    return _with_stops(route, stops)


def _done_until(route: Route, count: int) -> Route:
    stops = (stop.model_copy(update={"done": at < count or None}) for at, stop in enumerate(route.stops))
    return _with_stops(route, list(stops))


def _with_stops(route: Route, stops: list[Stop]) -> Route:
    return route.model_copy(update={"stops": tuple(stops)})
