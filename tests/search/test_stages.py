import pytest

from planner import Settings, generate
from planner.planning.solve import solve
from planner.search import engine, stages
from planner.search.budget import Budget
from planner.search.packing import pack
from tests.search.days import run_search


@pytest.mark.parametrize(("usual_orders", "hot_anneals"), [(20, 4), (10, 1), (5, 0)])
def test_a_larger_day_gets_fewer_hot_anneals_for_the_same_effort(usual_orders, hot_anneals, monkeypatch):
    run, seen = engine._run_stage, []
    monkeypatch.setattr(stages, "_USUAL", anneals := stages._Anneals(effort=50, usual_orders=usual_orders))
    monkeypatch.setattr(engine, "_run_stage", lambda *it: seen.append(it[2]) or run(*it))
    day = generate("large", seed=1, customers=20)
    solve(day, Settings(iterations=4_500, threads=1, uncertainty="none"))
    assert sum(stage.hot == anneals.hot for stage in seen) == hot_anneals


@pytest.mark.parametrize(
    ("kind", "efforts", "measured"),
    [
        ("supermarket", [1, 10, 60], 3_000),
        ("supermarket", [1, 1, 1, 1, 1, 2], 100),  # until the time for it is over
        ("large", [1], 50),
    ],
)
def test_a_slow_pace_is_measured_again_where_pricing_is_slow(kind, efforts, measured, monkeypatch):
    problem = pack(generate(kind, seed=1, customers=10), charges_on_road=True)
    search, budget = run_search(problem, Budget(iterations=0), 0, 1, lambda _: None), Budget(seconds=60)
    spent = 0.0
    monkeypatch.setattr(Budget, "share_spent", lambda *_: spent)
    probing = stages._probe(search, budget, defers_booking=False)
    for effort in efforts:
        spent = next(probing).until - 1e-9
        search.run.iterations += effort * len(search.build_order)
    with pytest.raises(StopIteration) as end:
        next(probing)
    assert end.value.value == pytest.approx(measured)
