"""What a log says: the shifts that were driven, stop by stop."""

import datetime
from dataclasses import dataclass


@dataclass(frozen=True)
class LoggedStop:
    """Times are elapsed minutes from midnight of the shift's date, and never fall along a shift.

    What the log lacks, or holds in a form that cannot be true, is None.
    """

    site: str | None  # its id; None if the day has no such site
    written: str  # as the log names it
    row: int
    arrived_min: float | None = None
    started_min: float | None = None  # of service or charging
    left_min: float | None = None
    soc_arrived: float | None = None  # a share of the battery
    soc_left: float | None = None
    load_kg: float | None = None  # on board when leaving


@dataclass(frozen=True)
class LoggedShift:
    date: datetime.date
    truck: str  # as the log names it
    vehicle: str | None  # the id of its kind; None if the day has none by that name
    number: int | None  # among those of its kind
    stops: tuple[LoggedStop, ...]  # in the order driven
    file: str = ""


@dataclass(frozen=True)
class DrivenLog:
    shifts: tuple[LoggedShift, ...]  # by date
    notes: tuple[str, ...] = ()  # what was missing, unknown or set aside, in sentences

    @property
    def dates(self) -> list[datetime.date]:
        return sorted({shift.date for shift in self.shifts})

    def on(self, date: datetime.date) -> list[LoggedShift]:
        return [shift for shift in self.shifts if shift.date == date]
