"""Days from one sheet of orders with several dates: the importer, run once for each."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from planner.io import read_day
from planner.io.sheets.choices import ImportChoices, Question
from planner.io.sheets.entries import SheetEntry
from planner.io.sheets.importing import SheetReading, look_up, merge_into_day, read_sheet
from planner.io.sheets.opening import read_tables
from planner.io.sheets.tables import SheetTable
from planner.model import Day, InputError
from planner.model.retiming import redated
from planner.model.wording import counted
from planner.runtime.bundled import WEEK_OFFER, WEEK_ORDERS
from planner.studies.fleet.offer import MOST_DAYS

_ROWS = re.compile(r"^Rows? (\d|, | and | more)+ (has|have)")  # how a note about defaults begins


def days_of_sheet(
    tables: Sequence[SheetTable], name: str, base: Day, choices: ImportChoices | None = None
) -> tuple[dict[str, Day], list[str]]:
    """By date, or by day of the week; and the importer's notes. All but the orders is the `base` day's.

    Raises InputError with the faults and questions of the first date that has any.
    """
    days, taken, notes, by_kind = {}, Counter[int](), list[str](), defaultdict[str, list[str]](list)
    for label, whole in _readings(tables, name, base, choices or ImportChoices()):
        entries = [it for it in whole.entries if not (taken[it.row.number] and _began_earlier(it))]
        taken.update({entry.row.number for entry in entries})
        reading = replace(whole, entries=entries)
        doubts = [it for it in look_up(reading) if it.needs_review] if not reading.findings.faults else []
        day, (totals, *said) = merge_into_day(reading)
        days[label] = day.replace(name=label)
        said += [f"Check row {it.row}, {it.address}: {it.found.doubt}" for it in doubts]
        notes.append(f"{label}: {totals}")
        # That the rows of other days were left out is true of each day, and not of the whole.
        for note in (it for it in said if f"not for {label}" not in it):
            by_kind[_ROWS.sub("", note)].append(note)
    for first, *others in (list(dict.fromkeys(alike)) for alike in by_kind.values()):
        notes.append(f"{first} Likewise on {counted(len(others), 'more day')}." if others else first)
    if again := sum(times > 1 for times in taken.values()):
        notes.append(f"Taken on several days, for lack of one date: {counted(again, 'row')}.")
    return days, [*notes, "Every day has the same depots, trucks, chargers, prices and site loads."]


def _began_earlier(entry: SheetEntry) -> bool:
    """A window that runs past midnight touches two dates, and is still one order."""
    windows = entry.fields.get("windows") or [entry.fields.get("window") or (0, 0)]
    return bool(min(start for start, _ in windows) < 0)


def sample_week() -> dict[str, Day]:
    return days_of_sheet(read_tables(WEEK_ORDERS, ImportChoices()), WEEK_ORDERS.name, read_day(WEEK_OFFER))[0]


def _readings(
    tables: Sequence[SheetTable], name: str, base: Day, choices: ImportChoices
) -> Iterator[tuple[str, SheetReading]]:
    """The importer asks which day is meant, and every answer that it offers is given in turn."""
    whole = read_sheet(tables, name, base, choices)
    questions = (it for it in whole.findings.faults if isinstance(it, Question))
    if not (which := next((it for it in questions if it.option in ("date", "answer weekday")), None)):
        yield choices.date or base.date or "day", whole
        return
    if len(which.answers) > MOST_DAYS:
        raise InputError(
            f"{name} has {len(which.answers):,} dates, and the most is {MOST_DAYS}. Leave some out."
        )
    for answer, _ in which.answers:
        day = redated(base, answer, base.timezone) if which.option == "date" else base
        yield answer.title(), read_sheet(tables, name, day, choices.answered(which.option, answer))
