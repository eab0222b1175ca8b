"""Bookings: the only place where trucks meet, unless their drivers choose the chargers.

They must keep within a charger's plugs, a yard's staffed hours and its grid limit. What those leave free is
slack that costs nothing, and `with_slack` takes it.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from math import inf

from planner.evaluate.core.records import TOLERANCE
from planner.evaluate.course import Course, look_up
from planner.evaluate.driving import Shares, drive_route
from planner.evaluate.meters import changes_within, free_peak_kw, peak_cost, room_for_trucks
from planner.evaluate.report import Violation
from planner.instance.expansion import DayIndex
from planner.instance.trucks import drawn_kw
from planner.model import Charger, Day, Depot, Route
from planner.model.clock import Clock
from planner.model.values import Steps, as_steps, value_at
from planner.model.wording import amount, counted, listed, plural

Span = tuple[float, float]

WORST_DAY = Shares(travel=1, service=1, wait=1, charging=1, energy=1, demand=1)


@dataclass(frozen=True, eq=False)
class Booking:
    route: int
    stop: int
    charger: Charger
    from_min: float
    to_min: float
    plug: int | None
    drawn_kw: float  # the most that it could take from the grid, at any charge level and with the losses
    unstaffed: tuple[Span, ...] = ()  # the spans of its yard's that it reaches into
    before_leaving: bool = False
    clock: Clock = field(kw_only=True)

    @property
    def hours(self) -> str:
        return self.clock.from_to(self.from_min, self.to_min)

    def overlaps(self, other: "Booking") -> bool:
        return min(self.to_min, other.to_min) - max(self.from_min, other.from_min) > TOLERANCE

    def violation(self, rule: str, message: str) -> Violation:
        return Violation(rule, message, self.route, self.stop)


def bookings_of(day: Day, courses: Iterable[Course]) -> list[Booking]:
    """In the order in which they begin."""
    bookings, spans = [], {depot.id: depot.unstaffed_spans for depot in day.depots}
    for course in courses:
        for at, call in enumerate(course.calls):
            charger, stop = call.site, call.stop
            if isinstance(charger, Charger) and stop.booking is not None and call.index is not None:
                most_kw = drawn_kw(course.vehicle, charger, stop.power_kw)
                unstaffed = _reached(spans[charger.depot], *stop.booking) if charger.depot else ()
                place = course.index, call.index, charger
                bookings.append(
                    Booking(
                        *place,
                        *stop.booking,
                        stop.plug,
                        most_kw,
                        unstaffed,
                        at < course.first_away,
                        clock=course.clock,
                    )
                )
    return sorted(bookings, key=lambda booking: (booking.from_min, booking.to_min))


def _reached(spans: Sequence[Span], from_min: float, to_min: float) -> tuple[Span, ...]:
    return tuple(span for span in spans if min(to_min, span[1]) - max(from_min, span[0]) > TOLERANCE)


def plug_holds(bookings: Sequence[Booking]) -> dict[Booking, list[Booking]]:
    """The times for which trucks keep a plug, each as one long booking with those that it is made of."""
    holds: list[tuple[Booking, list[Booking]]] = []
    latest: dict[tuple[int, str], int] = {}
    for booking in bookings:
        edges = [booking.from_min, booking.to_min, *(edge for span in booking.unstaffed for edge in span)]
        held, key = (
            replace(booking, from_min=min(edges), to_min=max(edges)),
            (booking.route, booking.charger.id),
        )
        if key in latest and _goes_on(*holds[latest[key]], held, booking):
            hold, parts = holds[latest[key]]
            longer = replace(hold, to_min=max(hold.to_min, held.to_min), plug=hold.plug or booking.plug)
            holds[latest[key]] = longer, [*parts, booking]
        else:
            latest[key] = len(holds)
            holds.append((held, [booking]))
    return dict(holds)


def _goes_on(hold: Booking, parts: list[Booking], held: Booking, booking: Booking) -> bool:
    is_same_plug = hold.plug is None or booking.plug in (None, hold.plug)
    return is_same_plug and held.from_min <= hold.to_min + TOLERANCE and not booking.overlaps(parts[-1])


def plug_numbers(bookings: Sequence[Booking]) -> dict[Booking, int]:
    """A plug for each booking: its own, or else the lowest that is free for the whole of its hold.

    A truck keeps its plug through a pause in its charging, unless the other trucks need that plug.
    """
    holds = plug_holds(bookings)
    numbers: dict[Booking, int] = {}
    for same_charger in _by_charger(sorted(holds, key=lambda hold: (hold.from_min, hold.to_min))):
        apart = {hold: holds[hold] for hold in same_charger}
        joined, plugs = _through_pauses(apart), same_charger[0].charger.plugs or inf
        # The given numbers may leave no plug free for long enough. Afresh, bookings that fit always get one.
        for parts, keeps_given in (joined, True), (apart, True), (joined, False):
            given = {hold: hold.plug for hold in parts if keeps_given and hold.plug is not None}
            chosen = _fill_in(list(parts), given)
            if all(plug <= plugs for hold, plug in chosen.items() if hold not in given):
                break
        numbers |= {booking: plug for hold, plug in chosen.items() for booking in parts[hold]}
    return numbers


def _through_pauses(holds: dict[Booking, list[Booking]]) -> dict[Booking, list[Booking]]:
    """One charger's holds, in order of time, with those of one stay joined wherever a plug is to spare."""
    joined: dict[Booking, list[Booking]] = {}
    spans = [(hold, 1.0) for hold in holds]
    ending_at: dict[tuple[int, int], Booking] = {}  # by route and stop
    for hold, parts in holds.items():
        before = ending_at.get((hold.route, hold.stop - 1))
        if before and before.plug == hold.plug and before.to_min <= hold.from_min:
            plugs = as_steps(hold.charger.plugs or inf)
            if _full_from(before.to_min, spans, plugs, wanted=1) >= hold.from_min - TOLERANCE:
                spans.append((replace(hold, from_min=before.to_min, to_min=hold.from_min), 1.0))
                hold, parts = replace(before, to_min=hold.to_min), [*joined.pop(before), *parts]
        joined[hold], ending_at[hold.route, parts[-1].stop] = parts, hold
    return dict(sorted(joined.items(), key=lambda item: (item[0].from_min, item[0].to_min)))


def _fill_in(same_charger: list[Booking], given: dict[Booking, int]) -> dict[Booking, int]:
    numbers = dict(given)
    for booking, company in _with_company(same_charger):
        if booking not in given:
            taken = {numbers[other] for other in company}
            taken.update(plug for other, plug in given.items() if other.overlaps(booking))
            numbers[booking] = next(plug for plug in count(1) if plug not in taken)
    return numbers


def clashes(depots: Sequence[Depot], bookings: Sequence[Booking]) -> Iterator[Violation]:
    """Every rule that these bookings break together. They must be in the order in which they begin."""
    yield from _plug_faults(bookings)
    yield from _staffing_faults(bookings)
    yield from _grid_faults(depots, bookings)


def _plug_faults(bookings: Sequence[Booking]) -> Iterator[Violation]:
    for same_charger in _by_charger(bookings):
        for booking, company in _with_company(same_charger):
            label, plugs = booking.charger.label, booking.charger.plugs
            if plugs == 0:
                yield booking.violation("plugs", f"{label} is out of order, but booked from {booking.hours}.")
            elif plugs is not None and len(company) >= plugs:
                message = (
                    f"The booking of {booking.hours} makes {len(company) + 1} trucks at once at {label}, "
                    f"which has {counted(plugs, 'plug')}: it overlaps with {_routes_of(company)}."
                )
                yield booking.violation("plugs", message)
            elif booking.plug is not None:
                yield from _number_faults(booking, booking.plug, company)


def _number_faults(booking: Booking, plug: int, company: list[Booking]) -> Iterator[Violation]:
    label, plugs = booking.charger.label, booking.charger.plugs
    if plugs is not None and plug > plugs:
        yield booking.violation(
            "plug-number", f"{label} has no plug {plug}: it has {counted(plugs, 'plug')}."
        )
    elif rivals := [other for other in company if other.plug == plug]:
        message = f"Plug {plug} of {label} is booked from {booking.hours}, while {_routes_of(rivals)} has it."
        yield booking.violation("plug-number", message)


def _staffing_faults(bookings: Sequence[Booking]) -> Iterator[Violation]:
    """While nobody is in a yard, no cable is swapped: a plug serves one truck, and a truck keeps its plug."""
    unattended: dict[tuple[str | None, Span], list[Booking]] = defaultdict(list)
    for booking in bookings:
        for span in booking.unstaffed:
            unattended[booking.charger.depot, span].append(booking)
    for (_, span), in_span in unattended.items():
        nobody = f"Nobody is in the yard {_in_words(span, in_span[0].clock)}"
        for same_charger in _by_charger(in_span):
            yield from _shared_plugs(same_charger, nobody)
        yield from _moved_trucks(in_span, nobody)


def _shared_plugs(same_charger: list[Booking], nobody: str) -> Iterator[Violation]:
    label, plugs = same_charger[0].charger.label, same_charger[0].charger.plugs
    for number, booking in enumerate(same_charger):
        others = [other for other in same_charger[:number] if other.route != booking.route]
        rivals = [other for other in others if booking.plug is not None and other.plug == booking.plug]
        if plugs and len({other.route for other in others}) >= plugs:
            has = f"{label} has {counted(plugs, 'plug')}, taken by {_routes_of(others)}"
        elif rivals:
            has = f"plug {booking.plug} of {label} is taken by {_routes_of(rivals)}"
        else:
            continue
        yield booking.violation("unstaffed", f"{nobody} to swap a cable for {booking.hours}: {has}.")


def _moved_trucks(in_span: list[Booking], nobody: str) -> Iterator[Violation]:
    last: dict[int, Booking] = {}
    for booking in (booking for booking in in_span if booking.before_leaving):
        before = last.get(booking.route, booking)
        plugs = {before.plug, booking.plug} - {None}
        if before.charger.id != booking.charger.id or len(plugs) > 1:
            message = (
                f"{nobody} to move the truck to another plug for {booking.hours} at {booking.charger.label}."
            )
            yield booking.violation("unstaffed", message)
        last[booking.route] = booking


def _in_words(span: Span, clock: Clock) -> str:
    start, end = span
    words = [f"from {clock(start)}" if start > -inf else "", f"until {clock(end)}" if end < inf else ""]
    return " ".join(filter(None, words)) or "at any hour"


def _grid_faults(depots: Sequence[Depot], bookings: Sequence[Booking]) -> Iterator[Violation]:
    """A yard's chargers share one connection to the grid."""
    for depot in depots:
        if depot.grid_limit_kw is None:
            continue
        in_yard = [b for b in bookings if b.charger.depot == depot.id and b.to_min - b.from_min > TOLERANCE]
        room = room_for_trucks(depot)
        for booking, company in _with_company(in_yard):
            for minute in (booking.from_min, *changes_within(room, booking.from_min, booking.to_min)):
                running = [it for it in (booking, *company) if it.to_min - minute > TOLERANCE]
                over_kw = sum(it.drawn_kw for it in running) - value_at(room, minute + TOLERANCE)
                if booking in running and over_kw > TOLERANCE:
                    yield booking.violation("grid", _over_the_limit(depot, minute, running, over_kw))
                    break


def _over_the_limit(depot: Depot, minute: float, running: Sequence[Booking], over_kw: float) -> str:
    limit_kw = value_at(as_steps(depot.grid_limit_kw or 0.0), minute + TOLERANCE)
    load_kw = value_at(as_steps(depot.site_load_kw), minute + TOLERANCE)
    site = f"the site's own {'load' if load_kw > 0 else 'supply'} of {amount(abs(load_kw), 'kW')}"
    return (
        f"From {running[0].clock(minute)}, {_routes_of(running)} can draw "
        f"{amount(sum(it.drawn_kw for it in running), 'kW')} in the yard of {depot.label}, "
        f"{f'which with {site} is ' if load_kw else ''}"
        f"{amount(over_kw, 'kW')} over its grid limit of {amount(limit_kw, 'kW')}."
    )


def _with_company(bookings: Sequence[Booking]) -> Iterator[tuple[Booking, list[Booking]]]:
    """Each booking with the earlier ones that run as it begins. Every peak is at such a moment."""
    running: list[Booking] = []
    for booking in bookings:
        running = [other for other in running if other.to_min - booking.from_min > TOLERANCE]
        # All of them began no later, so they overlap unless this one takes no time.
        yield booking, list(running) if booking.to_min - booking.from_min > TOLERANCE else []
        running.append(booking)


def _routes_of(bookings: Sequence[Booking]) -> str:
    """`route 2`, or `routes 1, 2 and 5`, counted from 1."""
    numbers = [str(route + 1) for route in sorted({booking.route for booking in bookings})]
    return f"{plural('route', len(numbers))} {listed(numbers)}"


def _by_charger(bookings: Iterable[Booking]) -> list[list[Booking]]:
    chargers = defaultdict(list)
    for booking in bookings:
        chargers[booking.charger.id].append(booking)
    return list(chargers.values())


def bookings_on(known: DayIndex, route: Route, index: int) -> list[Booking]:
    """`index` tells the route from the others."""
    course, _ = look_up(known, route, index)
    return bookings_of(known.day, [course] if course else [])


def peak_cost_of(day: Day | DayIndex, routes: Iterable[Route]) -> float:
    """What the bookings of these routes cost in peaks, at all sites together."""
    depots = (day.day if isinstance(day, DayIndex) else day).depots
    if not any(depot.peak_price_per_kw for depot in depots):
        return 0.0
    known = day if isinstance(day, DayIndex) else DayIndex(day)
    bookings = [it for index, route in enumerate(routes) for it in bookings_on(known, route, index)]
    return peak_cost(depots, bookings) or 0.0


def with_slack(
    known: DayIndex,
    routes: Sequence[Route],
    kept: Collection[int] = (),
    needed: Callable[[Route], Mapping[int | None, float]] | None = None,
) -> list[Route]:
    """With each booking as long as the worst day needs, if nobody else wants the plug or the power.

    The routes must hold together. Those in the places `kept` stay as they are.
    `needed` stands in for `needed_until`, for a caller who remembers its answers.
    """
    routes, needed = list(routes), needed or partial(needed_until, known)
    bookings = [bookings_on(known, route, index) for index, route in enumerate(routes)]
    for index, route in enumerate(routes):
        if index in kept or not bookings[index]:
            continue
        others = [booking for own in bookings for booking in own if booking.route != index]
        routes[index] = lengthened(known, route, needed(route), bookings[index], others)
        bookings[index] = bookings_on(known, routes[index], index)
    return routes


def needed_until(known: DayIndex, route: Route) -> dict[int | None, float]:
    """By stop, when the work there ends on the worst day."""
    shift = drive_route(known, route, WORST_DAY)[0]
    return {visit.stop: visit.end_min for visit in shift.visits} if shift else {}


def lengthened(
    known: DayIndex,
    route: Route,
    needed: Mapping[int | None, float],
    own: Sequence[Booking],
    others: Sequence[Booking],
) -> Route:
    stops = list(route.stops)
    for booking in own:
        if needed[booking.stop] > booking.to_min + TOLERANCE:
            rivals = [other for other in (*own, *others) if other is not booking]
            to_min = min(needed[booking.stop], *_limits(known, booking, rivals))
            longer = booking.from_min, max(booking.to_min, to_min)
            stops[booking.stop] = stops[booking.stop].model_copy(update={"booking": longer})
    return route.model_copy(update={"stops": tuple(stops)})


def _limits(known: DayIndex, booking: Booking, rivals: Sequence[Booking]) -> Iterator[float]:
    """The minutes past which the booking cannot last."""
    charger, now = booking.charger, booking.to_min
    here = sorted((it for it in rivals if it.charger.id == charger.id), key=lambda it: it.from_min)
    holds = plug_holds([it for it in here if it.route != booking.route])
    on_its_plug = [it for it in here if it.route == booking.route]
    on_its_plug += [hold for hold in holds if booking.plug and hold.plug == booking.plug]
    yield _full_from(now, [(it, 1) for it in on_its_plug], as_steps(0))
    yield _full_from(now, [(hold, 1) for hold in holds], as_steps(charger.plugs or inf), wanted=1)
    if charger.depot:
        depot = known.depots[charger.depot]
        # Reaching into unstaffed hours would keep the plug for all of them.
        yield from (start for start, _ in depot.unstaffed_spans if start >= now - TOLERANCE)
        if depot.grid_limit_kw is not None or depot.peak_price_per_kw:
            in_yard = [it for it in rivals if it.charger.depot == depot.id]
            room = room_for_trucks(depot, free_peak_kw(depot, [booking, *in_yard]))
            yield _full_from(now, [(it, it.drawn_kw) for it in in_yard], room, booking.drawn_kw)


def _full_from(now: float, uses: Iterable[tuple[Booking, float]], room: Steps, wanted: float = 0) -> float:
    """The first minute from now at which these, with what is wanted, take more than the room."""
    coming = [(it.from_min, it.to_min, size) for it, size in uses if it.to_min > now]
    for minute in sorted(
        {now, *(max(now, start) for start, _, _ in coming), *changes_within(room, now, inf)}
    ):
        taken = sum(size for start, end, size in coming if start <= minute < end - TOLERANCE / 2)
        if taken + wanted > value_at(room, minute) + TOLERANCE / 2:
            return minute
    return inf
