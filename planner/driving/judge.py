"""The verdict on a whole plan."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from planner.driving.bookings import bookings_of
from planner.driving.course import DayIndex, look_up
from planner.driving.coverage import coverage_faults
from planner.driving.fleet import fleet_faults, truck_numbers
from planner.driving.grid import grid_faults
from planner.driving.instructions import policy_faults
from planner.driving.plugs import plug_faults, plug_numbers
from planner.driving.report import Report, Trip, Violation
from planner.driving.trip import drive_course
from planner.model import Cost, Day, Fault, InputError, Plan, Settings

POLICIES = ("planned", "depot-only")
COST_TOLERANCE = 0.02

# After one of these, not all of the plan was driven, so its true cost is unknown.
COST_UNKNOWN = {"unknown-vehicle", "unknown-site", "shape", "road"}


def check(day: Day, plan: Plan, policy: str | None = None) -> Report:
    """Drive the plan on the expected day and list every rule that it breaks, by route and stop.

    Without `policy`, the plan's own settings decide.
    """
    report = drive_plan(day, plan, policy)
    cost_known = not any(fault.rule in COST_UNKNOWN for fault in report.violations)
    if cost_known and abs(plan.cost.total - report.cost.total) > COST_TOLERANCE:
        message = (
            f"The plan claims to cost {day.currency} {plan.cost.total:,.2f}, "
            f"but driving it costs {day.currency} {report.cost.total:,.2f}."
        )
        return replace(report, violations=(*report.violations, Violation("cost", message)))
    return report


def drive_plan(day: Day, plan: Plan, policy: str | None = None) -> Report:
    """As `check`, whatever the plan claims to cost."""
    policy = (plan.settings or Settings()).policy if policy is None else policy
    if policy not in POLICIES:
        fault = Fault("policy", f"{policy!r} is not known.", f"Use {' or '.join(POLICIES)}.")
        raise InputError("The plan cannot be checked.", [fault])
    known = DayIndex(day)
    looked_up = [look_up(known, route, index) for index, route in enumerate(plan.routes)]
    courses = [course for course, _ in looked_up if course is not None]
    violations = [fault for _, faults in looked_up for fault in faults]

    bookings, trucks = bookings_of(courses), truck_numbers(courses)
    plugs: dict[int, dict[int, int]] = defaultdict(dict)
    for booking, plug in plug_numbers(bookings).items():
        plugs[booking.route][booking.stop] = plug

    trips = []
    for course in courses:
        trip, faults = drive_course(known, course, trucks[course.index], plugs[course.index])
        violations += faults
        trips.append(trip)
        if policy == "depot-only":
            violations += policy_faults(course)
    violations += [*plug_faults(bookings), *grid_faults(day.depots, bookings)]
    violations += [*fleet_faults(courses), *coverage_faults(day, plan)]
    return Report(tuple(trips), _total_cost(trips), in_reading_order(violations))


def _total_cost(trips: Sequence[Trip]) -> Cost:
    parts: dict[str, Any] = {p: math.fsum(getattr(trip.cost, p) for trip in trips) for p in Cost.model_fields}
    return Cost.model_construct(**parts)  # not validated: a wrong plan may cost more than a file can hold


def in_reading_order(violations: Iterable[Violation]) -> tuple[Violation, ...]:
    """Route by route and stop by stop; what concerns the whole plan comes last."""
    return tuple(sorted(violations, key=_place))


def _place(violation: Violation) -> tuple[float, int]:
    route, stop = violation.route, violation.stop
    return math.inf if route is None else route, -1 if stop is None else stop
