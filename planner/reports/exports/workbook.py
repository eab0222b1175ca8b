"""The plan as an Excel workbook: numbers and times as such, and text that no spreadsheet will run."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.worksheet import Worksheet

from planner.model import Day
from planner.model.clock import DAY_MIN, Clock
from planner.reports.checked_plan import CheckedPlan, notes
from planner.reports.formatting import ALARM, BRAND, MUTED, legible, looks_like_a_formula
from planner.reports.tables.columns import BILL, ExportColumn, ExportTable, ValueKind, unit_key
from planner.reports.tables.for_export import PlanTables
from planner.reports.tables.promises import promises_table
from planner.reports.words.summary import cost_parts, day_line, footprint_words, verdict

WIDEST, SENTENCE_WIDTH, LINE_PT = 60, 90, 15  # widths are in letters
WRAPPED = Alignment(horizontal="left", vertical="top", wrap_text=True)
IN_TEXT_COLUMN = Alignment(horizontal="left", vertical="top", wrap_text=True, indent=1)
IN_NUMBER_COLUMN = Alignment(horizontal="right", vertical="top")
OVER_NUMBERS = Alignment(horizontal="right", vertical="top", wrap_text=True)
NEXT_GROUP = Border(top=Side("thin", MUTED[1:]))

FORMATS = {
    ValueKind.SHARE: "0.0%",
    ValueKind.WHOLE: "0",
    ValueKind.AMOUNT: "#,##0.0",
    ValueKind.COUNT: "General",
    ValueKind.MONEY: "#,##0.00",
    ValueKind.POSITION: "0.00000",
}
FURTHEST_DAY = 50  # each other day takes a number format, of which Excel has about 200
LONGEST_TEXT_FORMAT = 255  # beyond this, some versions of Excel show "@" cells as ###
_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel would read _x0041_ as "A"


def workbook(checked: CheckedPlan) -> bytes:
    tables, book = PlanTables(checked), Workbook()
    # A stay is one line for people. Its steps of power are the rows of the sheet of charging.
    stops = replace(tables.stops, columns=[it for it in tables.stops.columns if it.key != "power_schedule"])
    sheets = [tables.trucks, stops, tables.charging, tables.unserved]
    sheets += [table for table in (tables.carrier, tables.loading, tables.cables) if table.rows]
    if bill := checked.bill:
        sheets.append(ExportTable("Bill", BILL, [asdict(part) for part in (*bill.parts, bill.total)]))
    _fill_summary(book.active, checked, tables)
    if checked.promises.each:
        sheets.append(promises_table(checked))
        _add_note(book.active, sheets[-1].name, checked.promises.words)
    return _saved(book, sheets, checked)


def promises_workbook(checked: CheckedPlan) -> bytes:
    """The arrival windows without the rest of the plan, for whoever rings the customers."""
    book, table = Workbook(), promises_table(checked)
    sheet = book.active
    _fill_title(sheet, checked)
    _put(sheet["A3"], checked.warning or None).font = Font(
        name="Calibri", size=11, bold=True, color=ALARM[1:]
    )
    _add_note(sheet, table.name, checked.promises.words)
    return _saved(book, [table], checked)


def _saved(book: Workbook, sheets: Sequence[ExportTable], checked: CheckedPlan) -> bytes:
    book.properties.creator = "Voltplan"
    times = [
        minutes
        for table in sheets
        for column in table.columns
        if column.kind is ValueKind.TIME
        for row in table.rows
        if (minutes := row.get(column.key)) is not None
    ]
    midnight = _midnight_of(checked.day.clock, times)
    for table in sheets:
        _fill_table(book.create_sheet(table.name), table, checked.day, midnight)
    for sheet in book:
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _fill_title(sheet: Worksheet, checked: CheckedPlan) -> None:
    sheet.title, sheet.sheet_view.showGridLines = "Summary", False
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 28, SENTENCE_WIDTH
    _put(sheet["A1"], checked.title).font = Font(name="Calibri", size=16, bold=True, color=BRAND[1:])
    _put(sheet["A2"], day_line(checked.day))


def _fill_summary(sheet: Worksheet, checked: CheckedPlan, tables: PlanTables) -> None:
    day, report = checked.day, checked.report
    _fill_title(sheet, checked)
    _put(sheet["A3"], verdict(day, report)).font = Font(name="Calibri", size=11, bold=True)
    _put(sheet["A4"], checked.warning or None).font = Font(
        name="Calibri", size=11, bold=True, color=ALARM[1:]
    )
    facts = [
        *_figures(checked, tables),
        *((name, words, ValueKind.TEXT) for name, words in notes(checked).items()),
    ]
    for row, (name, value, kind) in enumerate(facts, start=5):
        _put_fact(sheet, row, name, value, kind)


def _add_note(sheet: Worksheet, name: str, words: str) -> None:
    _put_fact(sheet, sheet.max_row + 1, name, words, ValueKind.TEXT)


def _put_fact(sheet: Worksheet, row: int, name: str, value: Any, kind: ValueKind) -> None:  # noqa: ANN401
    _put(sheet.cell(row, 1), name).alignment = WRAPPED
    _put(sheet.cell(row, 2), value, kind).alignment = WRAPPED
    if kind is ValueKind.TEXT:
        sheet.row_dimensions[row].height = LINE_PT * min(math.ceil(len(value) / SENTENCE_WIDTH), 25)


def _figures(checked: CheckedPlan, tables: PlanTables) -> list[tuple[str, Any, ValueKind]]:
    def total(key: str) -> float:
        return sum(row.get(key, 0) for row in tables.trucks.rows)

    def in_units(name: str, kg_key: str) -> list[tuple[str, Any, ValueKind]]:
        amounts = {unit: total(unit_key(kg_key, unit)) for unit in tables.units}
        return [(f"{name} ({unit})", amount, ValueKind.COUNT) for unit, amount in amounts.items() if amount]

    handed, collected_kg = len(checked.to_the_carrier), total("pickup_kg")
    cost = checked.report.cost
    costs = {"Cost": cost.total, **cost_parts(cost), "Worst cost": checked.worst_cost}
    return [
        ("Orders served", total("orders"), ValueKind.WHOLE),
        *([("Orders to the carrier", handed, ValueKind.WHOLE)] if handed else []),
        ("Orders not served", len(checked.failures), ValueKind.WHOLE),
        ("Trucks", len(checked.trucks), ValueKind.WHOLE),
        *([("Trips", total("trips"), ValueKind.WHOLE)] if tables.has_trips else []),
        ("Delivered (kg)", total("load_kg"), ValueKind.AMOUNT),
        *in_units("Delivered", "load_kg"),
        *([("Collected (kg)", collected_kg, ValueKind.AMOUNT)] if collected_kg else []),
        *in_units("Collected", "pickup_kg"),
        ("Distance (km)", total("distance_km"), ValueKind.AMOUNT),
        ("Charged (kWh)", total("charged_kwh"), ValueKind.AMOUNT),
        *([("Diesel (l)", litres, ValueKind.AMOUNT)] if (litres := total("litres")) else []),
        *_footprint_figures(checked),
        *(
            (f"{name} ({checked.day.currency})", amount, ValueKind.MONEY)
            for name, amount in costs.items()
            if amount is not None
        ),
    ]


def _footprint_figures(checked: CheckedPlan) -> list[tuple[str, Any, ValueKind]]:
    footprint = checked.report.footprint
    if not (footprint and footprint_words(checked.day, checked.report)):
        return []
    return [
        ("Electric share of the distance", footprint.electric_share, ValueKind.SHARE),
        ("CO2 (kg)", footprint.co2_kg, ValueKind.AMOUNT),
    ]


def _fill_table(sheet: Worksheet, table: ExportTable, day: Day, midnight: int) -> None:
    shown = table.filled_columns
    for place, column in enumerate(shown, start=1):
        head = _put(sheet.cell(1, place), column.title(day.currency))
        head.font = Font(name="Calibri", size=11, bold=True, color="ffffff")
        head.fill = PatternFill("solid", BRAND[1:])
        head.alignment = IN_TEXT_COLUMN if column.kind is ValueKind.TEXT else OVER_NUMBERS
        sheet.column_dimensions[get_column_letter(place)].width = _width(table, column, day)
    group = shown[0].key  # a line sets each truck's or charger's rows apart
    for number, row in enumerate(table.rows):
        starts_group = number > 0 and row[group] != table.rows[number - 1][group]
        for place, column in enumerate(shown, start=1):
            value, cell = row.get(column.key), sheet.cell(number + 2, place)
            if column.kind is ValueKind.TIME and value is not None:
                _put_time(cell, round(value), day.clock, midnight)
            else:
                _put(cell, value, column.kind)
            if starts_group:
                cell.border = NEXT_GROUP
            if value is not None:
                cell.alignment = IN_TEXT_COLUMN if column.kind is ValueKind.TEXT else IN_NUMBER_COLUMN
    sheet.row_dimensions[1].height = 3 * LINE_PT  # two lines of heading, above the filter's button
    sheet.freeze_panes, sheet.print_title_rows = "B2", "1:1"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(shown))}{len(table.rows) + 1}"


def _width(table: ExportTable, column: ExportColumn, day: Day) -> int:
    def shown(value: Any) -> str:  # noqa: ANN401
        if column.kind in (ValueKind.TEXT, ValueKind.TIME):
            return day.clock(value) if column.kind is ValueKind.TIME else value
        return f"{value:,.{5 if column.kind is ValueKind.POSITION else 2}f}"

    title = column.title(day.currency)
    lengths = [len(shown(row[column.key])) for row in table.rows if row.get(column.key) is not None]
    return min(max(len(title) // 2 + 3, *map(len, title.split()), *lengths, 6), WIDEST) + (
        4 if column.kind is ValueKind.TEXT else 2
    )


def _midnight_of(clock: Clock, times_min: Iterable[float]) -> int:
    """The planned day's number in Excel's calendar, which has no negative times."""
    if clock.date:
        return int(to_excel(clock.date))
    days = [round(minutes) // DAY_MIN for minutes in times_min]
    return -min([0, *(day for day in days if day >= -FURTHEST_DAY)])


def _put(cell: Cell, value: Any, kind: ValueKind = ValueKind.TEXT) -> Cell:  # noqa: ANN401
    if value is None:
        return cell
    if kind is ValueKind.TEXT:
        _put_text(cell, legible(value))
    else:
        cell.value, cell.number_format = round(value, 9) + 0, FORMATS[kind]  # never "-0.0"
    return cell


def _put_text(cell: Cell, text: str) -> None:
    cell.value = _ESCAPE.sub("_x005F_", text)
    cell.data_type = "s"  # openpyxl has taken "=1" for a formula and "#N/A" for an error
    if len(text) <= LONGEST_TEXT_FORMAT:
        cell.number_format = "@"
    if looks_like_a_formula(text):
        cell.quotePrefix = True  # so that it stays text when someone edits the cell


def _put_time(cell: Cell, minutes: int, clock: Clock, midnight: int) -> None:
    if abs(minutes // DAY_MIN) > FURTHEST_DAY:
        _put_text(cell, clock(minutes))
    else:
        # Spreadsheets cut seconds off, and without the nudge a hair under 07:00 would show as 06:59.
        cell.value = midnight + clock.reading(minutes) / DAY_MIN + 1e-9
        cell.number_format = f'hh:mm" ({remark})"' if (remark := clock.remark(minutes)) else "hh:mm"
