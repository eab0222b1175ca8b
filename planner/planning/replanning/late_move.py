"""Moving an order by hand once trucks are under way: only between trips that are not loaded yet."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf

from planner.evaluate import drive_route
from planner.model import Day, InputError, Plan, Route, TruckName
from planner.planning.replanning.editor import RouteEditor, bare
from planner.planning.replanning.onward import booked_onward
from planner.planning.replanning.places import refuse_if_barred, sequences
from planner.planning.replanning.requests import Move, inherited_settings
from planner.planning.replanning.so_far import last_seen
from planner.planning.replanning.under_way import (
    done_by,
    latest_report,
    loaded_until,
    plan_under_way,
    rebooked,
)
from planner.planning.trips import Calls

_PLACES_TRIED = 8


def move_under_way(day: Day, old: Plan, request: Move) -> Plan:
    """As any move by hand, it is made even if it breaks a rule."""
    editor = RouteEditor(day, old, inherited_settings(old))
    routes = {route.truck_name: bare(route) for route in editor.old.routes}
    source = next((it for it, route in routes.items() if request.order in editor.orders_of(route)), None)
    refuse_if_barred(editor, request, source)
    mover, truck = _LateMover(editor, latest_report(routes.values())), request.truck
    if source and request.order in (mover.loaded(routes[source]) or ()):
        raise InputError(
            f"{source} has been loaded for the trip with order {editor.labels[request.order]}, so that stays "
            "where it is. Only the orders of later trips can be moved."
        )
    if source and source != truck:
        calls, moving = editor.trips.calls_of(routes[source]), editor.trips.consignment(request.order)
        routes = mover.with_one_of(routes, source, editor.inserter.remainders(source.vehicle, calls, moving))
    if truck:
        calls = editor.trips.calls_of(routes[truck]) if truck in routes else ()
        routes = mover.with_one_of(routes, truck, sequences(editor.trips, truck, calls, request))
    return plan_under_way(editor, routes, old.trucks_out).model_copy(update={"origin": "edited"})


class _LateMover:
    def __init__(self, editor: RouteEditor, now: float) -> None:
        self._editor, self._now = editor, now

    def loaded(self, route: Route) -> Calls | None:
        """Its first calls, which can no longer change; None if its loading has not begun."""
        if not route.is_under_way and (route.stops[0].start_min or 0.0) >= self._now:
            return None
        return self._calls_before(route, loaded_until(self._editor.known, route, self._now))

    def with_one_of(
        self, routes: Mapping[TruckName, Route], truck: TruckName, choices: Sequence[Calls]
    ) -> dict[TruckName, Route]:
        """The first of the cheapest that holds, or else the one that breaks the fewest rules."""
        editor, route = self._editor, routes.get(truck)
        loaded = self.loaded(route) if route else None
        if not (
            choices := [calls for calls in choices if loaded is None or self._begins_with(calls, loaded)]
        ):
            raise InputError(
                f"{truck} has been loaded for that trip, and takes no other order on it. "
                "Choose a later trip, or a truck that may make one more."
            )
        others = {name: other for name, other in routes.items() if name != truck}
        if loaded is None and not any(choices):
            return others
        choices = sorted(
            choices,
            key=lambda it: (editor.booker.free_cost(truck.vehicle, it), editor.trips.km(truck.vehicle, it)),
        )
        best, fewest = None, inf
        for anew in self._booked(truck, route, choices[:_PLACES_TRIED], list(others.values())):
            if (faults := len(drive_route(editor.known, anew)[1])) < fewest:
                best, fewest = anew, faults
            if not faults:
                break
        if best is None:
            raise InputError(
                f"{truck} has left or begun to load or charge by {editor.known.day.clock(self._now)}, and "
                "this would change what it has done. Report where it is, or choose another truck."
            )
        return {**routes, truck: best}

    def _booked(
        self, truck: TruckName, route: Route | None, choices: Sequence[Calls], others: Sequence[Route]
    ) -> Iterator[Route]:
        editor, now = self._editor, self._now
        if route and route.is_under_way:
            behind = len(self._calls_before(route, self._end_of_trip(route)))
            yield from (
                booked_onward(editor.known, route, others, editor.settings, it[behind:]) for it in choices
            )
        elif route and (done_by(now, route) or self.loaded(route) is not None):
            anew = (rebooked(editor, truck, calls, others) for calls in choices)
            alike = (it for it in anew if done_by(now, it) == done_by(now, route))
            yield from (it for it in alike if self.loaded(route) is not None or self.loaded(it) is None)
        else:  # it has done nothing yet, and can do nothing in the past
            kinds = editor.known.trucks.values()
            vehicles = (
                it.vehicle.model_copy(update={"available_min": max(now, it.available_min)}) for it in kinds
            )
            later = RouteEditor(
                editor.day.model_copy(update={"vehicles": tuple(vehicles)}), editor.old, editor.settings
            )
            yield from (rebooked(later, truck, calls, others) for calls in choices)

    def _begins_with(self, calls: Calls, loaded: Calls) -> bool:
        """And has only whole trips after them."""
        rest = calls[len(loaded) :]
        is_whole = not rest or rest[0] in self._editor.known.depots
        return calls[: len(loaded)] == loaded and is_whole

    def _end_of_trip(self, route: Route) -> int:
        """The one that it was last seen on."""
        depots, last = self._editor.known.depots, last_seen(route)
        return next(at for at, stop in enumerate(route.stops) if at > last and stop.id in depots)

    def _calls_before(self, route: Route, stop: int) -> Calls:
        return self._editor.trips.calls_of(route.model_copy(update={"stops": route.stops[: stop + 1]}))
