"""A day as compiled code reads it, with its formulas for consumption and charging time.

Python packs it once; all threads share it and none writes to it. Sites are the depots and then the
customers, numbered as in `Day.sites`. A station is a charger, or several identical ones at one place. A
place is a row of `legs`: every site, then each station on the road.

A route is a sequence of calls. A call is an order in one of its windows, or a depot at which the truck
loads for its next trip. Each site's first call has the site's own number, and further windows follow those.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.search.core.compiling import compiled, inlined
from planner.search.core.driver_hours import DriverHours
from planner.search.core.loads import StoredLoad
from planner.search.core.rush_hours import RushHours
from planner.search.core.segments import StoredSegment
from planner.search.core.structs import Bundle, Struct, StructArray

NO_ROAD = 1e15  # km and minutes; finite, so that a cost of 0 times it stays 0
NOBODY = -1
YARD_PARTS = 96  # of the time in which a truck may charge before leaving
CALLS_PER_SITE = 2  # on one route at most: every order, and as many reloads as there are sites
BUDGET, BALL, ELLIPSOID = range(3)  # the shapes of an energy set
REGIONS, FACTORS = range(3, 5)  # those of a set of demands, besides `BUDGET`


class PackedLeg(Struct):
    km: float
    minutes: float  # at the lowest factor of the rush hours


class PackedSite(Struct):
    demand_kg: float  # that is loaded at the trip's depot
    call: StoredSegment  # from arriving to driving on: queue, window and unloading; all its windows as one
    is_order: bool
    is_optional: bool
    shares_address: bool  # with another order, on a day with queues
    least_min: float  # that its call adds to a route: it may save its own queue and the next order's
    pickup_kg: float  # with what it hands to later orders, less what it gets from its `source`
    skip_cost: float  # 0 unless it is optional
    bulk: float  # how much of a truck it takes, to compare it with other orders by
    depot_km: float  # to the nearest depot
    service_dev_min: float
    wait_min: float
    wait_dev_min: float
    source: int  # the order that has its goods, and so comes earlier on its trip; or NOBODY
    goods_at: int  # the depot at which its trip has to start; or NOBODY
    release: float  # its trip is loaded no sooner
    supplies: int  # how many orders have it as their `source`
    demand_dev_kg: float  # of its own delivery, wherever that is loaded
    pickup_dev_kg: float


class PackedCall(Struct):
    site: int
    window: int  # among the order's, from 0
    next: int  # the call in its next window, or NOBODY
    time: StoredSegment  # as `PackedSite.call`; at a depot, its hours and the loading


class Station(Struct):
    place: int
    depot: int  # whose yard it stands in, or NOBODY
    plugs: int  # 0 for no limit: a charger that is out of order is no station
    supply: int  # stations with the same power at every charge level share a number
    stretch: float  # of charging times, by the slowdown that is padded into its curves
    efficiency: float  # powers and prices are per kWh stored, and the grid gives more than that
    price: float  # the lowest of the day
    dearest: float
    first_period: int  # of its tariff, which stations share; a flat price has one
    last_period: int
    last_band: int  # from `first_period` on
    has_fine_tariff: bool  # only some of its bands are kept, the cheapest first
    wait_min: float
    opens: float
    closes: float
    wait_dev_min: float
    slowdown_dev: float


class TariffPeriod(Struct):
    """A step of a tariff. Each row also holds a band: a time in which no price is above some step's."""

    end: float
    price: float
    band_price: float
    band_start: float
    band_end: float  # equal to its start if an earlier period has the same band


class UnstaffedSpan(Struct):
    start: float
    end: float


class SiteStep(Struct):
    """A time in which neither a site's grid limit nor its own load changes."""

    end: float
    spare_kw: float  # for trucks
    load_kw: float


class Yard(Struct):
    is_managed: bool  # it shares a grid, or has a tariff or unstaffed hours, and `pricing.yard` schedules it
    shares_grid: bool  # it has a grid limit or a peak price
    grid_varies: bool  # by the hour, or with the peak that the search allows
    has_fine_tariff: bool  # at some station
    grid_kw: float  # the most that it ever has for trucks
    first_step: int  # of its site
    end_step: int
    least_load_kw: float
    peak_price: float  # per kW
    peak_paid_kw: float
    first_station: int
    end_station: int
    first_span: int  # of its unstaffed hours
    end_span: int
    staff_load: bool  # a reload is no work, and a stop at one of its stations right after runs alongside
    loading_dev_min: float  # of a reload


class Bend(Struct):
    """From this level up to the next bend's, a truck charges at one rate."""

    kwh: float
    minute: float  # since empty
    min_per_kwh: float
    onward_kw: float  # the most that it draws from here on


class Curve(Struct):
    first_bend: int
    last_bend: int


class VehicleKind(Struct):
    """A kind of truck, with its depot's rules folded in."""

    number: int
    depot: int
    end_depot: int
    count: int
    max_trips: int
    capacity_kg: float
    curb_kg: float
    start_kwh: float
    reserve_kwh: float
    home_kwh: float  # the least on return
    full_kwh: float
    turn_kwh: float  # this and the next are of the threshold policy
    goal_kwh: float
    kwh_per_km: float
    kwh_per_km_kg: float
    kwh_per_min: float
    kwh_per_min_kg: float
    energy_dev: float
    cost_fixed: float
    cost_per_km: float
    cost_per_min: float
    cost_per_kwh: float  # used: the leftover price. Diesel is a battery of litres that never runs out
    charge_from: float  # when it may first call at a charger in its yard
    plug_from: float  # the same on the worst day, before which it books nothing
    loads_first: bool  # before charging; staff load it meanwhile if neither this nor the next holds
    loads_last: bool
    load_from: float  # when its first loading can begin, if the goods are there
    loading_min: float  # from then until it may leave
    loading_dev_min: float
    loading_after_min: float  # between charging in the yard and leaving
    leave_from: float
    leave_by: float
    home_by: float
    max_duty_min: float
    takes_breaks: bool
    counts_work: bool  # towards those breaks, as well as driving
    needs_pricer_kwh: float  # a route that uses more than this costs more than its floor, or may
    # The best that any station or road offers, for lower bounds.
    leave_kwh: float  # the most that it can leave with
    least_price: float  # that is paid, whatever the `cost_per_kwh`
    road_price: float  # the least outside the yards
    least_min_per_kwh: float
    least_kwh_per_km: float
    least_min_per_km: float
    buys_ahead: bool  # some price is under its `cost_per_kwh`, so that charge it does not need may pay
    has_outlook: bool  # a yard that it may use has a fine tariff, so its labels are bound by `outlook`
    paid_price: float  # the least for a kWh together with the driver's time to charge it
    most_rise_kw: float  # that one of its sessions can add to a site's peak
    usual_markup_per_kwh: float  # what energy on the road tends to cost beyond all that
    usual_min_per_kwh: float
    hours: DriverHours  # that its driver sets off with


class ProblemFacts(Struct):
    first_customer: int
    required: int  # orders
    has_optional: bool
    is_plain: bool  # no limited units, pickups, needs, optional orders or shared queues: loops skip them
    # A day with any of these three is not plain either.
    has_trips: bool  # some truck may load again, or goods are released or lie at a given depot
    has_sources: bool
    has_windows: bool  # several, for some order
    has_rush: bool  # legs are slower at some hours than at others
    skip_cost: float  # of all orders
    charges_on_road: bool
    roads_are_two_way: bool  # every leg is as long and as quick as the way back
    plugs_are_limited: bool  # or a grid is
    yards_are_managed: bool  # one at least
    buys_ahead: bool  # some kind does
    has_peak_prices: bool
    least_peak_price: float  # of the yards that have one
    yard_stations: int
    working_stations: int  # the others are only places to rest
    by_threshold: bool  # drivers choose the stations on the road
    stations_have_hours: bool  # set only under that policy
    stations_have_tariffs: bool


class PackedProtection(Struct):
    """The part of the protection that is not padded into the day. Every `*_dev` here is of that part."""

    is_on: bool
    on_time: bool
    on_energy: bool
    on_load: bool  # only the sums along the sequence heed this, so it does not make the protection `is_on`
    travel: float  # this and the next three are budgets
    service: float
    wait: float
    charging: float
    delay_per_km: float
    energy_shape: int
    radius: float
    correlation: float
    demand_shape: int
    demand: float  # its budget


@dataclass(frozen=True, eq=False)
class Problem(Bundle):
    facts: ProblemFacts
    protection: PackedProtection
    energy_budgets: NDArray[np.float64]  # by the legs of a route
    demand_loadings: NDArray[np.float64]  # [site, group]; this and the next are as in `risk.demand_sets`
    demand_limits: NDArray[np.float64]
    legs: StructArray[PackedLeg]  # [from place, to place]
    sites: StructArray[PackedSite]
    calls: StructArray[PackedCall]
    neighbours: NDArray[np.int32]  # [site]: the customers nearest to it, nearest first
    kinds: StructArray[VehicleKind]
    # A column for each limited unit, and one for kilograms if any are collected. A plain day has none.
    loads: StructArray[StoredLoad]  # [site, unit]
    capacities: NDArray[np.float64]  # [kind, unit]
    may_serve: NDArray[np.bool_]  # [site, kind]: the truck has what the order needs
    may_charge: NDArray[np.bool_]  # [kind, station]: likewise, and the station is a working one
    stations: StructArray[Station]  # those in yards come first, yard by yard, the weakest first
    periods: StructArray[TariffPeriod]
    yards: StructArray[Yard]  # by depot
    yard_prices: NDArray[np.float64]  # [kind, part]: see `least_yard_price`
    site_steps: StructArray[SiteStep]
    unstaffed: StructArray[UnstaffedSpan]
    never_slower: NDArray[np.bool_]  # [supply, other supply]
    curves: StructArray[
        Curve
    ]  # [kind, supply]; then each kind again, with the slowdown of stations on the road
    bends: StructArray[Bend]
    rush: RushHours
    # The scenarios of the threshold policy.
    factors: NDArray[np.float64]  # [from site * sites + to site, scenario]
    chances: NDArray[np.float64]


def most_calls(problem: Problem) -> int:
    return CALLS_PER_SITE * len(problem.sites)


@compiled
def linear_kwh(kind: VehicleKind, km: float, minutes: float, load_kg: float) -> float:
    kg = kind.curb_kg + load_kg
    per_km = kind.kwh_per_km + kind.kwh_per_km_kg * kg
    return per_km * km + (kind.kwh_per_min + kind.kwh_per_min_kg * kg) * minutes


@compiled
def carrying_kwh(kind: VehicleKind, km: float, minutes: float, kg: float) -> float:
    """What so much more on board adds to `linear_kwh`."""
    return kg * (kind.kwh_per_km_kg * km + kind.kwh_per_min_kg * minutes)


@compiled
def leg_kwh(kind: VehicleKind, leg: PackedLeg, load_kg: float) -> float:
    return max(0.0, linear_kwh(kind, leg.km, leg.minutes, load_kg))


@compiled
def slowed_kwh(kind: VehicleKind, leg: PackedLeg, load_kg: float, factor: float) -> float:
    """The most, if it takes up to so many times as long. By some fits a slower leg uses less."""
    return max(leg_kwh(kind, leg, load_kg), linear_kwh(kind, leg.km, leg.minutes * factor, load_kg))


@compiled
def is_leg(leg: PackedLeg) -> bool:
    """A move within one place is none."""
    return leg.km > 0 or leg.minutes > 0


@inlined
def shares_queue(problem: Problem, origin: int, site: int) -> bool:
    """A truck that comes straight from an order 0 km away does not queue again. `origin` is any place."""
    if problem.facts.is_plain or not problem.sites[site].shares_address or origin >= len(problem.sites):
        return False
    return problem.sites[origin].is_order and problem.legs[origin, site].km == 0


@inlined
def saved_queue_min(problem: Problem, origin: int, site: int) -> float:
    """A site's call always begins with its queue, so one that is shared is taken off the leg before it."""
    return problem.sites[site].wait_min if shares_queue(problem, origin, site) else 0.0


@inlined
def prices_slowly(problem: Problem) -> bool:
    return problem.facts.has_trips | problem.facts.has_rush | problem.facts.has_peak_prices


@inlined
def minutes_to(problem: Problem, origin: int, site: int) -> float:
    """What lies between leaving a place and a site's call, when segments of time are joined."""
    return problem.legs[origin, site].minutes - saved_queue_min(problem, origin, site)


@inlined
def queue_dev_min(problem: Problem, origin: int, site: int) -> float:
    return 0.0 if shares_queue(problem, origin, site) else problem.sites[site].wait_dev_min


@inlined
def least_yard_price(problem: Problem, kind: VehicleKind, leave_by: float) -> float:
    """No more than the lowest in its yard until then, for a kind that `buys_ahead` or `has_outlook`."""
    share = (leave_by - kind.plug_from) / max(1.0, kind.leave_by - kind.plug_from)
    return problem.yard_prices[kind.number, int(min(YARD_PARTS - 1.0, max(0.0, share * YARD_PARTS)))]


@compiled
def peak_kw(problem: Problem, curve: Curve) -> float:
    return problem.bends[curve.first_bend].onward_kw


@compiled
def bend_at(problem: Problem, curve: Curve, kwh: float) -> int:
    index = curve.last_bend
    while index > curve.first_bend and problem.bends[index].kwh > kwh:
        index -= 1
    return index


@compiled
def _minute_at(problem: Problem, curve: Curve, kwh: float) -> float:
    """How long it takes to charge from empty to this level."""
    bend = problem.bends[bend_at(problem, curve, kwh)]
    return bend.minute + (kwh - bend.kwh) * bend.min_per_kwh


@inlined
def minutes_between(problem: Problem, curve: Curve, from_kwh: float, to_kwh: float) -> float:
    return _minute_at(problem, curve, to_kwh) - _minute_at(problem, curve, from_kwh)


@inlined
def kwh_after(problem: Problem, curve: Curve, from_kwh: float, minutes: float) -> float:
    minute = _minute_at(problem, curve, from_kwh) + minutes
    index = curve.last_bend
    while index > curve.first_bend and problem.bends[index].minute > minute:
        index -= 1
    bend = problem.bends[index]
    return bend.kwh + (minute - bend.minute) / bend.min_per_kwh


@compiled
def charge_throttled(
    problem: Problem, curve: Curve, pace: float, kwh: float, target_kwh: float, most_min: float
) -> tuple[float, float]:
    """The level reached and the minutes taken, where a kWh takes at least `pace` minutes."""
    minutes = 0.0
    for index in range(bend_at(problem, curve, kwh), curve.last_bend + 1):
        min_per_kwh = max(pace, problem.bends[index].min_per_kwh)
        top_kwh = min(target_kwh, problem.bends[index + 1].kwh) if index < curve.last_bend else target_kwh
        if minutes + (top_kwh - kwh) * min_per_kwh > most_min:
            return kwh + (most_min - minutes) / min_per_kwh, most_min
        minutes, kwh = minutes + (top_kwh - kwh) * min_per_kwh, top_kwh
        if kwh == target_kwh:
            break
    return kwh, minutes


@compiled
def pace_at(station: Station, kw: float) -> float:
    """The minutes for a kWh at this power."""
    return 60 / kw * station.stretch
