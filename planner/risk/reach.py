"""What arithmetic alone can say about an order on a route of its own. Needs no compiled code.

A truck must pass these checks to serve it: its equipment and room, the roads, the clock and its battery.
Orders that `loaded_at` ties together share that route, and what rules one out rules them all out.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from planner.evaluate.carrier import carrier_facts
from planner.instance.consignments import Consignment, consignment_by_order
from planner.instance.expansion import DayIndex, Itinerary, Stay, expand_over, shift_of
from planner.instance.trucks import TruckKind
from planner.model import Customer, Day, InputError, Settings, Vehicle
from planner.model.faults import first_few, quote
from planner.model.plan import Cause, headline
from planner.model.wording import listed
from planner.risk.demand_sets import DemandGroups
from planner.risk.earliest_times import ELSEWHERE, RANGE, SLACK, UNSUITED, Obstacle, first_obstacle
from planner.risk.sets import UNPROTECTED, Protection, Vector, worst_in_budget
from planner.risk.suitability import as_one_order, chain_to, suits, why_none_suits
from planner.risk.ways import Ways
from planner.runtime.method_cache import cached_method

ON_ANY_DAY = "That is on the worst day to withstand, but the expected day rules it out too."
ON_THE_WORST_DAY = "This is on the worst day to withstand; lower odds or less protection may serve it."


@dataclass(frozen=True)
class Diagnosis:
    """Why an order is, or will be, left out."""

    cause: Cause
    facts: str
    advice: str = ""  # what may help; a remedy that has been tried takes its place

    @property
    def reason(self) -> str:
        return " ".join(filter(None, [headline(self.cause), self.facts, self.advice]))


NO_TRUCKS = Diagnosis("fleet", "The day has no trucks.", "Add one to the fleet.")


_UNSUITED = Obstacle(UNSUITED, 0, "equipment", "The truck lacks the equipment or the room.")


def impossible_orders(day: Day, settings: Settings) -> dict[str, Diagnosis]:
    """By id, those that no truck can serve on a route of their own. Planning may find more.

    An optional one has the cause "carrier", since leaving it out is no failure.
    """
    day, protection = day.with_plugs(settings.plugs), Protection.of(settings)
    has_scenarios = bool(settings.scenarios or settings.scenario_file)  # which may all use less than expected
    trips = SingleOrderTrips(
        day, settings.policy != "depot-only", by_hubs=True, knows_energy=not has_scenarios
    )
    findings = {}
    for number, order in enumerate(day.customers):
        if finding := trips.finding(number, protection):
            if trips.consignments[order.id].skip_cost is not None:
                finding = replace(finding, cause="carrier", facts=carrier_facts(day, order, finding.facts))
            findings[order.id] = finding
    return findings


class SingleOrderTrips:
    """`by_hubs` allows for ways by chargers and depots, so that what it rules out is out on any of them."""

    def __init__(self, day: Day, charges_on_road: bool, *, by_hubs: bool, knows_energy: bool = True) -> None:
        self._known, self._charges_on_road, self._knows_energy = DayIndex(day), charges_on_road, knows_energy
        self.day, self.ways = day, Ways(self._known, day.customers)
        self.trucks = [truck for truck in day.vehicles if truck.count != 0]
        self.consignments = consignment_by_order(day)
        self._has_shortcuts = by_hubs and day.travel.ids is not None
        self._place = {order.id: number for number, order in enumerate(day.customers)}
        self._obstacle, self._cargo = cached_method(self._find_obstacle), cached_method(self._weigh)
        self._short, self._groups = cached_method(self._kwh_short), cached_method(self._demand_groups)
        self._ways_by_mates = cached_method(self._lay_ways)

    def finding(self, order: int, protection: Protection) -> Diagnosis | None:
        """That of the truck that gets furthest; None if one passes every check. `order` is its place."""
        finding = self._furthest(order, protection)
        if finding is None or protection.is_expected_day:
            return finding
        anyway = self._furthest(order, UNPROTECTED)
        if anyway is None:
            return replace(finding, cause="protection", facts=f"{finding.facts} {ON_THE_WORST_DAY}")
        if anyway.cause != finding.cause or anyway == finding:
            return anyway
        return replace(finding, facts=f"{finding.facts} {ON_ANY_DAY}")  # the numbers that a remedy must meet

    def obstacle(self, truck: Vehicle, order: int, protection: Protection) -> Obstacle | None:
        first = self.consignments[self.day.customers[order].id].orders[0]
        return self._obstacle(truck.id, first.id, protection)

    def _furthest(self, order: int, protection: Protection) -> Diagnosis | None:
        obstacles = []
        for truck in self.trucks:
            if (obstacle := self.obstacle(truck, order, protection)) is None:
                return None
            obstacles.append(obstacle)
        if not obstacles:
            return NO_TRUCKS
        name = self.day.customers[order].id
        orders = self.consignments[name].orders
        cargo, is_alone = self._cargo(orders[0].id, protection), len(orders) == 1
        suited = [truck.id for truck, it in zip(self.trucks, obstacles, strict=True) if it is not _UNSUITED]
        if suited:
            _, _, cause, facts, advice = _nearest(obstacles)
            assert isinstance(cargo.site, Customer)
            is_special = cargo.site.needs or cargo.delivered_units or cargo.collected_units
            if is_special and len(suited) < len(obstacles):
                facts = f"{facts} No truck but {listed(suited)} has the equipment and the room for it."
        else:
            cause, facts, advice = why_none_suits(list(self._known.trucks.values()), cargo, is_alone)
        if not is_alone:
            facts = f"The orders {first_few([it.label for it in orders])} go on one trip. {facts}"
        return Diagnosis(cause, facts, advice)

    def _find_obstacle(self, vehicle: str, first: str, protection: Protection) -> Obstacle | None:
        """For the consignment that starts with the order `first`."""
        truck, consignment = self._known.trucks[vehicle], self.consignments[first]
        if not suits(truck, self._cargo(first, protection)):
            return _UNSUITED
        obstacles = []
        for reload in self._reloads(truck, consignment):
            shifts = list(self._shifts(truck, reload, consignment, shortest=False))
            obstacle = _on_the_clock(shifts, self._known, protection, consignment)
            if self._has_shortcuts and (obstacle := obstacle or self._range(shifts, protection, consignment)):
                shifts = list(self._shifts(truck, reload, consignment, shortest=True))
                obstacle = _on_the_clock(shifts, self._known, protection, consignment)
            if obstacle is None:
                return self._range(shifts, protection, consignment)
            obstacles.append(obstacle)
        return _nearest(obstacles) if obstacles else self._at_another_depot(truck, consignment)

    def _reloads(self, truck: TruckKind, consignment: Consignment) -> Iterator[list[Stay]]:
        """What may come between the shift's start and the orders: nothing, or the depot of a later trip."""
        if consignment.depot in (None, truck.depot.id):
            yield []
        for depot in self.day.depots if truck.max_trips > 1 else ():
            if consignment.depot in (None, depot.id):
                yield [self._known.stay(depot.id)]

    def _shifts(
        self, truck: TruckKind, reload: list[Stay], consignment: Consignment, shortest: bool
    ) -> Iterator[Itinerary]:
        """One to each order at which nothing is loaded, by way of its sources. A real shift has them all."""
        orders, roads = consignment.orders, self._known.roads
        release_min = max(self._known.stay(order.id).release_min for order in orders)
        sources = {order.loaded_at for order in orders}
        for last in (order for order in orders if order.id not in sources):
            calls = [self._known.stay(order.id) for order in chain_to(last, orders)]
            if len(calls) < len(orders):  # one of the others may have queued at that address
                calls = [stay.without_queue()._replace(release_min=release_min) for stay in calls]
            stays = shift_of(truck, [*reload, *calls])
            if shortest:
                ways = self.ways if len(orders) == 1 else self._ways_by_mates(orders[0].id)
                legs = ways.shortest([stay.site for stay in stays])
            else:
                sites = [roads.index[stay.site.id] for stay in stays]
                km, minutes = roads.legs(sites[:-1], sites[1:])
                legs = list(zip(km.tolist(), minutes.tolist(), strict=True))
            yield expand_over(truck, stays, legs, self.day.travel.dev_min_per_km)

    def _lay_ways(self, first: str) -> Ways:
        orders = self.consignments[first].orders
        return Ways(self._known, orders, by=orders)

    def _at_another_depot(self, truck: TruckKind, consignment: Consignment) -> Obstacle:
        depot, name = self._known.depots[str(consignment.depot)].label, truck.vehicle.id
        facts = f"The goods are at {depot}, and truck {name} loads only once, at {truck.depot.label}."
        advice = f"Allow it a second trip (max_trips), or base a truck at {depot}."
        return Obstacle(ELSEWHERE, 0, "fleet", facts, advice)

    def _weigh(self, first: str, protection: Protection) -> Stay:
        """The consignment as one order, on a day of the set on which it is heavy."""
        orders = self.consignments[first].orders
        stays = [self._known.stay(order.id) for order in orders]
        if protection.covers_demand and any(it.delivered_dev_kg or it.collected_dev_kg for it in stays):
            dev_kg = np.array([max(it.delivered_dev_kg, it.collected_dev_kg) for it in stays])
            if groups := self._groups(protection):
                shares = groups.worst_shares([self._place[order.id] for order in orders], dev_kg)
            else:
                shares = worst_in_budget(dev_kg, protection.demand)
            stays = list(map(Stay.weighing, stays, shares.tolist()))
        return as_one_order(stays)

    def _demand_groups(self, protection: Protection) -> DemandGroups | None:
        with suppress(InputError):  # planning refuses such a day, and hints must not
            return DemandGroups.of(self.day, protection)
        return None

    def _range(
        self, shifts: Sequence[Itinerary], protection: Protection, consignment: Consignment
    ) -> Obstacle | None:
        truck, orders = shifts[0].truck, consignment.orders
        if not (self._knows_energy and truck.vehicle.is_electric):
            return None
        kwh_short = max(self._short(truck, protection)[self._place[order.id]] for order in orders)
        if kwh_short > SLACK and len(orders) > 1:  # the way by one of the others may be shorter
            ways, loads_kg = self._ways_by_mates(orders[0].id), self._loads_kg(orders)
            kwh_short = ways.kwh_short(truck, protection, self._charges_on_road, loads_kg).max()
        if kwh_short <= SLACK:
            return None
        km = max(sum(leg.km for leg in shift.legs) for shift in shifts)
        chargers = (it for it in self.day.chargers if self._charges_on_road or it.depot == truck.depot.id)
        lacking = sorted({need for it in chargers if it.plugs != 0 for need in truck.lacks(it)})
        return _out_of_range(truck.vehicle, km, kwh_short, self._charges_on_road, lacking)

    def _kwh_short(self, truck: TruckKind, protection: Protection) -> Vector:
        return self.ways.kwh_short(
            truck, protection, self._charges_on_road, self._loads_kg(self.day.customers)
        )

    def _loads_kg(self, orders: Sequence[Customer]) -> Vector:
        """As `Ways.kwh_short` takes them. In a consignment, the load depends on the order of the stops."""
        loads = []
        for order in orders:
            if len(mates := self.consignments[order.id].orders) == 1:
                loads.append([[order.demand_kg] * 2, [order.pickup_kg] * 2])
            else:
                all_kg = sum(it.demand_kg + it.pickup_kg for it in mates)
                loads.append([[order.demand_kg, all_kg], [order.pickup_kg, all_kg]])
        return np.array(loads, np.float64)


def _nearest(obstacles: Sequence[Obstacle]) -> Obstacle:
    return max(obstacles, key=lambda obstacle: (obstacle.check, obstacle.nearness))


def _on_the_clock(
    shifts: Sequence[Itinerary], known: DayIndex, protection: Protection, consignment: Consignment
) -> Obstacle | None:
    if len(shifts) > 1 and protection.travel < inf:  # the others cut the legs that a budget is spent on
        protection = replace(protection, travel=0.0)
    is_alone, clock = len(consignment.orders) == 1, known.day.clock
    found = (first_obstacle(shift, known.rush, protection, is_alone, clock) for shift in shifts)
    return next(filter(None, found), None)


def _out_of_range(
    truck: Vehicle, km: float, kwh_short: float, charges_on_road: bool, lacking: list[str]
) -> Obstacle:
    """`lacking` is what keeps the truck from some of the chargers."""
    where = "at every charger within reach" if charges_on_road else "in the yard"
    lacks = f"is {max(kwh_short, 1):,.0f} kWh short" if kwh_short < inf else "is short of energy"
    trip = "round trip" if truck.last_depot == truck.depot else "way"
    facts = (
        f"Even charging {where}, truck {truck.id} ({truck.battery_kwh:,g} kWh) {lacks} "
        f"on the {trip} of {km:,.0f} km."
    )
    way_out = "Add a charger on the way" if charges_on_road else "Allow charging on the road"
    if lacking:
        needs = listed(map(quote, lacking), "or")
        facts = f"{facts} It may not use the chargers that need {needs}."
        way_out = f"{way_out}, equip the truck for those chargers"
    return Obstacle(RANGE, -kwh_short, "range", facts, f"{way_out}, or use a larger battery.")
