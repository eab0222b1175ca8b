"""Montoya's instances: least hours, on nonlinear charging curves."""

from collections.abc import Sequence
from statistics import mean

from benchmarks.shared import SHARED, heading, percent_over, references, solve_and_judge
from planner import Settings

ROUNDING = 0.01  # percent; a plan has to gain more than this to beat a reference


def run(
    seeds: Sequence[int], sizes: range, seconds: float, most_gap: float, plugs: int | None = None
) -> bool:
    print(heading("Instance", "Seed", "Hours", "Reference", "Gap"))
    column, gaps, unserved, beaten = "hours" if plugs is None else "hours_one_plug", [], 0, []
    for reference in references("montoya"):
        name = reference["instance"]
        for seed in seeds if int(reference["customers"]) in sizes and reference[column] else ():
            path = SHARED / "data" / "montoya" / f"{name}.xml"
            ours = solve_and_judge(path, Settings(time_limit_s=seconds, seed=seed, plugs=plugs))
            gaps.append(percent_over(ours.cost / 60, float(reference[column])))
            unserved += ours.unserved
            beaten += [name] * (gaps[-1] < -ROUNDING and not ours.unserved)
            print(f"| {name} | {seed} | {ours.cost / 60:.4f} | {reference[column]} | {gaps[-1]:+.3f}% |")
    print(f"Mean gap of {len(gaps)} runs: {mean(gaps):+.3f}%, from {min(gaps):+.3f}% to {max(gaps):+.3f}%.")
    print(f"Under the reference: {', '.join(dict.fromkeys(beaten)) or 'none'}.")
    return unserved == 0 and mean(gaps) <= most_gap
