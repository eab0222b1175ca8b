"""The driving rule: the only judge of a plan, and the source of every number shown about one."""

from planner.driving.course import DayIndex
from planner.driving.finishing import BrokenPlanError, finish
from planner.driving.judge import check
from planner.driving.power import power_steps
from planner.driving.report import Report, ScenarioDay, Trip, Violation, Visit
from planner.driving.shares import Shares
from planner.driving.trip import drive_route

__all__ = [
    "BrokenPlanError",
    "DayIndex",
    "Report",
    "ScenarioDay",
    "Shares",
    "Trip",
    "Violation",
    "Visit",
    "check",
    "drive_route",
    "finish",
    "power_steps",
]
