"""Drivers' hours under Regulation (EC) 561/2006, for one day."""

from planner.driving.core.records import TOLERANCE

MAX_STINT_MIN = 270.0
MAX_DRIVING_MIN = 540.0
FULL_BREAK_MIN = 45.0
FIRST_PART_MIN = 15.0
SECOND_PART_MIN = 30.0


def after_break(stint_min: float, has_first_part: bool, break_min: float) -> tuple[float, bool]:
    """The driving that still counts after a break, and whether a split break is then half taken."""
    needed_min = SECOND_PART_MIN if has_first_part else FULL_BREAK_MIN
    if break_min + TOLERANCE >= needed_min:
        return 0.0, False
    return stint_min, has_first_part or break_min + TOLERANCE >= FIRST_PART_MIN
