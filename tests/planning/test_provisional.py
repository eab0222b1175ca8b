"""The plans that are shown during a search."""

import pytest

from planner import Settings, generate
from planner.evaluate import check
from planner.io import plan_json
from planner.planning import provisional
from planner.planning.provisional import ProvisionalPlans
from planner.planning.solve import solve

pytestmark = pytest.mark.usefixtures("few_drawn_days")


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(provisional, "LEAST_PAUSE_S", 0.0)
    monkeypatch.setattr(provisional, "MOST_SHARE", 1.0)


@pytest.fixture(scope="module")
def day():
    return generate("large", seed=1, customers=25)


@pytest.mark.parametrize("options", [{}, {"uncertainty": "none"}, {"uncertainty": "box"}])
def test_they_hold_get_better_and_leave_the_search_as_it_is(day, options):
    settings, shown = Settings(iterations=400, threads=2, **options), []
    assert plan_json(solve(day, settings, on_plan=shown.append)) == plan_json(solve(day, settings))
    ranks = [(len(plan.unserved), plan.cost.total) for plan in shown]
    assert len(ranks) > 1 and ranks == sorted(set(ranks), reverse=True)
    assert not any(check(day, plan).violations for plan in shown)


@pytest.mark.parametrize("limit_s", [None, 1e6])
def test_stop_keeps_what_was_shown(day, limit_s):
    shown = []
    plan = solve(day, Settings(time_limit_s=limit_s), should_stop=lambda: bool(shown), on_plan=shown.append)
    assert len(plan.unserved) <= len(shown[0].unserved) and plan.cost.total <= shown[0].cost.total + 0.01
    assert plan.odds >= 0.95 and plan.settings.time_limit_s == limit_s


def test_routes_that_break_a_rule_are_not_shown(day):
    plan, shown = solve(day, Settings(iterations=0, uncertainty="none")), []
    plans = ProvisionalPlans(day, plan.settings, None, shown.append)
    plans.offer_routes(lambda: [route.model_copy(update={"leave_min": 5000.0}) for route in plan.routes])
    assert not shown
    plans.offer_routes(lambda: plan.routes[1:])
    assert len(shown[0].routes) == len(plan.routes) - 1 and shown[0].unserved
