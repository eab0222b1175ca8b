"""One iteration of the search: ruin, recreate, book, and keep or undo."""

from math import inf, log

import numpy as np

from planner.search.booking import book_touched
from planner.search.chance import uniform
from planner.search.compiled import compiled
from planner.search.moves import NOTICEABLE, allowance, begin_move, keep_move, undo_move
from planner.search.pricing import reprice
from planner.search.recreate import choose_trucks, recreate
from planner.search.ruin import ruin, take_unserved
from planner.search.state import BOOKED, PRICED, ROUGH, Search

MEMORY = 0.01  # the weight of the last move in a moving share
MOST_BOOKED = 0.9


@compiled
def _choose_care(search: Search) -> int:
    """Care is slow, so it is taken only as often as going without it has been spoiling moves."""
    run = search.run
    if uniform(search.dice) < MOST_BOOKED * run.spoilt_by_plugs**2:
        return BOOKED
    return ROUGH if uniform(search.dice) < search.tuning.rough else PRICED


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
def _try_move(search: Search) -> bool:
    run, move = search.run, search.move
    take_unserved(search)
    ruin(search)
    if not recreate(search):
        return False
    if move.care == ROUGH:
        holds = _price_touched(search)
        run.spoilt_by_price += MEMORY * ((not holds) - run.spoilt_by_price)
        if not holds:
            return False
    if len(search.problem.kinds) > 1:
        choose_trucks(search)
    if _changed_nothing(search):
        return False
    holds = book_touched(search)
    if move.care != BOOKED and search.problem.facts.plugs_are_limited:
        run.spoilt_by_plugs += MEMORY * ((not holds) - run.spoilt_by_plugs)
    return holds


@compiled
def iterate(search: Search) -> None:
    run = search.run
    threshold = -run.temperature * log(1.0 - uniform(search.dice)) if run.temperature < inf else inf
    begin_move(search, _choose_care(search), threshold)
    if _try_move(search):
        keep_move(search)
    else:
        undo_move(search)
    if run.squeezing:
        for position in range(run.out):
            search.orders[search.out[position]].absences += 1
    run.iterations += 1
    run.temperature *= run.cooling
