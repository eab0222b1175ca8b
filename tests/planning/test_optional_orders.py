"""On the line, a km takes a minute and a kWh and costs 1."""

import re

import pytest

import planner
from planner.model import InputError, TruckName
from planner.planning.fitting import with_what_fits, with_what_pays
from planner.planning.remedies.changes import remedied
from planner.planning.remedies.review import with_remedies
from planner.planning.replanning.manual_move import move
from planner.planning.replanning.requests import Move, locked_orders, with_locks
from planner.planning.risk_allocation import SAFEST, RiskAllocator
from planner.reports.changes.calls import changes_between
from tests.evaluate.tiny import route
from tests.planning.days import QUICK, appointment, early_order
from tests.planning.replanning.test_replan import FIRST, SECOND, faults, planned, replanned
from tests.planning.test_threshold import AT_ONCE, THRESHOLD, one_plug
from tests.search.days import line_day

NEAR = {"x_km": 10, "demand_kg": 1}


def priced(day, **skip_costs):
    return day.replace(customers=[it.replace(skip_cost=skip_costs.get(it.id)) for it in day.customers])


def out(day, plan):
    assert not planner.check(day, plan).violations
    return {order.id: order.cause for order in plan.unserved}


def news(day, old, new):
    """Without the times."""
    return [re.sub(r", at .*", ".", " ".join(call)) for call in changes_between(day, old, new).orders]


@pytest.mark.parametrize(("price", "served"), [(51, True), (46, False)])
def test_to_odds_an_order_is_served_only_if_it_pays_for_its_margin_too(price, served):
    """It takes 40 minutes on the expected day, about 49.7 at the odds, and 60 on the worst."""
    day = priced(appointment(), A=price)
    plan = planner.solve(day, QUICK)
    assert out(day, plan) == ({} if served else {"A": "carrier"})
    assert plan.cost.total <= price


def test_a_plan_to_odds_gives_up_what_does_not_pay_unless_it_is_locked():
    allocator = RiskAllocator(priced(appointment(), A=45), QUICK)
    tour = route("A", truck=1)
    pinned = tour.replace(stops=[stop.replace(locked=stop.id == "A") for stop in tour.stops])
    for own, cost in ((tour, 45), (pinned, 50)):
        weighed = allocator.weighed([own], [SAFEST])
        assert with_what_pays(allocator, weighed, lambda: True).rank == (0, pytest.approx(cost))


def test_a_required_order_that_needs_a_thin_margin_takes_the_truck_of_an_optional_one():
    day = priced(early_order(569.7), A=1000)
    allocator = RiskAllocator(day.replace(vehicles=[day.vehicles[0].replace(count=1)]), QUICK)
    first = allocator.weighed([route("A", truck=1)], [SAFEST])
    assert with_what_fits(allocator, first, ["B"], lambda: True).served == {"B"}


def test_the_queue_for_a_plug_keeps_out_the_optional_order():
    day = priced(one_plug(closes=170, truck=AT_ONCE), C1=500)
    assert out(day, planner.solve(day, THRESHOLD)) == {"C1": "carrier"}


@pytest.mark.parametrize(("price", "words"), [(21, "goes on T1 1."), (19, "goes to the carrier.")])
def test_a_new_optional_order_goes_in_only_where_it_pays(price, words):
    old, day = planned(line_day([NEAR])), line_day([NEAR, {"x_km": 20, "skip_cost": price}])
    new = replanned(day, old)
    assert news(day, old, new) == [f"C2 is new, and {words}"] and new.cost.total == 20 + min(price, 20)


def test_skipped_orders_are_taken_back_when_together_they_pay_for_a_truck():
    orders = [{"x_km": 30, "skip_cost": 25}] * 3
    old, day = planned(line_day(orders, vehicles=[{"count": 0}])), line_day(orders)
    new = replanned(day, old)
    assert news(day, old, new) == [f"C{order} moves from the carrier to T1 1." for order in (1, 2, 3)]
    assert new.cost.total == 60


def test_an_order_no_longer_pays_once_its_neighbour_is_cancelled_but_a_lock_keeps_it():
    orders = [{"x_km": 30, "skip_cost": 25}, {"x_km": 31}]
    old, day = planned(line_day(orders)), line_day(orders[:1])
    assert "C1 moves from T1 1 to the carrier." in news(day, old, replanned(day, old))
    assert out(day, replanned(day, with_locks(old, [], ["C1"]))) == {}


def test_any_number_of_optional_orders_give_way_to_a_required_one_the_cheapest_first():
    orders, truck = [NEAR | {"skip_cost": 100 + n} for n in range(8)], [{"capacity_kg": 8}]
    old, day = planned(line_day(orders, [], truck)), line_day([*orders, NEAR | {"demand_kg": 7}], [], truck)
    assert out(day, replanned(day, old)) == {f"C{n}": "carrier" for n in range(1, 8)}
    assert out(day, replanned(day, with_locks(old, [], ["C1", "C2"]))) == {"C9": "room"}


def test_an_optional_order_gives_up_the_plug_that_another_truck_needs():
    orders = [{"x_km": x, "window": [0, 90]} for x in (40, -40)]
    orders[0]["skip_cost"] = 500
    rest = [{"depot": "D1", "power_kw": 96}], [{"count": 2, "start_soc": 0}]
    old, day = planned(line_day(orders[:1], *rest)), line_day(orders, *rest)
    assert not old.unserved and out(day, replanned(day, old)) == {"C1": "carrier"}


@pytest.mark.filterwarnings("ignore::planner.risk.options.IdleOptionWarning")
@pytest.mark.parametrize("options", [{}, {"uncertainty": "box"}, {"uncertainty": "box", "adaptive": True}])
def test_an_order_moves_to_the_carrier_and_back_by_hand(options):
    day = line_day([NEAR, {"x_km": 20, "skip_cost": 50}], vehicles=[{"count": 2}])
    plan = planned(day, **options)
    away = move(day, plan, Move("C2", None))
    assert (out(day, away), away.cost.total) == ({"C2": "carrier"}, 70)
    assert away.worst_cost == (pytest.approx(70) if options else None)
    back = move(day, away, Move("C2", SECOND))
    assert (out(day, back), back.cost.total, back.cost.skipped) == ({}, 60, None)
    with pytest.raises(InputError, match="C1 is not optional"):
        move(day, plan, Move("C1", None))
    with pytest.raises(InputError, match="C2 is locked"):
        move(day, with_locks(plan, [], ["C2"]), Move("C2", None))
    with pytest.raises(InputError, match="no failure and has no remedy"):
        remedied(day, away, "C2")


@pytest.mark.parametrize(
    ("order", "rule"),
    [({"needs": ["crane"]}, "needs"), ({"pickup_units": {"cages": 3}}, "capacity")],
)
def test_a_move_to_a_truck_that_cannot_take_the_order_is_made_and_shown_as_broken(order, rule):
    """The truck still gets the charge for it, so that nothing else is wrong."""
    fleet = [{"capacity_units": {"cages": 2}, "start_soc": 0}, {"has": ["crane"]}]
    day = line_day([{"x_km": 20, **order}], [{"depot": "D1", "power_kw": 60}], fleet)
    moved = move(day, planned(day), Move("C1", FIRST))
    assert (moved.status, faults(day, moved)) == ("broken", [(rule, "C1")])
    assert out(day, replanned(day, moved)) == {}


@pytest.mark.parametrize("order", [{"window": [0, 5]}, {"demand_kg": 2}])
def test_a_remedy_gives_optional_orders_to_the_carrier_before_it_adds_a_truck(order):
    trucks = [{"capacity_kg": 1, "count": order.get("demand_kg", 1), "max_duty_min": 30}]
    day = line_day([NEAR | order, NEAR | {"skip_cost": 99}], [], trucks)
    plan = planned(day)
    assert plan.unserved[0].remedy.words.endswith(", and give C2 to the carrier.")
    assert out(*remedied(day, plan, "C1")) == {"C2": "carrier"}
    locked = with_remedies(day, with_locks(plan, [], ["C2"]), 100)
    assert "add a truck" in locked.unserved[0].reason and out(*remedied(day, locked, "C1")) == {}


def test_an_order_that_is_locked_to_the_carrier_stays_there():
    required = appointment()
    day = priced(required, A=500)
    away = move(day, planned(day), Move("A", None))
    assert out(day, replanned(day, away)) == {}
    locked = replanned(day, with_locks(away, [], ["A"]))
    assert out(day, locked) == {"A": "carrier"} and locked_orders(locked) == ["A"]
    with pytest.raises(InputError, match=r"locked to the carrier\. Unlock"):
        move(day, locked, Move("A", TruckName("T", 1)))
    with pytest.raises(InputError, match="locked to the carrier, but it is no longer optional"):
        replanned(required, locked)
