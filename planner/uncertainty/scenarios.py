"""Scenarios of the threshold policy: each scales the energy of every leg between depots and customers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planner.model import Day, Settings
from planner.model.policy import spelt_out
from planner.uncertainty.factors import factors_at
from planner.uncertainty.reduction import forward_selection
from planner.uncertainty.scenario_file import read_factors

Numbers = NDArray[np.intp]
Factors = NDArray[np.float64]
Source = Callable[[Numbers, Numbers, Numbers], Factors]  # by scenario, origin and destination, broadcast

CELLS_AT_ONCE = 2**20


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Sites are numbered as in `Day.sites`. Factors are made on demand, since a plan drives few legs."""

    source: Source
    numbers: Numbers  # among those drawn or in the file, from 0
    chances: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.numbers)

    def factors(self, origins: ArrayLike, destinations: ArrayLike) -> Factors:
        """The legs broadcast, and scenarios are the last axis."""
        ends = (np.asarray(sites, dtype=np.intp)[..., None] for sites in (origins, destinations))
        return self.source(self.numbers, *ends)

    def blocks(self, sites: int) -> Iterator[Factors]:
        """All factors as [leg, scenario], a few origins at a time."""
        everyone, step = np.arange(sites), max(1, CELLS_AT_ONCE // max(1, sites * len(self)))
        for first in range(0, sites, step):
            yield self.factors(everyone[first : first + step, None], everyone).reshape(-1, len(self))

    def only(self, position: int) -> "Scenarios":
        """One of them, as a certainty."""
        return Scenarios(self.source, self.numbers[position : position + 1], np.ones(1))

    def mean(self) -> "Scenarios":
        """One scenario, in which every leg has its mean over these."""
        return _equally_likely(partial(_mean_of, self), 1)


def scenarios_for(day: Day, settings: Settings) -> Scenarios:
    """Raises InputError for a file that does not fit the day."""
    settings, sites = spelt_out(settings), len(day.depots) + len(day.customers)
    if settings.scenario_file:
        table = read_factors(settings.scenario_file, day)
        scenarios = _equally_likely(partial(_look_up, table), len(table))
    elif settings.scenarios and settings.scenarios > 1:
        assert settings.scenario_seed is not None and settings.distribution and settings.spread is not None
        draw = partial(_draw, settings.scenario_seed, settings.distribution, settings.spread)
        scenarios = _equally_likely(draw, settings.scenarios)
    else:
        return EXPECTED_DAY
    if settings.reduce_to is None or settings.reduce_to >= len(scenarios):
        return scenarios
    kept, chances = forward_selection(_distances(scenarios, sites), scenarios.chances, settings.reduce_to)
    return Scenarios(scenarios.source, kept, chances)


def _distances(scenarios: Scenarios, sites: int) -> NDArray[np.float64]:
    """Euclidean, between the factors of each two scenarios over all legs from one site to another."""
    products, first = np.zeros((len(scenarios),) * 2), 0
    for block in scenarios.blocks(sites):
        legs = np.arange(first, first + len(block))
        deviations, first = block[legs % (sites + 1) != 0] - 1, first + len(block)
        products += deviations.T @ deviations
    squares = np.diag(products)
    return np.sqrt(np.maximum(0.0, squares[:, None] + squares - 2 * products))


def _equally_likely(source: Source, count: int) -> Scenarios:
    return Scenarios(source, np.arange(count), np.full(count, 1 / count))


def _ones(*numbers: Numbers) -> Factors:
    return np.ones(np.broadcast_shapes(*(part.shape for part in numbers)))


def _look_up(table: Factors, scenarios: Numbers, origins: Numbers, destinations: Numbers) -> Factors:
    return np.asarray(table[scenarios, origins, destinations], dtype=np.float64)


def _mean_of(scenarios: Scenarios, _: Numbers, origins: Numbers, destinations: Numbers) -> Factors:
    return (scenarios.source(scenarios.numbers, origins, destinations) @ scenarios.chances)[..., None]


def _draw(seed: int, distribution: str, spread: float, *numbers: Numbers) -> Factors:
    return factors_at(_levels(seed, numbers), distribution, spread)


def _levels(seed: int, numbers: Sequence[Numbers]) -> NDArray[np.float64]:
    """Uniform on 0 to 1, from a hash. Saved plans are checked by these very numbers, so it must not change.

    NumPy's generators promise no such thing, and could not give one leg without all that come before it.
    """
    bits = _mix(np.full(1, seed, dtype=np.uint64))
    for part in numbers:
        bits = _mix(bits ^ part.astype(np.uint64))
    return ((bits >> np.uint64(12)) + 0.5) / 2**52


def _mix(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """A step of SplitMix64 (Steele, Lea and Flood 2014), with Stafford's constants."""
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    for shift, multiplier in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(multiplier)
    return bits ^ (bits >> np.uint64(31))


EXPECTED_DAY = _equally_likely(_ones, 1)
