"""What a search remembers about routes, in three hash tables.

- The route pool holds good routes that it has passed through, for set partitioning to put together anew.
- The price cache holds prices already worked out. They ignore the calendar, which keeps changing.
- The cuts hold what added scenarios have shown about single routes, for adaptive plans.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.search.core.compiling import compiled
from planner.search.core.problem import NOBODY, Problem
from planner.search.core.rng import mix_bits
from planner.search.core.routes import FleetState, is_order
from planner.search.core.structs import (
    Bundle,
    Struct,
    StructArray,
    roomy_struct_array,
    roomy_zeros,
    struct_array,
)

POOL_SLOTS = 2**16
LONGEST_POOLED = 48  # longer routes hardly ever fit together

CACHE_SLOTS = 2**18

CUT_SLOTS = 2**14  # never more than half are taken, so a probe always ends


class PooledRoute(Struct):
    key: np.uint64  # a hash of its kind of truck and of its customers, in any order
    kind: int
    length: int  # 0 in an empty slot
    cost: float  # the least at which it was booked
    heat: float  # how far from its end an anneal last had it, from 0 to 1: the colder, the likelier good


@dataclass(frozen=True, eq=False)
class RoutePool(Bundle):
    routes: StructArray[PooledRoute]
    customers: NDArray[np.int32]  # calls: [slot, position]


def new_pool() -> RoutePool:
    return RoutePool(
        roomy_struct_array(PooledRoute, POOL_SLOTS), roomy_zeros(np.int32, POOL_SLOTS, LONGEST_POOLED)
    )


@compiled
def pool_route(problem: Problem, pool: RoutePool, fleet: FleetState, slot: int, heat: float) -> None:
    """Of routes with the same customers the cheapest stays; of others that meet in a slot, the coldest."""
    route = fleet.routes[slot]
    if not 0 < route.length <= LONGEST_POOLED:
        return
    key, customer = mix_bits(np.uint64(route.kind + 2**32)), route.first
    while customer != NOBODY:
        if is_order(problem, customer):
            key += mix_bits(np.uint64(customer + 1))
        customer = fleet.visits[customer].next
    index = int(key >> np.uint64(32)) % POOL_SLOTS
    pooled = pool.routes[index]
    if pooled.key == key:
        pooled.heat = min(pooled.heat, heat)
        if pooled.cost <= route.cost:
            return
    elif pooled.length > 0 and pooled.heat < heat:
        return
    else:
        pooled.key, pooled.heat, pooled.kind = key, heat, route.kind
    pooled.cost, pooled.length, customer = route.cost, route.length, route.first
    for position in range(route.length):
        pool.customers[index, position], customer = fleet.calls[customer].call, fleet.visits[customer].next


class CachedPrice(Struct):
    key: np.uint64  # its lowest bit is set where `cost` is only a cutoff that the route did not beat
    cost: float


def new_price_cache() -> StructArray[CachedPrice]:
    return roomy_struct_array(CachedPrice, CACHE_SLOTS)


@compiled
def cached_price(price_cache: StructArray[CachedPrice], key: np.uint64, cutoff: float) -> float:
    """What the pricer would answer, or NaN if that is not known."""
    entry = price_cache[int(key >> np.uint64(32)) % CACHE_SLOTS]
    if entry.key == key & ~np.uint64(1):
        return entry.cost if entry.cost < cutoff else np.inf
    if entry.key == key | np.uint64(1) and entry.cost >= cutoff:
        return np.inf
    return np.nan


@compiled
def cache_price(price_cache: StructArray[CachedPrice], key: np.uint64, cutoff: float, cost: float) -> None:
    entry = price_cache[int(key >> np.uint64(32)) % CACHE_SLOTS]
    entry.key = key & ~np.uint64(1) if cost < cutoff else key | np.uint64(1)
    entry.cost = min(cost, cutoff)


class RouteCut(Struct):
    key: np.uint64  # a route's own, plus its kind; 0 in a free slot
    fails: bool  # some day breaks it unless it is planned as a static route
    least_cost: float


def new_cuts() -> StructArray[RouteCut]:
    cuts = struct_array(RouteCut, CUT_SLOTS)
    cuts.least_cost[:] = -np.inf
    return cuts


@compiled
def cut_for(cuts: StructArray[RouteCut], key: np.uint64) -> RouteCut:
    """Or the free slot where it belongs, which teaches nothing."""
    slot = int(np.int64(key % np.uint64(CUT_SLOTS)))
    while cuts[slot].key != key and cuts[slot].key != 0:
        slot = (slot + 1) % CUT_SLOTS
    return cuts[slot]
