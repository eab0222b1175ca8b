"""The cheapest charging for a sequence of customers, by best-first labelling over stations.

Under the depot-only policy it is the same search, with no stations on the road.
"""

from math import inf

import numpy as np

from planner.search.core.compiling import compiled
from planner.search.core.driver_hours import owed_min
from planner.search.core.pricing.breaks import (
    charging_work_min,
    drive_branches,
    likely_extra,
    needs_of,
    start_branches,
    winner_keeps_working_time,
    workload_home,
)
from planner.search.core.pricing.corridors import corridor_between
from planner.search.core.pricing.dominance import EXPAND, admit_label, bound_with_detours, pop, push
from planner.search.core.pricing.extension import LEAST_CHARGE_KWH, hop_to
from planner.search.core.pricing.hurry import HURRIED_STEPS, UNHURRIED_STEPS, is_hurried, settles_for_winner
from planner.search.core.pricing.labels import (
    WORTHWHILE,
    arrival,
    bound_detours,
    cost_of_going_home,
    earliest_set_off,
    is_plugged_in,
    leave_station_by,
    most_kwh,
    stay_for,
    unplug_by,
    way_home,
    winning_label,
)
from planner.search.core.pricing.pricer import LABEL_LISTS, MOST_REACHES, ChargeLabel, Pricer, Reach
from planner.search.core.pricing.slowdowns import leg_kwh_in, minutes_on
from planner.search.core.problem import NOBODY, VehicleKind, leg_kwh
from planner.search.core.segments import SLOP, join, lapse, store, stored

EXACT_STEPS, HEURISTIC_STEPS = 1500, 10_000  # at most, on true bounds and then on likely ones
LONG_LEG = 0.5  # of the range; on such a leg a beaten station may be the better link in a chain

# For moving energy between the winner's sessions.
PROBE_KWH, FINEST_KWH = 1e-3, 1e-6
MOST_SESSIONS_APART = 3
MOST_ROUNDS = 4


@compiled
def _queue_station(pricer: Pricer, reach_index: int, first_rank: int) -> bool:
    """Queue a reach's next station that may pay. Its followers are queued only when its turn has come."""
    problem, job, reach = pricer.problem, pricer.job, pricer.labelling.reaches[reach_index]
    kind, label, legs = job.truck, pricer.labels[reach.label], problem.legs
    waypoint, destination = pricer.sequence[reach.gap], pricer.sequence[reach.gap + 1].site
    index = corridor_between(problem, pricer.labelling.corridors, reach.place, destination)
    corridor, direct = pricer.labelling.corridors.rows[index], legs[reach.place, destination]
    range_kwh = most_kwh(label) - kind.reserve_kwh - reach.kwh + SLOP
    is_long = leg_kwh(kind, direct, waypoint.load_kg) > LONG_LEG * (kind.full_kwh - kind.reserve_kwh)
    needs_spares = (job.heeds_calendar and not is_hurried(job)) or is_long
    for rank in range(first_rank, corridor.length):
        if not needs_spares and (corridor.spares >> rank) & 1:
            continue
        station = problem.stations[pricer.labelling.corridors.stations[index, rank]]
        leg = legs[reach.place, station.place]
        still_home = label.in_yard and reach.gap == 0 and station.depot == kind.depot
        if still_home or leg_kwh_in(pricer, reach.gap, reach.place, station.place) > range_kwh:
            continue
        detour_km = leg.km + legs[station.place, destination].km - direct.km
        bound = bound_with_detours(kind, label, detour_km + waypoint.later_detours_km)
        if bound >= job.best_cost - WORTHWHILE:
            break
        push(pricer.labelling.heap, bound, reach_index, rank)
        return True
    return False


@compiled
def _visit_station(pricer: Pricer, reach_index: int, rank: int) -> None:
    reach = pricer.labelling.reaches[reach_index]
    index = corridor_between(
        pricer.problem, pricer.labelling.corridors, reach.place, pricer.sequence[reach.gap + 1].site
    )
    hop_to(pricer, reach, int(np.int64(pricer.labelling.corridors.stations[index, rank])), False)
    _queue_station(pricer, reach_index, rank + 1)


@compiled
def _is_settled(pricer: Pricer, kind: VehicleKind, label: ChargeLabel, detour_km: float) -> bool:
    """Whether nothing is to be gained from a label that makes this much detour."""
    return bound_with_detours(kind, label, detour_km) >= pricer.job.best_cost - WORTHWHILE


@compiled
def _next_reach(pricer: Pricer, label_index: int, gap: int, place: int, km: float, kwh: float) -> Reach:
    """The row after the last, which is kept only by counting it."""
    reach = pricer.labelling.reaches[pricer.job.reaches]
    reach.label, reach.gap, reach.place, reach.km, reach.kwh = label_index, gap, place, km, kwh
    return reach


@compiled
def _move_in_yard(pricer: Pricer, label_index: int) -> None:
    depot = pricer.job.truck.depot
    reach, yard = _next_reach(pricer, label_index, 0, depot, 0.0, 0.0), pricer.problem.yards[depot]
    store(reach.way, lapse(0.0))
    for station in range(yard.end_station - 1, yard.first_station - 1, -1):  # the strongest first
        hop_to(pricer, reach, station, True)


@compiled
def _start_driving(pricer: Pricer, kind: VehicleKind, label: ChargeLabel) -> bool:
    """False if no station on the road can be of use."""
    job, charges_on_road = pricer.job, pricer.problem.facts.charges_on_road
    if not job.takes_breaks:
        return charges_on_road
    home_kwh = way_home(pricer, label.gap, label.place)[2] + kind.home_kwh
    charging_min = charging_work_min(pricer, label, min(home_kwh, most_kwh(label)))
    lacking_kwh = home_kwh - most_kwh(label)
    extra = likely_extra(pricer, charging_min, lacking_kwh)
    start_branches(pricer, label.hours, earliest_set_off(kind, label), extra)
    if charges_on_road or lacking_kwh > SLOP:
        return charges_on_road
    return (
        owed_min(label.hours, needs_of(pricer, label.hours, workload_home(pricer, label.gap, label.place)))
        > 0
    )


@compiled
def _expand(pricer: Pricer, label_index: int) -> None:
    """Queue the stations in every gap that a label can reach."""
    problem, job, sequence, label = pricer.problem, pricer.job, pricer.sequence, pricer.labels[label_index]
    kind, branching = job.truck, pricer.branching
    if label.in_yard:
        _move_in_yard(pricer, label_index)
    if _is_settled(pricer, kind, label, 0.0) or not _start_driving(pricer, kind, label):
        return
    if problem.facts.charges_on_road and not job.detours_known:
        bound_detours(pricer)
    range_kwh = most_kwh(label) - kind.reserve_kwh + SLOP
    way, place, km, kwh = lapse(0.0), label.place, 0.0, 0.0
    for gap in range(label.gap, job.customers + 1):
        detour_km = sequence[gap].later_detours_km + (sequence[gap].detour_km if gap > label.gap else 0.0)
        if not _is_settled(pricer, kind, label, detour_km):
            for number in range(
                min(branching.state.count if job.takes_breaks else 1, MOST_REACHES - job.reaches)
            ):
                reach = _next_reach(pricer, label_index, gap, place, km, kwh)
                branch = branching.branches[number]
                store(reach.way, stored(branch.way) if job.takes_breaks else way)
                if job.takes_breaks:
                    reach.hours = branch.hours
                job.reaches += _queue_station(pricer, job.reaches, 0)
        leg, origin = problem.legs[place, sequence[gap + 1].site], place
        place = sequence[gap + 1].site
        km, kwh = km + leg.km, kwh + leg_kwh_in(pricer, gap, origin, place)
        way = join(way, minutes_on(pricer, gap, origin), stored(sequence[gap + 1].call))
        if kwh > range_kwh or label.earliest > unplug_by(kind, label, way.due) + SLOP:
            return
        if job.takes_breaks and gap < job.customers:
            drive_branches(pricer, origin, gap + 1)


@compiled
def _start_in_yard(pricer: Pricer) -> None:
    kind, label = pricer.job.truck, pricer.labels[pricer.job.labels]
    label.parent = label.station = NOBODY
    label.gap, label.place, label.sessions, label.in_yard = 0, kind.depot, 0, True
    label.kwh, label.money = kind.start_kwh, kind.cost_fixed
    label.earliest, label.latest, label.paid, label.until = kind.charge_from, inf, 0.0, inf
    label.ceiling_kwh, label.only_rests, label.break_min, label.stay_min = -inf, False, 0.0, 0.0
    label.kw = label.docked_min = label.hold_min = 0.0
    label.hours = kind.hours
    admit_label(pricer)


@compiled
def _label(pricer: Pricer, good_enough: float, most_steps: int) -> bool:
    """Take steps until none can beat the best way home. False if there were too few."""
    job, last_step = pricer.job, pricer.job.work + most_steps
    pricer.labelling.heap.counts.entries = job.reaches = 0
    for gap in range(job.customers + 1):
        for column in range(LABEL_LISTS):
            pricer.labelling.newest_labels[gap, column] = NOBODY
    _start_in_yard(pricer)
    while pricer.labelling.heap.counts.entries > 0:
        if job.best_label != NOBODY and job.best_cost <= good_enough + WORTHWHILE:
            break
        bound, subject, rank = pop(pricer.labelling.heap)
        job.work += 1
        if bound >= job.best_cost - WORTHWHILE or (
            job.best_label != NOBODY and settles_for_winner(job, bound)
        ):
            break
        if job.work > last_step:
            return False
        if rank != EXPAND:
            if not pricer.labels[pricer.labelling.reaches[subject].label].dominated:
                _visit_station(pricer, subject, rank)
        elif not pricer.labels[subject].dominated:
            _expand(pricer, subject)
    return True


@compiled
def _shift(pricer: Pricer, first: int, last: int, kwh: float) -> float:
    """Buy more at one session and less at a later one. Brings the chain up to date and returns its cost."""
    job, chain, labels = pricer.job, pricer.labelling.chain, pricer.labels
    kind, holds = job.truck, True
    for number in range(first, labels[job.best_label].sessions):
        parent, label = labels[chain[number]], labels[chain[number + 1]]
        if number < last:
            label.parent_kwh, label.kwh = label.parent_kwh + kwh, label.kwh + kwh
        minutes, money = stay_for(pricer, parent, label.parent_kwh)
        if is_plugged_in(parent):
            holds &= parent.kwh + LEAST_CHARGE_KWH < label.parent_kwh <= parent.ceiling_kwh + SLOP
        holds &= label.in_yard or label.kwh >= kind.reserve_kwh - SLOP
        holds &= (
            parent.earliest + minutes <= leave_station_by(kind, parent, label.in_yard, label.way.due) + SLOP
        )
        label.money = parent.money + money + label.km * kind.cost_per_km
        label.earliest, label.latest, label.paid = arrival(
            kind, parent, minutes, stored(label.way), label.in_yard
        )
    winner = labels[job.best_label]
    if not holds or (is_plugged_in(winner) and winner.kwh >= job.best_kwh):
        return inf
    km = way_home(pricer, winner.gap, winner.place)[1]
    return cost_of_going_home(pricer, kind, winner, stored(job.best_way), km, job.best_kwh, job.ahead_kwh)


@compiled
def _shift_while_it_pays(pricer: Pricer, first: int, last: int, kwh: float) -> bool:
    """In steps that double until one fails, and then halve. False if even the first does not pay."""
    job, cost_before, grows = pricer.job, pricer.job.best_cost, True
    while abs(kwh) > FINEST_KWH:
        cost = _shift(pricer, first, last, kwh)
        pays = cost < job.best_cost - abs(kwh) * WORTHWHILE
        if pays and (not job.counts_work or winner_keeps_working_time(pricer)):
            job.best_cost, kwh = cost, 2 * kwh if grows else kwh / 2
            continue
        _shift(pricer, first, last, -kwh)
        if job.best_cost == cost_before:
            return False
        grows, kwh = False, kwh / 2
    return True


@compiled
def _may_trade(pricer: Pricer, one: ChargeLabel, other: ChargeLabel) -> bool:
    stations = pricer.problem.stations
    is_alike = one.price == other.price and stations[one.station].supply == stations[other.station].supply
    is_alike &= one.kw == other.kw
    return not (one.only_rests or other.only_rests) and (not is_alike or one.stay_min + other.stay_min > 0)


@compiled
def _rebalance_charges(pricer: Pricer) -> None:
    """Move energy between the winner's sessions, for the corners that extension cannot see."""
    labels, index = pricer.labels, pricer.job.best_label
    sessions = labels[index].sessions
    for number in range(sessions, 0, -1):
        pricer.labelling.chain[number], index = index, labels[index].parent
    for _ in range(MOST_ROUNDS):
        improved = False
        for first in range(1, sessions):
            for last in range(first + 1, min(first + MOST_SESSIONS_APART, sessions) + 1):
                if _may_trade(pricer, winning_label(pricer, first), winning_label(pricer, last)):
                    improved |= _shift_while_it_pays(pricer, first, last, PROBE_KWH)
                    improved |= _shift_while_it_pays(pricer, first, last, -PROBE_KWH)
        if not improved:
            return


@compiled
def _label_in_a_hurry(pricer: Pricer, good_enough: float) -> bool:
    """False if it has to be done again in full."""
    job = pricer.job
    job.labels, job.markup_per_kwh, job.hurries_from = 0, 0.0, job.work + UNHURRIED_STEPS
    if not _label(pricer, good_enough, HURRIED_STEPS) and job.best_label == NOBODY:
        job.markup_per_kwh = job.truck.usual_markup_per_kwh
        _label(pricer, good_enough, HURRIED_STEPS)
    if job.best_cost < inf or not job.must_serve:
        return True
    return not (is_hurried(job) or pricer.problem.facts.stations_have_tariffs)


@compiled
def _label_in_full(pricer: Pricer, good_enough: float) -> None:
    job = pricer.job
    job.labels, job.markup_per_kwh, job.hurries_from = 0, 0.0, inf
    if not _label(pricer, good_enough, EXACT_STEPS):
        # Many charges at many prices leave true bounds too weak. Start again on likely ones, which rush home.
        job.markup_per_kwh = job.truck.usual_markup_per_kwh
        _label(pricer, good_enough, HEURISTIC_STEPS)
    if job.best_cost == inf and pricer.problem.facts.stations_have_tariffs:
        # The many ways to catch cheap hours may have crowded out one that works.
        job.labels, job.ignores_hours = 0, True
        _label(pricer, good_enough, HEURISTIC_STEPS)
        job.ignores_hours = False


@compiled
def label_sequence(pricer: Pricer, good_enough: float, cutoff: float) -> float:
    """The least cost of a measured sequence, or infinity unless it is under `cutoff`."""
    job, kind = pricer.job, pricer.job.truck
    job.best_cost, job.best_label = cutoff, NOBODY
    needs_the_road = way_home(pricer, 0, kind.depot)[2] + kind.home_kwh > job.leave_kwh
    if pricer.problem.facts.charges_on_road and needs_the_road and not job.detours_known:
        bound_detours(pricer)
    if not (job.may_hurry and _label_in_a_hurry(pricer, good_enough)):
        _label_in_full(pricer, good_enough)
    if job.best_label == NOBODY:
        return inf
    _rebalance_charges(pricer)
    job.found_winner = True
    return job.best_cost


@compiled
def unneeded_kwh(pricer: Pricer) -> float:
    """How much less the winner could leave the yard with, if it bought the same on the road."""
    job, label = pricer.job, pricer.labels[pricer.job.best_label]
    kwh = job.ahead_kwh + max(0.0, label.kwh - job.best_kwh)
    while not label.in_yard:
        kwh, label = min(kwh, label.kwh - job.truck.reserve_kwh), pricer.labels[label.parent]
    return kwh
