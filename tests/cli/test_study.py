import csv
import json
import os
import signal

import numpy as np
import pytest

import planner
from planner.cli import main
from planner.studies import Runner
from planner.studies.sweeps import sweep_study
from tests.evaluate.tiny import tiny_day

QUICK = "--iterations 40"


@pytest.fixture(autouse=True)
def tiny(folder):
    day = tiny_day(truck={"cost_per_min": 1, "count": 1, "id": "=T"}, A={"service_dev_min": 5})
    planner.write_day(day, folder / "day.json")


def rows(folder):
    with (folder / "out.csv").open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.thorough
def test_a_sweep_in_processes_writes_a_row_and_a_plan_for_each_combination(voltplan, folder):
    line = f"study sweep day.json --vary threshold=0.3,0.75 --vary goal=0.7 -o out.csv --plans plans {QUICK}"
    status, out, err = voltplan(line)
    assert status == 0 and "3 runs" in err and "all seeds found the same cost" in out
    assert [list(row.values())[:6] for row in rows(folder)] == [
        ["0.3", "0.7", "140", "1", "0", "feasible"],
        ["0.75", "0.7", "", "", "", "impossible"],
    ]
    assert voltplan("check plans/1.day.json plans/1.plan.json").status == 0
    assert "holds 2 files already" in voltplan(line).err


def test_a_threshold_plan_is_solved_checked_simulated_and_exported(voltplan, folder):
    np.save("s.npy", np.array([1, 0.5])[:, None, None] * np.ones((3, 3)))
    status, out, _ = voltplan(f"solve day.json -o t.json --policy threshold --scenario-file s.npy {QUICK}")
    assert status == 0 and "130.00" in out and "50%" in out
    assert voltplan("check day.json t.json").status == 0
    status, out, _ = voltplan("check day.json t.json --scenarios 50 --spread 0.9")
    assert status == 1 and "scenario" in out
    assert voltplan("simulate day.json t.json -o s.json --spread 0.9").status == 0
    assert 0 < json.loads((folder / "s.json").read_text())["stranding_rate"] < 0.5
    for file in ("x.html", "x.xlsx", "x.csv"):
        assert voltplan(f"export day.json t.json -o {file}").status == 0
    assert "On falling to 30%" in (folder / "x.html").read_text()


@pytest.mark.parametrize(
    ("line", "column", "values"),
    [
        (f"policies day.json --scenarios 3 --spread 0.1 {QUICK}", "unserved", ["0", "1", "0"]),
        (f"information day.json --scenarios 3 --spread 0.1 {QUICK}", "day", ["day"]),
        (f"stability day.json --counts 2,3 --draws 1 {QUICK}", "scenarios", ["2", "3"]),
        (
            f"sobol-days day.json --samples 4 --range battery=1,2 --uncertainty none {QUICK}",
            "high",
            ["1", "1", "1", "1", "2"],
        ),
        ("sobol-plan day.json a.json", "truck", ["'=T 1"]),
        ("compare day.json a.json b.json", "km", ["120", "40"]),
    ],
)
def test_every_study_is_a_command(voltplan, folder, studies_in_threads, line, column, values):
    voltplan(f"solve day.json -o a.json {QUICK}")
    voltplan(f"solve day.json -o b.json --policy depot-only {QUICK}")
    assert voltplan(f"study {line} -o out.csv").status == 0
    assert [row[column] for row in rows(folder)] == values


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("sweep day.json --vary goal=0.8 --scenarios 0", "--scenarios: "),
        ("sweep day.json --vary goal=0.8 -o day.json", "as CSV"),
        ("sweep day.json --vary goal=0.8 --workers 0", "for workers"),
        ("sweep day.json --vary goal=0.8 --scenario-file day.json", "not a whole .npy"),
        ("policies day.json --policy planned", "also given one value"),
        ("information day.json --threshold 0.9", "--threshold: has drivers turn off at 90%"),
        ("stability day.json --counts 5,many", "number of scenarios"),
        ("sobol-days day.json --range battery=2", "two numbers"),
    ],
)
def test_bad_input(voltplan, line, words):
    status, _, err = voltplan(f"study {line}")
    assert status == 2 and words in err


@pytest.mark.thorough
def test_a_killed_worker_gets_a_sentence_and_what_was_finished_is_kept(capfd, folder, monkeypatch):
    def dies_on_the_larger_battery(case, stress):
        if case.day.vehicles[0].battery_kwh == 200:
            os.kill(os.getpid(), signal.SIGKILL)
        return {}

    line = f"study sweep day.json --vary battery=100,200 --seeds 1 --workers 1 -o out.csv {QUICK}"
    monkeypatch.setattr("planner.studies.searches.planned", dies_on_the_larger_battery)
    monkeypatch.setattr("planner.studies.runner._TRIES", 1)  # each takes a new process
    with pytest.raises(SystemExit) as exit_:
        main(line.split())
    err = capfd.readouterr().err  # with what the worker itself wrote
    assert exit_.value.code == 2 and "workers ended in mid-work" in err and "Traceback" not in err
    study = sweep_study(planner.read_day("day.json"), {"battery": [100, 200]}, {"iterations": 40}, seeds=1)
    assert Runner().forecast(study).stored == 1 and not (folder / "out.csv").exists()
