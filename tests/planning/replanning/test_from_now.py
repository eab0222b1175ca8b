"""Replanning at a time of day, on a line on which a kilometre takes a minute and a kWh."""

import pytest

import planner
from planner.cli import main
from planner.model import InputError, Settings
from planner.planning.replanning import from_now
from planner.planning.replanning.budget import ReplanBudget
from planner.planning.replanning.repair import repaired_plan
from planner.planning.replanning.requests import Delay, with_locks
from tests.planning.replanning.test_replan import FIRST, LOAD, SECOND, planned, replanned, route_with
from tests.search.days import line_day, stop_ids

TRUCK = {"count": 2, "battery_kwh": 999, "cost_fixed": 100}


def eastward(chargers=(), **truck):
    """One truck serves C1 at 00:20 and C2 at 00:40, and is back at 01:20."""
    orders = [{"x_km": 20, "window": [20, 20], **LOAD}, {"x_km": 40, **LOAD}]
    return line_day(orders, chargers, [TRUCK | truck])


def with_order(day, **fields):
    return day.replace(customers=[*day.customers, {"id": "N", "x_km": 30, "y_km": 0, **fields}])


def test_a_late_delivery_takes_an_idle_truck_which_is_loaded_from_now():
    day = eastward()
    plan = planned(day)
    new = replanned(with_order(day, **LOAD), plan, now_min=10)
    assert stop_ids(new.routes[0]) == stop_ids(plan.routes[0])
    assert stop_ids(new.routes[1]) == ["D1", "N", "D1"] and new.routes[1].stops[0].start_min >= 10
    assert new.now_min == 10 and [stop.done for stop in new.routes[0].stops] == [True, None, None, None]


def test_a_late_pickup_goes_on_the_truck_under_way_after_the_stop_that_it_is_driving_to():
    day = eastward()
    new = replanned(with_order(day, pickup_kg=1), planned(day), now_min=25)
    assert list(map(stop_ids, new.routes)) == [["D1", "C1", "C2", "N", "D1"]]


def test_a_truck_that_is_back_is_loaded_again_no_sooner_than_now():
    day = eastward(count=1, max_trips=2)
    (route,) = replanned(with_order(day, **LOAD), planned(day), now_min=200).routes
    assert stop_ids(route) == ["D1", "C1", "C2", "D1", "N", "D1"]
    assert (route.stops[3].arrive_min, route.stops[3].start_min) == pytest.approx((80, 200))


def test_a_breakdown_keeps_what_was_delivered_and_has_the_rest_loaded_again():
    day = eastward()
    new = replanned(day, planned(day), now_min=30, trucks_out=(FIRST,))
    assert (stop_ids(new.routes[0]), new.routes[0].broke_down_min) == (["D1", "C1", "D1"], 30)
    assert route_with(new, "C2").truck_name == SECOND and route_with(new, "C2").leave_min >= 30
    assert not planner.check(day, new).violations
    with pytest.raises(InputError, match="broke down on the road"):
        replanned(day, new, now_min=40, trucks_out=())


def test_without_another_truck_its_orders_are_named():
    day = eastward(count=1)
    new = replanned(day, planned(day), now_min=30, trucks_out=(FIRST,))
    (order,) = replanned(day, new, now_min=60).unserved
    assert (order.id, order.cause) == ("C2", "breakdown") and "T1 1, which broke down" in order.reason


def test_a_locked_order_on_a_truck_that_breaks_down_is_refused_unless_it_was_delivered():
    day = eastward()
    plan = planned(day)
    assert replanned(day, with_locks(plan, [], ["C1"]), now_min=30, trucks_out=(FIRST,)).status == "feasible"
    with pytest.raises(InputError, match="C2 is locked to T1 1, but T1 1 has broken down"):
        replanned(day, with_locks(plan, [], ["C2"]), now_min=30, trucks_out=(FIRST,))


def test_a_late_truck_serves_its_orders_in_another_sequence_if_that_saves_a_window():
    windows = [10, 10], [15, 500], [40, 80]
    places = {"x_km": 10}, {"x_km": 20, "service_min": 30}, {"x_km": 30}
    day = line_day([it | {"window": at, **LOAD} for it, at in zip(places, windows, strict=True)], (), [TRUCK])
    plan = planned(
        day.replace(customers=[day.customers[0], day.customers[1].replace(window=[15, 25]), day.customers[2]])
    )
    new = replanned(day, plan, now_min=50, delays=(Delay(FIRST, 40),))
    assert (new.status, stop_ids(new.routes[0])) == ("feasible", ["D1", "C1", "C3", "C2", "D1"])


def test_a_truck_that_is_held_up_in_its_yard_stays_held_up_in_the_next_replan():
    day = line_day([{"x_km": 20, **LOAD}], vehicles=[TRUCK | {"count": 1, "leave_window": [100, 900]}])
    held = replanned(day, planned(day), now_min=50, delays=(Delay(FIRST, 30),))
    (route,) = replanned(with_order(day, **LOAD), held, now_min=60).routes
    assert "N" in stop_ids(route) and route.leave_min >= held.routes[0].leave_min >= 130


def test_a_charger_that_dies_under_a_truck_has_given_what_it_had_by_then():
    """The truck needs 80 kWh, and has 30 of them at 00:30."""
    chargers = [{"depot": "D1", "power_kw": 60, "price_per_kwh": price} for price in (1, 2)]
    day = line_day([{"x_km": 40, **LOAD}], chargers, [{"start_soc": 0, "leave_window": [80, 80]}])
    dead = day.replace(chargers=[day.chargers[0].replace(plugs=0), day.chargers[1]])
    new = replanned(dead, planned(day), now_min=30)
    sessions = [(stop.id, *stop.booking, stop.target_kwh) for stop in new.routes[0].stops if stop.booking]
    assert sessions == [pytest.approx(it) for it in [("F1", 0, 30, 30), ("F2", 30, 80, 80)]]
    assert not planner.check(dead, new).violations


def test_the_way_to_a_cancelled_order_that_was_made_stays_driven():
    orders = [{"x_km": -10, "window": [10, 10], **LOAD}, {"x_km": 40, **LOAD}]
    day = line_day(orders, vehicles=[TRUCK | {"count": 1}])
    (route,) = replanned(day.replace(customers=day.customers[1:]), planned(day), now_min=15).routes
    assert stop_ids(route) == ["D1", "C2", "D1"] and route.brings_back is None
    assert route.stops[1].arrive_min == pytest.approx(60)
    assert route.stops[1].arrive_soc == pytest.approx(1 - 60 / 999)


def test_time_does_not_run_backwards():
    day = eastward()
    with pytest.raises(InputError, match=r"replanned at 00:30, .* cannot be undone at 00:10"):
        replanned(day, replanned(day, planned(day), now_min=30), now_min=10)
    with pytest.raises(InputError, match="Say what time it is"):
        replanned(day, planned(day), delays=(Delay(FIRST, 10),))


def test_before_anything_has_begun_the_plan_keeps_its_proof():
    day = line_day([{"x_km": 20, "service_dev_min": 5, **LOAD}], vehicles=[{"leave_window": [100, 900]}])
    new = replanned(with_order(day, **LOAD), planned(day, uncertainty="box"), now_min=50)
    assert new.now_min == 50 and new.worst_cost is not None and not new.unserved


@pytest.mark.parametrize("now_min", [None, 10])
def test_after_a_large_change_the_day_is_planned_afresh(now_min):
    """The old routes cross the depot, and would each take two more orders for nothing."""
    orders = [
        {"id": f"{side}{n}", "x_km": km, **LOAD} for side, km in (("E", 50), ("W", -50)) for n in range(6)
    ]
    day = line_day(orders, vehicles=[TRUCK | {"count": 4, "capacity_kg": 6}])
    loadings = 100, 100, 0, 0  # at 00:10 the two that are out have left, and the others are not loaded yet
    plan = planned(day)
    routes = [
        plan.routes[0].replace(
            truck=n + 1,
            leave_min=loadings[n],
            stops=[{"id": "D1", "start_min": loadings[n]}, *({"id": it} for it in ids), {"id": "D1"}],
        )
        for n, ids in enumerate(
            [["E0", "W0"], ["E1", "W1"], ["E2", "E3", "E4", "E5"], ["W2", "W3", "W4", "W5"]]
        )
    ]
    out = tuple(route.truck_name for route in routes[2:])
    new = planner.replan(
        day, plan.replace(routes=routes), Settings(iterations=1), now_min=now_min, trucks_out=map(str, out)
    )
    sides = {it.truck_name: {stop.id[0] for stop in it.stops[1:-1]} for it in new.routes[:2]}
    assert not new.unserved and sides.keys() == {FIRST, SECOND} and sorted(map(len, sides.values())) == [1, 1]


def test_after_new_prices_a_truck_charges_when_it_is_cheap_now():
    def priced(*tariff):
        yard = {"depot": "D1", "power_kw": 60, "tariff": tariff}
        return line_day([{"x_km": 20}], [yard], [{"start_soc": 0, "leave_window": [200, 200]}])

    plan, turned = planned(priced([0, 1], [100, 2])), priced([0, 2], [100, 1])
    assert replanned(turned, plan).cost.energy == pytest.approx(40)


def test_the_command_takes_a_time_and_a_delay(tmp_path, capsys):
    day = eastward()
    files = [str(tmp_path / f"{name}.json") for name in ("day", "old", "new")]
    planner.write_day(with_order(day, **LOAD), files[0])
    planner.write_plan(planned(day), files[1])
    command = ["replan", *files[:2], "-o", files[2], "--now", "00:30", "--late"]
    with pytest.raises(SystemExit, match="0"):
        main([*command, "T1 1=5"])
    new = planner.read_plan(files[2])
    assert (new.now_min, new.routes[0].stops[-1].arrive_min) == (30, pytest.approx(85))
    with pytest.raises(SystemExit, match="2"):
        main([*command, "T1 1"])
    assert "is not a delay" in capsys.readouterr().err


@pytest.mark.parametrize(("pickup_kg", "truck"), [(40, FIRST), (41, SECOND)])
def test_a_pickup_that_does_not_fit_beside_cancelled_goods_goes_to_another_truck(pickup_kg, truck):
    orders = [
        {"x_km": 20, "window": [20, 20], "demand_kg": 10},
        {"x_km": 30, "window": [30, 30], "demand_kg": 60},
        {"x_km": 40, "window": [40, 200], "pickup_kg": pickup_kg},
    ]
    use = {"kwh_per_km": 1, "kwh_per_km_kg": 0.01}
    day = line_day(orders, vehicles=[TRUCK | {"capacity_kg": 100, "consumption": use}])
    new = replanned(day.replace(customers=day.customers[::2]), planned(day), now_min=10)
    assert new.routes[0].brings_back_kg == pytest.approx(60, abs=0.01)
    assert (new.status, route_with(new, "C3").truck_name) == ("feasible", truck)


def test_with_the_old_day_the_command_lists_a_changed_note(tmp_path, capsys):
    day = eastward()
    files = [str(tmp_path / f"{name}.json") for name in ("day", "old", "new", "old-day")]
    noted = day.customers[1].replace(note="Ring twice")
    planner.write_day(day.replace(customers=[day.customers[0], noted]), files[0])
    planner.write_plan(planned(day), files[1])
    planner.write_day(day, files[3])
    for options, words in ([], "Nobody needs to be told."), (["--old-day", files[3]], "Tell 1 driver."):
        with pytest.raises(SystemExit, match="0"):
            main(["replan", *files[:2], "-o", files[2], "--now", "00:10", *options])
        assert words in capsys.readouterr().out


def test_once_the_time_is_up_no_further_margin_is_tried(monkeypatch):
    day = eastward(count=1)
    day = day.replace(travel=day.travel.replace(dev_min_per_km=0.01))
    day = day.replace(customers=[it.replace(window=(0, 100)) for it in day.customers])
    plan, attempts = planned(day), []
    monkeypatch.setattr(from_now, "repaired_plan", lambda *it: attempts.append(it) or repaired_plan(*it))
    for has_time, expected in (True, 5), (False, 1):
        monkeypatch.setattr(ReplanBudget, "has_time", lambda *_, answer=has_time: answer)
        attempts.clear()
        new = replanned(with_order(day, **LOAD), plan, now_min=plan.routes[0].leave_min + 10)
        assert (len(attempts), [order.id for order in new.unserved]) == (expected, ["N"])


def test_a_truck_that_is_out_after_its_return_has_not_broken_down_on_the_road():
    day = eastward(count=1, max_trips=2)
    plan, later = planned(day), with_order(day, **LOAD)
    out = replanned(later, plan, now_min=100, trucks_out=(FIRST,))
    (route,) = out.routes
    assert (stop_ids(route), route.broke_down_min) == (stop_ids(plan.routes[0]), None)
    assert [order.id for order in out.unserved] == ["N"] and not planner.check(later, out).violations
    (route,) = replanned(later, out, now_min=120, trucks_out=()).routes
    assert stop_ids(route) == ["D1", "C1", "C2", "D1", "N", "D1"]
