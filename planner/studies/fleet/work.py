"""What a worker does for a fleet study: plan a day with a fleet, or flatten a plan's charging.

Each answer says when its work began and ended. The study keeps its time by those, so that one that resumes
takes the same course through its stored answers.
"""

import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf

from planner.evaluate import finish
from planner.evaluate.bookings import bookings_on
from planner.evaluate.meters import site_peak_kw
from planner.instance.expansion import DayIndex
from planner.io import load_plan, plan_json
from planner.model import Day, Depot, Plan, Route, Settings
from planner.model.plan import failures, to_the_carrier
from planner.model.values import as_steps
from planner.planning.odds import reaches
from planner.planning.remedies.changes import without_remedy
from planner.planning.solve import solve
from planner.planning.yard import scheduled
from planner.risk.certificates import certified
from planner.studies.fleet.offer import with_fleet
from planner.studies.searches import figures_of, prepare
from planner.studies.study import Answer, Case

PEAK_PRICE_PER_KW = 100  # so high that no tariff weighs against a lower peak
LEAST_SCHEDULING_S = 3  # a schedule that is cut short would overstate the grid connection

Numbers = Mapping[str, int]


def planned_with(case: Case, counts: Numbers, plugs: Numbers, starts: Sequence[str]) -> Answer:
    """`starts` are the files of plans for other fleets."""
    prepare()
    began, day = time.time(), with_fleet(case.day, counts, plugs)
    with case.local_settings() as settings:
        plan = _renumbered(solve(day, settings, starts=list(map(plan_from, starts))))
        figures = figures_of(day, plan)
    # A proof and a remedy are about this fleet, and the plan will serve others.
    unserved = tuple(map(without_remedy, plan.unserved))
    general = {"settings": case.settings, "status": "feasible", "bound": None, "unserved": unserved}
    trucks, used_plugs = _numbers_in(plan.routes)
    return {
        "counts": {kind: len(numbers) for kind, numbers in trucks.items()},
        "plugs": dict(plugs)
        if settings.policy == "threshold"
        else {k: len(v) for k, v in used_plugs.items()},
        "figures": {
            "cost": plan.cost.total,
            "unserved": len(failures(day, plan)),
            "misses_odds": not reaches(plan),
            "to_the_carrier": len(to_the_carrier(day, plan)),
            "odds": plan.odds,
            "km": figures["km"],
            "electric_km": figures["km"] * figures["electric_share"],
            "co2_kg": figures["co2_kg"],
            "text": plan_json(plan.model_copy(update=general)),
        },
        "span": [began, time.time()],
    }


def planned_as_if_rented(case: Case, counts: Numbers, plugs: Numbers) -> Answer:
    """Each truck that drives pays for its owning, so the plan shows what this day alone would buy."""
    dearer = (
        it.model_copy(update={"cost_fixed": it.cost_fixed + it.owned_cost_per_day})
        for it in case.day.vehicles
    )
    day = case.day.model_copy(update={"vehicles": tuple(dearer)})
    return planned_with(replace(case, day=day), counts, plugs, ())


def flattened(case: Case, counts: Numbers, plugs: Numbers, text: str) -> Answer:
    """The plan's peaks, with its yards scheduled for the lowest."""
    prepare()
    began, day, plan = time.time(), with_fleet(case.day, counts, plugs), plan_from(text)
    flat, settings = plan, plan.settings or Settings()
    if settings.policy != "threshold" and not settings.adaptive:  # those book nothing that could be moved
        depots = (
            it.model_copy(update={"peak_price_per_kw": PEAK_PRICE_PER_KW, "peak_paid_kw": _own_peak_kw(it)})
            for it in day.depots
        )
        day = day.model_copy(update={"depots": tuple(depots)})
        priced = finish(day, plan.routes, plan.unserved, settings.model_copy(update={"solver": "search"}))
        priced = certified(day, priced) if settings.has_set else priced.model_copy(update={"odds": plan.odds})
        ends = time.time() + max(LEAST_SCHEDULING_S, case.settings.time_limit_s or inf)
        flat = scheduled(day, priced, lambda: ends - time.time())
    return {"peaks": peaks_of(case.day, plan, flat), "span": [began, time.time()]}


def peaks_of(day: Day, plan: Plan, flat: Plan) -> dict[str, list[float]]:
    """By depot: the highest draw as planned, once flattened, and that of charging during shifts alone."""
    planned, spread, in_shifts = _peaks_kw(day, plan), _peaks_kw(day, flat), _peaks_kw(day, flat, True)
    return {depot: [kw, min(kw, spread[depot]), in_shifts[depot]] for depot, kw in planned.items()}


def _peaks_kw(day: Day, plan: Plan, only_in_shifts: bool = False) -> dict[str, float]:
    """In all, the site's own load counts at any hour, since the connection has to carry that too."""
    known = DayIndex(day)
    bookings = [it for index, route in enumerate(plan.routes) for it in bookings_on(known, route, index)]
    if only_in_shifts:
        bookings = [it for it in bookings if it.from_min > plan.routes[it.route].leave_min]
        return {depot.id: site_peak_kw(depot, bookings) for depot in day.depots}
    return {depot.id: max(site_peak_kw(depot, bookings), _own_peak_kw(depot)) for depot in day.depots}


def plan_from(text: str) -> Plan:
    return load_plan(text.encode(), "A study's plan")


def _own_peak_kw(depot: Depot) -> float:
    return max(0.0, *(kw for _, kw in as_steps(depot.site_load_kw)))


def _numbers_in(routes: Sequence[Route]) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
    """Those of the trucks by kind, and of the plugs by charger, in rising order."""
    trucks, plugs = defaultdict(set), defaultdict(set)
    for route in routes:
        trucks[route.vehicle].add(route.truck_name.number)
        for stop in route.stops:
            if stop.plug:
                plugs[stop.id].add(stop.plug)
    return {key: sorted(it) for key, it in trucks.items()}, {key: sorted(it) for key, it in plugs.items()}


def _renumbered(plan: Plan) -> Plan:
    """Without gaps, so that it fits a fleet of just what it uses."""
    trucks, plugs = _numbers_in(plan.routes)

    def renumbered(route: Route) -> Route:
        stops = tuple(
            it.model_copy(update={"plug": plugs[it.id].index(it.plug) + 1}) if it.plug else it
            for it in route.stops
        )
        number = trucks[route.vehicle].index(route.truck_name.number) + 1
        return route.model_copy(update={"truck": number, "stops": stops})

    return plan.model_copy(update={"routes": tuple(map(renumbered, plan.routes))})
