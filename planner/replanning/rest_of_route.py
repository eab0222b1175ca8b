"""The rest of a route whose truck has been seen on its way.

To the pricer that is a small day of its own: a truck that starts where this one is, with the charge that it
has, and ends in its real yard. The driving since the last break becomes the first leg.
"""

from collections.abc import Sequence

import numpy as np

from planner.driving import DayIndex, Trip, drive_route
from planner.driving.core.hours import after_break
from planner.driving.core.motion import leg_kwh
from planner.model import Charger, Customer, Day, Depot, InputError, Matrix, Route, Settings, Travel, Vehicle
from planner.search.host.booker import Booker
from planner.search.host.leeway import nearest_route
from planner.uncertainty import UNPROTECTED, Protection

START, HERE = "\0start", "\0here"  # no site of a day has such an id
BOOKINGS_PER_STAND_IN = 4  # the room that a calendar has for each site


def driven_on(day: Day, route: Route, others: Sequence[Route], settings: Settings) -> Route:
    """With the same orders in the same sequence, and new times and charging after the last sighting.

    The route's own chargers come first, then any; with the protection of the settings, then without.
    """
    known, last = DayIndex(day), max(at for at, stop in enumerate(route.stops) if stop.seen)
    past = route.model_copy(update={"stops": route.stops[: last + 1]})
    trip, faults = drive_route(known, route)
    if trip is None or any(f.rule in ("shape", "unknown-site") and (f.stop or 0) <= last for f in faults):
        raise InputError(
            f"{route.truck_name} is under way, but the day no longer has that truck or a stop that it has "
            "made. Put them back into the day."
        )
    ahead = [known.sites[stop.id] for stop in route.stops[last + 1 :] if stop.id in known.sites]
    orders = [site for site in ahead if isinstance(site, Customer)]
    bookings = sum(bool(stop.booking) for each in (*others, past) for stop in each.stops)
    rest, ids = _rest_of_day(known, trip, last, orders, bookings), (HERE, *(order.id for order in orders))
    # A yard's chargers share its grid, so they count together.
    places = {site.depot or site.id for site in ahead if isinstance(site, Charger)}
    own = tuple(
        c if (c.depot or c.id) in places else c.model_copy(update={"plugs": 0}) for c in rest.chargers
    )
    for protection in dict.fromkeys([Protection.of(settings), UNPROTECTED]):
        for chargers in (own, rest.chargers):
            booker = Booker(rest.model_copy(update={"chargers": chargers}), settings, protection=protection)
            around = [booker.keep(other, known=known) for other in (*others, past)]
            if tour := booker.book(START, ids, around):
                return _joined(past, booker.instructions(tour, around))
    return _joined(past, nearest_route(booker, START, ids, around))


def _joined(past: Route, rest: Route) -> Route:
    here = next(at for at, stop in enumerate(rest.stops) if stop.id == HERE)
    home = rest.stops[-1].model_copy(update={"id": past.stops[0].id})
    return past.model_copy(update={"stops": (*past.stops, *rest.stops[here + 1 : -1], home)})


def _rest_of_day(known: DayIndex, trip: Trip, last: int, orders: Sequence[Customer], bookings: int) -> Day:
    day, home, visit = known.day, known.depots[trip.vehicle.depot], trip.visits[last]
    stint_min, has_first_part = 0.0, False
    for each in trip.visits[: last + 1] if trip.vehicle.takes_breaks else ():
        if not each.in_yard:
            stint_min, has_first_part = after_break(stint_min + each.leg_min, has_first_part, each.break_min)
    begins = visit.depart_min - stint_min
    start = Depot.model_construct(id=START, window=(begins, home.window[1]))
    here = Customer.model_construct(id=HERE, window=(visit.depart_min, visit.depart_min))
    # The search sizes its tables by orders and trucks, and they must hold the bookings of the whole fleet.
    stand_ins = [
        Customer.model_construct(id=f"{HERE} {n}") for n in range(0, bookings, BOOKINGS_PER_STAND_IN)
    ]
    load_kg = sum(order.demand_kg for order in orders)
    truck = _starting(trip, begins, visit.depart_kwh + _stint_kwh(trip.vehicle, stint_min, load_kg))

    places = [*day.depots, *orders, *(charger for charger in day.chargers if not charger.depot)]
    numbers = np.array(
        [known.roads.index[site.id] for site in (home, *[visit.site] * (1 + len(stand_ins)), *places)]
    )
    km, minutes = known.roads.legs(numbers[:, None], numbers)
    km[0], minutes[0] = np.inf, np.inf
    km[0, :2], minutes[0, :2] = 0.0, (0.0, stint_min)
    travel = Travel.model_construct(
        ids=(START, HERE, *(site.id for site in (*stand_ins, *places))),
        distance_km=Matrix(np.where(np.isinf(km), np.nan, km)),
        duration_min=Matrix(np.where(np.isinf(minutes), np.nan, minutes)),
        dev_min_per_km=day.travel.dev_min_per_km,
    )
    customers = (here, *orders, *stand_ins)
    parts = {"depots": (*day.depots, start), "customers": customers, "vehicles": (truck,)}
    return day.model_copy(update={**parts, "travel": travel})


def _stint_kwh(vehicle: Vehicle, stint_min: float, load_kg: float) -> float:
    return leg_kwh({**dict(vehicle.consumption), "curb_kg": vehicle.curb_kg}, 0.0, stint_min, load_kg)


def _starting(trip: Trip, minute: float, kwh: float) -> Vehicle:
    vehicle, duty_min = trip.vehicle, trip.vehicle.max_duty_min
    return vehicle.model_copy(
        update={
            "id": START,
            "depot": START,
            "count": None,
            "start_soc": kwh / vehicle.battery_kwh,
            "available_min": minute,
            "leave_window": (minute, minute),
            "max_duty_min": None if duty_min is None else duty_min - (minute - trip.leave_min),
        }
    )
