"""What insertions cannot do on a rich day: mend the trips that a removal has cut up, and move whole ones.

All is judged by floor costs. The move that it is part of prices the result, and may undo it.
"""

from math import inf

from planner.search.core.compiling import compiled
from planner.search.core.floors import floor_cost
from planner.search.core.moves import NOTICEABLE, touch
from planner.search.core.problem import NOBODY, Problem
from planner.search.core.rng import randrange, uniform
from planner.search.core.route_sums import refresh
from planner.search.core.routes import (
    FleetState,
    empty_slot,
    has_spare_truck,
    is_order,
    link,
    link_call,
    node_after,
    unlink,
    unlink_route,
)
from planner.search.core.state import Search
from planner.search.core.trips import TRIED, can_join, extend, is_reload, must_fetch, set_ends, totals_of

MERGES = 0.5  # how often a reload goes that the lighter trips can do without
EXCHANGES, SHIFTS = 0.2, 0.2  # how often a move begins with either, where it can
EXCHANGE_TRIES = 12
ON_NEW_TRUCK = 0.1


@compiled
def trip_of(problem: Problem, fleet: FleetState, order: int) -> tuple[int, int]:
    """Its first order, and how many it has."""
    while is_order(problem, fleet.visits[order].previous):
        order = fleet.visits[order].previous
    length, other = 0, order
    while is_order(problem, other):
        length, other = length + 1, fleet.visits[other].next
    return order, length


@compiled
def _joined_floor(problem: Problem, fleet: FleetState, truck: int, head: int, tail: int) -> float:
    """Without what sets add."""
    if not can_join(problem, fleet.trips, truck, head, tail):
        return inf
    return floor_cost(problem, problem.kinds[truck], totals_of(problem, fleet.trips, truck, head, tail), 0.0)


# Mending.


@compiled
def _drop_empty_trips(problem: Problem, fleet: FleetState, slot: int) -> None:
    """The first is empty if, and only if, the truck `must_fetch` the goods of the next."""
    route, node = fleet.routes[slot], fleet.routes[slot].first
    while node != NOBODY:
        current, node = node, fleet.visits[node].next
        if not is_order(problem, current) and not (is_order(problem, node) and current != route.first):
            unlink(fleet, current)
    kind, node, goods_at, release = problem.kinds[route.kind], route.first, NOBODY, -inf
    while is_order(problem, node):
        site, node = problem.sites[node], fleet.visits[node].next
        goods_at, release = max(goods_at, site.goods_at), max(release, site.release)
    if route.length > 0 and must_fetch(kind, goods_at, release):
        link_call(problem, fleet, slot, NOBODY, kind.depot if goods_at == NOBODY else goods_at)


@compiled
def _choose_again(search: Search, slot: int, node: int) -> bool:
    """Take another window or another depot, or do without a reload, if that is cheaper. True if it did."""
    problem, fleet, truck = search.problem, search.fleet, search.fleet.routes[slot].kind
    visit, own = fleet.visits[node], fleet.calls[node]
    reloads = is_reload(problem, own.call)
    if not reloads and problem.calls[own.site].next == NOBODY:  # it has one window
        return False
    least, chosen = _joined_floor(problem, fleet, truck, node, visit.next) - NOTICEABLE, own.call
    if (
        reloads
        and uniform(search.rng) < MERGES
        and _joined_floor(problem, fleet, truck, visit.previous, visit.next) < least + 2 * NOTICEABLE
    ):
        unlink(fleet, node)
        return True
    call = 0 if reloads else own.site
    while call != NOBODY and is_reload(problem, call) == reloads:
        if call != own.call and extend(problem, fleet.trips, truck, visit.previous, call, TRIED):
            cost = _joined_floor(problem, fleet, truck, TRIED, visit.next)
            if cost < least:
                least, chosen = cost, call
        call = call + 1 if reloads else problem.calls[call].next
    is_changed, own.call, own.site = chosen != own.call, chosen, problem.calls[chosen].site
    return is_changed


@compiled
def mend_trips(search: Search, slot: int) -> None:
    """For a touched route. It is left refreshed, or empty."""
    problem, fleet, route = search.problem, search.fleet, search.fleet.routes[slot]
    if problem.facts.has_trips:
        _drop_empty_trips(problem, fleet, slot)
    if route.length == 0:
        return
    refresh(problem, fleet, slot)
    node = route.first if route.reloads > 0 or problem.facts.has_windows else NOBODY
    while node != NOBODY and route.floor_cost < inf:
        current, node = node, fleet.visits[node].next
        if _choose_again(search, slot, current):
            refresh(problem, fleet, slot)


# Exchanging trips.


@compiled
def _list_trips(search: Search, slot: int, start: int) -> int:
    """Write a route's calls to `Search.ranked`, with a depot before each trip. Returns where they end."""
    problem, fleet, node = search.problem, search.fleet, search.fleet.routes[slot].first
    if is_order(problem, node):
        search.ranked[start], start = problem.kinds[fleet.routes[slot].kind].depot, start + 1
    while node != NOBODY:
        search.ranked[start], start, node = fleet.calls[node].call, start + 1, fleet.visits[node].next
    return start


@compiled
def _any_cut(search: Search, start: int, end: int) -> int:
    """In that list: where a trip starts, or the end."""
    cut, cuts = end, 1
    for position in range(start, end):
        cuts += is_reload(search.problem, search.ranked[position])
    chosen = randrange(search.rng, cuts)
    for position in range(start, end):
        if is_reload(search.problem, search.ranked[position]):
            cut, chosen = position if chosen == 0 else cut, chosen - 1
    return cut


@compiled
def _some_trips(search: Search, start: int, end: int) -> tuple[int, int]:
    one, other = _any_cut(search, start, end), _any_cut(search, start, end)
    return min(one, other), max(one, other)


Pieces = tuple[int, int, int, int, int, int, int, int]  # where each of four starts and ends in that list


@compiled
def _holds(search: Search, truck: int, pieces: Pieces) -> bool:
    """As a route, by its floor. The truck's own depot takes the place of the first, where the goods allow."""
    problem, sums, calls, row = search.problem, search.fleet.trips, search.ranked, NOBODY
    set_ends(problem, sums, truck)
    for piece in range(0, len(pieces), 2):
        for position in range(pieces[piece], pieces[piece + 1]):
            call = calls[position]
            if (
                row == NOBODY
                and is_reload(problem, call)
                and not _must_fetch(search, truck, position, pieces[piece + 1])
            ):
                continue
            if not extend(problem, sums, truck, row, call, TRIED):
                return False
            row = TRIED
    return row == NOBODY or _joined_floor(problem, search.fleet, truck, row, NOBODY) < inf


@compiled
def _must_fetch(search: Search, truck: int, start: int, end: int) -> bool:
    """For the listed trip that starts here."""
    problem = search.problem
    for position in range(start + 1, end):
        call = search.ranked[position]
        if is_reload(problem, call):
            break
        site = problem.sites[problem.calls[call].site]
        if must_fetch(problem.kinds[truck], site.goods_at, site.release):
            return True
    return False


@compiled
def _clear(search: Search, slot: int) -> None:
    touch(search, slot)
    unlink_route(search.fleet, slot)


@compiled
def _fill(search: Search, slot: int, pieces: Pieces) -> None:
    previous = NOBODY
    for piece in range(0, len(pieces), 2):
        for position in range(pieces[piece], pieces[piece + 1]):
            previous = link_call(search.problem, search.fleet, slot, previous, search.ranked[position])


@compiled
def _reorder_trips(search: Search, slot: int) -> bool:
    """Let some trips of a truck change places with those that follow them."""
    end = _list_trips(search, slot, 0)
    first, last = _some_trips(search, 0, end)
    middle = _any_cut(search, first, last)
    pieces = (0, first, middle, last, first, middle, last, end)
    if not first < middle < last or not _holds(search, search.fleet.routes[slot].kind, pieces):
        return False
    _clear(search, slot)
    _fill(search, slot, pieces)
    return True


@compiled
def _exchange_trips(search: Search, slot: int, other: int) -> bool:
    """Let two trucks trade some trips that follow each other. One may give none, or have no route yet."""
    routes, middle = search.fleet.routes, _list_trips(search, slot, 0)
    end = _list_trips(search, other, middle)
    (first, last), (their_first, their_last) = (
        _some_trips(search, 0, middle),
        _some_trips(search, middle, end),
    )
    ours = (0, first, their_first, their_last, last, middle, 0, 0)
    theirs = (middle, their_first, first, last, their_last, end, 0, 0)
    swaps_all = last - first + their_last - their_first == end
    if first == last or (swaps_all and routes[slot].kind == routes[other].kind):
        return False
    if not (_holds(search, routes[other].kind, theirs) and _holds(search, routes[slot].kind, ours)):
        return False
    _clear(search, slot)
    _clear(search, other)
    _fill(search, slot, ours)
    _fill(search, other, theirs)
    return True


@compiled
def _move_trips(search: Search) -> bool:
    problem, fleet, rng = search.problem, search.fleet, search.rng
    slot, other = (
        fleet.slots[randrange(rng, fleet.tally.routes)],
        fleet.slots[randrange(rng, fleet.tally.routes)],
    )
    if slot == other:
        return _reorder_trips(search, slot)
    if uniform(rng) < ON_NEW_TRUCK and fleet.tally.routes < fleet.tally.most_routes:
        kind = randrange(rng, len(problem.kinds))
        if has_spare_truck(problem, fleet, kind):
            other = empty_slot(fleet, kind)
    return _exchange_trips(search, slot, other)


# Within a large consignment.


@compiled
def _shift_member(search: Search, member: int) -> None:
    """To the cheapest other place on its trip, if there is one that holds."""
    problem, fleet = search.problem, search.fleet
    slot, home = fleet.visits[member].route, fleet.visits[member].previous
    touch(search, slot)
    previous, chosen, least = fleet.visits[trip_of(problem, fleet, member)[0]].previous, home, inf
    unlink(fleet, member)
    while True:
        link(fleet, slot, previous, member)
        refresh(problem, fleet, slot)
        if previous != home and fleet.routes[slot].floor_cost < least:
            chosen, least = previous, fleet.routes[slot].floor_cost
        unlink(fleet, member)
        previous = node_after(fleet, slot, previous)
        if not is_order(problem, previous):
            break
    link(fleet, slot, chosen, member)


@compiled
def rearrange(search: Search) -> bool:
    """Now and then, move whole trips or one member of a large consignment. True if routes were touched."""
    problem, fleet, rng = search.problem, search.fleet, search.rng
    if fleet.tally.routes == 0:
        return False
    if len(search.steps) > 2 and uniform(rng) < SHIFTS:
        first = problem.facts.first_customer
        member = first + randrange(rng, len(problem.sites) - first)
        is_large = search.consignments.of[search.consignments.of[member].root].orders > 2
        if is_large and fleet.visits[member].route != NOBODY:
            _shift_member(search, member)
            return True
    if problem.facts.has_trips and uniform(rng) < EXCHANGES:
        for _ in range(EXCHANGE_TRIES):
            if _move_trips(search):
                return True
    return False
