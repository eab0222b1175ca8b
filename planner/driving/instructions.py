"""Instructions that have no meaning where they stand, or that the policy forbids."""

from collections.abc import Iterator

from planner.driving.course import Course
from planner.driving.report import Violation
from planner.model import Charger

CHARGING_FIELDS = ("target_kwh", "booking", "plug", "power_kw")


def instruction_faults(course: Course) -> Iterator[Violation]:
    for call in course.calls:
        stray = ", ".join(name for name in CHARGING_FIELDS if getattr(call.stop, name) is not None)
        if not stray or call.is_session:
            continue
        if isinstance(call.site, Charger):
            message = (
                f"With no booking, {call.site.label} is only a place to rest: book it, or remove {stray}."
            )
        else:
            message = f"{call.site.label} is not a charger: remove {stray}."
        yield Violation("instruction", message, course.index, call.index)


def policy_faults(course: Course) -> Iterator[Violation]:
    """What the policy depot-only forbids."""
    for call in course.calls[course.first_away :]:
        if call.is_session:
            message = (
                f"The truck charges at {call.site.label} after leaving; "
                "the policy depot-only allows charging only in its own yard, before it leaves."
            )
            yield Violation("policy", message, course.index, call.index)
