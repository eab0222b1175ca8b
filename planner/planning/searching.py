"""A plan by the search: sharing out the time limit, and what follows the search under each protection."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf

from planner.evaluate import finish
from planner.evaluate.threshold import drivers_can_queue
from planner.instance.expansion import DayIndex
from planner.instance.scenarios import Scenarios
from planner.model import Cost, Day, Plan, Progress, Route, Settings, Unserved
from planner.model.plan import failures
from planner.planning.even_shifts import ShiftEvener
from planner.planning.insertion import left_out
from planner.planning.late_loading import plain_yards
from planner.planning.odds import FOR_REMEDIES, plan_to_odds
from planner.planning.provisional import ProvisionalPlans
from planner.planning.remedies.changes import advice_of, records_of, without_remedy
from planner.planning.remedies.diagnosis import explained
from planner.planning.remedies.review import borne_out, with_remedies
from planner.planning.risk_allocation import RiskAllocator, allocator_for
from planner.planning.threshold import with_queues
from planner.planning.yard import scheduled, scheduling_s
from planner.risk.certificates import certified
from planner.risk.sets import odds_to_reach
from planner.risk.simulation.engine import warm_up as warm_up_simulation
from planner.risk.simulation.odds import measuring_s, measuring_threads
from planner.runtime.ctrl_c import on_ctrl_c
from planner.search import UNTRIED, Budget, Cluster, DaySearch, OutOfTimeError, SearchMaster

# Kept back from the time limit.
FINISHING_S, FINISHING_S_PER_ORDER = 0.03, 4e-4  # for the driving rule
CERTIFYING_S_PER_ORDER, DRIVING_S_PER_ORDER_AND_SCENARIO = 8e-4, 6e-5
SLACK_S_PER_ORDER = 4e-4
QUEUEING_S_PER_ORDER = 0.05  # for drivers' queues under the threshold policy, up to a tenth of the limit
REBOOKING_S, PACKINGS_TO_REBOOK = 0.02, 2  # for making a box's plan cheap on the expected day
LEAST_S = 1e-4
CHEAPEST_BY = 0.5  # of the limit, where even shifts are asked for


def plan_by_search(
    day: Day,
    settings: Settings,
    scenarios: Scenarios | None,
    on_progress: Callable[[Progress], None],
    should_stop: Callable[[], bool],
    started: float,
    cluster: Cluster | None = None,
    starts: Sequence[Plan] = (),
    provisional: ProvisionalPlans | None = None,
) -> Plan:
    """The time limit counts from `started`. Only a plan to odds has its odds measured."""
    seconds = _search_seconds(day, settings, scenarios) - (time.monotonic() - started)
    budget = Budget(max(seconds, LEAST_S), settings.iterations)
    run = _SearchRun(day, settings, scenarios, budget, on_progress, should_stop, cluster, starts, provisional)
    with on_ctrl_c(budget.stop):
        run.report(Progress("searching", unserved=day.required_count))
        try:
            return run.with_even_shifts() if settings.even_shifts else run.cheapest()
        except OutOfTimeError:
            return run.finished([], [left_out(order.id, UNTRIED) for order in day.customers])


def _search_seconds(day: Day, settings: Settings, scenarios: Scenarios | None) -> float:
    if settings.time_limit_s is None:
        return inf
    finishing_s = FINISHING_S + FINISHING_S_PER_ORDER * len(day.customers) + measuring_s(day, settings)
    drives = 2 if plain_yards(day, settings) else 1  # once more, with its loading moved later
    finishing_s += (drives - 1) * FINISHING_S_PER_ORDER * len(day.customers)
    if settings.has_set and not settings.adaptive:  # an adaptive plan's proofs are part of its search
        finishing_s += CERTIFYING_S_PER_ORDER * len(day.customers)
    if odds_to_reach(day, settings):
        finishing_s += SLACK_S_PER_ORDER * len(day.customers)
        if scenarios is not None or measuring_threads(settings) == 1:  # two threads need only half the time
            finishing_s += measuring_s(day, settings)  # for a second try
    if scenarios is not None:
        finishing_s += drives * DRIVING_S_PER_ORDER_AND_SCENARIO * len(day.customers) * len(scenarios)
    return max(settings.time_limit_s - finishing_s - scheduling_s(day, settings), settings.time_limit_s / 2)


def _renewed(old: Unserved, new: Unserved) -> Unserved:
    """The cause that the search itself found, with a remedy whose routes fit the yard's new schedule."""
    if not (old.remedy and old.remedy.routes):
        return old
    remedy = new.remedy
    if remedy is None and records_of(old.remedy):
        remedy = old.remedy.model_copy(update={"routes": (), "skipped": None})
    reason = f"{without_remedy(old).reason} {advice_of(remedy) if remedy else ''}".strip()
    return old.model_copy(update={"reason": reason, "remedy": remedy})


@dataclass(frozen=True)
class _SearchRun:
    """Each way to plan raises `OutOfTimeError` if the search cannot even start."""

    day: Day
    settings: Settings
    scenarios: Scenarios | None
    budget: Budget
    on_progress: Callable[[Progress], None]
    should_stop: Callable[[], bool]
    cluster: Cluster | None
    starts: Sequence[Plan] = ()
    provisional: ProvisionalPlans | None = None
    is_final: bool = True  # or its plan is only a start, whose yards are not worth scheduling

    def report(self, progress: Progress) -> None:
        self.on_progress(progress)
        if self.should_stop():
            self.budget.stop()

    def cheapest(self) -> Plan:
        if odds_to_reach(self.day, self.settings):
            return self.to_odds()
        return self.adaptive() if self.settings.adaptive else self.static()

    def with_even_shifts(self) -> Plan:
        day, settings, budget = self.day, self.settings, self.budget
        first, shown = budget.part(CHEAPEST_BY, 0), Progress("searching")

        def report_first(progress: Progress) -> None:
            nonlocal shown
            shown = progress
            self.on_progress(replace(progress, share_done=CHEAPEST_BY * progress.share_done))

        def report_rest(progress: Progress) -> None:
            """The figures stay those of the cheapest plan, since a round's own are of another day."""
            self.report(replace(shown, share_done=CHEAPEST_BY + (1 - CHEAPEST_BY) * progress.share_done))

        cheapest = replace(self, budget=first, on_progress=report_first, is_final=False).cheapest()
        rest = budget.part(1 - FOR_REMEDIES * bool(failures(day, cheapest)), first.iterations or 0)
        allocator = allocator_for(day, settings, self.scenarios) if odds_to_reach(day, settings) else None
        evener = ShiftEvener(day, settings, self.scenarios, rest, report_rest, self.finished, allocator)
        plan = self._scheduled(evener.evened(cheapest))
        return plan if plan.routes == cheapest.routes else self._with_remedies(plan, allocator)

    def to_odds(self) -> Plan:
        allocator = allocator_for(self.day, self.settings, self.scenarios)
        plan = plan_to_odds(allocator, self.budget, self.report, self.cluster, self.starts, self.provisional)
        return self._with_remedies(self._scheduled(plan), allocator)

    def _scheduled(self, plan: Plan) -> Plan:
        """In the time that was kept back for it, of which the remedies get what is left."""
        if not self.is_final:
            return plan
        budget, kept_s = self.budget, scheduling_s(self.day, self.settings)
        for_remedies_s = budget.seconds_left() if kept_s and failures(self.day, plan) else 0.0
        budget.seconds += kept_s
        return scheduled(self.day, plan, lambda: budget.seconds_left() - max(0.0, for_remedies_s))

    def _with_remedies(self, plan: Plan, allocator: RiskAllocator | None) -> Plan:
        failed = failures(self.day, plan)
        if not failed or any(order.cause == "untried" for order in failed):
            return plan
        return with_remedies(
            self.day,
            plan,
            self.budget.seconds_left() + measuring_s(self.day, self.settings),
            self.should_stop,
            iterations=self.settings.iterations,
            allocator=allocator,
            scenarios=self.scenarios,
        )

    def adaptive(self) -> Plan:
        master = SearchMaster(self.day, self.settings, self.budget, self.report)
        from planner.solvers.adaptive.column_and_constraint import adapt  # only here, since it loads HiGHS

        plan = adapt(self.day, self.settings, master)
        failed = {order.id for order in failures(self.day, plan)}
        known = {order.id: order for order in explained(master.best, self.budget) if order.id in failed}
        return plan.model_copy(update={"unserved": tuple(known.get(it.id, it) for it in plan.unserved)})

    def static(self) -> Plan:
        """For the expected day, or for a set."""
        day, settings, scenarios, budget = self.day, self.settings, self.scenarios, self.budget
        if self.cluster:
            self.cluster.start(day, settings, scenarios, budget)

        def report(progress: Progress) -> None:
            if self.provisional:
                self.provisional.offer_routes(search.so_far)
            self.report(progress)

        search = DaySearch(day, settings, scenarios, budget, report)
        can_queue = scenarios is not None and drivers_can_queue(DayIndex(day, settings))
        searching = budget.less(QUEUEING_S_PER_ORDER * len(day.customers)) if can_queue else budget
        rebooking_s = REBOOKING_S + PACKINGS_TO_REBOOK * (time.monotonic() - budget.started)
        part = searching.less(rebooking_s if search.best.is_padded else 0.0)
        if self.starts and day.customers and not self.cluster:
            search.run_from_plans(self.starts, part, lambda: part.seconds_left() > 0)
        else:
            search.run(part, cluster=self.cluster)
        best = search.best
        best.rebook_for_expected_day(searching)
        best.insert_unserved(lambda: budget.seconds_left() > -FINISHING_S / 2)
        plan = (self._queued if can_queue else self.finished)(best.routes(), explained(best, searching))
        calm = self._scheduled(plan)
        if calm.unserved == plan.unserved:
            return calm
        renewed = map(_renewed, plan.unserved, self._with_remedies(calm, None).unserved)
        return calm.model_copy(update={"unserved": tuple(renewed)})

    def finished(self, routes: Sequence[Route], unserved: Sequence[Unserved]) -> Plan:
        plan = finish(self.day, routes, unserved, self.settings, self.scenarios)
        return certified(self.day, plan) if self.settings.has_set else plan

    def _queued(self, routes: Sequence[Route], unserved: Sequence[Unserved]) -> Plan:
        day, settings, scenarios, budget = self.day, self.settings, self.scenarios, self.budget
        assert scenarios is not None

        def has_time() -> bool:
            return budget.seconds_left() > 0

        draft = Plan(settings=settings, routes=tuple(routes), unserved=tuple(unserved), cost=Cost(total=0))
        plan, is_changed = with_queues(day, draft, scenarios, has_time, self._load_simulation)
        if is_changed and failures(day, plan):  # the remedies were found for other routes
            plan = plan.model_copy(update={"unserved": tuple(map(without_remedy, plan.unserved))})
            left_s = budget.seconds_left()
            return with_remedies(day, plan, left_s, iterations=settings.iterations, scenarios=scenarios)
        if any(order.remedy for order in unserved):
            self._load_simulation()
        return borne_out(day, plan, [order.id for order in unserved], scenarios, has_time)

    def _load_simulation(self) -> None:
        """Which the time limit does not cover."""
        began = time.monotonic()
        warm_up_simulation(lambda share_done: self.report(Progress("compiling", share_done)))
        self.budget.started += time.monotonic() - began
