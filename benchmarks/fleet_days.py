"""Days of supermarkets and hauliers: under the whole box against the known plan, and with no options."""

from collections.abc import Sequence
from statistics import fmean

from benchmarks.odds import LEAST_ODDS, WHOLE_BOX, referees_odds
from benchmarks.shared import SHARED, Result, heading, judge, percent_over, solve_and_judge
from planner import Settings

DAYS = ("stores-1", "haulier-1", "rush-1", "site-1")
SECONDS, LEAST_SAVED = 30, 1.0  # percent of the worst cost
SHORT_S, LONG_S, SHORT_RUNS, MOST_GAP = 10, 120, 5, 1.0  # percent


def _failures(result: Result) -> int:
    return sum(order.cause != "carrier" for order in result.plan.unserved)


def run(seeds: Sequence[int]) -> bool:
    print(
        heading("Day", "Seed", "Known worst cost", "Ours", "Against known", "Out", "Odds, no options", "Out")
    )
    reached = True
    for name in DAYS:
        path = SHARED / "days" / f"{name}.json"
        known = judge(path, path.with_suffix(".known-plan.json"), WHOLE_BOX)["sum_of_route_worst_costs"]
        for seed in seeds:
            box = solve_and_judge(path, WHOLE_BOX.replace(time_limit_s=SECONDS, seed=seed))
            plain = solve_and_judge(path, Settings(seed=seed))
            gap, odds = percent_over(box.worst_cost, known), referees_odds(path, plain.plan)
            costs = f"{known:.2f} | {box.worst_cost:.2f} | {gap:+.2f}% | {_failures(box)}"
            print(f"| {name} | {seed} | {costs} | {odds:.3f} | {_failures(plain)} |")
            reached &= gap <= -LEAST_SAVED and odds >= LEAST_ODDS and not (_failures(box) or _failures(plain))
    print("Out counts the orders that are neither served nor left to a carrier.")
    return reached


def run_convergence() -> bool:
    """Short runs under the whole box, against a long one and against each other."""
    print(
        heading("Day", f"{LONG_S} s", f"{SHORT_S} s, by seed", "Mean against the long run", "Spread", "Out")
    )
    reached = True
    for name in ("stores-1", "site-1", "rush-1"):
        path = SHARED / "days" / f"{name}.json"
        long = solve_and_judge(path, WHOLE_BOX.replace(time_limit_s=LONG_S, seed=SHORT_RUNS))
        short = [
            solve_and_judge(path, WHOLE_BOX.replace(time_limit_s=SHORT_S, seed=seed))
            for seed in range(SHORT_RUNS)
        ]
        costs, out = [result.worst_cost for result in short], sum(map(_failures, [long, *short]))
        gap, spread = percent_over(fmean(costs), long.worst_cost), percent_over(max(costs), min(costs))
        listed = ", ".join(f"{cost:.0f}" for cost in costs)
        print(f"| {name} | {long.worst_cost:.0f} | {listed} | {gap:+.2f}% | {spread:.2f}% | {out} |")
        reached &= max(gap, spread) <= MOST_GAP and out == 0
    return reached
