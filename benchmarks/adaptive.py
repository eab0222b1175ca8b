"""Adaptive plans against static ones under the same set."""

from collections.abc import Sequence

import planner
from benchmarks.budgets import MEDIUM, TYPICAL
from benchmarks.shared import BOX, heading, percent_over, solve_and_judge
from planner import Stress

SETS = {"travel=2,service=1": TYPICAL, "box": BOX}


def run(seeds: Sequence[int]) -> bool:
    columns = ("Day", "Set", "Expected cost", "Against static expected", "Against static worst")
    print(
        heading(*columns, "Worst against worst", "Scenarios", "Proved", "Hindsight", "As driven", "Seconds")
    )
    reached = True
    for name, level in SETS.items():
        for path in MEDIUM:
            for seed in seeds:
                static = solve_and_judge(path, level.replace(time_limit_s=10, seed=seed))
                ours = solve_and_judge(path, level.replace(time_limit_s=30, seed=seed, adaptive=True))
                corners = Stress(uncertainty=level.uncertainty, budget=level.budget, hindsight=True)
                outcome = planner.simulate(planner.read_day(path), ours.plan, corners)
                adaptation, worst_cost = ours.plan.adaptation, ours.plan.worst_cost
                assert adaptation and worst_cost
                print(
                    f"| {path.stem} | {name} | {ours.cost:.2f} "
                    f"| {percent_over(ours.cost, static.cost):+.2f}% "
                    f"| {percent_over(ours.cost, static.worst_cost):+.2f}% "
                    f"| {percent_over(worst_cost, static.worst_cost):+.2f}% | {len(adaptation.scenarios)} "
                    f"| {'yes' if adaptation.proved else 'no'} | {outcome.success_rate:.1%} "
                    f"| {outcome.as_driven_rate:.1%} | {ours.seconds:.1f} |"
                )
                reached &= ours.unserved == 0 and ours.cost < static.cost
                reached &= adaptation.proved and outcome.success_rate == 1
    return reached
