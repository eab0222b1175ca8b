"""A table whose rows are plans, which learn from each other so that chance does not pass for an effect.

A row is searched from nothing, and then from the plans that its neighbours have found. Last, it takes any
neighbour's plan that is better and holds for it. It does so after the harder rows, so that a plan reaches
every row that has more to work with.
"""

from collections.abc import Sequence
from graphlib import TopologicalSorter
from typing import Any

import pandas as pd

from planner.io import plan_json
from planner.model import Day, Plan, Stress, Unserved
from planner.model.plan import failures
from planner.model.settings import DEFAULT_TIME_LIMIT_S
from planner.planning.carry_over import carried_over
from planner.reports.formatting import percent
from planner.reports.tables.studies import SAME_COST, cheapest_row, minimised, within_noise
from planner.risk.sets import odds_to_reach
from planner.risk.simulation.odds import measuring_s, samples_for
from planner.studies import searches
from planner.studies.combinations import NO_RULE, Combination
from planner.studies.neighbours import Neighbours, neighbours_of
from planner.studies.study import Answer, Case, Cell, Conclusion, Study, for_one_search

# A row's time, where none is given. A plan to odds takes several rounds of searching.
S_PER_ORDER, S_PER_ORDER_TO_ODDS, LEAST_DEFAULT_S = 0.05, 0.2, 2.0
_SETTLING_S = 0.2
_AGREEING = 0.005  # of the cost: searches that end further apart than this leave a row in doubt
_SEEDS_APART = 1_000_003
_NOISE = ("cost_spread", "noise", "within_noise_of")
_COLUMNS = (*searches.FIGURES[:4], "status", *_NOISE, *searches.FIGURES[4:], "bound", "note")
_TYPES = dict.fromkeys((*searches.FIGURES, "cost_spread", "noise", "bound"), "float64") | dict.fromkeys(
    ("routes", "unserved", searches.CARRIER), "Int64"
)


def study_of_rows(
    rows: Sequence[Combination],
    names: Sequence[str],
    seeds: int,
    cautions: Sequence[str] = (),
    steps: Sequence[str] | None = None,
) -> Study:
    """`names` are the table's first columns. Neighbours differ in one of them, or else in one of `steps`."""
    around = neighbours_of(rows, steps or names)
    cases = {
        place: _for_one_search(row.case, seeds, bool(around[place].beside))
        for place, row in enumerate(rows)
        if row.case
    }
    apart = _SEEDS_APART if "seed" in names else 1  # or neighbouring rows would share searches
    searched: dict[int, list[Cell]] = {place: [] for place in cases}
    for number in range(seeds):
        for place, case in cases.items():
            beside = around[place].beside if number and not case.settings.needs_a_set else []
            seeded = case.under(case.settings.replace(seed=(case.settings.seed + number * apart) % 2**32))
            starts = [searched[other][number - 1] for other in beside]
            searched[place].append(searches.search_cell(searches.planned, seeded, None, after=starts))
    settled: dict[int, Cell] = {}
    for place in TopologicalSorter({place: around[place].harder for place in cases}).static_order():
        offers = [
            (other, cell)
            for other in around[place].beside
            for cell in ([settled[other]] if other in around[place].harder else searched[other])
        ]
        case = cases[place]
        given = rows[place].case
        may_go_on = given and given.settings.time_limit_s is None and given.settings.iterations is None
        is_short = may_go_on and seeds * (case.settings.time_limit_s or 0) < DEFAULT_TIME_LIMIT_S
        settled[place] = Cell(
            _settled,
            (case, rows[place].stress, tuple(cases[other] for other, _ in offers), bool(is_short)),
            case.settings.time_limit_s and _SETTLING_S + 2 * measuring_s(case.day, case.settings),
            after=(*searched[place], *(cell for _, cell in offers)),
        )

    def conclude(answers: Sequence[Answer]) -> Conclusion:
        by_row = dict(zip(settled, answers[-len(settled) :], strict=True))
        concluded = [_row(row, place, around[place], by_row) for place, row in enumerate(rows)]
        table = pd.DataFrame([figures for figures, _ in concluded], columns=[*names, *_COLUMNS])
        unused = searches.unused_figures(case.day for case in cases.values())
        table = _with_noise(table.astype(_TYPES).drop(columns=unused), around)
        notes = [*cautions, *searches.about_rates(list(by_row.values()))]
        return Conclusion(table, list(dict.fromkeys(notes)), [plan for _, plan in concluded])

    in_turn = [its[number] for number in range(seeds) for its in searched.values()]
    return Study([*in_turn, *settled.values()], conclude)


def _for_one_search(case: Case, seeds: int, has_neighbours: bool) -> Case:
    """Rows that share their plans need less time each."""
    default_s = DEFAULT_TIME_LIMIT_S
    if has_neighbours and not case.settings.needs_a_set:
        per_order = S_PER_ORDER_TO_ODDS if odds_to_reach(case.day, case.settings) else S_PER_ORDER
        default_s = min(max(LEAST_DEFAULT_S, per_order * len(case.day.customers)), default_s)
    return case.under(for_one_search(case.settings, default_s, sharing=seeds))


def _settled(
    case: Case, stress: Stress | None, sources: Sequence[Case], is_short: bool, answers: Sequence[Answer]
) -> Answer:
    """The row's best plan with its figures. Its own searches answer first, and then one for each source.

    It `is_short` if we gave it less than the usual time. Then it gets more where that was too little.
    """
    own, offered = list(answers[: len(answers) - len(sources)]), answers[len(answers) - len(sources) :]
    if is_short and _disagree(own):
        more = case.settings.replace(
            seed=(case.settings.seed + _SEEDS_APART) % 2**32,
            time_limit_s=len(own) * (case.settings.time_limit_s or 0),
        )
        own.append(searches.planned(case.under(more), None, own))
    best = first = min(own, key=_rank)
    plan = found = searches.plan_in(first)
    with case.local_settings() as settings:
        for source, answer in sorted(zip(sources, offered, strict=True), key=lambda pair: _rank(pair[1])):
            misses_odds, *rank = _rank(best)
            to_beat = (len(case.day.customers) + 1, 0.0) if misses_odds else (rank[0], rank[1])
            offer = searches.plan_in(answer)
            if better := carried_over(source.day, offer, case.day, settings, to_beat, found.unserved):
                bound = (
                    None if found.bound is None else min(found.bound, better.worst_cost or better.cost.total)
                )
                plan = better.model_copy(update={"settings": case.settings, "bound": bound})
                best = searches.figures_of(case.day, better) | {"misses_odds": False, "plan": plan_json(plan)}
        stress = stress and stress.replace(samples=samples_for(case.day, case.settings))
        local = plan.model_copy(update={"settings": settings})
        rates = searches.rates_of(case.day, local, stress, plan.odds)
    alike = [_rank(answer)[2] for answer in own if _rank(answer)[:2] == _rank(first)[:2]]
    spread = max(alike) - min(alike) if len(alike) > 1 else None
    serving = sum(answer["unserved"] == best["unserved"] for answer in own)
    return (
        best | rates | {"cost_spread": spread, "seeds": [serving, len(own)], "is_carried": best is not first}
    )


def _disagree(answers: Sequence[Answer]) -> bool:
    best, worst = min(map(_rank, answers)), max(map(_rank, answers))
    return best[:2] != worst[:2] or worst[2] - best[2] > _AGREEING * abs(best[2])


def _rank(answer: Answer) -> tuple[bool, int, float]:
    """The protection comes first, then the required orders, then the cost."""
    return answer["misses_odds"], answer["unserved"], answer["worst_cost"] or answer["cost"]


def _row(
    row: Combination, place: int, around: Neighbours, answers: dict[int, Answer]
) -> tuple[dict[str, Any], tuple[Day, Plan] | None]:
    if row.case is None:
        return row.values | {"status": "impossible", "note": NO_RULE}, None
    best = answers[place]
    plan, note, (serving, seeds) = searches.plan_in(best), "", best["seeds"]
    if failed := failures(row.case.day, plan):
        note = f"{failed[0].id}: {failed[0].reason}"
    elif best["misses_odds"]:
        note = f"It holds on {percent(plan.odds or 0)} of drawn days, which is less than was asked for."
    elif best["is_carried"]:
        note = "A neighbouring row found this plan. It holds here too, and beats the row's own."
    elif serving < seeds:
        note = f"Only {serving} of {seeds} seeds served every order."
    *standing, cost = _rank(best)
    better = [it for it in around.harder if _rank(answers[it]) < (*standing, cost - SAME_COST)]
    caution = (
        f"Row {better[0] + 1} does better with less, but its plan does not do as well here." if better else ""
    )
    verdict = {
        "status": _status(plan, failed),
        "bound": plan.bound,
        "cost_spread": best["cost_spread"],
        "note": " ".join(filter(None, [note, caution, row.remark])),
    }
    return row.values | {name: best[name] for name in searches.FIGURES} | verdict, (row.case.day, plan)


def _status(plan: Plan, failed: Sequence[Unserved]) -> str:
    if any(order.cause == "untried" for order in failed):
        return "unfinished"  # which says nothing about the row's values
    return "infeasible" if failed else plan.status


def _with_noise(table: pd.DataFrame, around: Sequence[Neighbours]) -> pd.DataFrame:
    """Two searches can agree by luck, so no row's noise is under the mean of all rows."""
    spreads = table["cost_spread"].where(table["status"] == "feasible")
    noise = spreads.fillna(0).clip(lower=spreads.mean()) if spreads.notna().any() else spreads
    noise = noise.mask(table["status"] == "optimal", 0.0)
    table = table.assign(noise=noise.where(minimised(table).notna()))
    cheapest = cheapest_row(table)
    marks = []
    for place, its in enumerate(around):
        others = range(len(table)) if place == cheapest else {*its.beside, cheapest or 0}
        alike = [other for other in sorted(others) if other != place and within_noise(table, place, other)]
        marks.append(", ".join(str(other + 1) for other in alike))
    return table.assign(within_noise_of=marks)
