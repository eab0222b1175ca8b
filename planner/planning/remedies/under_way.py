"""Reasons and remedies on a day that has begun. Each change is tried on the trucks as they stand now."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import floor

from planner.evaluate.rest_of_day import now_of
from planner.instance.consignments import consignment_by_order
from planner.model import Day, InputError, Plan, TruckName, Unserved, parse_day
from planner.model.plan import IMPOSSIBLE, Remedy, failures, idle_trucks, instructions_of
from planner.planning.insertion import Tours
from planner.planning.remedies.changes import (
    CHANGED,
    ESTIMATED_WITHIN,
    advice_of,
    changed,
    days_in_100,
    records_of,
    remedy_for,
    remedy_of,
    suits,
    without_plugs,
    without_remedy,
)
from planner.planning.remedies.diagnosis import CUT_SHORT
from planner.planning.remedies.relaxations import Changes, Used, all_the_way, fewest, least, tiers_from_now
from planner.planning.remedies.review import with_lower_odds, with_remedies
from planner.planning.replanning.day_under_way import UnderWayEditor, from_now_on
from planner.planning.replanning.editor import RouteEditor
from planner.planning.replanning.events import Fleet, fleet_at
from planner.planning.replanning.from_now import NO_OTHER_TRUCK
from planner.planning.replanning.old_routes import classified
from planner.planning.replanning.onward import protections
from planner.planning.replanning.requests import Replan, inherited_settings
from planner.planning.replanning.shortfalls import with_shortfalls
from planner.risk.reach import Diagnosis
from planner.risk.sets import FULL_MARGIN, UNPROTECTED, Protection, odds_to_reach
from planner.risk.simulation.odds import with_odds
from planner.search import Budget, OutOfTimeError

_ITERATIONS_PER_ORDER = 200  # under an iteration limit, where the clock may decide nothing
_ODDS_NOISE = 0.005  # between two measurements of plans that are equally safe
_NO_CHARGE = Diagnosis("plugs", "No idle truck has the charge for it, or can get that in time.")
_TOO_RISKY = Diagnosis("protection", "From now on, serving it would cost too much margin.")


def with_remedies_from_now(
    day: Day, plan: Plan, budget: Budget, should_stop: Callable[[], bool], only: str | None = None
) -> Plan:
    """The same routes. An order that there is no time for keeps its reason."""
    editor, fleet, now = _as_it_stands(day, plan)
    if not _has_begun(plan, fleet):
        whole, seconds = plan.model_copy(update={"now_min": None}), budget.seconds_left()
        whole = with_remedies(
            from_now_on(day, now), whole, seconds, should_stop, only=only, iterations=budget.iterations
        )
        pairs = zip(whole.unserved, plan.unserved, strict=True)
        return plan.model_copy(update={"unserved": tuple(new if new.remedy else own for new, own in pairs)})

    def checkpoint() -> None:
        if should_stop() or budget.seconds_left() <= 0:
            raise OutOfTimeError

    out = {it.id: it for it in failures(day, plan) if not it.remedy and it.cause != "untried"}
    orders = [it for it in editor.trips.one_of_each(out) if only in (None, *editor.trips.consignment(it))]
    most = None if budget.iterations is None else max(1, budget.iterations // _ITERATIONS_PER_ORDER)
    trials, found = _Trials(editor, fleet, now, checkpoint), dict[str, Unserved]()
    with suppress(OutOfTimeError):
        for order in filter(trials.is_open, orders[:most]):
            ids = editor.trips.consignment(order)
            reason = out[order].reason.removesuffix(CUT_SHORT).strip()
            told = trials.with_reason(out[order].model_copy(update={"reason": reason}))
            found |= dict.fromkeys(ids, told.model_copy(update={"reason": f"{told.reason} {CUT_SHORT}"}))
            found |= dict.fromkeys(ids, trials.with_remedy(told))
    unserved = (found.get(it.id, it).model_copy(update={"id": it.id}) for it in plan.unserved)
    return plan.model_copy(update={"unserved": tuple(unserved)})


def has_begun(day: Day, plan: Plan) -> bool:
    return _has_begun(plan, _as_it_stands(day, plan)[1])


def _has_begun(plan: Plan, fleet: Fleet) -> bool:
    """The only truck that had may have lost its route since."""
    has_lost_goods = any(NO_OTHER_TRUCK in order.reason for order in plan.unserved)
    return fleet.has_begun or has_lost_goods or plan.protected_settings is not None


def remedied_from_now(day: Day, plan: Plan, order: str) -> tuple[Day, Plan]:
    """Each route of the remedy replaces that of its truck. The other remedies knew nothing of it, and go."""
    remedy = remedy_for(plan, order)
    if not (remedy.routes and suits(day, remedy)):
        raise InputError(CHANGED.format(order))
    day = parse_day(changed(day, records_of(remedy)))
    asked, fleet, now = _as_it_stands(day, plan)
    settings = asked.settings.replace(odds=remedy.odds) if remedy.odds else asked.settings
    routes = {it.truck_name: it for it in (*asked.old.routes, *remedy.routes)}
    served = {stop.id for route in remedy.routes for stop in route.stops}
    editor = UnderWayEditor(day, plan, settings, fleet, now, UNPROTECTED)
    others = [it for it in plan.unserved if it.id not in served and it.id in editor.labels]
    new = editor.plan_of(routes, others)
    if new.status == "broken":  # plugs are numbered for the plan in which the remedy was found
        new = editor.plan_of({truck: without_plugs(it) for truck, it in routes.items()}, others)
    marks = {"origin": plan.origin, "trucks_out": plan.trucks_out, "now_min": now}
    new = with_shortfalls(day, new.model_copy(update=marks))
    if new.status == "broken" or (new.odds or 0.0) < (remedy.odds or 0.0) - ESTIMATED_WITHIN:
        raise InputError(CHANGED.format(order))
    return day, new


def _as_it_stands(day: Day, plan: Plan) -> tuple[RouteEditor, Fleet, float]:
    editor, now = RouteEditor(day, plan, inherited_settings(plan)), now_of(plan)
    assert now is not None
    fleet = fleet_at(editor, Replan(plan.trucks_out), now)
    emptied = {truck for truck in fleet.started if not editor.orders_of(fleet.routes[truck])}
    return editor, replace(fleet, closed=fleet.closed | emptied), now


class _Trials:
    def __init__(self, asked: RouteEditor, fleet: Fleet, now: float, checkpoint: Callable[[], None]) -> None:
        self._asked, self._fleet, self._now, self._checkpoint = asked, fleet, now, checkpoint
        self._day, self._plan, self._consignments = asked.day, asked.old, consignment_by_order(asked.day)
        self._protections = protections(asked.known, asked.settings)
        self._wanted = odds_to_reach(asked.day, asked.settings)
        self._barred = {*asked.old.trucks_out, *fleet.closed, *fleet.staying, *asked.locked_trucks}
        self._editors: dict[Protection, UnderWayEditor] = {}  # of the unchanged day

    def is_open(self, order: str) -> bool:
        """Not a load that lies on a broken truck."""
        return order in self._editor((), UNPROTECTED).labels

    def with_reason(self, order: Unserved) -> Unserved:
        if (why := self._why(order)) is None:
            return order
        story, ending, _ = order.reason.rpartition(NO_OTHER_TRUCK)
        cause = "breakdown" if order.cause == "breakdown" else why.cause
        return Unserved(id=order.id, reason=f"{story}{ending} {why.reason}".strip(), cause=cause)

    def with_remedy(self, order: Unserved) -> Unserved:
        lower = self._on_the_day_as_it_is(order.id)
        if not (lower and lower.odds is None) and (change := self._change(order.id)):
            order = order.model_copy(
                update={"reason": f"{order.reason} {advice_of(change)}", "remedy": change}
            )
        return with_lower_odds(order, lower)

    def _why(self, order: Unserved) -> Diagnosis | None:
        """None if the reason that it has says as much."""
        serves, clock = partial(self._serves, order.id, UNPROTECTED), self._day.clock
        if serves(()):
            return _TOO_RISKY
        busy = {*self._fleet.routes, *self._barred}
        idle = (self._asked.known.vehicles[it.vehicle] for it in idle_trucks(self._day, busy))
        full = {"start_soc": None, "count": 1, "plates": ()}
        charged = tuple(
            it.model_copy(update={"id": f"\0{it.id}", **full})
            for it in idle
            if it.is_electric and it.start_soc is not None
        )
        if charged and serves(charged):
            return _NO_CHARGE
        consignment = self._consignments[order.id]
        later = tiers_from_now(self._day, consignment)[0]
        if order.cause in IMPOSSIBLE.keys() - {"window"} or not (later and serves(all_the_way(later))):
            return None
        closes = min(it.all_windows[-1][1] for it in consignment.orders if it.all_windows)
        if closes < self._now:
            return Diagnosis("window", f"Its window closed at {clock(closes)}, and it is {clock(self._now)}.")
        facts = (
            f"As of {clock(self._now)}, its window closes at {clock(closes)}, before any truck can be there"
        )
        return Diagnosis("window", f"{facts} without failing another order.")

    def _on_the_day_as_it_is(self, order: str) -> Remedy | None:
        """With as much margin as fits."""
        if not self._serves(order, UNPROTECTED, ()):
            return None
        for protection in self._protections if self._wanted else self._protections[:1]:
            if fuller := self._fuller(order, protection, ()):
                routes = self._remedy((), fuller)
                if self._keeps_the_odds(fuller):
                    return routes
                if odds := floor(100 * (fuller.odds or 0.0)) / 100:
                    return Remedy(
                        words=f"Accept odds of {days_in_100(odds)}.", odds=odds, routes=routes.routes
                    )
        return None

    def _change(self, order: str) -> Remedy | None:
        """With the usual margin, or the full one if the plan would otherwise lose odds."""
        margins = [self._protections[0], *([Protection.within(FULL_MARGIN)] if self._wanted else [])]
        for relaxations in filter(None, tiers_from_now(self._day, self._consignments[order])):
            for protection in margins:
                serves = partial(self._serves, order, protection)
                if not serves(all_the_way(relaxations)):
                    break
                changes = least(fewest(relaxations, serves), serves)
                if (fuller := self._fuller(order, protection, changes)) and self._keeps_the_odds(fuller):
                    return self._remedy(changes, fuller)
        return None

    def _keeps_the_odds(self, fuller: Plan) -> bool:
        if not self._wanted:
            return True
        return (fuller.odds or 0.0) >= min(self._wanted, (self._plan.odds or 0.0) - _ODDS_NOISE)

    def _remedy(self, changes: Changes, fuller: Plan) -> Remedy:
        old = {it.truck_name: instructions_of(it) for it in self._plan.routes}
        routes = tuple(it for it in fuller.routes if instructions_of(it) != old.get(it.truck_name))
        return remedy_of(self._day, changes).model_copy(update={"routes": routes})

    def _serves(self, order: str, protection: Protection, changes: Changes) -> Used | None:
        return {order} if self._inserted(self._editor(changes, protection), order) else None

    def _fuller(self, order: str, protection: Protection, changes: Changes) -> Plan | None:
        editor = self._editor(changes, protection)
        if not (tours := self._inserted(editor, order)):
            return None
        own = editor.trips.consignment(order)
        others = [without_remedy(it) for it in self._plan.unserved if it.id in editor.labels.keys() - own]
        plan = editor.plan(tours, others)
        return None if plan.status == "broken" else with_odds(editor.day, plan)

    def _inserted(self, editor: UnderWayEditor, order: str) -> Tours | None:
        self._checkpoint()
        barred = {*self._barred, *editor.closed}
        old = classified(editor, barred - editor.locked_trucks)
        if old.failing or old.truckless:
            return None
        trucks: Sequence[TruckName] = [*old.holding, *idle_trucks(editor.day, {*old.holding, *barred})]
        return editor.inserter.inserted(old.holding, order, {it: 0.0 for it in trucks if it not in barred})

    def _editor(self, changes: Changes, protection: Protection) -> UnderWayEditor:
        if not changes and protection in self._editors:
            return self._editors[protection]
        old = self._plan.model_copy(update={"routes": tuple(self._fleet.routes.values())})
        day, settings = changed(self._day, changes), self._asked.settings
        editor = UnderWayEditor(day, old, settings, self._fleet, self._now, protection)
        return editor if changes else self._editors.setdefault(protection, editor)
