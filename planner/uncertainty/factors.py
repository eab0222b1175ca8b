"""Factors on a leg's energy, of mean 1 and with the variance of a uniform draw within the spread.

The three distributions are those of Spinelli et al., section 6.1.1. The paper does not say where it
truncates, so the cuts are ours, and each is stretched afterwards to have exactly that mean and variance.
"""

from math import exp, sqrt
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

NORMAL_CUT, EXPONENTIAL_CUT = 3.0, 5.0  # in standard deviations, and in means


def factors_at(levels: NDArray[np.float64], distribution: str, spread: float) -> NDArray[np.float64]:
    """The factors at these quantiles, from 0 to 1."""
    standard = {"uniform": _uniform, "normal": _normal, "exponential": _exponential}[distribution]
    return 1 + spread / sqrt(3) * standard(levels)


def _uniform(levels: NDArray[np.float64]) -> NDArray[np.float64]:
    return sqrt(3) * (2 * levels - 1)


def _normal(levels: NDArray[np.float64]) -> NDArray[np.float64]:
    from scipy.special import ndtri  # slow to load, and only this distribution needs it

    tail = NormalDist().cdf(-NORMAL_CUT)
    variance = 1 - 2 * NORMAL_CUT * NormalDist().pdf(NORMAL_CUT) / (1 - 2 * tail)
    return ndtri(tail + (1 - 2 * tail) * levels) / sqrt(variance)


def _exponential(levels: NDArray[np.float64]) -> NDArray[np.float64]:
    kept = 1 - exp(-EXPONENTIAL_CUT)
    mean = 1 - EXPONENTIAL_CUT * (1 - kept) / kept
    variance = 1 - EXPONENTIAL_CUT**2 * (1 - kept) / kept**2
    return (-np.log1p(-kept * levels) - mean) / sqrt(variance)
