"""Studies beside the tables of Spinelli et al. Their scenarios are not published, so ours are other draws."""

import json
import tempfile
from math import inf
from pathlib import Path

import numpy as np
import pandas as pd

import planner
from benchmarks.baseline import RELEASE, TODAY, day_file, released, timed, write_days
from benchmarks.shared import SHARED, heading, judge, referee
from benchmarks.threshold import converted, judged_hours, published
from planner import studies
from planner.model.settings import DEFAULT_ODDS
from planner.reports.words.studies import noise_words
from planner.studies.scenario_studies import PUBLISHED
from planner.studies.sweeps import sweep_study

FRESH = studies.Runner(fresh=True)
LEVELS = ((0.2, 0.8), (0.3, 0.8), (0.4, 0.8), (0.3, 0.7), (0.3, 0.9))
# Tables F.30 and F.31, for the files that we have: hours at each of LEVELS, on 50 scenarios reduced to 20.
HOURS = {
    "tc0c40s5cf0": (22.59, 22.38, 25.12, 22.55, 24.76),
    "tc0c40s5ct0": (20.41, 21.15, 23.30, 21.21, 22.87),
    "tc0c40s5ct4": (21.33, 20.96, 22.65, 21.02, 22.42),
    "tc0c40s8cf4": (17.99, 18.78, 19.80, 18.46, 19.03),
    "tc0c40s8ct0": (18.92, 20.26, 21.40, 19.64, 21.46),
    "tc1c40s5cf1": (27.20, 25.78, 26.43, 23.36, inf),
    "tc1c40s5ct1": (25.10, 23.61, 29.87, 23.11, 27.56),
    "tc1c40s8ct1": (22.06, 20.24, 23.00, 21.01, 26.08),
    "tc2c40s5cf2": (17.54, 16.99, 17.77, 16.83, 19.43),
    "tc2c40s5ct2": (15.19, 15.24, 16.22, 15.64, 17.83),
    "tc2c40s5ct3": (14.35, 14.24, 14.71, 14.35, 14.39),
    "tc2c40s8cf3": (13.79, 13.43, 13.26, 13.28, 13.53),
    "tc2c40s8ct2": (14.52, 14.42, 15.07, 14.73, 16.99),
}


def run_sweep() -> bool:
    """The whole command, with its defaults and nothing stored, beside the release's."""
    with released() as old:
        old_seconds, old_costs = _swept(old)
    seconds, costs = _swept(TODAY)
    gaps = 100 * (costs / old_costs - 1)
    print(f"The command took {seconds:.1f} s, and that of {RELEASE} {old_seconds:.1f} s.")
    print(f"Its cells: {gaps.mean():+.2f}% on average, {gaps.min():+.2f}% to {gaps.max():+.2f}%.")
    return bool(seconds <= 15 and gaps.mean() <= 0.1)


def _swept(sources: Path) -> tuple[float, np.ndarray]:
    """The seconds, and the referee's hours for each cell."""
    levels = "--vary threshold=0.2,0.3,0.4 --vary goal=0.7,0.8,0.9 --scenarios 20"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_days(day := converted("tc0c40s8ct0"), folder)
        seconds, _ = timed(
            sources, folder, f"study sweep {day_file(sources)} {levels} -o out.csv --plans plans"
        )
        minutes = pd.read_csv(folder / "out.csv")["cost"].to_numpy()
        plans = (planner.read_plan(folder / f"plans/{row + 1}.plan.json") for row in range(len(minutes)))
        hours = np.array([judged_hours(day, plan) for plan in plans])
    assert np.abs(60 * hours - minutes).max() < 0.01
    return seconds, hours


def run_monotone() -> bool:
    """Battery against power at 2 s a cell and the default odds. The referee gives every figure."""
    batteries, powers = ("x0.8", "x0.9", "x1", "x1.25"), ("x0.5", "x1", "x1.5", "x2")
    day = planner.read_day(SHARED / "days" / "medium-2.json")
    found = FRESH.run(sweep_study(day, {"battery": batteries, "power": powers}, {"time_limit_s": 2}))
    ranks, odds = [], []
    with tempfile.TemporaryDirectory() as name:
        day_path, plan_path = Path(name) / "day.json", Path(name) / "plan.json"
        for made, claimed in zip(found.plans, found.table["cost"], strict=True):
            assert made
            planner.write_day(made[0], day_path)
            planner.write_plan(made[1], plan_path)
            cost = judge(day_path, plan_path)["cost"]
            assert abs(cost - claimed) < 0.02
            ranks.append((len(made[1].unserved), round(cost, 2)))
            odds.append(json.loads(referee("odds", day_path, plan_path).stdout)["odds"])
    lines = [ranks[first : first + len(powers)] for first in range(0, len(ranks), len(powers))]
    print(heading("Battery", *(f"Power {power}" for power in powers)))
    for battery, line in zip(batteries, lines, strict=True):
        cells = (f"{cost:,.2f}" + f" ({out} out)" * bool(out) for out, cost in line)
        print(f"| {battery} | {' | '.join(cells)} |")
    columns = map(list, zip(*lines, strict=True))
    is_monotone = all(line == sorted(line, reverse=True) for line in (*lines, *columns))
    print(f"\nIt is {'' if is_monotone else 'not '}monotone. The referee's lowest odds are {min(odds):.3f}.")
    print(noise_words(found.table, day.currency))
    return is_monotone and min(odds) >= DEFAULT_ODDS


def run_levels() -> bool:
    print(heading("Instance", *(f"{threshold:.0%}, {goal:.0%}" for threshold, goal in LEVELS)))
    options, ours = {"scenarios": 50, "reduce_to": 20, "time_limit_s": 4}, {}
    for name, theirs in HOURS.items():
        day, thresholds, goals = converted(name), *zip(*LEVELS, strict=True)
        found = [
            FRESH.run(sweep_study(day, vary, options))
            for vary in ({"threshold": thresholds[:3]}, {"goal": goals[3:]})
        ]
        table = pd.concat([findings.table for findings in found], ignore_index=True)
        plans = [made[1] for findings in found for made in findings.plans if made]
        table["hours"] = [inf if plan.unserved else judged_hours(day, plan) for plan in plans]
        ours[name] = table
        cells = (f"{hours:.2f} ({its:.2f})" for hours, its in zip(table["hours"], theirs, strict=True))
        print(f"| {name} | {' | '.join(cells)} |")
    both = [name for name in HOURS if inf not in (*HOURS[name], *ours[name]["hours"])]
    print(f"\nMeans over the {len(both)} that both serve in full at all five levels:")
    print("theirs", np.mean([HOURS[name] for name in both], axis=0).round(2))
    for column in ("hours", "routes", "detours", "stranding_risk", "cost_spread"):
        print(column, np.nanmean([ours[name][column].astype(float) for name in both], axis=0).round(3))
    return True


def run_information() -> bool:
    days = {name: converted(name) for name, _ in published([10])}
    print(
        heading("Distribution", "Days", "RP", "WS", "EVPI", "EVP", "Infinite VSS", "Other VSS", "The paper's")
    )
    for theirs in PUBLISHED.itertuples():
        options = {"distribution": theirs.distribution, "iterations": 2000}
        table = studies.value_of_information(days, options, runner=FRESH)
        table = table[table["unserved"] == 0]
        rp, ws, evp = table[["rp", "ws", "evp"]].mean() / 60
        finite = table["vss_pct"][table["vss"] < inf]
        print(
            f"| {theirs.distribution} | {len(table)} | {rp:.2f} | {ws:.2f} "
            f"| {table['evpi_pct'].mean():.2f}% | {evp:.2f} | {len(table) - len(finite)} "
            f"| {finite.mean():.2f}% | {theirs.rp}, {theirs.ws}, {theirs.evpi_pct}%, {theirs.evp} |"
        )
    return True
