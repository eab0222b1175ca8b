"""What a label can do: charge, drive off, and go home; and the sums along the sequence that it does it by.

The sums say what is still to come at each waypoint, which bounds every label before it. Under a set they
include the energy to keep in hand between two charges. Each starts from its target, so each gets the whole
set.
"""

from math import inf

from planner.search.core.compiling import compiled, inlined
from planner.search.core.deviations import add_consumption, clear_sums, extra_kwh
from planner.search.core.plug_calendar import ChargingSession
from planner.search.core.pricing.corridors import corridor_between
from planner.search.core.pricing.pricer import ChargeLabel, Pricer
from planner.search.core.pricing.slowdowns import leg_kwh_in, minutes_on, strain_from
from planner.search.core.pricing.trips import call_at, measure_trips
from planner.search.core.problem import (
    NO_ROAD,
    Curve,
    VehicleKind,
    charge_throttled,
    kwh_after,
    minutes_between,
    pace_at,
)
from planner.search.core.segments import SLOP, DutyClock, TimeSegment, advance, join, lapse, store, stored

WORTHWHILE = 1e-6  # the least saving that is looked for


# Sums along the sequence.


@compiled
def measure_sequence(pricer: Pricer) -> bool:
    """Sum up the sequence backwards. False if it fails even without charging."""
    problem, sequence, last = pricer.problem, pricer.sequence, pricer.job.customers + 1
    kind, is_plain = pricer.job.truck, problem.facts.is_plain
    sequence[0].site, sequence[last].site = kind.depot, kind.end_depot
    if not (is_plain or measure_trips(pricer)):
        return False
    rest = TimeSegment(0.0, -inf, kind.home_by)
    km = kwh = load_kg = 0.0
    for position in range(last, 0, -1):
        waypoint, before = sequence[position], sequence[position - 1]
        store(waypoint.rest, rest)
        waypoint.rest_km, waypoint.rest_kwh = km, kwh
        if is_plain:
            before.load_kg = load_kg = load_kg + problem.sites[waypoint.site].demand_kg
        before.later_detours_km = before.bargain_km = 0.0
        leg = problem.legs[before.site, waypoint.site]
        km, kwh = km + leg.km, kwh + leg_kwh_in(pricer, position - 1, before.site, waypoint.site)
        call = stored(problem.sites[before.site].call) if is_plain else call_at(pricer, position - 1)
        store(before.call, call)
        rest = join(call, minutes_on(pricer, position - 1, before.site), rest)
    sequence[0].rest_kwh = kwh
    store(sequence[last].call, lapse(0.0))
    in_time = kind.leave_from <= min(kind.leave_by, rest.due) + SLOP
    return in_time and km < NO_ROAD and load_kg <= kind.capacity_kg + SLOP


@compiled
def bargain_detour_km(pricer: Pricer, gap: int, origin: int) -> float:
    """To a yard that is cheaper than the road. Those where the route starts and ends do not count there."""
    problem, destination = pricer.problem, pricer.sequence[gap + 1].site
    kind, legs, least_km = pricer.job.truck, problem.legs, NO_ROAD
    at_start = origin == kind.depot and (gap == 0 or not problem.facts.has_trips)
    for number in range(problem.facts.yard_stations):
        yard = problem.stations[number]
        at_end = gap == pricer.job.customers and yard.depot == kind.end_depot
        if yard.price < kind.road_price and not (at_end or (at_start and yard.depot == kind.depot)):
            via_km = legs[origin, yard.place].km + legs[yard.place, destination].km
            least_km = min(least_km, via_km - legs[origin, destination].km)
    return least_km


@compiled
def bound_detours(pricer: Pricer) -> None:
    """The least detours that range alone forces after each gap, as if its station stood at its end."""
    problem, sequence, last_gap = pricer.problem, pricer.sequence, pricer.job.customers
    kind = pricer.job.truck
    most_kwh = max(kind.full_kwh, kind.start_kwh) + SLOP
    pricer.job.detours_known = True
    bargain_km = sequence[last_gap + 1].bargain_km = NO_ROAD
    for gap in range(last_gap, 0, -1):
        index = corridor_between(
            problem, pricer.labelling.corridors, sequence[gap].site, sequence[gap + 1].site
        )
        sequence[gap].detour_km = pricer.labelling.corridors.rows[index].least_detour_km
        sequence[gap].bargain_km = bargain_km = min(
            bargain_km, bargain_detour_km(pricer, gap, sequence[gap].site)
        )
    farthest, best_gap, least_km = last_gap, last_gap + 1, NO_ROAD
    for gap in range(last_gap - 1, -1, -1):
        rest_kwh = sequence[gap + 1].rest_kwh
        while rest_kwh - sequence[farthest].rest_kwh > most_kwh - kind.reserve_kwh:
            farthest -= 1
        # A sliding minimum: look at the whole range again only when its best gap has dropped out.
        scan_to = gap + 1
        if best_gap > farthest:
            scan_to, least_km = farthest, inf
        for later in range(scan_to, gap, -1):
            km = sequence[later].detour_km + sequence[later].later_detours_km
            if km <= least_km:
                best_gap, least_km = later, km
        if rest_kwh > most_kwh - kind.home_kwh:
            sequence[gap].later_detours_km = least_km


@compiled
def margin_kwh(pricer: Pricer, first_gap: int, origin: int, last_gap: int, destination: int) -> float:
    """From a place in one gap of the sequence to a place in the same or a later one."""
    problem, sequence, sums = pricer.problem, pricer.sequence, pricer.worst_day.sums
    kind = pricer.job.truck
    clear_sums(sums)
    for gap in range(first_gap, last_gap + 1):
        place = destination if gap == last_gap else sequence[gap + 1].site
        leg, strain, origin = problem.legs[origin, place], strain_from(pricer, gap, origin), place
        add_consumption(problem, sums, kind, leg, sequence[gap].load_kg, pricer.robust.legs, strain)
    return extra_kwh(problem, sums)


@compiled
def _margin_home_kwh(pricer: Pricer, gap: int, place: int) -> float:
    job = pricer.job
    if gap == 0 and place == job.truck.depot:
        return pricer.robust.course_margin_kwh
    return margin_kwh(pricer, gap, place, job.customers, job.truck.end_depot)


@compiled
def assume_legs(pricer: Pricer, legs: int) -> None:
    """A route's budget for energy may grow with its legs."""
    kind, pricer.robust.legs = pricer.job.truck, legs
    if pricer.problem.protection.on_energy:
        pricer.robust.course_margin_kwh = margin_kwh(
            pricer, 0, kind.depot, pricer.job.customers, kind.end_depot
        )


# What a label can do.


@compiled
def curve_of(pricer: Pricer, station: int) -> Curve:
    problem = pricer.problem
    kind = pricer.job.kind + pricer.robust.pads_stations * len(problem.kinds)
    return problem.curves[kind, problem.stations[station].supply]


@inlined
def minutes_at(pricer: Pricer, station: int, kw: float, from_kwh: float, to_kwh: float) -> float:
    """Throttled to `kw`, unless that is 0."""
    problem, curve = pricer.problem, curve_of(pricer, station)
    if kw == 0:
        return minutes_between(problem, curve, from_kwh, to_kwh)
    return charge_throttled(problem, curve, pace_at(problem.stations[station], kw), from_kwh, to_kwh, inf)[1]


@compiled
def level_after(pricer: Pricer, label: ChargeLabel, minutes: float) -> float:
    problem, curve = pricer.problem, curve_of(pricer, label.station)
    if label.kw == 0:
        return kwh_after(problem, curve, label.kwh, minutes)
    pace = pace_at(problem.stations[label.station], label.kw)
    return charge_throttled(problem, curve, pace, label.kwh, inf, minutes)[0]


@compiled
def most_kwh(label: ChargeLabel) -> float:
    return max(label.kwh, label.ceiling_kwh)


@compiled
def is_plugged_in(label: ChargeLabel) -> bool:
    return label.ceiling_kwh > -inf


@compiled
def charge_to(pricer: Pricer, label: ChargeLabel, kwh: float) -> tuple[float, float]:
    """The minutes and the money that it takes."""
    if not is_plugged_in(label) or kwh <= label.kwh:
        return 0.0, 0.0
    return minutes_at(pricer, label.station, label.kw, label.kwh, kwh), (kwh - label.kwh) * label.price


@compiled
def stay_for(pricer: Pricer, label: ChargeLabel, kwh: float) -> tuple[float, float]:
    """As `charge_to`, but the truck keeps the plug until its driver's break, or its loading, is over too."""
    minutes, money = charge_to(pricer, label, kwh)
    return max(minutes, label.stay_min), money


@compiled
def drive_off(kind: VehicleKind, label: ChargeLabel, charging_min: float) -> DutyClock:
    """The clock on leaving a label's station for the road."""
    done = label.earliest + charging_min
    if label.in_yard:
        return DutyClock(max(done + kind.loading_after_min, kind.leave_from), kind.leave_by, 0.0)
    return DutyClock(done, min(label.latest + charging_min, label.until), label.paid + charging_min)


@compiled
def earliest_set_off(kind: VehicleKind, label: ChargeLabel) -> float:
    return drive_off(kind, label, label.stay_min).earliest


@compiled
def unplug_by(kind: VehicleKind, label: ChargeLabel, due: float) -> float:
    """When charging must end, for the truck to be on the road by `due`."""
    if not label.in_yard:
        return min(label.until, due)
    if due + SLOP < kind.leave_from:
        return -inf
    return min(label.until, min(due, kind.leave_by) - kind.loading_after_min)


@compiled
def leave_station_by(kind: VehicleKind, label: ChargeLabel, stays_in_yard: bool, due: float) -> float:
    """When charging must end, on the way to another station."""
    return min(label.until, due) if stays_in_yard else unplug_by(kind, label, due)


@compiled
def arrival(
    kind: VehicleKind, label: ChargeLabel, charging_min: float, way: TimeSegment, stays_in_yard: bool
) -> DutyClock:
    """The clock on plugging in at the next station."""
    if stays_in_yard:
        return DutyClock(max(label.earliest + charging_min + way.span, way.ready), inf, 0.0)
    return advance(drive_off(kind, label, charging_min), way)


@inlined
def way_home(pricer: Pricer, gap: int, place: int) -> tuple[TimeSegment, float, float]:
    """Time, km and kWh from a place in a gap to the end of the sequence, without charging."""
    following = pricer.sequence[gap + 1]
    leg = pricer.problem.legs[place, following.site]
    kwh = leg_kwh_in(pricer, gap, place, following.site)
    if pricer.problem.protection.on_energy:
        kwh += _margin_home_kwh(pricer, gap, place)
    way = join(lapse(0.0), minutes_on(pricer, gap, place), stored(following.rest))
    return way, leg.km + following.rest_km, kwh + following.rest_kwh


@compiled
def leftover_cost(kind: VehicleKind, label: ChargeLabel, home_kwh: float) -> float:
    """Of ending under the start, or of fuel, if the truck charges here only up to what takes it home."""
    return kind.cost_per_kwh * (kind.start_kwh - kind.home_kwh - max(0.0, label.kwh - home_kwh))


@compiled
def _hoards(pricer: Pricer, label: ChargeLabel, home_kwh: float) -> bool:
    """Whether it bought more than it needs before a mere rest, to gain by the leftover price.

    Only the bounds of a truck that `buys_ahead` reckon with that gain.
    """
    if pricer.job.truck.buys_ahead or not label.only_rests or label.kwh <= home_kwh + WORTHWHILE:
        return False
    parent = pricer.labels[label.parent]
    return is_plugged_in(parent) and pricer.job.truck.cost_per_kwh > max(0.0, parent.price)


@compiled
def cost_of_going_home(
    pricer: Pricer,
    kind: VehicleKind,
    label: ChargeLabel,
    way: TimeSegment,
    km: float,
    home_kwh: float,
    ahead_kwh: float,
) -> float:
    """The whole route's, if this label's station is its last; infinite if that cannot be.

    It charges up to `home_kwh`, of which `ahead_kwh` are more than it needs.
    """
    if home_kwh > most_kwh(label) + SLOP or _hoards(pricer, label, home_kwh):
        return inf
    minutes, money = stay_for(pricer, label, home_kwh)
    paid = advance(drive_off(kind, label, minutes), way).paid
    is_late = label.earliest + minutes > unplug_by(kind, label, way.due) + SLOP
    if is_late or paid + pricer.robust.duty_lead_min > kind.max_duty_min + SLOP:
        return inf
    money += leftover_cost(kind, label, home_kwh) - ahead_kwh * kind.cost_per_kwh
    return label.money + money + km * kind.cost_per_km + paid * kind.cost_per_min


@compiled
def write_session(pricer: Pricer, session: ChargingSession, label: ChargeLabel, target_kwh: float) -> None:
    """At the earliest that the label allows."""
    session.station, session.gap, session.target_kwh = label.station, label.gap, target_kwh
    session.kw, session.break_min, session.only_rests = label.kw, label.break_min, label.only_rests
    minutes = charge_to(pricer, label, target_kwh)[0]
    session.start, session.end = label.earliest, label.earliest + max(minutes, label.stay_min)
    session.idle_min = max(0.0, label.stay_min - minutes) if label.docked_min > 0 else 0.0


@compiled
def winning_label(pricer: Pricer, session: int) -> ChargeLabel:
    """Of a session of the winner, counted from 1."""
    return pricer.labels[pricer.labelling.chain[session]]


@compiled
def target_of(pricer: Pricer, session: int) -> float:
    """Of a session of the winner, counted from 1."""
    if pricer.labelling.chain[session] == pricer.job.best_label:
        return pricer.job.best_kwh
    return winning_label(pricer, session + 1).parent_kwh
