"""More to work with never costs more, every row's plan holds for that row, and noise is called noise."""

from dataclasses import replace

import pandas as pd
import pytest

import planner
from planner import Settings, studies
from planner.model.plan import failures, objective
from planner.planning.carry_over import carried_over
from planner.planning.checking import check_under
from planner.reports.charts.studies import ALIKE, heat_map
from planner.reports.words.studies import noise_words
from planner.risk.sets import spelt_out_for
from planner.risk.simulation.odds import with_odds
from planner.studies.combinations import combinations
from planner.studies.neighbours import neighbours_of
from planner.studies.sweeps import sweep_study
from planner.studies.what_if import what_if
from tests.evaluate.tiny import tiny_day

NO_MARGIN = {"uncertainty": "none"}
# Each axis runs from the hardest value to the easiest.
SWEEPS = [
    ({"battery": ["x0.9", "x1", "x1.05"], "power": ["x0.9", "x1", "x1.1"]}, NO_MARGIN),
    ({"battery": ["x1", "x1.02"], "power": ["x1", "x1.5"]}, {}),
    ({"fleet": ["x0.5", "x1", "x2"], "plugs": [1, 2, 3]}, NO_MARGIN),
    ({"budget": [2, 1.9, 1], "truck_power": [200, 210]}, {}),
    ({"odds": [0.99, 0.9, 0.89], "fleet": ["x2"]}, {}),
]


@pytest.mark.thorough
@pytest.mark.parametrize(("seed", "sweep"), list(enumerate(SWEEPS * 2)))
def test_more_never_costs_more_or_serves_fewer_though_the_search_is_far_too_short(runner, seed, sweep):
    (vary, options), day = sweep, planner.generate("small", seed=seed)
    found = runner.run(sweep_study(day, vary, options | {"iterations": 3, "seed": seed}, seeds=1 + seed % 2))
    ranks = [(len(failures(*made)), round(objective(made[1]), 2)) for made in found.plans]
    width = len(list(vary.values())[1])
    for line in [
        *(ranks[first : first + width] for first in range(0, len(ranks), width)),
        *(ranks[first::width] for first in range(width)),
    ]:
        assert line == sorted(line, reverse=True)
    for (its_day, plan), cost in zip(found.plans, found.table["cost"], strict=True):
        report = check_under(its_day, plan, plan.settings)
        assert not report.violations and report.cost.total == pytest.approx(cost)
        assert plan.odds == with_odds(its_day, plan).odds and plan.odds >= (plan.settings.wanted_odds or 0)


def test_the_same_seed_and_iterations_give_the_same_table(runner):
    day, vary = planner.generate("small", seed=3), {"battery": ["x1", "x1.1", "x0.9"]}
    first, second = (
        studies.sweep(
            day, vary, NO_MARGIN | {"iterations": 10}, runner=replace(runner, fresh=True, workers=n)
        )
        for n in (1, 2)
    )
    pd.testing.assert_frame_equal(first, second)


def solved(day, **options):
    settings = spelt_out_for(day, Settings(iterations=400, threads=1, **options))
    return planner.solve(day, settings), settings


def test_a_search_goes_on_from_the_plan_that_it_is_given():
    day = planner.generate("small", seed=2)
    good = planner.solve(day, Settings(iterations=500, threads=1, **NO_MARGIN))
    brief = Settings(iterations=0, threads=1, **NO_MARGIN)
    cold, warm = planner.solve(day, brief), planner.planning.solve.solve(day, brief, starts=[good])
    assert warm.cost.total <= good.cost.total + 0.01 < cold.cost.total


def test_a_larger_battery_keeps_its_larger_reserve():
    day = tiny_day(truck={"cost_per_min": 1, "count": 1, "min_soc": 0.1})
    (plan, settings), larger = solved(day), what_if(day, "battery", 110)
    carried = carried_over(day, plan, larger, settings)
    assert carried.cost.total == pytest.approx(plan.cost.total - 9, abs=0.01)
    assert carried.routes[0].stops[-1].arrive_soc == pytest.approx(0.1, abs=1e-3)
    assert carried_over(day, plan, what_if(day, "battery", 50), settings) is None


def test_more_power_is_throttled_to_what_the_grid_gave_before():
    day = tiny_day(truck={"start_soc": 0.2})
    day = what_if(day, "depots.grid_limit_kw", day.chargers[0].power_kw)
    (plan, settings), stronger = solved(day), what_if(day, "power", "x2")
    assert planner.check(stronger, plan).violations
    carried = carried_over(day, plan, stronger, settings)
    assert not planner.check(stronger, carried).violations and carried.cost.total <= plan.cost.total


def test_a_plan_is_not_carried_to_a_protection_that_it_lacks():
    truck = {"battery_kwh": 126, "energy_dev": 0.1, "cost_fixed": 100, "consumption": {"kwh_per_km": 1}}
    day = tiny_day(truck=truck, A={"x_km": -20}, B={"x_km": 40}).replace(chargers=[])
    (risky, low), (safe, high) = solved(day, odds=0.5), solved(day, odds=0.95)
    box = spelt_out_for(day, Settings(energy_set="box"))
    assert carried_over(day, risky, day, high) is None and carried_over(day, risky, day, box) is None
    assert carried_over(day, safe, day, low).settings.odds == 0.5
    assert carried_over(day, safe, day, box).worst_cost == 200


@pytest.mark.parametrize(
    ("vary", "harder"),
    [
        ({"battery": [200, 100, 150]}, [[2], [], [1]]),
        ({"battery": [100, "x1.5", 120]}, [[], [0, 2], [0]]),
        ({"odds": [0.8, 0.9]}, [[1], []]),
        ({"charger[F]": ["on", "off"]}, [[1], []]),
        ({"energy-set": ["none", "ball", "ellipsoid", "box"]}, [[3, 1, 2], [3], [3], []]),
        ({"threshold": [0.2, 0.3]}, [[], []]),
    ],
)
def test_which_rows_are_harder(day, vary, harder):
    assert [it.harder for it in neighbours_of(combinations(day, vary, {}), list(vary))] == harder


def test_rows_that_compare_searches_share_no_plans(day):
    rows = combinations(day, {"seed": [1, 2], "battery": [100, 110]}, {})
    assert [it.beside for it in neighbours_of(rows, ["seed", "battery"])] == [[1], [0], [3], [2]]


def test_a_difference_within_the_noise_is_marked_in_table_chart_and_sentence(day, runner):
    study, answers = sweep_study(day, {"battery": [100, 115, 117]}, {"iterations": 20}), []
    runner.run(replace(study, conclude=lambda given: answers.extend(given) or study.conclude(given)))

    def concluded(spread):
        table = study.conclude([answer | {"cost_spread": spread} for answer in answers]).table
        return (
            table["within_noise_of"].tolist(),
            heat_map(table, {"battery": ""}, "EUR"),
            noise_words(table, "EUR"),
        )

    marks, chart, words = concluded(spread=3.0)  # the rows cost 140, 125 and 123
    assert marks == ["", "3", "2"] and words.startswith("Rows 2 and 3 are the cheapest")
    assert [ALIKE in text for text in chart.data[-1].text] == [False, True, True]
    assert [tie.x for tie in chart.layout.annotations] == [1.5]
    marks, chart, words = concluded(spread=1.0)
    assert marks == [""] * 3 and words.startswith("Row 3 is the cheapest") and not chart.layout.annotations
