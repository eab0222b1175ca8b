"""Replanning a day under way. What has begun stays, and nothing new starts before now.

First each truck that has begun gets a way on for what it has on board. Then the orders without a place go
through the same repair as before the day begins. Both give up margin only as far as they have to.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from planner.evaluate.plans import drive_plan
from planner.model import InputError, Plan, TruckName, Unserved
from planner.model.plan import failures, instructions_of
from planner.planning.remedies.changes import without_remedy
from planner.planning.replanning.afresh import is_a_large_change, the_better, unloaded_afresh
from planner.planning.replanning.begun import reloading_at
from planner.planning.replanning.budget import ReplanBudget
from planner.planning.replanning.day_under_way import UnderWayEditor
from planner.planning.replanning.editor import RouteEditor
from planner.planning.replanning.events import Fleet
from planner.planning.replanning.old_routes import classified, refuse_if_locked
from planner.planning.replanning.onward import protections
from planner.planning.replanning.repair import NO_ROOM, repaired_plan
from planner.planning.replanning.requests import BY_DRIVERS
from planner.planning.replanning.ways_on import WaysOn
from planner.risk.sets import Margin, Protection, odds_to_reach
from planner.risk.simulation.odds import with_odds

_SAFER_LEVELS = (0, 1)  # of margin, for a plan that falls short of its odds; 0 is the full one
_LAST_ATTEMPT_SHARE = 0.85  # of the time, after which no further attempt is begun
_ODDS_FOR_A_PROMISE = 0.8  # the least that is accepted, to serve an order that the old plan served
_WAYS_ON_SHARE = 0.4  # of the time, after which no truck makes way for another to keep its margin
NO_OTHER_TRUCK = "and no other truck can take it."
NO_TRUCK_FREE = (
    "No truck that is free from now on has the room and the time for it, beside what has begun and what is "
    "locked. Add a truck, allow one more trip, or widen its window."
)


def replan_from_now(
    editor: RouteEditor, fleet: Fleet, now: float, trucks_out: Sequence[TruckName], budget: ReplanBudget
) -> Plan:
    """Broken only if a truck cannot keep the rules with what it has on board."""
    if editor.settings.policy == "threshold":
        raise InputError(BY_DRIVERS)
    if editor.old.status == "broken" and not editor.old.is_under_way:
        raise InputError("This plan breaks a rule. Mend that before it is replanned under way.")
    for route in editor.old.routes:
        lost = tuple(stop for stop in route.stops if fleet.lost.get(stop.id) == route.truck_name)
        if editor.orders_of(rest := route.model_copy(update={"stops": lost})):
            refuse_if_locked(editor, rest, f"{route.truck_name} has broken down")
    replanner = _Replanner(editor, fleet, now, trucks_out, budget)
    plan = replanner.best()
    # A loaded truck that stays in its yard counts as out, or the next replan would take it to be empty.
    stops = {route.truck_name: route.stops for route in plan.routes}
    aboard = dict[str, TruckName]()
    for truck, begun in fleet.started.items():
        old = fleet.routes[truck]
        dock = reloading_at(editor.known, old, begun)
        if begun.loaded and (truck not in stops or len(stops[truck]) - 1 == dock):
            goods = (it.id for it in old.stops[dock or 0 : begun.loaded] if it.id in editor.labels)
            aboard |= dict.fromkeys(goods, truck)
    kept_in = dict.fromkeys(aboard.values())
    unserved = tuple(replanner.explained(order, aboard.get(order.id)) for order in plan.unserved)
    return plan.model_copy(update={"unserved": unserved, "trucks_out": (*trucks_out, *kept_in)})


class _Replanner:
    def __init__(
        self, editor: RouteEditor, fleet: Fleet, now: float, out: Sequence[TruckName], budget: ReplanBudget
    ) -> None:
        self._asked, self._fleet, self._now, self._out, self._budget = editor, fleet, now, out, budget
        self._day, self._protections = editor.day, protections(editor.known, editor.settings)
        self._promised = {order for route in editor.old.routes for order in editor.orders_of(route)}

    def best(self) -> Plan:
        editor = self._editor(self._fleet, self._with(self._fleet), self._protections[0])
        old_routes = classified(editor, [*self._out, *editor.closed, *self._fleet.staying])
        is_large = is_a_large_change(editor, old_routes) and not self._budget.should_stop()
        if not (
            is_large and (fleet := unloaded_afresh(editor, self._fleet, self._now, self._out, self._budget))
        ):
            return self._from(self._fleet)
        fresh = self._from(fleet)
        if self._budget.seconds_left() <= 0 and fresh.status != "broken" and not failures(self._day, fresh):
            return fresh
        return the_better(self._day, self._from(self._fleet), fresh)

    def _from(self, fleet: Fleet) -> Plan:
        """Margin comes before keeping an order on its truck, unless the order then finds no other."""
        mended = self._with_ways_on(fleet, keeps_orders=False)
        plan, given_up = self._filled(mended), self._served(fleet) - self._served(mended)
        if given_up.intersection(order.id for order in failures(self._day, plan)) and self._has_time():
            fuller = self._filled(self._with_ways_on(fleet, keeps_orders=True))
            is_safe = (fuller.odds or 0.0) >= min(plan.odds or 0.0, _ODDS_FOR_A_PROMISE)
            plan = fuller if is_safe and self._rank(fuller) < self._rank(plan) else plan
        return plan

    def _with_ways_on(self, fleet: Fleet, *, keeps_orders: bool) -> Fleet:
        editors = [self._editor(fleet, self._with(fleet), it) for it in self._protections]
        has_time = partial(self._budget.has_time, _WAYS_ON_SHARE)
        return WaysOn(editors, fleet, has_time, keeps_orders=keeps_orders).fleet()

    def _filled(self, fleet: Fleet) -> Plan:
        """With a place for each order that can have one."""
        wanted, mended = odds_to_reach(self._day, self._asked.settings), self._with(fleet)
        plan = self._repaired(fleet, mended, self._protections[0], 0.55)
        is_changed = set(map(instructions_of, plan.routes)) != set(map(instructions_of, mended.routes))
        for level in _SAFER_LEVELS if is_changed else ():
            if not wanted or plan.status == "broken" or (plan.odds or 0.0) >= wanted or not self._has_time():
                break
            safer = self._repaired(
                fleet, mended, Protection.within(Margin.at_level(wanted, level, level)), 0.7
            )
            if self._rank(safer) <= self._rank(plan) and (safer.odds or 0.0) > (plan.odds or 0.0):
                plan = safer
        were_out = {order.id for order in failures(self._day, self._asked.old)}
        for protection in self._protections[1:-1]:
            out = {it.id for it in failures(self._day, plan) if it.cause != "breakdown"} - were_out
            if not (out if wanted else out & self._promised) or not self._has_time():
                break
            fuller = self._repaired(fleet, plan, protection, _LAST_ATTEMPT_SHARE)
            # A new order is worth no risk to those that customers have been promised.
            keeps_a_promise = self._rank(fuller)[:2] < self._rank(plan)[:2]
            least = min(wanted or 1.0, plan.odds or 0.0, _ODDS_FOR_A_PROMISE if keeps_a_promise else 1.0)
            if (
                self._rank(fuller) < self._rank(plan)
                and (wanted or keeps_a_promise)
                and (fuller.odds or 0.0) >= least
            ):
                plan = fuller
        return plan

    def explained(self, order: Unserved, kept_on: TruckName | None) -> Unserved:
        if order.reason == NO_ROOM:
            order = order.model_copy(update={"reason": NO_TRUCK_FREE})
        before = next((it for it in self._asked.old.unserved if it.id == order.id), None)
        if order.cause in ("breakdown", "carrier"):
            return order
        if before and before.cause == "breakdown":
            story, ending, _ = before.reason.rpartition(NO_OTHER_TRUCK)
            return without_remedy(before).replace(reason=f"{story}{ending} {order.reason}".strip())
        if kept_on:
            story = f"It is on {kept_on}, which stays in its yard for lack of charge,"
            return order.model_copy(update={"reason": f"{story} {NO_OTHER_TRUCK} {order.reason}"})
        if truck := self._fleet.lost.get(order.id):
            reason = f"It was given to {truck}, which broke down, {NO_OTHER_TRUCK} {order.reason}"
            return order.model_copy(update={"reason": reason, "cause": "breakdown"})
        return order

    def _has_time(self) -> bool:
        return self._budget.has_time(_LAST_ATTEMPT_SHARE)

    def _editor(self, fleet: Fleet, old: Plan, protection: Protection) -> UnderWayEditor:
        return UnderWayEditor(self._day, old, self._asked.settings, fleet, self._now, protection)

    def _with(self, fleet: Fleet) -> Plan:
        return self._asked.old.model_copy(update={"routes": tuple(fleet.routes.values())})

    def _served(self, fleet: Fleet) -> set[str]:
        return {order for route in fleet.routes.values() for order in self._asked.orders_of(route)}

    def _rank(self, plan: Plan) -> tuple[bool, int, int]:
        out = {order.id for order in failures(self._day, plan)}
        return plan.status == "broken", len(out & self._promised), len(out)

    def _repaired(self, fleet: Fleet, old: Plan, protection: Protection, share: float) -> Plan:
        """A truck whose new way on does not pass the driving rule keeps its old one, and takes no order."""
        while True:
            editor = self._editor(fleet, old, protection)
            barred = [*self._out, *editor.closed, *fleet.staying]
            old_routes = classified(editor, barred)
            if not (unsound := old_routes.failing.keys() & fleet.started.keys()):
                plan = repaired_plan(editor, old_routes, barred, self._budget, share)
                faults = drive_plan(self._day, plan).violations if plan.status == "broken" else ()
                failing = {plan.routes[it.route].truck_name for it in faults if it.route is not None}
                if not (unsound := failing & fleet.started.keys() - editor.closed.keys()):
                    return with_odds(self._day, plan)
            fleet = replace(fleet, closed=fleet.closed | unsound)
