"""Opening bookings on the road earlier, so that a truck on time need not wait for its own worst case."""

from collections.abc import Sequence
from dataclasses import replace

from planner.driving.bookings import Booking, bookings_of
from planner.driving.core import records
from planner.driving.core.motion import cost_parts, drive
from planner.driving.core.records import TOLERANCE, Rows
from planner.driving.course import Course, DayIndex, look_up
from planner.driving.tables import Tables, tabulate
from planner.model import Charger, Day, Route
from planner.robust.certificates.days import ROUNDING
from planner.robust.certificates.proof import certify
from planner.uncertainty import Protection


def opened_earlier(day: Day, routes: Sequence[Route], protection: Protection) -> list[Route]:
    """Down to the expected arrival, as far as plugs and the grid allow. Plugs must not be numbered yet."""
    known, opened = DayIndex(day), list(routes)
    looked_up = (look_up(known, route, index) for index, route in enumerate(routes))
    courses = [course for course, faults in looked_up if course is not None and not faults]
    bookings = {(booking.route, booking.stop): booking for booking in bookings_of(courses)}
    places: dict[str, list[tuple[int, int]]] = {}
    for key, booking in bookings.items():
        places.setdefault(_place(booking), []).append(key)
    for course in courses:
        on_road = [at for at in range(course.first_away, len(course.calls)) if course.calls[at].is_session]
        if not on_road:
            continue
        tables, stops = tabulate(known, course), list(course.route.stops)
        before = {(course.index, at): bookings[course.index, at] for at in on_road}
        cost_before = _expected_cost(tables)
        for at in on_road:
            booking, stop = bookings[course.index, at], tables.stops[at]
            ready_min = max(_expected_day(tables)[at]["arrive_min"] + stop["wait_min"], stop["opens_min"])
            others = [bookings[key] for key in places[_place(booking)] if key != (course.index, at)]
            stop["booked_from_min"] = from_min = _free_from(known, booking, others, ready_min)
            bookings[course.index, at] = replace(booking, from_min=from_min)
            stops[at] = stops[at].model_copy(update={"booking": (from_min, booking.to_min)})
        route = course.route.model_copy(update={"stops": tuple(stops)})
        if _expected_cost(tables) > cost_before + ROUNDING or _is_dearer(known, course, route, protection):
            bookings |= before
        else:
            opened[course.index] = route
    return opened


def _place(booking: Booking) -> str:
    """The chargers of a yard share its grid connection."""
    return booking.charger.depot or booking.charger.id


def _expected_day(tables: Tables) -> Rows:
    log = records.blank(records.LOG, len(tables.stops))
    drive(tables.truck, tables.stops, tables.steps, records.blank(records.SHARES, len(log)), log)
    return log


def _expected_cost(tables: Tables) -> float:
    return sum(cost_parts(tables.truck, tables.stops, _expected_day(tables)))


def _free_from(known: DayIndex, booking: Booking, others: list[Booking], wanted_min: float) -> float:
    """The earliest start, not before `wanted_min`, with room all the way to the booking's own."""
    if wanted_min >= booking.from_min - TOLERANCE:
        return booking.from_min
    charger = booking.charger
    grid_kw = known.depots[charger.depot].grid_limit_kw if charger.depot else None
    others = [other for other in others if other.to_min > wanted_min and other.from_min < booking.from_min]
    # Going back in time, the place only gets fuller where another booking ends.
    ends = {min(other.to_min, booking.from_min) for other in others}
    for minute in sorted(ends, reverse=True):
        running = [other for other in others if other.from_min < minute - ROUNDING < other.to_min]
        plugs_taken = sum(other.charger.id == charger.id for other in running)
        drawn_kw = booking.peak_kw + sum(other.peak_kw for other in running)
        no_plug = charger.plugs is not None and plugs_taken >= charger.plugs
        if no_plug or (grid_kw is not None and drawn_kw > grid_kw):
            return minute
    return wanted_min


def _is_dearer(known: DayIndex, before: Course, after: Route, protection: Protection) -> bool:
    """At its worst. Only a tariff can make an earlier start cost more."""
    sites = (call.site for call in before.calls[before.first_away :] if call.is_session)
    if after == before.route or not any(isinstance(site, Charger) and site.tariff for site in sites):
        return False
    old, new = (certify(known, route, protection).worst_cost for route in (before.route, after))
    return new > old + ROUNDING
