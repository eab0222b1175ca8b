"""Montoya's instances of up to 40 customers: least hours, on nonlinear charging curves."""

from collections.abc import Sequence
from statistics import mean

from benchmarks.shared import SHARED, percent_over, references, solve_and_judge
from planner import Settings


def run(seeds: Sequence[int], plugs: int | None = None) -> bool:
    print("| Instance | Seed | Hours | Reference | Gap |\n" + "|---" * 5 + "|")
    column, gaps, unserved = "hours" if plugs is None else "hours_one_plug", [], 0
    for reference in references("montoya"):
        name = reference["instance"]
        for seed in seeds if int(reference["customers"]) <= 40 and reference[column] else ():
            path = SHARED / "data" / "montoya" / f"{name}.xml"
            ours = solve_and_judge(path, Settings(time_limit_s=10, seed=seed, plugs=plugs))
            gaps.append(percent_over(ours.cost / 60, float(reference[column])))
            unserved += ours.unserved
            print(f"| {name} | {seed} | {ours.cost / 60:.4f} | {reference[column]} | {gaps[-1]:+.3f}% |")
    print(f"Mean gap of {len(gaps)} runs: {mean(gaps):+.3f}%, from {min(gaps):+.3f}% to {max(gaps):+.3f}%.")
    return unserved == 0 and mean(gaps) <= 0.2
