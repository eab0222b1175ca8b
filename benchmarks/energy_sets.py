"""A city day under each energy set: what protection costs, and whether its promise holds."""

from collections.abc import Sequence
from math import sqrt
from statistics import NormalDist

import planner
from benchmarks.shared import SHARED, heading, solve_and_judge
from planner import Settings, Stress
from planner.model import Budgets
from planner.model.settings import DEFAULT_CORRELATION, DEFAULT_RISK

SAMPLES = 100_000
INDEPENDENT = Stress(samples=SAMPLES, correlation=0)
CORRELATED = Stress(samples=SAMPLES, distribution="normal", correlation=DEFAULT_CORRELATION)
# Each set, the days for which it promises something, and the risk that it promises.
SETS = [
    (Settings(energy_set="none"), INDEPENDENT, 1.0),
    (Settings(energy_set="budget", budget=Budgets(energy=2)), INDEPENDENT, 1.0),
    (Settings(energy_set="route-budget"), INDEPENDENT, DEFAULT_RISK),
    (Settings(energy_set="ball"), INDEPENDENT, DEFAULT_RISK),
    (Settings(energy_set="ellipsoid"), CORRELATED, DEFAULT_RISK),
    (Settings(energy_set="box"), CORRELATED, 0.0),
]


def run(seeds: Sequence[int]) -> bool:
    print(heading("Set", "Cost", "Trucks", "Riskiest route, independent legs", "Correlated legs", "Seconds"))
    path, reached = SHARED / "days" / "urban-320.json", True
    day = planner.read_day(path)
    for settings, promised_on, promised in SETS:
        for seed in seeds:
            result = solve_and_judge(path, settings.replace(time_limit_s=60, seed=seed))
            risks = {
                days: max(truck.under_reserve for truck in planner.simulate(day, result.plan, days).trucks)
                for days in (INDEPENDENT, CORRELATED)
            }
            print(
                f"| {settings.energy_set} | {result.cost:.2f} | {result.routes} | {risks[INDEPENDENT]:.2%} "
                f"| {risks[CORRELATED]:.2%} | {result.seconds:.1f} |"
            )
            reached &= result.unserved == 0 and risks[promised_on] <= promised + _error(
                promised, result.routes
            )
    return reached


def _error(risk: float, routes: int) -> float:
    """What sampling may add to the highest of so many routes' risks, 99 times in 100."""
    return NormalDist().inv_cdf(1 - 0.01 / routes) * sqrt(risk * (1 - risk) / SAMPLES)
