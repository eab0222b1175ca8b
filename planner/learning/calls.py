"""A log's stops with what the day knows of each: its site, the leg to it, and what spoils it as evidence."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import isfinite

import numpy as np

from planner.evaluate.core.hours import MAX_STINT_MIN, MAX_UNBROKEN_MIN
from planner.instance.expansion import loads_along, stay_at
from planner.io.logs.shifts import DrivenLog, LoggedShift, LoggedStop
from planner.model import Charger, Customer, Day, Site, Vehicle
from planner.model.places import yard_of
from planner.roads import Roads

ROUNDING_MIN2 = 1 / 6  # the variance of the difference of two times in whole minutes
BREAKS_MIN = (45, 30, 15)
_TIMES = ("arrived_min", "started_min", "left_min")
_CAUTION = 0.8  # a plan has a break for its bad days, so also on a day that is this far within a limit
_LONG_WORK_MIN = 540
_MOST_REGAINED_SOC = 0.05
_SHORT_LEGS = 0.05  # of all kilometres


@dataclass(eq=False)
class Call:
    shift: LoggedShift
    stop: LoggedStop
    site: Site | None
    vehicle: Vehicle | None
    before: "Call | None" = None
    after: "Call | None" = None
    # Of the leg that ends here, if the day has both of its ends and no stop seems to be missing between them.
    km: float | None = None
    table_min: float = 0.0
    load_kg: float | None = None
    in_yard: bool = False  # before the truck has left
    is_mistimed: bool = False  # the time of that leg was set aside
    lacks_arrival: bool = False  # so its start stands for that
    has_break: bool = False  # probably
    is_doubtful: bool = False  # one of its times may be mistyped, or may hide a break

    @property
    def leg_min(self) -> float | None:
        return between(self.before.stop.left_min, self.stop.arrived_min) if self.before else None

    @property
    def leg_words(self) -> str:
        return f"the leg from {self.before.stop.written if self.before else '?'} to {self.stop.written}"


def between(start: float | None, end: float | None) -> float | None:
    return None if start is None or end is None else end - start


def calls_of(day: Day, log: DrivenLog) -> tuple[list[Call], list[Call]]:
    """All of them, and those before which a row seems to be missing."""
    sites, vehicles = {it.id: it for it in day.sites}, {it.id: it for it in day.vehicles}
    stops = [stop for shift in log.shifts for stop in shift.stops[1:-1]]
    usual = [name for name in _TIMES if 2 * sum(getattr(it, name) is not None for it in stops) > len(stops)]
    roads, shifts = Roads(day), []
    for shift in log.shifts:
        vehicle = vehicles.get(shift.vehicle or "")
        calls = [Call(shift, stop, sites.get(stop.site or ""), vehicle) for stop in shift.stops]
        for before, call in pairwise(calls):
            before.after, call.before = call, before
        for call in calls[1:-1]:
            call.is_doubtful = any(getattr(call.stop, name) is None for name in usual)
            if "arrived_min" not in usual:
                _infer_arrival(call)
        _add_legs(calls, roads)
        _find_breaks(calls)
        shifts.append(calls)
    everything = [call for calls in shifts for call in calls]
    gaps = list(
        dict.fromkeys(
            [*_skipping_a_usual_stop(everything), *_losing_load(everything), *_gaining_charge(everything)]
        )
    )
    for call in gaps:
        call.km = None
    return everything, gaps


def long_legs(calls: Sequence[Call]) -> list[Call]:
    """Deviations are shares of a leg. On the shortest, rounding and parking would drown them."""
    legs = [call for call in calls if call.km and call.table_min]
    lengths = np.sort([call.km or 0 for call in legs])
    if not legs:
        return []
    least_km = lengths[np.searchsorted(lengths.cumsum(), _SHORT_LEGS * lengths.sum())]
    return [call for call in legs if (call.km or 0) >= least_km]


def soc_rounding(calls: Sequence[Call]) -> float:
    """The variance of the difference of two charge levels, which are in whole percent or in tenths."""
    levels = 100 * np.array([it.stop.soc_arrived or 0 for it in calls])
    return (0.01 if np.allclose(levels, levels.round()) else 0.001) ** 2 / 6


def is_scheduled(day: Day, charger: Charger) -> bool:
    """Whether it stands in a yard where sessions are put off and throttled on purpose."""
    depot = next((it for it in day.depots if it.id == charger.depot), None)
    if depot is None:
        return False
    is_priced = bool(depot.peak_price_per_kw or charger.tariff)
    return is_priced or depot.grid_limit_kw is not None or depot.loading == "while_charging"


def opens_min(call: Call) -> list[float]:
    if isinstance(call.site, Customer):
        return [opens for opens, _ in call.site.all_windows]
    window = getattr(call.site, "window", None)
    return [window[0]] if window else []


def _infer_arrival(call: Call) -> None:
    """Without arrivals, a start that no window held up ends the leg, and the queue counts as driving."""
    started = call.stop.started_min
    if call.stop.arrived_min is not None or started is None:
        return
    if all(abs(started - opens) > 1 for opens in opens_min(call)):
        call.stop, call.lacks_arrival = replace(call.stop, arrived_min=started), True


def _add_legs(calls: Sequence[Call], roads: Roads) -> None:
    known = [call.site for call in calls if call.site]
    numbers = np.array([roads.index[call.site.id] if call.site else 0 for call in calls], dtype=np.intp)
    if not known:
        return
    kms, minutes = roads.legs(numbers[:-1], numbers[1:])
    ordered = loads_along([stay_at(site) for site in known]) if len(known) == len(calls) else None
    home = yard_of(known[0]) or known[0].id
    calls[0].in_yard = not isinstance(calls[0].site, Customer)
    for at, (before, call) in enumerate(pairwise(calls)):
        if call.site and before.site and isfinite(kms[at]):
            call.km, call.table_min = float(kms[at]), float(minutes[at])
            call.in_yard = before.in_yard and (yard_of(call.site) or call.site.id) == home
        logged = before.stop.load_kg
        call.load_kg = logged if logged is not None or ordered is None else max(0.0, ordered[at + 1])


def _find_breaks(calls: Sequence[Call]) -> None:
    """A log does not name breaks. Those that the shift needed are put where it had the most room for them."""
    if not calls or not (vehicle := calls[0].vehicle) or not vehicle.takes_breaks:
        return
    away = [call for call in calls if not call.in_yard]
    driving_min = sum(call.leg_min or call.table_min for call in away)
    work_min = driving_min + sum(between(it.stop.started_min, it.stop.left_min) or 0 for it in away)
    work_min *= vehicle.breaks == "eu"
    if driving_min > _CAUTION * MAX_STINT_MIN or work_min > _CAUTION * _LONG_WORK_MIN:
        needed_min = 45 * max(1, int(driving_min // (_CAUTION * MAX_STINT_MIN)))
    else:
        needed_min = 30 * (work_min > _CAUTION * MAX_UNBROKEN_MIN)
    for call in sorted(away[:-1], key=_room_min, reverse=True):
        if needed_min > 0 and (fits := [it for it in BREAKS_MIN if it <= _room_min(call) + 1]):
            call.has_break, needed_min = True, needed_min - fits[0]
    if needed_min >= BREAKS_MIN[1]:  # it was taken by the road or after unloading, if at all
        for call in away:
            call.is_doubtful = True


def _room_min(call: Call) -> float:
    """A break runs alongside charging, but comes before unloading."""
    stop = call.stop
    if isinstance(call.site, Charger):
        return between(stop.arrived_min, stop.left_min) or 0
    if stop.started_min is None:
        return (between(stop.arrived_min, stop.left_min) or 0) - getattr(call.site, "service_min", 0)
    return between(stop.arrived_min, stop.started_min) or 0


def _skipping_a_usual_stop(calls: Sequence[Call]) -> Iterator[Call]:
    """Legs between two sites that far more often have a certain stop between them, which this date lacks."""
    direct = Counter((it.before.stop.site, it.stop.site) for it in calls if it.before)
    via: dict[object, Counter[str | None]] = defaultdict(Counter)
    for it in (it for it in calls if it.before and it.after):
        via[it.before and it.before.stop.site, it.after and it.after.stop.site][it.stop.site] += 1
    orders = {(it.shift.date, it.stop.site) for it in calls if isinstance(it.site, Customer)}
    for call in (it for it in calls if it.km):
        ends = (call.before and call.before.stop.site, call.stop.site)
        for site, times in via[ends].items():
            if times > 2 * direct[ends] and (call.shift.date, site) not in orders:  # type: ignore[index]
                yield call


def _losing_load(calls: Sequence[Call]) -> list[Call]:
    """Legs on which far more load went than their order has. Only in a log whose loads are the day's."""
    excess = {
        call: (dropped - call.site.demand_kg + call.site.pickup_kg) / call.site.demand_kg
        for call in calls
        if isinstance(call.site, Customer) and call.site.demand_kg and call.before and call.km
        if (dropped := between(call.stop.load_kg, call.before.stop.load_kg)) is not None
    }
    usual = np.quantile(np.abs(list(excess.values())), 0.75) if excess else 0
    return [call for call, share in excess.items() if share > max(0.1, 4 * usual)]


def _gaining_charge(calls: Sequence[Call]) -> Iterator[Call]:
    """Legs that end with more charge than a descent gives, so the truck was at a charger."""
    for call in calls:
        gain = between(call.before.stop.soc_left, call.stop.soc_arrived) if call.before and call.km else None
        if gain is not None and gain > _MOST_REGAINED_SOC:
            yield call
