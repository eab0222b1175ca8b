"""Levelling shifts two at a time: a longer one hands a consignment to a shorter one, or swaps one with it.

A cap on all shifts cannot do that for the shortest, which is often short because its truck is full. Both
shifts must end up between their old lengths, so no driver is kept busy unless another is relieved by it.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from heapq import nsmallest
from itertools import product
from math import inf
from typing import NamedTuple

from planner.evaluate import drive_route
from planner.io.numbering import with_numbers
from planner.model import Route, TruckName
from planner.planning.insertion import Tours
from planner.planning.trips import Calls, TripPlanner
from planner.runtime.method_cache import cached_method
from planner.search import Booker, OutOfTimeError, Tour

EVEN_MIN = 15.0  # shifts that differ by no more are even
NOTICEABLE_MIN = 5.0  # a smaller gain is not worth any money
MOST_OFFERED = 6  # consignments of one truck to another: those that lie nearest to its orders
MOST_BOOKED = 12  # exchanges between two trucks


class _Exchange(NamedTuple):
    cost: float  # of both routes, with every plug free
    calls: tuple[tuple[TruckName, Calls], ...]


class ShiftLeveller:
    def __init__(self, booker: Booker, routes: Sequence[Route], checkpoint: Callable[[], None]) -> None:
        """`checkpoint` raises `OutOfTimeError` once the time is up."""
        self._booker, self._checkpoint, self._trips = booker, checkpoint, TripPlanner(booker.day)
        self._tours = {route.truck_name: booker.keep(route) for route in with_numbers(tuple(routes))}
        self._length_min, self._cheapest = cached_method(self._drive), cached_method(self._find_cheapest)

    def steps(self, most: float) -> list[Tours]:
        """The plan after each exchange, up to the last that brings the longest and the shortest nearer."""
        found = [self._tours]
        with suppress(OutOfTimeError):
            while len(found) <= most and (tours := self._step()):
                found.append(tours)
                self._tours = tours
        spreads = [max(it) - min(it) for it in (list(map(self._length_min, it.values())) for it in found)]
        return found[1 : spreads.index(min(spreads)) + 1]

    def _step(self) -> Tours | None:
        """For the shift that is furthest from the mean, the cheapest exchange with the most unlike one."""
        lengths = {truck: self._length_min(tour) for truck, tour in self._tours.items()}
        rising, mean_min = sorted(lengths, key=lengths.__getitem__), sum(lengths.values()) / len(lengths)
        for odd in sorted([rising[0], rising[-1]], key=lambda truck: -abs(lengths[truck] - mean_min)):
            for partner in rising[::-1] if odd == rising[0] else rising:
                short, long = sorted([odd, partner], key=lengths.__getitem__)
                if lengths[long] - lengths[short] <= EVEN_MIN:
                    break
                for exchange in nsmallest(MOST_BOOKED, self._exchanges(short, long)):
                    if tours := self._booked(exchange, lengths[short], lengths[long]):
                        return tours
        return None

    def _exchanges(self, short: TruckName, long: TruckName) -> Iterator[_Exchange]:
        ours, theirs = self._tours[short], self._tours[long]
        for taken, given in product(self._offered(theirs, ours), [None, *self._offered(ours, theirs)]):
            self._checkpoint()
            cost, calls = self._cheapest(ours.vehicle, ours.calls, given, taken)
            if cost < inf:
                more, their_calls = self._cheapest(theirs.vehicle, theirs.calls, taken, given)
                if more < inf:
                    yield _Exchange(cost + more, ((short, calls), (long, their_calls)))

    def _offered(self, giver: Tour, taker: Tour) -> list[str]:
        roads = self._trips.known.roads
        sites = [roads.index[order] for order in taker.orders]

        def km(order: str) -> float:
            return float(roads.legs([roads.index[order]] * len(sites), sites)[0].min())

        return nsmallest(MOST_OFFERED, self._trips.one_of_each(giver.orders), key=km)

    def _find_cheapest(
        self, vehicle: str, calls: Calls, gone: str | None, new: str | None
    ) -> tuple[float, Calls]:
        """A truck that is left without orders would stay at home, which is no shorter shift."""
        calls = self._trips.without(vehicle, calls, self._trips.consignment(gone) if gone else ())
        choices = self._trips.places(vehicle, calls, new) if new else [calls]
        return min(((self._booker.free_cost(vehicle, it), it) for it in choices if it), default=(inf, ()))

    def _booked(self, exchange: _Exchange, short_min: float, long_min: float) -> Tours | None:
        self._checkpoint()
        tours = {truck: tour for truck, tour in self._tours.items() if truck not in dict(exchange.calls)}
        for truck, calls in exchange.calls:
            tour = self._booker.book(truck.vehicle, calls, tours.values())
            if not (tour and short_min + NOTICEABLE_MIN <= self._length_min(tour) <= long_min - 1):
                return None
            tours[truck] = tour
        return tours

    def _drive(self, tour: Tour) -> float:
        shift, _ = drive_route(self._trips.known, self._booker.instructions(tour))
        assert shift is not None
        return shift.return_min - shift.leave_min
