"""The arrival windows that a plan lets a dispatcher promise to customers, and what holds of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.evaluate import Report, Shift, Visit
from planner.evaluate.core.records import TOLERANCE
from planner.evaluate.rest_of_day import now_of
from planner.model import Customer, Day, Plan, Route, Settings
from planner.model.deviations import deviating_kinds
from planner.model.settings import DEFAULT_ODDS
from planner.reports.formatting import percent
from planner.reports.words.risk import withstands

ROUND_MIN = 5

_MEANING = "An arrival window is when loading or unloading begins. The truck may be at the gate sooner."
_CERTAIN = (
    "This day allows for no bad luck, so the windows have no odds and no margin: they hold only if the day "
    "goes as expected. Give the day its deviations before you promise them."
)

Minutes = NDArray[Any]  # by order


class Promise(NamedTuple):
    shift: Shift
    visit: Visit
    from_min: float
    to_min: float
    odds: float | None  # of this one alone


@dataclass(frozen=True)
class Promises:
    each: Sequence[Promise]  # by truck, and then in order of time
    odds: float | None  # that all are kept on one day; None if all days are alike
    words: str


def promises_of(day: Day, plan: Plan, report: Report) -> Promises:
    """`report` is of a check under the plan's own settings, which found no fault."""
    now_min = now_of(plan)
    calls = [
        (shift, visit)
        for shift in report.trips
        for visit in shift.visits
        if isinstance(visit.site, Customer) and _is_to_come(plan.routes[shift.route], visit, now_min)
    ]
    if not calls:
        why = "The plan serves no order" if now_min is None else "No order is still to come"
        return Promises((), None, f"{why}, so there is nothing to promise.")
    own = np.array([visit.window or (-np.inf, np.inf) for _, visit in calls], dtype=float)
    rounded, settings = partial(_rounded, own[:, 0], own[:, 1]), plan.settings or Settings()
    if not deviating_kinds(day) and len(report.scenarios) < 2:
        planned = np.array([visit.start_min for _, visit in calls])
        return _promises(calls, rounded(planned, planned), [None] * len(calls), None, _CERTAIN)

    from planner.risk.simulation.arrivals import MEASURING_SEED, Arrivals, kept  # loads Numba

    arrivals, wanted = (
        Arrivals(day, plan, (visit.site.id for _, visit in calls)),
        (plan.protected_settings or settings).odds or DEFAULT_ODDS,
    )
    if report.certified:
        stops = (report.certified[shift.route].stops[visit.stop or 0] for shift, visit in calls)
        windows = rounded(arrivals.earliest(), np.array([stop.latest_start_min for stop in stops]))
    else:
        windows = arrivals.windows_at(wanted, rounded)
    held = kept(arrivals.on_drawn_days(MEASURING_SEED), windows)
    odds = float(held.all(axis=1).mean())
    words = f"All of them together are kept on {percent(odds)} of {arrivals.samples:,} drawn days."
    if report.certified:
        words = f"They hold on every day of the plan's set, with {withstands(day, settings)}. {words}"
    elif odds < wanted:
        words += (
            f" That is under {percent(wanted)}, so go by each window's own odds, "
            "or plan the day to higher odds."
        )
    if now_min is not None:
        words += f" They are for the orders that are still to come at {day.clock(now_min)}."
    if settings.adaptive:
        words += " That is when this adaptive plan is simply driven, and its times are not chosen anew."
    return _promises(calls, windows, held.mean(axis=0).tolist(), odds, words)


def _is_to_come(route: Route, visit: Visit, now_min: float | None) -> bool:
    is_behind = any(stop.seen or stop.done for stop in route.stops[visit.stop :])
    return now_min is None or (visit.start_min >= now_min and not is_behind)


def _promises(
    calls: Sequence[tuple[Shift, Visit]],
    windows: tuple[Minutes, Minutes],
    each_odds: Sequence[float | None],
    odds: float | None,
    words: str,
) -> Promises:
    rows = zip(calls, windows[0].tolist(), windows[1].tolist(), each_odds, strict=True)
    return Promises(
        [Promise(*call, start, end, own) for call, start, end, own in rows], odds, f"{_MEANING} {words}"
    )


def _rounded(opens: Minutes, closes: Minutes, earliest: Minutes, latest: Minutes) -> tuple[Minutes, Minutes]:
    """Outwards, and to a length of one step at least, as far as the orders' own windows allow."""
    start = np.floor((earliest + TOLERANCE) / ROUND_MIN) * ROUND_MIN
    end = np.maximum(np.ceil((latest - TOLERANCE) / ROUND_MIN) * ROUND_MIN, start + ROUND_MIN)
    last_start = np.ceil(closes / ROUND_MIN - 1) * ROUND_MIN
    return np.maximum(np.minimum(start, last_start), opens), np.clip(end, opens, closes)
