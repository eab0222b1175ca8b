"""Moves and replans. Most days lie on a line, where a km takes a minute and a kWh and costs 1, and the
battery holds 100."""

from math import inf

import pytest

import planner
from planner import generate
from planner.model import InputError, Plan, Settings, TruckName
from planner.planning.remedies.changes import remedied
from planner.planning.remedies.review import with_remedies
from planner.planning.replanning.manual_move import move
from planner.planning.replanning.replan import replan
from planner.planning.replanning.requests import Move, Replan, inherited_settings, with_locks
from planner.planning.solve import solve
from planner.reports.changes.calls import changes_between
from tests.planning.days import QUICK, appointment, early_order
from tests.search.days import line_day, stop_ids

FIRST, SECOND, THIRD = (TruckName("T1", number) for number in (1, 2, 3))
LOAD = {"demand_kg": 1}


def planned(day, **options):
    return solve(day, Settings(iterations=200, threads=1, **options))


def replanned(day, plan, **request):
    return replan(day, plan, Replan(**request), inherited_settings(plan).replace(iterations=200))


def route_with(plan, order):
    return next(route for route in plan.routes if order in stop_ids(route))


def faults(day, plan):
    violations = planner.check(day, plan).violations
    return [(fault.rule, plan.routes[fault.route].stops[fault.stop].id) for fault in violations]


def two_ways(**truck):
    """Two orders to the east and one to the west: 60 + 60 km, which no battery does in one go."""
    orders = [{"x_km": 20, **LOAD}, {"x_km": 30, **LOAD}, {"x_km": -30, **LOAD}]
    return line_day(orders, vehicles=[{"count": 3, "capacity_kg": 3, **truck}])


def test_an_order_moves_to_an_idle_truck_and_the_other_route_is_left_alone():
    day = two_ways()
    plan = planned(day)
    edited = move(day, plan, Move("C1", THIRD))
    assert (edited.status, edited.origin, edited.cost.total) == ("feasible", "edited", 120 + 40)
    assert route_with(edited, "C3") == route_with(plan, "C3")
    told = dict(changes_between(day, plan, edited).orders)
    assert told["C1"].startswith(f"moves from {route_with(plan, 'C1').truck_name} to T1 3, at 00:20")


def test_a_moved_order_charges_after_the_booking_that_is_there():
    """Each truck needs 40 kWh, which is 40 minutes on the one plug."""
    orders = [{"x_km": 20}, {"x_km": 20}]
    day = line_day(orders, [{"depot": "D1", "power_kw": 60}], [{"count": 2, "start_soc": 0, "cost_fixed": 9}])
    edited = move(day, planned(day), Move("C2", SECOND))
    bookings = sorted(stop.booking for route in edited.routes for stop in route.stops if stop.booking)
    assert edited.status == "feasible" and bookings[0][1] <= bookings[1][0] + 1e-6


def test_a_flat_battery_shows_at_the_stop_where_it_happens():
    day = two_ways()
    plan = planned(day)
    edited = move(day, plan, Move("C3", route_with(plan, "C1").truck_name, position=0))
    assert edited.status == "broken"
    assert faults(day, edited) == [("reserve", "D1")]
    assert replanned(day, edited).status == "feasible"


def test_a_window_that_only_a_bad_day_breaks_makes_the_plan_broken():
    """C1 is reached at 40 by way of C2, and at 44 with every leg a tenth slower; it closes at 42."""
    travel = {"circuity": 1, "speed_kmh": 60, "dev_min_per_km": 0.1}
    day = line_day([{"x_km": 20, "window": [0, 42]}, {"x_km": 30}], travel=travel)
    edited = move(day, planned(day, uncertainty="box"), Move("C1", FIRST, position=1))
    assert (edited.status, edited.worst_cost) == ("broken", None)
    assert faults(day, edited) == [("window", "C1")]
    assert [fault.rule for fault in planner.check(day, edited, protection=Settings()).violations] == [
        "status"
    ]


def test_an_unserved_order_is_put_on_a_truck_even_if_it_is_too_heavy():
    day = line_day([{"x_km": 10, "demand_kg": 5}], vehicles=[{"capacity_kg": 3}])
    edited = move(day, planned(day), Move("C1", FIRST))
    assert not edited.unserved and faults(day, edited) == [("capacity", "D1")]


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (Move("C9", FIRST), 'no order "C9"'),
        (Move("C1", TruckName("T1", 4)), "no truck T1 4. The fleet has 3 of T1"),
        (Move("C1", THIRD, position=1), "from 1 to 1"),
    ],
)
def test_a_move_that_means_nothing_is_refused(request_, words):
    with pytest.raises(InputError, match=words):
        move(two_ways(), planned(two_ways()), request_)


def test_an_unchanged_day_keeps_every_instruction():
    plan = planned(two_ways())
    assert replanned(two_ways(), plan).routes == plan.routes


def test_a_late_order_joins_the_route_that_passes_it_unless_that_is_locked():
    day = two_ways()
    plan = planned(day)
    later = day.replace(customers=[*day.customers, day.customers[0].replace(id="N", x_km=25)])
    assert replanned(later, plan).cost.total == 120
    east = route_with(plan, "C1").truck_name
    around = replanned(later, with_locks(plan, [east], []))
    assert (route_with(around, "N").truck_name, around.cost.total) == (THIRD, 120 + 50)


def test_an_order_makes_room_for_a_late_one_unless_it_is_locked():
    """Only the large truck can carry N, and then nothing else."""
    day = line_day([{"x_km": 10, **LOAD}], vehicles=[{"capacity_kg": 5}, {"capacity_kg": 1, "cost_fixed": 7}])
    plan = planned(day)
    later = day.replace(customers=[*day.customers, day.customers[0].replace(id="N", demand_kg=5)])
    assert [stop_ids(route)[1] for route in replanned(later, plan).routes] == ["N", "C1"]
    (out,) = replanned(later, with_locks(plan, [], ["C1"])).unserved
    assert out.id == "N" and "keeps the locks" in out.reason
    assert out.reason.endswith("the kind T1 make 2 trips instead of 1.") and out.remedy.routes


def test_a_late_order_does_not_set_off_savings_that_have_nothing_to_do_with_it():
    """One truck could do for C1 and C2, but none that goes east has the range for the west too."""
    day = line_day([{"x_km": 30}, {"x_km": 40}, {"x_km": -30}], vehicles=[{"count": 3, "cost_fixed": 1000}])
    wasteful = move(day, planned(day), Move("C1", THIRD))
    later = day.replace(customers=[*day.customers, day.customers[2].replace(id="N", x_km=-25)])
    assert changes_between(later, wasteful, replanned(later, wasteful)).moved == 0


@pytest.mark.parametrize("truck", ["T1 1", ["T1"], {"vehicle": "T1"}, ["T1", 0]])
def test_a_malformed_truck_that_is_out_is_explained(truck):
    with pytest.raises(InputError, match=r"trucks_out\[0\]"):
        Plan(routes=(), cost={"total": 0}, trucks_out=[truck])


def test_a_spare_truck_takes_over_from_one_that_is_out_and_that_stays_out():
    day = two_ways()
    plan = planned(day)
    new = replanned(day, plan, trucks_out=(FIRST,))
    assert [(route.truck, route.stops) for route in new.routes] == [
        (3 if route.truck == 1 else 2, route.stops) for route in plan.routes
    ]
    with pytest.raises(InputError, match="T1 1 is out"):
        move(day, new, Move("C1", FIRST))
    assert [fault.rule for fault in planner.check(day, plan.replace(trucks_out=[FIRST])).violations] == [
        "truck"
    ]
    with pytest.raises(InputError, match="route of T1 1 is locked, but T1 1 is out"):
        replanned(day, with_locks(plan, [FIRST], []), trucks_out=(FIRST,))


def far_order(*chargers, **truck):
    """160 km there and back, so 60 kWh are bought on the way."""
    stations = [{"power_kw": 60, "price_per_kwh": 1, **charger} for charger in chargers]
    return line_day([{"x_km": 80}], stations, [{"cost_per_min": 0.01, **truck}])


def test_a_dead_charger_is_replaced_and_without_another_the_order_says_why_it_is_out():
    day = far_order({"x_km": 70}, {"x_km": 70, "price_per_kwh": 2})
    plan = planned(day)
    dead = day.replace(chargers=[day.chargers[0].replace(plugs=0), day.chargers[1]])
    new = replanned(dead, plan)
    assert "F1" not in stop_ids(new.routes[0]) and new.cost.total == pytest.approx(plan.cost.total + 60)
    (out,) = replanned(day.with_plugs(0), plan).unserved
    assert out.cause == "range"


@pytest.mark.parametrize("count", [1, 2])
def test_a_remedy_keeps_a_truck_out_and_numbers_the_one_that_it_adds(count):
    trucks = {"count": count, "capacity_kg": 1, "max_duty_min": 30}  # too short for a second trip
    day = line_day([{"x_km": 10, **LOAD}] * count, vehicles=[trucks])
    plan = replanned(day, planned(day), trucks_out=(FIRST,))
    (out,) = plan.unserved
    (again,) = with_remedies(day, plan.replace(unserved=[{"id": out.id}]), inf).unserved
    assert "out do not count: T1 1." in again.reason and again.remedy == out.remedy
    assert again.reason.endswith(f"({count + 1} instead of {count}).")
    larger, served = remedied(day, plan, out.id)
    assert sorted(route.truck for route in served.routes) == list(range(2, count + 2))
    assert served.trucks_out == (FIRST,) and not (served.unserved or planner.check(larger, served).violations)


def test_a_wider_window_is_served_by_the_truck_that_is_not_out():
    day = line_day([{"x_km": 30, "window": [0, 20]}], vehicles=[{"count": 2}])
    plan = replanned(day, planned(day), trucks_out=(FIRST,))
    wider, served = remedied(day, plan, "C1")
    assert (wider.vehicles, served.routes[0].truck_name) == (day.vehicles, SECOND)


def test_remedies_are_found_anew_for_the_routes_of_a_changed_plan(monkeypatch):
    """C3 is due at 20, and so 10 minutes too early whichever truck takes it."""
    monkeypatch.setattr("planner.planning.replanning.manual_move._REMEDIES_S", 60.0)  # on a busy machine
    orders = [{"x_km": 10}, {"x_km": 20}, {"x_km": 30, "window": [0, 20]}]
    day = line_day(orders, vehicles=[{"count": 2}])
    plan = planned(day)
    for changed in (move(day, plan, Move("C1", SECOND)), replanned(day, plan), with_locks(plan, [], ["C1"])):
        wider, served = remedied(day, changed, "C3")
        assert wider.customers[2].window == (0, 30) and not planner.check(wider, served).violations
        assert changes_between(wider, changed, served).moved == 0
    (withdrawn,) = with_locks(plan, [FIRST], []).unserved
    assert withdrawn.remedy is None and "smallest change" not in withdrawn.reason


def test_stop_ends_the_replan_and_the_orders_not_reached_say_so():
    day = line_day([{"x_km": km} for km in range(1, 14)])
    empty = planned(day.replace(customers=()))
    new = replan(day, empty, Replan(), Settings(), should_stop=lambda: True)
    assert [order.cause for order in new.unserved] == ["untried"] * 3


def test_an_adaptive_plan_may_lose_its_last_order():
    day = line_day([{"x_km": 10}])
    new = replanned(day.replace(customers=()), planned(day, uncertainty="box", adaptive=True))
    assert (new.status, new.routes) == ("feasible", ())


def test_the_method_of_the_search_is_neither_inherited_nor_taken():
    day = line_day([{"x_km": 10}])
    plan = planned(day, removals="shaw", assembly=True)
    assert replanned(day, plan).settings.removals is None
    with pytest.raises(InputError, match="no use for --acceptance"):
        replan(day, plan, Replan(), Settings(acceptance="record"))


@pytest.fixture(scope="module")
def to_odds():
    day = generate("dutch", seed=3, customers=14)
    earlier = day.replace(customers=day.customers[1:])
    return day, earlier, planner.solve(earlier, QUICK.replace(iterations=3000))


@pytest.mark.thorough
def test_a_plan_that_still_has_its_odds_is_left_alone(to_odds):
    _, day, old = to_odds
    new = replan(day, old, Replan(), QUICK)
    assert (new.routes, new.odds) == (old.routes, old.odds)


@pytest.mark.thorough
def test_a_late_order_is_added_at_the_odds(to_odds):
    day, _, old = to_odds
    new = replan(day, old, Replan(), QUICK)
    assert not new.unserved and new.odds >= 0.95 and changes_between(day, old, new).moved <= 5


@pytest.mark.thorough
def test_worse_traffic_raises_the_margins_of_routes_that_still_hold_on_the_expected_day(to_odds):
    _, day, old = to_odds
    worse = day.replace(travel=day.travel.replace(dev_min_per_km=4 * day.travel.dev_min_per_km))
    assert planner.simulate(worse, old).success_rate < 0.8
    new = replan(worse, old, Replan(), QUICK)
    assert new.odds >= 0.95 and new.odds == planner.simulate(worse, new).success_rate


@pytest.mark.thorough
def test_odds_too_high_for_trial_days_get_the_full_margin(to_odds):
    _, day, old = to_odds
    new = replan(day, old, Replan(), QUICK.replace(odds=1))
    box = planner.Settings(uncertainty="box", energy_set="box")
    assert new.odds == 1 and not planner.check(day, new, protection=box).violations


def test_a_locked_route_keeps_its_risk_and_the_plan_says_so():
    day = appointment()
    old = planner.solve(day, QUICK.replace(odds=0.5))
    locked = old.replace(routes=[old.routes[0].replace(locked=True)])
    assert replan(day, old, Replan(), QUICK).odds >= 0.95
    assert replan(day, locked, Replan(), QUICK).odds == old.odds


def test_a_move_is_made_even_if_the_odds_fall():
    day = early_order(due=561)
    old = planner.solve(day, QUICK)
    new = move(day, old, Move("B", old.routes[0].truck_name._replace(number=2)))
    assert (new.status, new.unserved) == ("feasible", ()) and new.odds == pytest.approx(0.7, abs=0.015)
