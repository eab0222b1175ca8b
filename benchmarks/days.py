"""Planning days under the box, against the plan that is known for each."""

from collections.abc import Sequence

from benchmarks.shared import BOX, SHARED, heading, judge_known_plan, percent_over, solve_and_judge

CLASSES = ("toy1", "toy2", "small", "medium", "large")
DAYS = [*(f"{size}-{number}" for size in CLASSES for number in (1, 2, 3)), "belgium-roads"]
LARGE_WITHIN = 1.01
A_CENT = 0.01


def run(seeds: Sequence[int]) -> bool:
    print(
        heading("Day", "Known worst cost", "Ours", "Against known", "Expected cost against known", "Unserved")
    )
    reached, longest = True, 0.0
    for name in DAYS:
        path = SHARED / "days" / f"{name}.json"
        verdict = judge_known_plan(path)
        known = verdict["sum_of_route_worst_costs"]
        results = [solve_and_judge(path, BOX.replace(time_limit_s=10, seed=seed)) for seed in seeds]
        ours, unserved = (
            max(results, key=lambda each: each.worst_cost),
            sum(each.unserved for each in results),
        )
        expected = percent_over(ours.cost, verdict["cost"])
        gaps = f"{percent_over(ours.worst_cost, known):+.2f}% | {expected:+.2f}%"
        print(f"| {name} | {known:.2f} | {ours.worst_cost:.2f} | {gaps} | {unserved} |")
        limit = known * LARGE_WITHIN if name.startswith("large") else known + 1e-6
        reached &= unserved == 0 and ours.worst_cost <= limit
        reached &= all(abs((each.plan.worst_cost or 0) - each.worst_cost) < A_CENT for each in results)
        longest = max(longest, *(result.seconds for result in results))
    print(f"Each row is the seed with the highest worst cost. The longest solve took {longest:.2f} s.")
    return reached
