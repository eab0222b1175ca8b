"""The cheapest sessions that take one truck to a level in time, around the yard's other bookings.

For one plug, the cheapest hours are taken until they suffice. Each station of the yard is tried alone, and
then all together.
"""

from math import inf

from planner.search.compiled import compiled
from planner.search.pricers.labels import WORTHWHILE
from planner.search.pricers.pricer import Pricer
from planner.search.yard.filling import ANY_STATION, choose_plugs, fill, reckon_backwards
from planner.search.yard.survey import survey_yard

SHORT_KWH = 2e-6  # of the target, forgiven to rounding


@compiled
def _keep_if_better(pricer: Pricer, target_kwh: float, dearest: float) -> None:
    """Among equal bills, the fewest sessions; and then the first tried."""
    scheduler, tally = pricer.scheduler, pricer.scheduler.tally
    is_simpler = tally.tried_bill <= tally.bill + WORTHWHILE and tally.tried < tally.sessions
    if tally.tried_bill < tally.bill - WORTHWHILE or is_simpler:
        tally.bill, tally.sessions, tally.dearest = tally.tried_bill, tally.tried, dearest
        scheduler.tried[tally.tried - 1].target_kwh = target_kwh
        for number in range(tally.tried):
            scheduler.sessions[number] = scheduler.tried[number]


@compiled
def _try_up_to(pricer: Pricer, target_kwh: float, dearest: float) -> bool:
    """In the chosen slots. False if they do not suffice."""
    late, suffices = pricer.scheduler.manner.charges_late, False
    for sparingly, is_late in ((True, late), (True, not late), (False, False)):
        if sparingly:
            reckon_backwards(pricer, target_kwh, dearest, is_late)
        if fill(pricer, target_kwh, sparingly, is_late) >= target_kwh - SHORT_KWH:
            _keep_if_better(pricer, target_kwh, dearest)
            suffices = True
            if pricer.scheduler.tally.tried == 1 or is_late != late:
                break
    return suffices


@compiled
def _choices(pricer: Pricer) -> tuple[int, int]:
    """The yard's stations, and a number past them for all together."""
    yard = pricer.problem.yards[pricer.problem.kinds[pricer.job.kind].depot]
    return yard.first_station, yard.end_station + (yard.end_station > yard.first_station + 1)


@compiled
def _station_of(pricer: Pricer, choice: int) -> int:
    yard = pricer.problem.yards[pricer.problem.kinds[pricer.job.kind].depot]
    return choice if choice < yard.end_station else ANY_STATION


@compiled
def schedule_yard(pricer: Pricer, target_kwh: float, done_by: float) -> float:
    """Fill `pricer.scheduler.sessions` and return their bill, or infinity if the level cannot be had."""
    tally, (first, end) = pricer.scheduler.tally, _choices(pricer)
    kwh = target_kwh - pricer.problem.kinds[pricer.job.kind].start_kwh
    tally.bill, tally.sessions = inf if kwh > SHORT_KWH else 0.0, 0
    survey_yard(pricer, done_by)
    for choice in range(first, end):
        dearest = tally.least_price
        while dearest < inf and kwh > SHORT_KWH:
            most_kwh, next_price = choose_plugs(pricer, _station_of(pricer, choice), dearest)
            if most_kwh >= kwh - SHORT_KWH and _try_up_to(pricer, target_kwh, dearest):
                break
            dearest = next_price
        if tally.sessions == 1 and tally.bill <= kwh * tally.least_price + WORTHWHILE:
            break
    return tally.bill


@compiled
def most_from_yard(pricer: Pricer, dearest: float) -> float:
    """The highest level that the yard as last surveyed gives at up to this price, which must be finite."""
    kind, (first, end) = pricer.problem.kinds[pricer.job.kind], _choices(pricer)
    kwh = kind.start_kwh
    for choice in range(first, end):
        choose_plugs(pricer, _station_of(pricer, choice), dearest)
        kwh = max(kwh, fill(pricer, kind.full_kwh, False, False))
    return kwh


@compiled
def put_yard_sessions_first(pricer: Pricer, in_yard: int) -> None:
    """In the place of so many drafted ones."""
    job, sessions, count = pricer.job, pricer.sessions, pricer.scheduler.tally.sessions
    on_road = job.sessions - in_yard
    for step in range(on_road):
        number = on_road - 1 - step if count > in_yard else step
        sessions[count + number] = sessions[in_yard + number]
    for number in range(count):
        sessions[number] = pricer.scheduler.sessions[number]
    job.sessions = count + on_road
