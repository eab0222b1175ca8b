"""Seeded walks of edits and replans on busy days, under every policy and kind of protection."""

import re
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.io import load_plan, plan_json
from planner.model import InputError, Settings, Sighting
from planner.model.plan import idle_trucks
from planner.planning.checking import check_under
from planner.planning.odds import reaches
from planner.planning.replanning.manual_move import move
from planner.planning.replanning.replan import replan
from planner.planning.replanning.requests import (
    Move,
    Replan,
    Seen,
    busy_trucks,
    inherited_settings,
    locked_orders,
    locked_trucks,
    with_locks,
)
from planner.planning.solve import solve
from planner.planning.trips import TripPlanner
from planner.risk.simulation.odds import with_odds
from planner.workspace.edits import delete_site
from tests.planning.replanning.past import assert_the_past_stays
from tests.search.days import busy_day, line_day, uncertain_days

pytestmark = [pytest.mark.thorough, pytest.mark.usefixtures("no_time_for_remedies")]

OPTIONS = {
    "expected": {"uncertainty": "none"},
    "box": {"uncertainty": "box", "energy_set": "box"},
    "budgets": {"uncertainty": "budget", "budget": {"travel": 1.5, "service": 1}, "energy_set": "ball"},
    "adaptive": {"uncertainty": "budget", "budget": {"travel": 1}, "adaptive": True},
    "depot-only": {"policy": "depot-only", "energy_set": "route-budget"},
    "threshold": {"policy": "threshold", "scenarios": 3, "uncertainty": "none"},
    "odds": {},
}


def orders_by_truck(day, plan):
    orders = {order.id for order in day.customers}
    return {r.truck_name: [stop.id for stop in r.stops if stop.id in orders] for r in plan.routes}


def truck_of(day, plan):
    return {order: truck for truck, orders in orders_by_truck(day, plan).items() for order in orders}


def judged(day, plan):
    """As read back from its file: the status is "broken" exactly if the driving rule finds a fault."""
    read = load_plan(plan_json(plan).encode(), "plan")
    faults = check_under(day, read.model_copy(update={"status": "feasible"}), read.settings).violations
    assert bool(faults) == (read.status == "broken"), faults
    assert not {"coverage", "consignment", "cost", "count", "truck", "worst-cost"} & {
        fault.rule for fault in faults
    }
    assert read.status != "broken" or (read.worst_cost is None and read.adaptation is None)
    assert read.odds == with_odds(day, read).odds
    return read


def assert_locks_hold(day, old, new):
    before, after = orders_by_truck(day, old), orders_by_truck(day, new)
    for truck in locked_trucks(old):
        assert after.get(truck, []) == before[truck]
        assert not before[truck] or truck in locked_trucks(new)
    for order in set(locked_orders(old)) & truck_of(day, old).keys():
        assert truck_of(day, new)[order] == truck_of(day, old)[order]
        assert order in locked_orders(new)


def a_move(random, day, plan):
    trucks = [*orders_by_truck(day, plan), *idle_trucks(day, busy_trucks(plan))]
    request = Move(random.choice(day.customers).id, random.choice(trucks), random.choice([None, None, 0]))
    is_barred = {request.truck, truck_of(day, plan).get(request.order)} & set(locked_trucks(plan)) or (
        request.order in locked_orders(plan) and truck_of(day, plan)[request.order] != request.truck
    )
    if is_barred:
        with pytest.raises(InputError, match="locked"):
            move(day, plan, request)
        return day, plan
    new = move(day, plan, request)
    assert truck_of(day, new) == truck_of(day, plan) | {request.order: request.truck}
    assert request.position is None or orders_by_truck(day, new)[request.truck][0] == request.order
    return day, new


def a_replan(random, day, plan):
    customers, chargers, out = list(day.customers), list(day.chargers), plan.trucks_out
    at = random.randrange(len(customers))
    match random.choice(["late", "cancelled", "changed", "out", "dead"]):
        case "late" if day.travel.ids is None and customers[at].x_km is not None:
            customers.append(customers[at].replace(id=f"N{random.random()}", x_km=random.uniform(-80, 80)))
        case "cancelled":
            customers = list(delete_site(day, customers[at].id).customers)  # with the loads that it gives
        case "changed":
            opens = random.randrange(400, 800)
            customers[at] = customers[at].replace(window=(opens, opens + 60), windows=None)
        case "out":
            out += tuple(route.truck_name for route in plan.routes[:1])
        case "dead" if chargers:
            dead = random.choice(chargers)
            chargers = [charger.replace(plugs=0) if charger is dead else charger for charger in chargers]
    changed = day.model_copy(update={"customers": tuple(customers), "chargers": tuple(chargers)})
    try:
        new = replan(changed, plan, Replan(out), inherited_settings(plan).replace(iterations=15))
    except InputError as refusal:
        assert "is locked" in str(refusal) and (locked_trucks(plan) or locked_orders(plan))
        return day, plan
    assert new.status == "feasible"
    assert reaches(new) or locked_trucks(plan) or locked_orders(plan)
    assert not set(out) & orders_by_truck(changed, new).keys()
    return changed, new


def a_sighting(random, day, plan):
    route = random.choice(plan.routes)
    at = random.randrange(len(route.stops) - 1)
    in_yards = {charger.id for charger in day.chargers if charger.depot}
    gate = next(it for it in range(at, len(route.stops)) if route.stops[it + 1].id not in in_yards)
    minute = max(route.leave_min, *(stop.depart_min for stop in route.stops[: gate + 1]))
    minute += random.choice([0, 25, 90])
    planned = route.stops[at].depart_soc
    soc = random.choice([None, None if planned is None else min(1, max(0, planned - 0.08))])
    request = Replan(seen=(Seen(route.truck_name, at, Sighting(depart_min=minute, soc=soc)),))
    if plan.status == "broken" and not plan.is_under_way:
        with pytest.raises(InputError, match="Mend that before"):
            replan(day, plan, request, inherited_settings(plan))
        return plan
    new = replan(day, plan, request, inherited_settings(plan))
    assert_the_past_stays(day, plan, new)
    (seen,) = (other for other in new.routes if other.truck_name == route.truck_name)
    assert minute in [stop.depart_min for stop in seen.stops if stop.seen]
    return new


def walk(day, name, seed, steps):
    random, plan = Random(seed), solve(day, Settings(**OPTIONS[name], iterations=30, threads=1))
    for _ in range(steps):
        if not day.customers or not (plan.routes or any(idle_trucks(day, busy_trucks(plan)))):
            break
        trucks = [truck for truck in orders_by_truck(day, plan) if random.random() < 0.15]
        plan = with_locks(plan, trucks, [order for order in truck_of(day, plan) if random.random() < 0.1])
        day, new = random.choice([a_move, a_replan])(random, day, plan)
        assert_locks_hold(day, plan, new)
        plan = judged(day, new)
    for _ in range(2 if plan.routes and name != "threshold" else 0):
        plan = judged(day, a_sighting(random, day, plan))


@pytest.mark.parametrize("name", OPTIONS)
def test_every_change_gives_a_plan_that_holds_or_says_that_it_does_not_and_keeps_the_locks(name):
    seed = 10 * list(OPTIONS).index(name) or 1  # the day of seed 0 takes many seconds to price
    walk(busy_day(seed), name, seed, steps=4)


@pytest.mark.filterwarnings("ignore::planner.risk.options.IdleOptionWarning")
@settings(max_examples=max(12, settings().max_examples // 10))
@given(uncertain_days(most_customers=5), st.sampled_from(list(OPTIONS)), st.integers(0, 1000))
def test_so_it_is_on_odd_days(day, name, seed):
    walk(day, name, seed, steps=3)


def day_with_everything(seed):
    """Two depots, trips, releases, dock charging, loads from A to B, two windows, diesel and deviations."""
    random = Random(seed)

    def maybe(chance, **fields):
        return fields if random.random() < chance else {}

    orders = []
    for number in range(1, 15):
        order = {"x_km": random.uniform(-40, 40), "y_km": random.uniform(-40, 40), "service_min": 10}
        order |= {"demand_kg": random.randrange(1, 6), "demand_dev_kg": 0.3} | maybe(0.2, pickup_kg=2)
        order |= maybe(0.2, windows=[[420, 540], [780, 900]]) or maybe(0.3, window=[400, 800])
        source = f"C{number - 1}" if number > 1 else "D1"
        order |= maybe(0.3, loaded_at=source) or maybe(0.15, loaded_at="D2") or maybe(0.2, release_min=560)
        orders.append(order | maybe(0.3, skip_cost=random.choice([20, 200])))
    yard = {"window": [0, 1300], "service_min": 15, "loading": "while_charging", "grid_limit_kw": 150}
    truck = {"count": 2, "max_trips": 3, "capacity_kg": 12, "cost_fixed": 100, "cost_per_min": 0.3}
    truck |= {"leave_window": [360, 900], "breaks": "eu", "energy_dev": 0.1}
    electric = {"battery_kwh": 220, "start_soc": 0.3, "leftover_price_per_kwh": 0.1}
    diesel = {"fuel": {"l_per_km": 0.3, "price_per_l": 2}, "battery_kwh": None, "consumption": None}
    return line_day(
        orders,
        [{"depot": depot, "power_kw": 100, "plugs": 2, "price_per_kwh": 0.2} for depot in ("D1", "D2")],
        [truck | electric, truck | diesel | {"depot": "D2", "end_depot": "D1"}],
        [yard, yard | {"x_km": 15, "loading": "before_charging"}],
        {"circuity": 1, "speed_kmh": 60, "dev_min_per_km": 0.1},
    )


def a_move_to_a_trip(random, day, plan):
    order, was = random.choice(day.customers).id, truck_of(day, plan)
    truck = random.choice([*orders_by_truck(day, plan), *idle_trucks(day, busy_trucks(plan))])
    request = Move(order, truck, trip=random.choice([None, None, 1, 2]), new_trip=random.random() < 0.3)
    try:
        new = move(day, plan, request)
    except InputError as refusal:
        causes = "locked|no trip|none to spare" + "|has been loaded|has left or begun" * plan.is_under_way
        assert re.search(causes, str(refusal))
        return day, plan
    assert truck_of(day, new) == was | dict.fromkeys(TripPlanner(day).consignment(order), truck)
    return day, new


def a_replan_of_loads(random, day, plan):
    order, out = random.choice(day.customers), plan.trucks_out
    changed, others = day, [it for it in day.customers if it is not order]
    match random.choice(["new", "load", "cancelled", "heavier", "later", "out"]):
        case "new":
            changed = day.replace(customers=[*day.customers, order.replace(id=f"N{random.random()}")])
        case "load":
            load = {"id": f"N{random.random()}", "x_km": 5, "y_km": 5, "demand_kg": 2, "loaded_at": order.id}
            changed = day.replace(customers=[*day.customers, load])
        case "cancelled":
            changed = delete_site(day, order.id)
        case "heavier":
            changed = day.replace(customers=[*others, order.replace(demand_kg=order.demand_kg + 4)])
        case "later":
            changed = day.replace(customers=[*others, order.replace(window=(850, 950), windows=None)])
        case "out":
            out += tuple(route.truck_name for route in plan.routes[:1])
    try:
        new = replan(changed, plan, Replan(out), inherited_settings(plan).replace(iterations=15))
    except InputError as refusal:
        assert "is locked" in str(refusal) and (locked_trucks(plan) or locked_orders(plan))
        return day, plan
    assert new.status == "feasible" and not set(out) & orders_by_truck(changed, new).keys()
    return changed, new


@pytest.mark.parametrize("seed", range(6))
def test_so_it_is_with_trips_consignments_and_diesel_and_no_order_is_lost_or_served_twice(seed):
    random, day = Random(seed), day_with_everything(seed)
    options = OPTIONS[("expected", "box", "odds", "depot-only")[seed % 4]]
    plan = judged(day, solve(day, Settings(**options, iterations=100, threads=1)))
    for _ in range(8):
        trucks = [truck for truck in orders_by_truck(day, plan) if random.random() < 0.1]
        plan = with_locks(plan, trucks, [order for order in truck_of(day, plan) if random.random() < 0.05])
        day, new = random.choice([a_move_to_a_trip, a_replan_of_loads])(random, day, plan)
        assert_locks_hold(day, plan, new)
        plan = judged(day, new)
    plan = replan(day, with_locks(plan, [], []), Replan(), inherited_settings(plan).replace(iterations=15))
    for _ in range(3):
        plan = judged(day, a_sighting(random, day, plan))
        plan = judged(day, a_move_to_a_trip(random, day, plan)[1])
