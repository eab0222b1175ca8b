"""Reasons and remedies for a plan that is already made, with more time than its search had left."""

from collections.abc import Callable
from math import inf

import numpy as np

from planner.model import Day, InputError, Plan, Settings, Unserved
from planner.model.policy import spelt_out
from planner.remedies.explaining import explained
from planner.search.host.booker import Booker
from planner.search.host.budget import Budget
from planner.search.host.packing import pack
from planner.search.host.thresholds import pack_for_threshold
from planner.search.problem import Problem
from planner.search.state import Search
from planner.uncertainty import Protection
from planner.uncertainty.scenarios import scenarios_for


def with_remedies(
    day: Day,
    plan: Plan,
    seconds: float,
    should_stop: Callable[[], bool] = lambda: False,
    only: str | None = None,
) -> Plan:
    """The same routes. The plan must hold on this day. Orders that have a proved remedy keep it."""
    settings = spelt_out(plan.settings or Settings())
    if plan.trucks_out:
        raise InputError(
            f"{plan.trucks_out[0]} is out, and remedies count on every truck of the day. "
            "Lower that kind's count in the day instead, and plan again."
        )
    if plan.is_under_way:
        raise InputError(
            "Trucks of this plan are under way, so no change to the day is looked for. Replan it."
        )
    scenarios = scenarios_for(day, settings) if settings.policy == "threshold" else None
    budget = Budget(seconds)

    def checkpoint() -> None:
        if should_stop():
            budget.seconds = 0
        budget.require_time()

    def packed(trial: Day, rules: Settings) -> Problem:
        if scenarios is not None:
            return pack_for_threshold(trial, rules, scenarios, checkpoint)
        on_road = rules.policy == "planned"
        return pack(trial, charges_on_road=on_road, protection=Protection.of(rules), checkpoint=checkpoint)

    booker = Booker(day.with_plugs(settings.plugs), settings, scenarios)
    wanted = [order.id for order in plan.unserved if not (order.remedy and order.remedy.routes)]
    wanted = [order for order in wanted if only in (None, order)]
    search = _holding(booker, plan, wanted)
    found = {
        it.id: it
        for it in explained(booker.day, search, settings, packed, budget, is_searched=False)
        if it.id in wanted
    }
    unserved = tuple(_on(day, found[it.id]) if it.id in found else it for it in plan.unserved)
    return plan.model_copy(update={"unserved": unserved})


def _holding(booker: Booker, plan: Plan, wanted: list[str]) -> Search:
    """A search whose best plan has these routes and their bookings, and that has tried the orders wanted."""
    kinds = zip(booker.day.vehicles, booker.problem.kinds.count, strict=True)
    trucks = [truck.id for truck, count in kinds if count]
    search = booker.as_if_built(
        [it for it in wanted if all(booker.free_cost(by, (it,)) == inf for by in trucks)]
    )
    search.build_order[: len(wanted)], search.run.built = [booker.sites[it] for it in wanted], len(wanted)
    best, tours = search.best, [tour for tour in map(booker.keep, plan.routes) if tour.orders]
    for number, tour in enumerate(tours):
        saved, rows = best.routes[number], np.frombuffer(tour.sessions, best.sessions.dtype)
        saved.kind, saved.length, saved.sessions = booker.kinds[tour.vehicle], len(tour.orders), len(rows)
        np.asarray(best.sessions)[number, : len(rows)] = rows
    sites = [booker.sites[order] for tour in tours for order in tour.orders]
    best.customers[: len(sites)], best.contents.customers, best.contents.routes = (
        sites,
        len(sites),
        len(tours),
    )
    return search


def _on(day: Day, order: Unserved) -> Unserved:
    """A `Booker` tells chargers apart by an address of its own, which must not reach the day."""
    if order.remedy is None:
        return order
    addresses = {charger.id: charger.address for charger in day.chargers}
    chargers = tuple(it.model_copy(update={"address": addresses[it.id]}) for it in order.remedy.chargers)
    return order.model_copy(update={"remedy": order.remedy.model_copy(update={"chargers": chargers})})
