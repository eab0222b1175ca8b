"""The largest day with road matrices, from its file to its plan: the whole command's time and memory."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import planner
from benchmarks.shared import heading, judge
from planner import Day
from planner.model import Matrix, Travel
from planner.roads import Roads
from planner.roads.distances import sites_with_a_row

SITES, SEARCH_S, MOST_S, MOST_GIB = 5_000, 45, 60, 1.5


def day_with_matrices(sites: int, seed: int) -> Day:
    """A generated day whose legs differ by direction, and have three decimals as measured roads do."""
    others = len((day := planner.generate("huge", seed=seed, customers=sites)).sites) - sites
    day = day.replace(customers=day.customers[: sites - others])
    roads, ids = Roads(day), [site.id for site in sites_with_a_row(day)]
    numbers, random = np.array([roads.index[name] for name in ids]), np.random.default_rng(seed)
    km, minutes = np.empty((2, len(ids), len(ids)))
    for row, origin in enumerate(numbers):
        km[row], minutes[row] = (roads.legs(origin, numbers) * random.uniform(0.95, 1, len(ids))).round(3)
    delay = day.travel.dev_min_per_km
    travel = Travel(
        ids=tuple(ids), distance_km=Matrix(km), duration_min=Matrix(minutes), dev_min_per_km=delay
    )
    return day.replace(travel=travel)


def _solve(day: Path, plan: Path) -> tuple[float, float]:
    """Seconds and GiB."""
    command = [sys.executable, "-m", "planner", "solve", day, "-o", plan, "--time-limit", str(SEARCH_S)]
    began = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as process:
        _, _, usage = os.wait4(process.pid, 0)
    return time.perf_counter() - began, usage.ru_maxrss / 2**20


def run(seeds: Sequence[int]) -> bool:
    print(heading("Sites", "Seed", "File", "Took", "Memory", "Cost", "Odds", "Unserved"))
    reached = True
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            day, plan = Path(folder) / "day.json", Path(folder) / "plan.json"
            planner.write_day(day_with_matrices(SITES, seed), day)
            seconds, gib = _solve(day, plan)
            verdict, megabytes = judge(day, plan), day.stat().st_size / 1e6
            result = f"{verdict['cost']:.0f} | {planner.read_plan(plan).odds} | {verdict['unserved']}"
        print(f"| {SITES:,} | {seed} | {megabytes:.0f} MB | {seconds:.1f} s | {gib:.2f} GiB | {result} |")
        reached &= verdict["unserved"] == 0 and seconds <= MOST_S and gib <= MOST_GIB
    return reached
