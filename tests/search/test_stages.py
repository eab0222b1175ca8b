import pytest

from planner import Settings, generate
from planner.planning.solve import solve
from planner.search import engine, stages


@pytest.mark.parametrize(("usual_orders", "hot_anneals"), [(20, 4), (10, 1), (5, 0)])
def test_a_larger_day_gets_fewer_hot_anneals_for_the_same_effort(usual_orders, hot_anneals, monkeypatch):
    run, seen = engine._run_stage, []
    monkeypatch.setattr(stages, "_USUAL", anneals := stages._Anneals(effort=50, usual_orders=usual_orders))
    monkeypatch.setattr(engine, "_run_stage", lambda *it: seen.append(it[2]) or run(*it))
    day = generate("large", seed=1, customers=20)
    solve(day, Settings(iterations=4_500, threads=1, uncertainty="none"))
    assert sum(stage.hot == anneals.hot for stage in seen) == hot_anneals
