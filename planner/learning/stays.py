"""Which logged stays show a queue or a service time, and how long it was."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from planner.learning.calls import BREAKS_MIN, Call, between, opens_min
from planner.model import Customer, Depot
from planner.model.places import yard_of

_ALL_DAY_MIN = 240  # so long a stay is a slip, or a truck that was parked

Timed = tuple[Call, float]


def is_doubtful(call: Call, minutes: float) -> bool:
    return call.is_doubtful or minutes > _ALL_DAY_MIN


def queues(calls: Sequence[Call]) -> list[Timed]:
    """Waiting for a window or a booking is no queue, and neither is a break.

    Trucks that came early are left out whether they waited or not: the rest would be the long queues.
    """
    appointments, found = _appointments(calls), []
    for call in calls:
        minutes = between(call.stop.arrived_min, call.stop.started_min)
        if minutes is None or call.site is None or call.in_yard or call.lacks_arrival:
            continue
        if isinstance(call.site, Customer) and (call.has_break or _queued_already(call)):
            continue
        if not _is_early(call, appointments[call.site.id]):
            found.append((call, minutes))
    usual_min = float(np.quantile([minutes for _, minutes in found if minutes < BREAKS_MIN[-1]] or 0, 0.99))
    return [it for it in found if not _looks_like_a_break(*it, usual_min)]


def _looks_like_a_break(call: Call, minutes: float, queue_min: float) -> bool:
    """Drivers also rest where they need not. That shows as a long break and a usual queue."""
    may_rest = isinstance(call.site, Customer) and call.vehicle is not None and call.vehicle.takes_breaks
    return may_rest and any(-1 <= minutes - it <= queue_min + 1 for it in BREAKS_MIN[:2])


def services(calls: Sequence[Call]) -> Iterator[Timed]:
    """Where the start is not logged, the whole stay of a truck that was not early, less the day's queue."""
    for call in calls:
        stop, site = call.stop, call.site
        if not isinstance(site, Customer | Depot) or not _leaves_when_done(call):
            continue
        if (minutes := between(stop.started_min, stop.left_min)) is not None:
            yield call, minutes
        elif call.in_yard or call.has_break or _is_early(call, []):
            continue
        elif (minutes := between(stop.arrived_min, stop.left_min)) is not None:
            queue_min = 0 if isinstance(site, Depot) or _queued_already(call) else site.wait_min
            yield call, max(0.0, minutes - queue_min)


def _leaves_when_done(call: Call) -> bool:
    """From its first loading a truck goes on at its planned time, unless it goes on to charge."""
    if not isinstance(call.site, Depot):
        return True
    if call.after is None:
        return False
    charges_next = call.after.site is not None and yard_of(call.after.site) == call.site.id
    if charges_next and call.site.loading == "while_charging":
        return False
    return not call.in_yard or (charges_next and call.site.loading == "before_charging")


def _queued_already(call: Call) -> bool:
    return call.km == 0 and call.before is not None and isinstance(call.before.site, Customer)


def _is_early(call: Call, appointments: Sequence[float]) -> bool:
    arrived = call.stop.arrived_min or 0
    windows = call.site.all_windows if isinstance(call.site, Customer) else ()
    is_inside = any(opens <= arrived <= closes for opens, closes in windows)
    if not is_inside and any(arrived < opens for opens in opens_min(call)):
        return True
    return any(0 < minute - arrived < _ALL_DAY_MIN for minute in appointments)


def _appointments(calls: Sequence[Call]) -> dict[str, list[float]]:
    """By site, the minutes at which waiting trucks keep starting: bookings, or windows that the day lacks."""
    starts: dict[str, Counter[float]] = defaultdict(Counter)
    arrivals: dict[tuple[str, float], set[float | None]] = defaultdict(set)
    for call in calls:
        stop = call.stop
        if stop.site and stop.started_min is not None and between(stop.arrived_min, stop.started_min):
            starts[stop.site][stop.started_min] += 1
            arrivals[stop.site, stop.started_min].add(stop.arrived_min)
    found = defaultdict(list)
    for site, counts in starts.items():
        for minute, times in counts.items():
            # Queues end at any minute, so the minutes after it would be about as common.
            is_peak = times >= 3 + 2 * max(counts[minute + step] for step in (1, 2, 3))
            if is_peak and len(arrivals[site, minute]) > 1:
                found[site].append(minute)
    return found
