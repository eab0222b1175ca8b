"""Whether a new label is worth keeping: by a lower bound on its route's cost, and by dominance at its place.

One that is kept tries its way home, and joins the heap.
"""

from math import inf

import numpy as np

from planner.search.core.compiling import compiled, inlined
from planner.search.core.driver_hours import NO_BREAKS, Workload, owed_min
from planner.search.core.floors import buying_ahead
from planner.search.core.pricing.breaks import (
    best_single_break,
    charging_work_min,
    count_charging,
    drive_branches,
    is_as_fresh,
    keeps_hours,
    needs_of,
    paid_min,
    start_branches,
    workload_home,
)
from planner.search.core.pricing.labels import (
    WORTHWHILE,
    bargain_detour_km,
    charge_to,
    cost_of_going_home,
    curve_of,
    drive_off,
    earliest_set_off,
    is_plugged_in,
    leftover_cost,
    level_after,
    most_kwh,
    stay_for,
    unplug_by,
    way_home,
)
from planner.search.core.pricing.outlook import likely_energy_cost
from planner.search.core.pricing.pricer import LABEL_LISTS, ChargeLabel, Heap, Pricer
from planner.search.core.problem import NOBODY, VehicleKind
from planner.search.core.segments import SLOP, TimeSegment, store, stored

EXPAND = -1  # the rank of a step that extends a label, where other steps visit a corridor's station
LEAST_AHEAD_KWH = 0.01
MOST_RIVALS = 8  # labels at one station in one gap


@inlined
def _set_time_bound(
    pricer: Pricer, kind: VehicleKind, label: ChargeLabel, way: TimeSegment, km: float, lacking_kwh: float
) -> None:
    road_kwh = lacking_kwh - (max(0.0, pricer.job.leave_kwh - label.kwh) if label.in_yard else 0.0)
    charging_min = max(0.0, road_kwh) * kind.least_min_per_kwh
    docked_min = standing_min = pricer.sequence[label.gap].later_docked_min  # which is part of the way
    if pricer.job.takes_breaks:
        needs = needs_of(pricer, label.hours, workload_home(pricer, label.gap, label.place))
        standing_min = max(docked_min, owed_min(label.hours, needs))
    label.free_charging_min = max(0.0, label.stay_min + standing_min - charging_min)
    busy_min = way.span + charging_min + label.free_charging_min - docked_min
    clock = drive_off(kind, label, 0.0)
    latest = clock.latest if label.in_yard else label.latest
    paid_min = max(busy_min, way.ready - min(latest, way.due))
    label.idle_min, label.standing_min = paid_min - busy_min, paid_min - way.span + docked_min
    label.spare_min = min(kind.home_by - clock.earliest, kind.max_duty_min - clock.paid) - busy_min
    label.bound = label.money + km * kind.cost_per_km + (clock.paid + paid_min) * kind.cost_per_min
    if clock.paid + paid_min > kind.max_duty_min + SLOP:
        label.spare_min = -inf


@compiled
def _set_energy_bound(pricer: Pricer, kind: VehicleKind, label: ChargeLabel, lacking_kwh: float) -> None:
    """Energy that cannot be had here or on return costs the road's price, or a detour to a yard."""
    later_kwh = max(0.0, lacking_kwh - (kind.full_kwh - label.kwh))
    label.bound += lacking_kwh * kind.least_price + later_kwh * pricer.job.markup_per_kwh
    label.bargain = 0.0
    if kind.road_price > kind.least_price and pricer.job.detours_known:
        room_kwh, price = pricer.job.leave_kwh - label.kwh, kind.least_price
        if not label.in_yard:
            room_kwh = kind.full_kwh - label.kwh
            price = min(kind.road_price, label.price)
        lacking_kwh = max(0.0, lacking_kwh - (kind.home_kwh - kind.reserve_kwh))
        here_kwh = min(lacking_kwh, max(0.0, room_kwh))
        label.bargain = here_kwh * price + (lacking_kwh - here_kwh) * kind.road_price
        label.bargain -= lacking_kwh * kind.least_price
        label.bound += label.bargain
        later_km = pricer.sequence[label.gap + 1].bargain_km
        label.bargain_km = min(later_km, bargain_detour_km(pricer, label.gap, label.place))


@compiled
def _allow_for_buying_ahead(
    pricer: Pricer, kind: VehicleKind, label: ChargeLabel, lacking_kwh: float
) -> None:
    yard_kwh = pricer.job.leave_kwh - label.kwh if label.in_yard else 0.0
    markup, gain = buying_ahead(kind, lacking_kwh, label.standing_min, yard_kwh, pricer.job.yard_price)
    label.bound += (markup if label.bargain == 0 else 0.0) - gain  # a bargain is another count of that markup


@compiled
def _detour_cost(kind: VehicleKind, label: ChargeLabel, km: float) -> float:
    """The least for driving it, and for charging to make up for it."""
    kwh = km * kind.least_kwh_per_km
    minutes = km * kind.least_min_per_km
    if not label.in_yard:
        minutes += max(0.0, kwh * kind.least_min_per_kwh - label.free_charging_min)
    if minutes > label.spare_min + SLOP:
        return inf
    money = km * kind.cost_per_km + kwh * kind.least_price
    return money + kind.cost_per_min * max(0.0, minutes - label.idle_min)


@inlined
def bound_with_detours(kind: VehicleKind, label: ChargeLabel, km: float) -> float:
    """A label's bound if it makes at least this much detour."""
    extra = _detour_cost(kind, label, km)
    if label.bargain > 0:
        extra = min(extra, _detour_cost(kind, label, max(km, label.bargain_km)) - label.bargain)
    return label.bound + extra


@inlined
def _has_as_good_a_plug(pricer: Pricer, kind: VehicleKind, one: ChargeLabel, other: ChargeLabel) -> bool:
    if one.price > other.price or (one.kw > 0 and not 0 < other.kw <= one.kw):
        return False
    if one.station != other.station:
        first, second = pricer.problem.stations[one.station], pricer.problem.stations[other.station]
        if not pricer.problem.never_slower[first.supply, second.supply]:
            return False
    if one.until >= other.until:
        return True
    return one.in_yard and one.earliest + charge_to(pricer, one, kind.full_kwh)[0] <= one.until


@compiled
def _rests_as_well(pricer: Pricer, one: ChargeLabel, other: ChargeLabel) -> bool:
    if one.only_rests != other.only_rests or (one.only_rests and one.kwh < other.kwh):
        return False
    return is_as_fresh(pricer, one, other)


@inlined
def _dominates(
    pricer: Pricer, kind: VehicleKind, one: ChargeLabel, other: ChargeLabel, lacking_kwh: float
) -> bool:
    """Whether `one`, charged up to the other's level if it is lower, is no later and no dearer."""
    if one.earliest > other.earliest + SLOP or one.stay_min > other.stay_min:
        return False
    if not _has_as_good_a_plug(pricer, kind, one, other):
        return False
    if pricer.job.takes_breaks and not _rests_as_well(pricer, one, other):
        return False
    minutes, money = charge_to(pricer, one, other.kwh)
    if one.earliest + minutes > other.earliest + SLOP:
        return False
    if one.kwh > other.kwh and kind.has_outlook:
        needed_kwh = min(one.kwh - other.kwh, max(0.0, lacking_kwh))
        money -= needed_kwh * other.next_price
        money -= (one.kwh - other.kwh - needed_kwh) * min(other.next_price, kind.cost_per_kwh)
    elif one.kwh > other.kwh:  # the other has yet to buy the difference
        money -= (
            min(one.kwh - other.kwh, inf if kind.buys_ahead else max(0.0, lacking_kwh)) * kind.least_price
        )
    extra_min = 0.0
    if not one.in_yard:  # a clock that cannot run as late may have more paid waiting ahead
        extra_min = one.paid + minutes - other.paid + max(0.0, other.latest - one.latest - minutes)
    if extra_min > SLOP and kind.max_duty_min < inf:
        return False
    return one.money + money + extra_min * kind.cost_per_min <= other.money + SLOP


@compiled
def _is_undominated(pricer: Pricer, kind: VehicleKind, label: ChargeLabel, home_kwh: float) -> bool:
    """Whether to keep a new label. Marks the older ones that it dominates."""
    rivals, index = 0, int(np.int64(pricer.labelling.newest_labels[label.gap, label.place % LABEL_LISTS]))
    while index != NOBODY:
        rival = pricer.labels[index]
        index = rival.older
        if rival.place != label.place or rival.in_yard != label.in_yard:
            continue
        if rival.dominated or rival.station == NOBODY:
            continue
        if _dominates(pricer, kind, rival, label, home_kwh - label.kwh):
            return False
        rival.dominated = _dominates(pricer, kind, label, rival, home_kwh - rival.kwh)
        is_alike = rival.station == label.station and rival.until == label.until and rival.kw == label.kw
        if is_alike and pricer.job.takes_breaks:
            is_alike = rival.break_min == label.break_min and rival.hours.rested_min == label.hours.rested_min
        rivals += is_alike and not rival.dominated
    return rivals < MOST_RIVALS


@compiled
def _go_home(
    pricer: Pricer, index: int, way: TimeSegment, km: float, home_kwh: float, ahead_kwh: float, breaks: int
) -> None:
    job = pricer.job
    cost = cost_of_going_home(pricer, job.truck, pricer.labels[index], way, km, home_kwh, ahead_kwh)
    if cost < job.best_cost - WORTHWHILE:
        job.best_cost, job.best_label, job.best_kwh, job.breaks = cost, index, home_kwh, breaks
        job.ahead_kwh, job.won_at = ahead_kwh, job.work
        store(job.best_way, way)


@compiled
def _go_home_rested(
    pricer: Pricer, index: int, way: TimeSegment, km: float, home_kwh: float, ahead_kwh: float
) -> None:
    job, label, kind = pricer.job, pricer.labels[index], pricer.job.truck
    state = pricer.branching.state
    if home_kwh > most_kwh(label) + SLOP:
        return
    start_branches(pricer, label.hours, earliest_set_off(kind, label), Workload(0.0, 0.0, 0.0, 0.0))
    hours = pricer.branching.branches[0].hours
    place = label.place
    still = workload_home(pricer, label.gap, label.place)
    if not (
        count_charging(pricer, hours, charging_work_min(pricer, label, home_kwh))
        and keeps_hours(pricer, hours, still)
    ):
        return
    break_min = owed_min(hours, needs_of(pricer, hours, still))
    if break_min == 0:
        _go_home(pricer, index, way, km, home_kwh, ahead_kwh, hours.breaks)
        return
    # No choice of breaks beats one that disturbs no window. Mostly a single break is as good as that.
    ideal = TimeSegment(way.span + break_min, way.ready, way.due)
    least_cost = cost_of_going_home(pricer, kind, label, ideal, km, home_kwh, ahead_kwh)
    if least_cost >= job.best_cost - WORTHWHILE:
        return
    state.sets_off, state.sets_off_by, _ = drive_off(kind, label, stay_for(pricer, label, home_kwh)[0])
    single, breaks = best_single_break(pricer, label.gap, place, break_min)
    if breaks != NO_BREAKS:
        _go_home(pricer, index, single, km, home_kwh, ahead_kwh, breaks)
    if least_cost >= job.best_cost - WORTHWHILE:
        return
    if kind.cost_per_min > 0:
        state.most_paid_min = (
            paid_min(pricer, ideal) + (job.best_cost - WORTHWHILE - least_cost) / kind.cost_per_min
        )
    for position in range(label.gap + 1, job.customers + 2):
        drive_branches(pricer, place, position)
        place = pricer.sequence[position].site
    for number in range(state.count):
        branch = pricer.branching.branches[number]
        _go_home(pricer, index, stored(branch.way), km, home_kwh, ahead_kwh, branch.hours.breaks)


@compiled
def _charge_and_go_home(
    pricer: Pricer, index: int, way: TimeSegment, km: float, target_kwh: float, ahead_kwh: float
) -> None:
    if pricer.job.takes_breaks:
        _go_home_rested(pricer, index, way, km, target_kwh, ahead_kwh)
    else:
        _go_home(pricer, index, way, km, target_kwh, ahead_kwh, NO_BREAKS)


@compiled
def _buy_ahead(pricer: Pricer, index: int, way: TimeSegment, km: float, home_kwh: float) -> None:
    """Go home with more than it needs: as much as fits, each bend, and what a wait or a break makes free."""
    job, kind, label, bends = pricer.job, pricer.job.truck, pricer.labels[index], pricer.problem.bends
    most_min = unplug_by(kind, label, way.due) - label.earliest
    free_min, break_min = max(label.stay_min, way.ready - way.span - label.latest), 0.0
    if not label.in_yard:
        most_min = min(most_min, kind.max_duty_min - pricer.robust.duty_lead_min - label.paid - way.span)
    if job.takes_breaks:
        break_min = owed_min(
            label.hours, needs_of(pricer, label.hours, workload_home(pricer, label.gap, label.place))
        )
    least_kwh = max(label.kwh, home_kwh) + LEAST_AHEAD_KWH
    top_kwh, curve = (
        min(label.ceiling_kwh, level_after(pricer, label, max(0.0, most_min))),
        curve_of(pricer, label.station),
    )
    if top_kwh < least_kwh:
        return
    job.work += 1
    _charge_and_go_home(pricer, index, way, km, top_kwh, top_kwh - home_kwh)
    for minutes in (
        label.stay_min,
        free_min if free_min > label.stay_min else 0.0,
        most_min - break_min if break_min else 0.0,
    ):
        kwh = level_after(pricer, label, max(0.0, minutes))
        if least_kwh < kwh < top_kwh:
            _charge_and_go_home(pricer, index, way, km, kwh, kwh - home_kwh)
    for bend in range(curve.last_bend, curve.first_bend, -1):
        if least_kwh < bends[bend].kwh < top_kwh:
            _charge_and_go_home(pricer, index, way, km, bends[bend].kwh, bends[bend].kwh - home_kwh)


@compiled
def push(heap: Heap, bound: float, subject: int, rank: int) -> None:
    entries, hole = heap.entries, heap.counts.entries
    heap.counts.entries += 1
    while hole > 0 and entries[(hole - 1) >> 1].bound >= bound:
        entries[hole] = entries[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    entries[hole].bound, entries[hole].subject, entries[hole].rank = bound, subject, rank


@compiled
def pop(heap: Heap) -> tuple[float, int, int]:
    entries = heap.entries
    first = entries[0].bound, entries[0].subject, entries[0].rank
    heap.counts.entries -= 1
    last, hole = heap.counts.entries, 0
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        if child + 1 < last and entries[child + 1].bound < entries[child].bound:
            child += 1
        if entries[child].bound >= entries[last].bound:
            break
        entries[hole] = entries[child]
        hole = child
    entries[hole] = entries[last]
    return first


@compiled
def admit_label(pricer: Pricer) -> None:
    """Judge the label just past the last one: try its way home, and queue it if it may do better."""
    job, index = pricer.job, pricer.job.labels
    kind, label = job.truck, pricer.labels[index]
    way, km, kwh = way_home(pricer, label.gap, label.place)
    home_kwh = kwh + kind.home_kwh
    if label.earliest > unplug_by(kind, label, way.due) + SLOP:
        return
    _set_time_bound(pricer, kind, label, way, km, home_kwh - label.kwh)
    if kind.has_outlook:
        label.bargain = 0.0
        label.bound += likely_energy_cost(pricer, kind, label, home_kwh - label.kwh)
        label.bound += max(0.0, home_kwh - kind.full_kwh) * job.markup_per_kwh
    else:
        _set_energy_bound(pricer, kind, label, max(0.0, home_kwh - label.kwh))
    label.bound += leftover_cost(kind, label, home_kwh)
    if kind.buys_ahead and not kind.has_outlook:
        _allow_for_buying_ahead(pricer, kind, label, home_kwh - label.kwh)
    bound = bound_with_detours(kind, label, pricer.sequence[label.gap].later_detours_km)
    if bound >= job.best_cost - WORTHWHILE or not _is_undominated(pricer, kind, label, home_kwh):
        return
    newest, column = pricer.labelling.newest_labels, label.place % LABEL_LISTS
    label.dominated, label.older, newest[label.gap, column] = False, int(newest[label.gap, column]), index
    job.labels += 1
    if not is_plugged_in(label) or home_kwh > label.kwh:
        _charge_and_go_home(pricer, index, way, km, home_kwh, 0.0)
    if kind.buys_ahead and is_plugged_in(label) and label.price < kind.cost_per_kwh:
        _buy_ahead(pricer, index, way, km, home_kwh)
    if bound < job.best_cost - WORTHWHILE:
        push(pricer.labelling.heap, bound, index, EXPAND)
