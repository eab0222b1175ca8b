import numpy as np
import pytest

import planner
from planner import InputError, Settings, studies
from planner.energy.vehicles import with_temperature
from planner.model import Stress
from planner.risk.simulation.run import simulate
from planner.search import OutOfTimeError
from planner.studies.combinations import combinations, read_variations
from planner.studies.searches import NO_RATE
from planner.studies.sweeps import sweep_study
from planner.studies.what_if import what_if
from tests.evaluate.tiny import tiny_day

QUICK = {"iterations": 60}


@pytest.mark.thorough
def test_each_combination_has_its_row_and_says_if_it_cannot_be(day, runner):
    table = studies.sweep(day, {"threshold": [0.05, 0.3, 0.8], "goal": [0.7, 0.9]}, QUICK, runner=runner)
    assert table.columns[:5].tolist() == ["threshold", "goal", "cost", "routes", "unserved"]
    assert table["status"].tolist()[:5] == ["infeasible", "infeasible", "feasible", "feasible", "impossible"]
    row = table.iloc[2]
    assert (row["cost"], row["routes"], row["detours"], row["cost_spread"]) == pytest.approx((140, 1, 1, 0))
    assert table["note"][0].startswith("B: ") and np.isnan(table["cost"][4])


@pytest.mark.thorough
def test_a_row_is_what_solve_gives_on_the_same_scenarios(runner):
    day, options = planner.generate("small", seed=1), {"scenarios": 5, "iterations": 30, "seed": 4}
    row = studies.sweep(day, {"threshold": [0.4]}, options, seeds=3, runner=runner).iloc[0]
    alone = Settings(**options, policy="threshold", threshold=0.4, threads=1)
    plans = [planner.solve(day, alone.replace(seed=seed)) for seed in (4, 5, 6)]
    costs = [plan.cost.total for plan in plans if len(plan.unserved) == row["unserved"]]
    assert (row["cost"], row["cost_spread"]) == pytest.approx((min(costs), max(costs) - min(costs)))


@pytest.mark.parametrize(
    ("vary", "costs"),
    [
        ({"battery": [100, "x1.1", 200]}, [140, 130, 120]),
        ({"power[F]": [120, "x0.5"]}, [130, 160]),
        ({"truck_power": [30]}, [160]),
        ({"price": [0, 0.5]}, [140, 150]),
        ({"consumption": ["x0.5"]}, [120]),
        ({"travel": ["x2"]}, [260]),
        ({"charger[F]": ["off", "on"]}, [40, 140]),
        ({"plugs": [0, 1]}, [40, 140]),
        ({"fleet": [0, 1]}, [0, 140]),
        ({"customers.service_min[A]": [7]}, [147]),
    ],
)
def test_parameters_of_the_day(day, runner, vary, costs):
    table = studies.sweep(day, vary, QUICK, seeds=1, runner=runner)
    assert table["cost"].tolist() == pytest.approx(costs, abs=0.01)


def test_a_curve_and_a_tariff_keep_their_shape():
    day = tiny_day(F={"power_kw": None, "curve": [[0, 100], [0.8, 50]], "tariff": [[0, 0.2], [600, 0.4]]})
    assert what_if(day, "power[F]", 300).chargers[1].curve == ((0, 300), (0.8, 150))
    assert what_if(day, "price", "x2").chargers[1].tariff == ((0, 0.4), (600, 0.8))


def test_a_budget_brings_its_set_and_raises_the_worst_cost(day, runner):
    day = what_if(day, "customers.service_dev_min", 10)
    table = studies.sweep(day, {"budget": [0, 1, 2]}, QUICK, runner=runner)
    assert table["worst_cost"].tolist() == pytest.approx([140, 150, 160], abs=0.01)
    notes = studies.sweep(day, {"budget.travel": [1], "price": ["x1", "x2"]}, QUICK, runner=runner).attrs[
        "notes"
    ]
    assert sum("no effect" in note for note in notes) == 2


def test_each_set_takes_the_options_meant_for_it(day):
    rows = combinations(day, {"uncertainty": ["none", "budget", "box"]}, {"budget": {"travel": 1}})
    assert [bool(row.case.settings.budget) for row in rows] == [False, True, False]


def test_the_policies_are_tested_on_the_same_days(day, runner):
    table = studies.policies(day, {"scenarios": 4, "spread": 0.1, **QUICK}, runner=runner)
    assert table["policy"].tolist() == ["planned", "depot-only", "threshold"]
    assert table["unserved"].tolist() == [0, 1, 0]
    assert table["stranding_risk"][0] > 0.3 and table["stranding_risk"][2] == 0
    assert table["success_rate"].isna().all() and table["out_of_sample"][2] == 1
    assert sum("out-of-sample test" in note and "10,000" in note for note in table.attrs["notes"]) == 1


@pytest.fixture
def shaky():
    """The truck needs 120 kWh for both orders, give or take 10%, and has 126. A second truck costs 100."""
    truck = {"battery_kwh": 126, "energy_dev": 0.1, "cost_fixed": 100, "consumption": {"kwh_per_km": 1}}
    return tiny_day(truck=truck, A={"x_km": -20}, B={"x_km": 40}).replace(chargers=[])


@pytest.mark.thorough
def test_higher_odds_cost_more_and_each_rate_is_that_of_a_simulation(shaky, runner):
    findings = runner.run(sweep_study(shaky, {"odds": [0.5, 0.95]}, {"iterations": 400}, seeds=1))
    table, plans = findings.table, [plan for _, plan in findings.plans]
    assert table["cost"].tolist() == [100, 200] and table["out_of_sample"].isna().all()
    outcomes = [simulate(shaky, plan, Stress()) for plan in plans]
    assert table["success_rate"].tolist() == [it.success_rate for it in outcomes] == [it.odds for it in plans]
    assert table["stranding_risk"].tolist() == [it.stranding_rate for it in outcomes]
    assert 0.5 < table["success_rate"][0] < 0.95 <= table["success_rate"][1]


def test_a_threshold_plan_is_compared_on_the_drawn_days_where_the_day_has_deviations(shaky, runner):
    options = {"planned": {}, "threshold": {"scenarios": 3, "spread": 0.01}}
    expected = Settings(uncertainty="none", threads=1, **QUICK)
    plans = {p: (shaky, planner.solve(shaky, expected.replace(policy=p, **o))) for p, o in options.items()}
    table = studies.side_by_side(plans, runner=runner)
    assert table["success_rate"].tolist() == [
        simulate(*made, Stress()).success_rate for made in plans.values()
    ]
    assert table["success_rate"].between(0.5, 0.95).all()


def test_a_day_without_deviations_has_no_success_rate_and_says_why(day, runner):
    table = studies.sweep(day, {"together": [0.2]}, QUICK, seeds=1, runner=runner)
    assert table[["success_rate", "out_of_sample", "stranding_risk"]].isna().all(axis=None)
    assert "together has no effect" in table.attrs["notes"][0] and table.attrs["notes"][1:] == [NO_RATE]


@pytest.mark.parametrize(
    ("texts", "options", "protections"),
    [
        (["battery=200"], {}, [0.95]),
        (["policy=planned,threshold"], {"odds": 0.8}, [0.8, 0.8]),
        (["policy=planned,threshold"], {"uncertainty": "none"}, ["none", "none"]),
        (["policy=planned,threshold"], {"energy_set": "none"}, ["none", "none"]),
        (["policy=planned,threshold"], {"energy_set": "ball"}, ["ball", 0.95]),
        (["policy=planned,threshold", "energy-set=none,box"], {}, ["none", "box", "none", 0.95]),
        (["solver=search,exact"], {}, [0.95, "box"]),
        (["solver=search,exact"], {"uncertainty": "none"}, ["none", "none"]),
        (["solver=search,exact", "odds=0.8,0.9"], {}, [0.8, 0.9, "box", "box"]),
        (["adaptive=false,true"], {"odds": 0.8}, [0.8, "box"]),
        (["odds=0.8,0.9", "energy-set=none,ball"], {"risk": 0.1}, [0.8, 0.9, "none", "ball"]),
        (["budget=1", "odds=0.8"], {}, [0.8, "budget"]),
    ],
)
def test_each_row_has_the_protection_meant_for_it(shaky, texts, options, protections):
    rows = combinations(shaky, read_variations(texts), options)
    assert [row.case.settings.odds or row.case.settings.energy_set for row in rows] == protections


def test_a_row_says_so_if_it_is_not_planned_to_its_odds(shaky):
    rows = combinations(shaky, {"solver": ["search", "exact"], "odds": [0.8]}, {})
    assert ["planned for the box" in row.remark for row in rows] == [False, True]


@pytest.mark.parametrize("name", ["plugs", "chargers.plugs"])
def test_a_dead_charger_stays_dead_unless_it_is_named(name):
    day = tiny_day(F={"plugs": 0})
    assert [charger.plugs for charger in what_if(day, name, 3).chargers] == [3, 0]
    assert [charger.plugs for charger in what_if(day, f"{name}[F]", 3).chargers] == [1, 3]


@pytest.mark.parametrize("name", ["power", "chargers.power_kw"])
def test_the_cold_lowers_a_varied_power_in_either_order(day, name):
    assert what_if(day, "temperature", -10) == with_temperature(day, -10) != day
    for vary in ({"temperature": [-10], name: [100]}, {name: [100], "temperature": [-10]}):
        (row,) = combinations(day, vary, {})
        assert row.case.day.chargers[1].power_kw == pytest.approx(75)


def test_together_is_varied_for_all_kinds_or_one(day):
    assert what_if(day, "together", 0.9).together.wait == 0.9
    assert what_if(day, "together.energy", 0).together == day.together.replace(energy=0)


def test_plans_side_by_side(day, runner):
    plans = {p: (day, planner.solve(day, Settings(policy=p, **QUICK))) for p in ("depot-only", "threshold")}
    table = studies.side_by_side(plans, runner=runner)
    assert table[["km", "unserved", "road_kwh"]].to_numpy().tolist() == [
        [40, 1, 0],
        [120, 0, pytest.approx(20)],
    ]
    with pytest.raises(InputError, match="other does not hold on its day"):
        studies.side_by_side(plans | {"other": (what_if(day, "battery", 10), plans["threshold"][1])})


@pytest.mark.parametrize(
    ("texts", "options", "words"),
    [
        ([], {}, "needs something to vary"),
        (["threshold"], {}, "not of the form"),
        (["threshold="], {}, "needs a list of values"),
        (["treshold=0.2"], {}, 'nearest is "threshold"'),
        (["threshold=0,2,0,3"], {}, "with a point"),
        (["threshold=30"], {}, "threshold=30: "),
        (["threshold=nan"], {}, "threshold=nan: "),
        (["threshold=0.8,0.9"], {}, "In no combination"),
        (["goal=0.7", "goal=0.8"], {}, "varied twice"),
        (["goal=0.7"], {"goal": 0.8}, "also given one value"),
        (["goal=0.7"], {"policy": "depot-only"}, "would be ignored"),
        (["policy=planned,depot-only"], {"scenarios": 5}, "has a use for scenarios"),
        (["uncertainty=none,box"], {"budget": {"travel": 1}}, "has a use for budget.travel"),
        (["plugs[F]=1,2"], {"plugs": 1}, "also given one value"),
        (["odds=0.8,0.9"], {"uncertainty": "none"}, "odds=0.8: "),
        (["odds=95"], {}, "odds=95: "),
        (["uncertainty=none,box"], {"odds": 0.9}, "has a use for odds"),
        (["temperature=x2"], {}, "no multiples"),
        (["temperature[T]=0"], {}, "of the whole day"),
        (["temperature=90"], {}, "from -40 to 50"),
        (["vehicles.consumption_at_c=0"], {}, "Vary temperature instead"),
        (["chargers.power_at_c[F]=0"], {}, "Vary temperature instead"),
        (["together=2"], {}, "With together=2"),
        (["fleet=x1e999"], {}, "With fleet"),
        (["power=x0"], {}, "above 0"),
        (["risk=0.1"], {}, "risk=0.1: "),
        (["budget=1"], {"uncertainty": "box"}, "neither set takes one"),
        (["battery=-5"], {}, "With battery=-5"),
        (["battery=big"], {}, "With battery=big"),
        (["power=fast"], {}, "With power=fast"),
        (["power[G]=5"], {}, 'has the id "G"'),
        (["service=20"], {}, "x1.2"),
        (["charger=off"], {}, "charger[ID]"),
        (["depots.window=x2"], {}, "not a number"),
        (
            [f"{name}={','.join(map(str, range(1, 99)))}" for name in ("battery", "power", "fleet")],
            {},
            "the most is",
        ),
    ],
)
def test_bad_input_is_explained_before_any_search(day, texts, options, words):
    with pytest.raises(InputError) as refusal:
        studies.sweep(day, read_variations(texts), options, runner=studies.Runner(should_stop=lambda: True))
    assert words in str(refusal.value)


def test_a_row_whose_time_ran_out_is_not_called_infeasible(day, runner, monkeypatch):
    def out_of_time(*_, **__):
        raise OutOfTimeError

    monkeypatch.setattr("planner.planning.searching.DaySearch", out_of_time)
    table = studies.sweep(day, {"battery": ["x1"]}, QUICK, runner=runner)
    assert table["status"].tolist() == ["unfinished"]


def test_orders_to_the_carrier_have_a_column_of_their_own_and_are_no_failures(day, runner):
    """A alone takes 40 minutes, and B adds 100."""
    table = studies.sweep(day, {"customers.skip_cost[B]": [90, 110]}, QUICK, seeds=1, runner=runner)
    figures = table[["cost", "unserved", "to_the_carrier", "status"]].round(2).to_numpy().tolist()
    assert figures == [[130, 0, 1, "feasible"], [140, 0, 0, "feasible"]]


def test_a_pickup_that_is_too_heavy_is_a_failure(day, runner):
    day = what_if(day, "vehicles.capacity_kg", 100)
    table = studies.sweep(day, {"customers.pickup_kg": [50, 101]}, QUICK, seeds=1, runner=runner)
    assert table["unserved"].tolist() == [0, 2] and "to_the_carrier" not in table


def test_a_field_that_holds_a_list_takes_no_single_value(day):
    for name in ("customers.needs", "vehicles.has", "customers.window", "customers.demand_units"):
        with pytest.raises(
            InputError, match=f"{name.partition('.')[2]} holds .*, and not one number or word"
        ):
            what_if(day, name, "crane")
    caged = what_if(day, "vehicles.capacity_units", {"cages": 20})
    assert what_if(caged, "vehicles.capacity_units", "x1.5").vehicles[0].capacity_units == {"cages": 30}


def test_a_sites_steps_keep_their_shape_under_a_multiple():
    day = tiny_day(D={"grid_limit_kw": [[0, 100], [60, 50]], "site_load_kw": [[0, 20], [600, -40]]})
    (depot,) = what_if(what_if(day, "depots.grid_limit_kw", 80), "depots.site_load_kw", "x0.5").depots
    assert (depot.grid_limit_kw, depot.site_load_kw) == (80, ((0, 10), (600, -20)))
    assert what_if(day, "depots.grid_limit_kw[D]", "x2").depots[0].grid_limit_kw == ((0, 200), (60, 100))
