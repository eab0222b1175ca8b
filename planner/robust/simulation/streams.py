"""Random numbers that belong to sites, so that two plans for one day meet the same days where they can."""

import hashlib
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from planner.model import Customer
from planner.robust.simulation.core.records import Table
from planner.robust.simulation.fleet import Fleet


class Streams:
    """A stream for each stop and purpose. Its n-th number is for the n-th day, however days are batched."""

    def __init__(self, fleet: Fleet, seed: int) -> None:
        self._seed, self._names = seed, _names(fleet)
        self._streams: dict[tuple[str, int], Generator] = {}

    def uniform(self, purpose: str, rows: Sequence[int], days: int) -> Table:
        return self._draw(Generator.random, purpose, rows, days)

    def normal(self, purpose: str, rows: Sequence[int], days: int) -> Table:
        return self._draw(Generator.standard_normal, purpose, rows, days)

    def _draw(self, method: Callable[..., object], purpose: str, rows: Sequence[int], days: int) -> Table:
        numbers = np.empty((len(rows), days))
        for row, line in zip(rows, numbers, strict=True):
            if (purpose, row) not in self._streams:
                name = hashlib.sha256(repr((self._seed, purpose, self._names[row])).encode()).digest()
                self._streams[purpose, row] = np.random.default_rng(int.from_bytes(name[:16]))
            method(self._streams[purpose, row], out=line)
        return numbers.T


def _names(fleet: Fleet) -> list[tuple[str, str, int]]:
    """A customer goes by its id. Depots and chargers see many trucks: they add the customer served before."""
    names, seen = [], Counter[tuple[str, str]]()
    for course in fleet.courses:
        near = next((call.site.id for call in course.calls if isinstance(call.site, Customer)), "")
        for call in course.calls:
            near = call.site.id if isinstance(call.site, Customer) else near
            names.append((call.site.id, near, seen[call.site.id, near]))
            seen[call.site.id, near] += 1
    return names
