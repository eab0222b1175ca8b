"""A table of roads, which may hold 25 million cells."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic_core import core_schema

from planner.model.faults import quote
from planner.model.values import Refusal

COMPACT_FROM_ROWS = 1_500  # under which a table is too small to matter
ROWS_AT_ONCE = 128  # keeps the temporaries of a large table small
_MOST_DECIMALS = 7
_NO_ROAD = -1  # among whole numbers
_CELL_REMEDY = "Give a number, or null where there is no road."


class Matrix:
    """A read-only square table in which NaN is "no road".

    A large one whose cells have few decimals holds them as 32-bit whole numbers, such as metres, in half the
    room. Unlike 32-bit floats, those give back every bit of the cell, so no plan and no file depends on it.
    """

    def __init__(self, rows: ArrayLike) -> None:
        values = np.asarray(rows, dtype=np.float64)
        values = values.reshape(0, 0) if values.shape == (0,) else values
        compact = _compact(values) if values.ndim == 2 and len(values) >= COMPACT_FROM_ROWS else None
        self._cells: NDArray[Any]
        self._per_unit: float | None
        self._cells, self._per_unit = compact or (values.copy(), None)
        self._cells.flags.writeable = False

    @property
    def shape(self) -> tuple[int, ...]:
        return self._cells.shape

    @property
    def values(self) -> NDArray[np.float64]:
        """All cells, which for a large table is a copy. Use `at` or `blocks` where they do."""
        values = self.at(...)
        values.flags.writeable = False
        return values

    def at(self, index: Any) -> NDArray[np.float64]:  # noqa: ANN401
        """As `values[index]`."""
        cells = self._cells[index]
        return cells if self._per_unit is None else _from_whole(cells, self._per_unit)

    def blocks(self) -> Iterator[tuple[int, NDArray[np.float64]]]:
        """A few rows at a time, each with the number of its first."""
        for first in range(0, len(self._cells), ROWS_AT_ONCE):
            yield first, self.at(slice(first, first + ROWS_AT_ONCE))

    def each_row(self) -> Iterator[list[float | None]]:
        for number in range(len(self._cells)):
            row = (values := self.at(number)).tolist()
            for column in np.flatnonzero(np.isnan(values)).tolist():
                row[column] = None
            yield row

    def rows(self) -> list[list[float | None]]:
        return list(self.each_row())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matrix) or self.shape != other.shape:
            return False
        pairs = zip(self.blocks(), other.blocks(), strict=True)
        return self is other or all(np.array_equal(a, b, equal_nan=True) for (_, a), (_, b) in pairs)

    def __hash__(self) -> int:
        return hash(self.shape)

    def __repr__(self) -> str:
        return f"Matrix({' by '.join(map(str, self.shape))})"

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: Any) -> core_schema.CoreSchema:  # noqa: ANN401
        return core_schema.no_info_plain_validator_function(
            as_matrix, serialization=core_schema.plain_serializer_function_ser_schema(cls.rows)
        )


def _compact(values: NDArray[np.float64]) -> tuple[NDArray[Any], float | None] | None:
    """Whole numbers and how many make a unit, if some power of ten gives back every cell."""
    cells = np.empty(values.shape, dtype=np.int32)
    for decimals in range(_MOST_DECIMALS + 1):
        per_unit = 10.0**decimals
        for first in range(0, len(values), ROWS_AT_ONCE):
            block, whole = values[first : first + ROWS_AT_ONCE], cells[first : first + ROWS_AT_ONCE]
            if np.signbit(block[~(no_road := np.isnan(block))]).any():
                return None
            with np.errstate(invalid="ignore", over="ignore"):  # what does not fit fails the comparison
                whole[:] = np.rint(block * per_unit)
            whole[no_road] = _NO_ROAD
            if not ((whole / per_unit == block) | no_road).all():
                break
        else:
            return cells, per_unit
    return None


def _from_whole(cells: NDArray[np.int32], per_unit: float) -> NDArray[np.float64]:
    values = np.asarray(cells / per_unit)
    values[cells == _NO_ROAD] = np.nan
    return values


def as_matrix(table: object) -> Matrix:
    """From a file's rows, where null is no road, or from an array, where NaN is."""
    if isinstance(table, list | tuple):
        table = _from_rows(table)
    elif isinstance(table, np.ndarray) and table.dtype.kind in "fiu":
        table = Matrix(table)
    if not isinstance(table, Matrix):
        raise Refusal(f"is {quote(table)}, not a table of numbers.", "Write a list of rows.")
    shape = table.shape
    if len(shape) != 2 or shape[0] != shape[1]:
        raise Refusal(f"is {' by '.join(map(str, shape))}, not square.", "Give a row and a column per id.")
    return table


def _from_rows(rows: list[Any] | tuple[Any, ...]) -> Matrix:
    rows = [row.tolist() if isinstance(row, np.ndarray) else row for row in rows]
    wrong = [n for n, row in enumerate(rows) if not isinstance(row, list | tuple) or len(row) != len(rows)]
    if wrong:
        raise Refusal(
            f"has {len(rows):,} rows, but row [{wrong[0]}] is {quote(rows[wrong[0]])}{_and_more(wrong)}.",
            "Make it square, with a row and a column per id.",
        )
    # Whole rows are screened by type first, as a test per cell would take many seconds on a large table.
    suspects = [n for n, row in enumerate(rows) if not set(map(type, row)) <= {float, int, type(None)}]
    _refuse_cells(rows, suspects)
    try:
        matrix = Matrix(rows)
    except OverflowError:
        raise Refusal("holds a number too large to use.", _CELL_REMEDY) from None
    gaps = np.isnan(matrix.values).sum(axis=1)
    _refuse_cells(rows, [int(n) for n in np.flatnonzero(gaps) if rows[n].count(None) != gaps[n]])
    return matrix


def _refuse_cells(rows: list[Any], suspects: list[int]) -> None:
    wrong = [(n, m) for n in suspects for m, cell in enumerate(rows[n]) if not _is_cell(cell)]
    if wrong:
        n, m = wrong[0]
        raise Refusal(f"cell [{n}][{m}] is {quote(rows[n][m])}{_and_more(wrong)}.", _CELL_REMEDY)


def _is_cell(cell: object) -> bool:
    is_number = isinstance(cell, int | float | np.integer | np.floating) and not isinstance(cell, bool)
    return cell is None or (is_number and cell == cell)


def _and_more(wrong: list[Any]) -> str:
    return f", and {len(wrong) - 1:,} more are wrong" if len(wrong) > 1 else ""
