"""A plan's route, looked up in its day and expanded; and what is wrong with it before it is driven."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from planner.evaluate.core.records import TOLERANCE
from planner.evaluate.report import Violation
from planner.instance.expansion import DayIndex, Itinerary, Overload, last_in_yard, overloads
from planner.model import Charger, Customer, Depot, Route, Site, Stop, Vehicle
from planner.model.clock import Clock
from planner.model.faults import quote
from planner.model.wording import amount, counted, listed

_ROUNDING_MIN = 0.5  # of a time that was read from the plan and typed in
_CHARGING_FIELDS = ("target_kwh", "booking", "plug", "power_kw", "plug_window")


@dataclass(frozen=True)
class Call:
    """A stop with its site."""

    index: int | None  # into the route's stops; None for a depot stop that the route forgot
    stop: Stop
    site: Site

    @property
    def is_session(self) -> bool:
        """Whether the truck plugs in here."""
        return isinstance(self.site, Charger) and self.stop.booking is not None


@dataclass(frozen=True)
class Course:
    """What can be driven of a route: its depot, the stops at sites that exist, and its end depot."""

    index: int  # into the plan's routes
    route: Route
    calls: tuple[Call, ...]
    known: DayIndex

    @cached_property
    def itinerary(self) -> Itinerary:
        """With a stay for each call. Only on demand, since a route's bookings can be read without it."""
        return self.known.expand(self.route.vehicle, (call.stop for call in self.calls[1:-1]))

    @property
    def vehicle(self) -> Vehicle:
        return self.known.vehicles[self.route.vehicle]

    @property
    def clock(self) -> Clock:
        return self.known.day.clock

    @cached_property
    def first_away(self) -> int:
        """A truck that was seen to drive off once it was due has left, even if it turns back to charge."""
        first, dock = last_in_yard(self.calls, 0) + 1, self.known.depots[self.vehicle.depot]
        for at, call in enumerate(self.calls[: first - 1]):
            if call.stop.seen:
                loaded_min = (self.calls[0].stop.start_min or 0.0) + dock.service_min
                if call.stop.seen.depart_min >= max(self.route.leave_min, loaded_min) - _ROUNDING_MIN:
                    return at + 1
        return first

    @property
    def calls_made(self) -> int:
        """Up to the last that the truck has driven on from; all of them once it has broken down."""
        if self.route.broke_down_min is not None:
            return len(self.calls)
        made = (at + 1 for at, call in enumerate(self.calls) if call.stop.seen or call.stop.done)
        return max(made, default=0)


def look_up(known: DayIndex, route: Route, index: int) -> tuple[Course | None, list[Violation]]:
    """The route's course and what is wrong with its shape. A malformed route is mended as far as it can
    be, so that its other faults show too; without a vehicle there is nothing to drive."""
    faults = [
        Violation("unknown-site", f"The day has no site {stop.id!r}.", index, at)
        for at, stop in enumerate(route.stops)
        if stop.id not in known.sites
    ]
    vehicle = known.vehicles.get(route.vehicle)
    if vehicle is None:
        message = f"The day has no vehicle {route.vehicle!r}; it has {', '.join(known.vehicles) or 'none'}."
        return None, [Violation("unknown-vehicle", message, index), *faults]
    depot, end_depot = known.depots[vehicle.depot], known.depots[vehicle.last_depot]
    faults += _shape_faults(route, index, depot, end_depot)
    calls = [Call(at, s, known.sites[s.id]) for at, s in enumerate(route.stops) if s.id in known.sites]
    starts = calls and calls[0].index == 0 and calls[0].site is depot
    first = calls.pop(0) if starts else Call(None, Stop(id=depot.id), depot)
    ends = calls and calls[-1].index == len(route.stops) - 1 and calls[-1].site is end_depot
    last = calls.pop() if ends else Call(None, Stop(id=end_depot.id), end_depot)
    # A wrong depot at either end is no reload.
    between = [
        it for it in calls if it.index not in (0, len(route.stops) - 1) or not isinstance(it.site, Depot)
    ]
    return Course(index, route, (first, *between, last), known), faults


def _shape_faults(route: Route, index: int, depot: Depot, end_depot: Depot) -> Iterator[Violation]:
    for at, verb, wanted in (0, "starts", depot), (len(route.stops) - 1, "ends", end_depot):
        if route.stops[at].id != wanted.id:
            which = "depot" if wanted is depot else "end depot"
            message = f"The route {verb} at {route.stops[at].id}, not at the truck's {which}, {wanted.label}."
            yield Violation("shape", message, index, at)


def itinerary_faults(course: Course) -> Iterator[Violation]:
    """What rules these stops out for this truck at any hour: roads, trips, goods, room and equipment."""
    itinerary, calls = course.itinerary, course.calls
    yield from _trip_faults(course)
    for leg, call in zip(itinerary.legs, calls, strict=True):
        if not leg.has_road:
            message = f"There is no road from {leg.origin.label} to {leg.destination.label}."
            yield Violation("road", message, course.index, call.index)
    for overload in overloads(itinerary.truck, itinerary.stays, TOLERANCE):
        call = calls[overload.at]
        yield Violation("capacity", too_much(overload, call.site), course.index, call.index)
    for at, lacking in itinerary.unmet_needs():
        if at >= course.calls_made:
            call, needs = calls[at], listed(map(quote, lacking))
            subject = "Charging at" if call.is_session else "Order"
            message = f"{subject} {call.site.label} needs {needs}, which truck {course.vehicle.id} lacks."
            yield Violation("needs", message, course.index, call.index)


def _trip_faults(course: Course) -> Iterator[Violation]:
    trips, most, calls = course.itinerary.trips, course.vehicle.max_trips, course.calls
    if most is not None and len(trips) > most:
        call = calls[trips[most].start]
        message = (
            f"Loading again at {call.site.label} starts trip {most + 1}, "
            f"but truck {course.vehicle.id} makes at most {counted(most, 'trip')} a day."
        )
        yield Violation("trips", message, course.index, call.index)
    for at in course.itinerary.misplaced():
        depot = next(calls[trip.start].site for trip in trips if at in trip)
        message = (
            f"The goods for {calls[at].site.label} are at {course.itinerary.stays[at].loaded_at}, "
            f"but this trip starts at {depot.label} and does not call there first."
        )
        yield Violation("goods", message, course.index, calls[at].index)


def too_much(overload: Overload, site: Site) -> str:
    at, unit, load, capacity = overload
    again = "" if unit else "kg"  # a unit's name is said once, since it has no singular
    excess, most = (amount(value, again).rstrip() for value in (load - capacity, capacity))
    subject = f"On leaving {site.label}, the load" if at else "The load"
    return f"{subject} is {amount(load, unit or 'kg')}, {excess} more than the truck's {most}."


def instruction_faults(course: Course) -> Iterator[Violation]:
    """Instructions that are missing, or have no meaning where they stand."""
    for call in course.calls[course.calls_made :]:
        if message := _wrong_window(call):
            yield Violation("instruction", message, course.index, call.index)
    for call in course.calls:
        if call.is_session and not course.vehicle.is_electric:
            message = f"Truck {course.vehicle.id} runs on diesel: remove its booking at {call.site.label}."
            yield Violation("instruction", message, course.index, call.index)
        stray = ", ".join(name for name in _CHARGING_FIELDS if getattr(call.stop, name) is not None)
        if call.is_session:
            yield from _plug_window_faults(course, call)
        if not stray or call.is_session:
            continue
        if isinstance(call.site, Charger):
            message = (
                f"With no booking, {call.site.label} is only a place to rest: book it, or remove {stray}."
            )
        else:
            message = f"{call.site.label} is not a charger: remove {stray}."
        yield Violation("instruction", message, course.index, call.index)


def _wrong_window(call: Call) -> str | None:
    site, chosen = call.site, call.stop.in_window
    if not isinstance(site, Customer):
        return None if chosen is None else f"{site.label} is not an order: remove in_window."
    if chosen is None and site.windows:
        return f"Order {site.label} has {counted(len(site.windows), 'window')}: choose one with in_window."
    if chosen is not None and chosen > len(site.all_windows):
        remedy = f"choose from 1 to {len(site.windows)}" if site.windows else "remove in_window"
        return f"Order {site.label} has no window {chosen}: {remedy}."
    return None


def _plug_window_faults(course: Course, call: Call) -> Iterator[Violation]:
    booking, window = call.stop.booking, call.stop.plug_window
    if booking and window and max(window[0] - booking[0], booking[1] - window[1]) > TOLERANCE:
        message = (
            f"The booking of {course.clock.from_to(*booking)} at {call.site.label} is not within "
            f"its plug_window of {course.clock.from_to(*window)}: move the one, or widen the other."
        )
        yield Violation("instruction", message, course.index, call.index)


def policy_faults(course: Course, policy: str) -> Iterator[Violation]:
    """The charging that a policy does not leave to the planner."""
    if policy == "threshold" and course.route.is_under_way:
        message = "Under the policy threshold a route is driven from its start: remove what was seen."
        yield Violation("policy", message, course.index)
    for call in course.calls[course.first_away :]:
        if policy == "threshold" and isinstance(call.site, Charger):
            message = (
                f"The route lists {call.site.label} after leaving; under the policy threshold the driver "
                "chooses the chargers on the road, and a plan books only the truck's own yard."
            )
            yield Violation("policy", message, course.index, call.index)
        elif policy == "depot-only" and call.is_session:
            message = (
                f"The truck charges at {call.site.label} after leaving; "
                "the policy depot-only allows charging only in its own yard, before it leaves."
            )
            yield Violation("policy", message, course.index, call.index)
