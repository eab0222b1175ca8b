"""What of a route has begun at a given minute, and so stays as it is. It loads no compiled code."""

from math import inf
from typing import NamedTuple

from planner.instance.expansion import DayIndex
from planner.model import Charger, Route
from planner.model.places import yard_of

_NO_CHARGE = 1e-5  # of the battery, which is rounding


class Begun(NamedTuple):
    """Each figure counts the route's first stops."""

    left: int  # the truck has driven on from these; none while it is in its yard
    # These stay: under way, up to the stop that it is at or driving to; in its yard, the loading and the
    # charging that have begun. A reload that has not begun is not among them, and nor is the return.
    fixed: int
    loaded: int  # the goods of their orders have been loaded, or are on a trip that has been

    @property
    def has_left(self) -> bool:
        return self.left > 0


def begun(known: DayIndex, route: Route, now_min: float) -> Begun:
    """By the times that are written in the route, as in any plan that was solved or replanned.

    What is due at exactly that minute has not begun. A truck that was seen has left the stop of its sighting.
    """
    stops, last = route.stops, len(route.stops) - 1
    if route.broke_down_min is not None:
        return Begun(last, last, last)
    gate = last_in_own_yard(known, route)
    reloads = [at for at in range(1, last) if stops[at].id in known.depots]

    def started(at: int) -> bool:
        return _minute(stops[at].start_min) < now_min

    def loaded(after: int) -> int:
        return next((at for at in reloads if at >= after), last)

    empty = runs_empty_before(route)
    gone = (
        at + 1
        for at in range(gate, last)
        if stops[at].seen or stops[at].done or (at < empty and _minute(stops[at].depart_min) < now_min)
    )
    if not (left := max(gone, default=0)):
        charged = (at + 1 for at in range(1, gate + 1) if stops[at].booking and started(at))
        return Begun(0, max(charged, default=int(started(0))), loaded(1) if started(0) else 0)
    is_open = left in (last, empty) or (left in reloads and not started(left))
    fixed = left if is_open else left + 1
    return Begun(left, fixed, loaded(fixed))


def reloading_at(known: DayIndex, route: Route, so_far: Begun) -> int | None:
    """The stop at which its truck is being loaded for a later trip, if that is at the depot where it ends."""
    home = route.stops[-1].id
    for at in range(so_far.fixed - 1, 0, -1):
        stop = route.stops[at]
        if stop.seen or home not in (stop.id, yard_of(known.sites[stop.id])):
            break
        if stop.id == home:
            return at
    return None


def runs_empty_before(route: Route) -> int:
    """The stop that its truck does not reach, however late it gets; past the last if there is none."""
    seen = max((at for at, stop in enumerate(route.stops) if stop.seen), default=0)
    empty = (
        at for at, stop in enumerate(route.stops) if at > seen and (stop.arrive_soc or 0.0) < -_NO_CHARGE
    )
    return next(empty, len(route.stops))


def last_in_own_yard(known: DayIndex, route: Route) -> int:
    """The stop from which the truck first drives out of the gate."""
    at = 0
    while (
        isinstance(it := known.sites.get(route.stops[at + 1].id), Charger) and it.depot == route.stops[0].id
    ):
        if at + 2 == len(route.stops):
            break
        at += 1
    return at


def _minute(written: float | None) -> float:
    return inf if written is None else written
