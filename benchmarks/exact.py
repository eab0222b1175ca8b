"""The exact solver, with a minute for each day, beside the best value that is known."""

import json
import time
from collections.abc import Iterator
from math import inf
from pathlib import Path
from typing import NamedTuple

import planner
from benchmarks.shared import BOX, SHARED, heading, judge, references, solve_and_judge
from benchmarks.threshold import THRESHOLD, converted, judged_hours, published
from planner import Plan, Settings
from planner.model import Budgets
from planner.model.plan import objective

EXACT = {"solver": "exact", "time_limit_s": 60}
COLUMNS = ("Day", "Options", "Cost", "Bound", "Status", "Reference", "Seconds")
TRUCK_COST = 1_000_000  # in Schneider's days


class Entry(NamedTuple):
    path: Path
    options: str
    settings: Settings
    reference: float  # with its rounding


def _truck_days(pattern: str) -> Iterator[Entry]:
    for known in sorted((SHARED / "days").glob(f"{pattern}.known-plan.json")):
        path = known.with_name(known.name.replace(".known-plan", ""))
        verdict = judge(path, known, BOX)
        yield Entry(path, "", Settings(uncertainty="none"), verdict["cost"] + 0.01)
        yield Entry(path, "box", BOX, json.loads(known.read_text())["worst_cost"] + 0.01)


def _schneider(*sizes: int) -> Iterator[Entry]:
    for row in references("schneider"):
        if int(row["customers"]) in sizes:
            cost = TRUCK_COST * int(row["vehicles"]) + float(row["distance"]) + 0.01
            yield Entry(SHARED / "data" / "schneider" / f"{row['instance']}.txt", "", Settings(), cost)


def _montoya() -> Iterator[Entry]:
    for row in references("montoya"):
        if row["customers"] == "10":
            path = SHARED / "data" / "montoya" / f"{row['instance']}.xml"
            yield Entry(path, "", Settings(), 60 * (float(row["hours"]) + 0.0001))
            yield Entry(path, "one plug", Settings(plugs=1), 60 * (float(row["hours_one_plug"]) + 0.005))


def _urban() -> Iterator[Entry]:
    for name in ("none", "box", "budget", "route-budget", "ball", "ellipsoid"):
        settings = Settings().replace(energy_set=name, budget=Budgets(energy=2) if name == "budget" else None)
        yield Entry(SHARED / "days" / "urban-10.json", name, settings, inf)


def _budgets() -> Iterator[Entry]:
    static = Settings(uncertainty="budget", budget=Budgets(travel=2, service=1))
    for path in sorted((SHARED / "days").glob("toy?-?.json")):
        yield Entry(path, "travel=2,service=1", static, inf)
        yield Entry(path, "the same, adaptive", static.replace(adaptive=True), inf)


def _row(name: str, options: str, plan: Plan, reference: float, seconds: float) -> bool:
    known = "" if reference == inf else f"{reference:.2f}"
    print(
        f"| {name} | {options} | {objective(plan):.2f} | {plan.bound:.2f} | {plan.status} "
        f"| {known} | {seconds:.1f} |"
    )
    return plan.status == "optimal" and not plan.unserved and objective(plan) <= reference and seconds <= 60


def _solved(entry: Entry) -> bool:
    result = solve_and_judge(entry.path, entry.settings.replace(**EXACT))
    return _row(entry.path.stem, entry.options, result.plan, entry.reference, result.seconds)


def run() -> bool:
    print(heading(*COLUMNS))
    proved = [
        _solved(entry)
        for entry in (*_truck_days("toy*"), *_budgets(), *_schneider(5, 10), *_montoya(), *_urban())
    ]
    for name, hours in published([10]):
        day, began = converted(name), time.perf_counter()
        plan = planner.solve(day, THRESHOLD.replace(**EXACT))
        proved.append(_row(name, "threshold", plan, 60 * (hours + 0.005), time.perf_counter() - began))
        judged_hours(day, plan)
    print(f"{sum(proved)} of {len(proved)} are proved optimal, and no worse than their reference.")
    return all(proved)


def run_beyond() -> bool:
    """No target: it shows how far the solver gets."""
    print(heading(*COLUMNS))
    for entry in (*_truck_days("small*"), *_schneider(15), next(_truck_days("medium-1"))):
        _solved(entry)
    return True
