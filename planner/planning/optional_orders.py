"""Optional orders among booked routes: on a truck only where they pay, and never in a required order's way.

An order pays where serving it adds less than its `skip_cost`. A consignment comes and goes as one.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import islice
from math import inf

from planner.model import TruckName
from planner.planning.insertion import FREE, Inserter, Tours
from planner.search import Booker, Tour

MOST_SEEDS, MOST_COMPANIONS = 25, 30  # orders that may start a group, and the neighbours that may join each
MOST_CLEARED = 12  # ways to make room for a required order that are compared


class OptionalOrders:
    """Its methods return new tours. An optional order that is on none of them goes to the carrier."""

    def __init__(self, booker: Booker, locked_trucks: Collection[TruckName], locked: Collection[str]) -> None:
        """Neither the `locked` orders nor those of the `locked_trucks` are ever given up."""
        self._booker, self._inserter = booker, Inserter(booker, locked_trucks)
        self._prices, self._locked_trucks = booker.day.skip_costs, locked_trucks
        self._locked = set(self._inserter.trips.with_consignments(locked))

    def dearest_first(self, orders: Iterable[str]) -> list[str]:
        return sorted(orders, key=lambda order: -self._prices[order])

    def if_it_pays(self, tours: Tours, order: str, surcharges: dict[TruckName, float]) -> Tours | None:
        fuller = self._inserter.inserted(tours, order, surcharges)
        return fuller if fuller and self._saving(tours, fuller) > FREE else None

    def with_what_pays(
        self,
        tours: Tours,
        orders: Sequence[str],
        trucks_for: Callable[[Tours, str], Collection[TruckName]],
        has_time: Callable[[], bool],
    ) -> Tours:
        """First one by one. Then in groups, since neighbours may pay for a trip that none pays for alone."""
        for order in orders:
            if has_time():
                tours = self.if_it_pays(tours, order, dict.fromkeys(trucks_for(tours, order), 0.0)) or tours
        out = set(orders) - served_by(tours)
        seeds = (order for order in orders if order in out and has_time() and self._booker.holds_alone(order))
        for seed in islice(seeds, MOST_SEEDS):
            trucks = trucks_for(tours, seed)
            idle = [truck for truck in trucks if truck not in tours]
            tours = (
                self._with_group(tours, seed, out, trucks)
                or self._with_group(tours, seed, out, idle)
                or tours
            )
            out.difference_update(served_by(tours))
        return tours

    def without_what_does_not_pay(self, tours: Tours, truck: TruckName) -> Tours:
        while tour := tours.get(truck):
            trials = (self._inserter.removed(tours, truck, it) for it in self.cheaper(truck, tour))
            lighter = next((it for it in trials if it is not None and self._saving(tours, it) > FREE), None)
            if lighter is None:
                break
            tours = lighter
        return tours

    def cheaper(self, truck: TruckName, tour: Tour) -> list[tuple[str, ...]]:
        """What to give up: one optional order, or all, where that may save money; the best first."""
        spare, hopes = tuple(self._spare(truck, tour)), {}
        for gone in [*map(self._inserter.trips.consignment, spare), spare] if spare else ():
            rest = self._inserter.remainders(truck, tour.calls, gone)[0]
            cost = self._booker.for_truck(truck).free_cost(tour.vehicle, rest) if rest else 0.0
            hopes[gone] = tour.cost - cost - sum(self._prices[order] for order in gone)
        return sorted((gone for gone in hopes if hopes[gone] > FREE), key=lambda gone: -hopes[gone])

    def making_room(self, tours: Tours, order: str, trucks: Collection[TruckName]) -> Tours | None:
        """With a required order on one of the trucks, for which one route gives up what it has to."""
        full = [truck for truck in trucks if truck in tours and self._spare(truck, tours[truck])]
        if not (full and self._booker.holds_alone(order)):
            return None
        anywhere = dict.fromkeys(trucks, 0.0)
        # If it has a place with every plug free, then the route in its way need not be the one that takes it.
        lacks_a_plug = any(self._inserter.places(tours, order, anywhere))
        trials = (
            self._cleared(tours, truck, order, anywhere if lacks_a_plug else {truck: 0.0}) for truck in full
        )
        found = islice(filter(None, trials), MOST_CLEARED)
        return max(found, key=lambda trial: self._saving(tours, trial), default=None)

    def _cleared(
        self, tours: Tours, truck: TruckName, order: str, surcharges: dict[TruckName, float]
    ) -> Tours | None:
        spare = self._spare(truck, tours[truck])
        emptier = self._inserter.removed(tours, truck, spare)
        fuller = None if emptier is None else self._inserter.inserted(emptier, order, surcharges)
        if fuller is None:
            return None
        for other in self.dearest_first(spare):
            fuller = self._inserter.inserted(fuller, other, {truck: 0.0}) or fuller
        return self.without_what_does_not_pay(fuller, truck)

    def _with_group(
        self, tours: Tours, seed: str, out: Collection[str], trucks: Collection[TruckName]
    ) -> Tours | None:
        fuller = self._inserter.inserted(tours, seed, dict.fromkeys(trucks, 0.0))
        if fuller is None:
            return None
        truck = next(truck for truck, tour in fuller.items() if seed in tour.orders)
        for order in self._booker.neighbours(seed, MOST_COMPANIONS):
            if order in out and order != seed:
                fuller = self.if_it_pays(fuller, order, {truck: 0.0}) or fuller
        return fuller if self._saving(tours, fuller) > FREE else None

    def _spare(self, truck: TruckName, tour: Tour) -> list[str]:
        orders = () if truck in self._locked_trucks else tour.orders
        return [order for order in orders if order in self._prices and order not in self._locked]

    def _saving(self, before: Tours, after: Tours) -> float:
        changed = [truck for truck in before | after if before.get(truck) is not after.get(truck)]
        return sum(self._net_cost(it, before.get(it)) - self._net_cost(it, after.get(it)) for it in changed)

    def _net_cost(self, truck: TruckName, tour: Tour | None) -> float:
        """Less what its orders would cost with the carrier."""
        if tour is None:
            return 0.0
        # A kept route of a plan to odds has its expected cost, but what replaces it is priced with a margin.
        with_margin = self._booker.for_truck(truck).free_cost(tour.vehicle, tour.calls)
        cost = max(tour.cost, with_margin) if with_margin < inf else tour.cost
        return cost - sum(self._prices.get(order, 0.0) for order in tour.orders)


def served_by(tours: Tours) -> set[str]:
    return {order for tour in tours.values() for order in tour.orders}
