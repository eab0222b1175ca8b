"""From observations of one figure to the range that a drawn day should take it from.

A drawn day is uniform within its range, so that is √3 standard deviations to each side. It is wider by what
the observations leave in doubt, and wherever their tail reaches further.
"""

from collections.abc import Hashable, Sequence
from math import log, pi, sin, sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri
from scipy.stats import linregress

from planner.learning.calls import Call
from planner.learning.mixed_model import Floats, Indices, MixedModel, fit_mixed
from planner.model.wording import counted

LEAST_OBSERVATIONS = 8
UNIFORM_REACH = sqrt(3)
RARE = 0.01  # far values are set aside only up to this share
TAIL = 0.002  # may lie above a range. A plan has dozens of stops, and one booking that is overrun breaks it
FAR = 5  # robust standard deviations
CONFIDENCE = 0.8  # that a variance is no higher than the one that is planned with
DAYS_AHEAD = 14  # for which a range allows a rising trend to go on
_PRIOR_COUNT = 2  # what the priors weigh, in observations
_FEWEST_IN_A_TAIL = 3  # fewer far values are mishaps, however short the log
_BEYOND_A_TAIL = 2.5  # times its reach
_UNIFORM_TO_TAIL = (2.3, 2.9)
_DATES_FOR_A_TREND, _TREND_P = 10, 0.002


class Observation(NamedTuple):
    call: Call
    value: float
    group: Hashable
    rounding: float  # the variance that the log's rounding adds
    terms: tuple[float, ...] = (1.0,)  # what the mean is linear in
    is_doubtful: bool = False  # the log itself suggests an error, so a far value is one


class Range(NamedTuple):
    low: float  # no lower than what was seen
    mean: float
    high: float


class Spread:
    """With `pooled`, groups get no figures of their own, and their differences count as bad luck.

    Values that differ by less than `resolution` are alike. `precisions` are as for `fit_mixed`.
    """

    def __init__(
        self,
        observations: Sequence[Observation],
        resolution: float,
        precisions: Sequence[float] = (0,),
        *,
        pooled: bool = False,
    ) -> None:
        self._resolution = resolution
        errors, rare = _outlying(observations, resolution, pooled)
        self.set_aside = [it for it, out in zip(observations, errors | rare, strict=True) if out]
        self.kept = [it for it, out in zip(observations, errors | rare, strict=True) if not out]
        self._numbers, groups = _numbered([it.group for it in self.kept])
        values, rounding, terms = (
            np.array([getattr(it, name) for it in self.kept]) for name in ("value", "rounding", "terms")
        )
        days, dates = np.unique([it.call.shift.date.toordinal() for it in self.kept], return_inverse=True)
        self.date_count, self.visits = len(days), np.bincount(groups)

        model = fit_mixed(values, terms, np.array(precisions), groups, dates, rounding)
        self.has_trend = _has_trend(days, model)
        if self.has_trend:  # the term is 0 on the last date, whose level is the one to plan with
            terms = np.column_stack([terms, (days[dates] - days[-1]) / np.ptp(days)])
            model = fit_mixed(values, terms, np.array([*precisions, 0]), groups, dates, rounding)
        self.model = model
        self._rise = max(0.0, model.slopes[-1]) * DAYS_AHEAD / np.ptp(days) if self.has_trend else 0.0

        self._by_date = _at_most(model.by_date, len(days))
        self._within = _at_most(model.within, len(values) - max(len(days), len(self.visits)) + 1)
        self._by_group = _at_most(model.by_group, len(self.visits))
        residuals = values - terms @ model.slopes - (0 if pooled else model.group_effects[groups])
        self._scales, self._new_scale = _own_variances(residuals, np.zeros_like(groups) if pooled else groups)
        self._seen = model.within + model.by_date + pooled * model.by_group
        scores = residuals / np.sqrt(self._seen * (1 if pooled else self._scales[groups]) + rounding)
        scores = np.append(scores, [scores.max()] * rare.sum())  # set aside, but they did happen
        self._below, self._above = float(np.quantile(scores, RARE)), _reach(scores)

        usual = terms.mean(axis=0)[: len(precisions)]
        shared = self._by_date + model.doubt(
            self._terms(usual), None if pooled else int(self.visits.argmax())
        )
        correlation = shared / (shared + self._within + pooled * self._by_group)
        self.together = 2 * sin(pi * correlation / 6)  # of the normals behind uniform shares

    @property
    def has_heavy_tail(self) -> bool:
        return self._above > 3.5 and self._seen > self._resolution**2  # a normal distribution has 2.9

    @property
    def is_rising(self) -> bool:
        return bool(self._rise)

    def evidence(self, noun: str) -> str:
        return f"{counted(len(self.kept), noun)} on {counted(self.date_count, 'date')}"

    def count(self, group: Hashable) -> int:
        return int(self.visits[self._numbers[group]]) if group in self._numbers else 0

    def range_of(self, group: Hashable = None, terms: Sequence[float] = (1.0,)) -> Range:
        """On a new date. A group that was never seen has the mean of all, and the range of any."""
        number, row = self._numbers.get(group), self._terms(terms)
        scale = self._new_scale if number is None else self._scales[number]
        variance = scale * (self._by_date + self._within) + self.model.doubt(row, number)
        variance += self._by_group if number is None else 0
        mean = self.model.mean(row, number)
        below = min(UNIFORM_REACH, max(0, -self._below)) * sqrt(min(variance, scale * self._seen))
        # Few dates are likely to have missed the bad ones, whatever their variance.
        above = max(self._above, UNIFORM_REACH * (1 + 1 / self.date_count)) * sqrt(variance)
        return Range(mean - below, mean, mean + above + float(self._rise))

    def least_deviation(self, usual: float, group: Hashable = None) -> float:
        """A few observations that are all alike do not show that the figure never varies."""
        return usual * sqrt(_PRIOR_COUNT / (_PRIOR_COUNT + len(self.kept) + self.count(group)))

    def _terms(self, terms: Sequence[float] | Floats) -> Floats:
        return np.array([*terms, *[0.0] * self.has_trend])


def _numbered(keys: Sequence[Hashable]) -> tuple[dict[Hashable, int], Indices]:
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    return numbers, np.array([numbers[key] for key in keys], dtype=np.intp)


def _at_most(variance: float, count: int) -> float:
    freedom = max(count, _PRIOR_COUNT)
    return variance * freedom / chdtri(freedom, CONFIDENCE)


def _reach(scores: Floats) -> float:
    """How many standard deviations above the mean only `TAIL` of the values lie.

    The highest tenth is taken to fall off exponentially. That gives about 2.1 for uniform values, which
    truly end at √3, so it counts in full only once it is clearly more.
    """
    count = max(_FEWEST_IN_A_TAIL, len(scores) // 10)
    start, *highest = np.sort(scores)[-count - 1 :]
    excess = float(np.mean(highest) - start)
    reach = start + excess * log(max(1, count / len(scores) / TAIL))
    reach = min(reach, highest[-1] + excess * log(max(1, 1 / len(scores) / TAIL)))
    trusted = np.interp(reach, _UNIFORM_TO_TAIL, (0, 1))
    return float(max(np.quantile(scores, 1 - RARE), trusted * reach + (1 - trusted) * UNIFORM_REACH))


def _has_trend(days: Indices, model: MixedModel) -> bool:
    return len(days) >= _DATES_FOR_A_TREND and bool(linregress(days, model.date_effects).pvalue < _TREND_P)


def _outlying(
    observations: Sequence[Observation], resolution: float, pooled: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Far values that are errors, and those that may be true but are too rare to plan for.

    Far values that nothing explains and that are not rare are a heavy tail, and stay.
    """
    values = np.array([it.value / it.terms[0] if it.terms[0] > 0 else it.value for it in observations])
    groups = _numbered([None if pooled else it.group for it in observations])[1]
    members = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
    residuals = values - np.median(values)
    for own in (own for own in members if len(own) >= _FEWEST_IN_A_TAIL):
        residuals[own] -= np.median(residuals[own])
    scales = np.full(len(values), max(resolution, _robust_deviation(residuals)))
    for own in (own for own in members if len(own) >= LEAST_OBSERVATIONS):
        scales[own] = max(scales[own[0]], _robust_deviation(residuals[own]))
    scores = residuals / np.sqrt(scales**2 + [it.rounding for it in observations])
    errors = (scores < -FAR) | ((scores > FAR) & [it.is_doubtful for it in observations])
    others = np.sort(scores[~errors])
    limit = others[-min(len(others), max(_FEWEST_IN_A_TAIL, int(RARE * len(others)) + 1))]
    limit = max(FAR, limit)
    # Values that go on from a tail belong to it, however few they are.
    limit = max(limit, _BEYOND_A_TAIL * _reach(np.minimum(others, limit)))
    return errors, ~errors & (scores > limit)


def _robust_deviation(residuals: Floats) -> float:
    """From the 15th and 85th percentiles, since queues are mostly 0 and then have no median deviation."""
    return float(np.ptp(np.quantile(residuals, [0.15, 0.85], method="nearest"))) / 2.07


def _own_variances(residuals: Floats, groups: Indices) -> tuple[Floats, float]:
    """Each group's variance over that of all, by Bühlmann's credibility; and the same for a new group."""
    counts, total = np.bincount(groups), len(residuals)
    if not 1 < len(counts) < total or (mean_square := np.mean(residuals**2)) < 1e-12:
        return np.ones(len(counts)), 1.0
    squares = residuals**2 / mean_square
    means = np.bincount(groups, squares) / counts
    noise = ((squares - means[groups]) ** 2).sum() / (total - len(counts))
    between = (counts @ (means - 1) ** 2 - (len(counts) - 1) * noise) / (total - counts @ counts / total)
    between = max(0.0, between)
    trust = counts * between / (counts * between + max(noise, _PRIOR_COUNT * between) + 1e-12)
    return 1 + trust * (means - 1) + (1 - trust) * sqrt(between) / 2, 1 + sqrt(between) / 2
