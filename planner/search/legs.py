"""The legs between all places: most of a large packed day, and shared by problems that have the same."""

import weakref
from collections.abc import Callable, Hashable
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.roads import Roads
from planner.search.core.problem import NO_ROAD, PackedLeg
from planner.search.core.structs import StructArray, struct_array
from planner.search.sites import nearest_orders

ROWS_AT_ONCE = 64  # keeps the temporaries of a large day small


class LegFacts(NamedTuple):
    paces: tuple[float, float]  # the fewest and the most minutes that a kilometre takes
    are_two_way: bool
    neighbours: NDArray[np.int32]


# For as long as some problem has those legs, and no longer.
_in_use: dict[Hashable, tuple["weakref.ref[StructArray[PackedLeg]]", LegFacts]] = {}


def pack_legs(
    roads: Roads,
    places: NDArray[np.intp],
    orders: range,
    factor: float,
    delay_per_km: float,
    checkpoint: Callable[[], None],
    is_shared: bool,
) -> tuple[StructArray[PackedLeg], LegFacts]:
    """`orders` are positions among the `places`. Nobody may write to what `is_shared`."""
    checkpoint()
    key = roads.key(places), orders, factor, delay_per_km
    if is_shared and (known := _in_use.get(key)) and (legs := known[0]()) is not None:
        return legs, known[1]
    legs, paces = _legs(roads, places, factor, delay_per_km, checkpoint)
    are_two_way = roads.are_estimated or _are_two_way(legs)
    facts = LegFacts(paces, are_two_way, nearest_orders(legs.km, orders.start, orders.stop, checkpoint))
    if is_shared:
        in_use = _in_use  # which outlasts the module when Python ends
        in_use[key] = weakref.ref(legs, lambda _: in_use.pop(key, None)), facts
    return legs, facts


def _legs(
    roads: Roads, places: NDArray[np.intp], factor: float, delay_per_km: float, checkpoint: Callable[[], None]
) -> tuple[StructArray[PackedLeg], tuple[float, float]]:
    legs = struct_array(PackedLeg, len(places), len(places))
    fastest, slowest = inf, 0.0
    for first in range(0, len(places), ROWS_AT_ONCE):
        checkpoint()
        rows = slice(first, first + ROWS_AT_ONCE)
        km, minutes = roads.legs(places[rows, None], places)
        if factor != 1:
            minutes = factor * minutes
        if delay_per_km:
            minutes = minutes + delay_per_km * km
        legs.km[rows], legs.minutes[rows] = np.minimum(km, NO_ROAD), np.minimum(minutes, NO_ROAD)
        driven = (km > 0) & (km < inf)
        paces = minutes[driven] / km[driven]
        fastest, slowest = paces.min(initial=fastest), paces.max(initial=slowest)
    return legs, (min(fastest, slowest), slowest)


def _are_two_way(legs: StructArray[PackedLeg]) -> bool:
    return all(
        np.array_equal(figures[first : first + ROWS_AT_ONCE], figures.T[first : first + ROWS_AT_ONCE])
        for first in range(0, len(legs), ROWS_AT_ONCE)
        for figures in (legs.km, legs.minutes)
    )
