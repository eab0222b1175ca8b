"""Reasons and remedies for a plan that is already made, with more time than its search had left."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from math import floor, inf, sqrt

from planner.evaluate.plans import drive_plan
from planner.evaluate.threshold import charger_use, drivers_can_queue
from planner.instance.expansion import DayIndex
from planner.instance.scenarios import Scenarios, scenarios_for
from planner.io.numbering import with_numbers
from planner.model import Charger, Day, Plan, Route, Settings, Unserved, Vehicle
from planner.model.plan import IMPOSSIBLE, Remedy, failures, headline, instructions_of
from planner.model.policy import spelt_out, with_full_margin
from planner.planning.fitting import MOST_FITTED, fitted
from planner.planning.insertion import OUT_OF_REACH, left_out
from planner.planning.remedies.changes import (
    Part,
    advice_of,
    changed,
    days_in_100,
    in_words,
    merged,
    records_of,
    remedy_of,
    without_remedy,
)
from planner.planning.remedies.diagnosis import CUT_SHORT, explained
from planner.planning.risk_allocation import RiskAllocator, allocator_for
from planner.planning.threshold import QUEUED_OUT, TOO_RISKY, FleetSimulator, HasTime, QueueRepairer
from planner.planning.trips import TripPlanner
from planner.risk.reach import Diagnosis
from planner.risk.sets import odds_to_reach
from planner.search import Booker, Budget, OutOfTimeError

ERRORS = 2  # standard ones, that the promise keeps under the trial days' odds
LEAST_ADVISED = 0.5  # under these odds, a change to the day is the better remedy
MOST_PLUGS_ADDED = 4
UNCHECKED = Diagnosis(
    "room", "It could be served on its own, but was not fitted in beside the other orders.", CUT_SHORT
)


def with_remedies(
    day: Day,
    plan: Plan,
    seconds: float,
    should_stop: Callable[[], bool] = lambda: False,
    *,
    only: str | None = None,
    iterations: int | None = None,
    allocator: RiskAllocator | None = None,
    scenarios: Scenarios | None = None,
) -> Plan:
    """The same routes. The plan must hold on this day. Orders that have a proved remedy keep it."""
    if plan.is_under_way:
        from planner.planning.remedies.under_way import with_remedies_from_now  # which builds on this file

        return with_remedies_from_now(day, plan, Budget(seconds, iterations), should_stop, only)
    settings, budget = spelt_out(plan.settings or Settings()), Budget(seconds, iterations)
    if settings.policy == "threshold" and scenarios is None:
        scenarios = scenarios_for(day, settings)

    def checkpoint() -> None:
        if should_stop():
            budget.seconds = 0
        budget.require_time()

    if to_odds := odds_to_reach(day, settings):
        allocator = allocator or allocator_for(day.with_plugs(settings.plugs), settings, scenarios)
        # A route with the full margin cannot fail, so a change to the day leaves the odds as they are.
        settings = with_full_margin(settings)
    usable = _restricted(day.with_plugs(settings.plugs), plan)
    try:
        booker = Booker(usable, settings, scenarios, checkpoint=checkpoint)
    except OutOfTimeError:
        return plan
    unproved = (order.id for order in failures(day, plan) if not (order.remedy and order.remedy.routes))
    asked = None if only is None else TripPlanner(day).with_consignments([only])
    wanted = [order for order in unproved if asked is None or order in asked]
    lower: dict[str, Remedy] = {}
    if to_odds and allocator:
        half_s = budget.seconds_left() / 2 if iterations is None else 0.0
        lower = _lower_odds(
            allocator, plan, wanted, lambda: budget.seconds_left() > half_s and not should_stop()
        )
    solution = booker.solution(plan.routes, wanted)
    looking = budget.less(0.0 if scenarios is None else inf)  # drivers' queues are looked at afterwards
    found = {it.id: it for it in explained(solution, looking, checkpoint, kept=plan.routes)}
    unserved = (_on_whole_day(day, plan, found[it.id]) if it.id in wanted else it for it in plan.unserved)
    plan = plan.model_copy(update={"unserved": tuple(unserved)})
    if scenarios is not None:
        plan = borne_out(day, plan, wanted, scenarios, lambda: budget.seconds_left() > 0, allocator)
    unserved = (with_lower_odds(it, lower.get(it.id)) for it in plan.unserved)
    return plan.model_copy(update={"unserved": tuple(unserved)})


def _restricted(day: Day, plan: Plan) -> Day:
    """What a changed plan may use of its day: no truck that is out, and no locked route.

    The orders of such a route are put out of reach, so the search leaves it alone. No order that is locked,
    or on such a route, is optional.
    """
    closed = {stop.id for route in plan.routes if route.locked for stop in route.stops}
    locked = {stop.id for route in plan.routes for stop in route.stops if stop.locked}
    changes: dict[str, dict[str, object]] = {order: {"skip_cost": None} for order in locked}
    changes |= dict.fromkeys(closed, OUT_OF_REACH)
    customers = (it.model_copy(update=changes[it.id]) if it.id in changes else it for it in day.customers)
    vehicles = (
        kind
        if kind.count is None
        else kind.model_copy(update={"count": _in_service(plan, kind.id, kind.count)})
        for kind in day.vehicles
    )
    return day.model_copy(update={"customers": tuple(customers), "vehicles": tuple(vehicles)})


def _on_whole_day(day: Day, plan: Plan, order: Unserved) -> Unserved:
    """What was found on the restricted day, in the terms of the day itself."""
    sentences, remedy = [without_remedy(order).reason], order.remedy
    if plan.trucks_out:
        sentences.append(f"Trucks that are out do not count: {', '.join(map(str, plan.trucks_out))}.")
    if remedy:
        records = [_unrestricted(day, plan, record) for record in records_of(remedy)]
        remedy = remedy_of(day, records, remedy.skipped).model_copy(update={"routes": remedy.routes})
        sentences.append(advice_of(remedy))
    return order.model_copy(update={"reason": " ".join(sentences), "remedy": remedy})


def _in_service(plan: Plan, kind: str, count: int) -> int:
    return count - sum(truck.vehicle == kind and truck.number <= count for truck in set(plan.trucks_out))


def _unrestricted(day: Day, plan: Plan, record: Part) -> Part:
    if isinstance(record, Charger):  # a `Booker` tells chargers apart by an address of its own
        address = next(charger.address for charger in day.chargers if charger.id == record.id)
        return record.model_copy(update={"address": address})
    if isinstance(record, Vehicle) and record.count is not None:
        count = next((kind.count or 0 for kind in day.vehicles if kind.id == record.id), 0)
        while _in_service(plan, record.id, count) < record.count:
            count += 1
        return record.model_copy(update={"count": count})
    return record


def _lower_odds(
    allocator: RiskAllocator, plan: Plan, orders: Sequence[str], has_time: HasTime
) -> dict[str, Remedy]:
    """The remedy that changes nothing in the day: to accept that the plan fails more often.

    For each of the orders that has a place in the plan on the expected day.
    """
    if not (orders and has_time()):
        return {}
    allocation, remedies = allocator.weighed(with_numbers(plan.routes), [None] * len(plan.routes)), {}
    for order in allocator.trips.one_of_each(orders)[:MOST_FITTED]:
        fuller = fitted(allocator, allocation, order, has_time, plan.trucks_out) if has_time() else None
        if fuller is None:
            continue
        pairs = zip(fuller.choices, allocator.with_slack(fuller), strict=True)
        routes = tuple(route for choice, route in pairs if choice.level)
        held, days = 1 - fuller.failed / allocator.days.count, allocator.days.count
        odds = min(held - ERRORS * sqrt(held * (1 - held) / days), allocator.odds - 1e-9)
        if allocator.holds(fuller):
            remedies[order] = Remedy(words=in_words(allocator.day, ()), routes=routes)
        elif odds := max(0, floor(100 * odds)) / 100:
            remedies[order] = Remedy(words=f"Accept odds of {days_in_100(odds)}.", odds=odds, routes=routes)
    return {it: remedy for order, remedy in remedies.items() for it in allocator.trips.consignment(order)}


def with_lower_odds(order: Unserved, lower: Remedy | None) -> Unserved:
    """Its reason names both ways out, and the better one is its remedy."""
    if lower is None:
        return order
    facts, change = without_remedy(order).reason, order.remedy
    if lower.odds and change and change.routes and not records_of(change):  # it fits at the odds after all
        return order
    if lower.odds is None:
        facts, remedy = "There is room for it now.", lower
    elif change and lower.odds < LEAST_ADVISED:
        facts, remedy = f"{facts} As the day is, it fits only at odds of {days_in_100(lower.odds)}.", change
    else:
        instead = f" To keep the odds, {change.words[0].lower()}{change.words[1:]}" if change else ""
        why = headline("protection") if order.cause == "protection" else facts
        facts, remedy = f"{why} It fits only at lower odds.{instead}", lower
    return order.model_copy(update={"reason": f"{facts} {advice_of(remedy)}", "remedy": remedy})


def borne_out(
    day: Day,
    plan: Plan,
    orders: Collection[str],
    scenarios: Scenarios,
    has_time: Callable[[], bool],
    allocator: RiskAllocator | None = None,
) -> Plan:
    """The remedies of these orders with what else they take, or without their promise.

    They were found with a plug for everybody. Under the threshold policy, the queues must bear them out.
    """
    settings = plan.settings or Settings()
    day = day.with_plugs(settings.plugs)
    if not (allocator or drivers_can_queue(DayIndex(day, settings))):
        return plan
    check = _QueueCheck(day, plan, settings, scenarios, has_time, allocator)
    unserved = (check.of(it) if it.id in orders else it for it in plan.unserved)
    return plan.model_copy(update={"unserved": tuple(unserved)})


@dataclass(frozen=True)
class _QueueCheck:
    day: Day
    plan: Plan
    settings: Settings
    scenarios: Scenarios
    has_time: Callable[[], bool]
    allocator: RiskAllocator | None  # of a plan to odds

    def of(self, order: Unserved) -> Unserved:
        if not (order.remedy and order.remedy.routes):
            return order
        records, plugs = records_of(order.remedy), list[Part]()
        routes = merged(self.plan, order.remedy, {it.id for it in self.day.customers})
        while self.has_time():
            day = changed(self.day, [*records, *plugs])
            repairer = self._repairer(day)
            if not repairer.scored_apart(routes).holds:
                return _unproved(self.day, order, order.remedy, TOO_RISKY)
            if repairer.score(staggered := repairer.staggered(routes)).holds:
                if staggered == routes and not plugs:
                    return order
                facts = _blaming(order, Diagnosis(QUEUED_OUT.cause, QUEUED_OUT.facts)) if plugs else order
                return _advising(facts, self._remedy([*records, *plugs], staggered, order.remedy.skipped))
            if len(plugs) == MOST_PLUGS_ADDED or (busiest := self._busiest(day, routes)) is None:
                return _unproved(self.day, order, order.remedy, QUEUED_OUT)
            plugs.append(busiest.model_copy(update={"plugs": (busiest.plugs or 0) + 1}))
        return _unproved(self.day, order, order.remedy, UNCHECKED)

    def _repairer(self, day: Day) -> QueueRepairer:
        known, allocator = DayIndex(day, self.settings), self.allocator
        if allocator is None:
            return QueueRepairer(FleetSimulator(known, self.scenarios), self.has_time)
        # The plan has spent its own allowance, so this may go halfway from there to the odds themselves.
        allowed = int(allocator.allowed + allocator.days.count * (1 - allocator.odds)) // 2
        return QueueRepairer(
            FleetSimulator(known, self.scenarios, allocator.days), self.has_time, allowed=allowed
        )

    def _remedy(
        self, records: Sequence[Part], routes: Sequence[Route], skipped: Sequence[str] | None
    ) -> Remedy:
        old = set(map(instructions_of, self.plan.routes))
        new = tuple(route for route in routes if instructions_of(route) not in old)
        return remedy_of(self.day, records, skipped).model_copy(update={"routes": new})

    def _busiest(self, day: Day, routes: Sequence[Route]) -> Charger | None:
        if self.settings.plugs is not None:
            return None
        draft = self.plan.model_copy(update={"routes": tuple(routes)})
        uses = charger_use(drive_plan(day, draft, scenarios=self.scenarios))
        chargers = (use.charger for use in sorted(uses, key=lambda use: -use.waited_min))
        return next((it for it in chargers if isinstance(it, Charger) and it.plugs), None)


def _unproved(day: Day, order: Unserved, remedy: Remedy, why: Diagnosis) -> Unserved:
    """A change that makes an impossible order possible still does that."""
    if order.cause in IMPOSSIBLE:
        return _advising(order, remedy_of(day, records_of(remedy)))
    return left_out(order.id, why)


def _blaming(order: Unserved, why: Diagnosis) -> Unserved:
    return order if order.cause in IMPOSSIBLE else left_out(order.id, why)


def _advising(order: Unserved, remedy: Remedy) -> Unserved:
    reason = f"{without_remedy(order).reason} {advice_of(remedy)}"
    return order.model_copy(update={"reason": reason, "remedy": remedy})
