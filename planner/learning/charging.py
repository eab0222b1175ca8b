"""Real charging power, and its slowdown. The planned power is the best case.

A session's stretch is its time over what the typed powers promise. A kind of truck gets the power of its
best charger, and each charger is then limited to what it gave, or else to what its like gave.
"""

from collections.abc import Iterator, Sequence
from math import inf
from statistics import fmean
from typing import Literal, NamedTuple

from scipy.optimize import brentq

from planner.evaluate.core.shift import charging_min
from planner.instance.trucks import peak_kw, power_steps
from planner.learning.calls import (
    BREAKS_MIN,
    ROUNDING_MIN2,
    Call,
    between,
    is_scheduled,
    opens_min,
    soc_rounding,
)
from planner.learning.evidence import Findings
from planner.learning.result import Figure
from planner.learning.spread import Observation, Range, Spread
from planner.model import Charger, Day, Vehicle, usual
from planner.model.day import MILD_C, most_kw
from planner.model.learned import Learned, LearnedPower
from planner.model.places import yard_of
from planner.model.temperature import Powered, powered_at
from planner.model.wording import counted

_RESOLUTION = 0.03  # of a stretch. A smaller difference in power goes into the slowdown
_LEAST_MIN, _LEAST_SOC = 5, 0.05  # a shorter session shows the log's rounding
_STEADY = 0.01  # stretches that vary by less do not show whether they vary together
_KIND_PRECISION = 1 / 0.3**2
_USUAL_SESSION = (0.2, 0.8)
_PARKED = 4  # a stretch at which the truck must have stood on


class Session(NamedTuple):
    vehicle: str
    from_soc: float
    to_soc: float


def learn_charging(day: Day, calls: Sequence[Call], temperature_c: float, findings: Findings) -> Day:
    """`temperature_c` is that of the logged days."""
    learned = day.learned or Learned()
    trucks = {it.id: _typed(it, learned, temperature_c) for it in day.vehicles if it.is_electric}
    chargers = {it.id: _typed(it, learned, temperature_c) for it in day.chargers}
    observations = list(_stretches(day, calls, trucks, chargers))
    groups = []
    for in_yard, where in ((False, "on the road"), (True, "in the yard")):
        like = [it for it in chargers.values() if bool(yard_of(it)) == in_yard]
        own = [it for it in observations if bool(yard_of(chargers[str(it.group)])) == in_yard]
        what, needs = f"Charging power {where}", "times and charge levels that show its full power"
        if like and trucks and findings.are_enough(own, what, "session", needs):
            spread = Spread(own, _RESOLUTION, [0, *[_KIND_PRECISION] * len(trucks)])
            findings.report(spread, "Charging", what, _outlier_words)
            if spread.model.within + spread.model.by_date > _STEADY**2:
                findings.varies("charging", spread)
            groups.append(_Group(where, like, spread, trucks))
    if not groups:
        return day

    fitted = {name: _at_its_best(truck, groups) for name, truck in trucks.items()}
    limited = {it.id: group.limited(it, fitted) for group in groups for it in group.chargers}
    seen = {it.call.shift.vehicle for group in groups for it in group.spread.kept}
    powers = {(it.kind, it.id): it for it in learned.powers}

    def carried_back(old: Powered, typed: Powered, new: Powered) -> Powered:
        typed, new = powered_at(typed, MILD_C), powered_at(new, MILD_C)
        powers.pop((_kind(old), old.id), None)
        if most_kw(new) != most_kw(typed):
            was = {"typed_kw": typed.power_kw, "typed_curve": typed.curve, "most_kw": most_kw(new)}
            powers[_kind(old), old.id] = LearnedPower.model_validate(
                {"kind": _kind(old), "id": old.id, **was}
            )
        return powered_at(new, old.power_at_c)

    after = day.replace(
        vehicles=[
            carried_back(it, trucks[it.id], fitted[it.id]) if it.id in seen else it for it in day.vehicles
        ],
        chargers=[
            carried_back(it, chargers[it.id], limited[it.id]) if it.id in limited else it
            for it in day.chargers
        ],
        learned=learned.replace(powers=list(powers.values())),
    )
    for group in groups:
        findings.figures += group.figures(day, after)
    return after


class _Group:
    """The chargers on the road, or those in the yards."""

    def __init__(
        self, where: str, chargers: list[Charger], spread: Spread, trucks: dict[str, Vehicle]
    ) -> None:
        self.where, self.chargers, self.spread, self.trucks = where, chargers, spread, trucks
        self.logged: dict[str, list[Session]] = {}
        for it in spread.kept:
            stop = it.call.stop
            session = Session(it.call.shift.vehicle or "", stop.soc_arrived or 0, stop.soc_left or 0)
            self.logged.setdefault(str(it.group), []).append(session)
        self._kinds = sorted({it.vehicle for sessions in self.logged.values() for it in sessions})

    def sessions(self, charger: Charger) -> list[Session]:
        return self.logged.get(charger.id) or [Session(kind, *_USUAL_SESSION) for kind in self._kinds]

    def stretch(self, charger: Charger, kind: str) -> Range:
        low, mean, high = self.spread.range_of(charger.id, _terms(kind, self.trucks))
        return Range(max(low, mean / 3, 0.1), mean, high)

    def limited(self, charger: Charger, fitted: dict[str, Vehicle]) -> Charger:
        """With the power at which these trucks take their best time there, and a slowdown to their worst."""
        sessions = self.sessions(charger)
        stretches = {kind: self.stretch(charger, kind) for kind in {it.vehicle for it in sessions}}
        typed = [(_minutes(self.trucks, charger, [it]), stretches[it.vehicle]) for it in sessions]
        best_min, worst_min = (sum(minutes * it[end] for minutes, it in typed) for end in (0, 2))

        def excess_min(share: float) -> float:
            return _minutes(fitted, _scaled(charger, share), sessions) - best_min

        share = 1.0
        if excess_min(1) < -_RESOLUTION * best_min:
            share = brentq(excess_min, 1e-4, 1)
        elif charger.id in self.logged and excess_min(1) > _RESOLUTION * best_min:
            # It gave more than was typed, as far as the trucks' own limits let that show.
            reached_min = max(0, excess_min(10)) + 1e-3 * best_min
            if excess_min(1) - reached_min > _RESOLUTION * best_min:
                share = brentq(lambda share: excess_min(share) - reached_min, 1, 10)
        charger = _scaled(charger, share, digits=4)
        usual_dev = (usual.YARD_CHARGER if yard_of(charger) else usual.ROAD_CHARGER)["slowdown_dev"]
        slowdown = max(
            worst_min / _minutes(fitted, charger, sessions) - 1, self.spread.least_deviation(usual_dev)
        )
        return charger.replace(slowdown_dev=round(min(5, slowdown), 3))

    def figures(self, before: Day, after: Day) -> Iterator[Figure]:
        """Power is the mean over a charger's sessions, whichever limit binds."""
        days = [
            ({it.id: it for it in day.vehicles}, {it.id: it for it in day.chargers})
            for day in (before, after)
        ]
        powers, slowdowns = {}, {}
        for charger in self.chargers:
            sessions = self.sessions(charger)
            kwh = sum((it.to_soc - it.from_soc) * self.trucks[it.vehicle].battery_kwh for it in sessions)
            powers[charger] = [60 * kwh / _minutes(trucks, own[charger.id], sessions) for trucks, own in days]
            slowdowns[charger] = [100 * own[charger.id].slowdown_dev for _, own in days]
        for title, unit, pairs in (("Best charging power", "kW", powers), ("Most slowdown", "%", slowdowns)):
            visited = [pair for charger, pair in pairs.items() if charger.id in self.logged]
            old, new = (fmean(values) for values in zip(*visited, strict=True))
            subject, evidence = f"Chargers used {self.where}", self.spread.evidence("session")
            yield Figure("Charging", title, subject, unit, old, new, evidence)
            for charger, (old, new) in pairs.items():
                count = self.spread.count(charger.id)
                evidence = counted(count, "session") if count else "no session: the fleet's figure"
                if old != new:
                    yield Figure("Charging", title, charger.label, unit, old, new, evidence, charger.id)


def _at_its_best(truck: Vehicle, groups: Sequence[_Group]) -> Vehicle:
    """Only chargers that could give more than the truck takes say anything of the truck."""
    lows = [
        group.stretch(charger, truck.id).low
        for group in groups
        for charger in group.chargers
        if most_kw(truck) < most_kw(charger)
        and sum(it.vehicle == truck.id for it in group.logged.get(charger.id, ())) > 1
    ]
    # One slow charger is no reason to think that the truck is slow.
    if not lows or abs(min(lows) - 1) < _RESOLUTION or (len(lows) == 1 and lows[0] > 1):
        return truck
    return _scaled(truck, 1 / min(lows), digits=4)


def _stretches(
    day: Day, calls: Sequence[Call], trucks: dict[str, Vehicle], chargers: dict[str, Charger]
) -> Iterator[Observation]:
    rounding = soc_rounding(calls)
    for call in calls:
        stop, truck, charger = (
            call.stop,
            trucks.get(call.shift.vehicle or ""),
            chargers.get(call.stop.site or ""),
        )
        if not truck or not charger or stop.soc_arrived is None or stop.soc_left is None:
            continue
        if is_scheduled(day, charger) or (call.in_yard and not (call.after and call.after.in_yard)):
            continue  # throttled, or it stayed until it was loaded or due to leave
        minutes = between(stop.started_min, stop.left_min)
        if minutes is None and (stay_min := between(stop.arrived_min, stop.left_min)) is not None:
            is_open = all((stop.arrived_min or 0) >= opens for opens in opens_min(call))
            minutes = stay_min - charger.wait_min if is_open else None
        typed_min = _minutes(trucks, charger, [Session(truck.id, stop.soc_arrived, stop.soc_left)])
        if not minutes or typed_min < _LEAST_MIN or stop.soc_left - stop.soc_arrived < _LEAST_SOC:
            continue
        if not _ended_with_a_break(call, minutes):
            soc_min = 60 * truck.battery_kwh / peak_kw(power_steps(truck, charger))
            variance = (ROUNDING_MIN2 + rounding * soc_min**2) / typed_min**2
            is_doubtful = call.is_doubtful or minutes > _PARKED * typed_min
            yield Observation(
                call, minutes / typed_min, charger.id, variance, _terms(truck.id, trucks), is_doubtful
            )


def _ended_with_a_break(call: Call, minutes: float) -> bool:
    """Then the charging may have been over long before."""
    stay_min = between(call.stop.arrived_min, call.stop.left_min) or inf
    rests = bool(call.vehicle and call.vehicle.takes_breaks)
    return rests and any(
        abs(minutes - it) <= 1 or (call.has_break and minutes <= it <= stay_min + 1) for it in BREAKS_MIN
    )


def _outlier_words(it: Observation) -> str:
    return f"charging at {it.call.stop.written} took {it.value:.1f} times as long as its power allows"


def _terms(kind: str, trucks: dict[str, Vehicle]) -> tuple[float, ...]:
    return (1.0, *(float(kind == name) for name in trucks))


def _minutes(trucks: dict[str, Vehicle], charger: Charger, sessions: Sequence[Session]) -> float:
    steps = {kind: power_steps(trucks[kind], charger) for kind in {it.vehicle for it in sessions}}
    return sum(
        charging_min(steps[kind], start * trucks[kind].battery_kwh, end * trucks[kind].battery_kwh, 1)
        for kind, start, end in sessions
    )


def _kind(part: Vehicle | Charger) -> Literal["vehicle", "charger"]:
    return "vehicle" if isinstance(part, Vehicle) else "charger"


def _typed(part: Powered, learned: Learned, celsius: float) -> Powered:
    """As it was before any learning, unless its power was edited since, and at this temperature."""
    part = powered_at(part, MILD_C)
    for it in learned.powers:
        if (it.kind, it.id) == (_kind(part), part.id) and abs(most_kw(part) - it.most_kw) < 1e-6:
            part = part.model_copy(update={"power_kw": it.typed_kw, "curve": it.typed_curve})
    return powered_at(part, celsius)


def _scaled(part: Powered, share: float, digits: int = 15) -> Powered:
    def scaled(kw: float) -> float:
        return float(f"{kw * share:.{digits}g}")

    if share == 1:
        return part
    curve = part.curve and tuple((soc, scaled(kw)) for soc, kw in part.curve)
    return part.model_copy(update={"power_kw": part.power_kw and scaled(part.power_kw), "curve": curve})
