"""Sessions from slots: all that the cheaper hours give, and from the dearest only what is still needed."""

from math import inf

from planner.search.compiled import compiled
from planner.search.grid import SPARE_KW
from planner.search.pricers.pricer import Pricer
from planner.search.problem import NOBODY
from planner.search.yard.records import MOST_YARD_SESSIONS, Slot
from planner.search.yard.survey import AT_ONCE_MIN
from planner.search.yard.throttling import charge_within, level_before, onward_kw, taper_kwh

CRUMB_KWH = 1e-7
LEAST_SHARE = 0.02  # of a plug's power, or of the grid limit if that is lower: less is not worth a session
ANY_STATION = NOBODY


@compiled
def choose_plugs(pricer: Pricer, only_station: int, dearest: float) -> tuple[float, float]:
    """The most power in each slot, up to a price. Returns a bound on the kWh, and the next higher price."""
    scheduler, yard = pricer.scheduler, pricer.problem.yards[pricer.problem.kinds[pricer.job.kind].depot]
    first, end = yard.first_station, yard.end_station
    if only_station != ANY_STATION:
        first, end = only_station, only_station + 1
    kwh, next_price, plugged_into, plugged_in_span = 0.0, inf, NOBODY, NOBODY
    for number in range(scheduler.tally.slots):
        slot = scheduler.slots[number]
        slot.station, slot.kw = NOBODY, 0.0
        is_stuck = slot.span != NOBODY and slot.span == plugged_in_span  # nobody is there to move the truck
        for station in range(first, end):
            price = scheduler.prices[number, station - yard.first_station]
            if price > dearest:
                next_price = min(next_price, price)
            elif station == plugged_into or not is_stuck:
                kw = min(onward_kw(pricer, station, 0.0), scheduler.manner.most_kw)
                if slot.spare_kw < LEAST_SHARE * min(kw, yard.grid_kw):
                    continue
                kw = slot.spare_kw if slot.spare_kw < kw - SPARE_KW else kw
                if kw > slot.kw or (kw == slot.kw and (price, station != plugged_into) < (slot.price, True)):
                    slot.station, slot.kw, slot.price = station, kw, price
        if slot.station != NOBODY:
            plugged_into, plugged_in_span = slot.station, slot.span
            kwh += slot.kw * (slot.end - slot.start) / 60
    pricer.job.work += scheduler.tally.slots // 8
    return kwh, next_price


@compiled
def reckon_backwards(pricer: Pricer, target_kwh: float, dearest: float, late: bool) -> None:
    """Late, a slot at the dearest price leaves all it can to the later ones; early, only to cheaper ones."""
    scheduler, kwh = pricer.scheduler, target_kwh
    for number in range(scheduler.tally.slots - 1, -1, -1):
        slot = scheduler.slots[number]
        slot.needed_kwh = kwh if slot.price == dearest else target_kwh
        if slot.station != NOBODY and (late or slot.price < dearest):
            kwh = level_before(pricer, slot.station, slot.kw, kwh, slot.end - slot.start)


@compiled
def _goes_on(pricer: Pricer, slot: Slot, start: float, kw: float) -> bool:
    """Whether the last session runs on from `start`, rather than a new one at this power."""
    scheduler, station = pricer.scheduler, pricer.problem.stations[slot.station]
    if scheduler.tally.tried == 0:
        return False
    last = scheduler.tried[scheduler.tally.tried - 1]
    if last.station != slot.station or last.end < start - AT_ONCE_MIN or last.kw > slot.kw + SPARE_KW:
        return False
    if station.wait_min > 0 or start > station.closes:  # a new session would queue again, or be too late
        return True
    return last.kw >= kw - SPARE_KW and not (scheduler.manner.follows_taper and last.kw > kw + SPARE_KW)


@compiled
def _charge_from(pricer: Pricer, slot: Slot, start: float, kwh: float, goal_kwh: float) -> float:
    """Within the slot, in one session. Returns the level reached."""
    scheduler, station = pricer.scheduler, pricer.problem.stations[slot.station]
    tally, kw = scheduler.tally, min(slot.kw, onward_kw(pricer, slot.station, kwh))
    if not _goes_on(pricer, slot, start, kw):
        if tally.tried > 0:
            start = max(start, scheduler.tried[tally.tried - 1].end + station.wait_min)
        if start >= slot.end or start > station.closes or tally.tried == MOST_YARD_SESSIONS:
            return kwh
        session = scheduler.tried[tally.tried]
        session.station, session.start, session.end = slot.station, start, start
        is_throttled = (
            pricer.problem.yards[station.depot].grid_kw < inf or slot.kw == scheduler.manner.most_kw
        )
        session.kw = kw if is_throttled else slot.kw
        tally.tried += 1
    session = scheduler.tried[tally.tried - 1]
    if scheduler.manner.follows_taper and session.kw == kw:
        goal_kwh = min(goal_kwh, taper_kwh(pricer, slot.station, kw))
    reached_kwh, minutes = charge_within(
        pricer, slot.station, session.kw, kwh, goal_kwh, slot.end - session.end
    )
    session.target_kwh, session.end = reached_kwh, session.end + minutes
    tally.tried_bill += (reached_kwh - kwh) * slot.price
    return reached_kwh


@compiled
def fill(pricer: Pricer, target_kwh: float, sparingly: bool, late: bool) -> float:
    """Try sessions in the chosen slots: as reckoned backwards, or else at once. Returns the level reached."""
    scheduler, kwh = pricer.scheduler, pricer.problem.kinds[pricer.job.kind].start_kwh
    tally = scheduler.tally
    tally.tried, tally.tried_bill = 0, 0.0
    for number in range(tally.slots):
        slot = scheduler.slots[number]
        goal_kwh, start = slot.needed_kwh if sparingly else target_kwh, slot.start
        if slot.station == NOBODY or goal_kwh <= kwh + CRUMB_KWH:
            continue
        if late:
            last_start = slot.end - charge_within(pricer, slot.station, slot.kw, kwh, goal_kwh, inf)[1]
            start = max(start, min(last_start, pricer.problem.stations[slot.station].closes))
        while kwh < goal_kwh - CRUMB_KWH and start < slot.end - AT_ONCE_MIN:
            before_kwh, kwh = kwh, _charge_from(pricer, slot, start, kwh, goal_kwh)
            start = scheduler.tried[tally.tried - 1].end if kwh > before_kwh else inf
    pricer.job.work += tally.slots // 8
    return kwh
