"""Trucks that are seen on their way, on the line of `test_replan`."""

import pytest

import planner
from planner.evaluate import drive_route
from planner.instance.expansion import DayIndex
from planner.model import InputError, Route, Settings, Sighting, Stop
from planner.planning.replanning.onward import booked_onward
from planner.planning.replanning.requests import Seen, inherited_settings
from planner.planning.solve import solve
from tests.planning.replanning.test_replan import (
    FIRST,
    LOAD,
    THIRD,
    far_order,
    faults,
    planned,
    replanned,
    route_with,
    two_ways,
)
from tests.search.days import line_day, stop_ids

WORKER = {"battery_kwh": 999, "breaks": "eu", "cost_per_min": 1}


def seen_at(plan, order, **facts):
    return (Seen(FIRST, stop_ids(plan.routes[0]).index(order), Sighting(**facts)),)


@pytest.mark.parametrize("options", [{}, {"uncertainty": "box", "adaptive": True}])
@pytest.mark.filterwarnings("ignore::planner.risk.options.IdleOptionWarning")
def test_a_truck_that_is_late_and_low_charges_later_and_more(options):
    """Leaving C1 at 200 with 15 kWh, it is at F1 at 210 with 5, and needs 70 to get home: 65 minutes."""
    day = far_order({"x_km": 70, "window": [85, 1000]}, leave_window=[0, 0])
    plan = planned(day, **options)
    new = replanned(day, plan, seen=seen_at(plan, "C1", depart_min=200, soc=0.15))
    *_, charger, home = new.routes[0].stops
    assert (*charger.booking, charger.target_kwh, home.arrive_min) == pytest.approx((210, 275, 70, 345))
    assert new.status == "feasible" and not planner.check(day, new).violations
    assert inherited_settings(new) == inherited_settings(plan)
    assert planner.simulate(day, new).success_rate == 1
    with pytest.raises(InputError, match="under way cannot be checked against a set"):
        planner.check(day, new, protection=Settings(uncertainty="box"))


def test_a_truck_that_would_strand_gets_a_charger_that_it_did_not_have():
    day = line_day([{"x_km": 40}], [{"x_km": 30, "power_kw": 60, "price_per_kwh": 1}])
    plan = planned(day)
    new = replanned(day, plan, seen=seen_at(plan, "C1", depart_min=50, soc=0.2))
    assert (stop_ids(plan.routes[0]), stop_ids(new.routes[0])[2:]) == (["D1", "C1", "D1"], ["F1", "D1"])


def test_a_charger_that_dies_after_the_truck_has_used_it_breaks_nothing():
    day = line_day([{"x_km": 40}], [{"depot": "D1", "power_kw": 60}], [{"start_soc": 0}])
    plan = planned(day)
    assert replanned(day.with_plugs(0), plan, seen=seen_at(plan, "C1", depart_min=200)).status == "feasible"


def test_a_sighting_hides_no_overload():
    day = line_day([{"x_km": 10, **LOAD}, {"x_km": 20, **LOAD}], vehicles=[{"capacity_kg": 2}])
    plan, smaller = planned(day), day.replace(vehicles=[day.vehicles[0].replace(capacity_kg=1)])
    seen = seen_at(plan, "C1", depart_min=50)
    assert faults(smaller, replanned(smaller, plan, seen=seen)) == [("capacity", "D1")]
    with pytest.raises(InputError, match="Mend that before"):
        replanned(day, plan.replace(status="broken"), seen=seen)
    with pytest.raises(InputError, match="no truck T1 3"):
        replanned(day, plan, seen=seen, trucks_out=(THIRD,))


def test_a_truck_that_leaves_its_charger_early_must_say_what_it_has():
    """It needs 80 kWh, which takes until minute 80."""
    day = line_day([{"x_km": 40}], [{"depot": "D1", "power_kw": 60}], [{"start_soc": 0}])
    plan = planned(day)
    with pytest.raises(InputError, match="until 01:20, so at 00:50 it had less than planned"):
        replanned(day, plan, seen=seen_at(plan, "D1", depart_min=50))
    new = replanned(day, plan, seen=seen_at(plan, "D1", depart_min=50, soc=0.5))
    assert sum(visit.charged_kwh for visit in planner.check(day, new).trips[0].visits[2:]) == pytest.approx(
        30
    )


@pytest.mark.parametrize("leaves", [0, 300])
def test_a_truck_that_nobody_has_reported_charges_elsewhere_when_its_charger_dies(leaves):
    orders = [{"x_km": 10, **LOAD}, {"x_km": 80, "demand_kg": 2}]
    chargers = [{"x_km": 70, "power_kw": 60, "price_per_kwh": price} for price in (1, 2)]
    fleet = [{"capacity_kg": 1}, {"capacity_kg": 2, "leave_window": [leaves, leaves]}]
    day = line_day(orders, chargers, fleet)
    plan, dead = planned(day), day.replace(chargers=[day.chargers[0].replace(plugs=0), day.chargers[1]])
    new = replanned(dead, plan, seen=seen_at(plan, "C1", depart_min=100))
    ahead = {stop.id for stop in route_with(new, "C2").stops if stop.booking and stop.booking[1] > 100}
    assert (new.status, ahead) == ("feasible", {"F2"})


@pytest.mark.parametrize("reported", ["C1", "C3"])
def test_the_goods_of_an_order_that_is_cancelled_on_the_road_come_back(reported):
    """The truck of C1 and C2 has left by then, whether or not it is the one that is reported."""
    day = two_ways(consumption={"kwh_per_km": 1, "kwh_per_km_kg": 0.1}, leave_window=[0, 0])
    day = day.replace(customers=[day.customers[0].replace(window=[0, 20]), *day.customers[1:]])
    plan = planned(day)
    seen = Seen(route_with(plan, reported).truck_name, 1, Sighting(depart_min=15 if reported == "C1" else 25))
    new = replanned(day.replace(customers=day.customers[::2]), plan, seen=(seen,))
    route = route_with(new, "C1")
    assert (new.status, stop_ids(route), route.brings_back) == ("feasible", ["D1", "C1", "D1"], ("C2",))
    assert route.brings_back_kg == pytest.approx(day.customers[1].demand_kg)


def test_the_last_leg_of_one_truck_is_booked_around_a_whole_fleet():
    """As for one truck, it is at F1 at 210 with 5 kWh and needs 70; the others have long left."""
    day = far_order(
        {"x_km": 70, "plugs": 70, "window": [85, 1000]}, count=70, capacity_kg=1, leave_window=[0, 0]
    )
    day = day.replace(customers=[day.customers[0].replace(id=f"C{n}", **LOAD) for n in range(70)])
    plan = solve(day, Settings(iterations=0, threads=1))
    seen = Seen(plan.routes[0].truck_name, 1, Sighting(depart_min=200, soc=0.15))
    new = replanned(day, plan, seen=(seen,))
    assert new.status == "feasible" and new.routes[0].stops[2].booking == pytest.approx((210, 275))


def test_the_driving_done_so_far_counts_towards_the_break():
    """After 200 minutes to C1, the 60 to C2 are allowed and the way home is not."""
    orders = [{"x_km": 200, "window": [200, 200]}, {"x_km": 140}]
    day = line_day(orders, vehicles=[{"battery_kwh": 999, "breaks": "eu-driving", "cost_per_min": 1}])
    plan = planned(day)
    new = replanned(day, plan, seen=seen_at(plan, "C1", depart_min=230))
    assert new.status == "feasible" and new.routes[0].stops[-1].arrive_min == pytest.approx(230 + 200 + 45)


def test_a_delay_that_misses_a_window_is_shown_there():
    day = line_day([{"x_km": 10, "window": [0, 10]}, {"x_km": 30, "window": [0, 60]}])
    plan = planned(day)
    new = replanned(day, plan, seen=seen_at(plan, "C1", depart_min=50))
    assert new.status == "broken" and faults(day, new) == [("window", "C2")]


def test_drivers_who_decide_have_no_charging_to_replan():
    day = line_day([{"x_km": 10}])
    plan = planned(day, policy="threshold")
    with pytest.raises(InputError, match="policy threshold"):
        replanned(day, plan, seen=seen_at(plan, "C1", depart_min=50))


def test_a_truck_seen_after_its_depot_has_closed_is_still_sent_to_a_charger():
    """The booking that it made in the yard has to find room in the calendar too."""
    chargers = [{"depot": "D1", "power_kw": 60}, {"x_km": 30, "power_kw": 60, "price_per_kwh": 1}]
    day = line_day([{"x_km": 40}], chargers, [{"start_soc": 0}])
    plan = planned(day)
    new = replanned(day, plan, seen=seen_at(plan, "C1", depart_min=1500, soc=0.2))
    assert stop_ids(new.routes[0])[-2:] == ["F2", "D1"] and faults(day, new) == [("closing", "D1")]


def breaks_to_come(orders, made, depart_min):
    """The truck left at 0, and took the breaks in `made` at its first orders."""
    day = line_day(orders, vehicles=[WORKER])
    past = [Stop(id=f"C{number}", break_min=minutes) for number, minutes in enumerate(made, 1)]
    past[-1] = past[-1].replace(seen=Sighting(depart_min=depart_min))
    ahead = [Stop(id=order.id) for order in day.customers[len(made) :]]
    route = Route(vehicle="T1", leave_min=0, stops=(Stop(id="D1", start_min=0), *past, *ahead, Stop(id="D1")))
    new = booked_onward(DayIndex(day), route, [], Settings(uncertainty="none"))
    return [stop.break_min for stop in new.stops[len(made) + 1 : -1]], [
        f.rule for f in drive_route(day, new)[1]
    ]


@pytest.mark.parametrize(("taken_min", "owed_min"), [(None, 30), (15, 15), (30, None)])
def test_the_work_done_and_the_breaks_taken_count(taken_min, owed_min):
    orders = [{"x_km": 50, "service_min": 200}, {"x_km": 50, "service_min": 100}]
    assert breaks_to_come(orders, [taken_min], 250 + (taken_min or 0)) == ([owed_min], [])


@pytest.mark.parametrize(("late_min", "owed_min"), [(10, None), (11, 30)])
def test_a_delay_counts_as_work(late_min, owed_min):
    orders = [{"x_km": 50, "service_min": 200}, {"x_km": 50, "service_min": 50}]
    assert breaks_to_come(orders, [None], 250 + late_min) == ([owed_min], [])


def test_a_first_part_that_was_taken_leaves_only_the_second():
    assert breaks_to_come([{"x_km": 100}, {"x_km": 150}], [15], 115) == ([30], [])


def test_the_shift_counts_from_the_yard():
    orders = [{"x_km": 50}, {"x_km": 50, "window": [731, 800]}]
    assert breaks_to_come(orders, [None], 50)[1] == ["shift-length"]


def without(day, order):
    return day.replace(customers=[it for it in day.customers if it.id != order])


def collecting(second):
    """In the order of their windows. A load of 1,000 kg doubles the consumption."""
    orders = [{"x_km": 10, "pickup_kg": 1000}, {"x_km": 20, **second}, {"x_km": 30, "pickup_kg": 1}]
    orders = [order | {"window": [100 * n, 100 * n + 90]} for n, order in enumerate(orders)]
    truck = {"battery_kwh": 200, "capacity_kg": 2000, "consumption": {"kwh_per_km": 1, "kwh_per_km_kg": 1e-3}}
    return line_day(orders, [{"x_km": 30, "power_kw": 60, "price_per_kwh": 1}], [truck])


def test_a_truck_charges_for_what_it_has_collected_and_passes_a_collection_that_is_cancelled():
    """From C1 it has 50 km to go at 2 kWh each, the last 30 with another kg, and 50 kWh."""
    day = collecting({"pickup_kg": 500})
    plan, fewer = planned(day), without(day, "C2")
    new = replanned(fewer, plan, seen=seen_at(plan, "C1", depart_min=95, soc=0.25))
    assert new.status == "feasible" and not planner.check(fewer, new).violations
    assert new.cost.energy == pytest.approx(50.03, abs=0.01)


def test_a_truck_charges_for_the_cancelled_goods_that_it_carries():
    """From C1 it has 50 km to go at 2.5 kWh each, the last 30 with another kg, and 50 kWh."""
    day = collecting({"demand_kg": 500})
    plan = planned(day)
    seen = seen_at(plan, "C1", depart_min=95, soc=0.25)
    new = replanned(without(day, "C2"), plan, seen=seen)
    (charger,) = (stop for stop in new.routes[0].stops if stop.booking)
    assert new.status == "feasible" and charger.target_kwh == pytest.approx(75.03, abs=0.01)
    with pytest.raises(InputError, match=r"has been at C1 .* no longer has that site"):
        replanned(without(day, "C1"), plan, seen=seen)


def test_under_way_an_order_that_is_no_longer_optional_needs_a_truck():
    day = line_day([{"x_km": 10}, {"x_km": -10, "skip_cost": 1}])
    plan, required = planned(day), line_day([{"x_km": 10}, {"x_km": -10}], vehicles=[{"count": 1}])
    (order,) = replanned(required, plan, seen=seen_at(plan, "C1", depart_min=95)).unserved
    assert order.cause == "room" and order.reason.startswith("No truck that is free from now on")
