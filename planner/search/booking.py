"""One route at a time, priced and booked around the bookings of routes that stay as they are."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import product, takewhile
from math import inf
from typing import Protocol

import numpy as np

from planner.evaluate.bookings import bookings_of, plug_holds
from planner.evaluate.course import look_up
from planner.instance.expansion import DayIndex
from planner.instance.scenarios import Scenarios
from planner.instance.start_state import StartState
from planner.model import Day, Depot, Route, Settings, Stop, TruckName, Unserved
from planner.risk.sets import Protection
from planner.search.core.moves import NOTICEABLE
from planner.search.core.plug_calendar import ChargingSession, fill_calendar
from planner.search.core.problem import NOBODY, most_calls
from planner.search.core.routes import Snapshot, new_snapshot
from planner.search.core.state import new_search
from planner.search.core.structs import struct_array
from planner.search.deviations import as_budgets
from planner.search.fixed_route import Choice, FixedRoutePricer
from planner.search.packed_start import ANCHOR, DOCK, ORIGIN, PackedStart
from planner.search.packing import problem_of
from planner.search.solution import Solution
from planner.search.stations import chargers_by_station
from planner.search.unpacking import best_routes, protected_depots

# What `nearest_route` may tolerate.
LATE_MIN = (0, 5, 15, 30, 60, 120, 240, 10_000)
# How much of the reserve is kept, and how much of the consumption is reckoned with.
THRIFT = ((1, 1), (0.5, 1), (0, 1), (0, 0.85), (0, 0.7), (0, 0.5), (0, 0.25))
CONSUMPTION = ("kwh_per_km", "kwh_per_km_kg", "kwh_per_min", "kwh_per_min_kg", "least_kwh_per_km")


@dataclass(frozen=True, eq=False)
class Tour:
    """A truck's orders, with the plugs and the power that it takes from the others."""

    vehicle: str
    calls: tuple[str, ...]  # its orders in sequence, with a depot's id for each reload
    cost: float  # at worst, under protection
    sessions: bytes = b""  # its bookings, which only a booker reads
    leave_min: float = 0.0
    breaks: int = 0
    kept: Route | None = None  # the instructions that it came with
    depots: frozenset[str] = frozenset()  # the ids that are reloads where they occur among its calls
    choice: Choice = ()  # its calls with their windows, which only a booker reads

    @cached_property
    def orders(self) -> tuple[str, ...]:
        return tuple(call for call in self.calls if call not in self.depots)


@dataclass(frozen=True)
class _Tolerance:
    """By how much a route may break the rules. Any load, order and number of trips is taken, too."""

    late_min: float
    late_for: frozenset[str | None]  # calls; None stands for the departure, the shift and the return
    reserve: float
    consumption: float
    takes_breaks: bool
    heeds_plugs: bool
    ends_as_it_should: bool = False  # though the reserve is cut on the way


class TruckBooker(Protocol):
    """What a `Booker` does for one truck."""

    def free_cost(self, vehicle: str, calls: tuple[str, ...], /) -> float: ...

    def book(self, vehicle: str, calls: tuple[str, ...], around: Iterable[Tour], /) -> Tour | None: ...


class Booker:
    def __init__(
        self,
        day: Day,
        settings: Settings,
        scenarios: Scenarios | None = None,
        protection: Protection | None = None,
        checkpoint: Callable[[], None] = lambda: None,
        *,
        unpadded: bool = False,
        _start: PackedStart | None = None,
    ) -> None:
        """The threshold policy needs `scenarios`. `protection` replaces that of the settings. `checkpoint` is
        called while the day is packed, and may raise.

        If `unpadded`, it is slower, but spares the expected day the waiting for a bad one; see `as_budgets`.
        """
        # The search pools identical chargers. Here each is its own, so that no other truck is sent elsewhere.
        chargers = tuple(charger.model_copy(update={"address": charger.id}) for charger in day.chargers)
        self.day = day = day.model_copy(update={"chargers": chargers})
        self._settings, self._scenarios, self._start = settings, scenarios, _start
        self._protection = protection or Protection.for_search(day, settings)
        if unpadded and scenarios is None:  # the threshold policy's pricer knows no budgets
            self._protection = as_budgets(day, self._protection)
        self._problem = problem_of(day, settings, scenarios, checkpoint, self._protection, start=_start)
        self._pricer = FixedRoutePricer(day, _packed=self._problem)
        self._search = self._pricer._search
        self._groups = chargers_by_station(day, self._problem)
        working = self._groups[: self._problem.facts.working_stations]
        self._stations = {group[0].id: number for number, group in enumerate(working)}
        self._known = DayIndex(day)
        self._site_ids = [site.id for site in (*day.depots, *day.customers)]
        self._sites, self._kinds = self._pricer._calls, self._pricer._kinds
        if _start:
            self._site_ids += [ORIGIN, ANCHOR]
            self._sites |= {ANCHOR: _start.origin + 1, DOCK: len(self._problem.calls) - 1}
        self._depots = frozenset(depot.id for depot in day.depots)
        self._session_type = self._search.best.sessions.dtype
        self._free_costs: dict[tuple[str, tuple[str, ...]], float] = {}
        self._holds_alone = cache(self._pricer.holds_alone)

    def for_truck(self, _truck: TruckName, /) -> TruckBooker:
        """The trucks of a kind are all alike, until they have begun their day."""
        return self

    def has_begun(self, _truck: TruckName, /) -> bool:
        """Such a truck has a route even without any calls."""
        return False

    def free_cost(self, vehicle: str, calls: tuple[str, ...]) -> float:
        """With every plug free, and so the least that booking it can cost."""
        if (vehicle, calls) not in self._free_costs:
            self._free_costs[vehicle, calls] = self._pricer.cost(vehicle, calls)
        return self._free_costs[vehicle, calls]

    def holds_alone(self, order: str) -> bool:
        """As `FixedRoutePricer.holds_alone`."""
        return self._holds_alone(order)

    def keep(self, route: Route, cost: float = 0.0, known: DayIndex | None = None) -> Tour:
        """A route as it stands, of this day or else of `known`. A plug window is held like a booking."""
        known = known or self._known
        stops = tuple(
            stop.model_copy(update={"booking": stop.plug_window}) if stop.plug_window else stop
            for stop in route.stops
        )
        course, _ = look_up(known, route.model_copy(update={"stops": stops}), 0)
        stays = plug_holds(bookings_of(known.day, [course] if course else []))
        rows = struct_array(ChargingSession, sum(map(len, stays.values())))
        filled = 0
        for stay, bookings in stays.items():
            for booking in bookings if stay.charger.id in self._stations else ():
                row = rows[filled]
                row.station, row.kw = (
                    self._stations[stay.charger.id],
                    booking.drawn_kw * stay.charger.efficiency,
                )
                row.start, row.end = booking.from_min, booking.to_min
                if booking is bookings[0]:
                    row.held_from, row.held_until = stay.from_min, stay.to_min
                filled += 1
        calls = tuple(stop.id for stop in route.stops[1:-1] if stop.id in self._sites)
        sessions = np.asarray(rows[:filled]).tobytes()
        return Tour(route.vehicle, calls, cost, sessions, kept=route, depots=self._depots)

    def book(self, vehicle: str, calls: tuple[str, ...], around: Iterable[Tour]) -> Tour | None:
        """The cheapest windows and charging for these calls in this sequence; None if none hold."""
        pricer, is_limited = self._search.pricer, bool(self._problem.facts.plugs_are_limited)
        if is_limited:
            taken = self._rows(b"".join(tour.sessions for tour in around))
            fill_calendar(self._problem, pricer.calendar, taken)
        job, style = pricer.job, pricer.scheduler.style
        style.charges_late = False
        choice = self._pricer._cheapest(vehicle, calls, is_limited)
        style.charges_late = True
        if choice is None:
            return None
        sessions = np.asarray(pricer.sessions)[: job.sessions].tobytes()
        schedule = float(job.best_cost), sessions, float(job.leave_min), int(job.breaks)
        return Tour(vehicle, calls, *schedule, depots=self._depots, choice=choice)

    def instructions(self, tour: Tour, around: Sequence[Tour] | None = None) -> Route:
        """Given the others, a route for the box is first made cheap on the expected day too."""
        if tour.kept:
            return tour.kept
        if around is not None and self._unpadded:
            unpadded = self._unpadded.book(tour.vehicle, tour.calls, around)
            if unpadded and unpadded.cost <= tour.cost + NOTICEABLE:
                return self._unpadded.instructions(unpadded)
        self._write(self._search.best, [(tour, tour.choice)])
        return best_routes(
            self.day, self._search, self._protection, self._groups, self._site_ids, self._protected_depots
        )[0]

    def nearest_route(self, vehicle: str, calls: tuple[str, ...], around: Sequence[Tour]) -> Route:
        """Instructions for a route that cannot hold, as near to holding as can be. The driving rule then has
        little to find, and finds it at the stop where the trouble is."""

        def attempt(tolerance: _Tolerance) -> Tour | None:
            with self._tolerating(vehicle, tolerance):
                return self.book(vehicle, calls, around if tolerance.heeds_plugs else ())

        widest = (
            _Tolerance(LATE_MIN[-1], frozenset([*calls, None]), *thrift, takes_breaks, heeds_plugs)
            for thrift, takes_breaks, heeds_plugs in product(THRIFT, (True, False), (True, False))
        )
        tolerance = next(filter(attempt, widest), None)
        if tolerance is None:
            return self._bare_route(vehicle, calls)
        tolerance = next(filter(attempt, [replace(tolerance, ends_as_it_should=True)]), tolerance)
        tolerance = next(filter(attempt, (replace(tolerance, late_min=late) for late in LATE_MIN)), tolerance)
        for call in (*calls, None) if tolerance.late_min else ():
            stricter = replace(tolerance, late_for=tolerance.late_for - {call})
            tolerance = stricter if attempt(stricter) else tolerance
        tour = attempt(tolerance)
        return self.instructions(tour) if tour else self._bare_route(vehicle, calls)

    def solution(self, routes: Iterable[Route], tried: Sequence[str]) -> Solution:
        """As if a search had found these routes and their bookings, and had tried only these other orders."""
        search = new_search(self._problem, seed=0, thread=0)
        search.orders.strands_alone[[self._sites[it] for it in tried if not self.holds_alone(it)]] = True
        search.build_order[: len(tried)] = [self._sites[order] for order in tried]
        search.run.built = len(tried)
        tours = [tour for tour in map(self.keep, routes) if tour.orders]
        self._write(search.best, [(tour, self._choice_of(tour.kept)) for tour in tours if tour.kept])
        search.best.add_up(self._problem)
        return Solution(self.day, self._settings, self._scenarios, self._protection, search)

    def _booked_anew(self, routes: Iterable[Route]) -> Snapshot:
        """Routes of a variant of this day, each around those before it. One that cannot hold is left out."""
        tours, counts = (
            list[Tour](),
            {it.id: inf if it.count is None else it.count for it in self.day.vehicles},
        )
        for route in routes:
            calls = tuple(stop.id for stop in route.stops[1:-1] if stop.id in self._sites)
            is_known = self._problem.facts.has_trips or self._depots.isdisjoint(calls)
            has_truck = sum(it.vehicle == route.vehicle for it in tours) < counts.get(route.vehicle, 0)
            if calls and is_known and has_truck and (tour := self.book(route.vehicle, calls, tours)):
                tours.append(tour)
        snapshot = new_snapshot(self._search.fleet)
        self._write(snapshot, [(tour, tour.choice) for tour in tours])
        snapshot.add_up(self._problem)
        return snapshot

    def why_impossible(self, orders: Sequence[str]) -> list[Unserved]:
        """For orders that do not hold alone."""
        return [it for it in self.solution((), orders).unserved() if it.id in orders] if orders else []

    def neighbours(self, order: str, most: int) -> list[str]:
        """The nearest orders, itself first."""
        orders, first = self.day.customers, len(self.day.depots)
        return [
            orders[site - first].id for site in self._problem.neighbours[self._sites[order], :most].tolist()
        ]

    def rivals(self, tour: Tour, other: Tour) -> bool:
        """Whether the two want the same charger, or the same yard's grid, at the same time."""
        ours, theirs = self._rows(tour.sessions)[:, None], self._rows(other.sessions)
        yards = np.asarray(self._problem.stations.depot)
        our_yards = yards[ours["station"]]
        on_plug = (ours["held_from"] < theirs["held_until"]) & (theirs["held_from"] < ours["held_until"])
        on_grid = (ours["start"] < theirs["end"]) & (theirs["start"] < ours["end"]) & (ours["kw"] > 0)
        in_yard = (our_yards != NOBODY) & (our_yards == yards[theirs["station"]])
        return bool((on_plug & (ours["station"] == theirs["station"]) | on_grid & in_yard).any())

    @cached_property
    def _protected_depots(self) -> dict[str, Depot]:
        return protected_depots(self.day, self._protection)

    @cached_property
    def _unpadded(self) -> "Booker | None":
        if self._scenarios is not None or as_budgets(self.day, self._protection) == self._protection:
            return None
        return Booker(
            self.day, self._settings, protection=self._protection, unpadded=True, _start=self._start
        )

    def _rows(self, sessions: bytes) -> np.ndarray:
        return np.frombuffer(sessions, self._session_type)

    def _choice_of(self, route: Route) -> Choice:
        calls = []
        for stop in (stop for stop in route.stops[1:-1] if stop.id in self._sites):
            call = self._sites[stop.id]
            for _ in range(1, stop.in_window or 1):  # a window that is gone counts as the last
                call = max(call, int(self._problem.calls[call].next))
            if self._problem.facts.has_trips or stop.id not in self._depots:  # or a search has no room for it
                calls.append(call)
        return tuple(calls)

    def _write(self, snapshot: Snapshot, tours: Sequence[tuple[Tour, Choice]]) -> None:
        """Each tour comes with its rows in `Problem.calls`."""
        stops = [call for _, choice in tours for call in choice]
        snapshot.customers[: len(stops)] = stops
        snapshot.contents.routes, snapshot.contents.customers = len(tours), len(stops)
        for number, (tour, choice) in enumerate(tours):
            saved, rows = snapshot.routes[number], self._rows(tour.sessions)
            saved.kind, saved.length = self._kinds[tour.vehicle], len(choice)
            saved.cost = saved.free_cost = tour.cost
            saved.leave_min, saved.breaks, saved.sessions = tour.leave_min, tour.breaks, len(rows)
            np.asarray(snapshot.sessions)[number, : len(rows)] = rows

    @contextmanager
    def _tolerating(self, vehicle: str, tolerance: _Tolerance) -> Iterator[None]:
        """Changes the packed day in place, since packing it for each attempt would take a second in all."""
        problem, number = self._problem, self._kinds[vehicle]
        tables = [problem.kinds, problem.sites, problem.calls, problem.capacities, problem.may_serve]
        before, was_plain = [np.array(table) for table in tables], problem.facts.is_plain
        kind, sites, calls = problem.kinds[number], problem.sites, problem.calls
        problem.capacities[number], problem.may_serve[:, number] = inf, True
        sites.source[:], sites.goods_at[:], sites.supplies[:] = NOBODY, NOBODY, 0
        late = [self._sites[call] for call in tolerance.late_for if call not in (None, DOCK)]
        sites.call.due[late] += tolerance.late_min
        calls.time.due[np.isin(calls.site, late)] += tolerance.late_min
        for name in ("leave_by", "home_by", "max_duty_min") if None in tolerance.late_for else ():
            setattr(kind, name, getattr(kind, name) + tolerance.late_min)
        for name in CONSUMPTION:
            setattr(kind, name, getattr(kind, name) * tolerance.consumption)
        kind.reserve_kwh *= tolerance.reserve
        kind.home_kwh *= 1 if tolerance.ends_as_it_should else tolerance.reserve
        kind.capacity_kg, kind.max_trips = inf, most_calls(problem)
        kind.takes_breaks &= tolerance.takes_breaks
        problem.facts.is_plain = False  # or it would refuse every reload
        try:
            yield
        finally:
            problem.facts.is_plain = was_plain
            for table, values in zip(tables, before, strict=True):
                np.asarray(table)[:] = values

    def _bare_route(self, vehicle: str, calls: Sequence[str]) -> Route:
        """With no charging, as early as can be, and in each order's last window."""
        truck = self._known.trucks[vehicle]
        orders = {order.id: order for order in self.day.customers if order.id in calls}
        first_trip = (orders[call] for call in takewhile(orders.__contains__, calls))
        releases = (order.release_min for order in first_trip if order.release_min is not None)
        start_min = max([truck.earliest_loading_min, *releases])
        leave_min = max(start_min + truck.depot.service_min, truck.earliest_leave_min)
        windows = {name: len(order.windows) for name, order in orders.items() if order.windows}
        stops = (
            Stop(id=truck.depot.id, start_min=start_min),
            *(Stop(id=call, in_window=windows.get(call)) for call in calls),
            Stop(id=truck.end_depot.id),
        )
        return Route(vehicle=vehicle, leave_min=leave_min, stops=stops)


class OnwardBooker:
    """Books the rest of a shift, from a start state and around the bookings of the fleet's routes."""

    def __init__(
        self,
        known: DayIndex,
        settings: Settings,
        protection: Protection,
        start: StartState,
        fleet: Sequence[Route],
        chargers: Collection[str],
    ) -> None:
        """`fleet` includes what this truck has done. It may charge only at these `chargers`."""
        day = known.day
        packed = PackedStart(known, start, sum(bool(stop.booking) for it in fleet for stop in it.stops))
        its_part = {  # packing a large day whole would take longer than all the rest
            "customers": packed.orders,
            "vehicles": (known.vehicles[start.vehicle],),
            "chargers": tuple(
                it if it.id in chargers else it.model_copy(update={"plugs": 0}) for it in day.chargers
            ),
        }
        self._booker = Booker(day.model_copy(update=its_part), settings, protection=protection, _start=packed)
        self._vehicle, self._calls, self._is_docked = start.vehicle, packed.calls, packed.is_docked
        self._around = [self._booker.keep(route, known=known) for route in fleet]

    def stops(self) -> tuple[Stop, ...] | None:
        """The cheapest way on, up to and with the return; None if there is none that holds."""
        tour = self._booker.book(self._vehicle, self._calls, self._around)
        return self._still_to_come(self._booker.instructions(tour, self._around)) if tour else None

    def nearest_stops(self) -> tuple[Stop, ...]:
        """As `Booker.nearest_route`."""
        return self._still_to_come(self._booker.nearest_route(self._vehicle, self._calls, self._around))

    def _still_to_come(self, route: Route) -> tuple[Stop, ...]:
        return route.stops[[stop.id for stop in route.stops].index(ANCHOR) + 1 + self._is_docked :]
