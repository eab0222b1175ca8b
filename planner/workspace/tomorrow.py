"""The next day's start: today's fleet, depots and chargers."""

import contextlib
import datetime

from planner.model import Day
from planner.workspace.edits import revised


def next_date(day: Day, today: datetime.date) -> datetime.date:
    """A day's date is a free label. Without one in year-month-day, the calendar decides."""
    with contextlib.suppress(ValueError, OverflowError):
        return datetime.date.fromisoformat((day.date or "").strip()) + datetime.timedelta(days=1)
    return today + datetime.timedelta(days=1)


def tomorrow(day: Day, date: datetime.date, keep_orders: bool = False) -> Day:
    start = day if keep_orders else revised(day, {"customers": []})
    return start.replace(name=f"{date:%A} {date.day} {date:%B}", date=date.isoformat())
