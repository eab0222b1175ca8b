"""A truck's physical parameters, and what the outside temperature does to them."""

from dataclasses import dataclass

from energy_model.dynamics import Conditions

MILD_C = 15.0  # the parameters are given for this temperature

AIR_KG_PER_M3 = 1.225  # at 15 °C and sea level
REGEN_FROM_KMH = 15.0  # de Goede, section 2.4.2

# Our assumptions.
INERTIA = 1.03
ROLLING_PER_C = 0.007  # cold rubber loses more
COOLING_FROM_C = 22.0
COOLING_SHARE = 0.5  # of the heater's power for as many degrees
FRIDGE_RATED_AT_C = 30.0
FRIDGE_IDLE_SHARE = 0.25  # its fans


@dataclass(frozen=True)
class Physics:
    rolling_resistance: float
    drag_area_m2: float
    motor_efficiency: float
    regen_efficiency: float
    regen_limit_kw: float
    base_kw: float  # steering, air, pumps and electronics
    heating_kw_per_c: float  # for each degree under MILD_C
    fridge_kw: float = 0.0  # at FRIDGE_RATED_AT_C
    cargo_c: float = 2.0

    def auxiliaries_kw(self, temperature_c: float) -> dict[str, float]:
        degrees = max(0.0, MILD_C - temperature_c) + COOLING_SHARE * max(0.0, temperature_c - COOLING_FROM_C)
        # In a frost the same unit keeps chilled goods from freezing.
        duty = abs(temperature_c - self.cargo_c) / (FRIDGE_RATED_AT_C - self.cargo_c)
        return {
            "base": self.base_kw,
            "cab": self.heating_kw_per_c * degrees,
            "fridge": self.fridge_kw * (FRIDGE_IDLE_SHARE + (1 - FRIDGE_IDLE_SHARE) * duty),
        }

    def conditions(self, temperature_c: float = MILD_C) -> Conditions:
        return Conditions(
            rolling_resistance=self.rolling_resistance * (1 + ROLLING_PER_C * (MILD_C - temperature_c)),
            drag_area_m2=self.drag_area_m2,
            air_kg_per_m3=AIR_KG_PER_M3 * (273.15 + MILD_C) / (273.15 + temperature_c),
            motor_efficiency=self.motor_efficiency,
            regen_efficiency=self.regen_efficiency,
            auxiliary_kw=sum(self.auxiliaries_kw(temperature_c).values()),
            regen_limit_kw=self.regen_limit_kw,
            regen_from_kmh=REGEN_FROM_KMH,
            inertia=INERTIA,
        )


@dataclass(frozen=True)
class Truck:
    curb_kg: float
    capacity_kg: float
    battery_kwh: float
    curve: tuple[tuple[float, float], ...]  # steps of (from state of charge, kW)
    physics: Physics

    def mass_kg(self, load_share: float) -> float:
        return self.curb_kg + load_share * self.capacity_kg
