"""The screen of a rich day: every way to put a consignment on a route, in each of its members' windows.

The members keep their sequence, and are interleaved with the stops of one trip by a depth-first search. For a
pair that tries all positions, and for a single order it is one step. A branch ends as soon as it is too late,
too full or too dear. A new reload may come just before the first member, just after the last, or both, which
adds a trip or cuts one in two.
"""

from planner.search.core.compiling import compiled, inlined
from planner.search.core.floors import floor_cost, floor_is_price, road_surcharge
from planner.search.core.operator_selection import ROUGH
from planner.search.core.problem import NO_ROAD, NOBODY, VehicleKind, minutes_to
from planner.search.core.rng import uniform
from planner.search.core.route_sums import refresh
from planner.search.core.routes import LinkedRoute, empty_slot, is_order, link_call, unlink
from planner.search.core.segments import SLOP
from planner.search.core.shortlist import BLINKS, OPTIMISM, enter, is_sure
from planner.search.core.state import Insertion, Search
from planner.search.core.trips import (
    FIRST_STEP,
    OPENED,
    TRIED,
    Head,
    RouteTotals,
    Tail,
    call_at,
    can_join,
    earliest_min,
    must_fetch,
    reload_at,
    set_ends,
    totals_of,
)

MOST_STEPS = 1000  # from one position of the first member, which only a large consignment can reach


@inlined
def _surcharge(kind: VehicleKind, kwh: float, reloads: int) -> float:
    """A truck that reloads may well buy all its energy in yards."""
    return road_surcharge(kind, kwh) if reloads == 0 else 0.0


@inlined
def _is_promising(search: Search, route: LinkedRoute, head: Head, site: int, tail: Tail) -> bool:
    """Whether a call between the two may be cheap enough and in time, whatever else is added."""
    problem, kind = search.problem, search.problem.kinds[route.kind]
    inward, outward = problem.legs[head.site, site], problem.legs[site, tail.site]
    if max(inward.km, outward.km) >= NO_ROAD:  # what is added may be the way round
        return True
    extra_km = head.km + inward.km + outward.km + tail.km - route.km
    extra_min = head.driving_min + inward.minutes + outward.minutes + tail.driving_min - route.driving_min
    paid_min = extra_min + search.screen.calls_min - route.idle_min
    paid_min = max(paid_min, min(0.0, search.screen.calls_min))
    if (
        extra_km * kind.cost_per_km + paid_min * kind.cost_per_min - search.screen.rebate
        >= search.shortlist.limit
    ):
        return False
    call, arrives = problem.sites[site].call, earliest_min(head) + minutes_to(problem, head.site, site)
    onward = max(arrives + call.span, call.ready) + minutes_to(problem, site, tail.site)
    return (arrives <= call.due + SLOP) & (onward <= tail.way.due + SLOP)


@inlined
def _trip_has_room(search: Search, truck: int, previous: int, root: int, following: int) -> bool:
    """As it leaves its depot. On a day of full trips, this rules out most positions."""
    problem, sums = search.problem, search.fleet.trips
    kg = (
        sums.heads[previous].delivered_kg + problem.sites[root].demand_kg + sums.tails[following].delivered_kg
    )
    fits = kg <= problem.kinds[truck].capacity_kg + SLOP
    for unit in range(problem.capacities.shape[1]):
        others = sums.head_loads[previous, unit].delivered + sums.tail_loads[following, unit].delivered
        fits &= others + problem.loads[root, unit].delivered <= problem.capacities[truck, unit] + SLOP
    return fits


@compiled
def _write_placements(search: Search, row: int, members: int, closes_at: int) -> None:
    placements, steps, count = search.placements, search.steps, 0
    if search.screen.opens_at != NOBODY:
        placements[row, 0].call, placements[row, 0].previous = search.screen.opens_at, steps[0].previous
        count = 1
    for member in range(members):
        placement = placements[row, count + member]
        placement.call, placement.previous = steps[member].call, steps[member].previous
    last = placements[row, count + members]
    last.call, last.previous = closes_at, steps[members - 1].previous
    placements[row, count + members + 1].call = NOBODY


@compiled
def _offer(search: Search, slot: int, row: int, members: int, closes_at: int) -> None:
    """Enter the route that is this head and the rest, if it holds and is among the cheapest."""
    problem, sums, route = search.problem, search.fleet.trips, search.fleet.routes[slot]
    kind, following = problem.kinds[route.kind], search.steps[members - 1].following
    if not can_join(problem, sums, route.kind, row, following):
        return
    way, km, driving_min, kwh, staffed_min = totals_of(problem, sums, route.kind, row, following)
    totals = RouteTotals(way, km, driving_min, kwh + route.margin_kwh, staffed_min)
    cost = floor_cost(problem, kind, totals, max(0.0, route.delay_min - search.screen.saved_delay_min))
    reloads = sums.heads[row].trips - 1 + sums.tails[following].reloads
    bound = cost + _surcharge(kind, totals.kwh, reloads) - search.screen.guess - search.screen.rebate
    is_new = route.length == 0
    if bound < search.shortlist.limit and km < NO_ROAD and (is_new or uniform(search.rng) >= BLINKS):
        is_price, spare_row = floor_is_price(kind, totals), search.candidates[search.shortlist.length].row
        candidate = enter(search, bound, is_sure(search, is_price))
        candidate.floor_cost, candidate.floor_is_price, candidate.row = cost, is_price, spare_row
        candidate.slot, candidate.kind = NOBODY if is_new else slot, route.kind
        candidate.previous = search.steps[0].previous
        _write_placements(search, spare_row, members, closes_at)


@inlined
def _offer_endings(search: Search, slot: int, row: int, members: int) -> None:
    """After the last member the trip goes on, or a new one takes its remaining stops."""
    problem, sums, truck = search.problem, search.fleet.trips, search.fleet.routes[slot].kind
    following = search.steps[members - 1].following
    tail = sums.tails[following]
    _offer(search, slot, row, members, NOBODY)
    may_reload = sums.heads[row].trips + tail.reloads < problem.kinds[truck].max_trips
    if may_reload and is_order(problem, following) and not tail.is_tied:
        for depot in range(problem.facts.first_customer):
            if tail.goods_at in (NOBODY, depot) and reload_at(problem, sums, truck, row, depot, TRIED):
                _offer(search, slot, TRIED, members, depot)


@compiled
def _interleave(search: Search, slot: int, root: int, row: int, previous: int, following: int) -> None:
    """The first member comes straight after the head in this row."""
    problem, fleet, sums, route = search.problem, search.fleet, search.fleet.trips, search.fleet.routes[slot]
    consignment, members, steps = search.consignments.of[root], search.consignments.members, search.steps
    step, depth = steps[0], 0
    step.row, step.previous, step.following, step.next_call = row, previous, following, root
    for _ in range(MOST_STEPS):
        step, member = steps[depth], members[consignment.first + depth]
        placed, passed = FIRST_STEP - 2 * depth, FIRST_STEP - 2 * depth - 1
        if step.next_call == NOBODY:  # the member moves on past a stop, or else the one before it does
            if depth == 0:
                return
            stop = step.following
            if not (
                is_order(problem, stop)
                and call_at(problem, sums, route.kind, step.row, fleet.calls[stop].call, passed)
                and earliest_min(sums.heads[passed]) <= _last_start_min(search, member)
            ):
                depth -= 1
                continue
            step.row, step.previous, step.following = passed, stop, fleet.visits[stop].next
            step.next_call = member
        step.call, step.next_call = step.next_call, problem.calls[step.next_call].next
        if not _is_promising(search, route, sums.heads[step.row], member, sums.tails[step.following]):
            step.next_call = NOBODY
        elif call_at(problem, sums, route.kind, step.row, step.call, placed):
            if depth + 1 == consignment.orders:
                _offer_endings(search, slot, placed, consignment.orders)
                continue
            depth += 1
            later = steps[depth]
            later.row, later.previous, later.following = placed, step.previous, step.following
            later.next_call = members[consignment.first + depth]


@inlined
def _last_start_min(search: Search, order: int) -> float:
    site = search.problem.sites[order]
    return site.call.due + site.wait_min + SLOP


@compiled
def _open_trips(search: Search, slot: int, root: int, previous: int, following: int) -> None:
    """With a reload before the first member."""
    problem, sums, truck = search.problem, search.fleet.trips, search.fleet.routes[slot].kind
    goods_at, release = problem.sites[root].goods_at, search.consignments.of[root].release
    fetches = previous == NOBODY and must_fetch(problem.kinds[truck], goods_at, release)
    if sums.tails[following].is_tied or not (fetches or is_order(problem, previous)):
        return
    for depot in range(problem.facts.first_customer):
        if goods_at in (NOBODY, depot) and reload_at(problem, sums, truck, previous, depot, OPENED):
            search.screen.opens_at = depot
            _interleave(search, slot, root, OPENED, previous, following)
    search.screen.opens_at = NOBODY


@compiled
def screen_trips(search: Search, slot: int, root: int) -> bool:
    """False if the truck lacks what a member needs."""
    problem, fleet, sums, route = search.problem, search.fleet, search.fleet.trips, search.fleet.routes[slot]
    kind, consignment, screen = problem.kinds[route.kind], search.consignments.of[root], search.screen
    screen.opens_at, screen.calls_min, screen.saved_delay_min = NOBODY, consignment.calls_min, 0.0
    for number in range(consignment.first, consignment.first + consignment.orders):
        member = search.consignments.members[number]
        if not problem.may_serve[member, route.kind]:
            return False
        if problem.sites[member].shares_address:
            screen.saved_delay_min = route.delay_min
    screen.guess = screen.rebate = 0.0
    if route.length > 0:
        screen.guess = route.floor_cost + _surcharge(kind, route.kwh, route.reloads)
        if search.move.fidelity != ROUGH:
            screen.rebate = OPTIMISM * max(0.0, route.cost - screen.guess)
    set_ends(problem, sums, route.kind)
    previous, following, last_start_min = NOBODY, route.first, _last_start_min(search, root)
    may_reload = route.reloads + 1 < kind.max_trips
    while earliest_min(sums.heads[previous]) <= last_start_min:
        may_fit = may_reload or _trip_has_room(search, route.kind, previous, root, following)
        if may_fit and _is_promising(search, route, sums.heads[previous], root, sums.tails[following]):
            _interleave(search, slot, root, previous, previous, following)
            if may_reload:
                _open_trips(search, slot, root, previous, following)
        if following == NOBODY:
            break
        previous, following = following, fleet.visits[following].next
    return True


@compiled
def screen_new_trip(search: Search, kind: int, root: int) -> None:
    """On a truck of this kind that has no route yet."""
    slot = empty_slot(search.fleet, kind)
    if search.problem.kinds[kind].cost_fixed < search.shortlist.limit:
        refresh(search.problem, search.fleet, slot)
        route = search.fleet.routes[slot]
        route.margin_kwh = route.delay_min = 0.0  # of a leg that will not be driven
        screen_trips(search, slot, root)


@compiled
def link_candidate(search: Search, candidate: Insertion, slot: int) -> None:
    placements, number = search.placements, 0
    while placements[candidate.row, number].call != NOBODY:
        placement = placements[candidate.row, number]
        previous = placement.previous
        if number > 0 and placements[candidate.row, number - 1].previous == previous:
            previous = placements[candidate.row, number - 1].node
        placement.node = link_call(search.problem, search.fleet, slot, previous, placement.call)
        number += 1


@compiled
def unlink_candidate(search: Search, candidate: Insertion) -> None:
    number = 0
    while search.placements[candidate.row, number].call != NOBODY:
        unlink(search.fleet, search.placements[candidate.row, number].node)
        number += 1
