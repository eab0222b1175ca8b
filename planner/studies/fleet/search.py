"""Which fleet to try on which day. Each method names the next round of trials, or none once it is done.

A fleet is *open* while its bound from below is under the cost that it has to beat, and some day's two bounds
differ. Only open fleets are tried, and only on those days.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations, product
from math import inf, prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.studies.fleet.evidence import Effort, Evidence
from planner.studies.fleet.offer import Fleet, Fleets

MOST_LISTED, MOST_OPEN = 5_000, 80  # fleets in an offer, and open ones among them, for trying all the rest
RIVALS, RIVAL_WITHIN = 3, 0.01  # fleets that get a longer search beside the cheapest; a share of its cost
_CENT = 0.005


class Trial(NamedTuple):
    day: int
    fleet: Fleet
    effort: Effort = Effort.SCREENING


class FleetSearch:
    def __init__(self, evidence: Evidence, at_least: Fleet | None = None) -> None:
        self.evidence, self._offer = evidence, evidence.offer
        self._least = np.array(at_least or [0] * len(self._offer.items))
        self._seen: set[Fleet] = {self._offer.whole}
        # Even, and the same for any number of workers, so that a study takes the same course on each run.
        self._batch = max(4, len(evidence.days) + len(evidence.days) % 2)

    def ranking(self) -> dict[Fleet, float]:
        """The fleets that serve every day and own nothing idle, with their costs, the cheapest first."""
        evidence = self.evidence
        fleets = np.unique(np.maximum(evidence.trimmed(evidence.rows(self._seen)), self._least), axis=0)
        costs = evidence.totals(fleets, evidence.upper(fleets)).tolist()
        pairs = [(fleet, cost) for fleet, cost in zip(_tuples(fleets), costs, strict=True) if cost < inf]
        return dict(sorted(pairs, key=lambda it: (round(it[1], 8), sum(it[0]), it[0])))

    def cheapest(self) -> Fleet:
        return next(iter(self.ranking()), self._offer.whole)

    def steps(self) -> dict[int, tuple[Fleet, float]]:
        """By number of electric trucks, the cheapest fleet. They end where no diesel truck is left."""
        offer, steps = self._offer, dict[int, tuple[Fleet, float]]()
        for fleet, cost in self.ranking().items():
            steps.setdefault(offer.electric_in(fleet), (fleet, cost))
        clean = min((count for count, (it, _) in steps.items() if not offer.diesel_in(it)), default=inf)
        last = max(clean, next(iter(steps), 0))
        return {count: steps[count] for count in sorted(steps) if count <= last}

    def to_settle(self, fleets: Iterable[Fleet], effort: Effort = Effort.SCREENING) -> list[Trial]:
        """All that it takes to have a plan for each of these fleets on every day, serving or not."""
        evidence, rows = self.evidence, self._noted(fleets)
        upper, lower = evidence.upper(rows), evidence.lower(rows, effort)
        is_known = np.isfinite(upper) & (upper <= lower + _CENT)
        return [
            Trial(day, fleet, effort)
            for fleet, known in zip(_tuples(rows), is_known, strict=True)
            for day in evidence.days
            if not known[day] and evidence.searched[day].get(fleet, 0) < effort
        ]

    def to_descend(self, also_around: Sequence[Fleet] = ()) -> list[Trial]:
        """Around the cheapest fleet. Those that would save the most come first."""
        fleets = self._around([self.cheapest(), *also_around])
        lower, upper = self._bounds(fleets)
        to_beat = min(self.ranking().values(), default=inf)
        order = np.lexsort((lower, ~self._is_begun(fleets)))
        return self._trials(fleets[order][_is_open(lower, upper, to_beat)[order]])

    def to_electrify(self) -> list[Trial]:
        """Around every step, for one fleet of each at a time. Steps that have no fleet yet come first."""
        offer, centres = self._offer, [fleet for fleet, _ in self.steps().values()]
        fleets = self._around(centres, [far for centre in centres for far in self._leaps(centre)])
        (lower, upper), to_beat = self._bounds(fleets), self._to_beat(fleets)
        # With fewer trucks than any fleet that serves, a trial most likely fails.
        is_small = fleets @ offer.trucks < min((offer.trucks @ it for it in centres), default=0)
        has_fleet = to_beat < inf
        gain = np.where(has_fleet, to_beat, 0) - np.where(np.isfinite(lower), lower, 0)
        order = np.lexsort((-gain, is_small, ~self._is_begun(fleets), has_fleet))
        fleets = fleets[order][_is_open(lower, upper, to_beat)[order]]
        firsts = np.sort(np.unique(fleets @ offer.electric, return_index=True)[1])
        return self._trials(np.vstack([fleets[firsts], np.delete(fleets, firsts, axis=0)]))

    def to_close(self, of_steps: bool) -> list[Trial]:
        """Every fleet that is still open, if they are few. The largest bound the most others."""
        if (fleets := self._all_open(of_steps)) is None or len(fleets) > MOST_OPEN:
            return []
        return self._trials(fleets[np.argsort(-fleets.sum(axis=1), kind="stable")])

    def is_closed(self) -> bool:
        """Whether every fleet on offer was tried or ruled out, as a rival of the cheapest."""
        return (fleets := self._all_open(of_steps=False)) is not None and not len(fleets)

    def to_confirm(self) -> list[Trial]:
        """Longer searches: for the cheapest fleet, and for the neighbours that luck may have kept from it."""
        evidence, best = self.evidence, self.cheapest()
        fleets, own = self._around([best]), self._usable([best])
        if trials := self._trials(own, Effort.CONFIRMING):
            return trials
        best_costs = evidence.upper(own)
        screened = evidence.lower(fleets, Effort.SCREENING)
        hoped = evidence.totals(fleets, np.where(screened == inf, best_costs, screened))
        to_beat = min(self.ranking().values(), default=inf)
        is_one_less = np.abs(fleets - own).sum(axis=1) == 1
        is_rival = (hoped < to_beat + RIVAL_WITHIN * abs(to_beat)) & (
            is_one_less | (screened < inf).all(axis=1)
        )
        is_rival &= (fleets != own).any(axis=1) & [self._is_possible(it) for it in _tuples(fleets)]
        rivals = fleets[is_rival][np.argsort(hoped[is_rival], kind="stable")][:RIVALS]
        lower, upper = self._bounds(rivals, Effort.CONFIRMING)
        return self._trials(rivals[_is_open(lower, upper, to_beat)], Effort.CONFIRMING)

    def to_confirm_steps(self) -> list[Trial]:
        return self._trials(self._usable(fleet for fleet, _ in self.steps().values()), Effort.CONFIRMING)

    def _is_possible(self, fleet: Fleet) -> bool:
        return not any(self.evidence.shortage(day, fleet) for day in self.evidence.days)

    def _all_open(self, of_steps: bool) -> Fleets | None:
        ranges = [range(least, most + 1) for least, most in zip(self._least, self._offer.whole, strict=True)]
        if prod(map(len, ranges)) > MOST_LISTED:
            return None
        fleets = self._usable(product(*ranges))
        self._noted(_tuples(np.unique(self.evidence.trimmed(fleets), axis=0)))
        to_beat = self._to_beat(fleets) if of_steps else min(self.ranking().values(), default=inf)
        return fleets[_is_open(*self._bounds(fleets), to_beat)]

    def _to_beat(self, fleets: Fleets) -> NDArray[np.float64]:
        """The cost of each fleet's step. Nothing beats it beyond the last step."""
        steps = self.steps()
        is_complete = any(not self._offer.diesel_in(fleet) for fleet, _ in steps.values())
        last = max(steps) if is_complete else inf
        counts = (fleets @ self._offer.electric).tolist()
        return np.array([steps[it][1] if it in steps else inf if it < last else -inf for it in counts])

    def _bounds(
        self, fleets: Fleets, effort: Effort = Effort.SCREENING
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        evidence = self.evidence
        lower, upper = evidence.lower(fleets, effort), evidence.upper(fleets)
        return evidence.totals(fleets, lower), evidence.totals(fleets, upper)

    def _is_begun(self, fleets: Fleets) -> NDArray[np.bool_]:
        tried = set[Fleet]().union(*self.evidence.searched)
        return np.array([fleet in tried for fleet in _tuples(fleets)], dtype=bool)

    def _trials(self, fleets: Fleets, effort: Effort = Effort.SCREENING) -> list[Trial]:
        """A fleet's hardest open day goes alone until it is served, since a failure there spares the rest."""
        evidence, fleets = self.evidence, fleets[: self._batch]
        upper, lower, order = evidence.upper(fleets), evidence.lower(fleets, effort), evidence.hardest_first()
        now, spare = list[Trial](), list[Trial]()
        for at, fleet in enumerate(_tuples(fleets)):
            days = [day for day in order if upper[at, day] > lower[at, day]]
            days.sort(key=lambda day: upper[at, day] < inf)
            is_promising = days and (
                upper[at, days[0]] < inf or evidence.searched[order[0]].get(fleet, 0) >= effort
            )
            trials = [Trial(day, fleet, effort) for day in days]
            now += trials if is_promising else trials[:1]
            spare += [] if is_promising else trials[1:]
        return [*now, *spare[: len(now) % 2]][: self._batch]

    def _around(self, centres: Iterable[Fleet], others: Iterable[Fleet] = ()) -> Fleets:
        fleets = self._usable([*(it for centre in centres for it in self._neighbours(centre)), *others])
        return self._noted(_tuples(fleets))

    def _noted(self, fleets: Iterable[Fleet]) -> Fleets:
        self._seen.update(distinct := dict.fromkeys(fleets))
        return self.evidence.rows(distinct)

    def _usable(self, fleets: Iterable[Fleet]) -> Fleets:
        """Within the offer. Plugs that cost nothing are all there, and none beyond one for each truck."""
        offer = self._offer
        rows = np.clip(self.evidence.rows(fleets), 0, offer.whole)
        plugs = np.minimum(np.where(offer.prices == 0, offer.whole, rows), (rows @ offer.electric)[:, None])
        return np.unique(np.maximum(np.where(offer.trucks, rows, plugs), self._least), axis=0)

    def _neighbours(self, fleet: Fleet) -> Iterator[Fleet]:
        """One more or less of anything, half the plugs, and swaps. Electric trucks may take a plug along."""
        offer, centre, one = self._offer, np.array(fleet), np.eye(len(fleet), dtype=np.int64)
        trucks, plugs = one[offer.trucks], one[~offer.trucks]
        swaps = [more - less for group in (trucks, plugs) for more, less in permutations(group, 2)]
        moves = [0 * centre, *one, *-one, *swaps, *(-plug * (centre // 2) for plug in plugs)]
        moves += [move + (move @ offer.electric) * plug for move in moves for plug in plugs]
        moves += [sign * (plug - truck) for plug in plugs for truck in trucks for sign in (1, -1)]
        return _tuples(centre + np.array(moves))

    def _leaps(self, fleet: Fleet) -> Iterator[Fleet]:
        """One truck less, and all of the other drive, for where it takes several to replace it."""
        offer, one = self._offer, np.eye(len(fleet), dtype=np.int64)
        for lost, others in ((offer.electric, offer.diesel), (offer.diesel, ~offer.diesel)):
            yield from _tuples(np.where(others, offer.whole, fleet) - one[lost & (np.array(fleet) > 0)])


def _is_open(
    lower: NDArray[np.float64], upper: NDArray[np.float64], to_beat: NDArray[np.float64] | float
) -> NDArray[np.bool_]:
    return lower < np.minimum(upper, to_beat) - _CENT


def _tuples(fleets: Fleets) -> Iterator[Fleet]:
    return map(tuple, fleets.tolist())
