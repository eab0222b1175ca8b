"""Even shifts: the orders and the trucks of the cheapest plan, searched again under a cap on every shift.

A truck can only keep under the cap by handing work to one with a shorter day. The cap is found by bisection,
between the mean shift and the longest. What is still uneven then is left to `levelling`. Each plan is judged
on the true day, which has no such cap.
"""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf
from statistics import fmean

from planner.evaluate import BrokenPlanError, drive_route
from planner.evaluate.bookings import WORST_DAY
from planner.evaluate.plans import drive_plan
from planner.instance.expansion import DayIndex
from planner.instance.scenarios import Scenarios
from planner.model import Day, Evenness, Plan, Progress, Route, Settings, Unserved
from planner.model.plan import objective
from planner.planning.insertion import FREE, OUT_OF_REACH, in_order, written_down
from planner.planning.levelling import EVEN_MIN, NOTICEABLE_MIN, ShiftLeveller
from planner.planning.odds import confirmed, reaches
from planner.planning.remedies.changes import without_plugs, without_remedy
from planner.planning.risk_allocation import USUAL, RiskAllocator
from planner.risk.sets import Protection
from planner.search import Booker, Budget, DaySearch, OutOfTimeError

ROUNDS = 6
TOWARDS_THE_MEAN = 0.6  # of the way from the last cap that held to the highest that cannot
CAPPING_UNTIL, LEVELLING_UNTIL = 0.5, 0.9  # of the time; the rest is for judging the levelled plan
ITERATIONS_PER_EXCHANGE = 10  # under an iteration limit, where the clock may decide nothing


@dataclass(frozen=True)
class _Candidate:
    plan: Plan
    shifts_min: Sequence[float]  # on the expected day

    @property
    def longest_min(self) -> float:
        return max(self.shifts_min, default=0.0)

    @property
    def spread_min(self) -> float:
        return self.longest_min - min(self.shifts_min, default=0.0)


@dataclass(frozen=True)
class ShiftEvener:
    day: Day
    settings: Settings
    scenarios: Scenarios | None
    budget: Budget
    report: Callable[[Progress], None]  # with the share that is done of this budget
    finished: Callable[[Sequence[Route], Sequence[Unserved]], Plan]
    allocator: RiskAllocator | None  # of a plan to odds

    def evened(self, cheapest: Plan) -> Plan:
        """It serves the same orders. If its routes are new, those that stay out have lost their remedies."""
        found = [self._candidate(cheapest)]
        with suppress(OutOfTimeError):
            capping = self.budget if self.budget.iterations is not None else self._until(CAPPING_UNTIL)
            replace(self, budget=capping)._bisect(found)
        with suppress(OutOfTimeError):
            found += self._levelled(min(found, key=lambda it: it.spread_min))
        before = min(found, key=lambda it: objective(it.plan))
        least_min = min(it.spread_min for it in found)
        even = (it for it in found if it.spread_min <= max(least_min + NOTICEABLE_MIN, EVEN_MIN))
        after = min(even, key=lambda it: objective(it.plan))
        price = objective(after.plan) - objective(before.plan)
        evenness = Evenness(
            price=price if price > FREE else 0.0,
            spread_before_min=before.spread_min,
            spread_after_min=after.spread_min,
            longest_before_min=before.longest_min,
            longest_after_min=after.longest_min,
        )
        return after.plan.model_copy(update={"evenness": evenness})

    def _until(self, share: float) -> Budget:
        """From the start of the budget, so that the share that is done never falls."""
        return replace(self.budget, seconds=share * self.budget.seconds, whole=self.budget)

    def _levelled(self, start: _Candidate) -> list[_Candidate]:
        """If the last exchanges cost the odds, it does without them."""
        if start.spread_min <= EVEN_MIN or self.budget.is_stopped:
            return []
        plan, iterations = start.plan, self.budget.iterations
        checkpoint = self._until(LEVELLING_UNTIL).require_time
        booker = Booker(self.day, self.settings, self.scenarios, checkpoint=checkpoint)
        leveller = ShiftLeveller(booker, plan.routes, checkpoint)
        steps = leveller.steps(inf if iterations is None else iterations // ITERATIONS_PER_EXCHANGE)
        while steps:
            self.budget.require_time()
            if levelled := self._judged(list(written_down(booker, steps[-1]).values()), plan):
                return [self._candidate(levelled)]
            steps = steps[: len(steps) // 2]
        return []

    def _bisect(self, found: list[_Candidate]) -> None:
        """Once the cap is settled, one round takes all that is left of the budget to lower the price."""
        last = found[0]
        if last.spread_min <= EVEN_MIN:
            return
        too_low, enough = fmean(last.shifts_min), self._longest_at_worst(last.plan)
        iterations, overhead_s = 0, 0.0
        for left in range(ROUNDS, 0, -1):
            if self.budget.is_stopped or self.budget.seconds_left() <= overhead_s:
                return
            is_settled = last.spread_min <= EVEN_MIN or enough - too_low <= NOTICEABLE_MIN
            is_settled |= left == 1 and len(found) > 1
            cap_min = enough if is_settled else enough - TOWARDS_THE_MEAN * (enough - too_low)
            part = self._part(1 if is_settled else left, iterations, overhead_s)
            plan = self._under_cap(last.plan, cap_min, part, iterations)
            overhead_s = max(overhead_s, time.monotonic() - part.started - part.seconds)
            iterations += part.iterations or 0
            if plan is None:
                too_low = cap_min
            else:
                found.append(last := self._candidate(plan))
                enough = min(cap_min, self._longest_at_worst(plan))
            if is_settled:
                return

    def _part(self, rounds: int, iterations_spent: int, overhead_s: float) -> Budget:
        whole = self.budget
        if whole.iterations is not None:
            return Budget(iterations=(whole.iterations - iterations_spent) // rounds, whole=whole)
        left_s = whole.seconds_left()
        return Budget(max(left_s / rounds - overhead_s, (left_s - overhead_s) / ROUNDS), whole=whole)

    def _under_cap(self, plan: Plan, cap_min: float, part: Budget, iterations_spent: int) -> Plan | None:
        """A route that is too long is broken up, unless one of its orders alone takes longer than the cap."""
        budget, settings, scenarios = self.budget, self.settings, self.scenarios
        protection = Protection.for_search(self.day, settings)
        booker = Booker(
            _capped(self.day, plan, cap_min), settings, scenarios, protection, budget.require_time
        )
        staying, pinned = [], dict[tuple[str, ...], Route]()
        for route in plan.routes:
            tour = booker.keep(route)
            if booker.free_cost(tour.vehicle, tour.calls) < inf:
                staying.append(route)
            elif not all(map(booker.holds_alone, tour.orders)):
                staying.append(route)
                pinned[tour.vehicle, *tour.calls] = route

        def report(progress: Progress) -> None:
            if budget.iterations is None:
                share = budget.share_spent(0)
            else:
                share = budget.share_spent(
                    iterations_spent + round(progress.share_done * (part.iterations or 0))
                )
            self.report(replace(progress, share_done=CAPPING_UNTIL * min(1.0, share)))

        search = DaySearch(booker.day, settings, scenarios, budget, report, protection)
        search.run_from(booker.solution(staying, ()).snapshot, part, lambda: budget.seconds_left() > 0)
        best = search.best
        best.insert_unserved(lambda: budget.seconds_left() > 0)
        if best.served < len(self.day.customers) - len(plan.unserved):
            return None
        best.rebook_for_expected_day(budget)
        routes = [pinned.get((it.vehicle, *booker.keep(it).calls), it) for it in best.routes()]
        return self._judged(routes, plan)

    def _judged(self, routes: Sequence[Route], old: Plan) -> Plan | None:
        routes = [without_plugs(route) for route in in_order(self.day, routes)]
        try:
            return self._protected(routes, [without_remedy(order) for order in old.unserved])
        except BrokenPlanError:  # as where drivers who choose their chargers get in each other's way
            return None

    def _protected(self, routes: Sequence[Route], unserved: Sequence[Unserved]) -> Plan | None:
        allocator = self.allocator
        if allocator is None:
            return self.finished(routes, unserved)

        def has_time() -> bool:
            return self.budget.seconds_left() > 0 and not self.budget.is_stopped

        allocation = allocator.secured(allocator.weighed(routes, [USUAL] * len(routes)), has_time)
        if not allocator.holds(allocation):
            return None
        plan = confirmed(
            allocator,
            allocation,
            lambda it: self.finished(in_order(self.day, allocator.with_slack(it)), unserved),
        )
        return plan if reaches(plan) else None

    def _candidate(self, plan: Plan) -> _Candidate:
        shifts = drive_plan(self.day, plan, scenarios=self.scenarios).trips
        return _Candidate(plan, [shift.return_min - shift.leave_min for shift in shifts])

    def _longest_at_worst(self, plan: Plan) -> float:
        """The cap holds on the bad days that the search plans for, and none is worse than this one."""
        protection = Protection.for_search(self.day, self.settings)
        longest_min = self._candidate(plan).longest_min
        if not protection.is_expected_day:
            known = DayIndex(protection.shrunk(self.day))
            shifts = (drive_route(known, route, WORST_DAY)[0] for route in plan.routes)
            longest_min = max([longest_min, *(it.return_min - it.leave_min for it in shifts if it)])
        return longest_min + 1  # so that rounding breaks up no route


def _capped(day: Day, plan: Plan, cap_min: float) -> Day:
    """With just the plan's trucks. What it serves must be served, and what it leaves out cannot be."""
    trucks, out = Counter(route.vehicle for route in plan.routes), {order.id for order in plan.unserved}
    vehicles = (
        kind.model_copy(
            update={"count": trucks[kind.id], "max_duty_min": min(cap_min, kind.max_duty_min or inf)}
        )
        for kind in day.vehicles
    )
    customers = (
        it.model_copy(update=OUT_OF_REACH if it.id in out else {"skip_cost": None}) for it in day.customers
    )
    return day.model_copy(update={"vehicles": tuple(vehicles), "customers": tuple(customers)})
