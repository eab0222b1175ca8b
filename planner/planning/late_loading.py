"""Loading as late as can be, in yards where it comes before charging and the hour makes no difference.

Solvers book the first free plug, which has a truck loaded at midnight for a departure at six. Its loading and
its bookings move later as one block, and each plug keeps its order of trucks. Every day then runs as it did,
so the plan's cost, odds and certificates stay true. Yards in which the hour matters are scheduled instead.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import takewhile
from math import floor, inf

from planner.evaluate.plans import BrokenPlanError, drive_plan, written_down
from planner.instance.scenarios import Scenarios
from planner.model import Day, Depot, Plan, Route, Settings, Stop
from planner.model.places import on_plane
from planner.model.plan import plugs_of

LEAST_GAIN_MIN = 15


def timing_matters(day: Day, depot: Depot) -> bool:
    """Whether the hour at which a truck charges in this yard bears on the bill, the limit or the staff."""
    chargers = [it for it in day.chargers if it.depot == depot.id and it.plugs != 0]
    has_rules = (depot.grid_limit_kw, depot.staffed_windows, depot.peak_price_per_kw) != (None, None, 0)
    return bool(chargers) and (has_rules or any(charger.tariff for charger in chargers))


def plain_yards(day: Day, settings: Settings) -> dict[str, set[str]]:
    """By depot, its chargers. A benchmark has no night, and an adaptive plan books for each day anew."""
    if on_plane(day) or settings.adaptive:
        return {}
    return {
        depot.id: {charger.id for charger in chargers}
        for depot in day.depots
        if (chargers := [it for it in day.chargers if it.depot == depot.id])
        and depot.loading == "before_charging"
        and not timing_matters(day, depot)
    }


def with_late_loading(
    day: Day, plan: Plan, scenarios: Scenarios | None = None, kept: Collection[int] = ()
) -> Plan:
    """The routes in `kept` do not change."""
    if (routes := loaded_late(day, plan, kept)) == plan.routes:
        return plan
    draft = plan.model_copy(update={"routes": routes})
    report = drive_plan(day.with_plugs(plugs_of(plan)), draft, scenarios=scenarios)
    if report.violations:
        raise BrokenPlanError(report.violations)
    return written_down(draft, report)


def loaded_late(day: Day, plan: Plan, kept: Collection[int]) -> tuple[Route, ...]:
    """The routes, still to be driven. Their bookings must have plug numbers."""
    settings = plan.settings or Settings()
    if not (yards := plain_yards(day, settings)) or plan.status == "broken" or plan.is_under_way:
        return plan.routes
    day, routes = day.with_plugs(settings.plugs), list(plan.routes)
    # Drivers who choose their chargers may turn up in the yard at any time once they have left.
    last_min = min((it.leave_min for it in routes), default=inf) if settings.policy == "threshold" else inf
    room = _Room(day, plan)
    nights = {at: _night(route, yards) for at, route in enumerate(routes) if at not in kept}
    for at in sorted(filter(nights.get, nights), key=lambda at: -_span(nights[at][-1])[1]):
        night, route = nights[at], routes[at]
        gaps = (min(route.leave_min, last_min, room.until(at, stop)) - _span(stop)[1] for stop in night)
        if (minutes := floor(min(gaps))) >= LEAST_GAIN_MIN:
            moved = (_later(stop, minutes) for stop in route.stops[: len(night) + 1])
            routes[at] = route.model_copy(update={"stops": (*moved, *route.stops[len(night) + 1 :])})
            room.book(at, routes[at])
    return tuple(routes)


def _night(route: Route, yards: dict[str, set[str]]) -> list[Stop]:
    """Its bookings before it leaves. None if a break or a lock ties them to their hour."""
    chargers = yards.get(route.stops[0].id, ())
    stops = list(takewhile(lambda stop: stop.id in chargers, route.stops[1:]))
    return [] if route.locked or any(stop.break_min or not stop.booking for stop in stops) else stops


def _span(stop: Stop) -> tuple[float, float]:
    assert stop.booking
    return stop.booking


def _later(stop: Stop, minutes: float) -> Stop:
    times = {name: getattr(stop, name) for name in ("start_min", "latest_start_min")}
    update: dict[str, object] = {name: at + minutes for name, at in times.items() if at is not None}
    if stop.booking:
        update["booking"] = (stop.booking[0] + minutes, stop.booking[1] + minutes)
    return stop.model_copy(update=update)


class _Room:
    """How far a booking can move before it meets another, or its charger closes."""

    def __init__(self, day: Day, plan: Plan) -> None:
        self._chargers = {charger.id: charger for charger in day.chargers}
        self._booked: dict[tuple[str, int | None], dict[int, list[tuple[float, float]]]] = defaultdict(dict)
        for at, route in enumerate(plan.routes):
            self.book(at, route)
        # A remedy's routes were booked around these, and may take any plug.
        spare = (route for order in plan.unserved if order.remedy for route in order.remedy.routes)
        self._of_remedies = [stop for route in spare for stop in route.stops if stop.booking]

    def book(self, at: int, route: Route) -> None:
        spans = defaultdict(list)
        for stop in route.stops:
            if stop.booking:
                spans[stop.id, stop.plug].append(stop.booking)
        for plug, own in spans.items():
            self._booked[plug][at] = own

    def until(self, at: int, stop: Stop) -> float:
        charger, end_min = self._chargers[stop.id], _span(stop)[1]
        closes_min = charger.window[1] if charger.window else inf
        others = () if charger.plugs is None else self._others(at, stop)
        return min([closes_min, *(start for start, end in others if end > end_min)])

    def _others(self, at: int, stop: Stop) -> Iterator[tuple[float, float]]:
        for other, spans in self._booked[stop.id, stop.plug].items():
            if other != at:
                yield from spans
        yield from (_span(other) for other in self._of_remedies if other.id == stop.id)
