"""Making a plan to odds cheaper with the routes that its searches came across."""

from collections.abc import Callable, Sequence
from functools import partial
from math import inf

from planner.model.plan import idle_trucks
from planner.planning.insertion import FREE
from planner.planning.risk_allocation import BAREST, Allocation, MarginLevel, RiskAllocator
from planner.search import ColumnPool, Tour

WORTH_OF_ODDS = 0.004  # of a plan's cost: about what polishing saves with all the days that may fail
# The coldest routes, and how many of them enter the integer problem. A small problem finds most of the gain
# in a tenth of the time, and a large one that is cut short finds nothing.
POOL_SIZES = ((1500, 300), (600, 250), (3000, 300), (1000, 400), (600, 600), (1500, 600), (3000, 600))
TRIES_PER_SIZE, SHARE_PER_TRY = 3, 0.5  # the second is of the time left, since any one problem may be hard


def recombined(
    allocator: RiskAllocator,
    allocation: Allocation,
    pool: ColumnPool,
    levels: Sequence[MarginLevel],
    seconds_left: Callable[[], float],
) -> Allocation:
    """Every exchange is booked and weighed before it is made. `levels` are those of the pool's routes."""
    expected = allocator.booker(BAREST)
    for size, columns in POOL_SIZES:
        for _ in range(TRIES_PER_SIZE):
            if (left_s := seconds_left()) <= 0:
                return allocation
            plan = priced_with_risk(allocator, allocation)
            for_try = partial(_less, seconds_left, (1 - SHARE_PER_TRY) * left_s if left_s < inf else 0.0)
            found = pool.exchanges(plan, size, columns, expected, for_try)
            offers = [it for it in found if it.saving >= FREE]
            if not offers:
                break
            for old, new, hoped in sorted(offers, key=lambda it: -it.saving):
                if seconds_left() <= 0:
                    return allocation
                gone = {plan[index].orders for index in old}
                trial = _exchanged(
                    allocator, allocation, gone, [pool[it] for it in new], [levels[it] for it in new]
                )
                trial = trial and allocator.secured(trial, lambda: seconds_left() > 0)
                saved = -hoped
                if trial and allocator.holds(trial):
                    saved = _total_with_risk(allocator, allocation) - _total_with_risk(allocator, trial)
                pool.surcharge(new, hoped - saved + FREE)
                allocation = trial if trial and saved > 0 else allocation
    return allocation


def _less(seconds_left: Callable[[], float], seconds: float) -> float:
    return seconds_left() - seconds


def _exchanged(
    allocator: RiskAllocator,
    allocation: Allocation,
    gone: set[tuple[str, ...]],
    new: Sequence[Tour],
    levels: Sequence[MarginLevel],
) -> Allocation | None:
    """None if a new route finds no truck, or no room at the plugs."""
    kept = [choice for choice in allocation.choices if choice.orders not in gone]
    routes, tours = [it.route for it in kept], [allocator.tour(it) for it in kept]
    for pooled, level in zip(new, levels, strict=True):
        booker = allocator.booker(level)
        idle = idle_trucks(allocator.day, {route.truck_name for route in routes})
        truck = next((truck for truck in idle if truck.vehicle == pooled.vehicle), None)
        if truck is None or (tour := booker.book(pooled.vehicle, pooled.calls, tours)) is None:
            return None
        tours.append(tour)
        routes.append(booker.instructions(tour).model_copy(update={"truck": truck.number}))
    return allocator.weighed(routes, [*(choice.level for choice in kept), *levels])


def priced_with_risk(allocator: RiskAllocator, allocation: Allocation) -> list[Tour]:
    """Its routes at their expected costs, plus a price for each day on which they fail."""
    worth, allowed = WORTH_OF_ODDS * abs(allocation.cost_of_routes), max(1, allocator.allowed)
    depots = frozenset(allocator.known.depots)
    return [
        Tour(it.route.vehicle, it.calls, it.cost + worth * int(it.failures.sum()) / allowed, depots=depots)
        for it in allocation.choices
    ]


def _total_with_risk(allocator: RiskAllocator, allocation: Allocation) -> float:
    routes = sum(tour.cost for tour in priced_with_risk(allocator, allocation))
    return allocation.skipped + allocation.peak + routes
