"""A route's cost on a day with rush hours, under any protection.

The labels know no hour of the day: each gap has a `Slowdown` that holds whenever it is driven. The first ones
are those of the bare sequence at its best departure. The winner then gets its own best departure, is driven
by the true clock, and is judged and priced as driven. If it fails, or the slowdowns were far off, the labels
run again with those that it met.
"""

from math import inf

from planner.search.core.compiling import compiled
from planner.search.core.driver_hours import NO_BREAKS
from planner.search.core.pricing.breaks import measure_workload, winner_keeps_working_time
from planner.search.core.pricing.departure import choose_departure, energy_cost_per_min, enter_paces
from planner.search.core.pricing.labelling import label_sequence
from planner.search.core.pricing.labels import (
    WORTHWHILE,
    assume_legs,
    charge_to,
    measure_sequence,
    target_of,
    winning_label,
)
from planner.search.core.pricing.pricer import Pricer
from planner.search.core.pricing.robust import (
    add_waypoint,
    assume_listed_legs,
    count_direct_legs,
    delay_sequence,
    first_departure,
    forget_leads,
    keep_bookings,
    list_steps,
    loading_overrun_min,
    shorten_duty,
    worst_way,
)
from planner.search.core.pricing.slowdowns import slowdown_from
from planner.search.core.pricing.true_clock import ADJUSTED, STRANDED, follow_true_clock
from planner.search.core.segments import SLOP

MOST_ROUNDS = 5  # of labelling
MOST_DRIVES, EXACT_DRIVES = 10, 5  # of one winner; the later ones overshoot, so as to come to an end
FAR_OFF_MIN = 10.0  # in all legs, for the labels to run again though their winner holds
CAUTION = 0.01  # of a slowdown, that is added for each round that has failed
NEAR_MIN = 90.0  # by which charging and breaks may bring a departure forward
DRAFT_DOUBT_MIN = 10.0  # that a draft's winner may turn out quicker than its labels


# The slowdowns.


@compiled
def assume_no_jams(pricer: Pricer) -> None:
    for gap in range(pricer.job.customers + 1):
        first, onward = pricer.sequence[gap].slowdown, pricer.sequence[gap].onward_slowdown
        first.pace = first.strain = onward.pace = onward.strain = 1.0


@compiled
def _assume_as_driven(pricer: Pricer) -> float:
    """Returns by how many minutes the labels were off. Each step remembers what they assumed."""
    steps, off_min, pricer.clock.lost_min = pricer.worst_day.steps, 0.0, 0.0
    for number in range(1, pricer.robust.steps + 1):
        step = steps[number]
        step.assumed = slowdown_from(pricer, step.gap, step.origin)
        off_min += abs(step.pace - step.assumed.pace) * step.leg_min
        pricer.clock.lost_min += (step.pace - 1) * step.leg_min
    assume_no_jams(pricer)
    for number in range(1, pricer.robust.steps + 1):
        step, waypoint = steps[number], pricer.sequence[steps[number].gap]
        if step.is_leg:
            slowdown = slowdown_from(pricer, step.gap, step.origin)
            slowdown.pace, slowdown.strain = max(slowdown.pace, step.pace), max(slowdown.strain, step.strain)
        if step.origin == waypoint.site and step.waypoint > 0:  # the gap has no station yet
            waypoint.onward_slowdown = waypoint.slowdown
    return off_min


@compiled
def _assume_no_less(pricer: Pricer, caution: float) -> None:
    """Than the last labels did, or winners might take turns at failing."""
    for number in range(1, pricer.robust.steps + 1):
        step = pricer.worst_day.steps[number]
        slowdown = slowdown_from(pricer, step.gap, step.origin)
        slowdown.pace = max(step.assumed.pace, slowdown.pace + caution * (slowdown.pace > 1))
        slowdown.strain = max(step.assumed.strain, slowdown.strain + caution * (slowdown.strain > 1))


@compiled
def _assume_bare_sequence(pricer: Pricer) -> float:
    """Returns its best departure, or minus infinity if it is late whenever it leaves."""
    job, steps = pricer.job, pricer.worst_day.steps
    pricer.robust.steps, job.breaks = 0, NO_BREAKS
    for gap in range(job.customers + 1):
        add_waypoint(pricer, pricer.sequence[gap].site, gap + 1)
    leave_min = choose_departure(pricer, job.truck.leave_from, job.truck.leave_by)[0]
    if leave_min == -inf:
        return leave_min
    enter_paces(pricer, leave_min)
    for number in range(1, pricer.robust.steps + 1):
        steps[number].strain = steps[number].pace
    _assume_as_driven(pricer)
    return leave_min


# The winner.


@compiled
def _drive_winner(pricer: Pricer, in_yard: int) -> tuple[float, float]:
    """Its departure, which is minus infinity if none holds, and the most minutes that are paid."""
    kind, clock, last = pricer.job.truck, pricer.clock, pricer.job.truck.leave_by
    dev_min = loading_overrun_min(pricer, in_yard)
    for drives in range(MOST_DRIVES):
        first, is_wary = first_departure(pricer, in_yard), drives >= EXACT_DRIVES
        ready_by, last = first + min(1.0, pricer.problem.protection.service) * dev_min, max(first, last)
        leave_min, clock.last_departure = choose_departure(pricer, min(ready_by, last), last)
        leave_min = max(leave_min, first)
        outcome = follow_true_clock(pricer, in_yard, leave_min, ready_by, is_wary)
        if outcome == ADJUSTED:
            continue
        if outcome == STRANDED or first > kind.leave_by + SLOP:
            break
        way = worst_way(pricer, first, dev_min)
        if leave_min <= way.due + 2 * SLOP:
            return leave_min, max(way.span, way.ready - leave_min)
        if leave_min == first:
            break
        last = way.due - (leave_min - way.due if drives > 1 else 0.0)
    return -inf, inf


@compiled
def _leaves_plug_in_time(pricer: Pricer, in_yard: int) -> bool:
    """In the yard, now that its target may be higher."""
    if in_yard == 0:
        return True
    label = winning_label(pricer, in_yard)
    return label.earliest + charge_to(pricer, label, target_of(pricer, in_yard))[0] <= label.until + SLOP


@compiled
def _winner_cost(pricer: Pricer, in_yard: int, paid_min: float) -> float:
    """For a winner whose slowdowns are as driven. Infinite if its driver or its plug is kept too long."""
    job, kind = pricer.job, pricer.job.truck
    if paid_min == inf or not _leaves_plug_in_time(pricer, in_yard):
        return inf
    if paid_min > kind.max_duty_min + SLOP:
        shorten_duty(pricer, 0.0 if pricer.problem.rush.facts.is_box else paid_min - kind.max_duty_min)
        return inf
    if job.takes_breaks and not winner_keeps_working_time(pricer):
        return inf
    cost = kind.cost_fixed + paid_min * kind.cost_per_min
    for number in range(1, pricer.robust.steps + 1):
        cost += pricer.worst_day.steps[number].leg_km * kind.cost_per_km
    for session in range(1, pricer.labels[job.best_label].sessions + 1):
        cost += charge_to(pricer, winning_label(pricer, session), target_of(pricer, session))[1]
    return cost + kind.cost_per_kwh * (kind.start_kwh - pricer.clock.kwh)


@compiled
def _keep_winner(pricer: Pricer, in_yard: int, leave_min: float) -> None:
    """It may leave sooner only as far as no leg comes under another factor."""
    dev_min = min(1.0, pricer.problem.protection.service) * loading_overrun_min(pricer, in_yard)
    first = max(first_departure(pricer, in_yard) + dev_min, leave_min - pricer.clock.leeway_min)
    keep_bookings(pricer, in_yard, first, leave_min)
    pricer.draft.departures.last_in_time = pricer.clock.last_departure


# The price.


@compiled
def _better(cost: float, later_cost: float) -> float:
    """That of the winner that is kept."""
    return later_cost if later_cost < cost - WORTHWHILE else cost


@compiled
def _measure_again(pricer: Pricer) -> bool:
    if not measure_sequence(pricer) or (pricer.job.takes_breaks and not measure_workload(pricer)):
        return False
    pricer.job.detours_known = False
    return True


@compiled
def _label_near(pricer: Pricer, leave_min: float, cutoff: float) -> float:
    """With stations and plugs that suit this departure, or any if it is infinite."""
    kind = pricer.job.truck
    leave_from, leave_by = kind.leave_from, kind.leave_by
    if leave_min < inf:
        kind.leave_from, kind.leave_by = max(leave_from, leave_min - NEAR_MIN), leave_min
    cost = label_sequence(pricer, -inf, cutoff)
    kind.leave_from, kind.leave_by = leave_from, leave_by
    return cost


@compiled
def _label_and_drive(pricer: Pricer, near_min: float, cutoff: float, doubt: float) -> float:
    """The least cost of the winners. Labels may cost `doubt` more than `cutoff`, as they may be too slow."""
    least_cost, failures = inf, 0
    forget_leads(pricer)
    for _ in range(MOST_ROUNDS):
        if not _measure_again(pricer):
            break
        assume_legs(pricer, pricer.robust.legs)  # for the margin, at these slowdowns
        if pricer.problem.protection.on_time and not delay_sequence(pricer):
            break
        if _label_near(pricer, near_min, min(least_cost, cutoff) + doubt) == inf:
            break
        in_yard = list_steps(pricer)
        if assume_listed_legs(pricer):
            continue
        leave_min, paid_min = _drive_winner(pricer, in_yard)
        off_min = _assume_as_driven(pricer)
        cost = _winner_cost(pricer, in_yard, paid_min)
        if cost < min(least_cost, cutoff) - WORTHWHILE:
            _keep_winner(pricer, in_yard, leave_min)
        if least_cost < inf or (cost < inf and off_min < FAR_OFF_MIN):
            return _better(least_cost, cost)
        if cost == inf and failures > 0:
            _assume_no_less(pricer, failures * CAUTION)
        least_cost, failures = cost, failures + 1
    return least_cost


@compiled
def rush_price(pricer: Pricer, cutoff: float) -> float:
    """For a measured sequence. Infinite unless it is under `cutoff`."""
    job, robust = pricer.job, pricer.robust
    robust.pads_stations = robust.stations_deviate = robust.shuns_jams = False
    robust.legs = count_direct_legs(pricer)
    leave_min, lost_min = _assume_bare_sequence(pricer), pricer.clock.lost_min
    if leave_min == -inf:
        return inf
    is_rough = job.is_draft or job.may_hurry
    doubt_min = min(lost_min, DRAFT_DOUBT_MIN) if is_rough else lost_min
    doubt = doubt_min * (job.truck.cost_per_min + energy_cost_per_min(pricer))
    cost = _label_and_drive(pricer, inf, cutoff, doubt)
    if pricer.clock.lost_min > lost_min + FAR_OFF_MIN:  # a tariff or a free plug may have lured it into a jam
        _assume_bare_sequence(pricer)
        cost = _better(cost, _label_and_drive(pricer, leave_min, min(cost, cutoff), doubt))
    if cost == inf and (cutoff == inf or not is_rough):
        # A stop may move a leg out of the jam. Or paid waiting may, for the battery's or the driver's sake.
        robust.shuns_jams = True
        assume_no_jams(pricer)
        cost = _label_and_drive(pricer, inf, cutoff, 0.0)
    if robust.stations_deviate:  # as in `robust_price`
        robust.pads_stations = True
        cost = _better(cost, _label_and_drive(pricer, inf, min(cost, cutoff), doubt))
        robust.pads_stations = False
    return cost if cost < cutoff - WORTHWHILE else inf
