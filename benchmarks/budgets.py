"""Static plans under budgets, beside other levels of protection. The referee tries every corner."""

from collections.abc import Sequence

import planner
from benchmarks.shared import BOX, EXPECTED_DAY, SHARED, heading, solve_and_judge
from planner import Day, Plan, Settings, Stress
from planner.model import Budgets

MEDIUM = [SHARED / "days" / f"medium-{number}.json" for number in (1, 2, 3)]
TYPICAL = Settings(uncertainty="budget", budget=Budgets(travel=2, service=1))
LEVELS = {
    "expected day": EXPECTED_DAY,
    "travel=1,service=1": TYPICAL.replace(budget={"travel": 1, "service": 1}),
    "travel=2,service=1": TYPICAL,
    "travel=2.5,service=2,energy=2": TYPICAL.replace(
        energy_set="budget", budget={"travel": 2.5, "service": 2, "energy": 2}
    ),
    "box": BOX,
    "box and energy box": BOX.replace(energy_set="box"),
}


def run(seeds: Sequence[int]) -> bool:
    print(
        heading("Day", "Set", "Expected cost", "Worst cost", "Referee's", "Drawn days that hold", "Seconds")
    )
    reached = True
    for path in MEDIUM:
        day = planner.read_day(path)
        for name, level in LEVELS.items():
            for seed in seeds:
                result = solve_and_judge(path, level.replace(time_limit_s=10, seed=seed))
                claimed = result.plan.worst_cost or result.cost
                print(
                    f"| {path.stem} | {name} | {result.cost:.2f} | {claimed:.2f} | {result.worst_cost:.2f} "
                    f"| {_holds(day, result.plan):.1%} | {result.seconds:.2f} |"
                )
                reached &= result.unserved == 0 and abs(claimed - result.worst_cost) < 0.01
    return reached


def _holds(day: Day, plan: Plan) -> float:
    return planner.simulate(day, plan, Stress(samples=10_000)).success_rate
