"""What the search asks of the pricer, whatever the policy and the protection: a price, and its schedule."""

from math import inf

from planner.search.core.compiling import compiled
from planner.search.core.driver_hours import break_at
from planner.search.core.plug_calendar import MOST_SESSIONS, ChargingSession, find_openings
from planner.search.core.pricing.breaks import measure_workload
from planner.search.core.pricing.hurry import NEGLIGIBLE
from planner.search.core.pricing.labelling import label_sequence, unneeded_kwh
from planner.search.core.pricing.labels import (
    WORTHWHILE,
    curve_of,
    drive_off,
    measure_sequence,
    stay_for,
    way_home,
    winning_label,
    write_session,
)
from planner.search.core.pricing.outlook import list_docks
from planner.search.core.pricing.pricer import Pricer
from planner.search.core.pricing.robust import robust_price, write_bookings
from planner.search.core.pricing.rush import assume_no_jams, rush_price
from planner.search.core.pricing.threshold import expected_price
from planner.search.core.pricing.yard import ANY_PRICE, most_from_yard, schedule_yard
from planner.search.core.problem import (
    NOBODY,
    Problem,
    VehicleKind,
    Yard,
    least_yard_price,
    minutes_between,
    minutes_to,
    peak_kw,
)
from planner.search.core.segments import SLOP, advance, stored

OVERLAP_MIN = 1e-5  # with unstaffed hours; less is rounding

MOST_TRIES = 4
SPARE_KWH = 1e-3
MOST_WAITS, SPARE_MIN = 2, 1.0  # for the yard; a later departure may take a little more energy


# The schedule.


@compiled
def _choose_departure(pricer: Pricer, not_before: float) -> float:
    job = pricer.job
    label = pricer.labels[job.best_label]
    minutes, _ = stay_for(pricer, label, job.best_kwh)
    home = advance(drive_off(job.truck, label, minutes), stored(job.best_way))
    return min(home.latest - home.paid, max(home.earliest - home.paid, not_before))


@compiled
def _list_sessions(pricer: Pricer) -> int:
    """Returns how many are in the yard."""
    job = pricer.job
    label, target_kwh = pricer.labels[job.best_label], job.best_kwh
    job.sessions, in_yard = label.sessions, 0
    for number in range(job.sessions - 1, -1, -1):
        write_session(pricer, pricer.sessions[number], label, target_kwh)
        in_yard += label.in_yard
        label, target_kwh = pricer.labels[label.parent], label.parent_kwh
    return in_yard


@compiled
def _sure_loading_min(problem: Problem, kind: VehicleKind) -> float:
    """Between charging in the yard and leaving, on the worst day."""
    return (
        kind.loading_after_min + kind.loads_last * min(1.0, problem.protection.service) * kind.loading_dev_min
    )


@compiled
def _take_weakest_plug(pricer: Pricer, session: ChargingSession, charges_late: bool) -> None:
    """Move a truck's only yard session to the weakest plug that does the job, which frees the strong ones."""
    problem, job, openings = pricer.problem, pricer.job, pricer.calendar.openings
    kind = job.truck
    done_by = job.leave_min - _sure_loading_min(problem, kind)
    for index in range(problem.yards[kind.depot].first_station, session.station + 1):
        station = problem.stations[index]
        if station.price > problem.stations[session.station].price or not problem.may_charge[job.kind, index]:
            continue
        minutes = minutes_between(problem, curve_of(pricer, index), kind.start_kwh, session.target_kwh)
        first = max(kind.plug_from + station.wait_min, station.opens)
        last = min(done_by - minutes, station.closes)
        count = find_openings(pricer.calendar, index, station.plugs if job.heeds_calendar else 0)
        for number in range(count):
            opening = openings[count - 1 - number if charges_late else number]
            earliest, latest = max(first, opening.start), min(last, opening.end - minutes)
            if earliest <= latest + SLOP:
                session.station, session.start = index, max(earliest, latest) if charges_late else earliest
                session.end = session.start + minutes
                return


@compiled
def _follow_departure(pricer: Pricer, in_yard: int) -> None:
    """Move the sessions on the road to when the truck gets there."""
    problem, job = pricer.problem, pricer.job
    now, place, passed = job.leave_min, pricer.sequence[0].site, 0
    for number in range(in_yard, job.sessions):
        session = pricer.sessions[number]
        while passed < session.gap:
            passed += 1
            site = pricer.sequence[passed].site
            call, now = pricer.sequence[passed].call, now + break_at(job.breaks, passed)
            now, place = max(now + minutes_to(problem, place, site) + call.span, call.ready), site
        station, label = problem.stations[session.station], winning_label(pricer, number + 1)
        now -= label.docked_min
        now += label.hold_min - label.stay_min + (0.0 if label.only_rests else station.wait_min)
        delay = max(0.0, now + problem.legs[place, station.place].minutes - session.start)
        session.start, session.end = session.start + delay, session.end + delay
        now, place = session.end, station.place


@compiled
def _put_yard_sessions_first(pricer: Pricer, in_yard: int) -> None:
    """In the place of so many drafted ones."""
    job, sessions, count = pricer.job, pricer.sessions, pricer.scheduler.totals.sessions
    on_road = job.sessions - in_yard
    for step in range(on_road):
        number = on_road - 1 - step if count > in_yard else step
        sessions[count + number] = sessions[in_yard + number]
    for number in range(count):
        sessions[number] = pricer.scheduler.sessions[number]
    job.sessions = count + on_road


@compiled
def _hold_through_unstaffed_hours(problem: Problem, yard: Yard, session: ChargingSession) -> None:
    for number in range(yard.first_span, yard.end_span):
        span = problem.unstaffed[number]
        if span.start < session.end - OVERLAP_MIN and session.start < span.end - OVERLAP_MIN:
            session.held_from = min(session.held_from, span.start)
            session.held_until = max(session.held_until, span.end)


@compiled
def _set_plug_occupancy(pricer: Pricer) -> None:
    """What each session takes from the other trucks: a plug, and in a yard a share of the grid."""
    problem, sessions = pricer.problem, pricer.sessions
    for number in range(pricer.job.sessions):
        session, station = sessions[number], problem.stations[sessions[number].station]
        session.held_from = session.start
        session.held_until = session.start if session.only_rests else session.end
        if session.only_rests or station.depot == NOBODY or not problem.yards[station.depot].is_managed:
            continue
        if problem.yards[station.depot].shares_grid:  # others can have the power once it is charged
            session.end -= session.idle_min
        if session.kw == 0:
            session.kw = peak_kw(problem, problem.curves[pricer.job.kind, station.supply])
        _hold_through_unstaffed_hours(problem, problem.yards[station.depot], session)
        for earlier in range(number):  # one truck needs one plug
            if sessions[earlier].station == session.station and not sessions[earlier].only_rests:
                session.held_from = max(session.held_from, sessions[earlier].held_until)


@compiled
def _draft_schedule(pricer: Pricer, not_before: float) -> int:
    """With the first of the best departures from a time on, or else the last. Counts the yard's sessions."""
    facts = pricer.problem.facts
    if pricer.problem.protection.is_on or facts.by_threshold or facts.has_rush:
        return write_bookings(pricer, not_before)
    pricer.job.leave_min = _choose_departure(pricer, not_before)
    in_yard, pricer.job.unneeded_kwh = _list_sessions(pricer), unneeded_kwh(pricer)
    _follow_departure(pricer, in_yard)
    return in_yard


@compiled
def write_schedule(pricer: Pricer, leaves_late: bool, charges_late: bool) -> None:
    """Fill in `leave_min` and the sessions of the sequence last priced.

    The two flags pick among schedules of equal cost: the last or the first departure, and charging in
    the yard just before it or as soon as a plug is free.
    """
    problem, scheduler = pricer.problem, pricer.scheduler
    kind, not_before = pricer.job.truck, inf if leaves_late else -inf
    is_managed = problem.yards[kind.depot].is_managed
    if is_managed and scheduler.totals.sessions > 0:
        charged_at = scheduler.sessions[scheduler.totals.sessions - 1].end
        not_before = max(not_before, charged_at + _sure_loading_min(problem, kind))
    in_yard = _draft_schedule(pricer, not_before)
    if is_managed:
        _put_yard_sessions_first(pricer, in_yard)
    elif in_yard == 1:
        _take_weakest_plug(pricer, pricer.sessions[0], charges_late)
    _set_plug_occupancy(pricer)


# The price.


@compiled
def _note_yard_prices(pricer: Pricer) -> None:
    """The lowest of each station from the truck's arrival in the yard to this sequence's last departure."""
    problem, job, kind = pricer.problem, pricer.job, pricer.job.truck
    yard, leave_by = problem.yards[kind.depot], min(kind.leave_by, way_home(pricer, 0, kind.depot)[0].due)
    job.yard_price = inf
    for index in range(yard.first_station, yard.end_station):
        number, least = problem.stations[index].first_period, inf
        if not (problem.kinds[job.kind].buys_ahead or kind.has_outlook):  # the day's lowest is near enough
            pricer.yard_prices[index] = problem.stations[index].price
            continue
        while problem.periods[number].end <= kind.plug_from:
            number += 1
        while problem.periods[number].end < leave_by:
            number, least = number + 1, min(least, problem.periods[number].price)
        pricer.yard_prices[index] = min(least, problem.periods[number].price)
        job.yard_price = min(job.yard_price, pricer.yard_prices[index])


@compiled
def _assumed_bill(pricer: Pricer, in_yard: int) -> float:
    bill, kwh = 0.0, pricer.job.truck.start_kwh
    for number in range(in_yard):
        session = pricer.sessions[number]
        bill += (session.target_kwh - kwh) * pricer.yard_prices[session.station]
        kwh = session.target_kwh
    return bill


@compiled
def _labelled_price(pricer: Pricer, good_enough: float, cutoff: float) -> float:
    if pricer.problem.facts.has_rush:
        return rush_price(pricer, cutoff)
    if pricer.problem.protection.is_on:
        return robust_price(pricer, cutoff)
    return label_sequence(pricer, good_enough, cutoff)


@compiled
def _wait_for_yard(pricer: Pricer, target_kwh: float, spare_min: float) -> bool:
    """Put off a departure that was chosen to miss a jam, if the yard can charge the truck by a later one."""
    kind, scheduler, latest = pricer.job.truck, pricer.scheduler, pricer.draft.departures.last_in_time
    if not pricer.problem.facts.has_rush or latest <= pricer.job.leave_min:
        return False
    loading_min, charges_late = _sure_loading_min(pricer.problem, kind), scheduler.style.charges_late
    scheduler.style.charges_late = False
    can_wait = schedule_yard(scheduler, target_kwh, latest - loading_min) < inf
    scheduler.style.charges_late = charges_late
    if can_wait:
        charged_at = scheduler.sessions[scheduler.totals.sessions - 1].end
        kind.leave_from = max(kind.leave_from, min(latest, charged_at + loading_min + spare_min))
    return can_wait


@compiled
def _price_and_schedule(pricer: Pricer, cutoff: float) -> tuple[float, int, float]:
    """The labels' cost, their sessions in the managed yard, and what that yard really charges for them."""
    job, kind, totals = pricer.job, pricer.job.truck, pricer.scheduler.totals
    leave_from, cost, in_yard, bill = kind.leave_from, inf, 0, inf
    for waits in range(1, MOST_WAITS + 2):
        cost = _labelled_price(pricer, -inf, cutoff)
        totals.sessions, totals.dearest = 0, -inf
        in_yard = 0 if cost == inf else _draft_schedule(pricer, inf)  # leaving late leaves the most choice
        if in_yard == 0:
            break
        last = pricer.sessions[in_yard - 1]
        done_by = max(last.end, job.leave_min - _sure_loading_min(pricer.problem, kind))
        bill = schedule_yard(pricer.scheduler, last.target_kwh, done_by)
        if bill < inf or waits > MOST_WAITS or not _wait_for_yard(pricer, last.target_kwh, waits * SPARE_MIN):
            break
    kind.leave_from = leave_from
    return cost, in_yard, bill


@compiled
def _price_within(pricer: Pricer, leave_kwh: float, cutoff: float) -> float:
    """For a truck that leaves a managed yard with no more than this.

    The labels take the yard to be empty, and its lowest price to hold until the truck leaves. The yard is
    then scheduled exactly. Where it cannot give what the winner wants, the labels run again with less.
    """
    job, totals = pricer.job, pricer.scheduler.totals
    kind, job.leave_kwh, job.allowed_kwh = job.truck, leave_kwh, leave_kwh
    for tries in range(MOST_TRIES):
        cost, in_yard, bill = _price_and_schedule(pricer, cutoff)
        if in_yard == 0:
            return cost
        last = pricer.sessions[in_yard - 1]
        if bill < inf:
            fits = job.sessions - in_yard + totals.sessions <= MOST_SESSIONS
            return cost - _assumed_bill(pricer, in_yard) + bill if fits else inf
        # More charging on the road may mean leaving sooner, so later tries give up more than is lacking.
        most_kwh = most_from_yard(pricer.scheduler, ANY_PRICE)
        job.leave_kwh = most_kwh - tries * max(0.0, last.target_kwh - most_kwh)
        if tries == MOST_TRIES - 2 or job.leave_kwh < kind.start_kwh:
            job.leave_kwh = kind.start_kwh
    return inf


@compiled
def _thriftier_price(pricer: Pricer, cost: float, leave_kwh: float, cutoff: float) -> float:
    """The lower of the last price and that with less to leave with, whose schedule is then in the pricer."""
    job, before_kwh = pricer.job, pricer.job.allowed_kwh
    thrifty_cost = _price_within(pricer, leave_kwh, min(cost, cutoff))
    if thrifty_cost < cost or job.is_draft:
        return min(cost, thrifty_cost)
    return _price_within(pricer, before_kwh, cutoff) if cost < cutoff else cost  # its schedule is overwritten


@compiled
def _managed_price(pricer: Pricer, cutoff: float) -> float:
    """For a measured sequence. Infinite unless it is under `cutoff`."""
    kind, facts, scheduler = pricer.job.truck, pricer.problem.facts, pricer.scheduler
    _note_yard_prices(pricer)
    cost = _price_within(pricer, kind.leave_kwh, cutoff)
    if kind.buys_ahead and cost < inf and scheduler.totals.dearest > kind.cost_per_kwh:
        # The labels have bought ahead at the lowest price, but the hours that pay may give less.
        target_kwh = scheduler.sessions[scheduler.totals.sessions - 1].target_kwh
        needed_kwh = target_kwh - pricer.job.unneeded_kwh
        if needed_kwh < target_kwh - SPARE_KWH:
            leave_kwh = max(most_from_yard(scheduler, kind.cost_per_kwh - WORTHWHILE), needed_kwh + SLOP)
            most_saved = (target_kwh - leave_kwh) * (scheduler.totals.dearest - kind.cost_per_kwh)
            if not pricer.job.may_hurry or most_saved > NEGLIGIBLE * cost:
                cost = _thriftier_price(pricer, cost, leave_kwh, cutoff)
    has_road = facts.charges_on_road and facts.working_stations > facts.yard_stations
    if has_road and cost < inf and scheduler.totals.dearest > kind.road_price:
        cost = _thriftier_price(pricer, cost, most_from_yard(scheduler, kind.road_price), cutoff)
    return cost if cost < cutoff - WORTHWHILE else inf


@compiled
def _planned_price(pricer: Pricer, good_enough: float, cutoff: float) -> float:
    if pricer.problem.yards[pricer.job.truck.depot].is_managed:
        return _managed_price(pricer, cutoff)
    return _labelled_price(pricer, good_enough, cutoff)


@compiled
def _price_with_bargains(pricer: Pricer, good_enough: float, cutoff: float) -> float:
    """Buying ahead takes time, sessions and labels that a route may not have. Then it does without."""
    job, kind, problem = pricer.job, pricer.job.truck, pricer.problem
    job.found_winner = False
    cost = _planned_price(pricer, good_enough, cutoff)
    is_judged_later = problem.protection.is_on or problem.facts.has_rush
    if cost < inf or not (cutoff == inf or (job.found_winner and is_judged_later)):
        return cost
    kind.buys_ahead, job.leave_kwh = False, kind.leave_kwh
    return _planned_price(pricer, good_enough, cutoff) if _measure(pricer) else inf


@compiled
def _measure(pricer: Pricer) -> bool:
    pricer.job.detours_known = False
    if pricer.problem.facts.has_rush:
        assume_no_jams(pricer)
    return measure_sequence(pricer) and (not pricer.job.takes_breaks or measure_workload(pricer))


@compiled
def price(pricer: Pricer, good_enough: float, cutoff: float, heeds_calendar: bool) -> float:
    """The cost of the sequence in `pricer`, or infinity if it cannot be driven for less than `cutoff`.

    A cost known to be the least possible, as `good_enough`, saves proving that again.
    """
    job, kind = pricer.job, pricer.job.truck
    job.truck = pricer.problem.kinds[job.kind]
    job.leave_kwh, job.takes_breaks = kind.leave_kwh, kind.takes_breaks
    job.counts_work = kind.takes_breaks and kind.counts_work
    job.heeds_calendar = heeds_calendar
    job.work += 1 + job.customers // 4
    if job.least_cost >= cutoff or not _measure(pricer):
        return inf
    if pricer.problem.facts.by_threshold:
        return expected_price(pricer, cutoff)
    kind.buys_ahead &= not (heeds_calendar and job.is_frugal)
    if kind.buys_ahead or kind.has_outlook:
        job.yard_price = least_yard_price(pricer.problem, kind, kind.leave_by)
    if kind.has_outlook:
        list_docks(pricer)
    if kind.buys_ahead:
        return max(_price_with_bargains(pricer, good_enough, cutoff), job.least_cost)
    return max(_planned_price(pricer, good_enough, cutoff), job.least_cost)
