"""Deviations that the search takes as certain: to it, a box is only another day."""

from dataclasses import dataclass
from typing import TypeVar

from planner.model import Consumption, Day, Site, Vehicle
from planner.uncertainty import Protection

AnySite = TypeVar("AnySite", bound=Site)


@dataclass(frozen=True)
class Padding:
    """The share of each `*_dev` that is added to the day's own figures."""

    travel: float = 0.0
    service: float = 0.0
    wait: float = 0.0
    energy: float = 0.0
    loading: float = 0.0
    charger_wait: float = 0.0
    slowdown: float = 0.0

    @classmethod
    def of(cls, protection: Protection) -> "Padding":
        travel, service, wait = (min(1, b) for b in (protection.travel, protection.service, protection.wait))
        energy = min(1, protection.energy) if protection.energy_shape == "budget" else 1
        return cls(travel, service, wait, energy, service, wait, min(1, protection.charging))


def padded(day: Day, padding: Padding) -> Day:
    """With the padding of depots, customers and trucks. Legs and chargers get theirs as they are packed."""
    if padding == Padding():
        return day
    load_kg = sum(customer.demand_kg for customer in day.customers)
    delay_per_km = padding.travel * day.travel.dev_min_per_km
    parts = {
        "depots": (_longer(depot, service=padding.loading) for depot in day.depots),
        "customers": (_longer(order, service=padding.service, wait=padding.wait) for order in day.customers),
        "vehicles": (_thirstier(vehicle, padding.energy, delay_per_km, load_kg) for vehicle in day.vehicles),
    }
    return day.model_copy(update={name: tuple(part) for name, part in parts.items()})


def _longer(site: AnySite, **shares: float) -> AnySite:
    minutes = {
        f"{kind}_min": getattr(site, f"{kind}_min") + share * getattr(site, f"{kind}_dev_min")
        for kind, share in shares.items()
    }
    return site.model_copy(update=minutes)


def _thirstier(vehicle: Vehicle, share: float, delay_per_km: float, load_kg: float) -> Vehicle:
    use = _never_saving_by_delay(vehicle, delay_per_km, load_kg)
    factor = use.factor * (1 + share * vehicle.energy_dev)
    return vehicle.model_copy(update={"consumption": use.model_copy(update={"factor": factor})})


def _never_saving_by_delay(vehicle: Vehicle, delay_per_km: float, load_kg: float) -> Consumption:
    """A fit can make a slower leg use less, but the plan must hold without the delay too.

    What the delay would save is added back, by a line that is exact for an empty and a full truck.
    """
    use = vehicle.consumption
    load_kg = load_kg if vehicle.capacity_kg is None else min(load_kg, vehicle.capacity_kg)
    empty, full = (
        delay_per_km * max(0.0, -use.kwh_per_min - use.kwh_per_min_kg * kg)
        for kg in (vehicle.curb_kg, vehicle.curb_kg + load_kg)
    )
    per_kg = (full - empty) / load_kg if load_kg else 0.0
    per_km = use.kwh_per_km + empty - per_kg * vehicle.curb_kg
    return use.model_copy(update={"kwh_per_km": per_km, "kwh_per_km_kg": use.kwh_per_km_kg + per_kg})
