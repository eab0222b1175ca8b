"""A plan: instructions for each truck. Whether they can be driven is for the driving rule to say."""

from collections.abc import Mapping
from typing import Literal

from pydantic import Field

from planner.model.base import Record
from planner.model.guarantees import Adaptation, Certificate
from planner.model.rules import trucks
from planner.model.settings import Settings
from planner.model.values import Amount, Booking, Figure, Id, Ordinal, Positive, Text
from planner.model.versions import PLAN_FORMAT, refuse_other_format


class Stop(Record):
    id: Id = Field(description="the id of a site of the day")
    start_min: Figure | None = None  # an instruction on a route's first stop (loading); derived elsewhere
    target_kwh: Amount | None = None
    booking: Booking | None = None
    plug: Ordinal | None = None
    power_kw: Positive | None = None
    break_min: Amount | None = None
    # Derived by the driving rule, for readers.
    arrive_min: Figure | None = None
    depart_min: Figure | None = None
    arrive_soc: Figure | None = None
    depart_soc: Figure | None = None
    # In a robust plan, for readers: the worst that its set allows at this stop.
    latest_start_min: Figure | None = None  # of unloading or charging; at the last stop, the return
    lowest_arrive_soc: Figure | None = None
    lowest_depart_soc: Figure | None = None
    safety_kwh: Figure | None = None  # the part of `target_kwh` that the expected day would not need
    # In an adaptive plan: a plug is kept for this truck throughout, and its booking moves within it.
    plug_window: Booking | None = None

    rules = (trucks.booking_has_target,)


class Route(Record):
    vehicle: Id = Field(description="the id of a kind of truck")
    truck: Ordinal | None = None
    leave_min: Figure = Field(description="the minute at which the truck leaves its yard")
    stops: tuple[Stop, ...] = Field(description="the list of stops, with the depot first and last")
    certificate: Certificate | None = None

    rules = (trucks.route_starts_with_loading,)


class Unserved(Record):
    id: Id = Field(description="the id of a customer")
    reason: Text = ""


class Cost(Record):
    total: Figure = Field(description="what the plan costs on the expected day")
    fixed: Figure | None = None
    distance: Figure | None = None
    time: Figure | None = None
    energy: Figure | None = None


class Plan(Record):
    format: Literal["voltplan.plan/1"] = PLAN_FORMAT
    settings: Settings | None = None
    routes: tuple[Route, ...] = Field(description="the list of routes, [] if there are none")
    unserved: tuple[Unserved, ...] = ()
    cost: Cost = Field(description='what the plan costs, such as {"total": 1250.5}')
    worst_cost: Figure | None = None
    status: Literal["optimal", "feasible"] = "feasible"
    bound: Figure | None = None
    adaptation: Adaptation | None = None

    @classmethod
    def refuse_at_once(cls, fields: Mapping[str, object]) -> None:
        refuse_other_format(fields.get("format"), PLAN_FORMAT)


def objective(plan: Plan) -> float:
    """What a solver minimises, once as many orders as possible are served."""
    return plan.cost.total if plan.worst_cost is None else plan.worst_cost
