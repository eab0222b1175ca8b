"""How a day says what the roads are: an estimate, or measured matrices."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic_core import core_schema

from planner.model.faults import quote
from planner.model.validation import Draft, Finding, Record
from planner.model.values import LARGEST, Amount, Id, Position, Positive, Refusal, Rush, Text, number

ESTIMATE = ("circuity", "speed_kmh")
_TABLES = ("distance_km", "duration_min")
MATRICES = ("ids", *_TABLES)
_ABOUT_MATRICES = {
    "positions": "where matrices were measured",
    "source": "who measured the matrices",
    "estimated": "which rows of the matrices are estimates",
    "duration_factor": "how much longer legs take than was measured",
    "measured_for": "which truck the matrices were measured for",
}
_OF_LEGS = (*ESTIMATE, "fitted_to_km", *MATRICES, *_ABOUT_MATRICES)
_MOST_CELLS_NAMED = 5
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


def _estimate_or_matrices(travel: Draft) -> Iterator[Finding]:
    estimated, measured = any(map(travel.has, ESTIMATE)), any(map(travel.has, MATRICES))
    if estimated and measured:
        remedy = "Keep circuity and speed_kmh, or keep ids, distance_km and duration_min."
        yield travel.finding(None, "has both an estimate and matrices.", remedy)
    elif not estimated and not measured:
        remedy = 'Give an estimate, such as "circuity": 1.25, "speed_kmh": 55, or matrices.'
        yield travel.finding(None, "does not say how far apart the sites are.", remedy)
    else:
        remedy = "Matrices need ids, distance_km and duration_min."
        if estimated:
            remedy = 'An estimate needs both, such as "circuity": 1.25, "speed_kmh": 55.'
        for name in ESTIMATE if estimated else MATRICES:
            if not travel.has(name):
                yield travel.finding(name, "is missing.", remedy)
    for name, says in _ABOUT_MATRICES.items():
        if travel.has(name) and not measured:
            yield travel.finding(name, f"says {says}, but there are none.", "Remove it.")


def _estimated_are_ids(travel: Draft) -> Iterator[Finding]:
    if travel.get("ids") is not None and travel.get("estimated") is not None:
        for name in sorted(set(travel.get("estimated")) - set(travel.get("ids"))):
            yield travel.finding(
                "estimated", f"lists {quote(name)}, which is not in ids.", "Remove it there."
            )


def _ids_have_one_row(travel: Draft) -> Iterator[Finding]:
    for name, times in Counter(travel.get("ids")).items():
        if times > 1:
            yield travel.finding("ids", f"lists {quote(name)} {times} times.", "Give each site one row.")


def _tables_fit_ids(travel: Draft) -> Iterator[Finding]:
    if (ids := travel.get("ids")) is None:
        return
    for name in (*_TABLES, "positions"):
        if (table := travel.get(name)) is not None:
            rows = len(getattr(table, "values", table))
            if rows != len(ids):
                cause = f"has {rows:,} rows for {len(ids):,} ids."
                yield travel.finding(name, cause, "Give one row per id, in the order of ids.")


def _cells_are_legs(travel: Draft) -> Iterator[Finding]:
    ids = [] if travel.get("ids") is None else list(travel.get("ids"))
    for name in _TABLES:
        if (table := travel.get(name)) is None:
            continue
        cells = as_matrix(table).values
        diagonal = np.eye(len(cells), dtype=bool)
        for wrong, remedy in (
            (diagonal & (cells != 0), "The way from a site to itself is 0."),
            (~diagonal & ((cells < 0) | (cells > LARGEST)), "Give 0 to 1e9, or null where there is no road."),
        ):
            spots = np.flatnonzero(wrong)
            for spot in spots[:_MOST_CELLS_NAMED]:
                row, column = divmod(int(spot), len(cells))
                value = None if np.isnan(cells[row, column]) else float(cells[row, column])
                leg = f"from {quote(ids[row])} to {quote(ids[column])} " if len(ids) == len(cells) else ""
                yield Finding((*travel.location, name, row, column), f"{leg}is {quote(value)}.", remedy)
            if len(spots) > _MOST_CELLS_NAMED:
                more = len(spots) - _MOST_CELLS_NAMED
                yield travel.finding(name, f"has {more:,} more cells like those.", remedy)


class TruckSize(Record):
    MOST_KG: ClassVar[float] = 100_000  # Valhalla takes a heavier truck for an average one

    height_m: Positive
    width_m: Positive
    length_m: Positive
    weight_kg: Positive


class Travel(Record):
    circuity: Positive | None = None
    speed_kmh: Positive | None = None
    ids: tuple[Id, ...] | None = None
    distance_km: Matrix | None = None
    duration_min: Matrix | None = None
    positions: tuple[Position, ...] | None = None
    dev_min_per_km: Amount = 0
    rush: Rush | None = None  # from each minute on, how many times as long driving takes
    source: Text | None = None  # who measured the matrices
    estimated: tuple[Id, ...] | None = None  # those of `ids` whose row and column are not measured yet
    measured_for: TruckSize | None = None  # only a map file knows bridges and weight limits
    duration_factor: Positive | None = None  # learned from logs, and already in `duration_min`
    fitted_to_km: Annotated[float, number(0.1, 1000, "Remove it.")] | None = None  # see roads/estimates.py

    rules = (
        _estimate_or_matrices,
        _ids_have_one_row,
        _tables_fit_ids,
        _cells_are_legs,
        _estimated_are_ids,
    )

    @property
    def legs(self) -> dict[str, Any]:
        """The fields that say how long legs are on a clear road. The others are about traffic."""
        return {name: getattr(self, name) for name in _OF_LEGS}

    def with_sites_at(self, site: str, others: Sequence[str]) -> "Travel":
        """The `others` lie where the site does, and so get its roads."""
        if self.ids is None or not others:
            return self
        rows = [*range(len(self.ids)), *[self.ids.index(site)] * len(others)]
        changes: dict[str, object] = {"ids": (*self.ids, *others)}
        changes |= {name: Matrix(getattr(self, name).values[np.ix_(rows, rows)]) for name in _TABLES}
        if self.positions:
            changes["positions"] = tuple(self.positions[row] for row in rows)
        if self.estimated and site in self.estimated:
            changes["estimated"] = (*self.estimated, *others)
        return self.model_copy(update=changes)
