"""One iteration of the search: ruin, recreate, book, and keep or undo."""

from math import log

import numpy as np

from planner.search.booking import book_touched
from planner.search.care import PRICED, REVIEW_EVERY, ROUGH, choose_care, review_care
from planner.search.chance import uniform
from planner.search.compiled import compiled
from planner.search.moves import NOTICEABLE, allowance, begin_move, keep_move, undo_move, work_done
from planner.search.pricing import reprice
from planner.search.recreate import choose_trucks, recreate
from planner.search.rewire import rewire
from planner.search.ruin import ruin, take_unserved
from planner.search.state import Search

POSITIONS_PER_STEP = 20  # screened in the time of one step of the pricer
MOST_SCREENED = 200
REWIRES = 0.4  # of the moves, under the threshold policy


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
    if search.problem.facts.by_threshold and uniform(search.dice) < REWIRES:
        rewire(search)
    else:
        take_unserved(search)
        ruin(search)
    if not recreate(search) or (search.move.care == ROUGH and not _price_touched(search)):
        return False
    if len(search.problem.kinds) > 1:
        choose_trucks(search)
    return not _changed_nothing(search) and book_touched(search)


@compiled
def iterate(search: Search) -> None:
    run, care = search.run, choose_care(search.care_levels)
    level = search.care_levels[care]
    begin_move(search, care, -run.temperature * log(1.0 - uniform(search.dice)))
    if _try_move(search):
        keep_move(search)
        level.accepted += 1
    else:
        undo_move(search)
    screened = search.move.pending * min(len(search.problem.sites), MOST_SCREENED)
    level.work += 1 + work_done(search) + screened / POSITIONS_PER_STEP
    if run.squeezing:
        for position in range(run.out):
            search.orders[search.out[position]].absences += 1
    run.iterations += 1
    run.temperature *= run.cooling
    if run.iterations % REVIEW_EVERY == 0:
        review_care(search.care_levels)
