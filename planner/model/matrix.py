"""A table of kilometres or minutes between sites."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic_core import core_schema

from planner.model.faults import quote
from planner.model.values import Refusal

_CELL_REMEDY = "Give a number, or null where there is no road."


class Matrix:
    """A read-only square table in which NaN is "no road". An array, as it may hold 25 million cells."""

    def __init__(self, rows: ArrayLike) -> None:
        values = np.array(rows, dtype=np.float64)
        self.values: NDArray[np.float64] = values.reshape(0, 0) if values.shape == (0,) else values
        self.values.flags.writeable = False

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matrix) and np.array_equal(self.values, other.values, equal_nan=True)

    def __hash__(self) -> int:
        return hash(self.values.shape)

    def __repr__(self) -> str:
        return f"Matrix({' by '.join(map(str, self.values.shape))})"

    def rows(self) -> list[list[float | None]]:
        cells = self.values.astype(object)
        cells[np.isnan(self.values)] = None
        return cells.tolist()

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: Any) -> core_schema.CoreSchema:  # noqa: ANN401
        return core_schema.no_info_plain_validator_function(
            as_matrix, serialization=core_schema.plain_serializer_function_ser_schema(cls.rows)
        )


def as_matrix(table: object) -> Matrix:
    """From a file's rows, where null is no road, or from an array, where NaN is."""
    if isinstance(table, list | tuple):
        table = _from_rows(table)
    elif isinstance(table, np.ndarray) and table.dtype.kind in "fiu":
        table = Matrix(table)
    if not isinstance(table, Matrix):
        raise Refusal(f"is {quote(table)}, not a table of numbers.", "Write a list of rows.")
    shape = table.values.shape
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
