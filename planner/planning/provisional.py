"""The best plan so far, for those who watch a search."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from math import inf

from planner.evaluate import BrokenPlanError, finish
from planner.instance.scenarios import Scenarios
from planner.model import Day, Plan, Route, Settings
from planner.model.plan import failures
from planner.planning.insertion import in_order, left_out
from planner.risk.reach import Diagnosis

LEAST_PAUSE_S, MOST_SHARE = 0.5, 0.03  # the share of the time that goes into plans for show
NOT_YET = Diagnosis("untried", "The search has found no room for it yet.", "")


class ProvisionalPlans:
    """Hands on plans that pass the driving rule on the expected day, each better than the last."""

    def __init__(
        self, day: Day, settings: Settings, scenarios: Scenarios | None, on_plan: Callable[[Plan], None]
    ) -> None:
        self._day, self._settings, self._scenarios, self._on_plan = day, settings, scenarios, on_plan
        self._rank: tuple[float, float] = inf, inf
        self._seen: Sequence[Route] = ()
        self._next_at = -inf

    def offer_routes(self, best_routes: Callable[[], Sequence[Route]]) -> None:
        """Most offers cost nothing, since the routes are asked for only when a plan is due."""
        began = time.monotonic()
        if began < self._next_at or not (routes := best_routes()):
            return
        if routes != self._seen:
            self._seen, served = routes, {stop.id for route in routes for stop in route.stops}
            out = [left_out(order.id, NOT_YET) for order in self._day.customers if order.id not in served]
            with suppress(BrokenPlanError):  # as by drivers' queues, which are mended after the search
                self.offer(
                    finish(self._day, in_order(self._day, routes), out, self._settings, self._scenarios)
                )
        self._next_at = began + max(LEAST_PAUSE_S, (time.monotonic() - began) / MOST_SHARE)

    def offer(self, plan: Plan) -> None:
        rank = len(failures(self._day, plan)), round(plan.cost.total, 2)
        if rank < self._rank:
            self._rank = rank
            self._on_plan(plan)
