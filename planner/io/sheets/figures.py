"""A sheet of figures, such as a duty cycle or a list of trips, as arrays that know each value's row."""

import copy
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress, zip_longest
from typing import Self

import numpy as np
from numpy.typing import NDArray

from planner.io.sheets.amounts import MARKS, QuantityColumn, marks_shown
from planner.io.sheets.choices import Doubt, ImportChoices, question
from planner.io.sheets.fields import SheetField, worth
from planner.io.sheets.headings import heading_key, spellings, unit_in
from planner.io.sheets.layout import FOOTER, HEADER_WITHIN, TOTAL
from planner.io.sheets.opening import load_tables, misread_heading
from planner.io.sheets.tables import (
    Broken,
    Number,
    SheetRow,
    SheetTable,
    is_blank,
    letter,
    plain,
    rows_in_words,
)
from planner.model import Fault, InputError
from planner.model.faults import quote
from planner.model.values import Refusal

_MOST_LINES = 200_000  # VECTO's older cycles have a row for each metre
_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9]):([0-5][0-9](?:[.,][0-9]+)?)")

_HOURS_AND_MINUTES = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?: ?(?:h|hrs?|u|uur|std\.?))?", re.I)
_RATE = re.compile(r"/|\b(per|pro|par)\b")


class FigureSheet:
    """Collects faults as it is read and checked, so that `raise_faults` lists them all."""

    def __init__(
        self, content: bytes, name: str, fields: Sequence[SheetField], choices: ImportChoices
    ) -> None:
        if choices.decimal not in (None, *MARKS):
            raise InputError(f"--decimal {quote(choices.decimal)} is no decimal mark. Give point or comma.")
        self.name, self._choices, self._fields = name, choices, {field.name: field for field in fields}
        tables = load_tables(io.BytesIO(content), name, choices, _MOST_LINES)
        self._columns = _find_columns(tables, name, fields, choices)
        table, self.faults = self._columns.table, list[Fault]()
        if table.cut_short:
            raise InputError(
                f"{name} has more than the {len(table.rows) - 1:,} rows that are read. Split it."
            )
        self.rows, others = self._columns.rows()
        self.notes = list(table.notes)
        if others:
            self.notes.append(f"Left out as totals or remarks: {rows_in_words([r.number for r in others])}.")
        if hidden := [row.number for row in self.rows if row.hidden]:
            self.notes.append(f"Hidden, and read all the same: {rows_in_words(hidden)}.")
        self._check_columns()
        self._marks = marks_shown(cell for field in self._columns.candidates for cell in self._cells(field))

    def has(self, field: str) -> bool:
        return field in self._columns.candidates

    def heading(self, field: str) -> str:
        return self._columns.headings[self._columns.candidates[field][0]]

    def unit(self, field: str) -> str | None:
        """As its heading states it."""
        heading = self.heading(field).replace("<", "").replace(">", "")
        if self._fields[field].quantity == "duration" and re.search(r"[hu]:mm", heading, re.I):
            return "h"
        if self._fields[field].quantity == "duration" and "mm:ss" in heading.lower():
            return "min"
        return unit_in(heading, self._fields[field].quantity)

    def require(self, *fields: str) -> None:
        for field in (self._fields[name] for name in fields if not self.has(name)):
            remedy = f'Head one "{field.title}", or add --column {field.name}=HEADING.'
            self.faults.append(Fault(field.name, "no column was found for it.", remedy))
        if not self.faults and not self.rows:
            raise InputError(f"{self.name} has no rows under its headings. Check that it was saved in full.")
        self.raise_faults()

    def only(self, chosen: NDArray[np.bool_]) -> Self:
        """The sheet with these of its rows, and with faults and notes of its own."""
        part = copy.copy(self)
        part.rows, part.faults, part.notes = list(compress(self.rows, chosen)), [], list(self.notes)
        return part

    def texts(self, field: str) -> list[str]:
        """Empty ones if it has no column."""
        cells = self._cells(field) if self.has(field) else [""] * len(self.rows)
        return [" ".join(cell.split()) for cell in cells]

    def unused_headings(self, pattern: re.Pattern[str] = re.compile(".")) -> list[str]:
        used = {found[0] for found in self._columns.candidates.values()}
        headings = enumerate(self._columns.headings)
        return [heading for at, heading in headings if at not in used and pattern.search(plain(heading))]

    def read(
        self, name: str, usual_unit: str, blank: float | None = None, *, clock_has_hours: bool = False
    ) -> NDArray[np.float64]:
        """In the day's unit of the field's quantity. A cell that is refused becomes NaN.

        With `clock_has_hours`, 1:55 is hours and minutes unless the heading says "mm:ss".
        """
        field, unit, cells = self._fields[name], self.unit(name), self._cells(name)
        if unit and not worth(unit, field.quantity):
            cause = f"{quote(unit)} is not a known unit of {field.quantity}."
            self.faults.append(Fault(self._column(name), cause, f'Convert it, and head it "{field.title}".'))
            return np.full(len(cells), np.nan)
        choices = replace(self._choices, unit={name: unit or usual_unit})
        column = QuantityColumn(field, self.heading(name), [], choices, marks_shown(cells) or self._marks, "")
        has_hours = clock_has_hours and not column.is_minutes_first
        is_optional = blank is not None and np.isnan(blank)  # then "n/a" passes for no value
        values, known = np.full(len(cells), np.nan), dict[str, float]()
        for at, cell in enumerate(cells):
            try:
                if type(cell) is not str or cell not in known:  # other kinds hold more than they show
                    is_empty = not cell or (is_optional and is_blank(cell))
                    known[cell] = blank if blank is not None and is_empty else _value(column, cell, has_hours)
                values[at] = known[cell]
            except Refusal as refusal:
                self.faults.append(Fault(self.place(at, name), refusal.cause, refusal.remedy))
            except Doubt as doubt:
                self.faults.append(self._asking(at, name, doubt))
                break  # one answer settles the column
        self.notes += [f"{self._column(name).capitalize()} {remark}." for remark in column.remarks]
        return values

    def refuse(self, where: NDArray[np.bool_], field: str, cause: Callable[[int], str], remedy: str) -> None:
        self.faults += [
            Fault(self.place(at, field), cause(at), remedy) for at in np.flatnonzero(where).tolist()
        ]

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError.listing(self.name, self.faults)

    def place(self, at: int, field: str) -> str:
        return f"row {self.rows[at].number}, {self._column(field)}"

    def _column(self, field: str) -> str:
        return f"column {quote(self.heading(field))}"

    def _cells(self, field: str) -> list[str]:
        column = self._columns.candidates[field][0]
        return [row.at(column) for row in self.rows]

    def _asking(self, at: int, field: str, doubt: Doubt) -> Fault:
        if doubt.option == "decimal":
            return question(self.place(at, field), doubt.cause, doubt.option, doubt.answers)
        return Fault(self.place(at, field), doubt.cause, 'End the heading in "(h:mm)" or "(mm:ss)".')

    def _is_missed(self, heading: str) -> bool:
        """Whether it would head a field that has no column yet."""
        missing = self._fields.keys() - self._columns.candidates.keys() - self._choices.column.keys()
        return any(_fitting([heading], self._fields[name], None) for name in missing)

    def _check_columns(self) -> None:
        columns = self._columns
        for field, chosen in self._choices.column.items():
            if chosen and not self.has(field):
                remedy = "Give a heading as it is written, or a column's letter."
                self.faults.append(Fault(f"--column {field}", f"no column is {quote(chosen)}.", remedy))
        for field, found in columns.candidates.items():
            if len(found) > 1 and self._fields[field].quantity != "text":
                both = " and ".join(f"{letter(at)} {quote(columns.headings[at])}" for at in found[:2])
                remedy = f"Remove one, or add --column {field}={letter(found[0])}."
                self.faults.append(Fault(field, f"columns {both} could both be meant.", remedy))
        for heading in columns.headings:
            self.faults += misread_heading(columns.table, heading, quote(heading), self._is_missed)
        if columns.table.separator and columns.candidates:
            remedy = "Put quotation marks around a number with a comma, or save the file with semicolons."
            self.faults += [
                Fault(f"row {row.number}", "has more cells than there are headings.", remedy)
                for row in self.rows
                if any(row.cells[len(columns.headings) :])
            ]
        self.raise_faults()


def _value(column: QuantityColumn, cell: str, has_hours: bool) -> float:
    if isinstance(cell, Broken):
        raise Refusal(cell.cause, cell.remedy)
    if not cell:
        raise Refusal("is empty.", "Fill it in, or remove the row.")
    if has_hours and (short := _HOURS_AND_MINUTES.fullmatch(cell)):
        return 60 * int(short[1]) + int(short[2])
    clock = (
        (has_hours or not isinstance(cell, Number))
        and column.field.quantity == "duration"
        and _CLOCK.fullmatch(cell)
    )
    if clock:
        return 60 * int(clock[1]) + int(clock[2]) + float(clock[3].replace(",", ".")) / 60
    return column.read(cell)


@dataclass(frozen=True)
class _FigureColumns:
    table: SheetTable
    headings: list[str]
    candidates: dict[str, list[int]]  # by field, those that fit it best
    header_at: int
    body_at: int

    def rows(self) -> tuple[list[SheetRow], list[SheetRow]]:
        """The data, and the totals, comments and repeated headers among it."""
        above = [row.cells for row in self.table.rows[self.header_at : self.body_at]]
        data: list[SheetRow] = []
        others: list[SheetRow] = []
        for row in self.table.rows[self.body_at :]:
            first = plain(next(filter(None, row.cells)))
            total = TOTAL.match(first)
            is_total = total and not total["rest"].strip(" :")
            is_remark = first.startswith("# ") or (FOOTER.match(first) and not any(row.cells[1:]))
            is_ruled = not any(map(str.isalnum, "".join(row.cells)))
            (others if is_total or is_remark or is_ruled or row.cells in above else data).append(row)
        return data, others


def _find_columns(
    tables: Sequence[SheetTable], name: str, fields: Sequence[SheetField], choices: ImportChoices
) -> _FigureColumns:
    """On the sheet chosen, or on the one that has most of them."""
    if unknown := choices.column.keys() - {field.name for field in fields}:
        known = ", ".join(field.name for field in fields)
        raise InputError(f"--column has no field {quote(min(unknown))} here. Choose from {known}.")
    names = ", ".join(quote(table.name) for table in tables if table.name)
    if choices.sheet is not None:
        tables = [table for table in tables if plain(table.name) == plain(choices.sheet)]
        if not tables:
            raise InputError(
                f"{name} has no sheet {quote(choices.sheet)}. "
                + (f"Choose from {names}." if names else "Leave out --sheet.")
            )
    tables = [table for table in tables if not table.hidden] or tables
    found = [_best_header(table, fields, choices) for table in tables if table.rows]
    if not found:
        raise next(filter(None, (table.refusal for table in tables)), None) or InputError(
            f"{name} is empty. Check that it was saved or copied in full."
        )
    best, *others = sorted(found, key=lambda columns: -len(columns.candidates))
    if others and len(others[0].candidates) == len(best.candidates) > 0:
        raise InputError(f"{name} has several sheets that could be meant. Add --sheet with one of {names}.")
    if best.table.refusal:
        raise best.table.refusal
    return best


def _best_header(table: SheetTable, fields: Sequence[SheetField], choices: ImportChoices) -> _FigureColumns:
    def headed_by(at: int) -> _FigureColumns:
        headings, body_at = table.rows[at].cells, at + 1
        if body_at < len(table.rows) and _holds_units(table.rows[body_at]):
            pairs = zip_longest(headings, table.rows[body_at].cells, fillvalue="")
            headings = [
                f"{over} ({unit.strip('()[]')})" if unit.strip("()[]-") else over for over, unit in pairs
            ]
            body_at += 1
        fitting = {field.name: _fitting(headings, field, choices.column.get(field.name)) for field in fields}
        return _FigureColumns(
            table, headings, {name: found for name, found in fitting.items() if found}, at, body_at
        )

    return max(
        map(headed_by, range(min(HEADER_WITHIN, len(table.rows)))), key=lambda one: len(one.candidates)
    )


def _holds_units(row: SheetRow) -> bool:
    return sum(map(bool, row.cells)) > 1 and all(re.fullmatch(r"\D{0,8}", cell) for cell in row.cells)


def _fitting(headings: Sequence[str], field: SheetField, chosen: str | None) -> list[int]:
    if chosen is not None:
        named = [at for at, heading in enumerate(headings) if chosen and plain(heading) == plain(chosen)]
        return named or [at for at in range(len(headings)) if letter(at) == chosen]
    for known in _ranks(field):
        found = [
            at
            for at, heading in enumerate(headings)
            if _suits(heading, field) and not known.isdisjoint(_spelt(heading))
        ]
        if found:
            return found
    return []


def _suits(heading: str, field: SheetField) -> bool:
    """ "Consumption" may be an energy or a rate, and only its unit tells which."""
    is_rate = bool(_RATE.search(plain(heading)))
    return field.quantity in ("speed", "text") or is_rate == (field.quantity == "energy per km")


@lru_cache
def _ranks(field: SheetField) -> list[set[str]]:
    return [{heading_key(word) for word in rank.split(",")} for rank in field.headings.split("|")]


@lru_cache(maxsize=1024)
def _spelt(heading: str) -> set[str]:
    is_words = len(heading) <= 100 and re.search(r"[^\W\d]", heading)
    return {spelt for _, spelt in spellings(heading)} if is_words else set()
