"""Any truck's coefficients, measured or fitted, carried to another outside temperature."""

from functools import lru_cache

import numpy as np

from energy_model.coefficients import Coefficients, significant
from energy_model.cycles import standard_cycles
from energy_model.dynamics import battery_kwh
from energy_model.truck import MILD_C, Truck

USUAL_KMH = 60
ROUNDING = 1e-8  # kWh a minute, that writing ten digits may lose


def at_temperature(use: Coefficients, truck: Truck, from_c: float, to_c: float) -> Coefficients:
    """Stiffer tyres and denser air scale all four; heating and cooling add to each minute.

    The way leads over MILD_C, where rounding drops the noise, so no series of changes compounds.
    """
    if from_c == to_c:
        return use
    scale, kwh_per_min = _effect(truck, from_c)
    mild = use._replace(kwh_per_min=round(use.kwh_per_min - kwh_per_min, 9))
    mild = Coefficients(*(significant(value / scale, 7) for value in mild))
    mild = mild._replace(kwh_per_min=round(mild.kwh_per_min, 7))
    scale, kwh_per_min = _effect(truck, to_c)
    there = Coefficients(*(scale * value for value in mild))
    there = there._replace(kwh_per_min=there.kwh_per_min + kwh_per_min)
    return Coefficients(*(significant(value, 10) for value in _never_saving_by_delay(there, use, truck)))


def _never_saving_by_delay(use: Coefficients, before: Coefficients, truck: Truck) -> Coefficients:
    """A fit to trips may count heating by the kilometre. What the minutes cannot give up comes off those."""

    def least_per_min(of: Coefficients) -> float:
        return min(of.kwh_per_min + of.kwh_per_min_kg * truck.mass_kg(load) for load in (0, 1))

    lacking = -least_per_min(use)
    if lacking <= 0 or least_per_min(before) < 0:
        return use
    lacking += ROUNDING
    return use._replace(
        kwh_per_min=use.kwh_per_min + lacking, kwh_per_km=use.kwh_per_km - lacking * 60 / USUAL_KMH
    )


@lru_cache(maxsize=256)
def _effect(truck: Truck, temperature_c: float) -> tuple[float, float]:
    """Against MILD_C: the factor on driving, half loaded over the standard cycles, and the kWh a minute."""
    mild, there = truck.physics.conditions(MILD_C), truck.physics.conditions(temperature_c)
    kwh_per_min, mass_kg = (there.auxiliary_kw - mild.auxiliary_kw) / 60, truck.mass_kg(0.5)
    factors = [
        (battery_kwh(cycle, mass_kg, there) - kwh_per_min * cycle.minutes) / battery_kwh(cycle, mass_kg, mild)
        for cycle in standard_cycles().values()
    ]
    return round(float(np.mean(factors)), 4), round(kwh_per_min, 6)
