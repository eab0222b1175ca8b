"""How a day says what the roads are: an estimate, or measured matrices."""

from planner.model.base import Record
from planner.model.matrix import Matrix
from planner.model.rules import roads
from planner.model.values import Amount, Id, Position, Positive, Text


class Travel(Record):
    circuity: Positive | None = None
    speed_kmh: Positive | None = None
    ids: tuple[Id, ...] | None = None
    distance_km: Matrix | None = None
    duration_min: Matrix | None = None
    positions: tuple[Position, ...] | None = None
    dev_min_per_km: Amount = 0
    source: Text | None = None  # who measured the matrices
    estimated: tuple[Id, ...] | None = None  # those of `ids` whose row and column are not measured yet

    rules = (
        roads.estimate_or_matrices,
        roads.ids_are_unique,
        roads.tables_fit_ids,
        roads.cells_are_legs,
        roads.estimated_are_ids,
    )
