"""One iteration: ruin, recreate, book, and accept by simulated annealing or record-to-record travel."""

from math import log

import numpy as np

from planner.search.core.compiling import compiled
from planner.search.core.insertion import choose_trucks, recreate
from planner.search.core.moves import (
    NOTICEABLE,
    allowance,
    begin_move,
    book_touched,
    keep_move,
    reprice,
    undo_move,
    work_done,
)
from planner.search.core.operator_selection import (
    ACCEPTED,
    BOOKED,
    IMPROVED,
    NEW_BEST,
    PRICED,
    REJECTED,
    REVIEW_EVERY,
    ROUGH,
    choose_fidelity,
    credit,
    review_fidelity,
    review_weights,
    select_operator,
)
from planner.search.core.optional_orders import regroup, take_optional
from planner.search.core.peak_moves import lower_cap, raise_cap
from planner.search.core.problem import prices_slowly
from planner.search.core.rng import uniform
from planner.search.core.route_memory import pool_route
from planner.search.core.ruin import (
    STRINGS,
    relocate_string,
    remove_by,
    remove_strings,
    settle_touched,
    take_unserved,
)
from planner.search.core.state import Search
from planner.search.core.trip_moves import rearrange
from planner.search.core.trips import is_rich

POSITIONS_PER_STEP = 20  # screened in the time of one step of the pricer
MOST_SCREENED = 200
RELOCATES = 0.4  # of the moves, under the threshold policy
REGROUPS = 0.03  # on a day with optional orders
FRUGAL = 0.5  # how often trucks buy nothing ahead, while orders are out
LOWERS_PEAK, RAISES_PEAK = 0.02, 0.04  # where a peak has a price
MOST_DOUBT = 0.9  # most moves come near it, and a few have none: see `MoveState.doubt`
ALSO_RUINS = 0.8  # how often a removal follows when trips have been rearranged


@compiled
def _price_touched(search: Search) -> bool:
    for number in range(search.move.touched):
        slot = search.touched[number]
        route = search.fleet.routes[slot]
        if route.length > 0 and not reprice(search, slot, PRICED, route.cost + allowance(search)):
            return False
    return True


@compiled
def _changed_nothing(search: Search) -> bool:
    """The same routes came back, and none of them was giving way at a plug."""
    if abs(search.move.extra_cost) > NOTICEABLE:
        return False
    keys = np.uint64(0)
    for number in range(search.before.contents.routes):
        keys += search.before.routes[number].key
    for number in range(search.move.touched):
        route = search.fleet.routes[search.touched[number]]
        keys -= route.key if route.length > 0 else np.uint64(0)
    return keys == 0


@compiled
def _ruin(search: Search, removal: int) -> None:
    facts = search.problem.facts
    if facts.has_optional and uniform(search.rng) < REGROUPS:
        regroup(search)
        return
    if (
        removal == STRINGS
        and facts.by_threshold
        and not is_rich(search.problem)
        and uniform(search.rng) < RELOCATES
    ):
        relocate_string(search)
        return
    take_unserved(search)
    if is_rich(search.problem) and rearrange(search) and uniform(search.rng) >= ALSO_RUINS:
        settle_touched(search)
        return
    if removal == STRINGS:
        remove_strings(search)
    else:
        remove_by(search, removal)
    if facts.has_optional:
        take_optional(search)


@compiled
def _try_move(search: Search, removal: int, repair: int) -> bool:
    if search.problem.facts.has_peak_prices and not search.run.is_unbooked:
        draw = uniform(search.rng)
        if draw < LOWERS_PEAK and lower_cap(search):
            return book_touched(search)
        if draw > 1 - RAISES_PEAK:
            raise_cap(search)
    if search.move.fidelity == ROUGH and prices_slowly(search.problem):
        search.move.doubt = MOST_DOUBT * (1 - uniform(search.rng) ** 3)
    _ruin(search, removal)
    if search.problem.facts.buys_ahead and not search.run.by_absences:
        search.pricer.job.is_frugal = search.move.tried > 0 and uniform(search.rng) < FRUGAL
    if not recreate(search, repair):
        return False
    search.move.doubt = search.move.held_back = 0.0
    if search.move.fidelity == ROUGH and not _price_touched(search):
        return False
    if len(search.problem.kinds) > 1:
        choose_trucks(search)
    return not _changed_nothing(search) and (search.run.is_unbooked or book_touched(search))


@compiled
def _threshold(search: Search) -> float:
    run = search.run
    if run.by_record:
        return max(0.0, search.best.contents.cost + run.heat * run.hot - run.cost)
    return -run.cold * (run.hot / run.cold) ** run.heat * log(1.0 - uniform(search.rng))


@compiled
def _accept(search: Search) -> int:
    """Returns the outcome."""
    run, best = search.run, search.best.contents
    was_out, best_cost = run.out, best.cost
    keep_move(search)
    for number in range(search.move.touched):
        pool_route(
            search.problem, search.pool, search.fleet, search.touched[number], run.heat + run.by_absences
        )
    if best.cost != best_cost:
        return NEW_BEST
    return IMPROVED if run.out < was_out or search.move.extra_cost < -NOTICEABLE else ACCEPTED


@compiled
def _review(search: Search) -> None:
    review_fidelity(search.fidelity_levels)
    if search.run.weights_adapt:
        review_weights(search.removals)
        review_weights(search.repairs)
    for position in range(search.fleet.tally.routes):  # those that last are the best of all
        pool_route(
            search.problem,
            search.pool,
            search.fleet,
            search.fleet.slots[position],
            search.run.heat + search.run.by_absences,
        )


@compiled
def iterate(search: Search) -> None:
    run, outcome = search.run, REJECTED
    fidelity = choose_fidelity(search.fidelity_levels, PRICED if run.is_unbooked else BOOKED)
    level = search.fidelity_levels[fidelity]
    removal = select_operator(search.removals, search.rng)
    repair = select_operator(search.repairs, search.rng)
    begin_move(search, fidelity, _threshold(search))
    if _try_move(search, removal, repair):
        outcome = _accept(search)
        level.accepted += 1
    else:
        undo_move(search)
    search.pricer.job.is_frugal = run.by_absences
    credit(search.removals[removal], outcome)
    credit(search.repairs[repair], outcome)
    screened = search.move.pending * min(len(search.problem.sites), MOST_SCREENED)
    work = 1 + work_done(search) + screened / POSITIONS_PER_STEP
    level.work, run.work = level.work + work, run.work + work
    if run.by_absences:
        for position in range(run.out):
            search.orders[search.out[position]].absences += 1
    run.iterations += 1
    run.heat -= run.cooling
    if run.iterations % REVIEW_EVERY == 0:
        _review(search)
