"""What sizing a fleet finds. `FleetSizing.as_json` is the file that `voltplan study fleet` writes."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace

from planner.model import Day, Plan

FORMAT = "voltplan.fleet/1"


@dataclass(frozen=True)
class DayFigures:
    """Of one day's plan with one fleet."""

    day: str
    orders: int
    cost: float  # the plan's `cost.total`
    co2_kg: float
    unserved: int  # of the orders that had to be served
    to_the_carrier: int
    odds: float | None
    counts: dict[str, int]  # the trucks that the plan uses, by kind
    plugs: dict[str, int]


@dataclass(frozen=True)
class FleetOption:
    """A fleet, with the best plan known for each day."""

    counts: dict[str, int]  # by kind of truck
    plugs: dict[str, int]  # by yard charger
    cost_per_day: float  # the sum of the next two
    owned_cost_per_day: float
    running_cost_per_day: float  # the days' mean `cost.total`
    co2_kg_per_day: float
    unserved: int  # over all days
    electric_trucks: int
    diesel_trucks: int
    electric_share: float  # of all days' kilometres
    days: tuple[DayFigures, ...]


@dataclass(frozen=True)
class GridNeed:
    """A depot's highest draw on any day, its own load included."""

    needed_kw: float  # enough for these routes, with the charging spread as flat as they allow
    planned_kw: float  # as the plans book it
    limit_kw: float | None  # the highest `grid_limit_kw` that the days state
    day: str  # that needs the most
    is_in_shifts: bool = False  # trucks that charge there during their shifts need that much


@dataclass(frozen=True)
class Step:
    """The cheapest fleet with a given number of electric trucks."""

    option: FleetOption
    grid: dict[str, GridNeed]  # by depot, for those with a yard charger on offer
    binding_day: str
    binding_reason: str  # in whole sentences
    cold: FleetOption | None  # the same fleet in the cold; None if that was not planned


@dataclass(frozen=True)
class ColdWeek:
    """The same days at a low temperature."""

    temperature_c: float
    chosen: FleetOption  # the cheapest fleet, as it fares then
    needed: FleetOption  # with the cheapest additions that serve the most; `chosen` if it needs none


@dataclass(frozen=True)
class FleetSizing:
    currency: str
    options: tuple[FleetOption, ...]  # cheapest first, of those that leave the fewest orders unserved
    steps: tuple[Step, ...]  # by rising number of electric trucks; one of them is `options[0]`
    cold_week: ColdWeek | None  # None if no electric truck is on offer
    assumptions: tuple[str, ...]  # sentences
    notes: tuple[str, ...]  # sentences about this run: orders that no fleet serves, a limit that was reached
    searches: int
    # By the day's name: the day with the cheapest fleet, and its plan. They are not in the file.
    plans: Mapping[str, tuple[Day, Plan]] = field(default_factory=dict, repr=False, compare=False)

    @property
    def cheapest(self) -> FleetOption:
        return self.options[0]

    @property
    def cheapest_step(self) -> Step:
        return next(step for step in self.steps if step.option == self.cheapest)

    def as_json(self) -> str:
        fields = asdict(replace(self, plans={}))
        del fields["plans"]
        return json.dumps({"format": FORMAT, **fields}, indent=1, ensure_ascii=False) + "\n"
