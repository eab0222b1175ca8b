"""A day's outside temperature. It goes into each truck's consumption, so any reader of the day has it."""

from energy_model import at_temperature
from planner.energy.options import FitOptions
from planner.energy.vehicles import coefficients_of, truck_of
from planner.model import Day, InputError, Vehicle


def temperature_of(day: Day) -> float | None:
    """None if its trucks differ in that, or it has none."""
    temperatures = {vehicle.consumption_at_c for vehicle in day.vehicles}
    return temperatures.pop() if len(temperatures) == 1 else None


def with_temperature(day: Day, temperature_c: float) -> Day:
    """The same result whichever temperatures the day had before."""
    try:
        FitOptions(temperature=temperature_c)
    except InputError as error:
        raise InputError(f"The temperature {error.faults[0].cause} {error.faults[0].remedy}") from None
    return day.model_copy(update={"vehicles": tuple(carried_to(one, temperature_c) for one in day.vehicles)})


def carried_to(vehicle: Vehicle, temperature_c: float) -> Vehicle:
    use = coefficients_of(vehicle)
    if any(use):  # a benchmark without energy stays one
        use = at_temperature(use, truck_of(vehicle), vehicle.consumption_at_c, temperature_c)
    consumption = vehicle.consumption.replace(**use._asdict())
    return vehicle.replace(consumption=consumption, consumption_at_c=temperature_c)
