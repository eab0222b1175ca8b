"""What a day, a plan and the options are. Imports nothing else of the planner.

Each `parse_` function takes plain data, and raises one `InputError` that lists every fault.
"""

from planner.model.day import (
    Charger,
    Consumption,
    Customer,
    Day,
    Depot,
    Emissions,
    Fuel,
    Physics,
    Site,
    Together,
    Vehicle,
    parse_day,
)
from planner.model.faults import Fault, InputError
from planner.model.matrix import Matrix
from planner.model.plan import (
    Adaptation,
    AddedScenario,
    Certificate,
    Cost,
    Evenness,
    Extreme,
    Footprint,
    Plan,
    Route,
    Scenario,
    Sighting,
    Stop,
    TruckName,
    Unserved,
    parse_plan,
)
from planner.model.progress import Progress
from planner.model.settings import Budgets, Settings, parse_settings
from planner.model.stress import Stress, parse_stress
from planner.model.travel import Travel

__all__ = [
    "Adaptation",
    "AddedScenario",
    "Budgets",
    "Certificate",
    "Charger",
    "Consumption",
    "Cost",
    "Customer",
    "Day",
    "Depot",
    "Emissions",
    "Evenness",
    "Extreme",
    "Fault",
    "Footprint",
    "Fuel",
    "InputError",
    "Matrix",
    "Physics",
    "Plan",
    "Progress",
    "Route",
    "Scenario",
    "Settings",
    "Sighting",
    "Site",
    "Stop",
    "Stress",
    "Together",
    "Travel",
    "TruckName",
    "Unserved",
    "Vehicle",
    "parse_day",
    "parse_plan",
    "parse_settings",
    "parse_stress",
]
