"""The day's lists as tables. Only the cells that were typed in are written back, so nothing else changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from planner.model import Day, Fault, InputError
from planner.model.clock import clock
from planner.model.faults import quote
from planner.workspace.columns import Column, columns_of
from planner.workspace.edits import Fields, records, revised, starter_record

Cells = Mapping[str, object]  # by column title

WHOLE_DAY = (0, 1440)


@dataclass(frozen=True)
class TableEdit:
    changed: Mapping[int, Cells] = field(default_factory=dict)  # by row, from 0
    added: Sequence[Cells] = ()
    deleted: Sequence[int] = ()

    def applied_to(self, rows: Sequence[Cells]) -> list[Cells]:
        """The table as the user now sees it, cell for cell as typed."""
        kept = [
            {**cells, **self.changed.get(row, {})}
            for row, cells in enumerate(rows)
            if row not in self.deleted
        ]
        return [*kept, *self.added]


def rows_of(day: Day, part: str) -> list[dict[str, object]]:
    columns = columns_of(day, part)
    return [{column.title: column.show(record) for column in columns} for record in records(day, part)]


def new_row(day: Day, part: str) -> dict[str, object]:
    """What the cells of an added row start with."""
    record = starter_record(day, part)
    return {column.title: column.show(record) for column in columns_of(day, part)}


def unshown_fields(day: Day, part: str) -> list[str]:
    """Fields that the day sets and the table has no column for."""
    shown = {column.field for column in columns_of(day, part)}
    given = (name for record in getattr(day, part) for name in record.model_dump(exclude_defaults=True))
    return sorted(set(given) - shown)


def apply_edit(day: Day, part: str, edit: TableEdit) -> Day:
    columns = {column.title: column for column in columns_of(day, part)}
    before = records(day, part)
    rows = [
        (record, edit.changed.get(row, {})) for row, record in enumerate(before) if row not in edit.deleted
    ]
    rows += [({}, cells) for cells in edit.added]

    after, renamed, faults = [], {}, []
    for number, (old, cells) in enumerate(rows, start=1):
        record, wrong = _written(
            old, {columns[title]: cell for title, cell in cells.items() if title in columns}
        )
        faults += [
            Fault(f"{record.get('id') or f'Row {number}'}, {title}", *why) for title, why in wrong.items()
        ]
        if old and part != "vehicles" and record["id"] and record["id"] != old["id"]:
            renamed[old["id"]] = record["id"]
        after.append(record)
    if faults:
        raise InputError.listing("The table", faults)
    return revised(day, {part: after}, renamed)


def _written(old: Fields, cells: Mapping[Column, object]) -> tuple[Fields, dict[str, tuple[str, str]]]:
    """The record with these cells in it, and the cause and remedy for each cell that could not be read."""
    record, wrong = dict(old), {}
    windows: dict[str, list[Any]] = {}
    for column, cell in cells.items():
        try:
            value = column.read(cell)
        except ValueError as error:
            wrong[column.title] = f"{quote(cell)} cannot be used.", str(error)
            continue
        if isinstance(column.inner, int):
            windows.setdefault(column.field, list(old.get(column.field) or (None, None)))[column.inner] = (
                value
            )
        elif column.field == "price_per_kwh" and value is not None and old.get("tariff"):
            remedy = "Change its prices under Tariffs, where one row alone is a flat price."
            wrong[column.title] = "this charger has a tariff.", remedy
        elif column.inner:
            record[column.field] = {**record.get(column.field, {}), column.inner: value}
        else:
            record[column.field] = value
    for name, ends in windows.items():
        start, end = (default if end is None else end for end, default in zip(ends, WHOLE_DAY, strict=True))
        record[name] = None if ends == [None, None] else (start, end)
        if end < start:  # the model would say so in minutes
            title = [column.title for column in cells if column.field == name][-1]
            remedy = "For a time after midnight, write 01:00 (+1 d)."
            wrong.setdefault(title, (f"{clock(end)} is before the start, {clock(start)}.", remedy))
    return record, wrong
