"""The studies whose rows are plans: sweeps, policies, physical worst cases, and plans side by side."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import prod

import pandas as pd

from energy_model.cycles import Cycle, nearest_cycle
from energy_model.dynamics import WORST_CASES, WorstCase
from planner.energy.fitting import MOST_DEV
from planner.energy.vehicles import coefficients_of, truck_of, usual_kmh
from planner.evaluate import check
from planner.model import Day, InputError, Plan, Settings, Stress, Vehicle, parse_settings
from planner.model.deviations import deviating_kinds
from planner.model.slips import probable_slips
from planner.risk.options import idle_options
from planner.studies import searches, what_if
from planner.studies.combinations import Combination, Vary, combinations
from planner.studies.rows import study_of_rows
from planner.studies.searches import RATES, about_rates, days_to_test, rates_of
from planner.studies.study import (
    Answer,
    Case,
    Cell,
    Conclusion,
    Options,
    Study,
    given_options,
    refuse_empty,
    refuse_too_many,
    require_count,
)

DEFAULT_SEEDS = 2
_POLICIES = ("planned", "depot-only", "threshold")
_EXPECTED = "Expected values"
_PAPERS_SET = {"energy_set": "ellipsoid", "risk": 0.01}


def sweep_study(day: Day, vary: Vary, options: Options = None, seeds: int = DEFAULT_SEEDS) -> Study:
    """A plan for every combination of some settings and parameters, all on the same scenarios and seeds."""
    require_count("seeds", seeds, 1, 100)
    refuse_too_many(seeds * prod(len(values) for values in vary.values()), "Vary fewer values.")
    rows = combinations(day, vary, given_options(options))
    refuse_empty([row.case.day for row in rows if row.case])
    return study_of_rows(rows, list(vary), seeds, list(_cautions(day, vary, rows)))


def policies_study(day: Day, options: Options = None, seeds: int = DEFAULT_SEEDS) -> Study:
    """Odds are for all three, sets for the two planned policies, and levels and scenarios for the third."""
    chosen = given_options(options)
    if isinstance(options, Settings):  # which cannot hold scenarios without naming their policy
        chosen.pop("policy", None)
    return sweep_study(day, {"policy": _POLICIES}, chosen, seeds)


def _cautions(day: Day, vary: Vary, rows: Sequence[Combination]) -> Iterator[str]:
    cases = [row.case for row in rows if row.case]
    yield from probable_slips(day)
    for case in cases:
        yield from idle_options(case.day, case.settings)
    if any(
        row.stress and row.stress.spread and row.case.settings.policy != "threshold"
        for row in rows
        if row.case
    ):
        yield "The day states no deviations, so booked charging is planned for the expected day."
    kinds = set[str]().union(*(deviating_kinds(case.day) for case in cases))
    frees_required_orders = day.skip_costs and any(it.day.required_count < day.required_count for it in cases)
    for name, values in vary.items():
        part, _, kind = name.partition(".")
        if part == "together" and not (kind in kinds if kind else kinds):
            yield f"Varying {name} has no effect: the day has no such deviations."
        is_of_day = what_if.is_parameter(name) and isinstance(values[0], str) and len(values) > 1
        if name == "customers.skip_cost" and frees_required_orders:
            yield (
                f"A value of {name} makes every order optional, also those that the day requires. "
                "Give multiples, such as x0.5,x2, to vary only the prices that it has."
            )
        if is_of_day and all(what_if.what_if(day, name, value) == day for value in values):
            yield f"Varying {name} has no effect: the day has none to multiply. Give values instead."


def worst_parameters_study(day: Day, options: Options = None, seeds: int = DEFAULT_SEEDS) -> Study:
    """What each physical parameter's worst case does to a day's plan: Pelletier et al., section 6.7.

    Each case becomes the trucks' `energy_dev`, under the energy set given or else the paper's.
    """
    require_count("seeds", seeds, 1, 100)
    refuse_empty([day])
    chosen = given_options(options)
    if chosen.get("policy") == "threshold":
        raise InputError("The threshold policy has no energy sets. Choose planned or depot-only charging.")
    if "odds" in chosen:
        raise InputError("This study plans for an energy set, so the odds would be ignored. Leave them out.")
    if not any(any(coefficients_of(vehicle)) for vehicle in day.vehicles):
        raise InputError("No truck of this day uses energy. Give the day trucks with a consumption.")
    settings = parse_settings(
        chosen if chosen.get("energy_set", "none") != "none" else _with_papers_set(chosen)
    )
    cycle, rows = nearest_cycle(usual_kmh(day)), []
    for case in (WorstCase(_EXPECTED), *WORST_CASES):
        trucks = [
            it.replace(energy_dev=_extra(it, case, cycle)) if it.is_electric else it for it in day.vehicles
        ]
        extra = max(truck.energy_dev for truck in trucks if truck.is_electric)
        values = {"worst_case": case.title, "extra_energy": extra}
        rows.append(Combination(values, Case.of(day.replace(vehicles=trucks), settings)))
    study = study_of_rows(rows, ["worst_case", "extra_energy"], seeds, steps=["extra_energy"])

    def conclude(answers: Sequence[Answer]) -> Conclusion:
        conclusion = study.conclude(answers)
        notes = [
            f"Each worst case replaces the trucks' extra energy, under the {settings.energy_set} set. "
            f"It is worked out on the cycle nearest to the day's speed: {cycle.title}."
        ]
        if borrowed := [
            vehicle.id for vehicle in day.vehicles if vehicle.is_electric and vehicle.physics is None
        ]:
            notes.append(f"With the physics of the nearest preset: {', '.join(borrowed)}.")
        # Simulated days would be drawn from another range in each row, and could not be compared.
        table = conclusion.table.drop(columns=list(RATES))
        return replace(conclusion, table=table, notes=notes)

    return Study(study.cells, conclude)


def _with_papers_set(chosen: dict[str, object]) -> dict[str, object]:
    return chosen | _PAPERS_SET | ({"risk": chosen["risk"]} if "risk" in chosen else {})


def _extra(vehicle: Vehicle, case: WorstCase, cycle: Cycle) -> float:
    truck = truck_of(vehicle)
    expected = truck.physics.conditions(vehicle.consumption_at_c)
    return min(MOST_DEV, round(max(case.extra(cycle, truck.mass_kg(share), expected) for share in (0, 1)), 3))


def comparison_study(plans: Mapping[str, tuple[Day, Plan]]) -> Study:
    """Each plan comes with its own day. All are driven again, and simulated on the same kind of days."""
    if len(plans) < 2:
        raise InputError("A comparison takes two plans or more. Name another.")
    cases = {name: Case.of(day, plan.settings or Settings()) for name, (day, plan) in plans.items()}
    for name, (day, plan) in plans.items():
        if violations := check(day.with_plugs(cases[name].settings.plugs), plan).violations:
            raise InputError(
                f"{name} does not hold on its day. {violations[0]} Check it, or plan the day again."
            )
    compared = [case.settings for case in cases.values()]

    def conclude(answers: Sequence[Answer]) -> Conclusion:
        rows = [
            {"plan": name, "policy": case.settings.policy}
            | {figure: answer[figure] for figure in searches.FIGURES}
            for (name, case), answer in zip(cases.items(), answers, strict=True)
        ]
        notes = list(about_rates(answers))
        notes += [
            f"{name} has no routes, so its cost says nothing."
            for name, (day, plan) in plans.items()
            if not plan.routes and (day.required_count or not day.customers)
        ]
        if len({case.day_digest for case in cases.values()}) > 1:
            notes.append("The plans were made for different days.")
        table = pd.DataFrame(rows).astype(dict.fromkeys(("worst_cost", "lowest_soc", *RATES), float))
        table = table.drop(columns=searches.unused_figures(day for day, _ in plans.values()))
        return Conclusion(table, notes, list(plans.values()))

    cells = [
        Cell(_measured, (cases[name], plan, days_to_test(day, compared)), 0.5)
        for name, (day, plan) in plans.items()
    ]
    return Study(cells, conclude)


def _measured(case: Case, plan: Plan, stress: Stress | None) -> Answer:
    """The plan's own odds are not taken on trust: it may have been edited, or made for another day."""
    with case.local_settings() as settings:
        plan = plan.replace(settings=settings)
        return searches.figures_of(case.day, plan) | rates_of(case.day, plan, stress)
