"""What Python asks of compiled code. One entry point, because each would be compiled with all its callees."""

from math import inf

from planner.search.core.annealing import iterate
from planner.search.core.compiling import compiled, entry_point
from planner.search.core.deferred_booking import book_whole_plan, defer_booking, is_due_for_booking
from planner.search.core.insertion import SORTED, place, recreate
from planner.search.core.moves import (
    NOTICEABLE,
    add_pending,
    allowance,
    begin_move,
    book_touched,
    dissolve,
    free_price,
    keep_move,
    reprice,
    save_as_best,
    set_sequence,
    take_unserved_along,
    touch,
    undo_move,
)
from planner.search.core.operator_selection import BOOKED, PRICED
from planner.search.core.optional_orders import remove_optional
from planner.search.core.peaks import cap_at_peaks, note_peaks
from planner.search.core.pricing.peak_rises import price_with_peak
from planner.search.core.pricing.price import price, write_schedule
from planner.search.core.problem import NOBODY, prices_slowly
from planner.search.core.rebooking import leave_early, merge_split_session, reprice_next, reschedule_yard
from planner.search.core.route_sums import refresh, restore_routes
from planner.search.core.routes import (
    empty_slot,
    first_order,
    has_spare_truck,
    is_order,
    link_route,
    remove_route,
)
from planner.search.core.shortlist import slot_for, start_shortlist
from planner.search.core.sorting import AS_BEFORE, DUE_FIRST, sort_members
from planner.search.core.state import LONG_LIST, Search
from planner.search.core.trip_screening import link_candidate, screen_new_trip, unlink_candidate
from planner.search.core.trips import is_rich

BUILD, SERVE_ALL, DROP_TRUCKS, ANNEAL, RESUME_BEST = range(5)
MERGE_SESSIONS, RESCHEDULE_YARD, LEAVE_EARLY, PRICE_SEQUENCE, REPRICE, REPLACE_ROUTES = range(5, 11)
DEFER_BOOKING, END_DEFERRAL = range(11, 13)
MOST_SEQUENCES = 30  # of a consignment's members, that are tried before it is taken to fail alone
SETTLING = 30  # iterations for each optional order of a dropped truck, in which it may find a new place


@compiled
def _displace_optional(search: Search, customer: int) -> None:
    """Serve a required order that is out, if it fits once some route has given up its optional ones."""
    fleet = search.fleet
    # Undoing a move can change a route's slot, so routes are found by their first customers.
    for first in range(search.problem.facts.first_customer, len(search.problem.sites)):
        slot = fleet.visits[first].route
        if (
            slot == NOBODY
            or first_order(search.problem, fleet, slot) != first
            or fleet.routes[slot].optional == 0
        ):
            continue
        begin_move(search, BOOKED, -inf)
        take_unserved_along(search, customer)
        remove_optional(search, slot)
        if recreate(search, SORTED) and book_touched(search):
            keep_move(search)
            return
        undo_move(search)


@compiled
def _price_alone(search: Search, customer: int, slot: int, kind: int, extra: int) -> None:
    """Note it for the customer if this route holds."""
    order = search.orders[customer]
    if free_price(search, slot, kind, NOBODY, extra, inf) < inf:
        order.fails_alone = order.strands_alone = False
        if search.problem.facts.by_threshold:
            set_sequence(search, slot, kind, NOBODY, extra)
            order.strands_alone = price(search.pricer, -inf, inf, False) == inf


@compiled
def _try_kinds_alone(search: Search, root: int) -> None:
    order = search.orders[root]
    for kind in range(len(search.problem.kinds)):
        if not order.strands_alone or search.problem.kinds[kind].count == 0:
            continue
        if not is_rich(search.problem):
            _price_alone(search, root, NOBODY, kind, root)
            continue
        start_shortlist(search, LONG_LIST, inf)
        screen_new_trip(search, kind, root)
        for number in range(search.shortlist.length):
            candidate = search.candidates[number]
            if order.strands_alone:
                slot = slot_for(search.fleet, candidate)
                link_candidate(search, candidate, slot)
                _price_alone(search, root, slot, kind, NOBODY)
                unlink_candidate(search, candidate)


@compiled
def _try_alone(search: Search, root: int) -> None:
    """Find out whether a consignment holds on a route of its own, and a sequence in which it does."""
    order, consignment = search.orders[root], search.consignments.of[root]
    order.fails_alone = order.strands_alone = True
    for tries in range(MOST_SEQUENCES if consignment.orders > 2 else 1):
        if order.strands_alone:
            rule = DUE_FIRST if tries == 0 else AS_BEFORE if tries == 1 else 1.0
            sort_members(search, root, rule)
            _try_kinds_alone(search, root)
    for number in range(consignment.first, consignment.first + consignment.orders):
        member = search.orders[search.consignments.members[number]]
        member.fails_alone, member.strands_alone = order.fails_alone, order.strands_alone


@compiled
def _add_to_plan(search: Search, root: int) -> None:
    order, best = search.orders[root], search.best.contents
    begin_move(search, BOOKED, inf)
    _try_alone(search, root)
    search.move.work_before = search.pricer.job.work
    add_pending(search, root)
    if not order.fails_alone:
        place(search, root)
    if not book_touched(search):
        undo_move(search)
    keep_move(search)  # also after an undo, to list the customer as out
    if order.is_out and not order.fails_alone and best.customers > best.required:
        _displace_optional(search, root)


@compiled
def _build_one(search: Search) -> bool:
    """Add the next customer to the first plan, with its consignment. False when none is left."""
    root = search.consignments.of[search.build_order[search.run.built]].root
    if search.fleet.visits[root].route == NOBODY:
        _add_to_plan(search, root)
    search.run.built += 1
    return search.run.built < len(search.build_order)


@compiled
def _only_unservable_are_out(search: Search) -> bool:
    for position in range(search.run.out):  # noqa: SIM110 (Numba cannot compile `all` of a generator)
        if not search.orders[search.out[position]].fails_alone:
            return False
    return True


@compiled
def _drop_truck(search: Search) -> bool:
    """Give up the route whose customers have been easiest to place. False if none can be spared."""
    fleet = search.fleet
    if fleet.tally.routes <= search.run.fewest_routes:
        return False
    easiest, fewest_absences = NOBODY, inf
    for position in range(fleet.tally.routes):
        slot = fleet.slots[position]
        absences, customer = 0.0, fleet.routes[slot].first
        while customer != NOBODY:
            if is_order(search.problem, customer):
                absences += 1 + search.orders[search.consignments.of[customer].root].absences
            customer = fleet.visits[customer].next
        if absences < fewest_absences:
            easiest, fewest_absences = slot, absences
    search.run.next_drop = search.run.iterations + SETTLING * fleet.routes[easiest].optional
    begin_move(search, BOOKED, inf)
    touch(search, easiest)
    dissolve(search, easiest)
    keep_move(search)
    fleet.tally.most_routes = fleet.tally.routes
    return True


@compiled
def _resume_best(search: Search) -> None:
    fleet, search.run.is_unbooked = search.fleet, False
    while fleet.tally.routes > 0:
        remove_route(search.problem, fleet, search.calendar, fleet.slots[0])
    restore_routes(search.problem, fleet, search.calendar, search.best)
    fleet.tally.most_routes = len(fleet.routes)
    begin_move(search, BOOKED, inf)
    for customer in range(search.problem.facts.first_customer, len(search.problem.sites)):
        if search.consignments.of[customer].root == customer:
            add_pending(search, customer)
    keep_move(search)


@compiled
def _swap_in_offer(search: Search) -> bool:
    fleet, offer, taken = search.fleet, search.offer, 0
    for position in range(offer.contents.customers):
        slot = fleet.visits[search.problem.calls[offer.customers[position]].site].route
        if slot != NOBODY:
            search.move.extra_cost += fleet.routes[slot].skip_cost
            touch(search, slot)
            dissolve(search, slot)
    for number in range(offer.contents.routes):
        offered = offer.routes[number]
        if not has_spare_truck(search.problem, fleet, offered.kind):
            return False
        slot = empty_slot(fleet, offered.kind)
        touch(search, slot)
        link_route(search.problem, fleet, slot, offer.customers, taken, taken + offered.length)
        taken += offered.length
        refresh(search.problem, fleet, slot)
        search.move.extra_cost -= fleet.routes[slot].skip_cost
        if not reprice(search, slot, PRICED, inf):
            return False
    return allowance(search) > 0 and book_touched(search)


@compiled
def _replace_routes(search: Search) -> bool:
    """Put the offered routes in the place of those that have the offer's customers now.

    They must cover the required ones. Customers may follow the last route's, to name more routes that go.
    True if it paid, once booked around the other routes.
    """
    begin_move(search, PRICED, -2 * NOTICEABLE)
    if _swap_in_offer(search):
        keep_move(search)
        return True
    undo_move(search)
    return False


@compiled
def _price_sequence(search: Search) -> None:
    """The one that Python has put in the pricer. A higher peak is weighed, but is no part of its cost."""
    problem, pricer, job = search.problem, search.pricer, search.pricer.job
    if job.heeds_calendar and problem.facts.has_peak_prices:
        note_peaks(problem, search.calendar.grid)
        cap_at_peaks(problem, search.calendar.grid)
        cost = price_with_peak(pricer, -inf, inf, True)
        job.best_cost = cost - job.peak_surcharge
    else:
        job.best_cost = price(pricer, -inf, inf, job.heeds_calendar)
    if job.best_cost < inf:
        write_schedule(pricer, False, False)


@compiled
def _step(search: Search, task: int) -> bool:
    if task == BUILD:
        return _build_one(search)
    if task == MERGE_SESSIONS:
        return merge_split_session(search)
    if task == RESCHEDULE_YARD:
        reschedule_yard(search)
        search.run.iterations += 1
        return True
    if task == LEAVE_EARLY:
        return leave_early(search)
    if task == REPRICE:
        return reprice_next(search)
    if task == REPLACE_ROUTES:
        return not _replace_routes(search)
    if search.run.is_unbooked and task == END_DEFERRAL:
        book_whole_plan(search)
    if task == ANNEAL and is_due_for_booking(search) and not book_whole_plan(search):
        _resume_best(search)
    if task in (RESUME_BEST, END_DEFERRAL):
        _resume_best(search)
    elif task == DEFER_BOOKING:
        defer_booking(search)
    elif task == PRICE_SEQUENCE:
        _price_sequence(search)
    elif (
        task == ANNEAL
        or not _only_unservable_are_out(search)
        or (task == DROP_TRUCKS and search.run.iterations < search.run.next_drop)
    ):
        iterate(search)
        return True
    return task == DROP_TRUCKS and _drop_truck(search)


@entry_point
def perform(search: Search, task: int, steps: int) -> bool:
    """Take up to so many steps of a task. False once it is done."""
    search.run.by_absences = task in (SERVE_ALL, DROP_TRUCKS)
    search.pricer.job.is_frugal = task in (BUILD, SERVE_ALL, DROP_TRUCKS)  # orders come before bargains
    search.pricer.job.may_hurry = prices_slowly(search.problem) and task in (SERVE_ALL, DROP_TRUCKS, ANNEAL)
    if task != ANNEAL:
        search.run.premium = 0.0
    goes_on = True
    while goes_on and steps > 0:
        goes_on, steps = _step(search, task), steps - 1
    if task in (
        MERGE_SESSIONS,
        RESCHEDULE_YARD,
        LEAVE_EARLY,
        REPRICE,
    ):  # these change a plan without making it cheaper
        save_as_best(search)
    return goes_on
