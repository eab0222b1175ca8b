"""Set partitioning over given routes, on days along a line where a km takes a minute and a kWh."""

from math import inf

import numpy as np
import pytest

from planner import Settings, generate
from planner.evaluate import check, finish
from planner.planning.solve import solve
from planner.search import Budget, FixedRoutePricer
from planner.search.core.state import new_search
from planner.search.core.tasks import REPLACE_ROUTES, perform
from planner.search.engine import SearchResult
from planner.search.packing import pack
from planner.search.set_partitioning import PackedRoutes, assemble, exchanges
from planner.search.unpacking import best_routes
from tests.search.days import line_day, run_search


def columns(*routes):
    """Each route is its cost, its kind of truck and its customers, which count from 1."""
    costs, kinds = np.array([route[0] for route in routes], float), np.array([route[1] for route in routes])
    lengths, customers = (
        np.array([len(route) - 2 for route in routes]),
        np.concatenate([r[2:] for r in routes]),
    )
    return PackedRoutes(kinds, lengths, costs, np.zeros(len(routes)), customers)


def start_from(search, plan):
    plan.write_to(search.offer)
    search.fleet.routes.cost[0] = 1e9  # an offer has to beat something
    perform(search, REPLACE_ROUTES, 1)
    assert search.best.contents.routes == len(plan)


def assembled(day, plan, pool):
    """The cost and the routes, after starting from `plan`."""
    search = new_search(pack(day, charges_on_road=True), seed=0, thread=0)
    start_from(search, plan)
    assemble(search, [pool], lambda: inf)
    result = finish(day, best_routes(day, search), [], Settings())
    assert check(day, result).violations == ()
    visits = [[int(stop.id[1:]) for stop in route.stops if stop.id[0] == "C"] for route in result.routes]
    return result.cost.total, sorted(sorted(route) for route in visits)


def test_exchanges_are_the_smallest_groups_with_the_same_customers():
    plan = [(0, 0, 1, 2), (0, 0, 3, 4), (0, 0, 5), (0, 0, 6, 7), (0, 0, 8)]
    others = [(0, 0, 1, 3), (0, 0, 7, 6, 8), (0, 0, 4, 2)]
    found = exchanges(columns(*plan, *others), 5, np.array([2, 5, 6, 7]))
    assert sorted((old.tolist(), new.tolist()) for old, new in found) == [([0, 1], [5, 7]), ([3, 4], [6])]


EAST_AND_WEST = [{"x_km": x, "demand_kg": 1} for x in (10, 20, -10, -20)]
CROSSING, APART = columns((0, 0, 1, 3), (0, 0, 2, 4)), columns((40, 0, 1, 2), (40, 0, 3, 4))


def test_routes_from_different_plans_make_a_better_one():
    day = line_day(EAST_AND_WEST, vehicles=[{"capacity_kg": 2, "count": 2}])
    assert assembled(day, CROSSING, APART) == (80, [[1, 2], [3, 4]])


def test_routes_of_optional_orders_come_and_go_by_their_skip_costs():
    """The second truck is better spent on the order at -20 than on the one at -10."""
    orders = [{"x_km": 10}, *({"x_km": x, "skip_cost": cost} for x, cost in ((20, 25), (-10, 21), (-20, 70)))]
    day = line_day(orders, vehicles=[{"count": 2}])
    search = new_search(pack(day, charges_on_road=True), seed=0, thread=0)
    start_from(search, columns((0, 0, 1), (0, 0, 3)))
    assemble(search, [columns((40, 0, 1, 2), (40, 0, 4))], lambda: inf)
    assert sorted(search.best.customers[:3]) == [1, 2, 4] and search.best.contents.cost == 40 + 40 + 21


def test_a_remote_plan_is_taken_for_its_required_orders_and_its_cost_and_not_for_serving_more():
    day = line_day([{"x_km": 10}, {"x_km": 20, "skip_cost": 5}])
    lean, full = (new_search(pack(day, charges_on_road=True), seed=0, thread=0) for _ in range(2))
    start_from(lean, columns((0, 0, 1)))
    start_from(full, columns((0, 0, 1, 2)))
    SearchResult.of(full).replace_if_better(lean.best)
    SearchResult.of(lean).replace_if_better(full.best)
    assert lean.best.rank() == full.best.rank() == (-1, 25)


def test_no_more_trucks_of_a_kind_are_chosen_than_there_are():
    fleet = [{"capacity_kg": 2, "count": 2}, {"capacity_kg": 2, "count": 1, "cost_per_km": 0.5}]
    pool = PackedRoutes.joined([APART, columns((20, 1, 1, 2), (20, 1, 3, 4))])
    assert assembled(line_day(EAST_AND_WEST, vehicles=fleet), CROSSING, pool)[0] == 60


def test_a_choice_that_does_not_pay_once_booked_is_cut_off_for_the_next_best():
    day = line_day(EAST_AND_WEST, vehicles=[{"capacity_kg": 2, "count": 2}])
    too_good_to_be_true = columns((1, 0, 1, 4), (1, 0, 2, 3))  # they really cost 60 each, as the plan does
    assert assembled(day, CROSSING, PackedRoutes.joined([too_good_to_be_true, APART]))[0] == 80


@pytest.mark.bounds
@pytest.mark.parametrize(("plugs", "queueing"), [(1, 20), (2, 0)])
def test_chosen_routes_that_meet_at_a_plug_take_turns(plugs, queueing):
    """Two trucks drive 120 km each, and buy the 20 kWh that they lack in the same 20 minutes."""
    orders = [{"x_km": x, "demand_kg": 1} for x in (60, 60, 10, 10)]
    truck = {"capacity_kg": 2, "count": 3, "cost_per_km": 0, "cost_per_min": 1, "leave_window": [0, 0]}
    day = line_day(orders, [{"x_km": 60, "power_kw": 60, "plugs": plugs}], [truck])
    plan = columns((0, 0, 1, 3), (0, 0, 2), (0, 0, 4))
    pool = columns((20, 0, 3, 4), (100, 0, 1), (100, 0, 2))
    assert assembled(day, plan, pool)[0] == 140 + 140 + 20 + queueing


def test_the_pool_holds_only_routes_that_can_be_driven_at_their_cost_or_less():
    day = generate("medium", seed=1)
    search = run_search(pack(day, charges_on_road=True), Budget(iterations=2000), 0, 1, lambda _: None)
    pool, pricer = SearchResult.of(search).routes, FixedRoutePricer(day)
    assert len(pool) > 100
    for number in range(0, len(pool), 5):
        route = pool.take(np.array([number]))
        customers = [day.sites[site].id for site in route.customers]
        assert pricer.cost(day.vehicles[route.kinds[0]].id, customers) <= route.costs[0] + 1e-6


@pytest.mark.thorough
@pytest.mark.usefixtures("few_drawn_days")
def test_assembly_lowers_the_cost_of_a_short_search():
    day, settings = generate("large", seed=2), Settings(iterations=30_000, threads=2, uncertainty="none")
    assert solve(day, settings).cost.total < solve(day, settings.replace(assembly=False)).cost.total
