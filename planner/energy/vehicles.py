"""A day's vehicles as the energy model sees them, and what the day's temperature does to them.

The temperature goes into consumption and charging power, so any reader of the day has it.
"""

from math import log

import numpy as np

import energy_model
from energy_model import MILD_C, PRESETS, Coefficients, Preset, Truck, at_temperature
from planner.energy.fitting import FitOptions
from planner.model import Day, InputError, Vehicle
from planner.model.temperature import power_temperature, powered_at, temperature_of, with_power_at


def coefficients_of(vehicle: Vehicle) -> Coefficients:
    """Without the factor."""
    return Coefficients(*(getattr(vehicle.consumption, name) for name in Coefficients._fields))


def nearest_preset(vehicle: Vehicle) -> Preset:
    """By empty mass, or failing that by battery; never by consumption, which the weather changes."""
    if not (vehicle.curb_kg or vehicle.battery_kwh):  # a diesel truck of unknown mass
        return PRESETS["tractor"]
    figure = "curb_kg" if vehicle.curb_kg else "battery_kwh"
    plain = (one for one in PRESETS.values() if not one.published and not one.truck.physics.fridge_kw)
    return min(plain, key=lambda one: abs(log(getattr(one.truck, figure)) - log(getattr(vehicle, figure))))


def truck_of(vehicle: Vehicle) -> Truck:
    """What the day does not say is the nearest preset's. Its curve is the rated one."""
    like, vehicle = nearest_preset(vehicle).truck, powered_at(vehicle, MILD_C)
    return Truck(
        curb_kg=vehicle.curb_kg or like.curb_kg,
        # A day may write "no limit" as a huge number, and a benchmark's loads are no kilograms.
        capacity_kg=like.capacity_kg if not _has_real_payload(vehicle) else vehicle.capacity_kg or 0,
        battery_kwh=vehicle.battery_kwh,
        curve=vehicle.curve or (((0, vehicle.power_kw),) if vehicle.power_kw else like.curve),
        physics=energy_model.Physics(**dict(vehicle.physics)) if vehicle.physics else like.physics,
    )


def _has_real_payload(vehicle: Vehicle) -> bool:
    return bool(vehicle.curb_kg) and vehicle.capacity_kg is not None and vehicle.capacity_kg <= 100_000


def electric_part(day: Day) -> Day:
    """The day without its diesel trucks, of which the energy model knows nothing."""
    return day.model_copy(update={"vehicles": tuple(truck for truck in day.vehicles if truck.is_electric)})


def usual_kmh(day: Day) -> float:
    """The mean speed on the day's roads."""
    travel = day.travel
    if travel.distance_km is not None and travel.duration_min is not None:
        km, minutes = travel.distance_km.values, travel.duration_min.values
        roads = np.isfinite(km) & np.isfinite(minutes)
        if minutes[roads].sum() > 0:
            return float(60 * km[roads].sum() / minutes[roads].sum())
    return travel.speed_kmh or 55


def with_temperature(day: Day, temperature_c: float) -> Day:
    """The same result whichever temperatures the day had before. The simulation's frost is this too."""
    try:
        FitOptions(temperature=temperature_c)
    except InputError as error:
        raise InputError(f"The temperature {error.faults[0].cause} {error.faults[0].remedy}") from None
    return with_power_at(_consuming_at(day, temperature_c), temperature_c)


def in_weather_of(day: Day, edited: Day) -> Day:
    """Trucks and chargers that an edit brought in get the temperature that the day had."""
    if (celsius := temperature_of(day)) is not None:
        edited = _consuming_at(edited, celsius)
    return with_power_at(edited, power_temperature(day))


def charges_as_if_warmer(day: Day) -> bool:
    """As a day does whose trucks were given a cold consumption, but whose temperature was never set."""
    celsius = temperature_of(day)
    return celsius is not None and with_power_at(day, celsius) != day


def _consuming_at(day: Day, temperature_c: float) -> Day:
    return day.model_copy(update={"vehicles": tuple(carried_to(one, temperature_c) for one in day.vehicles)})


def carried_to(vehicle: Vehicle, temperature_c: float) -> Vehicle:
    """Its consumption alone. Carried back, that is exactly what it was."""
    if vehicle.consumption_at_c == temperature_c:
        return vehicle
    if not any(coefficients_of(vehicle)):  # a diesel truck, or a benchmark without energy
        return vehicle.replace(consumption_at_c=temperature_c)
    truck = truck_of(vehicle)
    given, given_c = _as_given(vehicle, truck)
    use = at_temperature(given, truck, given_c, temperature_c)
    # Long figures are rounded on the way, and a fit to winter trips may have no heating to give up.
    leads_back = at_temperature(use, truck, temperature_c, given_c) == given
    return vehicle.replace(
        consumption=vehicle.consumption.replace(**use._asdict()),
        consumption_at_c=temperature_c,
        given_consumption=None if leads_back else given._asdict() | {"at_c": given_c},
    )


def _as_given(vehicle: Vehicle, truck: Truck) -> tuple[Coefficients, float]:
    """The figures noted count only while the consumption still follows from them, so any edit ends them."""
    now = coefficients_of(vehicle)
    if noted := vehicle.given_consumption:
        given = Coefficients(*(getattr(noted, name) for name in Coefficients._fields))
        if at_temperature(given, truck, noted.at_c, vehicle.consumption_at_c) == now:
            return given, noted.at_c
    return now, vehicle.consumption_at_c
