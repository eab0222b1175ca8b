"""Whole plans for days along a line, where a km takes a minute and a kWh, and costs 1."""

import pytest

from planner.model import Settings
from planner.planning.solve import solve
from planner.search import Budget, DaySearch, WarmStart, engine
from tests.search.days import line_day, stop_ids


def plan_for(day, **settings):
    return solve(day, Settings(iterations=3000, threads=1, **settings))


def bookings(plan):
    return sorted((stop.booking, stop.id) for route in plan.routes for stop in route.stops if stop.booking)


def test_each_order_is_served_from_the_nearer_depot():
    day = line_day([{"x_km": 10}, {"x_km": 85}], vehicles=[{}, {"depot": "D2"}], depots=[{}, {"x_km": 90}])
    assert [stop_ids(route) for route in plan_for(day).routes] == [["D1", "C1", "D1"], ["D2", "C2", "D2"]]


def test_one_large_truck_beats_three_small_ones_that_are_each_cheaper():
    small, large = {"capacity_kg": 1, "count": 3, "cost_fixed": 10}, {"capacity_kg": 3, "cost_fixed": 60}
    plan = plan_for(line_day([{"x_km": 20, "demand_kg": 1}] * 3, vehicles=[small, large]))
    assert ([route.vehicle for route in plan.routes], plan.cost.total) == (["T2"], 60 + 40)


def test_serving_an_order_comes_before_any_cost():
    fleet = [{"capacity_kg": 1}, {"capacity_kg": 1, "cost_fixed": 1e8}]
    assert plan_for(line_day([{"x_km": 10, "demand_kg": 1}] * 2, vehicles=fleet)).unserved == ()


def test_when_not_all_fit_the_most_are_served_and_then_the_cheapest():
    orders = [{"x_km": 1, "demand_kg": 2}, *({"x_km": x, "demand_kg": 1} for x in (40, 30, 20))]
    plan = plan_for(line_day(orders, vehicles=[{"capacity_kg": 2}]))
    assert ([order.id for order in plan.unserved], plan.cost.total) == (["C1", "C2"], 60)


ONE_ORDER_EACH = {
    "capacity_kg": 1,
    "count": None,
    "cost_per_km": 0,
    "cost_per_min": 1,
    "leave_window": [0, 0],
}


@pytest.mark.parametrize(("plugs", "queueing"), [(1, 20 + 40), (2, 20), (3, 0)])
def test_trucks_share_a_charger_on_the_road(plugs, queueing):
    """Three trucks arrive together for 20 minutes each."""
    orders = [{"x_km": 60, "demand_kg": 1}] * 3
    plan = plan_for(line_day(orders, [{"x_km": 60, "power_kw": 60}], [ONE_ORDER_EACH]), plugs=plugs)
    assert plan.cost.total == pytest.approx(3 * 140 + queueing)


def test_a_busy_charger_is_passed_over_when_another_is_sooner():
    """Waiting for F1 takes 20 minutes; F2 adds 4 km, and 4 minutes to charge for them."""
    chargers = [{"x_km": 60, "power_kw": 60}, {"x_km": 62, "power_kw": 60}]
    plan = plan_for(line_day([{"x_km": 60, "demand_kg": 1}] * 2, chargers, [ONE_ORDER_EACH]))
    assert plan.cost.total == pytest.approx(2 * 140 + 8)


def test_a_full_yard_charges_in_order_of_departure_without_a_gap():
    """Each truck needs the one plug for 60 minutes, and they must leave at 60, 120, 180 and 240."""
    orders = [{"x_km": 30, "demand_kg": 1, "window": [0, 30 + leave]} for leave in (180, 60, 240, 120)]
    truck = {"capacity_kg": 1, "count": 4, "start_soc": 0}
    plan = plan_for(line_day(orders, [{"depot": "D1", "power_kw": 60}], [truck]))
    assert [stop_ids(route)[2] for route in plan.routes] == ["C2", "C4", "C1", "C3"]
    assert [booking[0] for booking, _ in bookings(plan)] == pytest.approx([0, 60, 120, 180], abs=1e-3)


def test_identical_yard_chargers_are_each_booked_once_at_a_time():
    orders = [{"x_km": 30, "demand_kg": 1, "window": [0, 90]}] * 3
    yard = [{"depot": "D1", "power_kw": 60, "plugs": plugs} for plugs in (1, 0, 2)]
    plan = plan_for(line_day(orders, yard, [{"capacity_kg": 1, "count": 3, "start_soc": 0}]))
    assert sorted(charger for _, charger in bookings(plan)) == ["F1", "F3", "F3"]


def test_depot_only_uses_two_trucks_where_charging_on_the_road_needs_one():
    day = line_day(
        [{"x_km": 40}, {"x_km": -40}], [{"x_km": 20, "power_kw": 60}], [{"count": 2, "cost_fixed": 9}]
    )
    assert [len(plan_for(day, policy=policy).routes) for policy in ("planned", "depot-only")] == [1, 2]


def test_an_order_with_no_road_home_is_served_on_the_way_to_another():
    km = [[0, 10, 10], [None, 0, 10], [10, None, 0]]
    day = line_day([{}, {}], travel={"ids": ["D1", "C1", "C2"], "distance_km": km, "duration_min": km})
    assert [stop_ids(route) for route in plan_for(day).routes] == [["D1", "C1", "C2", "D1"]]


@pytest.mark.parametrize(
    ("order", "truck", "reason"),
    [
        ({"demand_kg": 1500}, {"capacity_kg": 1000}, "weighs 1,500 kg, and no truck carries more than 1,000"),
        (
            {"window": [0, 20]},
            {},
            "closes at 00:20, and driving straight there a truck cannot start unloading before 00:30",
        ),
        ({"window": [1430, 1440]}, {}, "earliest return is 00:20 (day after)"),
        ({"service_min": 50}, {"max_duty_min": 100}, "takes 110 minutes, and a shift may last 100"),
        ({"x_km": 51}, {}, "round trip of 102 km"),
    ],
)
def test_an_impossible_order_says_why_and_sinks_no_other(order, truck, reason):
    plan = plan_for(line_day([{"x_km": 10}, {"x_km": 30, **order}], vehicles=[truck]))
    (left_out,) = plan.unserved
    assert (left_out.id, plan.cost.total) == ("C2", 20) and reason in left_out.reason


def test_a_plaza_of_single_chargers_serves_a_truck_on_each():
    """All 20 must charge from 60 to 80, to be back by closing time."""
    orders, plaza = [{"x_km": 60, "demand_kg": 1}] * 20, [{"x_km": 60, "power_kw": 60}] * 20
    plan = plan_for(line_day(orders, plaza, [ONE_ORDER_EACH], [{"window": [0, 140]}]))
    assert len({charger for _, charger in bookings(plan)}) == 20


def test_the_reason_is_that_of_the_truck_that_gets_furthest():
    fleet = [{"capacity_kg": 1000}, {"capacity_kg": 9000, "available_min": 30, "leave_window": [0, 10]}]
    (left_out,) = plan_for(line_day([{"x_km": 5, "demand_kg": 5000}], vehicles=fleet)).unserved
    assert left_out.reason.startswith("Impossible on its own: working hours. Truck T2 is loaded at 00:30")


def test_a_yard_charge_is_not_cut_up_where_one_session_does():
    """Five trucks need the one plug for 60 minutes each, with 400 minutes to do it in."""
    orders = [{"x_km": 30, "demand_kg": 1, "window": [430 - 7 * n] * 2} for n in range(5)]
    day = line_day(
        orders, [{"depot": "D1", "power_kw": 60}], [{"capacity_kg": 1, "count": 5, "start_soc": 0}]
    )
    assert [len(bookings(plan_for(day, seed=seed))) for seed in range(5)] == [5] * 5


def test_trucks_leave_early_even_if_the_search_has_used_all_the_time(monkeypatch):
    def tidy_too_late(search, budget, tidy=engine.tidy):
        budget.seconds = 0
        tidy(search, budget)

    monkeypatch.setattr(engine, "tidy", tidy_too_late)
    day = line_day([{"x_km": 10}], vehicles=[{"leave_window": [360, 720]}])
    assert plan_for(day).routes[0].leave_min == pytest.approx(360)


def searched(day, start=None):
    budget = Budget(iterations=100)
    search = DaySearch(day, Settings(threads=1), None, budget, lambda _: None)
    if start:
        search.run_from(start.snapshot, budget, lambda: True)
    else:
        search.run(budget)
    return search.best


def test_a_search_that_starts_from_a_solution_plans_its_dropped_routes_anew():
    """The far order comes first in the search, and last by departure."""
    orders = [{"x_km": x, "demand_kg": 1, "window": [due, due]} for x, due in ((40, 600), (10, 100))]
    day = line_day(orders, vehicles=[{"capacity_kg": 1, "count": 2, "cost_per_min": 1}])
    solution = searched(day)
    early, late = solution.routes()
    solution.drop_routes({0})
    assert (stop_ids(early)[1], solution.routes(), solution.served) == ("C2", [late], 1)
    assert searched(day, solution).routes() == [early, late]


def test_a_warm_start_tries_an_order_on_a_roomier_day_and_leaves_the_solution_alone():
    day = line_day([{"x_km": x, "demand_kg": 1} for x in (10, 20)], vehicles=[{"capacity_kg": 1}])
    roomier, solution = day.replace(vehicles=[day.vehicles[0].replace(count=2)]), searched(day)
    assert WarmStart(solution, day, lambda: None).routes_with("C2") == []
    assert len(WarmStart(solution, roomier, lambda: None).routes_with("C2")) == 2
    assert [(order.id, order.cause) for order in solution.unserved()] == [("C2", "trucks")]
