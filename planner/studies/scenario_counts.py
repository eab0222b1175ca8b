"""In-sample stability: how far the cost depends on which scenarios were drawn, by their number."""

from collections.abc import Sequence

import pandas as pd

from planner.model import Day, InputError
from planner.model.settings import MOST_SCENARIOS
from planner.studies import searches
from planner.studies.case import Case, Options, given_options
from planner.studies.information import threshold_settings
from planner.studies.rates import about_rates, fresh_scenarios
from planner.studies.study import Answer, Findings, Study, refuse_empty, require_count

DEFAULT_COUNTS, DEFAULT_DRAWS = (5, 10, 20, 50, 100), 5


def stability_study(
    day: Day, options: Options = None, counts: Sequence[int] = DEFAULT_COUNTS, draws: int = DEFAULT_DRAWS
) -> Study:
    if taken := sorted(given_options(options).keys() & {"scenarios", "scenario_file", "reduce_to"}):
        raise InputError(f"This study draws its own scenarios, so {taken[0]} would be ignored. Leave it out.")
    if not len(counts) or len(set(counts)) < len(counts):
        raise InputError("Give each number of scenarios once, such as 5,10,20.")
    for count in counts:
        require_count("a number of scenarios", count, 2, MOST_SCENARIOS)
    require_count("draws", draws, 1, 100)
    refuse_empty([day])
    base = Case.of(day, threshold_settings(options, scenarios=counts[0]))
    stress = fresh_scenarios(base.settings)
    seeds = [((base.settings.scenario_seed or 0) + draw) % 2**32 for draw in range(draws)]
    drawn = [{"scenarios": count, "scenario_seed": seed} for count in counts for seed in seeds]

    def conclude(answers: Sequence[Answer]) -> Findings:
        shown = ("cost", "routes", "unserved", "stranding_risk")
        rows = [
            how | {name: answer[name] for name in shown} for how, answer in zip(drawn, answers, strict=True)
        ]
        plans = [(day, searches.plan_in(answer)) for answer in answers]
        return Findings(
            pd.DataFrame(rows).astype({"stranding_risk": float}), list(about_rates(answers)), plans
        )

    cases = (base.under(base.settings.replace(**how)) for how in drawn)
    return Study([searches.search_cell(searches.planned, case, stress) for case in cases], conclude)
