"""What arithmetic alone asks of a fleet that is to serve a day: equipment, room and working time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.model import Customer, Day, Vehicle
from planner.studies.fleet.offer import Fleets, Offer


class Requirement(NamedTuple):
    shares: NDArray[np.float64]  # of what is required, that one of each item provides at best
    shortage: str  # how a sentence goes on about a fleet that lacks it

    def is_met(self, fleets: Fleets) -> NDArray[np.bool_]:
        return fleets @ self.shares >= 1 - 1e-6


def requirements(day: Day, offer: Offer) -> list[Requirement]:
    """Each is true of every plan that serves all required orders, and is about those of some kinds only."""
    optional, by_kinds = day.skip_costs, defaultdict(list)
    for order in (it for it in day.customers if it.id not in optional):
        by_kinds[frozenset(truck.id for truck in day.vehicles if _can_take(truck, order))].append(order)
    found = []
    for kinds in dict.fromkeys([*by_kinds, frozenset(truck.id for truck in day.vehicles)]):
        orders = [order for takers, group in by_kinds.items() if takers <= kinds for order in group]
        trucks = [truck for truck in day.vehicles if truck.id in kinds]
        for needed, provided, shortage in _amounts(day, orders, trucks):
            if needed > 0:
                own = {it.id: min(1.0, each / needed) for it, each in zip(trucks, provided, strict=True)}
                shares = [own.get(item.id, 0.0) if item.is_truck else 0.0 for item in offer.items]
                found.append(Requirement(np.array(shares), shortage))
    return found


def _can_take(truck: Vehicle, order: Customer) -> bool:
    loads = ((order.demand_kg, order.demand_units), (order.pickup_kg, order.pickup_units))
    return not truck.lacks(order) and all(
        kg <= _or_unlimited(truck.capacity_kg) + 1e-3
        and all(units.get(unit, 0) <= room + 1e-3 for unit, room in truck.capacity_units.items())
        for kg, units in loads
    )


def _amounts(
    day: Day, orders: Sequence[Customer], trucks: Sequence[Vehicle]
) -> Iterator[tuple[float, list[float], str]]:
    """What the orders need, and what one truck of each kind has."""
    yield min(1, len(orders)), [1] * len(trucks), "no truck has the equipment or the room for some orders"
    depots = {depot.id: depot for depot in day.depots}
    # Goods that come on board at another order use the same room again.
    delivered = [order for order in orders if order.loaded_at is None or order.loaded_at in depots]

    def in_all_trips(truck: Vehicle, room: float | None) -> float:
        return 0.0 if room == 0 else _or_unlimited(room) * _or_unlimited(truck.max_trips)

    payloads = [in_all_trips(it, it.capacity_kg) for it in trucks]
    yield sum(it.demand_kg for it in delivered), payloads, "the orders weigh more than the trucks can carry"
    for unit in day.limited_units:
        rooms = [in_all_trips(it, it.capacity_units.get(unit)) for it in trucks]
        yield sum(it.demand_units.get(unit, 0) for it in delivered), rooms, f"the {unit} do not fit"
    shifts = [
        min(_or_unlimited(it.max_duty_min), depots[it.last_depot].window[1] - depots[it.depot].window[0])
        for it in trucks
    ]
    yield sum(it.service_min for it in orders), shifts, "unloading alone takes longer than the shifts"


def _or_unlimited(limit: float | None) -> float:
    return inf if limit is None else limit
