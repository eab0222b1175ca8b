"""Annealing with every plug free, where booking each move around the others would take most of the time.

The whole plan is booked only now and then, and only such a plan can become the best. If that keeps failing,
or costs too much, the plugs matter to the routes, and the search goes back to booking every move.
"""

from math import inf

from planner.search.core.compiling import compiled
from planner.search.core.moves import (
    begin_move,
    book_touched,
    keep_move,
    settle_peaks,
    touch,
    undo_move,
    work_done,
)
from planner.search.core.operator_selection import BOOKED
from planner.search.core.state import Search

# The work between two bookings of the plan, against that of one: at an anneal's end, and more at its start.
COLD_INTERVAL, HOT_INTERVAL = 4, 40
MOST_FAILURES, PATIENCE = 4, 0.2  # in a row, and over this share of the anneal


@compiled
def _touch_all(search: Search) -> None:
    begin_move(search, BOOKED, inf)
    for position in range(search.fleet.tally.routes):
        touch(search, search.fleet.slots[position])


@compiled
def _give_up_bookings(search: Search) -> None:
    _touch_all(search)
    for number in range(search.move.touched):
        search.fleet.routes[search.touched[number]].sessions = 0
    settle_peaks(search)
    search.run.is_unbooked = True
    keep_move(search)


@compiled
def defer_booking(search: Search) -> None:
    run, deferral = search.run, search.deferral
    deferral.booked_at, deferral.failures, deferral.held_at = run.work, 0, run.heat
    _give_up_bookings(search)


@compiled
def book_whole_plan(search: Search) -> bool:
    """Keeps it if it is the best, and leaves it unbooked again. False once that has failed too often."""
    run, job, deferral = search.run, search.pricer.job, search.deferral
    may_hurry, job.may_hurry = job.may_hurry, False
    _touch_all(search)
    is_booked = book_touched(search)
    job.may_hurry, deferral.work, deferral.booked_at = may_hurry, work_done(search), run.work
    deferral.failures += 1
    if is_booked and search.move.extra_cost <= deferral.most_extra_cost:
        deferral.failures, deferral.held_at = 0, run.heat
    if is_booked:
        run.is_unbooked = False
        keep_move(search)
        _give_up_bookings(search)
    else:
        undo_move(search)
    return deferral.failures < MOST_FAILURES or run.heat > deferral.held_at - PATIENCE


@compiled
def is_due_for_booking(search: Search) -> bool:
    run, deferral = search.run, search.deferral
    interval = COLD_INTERVAL + (HOT_INTERVAL - COLD_INTERVAL) * run.heat / (1 + deferral.failures)
    return run.is_unbooked and run.work - deferral.booked_at >= interval * deferral.work
