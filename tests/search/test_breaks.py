"""Where breaks go. A km takes a minute, and every paid minute costs 1."""

import pytest

from planner.model import Settings
from planner.robust.certificates import check_under
from planner.solve import solve
from tests.search.days import line_day, stop_ids

QUICK = Settings(iterations=200, threads=1)
DRIVER = {"battery_kwh": 1000, "breaks": "eu-driving", "cost_per_km": 0, "cost_per_min": 1}


def planned(orders, chargers=(), truck=None, travel=None, **options):
    day = line_day(orders, chargers, [DRIVER | (truck or {})], travel=travel)
    return solve(day, QUICK.replace(**options))


def breaks(plan):
    return [(stop.id, stop.break_min) for route in plan.routes for stop in route.stops if stop.break_min]


def uphill(out_min, back_min, to_charger_min):
    """One order, and a charger on the way out."""
    minutes = [[0, out_min, to_charger_min], [back_min, 0, 900], [900, out_min - to_charger_min, 0]]
    return {"ids": ["D1", "C1", "F1"], "distance_km": minutes, "duration_min": minutes}


def test_up_to_270_minutes_of_driving_need_no_break():
    plan = planned([{"x_km": 135}])
    assert (breaks(plan), plan.cost.total) == ([], 270)


def test_a_longer_drive_pays_for_45_minutes():
    plan = planned([{"x_km": 136}])
    assert (breaks(plan), plan.cost.total) == ([("C1", 45)], 272 + 45)


def test_a_break_is_free_while_waiting_for_a_window():
    plan = planned([{"x_km": 150, "window": [200, 300]}], truck={"leave_window": [0, 0]})
    assert (breaks(plan), plan.cost.total) == ([("C1", 45)], 200 + 150)


def test_a_break_is_split_over_two_short_waits():
    """The truck would wait 15 minutes at C1 and 30 at C2."""
    orders = [{"x_km": 100, "window": [115, 115]}, {"x_km": 150, "window": [195, 195]}]
    plan = planned(orders, truck={"leave_window": [0, 0]})
    assert (breaks(plan), plan.cost.total) == ([("C1", 15), ("C2", 30)], 195 + 150)


def test_a_break_runs_alongside_charging():
    """The 60 kWh that are lacking take 40 minutes, and hide in the 45."""
    plan = planned([{"x_km": 150}], [{"x_km": 140, "power_kw": 90}], {"battery_kwh": 240})
    assert (breaks(plan), plan.cost.total) == ([("F1", 45)], pytest.approx(300 + 45))


def test_a_break_runs_while_waiting_for_a_charger_to_open():
    """There at 160 on the way back, it rests through 20 minutes of waiting and 30 of charging."""
    charger = {"x_km": 140, "power_kw": 120, "window": [180, 200]}
    plan = planned(
        [{"x_km": 150, "window": [150, 150]}], [charger], {"battery_kwh": 240, "leave_window": [0, 0]}
    )
    assert (breaks(plan), plan.cost.total) == ([("F1", 45)], pytest.approx(300 + 20 + 30))


def test_two_breaks_where_no_stop_lies_in_the_middle():
    """After 170, 340 and 510 minutes: no one stop leaves at most 270 on both sides."""
    orders = [{"x_km": 170}, {"x_km": 85, "y_km": 85 * 3**0.5}]
    plan = planned(orders)
    assert ([minutes for _, minutes in breaks(plan)], plan.cost.total) == ([45, 45], pytest.approx(510 + 90))


@pytest.mark.parametrize(("plugs", "policy"), [(1, "planned"), (0, "planned"), (1, "depot-only")])
def test_a_long_leg_is_broken_at_a_charger_even_if_it_cannot_charge(plugs, policy):
    charger = {"power_kw": 50, "plugs": plugs, "price_per_kwh": 1}
    plan = planned([{}], [charger], travel=uphill(300, 200, 250), policy=policy)
    assert (stop_ids(plan.routes[0]), breaks(plan)) == (["D1", "F1", "C1", "D1"], [("F1", 45)])
    assert (plan.routes[0].stops[1].booking, plan.cost.total) == (None, 500 + 45)


def test_a_long_leg_with_no_place_to_rest_says_so():
    (order,) = planned([{}], [{"power_kw": 50}], travel=uphill(300, 200, 290)).unserved
    assert "One leg takes 300 minutes, and a driver must rest after 270" in order.reason


def test_more_than_nine_hours_of_driving_says_so():
    (order,) = planned([{"x_km": 271}]).unserved
    assert "542 minutes of driving, and a driver may drive 540" in order.reason


def test_an_order_that_only_the_break_makes_late_names_the_hours():
    (order,) = planned([{"x_km": 150}], truck={"max_duty_min": 330}).unserved
    assert "kept out by the drivers' hours" in order.reason


@pytest.mark.parametrize(("budget", "expected"), [(0.5, []), (1, [("C1", 45)])])
def test_a_break_is_planned_for_the_delays_of_the_set(budget, expected):
    """260 minutes, and 13 more for each slow leg."""
    day = line_day(
        [{"x_km": 130}], vehicles=[DRIVER], travel={"circuity": 1, "speed_kmh": 60, "dev_min_per_km": 0.1}
    )
    plan = solve(day, QUICK.replace(uncertainty="budget", budget={"travel": budget}))
    assert (breaks(plan), check_under(day, plan, plan.settings).violations) == (expected, ())


def test_under_the_threshold_policy_a_break_allows_for_the_detour():
    """260 minutes without it. The charger lies 40 km aside."""
    truck, charger = {"battery_kwh": 250}, {"x_km": 50, "y_km": 40, "power_kw": 300}
    plan = planned([{"x_km": 130}], [charger], truck, policy="threshold")
    assert breaks(plan) == [("C1", 45)]


def test_a_stint_of_one_leg_allows_for_one_delay_whatever_the_budget():
    """240 minutes each way, and 24 more if slow."""
    travel = {"circuity": 1, "speed_kmh": 60, "dev_min_per_km": 0.1}
    plan = planned([{"x_km": 240}], travel=travel, uncertainty="budget", budget={"travel": 2})
    assert (breaks(plan), plan.worst_cost) == ([("C1", 45)], pytest.approx(2 * 264 + 45))
