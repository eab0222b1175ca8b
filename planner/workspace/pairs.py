"""A list of pairs as a table of two columns: a tariff, a curve, or staffed hours."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from planner.model import Fault, InputError
from planner.model.faults import quote
from planner.workspace.columns import Column
from planner.workspace.tables import Cells, TableEdit

Pair = tuple[float, float]
Numbered = dict[int, Pair]  # by row as the user sees it, from 1

DAY_MIN = 1440
REPEATED_ON = (-DAY_MIN, 0, DAY_MIN)  # the day before, the day itself and the day after
EVERY_DAY = "The same every day"


@dataclass(frozen=True)
class PairTable:
    subject: str  # of a refusal, such as "The tariff"
    columns: tuple[Column, Column]

    def rows(self, pairs: Iterable[Pair]) -> list[Cells]:
        return [
            {c.title: c.show({c.field: value}) for c, value in zip(self.columns, pair, strict=True)}
            for pair in pairs
        ]

    def read(self, pairs: Sequence[Pair], edit: TableEdit) -> Numbered:
        """Cells that were not typed in keep every digit. A row with nothing in it is no row."""
        kept = [
            (pair, edit.changed.get(row, {})) for row, pair in enumerate(pairs) if row not in edit.deleted
        ]
        rows: list[tuple[Sequence[Any], Cells]] = [*kept, *(((None, None), cells) for cells in edit.added)]
        numbered, faults = {}, []
        for row, (old, cells) in enumerate(rows, start=1):
            (first, second), wrong = self._read_row(row, old, cells)
            faults += wrong
            if first is not None and second is not None:
                numbered[row] = first, second
        self.refuse(faults)
        return numbered

    def steps(self, numbered: Numbered) -> list[Pair]:
        """In rising order: a table adds its rows at the bottom, wherever they belong."""
        ordered = sorted(numbered.items(), key=lambda item: item[1][0])
        self.refuse(
            self.fault(row, 0, f"is the same as in row {earlier}.", "Change one of the two, or delete it.")
            for (earlier, before), (row, pair) in pairwise(ordered)
            if pair[0] == before[0]
        )
        return [pair for _, pair in ordered]

    def fault(self, row: int, column: int, cause: str, remedy: str) -> Fault:
        return Fault(f"Row {row}, {self.columns[column].title}", cause, remedy)

    def refuse(self, faults: Iterable[Fault]) -> None:
        if faults := list(faults):
            raise InputError.listing(self.subject, faults)

    def refuse_other_days(self, numbered: Numbered) -> None:
        """For a table that is to hold every day."""
        remedy = f'Give a time from 00:00 to 23:59, or untick "{EVERY_DAY}".'
        self.refuse(
            self.fault(row, 0, "is on another day.", remedy)
            for row, (minute, _) in numbered.items()
            if not 0 <= minute < DAY_MIN
        )

    def _read_row(self, row: int, old: Sequence[Any], cells: Cells) -> tuple[list[Any], list[Fault]]:
        values, faults = list(old), []
        for at, column in enumerate(self.columns):
            if column.title in cells:
                try:
                    values[at] = column.read(cells[column.title])
                except ValueError as error:
                    faults.append(
                        self.fault(row, at, f"{quote(cells[column.title])} cannot be used.", str(error))
                    )
        if not faults and values.count(None) == 1:
            faults.append(self.fault(row, values.index(None), "is empty.", "Fill it in, or delete the row."))
        return values, faults


def on_every_day(pairs: Sequence[Pair], both_are_times: bool = False) -> list[Pair]:
    return [(first + by, second + by * both_are_times) for by in REPEATED_ON for first, second in pairs]


def one_day_of(pairs: Sequence[Pair], both_are_times: bool = False) -> list[Pair] | None:
    """What `on_every_day` made these of; None if it did not."""
    today = [pair for pair in pairs if 0 <= pair[0] < DAY_MIN]
    return today if today and on_every_day(today, both_are_times) == list(pairs) else None
