"""Chargers as the search sees them, with their curves, tariffs and yards.

Identical plugs at one place, with the same needs, are one station.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product, zip_longest
from math import inf

import numpy as np
from numpy.typing import NDArray

from planner.instance.trucks import peak_kw, power_steps
from planner.model import Charger, Day, Depot, Vehicle
from planner.model.day import most_kw
from planner.model.values import Steps, as_steps, value_at
from planner.search.core.problem import (
    NOBODY,
    YARD_PARTS,
    Bend,
    Curve,
    Problem,
    SiteStep,
    Station,
    TariffPeriod,
    UnstaffedSpan,
    Yard,
)
from planner.search.core.structs import StructArray, struct_array
from planner.search.deviations import Padding

Groups = list[list[Charger]]

FEW_PERIODS = 32  # a tariff with more is a fine one
NEVER_PRICE = 1e6  # of a kWh that cannot be had
PRICE_LEVELS = 20  # into which the bands of such a tariff divide its range


def _most_spare_kw(depot: Depot) -> float:
    return max(0.0, *(kw for _, kw in depot.spare_steps))


def group_chargers(day: Day, *, on_road: bool, by_threshold: bool = False) -> tuple[Groups, Groups]:
    """The chargers of each station, and of each place where a driver can only rest.

    The stations in yards come first, yard by yard and the weakest first. One that could draw more than its
    grid gives is throttled, except for drivers who turn off to it unbooked.
    """
    depots = {depot.id: (number, _most_spare_kw(depot)) for number, depot in enumerate(day.depots)}
    working: dict[Charger, list[Charger]] = defaultdict(list)
    idle: dict[object, list[Charger]] = {}
    for charger in day.chargers:
        grid_kw = depots[charger.depot][1] * charger.efficiency if charger.depot and not by_threshold else inf
        has_own_roads = charger.depot is None and day.travel.ids is not None
        if charger.plugs == 0 or grid_kw == 0 or not (on_road or charger.depot):
            idle.setdefault(charger.depot or charger, [charger])
            continue
        if grid_kw < most_kw(charger):
            charger = charger.model_copy(update={"power_kw": grid_kw})
        likeness: dict[str, object] = {"id": charger.id if has_own_roads else "", "name": None, "plugs": 1}
        likeness["needs"] = tuple(sorted(set(charger.needs)))
        working[charger.model_copy(update=likeness)].append(charger)

    def rank(group: list[Charger]) -> tuple[float, float]:
        return (depots[group[0].depot][0], most_kw(group[0])) if group[0].depot else (inf, inf)

    needs_rests = not by_threshold and any(vehicle.takes_breaks for vehicle in day.vehicles)
    return sorted(working.values(), key=rank), list(idle.values()) if needs_rests else []


def chargers_by_station(day: Day, problem: Problem) -> Groups:
    """For a day that has been packed, in the order of its stations."""
    on_road, by_threshold = bool(problem.facts.charges_on_road), bool(problem.facts.by_threshold)
    working, for_rests = group_chargers(day, on_road=on_road, by_threshold=by_threshold)
    return [*working, *for_rests]


def number_supplies(
    chargers: Sequence[Charger], paddings: Sequence[Padding]
) -> tuple[list[int], list[Charger]]:
    """Each charger's supply, and a charger to stand for each supply."""
    limits = [
        (charger.power_kw, charger.curve, *(each.slowdown_at(charger) for each in paddings))
        for charger in chargers
    ]
    examples = dict(zip(limits, chargers, strict=True))
    numbers = {limit: number for number, limit in enumerate(examples)}
    return [numbers[limit] for limit in limits], list(examples.values())


def pack_curves(
    vehicles: Sequence[Vehicle], supplies: Sequence[Charger], paddings: Sequence[Padding]
) -> tuple[StructArray[Curve], StructArray[Bend]]:
    """A row of curves for each kind of truck under the first padding, then under the next."""
    curves = struct_array(Curve, len(paddings) * len(vehicles), len(supplies))
    bends: list[tuple[float, float, float, float]] = []
    for kind, (padding, vehicle) in enumerate(product(paddings, vehicles)):
        for supply, charger in enumerate(supplies):
            first = len(bends)
            kwh = minute = min_per_kwh = 0.0
            steps = power_steps(vehicle, charger)
            for number, (from_kwh, kw) in enumerate(steps):
                minute += (from_kwh - kwh) * min_per_kwh
                kwh, min_per_kwh = from_kwh, 60 / kw * (1 + padding.slowdown_at(charger))
                bends.append((kwh, minute, min_per_kwh, peak_kw(steps[number:])))
            curves[kind, supply].first_bend, curves[kind, supply].last_bend = first, len(bends) - 1
    packed = struct_array(Bend, len(bends))
    packed.kwh[:], packed.minute[:], packed.min_per_kwh[:], packed.onward_kw[:] = np.reshape(bends, (-1, 4)).T
    return curves, packed


def rank_supplies(curves: StructArray[Curve], bends: StructArray[Bend]) -> NDArray[np.bool_]:
    """Whether one supply charges every kind of truck at every level at least as fast as another."""
    never_slower = np.ones((curves.shape[1],) * 2, dtype=np.bool_)
    kwh, min_per_kwh = bends.kwh, bends.min_per_kwh
    for firsts, lasts in zip(curves.first_bend, curves.last_bend, strict=True):
        spans = [slice(first, last + 1) for first, last in zip(firsts, lasts, strict=True)]
        levels = np.unique([level for span in spans for level in kwh[span]])
        paces = [min_per_kwh[span][np.searchsorted(kwh[span], levels, side="right") - 1] for span in spans]
        for pace in np.transpose(paces):
            never_slower &= pace[:, None] <= pace
    return never_slower


def pack_tariffs(chargers: Sequence[Charger], stations: StructArray[Station]) -> StructArray[TariffPeriod]:
    """Also fills in the stations' prices, all per kWh stored. `chargers` has one for each."""
    rows: list[tuple[float, ...]] = []
    ranges: dict[Steps, tuple[int, int, int]] = {}
    tariffs = [_per_kwh_stored(charger) for charger in chargers]
    for tariff in dict.fromkeys(tariffs):
        first, steps = len(rows), _periods(tariff)
        bands = _bands(steps) if len(steps) <= FEW_PERIODS else _some_bands(steps)
        rows += [(*step, *band) for step, band in zip_longest(steps, bands, fillvalue=(0.0, 0.0, 0.0))]
        ranges[tariff] = first, len(rows) - 1, first + len(bands) - 1
    places = np.reshape([ranges[tariff] for tariff in tariffs], (-1, 3)).T
    stations.first_period[:], stations.last_period[:], stations.last_band[:] = places
    stations.has_fine_tariff[:] = stations.last_period - stations.first_period >= FEW_PERIODS
    stations.price[:] = [min(price for _, price in tariff) for tariff in tariffs]
    stations.dearest[:] = [max(price for _, price in tariff) for tariff in tariffs]
    periods = struct_array(TariffPeriod, len(rows))
    columns = np.reshape(rows, (-1, 5)).T
    periods.end[:], periods.price[:], periods.band_price[:], periods.band_start[:], periods.band_end[:] = (
        columns
    )
    return periods


def _per_kwh_stored(charger: Charger) -> Steps:
    tariff = charger.tariff or ((0.0, charger.price_per_kwh or 0.0),)
    return tuple((minute, price / charger.efficiency) for minute, price in tariff)


def _periods(tariff: Steps) -> list[tuple[float, ...]]:
    """The end and the price of each."""
    steps = [step for number, step in enumerate(tariff) if number == 0 or step[1] != tariff[number - 1][1]]
    return list(zip([*(minute for minute, _ in steps[1:]), inf], (price for _, price in steps), strict=True))


def _bands(periods: Sequence[tuple[float, ...]]) -> list[tuple[float, ...]]:
    """The price, start and end of each period's."""
    prices, edges = [price for _, price in periods], [-inf, *(end for end, _ in periods)]
    bands: list[tuple[float, ...]] = []
    seen = set()
    for number, price in enumerate(prices):
        first = next((n + 1 for n in range(number, -1, -1) if prices[n] > price), 0)
        end = next((n for n in range(number, len(prices)) if prices[n] > price), len(prices))
        bands.append((price, edges[first], edges[first if (first, end) in seen else end]))
        seen.add((first, end))
    return bands


def _some_bands(periods: Sequence[tuple[float, ...]]) -> list[tuple[float, ...]]:
    """The cheapest first, without those that lie within a band that is hardly dearer."""
    bands = sorted((band for band in _bands(periods) if band[1] < band[2]), reverse=True)
    step, kept = (bands[0][0] - bands[-1][0]) / PRICE_LEVELS, list[tuple[float, ...]]()
    for price, start, end in bands:
        if not any(wider < price + step and since <= start and end <= until for wider, since, until in kept):
            kept.append((price, start, end))
    return kept[::-1]


def enter_bargains(problem: Problem, number: int) -> None:
    """Whether a kind of truck may gain by charge that it does not need, and what bounds its bill."""
    kind, stations = problem.kinds[number], problem.stations[problem.may_charge[number]]
    kind.buys_ahead = len(stations) > 0 and kind.least_price < kind.cost_per_kwh
    kind.has_outlook = stations.has_fine_tariff[stations.depot != NOBODY].any()
    if not (kind.buys_ahead or kind.has_outlook):
        return
    problem.facts.buys_ahead |= kind.buys_ahead
    kind.paid_price = NEVER_PRICE
    if problem.facts.charges_on_road:
        kind.paid_price = kind.least_price + kind.cost_per_min * kind.least_min_per_kwh
    length = max(1.0, kind.leave_by - kind.plug_from)
    part_ends = kind.plug_from + length * np.arange(1, YARD_PARTS + 1) / YARD_PARTS
    for first, last in {(it.first_period, it.last_period) for it in stations[stations.depot == kind.depot]}:  # type: ignore[attr-defined]
        periods = problem.periods[first : last + 1]
        periods = periods[periods.end > kind.plug_from]
        least = np.minimum.accumulate(periods.price)[np.searchsorted(periods.end, part_ends)]
        problem.yard_prices[number] = np.minimum(problem.yard_prices[number], least)


def pack_yards(
    depots: Sequence[Depot], in_yards: StructArray[Station]
) -> tuple[StructArray[Yard], StructArray[SiteStep], StructArray[UnstaffedSpan]]:
    """With the steps of their sites, and the spans of their unstaffed hours."""
    steps: list[tuple[float, float, float]] = []
    yards, spans = struct_array(Yard, len(depots)), list[tuple[float, float]]()
    for number, depot in enumerate(depots):
        yard = yards[number]
        yard.first_station, yard.end_station = np.searchsorted(in_yards.depot, [number, number + 1])
        stations = in_yards[yard.first_station : yard.end_station]
        is_metered = depot.grid_limit_kw is not None or depot.peak_price_per_kw > 0
        yard.shares_grid = is_metered and len(stations) > 0
        yard.first_step, yard.grid_kw = len(steps), inf
        steps += _site_steps(depot) if yard.shares_grid else [(inf, inf, 0.0)]
        yard.end_step = len(steps)
        if yard.shares_grid:
            yard.grid_kw = _most_spare_kw(depot)
            yard.least_load_kw = min(kw for _, kw in as_steps(depot.site_load_kw))
            yard.peak_price, yard.peak_paid_kw = depot.peak_price_per_kw, depot.peak_paid_kw
            yard.grid_varies = yard.peak_price > 0 or yard.end_step > yard.first_step + 1
        yard.first_span = len(spans)
        spans += depot.unstaffed_spans if len(stations) else []
        yard.end_span, yard.staff_load = len(spans), depot.loading == "while_charging"
        yard.has_fine_tariff = stations.has_fine_tariff.any()
        has_tariff = bool((stations.dearest > stations.price).any())
        yard.is_managed = has_tariff or yard.shares_grid or yard.end_span > yard.first_span
    unstaffed = struct_array(UnstaffedSpan, len(spans))
    unstaffed.start[:], unstaffed.end[:] = np.reshape(spans, (-1, 2)).T
    packed = struct_array(SiteStep, len(steps))
    packed.end[:], packed.spare_kw[:], packed.load_kw[:] = np.reshape(steps, (-1, 3)).T
    return yards, packed, unstaffed


def _site_steps(depot: Depot) -> list[tuple[float, float, float]]:
    spare, load = depot.spare_steps, as_steps(depot.site_load_kw)
    minutes = sorted({minute for minute, _ in (*spare, *load)})
    powers = [(value_at(spare, minute), value_at(load, minute)) for minute in minutes]
    rows = zip([*minutes[1:], inf], powers, [*powers[1:], None], strict=True)
    return [(end, *power) for end, power, following in rows if power != following]


def most_rise_kw(problem: Problem, kind: int) -> float:
    """Of a priced peak: by the truck's full power, at the hour of the site's highest load."""
    rises = [0.0]
    for number in np.flatnonzero(problem.may_charge[kind, : problem.facts.yard_stations]).tolist():
        station = problem.stations[number]
        yard, curve = problem.yards[station.depot], problem.curves[kind, station.supply]
        if yard.peak_price > 0:
            load_kw = problem.site_steps.load_kw[yard.first_step : yard.end_step].max() - yard.least_load_kw
            rises.append(load_kw + problem.bends[curve.first_bend].onward_kw / station.efficiency)
    return max(rises)
