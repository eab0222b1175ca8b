"""A linear model with a random effect for each group and one for each date, fitted by penalised REML.

A group is a site, a leg or a truck. Its effect is shrunk towards 0 the more, the fewer values it has.
"""

from dataclasses import dataclass
from math import log

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# Weak priors, which decide only where the values cannot. Groups differ by about half of what single values
# do, give or take a factor of 3, and dates share about half of the variance, as a new day assumes.
_GROUP_RATIO, _GROUP_DOUBT = log(0.25), 2.4
_LOG_BOUNDS = (-14.0, 6.0)  # of each variance, over that of all the values


@dataclass(frozen=True)
class MixedModel:
    within: float  # the variance of single values, without their rounding
    by_date: float
    by_group: float
    slopes: Floats
    date_effects: Floats
    group_effects: Floats
    # Henderson's equations with the groups absorbed, for the variance of a prediction.
    _cholesky: tuple[Floats, bool]
    _links: sparse.csr_array
    _group_variances: Floats

    def mean(self, terms: Floats, group: int | None) -> float:
        return float(terms @ self.slopes + (0 if group is None else self.group_effects[group]))

    def doubt(self, terms: Floats, group: int | None = None) -> float:
        """The variance of `mean` as an estimate. Without a group, of the mean over all groups."""
        row = np.concatenate([terms, np.zeros(len(self.date_effects))])
        if group is None:
            return float(row @ cho_solve(self._cholesky, row))
        own = self._group_variances[group]
        row -= own * self._links[[group]].toarray()[0]
        return float(own + row @ cho_solve(self._cholesky, row))


def fit_mixed(
    values: Floats, terms: Floats, precisions: Floats, groups: Indices, dates: Indices, rounding: Floats
) -> MixedModel:
    """`precisions` are those of the slopes' priors, about 0. `rounding` is each value's known variance."""
    in_group, on_date = _indicators(groups), _indicators(dates)
    design = sparse.hstack([sparse.csr_array(terms), on_date], format="csr")
    group_count, date_count = in_group.shape[1], on_date.shape[1]
    scale = values.var() + rounding.mean() + 1e-12

    def solved(logs: Floats) -> tuple[float, MixedModel]:
        within, by_date, by_group = scale * np.exp(logs)
        weights = 1 / (within + rounding)
        weighted = design.multiply(weights[:, None]).tocsr()
        links = (in_group.T @ weighted).tocsr()
        own = 1 / (np.bincount(groups, weights) + 1 / by_group)
        priors = np.concatenate([precisions + 1e-9 / scale, np.full(date_count, 1 / by_date)])
        normal = (design.T @ weighted - links.T @ links.multiply(own[:, None])).toarray() + np.diag(priors)
        sums = np.bincount(groups, weights * values)
        factor = cho_factor(normal)
        effects = cho_solve(factor, weighted.T @ values - links.T @ (own * sums))
        of_groups = own * (sums - links @ effects)
        misfit = weights @ (values - design @ effects - of_groups[groups]) ** 2
        misfit += priors @ effects**2 + of_groups @ of_groups / by_group
        volume = 2 * np.log(np.diag(factor[0])).sum() - np.log(own).sum() - np.log(weights).sum()
        volume += date_count * log(by_date) + group_count * log(by_group)
        shared = by_date / (by_date + within)
        penalty = ((logs[2] - logs[0] - _GROUP_RATIO) / _GROUP_DOUBT) ** 2 - 2 * log(shared * (1 - shared))
        slopes, of_dates = np.split(effects, [terms.shape[1]])
        model = MixedModel(within, by_date, by_group, slopes, of_dates, of_groups, factor, links, own)
        return (misfit + volume + penalty) / len(values) ** 0.5, model

    start = np.log([0.4, 0.3, 0.2])
    options = {"ftol": 1e-7, "eps": 1e-5}
    best = minimize(lambda logs: solved(logs)[0], start, bounds=[_LOG_BOUNDS] * 3, options=options)
    return solved(best.x)[1]


def _indicators(numbers: Indices) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(numbers)), (np.arange(len(numbers)), numbers)))
