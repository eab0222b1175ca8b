"""The shortest ways that a truck could take to an order and back, and the least energy that they need."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planner.instance.expansion import DayIndex
from planner.instance.trucks import TruckKind
from planner.model import Customer, Site
from planner.risk.sets import Protection, Vector
from planner.runtime.method_cache import cached_method

Legs = tuple[Vector, Vector]  # kilometres and minutes; infinite where there is no road


class RoundTrip(NamedTuple):
    out_km: float
    back_km: float

    @property
    def km(self) -> float:
        return self.out_km + self.back_km


class Ways:
    """The legs between hubs and orders. Hubs are the depots, the chargers and any orders to pass `by`."""

    def __init__(self, known: DayIndex, orders: Sequence[Customer], by: Sequence[Customer] = ()) -> None:
        day, roads = known.day, known.roads
        self._known = known
        self._hub = {site.id: number for number, site in enumerate((*day.depots, *day.chargers, *by))}
        self._order = {order.id: number for number, order in enumerate(orders)}
        hubs, ends = (np.array([roads.index[it] for it in ids], np.intp) for ids in (self._hub, self._order))
        self._between: Legs = roads.legs(hubs[:, None], hubs)
        self._out: Legs = roads.legs(hubs[:, None], ends)  # [hub, order], as is `_back`
        self._back: Legs = roads.legs(ends, hubs[:, None])
        self._least = cached_method(self._least_from)

    def direct(self, depot: str, order: int) -> RoundTrip:
        return RoundTrip(*(float(km[self._hub[depot], order]) for km, _ in (self._out, self._back)))

    def shortest(self, sites: Sequence[Site]) -> list[tuple[float, float]]:
        """From each to the next. On measured roads, a way by a hub may beat the direct one."""
        legs = []
        for origin, end in pairwise(site.id for site in sites):
            if origin not in self._hub:
                km, minutes = self._least(self._hub[end], True)[1][:, self._order[origin]]
            elif end in self._hub:
                km, minutes = self._least(self._hub[origin], False)[0][:, self._hub[end]]
            else:
                km, minutes = self._least(self._hub[origin], False)[1][:, self._order[end]]
            legs.append((float(km), float(minutes)))
        return legs

    def _least_from(self, hub: int, backwards: bool) -> Legs:
        """To the hubs and to the orders, each with a row of kilometres and one of minutes."""
        to_hubs, to_orders = [], []
        for between, last in zip(self._between, self._back if backwards else self._out, strict=True):
            hops = between.T if backwards else between
            so_far = hops[hub]
            while ((further := (so_far[:, None] + hops).min(axis=0)) < so_far).any():
                so_far = np.minimum(so_far, further)
            to_hubs.append(so_far)
            to_orders.append((so_far[:, None] + last).min(axis=0))
        return np.array(to_hubs), np.array(to_orders)

    def kwh_short(self, truck: TruckKind, protection: Protection, on_road: bool, loads_kg: Vector) -> Vector:
        """How much the truck lacks for each order, even with all the time in the world to charge.

        That is on the stretch from the last charge before the order to the first after, and never too high.
        `loads_kg` has, by order, the least and the most that is on board on the way there, and on from there.
        """
        vehicle = truck.vehicle
        # Whatever the set, both legs of a stretch may take this share of their deviation together.
        share = float(protection.worst_shares("energy", np.ones(2), legs=2).mean())
        factor = vehicle.consumption.factor * (1 + share * vehicle.energy_dev)
        stretches = [stretch for _, stretch in self._known.rush] or [1.0]
        quickest, slowest = min(stretches), max(stretches)

        def kwh(legs: Legs, *loads: ArrayLike) -> Vector:
            """Under whichever of these loads, and at whichever hour, takes least."""
            exists = np.isfinite(legs[0])
            km, minutes = (np.where(exists, table, 0) for table in legs)
            rates = (truck.rates(np.asarray(load_kg, np.float64)) for load_kg in loads)
            by_load = [
                per_km * km + np.minimum(per_min * quickest, per_min * slowest) * minutes
                for per_km, per_min in rates
            ]
            least = np.min(by_load, axis=0)
            return np.where(exists, factor * np.maximum(least, 0), np.inf)

        plugs, has_yard_plug = np.zeros(len(self._hub), dtype=bool), False
        for charger in self._known.chargers_for(vehicle.id):
            has_yard_plug |= charger.depot == vehicle.depot
            plugs[self._hub[charger.id]] = on_road or charger.depot == vehicle.depot
        hops = kwh(self._between, 0, loads_kg.max(initial=0))
        level = self._most_on_leaving(truck, hops, plugs, has_yard_plug)
        need = self._least_on_arriving(truck, hops, plugs & on_road)
        has = (level[:, None] - kwh(self._out, *loads_kg[:, 0].T)).max(axis=0)
        return (need[:, None] + kwh(self._back, *loads_kg[:, 1].T)).min(axis=0) - has

    def _most_on_leaving(
        self, truck: TruckKind, hops: Vector, plugs: NDArray[np.bool_], has_yard_plug: bool
    ) -> Vector:
        """By hub. In its own yard the truck may be under the reserve."""
        level, full = np.full(len(plugs), -np.inf), truck.ceiling_kwh
        level[self._hub[truck.depot.id]] = max(truck.start_kwh, full if has_yard_plug else 0)
        while True:
            arrives = (level[:, None] - hops).max(axis=0)
            is_stranded = arrives < truck.reserve_kwh - 1e-6
            leaves = np.where(is_stranded, -np.inf, np.maximum(arrives, np.where(plugs, full, 0)))
            if not (leaves > level).any():
                return level
            level = np.maximum(level, leaves)

    def _least_on_arriving(self, truck: TruckKind, hops: Vector, plugs: NDArray[np.bool_]) -> Vector:
        """By hub, to get from there to the end of the shift."""
        need = np.full(len(plugs), np.inf)
        need[self._hub[truck.end_depot.id]] = truck.home_kwh
        while True:
            onward = (need + hops).min(axis=1)
            enough = np.where(plugs & (onward <= truck.ceiling_kwh + 1e-6), truck.reserve_kwh, onward)
            if not (enough < need).any():
                return need
            need = np.minimum(need, enough)
