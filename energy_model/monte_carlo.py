"""Draws of the uncertain parameters, and the consumption of each."""

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from energy_model.cycles import Cycle, Floats
from energy_model.dynamics import Conditions, WheelWork, drawn_kwh, wheel_work

UNCERTAIN = (
    *("rolling_resistance", "drag_area_m2", "air_kg_per_m3"),
    *("motor_efficiency", "regen_efficiency", "auxiliary_kw"),
)
_Z_99 = NormalDist().inv_cdf(0.995)
_GRID = 13  # points a side


@dataclass(frozen=True)
class Uncertainty:
    """Each parameter is normal, and within this share of its value in 99 of 100 draws. Our assumptions."""

    rolling_resistance: float = 0.3  # tyres, surface and rain
    drag_area_m2: float = 0.25  # mostly wind
    air_kg_per_m3: float = 0.05
    motor_efficiency: float = 0.05
    regen_efficiency: float = 0.2  # mostly the driver
    auxiliary_kw: float = 0.5
    # Of the deviations for the worse: one number for every pair, or a matrix in the order of UNCERTAIN.
    correlation: ArrayLike = 0.0

    def draw(self, expected: Conditions, count: int, seed: int) -> Conditions:
        # RandomState's stream is frozen, so a seed gives the same truck under any NumPy.
        worse = self._mixing() @ np.random.RandomState(seed).standard_normal((len(UNCERTAIN), count))
        drawn = {}
        for name, deviations in zip(UNCERTAIN, worse * (1 / _Z_99), strict=True):
            sign, most = (-1, 1) if name.endswith("efficiency") else (1, None)
            factors = (1 + sign * getattr(self, name) * deviations).clip(min=0.01)
            drawn[name] = (getattr(expected, name) * factors).clip(max=most)
        return replace(expected, **drawn)

    def _mixing(self) -> Floats:
        matrix, size = np.array(self.correlation, dtype=float), len(UNCERTAIN)
        if matrix.ndim == 0:
            matrix = np.where(np.eye(size), 1, matrix)
        is_shaped = (
            matrix.shape == (size, size) and (matrix == matrix.T).all() and (np.diag(matrix) == 1).all()
        )
        if not is_shaped or np.linalg.eigvalsh(matrix).min() < -1e-13:
            raise ValueError(f"Give a correlation from 0 to 1, or a {size} by {size} correlation matrix.")
        return np.linalg.cholesky(matrix + 1e-12 * np.eye(size))  # a correlation of 1 is only semidefinite


class Draws:
    """Drives many draws at the price of a few.

    Only rolling resistance and drag change the work at the wheels, and smoothly. So a cycle is driven for
    a grid of those two, and each draw is read from that. The other parameters act on the totals, exactly.
    """

    def __init__(self, drawn: Conditions) -> None:
        self._drawn = drawn
        self._rolling, row, down = _axis(drawn.rolling_resistance)
        self._drag, column, across = _axis(drawn.drag_area_m2 * drawn.air_kg_per_m3)
        self._corners = row * _GRID + column + np.array([[0], [1], [_GRID], [_GRID + 1]])
        self._weights = np.array([a * b for a in (1 - down, down) for b in (1 - across, across)])

    def kwh_per_km(self, cycle: Cycle, mass_kg: float) -> Floats:
        on_grid = replace(self._drawn, drag_area_m2=self._drag, air_kg_per_m3=1.0)
        rows = [wheel_work(cycle, mass_kg, replace(on_grid, rolling_resistance=r)) for r in self._rolling]
        work = WheelWork(*(self._between(np.ravel(part)) for part in zip(*rows, strict=True)))
        return drawn_kwh(cycle, work, self._drawn) / cycle.km

    def _between(self, grid: Floats) -> Floats:
        return np.einsum("cd,cd->d", grid[self._corners], self._weights)


def _axis(values: Floats) -> tuple[Floats, np.ndarray, Floats]:
    """The grid's points; for each value the point before it, and how far it is on the way to the next."""
    points = np.linspace(values.min(), values.max(), _GRID)
    place = (values - points[0]) / ((points[1] - points[0]) or 1)
    before = place.astype(int).clip(max=_GRID - 2)
    return points, before, place - before
