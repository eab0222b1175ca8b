"""A driver's hours along a course, under Regulation (EC) 561/2006.

The figures repeat those of `driving/core/hours.py`, since the compiled code's cache sees only this package.
"""

from typing import NamedTuple

from planner.search.compiled import compiled
from planner.search.structs import Row
from planner.search.timing import SLOP, StoredStretch

MOST_STINT_MIN, MOST_DRIVING_MIN = 270.0, 540.0
WHOLE_MIN, FIRST_PART_MIN, SECOND_PART_MIN = 45.0, 15.0, 30.0

# A day never needs more than two breaks, so those at customers have four parts at most. They are listed in
# one number, whose digits in the base `ENTRY` each hold a position on the course and a length.
NO_BREAKS, UNIT_MIN, LENGTHS, ENTRY = 0, 15.0, 4, 2**15
FULL_LIST = ENTRY**3


class Driving(NamedTuple):
    minutes: float
    usual_min: float  # of delay, which counts only as far as the travel budget reaches; see `driving`


class Hours(NamedTuple):
    stint_min: float  # driven since the last whole break
    usual_min: float  # in that stint
    driven_min: float
    rested_min: float
    has_first_part: bool
    breaks: int  # the list of those at customers
    since: int  # the position of the last customer at which a break was completed


class StoredHours(Row):
    stint_min: float
    usual_min: float
    driven_min: float
    rested_min: float
    has_first_part: bool
    breaks: int
    since: int


class Branch(Row):
    """One choice of breaks at the customers passed since a station."""

    way: StoredStretch
    hours: StoredHours


@compiled
def fresh_hours() -> Hours:
    return Hours(0.0, 0.0, 0.0, 0.0, False, NO_BREAKS, 0)


@compiled
def hours_of(kept: StoredHours) -> Hours:
    return Hours(
        kept.stint_min,
        kept.usual_min,
        kept.driven_min,
        kept.rested_min,
        kept.has_first_part,
        kept.breaks,
        kept.since,
    )


@compiled
def keep_hours(kept: StoredHours, hours: Hours) -> None:
    kept.stint_min, kept.usual_min = hours.stint_min, hours.usual_min
    kept.driven_min, kept.rested_min = hours.driven_min, hours.rested_min
    kept.has_first_part, kept.breaks, kept.since = hours.has_first_part, hours.breaks, hours.since


@compiled
def after_driving(hours: Hours, leg: Driving) -> Hours:
    stint_min, usual_min = hours.stint_min + leg.minutes, hours.usual_min + leg.usual_min
    driven_min = hours.driven_min + leg.minutes
    return Hours(
        stint_min, usual_min, driven_min, hours.rested_min, hours.has_first_part, hours.breaks, hours.since
    )


@compiled
def completing_min(hours: Hours) -> float:
    """The break after which a new stint may begin."""
    return SECOND_PART_MIN if hours.has_first_part else WHOLE_MIN


@compiled
def after_break(hours: Hours, minutes: float, position: int) -> Hours:
    """At a customer's position on the course, or at a station for position 0."""
    stint_min, usual_min, driven_min, rested_min, _, breaks, since = hours
    if minutes == 0:
        return hours
    if position > 0:
        breaks = breaks * ENTRY + position * LENGTHS + int(minutes / UNIT_MIN)
    if minutes == FIRST_PART_MIN:
        return Hours(stint_min, usual_min, driven_min, rested_min + minutes, True, breaks, since)
    return Hours(0.0, 0.0, driven_min, rested_min + minutes, False, breaks, position)


@compiled
def break_choices(hours: Hours, is_wanted: bool) -> tuple[int, tuple[float, float, float]]:
    """How many of these lengths are worth a try at a stop. Among equals, the earlier is to be preferred."""
    count = 1 if not is_wanted else 2 if hours.has_first_part else 3
    return count, (0.0, completing_min(hours), FIRST_PART_MIN)


@compiled
def break_at(breaks: int, position: int) -> float:
    while breaks != NO_BREAKS:
        if breaks % ENTRY // LENGTHS == position:
            return breaks % LENGTHS * UNIT_MIN
        breaks //= ENTRY
    return 0.0


@compiled
def is_as_fresh(one: StoredHours, other: StoredHours) -> bool:
    """Time rested counts against it, so that a break that is free but needless does not win."""
    return (
        one.stint_min <= other.stint_min + SLOP
        and one.usual_min <= other.usual_min + SLOP
        and one.driven_min <= other.driven_min + SLOP
        and one.has_first_part >= other.has_first_part
        and one.rested_min <= other.rested_min
    )
