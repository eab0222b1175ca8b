"""How a day says what the roads are: an estimate, or measured matrices."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, ClassVar

import numpy as np

from planner.model.faults import quote
from planner.model.matrix import Matrix, as_matrix
from planner.model.validation import Draft, Finding, Record
from planner.model.values import LARGEST, Amount, Id, Position, Positive, Rush, Text, number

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
            rows = table.shape[0] if isinstance(table, Matrix) else len(table)
            if rows != len(ids):
                cause = f"has {rows:,} rows for {len(ids):,} ids."
                yield travel.finding(name, cause, "Give one row per id, in the order of ids.")


def _cells_are_legs(travel: Draft) -> Iterator[Finding]:
    ids = [] if travel.get("ids") is None else list(travel.get("ids"))
    for name in _TABLES:
        if (table := travel.get(name)) is None:
            continue
        matrix = as_matrix(table)
        size = matrix.shape[0]
        for (spots, count), remedy in (
            (_wrong_diagonal(matrix), "The way from a site to itself is 0."),
            (_wrong_legs(matrix), "Give 0 to 1e9, or null where there is no road."),
        ):
            for row, column in spots[:_MOST_CELLS_NAMED]:
                value = None if np.isnan(cell := matrix.at((row, column))) else float(cell)
                leg = f"from {quote(ids[row])} to {quote(ids[column])} " if len(ids) == size else ""
                yield Finding((*travel.location, name, row, column), f"{leg}is {quote(value)}.", remedy)
            if count > _MOST_CELLS_NAMED:
                yield travel.finding(
                    name, f"has {count - _MOST_CELLS_NAMED:,} more cells like those.", remedy
                )


def _wrong_diagonal(matrix: Matrix) -> tuple[list[tuple[int, int]], int]:
    rows = np.flatnonzero(matrix.at(np.diag_indices(matrix.shape[0])) != 0).tolist()
    return [(row, row) for row in rows], len(rows)


def _wrong_legs(matrix: Matrix) -> tuple[list[tuple[int, int]], int]:
    """At least the first few, and how many there are."""
    spots, count = [], 0
    for first, cells in matrix.blocks():
        wrong = (cells < 0) | (cells > LARGEST)
        np.fill_diagonal(wrong[:, first:], False)
        if found := int(np.count_nonzero(wrong)):
            spots += [
                (first + row, column) for row, column in np.argwhere(wrong)[:_MOST_CELLS_NAMED].tolist()
            ]
            count += found
    return spots, count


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
        changes |= {name: Matrix(getattr(self, name).at(np.ix_(rows, rows))) for name in _TABLES}
        if self.positions:
            changes["positions"] = tuple(self.positions[row] for row in rows)
        if self.estimated and site in self.estimated:
            changes["estimated"] = (*self.estimated, *others)
        return self.model_copy(update=changes)
