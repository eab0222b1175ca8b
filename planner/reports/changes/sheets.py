"""What the sheets of a plan tell each driver, line by line, rounded as on paper."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import Literal

from planner.evaluate.core.records import TOLERANCE
from planner.evaluate.plans import drive_plan
from planner.evaluate.report import Shift, Visit
from planner.io.numbering import with_numbers
from planner.model import Charger, Customer, Day, Plan, Route, Settings, Stop, TruckName
from planner.model.clock import Clock
from planner.model.places import addresses, points
from planner.model.plan import plugs_of
from planner.model.wording import listed
from planner.reports.breaks import Break
from planner.reports.formatting import target_percent
from planner.reports.loads import collected, delivered, on_board
from planner.reports.plugs import PlugHold, is_scheduled, plug_holds
from planner.reports.shifts import StayView, TruckView, trucks_of

_SAME = 1e-3  # a file's figure that is this close to the driving rule's is the same one


@dataclass(frozen=True)
class SheetLine:
    """A figure that the sheet does not give is empty."""

    id: str
    call: int  # 1 for the truck's first stay at this site
    kind: Literal["loading", "order", "charger", "return"]
    is_done: bool = False
    start_min: float | None = None
    arrives: str = ""
    starts: str = ""
    leaves: str = ""
    charge: str = ""  # on arrival
    charging: str = ""
    breaks: str = ""
    window: str = ""
    goods: str = ""
    is_on_dock: bool = True  # an order's goods are loaded at the depot
    papers: tuple[object, ...] = ()  # the site's name and place, and what the driver reads of an order
    figures: tuple[object, ...] = ()  # the leg's kilometres or litres, and the load after

    @property
    def key(self) -> tuple[str, int]:
        return self.id, self.call


@dataclass(frozen=True)
class PlanSheets:
    day: Day
    plan: Plan
    lines: Mapping[TruckName, Sequence[SheetLine]]
    holds: Sequence[PlugHold]
    stranded: frozenset[TruckName]  # see `runs_empty`

    @property
    def broken_down(self) -> set[TruckName]:
        return {route.truck_name for route in self.plan.routes if route.broke_down_min is not None}


def sheets_of(day: Day, plan: Plan) -> PlanSheets:
    return SheetReader(day, plan).sheets()


def runs_empty(truck: TruckView, now_min: float | None) -> bool:
    """A truck under way whose battery will not last. Its next stops in the plan are no instructions."""
    ahead = truck.stays[stays_done(truck, now_min) :] if truck.route and truck.route.is_under_way else []
    return truck.is_electric and any(stay.visit.arrive_kwh < -TOLERANCE for stay in ahead)


def stays_done(truck: TruckView, now_min: float | None) -> int:
    """How many of its first stays lie behind it. A delayed truck is still at the stop of its sighting."""
    now = -inf if now_min is None else now_min

    def is_behind(stay: StayView) -> bool:
        # The route's last stop in the yard stands for the gate, even if the sheet lists the loading last.
        stop = truck.stop(truck.at_gate if stay.visit.in_yard and stay.drives_off else stay.parts[-1])
        if stop.seen:
            return now_min is None or stop.seen.depart_min <= now
        return bool(stop.done) or (stay.visit.arrive_min if stay.is_return else stay.visit.depart_min) < now

    if truck.route and truck.route.broke_down_min is not None:
        return len(truck.stays)
    return max((at + 1 for at, stay in enumerate(truck.stays) if is_behind(stay)), default=0)


def still_to_come(
    old: Sequence[SheetLine], new: Sequence[SheetLine]
) -> tuple[list[SheetLine], list[SheetLine]]:
    """Of both sheets. The new one knows what has been done, whatever times the old one gave."""
    done = {line.key for line in new if line.is_done}
    reached = max((at for at, line in enumerate(old) if line.key in done), default=-1)
    ahead = (line for at, line in enumerate(old) if at > reached or line.kind == "order")
    return (
        [line for line in ahead if not line.is_done and line.key not in done],
        [line for line in new if not line.is_done],
    )


class SheetReader:
    def __init__(
        self, day: Day, plan: Plan, is_its_day: bool = True, trucks: Sequence[TruckView] | None = None
    ) -> None:
        """On another day than its own, the times and charge levels are those that the plan's file gives.

        `trucks` are those of the plan's report on its own day, which saves driving it again.
        """
        # Where drivers decide, times on the road are those of a typical scenario, and no instructions.
        self._is_timed = not (plan.settings and plan.settings.policy == "threshold")
        is_plain = self._is_timed and all(route.truck for route in plan.routes)
        self._plan = plan = plan.model_copy(update={"routes": with_numbers(plan.routes)})
        self._day = day = day.with_plugs(plugs_of(plan))
        if trucks is None or not is_plain:
            report = drive_plan(day, plan, Settings())
            if not is_its_day:
                written = tuple(_as_written(it, plan.routes[it.route]) for it in report.trips)
                report = replace(report, trips=written)
            trucks = trucks_of(report, plan)
        self._is_its_day, self._now_min = is_its_day, plan.now_min
        self._views = {truck.shift.route: truck for truck in trucks}
        self._trucks = {plan.routes[truck.shift.route].truck_name: truck for truck in trucks}
        self._sites = {site.id for site in day.sites}
        self._holds = {id(hold.stay): hold for hold in plug_holds(day, trucks)}
        self._scheduled = {depot.id for depot in day.depots if is_scheduled(day, depot)}
        self._addresses, self._points = addresses(day), points(day)

    def sheets(self, in_brief: Collection[TruckName] = ()) -> PlanSheets:
        """The sheets `in_brief` have only what a customer knows: the orders and their times."""
        lines, views = {}, self._views
        for at, route in enumerate(self._plan.routes):
            name = route.truck_name
            lines[name] = self._orders(views[at]) if name in in_brief else self._lines(route, views.get(at))
        brief = {self._trucks[name].number for name in in_brief}
        holds = [hold for hold in self._holds.values() if hold.truck.number not in brief]
        stranded = frozenset(
            it.route.truck_name for it in views.values() if it.route and runs_empty(it, self._now_min)
        )
        return PlanSheets(self._day, self._plan, lines, holds, stranded)

    def same_sheets(self, other: "SheetReader") -> set[TruckName]:
        """The trucks whose sheets are made from the same facts in both plans, and so cannot differ."""
        are_alike = all(it._is_its_day and it._is_timed for it in (self, other))
        if not are_alike or (self._now_min, self._day) != (other._now_min, other._day):
            return set()
        both = self._trucks.keys() & other._trucks.keys()
        return {name for name in both if self._facts(name) == other._facts(name)}

    def _facts(self, name: TruckName) -> object:
        """The route, and what other trucks decide: its plugs, and when its cables are handled."""
        truck = self._trucks[name]
        holds = (self._holds[id(stay)] for stay in truck.stays if stay.sessions)
        return (
            truck.route,
            truck.plugs_in_again,
            [(it.stay.visit.plug, it.from_min, it.to_min) for it in holds],
        )

    def _orders(self, truck: TruckView) -> list[SheetLine]:
        done = stays_done(truck, self._now_min)
        return [
            SheetLine(stay.visit.site.id, 1, "order", at < done, stay.visit.start_min)
            for at, stay in enumerate(truck.stays)
            if isinstance(stay.visit.site, Customer)
        ]

    def _lines(self, route: Route, truck: TruckView | None) -> list[SheetLine]:
        """With a bare line for each stop that the day no longer has."""
        lines = list(self._driven(truck)) if truck else []
        for at, stop in enumerate(route.stops):
            if truck is None or stop.id not in self._sites:
                place = next((i for i, (index, _) in enumerate(lines) if index > at), len(lines))
                lines.insert(place, (at, _lost_line(stop, at, len(route.stops))))
        calls, numbered = Counter[str](), []
        for _, line in lines:
            calls[line.id] += 1
            numbered.append(replace(line, call=calls[line.id]))
        return numbered

    def _driven(self, truck: TruckView) -> Iterator[tuple[int, SheetLine]]:
        done = stays_done(truck, self._now_min)
        for at, stay in enumerate(truck.stays):
            yield stay.visit.stop or 0, replace(self._line(truck, stay), is_done=at < done)

    def _line(self, truck: TruckView, stay: StayView) -> SheetLine:
        visit, site, clock = stay.visit, stay.visit.site, self._day.clock
        kind = "loading" if stay.is_loading else "return" if stay.is_return else "charger"
        line = SheetLine(
            site.id,
            1,
            "order" if isinstance(site, Customer) else kind,  # type: ignore[arg-type]
            charging=self._charging(truck, stay),
            window=clock.span(*stay.window) if stay.window and stay.window[1] < inf else "",
            papers=(site.name, self._addresses[site.id], self._points.get(site.id)),
            figures=(on_board(visit).words,),
        )
        if isinstance(site, Customer):
            papers = (*line.papers, site.reference, site.phone, site.note, site.needs)
            is_on_dock = truck.delivers(site) and not truck.source(site)
            line = replace(line, goods=_goods(site), is_on_dock=is_on_dock, papers=papers)
        if stay.is_return and truck.route and truck.route.brings_back:
            line = replace(line, goods=f"bring back the goods of {listed(truck.route.brings_back)}")
        if not (self._is_timed or visit.in_yard):
            return replace(line, breaks=stay.break_words)
        fuel = () if truck.is_electric else (round(visit.litres),)
        return replace(
            line,
            start_min=visit.start_min,
            arrives=clock(visit.arrive_min) if stay.drives_in else "",
            starts="" if stay.is_return else clock(visit.start_min),
            leaves=clock(visit.depart_min) if stay.drives_off else "",
            charge=f"{truck.soc(visit.arrive_kwh):z.0%}" if truck.is_electric else "",
            breaks=" and ".join(_break_words(rest, clock) for rest in stay.breaks),
            figures=(*line.figures, *((round(visit.leg_km), *fuel) if stay.drives_in else ())),
        )

    def _charging(self, truck: TruckView, stay: StayView) -> str:
        """In a yard that has a schedule, the hours and the power are the chargers' concern."""
        if not stay.sessions:
            return ""
        site, clock, target_kwh = stay.visit.site, self._day.clock, stay.stop.target_kwh or 0.0
        words = (
            f"to {target_percent(truck.soc(target_kwh))} ({target_kwh:,.0f} kWh) "
            f"at {site.label}, plug {stay.visit.plug}"
        )
        yard = site.depot if isinstance(site, Charger) else None
        if yard in self._scheduled or (yard and stay.power_changes):
            plugged_min = self._holds[id(stay)].from_min
            return f"{words}, plugged in from {clock(plugged_min)} and ready at {clock(stay.ready_min)}"
        booked = clock.span(stay.sessions[0].from_min, stay.sessions[-1].to_min)
        kept = [f"with the plug kept {clock.span(*stay.booked)}"] if stay.stop.plug_window else []
        return ", ".join([words, booked, *stay.power_lines, *kept])


def _break_words(rest: Break, clock: Clock) -> str:
    return (
        f"{rest.minutes} min"
        + f" ({rest.counts_as})" * bool(rest.counts_as)
        + f" from {clock(rest.start_min)}"
    )


def _goods(order: Customer) -> str:
    source = f" from {order.loaded_at}" if order.loaded_at else ""
    tasks = [f"deliver {delivered(order).words}{source}"] * bool(delivered(order))
    return " and ".join(tasks + [f"collect {collected(order).words}"] * bool(collected(order)))


def _lost_line(stop: Stop, at: int, stops: int) -> SheetLine:
    if at in (0, stops - 1):
        return SheetLine(stop.id, 1, "return" if at else "loading", bool(stop.done))
    if stop.booking:
        return SheetLine(stop.id, 1, "charger", bool(stop.done), charging=f"at {stop.id}")
    return SheetLine(stop.id, 1, "order", bool(stop.done), stop.start_min)


def _as_written(shift: Shift, route: Route) -> Shift:
    def written(visit: Visit) -> Visit:
        if visit.stop is None:
            return visit
        stop, battery_kwh = route.stops[visit.stop], shift.vehicle.battery_kwh
        figures = {
            "arrive_min": stop.arrive_min,
            "start_min": stop.start_min if visit.stop else None,
            "depart_min": stop.depart_min,
            "arrive_kwh": None if stop.arrive_soc is None else stop.arrive_soc * battery_kwh,
        }
        others = {
            name: figure
            for name, figure in figures.items()
            if figure is not None and abs(figure - getattr(visit, name)) > _SAME
        }
        return replace(visit, **others)  # type: ignore[arg-type]

    return replace(shift, visits=tuple(map(written, shift.visits)))
