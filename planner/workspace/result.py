"""A plan, with the day that it was made for."""

from dataclasses import dataclass

from planner.driving import check
from planner.driving.report import Report
from planner.model import Day, Plan, Settings


@dataclass(frozen=True)
class Result:
    day: Day
    plan: Plan
    report: Report
    stopped: bool = False  # before the time was up

    @classmethod
    def of(cls, day: Day, plan: Plan, stopped: bool = False) -> "Result":
        plugs = plan.settings.plugs if plan.settings else None
        return cls(day, plan, check(day.with_plugs(plugs), plan), stopped)

    @property
    def settings(self) -> Settings:
        return self.plan.settings or Settings()
