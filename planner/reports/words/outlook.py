"""The answer to a driver's report: where the truck charges, or that it reaches no charger, and what slips."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, floor, inf
from typing import Literal, NamedTuple

from planner.evaluate import Report, Shift, Violation, Visit
from planner.evaluate.core.records import TOLERANCE
from planner.instance.expansion import DayIndex
from planner.model import Charger, Day, Plan, Route, Site, TruckName, Unserved
from planner.model.plan import plugs_of
from planner.model.wording import counted, listed, percent

Tone = Literal["good", "warning", "error"]

_WORST_FIRST = ("error", "warning", "good")
_LEAST_MIN = 5  # a shorter wait, or a return that moves by less, is not worth a sentence


class ChargerAhead(NamedTuple):
    charger: Site
    km: float  # from the stop that the truck left last
    visit: Visit | None = None  # if the plan charges there


class LateOrder(NamedTuple):
    order: Site
    start_min: float
    late_min: float  # after its window closes


@dataclass(frozen=True)
class TruckOutlook:
    truck: TruckName
    tone: Tone  # "error" if it breaks a rule, "warning" if it has given up margin or orders
    headline: str
    details: tuple[str, ...]
    charger: ChargerAhead | None = None  # the next that it charges at; the nearest if it reaches none
    range_km: float | None = None  # how far it gets, if its battery runs empty
    late: tuple[LateOrder, ...] = ()
    given_up: tuple[Unserved, ...] = ()


def outlooks(day: Day, plan: Plan, report: Report, old: Plan | None = None) -> list[TruckOutlook]:
    """For each truck under way that has reported or breaks a rule, the worst first.

    Given the `old` plan, only new reports count, and it tells what was given up and how the return moves.
    """
    if not plan.is_under_way:
        return []
    known, found = DayIndex(day.with_plugs(plugs_of(plan))), []
    before = {route.truck_name: route for route in old.routes} if old else {}
    for shift in report.trips:
        route = plan.routes[shift.route]
        earlier = before.get(route.truck_name)
        if route.is_under_way and route.broke_down_min is None:
            rest = _RestOfShift(known, plan, report, shift, earlier)
            if rest.faults or rest.has_news:
                found.append(rest.outlook())
    return sorted(found, key=lambda outlook: _WORST_FIRST.index(outlook.tone))


class _RestOfShift:
    def __init__(self, known: DayIndex, plan: Plan, report: Report, shift: Shift, old: Route | None) -> None:
        self._known, self._plan, self._report, self._shift, self._old = known, plan, report, shift, old
        route, self._clock = plan.routes[shift.route], shift.clock
        last = max(at for at, stop in enumerate(route.stops) if stop.seen or stop.done)
        self._here = [visit for visit in shift.visits if (visit.stop or 0) <= last][-1]
        self._ahead = [visit for visit in shift.visits if (visit.stop or 0) > last]
        self._truck, self._seen = route.truck_name, route.stops[last].seen
        self.faults = [fault for fault in report.violations if fault.route == shift.route]
        reported = [stop.seen for stop in route.stops if stop.seen]
        if old:
            self.has_news = any(it not in [stop.seen for stop in old.stops] for it in reported)
            self._seen = self._seen or next(reversed(reported), None)
        else:
            self.has_news = self._seen is not None

    def outlook(self) -> TruckOutlook:
        if (range_km := self._range_km()) is not None:
            return self._running_empty(range_km)
        charge, late, given_up = self._next_charge(), self._late(), self._given_up()
        dips = [fault for fault in self.faults if fault.rule == "reserve"]
        about_charge = bool(dips) or (self._seen is not None and self._seen.soc is not None)
        told = {fault for fault in self.faults if fault.rule == "window" and self._is_order(fault)}
        if about_charge:
            headline = self._to_charger(charge) if charge else self._without_charger()
            first = charge.visit if charge else self._home
            told |= {fault for fault in dips if first and fault.stop == first.stop}
        else:
            headline = self._on_time(late)
        details = [
            *(self._at_charger(charge, about_charge) if charge else ()),
            *map(self._late_words, late),
            *map(self._given_up_words, given_up),
            *self._handed_over(),
            *(fault.message for fault in self.faults if fault not in told),
            *self._return(on_time=about_charge and not late and not given_up),
        ]
        is_short = any(it.truck == self._truck for it in self._plan.shortfalls or ())
        tone: Tone = "error" if self.faults else "warning" if given_up or is_short else "good"
        return TruckOutlook(self._truck, tone, headline, tuple(details), charge, None, late, given_up)

    def _level(self, kwh: float) -> str:
        """With a decimal under the reserve, where each one counts."""
        vehicle = self._shift.vehicle
        share = max(0.0, kwh / vehicle.battery_kwh)
        return percent(share) if share < vehicle.min_soc else f"{share:.0%}"

    @property
    def _reserve(self) -> str:
        return f"reserve of {100 * self._shift.vehicle.min_soc:g}%"

    @property
    def _home(self) -> Visit:
        """Where its last leg ends, which may be at a plug in the yard."""
        at = len(self._ahead) - 1
        while at and not self._ahead[at].leg_km and self._ahead[at - 1].kind == "charger":
            at -= 1
        return self._ahead[at]

    def _is_low_at(self, visit: Visit) -> bool:
        return any(fault.rule == "reserve" and fault.stop == visit.stop for fault in self.faults)

    def _is_order(self, fault: Violation) -> bool:
        return any(visit.stop == fault.stop and visit.kind == "customer" for visit in self._ahead)

    def _km_to(self, visit: Visit) -> float:
        return sum(it.leg_km for it in self._ahead[: self._ahead.index(visit) + 1])

    def _next_charge(self) -> ChargerAhead | None:
        """Plugging in once it is home is none."""
        visit = next((it for it in self._ahead[: self._ahead.index(self._home)] if it.charges), None)
        return ChargerAhead(visit.site, self._km_to(visit), visit) if visit else None

    def _nearest(self) -> ChargerAhead | None:
        """Of those that it may use, and that have not closed."""
        roads, minute = self._known.roads, self._here.depart_min
        found = []
        for charger in self._known.chargers_for(self._truck.vehicle):
            km, minutes = roads.legs(roads.index[self._here.site.id], roads.index[charger.id])
            if km < inf and (charger.window is None or minute + minutes <= charger.window[1]):
                found.append(ChargerAhead(charger, float(km)))
        return min(found, key=lambda it: it.km, default=None)

    def _range_km(self) -> float | None:
        for before, visit in pairwise([self._here, *self._ahead]):
            if visit.arrive_kwh < -TOLERANCE:
                return self._km_to(visit) - visit.leg_km * visit.arrive_kwh / (
                    visit.arrive_kwh - before.depart_kwh
                )
        return None

    def _running_empty(self, range_km: float) -> TruckOutlook:
        """What the plan says after that cannot happen, so none of it is told."""
        truck, nearest = self._truck, self._nearest()
        empty = next(visit for visit in self._ahead if visit.arrive_kwh < -TOLERANCE)
        gets = f"with {self._level(self._here.depart_kwh)} it gets about {floor(range_km):,} km from "
        gets += self._here.site.label
        if nearest is None:
            headline = f"{truck} reaches no charger: {gets}, and none is open to it."
        elif nearest.km > range_km:
            where = f"the nearest, {nearest.charger.label}, is {nearest.km:,.0f} km away"
            headline = f"{truck} reaches no charger: {gets}, and {where}."
        else:
            headline = (
                f"{truck} cannot finish its route: it runs empty after about {floor(range_km):,} km, on the "
                f"way to {empty.site.label}. The nearest charger is {nearest.charger.label}, "
                f"{nearest.km:,.0f} km from {self._here.site.label}."
            )
        details = ["Tell the driver not to drive this route, and arrange a tow or a mobile charger."]
        if orders := [visit.site.label for visit in self._ahead if visit.kind == "customer"]:
            details.append(
                f"It has {counted(len(orders), 'order')} left: {listed(orders)}. "
                "Report the truck as out, and the replan looks for other trucks."
            )
        given_up = self._given_up()
        details += [*self._handed_over(), *map(self._given_up_words, given_up)]
        return TruckOutlook(truck, "error", headline, tuple(details), nearest, range_km, (), given_up)

    def _to_charger(self, charge: ChargerAhead) -> str:
        truck, visit, place = self._truck, charge.visit, charge.charger.label
        assert visit is not None
        level, is_low = self._level(visit.arrive_kwh), self._is_low_at(visit)
        if not charge.km:
            state = f"is under its {self._reserve}, with {level}, and must" if is_low else "is to"
            return f"{truck} {state} charge where it is, at {place}."
        way = f"{place}, {charge.km:,.0f} km away" if charge.km >= 1 else f"{place}, under 1 km away"
        arrival = f"at {self._clock(visit.arrive_min)} with {level}"
        if is_low:
            return f"{truck} reaches {way}, only by dipping into its {self._reserve}: it arrives {arrival}."
        first = self._ahead[: self._ahead.index(visit)]
        if orders := sum(it.kind == "customer" for it in first):
            return (
                f"{truck} has enough for {counted(orders, 'more order')}, and then reaches {way}, {arrival}."
            )
        return f"{truck} reaches {way}, {arrival}."

    def _without_charger(self) -> str:
        home = self._home
        back = f"it is back at {self._clock(home.arrive_min)} with {self._level(home.arrive_kwh)}"
        if self._is_low_at(home):
            return f"{self._truck} gets home only by dipping into its {self._reserve}: {back}."
        return f"{self._truck} needs no charger: {back}."

    def _on_time(self, late: Sequence[LateOrder]) -> str:
        if late:
            return f"{self._truck} will be late for {counted(len(late), 'order')}."
        if self.faults:
            return f"{self._truck} keeps its orders' windows, but breaks {counted(len(self.faults), 'rule')}."
        return f"{self._truck} still keeps every window and rule."

    def _at_charger(self, charge: ChargerAhead, is_named: bool) -> Iterator[str]:
        visit = charge.visit
        assert visit is not None
        if self._waits_for_others(visit):
            yield (
                f"Other trucks have booked the plugs, so it waits "
                f"{visit.start_min - visit.arrive_min:,.0f} min for its own."
            )
        kwh = self._plan.routes[self._shift.route].stops[visit.stop or 0].target_kwh or visit.depart_kwh
        target = ceil(100 * (kwh - TOLERANCE) / self._shift.vehicle.battery_kwh)  # as drivers read
        where, clock = "there" if is_named else f"at {visit.site.label}", self._clock
        if clock(visit.start_min) == clock(visit.end_min):
            yield f"It tops up {where} at {clock(visit.start_min)}, if it has less than {target}%."
        else:
            yield f"It charges {where} to {target}%, from {clock.from_to(visit.start_min, visit.end_min)}."
        nearest = self._nearest() if is_named and visit is self._ahead[0] else None
        if nearest and round(nearest.km) < round(charge.km):
            yield (
                f"The nearest charger is {nearest.charger.label}, {nearest.km:,.0f} km away, "
                "but it suits the rest of the day less well."
            )

    def _waits_for_others(self, visit: Visit) -> bool:
        ready_min, charger = visit.arrive_min + visit.queue_min, visit.site
        if visit.start_min - ready_min < _LEAST_MIN or not isinstance(charger, Charger):
            return False
        others = (it for shift in self._report.trips if shift is not self._shift for it in shift.visits)
        bookings = [it.booking for it in others if it.booking and it.site.id == charger.id]
        in_the_way = sum(start < visit.start_min and end > ready_min for start, end in bookings)
        return charger.plugs is not None and in_the_way >= charger.plugs

    def _late(self) -> tuple[LateOrder, ...]:
        stops = {fault.stop for fault in self.faults if fault.rule == "window"}
        return tuple(
            LateOrder(visit.site, visit.start_min, visit.start_min - visit.window[1])
            for visit in self._ahead
            if visit.stop in stops and visit.kind == "customer" and visit.window
        )

    def _late_words(self, late: LateOrder) -> str:
        return (
            f"Order {late.order.label} is {max(1, round(late.late_min)):,} min late: it is served at "
            f"{self._clock(late.start_min)}, and its window closes at "
            f"{self._clock(late.start_min - late.late_min)}."
        )

    def _given_up(self) -> tuple[Unserved, ...]:
        had = {stop.id for stop in self._old.stops} if self._old else set()
        return tuple(order for order in self._plan.unserved if order.id in had)

    def _given_up_words(self, order: Unserved) -> str:
        return f"Order {self._known.sites[order.id].label} is given up. {order.reason}".strip()

    def _handed_over(self) -> Iterator[str]:
        """Those of its later trips, whose goods were still at the depot."""
        had = {stop.id for stop in self._old.stops} if self._old else set()
        for shift in (shift for shift in self._report.trips if shift is not self._shift):
            if orders := [
                it.site.label for it in shift.visits if it.kind == "customer" and it.site.id in had
            ]:
                yield f"{shift.label} takes over {listed(orders)}."

    def _return(self, on_time: bool) -> Iterator[str]:
        if on_time and any(visit.kind == "customer" for visit in self._ahead):
            yield "Every order that it has left is still on time."
        back_min, was_min = self._shift.return_min, self._old.stops[-1].arrive_min if self._old else None
        if was_min is not None and abs(back_min - was_min) >= _LEAST_MIN:
            yield f"Its shift ends at {self._clock(back_min)} instead of {self._clock(was_min)}."
