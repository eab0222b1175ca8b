import pytest

import planner
from planner.evaluate import check
from planner.model import Settings
from planner.model.plan import idle_trucks, instructions_of
from planner.planning.replanning import few_routes, manual_move
from planner.planning.replanning.requests import Move
from planner.reports.changes.calls import changes_between
from planner.reports.changes.sheets import SheetReader
from planner.risk.simulation import odds
from planner.risk.simulation.odds import with_odds
from planner.workspace.result import Result


@pytest.mark.thorough
@pytest.mark.parametrize("kind", ["medium", "site", "supermarket"])
@pytest.mark.parametrize("uncertainty", [None, "none"])
def test_a_move_among_few_routes_holds_and_leaves_the_others_alone(kind, uncertainty, monkeypatch):
    day = planner.generate(kind, seed=1, customers=24)
    day = day.replace(vehicles=[it.replace(count=it.count + 24) for it in day.vehicles])  # some stay idle
    old = planner.solve(day, Settings(iterations=100, threads=1, uncertainty=uncertainty))
    idle = list(idle_trucks(day, {route.truck_name for route in old.routes}))
    orders, found, among_few = {it.id for it in day.customers}, [], manual_move._among_few
    monkeypatch.setattr(few_routes, "LARGE_FROM_ROUTES", 1)
    monkeypatch.setattr(manual_move, "_among_few", lambda *it: found.append(among_few(*it)) or found[-1])
    for source in old.routes[:3]:
        order = next(stop.id for stop in source.stops if stop.id in orders)
        truck = next(it for it in idle if it.vehicle == source.vehicle)
        plan = manual_move.move(day, old, Move(order=order, truck=truck))
        assert [it.truck_name for it in plan.routes if order in {stop.id for stop in it.stops}] == [truck]
        if found[-1]:
            assert not check(day, plan).violations
            assert plan.odds == with_odds(day, plan).odds >= (0 if uncertainty else 0.95)
            staying = {instructions_of(route) for route in old.routes if route is not source}
            assert staying <= set(map(instructions_of, plan.routes))
    assert any(found)


@pytest.mark.thorough
@pytest.mark.parametrize("kind", ["medium", "supermarket"])
def test_a_move_that_cannot_hold_breaks_as_it_would_on_the_whole_day(kind, monkeypatch):
    day = planner.generate(kind, seed=1, customers=24)
    old = planner.solve(day, Settings(iterations=100, threads=1))
    orders, fullest = {it.id for it in day.customers}, max(old.routes, key=lambda it: len(it.stops))
    others = (stop.id for route in old.routes if route is not fullest for stop in route.stops)
    requests = [Move(order, fullest.truck_name) for order in others if order in orders][:4]
    on_whole_day = [manual_move.move(day, old, request) for request in requests]
    broken = {it: plan for it, plan in zip(requests, on_whole_day, strict=True) if plan.status == "broken"}
    assert broken

    monkeypatch.setattr(few_routes, "LARGE_FROM_ROUTES", 1)
    monkeypatch.delattr(manual_move, "_among_all")
    for request, plan in broken.items():
        assert manual_move.move(day, old, request) == plan
        changes = Result.of(day, plan).changes_since(Result.of(day, old))
        with monkeypatch.context() as patch:  # every sheet is written out and compared
            patch.setattr(SheetReader, "same_sheets", lambda *_: set())
            assert changes == changes_between(day, old, plan, day)


@pytest.mark.thorough
def test_a_prepared_move_gives_the_same_plan_and_measures_only_what_differs(monkeypatch):
    day = planner.generate("medium", seed=1, customers=24)
    day = day.replace(vehicles=[it.replace(count=it.count + 1) for it in day.vehicles])
    old = planner.solve(day, Settings(iterations=100, threads=1))
    source, driven, sampler = old.routes[0], [], odds.Sampler
    idle = idle_trucks(day, {route.truck_name for route in old.routes})
    order = next(stop.id for stop in source.stops if stop.id in {it.id for it in day.customers})
    request = Move(order, next(it for it in idle if it.vehicle == source.vehicle))
    monkeypatch.setattr(few_routes, "LARGE_FROM_ROUTES", 1)
    monkeypatch.setattr(odds, "ROUTES_AT_ONCE", 1)
    monkeypatch.setattr(odds, "_ahead", [])
    monkeypatch.setattr(odds, "Sampler", lambda *it: driven.append(it) or sampler(*it))
    slower = day.replace(customers=[it.replace(service_dev_min=60) for it in day.customers])
    plan, odds_if_slower = manual_move.move(day, old, request), with_odds(slower, old).odds

    manual_move.prepare_move(day, old)
    driven.clear()
    assert with_odds(day, plan).odds == plan.odds
    assert len(driven) == 2 < len(plan.routes)
    assert manual_move.move(day, old, request) == plan
    assert with_odds(slower, old).odds == odds_if_slower < old.odds
