"""Joins `energy_model` to a day's trucks, and checks what users give it."""

from planner.energy.temperature import temperature_of, with_temperature
from planner.energy.vehicles import preset_vehicle

__all__ = ["preset_vehicle", "temperature_of", "with_temperature"]
