"""A plan's odds: the share of drawn days on which no route breaks a rule, in what is left of the day."""

from collections.abc import Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from math import inf, sqrt

import numpy as np
from numpy.typing import NDArray

from planner.evaluate import Violation
from planner.evaluate.rest_of_day import now_of
from planner.instance.expansion import DayIndex
from planner.model import Day, Plan, Route, Settings, Stress
from planner.model.deviations import KINDS, deviating_kinds
from planner.model.plan import plugs_of
from planner.model.stress import USUAL_SAMPLES
from planner.model.wording import percent
from planner.risk.simulation.engine import STOPS_PER_BATCH, DayBatch, FleetArrays, drive
from planner.risk.simulation.kernel import Table
from planner.risk.simulation.sampling import (
    WHOLE_FLEET,
    Sampler,
    StopName,
    correlated,
    deviating_groups,
    from_scores,
    stop_names,
    stream,
)
from planner.runtime.method_cache import cached_method

Failures = NDArray[np.bool_]  # by day

FEWEST_SAMPLES = 2_000
MOST_STOP_DAYS = 2_000_000  # which is the usual number of days for a plan of 200 stops
AMPLE_LIMIT_S, S_PER_STOP_DAY = 2.0, 1.5e-7
CLAIM_ERRORS = 4  # standard errors, by which a claim from other draws may be too high
ROUTES_AT_ONCE = 8
MOST_THREADS = 2  # that measure; more would mostly wait for the interpreter
MOST_SHARES_KEPT = 16_000_000  # 64 MB

_ahead: list[tuple[object, dict[tuple[Route, ...], Failures]]] = []  # of one plan; see `measure_ahead`


def samples_for(day: Day, settings: Settings | None) -> int:
    """Fewer days for a large plan or a short time limit."""
    limit_s = settings.time_limit_s if settings else None
    stop_days = MOST_STOP_DAYS * np.clip((limit_s or inf) / AMPLE_LIMIT_S, 0.5, 1)
    return int(np.clip(stop_days / _usual_stops(day), FEWEST_SAMPLES, USUAL_SAMPLES))


def measuring_s(day: Day, settings: Settings) -> float:
    """About how long `with_odds` takes."""
    return S_PER_STOP_DAY * _usual_stops(day) * samples_for(day, settings) if deviating_kinds(day) else 0.0


def measuring_threads(settings: Settings | None) -> int:
    return min((settings and settings.threads) or 1, MOST_THREADS)


def _usual_stops(day: Day) -> int:
    return 2 * len(day.customers) + 2


def with_odds(day: Day, plan: Plan) -> Plan:
    """On the days that `simulate` draws by default, on which no route or margin is ever chosen."""
    has_odds = deviating_kinds(day) and plan.routes and plan.status != "broken"
    odds = odds_of(day, plan, samples_for(day, plan.settings)) if has_odds else None
    return plan.model_copy(update={"odds": odds})


def odds_of(day: Day, plan: Plan, samples: int) -> float:
    """For a plan that passes the driving rule."""
    failed = np.any(list(_measured(day, plan, samples).values()), axis=0)
    return (samples - int(failed.sum())) / samples


def measure_ahead(day: Day, plan: Plan) -> None:
    """Before a few routes of this plan change, so that the new plan's odds need only those to be driven."""
    samples = samples_for(day, plan.settings)
    if deviating_kinds(day):
        _ahead[:] = [(_conditions(day, plan, samples), _measured(day, plan, samples))]


def _conditions(day: Day, plan: Plan, samples: int) -> object:
    """All but the routes that bears on their failures. The day is last, as it is the slowest to compare."""
    settings = plan.settings and plan.settings.replace(even_shifts=False)  # as a change leaves them
    return samples, now_of(plan), plugs_of(plan), settings, day


def _measured(day: Day, plan: Plan, samples: int) -> dict[tuple[Route, ...], Failures]:
    """For each group of routes that is driven together."""
    conditions = _conditions(day, plan, samples)
    _ahead[:] = kept = [it for it in _ahead if it[0] == conditions]  # another day's would only take memory
    measured = kept[0][1] if kept else {}
    day = day.with_plugs(plugs_of(plan))
    known, threads = DayIndex(day, plan.settings), measuring_threads(plan.settings)
    # Booked trucks meet only once one has failed, and a few routes on many days are drawn faster than the
    # reverse. Drivers under the threshold policy queue for each other.
    size = len(plan.routes) if known.threshold_and_goal else ROUTES_AT_ONCE
    groups = [plan.routes[first : first + size] for first in range(0, len(plan.routes), size)]
    found = {group: measured[group] for group in groups if group in measured}
    missing = [group for group in groups if group not in found]
    fleets = (FleetArrays(known, group, now_min=now_of(plan)) for group in missing)

    def failures(fleet: FleetArrays) -> Failures:
        sampler, batch = Sampler(day, fleet, Stress()), max(1, STOPS_PER_BATCH // len(fleet.stops))
        counts = (min(batch, samples - done) for done in range(0, samples, batch))
        return np.concatenate([_failures(fleet, sampler.next_days(count)) for count in counts])

    with ThreadPoolExecutor(threads) as pool:
        return found | dict(zip(missing, pool.map(failures, fleets), strict=True))


def odds_faults(odds: float | None, wanted: float | None, claimed: float | None) -> Iterator[Violation]:
    if odds is None:
        return
    holds = f"holds on {percent(odds)} of drawn days"
    if wanted is not None and odds < wanted:
        yield Violation("odds", f"The plan {holds}, and {percent(wanted)} are asked for.")
    if claimed is not None and claimed - odds > CLAIM_ERRORS * sqrt(
        max(odds * (1 - odds), 0.001) / FEWEST_SAMPLES
    ):
        yield Violation("odds", f"The plan claims odds of {percent(claimed)}, but {holds}.")


def _failures(fleet: FleetArrays, days: DayBatch) -> Failures:
    return np.asarray(drive(fleet, days).results["passed"].any(axis=1))


class TrialDays:
    """Drawn days to tune on. A stop meets the same luck on whatever route it is, so routes compare fairly."""

    def __init__(self, known: DayIndex, count: int, seed: int, now_min: float | None = None) -> None:
        self.count, self._known, self._now_min = count, known, now_min
        self._seed: Hashable = ("trial", seed)  # which no simulation has
        self._luck = {kind: stream(self._seed, kind, WHOLE_FLEET).standard_normal(count) for kind in KINDS}
        room = MOST_SHARES_KEPT // count
        # Where not even a plan's stops fit, only the routes in hand are met again before they are dropped.
        self._shares = cached_method(self._drawn, room if _usual_stops(known.day) <= room else room // 8)

    def failures(self, *routes: Route) -> Failures:
        """The days on which one of these routes breaks a rule."""
        fleet = FleetArrays(self._known, routes, now_min=self._now_min)
        return _failures(fleet, self.for_fleet(fleet))

    def for_fleet(self, fleet: FleetArrays) -> DayBatch:
        days, names = DayBatch.expected(self.count, len(fleet.stops)), stop_names(fleet)
        for group in deviating_groups(fleet):
            for row in group.rows:
                days.shares[group.kind][:, row] = self._shares(group.kind, names[row])
        return days

    def _drawn(self, kind: str, name: StopName) -> Table:
        own = stream(self._seed, kind, name).standard_normal(self.count)
        scores = correlated(own, self._luck[kind], getattr(self._known.day.together, kind))
        return from_scores(scores, "uniform", kind).astype(np.float32)
