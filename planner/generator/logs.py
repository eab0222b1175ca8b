"""Made-up logs: a plan driven on drawn days, and written down as a fleet's system would."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from itertools import count

import numpy as np
from scipy.special import ndtr

from planner.evaluate.driving import Shares, drive_route
from planner.evaluate.report import Shift
from planner.instance.expansion import DayIndex
from planner.instance.trucks import soc_of
from planner.io.logs.shifts import DrivenLog, LoggedShift, LoggedStop
from planner.model import Day, Plan, Route
from planner.model.deviations import KINDS, ONE_SIDED

Luck = Callable[[datetime.date, Route], Shares]


def simulated_log(day: Day, plan: Plan, dates: Sequence[datetime.date], seed: int = 0) -> DrivenLog:
    return log_under(day, plan, dates, drawn_luck(day, seed))


def drawn_luck(day: Day, seed: int) -> Luck:
    """Shares as on the drawn days that odds are measured on."""
    random = np.random.default_rng(seed)
    common: dict[tuple[datetime.date, str], float] = {}

    def luck(date: datetime.date, route: Route) -> Shares:
        shares = {}
        for kind in KINDS:
            tie, fleet = getattr(day.together, kind), common.setdefault((date, kind), random.normal())
            ranks = ndtr(tie**0.5 * fleet + (1 - tie) ** 0.5 * random.normal(size=len(route.stops)))
            shares[kind] = (ranks if kind in ONE_SIDED else 2 * ranks - 1).tolist()
        return Shares(**shares)

    return luck


def log_under(day: Day, plan: Plan, dates: Sequence[datetime.date], luck: Luck) -> DrivenLog:
    """Times are in whole minutes, and charge levels in tenths of a percent."""
    known, rows, shifts = DayIndex(day), count(2), []
    for date in dates:
        for route in plan.routes:
            if shift := drive_route(known, route, luck(date, route))[0]:
                stops = tuple(_logged(shift, rows))
                shifts.append(LoggedShift(date, shift.label, shift.vehicle.id, shift.truck, stops))
    return DrivenLog(tuple(shifts))


def _logged(shift: Shift, rows: Iterator[int]) -> Iterator[LoggedStop]:
    """A log begins at the gate: of the night in the yard, it has only the departure."""

    def soc(kwh: float) -> float | None:
        share = soc_of(shift.vehicle, kwh)
        return None if share is None or share < 0 else round(share, 3)

    depot, *_ = shift.visits
    *away, home = (visit for visit in shift.visits if not visit.in_yard)
    last = [visit for visit in shift.visits if visit.in_yard][-1]
    leaving = round(shift.leave_min), None, soc(last.depart_kwh), round(last.load_kg)
    yield LoggedStop(depot.site.id, depot.site.id, next(rows), None, None, *leaving)
    for visit in away:
        times = round(visit.arrive_min), round(visit.start_min), round(visit.depart_min)
        levels = soc(visit.arrive_kwh), soc(visit.depart_kwh)
        yield LoggedStop(visit.site.id, visit.site.id, next(rows), *times, *levels, round(visit.load_kg))
    arrived_min, level = round(home.arrive_min), soc(home.arrive_kwh)
    yield LoggedStop(home.site.id, home.site.id, next(rows), arrived_min, soc_arrived=level, load_kg=0)
