"""A truck on an expected day: where its energy goes, and how far it gets."""

from math import inf

from energy_model.cycles import Cycle
from energy_model.dynamics import kwh_per_km, losses_kwh
from energy_model.truck import Truck

SUMMER_C, WINTER_C = 20.0, -10.0


def breakdown(truck: Truck, cycle: Cycle, load_share: float, temperature_c: float) -> dict[str, float]:
    """In kWh per km, adding up to the consumption."""
    parts = losses_kwh(cycle, truck.mass_kg(load_share), truck.physics.conditions(temperature_c))
    del parts["auxiliaries"]
    parts |= {
        name: kw * cycle.minutes / 60 for name, kw in truck.physics.auxiliaries_kw(temperature_c).items()
    }
    return {name: float(kwh) / cycle.km for name, kwh in parts.items()}


def range_km(truck: Truck, cycle: Cycle, load_share: float, temperature_c: float, usable: float = 1) -> float:
    """On the `usable` share of its battery. Infinite on a cycle that gains energy."""
    rate = kwh_per_km(cycle, truck.mass_kg(load_share), truck.physics.conditions(temperature_c))
    return float(usable * truck.battery_kwh / rate) if rate > 0 else inf
