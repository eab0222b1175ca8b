"""What the cold does to charging.

A cold battery accepts less, and heating it takes a part of what any charger gives. So the limits of trucks
and chargers fall alike, and charging slows whichever of them binds. A day holds the limits as they then are,
for any reader, and each truck and charger notes in `power_at_c` how to get back to its rated power.
"""

from math import isclose
from typing import TypeVar

from planner.model.day import MILD_C, Charger, Day, Vehicle

# An assumption. Motoaki, Yi and Salisbury (Energy Policy, 2018) found that taxis gained 36% less in half an
# hour at 0 °C than at 25 °C, or 1.4% a degree. We take less, since trucks heat their batteries.
POWER_LOST_PER_C = 0.01

Powered = TypeVar("Powered", Charger, Vehicle)


def temperature_of(day: Day) -> float | None:
    """That of its trucks' consumption. None if they differ in that, or there are none."""
    temperatures = {vehicle.consumption_at_c for vehicle in day.vehicles}
    return temperatures.pop() if len(temperatures) == 1 else None


def power_share(celsius: float) -> float:
    """Of the rated power."""
    return 1 - POWER_LOST_PER_C * max(0, MILD_C - celsius)


def powered_at(part: Powered, celsius: float) -> Powered:
    """The way leads over the rated power, rounded to drop the noise, so no series of changes compounds."""
    celsius = min(celsius, MILD_C)
    if celsius == part.power_at_c:
        return part

    def carried(kw: float) -> float:
        return _without_noise(_without_noise(kw / power_share(part.power_at_c)) * power_share(celsius))

    power_kw = part.power_kw and carried(part.power_kw)
    curve = part.curve and tuple((soc, carried(kw)) for soc, kw in part.curve)
    return part.model_copy(update={"power_kw": power_kw, "curve": curve, "power_at_c": celsius})


def _without_noise(kw: float) -> float:
    """A figure that is long in its own right keeps its digits, or it would not lead back to a round one."""
    short = float(f"{kw:.11g}")
    return short if isclose(short, kw, rel_tol=1e-14) else kw


def with_power_at(day: Day, celsius: float) -> Day:
    chargers = tuple(powered_at(charger, celsius) for charger in day.chargers)
    vehicles = tuple(powered_at(vehicle, celsius) for vehicle in day.vehicles)
    return day.model_copy(update={"chargers": chargers, "vehicles": vehicles})


def at_rated_power(day: Day) -> Day:
    """As people know their trucks and chargers, and so as tables, forms and sheets give them."""
    return with_power_at(day, MILD_C)


def power_temperature(day: Day) -> float:
    """The coldest that any of the day's limits holds for. An edit brings the others to it."""
    return min([MILD_C, *(part.power_at_c for parts in (day.chargers, day.vehicles) for part in parts)])
