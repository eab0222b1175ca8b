"""What a worker does for a cell: plan a day, take the plan's figures, and measure how often it holds."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from planner.evaluate import check
from planner.instance.scenarios import scenarios_for
from planner.io import load_plan, plan_json
from planner.model import Day, Plan, Settings, Stress
from planner.model.allow_lists import refuse_unsolvable
from planner.model.deviations import deviating_kinds
from planner.model.plan import failures, plugs_of, to_the_carrier
from planner.model.settings import DEFAULT_SPREAD
from planner.planning.odds import reaches
from planner.planning.solve import solve, warm_up
from planner.reports.shifts import road_charges, road_stops
from planner.reports.words.risk import DRAWN_DAYS
from planner.risk.simulation.engine import warm_up as warm_up_simulation
from planner.risk.simulation.odds import measuring_s, samples_for
from planner.risk.simulation.run import simulate
from planner.studies.study import Answer, Case, Cell

MEAN = "mean"
RATES = ("stranding_risk", "success_rate", "out_of_sample")
CARRIER = "to_the_carrier"  # orders; a column only where a day has optional ones
PEAK = "peak_cost"  # a column only where a peak has a price
FOOTPRINT = ("electric_share", "co2_kg")  # columns only where a day has diesel trucks
FIGURES = (
    "cost",
    "routes",
    "unserved",
    CARRIER,
    PEAK,
    "worst_cost",
    "km",
    *FOOTPRINT,
    "detours",
    "road_kwh",
    "lowest_soc",
    *RATES,
)
NO_RATE = (
    "A day that states no deviations has no success rate, since every drawn day would be the expected one. "
    "Say how much traffic, docks, queues and energy may vary."
)
_CHECKING_S = 0.1


def prepare() -> None:
    """On a machine's first run this compiles, which one worker does for all."""
    warm_up()
    warm_up_simulation()


def search_cell(
    work: Callable[..., Answer], case: Case, *arguments: object, after: Sequence[Cell] = ()
) -> Cell:
    refuse_unsolvable(case.day, case.settings)
    limit_s, after_s = case.settings.time_limit_s, _CHECKING_S + measuring_s(case.day, case.settings)
    return Cell(
        work, (case, *arguments), limit_s and limit_s + after_s, case.settings.threads or 1, tuple(after)
    )


def planned(case: Case, stress: Stress | None, starts: Sequence[Answer] = ()) -> Answer:
    """Tested on as many days as the plan's own odds are, so that the two agree."""
    stress = stress and stress.replace(samples=samples_for(case.day, case.settings))
    with case.local_settings() as settings:
        plan = solve(case.day, settings, starts=list(map(plan_in, starts)))
        figures = figures_of(case.day, plan) | rates_of(case.day, plan, stress, plan.odds)
    figures["misses_odds"] = not reaches(plan)
    return figures | {"plan": plan_json(plan.replace(settings=case.settings))}


def planned_knowing(case: Case, scenario: int | str | None) -> Answer:
    """For one scenario by its position, for their MEAN, or for them all."""
    with case.local_settings() as settings:
        scenarios = scenarios_for(case.day, settings)
        if scenario is not None:
            scenarios = scenarios.only(scenario) if isinstance(scenario, int) else scenarios.mean()
        plan = solve(case.day, settings, scenarios=scenarios)
    return {"plan": plan_json(plan.replace(settings=case.settings))}


def plan_in(answer: Answer) -> Plan:
    return load_plan(answer["plan"].encode(), "A study's plan")


def figures_of(day: Day, plan: Plan) -> Answer:
    """From the driving rule, whatever the plan claims."""
    report = check(day.with_plugs(plugs_of(plan)), plan)
    trips = [shift for scenario in report.scenarios for shift in scenario.trips] or report.trips
    return {
        "cost": report.cost.total,
        PEAK: report.cost.peak or 0.0,
        "routes": len(plan.routes),
        "unserved": len(failures(day, plan)),
        CARRIER: len(to_the_carrier(day, plan)),
        "worst_cost": plan.worst_cost,
        "km": report.total(lambda shift: shift.km),
        "detours": report.total(road_stops),
        "road_kwh": report.total(lambda shift: sum(visit.charged_kwh for visit in road_charges(shift))),
        "lowest_soc": min((it.lowest_soc for it in trips if it.lowest_soc is not None), default=None),
        **{name: getattr(report.footprint, name) for name in FOOTPRINT},
    }


def unused_figures(days: Iterable[Day]) -> list[str]:
    """Those that a table of these days' plans has no column for."""
    days = list(days)
    unused = [] if any(day.skip_costs for day in days) else [CARRIER]
    unused += [] if any(depot.peak_price_per_kw for day in days for depot in day.depots) else [PEAK]
    return unused if any(not it.is_electric for day in days for it in day.vehicles) else [*unused, *FOOTPRINT]


def days_to_test(day: Day, compared: Iterable[Settings]) -> Stress | None:
    """The same for all plans that are compared. None if there is nothing to draw."""
    if deviating_kinds(day):
        return Stress()
    return next((fresh_scenarios(settings) for settings in compared if settings.policy == "threshold"), None)


def fresh_scenarios(settings: Settings) -> Stress:
    """The out-of-sample test of a threshold plan."""
    spread = DEFAULT_SPREAD if settings.spread is None else settings.spread
    return Stress(spread=spread, distribution=settings.distribution)


def rates_of(day: Day, plan: Plan, stress: Stress | None, known_odds: float | None = None) -> Answer:
    """`known_odds` were measured on the same drawn days."""
    rates: Answer = dict.fromkeys(RATES) | {"tested_on": stress and [stress.samples, stress.spread]}
    if stress is None or not plan.routes:
        return rates
    if known_odds == 1 and stress.spread is None:  # lower odds do not tell how many failures are strandings
        return rates | {"stranding_risk": 0.0, "success_rate": 1.0}
    outcome = simulate(day, plan, stress)
    held = "success_rate" if stress.spread is None else "out_of_sample"
    return rates | {"stranding_risk": outcome.stranding_rate, held: outcome.success_rate}


def about_rates(answers: Sequence[Answer]) -> Iterator[str]:
    tests = [answer["tested_on"] for answer in answers]
    if drawn := [samples for samples, spread in filter(None, tests) if spread is None]:
        yield f"Success rate and stranding risk are of {_span(drawn, ',')} drawn days. {DRAWN_DAYS}"
    if fresh := [test for test in tests if test and test[1] is not None]:
        samples, spreads = zip(*fresh, strict=True)
        yield (
            f"The rates are an out-of-sample test of the threshold policy's scenarios, not odds: on "
            f"{_span(samples, ',')} fresh days, each leg's energy is drawn with a spread of "
            f"{_span([100 * spread for spread in spreads], 'g')}%."
        )
    if None in tests:
        yield NO_RATE


def _span(values: Sequence[float], form: str) -> str:
    return " to ".join(dict.fromkeys(format(end, form) for end in (min(values), max(values))))
