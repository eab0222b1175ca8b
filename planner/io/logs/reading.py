"""From the rows of logs to the shifts that were driven, with notes on all that could not be used."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import isnan, nan
from pathlib import Path

import numpy as np

from planner.io.files import read_bytes
from planner.io.logs.columns import CHARGES, LOG_FIELDS, TIMES
from planner.io.logs.naming import site_ids, truck_called
from planner.io.logs.shifts import DrivenLog, LoggedShift, LoggedStop
from planner.io.logs.timing import DATE_ORDERS, MOST_TIMES, RowTimes, read_row_times, unwrapped
from planner.io.sheets.choices import ImportChoices, Question
from planner.io.sheets.fields import OFFERED
from planner.io.sheets.figures import FigureSheet
from planner.io.sheets.tables import plain, rows_in_words
from planner.model import Day, InputError
from planner.model.clock import DAY_MIN, Clock
from planner.model.faults import first_few, quote
from planner.model.wording import counted, listed

# With more of its cells wrong than this, a log is laid out in a way that was misunderstood.
MOST_SET_ASIDE = 0.15
_FEW = 3  # so many are set aside in a log of any size
_LONGEST_LEG_MIN = 6 * 60  # rows further apart are not taken to follow each other
_UNITS = {
    "times": "clock",
    **dict.fromkeys(TIMES, "clock"),
    **dict.fromkeys(CHARGES, "share"),
    "load_kg": "mass",
}


@dataclass(frozen=True)
class _Row:
    truck: str
    kind: str
    times: RowTimes
    stop: LoggedStop  # without its times

    @property
    def readings(self) -> list[float]:
        return [reading for reading in self.times.readings if reading is not None]


@dataclass
class _Steps:
    """How the times of a sheet's shifts fit together."""

    count: int = 0
    out_of_step: list[int] = field(default_factory=list)  # a row for each such time


def read_logs(paths: Iterable[Path | str], day: Day, choices: ImportChoices | None = None) -> DrivenLog:
    return load_logs([(str(path), read_bytes(Path(path))) for path in paths], day, choices)


def load_logs(
    files: Sequence[tuple[str, bytes]], day: Day, choices: ImportChoices | None = None
) -> DrivenLog:
    """Each file is its name and its content."""
    return joined([load_log(name, content, day, choices or ImportChoices()) for name, content in files], day)


def load_log(name: str, content: bytes, day: Day, choices: ImportChoices) -> DrivenLog:
    """One file, to be `joined` before it is used."""
    _check_choices(choices)
    sheet = FigureSheet(content, name, LOG_FIELDS, choices)
    shifts = _shifts(sheet, day, choices)
    _refuse_another_fleet(shifts, day)
    return DrivenLog(tuple(shifts), tuple(sheet.notes))


def joined(logs: Sequence[DrivenLog], day: Day) -> DrivenLog:
    """A shift that several hold counts once, at its fullest."""
    kept: dict[tuple[datetime.date, object], LoggedShift] = {}
    notes, repeats = list[str](), 0
    for log in logs:
        for shift in log.shifts:
            key = shift.date, (shift.vehicle, shift.number) if shift.number else plain(shift.truck)
            repeats += key in kept
            kept[key] = max(shift, kept.get(key, shift), key=lambda it: len(it.stops))
        notes += [f"{log.shifts[0].file}: {note}" if len(logs) > 1 else note for note in log.notes]
    if repeats:
        notes.append(f"Counted once, though in several logs: {counted(repeats, 'shift')}.")
    shifts = sorted(kept.values(), key=lambda shift: shift.date)
    shifts, about_trucks = _with_kinds(shifts, day)
    return DrivenLog(tuple(shifts), (*notes, *about_trucks, *_unknown_sites(shifts)))


def _check_choices(choices: ImportChoices) -> None:
    for topic, answer in choices.answer.items():
        if topic != "dates" or answer not in DATE_ORDERS:
            raise InputError(
                f"--answer {topic}={answer} is not for a log. Give dates=day-first or dates=month-first."
            )
    for name, unit in choices.unit.items():
        if name not in _UNITS:
            raise InputError(f"--unit has no field {quote(name)} here. Choose from {', '.join(_UNITS)}.")
        if unit not in (offered := OFFERED[_UNITS[name]]):
            raise InputError(f"--unit {name} cannot be {quote(unit)}. Choose from {', '.join(offered)}.")


def _shifts(sheet: FigureSheet, day: Day, choices: ImportChoices) -> list[LoggedShift]:
    rows = _rows(sheet, day, choices)
    yards = {depot.id for depot in day.depots} | {it.id for it in day.chargers if it.depot}
    by_truck = defaultdict(list)
    for row in _in_the_order_driven(rows, sheet):
        by_truck[plain(row.truck)].append(row)
    steps = _Steps()
    shifts = [
        _shift(of_shift, date, yards, day, sheet.name, steps)
        for of_truck in by_truck.values()
        for date, of_shift in _by_shift(of_truck, yards).items()
    ]
    odd = sorted(set(steps.out_of_step))
    if len(steps.out_of_step) > max(_FEW, MOST_SET_ASIDE * steps.count):
        raise InputError(
            f"{sheet.name} has times that run backwards, in {rows_in_words(odd)}. "
            "Sort its rows by date, truck and time, and write times on the 24-hour clock."
        )
    if odd:
        sheet.notes.append(f"Set aside as out of step with their shift: times in {rows_in_words(odd)}.")
    return shifts


def _rows(sheet: FigureSheet, day: Day, choices: ImportChoices) -> list[_Row]:
    sheet.require("truck", "stop")
    if not any(map(sheet.has, (*TIMES, *CHARGES))):
        sheet.require("arrived", "left")
    times = read_row_times(sheet, day, choices)
    if times[-1].date is None:
        sheet.faults.clear()
        sheet.require("date")
    figures = zip(*(_figures(sheet, name, choices) for name in (*CHARGES, "load_kg")), strict=True)
    _set_aside_faults(sheet)
    missing = [name for name in (*TIMES, *CHARGES, "load_kg") if not sheet.has(name)]
    about_columns = [f"There is no column for {listed(missing)}."] if missing else []
    if unused := sheet.unused_headings():
        about_columns.append(f"Not read: {first_few([quote(heading) for heading in unused], 10)}.")
    if about_columns:
        sheet.notes.append(" ".join(about_columns))
    stops = sheet.texts("stop")
    ids, seen = site_ids(day, stops), set[object]()
    rows, truck, nameless, repeated = list[_Row](), "", list[int](), list[int]()
    for row, own, kind, stop, when, (arrived, left, load) in zip(
        sheet.rows, sheet.texts("truck"), sheet.texts("kind"), stops, times, figures, strict=True
    ):
        truck = own or truck  # reports give it once, above its rows
        content = truck, when, *row.cells
        if not (truck and when.date and (stop or any(when.readings))):
            nameless.append(row.number)
        elif content in seen and any(when.readings):
            repeated.append(row.number)
        else:
            seen.add(content)
            logged = LoggedStop(ids[stop], stop, row.number, soc_arrived=arrived, soc_left=left, load_kg=load)
            rows.append(_Row(truck, kind, when, logged))
    if not rows:
        raise InputError(f"{sheet.name} has no row with a date, a truck and a stop. Check its columns.")
    for numbers, why in ((nameless, "for lack of a date, a truck or a stop"), (repeated, "as repeats")):
        sheet.notes += [f"Left out {why}: {rows_in_words(numbers)}."] * bool(numbers)
    return rows


def _figures(sheet: FigureSheet, name: str, choices: ImportChoices) -> list[float | None]:
    if not sheet.has(name):
        return [None] * len(sheet.rows)
    stated = choices.unit.get(name) or sheet.unit(name)
    values = sheet.read(name, stated or ("%" if name in CHARGES else "kg"), blank=nan)
    highest = float(np.nanmax(values, initial=0))
    if name in CHARGES and not stated and 0 < highest <= 0.01:
        values = values * 100
        sheet.notes.append(f"Column {quote(sheet.heading(name))} was read as fractions: 0.8 is 80%.")
    if name == "load_kg" and not stated and 0 < highest < 60:
        raise InputError(
            f"{sheet.name}: column {quote(sheet.heading(name))} has no unit, and its values are small. "
            'End its heading in "(t)" or "(kg)".'
        )
    return [None if isnan(value) else round(value, 9) for value in values.tolist()]


def _set_aside_faults(sheet: FigureSheet) -> None:
    by_column = Counter(fault.place.partition(", ")[2] for fault in sheet.faults)
    is_many = max(by_column.values(), default=0) > max(_FEW, MOST_SET_ASIDE * len(sheet.rows))
    if is_many or any(isinstance(it, Question) or not it.place.startswith("row ") for it in sheet.faults):
        sheet.raise_faults()
    if sheet.faults:
        cells = [f"{fault.place}: {fault.cause.rstrip('.')}" for fault in sheet.faults[:_FEW]]
        more = "; and more" * (len(sheet.faults) > _FEW)
        sheet.notes.append(f"Set aside {counted(len(sheet.faults), 'cell')}: {'; '.join(cells)}{more}.")


def _in_the_order_driven(rows: list[_Row], sheet: FigureSheet) -> list[_Row]:
    """Some systems list the newest first."""
    firsts = defaultdict[object, list[float]](list)
    for row in rows:
        firsts[plain(row.truck), row.times.date] += row.readings[:1]
    gaps = [(after - before) % DAY_MIN for each in firsts.values() for before, after in pairwise(each)]
    if sum(gap > DAY_MIN - _LONGEST_LEG_MIN for gap in gaps) > (1 - MOST_SET_ASIDE) * len(gaps):
        sheet.notes.append("The newest rows come first, so the log was read from the bottom.")
        return rows[::-1]
    return rows


def _by_shift(rows: Sequence[_Row], yards: set[str]) -> dict[datetime.date, list[_Row]]:
    """One truck's rows. Where the date changes at midnight, a shift keeps that on which it began."""
    shifts: dict[datetime.date, list[_Row]] = defaultdict(list)
    began: datetime.date | None = None
    for row in sorted(rows, key=lambda row: row.times.date or datetime.date.min):
        if not (began and _goes_on(shifts[began][-1], row, began, yards)):
            began = row.times.date
        assert began is not None
        shifts[began].append(row)
    return shifts


def _goes_on(last: _Row, row: _Row, began: datetime.date, yards: set[str]) -> bool:
    if row.times.date != began + datetime.timedelta(1) or not (last.readings and row.readings):
        return False
    has_ended = last.stop.site in yards and last.times.readings[-1] is None
    sets_out = row.stop.site in yards and row.times.readings[0] is None and row.times.readings[-1] is not None
    gap = (row.readings[0] - last.readings[-1]) % DAY_MIN
    # The row before must be one of the evening, or of this same night.
    is_night = last.times.date == row.times.date or row.readings[0] < last.readings[0]
    return not has_ended and not sets_out and is_night and gap <= _LONGEST_LEG_MIN


def _shift(
    rows: Sequence[_Row], date: datetime.date, yards: set[str], day: Day, file: str, steps: _Steps
) -> LoggedShift:
    places = [
        (at, which)
        for at, row in enumerate(rows)
        for which, reading in enumerate(row.times.readings)
        if reading is not None
    ]
    if len(places) > MOST_TIMES:
        raise InputError(
            f"{file} has {len(rows):,} rows for {quote(rows[0].truck)} on {date}, too many for a shift. "
            "Export a row for each stop, not for each position."
        )
    in_yard = next((at for at, row in enumerate(rows) if row.stop.site not in yards), 1)
    leaves_at = max(sum(at < in_yard for at, _ in places) - 1, 0)
    readings = unwrapped([reading for row in rows for reading in row.readings], leaves_at) if places else []
    clock, times = Clock(date, day.clock.zone), defaultdict[int, dict[str, float]](dict)
    for (at, which), reading in zip(places, readings, strict=True):
        if reading is None:
            steps.out_of_step.append(rows[at].stop.row)
        else:
            times[at][f"{TIMES[which]}_min"] = clock.minute(reading)
    steps.count += len(places)
    stops = tuple(replace(row.stop, **times[at]) for at, row in enumerate(rows))  # type: ignore[arg-type]
    return LoggedShift(date, rows[0].truck, *truck_called(day, rows[0].truck, rows[0].kind), stops, file)


def _refuse_another_fleet(shifts: Sequence[LoggedShift], day: Day) -> None:
    if not any(stop.site for shift in shifts for stop in shift.stops):
        example = quote(shifts[0].stops[0].written)
        raise InputError(
            f"No stop of {shifts[0].file}, such as {example}, is a site of the day. "
            f"Use its ids or names, such as {quote(day.depots[0].id)}, or add --column stop=HEADING."
        )


def _with_kinds(shifts: list[LoggedShift], day: Day) -> tuple[list[LoggedShift], list[str]]:
    unknown = list(dict.fromkeys(quote(shift.truck) for shift in shifts if shift.vehicle is None))
    if not unknown:
        return shifts, []
    if len(day.vehicles) == 1 and all(shift.vehicle is None for shift in shifts):
        kind = day.vehicles[0].id
        note = f"Taken to be of the day's one kind of truck, {quote(kind)}: {first_few(unknown)}."
        return [replace(shift, vehicle=kind) for shift in shifts], [note]
    return shifts, [
        f"Not among the day's trucks: {first_few(unknown)}. To count their consumption, give the day their "
        'plates, or the log a column "kind of truck".'
    ]


def _unknown_sites(shifts: Sequence[LoggedShift]) -> Iterator[str]:
    unknown = Counter(stop.written for shift in shifts for stop in shift.stops if stop.site is None)
    if unknown:
        names = first_few([quote(name) if name else "an empty cell" for name, _ in unknown.most_common()])
        yield f"Not among the day's sites, in {counted(unknown.total(), 'row')}: {names}."
