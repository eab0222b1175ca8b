"""Planning days, against the plan that is known for each."""

from collections.abc import Sequence

from benchmarks.shared import SHARED, judge, percent_over, solve_and_judge
from planner import Settings

CLASSES = ("toy1", "toy2", "small", "medium", "large")
DAYS = [*(f"{size}-{number}" for size in CLASSES for number in (1, 2, 3)), "belgium-roads"]


def run(seeds: Sequence[int]) -> bool:
    print(
        "| Day | Known plan | Ours, best seed | Worst seed | Worst against known | Unserved |\n"
        + "|---" * 6
        + "|"
    )
    reached, longest = True, 0.0
    for name in DAYS:
        path = SHARED / "days" / f"{name}.json"
        known = judge(path, path.with_suffix(".known-plan.json"))["cost"]
        results = [solve_and_judge(path, Settings(time_limit_s=10, seed=seed)) for seed in seeds]
        costs, unserved = [result.cost for result in results], sum(result.unserved for result in results)
        gap = percent_over(max(costs), known)
        print(f"| {name} | {known:.2f} | {min(costs):.2f} | {max(costs):.2f} | {gap:+.2f}% | {unserved} |")
        reached &= unserved == 0 and max(costs) <= known + 1e-6
        longest = max(longest, *(result.seconds for result in results))
    print(f"The longest solve took {longest:.2f} s.")
    return reached
