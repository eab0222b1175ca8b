"""Sizing a fleet for three days of a supermarket chain, as the command does it, against the referee."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from random import Random

import planner
from benchmarks.odds import LEAST_ODDS, referees_odds
from benchmarks.shared import SHARED, heading, judge
from planner.studies.fleet.offer import fleet_words, with_fleet

ORDERS, MOST_S = (48, 50, 53), 300
OWNED_COST_PER_DAY = {"tractor": 260, "rigid": 170, "diesel": 120, "dock": 40}  # assumptions


def write_days(folder: Path, seed: int) -> list[Path]:
    whole = planner.read_day(SHARED / "days" / "stores-1.json")
    offer = whole.replace(
        vehicles=[it.replace(owned_cost_per_day=OWNED_COST_PER_DAY[it.id]) for it in whole.vehicles],
        chargers=[it.replace(owned_cost_per_day=OWNED_COST_PER_DAY[it.id]) for it in whole.chargers],
    )
    files, rng = [folder / f"day-{number}.json" for number in (1, 2, 3)], Random(seed)
    for file, count in zip(files, ORDERS, strict=True):
        planner.write_day(offer.replace(customers=rng.sample(offer.customers, count)), file)
    return files


def run(seeds: Sequence[int], options: Sequence[str] = ()) -> bool:
    print(
        heading("Seed", "Seconds", "Searches", "Steps", "Cheapest fleet", "Cost a day", "Out", "Lowest odds")
    )
    return all([_run_one(seed, options) for seed in seeds])  # noqa: C419 (every seed is run)


def _run_one(seed: int, options: Sequence[str]) -> bool:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files, output, plans = write_days(folder, seed), folder / "fleet.json", folder / "plans"
        flags = ["-o", output, "--plans", plans, "--seed", seed, "--workers", 2, "--fresh", *options]
        began = time.perf_counter()
        command = [sys.executable, "-m", "planner", "study", "fleet", *map(str, [*files, *flags])]
        ended = subprocess.run(command, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - began
        if not output.exists():
            raise SystemExit(ended.stderr)
        found, costs, odds = json.loads(output.read_text(encoding="utf-8")), [], []
        best = found["options"][0]
        for file in files:
            planner.write_day(with_fleet(planner.read_day(file), best["counts"], best["plugs"]), file)
            costs.append(judge(file, plans / file.name)["cost"])
            odds.append(referees_odds(file, planner.read_plan(plans / file.name)))
    owned = sum(OWNED_COST_PER_DAY[it] * number for it, number in (best["counts"] | best["plugs"]).items())
    cost, fleet = owned + sum(costs) / len(costs), fleet_words(best["counts"], best["plugs"])
    effort = f"{seconds:.0f} | {found['searches']} | {len(found['steps'])}"
    print(f"| {seed} | {effort} | {fleet} | {cost:.2f} | {best['unserved']} | {min(odds):.3f} |")
    is_true = abs(cost - best["cost_per_day"]) < 0.05
    return is_true and seconds <= MOST_S and min(odds) >= LEAST_ODDS and not best["unserved"]
