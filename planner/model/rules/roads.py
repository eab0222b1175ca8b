"""Rules for `travel`."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from planner.model.draft import Draft, Finding
from planner.model.faults import quote
from planner.model.matrix import as_matrix
from planner.model.values import LARGEST

ESTIMATE = ("circuity", "speed_kmh")
TABLES = ("distance_km", "duration_min")
MATRICES = ("ids", *TABLES)
_ABOUT_MATRICES = {
    "positions": "where matrices were measured",
    "source": "who measured the matrices",
    "estimated": "which rows of the matrices are estimates",
}
_MOST_CELLS_NAMED = 5


def estimate_or_matrices(travel: Draft) -> Iterator[Finding]:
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


def estimated_are_ids(travel: Draft) -> Iterator[Finding]:
    if travel.get("ids") is not None and travel.get("estimated") is not None:
        for name in sorted(set(travel.get("estimated")) - set(travel.get("ids"))):
            yield travel.finding(
                "estimated", f"lists {quote(name)}, which is not in ids.", "Remove it there."
            )


def ids_are_unique(travel: Draft) -> Iterator[Finding]:
    for name, times in Counter(travel.get("ids")).items():
        if times > 1:
            yield travel.finding("ids", f"lists {quote(name)} {times} times.", "Give each site one row.")


def tables_fit_ids(travel: Draft) -> Iterator[Finding]:
    if (ids := travel.get("ids")) is None:
        return
    for name in (*TABLES, "positions"):
        if (table := travel.get(name)) is not None:
            rows = len(getattr(table, "values", table))
            if rows != len(ids):
                cause = f"has {rows:,} rows for {len(ids):,} ids."
                yield travel.finding(name, cause, "Give one row per id, in the order of ids.")


def cells_are_legs(travel: Draft) -> Iterator[Finding]:
    ids = [] if travel.get("ids") is None else list(travel.get("ids"))
    for name in TABLES:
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
