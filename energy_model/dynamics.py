"""Longitudinal dynamics: from the forces on a truck to the energy that leaves its battery."""

from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

import numpy as np

from energy_model.cycles import Cycle, Floats

GRAVITY = 9.81
J_PER_KWH = 3.6e6

Value = Any  # a number, or an array with one for each draw


@dataclass(frozen=True)
class Conditions:
    """The truck and its weather, as the equations see them."""

    rolling_resistance: Value
    drag_area_m2: Value
    air_kg_per_m3: Value
    motor_efficiency: Value  # from the battery to the wheels
    regen_efficiency: Value = 0.0  # and back
    auxiliary_kw: Value = 0.0
    regen_limit_kw: float = inf  # at the wheels; the friction brakes take the rest
    regen_from_kmh: float = 0.0
    inertia: float = 1.0  # wheels and rotors make a truck this much harder to accelerate


class WheelWork(NamedTuple):
    driving_kwh: Value
    recoverable_kwh: Value  # the braking that the motors can do


def battery_kwh(cycle: Cycle, mass_kg: float, conditions: Conditions) -> Value:
    return drawn_kwh(cycle, wheel_work(cycle, mass_kg, conditions), conditions)


def kwh_per_km(cycle: Cycle, mass_kg: float, conditions: Conditions) -> Value:
    return battery_kwh(cycle, mass_kg, conditions) / cycle.km


def wheel_work(cycle: Cycle, mass_kg: float, conditions: Conditions) -> WheelWork:
    steps = cycle.steps
    rolling_j, drag_j = _resistances_j(cycle, mass_kg, conditions)
    work_j = (
        rolling_j + drag_j + mass_kg * (GRAVITY * steps.rise_m + conditions.inertia * steps.kinetic_j_per_kg)
    )
    regenerates = 3.6 * steps.metres / steps.seconds > conditions.regen_from_kmh
    most_j = np.where(regenerates, 1000 * conditions.regen_limit_kw * steps.seconds, 0)
    return WheelWork(
        work_j.clip(min=0).sum(axis=-1) / J_PER_KWH, (-work_j).clip(0, most_j).sum(axis=-1) / J_PER_KWH
    )


def drawn_kwh(cycle: Cycle, work: WheelWork, conditions: Conditions) -> Value:
    return (
        work.driving_kwh / conditions.motor_efficiency
        - work.recoverable_kwh * conditions.regen_efficiency
        + conditions.auxiliary_kw * cycle.minutes / 60
    )


def losses_kwh(cycle: Cycle, mass_kg: float, conditions: Conditions) -> dict[str, float]:
    """Where the energy ends up. The parts add up to `battery_kwh`."""
    work = wheel_work(cycle, mass_kg, conditions)
    rolling, drag = (joules.sum() / J_PER_KWH for joules in _resistances_j(cycle, mass_kg, conditions))
    kept_j_per_kg = GRAVITY * cycle.steps.rise_m + conditions.inertia * cycle.steps.kinetic_j_per_kg
    kept = mass_kg * kept_j_per_kg.sum() / J_PER_KWH
    braking = work.driving_kwh - rolling - drag - kept
    return {
        "rolling": rolling,
        "drag": drag,
        "height": kept,  # and speed, of a cycle that does not end as it began
        "braking": braking - work.recoverable_kwh * conditions.regen_efficiency,
        "drivetrain": work.driving_kwh * (1 / conditions.motor_efficiency - 1),
        "auxiliaries": conditions.auxiliary_kw * cycle.minutes / 60,
    }


def _resistances_j(cycle: Cycle, mass_kg: float, conditions: Conditions) -> tuple[Floats, Floats]:
    """Steps are on the last axis, after any of the draws."""
    rolling_n = conditions.rolling_resistance * mass_kg * GRAVITY
    drag_kg_per_m = conditions.air_kg_per_m3 * conditions.drag_area_m2 / 2
    steps = cycle.steps
    return np.multiply.outer(rolling_n, steps.level_m), np.multiply.outer(drag_kg_per_m, steps.speed_cubed)
