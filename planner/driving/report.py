"""What the driving rule finds when it drives a plan. Every number that people see comes from here."""

from dataclasses import dataclass
from typing import Literal

from planner.model import Cost, Site, Vehicle


@dataclass(frozen=True)
class Violation:
    rule: str  # a stable word, such as "reserve", "window" or "plugs"
    message: str
    route: int | None = None  # index into the plan's routes
    stop: int | None = None  # index into that route's stops


@dataclass(frozen=True)
class Visit:
    """One stop as driven. Work is loading at the first stop, unloading at a customer, or charging."""

    site: Site
    kind: Literal["depot", "customer", "charger"]
    in_yard: bool  # before the truck has left
    leg_km: float  # of the leg that ends here
    leg_min: float
    arrive_min: float
    start_min: float  # of the work
    end_min: float
    depart_min: float  # the next leg begins
    arrive_kwh: float
    depart_kwh: float
    load_kg: float  # on board when departing
    energy_cost: float = 0.0
    break_min: float = 0.0
    booking: tuple[float, float] | None = None
    plug: int | None = None
    charge_trace: tuple[tuple[float, float], ...] = ()  # (minute, kWh) at each bend while charging


@dataclass(frozen=True)
class Trip:
    """One route as driven."""

    vehicle: Vehicle
    truck: int
    leave_min: float
    return_min: float
    km: float
    lowest_soc: float  # once out of the yard
    cost: Cost
    visits: tuple[Visit, ...]

    @property
    def label(self) -> str:
        return f"{self.vehicle.id} {self.truck}"


@dataclass(frozen=True)
class Report:
    trips: tuple[Trip, ...]
    cost: Cost
    violations: tuple[Violation, ...]
