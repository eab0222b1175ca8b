"""The folder of instances, reference values and the referee, which is not part of this repository."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import planner
from planner import Settings

SHARED = Path(os.environ.get("VOLTPLAN_SHARED") or Path(__file__).resolve().parents[2] / "shared")


@dataclass(frozen=True)
class Result:
    """The figures are the referee's."""

    cost: float
    km: float
    routes: int
    unserved: int
    seconds: float


def references(family: str) -> list[dict[str, str]]:
    with (SHARED / "data" / family / "reference.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def judge(day_path: Path, plan_path: Path, plugs: int | None = None) -> dict[str, float]:
    """Ends the benchmark if the referee does not accept the plan."""
    command = [
        sys.executable,
        "-B",
        str(SHARED / "referee" / "referee"),
        "check",
        str(day_path),
        str(plan_path),
    ]
    verdict = subprocess.run(
        command + ([] if plugs is None else ["--plugs", str(plugs)]),
        capture_output=True,
        text=True,
        check=False,
    )
    if verdict.returncode != 0:
        raise SystemExit(
            f"The referee rejects the plan for {day_path.name}: {verdict.stdout}{verdict.stderr}"
        )
    return json.loads(verdict.stdout)


def solve_and_judge(day_path: Path, settings: Settings) -> Result:
    day = planner.read_day(day_path)
    began = time.perf_counter()
    plan = planner.solve(day, settings)
    seconds = time.perf_counter() - began
    with tempfile.TemporaryDirectory() as folder:
        planner.write_plan(plan, Path(folder) / "plan.json")
        verdict = judge(day_path, Path(folder) / "plan.json", settings.plugs)
    return Result(verdict["cost"], verdict["km"], int(verdict["routes"]), int(verdict["unserved"]), seconds)


def percent_over(value: float, reference: float) -> float:
    return 100 * (value / reference - 1)
