"""Voltplan: routes, charging and plugs for a day of electric trucks.

day = planner.read_day("day.json")
plan = planner.solve(day, planner.Settings(time_limit_s=5))
planner.write_plan(plan, "plan.json")
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from planner.api import check, learn, replan, simulate, solve
    from planner.generator import generate
    from planner.io import read_day, read_plan, write_day, write_plan
    from planner.model import Day, InputError, Plan, Progress, Settings, Stress

__all__ = [
    "Day",
    "InputError",
    "Plan",
    "Progress",
    "Settings",
    "Stress",
    "check",
    "generate",
    "learn",
    "read_day",
    "read_plan",
    "replan",
    "simulate",
    "solve",
    "write_day",
    "write_plan",
]

# Each is imported on first use, so that a command loads only what it needs.
_HOMES = {
    **dict.fromkeys(("check", "learn", "replan", "simulate", "solve"), "planner.api"),
    **dict.fromkeys(("read_day", "read_plan", "write_day", "write_plan"), "planner.io"),
    **dict.fromkeys(("Day", "InputError", "Plan", "Progress", "Settings", "Stress"), "planner.model"),
    "generate": "planner.generator",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'planner' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
