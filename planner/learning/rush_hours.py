"""Finding rush hours in the legs that were driven, as far as the evidence bears them out.

Each minute on the clock covers 1/factor of a minute of a leg. So what a leg covers in a minute is linear in
the shares of its time that fall in each rush hour. A leg that is driven daily at one hour counts little more
than once, since a slow road would otherwise pass for a slow hour.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from planner.learning.mixed_model import Floats, Indices
from planner.model.clock import DAY_MIN
from planner.model.rush import RushHour

STEP_MIN, SHORTEST_MIN, LONGEST_MIN = 30, 60, 360
MOST_RUSH_HOURS = 4
LEAST_FACTOR, MOST_FACTOR = 1.05, 4
LEAST_DATES = 3  # on fewer, a jam is an accident
_NEW_T, _REFUTING_T = 4.5, 3.0  # standard errors. A new rush hour is the best of 500, so it needs more
_LEAST_CELLS, _LEAST_COVER = 12, 1.5  # legs at an hour; and those that a rush hour holds, in whole legs
_REPEATS = 3  # a leg at one hour counts half after so many times

Span = tuple[float, float]
_SPANS = [
    (start, start + length)
    for start in range(0, DAY_MIN, STEP_MIN)
    for length in range(SHORTEST_MIN, LONGEST_MIN + 1, STEP_MIN)
]


class TimedLegs(NamedTuple):
    left: Floats  # on the clock
    minutes: Floats
    table_min: Floats
    roads: Indices  # the same for legs between the same sites
    dates: Indices

    def share_in(self, span: Span) -> Floats:
        """Of each leg's time, on any day."""

        def passed(minute: Floats) -> Floats:
            days, rest = np.divmod(minute - span[0], DAY_MIN)
            return days * (span[1] - span[0]) + np.minimum(rest, span[1] - span[0])

        return (passed(self.left + self.minutes) - passed(self.left)) / self.minutes

    def clear_min(self, hours: Sequence[RushHour]) -> Floats:
        """What the legs would have taken without these rush hours."""
        lost = sum((self.share_in(it[:2]) * (1 - 1 / it.factor) for it in hours), np.zeros(len(self.left)))
        return self.minutes * (1 - lost)


class _Fit(NamedTuple):
    factors: Floats
    errors: Floats  # of their inverses
    misfit: float


class _Cells:
    """Means over the legs of one road and hour, weighted for least squares."""

    def __init__(self, legs: TimedLegs) -> None:
        self._legs = legs
        self._cells = np.unique(legs.roads * 24 + legs.left % DAY_MIN // 60, return_inverse=True)[1]
        self._counts = np.bincount(self._cells)
        self._weights = np.sqrt(self._counts / (self._counts + _REPEATS))
        speeds = legs.table_min / legs.minutes
        speeds /= (np.bincount(legs.dates, speeds) / np.bincount(legs.dates))[legs.dates]
        self._speeds = self._means(speeds) * self._weights
        self._shares: dict[Span, Floats] = {}

    def __len__(self) -> int:
        return len(self._counts)

    def covers(self, span: Span) -> bool:
        """Whether enough legs were driven within it, and enough outside."""
        inside = self._share(span).sum()
        return bool(min(inside, len(self) - inside) >= _LEAST_COVER)

    def fit(self, spans: Sequence[Span]) -> _Fit:
        design = np.column_stack([np.ones(len(self)), *map(self._share, spans)]) * self._weights[:, None]
        inverse = np.linalg.pinv(design.T @ design)
        slopes = inverse @ design.T @ self._speeds
        misfit = float(((self._speeds - design @ slopes) ** 2).sum())
        errors = np.sqrt(np.diag(inverse)[1:] * misfit / (len(self) - len(slopes)) + 1e-12) / abs(slopes[0])
        return _Fit(1 / np.maximum(1 + slopes[1:] / slopes[0], 1 / MOST_FACTOR), errors, misfit)

    def best_beside(self, spans: Sequence[Span]) -> Span | None:
        free = (it for it in _SPANS if self.covers(it) and not any(_overlap(it, other) for other in spans))
        fits = {it: fit for it in free if (fit := self.fit([*spans, it])).factors[-1] >= LEAST_FACTOR}
        return min(fits, key=lambda it: fits[it].misfit, default=None)

    def dates_in(self, span: Span) -> int:
        return len(np.unique(self._legs.dates[self._legs.share_in(span) > 0]))

    def _share(self, span: Span) -> Floats:
        if span not in self._shares:
            self._shares[span] = self._means(self._legs.share_in(span))
        return self._shares[span]

    def _means(self, values: Floats) -> Floats:
        return np.bincount(self._cells, values) / self._counts


def find_rush_hours(legs: TimedLegs, believed: Sequence[RushHour]) -> list[RushHour]:
    """On the clock. One may run past midnight. Those that are believed stay until the legs refute them."""
    cells = _Cells(legs)
    if len(cells) < _LEAST_CELLS or legs.dates.max() + 1 < LEAST_DATES:
        return list(believed)
    spans = _supported(cells)
    others = [part for it in believed for part in _outside(it, spans)]
    tested = [it for it in others if cells.covers(it[:2])][: len(cells) // 2]
    fit = cells.fit([*spans, *(it[:2] for it in tested)])
    hours = [it for it in others if it not in tested]
    factors = cells.fit(spans).factors
    hours += [RushHour(*span, round(float(factor), 2)) for span, factor in zip(spans, factors, strict=True)]
    for it, factor, error in zip(tested, fit.factors[len(spans) :], fit.errors[len(spans) :], strict=True):
        if abs(1 / factor - 1 / it.factor) < _REFUTING_T * error:
            hours.append(it)
        elif factor >= LEAST_FACTOR and 1 - 1 / factor > error:
            hours.append(it._replace(factor=round(float(factor), 2)))
    return sorted(hours)


def _supported(cells: _Cells) -> list[Span]:
    """Adds the best span, lets the others make room for it, and goes on while the gain is beyond doubt."""
    spans: list[Span] = []
    while len(spans) < MOST_RUSH_HOURS and (new := cells.best_beside(spans)):
        more = [*spans, new]
        for _ in more if spans else ():
            more = [*more[1:], cells.best_beside(more[1:]) or more[0]]
        before, fit = cells.fit(spans).misfit, cells.fit(more)
        gain = (before - fit.misfit) * (len(cells) - 3 * len(more)) / max(fit.misfit, 1e-12)
        if (
            gain < _NEW_T**2
            or fit.factors.min() < LEAST_FACTOR
            or min(map(cells.dates_in, more)) < LEAST_DATES
        ):
            # Beside an evening rush that is not yet known, a morning's seems weak. So try one more.
            if spans or not (second := cells.best_beside(more)):
                break
            both = cells.fit([*more, second])
            if ((1 - 1 / both.factors) / both.errors).min() < _NEW_T or both.factors.min() < LEAST_FACTOR:
                break
        spans = more
    return spans


def _overlap(one: Span, other: Span) -> bool:
    return any(one[0] < other[1] + shift and other[0] + shift < one[1] for shift in (-DAY_MIN, 0, DAY_MIN))


def _outside(hour: RushHour, spans: Sequence[Span]) -> Iterator[RushHour]:
    start = hour.from_min
    for begins, ends in sorted((it[0] + shift, it[1] + shift) for it in spans for shift in (-DAY_MIN, 0)):
        if (end := min(begins, hour.to_min)) > start:
            yield RushHour(start, end, hour.factor)
        start = max(start, ends)
    if start < hour.to_min:
        yield RushHour(start, hour.to_min, hour.factor)
