"""Edits and replans on days with trips, loads from A to B and several windows, on a line."""

import pytest

import planner
from planner.model import InputError, Settings, Sighting, TruckName
from planner.planning.replanning.manual_move import move
from planner.planning.replanning.replan import replan
from planner.planning.replanning.requests import Move, Replan, Seen, inherited_settings, with_locks
from planner.planning.solve import solve
from planner.planning.trips import TripPlanner
from planner.reports.changes.calls import changes_between
from tests.search.days import line_day, stop_ids

FIRST, SECOND = TruckName("T1", 1), TruckName("T1", 2)
TRUCK = {
    "count": 2,
    "max_trips": 3,
    "capacity_kg": 10,
    "battery_kwh": 999,
    "cost_fixed": 500,
    "cost_per_min": 0.1,
    "leave_window": [0, 900],
    "consumption": {"kwh_per_km": 1, "kwh_per_km_kg": 0.001},
}


def order(km, kg=0, **fields):
    return {"x_km": km, "demand_kg": kg, **fields}


def day_of(*orders, depots=({},), **truck):
    return line_day(orders, vehicles=[TRUCK | truck], depots=depots)


def two_trips(*more, **truck):
    """C1 and C2 fill the first trip, and the goods of C3 come later."""
    early = order(10, 4, window=[0, 15]), order(20, 6, window=[0, 100])
    return day_of(*early, order(30, 5, release_min=200), *more, **truck)


def planned(day):
    return solve(day, Settings(iterations=200, threads=1))


def replanned(day, plan, **request):
    return replan(day, plan, Replan(**request), inherited_settings(plan).replace(iterations=20))


def without(day, *gone):
    return day.replace(customers=[it for it in day.customers if it.id not in gone])


def calls(day, plan):
    assert plan.status == "feasible" and not planner.check(day, plan).violations
    return {route.truck_name: " ".join(TripPlanner(day).calls_of(route)) for route in plan.routes}


def seen(plan, stop, minute, **facts):
    return (Seen(FIRST, stop_ids(plan.routes[0]).index(stop, 1), Sighting(depart_min=minute, **facts)),)


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        (Move("C3", FIRST, new_trip=True), "C1 C2 D1 C3"),
        (Move("C2", FIRST, new_trip=True, trip=2), "C1 D1 C2 D1 C3"),
        (Move("C3", SECOND), "C1 C2"),
    ],
)
def test_a_move_opens_a_trip_and_an_emptied_one_disappears(asked, expected):
    day = two_trips()
    plan = planned(day)
    assert calls(day, plan) == {FIRST: "C1 C2 D1 C3"}
    assert calls(day, move(day, plan, asked))[FIRST] == expected


def test_a_move_to_a_position_on_the_second_trip_is_made_and_worded():
    day = two_trips(order(5))
    plan = move(day, planned(day), Move("C4", FIRST, position=0, trip=1))
    moved = move(day, plan, Move("C4", FIRST, position=1, trip=2))
    assert calls(day, moved) == {FIRST: "C1 C2 D1 C3 C4"}
    assert "now serves C1 > C2 > reload at D1 > C3 > C4" in changes_between(day, plan, moved).trucks[0][1]


def test_a_move_that_overloads_a_trip_is_made_and_shown_as_broken():
    day = two_trips()
    moved = move(day, planned(day), Move("C2", FIRST, trip=2))
    assert moved.status == "broken"
    assert "capacity" in {fault.rule for fault in planner.check(day, moved).violations}


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (Move("C2", FIRST, new_trip=True), "may make 2 trips, and has none to spare"),
        (Move("C2", FIRST, trip=3), "has no trip 3"),
        (Move("C2", FIRST, trip=2, position=2), "Choose one from 1 to 2"),
    ],
)
def test_a_trip_or_a_position_that_cannot_be_is_refused(asked, words):
    day = two_trips(max_trips=2)
    with pytest.raises(InputError, match=words):
        move(day, planned(day), asked)


def test_moving_or_locking_one_end_of_a_load_holds_for_both():
    day = day_of(order(10), order(30, 5, loaded_at="C1"), order(20, 5))
    plan = planned(day)
    assert calls(day, move(day, plan, Move("C2", SECOND))) == {FIRST: "C3", SECOND: "C1 C2"}
    with pytest.raises(InputError, match="C1 is locked to T1 1"):
        move(day, with_locks(plan, [], ["C1"]), Move("C2", SECOND))


def test_a_new_order_opens_a_trip_and_a_cancelled_one_takes_a_needless_reload_along():
    orders = order(10, 4, window=[0, 15]), order(20, 6, window=[0, 30]), order(30, 5)
    day = day_of(*orders)
    before = planned(without(day, "C3"))
    fuller = replanned(day, before)
    assert calls(day, fuller) == {FIRST: "C1 C2 D1 C3"}
    assert "makes 1 trip more" in changes_between(day, before, fuller).trucks[0][1]
    assert calls(without(day, "C2"), replanned(without(day, "C2"), fuller)) == {FIRST: "C1 C3"}


def test_a_thinner_margin_that_keeps_the_odds_is_preferred_to_another_truck():
    """Behind C1, C2 is reached at 20 plus two delays of up to 5: in time on 99 days of 100."""
    day = day_of(order(10, 1, window=[0, 15]), order(10, 1, y_km=10, window=[0, 29.3]), leave_window=[0, 0])
    day = day.replace(travel={"circuity": 1, "speed_kmh": 60, "dev_min_per_km": 0.5}, together={"travel": 0})
    new = replanned(day, planned(without(day, "C2")))
    assert calls(day, new) == {FIRST: "C1 C2"} and new.odds >= 0.95


def test_a_new_order_splits_a_trip():
    """Neither trip has room for it as long as C1 and C3 ride together, and time rules out a third."""
    day = day_of(
        order(10, 5, window=[0, 10]),
        order(10, 5, window=[0, 10]),
        order(10, 5, window=[30, 30]),
        count=1,
        max_trips=2,
    )
    assert calls(day, replanned(day, planned(without(day, "C2"))))[FIRST] in ("C1 C2 D1 C3", "C2 C1 D1 C3")


def test_a_new_order_whose_goods_lie_at_another_depot_is_fetched_there():
    day = day_of(order(10, 5, window=[0, 10]), order(30, 5, loaded_at="D2"), depots=({}, {"x_km": 20}))
    assert calls(day, replanned(day, planned(without(day, "C2")))) == {FIRST: "C1 D2 C2"}


def test_a_new_load_from_an_order_of_the_plan_rides_with_it():
    day = day_of(order(30), order(20, 1), order(10, 5, loaded_at="C1"))
    after = calls(day, replanned(day, planned(without(day, "C3"))))[FIRST].split()
    assert sorted(after) == ["C1", "C2", "C3"] and after.index("C1") < after.index("C3")


def test_an_order_that_changes_its_window_is_named():
    day = day_of(order(10, windows=[[0, 20], [300, 400]]), leave_window=[0, 0])
    later = day.replace(customers=[day.customers[0].replace(windows=[[0, 5], [300, 400]])])
    plan = planned(day)
    changes = changes_between(later, plan, replanned(later, plan))
    assert "serves C1 in its window of 05:00\N{EN DASH}06:40" in changes.trucks[0][1]


def test_a_late_truck_keeps_its_later_trip_which_may_still_be_cancelled():
    day = two_trips()
    plan = planned(day)
    late = replanned(day, plan, seen=seen(plan, "C2", 300))
    assert calls(day, late) == {FIRST: "C1 C2 D1 C3"}
    assert late.routes[0].stops[-1].arrive_min == pytest.approx(380)
    assert calls(without(day, "C3"), replanned(without(day, "C3"), late)) == {FIRST: "C1 C2"}


def test_once_it_has_reloaded_the_goods_are_on_board():
    day = two_trips()
    plan = planned(day)
    gone = replanned(day, plan, seen=seen(plan, "D1", 250))
    assert calls(day, gone) == {FIRST: "C1 C2 D1 C3"} and gone.routes[0].stops[-1].arrive_min == 310
    assert replanned(without(day, "C3"), gone).routes[0].brings_back == ("C3",)
    with pytest.raises(InputError, match="has been loaded for the trip with order C3"):
        move(day, gone, Move("C3", SECOND))


def test_an_order_of_a_later_trip_moves_to_a_truck_that_leaves_no_sooner_than_now():
    day = two_trips()
    plan = planned(day)
    moved = move(day, replanned(day, plan, seen=seen(plan, "C2", 300)), Move("C3", SECOND))
    assert calls(day, moved) == {FIRST: "C1 C2", SECOND: "C3"} and moved.routes[1].leave_min >= 300
    assert calls(day, move(day, moved, Move("C3", FIRST))) == {FIRST: "C1 C2 D1 C3"}


def test_a_truck_that_is_loaded_but_has_not_left_takes_an_order_only_on_a_later_trip():
    day = two_trips(order(40, 2, window=[500, 500]), depots=({"window": [-200, 1440], "service_min": 200},))
    plan = move(day, planned(day), Move("C4", SECOND))
    assert plan.routes[1].stops[0].start_min < 300 < plan.routes[1].leave_min
    late = replanned(day, plan, seen=seen(plan, "C2", 300))
    with pytest.raises(InputError, match="T1 2 has been loaded for that trip"):
        move(day, late, Move("C3", SECOND, trip=1))
    assert calls(day, move(day, late, Move("C3", SECOND, new_trip=True, trip=2)))[SECOND] == "C4 D1 C3"


def test_a_load_that_is_not_collected_yet_may_be_cancelled():
    day = day_of(order(10, 1, window=[0, 10]), order(20), order(30, 5, loaded_at="C2"))
    plan = planned(day)
    fewer = without(day, "C2", "C3")
    early = replanned(fewer, plan, seen=seen(plan, "C1", 12))
    assert calls(fewer, early) == {FIRST: "C1"} and early.routes[0].brings_back is None
    assert replanned(without(day, "C3"), plan, seen=seen(plan, "C2", 22)).routes[0].brings_back == ("C3",)


def test_a_diesel_truck_is_seen_without_a_charge_level():
    day = two_trips(fuel={"l_per_km": 0.3}, battery_kwh=None, consumption=None)
    plan = planned(day)
    assert calls(day, replanned(day, plan, seen=seen(plan, "C2", 300))) == {FIRST: "C1 C2 D1 C3"}
    with pytest.raises(InputError, match="runs on diesel"):
        replanned(day, plan, seen=seen(plan, "C2", 300, soc=0.5))
