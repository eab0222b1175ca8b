"""From one label to the next station: choosing how much to charge before setting off.

Cost and time are piecewise linear in that amount, so only the corners are tried: just enough, as much
as fits, each bend of the curve, what waiting further on makes free, and the split with the next station
that is just in time. Corners that depend on a third station are left to `balance`.
"""

from math import inf
from typing import NamedTuple

from planner.search.compiled import compiled
from planner.search.guard.margins import margin_kwh
from planner.search.plugs import MOST_SESSIONS, find_openings
from planner.search.pricers.admission import admit_label
from planner.search.pricers.curves import kwh_after, minutes_between
from planner.search.pricers.labels import (
    arrival,
    charge_to,
    curve_of,
    leave_station_by,
    most_kwh,
    way_home,
)
from planner.search.pricers.pricer import MOST_LABELS, Pricer, Reach
from planner.search.problem import NOBODY, leg_kwh
from planner.search.timing import SLOP, Stretch, join, store, stored

LEAST_CHARGE_KWH = 1e-5
MOST_REFINEMENTS = 8
MOST_IN_YARD = 3  # sessions before leaving


class Hop(NamedTuple):
    label: int
    gap: int
    station: int
    in_yard: bool
    way: Stretch  # up to the start of charging
    km: float
    kwh: float
    opens: float
    until: float
    unplug_by: float  # at the station, for the rest of the course to be in time
    home_kwh: float  # the level at the station that gets the truck home


@compiled
def _arrive_from(pricer: Pricer, hop: Hop, kwh: float) -> None:
    """Make the label that follows from charging up to `kwh` before the hop."""
    problem, parent = pricer.problem, pricer.labels[hop.label]
    kind = problem.kinds[pricer.job.kind]
    charges_before = parent.station == NOBODY or kwh > parent.kwh + LEAST_CHARGE_KWH
    charges_after = kwh - hop.kwh < min(kind.full_kwh, hop.home_kwh) - SLOP / 2
    if not (charges_before and charges_after) or pricer.job.labels >= MOST_LABELS:
        return
    minutes, money = charge_to(pricer, parent, kwh)
    label = pricer.labels[pricer.job.labels]
    label.parent, label.parent_kwh, label.sessions = hop.label, kwh, parent.sessions + 1
    label.gap, label.station, label.place = hop.gap, hop.station, problem.stations[hop.station].place
    label.in_yard, label.opens, label.until = hop.in_yard, hop.opens, hop.until
    label.kwh, label.money = kwh - hop.kwh, parent.money + money + hop.km * kind.cost_per_km
    label.earliest, label.latest, label.paid = arrival(kind, parent, minutes, hop.way, hop.in_yard)
    label.km = hop.km
    store(label.way, hop.way)
    pricer.job.work += 1
    admit_label(pricer)


@compiled
def _overrun(pricer: Pricer, hop: Hop, kwh: float) -> float:
    """Minutes too late, after charging up to `kwh` here and for the way home at the hop's station."""
    problem, label = pricer.problem, pricer.labels[hop.label]
    kind = problem.kinds[pricer.job.kind]
    minutes, _ = charge_to(pricer, label, kwh)
    target_kwh = min(hop.home_kwh, kind.full_kwh)
    then_min = minutes_between(problem, curve_of(pricer, hop.station), kwh - hop.kwh, target_kwh)
    return arrival(kind, label, minutes, hop.way, hop.in_yard).earliest + max(0.0, then_min) - hop.unplug_by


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
def _try_amounts(pricer: Pricer, hop: Hop) -> None:
    problem, label = pricer.problem, pricer.labels[hop.label]
    kind, way = problem.kinds[pricer.job.kind], hop.way
    least = label.kwh if hop.in_yard else max(label.kwh, kind.reserve_kwh + hop.kwh)
    done_by = leave_station_by(kind, label, hop.in_yard, way.due)
    if label.earliest > done_by + SLOP or least > most_kwh(kind, label) + SLOP:
        return
    if label.station == NOBODY:
        _arrive_from(pricer, hop, label.kwh)
        return
    curve = curve_of(pricer, label.station)
    most = min(kind.full_kwh, kwh_after(problem, curve, label.kwh, done_by - label.earliest + SLOP / 2))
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
        free_kwh = kwh_after(problem, curve, label.kwh, free_until - label.earliest)
    if kind.cost_per_min > 0 or kind.max_duty_min < inf:
        unpaid_kwh = kwh_after(problem, curve, label.kwh, max(0.0, min(free_until, done_by) - label.latest))
    for kwh in (free_kwh, unpaid_kwh, _just_in_time(pricer, hop, max(least, min(free_kwh, most)), most)):
        if least + LEAST_CHARGE_KWH < kwh < most - LEAST_CHARGE_KWH:
            _arrive_from(pricer, hop, kwh)
    for bend in range(curve.last_bend, curve.first_bend, -1):
        if least < problem.bends[bend].kwh < most:
            _arrive_from(pricer, hop, problem.bends[bend].kwh)
    _arrive_from(pricer, hop, least)


@compiled
def _plugging_in(opens: float, due: float) -> Stretch:
    return Stretch(0.0, opens, due if opens <= due + SLOP else -inf)


@compiled
def hop_to(pricer: Pricer, reach: Reach, station_index: int, in_yard: bool) -> None:
    """Make labels at a station, for each opening in its calendar and each amount worth charging before."""
    problem, label = pricer.problem, pricer.labels[reach.label]
    kind, station = problem.kinds[pricer.job.kind], problem.stations[station_index]
    if label.sessions == (MOST_IN_YARD if in_yard else MOST_SESSIONS):
        return
    leg = problem.legs[reach.place, station.place]
    km, kwh = reach.km + leg.km, reach.kwh + leg_kwh(kind, leg, pricer.course[reach.gap].load_kg)
    if problem.guard.on_energy and not in_yard:
        kwh += margin_kwh(pricer, label.gap, label.place, reach.gap, station.place)
    wait_min = station.wait_min + pricer.caution.is_wary * min(1.0, problem.guard.wait) * station.wait_dev_min
    lead_min = 0.0 if in_yard else pricer.caution.plug_lead_min
    first_start = max(station.opens, kind.plug_from + wait_min) if in_yard else station.opens
    rest, _, rest_kwh = way_home(pricer, reach.gap, station.place)
    off_by = min(rest.due, kind.leave_by) - kind.loading_after_min if in_yard else rest.due
    plugs = station.plugs if pricer.job.heeds_calendar else 0
    for number in range(find_openings(pricer.calendar, station_index, plugs)):
        opening = pricer.calendar.openings[number]
        pricer.job.work += number > 0
        if opening.end <= label.earliest or (station_index == label.station and km == 0 and not plugs):
            continue
        opens, until = max(first_start, opening.start), opening.end - lead_min
        plugging_in = _plugging_in(opens, min(station.closes - lead_min, until, off_by))
        way = join(stored(reach.way), leg.minutes + wait_min, plugging_in)
        if way.due > -inf:
            hop = Hop(
                reach.label,
                reach.gap,
                station_index,
                in_yard,
                way,
                km,
                kwh,
                opens,
                until,
                min(until, off_by),
                rest_kwh + kind.home_kwh,
            )
            _try_amounts(pricer, hop)
