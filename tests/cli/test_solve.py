import json
import signal

import pytest

from planner.cli.solve import search_seconds
from planner.io import read_day, read_plan, write_day, write_plan
from planner.model import Settings
from tests.evaluate.tiny import tiny_day
from tests.model.examples import changed, day_data, plan_data
from tests.planning.days import appointment, early_order
from tests.search.days import line_day

QUICK = "--iterations 200 --threads 1"


def test_solve_writes_a_plan_that_check_accepts(voltplan):
    """One tour of 120 km, with the 20 kWh that the battery lacks bought at F for 1 each."""
    status, out, _ = voltplan(f"solve day.json -o out.json {QUICK} --seed 5 --plugs 2")
    assert status == 0 and out.startswith("All 2 orders served. 1 truck, 120 km, EUR 140.00.")
    assert read_plan("out.json").settings == Settings(odds=0.95, iterations=200, threads=1, seed=5, plugs=2)
    assert voltplan("check day.json out.json").status == 0


def test_the_method_is_recorded_and_a_useless_choice_is_told(voltplan):
    method = "--removals shaw,zone --repairs regret-2 --weights equal --acceptance record --no-assembly"
    assert voltplan(f"solve day.json -o out.json {QUICK} {method}")[::2] == (0, "")
    assert read_plan("out.json").settings == Settings(
        odds=0.95,
        iterations=200,
        threads=1,
        removals=["shaw", "zone"],
        repairs=["regret-2"],
        weights="equal",
        acceptance="record",
        assembly=False,
    )
    assert "--weights has no effect" in voltplan(f"solve day.json -o out.json {QUICK} --weights equal").err
    assert '--removals: "best" is not' in voltplan("solve day.json -o out.json --removals best").err


def test_a_scheduler_that_is_not_there_is_named_and_nothing_written(voltplan, folder):
    status, _, err = voltplan("solve day.json -o out.json --scheduler nonsense://")
    assert status == 2 and "No Dask scheduler answers" in err and not (folder / "out.json").exists()


def test_depot_only_needs_a_truck_for_each_order(voltplan):
    status, out, _ = voltplan(f"solve day.json -o out.json {QUICK} --policy depot-only")
    assert status == 0 and "2 trucks, 160 km" in out


def test_an_unserved_order_is_explained_and_the_plan_still_written(voltplan, folder):
    (folder / "day.json").write_text(json.dumps(changed(day_data(), {"customers.1.demand_kg": 5000})))
    status, out, _ = voltplan(f"solve day.json -o out.json {QUICK}")
    (order,) = read_plan("out.json").unserved
    assert (status, order.id) == (3, "B")
    assert out.startswith("1 of 2 orders served.") and order.reason and order.reason in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-o day.json", "is the file being read"),
        ("-o link.json", "is the file being read"),
        ("-o new/out.json", "there is no folder"),
        ("-o .", "is a folder"),
        ("-o out.json --policy threshold --threshold 0.8", "--threshold: has drivers turn off at 80%"),
        ("-o out.json --solver exact --iterations 5", "--iterations: do not limit the exact solver"),
        ("-o out.json --write-model m.lp", "Add --solver exact"),
        ("-o out.json --solver exact --write-model m.txt", "End it in .lp or .mps"),
        ("-o out.json --uncertainty budget", "--budget: has nothing for travel"),
        ("-o out.json --energy-set ball --risk 5", "--risk: 5 is too high"),
        ("-o out.json --time-limit nan", "--time-limit: nan is not a finite number"),
        ("-o out.json --time-limit 1 --iterations 1", "--iterations: is given together with a time limit"),
    ],
)
def test_bad_arguments_are_refused_before_solving(voltplan, folder, monkeypatch, arguments, message):
    (folder / "link.json").symlink_to("day.json")
    before = {path: path.read_text() for path in folder.iterdir()}
    monkeypatch.setattr("planner.api.solve", lambda *_, **__: pytest.fail("solved"))
    status, _, err = voltplan(f"solve day.json {arguments}")
    assert status == 2 and message in err
    assert {path: path.read_text() for path in folder.iterdir()} == before


def test_ctrl_c_before_there_is_a_plan(voltplan, folder, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("planner.api.solve", interrupted)
    status, _, err = voltplan("solve day.json -o out.json")
    assert status == 130 and "Nothing was written" in err and not (folder / "out.json").exists()


def test_a_second_ctrl_c_does_not_lose_the_plan(voltplan, monkeypatch):
    """The first ends a search that would take hours; the second comes just before the plan is written."""

    def press_when_searching(progress):
        if progress.phase == "searching":
            signal.raise_signal(signal.SIGINT)

    def press_and_write(plan, path):
        signal.raise_signal(signal.SIGINT)
        write_plan(plan, path)

    monkeypatch.setattr("planner.cli.progress._search_lines", lambda: press_when_searching)
    monkeypatch.setattr("planner.io.write_plan", press_and_write)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        status, out, _ = voltplan("solve day.json -o out.json --threads 1 --time-limit 10000")
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert status == 0 and out.startswith("All 2 orders served.")
    assert read_plan("out.json").unserved == ()


def test_a_long_list_of_unserved_orders_is_cut_short(voltplan, folder):
    day = day_data()
    day["customers"] = [day["customers"][0] | {"id": f"C{n}", "demand_kg": 5000} for n in range(40)]
    (folder / "day.json").write_text(json.dumps(day))
    status, out, _ = voltplan(f"solve day.json -o out.json {QUICK}")
    assert (status, out.count("\n  - "), len(read_plan("out.json").unserved)) == (3, 25, 40)
    assert "... and 15 more in the plan." in out


def test_solve_check_and_replan_say_the_same_odds(voltplan):
    write_day(appointment(), "day.json")
    out = voltplan("solve day.json -o plan.json --iterations 50 --threads 1 --odds 0.8").out
    holds = f"Holds on {int(100 * read_plan('plan.json').odds)} of 100 days."
    assert out.splitlines()[1].startswith(holds) and holds in voltplan("check day.json plan.json").out
    assert voltplan("check day.json plan.json --odds 0.9").status == 1
    assert holds in voltplan("replan day.json plan.json -o same.json").out
    assert voltplan("replan day.json plan.json -o safer.json --odds 0.99").status == 0
    assert read_plan("safer.json").odds >= 0.99


def test_odds_and_a_set_are_refused_together(voltplan):
    status, _, err = voltplan("solve day.json -o out.json --odds 0.9 --uncertainty box")
    assert status == 2 and "--odds" in err and "Keep one of the two" in err


def test_the_exact_solver_says_that_it_took_the_box(voltplan):
    write_day(appointment(), "day.json")
    assert "needs a set of days" in voltplan("solve day.json -o plan.json --solver exact").err


def test_a_day_without_deviations_shows_no_odds_and_says_why(voltplan):
    day = tiny_day()
    on_map = {
        part: [site.model_copy(update={"x_km": None, "y_km": None, "lat": 52, "lon": 5}) for site in sites]
        for part, sites in (("depots", day.depots), ("customers", day.customers))
    }
    write_day(day.replace(**on_map, chargers=()), "day.json")
    out = voltplan("solve day.json -o plan.json --iterations 50 --threads 1").out
    assert "No odds. The day states no deviations" in out and read_plan("plan.json").odds is None
    out = voltplan("simulate day.json plan.json -o result.json").out
    assert "100%" not in out.splitlines()[0] and "no odds" in out


def test_the_remedy_of_lower_odds_is_applied(voltplan):
    write_day(early_order(due=561), "day.json")
    assert voltplan("solve day.json -o plan.json --iterations 50 --threads 1").status == 3
    status, out, _ = voltplan("remedy day.json plan.json B -o same.json --plan fuller.json")
    assert status == 0 and out.startswith("Accept odds of 6") and not read_plan("fuller.json").unserved


def add_order(folder, **fields):
    day = day_data()
    day["customers"].append({"id": "N", "x_km": 10, "y_km": 0, **fields})
    (folder / "day.json").write_text(json.dumps(day))


def test_a_late_order_is_listed_and_the_plan_passes_check(voltplan, folder):
    add_order(folder)
    outcome = voltplan("replan day.json plan.json -o new.json --lock A")
    assert outcome.status == 0
    assert "van 1 takes on N;" in outcome.out and "N is new, and goes on van 1, at " in outcome.out
    assert [stop.id for stop in read_plan("new.json").routes[0].stops if stop.locked] == ["A"]
    assert voltplan("check day.json new.json").status == 0
    assert voltplan("replan day.json new.json -o free.json --unlock A").status == 0
    assert "locked" not in (folder / "free.json").read_text()


def test_an_order_that_no_truck_carries_exits_with_3(voltplan, folder):
    add_order(folder, demand_kg=5000)
    outcome = voltplan("replan day.json plan.json -o new.json")
    assert outcome.status == 3 and "5,000 kg" in outcome.out


def test_the_old_protection_holds_until_another_is_named(voltplan):
    voltplan("replan day.json plan.json -o a.json --uncertainty budget --budget travel=1.5 --adaptive")
    voltplan("replan day.json a.json -o b.json --seed 4")
    voltplan("replan day.json b.json -o c.json --uncertainty none --policy threshold --threshold 0.6")
    kept, replaced = read_plan("b.json").settings, read_plan("c.json").settings
    assert (kept.budget.travel, kept.adaptive, kept.seed) == (1.5, True, 4)
    assert (replaced.budget, replaced.adaptive, replaced.threshold, replaced.seed) == (None, False, 0.6, 4)


def test_a_truck_seen_too_late_gives_a_plan_that_is_marked_and_not_exported(voltplan, folder):
    assert (
        "van 1 charges to 70% (70 kWh) at F, plug 1, 01:2"
        in voltplan("replan day.json plan.json -o a.json --seen A=1:00,65%").out
    )
    outcome = voltplan("replan day.json a.json -o b.json --seen B=23:50")
    assert outcome.status == 1 and "after D closes" in outcome.out
    assert read_plan("b.json").status == "broken" and 'the status "broken"' in outcome.err
    assert "marked as broken" in voltplan("remedy day.json b.json A -o new.json").err
    assert voltplan("export day.json b.json -o b.csv").status == 2 and not (folder / "b.csv").exists()


def test_without_a_sighting_no_broken_plan_is_written(voltplan, folder):
    (folder / "plan.json").write_text(json.dumps({**plan_data(), "status": "broken"}))
    assert voltplan("replan day.json plan.json -o new.json").status == 0
    assert read_plan("new.json").status == "feasible"


def test_the_plugs_of_the_old_plan_leave_a_dead_charger_dead(voltplan, folder):
    assert voltplan("replan day.json plan.json -o a.json --plugs 2").status == 0
    day = day_data()
    dead = next(charger for charger in day["chargers"] if charger["id"] == "F")
    assert any(stop.id == "F" and stop.booking for stop in read_plan("a.json").routes[0].stops)
    dead["plugs"] = 0
    (folder / "day.json").write_text(json.dumps(day))
    voltplan("replan day.json a.json -o b.json")
    assert not any(it.id == "F" and it.booking for route in read_plan("b.json").routes for it in route.stops)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--solver exact", "exact solver cannot replan"),
        ("--out van", "names no truck"),
        ("--lock Z", "neither a truck"),
        ("--lock A --unlock A", "both --lock and --unlock"),
        ("--seen A", "has no ="),
        ("--seen A=soon", "is not a time"),
        ("--seen A=9:00,0.4", "is not a charge level"),
        ("--seen Z=9:00", "No route of the plan calls"),
        ("--seen A=9:00 --seen B=8:00", "leaving A (Café Noord) at 09:00"),
        ("--goal 0.5", "--goal"),
    ],
)
def test_a_replan_that_cannot_be_done_is_refused_by_name(voltplan, folder, options, words):
    outcome = voltplan(f"replan day.json plan.json -o new.json {options}")
    assert outcome.status == 2 and words in outcome.err and not (folder / "new.json").exists()


def test_a_slow_start_shortens_only_the_default_time_limit():
    assert [search_seconds(spent_s) for spent_s in (1, 2.5, 9, 60)] == [2, 1, 0.5, 2]


@pytest.fixture
def two_orders_out(voltplan):
    late = [{"x_km": x, "window": [0, 20]} for x in (30, -40)]
    write_day(line_day(late, vehicles=[{"count": 2}]), "day.json")
    assert voltplan("solve day.json -o plan.json --iterations 0 --threads 1").status == 3


def test_remedies_are_applied_one_after_the_other(voltplan, two_orders_out):
    status, out, _ = voltplan("remedy day.json plan.json C1 -o day2.json --plan plan2.json")
    assert status == 3 and "Widen its window by 10 minutes" in out and "1 of 2 orders served" in out
    assert voltplan("remedy day2.json plan2.json C2 -o day3.json --plan plan3.json").status == 0
    assert [order.window for order in read_day("day3.json").customers] == [(0, 30), (0, 40)]
    assert not read_plan("plan3.json").unserved and voltplan("check day3.json plan3.json").status == 0


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("C9 -o new.json", "does not list C9 as unserved"),
        ("C1 -o day.json", "is the file being read"),
        ("C1 -o new.json --plan new.json", "would both be"),
    ],
)
def test_a_slip_in_a_remedy_is_refused_and_nothing_is_written(voltplan, folder, two_orders_out, line, words):
    status, _, err = voltplan(f"remedy day.json plan.json {line}")
    assert status == 2 and words in err and not (folder / "new.json").exists()


def test_an_order_to_the_carrier_is_no_failure_and_a_slip_is_told_once(voltplan, folder):
    changes = {"customers.1.skip_cost": 7.5, "customers.0.demand_units": {"cages": 1}}
    (folder / "day.json").write_text(json.dumps(changed(day_data(), changes)))
    for line in (
        f"solve day.json -o out.json {QUICK}",
        "replan day.json out.json -o new.json --iterations 9",
    ):
        status, out, err = voltplan(line)
        assert status == 0 and "To the carrier:\n  - B: EUR 7.50.\n" in out and "Not served" not in out
        assert err.count('Warning: No truck has a capacity in "cages"') == 1
