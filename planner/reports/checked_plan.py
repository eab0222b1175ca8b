"""A plan that has passed the driving rule, with the notes that every export must carry.

The notes say where the numbers come from and what is promised. They rest on the check, not the plan's file.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from planner.evaluate import Report, Violation
from planner.model import Customer, Day, InputError, Plan, Route, Settings
from planner.model.deviations import deviating_kinds, deviations_in_words
from planner.model.places import Point, points
from planner.model.plan import failures
from planner.reports.bill import Bill, bill_of
from planner.reports.formatting import money
from planner.reports.maps import RouteLine, Shape, line_of
from planner.reports.promises import Promises, promises_of
from planner.reports.shifts import TruckView, trucks_of
from planner.reports.words.risk import against_asked, basis_of_odds, odds_in_words, promise, withstands
from planner.reports.words.summary import (
    as_flags,
    carrier_orders,
    evenness_in_words,
    footprint_words,
)
from planner.roads.road_table import distances_in_words

_WORST_CASE = ("latest_start_min", "lowest_arrive_soc", "lowest_depart_soc", "safety_kwh")

NO_SETTINGS = "The plan's file does not say how it was made."


@dataclass(frozen=True)
class CheckedPlan:
    day: Day
    plan: Plan
    report: Report  # of `planner.check`, under the plan's own settings
    warning: str = ""  # which every file repeats, such as that the plan is out of date
    shapes: Mapping[int, Sequence[Shape]] = field(default_factory=dict)  # by route
    is_for_changed_sheets: bool = False

    def __post_init__(self) -> None:
        if faults := barring_faults(self.plan, self.report, self.is_for_changed_sheets):
            lines = "".join(f"\n  - {violation}" for violation in faults)
            raise InputError(f"The plan breaks a rule, and is not exported. Plan the day again.{lines}")

    @property
    def settings(self) -> Settings:
        return self.plan.settings or Settings()

    @property
    def title(self) -> str:
        return self.day.name or "Delivery plan"

    @cached_property
    def trucks(self) -> list[TruckView]:
        routes = self.report.certified or [self._without_claims(route) for route in self.plan.routes]
        return trucks_of(self.report, self.plan.model_copy(update={"routes": tuple(routes)}))

    @cached_property
    def bill(self) -> Bill | None:
        return bill_of(self.day.with_plugs(self.settings.plugs), self.report)

    @cached_property
    def promises(self) -> Promises:
        return promises_of(self.day, self.plan, self.report)

    @cached_property
    def where(self) -> dict[str, Point]:
        return points(self.day)

    @cached_property
    def failures(self) -> list[tuple[Customer, str]]:
        """Each order that had to be served and is not, with its reason."""
        customers = {customer.id: customer for customer in self.day.customers}
        return [(customers[order.id], order.reason) for order in failures(self.day, self.plan)]

    @cached_property
    def to_the_carrier(self) -> list[tuple[Customer, str]]:
        return carrier_orders(self.day, self.report)

    @cached_property
    def lines(self) -> list[RouteLine]:
        """Of each truck."""
        return [line_of(shift, self.where, self.shapes.get(shift.route, ())) for shift in self.report.trips]

    @property
    def worst_cost(self) -> float | None:
        """The check works a static plan's out, and holds an adaptive one to its claim."""
        return self.plan.worst_cost if self.settings.adaptive else self.report.worst_cost

    @property
    def has_shapes(self) -> bool:
        return any(any(shapes) for shapes in self.shapes.values())

    def shape_to(self, truck: TruckView, stop: int | None) -> Shape:
        """Of the leg that ends at this stop of the truck's route, which counts from 0."""
        shapes = self.shapes.get(truck.shift.route)
        return shapes[stop - 1] if shapes and stop else None

    def with_shapes(self) -> "CheckedPlan":
        """With the roads that are in the cache. Nothing is fetched."""
        from planner.roads.shapes import road_shapes

        shapes = {index: road_shapes(self.day, route) for index, route in enumerate(self.plan.routes)}
        return replace(self, shapes=shapes)

    def _without_claims(self, route: Route) -> Route:
        """What a file says of its worst case is only passed on if the check has worked it out."""
        blank = dict.fromkeys(_WORST_CASE if self.settings.adaptive else (*_WORST_CASE, "plug_window"))
        stops = tuple(stop.model_copy(update=blank) for stop in route.stops)
        return route.model_copy(update={"stops": stops, "certificate": None})


def barring_faults(plan: Plan, report: Report, is_for_changed_sheets: bool) -> list[Violation]:
    """A truck that was seen late or low may be past keeping the rules. Its driver still needs a sheet."""
    seen = {at for at, route in enumerate(plan.routes) if any(stop.seen for stop in route.stops)}
    return [fault for fault in report.violations if not (is_for_changed_sheets and fault.route in seen)]


def notes(checked: CheckedPlan) -> dict[str, str]:
    settings = checked.plan.settings
    told = {
        "Odds": _odds(checked),
        "Distances": distances_in_words(checked.day),
        "Charging" if checked.report.scenarios else "Protection": _protection(checked),
        **({"Yard schedule": " ".join(checked.bill.sentences)} if checked.bill else {}),
        "CO2": ". ".join(footprint_words(checked.day, checked.report) or ()),
        "Even shifts": evenness_in_words(checked.plan, checked.day.currency),
        "Settings": as_flags(settings) if settings else NO_SETTINGS,
    }
    return {name: words for name, words in told.items() if words}


def _odds(checked: CheckedPlan) -> str:
    """Measured here, whatever the plan's file claims."""
    day = checked.day
    if not deviating_kinds(day):
        return deviations_in_words(day)
    from planner.risk.simulation.odds import with_odds  # only here, since it loads Numba

    if (odds := with_odds(day, checked.plan).odds) is None:
        return ""
    how = "That is when simply driven." * checked.settings.adaptive
    words = [
        odds_in_words(odds, checked.plan.is_under_way),
        how,
        against_asked(odds, (checked.plan.protected_settings or checked.settings).odds),
        basis_of_odds(day),
    ]
    return " ".join(filter(None, words))


def _protection(checked: CheckedPlan) -> str:
    if checked.settings.adaptive:
        return _adaptive(checked)
    promised = promise(checked.day, checked.plan.model_copy(update={"adaptation": None}))
    if promised is None:
        return ""
    sentence = promised[1]
    if checked.report.scenarios:
        return f"{sentence} The detours and times here are those of a typical day, and no instructions."
    return sentence + _at_worst(checked) if checked.settings.has_set else f"None. {sentence}"


def _adaptive(checked: CheckedPlan) -> str:
    return (
        "Adaptive: only the stops are fixed. If departures and charging are chosen anew for each day, "
        f"with hindsight, every route can be driven with {withstands(checked.day, checked.settings)}."
        f"{_at_worst(checked)} The times and charge levels here are those of the expected day, "
        "and may not hold on a worse one."
    )


def _at_worst(checked: CheckedPlan) -> str:
    cost = checked.worst_cost
    return "" if cost is None else f" It costs at worst {money(cost, checked.day.currency)}."
