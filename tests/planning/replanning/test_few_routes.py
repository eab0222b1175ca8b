import pytest

import planner
from planner.evaluate import check
from planner.model import Settings
from planner.model.plan import idle_trucks, instructions_of
from planner.planning.replanning import few_routes, manual_move
from planner.planning.replanning.requests import Move
from planner.risk.simulation.odds import with_odds


@pytest.mark.thorough
@pytest.mark.parametrize("kind", ["medium", "site", "supermarket"])
@pytest.mark.parametrize("uncertainty", [None, "none"])
def test_a_move_among_few_routes_holds_and_leaves_the_others_alone(kind, uncertainty, monkeypatch):
    day = planner.generate(kind, seed=1, customers=24)
    day = day.replace(vehicles=[it.replace(count=it.count + 1) for it in day.vehicles])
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
