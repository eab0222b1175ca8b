"""What a robust plan promises, as its file records it. Stops are counted from 0, the first depot stop."""

from typing import Annotated, Literal

from pydantic import Field

from planner.model.base import Record
from planner.model.values import Figure, Id, whole

Count = Annotated[int, whole(0, 1_000_000)]


class Scenario(Record):
    """One day on one route: for each kind, the share of its `*_dev` at each stop. A kind left out is 0.

    `travel` and `energy` belong to the leg that ends at the stop; `service` at the first stop is the loading.
    """

    travel: tuple[Figure, ...] = ()
    service: tuple[Figure, ...] = ()
    wait: tuple[Figure, ...] = ()
    charging: tuple[Figure, ...] = ()
    energy: tuple[Figure, ...] = ()


class Extreme(Record):
    value: Figure = Field(description="the worst that the set allows, or a safe bound on it")
    stop: Count | None = None
    scenario: Scenario = Scenario()  # a day of the set that reaches the value, or comes closest


class Certificate(Record):
    """What holds for a route on every day of the plan's set."""

    exact: bool = Field(description="true if each scenario reaches its value, false for safe bounds")
    worst_cost: Extreme = Field(description="the route's highest cost")
    lowest_soc: Extreme = Field(description="its lowest charge once out of the yard")
    least_slack_min: Extreme = Field(description="its tightest window, the depot's closing included")


class AddedScenario(Record):
    """A day that showed the search to be too hopeful about a route."""

    vehicle: Id = Field(description="the id of a kind of truck")
    stops: tuple[Id, ...] = Field(description="the ids of the route's stops")
    scenario: Scenario = Scenario()
    cost: Figure | None = None  # the least on that day; None if the route cannot be driven then
    found_by: Literal["look-ahead", "exact"] = "exact"


class Adaptation(Record):
    """How column-and-constraint generation arrived at an adaptive plan."""

    proved: bool = Field(description="true if every route can be driven on every day of the set")
    rounds: Count = 0
    scenarios: tuple[AddedScenario, ...] = ()
