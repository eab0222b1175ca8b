"""Speeds, rush hours and delay. The planned speed is the best case, and delay comes on top of it."""

from collections.abc import Sequence

import numpy as np

from planner.learning.calls import ROUNDING_MIN2, Call, long_legs
from planner.learning.evidence import Findings
from planner.learning.result import Figure
from planner.learning.rush_hours import TimedLegs, find_rush_hours
from planner.learning.spread import Observation, Spread
from planner.model import Day, Travel, usual
from planner.model.clock import DAY_MIN, Clock
from planner.model.rush import RushHour, as_steps, on_every_day, rush_hours
from planner.model.wording import counted
from planner.roads.learned_roads import slowed

_RESOLUTION = 0.02  # minutes a km
_STANDSTILL_MIN = 180  # a leg that is so much later than expected was no drive


def learn_driving(day: Day, calls: Sequence[Call], findings: Findings) -> Day:
    legs = [call for call in long_legs(calls) if call.leg_min]
    observations = _paces(day, legs, [call.leg_min or 0 for call in legs])
    if not findings.are_enough(observations, "Speeds, rush hours and delay", "leg", "both left and arrived"):
        return day
    believed = _on_the_clock(day)
    plausible = [it.call for it in Spread(observations, _RESOLUTION, pooled=True).kept]
    hours = find_rush_hours(_timed(day, plausible), believed)
    observations = _paces(day, legs, _timed(day, legs).clear_min(hours).tolist())
    spread = Spread(observations, _RESOLUTION, pooled=True)

    pace = float(np.mean([it.terms[0] for it in spread.kept]))
    best, _, worst = spread.range_of(terms=[pace])
    best = max(best, worst / 10)
    delay = round(max(worst - best, spread.least_deviation(usual.DELAY_MIN_PER_KM)), 4)
    travel = day.travel.replace(dev_min_per_km=delay, fitted_to_km=None)
    if travel.ids is None:
        travel = travel.replace(speed_kmh=float(f"{60 / best:.4g}"))
    else:
        travel = slowed(travel, float(f"{best / pace:.4g}"))
    if hours != believed:
        travel = travel.replace(rush=_steps(hours, day.clock))

    findings.report(spread, "Driving", "Driving time", _outlier_words)
    findings.varies("travel", spread)
    findings.figures += _figures(day.travel, travel, spread.evidence("leg"))
    _report_rush_hours(_timed(day, plausible), believed, hours, findings)
    for it in spread.set_aside:
        it.call.is_mistimed = True
        # What a leg is too short by, a mistyped time has added to the stay at one of its ends.
        if it.value < best / pace * it.terms[0] and it.call.before:
            it.call.is_doubtful = it.call.before.is_doubtful = True
    return day.replace(travel=travel)


def _paces(day: Day, legs: Sequence[Call], minutes: Sequence[float]) -> list[Observation]:
    """Minutes a km. With a table they are a multiple of what was measured, before any learning."""
    observations = []
    for call, leg_min in zip(legs, minutes, strict=True):
        assert call.km and call.before
        pace = call.table_min / call.km / (day.travel.duration_factor or 1) if day.travel.ids else 1.0
        is_doubtful = (
            call.is_doubtful or call.before.is_doubtful or leg_min > call.table_min + _STANDSTILL_MIN
        )
        road, rounding = (call.before.stop.site, call.stop.site), ROUNDING_MIN2 / call.km**2
        observations.append(Observation(call, leg_min / call.km, road, rounding, (pace,), is_doubtful))
    return observations


def _outlier_words(it: Observation) -> str:
    return f"{it.call.leg_words} took {it.call.leg_min:.0f} min for {it.call.km:.0f} km"


def _timed(day: Day, legs: Sequence[Call]) -> TimedLegs:
    rows = [
        (Clock.of(it.shift.date.isoformat(), day.timezone).reading(left), it.leg_min, it.table_min)
        for it in legs
        if it.before and (left := it.before.stop.left_min) is not None
    ]
    roads = [f"{it.before and it.before.stop.site}\n{it.stop.site}" for it in legs]
    dates = [it.shift.date.toordinal() for it in legs]
    left_min, minutes, table_min = np.array(rows, dtype=np.float64).T
    numbers = (np.unique(np.array(keys), return_inverse=True)[1] for keys in (roads, dates))
    return TimedLegs(left_min, minutes, table_min, *numbers)


def _on_the_clock(day: Day) -> list[RushHour]:
    clock = day.clock
    hours = rush_hours(day.travel.rush, 0, clock.minute(DAY_MIN))
    return [RushHour(clock.reading(it.from_min), clock.reading(it.to_min), it.factor) for it in hours]


def _steps(hours: Sequence[RushHour], clock: Clock) -> object:
    today = [RushHour(clock.minute(it.from_min), clock.minute(it.to_min), it.factor) for it in hours]
    return as_steps(on_every_day(today, clock))


def _figures(old: Travel, new: Travel, evidence: str) -> list[Figure]:
    if old.speed_kmh and new.speed_kmh:
        speed = "Speed on a clear road", "All roads", "km/h", old.speed_kmh, new.speed_kmh
    else:
        before, after = (100 * (it.duration_factor or 1) for it in (old, new))
        speed = "Time on a clear road, against the table's", "All roads", "%", before, after
    delay = "Most delay", "All roads", "min per km", old.dev_min_per_km, new.dev_min_per_km
    return [Figure("Driving", *speed, evidence), Figure("Driving", *delay, evidence)]


def _report_rush_hours(
    legs: TimedLegs, believed: Sequence[RushHour], hours: Sequence[RushHour], findings: Findings
) -> None:
    def percent(among: Sequence[RushHour], minute: float) -> float:
        within = (it.factor for it in among if (minute - it.from_min) % DAY_MIN < it.to_min - it.from_min)
        return 100 * next(within, 1.0)

    for span in sorted({it[:2] for it in (*believed, *hours)}):
        before, after = (percent(among, sum(span) / 2) for among in (believed, hours))
        if before == after and span not in (it[:2] for it in hours):
            continue
        evidence = f"{counted(int((legs.share_in(span) > 0).sum()), 'leg')} in those hours"
        subject = " to ".join(map(Clock().time, span))
        findings.figures.append(
            Figure("Driving", "Rush hour's driving time", subject, "%", before, after, evidence)
        )
    if hours == believed:
        outcome = "nothing speaks against the day's own" if hours else "no hour is slower beyond doubt"
        findings.not_learned.append(f"Rush hours: {outcome}.")
