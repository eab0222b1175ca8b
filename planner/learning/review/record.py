"""Each driven date beside its plan, and how often plans held beside the odds that they promised."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from planner.evaluate import Report
from planner.instance.trucks import truck_kinds
from planner.io.logs.shifts import DrivenLog, LoggedShift
from planner.learning.review.breaches import breaches_of
from planner.learning.review.differences import Difference, energy_differences, time_differences
from planner.learning.review.matching import MatchedShift, matched
from planner.model import Day, Plan

Outcome = Literal["held", "broke", "changed", "incomplete"]

# The share of its orders that must be served as planned, with times, for a day to say something of its plan.
# That holds whether it broke or not: to count just the broken ones among the rest would understate the odds.
FOLLOWED = 0.9
FOLLOWED_ON_ANOTHER_DATE = 0.8  # for a date without a plan to be taken for one of fixed rounds


class PlannedDay(NamedTuple):
    name: str
    day: Day
    plan: Plan
    report: Report  # of its expected day


@dataclass(frozen=True)
class ShiftReview:
    shift: MatchedShift
    time: tuple[Difference, ...]
    energy: tuple[Difference, ...]
    breaches: tuple[str, ...]


@dataclass(frozen=True)
class DayReview:
    date: datetime.date
    planned: PlannedDay
    shifts: tuple[ShiftReview, ...]
    unplanned: tuple[str, ...]  # trucks of the log that drove none of the plan's routes

    @cached_property
    def followed(self) -> float:
        orders = sum(it.shift.orders for it in self.shifts)
        return sum(it.shift.orders_followed for it in self.shifts) / max(orders, 1)

    @cached_property
    def outcome(self) -> Outcome:
        rows = [it.logged for review in self.shifts for it in review.shift.stops if not it.visit.in_yard]
        if self.followed < FOLLOWED:
            return "changed"
        if sum(row.arrived_min is not None or row.started_min is not None for row in rows) < FOLLOWED * len(
            rows
        ):
            return "incomplete"
        return "broke" if self.trucks_in_breach else "held"

    @property
    def trucks_in_breach(self) -> int:
        return sum(bool(it.breaches) for it in self.shifts)

    @property
    def lacks_charge(self) -> bool:
        return any(it.shift.planned.vehicle.is_electric and it.time and not it.energy for it in self.shifts)


@dataclass(frozen=True)
class TrackRecord:
    days: tuple[DayReview, ...]  # by date
    without_a_plan: tuple[datetime.date, ...]

    @cached_property
    def judged(self) -> list[DayReview]:
        return [day for day in self.days if day.outcome in ("held", "broke")]

    @cached_property
    def promised(self) -> list[tuple[float, bool]]:
        """Of each judged day whose plan stated odds: those, and whether it held."""
        pairs = ((day.planned.plan.odds, day.outcome == "held") for day in self.judged)
        return [(odds, has_held) for odds, has_held in pairs if odds is not None]

    @property
    def chances(self) -> tuple[float, float]:
        """Were the odds true and the days independent: that at most, and that at least, so many hold."""
        by_count = np.ones(1)
        for odds, _ in self.promised:
            by_count = np.convolve(by_count, [1 - odds, odds])
        held = sum(has_held for _, has_held in self.promised)
        return float(by_count[: held + 1].sum()), float(by_count[held:].sum())


def track_record(log: DrivenLog, plans: Sequence[PlannedDay]) -> TrackRecord:
    """A date is set beside the plan for that date, or else beside one whose routes were driven on it."""
    days, without = [], []
    for date in log.dates:
        own = [it for it in plans if it.day.clock.date == date]
        reviews = [review_day(date, it, log.on(date)) for it in own or plans]
        best = max(reviews, key=lambda review: review.followed, default=None)
        if best and (own or best.followed >= FOLLOWED_ON_ANOTHER_DATE):
            days.append(best)
        else:
            without.append(date)
    return TrackRecord(tuple(days), tuple(without))


def review_day(date: datetime.date, planned: PlannedDay, logged: Sequence[LoggedShift]) -> DayReview:
    day, kinds = planned.day, truck_kinds(planned.day)
    shifts = matched(day, planned.report.trips, logged)
    reviews = tuple(
        ShiftReview(
            shift,
            tuple(time_differences(shift)),
            tuple(energy_differences(shift, kinds[shift.planned.vehicle.id])),
            tuple(breaches_of(day, shift)),
        )
        for shift in shifts
    )
    driven = {shift.logged.truck for shift in shifts if shift.logged}
    return DayReview(date, planned, reviews, tuple(it.truck for it in logged if it.truck not in driven))


def by_cause(differences: Iterable[Difference]) -> dict[str, float]:
    """The largest first."""
    sums = defaultdict[str, float](float)
    for difference in differences:
        sums[difference.cause] += difference.amount
    return dict(sorted(sums.items(), key=lambda pair: -abs(pair[1])))


def all_sites(days: Sequence[Day]) -> Day:
    """For reading one log of all these days: the first, with every order and kind of truck that any has."""
    lists = {
        name: tuple({it.id: it for day in days[::-1] for it in getattr(day, name)}.values())
        for name in ("depots", "customers", "chargers", "vehicles")
    }
    return days[0].model_copy(update=lists)
