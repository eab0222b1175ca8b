"""A plan: instructions for each truck."""

from typing import Literal

from planner.model.base import Record, Window
from planner.model.settings import Settings


class Stop(Record):
    id: str
    start_min: float | None = None  # an instruction on a route's first stop (loading); derived elsewhere
    target_kwh: float | None = None
    booking: Window | None = None
    plug: int | None = None
    power_kw: float | None = None
    break_min: float | None = None
    # Derived by the driving rule, for readers.
    arrive_min: float | None = None
    depart_min: float | None = None
    arrive_soc: float | None = None
    depart_soc: float | None = None


class Route(Record):
    vehicle: str
    truck: int | None = None
    leave_min: float
    stops: tuple[Stop, ...]


class Unserved(Record):
    id: str
    reason: str = ""


class Cost(Record):
    total: float
    fixed: float | None = None
    distance: float | None = None
    time: float | None = None
    energy: float | None = None


class Plan(Record):
    format: Literal["voltplan.plan/1"] = "voltplan.plan/1"
    settings: Settings | None = None
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...] = ()
    cost: Cost
    worst_cost: float | None = None
    status: Literal["optimal", "feasible"] = "feasible"
    bound: float | None = None
