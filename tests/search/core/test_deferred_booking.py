"""Annealing with every plug free must never let a plan that was not booked become the best."""

from math import inf
from unittest.mock import Mock

import pytest

from planner import Settings, generate
from planner.planning.solve import solve
from planner.search import engine, stages
from planner.search.budget import Budget
from planner.search.core.deferred_booking import MOST_FAILURES
from planner.search.core.tasks import ANNEAL, DEFER_BOOKING, END_DEFERRAL, RESUME_BEST, perform
from planner.search.packing import pack
from tests.search.days import run_search, shuttle_day, with_rush_hours, with_site

pytestmark = pytest.mark.bounds


def deferring(most_extra_cost, steps):
    """At the start of an anneal of so many steps, from the first plan of a day with one plug to a charger."""
    day = generate("large", seed=1, customers=40).with_plugs(1)
    search = run_search(pack(day, charges_on_road=True), Budget(iterations=0), 0, 1, lambda _: None)
    perform(search, RESUME_BEST, 1)
    search.run.hot, search.run.cold, search.run.heat, search.run.cooling = 5.0, 1.0, 1.0, 1 / steps
    search.deferral.most_extra_cost = most_extra_cost
    perform(search, DEFER_BOOKING, 1)
    return search


def sessions_of(best):
    return best.routes.sessions[: best.contents.routes].sum()


def test_a_cheaper_plan_becomes_the_best_only_once_it_is_booked():
    search = deferring(inf, 500)
    first, search.deferral.work = search.best.contents.cost, 10**9  # so that no booking falls due
    perform(search, ANNEAL, 500)
    assert search.run.cost < first == search.best.contents.cost
    perform(search, END_DEFERRAL, 1)
    assert search.best.contents.cost < first and sessions_of(search.best) > 0 and not search.run.is_unbooked


@pytest.mark.parametrize(("most_extra_cost", "goes_on"), [(inf, True), (-inf, False)])
def test_moves_are_booked_again_once_the_whole_plan_has_kept_costing_too_much(most_extra_cost, goes_on):
    search = deferring(most_extra_cost, 3000)
    perform(search, ANNEAL, 3000)
    assert search.run.is_unbooked == goes_on == (search.deferral.failures < MOST_FAILURES)


@pytest.mark.thorough
@pytest.mark.parametrize("uncertainty", ["none", "box"])
def test_plans_keep_to_the_plugs_and_the_grid_however_tight(uncertainty, monkeypatch):
    """`solve` raises if the driving rule refuses its plan."""
    markup, settings = (
        Mock(wraps=stages.tolerated_markup),
        Settings(iterations=150, threads=1, uncertainty=uncertainty),
    )
    monkeypatch.setattr(stages, "SLOW_BOOKING", -1.0)
    monkeypatch.setattr(engine, "tolerated_markup", markup)  # which is asked for each stage that defers
    for seed in range(3):
        solve(with_rush_hours(shuttle_day(seed), seed), settings)
        solve(with_site(shuttle_day(seed), seed), settings)
    assert markup.call_count >= 6
