"""The booker and the editor of a day under way, with which it is repaired like any other."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from planner.model import Day, Plan, Route, Settings, TruckName, Unserved
from planner.model.policy import for_expected_day
from planner.planning.insertion import Inserter, Tours, written_down
from planner.planning.optional_orders import OptionalOrders
from planner.planning.remedies.changes import without_remedy
from planner.planning.replanning.editor import RouteEditor, Validator
from planner.planning.replanning.events import Fleet
from planner.planning.replanning.requests import locked_as
from planner.planning.replanning.started_truck import OnwardTour, RestOfDay, StartedTruck
from planner.planning.trips import Calls, TripPlanner
from planner.risk.sets import Protection
from planner.search import Booker, Tour, TruckBooker


def from_now_on(day: Day, now: float) -> Day:
    """For trucks that have done nothing yet, and can do nothing in the past."""
    kinds = TripPlanner(day).known.trucks.values()
    later = (it.vehicle.model_copy(update={"available_min": max(now, it.available_min)}) for it in kinds)
    return day.model_copy(update={"vehicles": tuple(later)})


class FleetBooker(Booker):
    """Books trucks that have not begun from now on, and each of the others from its own state."""

    def __init__(
        self, editor: RouteEditor, fleet: Fleet, now: float, protection: Protection, closed: Iterable[Route]
    ) -> None:
        """All the bookings of `closed` routes stay."""
        super().__init__(from_now_on(editor.day, now), editor.settings, protection=protection)
        self._fixed, self._trips = {it: begun.fixed for it, begun in fleet.started.items()}, editor.trips
        past = [*(_booked_only(fleet.routes[it], range(n)) for it, n in self._fixed.items()), *closed]
        self._past = Tour("", (), 0.0, b"".join(Booker.keep(self, route).sessions for route in past))
        stops = [stop for route in fleet.routes.values() for stop in route.stops]
        placed, bookings = {stop.id for stop in stops}, sum(bool(stop.booking) for stop in stops)
        unplaced = [order for order in editor.labels if order not in placed]
        rest = RestOfDay(editor.trips, editor.settings, now, protection, self._past, 2 * bookings, unplaced)
        self.started = {it: StartedTruck(rest, fleet.routes[it], at) for it, at in fleet.started.items()}

    def for_truck(self, truck: TruckName) -> TruckBooker:
        return self.started.get(truck, self)

    def has_begun(self, truck: TruckName) -> bool:
        return truck in self.started

    def keep(self, route: Route, cost: float = 0.0, known: object = None) -> Tour:
        if route.truck is None or (fixed := self._fixed.get(route.truck_name)) is None:
            return super().keep(route, cost)
        tour = super().keep(_booked_only(route, range(fixed, len(route.stops))), cost)
        return replace(tour, calls=self._trips.without(route.vehicle, tour.calls), kept=route)

    def book(self, vehicle: str, calls: Calls, around: Iterable[Tour]) -> Tour | None:
        return super().book(vehicle, calls, [self._past, *around])

    def instructions(self, tour: Tour, around: Sequence[Tour] | None = None) -> Route:
        if isinstance(tour, OnwardTour) and tour.truck:
            return tour.truck.instructions(tour)
        return super().instructions(tour, None if around is None else [self._past, *around])


def _booked_only(route: Route, stops: range) -> Route:
    unbooked = {"booking": None, "plug_window": None}
    kept = (it if at in stops else it.model_copy(update=unbooked) for at, it in enumerate(route.stops))
    return route.model_copy(update={"stops": tuple(kept)})


class UnderWayEditor(RouteEditor):
    """Its plans are judged on the expected rest of the day. What it books has the `protection`."""

    def __init__(
        self, day: Day, old: Plan, settings: Settings, fleet: Fleet, now: float, protection: Protection
    ) -> None:
        """The routes of `old` begin as those of the `fleet` do. Those of trucks that have begun, but are not
        among the `started` any more, stay as they are."""
        super().__init__(day, old, settings)
        self.validator = Validator(self.known, for_expected_day(settings), None, now)
        self._fleet, self.now, self._booked_with = fleet, now, protection
        self._sequence = [route.truck_name for route in self.old.routes]
        self.closed = {
            route.truck_name: route
            for route in self.old.routes
            if route.truck_name in fleet.closed or route.broke_down_min is not None
        }
        still_open = tuple(route for route in self.old.routes if route.truck_name not in self.closed)
        self.old = self.old.model_copy(update={"routes": still_open})
        on_closed = {stop.id for route in self.closed.values() for stop in route.stops}
        settled = self.trips.with_consignments(on_closed)
        self._stranded = [order for order in settled if order not in on_closed]
        self.labels = {order: label for order, label in self.labels.items() if order not in settled}
        loaded = {
            it.id for truck, at in fleet.started.items() for it in fleet.routes[truck].stops[: at.loaded]
        }
        still_there = (order for route in still_open for order in self.orders_of(route) if order in loaded)
        self.pinned |= {*settled, *still_there}

    @cached_property
    def booker(self) -> FleetBooker:
        started = {it: begun for it, begun in self._fleet.started.items() if it not in self.closed}
        fleet = replace(self._fleet, started=started)
        return FleetBooker(self, fleet, self.now, self._booked_with, self.closed.values())

    @cached_property
    def inserter(self) -> Inserter:
        return Inserter(self.booker, self.locked_trucks)

    @cached_property
    def optional_orders(self) -> OptionalOrders:
        return OptionalOrders(self.booker, self.locked_trucks, self.pinned)

    def plan(self, tours: Tours, unserved: Sequence[Unserved]) -> Plan:
        return self.plan_of(written_down(self.booker, tours), unserved)

    def plan_of(self, routes: Mapping[TruckName, Route], unserved: Collection[Unserved]) -> Plan:
        """With the closed routes. Each keeps its place in the list, and so its colour."""
        routes = {**routes, **self.closed}
        trucks = dict.fromkeys([*filter(routes.__contains__, self._sequence), *sorted(routes)])
        locked = [locked_as(routes[it], it in self.locked_trucks, self.locked_orders) for it in trucks]
        stranded = (self._on_a_broken_truck(order) for order in self._stranded)
        plan = self.validator.plan(locked, [*map(without_remedy, unserved), *stranded], self.old)
        margins = self.settings if self.settings != self.validator.settings else None
        return plan.model_copy(update={"protected_settings": margins})

    def _on_a_broken_truck(self, order: str) -> Unserved:
        others = self.trips.consignment(order)
        truck = next(it for it, route in self.closed.items() if any(at.id in others for at in route.stops))
        reason = f"Its load was collected by {truck}, which has broken down. Have it fetched from that truck."
        return Unserved(id=order, reason=reason, cause="breakdown")
