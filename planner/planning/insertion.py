"""Changing a plan's routes: finding orders a place among booked routes, and writing down the result."""

from collections.abc import Collection, Iterator, Sequence
from math import inf

from planner.instance.expansion import overloads
from planner.model import Day, Route, TruckName, Unserved
from planner.planning.trips import CLEARLY_OVER, Calls, TripPlanner
from planner.risk.reach import Diagnosis
from planner.search import Booker, Tour

Tours = dict[TruckName, Tour]

FREE = 0.005  # money that is not worth a thought
# No pricer finds a route for an order with these fields, so the search neither adds nor moves it.
OUT_OF_REACH: dict[str, object] = {"skip_cost": None, "window": (-1e9, -1e9), "windows": None}
MOST_BOOKED = 12  # places of one order that are tried against the calendar
MOST_SQUEEZED, MOST_RIVALS = 2, 6


def others(tours: Tours, *trucks: TruckName) -> list[Tour]:
    return [tour for truck, tour in tours.items() if truck not in trucks]


def written_down(booker: Booker, tours: Tours) -> dict[TruckName, Route]:
    """One after another, since making a route cheap on the expected day may move its bookings."""
    routes = {}
    for truck in list(tours):
        if (route := tours[truck].kept) is None:
            route = booker.instructions(tours[truck], others(tours, truck))
            route = route.model_copy(update={"truck": truck.number})
            tours = tours | {truck: booker.keep(route)}
        routes[truck] = route
    return routes


class Inserter:
    """Its methods return new tours, or None if they find no way. An order brings its consignment along."""

    def __init__(self, booker: Booker, unmoved: Collection[TruckName]) -> None:
        """The bookings of `unmoved` never make way for another truck."""
        self._booker, self._unmoved = booker, unmoved
        self.trips = TripPlanner(booker.day)

    def rebooked(self, tours: Tours, truck: TruckName, calls: Calls) -> Tours | None:
        if not (calls or self._booker.has_begun(truck)):
            return {other: tour for other, tour in tours.items() if other != truck}
        tour = self._booker.for_truck(truck).book(truck.vehicle, calls, others(tours, truck))
        return tours | {truck: tour} if tour else None

    def squeezed_in(self, tours: Tours, truck: TruckName, calls: Calls) -> Tours | None:
        """With one truck, or else all that are in the way, charging at another time or place."""
        staying = [tour for other, tour in tours.items() if other in self._unmoved and other != truck]
        wish = self._booker.for_truck(truck).book(truck.vehicle, calls, staying)
        if wish is None:
            return None
        free = (other for other in tours if other != truck and other not in self._unmoved)
        rivals = [other for other in free if self._booker.rivals(wish, tours[other])][:MOST_RIVALS]
        for bumped in [[rival] for rival in rivals] + [rivals] * (len(rivals) > 1):
            rest = {other: tour for other, tour in tours.items() if other not in bumped}
            trial = self.rebooked(rest, truck, calls)
            for rival in bumped:
                trial = trial and self.rebooked(trial, rival, tours[rival].calls)
            if trial:
                return trial
        return None

    def booked(self, tours: Tours, truck: TruckName, calls: Calls) -> Tours | None:
        return self.rebooked(tours, truck, calls) or self.squeezed_in(tours, truck, calls)

    def remainders(self, truck: TruckName, calls: Calls, gone: Collection[str] = ()) -> list[Calls]:
        """What is left without these orders: first without its needless reloads too, then with them."""
        lean = whole = self.trips.without(truck.vehicle, calls, gone)

        def cost(calls: Calls) -> float:
            return self._booker.for_truck(truck).free_cost(truck.vehicle, calls)

        while fewer := min(self.trips.with_a_reload_less(lean), key=cost, default=()):
            if cost(fewer) == inf or cost(fewer) > cost(lean) + FREE:
                break
            lean = fewer
        return list(dict.fromkeys([lean, whole]))

    def removed(self, tours: Tours, truck: TruckName, gone: Collection[str]) -> Tours | None:
        choices = self.remainders(truck, tours[truck].calls, gone)
        trials = (self.rebooked(tours, truck, calls) for calls in choices)
        return next((trial for trial in trials if trial is not None), None)

    def inserted(self, tours: Tours, order: str, surcharges: dict[TruckName, float]) -> Tours | None:
        """At the cheapest place on one of these trucks, each of which counts as so much dearer.

        An order that another of its consignment has brought along stays where it is.
        """
        if len(self.trips.consignment(order)) > 1 and any(order in tour.orders for tour in tours.values()):
            return tours
        places = sorted(self.places(tours, order, surcharges))[:MOST_BOOKED]
        best, least = None, inf
        for bound, offset, truck, calls in places:
            if bound >= least:
                break
            if (trial := self.rebooked(tours, truck, calls)) and trial[truck].cost + offset < least:
                best, least = trial, trial[truck].cost + offset
        for *_, truck, calls in places[:MOST_SQUEEZED]:
            best = best or self.squeezed_in(tours, truck, calls)
        return best

    def places(
        self, tours: Tours, order: str, surcharges: dict[TruckName, float]
    ) -> Iterator[tuple[float, float, TruckName, Calls]]:
        """The least that each adds, what turns a route's cost into what it adds, and the route."""
        for truck, surcharge in surcharges.items():
            before, cost = (tours[truck].calls, tours[truck].cost) if truck in tours else ((), 0.0)
            if self._is_ruled_out(truck.vehicle, before, order):
                continue
            for calls in self.trips.places(truck.vehicle, before, order):
                if (free_cost := self._booker.for_truck(truck).free_cost(truck.vehicle, calls)) < inf:
                    yield free_cost + surcharge - cost, surcharge - cost, truck, calls

    def _is_ruled_out(self, vehicle: str, before: Calls, order: str) -> bool:
        """At every place in the route, which spares pricing them."""
        known = self.trips.known
        kind, new = known.trucks[vehicle], [known.stay(each) for each in self.trips.consignment(order)]
        if any(kind.lacks(stay.site) for stay in new):
            return True
        stays = [*map(known.stay, before), *new]
        depends_on_place = kind.max_trips > 1 or any(
            stay.collected_kg or stay.collected_units or stay.loaded_at for stay in stays
        )
        return not depends_on_place and any(overloads(kind, stays, CLEARLY_OVER))


def in_place_of(old: Route, new: Route) -> Route:
    """With the truck and the locks of the old one."""
    locked = {stop.id for stop in old.stops if stop.locked}
    stops = tuple(it.model_copy(update={"locked": True}) if it.id in locked else it for it in new.stops)
    return new.model_copy(update={"truck": old.truck, "locked": old.locked, "stops": stops})


def in_order(day: Day, routes: Sequence[Route]) -> list[Route]:
    """Of kind and departure, by which the trucks are then numbered."""
    kinds = [vehicle.id for vehicle in day.vehicles]
    ordered = sorted(routes, key=lambda route: (kinds.index(route.vehicle), route.leave_min))
    return [route.model_copy(update={"truck": None}) for route in ordered]


def left_out(order: str, why: Diagnosis) -> Unserved:
    return Unserved(id=order, reason=why.reason, cause=why.cause)
