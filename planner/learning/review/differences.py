"""Where a shift's time and energy departed from its plan, and why.

The parts add up: those of time to how much later the truck was at its last logged stop, and those of energy
to how much less charge it had there.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from planner.instance.trucks import TruckKind
from planner.learning.review.matching import MatchedShift, MatchedStop

DEPARTURE, DRIVING, QUEUES, WAITING = "Leaving the yard", "Driving", "Queues", "Waiting for windows and plugs"
WORK = {"customer": "Unloading and breaks", "charger": "Charging", "depot": "Reloading"}
OTHER_STOPS, NOT_LOGGED = "Other stops than planned", "Gaps in the log"
START_CHARGE, CHARGED = "Charge on leaving", "Charge taken on the way"
LOAD, SPEED, CONSUMPTION = "Weight on board", "Speed", "Weather, roads and driving style"


@dataclass(frozen=True)
class Difference:
    """More is worse: minutes later, or kWh fewer in the battery."""

    cause: str
    amount: float
    stop: MatchedStop  # at which it showed
    is_leg: bool = False  # it arose on the way there


class _Mark(NamedTuple):
    """A moment that both the plan and the log have a figure for."""

    stop: int  # among the matched ones
    phase: int
    planned: float
    actual: float

    @property
    def over(self) -> float:
        return self.actual - self.planned


_ARRIVED, _STARTED, _LEFT = range(3)


def time_differences(shift: MatchedShift) -> Iterator[Difference]:
    marks = [
        _Mark(at, phase, planned, actual)
        for at, stop in enumerate(shift.stops)
        for phase, planned, actual in (
            (_ARRIVED, stop.visit.arrive_min, stop.logged.arrived_min),
            (_STARTED, stop.visit.start_min, stop.logged.started_min),
            (_LEFT, stop.visit.depart_min, stop.logged.left_min),
        )
        if actual is not None and _counts(shift, stop, phase)
    ]
    for mark in marks[:1]:
        stop = shift.stops[mark.stop]
        yield Difference(DEPARTURE if stop.visit.in_yard else NOT_LOGGED, mark.over, stop)
    for before, mark in pairwise(marks):
        stop, minutes = shift.stops[mark.stop], mark.over - before.over
        if before.stop != mark.stop:
            yield Difference(_gap(shift, before, mark) or DRIVING, minutes, stop, is_leg=True)
            continue
        if before.phase == _ARRIVED:
            # A truck that comes early waits longer, and one that comes late makes up for it.
            ready_min = stop.visit.arrive_min + stop.visit.queue_min
            opens_min = _opens_min(stop)
            waited = max(opens_min - ready_min - before.over, 0) - max(opens_min - ready_min, 0)
            yield Difference(WAITING, waited, stop)
            minutes -= waited
        yield Difference(QUEUES if mark.phase == _STARTED else WORK[stop.visit.kind], minutes, stop)


def energy_differences(shift: MatchedShift, truck: TruckKind) -> Iterator[Difference]:
    battery_kwh = truck.vehicle.battery_kwh
    marks = [
        _Mark(at, phase, planned, actual * battery_kwh)
        for at, stop in enumerate(shift.stops if truck.vehicle.is_electric else ())
        for phase, planned, actual in (
            (_ARRIVED, stop.visit.arrive_kwh, stop.logged.soc_arrived),
            (_LEFT, stop.visit.depart_kwh, stop.logged.soc_left),
        )
        if actual is not None and _counts(shift, stop, phase)
    ]
    for mark in marks[:1]:
        stop = shift.stops[mark.stop]
        yield Difference(START_CHARGE if stop.visit.in_yard else NOT_LOGGED, -mark.over, stop)
    for before, mark in pairwise(marks):
        start, stop, kwh = shift.stops[before.stop], shift.stops[mark.stop], before.over - mark.over
        if start is stop:
            yield Difference(CONSUMPTION if stop.visit.kind == "customer" else CHARGED, kwh, stop)
        elif cause := _gap(shift, _leaving(before, start), _arriving(mark, stop)):
            yield Difference(cause, kwh, stop, is_leg=True)
        else:
            by_load, by_speed = _explained(truck, start, stop)
            parts = {LOAD: by_load, SPEED: by_speed, CONSUMPTION: kwh - by_load - by_speed}
            yield from (Difference(cause, part, stop, is_leg=True) for cause, part in parts.items())


def _counts(shift: MatchedShift, stop: MatchedStop, phase: int) -> bool:
    """A shift runs from leaving the yard to arriving at its last stop."""
    return phase == _LEFT if stop.visit.in_yard else phase == _ARRIVED or stop.visit is not shift.visits[-1]


def _gap(shift: MatchedShift, before: _Mark, mark: _Mark) -> str | None:
    """Why there is more than one planned leg between the two, if there is."""
    if not all(stop.follows for stop in shift.stops[before.stop + 1 : mark.stop + 1]):
        return OTHER_STOPS
    return None if (mark.stop - before.stop, before.phase, mark.phase) == (1, _LEFT, _ARRIVED) else NOT_LOGGED


def _leaving(mark: _Mark, stop: MatchedStop) -> _Mark:
    """At a customer, one reading of the battery does for both."""
    return mark._replace(phase=_LEFT) if stop.visit.kind == "customer" else mark


def _arriving(mark: _Mark, stop: MatchedStop) -> _Mark:
    return mark._replace(phase=_ARRIVED) if stop.visit.kind == "customer" else mark


def _opens_min(stop: MatchedStop) -> float:
    spans = filter(None, (stop.visit.window, stop.visit.booking))
    return max((opens for opens, _ in spans), default=stop.visit.arrive_min)


def _explained(truck: TruckKind, start: MatchedStop, stop: MatchedStop) -> tuple[float, float]:
    """The kWh that the day's own consumption adds to a leg for its real load, and then for its real time."""

    def kwh(load_kg: float, minutes: float) -> float:
        per_km, per_min = truck.rates(load_kg)
        return truck.vehicle.consumption.factor * max(0.0, per_km * stop.visit.leg_km + per_min * minutes)

    planned_kg, planned_min = start.visit.load_kg, stop.visit.leg_min
    load_kg = planned_kg if start.logged.load_kg is None else start.logged.load_kg
    left_min, arrived_min = start.logged.left_min, stop.logged.arrived_min
    minutes = planned_min if left_min is None or arrived_min is None else arrived_min - left_min
    loaded = kwh(load_kg, planned_min)
    return loaded - kwh(planned_kg, planned_min), kwh(load_kg, minutes) - loaded
