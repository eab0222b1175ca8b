"""Label extension: from one label to the next station, and how much to charge before setting off.

The station is tried in each opening of its calendar, at each price, and with each break. Cost and time are
piecewise linear in the amount, so only the corners are tried: just enough, as much as fits, each bend of
the curve, what a break or waiting further on makes free, and the split with the next station that is just
in time. Corners that depend on a third station are left to `labelling._rebalance_charges`.

Where staff reload the truck, a hop to a station of that yard ends as the loading begins. The loading then
holds the truck there, as a break does.
"""

from math import inf

from planner.search.core.compiling import compiled
from planner.search.core.driver_hours import (
    UNIT_MIN,
    add_workload,
    break_lengths,
    combined,
    is_of_use,
    owed_min,
)
from planner.search.core.plug_calendar import (
    MOST_SESSIONS,
    Opening,
    find_openings,
    has_grid_limit,
    narrow_openings,
    spare_under,
)
from planner.search.core.pricing.breaks import (
    charging_room_min,
    charging_stretch,
    charging_work_min,
    driving_of,
    keeps_hours,
    likely_extra,
    needs_of,
    queue_at,
    reach_station,
    work_left_min,
    workload_home,
)
from planner.search.core.pricing.dominance import admit_label
from planner.search.core.pricing.hurry import is_hurried
from planner.search.core.pricing.labels import (
    arrival,
    curve_of,
    earliest_set_off,
    is_plugged_in,
    leave_station_by,
    level_after,
    margin_kwh,
    minutes_at,
    most_kwh,
    stay_for,
    way_home,
)
from planner.search.core.pricing.pricer import MOST_LABELS, Hop, Pricer, Reach
from planner.search.core.pricing.slowdowns import leg_kwh_in, leg_min_in
from planner.search.core.problem import NOBODY, Station, minutes_between, peak_kw
from planner.search.core.segments import SLOP, TimeSegment, join, lapse, store, stored

LEAST_CHARGE_KWH = 1e-5
MOST_REFINEMENTS = 8

MOST_IN_YARD = 3  # sessions before leaving
# After leaving, on a grid without room for full power: each try has at most this share of the last one's.
THROTTLE_STEP, HURRIED_THROTTLE_STEP, LEAST_THROTTLE = 0.75, 0.5, 0.15


@compiled
def _arrive_from(pricer: Pricer, hop: Hop, kwh: float) -> None:
    """Make the label that follows from charging up to `kwh` before the hop."""
    problem, parent = pricer.problem, pricer.labels[hop.label]
    kind = pricer.job.truck
    charges_before = not is_plugged_in(parent) or kwh > parent.kwh + LEAST_CHARGE_KWH
    wanted_kwh = inf if kind.buys_ahead and hop.price < kind.cost_per_kwh else hop.home_kwh
    charges_after = hop.only_rests or kwh - hop.kwh < min(hop.ceiling_kwh, wanted_kwh) - SLOP / 2
    if not (charges_before and charges_after) or pricer.job.labels >= MOST_LABELS:
        return
    minutes, money = stay_for(pricer, parent, kwh)
    label = pricer.labels[pricer.job.labels]
    label.parent, label.parent_kwh, label.sessions = hop.label, kwh, parent.sessions + 1
    label.gap, label.station, label.place = hop.gap, hop.station, problem.stations[hop.station].place
    label.in_yard, label.opens, label.until = hop.in_yard, hop.opens, hop.until
    label.kwh, label.money = kwh - hop.kwh, parent.money + money + hop.km * kind.cost_per_km
    label.earliest, label.latest, label.paid = arrival(kind, parent, minutes, stored(hop.way), hop.in_yard)
    label.km, label.price, label.ceiling_kwh = hop.km, hop.price, hop.ceiling_kwh
    label.only_rests, label.break_min, label.stay_min = hop.only_rests, hop.break_min, hop.stay_min
    label.kw, label.docked_min, label.hold_min = hop.kw, hop.docked_min, hop.hold_min
    store(label.way, stored(hop.way))
    pricer.job.work += 1
    if pricer.job.takes_breaks:
        label.hours = hop.hours
        if not (hop.in_yard or reach_station(pricer, label, charging_work_min(pricer, parent, kwh))):
            return
    admit_label(pricer)


@compiled
def _overrun(pricer: Pricer, hop: Hop, kwh: float) -> float:
    """Minutes too late, after charging up to `kwh` here and for the way home at the hop's station."""
    kind, label = pricer.job.truck, pricer.labels[hop.label]
    minutes, _ = stay_for(pricer, label, kwh)
    target_kwh = min(hop.home_kwh, hop.ceiling_kwh)
    then_min = minutes_at(pricer, hop.station, hop.kw, kwh - hop.kwh, target_kwh)
    plugged_in = arrival(kind, label, minutes, stored(hop.way), hop.in_yard).earliest
    return plugged_in + max(hop.stay_min, then_min) - hop.unplug_by


@compiled
def _just_in_time(pricer: Pricer, hop: Hop, least: float, most: float) -> float:
    """Where the overrun crosses 0 between two levels, by false position; `least` if it does not."""
    good, early = least, _overrun(pricer, hop, least)
    bad, late = most, _overrun(pricer, hop, most)
    if early > late:  # this station is the faster of the two
        good, early, bad, late = bad, late, good, early
    if late <= SLOP or early > SLOP:
        return least
    for _ in range(MOST_REFINEMENTS):
        middle = good + (bad - good) * early / (early - late)
        overrun = _overrun(pricer, hop, middle)
        if overrun > SLOP:
            bad, late = middle, overrun
        else:
            good, early = middle, overrun
            if overrun > -SLOP:
                break
    return good


@compiled
def _most_charging_min(pricer: Pricer, hop: Hop) -> float:
    """Before the hop, for the driver to get a break in time."""
    label, room_min = pricer.labels[hop.label], charging_room_min(pricer, hop.hours)
    if hop.hours.follows_charging and not hop.only_rests:
        queue = queue_at(pricer, pricer.problem.stations[hop.station])
        room_min -= queue.work_min + queue.usual_work_min
    return max(0.0, room_min + label.break_min) / charging_stretch(pricer, label.station)


@compiled
def _try_amounts(pricer: Pricer, hop: Hop) -> None:
    problem, label = pricer.problem, pricer.labels[hop.label]
    kind, way = pricer.job.truck, stored(hop.way)
    least = label.kwh if hop.in_yard else max(label.kwh, kind.reserve_kwh + hop.kwh)
    done_by = leave_station_by(kind, label, hop.in_yard, way.due)
    if label.earliest + label.stay_min > done_by + SLOP or least > most_kwh(label) + SLOP:
        return
    if not is_plugged_in(label):
        _arrive_from(pricer, hop, label.kwh)
        return
    curve = curve_of(pricer, label.station)
    most = min(label.ceiling_kwh, level_after(pricer, label, done_by - label.earliest + SLOP / 2))
    if pricer.job.counts_work and not label.in_yard:
        most = min(most, level_after(pricer, label, _most_charging_min(pricer, hop)))
    if least > most + SLOP:
        return
    _arrive_from(pricer, hop, most)
    if least >= most - LEAST_CHARGE_KWH:
        return
    # Until this moment, charging here only shortens a wait further on.
    free_until = way.ready - way.span - (kind.loading_after_min if label.in_yard and not hop.in_yard else 0.0)
    if label.in_yard and not hop.in_yard:
        free_until = max(free_until, kind.leave_from - kind.loading_after_min)
    free_kwh = unpaid_kwh = least
    if free_until > label.earliest:
        free_kwh = level_after(pricer, label, free_until - label.earliest)
    if kind.cost_per_min > 0 or kind.max_duty_min < inf:
        unpaid_kwh = level_after(pricer, label, max(0.0, min(free_until, done_by) - label.latest))
    rested_kwh = level_after(pricer, label, label.stay_min) if label.stay_min > 0 else least
    if hop.only_rests:  # nothing can be added there, so this charge may have to last until home
        timely_kwh = hop.kwh + hop.home_kwh
    else:
        timely_kwh = _just_in_time(pricer, hop, max(least, min(free_kwh, most)), most)
    for kwh in (free_kwh, unpaid_kwh, rested_kwh, timely_kwh):
        if least + LEAST_CHARGE_KWH < kwh < most - LEAST_CHARGE_KWH:
            _arrive_from(pricer, hop, kwh)
    for bend in range(curve.last_bend, curve.last_bend if is_hurried(pricer.job) else curve.first_bend, -1):
        if least < problem.bends[bend].kwh < most:
            _arrive_from(pricer, hop, problem.bends[bend].kwh)
    _arrive_from(pricer, hop, least)


@compiled
def _sure_wait_min(pricer: Pricer, hop: Hop, queued: TimeSegment) -> float:
    """For the plug or the station's hours, however late the truck gets there."""
    label = pricer.labels[hop.label]
    minutes = stay_for(pricer, label, most_kwh(label))[0]
    latest = arrival(pricer.job.truck, label, minutes, queued, False).latest
    return max(0.0, hop.opens - latest)


@compiled
def _plug_in(pricer: Pricer, hop: Hop, queued: TimeSegment, due: float) -> None:
    """Between the hop's `opens` and `due`. What holds the truck runs during that wait, then alongside."""
    lead_min = 0.0
    if hop.hold_min > 0 and hop.opens > -inf:
        lead_min = min(hop.hold_min, _sure_wait_min(pricer, hop, queued))
    hop.stay_min = hop.hold_min - lead_min
    due = min(due, hop.unplug_by - hop.stay_min)
    if hop.opens <= due + SLOP:
        store(hop.way, join(queued, lead_min, TimeSegment(0.0, hop.opens, due)))
        if hop.way.due > -inf:
            _try_amounts(pricer, hop)


@compiled
def _likely_bands(
    pricer: Pricer, hop: Hop, station: Station, opening: Opening, queued: TimeSegment, off_by: float
) -> tuple[int, int]:
    """Of a fine tariff: the best to time a short stay for, and the cheapest for a long one as it comes.

    Either is NOBODY if there is none.
    """
    problem, kind, label = pricer.problem, pricer.job.truck, pricer.labels[hop.label]
    earliest, latest, _ = arrival(kind, label, label.stay_min, queued, False)
    earliest, off_by = max(earliest, opening.start, station.opens), min(off_by, opening.end)
    if earliest >= off_by:
        return NOBODY, NOBODY
    long_min = minutes_at(pricer, hop.station, hop.kw, kind.reserve_kwh, min(kind.full_kwh, hop.home_kwh))
    short_min = min(off_by - earliest, hop.hold_min if hop.hold_min > 0 else long_min / 2)
    unhurried = max(earliest, min(latest, hop.unhurried - short_min, off_by - short_min))
    long_end = min(off_by, unhurried + max(long_min, short_min))
    kwh, timed, least_cost = short_min / kind.least_min_per_kwh, NOBODY, inf
    for number in range(station.first_period, station.last_band + 1):
        band = problem.periods[number]
        if max(band.band_start, earliest) + short_min <= min(band.band_end, off_by) + SLOP:
            idle_min = max(
                0.0, band.band_start - max(latest, earliest), unhurried + short_min - band.band_end
            )
            cost = kwh * band.band_price + idle_min * kind.cost_per_min
            if cost < least_cost:
                timed, least_cost = number, cost
        if band.band_start <= unhurried and band.band_end >= long_end:
            return timed, number
    return timed, NOBODY


@compiled
def _try_band(
    pricer: Pricer, hop: Hop, start: float, end: float, queued: TimeSegment, first: float, off_by: float
) -> None:
    lead_min = 0.0 if hop.in_yard else pricer.robust.plug_lead_min
    if end > max(start, pricer.labels[hop.label].earliest):
        hop.opens, hop.until = max(first, start), end - lead_min
        hop.unplug_by = min(hop.until, off_by)
        _plug_in(pricer, hop, queued, pricer.problem.stations[hop.station].closes - lead_min)


@compiled
def _try_prices(
    pricer: Pricer,
    hop: Hop,
    station: Station,
    opening: Opening,
    queued: TimeSegment,
    first: float,
    off_by: float,
) -> None:
    """A session pays the highest price of a band of the tariff. One that outlasts it is two in a row."""
    if hop.in_yard or pricer.job.ignores_hours:  # before leaving, the scheduler sees to the hours
        hop.price = pricer.yard_prices[hop.station] if hop.in_yard else station.dearest
        _try_band(pricer, hop, opening.start, opening.end, queued, first, off_by)
        return
    lowest, highest, stride = station.first_period, station.last_band, 1
    if station.has_fine_tariff:  # only these two
        timed, plain = _likely_bands(pricer, hop, station, opening, queued, off_by)
        lowest, highest, stride = min(timed, plain), max(timed, plain), max(1, abs(timed - plain))
    for number in range(lowest, highest + 1, stride):
        if number != NOBODY:
            band = pricer.problem.periods[number]
            start, end = max(band.band_start, opening.start), min(band.band_end, opening.end)
            hop.price = band.band_price
            pricer.job.work += number > station.first_period
            _try_band(pricer, hop, start, end, queued, first, off_by)


@compiled
def _try_openings(pricer: Pricer, hop: Hop, there: TimeSegment, home_due: float) -> None:
    problem, job, label, calendar = pricer.problem, pricer.job, pricer.labels[hop.label], pricer.calendar
    kind, station = job.truck, problem.stations[hop.station]
    is_scheduled_later = hop.in_yard and problem.yards[kind.depot].is_managed
    heeds_calendar = job.heeds_calendar and not is_scheduled_later
    plugs = station.plugs if heeds_calendar else 0
    on_grid = heeds_calendar and has_grid_limit(problem, hop.station)
    if hop.station == label.station and hop.km == 0 and hop.docked_min == 0:
        if station.last_period > station.first_period and not hop.in_yard:
            if station.has_fine_tariff and not job.ignores_hours:
                return  # its bands are close enough
            if label.km == 0 and pricer.labels[label.parent].station == label.station:
                return  # a third piece in a row gains little, and there are many
        elif not (plugs or on_grid):
            return
    wait_min = (
        station.wait_min
        + pricer.robust.pads_stations * min(1.0, problem.protection.wait) * station.wait_dev_min
    )
    first = max(station.opens, kind.plug_from + wait_min) if hop.in_yard else station.opens
    off_by = min(home_due, kind.leave_by) - kind.loading_after_min if hop.in_yard else home_due
    hop.only_rests, hop.ceiling_kwh = False, min(kind.full_kwh, job.leave_kwh if hop.in_yard else inf)
    hop.kw, hop.hold_min = 0.0, max(hop.break_min, hop.docked_min - wait_min)
    queued = join(there, wait_min, lapse(0.0))
    kw = full_kw = peak_kw(problem, curve_of(pricer, hop.station))
    while kw >= LEAST_THROTTLE * full_kw:
        count = find_openings(calendar, hop.station, plugs)
        if on_grid:
            count = narrow_openings(problem, calendar, hop.station, count, kw)
        for number in range(count):
            job.work += number > 0
            _try_prices(pricer, hop, station, calendar.openings[number], queued, first, off_by)
        if not (on_grid and (problem.facts.has_trips or problem.yards[station.depot].grid_varies)):
            return
        since = max(earliest_set_off(kind, label) + queued.span, queued.ready)
        spare_kw = spare_under(problem, calendar, hop.station, kw, since, off_by)
        hop.kw = kw = min(spare_kw, (HURRIED_THROTTLE_STEP if is_hurried(job) else THROTTLE_STEP) * kw)


@compiled
def _only_rest(pricer: Pricer, hop: Hop, there: TimeSegment, break_min: float) -> None:
    hop.only_rests, hop.ceiling_kwh, hop.price = True, -inf, pricer.job.truck.road_price
    hop.opens, hop.until, hop.kw, hop.break_min = -inf, inf, 0.0, break_min
    hop.hold_min = hop.stay_min = max(break_min, hop.docked_min)
    store(hop.way, there)
    _try_amounts(pricer, hop)


@compiled
def _likely_charging_min(pricer: Pricer, hop: Hop) -> tuple[float, float]:
    """The most that is of use before the hop and after it, as work."""
    if not pricer.job.counts_work:
        return 0.0, 0.0
    problem, label = pricer.problem, pricer.labels[hop.label]
    kind = pricer.job.truck
    before_min = charging_work_min(pricer, label, min(most_kwh(label), hop.kwh + hop.home_kwh))
    lowest_kwh, curve = max(kind.reserve_kwh, label.kwh - hop.kwh), curve_of(pricer, hop.station)
    minutes = minutes_between(problem, curve, lowest_kwh, max(lowest_kwh, min(hop.home_kwh, kind.full_kwh)))
    return before_min, minutes * charging_stretch(pricer, hop.station)


@compiled
def _try_breaks(pricer: Pricer, hop: Hop, there: TimeSegment, home_due: float) -> None:
    problem, hours, station = pricer.problem, hop.hours, pricer.problem.stations[hop.station]
    still = workload_home(pricer, hop.gap, station.place)
    if not keeps_hours(pricer, hours, still):
        return
    if problem.facts.charges_on_road and problem.may_charge[pricer.job.kind, hop.station]:
        (before_min, here_min), queue = _likely_charging_min(pricer, hop), queue_at(pricer, station)
        lacking_kwh = hop.home_kwh - pricer.job.truck.full_kwh
        extra = combined(queue, likely_extra(pricer, before_min + here_min, lacking_kwh))
        needs = needs_of(pricer, hours, combined(still, extra))
        # Charging beyond the break counts as work before it, so a longer break may be needed to cover it.
        unbroken_min = hours.unbroken_min + hours.follows_charging * before_min + queue.work_min + here_min
        over_min = -work_left_min(pricer, unbroken_min, hours.usual_unbroken_min + queue.usual_work_min)
        for break_min in break_lengths(hours):
            if is_of_use(hours, needs, break_min) or break_min < over_min + UNIT_MIN:
                hop.break_min = break_min
                _try_openings(pricer, hop, there, home_due)
    needs = needs_of(pricer, hours, still)
    whole_min = owed_min(hours, needs)
    if hours.stint_min > 0 and whole_min > 0:
        _only_rest(pricer, hop, there, whole_min)
    if hop.docked_min > 0:  # where a part of a break may cost no time at all
        for break_min in break_lengths(hours):
            if 0 < break_min != whole_min and is_of_use(hours, needs, break_min):
                _only_rest(pricer, hop, there, break_min)


@compiled
def _is_about_to_dock(pricer: Pricer, hop: Hop, there: TimeSegment) -> bool:
    """Whether staff load the truck in this very yard next, with no wait. It had better charge meanwhile."""
    following, label = pricer.sequence[hop.gap + 1], pricer.labels[hop.label]
    if hop.gap == pricer.job.customers or following.site != pricer.problem.stations[hop.station].depot:
        return False
    arrives = max(earliest_set_off(pricer.job.truck, label) + there.span, there.ready)
    is_ready = following.call.ready - following.call.span <= arrives
    return following.docked_min > 0 and is_ready and not pricer.job.ignores_hours


@compiled
def hop_to(pricer: Pricer, reach: Reach, station: int, in_yard: bool) -> None:
    """Make labels at a station, for each way to call there and each amount worth charging before."""
    problem, label, hop = pricer.problem, pricer.labels[reach.label], pricer.labelling.hop
    kind, place = pricer.job.truck, problem.stations[station].place
    if label.sessions == (MOST_IN_YARD if in_yard else MOST_SESSIONS):
        return
    leg = problem.legs[reach.place, place]
    hop.label, hop.gap, hop.station = reach.label, reach.gap, station
    hop.in_yard, hop.break_min = in_yard, 0.0
    hop.km, hop.kwh = reach.km + leg.km, reach.kwh + leg_kwh_in(pricer, reach.gap, reach.place, place)
    if problem.protection.on_energy and not in_yard:
        hop.kwh += margin_kwh(pricer, label.gap, label.place, reach.gap, place)
    rest, _, rest_kwh = way_home(pricer, reach.gap, place)
    hop.home_kwh, hop.unhurried = rest_kwh + kind.home_kwh, rest.ready - rest.span
    waypoint = pricer.sequence[reach.gap]
    is_dock = reach.gap > label.gap and problem.stations[station].depot == waypoint.site
    hop.docked_min = waypoint.docked_min if is_dock else 0.0
    leg_min = leg_min_in(pricer, reach.gap, reach.place, place)
    there = join(stored(reach.way), leg_min - hop.docked_min, lapse(0.0))
    if (kind.has_outlook or is_hurried(pricer.job)) and not in_yard and _is_about_to_dock(pricer, hop, there):
        return
    if pricer.job.takes_breaks and not in_yard:
        hop.hours = reach.hours
        add_workload(hop.hours, driving_of(pricer, reach.gap, reach.place, place))
        _try_breaks(pricer, hop, there, rest.due)
    elif problem.may_charge[pricer.job.kind, station]:
        if pricer.job.takes_breaks:
            hop.hours = label.hours
        _try_openings(pricer, hop, there, rest.due)
