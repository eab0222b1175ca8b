"""From plain data to records. Each raises one InputError that lists every fault."""

from planner.model.day import Day
from planner.model.plan import Plan
from planner.model.settings import Settings
from planner.model.stress import Stress


def parse_day(data: object) -> Day:
    return Day.model_validate(data)


def parse_plan(data: object) -> Plan:
    return Plan.model_validate(data)


def parse_settings(data: object) -> Settings:
    return Settings.model_validate(data)


def parse_stress(data: object) -> Stress:
    return Stress.model_validate(data)
