"""Instructions that are missing, impossible, or have no meaning where they stand."""

from collections.abc import Iterator

from planner.driving.course import Call, Course
from planner.driving.report import Violation
from planner.model import Charger, Stop

LARGEST_NUMBER = 1e12  # far beyond any plan, and far from overflowing a float
LEAST_POWER_KW = 1e-6
CHARGING_FIELDS = ("target_kwh", "booking", "plug", "power_kw")


def is_session(call: Call) -> bool:
    """Whether the truck plugs in here."""
    return isinstance(call.site, Charger) and call.stop.booking is not None


def throttle_kw(stop: Stop) -> float | None:
    """The stop's own power limit, unless it is an impossible one."""
    return stop.power_kw if stop.power_kw is not None and stop.power_kw >= LEAST_POWER_KW else None


def oversized_numbers(course: Course) -> Iterator[Violation]:
    """Numbers with which the route cannot be driven at all."""
    numbers: list[tuple[int | None, float | None]] = [(None, course.route.leave_min)]
    for call in course.calls:
        stop = call.stop
        instructions = (stop.start_min, stop.target_kwh, stop.break_min, *(stop.booking or ()))
        numbers += [(call.index, number) for number in instructions]
    for at, number in numbers:
        if number is not None and abs(number) > LARGEST_NUMBER:
            yield Violation(
                "instruction", f"{number:g} is too large for a time or a charge.", course.index, at
            )


def instruction_faults(course: Course) -> Iterator[Violation]:
    first = course.calls[0]
    if first.index is not None and first.stop.start_min is None:
        message = "The first stop needs start_min, the time at which loading starts."
        yield Violation("instruction", message, course.index, first.index)
    for call in course.calls:
        for message in _stop_faults(call):
            yield Violation("instruction", message, course.index, call.index)


def policy_faults(course: Course) -> Iterator[Violation]:
    """What the policy depot-only forbids."""
    for call in filter(is_session, course.calls[course.first_away :]):
        message = (
            f"The truck charges at {call.site.label} after leaving; "
            "the policy depot-only allows charging only in its own yard, before it leaves."
        )
        yield Violation("policy", message, course.index, call.index)


def _stop_faults(call: Call) -> Iterator[str]:
    stop, place = call.stop, call.site.label
    if stop.break_min is not None and stop.break_min < 0:
        yield f"The break at {place} is negative: {stop.break_min:g} minutes."
    if is_session(call):
        if stop.target_kwh is None:
            yield f"The booking at {place} needs target_kwh, the level to charge to."
        elif stop.target_kwh < 0:
            yield f"The target_kwh at {place} is negative: {stop.target_kwh:g}."
        if stop.power_kw is not None and throttle_kw(stop) is None:
            yield f"The power_kw at {place} is {stop.power_kw:g}; it must be above 0."
    elif stray := ", ".join(name for name in CHARGING_FIELDS if getattr(stop, name) is not None):
        if isinstance(call.site, Charger):
            yield f"With no booking, the stop at {place} is only a rest: book it, or remove {stray}."
        else:
            yield f"{place} is not a charger: remove {stray}."
