"""Sobol indices, through SALib. It is imported on first use, which takes a second."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.model import InputError
from planner.studies.study import require_count

INDICES = ("first_order", "first_order_ci", "total", "total_ci")  # each `_ci` is half a 95% interval
_SEED = 1  # SALib takes 0 for none
_NOISE = 1e-9


class Design:
    """Inputs that are uniform on 0 to 1. Those with the same group number get one index together."""

    def __init__(self, groups: Sequence[int], samples: int) -> None:
        self._samples, self._count = samples, len(set(groups))
        self._problem: dict[str, Any] = {
            "num_vars": len(groups),
            "names": [str(number) for number in range(len(groups))],
            "bounds": [[0, 1]] * len(groups),
            "groups": [str(group) for group in groups],
        }

    def points(self) -> NDArray[np.float64]:
        from SALib.sample.sobol import sample

        return sample(self._problem, self._samples, calc_second_order=False, seed=_SEED)

    def indices(self, outputs: NDArray[np.float64]) -> NDArray[np.float64]:
        """By group, in the order of their first inputs, and INDICES. All 0 if the output never varies."""
        from SALib.analyze.sobol import analyze

        if not varies(outputs):
            return np.zeros((self._count, len(INDICES)))
        found = analyze(self._problem, outputs, calc_second_order=False, seed=_SEED)
        return np.column_stack([found[name] for name in ("S1", "S1_conf", "ST", "ST_conf")])


def varies(outputs: NDArray[np.float64]) -> bool:
    return bool(np.ptp(outputs) > _NOISE * max(1.0, np.abs(outputs).max()))


def require_samples(samples: int) -> None:
    require_count("samples", samples, 4, 2**14)
    if samples & (samples - 1):
        raise InputError(
            f"Sobol points are even only in powers of two, and {samples} is none. "
            f"Give {1 << samples.bit_length()} samples."
        )
