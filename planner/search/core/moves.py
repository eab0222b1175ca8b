"""One move, from its start until it is kept or undone: what it touched, and what it may still spend.

The routes that it changes are priced with every plug free, and then booked against the calendar, which
settles what they really cost.
"""

from math import inf, isnan

import numpy as np

from planner.search.core.compiling import compiled, inlined
from planner.search.core.operator_selection import ROUGH
from planner.search.core.peaks import cap_at_peaks, lift_caps_to_draw, note_peaks, peaks_cost
from planner.search.core.plug_calendar import ChargingSession, has_grid_limit
from planner.search.core.pricing.peak_rises import price_with_peak
from planner.search.core.pricing.price import price, write_schedule
from planner.search.core.problem import NOBODY, Problem
from planner.search.core.rng import mix_bits, randrange, uniform
from planner.search.core.route_memory import cache_price, cached_price, cut_for
from planner.search.core.route_sums import link_key, restore_routes, sequence_key
from planner.search.core.routes import (
    clear_snapshot,
    node_after,
    remove_route,
    required_on,
    save_route,
    set_booked,
    unlink,
)
from planner.search.core.state import Search
from planner.search.core.trips import is_rich

NOTICEABLE = 1e-5  # the least difference in cost that counts

LEAVES_LATE = 0.6  # how often, among schedules of equal cost
CHARGES_LATE = 0.8  # every truck can use the yard's early hours, so those are best left free
BUMPS = 0.5  # how often a route that has to give way takes the plugs of others instead
MAKES_ROOM = 0.2  # how often a truck is throttled to leave the grid to others, while orders are out
MOST_BUMPS = 2  # in one move
PREMIUM_UNTIL = 0.4  # the heat from which skip costs count as they are


# Keeping and undoing.


@compiled
def begin_move(search: Search, fidelity: int, threshold: float) -> None:
    move = search.move
    move.fidelity, move.threshold, move.work_before = fidelity, threshold, search.pricer.job.work
    move.touched = move.pending = move.tried = move.failed = move.ventures = 0
    move.serial, move.seed, move.opener = move.serial + 1, NOBODY, NOBODY
    move.extra_cost = move.tried_weight = move.failed_weight = move.doubt = move.held_back = 0.0
    move.peaks_cost = cap_at_peaks(search.problem, search.calendar.grid)
    search.pricer.job.must_serve = False
    clear_snapshot(search.before)


@compiled
def work_done(search: Search) -> int:
    return search.pricer.job.work - search.move.work_before


@compiled
def set_cost(search: Search, slot: int, cost: float) -> None:
    route = search.fleet.routes[slot]
    search.move.extra_cost += cost - route.cost
    route.cost = cost


@compiled
def touch(search: Search, slot: int) -> None:
    """Call before changing a route: it is saved for `undo_move`, and gives up its bookings."""
    move, route = search.move, search.fleet.routes[slot]
    if not route.touched:
        if route.length > 0:
            save_route(search.before, search.fleet, slot)
            move.held_back += move.doubt * max(0.0, route.free_cost - route.floor_cost)
        route.touched = True
        search.touched[move.touched] = slot
        move.touched += 1
    set_booked(search.problem, search.fleet, search.calendar, slot, False)
    set_cost(search, slot, route.free_cost)


@compiled
def add_pending(search: Search, customer: int) -> None:
    search.pending[search.move.pending] = customer
    search.move.pending += 1
    search.orders[customer].pending_in = search.move.serial


@inlined
def take_out(search: Search, node: int) -> None:
    """Unlink a stop of a touched route. Its consignment is pending, and leaves in `settle_touched`."""
    unlink(search.fleet, node)
    if not is_rich(search.problem):
        add_pending(search, node)
    elif node < len(search.problem.sites):
        root = search.consignments.of[node].root
        if search.orders[root].pending_in != search.move.serial:
            add_pending(search, root)


@compiled
def dissolve(search: Search, slot: int) -> None:
    """Make all customers of a touched route pending."""
    route = search.fleet.routes[slot]
    while route.first != NOBODY:
        take_out(search, route.first)
    route.free_cost = 0.0
    set_cost(search, slot, 0.0)


@compiled
def weight(search: Search, customer: int) -> float:
    """How bad it is to leave a required consignment out."""
    each = 1.0 + search.orders[customer].absences if search.run.by_absences else 1.0
    return each * search.consignments.of[customer].orders


@compiled
def take_unserved_along(search: Search, customer: int) -> None:
    """Make a required consignment that is out pending."""
    add_pending(search, customer)
    search.pricer.job.must_serve = True
    search.move.tried += search.consignments.of[customer].orders
    search.move.tried_weight += weight(search, customer)


@compiled
def prize(search: Search, customer: int) -> float:
    """What a move takes a consignment's skip cost to be.

    A new route seldom pays before it has been improved. So an anneal overrates skip costs at first.
    """
    run = search.run
    premium = run.premium * max(0.0, run.heat - PREMIUM_UNTIL) / (1 - PREMIUM_UNTIL)
    return search.consignments.of[customer].skip_cost * (1 + premium)


@compiled
def allowance(search: Search) -> float:
    """The extra cost that the move can still bear. Serving more required orders is worth any cost."""
    move = search.move
    if move.failed < move.tried or move.failed_weight < move.tried_weight:
        return inf
    if move.failed_weight > move.tried_weight:
        return -inf
    return move.threshold - move.extra_cost - move.held_back


@compiled
def settle_peaks(search: Search) -> float:
    """Count the peaks as they are, once all routes are booked. Returns what that adds to the move's cost."""
    move = search.move
    extra_cost = peaks_cost(search.problem, search.calendar.grid) - move.peaks_cost
    move.extra_cost, move.peaks_cost = move.extra_cost + extra_cost, move.peaks_cost + extra_cost
    return extra_cost


@compiled
def undo_move(search: Search) -> None:
    for number in range(search.move.touched):
        search.fleet.routes[search.touched[number]].touched = False
        remove_route(search.problem, search.fleet, search.calendar, search.touched[number])
    restore_routes(search.problem, search.fleet, search.calendar, search.before)


@compiled
def _list_out(search: Search) -> None:
    run, visits, kept = search.run, search.fleet.visits, 0
    for position in range(run.out):
        customer = search.out[position]
        search.orders[customer].is_out = visits[customer].route == NOBODY
        if visits[customer].route == NOBODY:
            search.out[kept] = customer
            kept += 1
    for position in range(search.move.pending):
        customer = search.pending[position]
        is_missed = visits[customer].route == NOBODY and not search.problem.sites[customer].is_optional
        if is_missed and not search.orders[customer].is_out:
            search.orders[customer].is_out, search.out[kept] = True, customer
            kept += 1
    run.out = kept


@compiled
def _skipped_cost(search: Search) -> float:
    fleet, facts, saved = search.fleet, search.problem.facts, 0.0
    for position in range(fleet.tally.routes if facts.has_optional else 0):
        saved += fleet.routes[fleet.slots[position]].skip_cost
    return facts.skip_cost - saved


@compiled
def keep_move(search: Search) -> None:
    fleet, best = search.fleet, search.best.contents
    for number in range(search.move.touched):
        fleet.routes[search.touched[number]].touched = False
    _list_out(search)
    cost, served, required = 0.0, 0, 0
    for position in range(fleet.tally.routes):
        route = fleet.routes[fleet.slots[position]]
        cost, served = cost + route.cost, served + route.length - route.reloads
        required += required_on(route)
    note_peaks(search.problem, search.calendar.grid)
    cost += _skipped_cost(search) + cap_at_peaks(search.problem, search.calendar.grid)
    search.run.cost, search.run.served = cost, served
    is_best = required > best.required or (required == best.required and cost < best.cost - NOTICEABLE)
    if is_best and not search.run.is_unbooked:
        save_as_best(search)


@compiled
def save_as_best(search: Search) -> None:
    clear_snapshot(search.best)
    for position in range(search.fleet.tally.routes):
        save_route(search.best, search.fleet, search.fleet.slots[position])
    search.best.contents.cost += _skipped_cost(search) + peaks_cost(search.problem, search.calendar.grid)


# Pricing, with every plug free.


@compiled
def _key(search: Search, slot: int, kind: int, previous: int, extra: int) -> np.uint64:
    fleet, key, following = search.fleet, link_key(NOBODY, NOBODY), NOBODY
    if is_rich(search.problem):  # the route may have new calls since it was refreshed
        key, node = np.uint64(0), fleet.routes[slot].first
        while node != NOBODY:
            key, node = sequence_key(key, fleet.calls[node].call), fleet.visits[node].next
    elif slot != NOBODY:
        key, following = fleet.routes[slot].key, node_after(fleet, slot, previous)
    if extra != NOBODY:
        key += link_key(previous, extra) + link_key(extra, following) - link_key(previous, following)
    return key + np.uint64(kind)


@compiled
def set_sequence(search: Search, slot: int, kind: int, previous: int, extra: int) -> None:
    """Hand the pricer a route (or NOBODY), with the customer `extra` (or NOBODY) after `previous`.

    On a rich day there is no `extra`: new calls are linked into the route for as long as it is priced.
    """
    sequence, size = search.pricer.sequence, 0
    last, customer = NOBODY, NOBODY if slot == NOBODY else search.fleet.routes[slot].first
    while True:
        if last == previous and extra != NOBODY:
            size += 1
            sequence[size].site = extra
        if customer == NOBODY:
            break
        size += 1
        call = search.fleet.calls[customer]
        sequence[size].site, sequence[size].choice = call.site, call.call
        last, customer = customer, search.fleet.visits[customer].next
    search.pricer.job.kind, search.pricer.job.customers = kind, size
    if search.run.adapts:
        cut = cut_for(search.cuts, _key(search, slot, kind, previous, extra))
        search.pricer.robust.has_hindsight = not cut.fails
        search.pricer.job.least_cost = -inf if cut.fails else cut.least_cost


@compiled
def free_price(search: Search, slot: int, kind: int, previous: int, extra: int, cutoff: float) -> float:
    """The cost with every plug free, or infinity unless it is under `cutoff`."""
    key = mix_bits(_key(search, slot, kind, previous, extra))
    cost = cached_price(search.price_cache, key, cutoff)
    if isnan(cost):
        set_sequence(search, slot, kind, previous, extra)
        search.pricer.job.is_draft = True
        cost = price(search.pricer, -inf, cutoff, False)
        search.pricer.job.is_draft = False
        cache_price(search.price_cache, key, cutoff, cost)
    return cost


@compiled
def reprice(search: Search, slot: int, fidelity: int, cutoff: float) -> bool:
    """Bring the cost of a refreshed route up to date. False, and no change, unless it is under `cutoff`."""
    route = search.fleet.routes[slot]
    cost = route.floor_cost
    if cost < cutoff and fidelity != ROUGH and not route.floor_is_price:
        cost = free_price(search, slot, route.kind, NOBODY, NOBODY, cutoff)
    if cost == inf or cost >= cutoff:
        return False
    route.free_cost = cost
    set_cost(search, slot, cost)
    return True


# Booking, around the other routes.


@compiled
def booked_price(
    search: Search, slot: int, kind: int, previous: int, extra: int, free_cost: float, cutoff: float
) -> float:
    """The cost around the other routes' bookings, or infinity unless it is under `cutoff`."""
    problem, was_booked = search.problem, slot != NOBODY and search.fleet.routes[slot].booked
    if was_booked:
        set_booked(problem, search.fleet, search.calendar, slot, False)
    set_sequence(search, slot, kind, previous, extra)
    work_before = search.pricer.job.work
    if problem.facts.has_peak_prices:
        cost = price_with_peak(search.pricer, free_cost, cutoff, False)
    else:
        cost = price(search.pricer, free_cost, cutoff, problem.facts.plugs_are_limited)
    search.run.booking_work += search.pricer.job.work - work_before
    if was_booked:
        set_booked(problem, search.fleet, search.calendar, slot, True)
    return cost


@compiled
def book_as(search: Search, slot: int, cutoff: float, leaves_late: bool, charges_late: bool) -> bool:
    """Book a touched route, if that can be done for less than `cutoff`."""
    route, pricer, job = search.fleet.routes[slot], search.pricer, search.pricer.job
    pricer.scheduler.style.charges_late = charges_late
    cost = booked_price(search, slot, route.kind, NOBODY, NOBODY, route.free_cost, cutoff)
    if cost == inf:
        return False
    write_schedule(pricer, leaves_late, charges_late)
    route.leave_min, route.sessions, route.breaks = job.leave_min, job.sessions, job.breaks
    for session in range(route.sessions):
        search.fleet.sessions[slot, session] = pricer.sessions[session]
    set_booked(search.problem, search.fleet, search.calendar, slot, True)
    set_cost(search, slot, cost - job.peak_surcharge)
    if job.peak_surcharge > 0:
        lift_caps_to_draw(search.problem, search.calendar.grid)
    return True


@compiled
def book(search: Search, slot: int, cutoff: float) -> bool:
    problem, style, rng = search.problem, search.pricer.scheduler.style, search.rng
    if (
        search.move.tried > 0
        and problem.yards[problem.kinds[search.fleet.routes[slot].kind].depot].shares_grid
    ):
        style.is_gentle, style.follows_taper = uniform(rng) < MAKES_ROOM, uniform(rng) < MAKES_ROOM
    is_booked = book_as(search, slot, cutoff, uniform(rng) < LEAVES_LATE, uniform(rng) < CHARGES_LATE)
    style.is_gentle = style.follows_taper = False
    return is_booked


@compiled
def _are_rivals(problem: Problem, one: ChargingSession, other: ChargingSession) -> bool:
    if one.station == other.station and max(one.held_from, other.held_from) < min(
        one.held_until, other.held_until
    ):
        return True
    shares_yard = problem.stations[one.station].depot == problem.stations[other.station].depot
    overlaps = one.start < other.end and other.start < one.end
    return shares_yard and overlaps and one.kw > 0 and has_grid_limit(problem, one.station)


@compiled
def _bump_one(search: Search, wanted: ChargingSession) -> None:
    fleet = search.fleet
    offset = randrange(search.rng, fleet.tally.routes)
    for position in range(fleet.tally.routes):
        slot = fleet.slots[(position + offset) % fleet.tally.routes]
        for number in range(fleet.routes[slot].sessions if fleet.routes[slot].booked else 0):
            if _are_rivals(search.problem, fleet.sessions[slot, number], wanted):
                touch(search, slot)
                return


@compiled
def _bump_rivals(search: Search, slot: int) -> None:
    """Unbook a route for each session that this one would like to have."""
    pricer = search.pricer
    set_sequence(search, slot, search.fleet.routes[slot].kind, NOBODY, NOBODY)
    if price(pricer, search.fleet.routes[slot].free_cost, inf, False) < inf:
        write_schedule(pricer, uniform(search.rng) < LEAVES_LATE, uniform(search.rng) < CHARGES_LATE)
        for session in range(pricer.job.sessions):
            station = pricer.sessions[session].station
            if search.problem.stations[station].plugs or has_grid_limit(search.problem, station):
                _bump_one(search, pricer.sessions[session])


@compiled
def _pick_unbooked(search: Search) -> int:
    touched, offset = search.move.touched, randrange(search.rng, search.move.touched)
    for number in range(touched):
        slot = search.touched[(number + offset) % touched]
        if search.fleet.routes[slot].length > 0 and not search.fleet.routes[slot].booked:
            return slot
    return NOBODY


@compiled
def book_touched(search: Search) -> bool:
    """Book all routes that lack bookings, in random order. False once the move costs too much."""
    bumps = MOST_BUMPS if search.problem.facts.plugs_are_limited else 0
    while True:
        slot = _pick_unbooked(search)
        if slot == NOBODY:
            return settle_peaks(search) <= NOTICEABLE or allowance(search) > 0
        cost = search.fleet.routes[slot].cost
        if bumps > 0 and uniform(search.rng) < BUMPS:
            if book(search, slot, cost + NOTICEABLE):
                continue
            _bump_rivals(search, slot)
            bumps -= 1
        if not book(search, slot, cost + allowance(search) + NOTICEABLE):
            return False
