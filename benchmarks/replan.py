"""One late order on a 100-order day: the day is planned without it, and `voltplan replan` adds it."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from random import Random

import planner
from benchmarks.shared import BOX, EXPECTED_DAY, SHARED, heading, judge
from planner import Settings
from planner.reports.changes.calls import changes_between

DAYS = ("large-1", "large-2", "large-3")
PROTECTIONS = {"odds": Settings(), "none": EXPECTED_DAY, "box": BOX}
LATE_ORDERS, PLANNING_S = 3, 3  # for each day, protection and seed
MOST_MOVED, WITHIN_S = 5, 5.0


def run(seeds: Sequence[int]) -> bool:
    print(heading("Day", "Protection", "Late orders", "Unserved", "Most moved", "Mean added cost", "Longest"))
    reached = True
    for name in DAYS:
        path = SHARED / "days" / f"{name}.json"
        orders = [order.id for order in planner.read_day(path).customers]
        for words, settings in PROTECTIONS.items():
            cases = [(seed, order) for seed in seeds for order in Random(seed).sample(orders, LATE_ORDERS)]
            rows = [_late(path, order, settings.replace(seed=seed)) for seed, order in cases]
            unserved, moved, added, seconds = zip(*rows, strict=True)
            figures = f"{sum(unserved)} | {max(moved)} | {sum(added) / len(added):.2f} | {max(seconds):.2f} s"
            print(f"| {name} | {words} | {len(rows)} | {figures} |")
            reached &= not any(unserved) and max(moved) <= MOST_MOVED and max(seconds) <= WITHIN_S
    print("Times are of the whole command, from the start of Python.")
    return reached


def _late(path: Path, order: str, settings: Settings) -> tuple[int, int, float, float]:
    """The orders unserved, the others on another truck, the added cost and the seconds."""
    day = planner.read_day(path)
    earlier = day.replace(customers=[other for other in day.customers if other.id != order])
    old = planner.solve(earlier, settings.replace(time_limit_s=PLANNING_S))
    with tempfile.TemporaryDirectory() as folder:
        old_path, new_path = Path(folder) / "old.json", Path(folder) / "new.json"
        planner.write_plan(old, old_path)
        command = [sys.executable, "-m", "planner", "replan", str(path), str(old_path), "-o", str(new_path)]
        began = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - began
        if not new_path.exists():
            raise SystemExit(f"Replanning {path.name} for {order} failed: {done.stderr}")
        verdict, new = judge(path, new_path, settings), planner.read_plan(new_path)
    moved = changes_between(day, old, new).moved
    return int(verdict["unserved"]), moved, verdict["cost"] - old.cost.total, seconds
