"""A plan, with the day that it was made for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from planner.evaluate import check
from planner.evaluate.report import Report, ScenarioDay
from planner.model import Day, Plan, Settings
from planner.model.plan import plugs_of
from planner.model.policy import spelt_out
from planner.planning.checking import check_under
from planner.reports.bill import Bill, bill_of
from planner.reports.changes.calls import Changes, changes_between
from planner.reports.shifts import TruckView, trucks_of


@dataclass(frozen=True)
class Result:
    day: Day
    plan: Plan
    report: Report
    stopped: bool = False  # before the time was up

    @classmethod
    def of(cls, day: Day, plan: Plan, stopped: bool = False) -> "Result":
        if plan.status == "broken":  # perhaps only on a bad day
            return cls(day, plan, check_under(day, plan, plan.settings or Settings()), stopped)
        return cls(day, plan, check(day.with_plugs(plugs_of(plan)), plan), stopped)

    @property
    def settings(self) -> Settings:
        return self.plan.settings or Settings()

    @property
    def asked(self) -> Settings:
        """With the protection that was asked for, which a plan under way no longer promises."""
        return self.plan.protected_settings or self.settings

    @property
    def can_be_simulated(self) -> bool:
        return bool(self.report.trips) and not self.report.violations

    @cached_property
    def bill(self) -> Bill | None:
        return bill_of(self.day.with_plugs(self.settings.plugs), self.report)

    @cached_property
    def trucks(self) -> list[TruckView]:
        """One list for all who show the plan, since each view keeps what it has worked out."""
        return trucks_of(self.report, self.plan)

    def changes_since(self, old: "Result", known_starts: Mapping[str, float] | None = None) -> Changes:
        return changes_between(self.day, old.plan, self.plan, old.day, known_starts, old.trucks, self.trucks)

    def in_scenario(self, scenario: ScenarioDay) -> "Result":
        """With that scenario's shifts in the place of the typical ones."""
        return replace(self, report=replace(self.report, trips=scenario.trips))

    def answers(self, day: Day, settings: Settings) -> bool:
        """Whether a solve would only do this again. A plan spells out the defaults that it took."""
        asked = spelt_out(settings).replace(threads=settings.threads or self.settings.threads)
        if asked.iterations is None and not asked.ends_by_itself:
            asked = asked.replace(time_limit_s=asked.longest_s)
        return not (self.stopped or self.plan.origin) and asked == self.settings and day == self.day
