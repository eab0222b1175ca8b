"""How a day says what the roads are: an estimate, or measured matrices."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic_core import core_schema

from planner.model.base import Record


class Matrix:
    """A read-only square table in which NaN is "no road". An array, as it may hold 25 million cells."""

    def __init__(self, rows: ArrayLike) -> None:
        self.values: NDArray[np.float64] = np.array(rows, dtype=np.float64)
        self.values.flags.writeable = False

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matrix) and np.array_equal(self.values, other.values, equal_nan=True)

    def __hash__(self) -> int:
        return hash(self.values.shape)

    def rows(self) -> list[list[float | None]]:
        cells = self.values.astype(object)
        cells[np.isnan(self.values)] = None
        return cells.tolist()

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: Any) -> core_schema.CoreSchema:  # noqa: ANN401
        return core_schema.no_info_plain_validator_function(
            lambda rows: rows if isinstance(rows, cls) else cls(rows),
            serialization=core_schema.plain_serializer_function_ser_schema(cls.rows),
        )


class Travel(Record):
    circuity: float | None = None
    speed_kmh: float | None = None
    ids: tuple[str, ...] | None = None
    distance_km: Matrix | None = None
    duration_min: Matrix | None = None
    positions: tuple[tuple[float, float], ...] | None = None
    dev_min_per_km: float = 0
