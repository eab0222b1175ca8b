"""Keeping what logs have shown of speeds and consumption when a day's roads are measured."""

import numpy as np

from planner.model import Day, Matrix, Travel, Vehicle
from planner.roads.distances import Roads, sites_with_a_row

_NEIGHBOURS, _MOST_SAMPLED = 3, 200


def slowed(travel: Travel, factor: float) -> Travel:
    """A table whose legs take so many times as long as was measured, whatever factor it had."""
    assert travel.duration_min
    if factor == travel.duration_factor:
        return travel
    minutes = travel.duration_min.values * (factor / (travel.duration_factor or 1))
    return travel.replace(duration_min=Matrix(minutes.round(3)), duration_factor=factor)


def keeping_learned(before: Day, measured: Day) -> Day:
    """Figures that were learned on an estimate made up for its error, which measured roads do not have.

    So they are converted, and the day's typical legs take as much time and energy in all as they did.
    """
    old, learned = before.travel, before.learned
    if old.duration_factor:
        return measured.replace(travel=slowed(measured.travel, old.duration_factor))
    if not learned or not old.circuity or old.circuity != learned.circuity:
        return measured
    if not (ratios := _old_over_new(before, measured)):
        return measured
    by_km, by_minutes = ratios
    travel = measured.travel
    if old.speed_kmh == learned.speed_kmh:
        travel = travel if travel.duration_factor else slowed(travel, round(by_minutes, 4))
        travel = travel.replace(dev_min_per_km=round(old.dev_min_per_km * by_km, 4))
    vehicles = [_per_km(it, by_km) if it.id in learned.consumption_of else it for it in before.vehicles]
    learned = learned.replace(circuity=None, speed_kmh=None, consumption_of=())
    return measured.replace(travel=travel, vehicles=vehicles, learned=learned)


def _per_km(vehicle: Vehicle, factor: float) -> Vehicle:
    use = vehicle.consumption
    rates = {name: float(f"{getattr(use, name) * factor:.7g}") for name in ("kwh_per_km", "kwh_per_km_kg")}
    return vehicle.replace(consumption=use.replace(**rates))


def _old_over_new(before: Day, measured: Day) -> tuple[float, float] | None:
    """In kilometres and in minutes, over the legs from each order to its depot and its nearest neighbours."""
    old, new = Roads(before), Roads(measured)
    depots = np.arange(len(before.depots))
    sites = np.array([old.index[site.id] for site in before.customers or sites_with_a_row(before)])
    origins = sites[:: len(sites) // _MOST_SAMPLED + 1, None]
    nearest = [
        among[old.legs(origins, among[None])[0].argsort(axis=1)[:, :count]]
        for among, count in ((depots, 1), (sites, 1 + _NEIGHBOURS))
    ]
    (old_km, old_min), (km, minutes) = (roads.legs(origins, np.hstack(nearest)) for roads in (old, new))
    usable = np.isfinite(km) & (km > 0) & (minutes > 0) & (old_km > 0)
    if not usable.any():
        return None
    return float(old_km[usable].sum() / km[usable].sum()), float(
        old_min[usable].sum() / minutes[usable].sum()
    )
