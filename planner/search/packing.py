"""From a `Day` to the `Problem` that compiled code reads."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from math import fsum, inf

import numpy as np
from numpy.typing import NDArray

from planner.instance.scenarios import Scenarios
from planner.model import Charger, Consumption, Day, Depot, InputError, Settings, Vehicle
from planner.model.day import loading_from
from planner.model.policy import levels_of
from planner.risk.demand_sets import DemandGroups
from planner.risk.sets import UNPROTECTED, Protection
from planner.roads import Roads
from planner.search.core.driver_hours import MOST_SHIFT_MIN
from planner.search.core.problem import (
    NOBODY,
    YARD_PARTS,
    PackedProtection,
    Problem,
    ProblemFacts,
    Station,
    VehicleKind,
)
from planner.search.core.structs import StructArray, struct, struct_array
from planner.search.deviations import (
    Padding,
    allow_for_lightness,
    energy_budgets,
    enter_deviations,
    heavier,
    padded,
)
from planner.search.legs import pack_legs
from planner.search.packed_start import PackedStart
from planner.search.rush import at_lowest_factor, pack_rush
from planner.search.sites import needs_met, pack_calls, pack_loads, pack_sites
from planner.search.stations import (
    NEVER_PRICE,
    enter_bargains,
    group_chargers,
    most_rise_kw,
    number_supplies,
    pack_curves,
    pack_tariffs,
    pack_yards,
    rank_supplies,
)

TIE_BREAK_PER_KM = 1e-4  # too little to outweigh a cost, and enough for the search to notice 100 m
USUAL_DETOUR = 0.15  # km, for each km of range that is bought on the road
NEVER_MIN_PER_KWH = 1e18  # the pace of charging where there is no charger
TANK_L = 1e6  # more than any shift burns, and little enough to leave rounding under `SLOP`
# Of the threshold policy.
MOST_FACTORS = 10**8  # 800 MB
LEAST_SCALE = 1e-3
MOST_EXTREMES = 9  # scenarios for a box; with 3 the samples often failed between them, and 17 did no better
USUAL_MIN_PER_KM = 1.0


def problem_of(
    day: Day,
    settings: Settings,
    scenarios: Scenarios | None,
    checkpoint: Callable[[], None] = lambda: None,
    protection: Protection | None = None,
    prefers_short: bool = True,
    start: PackedStart | None = None,
) -> Problem:
    """`checkpoint` is called along the way, and may raise. `protection` replaces that of the settings."""
    protection = protection or Protection.of(settings)
    day = protection.shrunk(_preferring_short(day) if prefers_short else day)
    if scenarios is not None:
        return pack_for_threshold(day, settings, scenarios, checkpoint, protection)
    on_road = settings.policy == "planned"
    return pack(day, charges_on_road=on_road, protection=protection, checkpoint=checkpoint, start=start)


def _preferring_short(day: Day) -> Day:
    """Among plans of equal cost the one with the fewest kilometres is best, also where they are free."""
    vehicles = (
        truck if truck.cost_per_km else truck.model_copy(update={"cost_per_km": TIE_BREAK_PER_KM})
        for truck in day.vehicles
    )
    return day.model_copy(update={"vehicles": tuple(vehicles)})


def _as_battery(truck: Vehicle) -> Vehicle:
    """Diesel is a battery of litres that cannot be charged, and whose leftover price is that of a litre."""
    if truck.fuel is None:
        return truck
    use = Consumption(kwh_per_km=truck.fuel.l_per_km, kwh_per_km_kg=truck.fuel.l_per_km_kg)
    levels = {"battery_kwh": TANK_L, "start_soc": 1.0, "max_soc": 1.0, "min_soc": 0.0, "end_soc": 0.0}
    return truck.model_copy(
        update={**levels, "consumption": use, "leftover_price_per_kwh": truck.fuel.price_per_l}
    )


def pack(
    day: Day,
    *,
    charges_on_road: bool,
    protection: Protection = UNPROTECTED,
    checkpoint: Callable[[], None] = lambda: None,
    by_threshold: bool = False,
    start: PackedStart | None = None,
) -> Problem:
    """This takes seconds on the largest days; `checkpoint` is called along the way, and may raise."""
    padding = Padding.of(day, protection)
    working, for_rests = group_chargers(day, on_road=charges_on_road, by_threshold=by_threshold)
    groups = [*working, *for_rests]
    anchors = [heavier(it, padding) for it in start.anchors(protection)] if start else []
    loadings, limits = _demand_groups(day, protection, start)
    day = day.model_copy(update={"vehicles": tuple(map(_as_battery, day.vehicles))})
    day, lowest_factor = at_lowest_factor(day)
    unpadded = day
    day = padded(day, padding, keeps_energy=by_threshold, carried_kg=sum(it.pickup_kg for it in anchors))
    roads, added = (start.known.roads, start.places) if start else (Roads(day), [])
    site_ids = [*(site.id for site in (*day.depots, *day.customers)), *added]
    site_count, on_road = len(site_ids), [group[0].id for group in groups if not group[0].depot]
    places = np.array([roads.index[place] for place in (*site_ids, *on_road)], dtype=np.intp)
    rush = pack_rush(unpadded, protection, site_count)
    orders, delay_per_km = range(len(day.depots), site_count), padding.travel * day.travel.dev_min_per_km
    legs, (paces, are_two_way, neighbours) = pack_legs(
        roads, places, orders, lowest_factor, delay_per_km, checkpoint, is_shared=start is None
    )
    chargers = [group[0] for group in groups]
    paddings = padding, replace(padding, charging=padding.yard_charging)
    supplies, examples = number_supplies(chargers, paddings)
    stations = _stations(groups, supplies, roads, padding, first_road_place=site_count)
    curves, bends = pack_curves(day.vehicles, examples, paddings)
    periods, in_yards = pack_tariffs(chargers, stations), sum(bool(group[0].depot) for group in working)
    yards, site_steps, unstaffed = pack_yards(day.depots, stations[:in_yards])

    facts = struct(ProblemFacts)
    facts.first_customer = len(day.depots)
    facts.charges_on_road = charges_on_road
    facts.roads_are_two_way = are_two_way
    facts.by_threshold, facts.has_rush = by_threshold, len(rush.periods) > 1
    facts.yard_stations, facts.working_stations = in_yards, len(working)
    # Under the threshold policy, drivers take the plugs on the road to be free.
    stations.plugs[in_yards if by_threshold else len(working) :] = 0
    facts.plugs_are_limited = bool(stations.plugs.any() or yards.shares_grid.any())
    facts.stations_have_tariffs = bool((stations.dearest > stations.price)[: len(working)].any())
    facts.yards_are_managed = bool(yards.is_managed.any())
    peak_prices = yards.peak_price[yards.peak_price > 0]
    facts.has_peak_prices, facts.least_peak_price = len(peak_prices) > 0, min(peak_prices, default=0.0)

    may_serve = np.ones((site_count, len(day.vehicles)), dtype=np.bool_)
    may_serve[len(day.depots) :][: len(day.customers)] = needs_met(day.customers, day.vehicles)
    may_charge = needs_met(chargers, day.vehicles).T.copy()
    may_charge[:, len(working) :] = may_charge[[not it.is_electric for it in day.vehicles]] = False
    dev_kg = sum(max(it.demand_dev_kg, it.pickup_dev_kg) for it in (*day.customers, *anchors))

    kinds = struct_array(VehicleKind, len(day.vehicles))
    for number, vehicle in enumerate(day.vehicles):
        kind = kinds[number]
        kind.number = number
        kind.depot, kind.end_depot = roads.index[vehicle.depot], roads.index[vehicle.last_depot]
        kind.max_trips = min(vehicle.max_trips or site_count, site_count)
        kind.count = len(day.customers) if vehicle.count is None else min(vehicle.count, len(day.customers))
        _describe_truck(kind, vehicle)
        _describe_hours(kind, vehicle, day.depots[kind.depot], day.depots[kind.end_depot])
        if dev_kg and protection.covers_demand:  # factors make loads lighter as well as heavier
            spread_kg = dev_kg * (1 + (protection.demand_shape == "factors"))
            slowest = (paces[1] + day.travel.dev_min_per_km) * rush.periods.factor.max()
            allow_for_lightness(kind, spread_kg, (max(0.0, paces[0] - day.travel.dev_min_per_km), slowest))
        if start:
            start.describe(kind)
        usable = stations[may_charge[number]]
        _describe_best_case(kind, usable, paces)
        kind.least_min_per_kwh = NEVER_MIN_PER_KWH
        if not vehicle.is_electric:  # a detour costs it the fuel, and no time to charge
            kind.least_price = kind.road_price = kind.cost_per_kwh
            kind.least_min_per_kwh = 0.0
        elif charges_on_road and len(usable):
            own_bends = slice(curves[number, 0].first_bend, curves[number, -1].last_bend + 1)
            kind.least_min_per_kwh = bends.min_per_kwh[own_bends].min()
            kind.usual_min_per_kwh = np.median(bends.min_per_kwh[own_bends])
            kind.usual_markup_per_kwh = _usual_markup(kind, usable, bends.min_per_kwh[own_bends])

    sites = pack_sites(day, legs, neighbours)
    facts.required, facts.skip_cost = len(day.customers) - sites.is_optional.sum(), fsum(sites.skip_cost)
    facts.has_optional = sites.is_optional.any()
    loads, capacities = pack_loads(day, (*day.customers, *anchors), site_count)
    is_limited = capacities.shape[1] > 0 or not may_serve.all()
    facts.has_trips = bool(
        (kinds.max_trips > 1).any() or (sites.goods_at != NOBODY).any() or (sites.release > -inf).any()
    )
    facts.has_sources = bool((sites.source != NOBODY).any())
    facts.has_windows = any(len(order.all_windows) > 1 for order in day.customers)
    is_limited |= facts.has_trips or facts.has_sources or facts.has_windows
    facts.is_plain = not (is_limited or facts.has_optional or sites.shares_address.any())
    problem = Problem(
        facts,
        struct(PackedProtection),
        energy_budgets(protection, site_count),
        loadings,
        limits,
        legs,
        sites,
        pack_calls(day, sites),
        neighbours,
        kinds,
        loads,
        capacities,
        may_serve,
        may_charge,
        stations,
        periods,
        yards,
        np.full((len(kinds), YARD_PARTS), NEVER_PRICE),
        site_steps,
        unstaffed,
        rank_supplies(curves, bends),
        curves,
        bends,
        rush,
        factors=np.zeros((0, 0)),
        chances=np.zeros(0),
    )
    for number in range(0 if by_threshold else len(kinds)):  # by that policy, the drivers choose the amounts
        enter_bargains(problem, number)
    if facts.has_peak_prices:
        kinds.most_rise_kw[:] = [most_rise_kw(problem, number) for number in range(len(kinds))]
    if start:
        problem = start.entered_in(problem, anchors[1])
    enter_deviations(day, protection, chargers, problem)
    return problem


def _demand_groups(
    day: Day, protection: Protection, start: PackedStart | None
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """`Problem.demand_loadings` and `Problem.demand_limits`. The set is that of the whole day."""
    groups = DemandGroups.of(start.known.day if start else day, protection)
    if groups is None:
        return np.zeros((0, 0)), np.zeros(0)
    loadings = start.own_loadings(groups.loadings) if start else groups.loadings
    return np.ascontiguousarray(np.pad(loadings, ((len(day.depots), 0), (0, 0)))), groups.limits


def _stations(
    groups: Sequence[Sequence[Charger]],
    supplies: Sequence[int],
    roads: Roads,
    padding: Padding,
    first_road_place: int,
) -> StructArray[Station]:
    """Column by column, since writing a struct's fields one at a time is slow."""
    stations, road_places = struct_array(Station, len(groups)), count(first_road_place)
    chargers, plugs = [group[0] for group in groups], [[it.plugs or 0 for it in group] for group in groups]
    stations.depot[:] = [roads.index[it.depot] if it.depot else NOBODY for it in chargers]
    stations.place[:] = [roads.index[it.depot] if it.depot else next(road_places) for it in chargers]
    stations.plugs[:] = [sum(each) if all(each) else 0 for each in plugs]
    stations.supply[:], stations.efficiency[:] = supplies, [it.efficiency for it in chargers]
    stations.stretch[:] = [1 + padding.slowdown_at(it) for it in chargers]
    stations.wait_min[:] = [padding.wait_at(it) for it in chargers]
    windows = [it.window or (-inf, inf) for it in chargers]
    stations.opens[:], stations.closes[:] = np.reshape(windows, (-1, 2)).T
    return stations


def _describe_truck(kind: VehicleKind, vehicle: Vehicle) -> None:
    kind.capacity_kg = inf if vehicle.capacity_kg is None else vehicle.capacity_kg
    kind.curb_kg = vehicle.curb_kg
    kind.start_kwh = vehicle.start_kwh
    kind.reserve_kwh = vehicle.battery_kwh * vehicle.min_soc
    kind.home_kwh = vehicle.battery_kwh * max(vehicle.min_soc, vehicle.end_soc)
    kind.full_kwh = vehicle.battery_kwh * vehicle.max_soc
    use = vehicle.consumption
    kind.kwh_per_km, kind.kwh_per_km_kg = use.factor * use.kwh_per_km, use.factor * use.kwh_per_km_kg
    kind.kwh_per_min, kind.kwh_per_min_kg = use.factor * use.kwh_per_min, use.factor * use.kwh_per_min_kg
    kind.cost_fixed, kind.cost_per_kwh = vehicle.cost_fixed, vehicle.leftover_price_per_kwh
    kind.cost_per_km, kind.cost_per_min = vehicle.cost_per_km, vehicle.cost_per_min


def _describe_hours(kind: VehicleKind, vehicle: Vehicle, depot: Depot, end_depot: Depot) -> None:
    kind.load_from, kind.loading_min = loading_from(vehicle, depot), depot.service_min
    kind.loads_first, kind.loads_last = depot.loading == "before_charging", depot.loading == "after_charging"
    loaded = kind.load_from + depot.service_min
    available = depot.window[0] if vehicle.available_min is None else vehicle.available_min
    kind.charge_from = kind.plug_from = loaded if kind.loads_first else available
    kind.loading_after_min = depot.service_min if kind.loads_last else 0.0
    earliest, latest = vehicle.leave_window or (-inf, inf)
    kind.home_by = end_depot.window[1]
    kind.leave_from, kind.leave_by = max(earliest, loaded), min(latest, kind.home_by)
    kind.max_duty_min = inf if vehicle.max_duty_min is None else vehicle.max_duty_min
    kind.takes_breaks, kind.counts_work = vehicle.takes_breaks, vehicle.breaks == "eu"
    # A limit on the shift slows the pricer, so it is left out where the depot's hours imply it.
    if kind.counts_work and kind.home_by - loading_from(vehicle, depot) > MOST_SHIFT_MIN:
        kind.max_duty_min = min(kind.max_duty_min, MOST_SHIFT_MIN)
    kind.hours.room_min = inf
    if kind.leave_from > kind.leave_by:
        kind.count = 0


def _describe_best_case(
    kind: VehicleKind, stations: StructArray[Station], paces: tuple[float, float]
) -> None:
    has_yard = (stations.depot == kind.depot).any()
    kind.leave_kwh = max(kind.start_kwh, kind.full_kwh) if has_yard else kind.start_kwh
    kind.least_price = stations.price.min() if len(stations) else 0.0
    road_prices = stations.price[stations.depot == NOBODY]
    kind.road_price = road_prices.min() if len(road_prices) else kind.least_price
    kind.least_min_per_km = paces[0]
    masses = (kind.curb_kg, kind.curb_kg + min(kind.capacity_kg, 1e12))
    uses = [
        kind.kwh_per_km + kind.kwh_per_km_kg * kg + (kind.kwh_per_min + kind.kwh_per_min_kg * kg) * pace
        for kg in masses
        for pace in paces
    ]
    kind.least_kwh_per_km = max(0.0, min(uses))


def _usual_markup(
    kind: VehicleKind, stations: StructArray[Station], min_per_kwh: NDArray[np.float64]
) -> float:
    """For an average station rather than the best, and the detour to it."""
    dearer = (stations.price + stations.dearest).mean() / 2 - kind.least_price
    slower = kind.cost_per_min * (np.median(min_per_kwh) - kind.least_min_per_kwh)
    cost_per_km = kind.cost_per_km + kind.cost_per_min * kind.least_min_per_km
    return dearer + slower + USUAL_DETOUR * cost_per_km / (kind.least_kwh_per_km or 1.0)


def pack_for_threshold(
    day: Day,
    settings: Settings,
    scenarios: Scenarios,
    checkpoint: Callable[[], None] = lambda: None,
    protection: Protection = UNPROTECTED,
) -> Problem:
    """A box of durations is padded into the day, and one of energy becomes scenarios of no weight.

    Trucks get the lowest mean consumption of any leg, which keeps every floor on cost a true one.
    """
    extremes = _extremes(day, protection, len(scenarios))
    factors = _factors(day, scenarios, extremes, checkpoint)
    chances = np.concatenate([scenarios.chances, np.zeros(len(extremes))])
    scale = max(LEAST_SCALE, float((factors @ chances).min(initial=inf))) if len(factors) else 1.0
    factors /= scale
    vehicles = tuple(_scaled(vehicle, scale) for vehicle in day.vehicles)
    day = day.model_copy(update={"vehicles": vehicles})
    delays = replace(protection, energy=0.0)
    problem = pack(day, charges_on_road=True, protection=delays, checkpoint=checkpoint, by_threshold=True)
    facts, kinds, stations = problem.facts, problem.kinds, problem.stations
    batteries = np.array([vehicle.battery_kwh for vehicle in vehicles])
    kinds.turn_kwh[:], kinds.goal_kwh[:] = np.outer(levels_of(settings), batteries)
    kinds.needs_pricer_kwh[:] = -inf
    facts.stations_have_hours = bool(np.isfinite(stations.opens).any())
    return replace(problem, factors=factors, chances=chances)


def _extremes(day: Day, protection: Protection, scenarios: int) -> NDArray[np.float64]:
    """Factors for all legs alike, from the most consumption to the least.

    The most is not the worst: with less, a driver turns off further on, perhaps where no charger is near.
    """
    deviation = max((it.energy_dev for it in day.vehicles), default=0.0) if protection.energy else 0.0
    delay_per_km = day.travel.dev_min_per_km if protection.travel else 0.0
    by_delay = [1.0, *(factor for truck in day.vehicles for factor in _by_delay(truck, delay_per_km))]
    most, least = (1 + deviation) * max(by_delay), max(0.0, 1 - deviation) * min(by_delay)
    room = MOST_FACTORS // max(1, len(day.depots) + len(day.customers)) ** 2 - scenarios
    return np.linspace(most, least, int(np.clip(room, 0, MOST_EXTREMES)) if most > least else 0)


def _by_delay(truck: Vehicle, delay_per_km: float) -> Iterator[float]:
    """The factors by which it changes the consumption, empty and full, at a usual pace."""
    use = truck.consumption
    for kg in (truck.curb_kg, truck.curb_kg + (truck.capacity_kg or 0.0)):
        per_min = use.kwh_per_min + use.kwh_per_min_kg * kg
        if (per_km := use.kwh_per_km + use.kwh_per_km_kg * kg + USUAL_MIN_PER_KM * per_min) > 0:
            yield max(0.0, 1 + delay_per_km * per_min / per_km)


def _factors(
    day: Day, scenarios: Scenarios, extremes: NDArray[np.float64], checkpoint: Callable[[], None]
) -> NDArray[np.float64]:
    sites = len(day.depots) + len(day.customers)
    if sites**2 * len(scenarios) > MOST_FACTORS:
        raise InputError(
            f"{len(scenarios):,} scenarios for {sites:,} sites would take over "
            f"{8 * MOST_FACTORS // 10**6} MB. Keep at most {MOST_FACTORS // sites**2:,}, with --reduce-to."
        )
    factors, first = np.empty((sites**2, len(scenarios) + len(extremes))), 0
    factors[:, len(scenarios) :] = extremes
    for block in scenarios.blocks(sites):
        checkpoint()
        factors[first : first + len(block), : len(scenarios)], first = block, first + len(block)
    return factors


def _scaled(vehicle: Vehicle, scale: float) -> Vehicle:
    use = vehicle.consumption.model_copy(update={"factor": vehicle.consumption.factor * scale})
    return vehicle.model_copy(update={"consumption": use})
