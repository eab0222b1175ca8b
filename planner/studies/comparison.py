"""Plans side by side, each driven again and simulated on the same kind of days."""

from collections.abc import Mapping, Sequence

import pandas as pd

from planner.driving import check
from planner.model import Day, InputError, Plan, Settings, Stress
from planner.robust.simulation.spread import for_plan
from planner.studies import searches
from planner.studies.case import Case
from planner.studies.study import Answer, Cell, Findings, Study


def comparison_study(plans: Mapping[str, tuple[Day, Plan]]) -> Study:
    """Each plan comes with the day that it was made for."""
    if len(plans) < 2:
        raise InputError("A comparison takes two plans or more. Name another.")
    cases = {name: Case.of(day, plan.settings or Settings()) for name, (day, plan) in plans.items()}
    for name, (day, plan) in plans.items():
        if violations := check(day.with_plugs(cases[name].settings.plugs), plan).violations:
            raise InputError(
                f"{name} does not hold on its day. {violations[0]} Check it, or plan the day again."
            )
    stresses = [for_plan(case.day, case.settings, Stress()) for case in cases.values()]
    stress = next((stress for stress in stresses if stress.spread is not None), Stress())

    def conclude(answers: Sequence[Answer]) -> Findings:
        rows = [
            {"plan": name, "policy": case.settings.policy}
            | {figure: answer[figure] for figure in searches.FIGURES}
            for (name, case), answer in zip(cases.items(), answers, strict=True)
        ]
        notes = [f"Stranding risk and success rate: {answers[0]['assumptions']}"]
        notes += [
            f"{name} has no routes, so its cost and rates say nothing."
            for name, (_, plan) in plans.items()
            if not plan.routes
        ]
        if len({case.day_digest for case in cases.values()}) > 1:
            notes.append("The plans were made for different days.")
        return Findings(
            pd.DataFrame(rows).astype({"worst_cost": float, "lowest_soc": float}), notes, list(plans.values())
        )

    return Study(
        [Cell(measured, (cases[name], plan, stress), 0.3) for name, (_, plan) in plans.items()], conclude
    )


def measured(case: Case, plan: Plan, stress: Stress) -> Answer:
    with case.local_settings() as settings:
        return searches.figures_of(case.day, plan.replace(settings=settings), stress)
