"""A truck that has begun its day: which calls it can still be given, and their price and bookings.

Calls are those of its whole day, as for any truck, so the repair need not know that it has begun. Those that
would change what has begun have no price and cannot be booked.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from math import inf

from planner.evaluate import Shift, Visit, drive_route
from planner.evaluate.core.records import TOLERANCE
from planner.evaluate.driving import Shares
from planner.instance.expansion import DayIndex
from planner.instance.start_state import StartState
from planner.model import Charger, Customer, Route, Settings, Stop, Vehicle
from planner.model.places import yard_of
from planner.model.values import LARGEST
from planner.planning.replanning.begun import Begun
from planner.planning.replanning.editor import bare
from planner.planning.replanning.so_far import hours_so_far
from planner.planning.trips import Calls, TripPlanner
from planner.risk.sets import Protection
from planner.search import StartedBooker, Tour, YardState

_MOST_TRIPS_TO_COME = 8  # beyond those that are planned


@dataclass(frozen=True, eq=False)
class OnwardTour(Tour):
    """Its `sessions` are only those that are still open to change."""

    truck: "StartedTruck | None" = None
    onward: tuple[StartedBooker, Tour] | None = None


@dataclass(frozen=True)
class RestOfDay:
    """What all trucks that have begun are booked with."""

    trips: TripPlanner
    settings: Settings
    now: float
    protection: Protection
    past: Tour  # the fleet's bookings that cannot change any more
    bookings: int  # of the whole fleet
    unplaced: Collection[str]  # the orders that are likeliest to be offered to a truck

    @cached_property
    def protected(self) -> DayIndex:
        return DayIndex(self.protection.shrunk(self.trips.known.day))

    @property
    def shares(self) -> Shares:
        """Of the `protected` day. A budget is taken to be spent on every leg, which is on the safe side."""
        it = self.protection
        travel, service, wait, charging = (
            min(1.0, at) for at in (it.travel, it.service, it.wait, it.charging)
        )
        return Shares(travel, service, wait, charging, float(it.covers_energy), float(it.covers_demand))


class StartedTruck:
    def __init__(self, rest: RestOfDay, route: Route, begun: Begun) -> None:
        self._rest, self._route, self._begun, self._known = rest, bare(route), begun, rest.trips.known
        made = self._orders(stop.id for stop in route.stops[: begun.fixed])
        self.on_board = self._orders(stop.id for stop in route.stops[begun.fixed : begun.loaded])
        self.planned = planned = rest.trips.without(route.vehicle, rest.trips.calls_of(route))
        until = (
            planned.index(self.on_board[0]) if self.on_board else planned.index(made[-1]) + 1 if made else 0
        )
        self.made = planned[:until]
        # The others of this trip only collect, so another truck could still take them.
        self.goods = frozenset(
            order
            for order in self.on_board
            if any(it in made or self._needs_a_depot(it) for it in rest.trips.consignment(order))
        )
        self._booker: StartedBooker | None = None

    def free_cost(self, _vehicle: str, calls: Calls) -> float:
        if (ahead := self._ahead(calls)) is None:
            return inf
        if self._is_home(ahead):
            return self._shift.cost.total
        return self._spent + self._booker_for(ahead).free_cost(ahead)

    def book(self, vehicle: str, calls: Calls, around: Iterable[Tour]) -> Tour | None:
        if (ahead := self._ahead(calls)) is None:
            return None
        depots = frozenset(self._known.depots)
        if self._is_home(ahead):
            home = (*self._route.stops[: self._begun.fixed], self._route.stops[-1])
            route = self._route.model_copy(update={"stops": home})
            return Tour(vehicle, calls, self._shift.cost.total, kept=route, depots=depots)
        booker = self._booker_for(ahead)
        if (tour := booker.book(ahead, [self._rest.past, *around])) is None:
            return None
        if self._depot:  # it is on its way there, or there already
            first = self._known.sites[booker.way_on(tour).stops[0].id]
            if self._depot not in (first.id, yard_of(first)):
                return None
        cost = self._spent + tour.cost
        return OnwardTour(
            vehicle, calls, cost, tour.sessions, depots=depots, truck=self, onward=(booker, tour)
        )

    def allows(self, calls: Calls) -> bool:
        return self._ahead(calls) is not None

    def instructions(self, tour: OnwardTour) -> Route:
        assert tour.onward
        booker, onward = tour.onward
        return self.continued(booker.way_on(onward))

    def nearest_route(self, calls: Calls, around: Sequence[Tour]) -> Route:
        """As `Booker.nearest_route`, for calls that it `allows`."""
        ahead = self._ahead(calls) or ()
        return self.continued(self._booker_for(ahead).nearest_way_on(ahead, [self._rest.past, *around]))

    def holds(self, route: Route) -> bool:
        """On its own and under the protection, with any cancelled goods that it carries."""
        ahead = (stop.id for stop in route.stops[self._begun.fixed :])
        if self._is_overloaded(self._orders(takewhile(lambda it: it not in self._known.depots, ahead))):
            return False
        return not drive_route(self._as_laden(self._rest.protected), route, self._rest.shares)[1]

    @cached_property
    def its_day(self) -> DayIndex:
        """In which it is as much heavier as its cancelled goods are, and no charger is open before now."""
        known, now, seen = (
            self._as_laden(self._known),
            self._rest.now,
            self._route.stops[self._begun.fixed - 1].seen,
        )
        if not seen or seen.depart_min >= now:  # only one that goes on from an earlier report could get there
            return known
        hours = ((it, it.window or (-LARGEST, LARGEST)) for it in known.day.chargers)
        chargers = (
            it.model_copy(update={"window": (max(opens, now), closes)}) for it, (opens, closes) in hours
        )
        return DayIndex(known.day.model_copy(update={"chargers": tuple(chargers)}))

    def _orders(self, ids: Iterable[str]) -> Calls:
        return tuple(it for it in ids if isinstance(self._known.sites.get(it), Customer))

    def _needs_a_depot(self, order: str) -> bool:
        """An order that names no amount at all still brings its goods."""
        stay = self._known.stay(order)
        if stay.release_min > -inf or stay.loaded_at in self._known.depots:
            return True
        is_source = any(self._known.stay(it).loaded_at == order for it in self._rest.trips.consignment(order))
        delivers = stay.delivered_kg or any(stay.delivered_units.values())
        collects = is_source or stay.collected_kg or any(stay.collected_units.values())
        return stay.loaded_at is None and bool(delivers or not collects)

    def _ahead(self, calls: Calls) -> Calls | None:
        """Those still to make; None unless they leave all that has begun as it is."""
        depots, begun = self._known.depots, self._begun
        if calls[: len(self.made)] != self.made or not (calls or begun.has_left):
            return None
        ahead = calls[len(self.made) :]
        if not begun.loaded:
            return ahead
        if ahead and ahead[0] not in depots and not (self.made or self.on_board):
            ahead = (self._route.stops[0].id, *ahead)  # it was loaded with nothing, and has to load again
        trip = tuple(takewhile(lambda call: call not in depots, ahead))
        if self._depot:
            return None if ahead and ahead[0] != self._depot else ahead
        new = [order for order in trip if order not in self.on_board]
        # Nobody knows how much room the goods of a cancelled order take.
        if new and (self._route.brings_back or any(map(self._needs_a_depot, new))):
            return None
        return ahead if self.goods.issubset(trip) and not self._is_overloaded(trip) else None

    def _is_overloaded(self, trip: Calls) -> bool:
        """Whether the pickups on the rest of this trip are too heavy beside its cancelled goods."""
        if not (kg := self._route.brings_back_kg) or self.goods.issuperset(trip):
            return False
        *made, end = *self._route.stops[: self._begun.fixed], self._route.stops[-1]
        stops = (*made, *(Stop(id=order) for order in trip), end)
        shift, _ = drive_route(self._known, self._route.model_copy(update={"stops": stops}))
        assert shift
        room_kg = self._known.trucks[self._route.vehicle].capacity_kg - kg
        return any(visit.load_kg > room_kg + TOLERANCE for visit in shift.visits[len(made) :])

    @cached_property
    def _depot(self) -> str | None:
        """The one that it is at or driving to, if it has nothing left on board and is not being loaded."""
        begun, stops = self._begun, self._route.stops
        if not begun.has_left or begun.fixed > begun.left or stops[begun.fixed].id not in self._known.depots:
            return None
        is_just_leaving = self._shift.visits[begun.fixed - 1].depart_min >= self._rest.now
        is_failing = stops[begun.fixed - 1].seen and drive_route(self._known, self._route)[1]
        return None if is_just_leaving or is_failing else stops[begun.fixed].id

    def _is_home(self, ahead: Calls) -> bool:
        return not ahead and self._depot == self._route.stops[-1].id

    @cached_property
    def _shift(self) -> Shift:
        shift, _ = drive_route(self._known, self._route)
        assert shift
        return shift

    @cached_property
    def _pause_min(self) -> float:
        """For a truck that is back: how long it has stood. The driving rule knows that only as a break."""
        arrival = self._shift.visits[self._begun.fixed].arrive_min if self._depot else inf
        return max(0.0, self._rest.now - arrival)

    @cached_property
    def _spent(self) -> float:
        """Up to its state, without the fixed cost."""
        shift, begun, truck = self._shift, self._begun, self._shift.vehicle
        visits = shift.visits[: begun.fixed + bool(self._depot)]
        here = self._paused(visits[-1]) if self._depot else visits[-1]
        litres, used_kwh = sum(it.litres for it in visits), truck.start_kwh - here.depart_kwh
        return (
            sum(it.leg_km for it in visits) * truck.cost_per_km
            + (here.depart_min - self._route.leave_min if begun.has_left else 0.0) * truck.cost_per_min
            + sum(it.energy_cost for it in visits)
            + (litres * truck.fuel.price_per_l if truck.fuel else used_kwh * truck.leftover_price_per_kwh)
        )

    def _paused(self, at_depot: Visit) -> Visit:
        return replace(
            at_depot,
            depart_min=at_depot.arrive_min + self._pause_min,
            break_min=self._pause_min,
            early_work_min=at_depot.leg_min,
            late_work_min=0.0,
        )

    def _as_laden(self, known: DayIndex) -> DayIndex:
        """Cancelled goods count for the whole shift, which is on the safe side."""
        if not (kg := self._route.brings_back_kg):
            return known
        vehicles = tuple(
            it.model_copy(update={"curb_kg": it.curb_kg + kg}) if it.id == self._route.vehicle else it
            for it in known.day.vehicles
        )
        return DayIndex(known.day.model_copy(update={"vehicles": vehicles}))

    def _booker_for(self, ahead: Calls) -> StartedBooker:
        """Packing takes long, so the whole day is packed only once the likeliest orders do not suffice."""
        if self._booker is None or not self._booker.knows(ahead):
            rest, known = self._rest, self.its_day
            # Nobody knows how the day has gone since the last report, so the state has its margins too.
            shift, _ = drive_route(self._as_laden(rest.protected), self._route, rest.shares)
            assert shift
            if not self._begun.has_left:
                state = self._in_the_yard(shift)
                self._booker = StartedBooker.in_the_yard(known, rest.settings, rest.protection, state)
                return self._booker
            offered = (it.id for it in known.day.customers) if self._booker else rest.unplaced
            orders = dict.fromkeys(self._orders((*self.planned, *ahead, *offered)))
            start = self._on_the_road(shift, [it for it in orders if it not in (*self.made, *self.on_board)])
            self._booker = StartedBooker.on_the_road(
                known, rest.settings, rest.protection, start, rest.bookings
            )
        return self._booker

    def as_vehicle(self) -> Vehicle:
        """For a truck that has not been loaded."""
        shift, _ = drive_route(self._rest.protected, self._route, self._rest.shares)
        assert shift
        return self._in_the_yard(shift).as_vehicle(self._known.trucks[self._route.vehicle])

    def _in_the_yard(self, shift: Shift) -> YardState:
        dock, *sessions = shift.visits[: self._begun.fixed]
        ends = (max(it.end_min, it.start_min + it.break_min) for it in sessions)
        loaded_min = None
        if self._begun.loaded:
            # Sessions that have not begun do not hold up a loading that has.
            loaded_min = (self._route.stops[0].start_min or 0.0) + dock.end_min - dock.start_min
        kwh = shift.visits[self._begun.fixed - 1].depart_kwh
        held_min = -inf if self._route.held_until_min is None else self._route.held_until_min
        return YardState(self._route.vehicle, max([self._rest.now, *ends]), kwh, loaded_min, held_min)

    def _on_the_road(self, shift: Shift, others: Sequence[str]) -> StartState:
        visits, truck = list(shift.visits[: self._begun.fixed]), self._known.trucks[self._route.vehicle]
        trip = [visit for visit in visits if visit.trip == visits[-1].trip]
        if self._depot:
            visits.append(self._paused(shift.visits[self._begun.fixed]))
        here, dock = visits[-1], trip[0]
        is_docked = (
            not (self._depot or dock.in_yard or self._route.stops[len(visits) - 1].seen)
            and self._known.stay(dock.site.id).by_staff
            and all(isinstance(it.site, Charger) and it.site.depot == dock.site.id for it in trip[1:])
        )
        minute = dock.start_min if is_docked and here is dock else here.depart_min
        minute = max(minute, self._rest.now) if is_docked else minute
        reloads = min(truck.max_trips - dock.trip, shift.visits[-1].trip - dock.trip + _MOST_TRIPS_TO_COME)
        return StartState(
            vehicle=self._route.vehicle,
            site=here.site.id,
            minute=minute,
            kwh=here.depart_kwh,
            on_board=self.on_board,
            on_duty_min=minute - self._route.leave_min,
            hours=hours_so_far(replace(shift, visits=tuple(visits)), len(visits) - 1),
            collected=tuple(visit.site.id for visit in trip if visit.kind == "customer"),
            later=(*[truck.depot.id] * max(0, int(reloads)), *others),
            trip=dock.trip,
            loaded_min=dock.end_min if is_docked else -inf,
        )

    def continued(self, way_on: Route) -> Route:
        """What it has begun, and then this."""
        begun, route = self._begun, self._route
        past, (first, *others) = route.stops[: begun.fixed], way_on.stops
        if not begun.has_left:
            stops = (past[0] if begun.loaded else first, *past[1:], *others)
            return route.model_copy(update={"stops": stops, "leave_min": way_on.leave_min})
        if self._pause_min and others:
            first = first.model_copy(update={"break_min": self._pause_min + (first.break_min or 0.0)})
        return route.model_copy(update={"stops": (*past, first, *others)})
