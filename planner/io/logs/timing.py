"""When each row of a log is: its date, its clock times, and on which side of midnight these lie."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from zoneinfo import ZoneInfo

from planner.io.logs.columns import TIMES
from planner.io.sheets.choices import ImportChoices, question
from planner.io.sheets.fields import OFFERED
from planner.io.sheets.figures import FigureSheet
from planner.io.sheets.tables import is_blank, plain
from planner.io.sheets.times import (
    Time,
    Unclear,
    WrittenDate,
    date_in,
    in_year_near,
    order_of,
    read_time,
    style_of,
)
from planner.model import Day, Fault, InputError
from planner.model.clock import DAY_MIN
from planner.model.faults import quote
from planner.model.values import Refusal

DATE_ORDERS = {"day-first": "the day comes first", "month-first": "the month comes first"}
LONGEST_GAP_MIN = 12 * 60  # between two times of one shift
MOST_TIMES = 1_500  # of one shift


@dataclass(frozen=True)
class RowTimes:
    date: datetime.date | None
    readings: tuple[float | None, ...]  # of `TIMES`, on the wall clock


def read_row_times(sheet: FigureSheet, day: Day, choices: ImportChoices) -> list[RowTimes]:
    """What does not read becomes None, and a fault of the sheet."""
    columns = [_times(sheet, field, choices) for field in TIMES]
    dates = _dates(sheet)
    stamped = [time.date for times in columns for time in times if time and time.date]
    order = _date_order(sheet, {*filter(None, dates), *stamped}, day, choices)
    zone = day.clock.zone
    rows, above = [], None
    for written, *times in zip(dates, *columns, strict=True):
        local = [_local(sheet, time, order, zone) for time in times]
        own = written[order] if written else next((date for date, _ in local if date), None)
        # Reports give the date once, above its rows.
        above = in_year_near(own, day.clock.date) if own else above
        rows.append(RowTimes(above, tuple(reading for _, reading in local)))
    return rows


def unwrapped(readings: Sequence[float], leaves_at: int) -> list[float | None]:
    """A shift's clock times, rising through midnight. `leaves_at` is the departure, which is on its date.

    One that is out of step with the others becomes None. Otherwise 03:15 mistyped for 13:15 would put the
    rest of the shift on the next day.
    """
    before = _rising([-reading % DAY_MIN for reading in readings[leaves_at::-1]], DAY_MIN)
    onward = _rising([reading % DAY_MIN for reading in readings[leaves_at:]], LONGEST_GAP_MIN)
    if onward[0] is None or before[0] is None:
        return [*[None] * leaves_at, *onward]
    leave, mirrored = onward[0], before[0]
    return [*(None if it is None else leave - (it - mirrored) for it in before[:0:-1]), *onward]


def _rising(readings: Sequence[float], longest_gap: float) -> list[float | None]:
    """The most of them that rise within 24 hours, each on its own date or the next."""
    plainly: list[float] = []
    for reading in readings:
        plainly.append(reading + DAY_MIN * bool(plainly and reading < plainly[0]))
    if all(0 <= after - before <= longest_gap for before, after in pairwise(plainly)):
        return list(plainly)
    # For each reading, the best chain that ends with it: by length, then by the shortest span.
    chains: list[tuple[tuple[int, float], ...]] = []
    for at, reading in enumerate(readings):
        longer = [
            (*chain, (at, minute))
            for chain in chains[-6:]
            if 0 <= (minute := reading + DAY_MIN * (reading < chain[0][1])) - chain[-1][1] <= longest_gap
        ]
        chains.append(max(longer, key=_merit, default=((at, reading),)))
    best = dict(max(chains, key=_merit))
    return [best.get(at) for at in range(len(readings))]


def _merit(chain: tuple[tuple[int, float], ...]) -> tuple[int, float]:
    return len(chain), -sum((after[1] - before[1]) ** 2 for before, after in pairwise(chain))


def _times(sheet: FigureSheet, field: str, choices: ImportChoices) -> list[Time | None]:
    cells = sheet.texts(field)
    style = choices.unit.get(field) or choices.unit.get("times") or style_of(set(cells))
    known: dict[str, Time | None] = {}
    for at, cell in enumerate(cells):
        try:
            if cell not in known:
                known[cell] = None if is_blank(cell) else read_time(cell, style)
        except Refusal as refusal:
            sheet.faults.append(Fault(sheet.place(at, field), refusal.cause, refusal.remedy))
        except Unclear:
            cause = f"{quote(cell)} could be a time in more than one way."
            asked = question(sheet.place(at, field), cause, "unit times", OFFERED["clock"])
            raise InputError.listing(sheet.name, [asked]) from None
    return [known.get(cell) for cell in cells]


def _dates(sheet: FigureSheet) -> list[WrittenDate | None]:
    cells = sheet.texts("date")
    known = {cell: date_in(plain(cell)) for cell in set(cells)}
    # The row would pass for one of the date above it, so this is never set aside.
    remedy = "Write one such as 2027-01-12."
    if faults := [
        Fault(sheet.place(at, "date"), f"{quote(cell)} is not a date.", remedy)
        for at, cell in enumerate(cells)
        if cell and not known[cell]
    ]:
        raise InputError.listing(sheet.name, faults)
    return [known[cell] for cell in cells]


def _date_order(sheet: FigureSheet, dates: set[WrittenDate], day: Day, choices: ImportChoices) -> int:
    answer = choices.answer.get("dates")
    order = list(DATE_ORDERS).index(answer) if answer else order_of(dates, day.clock.date)
    odd = sorted(filter(None, (date[1 - order] for date in dates if not date[order])))
    alone = next(iter(dates)) if len(dates) == 1 else None
    if odd:
        cause = f"most are written so that {list(DATE_ORDERS.values())[order]}, but {odd[0]} is not."
        raise InputError.listing(sheet.name, [Fault("the dates", cause, "Write them all as 2027-01-12.")])
    if alone and not answer and all(alone) and alone[0] != alone[1] and day.clock.date not in alone:
        asked = question("the date", f"could be {alone[0]} or {alone[1]}.", "answer dates", DATE_ORDERS)
        raise InputError.listing(sheet.name, [asked])
    return order


def _local(
    sheet: FigureSheet, time: Time | None, order: int, zone: ZoneInfo | None
) -> tuple[datetime.date | None, float | None]:
    if time is None:
        return None, None
    date = time.date[order] if time.date else None
    if time.offset == 0 and not zone:
        raise InputError(
            f"{sheet.name} has times in UTC, and the day has no time zone. "
            "Give the day one, such as Europe/Amsterdam."
        )
    if time.offset is None or not zone or not date:
        return date, time.minutes
    midnight = datetime.datetime.combine(date, datetime.time(), datetime.UTC)
    local = (midnight + datetime.timedelta(minutes=time.minutes - time.offset)).astimezone(zone)
    return local.date(), 60 * local.hour + local.minute + local.second / 60
