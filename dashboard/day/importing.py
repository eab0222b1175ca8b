"""An uploaded sheet on its way into the day: what was understood, and what the user has corrected."""

import contextlib
import hashlib
import io
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple
from uuid import uuid4

from planner.energy.vehicles import in_weather_of
from planner.io import charger_lists
from planner.io.series.recognising import refuse_a_series
from planner.io.sheets.cargo import unmet_needs
from planner.io.sheets.catalogue import DECLARED, PARTS
from planner.io.sheets.choices import ImportChoices, Question, RowFault
from planner.io.sheets.columns import ColumnMap
from planner.io.sheets.importing import AddressLookup, look_up, merge_into_day, read_sheet
from planner.io.sheets.importing import SheetReading as Reading
from planner.io.sheets.layout import Sheet, select_sheet
from planner.io.sheets.names import LIST_FIELD, UNIT_FIELDS, DayNames, fields_with, named_field
from planner.io.sheets.opening import load_tables
from planner.io.sheets.tables import SheetTable, plain
from planner.io.sheets.totals import TO_CHECK
from planner.io.sheets.typed import as_typed
from planner.model import Day, Fault, InputError
from planner.model.faults import first_few, quote
from planner.model.slips import position_slips
from planner.workspace.open_day import OpenDay

_MEMORY = "import-columns/1"  # its number is the version of what is stored

_OF_ONE_SHEET = ("last-row", "weekday", "status-note", "status-done", "kinds")  # answers not to remember
_ALWAYS_OFFERED = {
    "orders": ("id", "name", "lat", "lon", "address", "demand_kg", "from", "to", "service_min"),
    "chargers": ("id", "name", "lat", "lon", "address", "depot", "power_kw", "plugs", "price_per_kwh"),
    "trucks": ("id", "depot", "count", "capacity_kg", "curb_kg", "battery_kwh", "kwh_per_km", "power_kw"),
}
_LONGEST_EXAMPLE = 24
_MOST_FLAGS = 12  # pieces of equipment that are offered a column of yes and no


@dataclass(frozen=True)
class ImportPreview:
    revision: int  # of the day that it was read into
    reading: Reading | None = None  # a public list of chargers has none
    lookups: list[AddressLookup] = field(default_factory=list)
    day: Day | None = None  # only if nothing is at fault
    notes: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    refusal: str | None = None  # of the whole file, or by the address search

    @property
    def left_out(self) -> list[str]:
        """The notes about what is in the file, and will not be in the day."""
        return [note for note in self.notes if "left out" in note.lower()]

    @property
    def totals(self) -> list[str]:
        return [note for note in self.notes if note.startswith(TO_CHECK)]

    @property
    def bad_rows(self) -> dict[int, list[RowFault]]:
        rows = defaultdict(list)
        for fault in self.faults:
            if isinstance(fault, RowFault):
                rows[fault.row].append(fault)
        return rows

    @property
    def cautions(self) -> list[str]:
        """What does not stop the import, but is likely to spoil the plan."""
        cautions = []
        if self.reading and self.reading.kind == "orders":
            sheet = self.reading.findings.sheet
            if not sheet.has("demand_kg"):
                cautions.append("No column is the weight, so every order weighs 0 kg.")
            if (
                self.day
                and not sheet.has("service_min")
                and not any(it.service_min for it in self.day.customers)
            ):
                cautions.append("No column is the unloading time, so every order takes 0 minutes.")
        if self.day and (unmet := unmet_needs(self.day)):
            cautions.append(f"No truck has {first_few([quote(need) for need in unmet])}.")
        if self.day:
            cautions += position_slips(self.day)
        if any(lookup.needs_review for lookup in self.lookups):
            cautions.append("Check the addresses below first.")
        return cautions


@dataclass
class SheetImport:
    name: str
    content: bytes
    choices: ImportChoices
    is_recalled: bool = False  # the choices come from an earlier sheet with these headings
    corrections: dict[int, str] = field(default_factory=dict)  # of addresses, by row
    questions: dict[str, Question] = field(default_factory=dict)  # answered ones stay, to be changed
    key: str = field(default_factory=lambda: uuid4().hex)  # new with every change, for the page's widgets
    _opened: tuple[tuple[str | None, ...], list[SheetTable]] | None = None
    _preview: ImportPreview | None = None
    _recalled_for: str | None = None

    @property
    def tables(self) -> list[SheetTable]:
        return self._opened[1] if self._opened else []

    def preview(
        self, open_day: OpenDay, on_progress: Callable[[int, int], None] | None = None
    ) -> ImportPreview:
        if self._preview is None or self._preview.revision != open_day.revision:
            self._preview = self._read(open_day, on_progress)
            asked = {fault.option: fault for fault in self._preview.faults if isinstance(fault, Question)}
            if reading := self._preview.reading:
                asked |= {question.option: question for question in reading.findings.assumptions}
            answered = {
                option: old for option, old in self.questions.items() if self.choices.answer_to(option)
            }
            self.questions = answered | asked
        return self._preview

    def open(self, open_day: OpenDay) -> None:
        """Fills `tables`, and recalls the choices made for a sheet like it. Raises InputError."""
        self._open()
        refuse_a_series(self.tables, self.name, self.choices.kind)
        self._recall(open_day)
        self._open()

    def choose_column(self, name: str, reference: str) -> None:
        """A column holds one field, so the field that had it lets go. "" is none."""
        others = {
            other: chosen
            for other, chosen in self.choices.column.items()
            if chosen != reference or not chosen
        }
        reading = self._preview and self._preview.reading
        columns = reading.findings.sheet.columns if reading else ColumnMap([])
        moved = {name, *(other for other, at in columns.of.items() if columns.reference(at) == reference)}
        units = {other: unit for other, unit in self.choices.unit.items() if other not in moved}
        self._choose(replace(self.choices, column=others | {name: reference}, unit=units))

    def answer(self, option: str, answer: str | None) -> None:
        if option == "sheet":
            self._recalled_for = None
            self._start_over(ImportChoices(self.choices.kind, sheet=answer))
        else:
            self._choose(self.choices.answered(option, answer))

    def skip(self, row: int, is_skipped: bool = True) -> None:
        self._choose(self.choices.skipping(row, is_skipped))

    def skip_bad_rows(self, are_skipped: bool) -> None:
        self._choose(replace(self.choices, skip_bad_rows=are_skipped))

    def choose_header(self, row: int | None) -> None:
        self._start_over(replace(self.choices, header_row=row, column={}, unit={}, answer={}))

    def forget(self) -> None:
        self._start_over(replace(self.choices, column={}, unit={}, answer={}, decimal=None, crs=None))

    def correct(self, row: int, text: str) -> None:
        self.corrections.pop(row, None)
        if text.strip():
            self.corrections[row] = text.strip()
        self.retry()

    def retry(self) -> None:
        self._choose(self.choices)

    def apply(self, open_day: OpenDay) -> None:
        """What was previewed, and only if the day is still the one that it was read into."""
        shown = self._preview
        if shown is None or shown.day is None:
            raise InputError("The sheet cannot be imported yet. Settle what is listed first.")
        open_day.change(shown.day, shown.revision)
        if shown.reading and (place := self._place_in_memory(shown.reading.findings.sheet)):
            choices = self.choices
            kept = {
                "column": choices.column,
                "unit": choices.unit,
                "answer": {topic: it for topic, it in choices.answer.items() if topic not in _OF_ONE_SHEET},
                "decimal": choices.decimal,
                "crs": choices.crs,
            }
            open_day.remember(place, {name: value for name, value in kept.items() if value})

    def _choose(self, choices: ImportChoices) -> None:
        self.choices, self._preview, self.key = choices, None, uuid4().hex

    def _start_over(self, choices: ImportChoices) -> None:
        self.is_recalled, self.corrections = False, {}
        self._choose(choices)

    def _read(self, open_day: OpenDay, on_progress: Callable[[int, int], None] | None) -> ImportPreview:
        revision, day = open_day.revision, open_day.day
        try:
            if self.choices.kind == "chargers" and charger_lists.recognise(self.content):
                public = charger_lists.import_chargers(day, self.content, self.name, self.choices)
                return ImportPreview(revision, day=public.day, notes=list(public.notes))
            self.open(open_day)
            reading = read_sheet(self.tables, self.name, day, self.choices)
        except InputError as error:
            return ImportPreview(
                revision, faults=list(error.faults), refusal=None if error.faults else str(error)
            )
        lookups: list[AddressLookup] = []
        try:
            lookups = look_up(reading, self.corrections, on_progress)
            new_day, notes = merge_into_day(reading)
        except InputError as error:
            faults = list(error.faults) or reading.findings.faults
            refusal = None if error.faults else str(error)
            return ImportPreview(revision, reading, lookups, None, reading.findings.notes, faults, refusal)
        return ImportPreview(revision, reading, lookups, in_weather_of(day, new_day), notes)

    def _open(self) -> None:
        terms = (self.choices.encoding, self.choices.crs)
        if self._opened is None or self._opened[0] != terms:
            self._opened = terms, load_tables(io.BytesIO(self.content), self.name, self.choices)

    def _recall(self, open_day: OpenDay) -> None:
        """Once for each set of headings, so that what is recalled can be changed."""
        with contextlib.suppress(InputError):  # reading it has the words for that
            place = self._place_in_memory(select_sheet(self.tables, self.name, open_day.day, self.choices))
            if place and place != self._recalled_for:
                self._recalled_for = place
                if kept := open_day.recall(place):
                    self.choices, self.is_recalled = replace(self.choices, **kept), True

    def _place_in_memory(self, sheet: Sheet) -> str | None:
        headings = [plain(heading) for heading in sheet.layout.headings]
        digest = hashlib.sha256("\n".join(headings).encode()).hexdigest()
        return f"{_MEMORY}/{self.choices.kind}/{digest}" if any(headings) else None


class ColumnChoice(NamedTuple):
    field: str
    title: str
    chosen: str  # a key of `column_options`
    is_main: bool


class AddressReview(NamedTuple):
    row: int
    address: str
    verdict: str
    places: dict[str, str]  # best first: what `SheetImport.correct` takes, and how it is shown


def column_options(sheet: Sheet) -> dict[str, str]:
    """What `SheetImport.choose_column` takes, and how it is shown: with its first cell."""
    options = {"": "none"}
    for at in range(len(sheet.layout.headings)):
        example = next(filter(None, (row.at(at) for row in sheet.rows[:50])), "")[:_LONGEST_EXAMPLE]
        options[sheet.columns.reference(at)] = sheet.columns.name(at) + (f": {example}" if example else "")
    return options


def column_choices(importing: SheetImport, reading: Reading) -> list[ColumnChoice]:
    kind, columns = reading.kind, reading.findings.sheet.columns
    of, names = columns.of, DayNames.of(reading.day, kind)
    in_units = [f"{field}.{unit}" for field in UNIT_FIELDS[kind] for unit in names.units]
    flags = [f"{LIST_FIELD[kind]}.{name}" for name in names.equipment[:_MOST_FLAGS]]
    main = {*_ALWAYS_OFFERED[kind], *in_units[: len(names.units)], *of, *importing.choices.column}
    return [
        ColumnChoice(name, title, columns.reference(of[name]) if name in of else "", name in main)
        for name, title, *_ in fields_with([*in_units, *flags, *sorted(main)], kind)
    ]


def understood(reading: Reading) -> list[dict[str, str]]:
    """A row for each entry, with the fields that any of them has a value for."""
    entries = [entry for entry in reading.entries if entry.row.number not in reading.findings.bad_rows]
    rows = [_flat(entry.fields, reading.kind) for entry in entries]
    given = dict.fromkeys(name for row in rows for name, value in row.items() if value)
    fields = [
        one
        for field in DECLARED[PARTS[reading.kind]]
        for name in given
        if name.partition(".")[0] == field.name and field.quantity != "other"
        if (one := named_field(name, reading.kind) if field.quantity == "load" else field)
    ]
    return [
        {"Row": str(entry.row.number)}
        | {field.label: as_typed(field, row.get(field.name), reading.findings.clock) for field in fields}
        for entry, row in zip(entries, rows, strict=True)
    ]


def _flat(fields: dict[str, Any], kind: str) -> dict[str, Any]:
    """With a value of its own for each unit, and for each part of a consumption, as a sheet has them."""
    counts = {f"{name}.{unit}": n for name in UNIT_FIELDS[kind] for unit, n in fields.get(name, {}).items()}
    return fields | counts | dict(fields.get("fuel") or fields.get("consumption") or {}) | {"factor": None}


def addresses_to_review(importing: SheetImport, preview: ImportPreview) -> list[AddressReview]:
    """The doubtful, the unknown, and those corrected already."""
    return [
        AddressReview(
            lookup.key,
            lookup.address,
            lookup.found.problem or lookup.found.doubt or "Corrected.",
            {
                f"{m.lat:.6f}, {m.lon:.6f}": f"{m.label} ({m.lat:.4f}, {m.lon:.4f})"
                for m in lookup.found.matches
            },
        )
        for lookup in preview.lookups
        if lookup.needs_review or lookup.key in importing.corrections
    ]
