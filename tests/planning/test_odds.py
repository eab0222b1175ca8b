"""Planning to odds, and the margins and remedies that go with it."""

import gc
import weakref
from dataclasses import replace
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner import Stress, generate
from planner.io import plan_json
from planner.model.deviations import deviating_kinds
from planner.planning.recombining import priced_with_risk, recombined
from planner.planning.remedies.changes import remedied
from planner.planning.risk_allocation import SAFEST, RiskAllocator
from planner.search import ColumnPool, Tour
from planner.search.packing import problem_of
from tests.evaluate.tiny import route, tiny_day
from tests.planning.days import QUICK, TRAFFIC, appointment, early_order
from tests.search.days import uncertain_days


@pytest.mark.parametrize("odds", [None, 0.8, 0.5])
def test_a_plan_buys_the_odds_asked_for_and_little_more(odds):
    plan = planner.solve(appointment(), QUICK.replace(odds=odds))
    true_odds, wanted = (490 - plan.routes[0].leave_min) / 10, odds or 0.95
    assert wanted <= true_odds <= wanted + 0.08 * (1.5 - wanted)
    assert plan.odds == pytest.approx(true_odds, abs=0.015) and plan.odds >= wanted
    assert plan.cost.total == pytest.approx(40 + 10 * true_odds)
    assert (plan.settings.odds, plan.worst_cost) == (wanted, None)


def test_odds_of_one_are_the_box():
    assert planner.solve(appointment(), QUICK.replace(odds=1)).routes[0].leave_min == pytest.approx(480)


def test_a_margin_that_costs_nothing_is_taken():
    assert planner.solve(appointment(cost_per_min=0, cost_per_km=1), QUICK.replace(odds=0.5)).odds == 1


def test_every_plan_of_a_day_with_deviations_has_odds_and_no_other():
    expected = planner.solve(appointment(), QUICK.replace(uncertainty="none"))
    assert (expected.routes[0].leave_min, expected.odds) == (490, pytest.approx(0, abs=0.001))
    assert planner.solve(tiny_day(), QUICK).odds is None


@pytest.mark.parametrize("options", [{"solver": "exact", "iterations": None}, {"adaptive": True}])
def test_a_solver_that_needs_a_set_gets_the_box(options):
    plan = planner.solve(appointment(energy_dev=0.1), QUICK.replace(**options))
    assert (plan.settings.uncertainty, plan.settings.energy_set, plan.settings.odds) == ("box", "box", None)
    assert plan.worst_cost is not None and plan.odds is not None
    faults = planner.check(appointment(energy_dev=0.1), plan, protection={"odds": 0.9}).violations
    assert bool(faults) == (plan.odds < 0.9)


def test_an_order_too_tight_for_the_box_is_served_if_the_odds_allow():
    day = early_order(due=568.7)
    assert planner.solve(day, QUICK.replace(uncertainty="box")).unserved
    plan = planner.solve(day, QUICK)
    assert not plan.unserved and plan.odds == pytest.approx(28.7 / 30, abs=0.006)


def test_an_order_that_fits_only_at_lower_odds_has_those_as_its_remedy():
    day = early_order(due=561)
    plan = planner.solve(day, QUICK)
    (out,) = plan.unserved
    assert out.id == "B" and 0.66 <= out.remedy.odds <= 0.7
    assert f"accept odds of {100 * out.remedy.odds:.0f} days in 100" in out.reason
    assert "To keep the odds, widen its window by 10 minutes" in out.reason
    same_day, fuller = remedied(day, plan, "B")
    assert same_day == day and not fuller.unserved and fuller.settings.odds == out.remedy.odds
    assert fuller.odds == pytest.approx(0.7, abs=0.015) and not planner.check(day, fuller).violations


@pytest.mark.thorough
def test_where_the_odds_would_be_poor_the_remedy_changes_the_day_and_keeps_them():
    day = early_order(due=546)
    plan = planner.solve(day, QUICK)
    assert "it fits only at odds of 1" in plan.unserved[0].reason and plan.unserved[0].remedy.odds is None
    _, fuller = remedied(day, plan, "B")
    assert not fuller.unserved and fuller.odds >= 0.95


def test_a_remedy_of_lower_odds_is_refused_on_a_day_that_has_got_worse():
    day = early_order(due=561)
    worse = day.replace(travel=day.travel.replace(dev_min_per_km=1))
    with pytest.raises(planner.InputError, match="has changed"):
        remedied(worse, planner.solve(day, QUICK), "B")


@pytest.mark.usefixtures("no_time_for_remedies")
def test_an_order_that_lacks_only_the_time_to_charge_on_a_bad_day_is_not_called_out_of_range():
    """B takes 20 minutes at F, and up to 10 more. The depot closes a minute after the expected return."""
    day = tiny_day(D={"window": [0, 141]}, F={"slowdown_dev": 0.5})
    (out,) = planner.solve(day, QUICK).unserved
    assert (out.id, out.cause) == ("B", "protection")


def test_check_measures_the_odds_anew():
    day = appointment()
    plan = planner.solve(day, QUICK.replace(odds=0.8))
    assert not planner.check(day, plan).violations
    (short,) = planner.check(day, plan, protection=planner.Settings(odds=0.9)).violations
    (boast,) = planner.check(day, plan.replace(odds=0.95)).violations
    assert "90% are asked for" in short.message and "claims odds of 95%" in boast.message


@pytest.mark.thorough
@pytest.mark.parametrize(("kind", "threads"), [("dutch", 2), ("overnight", 1)])
def test_a_real_day_reaches_its_odds_under_the_cost_of_the_box_and_repeats(kind, threads):
    day, effort = generate(kind, seed=2, customers=14), QUICK.replace(iterations=3000, threads=threads)
    plan, box = planner.solve(day, effort), planner.solve(day, effort.replace(odds=1))
    assert not plan.unserved and plan.cost.total < box.cost.total
    assert 0.95 <= plan.odds == planner.simulate(day, plan).success_rate < 1
    assert planner.simulate(day, plan, Stress(seed=7, samples=20_000)).success_rate >= 0.945
    assert threads == 1 or plan_json(planner.solve(day, effort)) == plan_json(plan)


def test_a_day_without_any_costs_gets_a_short_plan():
    day = generate("medium", seed=1, customers=15)
    free = {"cost_fixed": 0, "cost_per_min": 0, "cost_per_km": 0}
    chargers = [charger.replace(price_per_kwh=0) for charger in day.chargers]

    def km(**costs):
        priced = day.replace(vehicles=[it.replace(**free | costs) for it in day.vehicles], chargers=chargers)
        plan = planner.solve(priced, QUICK.replace(iterations=3000, uncertainty="none"))
        return sum(trip.km for trip in planner.check(priced, plan).trips)

    assert km() == pytest.approx(km(cost_per_km=1), rel=0.005)


@pytest.mark.thorough
@pytest.mark.usefixtures("no_time_for_remedies")
@settings(max_examples=max(25, settings().max_examples // 10))
@given(uncertain_days(), st.sampled_from([0.3, 0.9, 0.95]), st.sampled_from(["planned", "depot-only"]))
def test_on_odd_days_every_plan_passes_the_rule_and_has_its_odds(day, odds, policy):
    options = {"iterations": 1300, "policy": policy, "odds": odds if deviating_kinds(day) else None}
    plan = planner.solve(day, QUICK.replace(**options))
    assert not planner.check(day, plan).violations
    assert plan.odds >= odds if plan.routes and deviating_kinds(day) else plan.odds is None


@pytest.mark.parametrize(("due", "cost"), [(900, 120), (560, 160)])
def test_routes_of_two_rounds_are_exchanged_only_if_the_odds_hold(due, cost):
    """One truck does A and B in 120 km, and two in 160. But after A it is at B from 550 to 570."""
    truck = {"cost_per_km": 1, "battery_kwh": 500, "leave_window": [460, 480]}
    day = tiny_day(travel=TRAFFIC, truck=truck, A={"window": [510, 510]}, B={"window": [0, due]})
    day = day.replace(customers=[*day.customers, day.customers[0].replace(id="C", x_km=0, window=None)])
    allocator = RiskAllocator(day, QUICK)
    apart = allocator.weighed([route("A", "C", truck=1), route("B", leave=460, truck=2)], [SAFEST] * 2)
    joined = allocator.weighed([route("A", "B", truck=1), route("C", truck=2)], [SAFEST] * 2)
    pool = ColumnPool(day)
    pool.add(priced_with_risk(allocator, joined))
    best = recombined(allocator, apart, pool, [SAFEST] * 2, lambda: inf)
    assert best.rank == (0, pytest.approx(cost))


def test_a_plan_is_not_offered_its_own_route_at_an_earlier_cost():
    day = appointment()
    expected, pool = RiskAllocator(day, QUICK).booker(SAFEST), ColumnPool(day)
    own = Tour(day.vehicles[0].id, (day.customers[0].id,), 50.0)
    pool.add([replace(own, cost=45.0)])
    assert not list(pool.exchanges([own], 10, 10, expected, lambda: inf))


@pytest.mark.thorough
@pytest.mark.parametrize("policy", ["planned", "threshold"])
def test_a_solve_frees_its_packed_days_without_the_garbage_collector(policy, monkeypatch):
    made = []

    def watched(*args, **kwargs):
        problem = problem_of(*args, **kwargs)
        made.append(weakref.ref(problem))
        return problem

    for module in ("booking", "day_search", "fixed_route"):
        monkeypatch.setattr(f"planner.search.{module}.problem_of", watched)
    gc.disable()
    try:
        planner.solve(generate("small", seed=1), QUICK.replace(policy=policy))
        assert len(made) > 2 and not any(problem() for problem in made)
    finally:
        gc.enable()
