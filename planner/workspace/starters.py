"""What a new site or a first fleet starts with: ready to plan, and meant to be edited."""

from collections import Counter
from typing import Any

from planner.model import Day

# What the day's other sites of the kind most often have is a better guess than these.
# They have deviations, or a day made on the map could be neither stressed nor protected.
FIRST_OF_ITS_KIND: dict[str, dict[str, Any]] = {
    "depots": {"service_min": 30, "service_dev_min": 10},
    "customers": {
        "demand_kg": 2000,
        "service_min": 20,
        "service_dev_min": 10,
        "wait_min": 0,
        "wait_dev_min": 10,
    },
    "chargers": {"power_kw": 350, "plugs": 2, "price_per_kwh": 0.6, "wait_dev_min": 10, "slowdown_dev": 0.15},
}


def starter_site(day: Day, part: str) -> dict[str, Any]:
    peers = [site for site in getattr(day, part) if not getattr(site, "depot", None)]
    fields = {}
    for name, fallback in FIRST_OF_ITS_KIND[part].items():
        values = sorted(value for site in peers if (value := getattr(site, name)) is not None)
        fields[name] = Counter(values).most_common(1)[0][0] if values else fallback
    return fields


def starter_truck() -> dict[str, Any]:
    """A 40 t tractor, in round figures of our own."""
    return {
        "count": 5,
        "capacity_kg": 22_000,
        "curb_kg": 18_000,
        "battery_kwh": 540,
        "min_soc": 0.1,
        "max_soc": 0.9,
        "start_soc": 0.5,
        "power_kw": 250,
        "consumption": {"kwh_per_km": 0.7, "kwh_per_km_kg": 1e-5},
        "energy_dev": 0.13,
        "cost_fixed": 100,
        "cost_per_km": 0.1,
        "cost_per_min": 0.8,
        "leave_window": (360, 720),
        "max_duty_min": 720,
    }


def starter_fleet(depot: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """A kind of truck, and a charger for its yard."""
    truck = {"id": "Tractor", "depot": depot, **starter_truck()}
    return truck, {"depot": depot, "power_kw": 150, "plugs": 2, "price_per_kwh": 0.25}
