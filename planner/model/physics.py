"""A truck's physical parameters, as a day stores them. `energy_model.Physics` has the same fields."""

from typing import Annotated

from pydantic import Field

from planner.model.base import Record
from planner.model.values import number

MILD_C = 15  # what consumption and charging power are stated for, unless a day says otherwise

Temperature = Annotated[float, number(-40, 50, "Give degrees Celsius, from -40 to 50.")]

_Rolling = Annotated[
    float, number(0.001, 0.05, "Give a share of the weight, 0.001 to 0.05: 5 N/kN is 0.005.")
]
_DragArea = Annotated[float, number(0.1, 15, "Give drag coefficient times frontal area, 0.1 to 15 m².")]
_Motor = Annotated[float, number(0.3, 1, "Give a share from 0.3 to 1: 90% is 0.9.")]
_Regen = Annotated[float, number(0, 1, "Give a share from 0 to 1: 80% is 0.8.")]
_Braking = Annotated[float, number(0, 2000, "Give kilowatts, from 0 to 2,000.")]
_Auxiliary = Annotated[float, number(0, 50, "Give kilowatts, from 0 to 50: 1,500 W is 1.5.")]
_Heating = Annotated[float, number(0, 1, "Give kilowatts for each degree under 15 °C, from 0 to 1.")]
_Cargo = Annotated[float, number(-35, 20, "Give degrees Celsius, from -35 to 20.")]


class Physics(Record):
    rolling_resistance: _Rolling = Field(description="the tyres' coefficient at 15 °C, such as 0.005")
    drag_area_m2: _DragArea = Field(description="drag coefficient times frontal area, such as 5")
    motor_efficiency: _Motor = Field(description="from the battery to the wheels, such as 0.9")
    regen_efficiency: _Regen = Field(description="from the wheels to the battery, such as 0.8")
    regen_limit_kw: _Braking = Field(description="the most that the motors brake with, such as 400")
    base_kw: _Auxiliary = Field(description="the auxiliaries in mild weather, such as 3")
    heating_kw_per_c: _Heating = Field(
        description="the cab's heater for each degree under 15 °C, such as 0.2"
    )
    fridge_kw: _Auxiliary = 0
    cargo_c: _Cargo = 2
