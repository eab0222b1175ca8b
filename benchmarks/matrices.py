"""The largest day with road matrices, from its file to its plan: the whole command's time and memory."""

import multiprocessing
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import planner
from benchmarks.baseline import RELEASE, TODAY, day_file, released, timed, write_days
from benchmarks.shared import heading, judge
from planner.generator import MOST_CUSTOMERS
from planner.model import Matrix, Travel
from planner.roads import Roads
from planner.roads.distances import sites_with_a_row

SITES, SEARCH_S, MOST_S, MOST_GIB = 5_000, 45, 60, 1.5


def write_day(seed: int, folder: Path) -> None:
    """A generated day whose legs differ by direction, and have three decimals as measured roads do."""
    day = planner.generate("huge", seed=seed, customers=MOST_CUSTOMERS)
    firsts = day.customers[: SITES - len(day.sites)]  # the generator stops short of the limit
    day = day.replace(customers=(*day.customers, *(it.replace(id=f"{it.id}-2") for it in firsts)))
    roads, ids = Roads(day), [site.id for site in sites_with_a_row(day)]
    numbers, random = np.array([roads.index[name] for name in ids]), np.random.default_rng(seed)
    km, minutes = np.empty((2, len(ids), len(ids)))
    for row, origin in enumerate(numbers):
        km[row], minutes[row] = (roads.legs(origin, numbers) * random.uniform(0.95, 1, len(ids))).round(3)
    delay = day.travel.dev_min_per_km
    travel = Travel(
        ids=tuple(ids), distance_km=Matrix(km), duration_min=Matrix(minutes), dev_min_per_km=delay
    )
    write_days(day.replace(travel=travel), folder)


def run(seeds: Sequence[int]) -> bool:
    """The release has no odds, and plans the expected day."""
    print(heading("Version", "Seed", "File", "Took", "Memory", "Cost", "Odds", "Unserved"))
    reached = True
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder, released() as old:
            day, plan = Path(folder) / "day.json", Path(folder) / "plan.json"
            # Elsewhere, since a child's peak of memory starts from its parent's.
            with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as process:
                process.submit(write_day, seed, Path(folder)).result()
            for version, sources in ((RELEASE, old), ("Today", TODAY)):
                command = f"solve {day_file(sources)} -o plan.json --time-limit {SEARCH_S}"
                seconds, gib = timed(sources, Path(folder), command)
                verdict = judge(day, plan)
                took = f"{day.stat().st_size / 1e6:.0f} MB | {seconds:.1f} s | {gib:.2f} GiB"
                result = f"{verdict['cost']:.0f} | {planner.read_plan(plan).odds} | {verdict['unserved']}"
                print(f"| {version} | {seed} | {took} | {result} |")
        reached &= verdict["unserved"] == 0 and seconds <= MOST_S and gib <= MOST_GIB
    return reached
