"""Fitting a managed yard's sessions together anew, while the routes stay as they are."""

from math import ceil, inf

from planner.search.booking import book_as
from planner.search.care import BOOKED
from planner.search.chance import below, uniform
from planner.search.compiled import compiled
from planner.search.moves import NOTICEABLE, begin_move, keep_move, touch, undo_move
from planner.search.problem import NOBODY
from planner.search.state import Search

MOST_REPACKED = 6  # routes at once
SESSION_WORTH = 2e-3  # of the price of its truck's energy: what one instruction less is worth paying
# How often a truck keeps to the power of one of its sessions so far, to their mean, and to its taper.
KEEPS_A_POWER, EVENS_OUT, FOLLOWS_TAPER = 0.15, 0.15, 0.25
CHARGES_LATE = 0.6


@compiled
def _yard_of(search: Search, slot: int) -> int:
    """The depot, if the route charges there before leaving and its yard is managed."""
    problem, route, first = search.problem, search.fleet.routes[slot], search.fleet.sessions[slot, 0]
    depot = problem.kinds[route.kind].depot
    charges_there = route.sessions > 0 and first.gap == 0 and problem.stations[first.station].depot == depot
    return depot if charges_there and problem.yards[depot].is_managed else NOBODY


@compiled
def _touch_some_of_a_yard(search: Search) -> None:
    fleet, depot = search.fleet, NOBODY
    wanted = 1 + below(search.dice, MOST_REPACKED)
    for _ in range(4 * fleet.tally.routes):
        slot = fleet.slots[below(search.dice, fleet.tally.routes)]
        if _yard_of(search, slot) != NOBODY and depot in (NOBODY, _yard_of(search, slot)):
            depot = _yard_of(search, slot)
            touch(search, slot)
            if search.move.touched == wanted:
                return


@compiled
def _draw_power(search: Search, slot: int) -> float:
    sessions, draw, count, minutes = search.fleet.sessions, uniform(search.dice), 0, 0.0
    while count < search.fleet.routes[slot].sessions and sessions[slot, count].gap == 0:
        if sessions[slot, count].kw == 0:
            break
        count, minutes = count + 1, minutes + sessions[slot, count].end - sessions[slot, count].start
    if draw < KEEPS_A_POWER:
        return sessions[slot, below(search.dice, count)].kw
    if draw < KEEPS_A_POWER + EVENS_OUT and minutes > 0:
        kwh = 0.0
        for number in range(count):
            kwh += sessions[slot, number].kw * (sessions[slot, number].end - sessions[slot, number].start)
        return float(ceil(kwh / minutes - 1e-6))
    return inf


@compiled
def _sessions_worth(search: Search, slot: int) -> float:
    route = search.fleet.routes[slot]
    kind = search.problem.kinds[route.kind]
    return (
        route.sessions * SESSION_WORTH * (kind.full_kwh - kind.start_kwh) * abs(kind.least_price)
        + route.sessions * NOTICEABLE
    )


@compiled
def repack(search: Search) -> None:
    """Book a few trucks of one yard again, in random order and manner. Kept unless that is worse."""
    move, manner, dice = search.move, search.pricer.scheduler.manner, search.dice
    begin_move(search, BOOKED, inf)
    _touch_some_of_a_yard(search)
    extra_worth, holds = 0.0, True
    for number in range(move.touched):
        slot = search.touched[number]
        manner.most_kw, manner.follows_taper = _draw_power(search, slot), uniform(dice) < FOLLOWS_TAPER
        extra_worth -= _sessions_worth(search, slot)
        holds = book_as(search, slot, inf, False, uniform(dice) < CHARGES_LATE)
        if not holds:
            break
        extra_worth += _sessions_worth(search, slot)
    manner.most_kw, manner.follows_taper = inf, False
    if holds and move.extra_cost + extra_worth <= NOTICEABLE / 2:
        keep_move(search)
    else:
        undo_move(search)
