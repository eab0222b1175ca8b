"""Whole plans: `check` gives the verdict on one, and `finish` makes one from a solver's bare instructions."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count

from planner.evaluate.bookings import (
    bookings_of,
    clashes,
    peak_cost_of,
    plug_numbers,
)
from planner.evaluate.carrier import carrier_entries, skip_costs
from planner.evaluate.course import Course, look_up, policy_faults
from planner.evaluate.driving import drive_course, still_to_come
from planner.evaluate.meters import peak_cost
from planner.evaluate.report import Report, Shift, Violation, Visit, sum_of_costs
from planner.evaluate.threshold import drive_scenarios, scenario_days, typical_shifts
from planner.instance.expansion import DayIndex
from planner.instance.scenarios import Scenarios, scenarios_for
from planner.instance.trucks import soc_of
from planner.model import (
    Cost,
    Customer,
    Day,
    Footprint,
    Plan,
    Route,
    Settings,
    Site,
    Stop,
    TruckName,
    Unserved,
    Vehicle,
)
from planner.model.policy import spelt_out
from planner.model.settings import THRESHOLD_OPTIONS
from planner.model.wording import counted

COST_TOLERANCE = 0.02

# After one of these, not all of the plan was driven, so its true cost is unknown.
COST_UNKNOWN = {"unknown-vehicle", "unknown-site", "shape", "road"}


def check(day: Day, plan: Plan, rules: Settings | None = None) -> Report:
    """Drive the plan and list every rule that it breaks, by route and stop.

    It is driven on the expected day, or under the threshold policy in every scenario. `rules` gives the
    policy and its options; without, the plan's own settings do.
    """
    report = drive_plan(day, plan, rules)
    cost_known = not any(fault.rule in COST_UNKNOWN for fault in report.violations)
    if rules and plan.settings and _driver_options(rules) != _driver_options(plan.settings):
        return report  # its cost is that of other scenarios, or of drivers who do otherwise
    if cost_known and abs(plan.cost.total - report.cost.total) > COST_TOLERANCE:
        message = (
            f"The plan claims to cost {day.currency} {plan.cost.total:,.2f}, "
            f"but driving it costs {day.currency} {report.cost.total:,.2f}."
        )
        return replace(report, violations=(*report.violations, Violation("cost", message)))
    return report


def _driver_options(settings: Settings) -> dict[str, object]:
    return spelt_out(settings).model_dump(include=set(THRESHOLD_OPTIONS))


def drive_plan(
    day: Day, plan: Plan, rules: Settings | None = None, scenarios: Scenarios | None = None
) -> Report:
    """As `check`, whatever the plan claims to cost. `scenarios` take the place of those of the rules."""
    rules = rules or plan.settings or Settings()
    if rules.policy == "threshold" and scenarios is None:
        scenarios = scenarios_for(day, rules)
    known = DayIndex(day, rules)
    looked_up = [look_up(known, route, index) for index, route in enumerate(plan.routes)]
    courses = [course for course, _ in looked_up if course is not None]
    violations = [fault for _, faults in looked_up for fault in faults]

    bookings, trucks = bookings_of(day, courses), truck_numbers(courses)
    plugs: dict[int, dict[int, int]] = defaultdict(dict)
    for booking, plug in plug_numbers(bookings).items():
        plugs[booking.route][booking.stop] = plug

    if scenarios is None:
        alone = [drive_course(known, course, trucks[course.index], plugs[course.index]) for course in courses]
        driven, faults = [[shift] for shift, _ in alone], [fault for _, its in alone for fault in its]
    else:
        driven, faults = drive_scenarios(known, courses, trucks, plugs, scenarios)
    violations += [*faults, *(fault for course in courses for fault in policy_faults(course, rules.policy))]
    violations += still_to_come(courses, clashes(day.depots, bookings), plan.now_min)
    violations += [*_fleet_faults(courses), *_absence_faults(courses, trucks, plan.trucks_out)]
    violations += _coverage_faults(day, plan)
    skipped, carried = skip_costs(day, plan), carrier_entries(day, plan)
    peak = peak_cost(day.depots, bookings)
    days = () if scenarios is None else scenario_days(scenarios, driven, skipped + (peak or 0.0))
    typical, shifts = typical_shifts(days) if days else (None, tuple(shift for (shift,) in driven))
    cost, in_order = (
        _total_cost(shifts, peak, skipped if carried or skipped else None),
        in_reading_order(violations),
    )
    report = Report(shifts, cost, in_order, scenarios=days, typical=typical, to_the_carrier=carried)
    return replace(report, footprint=_footprint(day, report))


def _total_cost(shifts: Sequence[Shift], peak: float | None, skipped: float | None) -> Cost:
    cost = sum_of_costs((1.0, shift.cost) for shift in shifts)
    parts = {name: part for name, part in (("peak", peak), ("skipped", skipped)) if part is not None}
    return cost.model_copy(update={"total": cost.total + sum(parts.values()), **parts})


def cost_beside_routes(day: Day, plan: Plan) -> float:
    """The sites' peaks and the orders that are left to a carrier. Both cost the same on every day."""
    return skip_costs(day, plan) + peak_cost_of(day, plan.routes)


def _footprint(day: Day, report: Report) -> Footprint:
    """By the energy used and lost in charging, not that bought: a truck's first charge had its CO2 too."""
    km, electric_km = report.total(lambda it: it.km), report.total(lambda it: it.km * it.vehicle.is_electric)
    share = electric_km / km if km else float(all(vehicle.is_electric for vehicle in day.vehicles))
    per_kwh, per_l = day.emissions.co2_kg_per_kwh, day.emissions.co2_kg_per_l
    co2_kg = report.total(lambda it: (it.used_kwh + it.lost_kwh) * per_kwh + it.litres * per_l)
    return Footprint.model_construct(electric_share=share, co2_kg=co2_kg)


def in_reading_order(violations: Iterable[Violation]) -> tuple[Violation, ...]:
    """Route by route and stop by stop; what concerns the whole plan comes last."""
    return tuple(sorted(violations, key=_place))


def _place(violation: Violation) -> tuple[float, int]:
    route, stop = violation.route, violation.stop
    return math.inf if route is None else route, -1 if stop is None else stop


class BrokenPlanError(Exception):
    """A solver's routes break the driving rule."""

    def __init__(self, violations: Iterable[Violation]) -> None:
        self.violations = tuple(violations)
        super().__init__(self.violations)

    def __str__(self) -> str:
        return "\n".join(
            ["The plan breaks the driving rule:", *(f"  - {fault}" for fault in self.violations)]
        )


def finish(
    day: Day,
    routes: Sequence[Route],
    unserved: Sequence[Unserved],
    settings: Settings,
    scenarios: Scenarios | None = None,
) -> Plan:
    """Drive the routes and write down what follows: truck and plug numbers, times, charge levels, cost.

    The routes keep their order, and their instructions every digit. An optional order that is left out gets
    its cause and reason here, and its price is part of the cost.
    """
    draft = Plan(settings=settings, routes=tuple(routes), unserved=tuple(unserved), cost=Cost(total=0))
    report = drive_plan(day.with_plugs(settings.plugs), draft, scenarios=scenarios)
    if report.violations:
        raise BrokenPlanError(report.violations)
    return written_down(draft, report)


def written_down(draft: Plan, report: Report) -> Plan:
    """With what the report found, whether or not it breaks a rule."""
    pairs = zip(draft.routes, report.trips, strict=True)
    finished = tuple(_finished_route(route, shift) for route, shift in pairs)
    carried = {order.id: order for order in report.to_the_carrier}
    unserved = tuple(carried.get(order.id, order) for order in draft.unserved)
    found = {"routes": finished, "unserved": unserved, "cost": report.cost, "footprint": report.footprint}
    return draft.model_copy(update=found)


def _finished_route(route: Route, shift: Shift) -> Route:
    pairs = zip(route.stops, (visit for visit in shift.visits if not visit.turn_off), strict=True)
    orders = {visit.site.id: visit.site for visit in shift.visits if isinstance(visit.site, Customer)}
    sources = {name: order.loaded_at for name, order in orders.items() if order.loaded_at in orders}
    stops = tuple(_finished_stop(stop, visit, shift.vehicle, sources) for stop, visit in pairs)
    return route.model_copy(update={"truck": shift.truck, "stops": stops})


def _finished_stop(stop: Stop, visit: Visit, vehicle: Vehicle, sources: Mapping[str, str | None]) -> Stop:
    derived = {
        "start_min": stop.start_min if visit.stop == 0 else visit.start_min,
        "plug": visit.plug,
        "arrive_min": visit.arrive_min,
        "depart_min": visit.depart_min,
        "arrive_soc": soc_of(vehicle, visit.arrive_kwh),
        "depart_soc": soc_of(vehicle, visit.depart_kwh),
        "only_collects": _only_collects(visit.site, stop.id in sources.values()) or None,
        "loaded_at": sources.get(stop.id),
    }
    return stop.model_copy(update=derived)


def _only_collects(site: Site, is_source: bool) -> bool:
    if not isinstance(site, Customer):
        return False
    return (site.collects or is_source) and not (site.demand_kg or any(site.demand_units.values()))


def _coverage_faults(day: Day, plan: Plan) -> Iterator[Violation]:
    """Every order is on exactly one route, or listed as unserved; and none is served without its load."""
    labels = {customer.id: customer.label for customer in day.customers}
    served: dict[str, tuple[int, int]] = {}
    for index, route in enumerate(plan.routes):
        for at, stop in enumerate(route.stops):
            if stop.id in served:
                message = f"Order {labels[stop.id]} is already served by route {served[stop.id][0] + 1}."
                yield Violation("coverage", message, index, at)
            elif stop.id in labels:
                served[stop.id] = index, at
    listed: set[str] = set()
    for order in plan.unserved:
        if order.id not in labels:
            yield Violation("coverage", f"{order.id!r} is listed as unserved, but the day has no such order.")
        elif order.id in listed:
            yield Violation("coverage", f"Order {labels[order.id]} is listed as unserved more than once.")
        elif order.id in served:
            message = f"Order {labels[order.id]} is served here, but also listed as unserved."
            yield Violation("coverage", message, *served[order.id])
        listed.add(order.id)
    for order_id, label in labels.items():
        if order_id not in served and order_id not in listed:
            yield Violation("coverage", f"Order {label} is on no route, and not listed as unserved.")
    for load in day.customers:
        if load.id not in served and load.loaded_at in served:
            if plan.routes[served[load.loaded_at][0]].broke_down_min is not None:
                continue
            message = (
                f"Order {labels[load.loaded_at]} is served here, but {load.label}, whose goods are loaded "
                "at it, is on no route: they go together or not at all."
            )
            yield Violation("consignment", message, *served[load.loaded_at])


def truck_numbers(courses: Sequence[Course]) -> dict[int, int]:
    """A number for each route: its own, or else the lowest free one of its kind, in order of departure."""
    numbers = {}
    for same_kind in _by_kind(courses):
        taken = {course.route.truck for course in same_kind}
        free = (number for number in count(1) if number not in taken)
        for course in same_kind:
            numbers[course.index] = next(free) if course.route.truck is None else course.route.truck
    return numbers


def _fleet_faults(courses: Sequence[Course]) -> Iterator[Violation]:
    for same_kind in _by_kind(courses):
        vehicle = same_kind[0].vehicle
        if vehicle.count is not None and len(same_kind) > vehicle.count:
            message = (
                f"The plan has {counted(len(same_kind), 'route')} for {vehicle.id}, "
                f"but the fleet has {counted(vehicle.count, 'truck')} of that kind."
            )
            yield Violation("count", message, same_kind[vehicle.count].index)
        yield from _number_faults(same_kind)


def _absence_faults(
    courses: Sequence[Course], numbers: Mapping[int, int], trucks_out: Collection[TruckName]
) -> Iterator[Violation]:
    for course in courses:
        truck = TruckName(course.vehicle.id, numbers[course.index])
        is_over = course.route.broke_down_min is not None or all(it.done for it in course.route.stops[:-1])
        if truck in trucks_out and not is_over:
            yield Violation("truck", f"Truck {truck} has a route, but is listed as out.", course.index)


def _number_faults(same_kind: list[Course]) -> Iterator[Violation]:
    first_route: dict[int, int] = {}
    for course in same_kind:
        vehicle, truck = course.vehicle, course.route.truck
        if truck is None:
            continue
        if vehicle.count is not None and truck > vehicle.count:
            message = f"There is no {vehicle.id} {truck}: the fleet has {vehicle.count} of that kind."
            yield Violation("truck", message, course.index)
        elif first_route.setdefault(truck, course.index) != course.index:
            message = f"Truck {vehicle.id} {truck} also drives route {first_route[truck] + 1}."
            yield Violation("truck", message, course.index)


def _by_kind(courses: Sequence[Course]) -> list[list[Course]]:
    kinds = defaultdict(list)
    for course in sorted(courses, key=lambda course: course.route.leave_min):
        kinds[course.vehicle.id].append(course)
    return list(kinds.values())
