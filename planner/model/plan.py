"""A plan: instructions for each truck, what they promise, and the orders left out.

Whether it can be driven is for the driving rule to say. Stops are counted from 0, the first depot stop.
"""

from collections.abc import Iterator, Mapping
from itertools import count
from math import inf
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from planner.model.day import Charger, Customer, Day, Depot, Vehicle
from planner.model.faults import InputError
from planner.model.settings import Settings
from planner.model.validation import Draft, Finding, Record
from planner.model.values import (
    PLAN_FORMAT,
    Amount,
    Booking,
    Figure,
    Id,
    Minute,
    Ordinal,
    Positive,
    Soc,
    Text,
    number,
    pair,
    refuse_other_format,
    whole,
)

_Index = Annotated[int, whole(0, 1_000_000)]
Share = Annotated[float, number(0, 1, "Give a share of days from 0 to 1: 95 days of 100 is 0.95.")]

# Why an order is on no route, in one word.
Cause = Literal[
    "weight", "size", "equipment", "range", "window", "road", "shift", "fleet", "protection",
    "trucks", "plugs", "grid", "hours", "room",
    "untried",
    "breakdown",  # its goods were on a truck that broke down
    "carrier",  # no failure: the order is optional, and is left out at its `skip_cost`
]  # fmt: skip

IMPOSSIBLE: dict[Cause, str] = {
    "weight": "too heavy",
    "size": "too large",
    "equipment": "equipment",
    "range": "out of range",
    "window": "window unreachable",
    "road": "no road",
    "shift": "working hours",
    "fleet": "no truck",
    "protection": "too little room for bad days",
}
DID_NOT_FIT: dict[Cause, str] = {
    "trucks": "trucks",
    "plugs": "plugs",
    "grid": "grid",
    "hours": "hours",
    "room": "beside the other orders",
}


def headline(cause: Cause) -> str:
    if cause == "carrier":
        return "To the carrier."
    if cause == "breakdown":
        return "Its truck broke down."
    if cause in IMPOSSIBLE:
        return f"Impossible on its own: {IMPOSSIBLE[cause]}."
    return f"Did not fit: {DID_NOT_FIT[cause]}." if cause in DID_NOT_FIT else "Not tried."


class Scenario(Record):
    """One day on one route: for each kind, the share of its `*_dev` at each stop. A kind left out is 0.

    `travel` and `energy` belong to the leg that ends at the stop; `service` at a depot is the loading.
    """

    travel: tuple[Figure, ...] = ()
    service: tuple[Figure, ...] = ()
    wait: tuple[Figure, ...] = ()
    charging: tuple[Figure, ...] = ()
    energy: tuple[Figure, ...] = ()
    demand: tuple[Figure, ...] = ()


class Extreme(Record):
    value: Figure = Field(description="the worst that the set allows, or a safe bound on it")
    stop: _Index | None = None
    scenario: Scenario = Scenario()  # a day of the set that reaches the value, or comes closest


class Certificate(Record):
    """What holds for a route on every day of the plan's set."""

    exact: bool = Field(description="true if each scenario reaches its value, false for safe bounds")
    worst_cost: Extreme = Field(description="the route's highest cost")
    lowest_soc: Extreme | None = None  # once out of the yard; a diesel truck has none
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
    rounds: _Index = 0
    scenarios: tuple[AddedScenario, ...] = ()


class TruckName(NamedTuple):
    vehicle: Id
    number: Ordinal

    def __str__(self) -> str:
        return f"{self.vehicle} {self.number}"


class Sighting(Record):
    """How a truck that is under way really left a stop."""

    depart_min: Minute = Field(description="the minute at which the truck drove on")
    soc: Soc | None = None  # left out, it is as the driving rule expects


def _booking_has_target(stop: Draft) -> Iterator[Finding]:
    if stop.has("booking") and not stop.has("target_kwh"):
        yield stop.finding("target_kwh", "is missing.", "Give the charge to reach, or remove the booking.")


class Stop(Record):
    id: Id = Field(description="the id of a site of the day")
    start_min: Figure | None = None  # an instruction on a route's first stop (loading); derived elsewhere
    in_window: Ordinal | None = None  # which of an order's `windows` is used
    target_kwh: Amount | None = None
    booking: Booking | None = None
    plug: Ordinal | None = None
    power_kw: Positive | None = None
    break_min: Amount | None = None
    locked: bool = False  # this order stays on this truck
    seen: Sighting | None = None
    done: Literal[True] | None = None  # the truck had driven on from here by the plan's `now_min`
    # Derived by the driving rule, for readers.
    arrive_min: Figure | None = None
    depart_min: Figure | None = None
    arrive_soc: Figure | None = None
    depart_soc: Figure | None = None
    only_collects: Literal[True] | None = (
        None  # so if this order is cancelled, none of its goods are on board
    )
    loaded_at: Id | None = None  # the order at which its goods come on board, if they do at one
    # In a robust plan, for readers: the worst that its set allows at this stop.
    latest_start_min: Figure | None = None  # of unloading or charging; at the last stop, the return
    lowest_arrive_soc: Figure | None = None
    lowest_depart_soc: Figure | None = None
    safety_kwh: Figure | None = None  # the part of `target_kwh` that the expected day would not need
    # In an adaptive plan: a plug is kept for this truck throughout, and its booking moves within it.
    plug_window: Booking | None = None

    rules = (_booking_has_target,)


def _route_starts_with_loading(route: Draft) -> Iterator[Finding]:
    stops = route.records("stops")
    if route.get("stops") is not None and len(stops) < 2:
        yield route.finding("stops", "has fewer than two stops.", "List the depot first and last.")
    elif stops and stops[0].location[-1] == 0 and not stops[0].has("start_min"):
        yield stops[0].finding("start_min", "is missing.", "Give the minute at which loading starts.")


class Route(Record):
    vehicle: Id = Field(description="the id of a kind of truck")
    truck: Ordinal | None = None
    leave_min: Figure = Field(description="the minute at which the truck leaves its yard")
    stops: tuple[Stop, ...] = Field(description="the list of stops, with the depot first and last")
    certificate: Certificate | None = None
    locked: bool = False  # it keeps its truck, and its orders in their sequence
    # Its stops are then those that it had made, and the depot that it is brought back to.
    broke_down_min: Minute | None = None
    held_until_min: Minute | None = None  # it was reported late in its yard, and cannot leave before this
    # Orders that were cancelled with their goods on board, and the most that those weigh together.
    brings_back: tuple[Id, ...] | None = None
    brings_back_kg: Amount | None = None

    rules = (_route_starts_with_loading,)

    @property
    def truck_name(self) -> TruckName:
        return TruckName(self.vehicle, self.truck or 1)

    @property
    def is_under_way(self) -> bool:
        return any(stop.seen or stop.done for stop in self.stops)


class Remedy(Record):
    """The smallest change found that serves an order. A record replaces the one with its id, or is added."""

    words: Text = Field(description="the change, in a sentence")
    depots: tuple[Depot, ...] = ()
    customers: tuple[Customer, ...] = ()  # the order; or its parts if it is split, the first under its id
    chargers: tuple[Charger, ...] = ()
    vehicles: tuple[Vehicle, ...] = ()
    odds: Share | None = None  # instead of a change to the day: the lower odds at which the order fits
    # These take the place of the routes that share an order with them. Without any, it must be planned anew.
    routes: tuple[Route, ...] = ()
    skipped: tuple[Id, ...] | None = None  # the optional orders that those routes give up to make room


class Unserved(Record):
    id: Id = Field(description="the id of a customer")
    reason: Text = ""
    cause: Cause | None = None
    remedy: Remedy | None = None
    locked: Literal[True] | None = None  # this optional order stays with the carrier


class Cost(Record):
    total: Figure = Field(description="what the plan costs on the expected day")
    fixed: Figure | None = None
    distance: Figure | None = None
    time: Figure | None = None
    energy: Figure | None = None
    fuel: Figure | None = None  # of diesel trucks, if any drive
    leftover: Figure | None = None  # for ending with less charge than at the start, if that has a price
    peak: Figure | None = None  # of the sites' highest draws, if any has a price
    skipped: Figure | None = None  # the `skip_cost` of the optional orders that are left out, if any are


class Footprint(Record):
    """Of the expected day, by the day's `emissions`."""

    electric_share: Figure = Field(description="the share of the kilometres that electric trucks drive")
    co2_kg: Figure = Field(description="the CO2 of the energy and the fuel that the trucks use")


class Evenness(Record):
    """What evening out the shifts cost and gained. A shift runs from leaving to returning, as expected."""

    price: Figure = Field(description="what the plan costs more than the cheapest that was found")
    spread_before_min: Figure = Field(description="the longest shift less the shortest, in that plan")
    spread_after_min: Figure = Field(description="the longest shift less the shortest")
    longest_before_min: Figure = Field(description="the longest shift of that cheapest plan")
    longest_after_min: Figure = Field(description="the longest shift")


class Shortfall(Record):
    """A truck that has less margin for the rest of the day than was asked for."""

    truck: Annotated[TruckName, pair("[vehicle, number]")] = Field(description="its kind and number")
    margin: Literal["odds", "set", "reserve"] = Field(description='"odds", "set" or "reserve"')
    share: Share = Field(description="the share of days on which its route holds, or its lowest charge")


class Plan(Record):
    format: Literal["voltplan.plan/1"] = PLAN_FORMAT
    settings: Settings | None = None
    routes: tuple[Route, ...] = Field(description="the list of routes, [] if there are none")
    unserved: tuple[Unserved, ...] = ()
    cost: Cost = Field(description='what the plan costs, such as {"total": 1250.5}')
    footprint: Footprint | None = None
    odds: Share | None = None  # of drawn days on which the whole plan holds; None without deviations
    worst_cost: Figure | None = None
    status: Literal["optimal", "feasible", "broken"] = "feasible"  # no solver makes a broken one
    bound: Figure | None = None
    adaptation: Adaptation | None = None
    evenness: Evenness | None = None
    origin: Literal["edited", "replanned"] | None = None  # left out, a solver made it from nothing
    trucks_out: tuple[Annotated[TruckName, pair("[vehicle, number]")], ...] = ()
    now_min: Minute | None = None  # the time from which it was last replanned; what had begun by then stays
    # Once the day is under way, `settings` promise no protection, and these keep what it was.
    protected_settings: Settings | None = None
    shortfalls: tuple[Shortfall, ...] | None = None

    @property
    def is_under_way(self) -> bool:
        return self.now_min is not None or any(route.is_under_way for route in self.routes)

    @classmethod
    def refuse_at_once(cls, fields: Mapping[str, object]) -> None:
        refuse_other_format(fields.get("format"), PLAN_FORMAT)


def refuse_under_way(plan: Plan, done_to_it: str, instead: str = "") -> None:
    """For work that drives whole days, and would pass over what has happened."""
    if plan.is_under_way:
        raise InputError(
            f"A plan that is under way cannot be {done_to_it}: part of its day has happened. "
            f"{f'{instead}, or use' if instead else 'Use'} the plan from before the day began."
        )


def failures(day: Day, plan: Plan) -> tuple[Unserved, ...]:
    """The orders left out that had to be served."""
    optional = day.skip_costs
    return tuple(order for order in plan.unserved if order.id not in optional)


def to_the_carrier(day: Day, plan: Plan) -> tuple[Customer, ...]:
    """The optional orders left out, which cost their `skip_cost`."""
    out = {order.id for order in plan.unserved} & day.skip_costs.keys()
    return tuple(order for order in day.customers if order.id in out)


def objective(plan: Plan) -> float:
    """What a solver minimises, once as many orders without a `skip_cost` as possible are served."""
    return plan.cost.total if plan.worst_cost is None else plan.worst_cost


def plugs_of(plan: Plan) -> int | None:
    """What its settings gave every charger, if they did."""
    return plan.settings.plugs if plan.settings else None


def idle_trucks(day: Day, busy: set[TruckName]) -> Iterator[TruckName]:
    """The first of each kind, since the others are just like it."""
    for vehicle in day.vehicles:
        most = inf if vehicle.count is None else vehicle.count
        trucks = (TruckName(vehicle.id, number) for number in count(1))
        truck = next(truck for truck in trucks if truck not in busy)
        if truck.number <= most:
            yield truck


def instructions_of(route: Route) -> object:
    """Equal for routes that are driven alike, whatever was worked out about them."""
    stops = (
        (it.id, it.in_window, it.booking, it.target_kwh, it.power_kw, it.break_min) for it in route.stops
    )
    return route.vehicle, route.leave_min, route.stops[0].start_min, *stops


def parse_plan(data: object) -> Plan:
    return Plan.model_validate(data)
