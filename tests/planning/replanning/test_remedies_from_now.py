"""Orders that stay out on a day under way, on a line on which a kilometre takes a minute and a kWh."""

import pytest

import planner
from planner.cli.summary import driven, summary
from planner.model import Settings, Unserved
from planner.planning.remedies.applying import with_remedy_applied
from planner.planning.replanning import replan as replanning
from planner.planning.replanning.requests import Replan
from tests.planning.replanning.past import assert_the_past_stays
from tests.planning.replanning.test_from_now import TRUCK, eastward, with_order
from tests.planning.replanning.test_replan import FIRST, LOAD, planned, replanned, route_with
from tests.search.days import line_day


def applied(day, plan, order):
    day, new = with_remedy_applied(day, plan, order)
    assert (new.status, new.unserved, new.now_min) == ("feasible", (), plan.now_min)
    assert not planner.check(day, new).violations and new.trucks_out == plan.trucks_out
    assert_the_past_stays(day, plan, new)
    return new


def test_a_window_is_widened_until_the_truck_can_come_again():
    """It is back at 01:20, and at the new order at 01:50."""
    day = eastward(count=1, max_trips=2)
    late = with_order(day, window=[0, 60], **LOAD)
    plan = replanned(late, planned(day), now_min=10)
    (order,) = plan.unserved
    assert "As of 00:10, its window closes at 01:00, before any truck can be there" in order.reason
    assert order.remedy.customers[0].window == (0, 110)
    assert applied(late, plan, "N").routes[0].stops[-2].start_min == pytest.approx(110)


def test_the_order_of_a_broken_truck_gets_a_later_window():
    orders = [{"x_km": 20, "window": [20, 20], **LOAD}, {"x_km": 40, "window": [0, 50], **LOAD}]
    day = line_day(orders, vehicles=[TRUCK])
    plan = replanned(day, planned(day), now_min=30, trucks_out=(FIRST,))
    (order,) = plan.unserved
    assert order.cause == "breakdown" and order.remedy.customers[0].window == (0, 70)
    assert route_with(applied(day, plan, "C2"), "C2").leave_min == pytest.approx(30)
    row = next(line for line in summary(day, plan, driven(day, plan)) if line.strip().startswith("T1 1"))
    assert row.split()[2:5] == ["00:00", "broke", "down"]


def test_an_idle_truck_lacks_the_charge():
    """It needs 60 kWh, so from 01:10 it is there at 02:40."""
    charger = {"depot": "D1", "power_kw": 60}
    day = line_day([{"x_km": 20, "window": [60, 60], **LOAD}], [charger], [TRUCK | {"start_soc": 0}])
    late = with_order(day, window=[0, 120], **LOAD)
    (order,) = replanned(late, planned(day), now_min=70).unserved
    assert "No idle truck has the charge" in order.reason and order.remedy.customers[0].window == (0, 160)


def test_an_order_that_costs_too_much_margin_is_served_at_lower_odds():
    day = eastward()
    day = day.replace(customers=[it.replace(window=(0, 100)) for it in day.customers])
    day = day.replace(travel=day.travel.replace(dev_min_per_km=0.5))
    old = planned(day)
    now = old.routes[0].leave_min + 10
    late = with_order(day, window=[0, now + 40], **LOAD)
    plan = replanned(late, old, now_min=now)
    (order,) = plan.unserved
    assert order.cause == "protection" and 0.5 < order.remedy.odds < 0.95
    new = applied(late, plan, "N")
    assert new.odds == pytest.approx(order.remedy.odds, abs=0.015)
    assert new.protected_settings.odds == order.remedy.odds


@pytest.mark.parametrize("has_spare", [False, True])
def test_a_loaded_truck_that_cannot_charge_stays_in_its_yard(has_spare):
    """It needs 80 kWh, and has 30 when its charger dies."""
    kinds = [{"start_soc": 0, "count": 1, "leave_window": [80, 80]}]
    kinds += [{"count": 1, "cost_fixed": 999}] * has_spare
    day = line_day([{"x_km": 40, **LOAD}], [{"depot": "D1", "power_kw": 60}], kinds)
    old, dead = planned(day), day.replace(chargers=[day.chargers[0].replace(plugs=0)])
    (route,) = old.routes
    loaded = route.replace(stops=[route.stops[0].replace(start_min=0), *route.stops[1:]])
    new = replanned(dead, old.replace(routes=[loaded]), now_min=30)
    assert (new.status, new.trucks_out) == ("feasible", (FIRST,))
    assert [it.vehicle for it in new.routes] == ["T2"] * has_spare
    assert has_spare or "T1 1, which stays in its yard" in new.unserved[0].reason


def test_nor_is_it_sent_on_a_later_trip_for_which_it_is_being_loaded():
    """It is back at 01:20 with 20 kWh, and needs 80."""
    orders = [{"x_km": 40, "window": [40, 40], **LOAD}, {"x_km": -40, **LOAD}]
    truck = {"count": 1, "capacity_kg": 1, "max_trips": 2, "battery_kwh": 100}
    day = line_day(orders, [{"depot": "D1", "power_kw": 60}], [truck])
    dead = day.replace(chargers=[day.chargers[0].replace(plugs=0)])
    new = replanned(dead, planned(day), now_min=85)
    for plan in new, replanned(dead, new, now_min=200):
        assert (plan.status, plan.trucks_out) == ("feasible", (FIRST,))
        assert [stop.id for stop in plan.routes[0].stops if stop.id != "F1"] == ["D1", "C1", "D1"]
        assert plan.routes[0].broke_down_min is None and [it.id for it in plan.unserved] == ["C2"]
    assert "T1 1, which stays in its yard" in new.unserved[0].reason


@pytest.mark.parametrize(
    ("cause", "limit_s", "attempts"), [("untried", None, 2), ("room", None, 1), ("untried", 2, 1)]
)
def test_without_a_limit_it_goes_on_while_orders_are_untried(monkeypatch, cause, limit_s, attempts):
    day = eastward()
    whole, limits = planned(day), []
    hasty = whole.replace(routes=[], unserved=[Unserved(id=it.id, cause=cause) for it in day.customers])

    def attempt(_day, _old, _request, settings, _budget):
        limits.append(settings.time_limit_s)
        return hasty if len(limits) == 1 else whole

    monkeypatch.setattr(replanning, "_replanned", attempt)
    monkeypatch.setattr(replanning, "with_new_remedies", lambda _day, plan, *_: plan)
    new = replanning.replan(day, whole, Replan(), Settings(time_limit_s=limit_s))
    assert (len(limits), limits[0], bool(new.unserved)) == (attempts, 2, attempts == 1)
    assert limits == sorted(set(limits)) and limits[-1] <= 10
