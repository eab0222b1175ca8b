"""Fast forward selection of scenarios (Heitsch and Römisch 2003), as in Spinelli et al., section 5."""

import numpy as np
from numpy.typing import NDArray

DIGITS = 9  # of a distance that count, so that rounding on another machine picks the same of two equals


def forward_selection(
    distances: NDArray[np.float64], chances: NDArray[np.float64], count: int
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """The scenarios kept, in their old order, and their chances: each takes over those nearest to it.

    Each step adds the scenario that leaves the others closest, on average, to one that is kept.
    """
    distances = (distances / float(distances.max() or 1.0)).round(DIGITS)
    is_kept, to_nearest = np.zeros(len(chances), dtype=np.bool_), np.full(len(chances), np.inf)
    for _ in range(count):
        left = np.round(chances @ np.minimum(distances, to_nearest[:, None]), DIGITS)
        chosen = np.argmin(np.where(is_kept, np.inf, left))
        is_kept[chosen], to_nearest = True, np.minimum(to_nearest, distances[:, chosen])
    kept = np.flatnonzero(is_kept)
    heirs = np.argmin(distances[:, kept], axis=1)
    heirs[kept] = np.arange(count)  # even beside an identical twin
    return kept, np.bincount(heirs, chances, count).astype(np.float64)
