"""Duty cycles: speed and gradient over time. Between two points the acceleration is constant."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# Slowest first; scripts/build_cycles.py derives them.
_STANDARD = {
    "urban": "Urban",
    "suburban": "Suburban (stand-in)",
    "interurban": "Interurban (stand-in)",
    "regional": "Regional",
    "long-haul": "Long haul",
    "motorway": "Motorway (excerpt)",
}


class Steps(NamedTuple):
    """From each point to the next, what the forces act on. The integrals are exact."""

    seconds: Floats
    metres: Floats
    level_m: Floats
    rise_m: Floats
    kinetic_j_per_kg: Floats
    speed_cubed: Floats  # integrated over the step, in m³/s²


@dataclass(frozen=True, eq=False)
class Cycle:
    title: str
    time_s: Floats
    speed_kmh: Floats
    gradient: Floats  # rise over run, from each point to the next

    def __post_init__(self) -> None:
        if not len(self.time_s) == len(self.speed_kmh) == len(self.gradient) > 1:
            raise ValueError("A cycle needs two points or more, each with a time, a speed and a gradient.")
        if not (np.diff(self.time_s) > 0).all() or not (self.speed_kmh >= 0).all() or not self.km > 0:
            raise ValueError("A cycle needs rising times and speeds of 0 or more, and must move.")

    @cached_property
    def steps(self) -> Steps:
        seconds, angle = np.diff(self.time_s), np.arctan(self.gradient[:-1])
        before, after = self.speed_kmh[:-1] / 3.6, self.speed_kmh[1:] / 3.6
        metres = seconds * (before + after) / 2
        return Steps(
            seconds,
            metres,
            level_m=metres * np.cos(angle),
            rise_m=metres * np.sin(angle),
            kinetic_j_per_kg=(after**2 - before**2) / 2,
            speed_cubed=metres * (before**2 + after**2) / 2,
        )

    @property
    def km(self) -> float:
        return float(self.steps.metres.sum()) / 1000

    @property
    def minutes(self) -> float:
        return float(self.time_s[-1] - self.time_s[0]) / 60

    @property
    def mean_kmh(self) -> float:
        return 60 * self.km / self.minutes

    def faster(self, factor: float) -> "Cycle":
        """The same road, with every speed multiplied."""
        return replace(self, time_s=self.time_s / factor, speed_kmh=self.speed_kmh * factor)

    def flat(self) -> "Cycle":
        return replace(self, gradient=np.zeros_like(self.gradient))


@cache
def standard_cycles() -> Mapping[str, Cycle]:
    return {name: _bundled(name, title) for name, title in _STANDARD.items()}


def nearest_cycle(speed_kmh: float) -> Cycle:
    return min(standard_cycles().values(), key=lambda cycle: abs(cycle.mean_kmh - speed_kmh))


def _bundled(name: str, title: str) -> Cycle:
    with (files("energy_model") / "data" / f"{name}.csv").open(encoding="utf-8") as file:
        speed_kmh, percent = np.loadtxt(file, delimiter=",", skiprows=1, unpack=True)
    return Cycle(title, np.arange(len(speed_kmh), dtype=float), speed_kmh, percent / 100)
