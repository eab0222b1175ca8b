"""The options of one solve, and the rules that keep any of them from being ignored."""

from collections.abc import Iterator
from math import inf
from typing import Annotated, Literal, Self

from pydantic import ConfigDict

from planner.model.faults import quote
from planner.model.method import Acceptance, Removals, Repairs, Weights
from planner.model.validation import Draft, Finding, Record
from planner.model.values import Id, Soc, number, whole

DEFAULT_TIME_LIMIT_S = 10.0  # where a solve does not end by itself
LONGEST_DEFAULT_S = 20.0  # where it does
DEFAULT_ODDS = 0.95
DEFAULT_RISK, DEFAULT_CORRELATION = 0.05, 0.9
DEFAULT_DEMAND_SHARE = 0.5
DURATIONS = ("travel", "service", "wait", "charging")
UNCERTAINTY_KINDS = (*DURATIONS, "demand")  # what the option `uncertainty` is about
SETS = ("uncertainty", "energy_set", "demand_set")
SET_OPTIONS = (*SETS, "budget", "risk", "correlation", "demand_share")
MOST_SCENARIOS = 2000

DEFAULT_THRESHOLD, DEFAULT_GOAL, DEFAULT_SPREAD = 0.3, 0.8, 0.25
USUAL_SCENARIOS = 20  # where the expected day alone would not do
MOST_NORMAL_SPREAD = 0.5  # beyond it, the lower tail would reach a leg that takes no energy

DRAWING = ("distribution", "spread", "scenario_seed")
SOURCES = ("scenarios", "scenario_file")
THRESHOLD_OPTIONS = ("threshold", "goal", *SOURCES, *DRAWING, "reduce_to")

Seed = Annotated[int, whole(0, 2**32 - 1)]
Seconds = Annotated[float, number(1e-3, 1e7, "Give seconds, from 0.001 to 1e7.")]
Iterations = Annotated[int, whole(0, 10**12)]
Threads = Annotated[int, whole(1, 256)]
Plugs = Annotated[int, whole(0, 1_000_000)]
Odds = Annotated[float, number(0.01, 1, "Give a share of days from 0.01 to 1: 95 days of 100 is 0.95.")]
Budget = Annotated[float, number(0, inf, "Give how many legs or stops of a route may go wrong: 0 or more.")]
Risk = Annotated[float, number(1e-12, 0.5, "Give a chance above 0, up to 0.5: 5% is 0.05.")]
Correlation = Annotated[float, number(0, 1, "Give a number from 0 (independent legs) to 1 (all alike).")]
Share = Annotated[float, number(0, 1, "Give a share from 0 to 1, which is the box: half is 0.5.")]
ScenarioCount = Annotated[int, whole(1, MOST_SCENARIOS)]
Spread = Annotated[float, number(0, 1, "Give a share from 0 to 1: up to 25% more or less is 0.25.")]


Policy = Literal["planned", "depot-only", "threshold"]
Distribution = Literal["uniform", "normal", "exponential"]
Uncertainty = Literal["none", "box", "budget"]
EnergySet = Literal["none", "box", "budget", "route-budget", "ball", "ellipsoid"]
DemandSet = Literal["regions", "factors"]
Solver = Literal["search", "exact"]


def _set_of(settings: Draft, name: str) -> str | None:
    """None if it is faulty."""
    return None if settings.is_faulty(name) else settings.get(name) or "none"


def _odds_stand_alone(settings: Draft) -> Iterator[Finding]:
    if not settings.has("odds"):
        return
    if any(map(settings.has, SETS)):
        which = "a demand set" if settings.has("demand_set") else "an uncertainty or an energy set"
        cause = f"are given together with {which}, which is another way to protect a plan."
        yield settings.finding("odds", cause, "Keep one of the two.")
    elif settings.get("solver") == "exact" or settings.get("adaptive"):
        which = "an adaptive plan" if settings.get("adaptive") else "the exact solver"
        cause = f"cannot be asked of {which}, which needs a set of days."
        yield settings.finding(
            "odds", cause, "Leave them out, and the set is the box; or use the plain search."
        )


def budgets_fit_the_sets(settings: Draft) -> Iterator[Finding]:
    uncertainty, energy_set = _set_of(settings, "uncertainty"), _set_of(settings, "energy_set")
    given = {kind: part for part in settings.records("budget") for kind in part.fields if part.has(kind)}
    for kind in UNCERTAINTY_KINDS:
        if kind in given and uncertainty not in (None, "budget"):
            cause = f"would be ignored, since the uncertainty is {quote(uncertainty)}."
            yield given[kind].finding(kind, cause, 'Choose the uncertainty "budget", or leave this out.')
    if "energy" in given and energy_set not in (None, "budget"):
        cause = f"would be ignored, since the energy set is {quote(energy_set)}."
        yield given["energy"].finding("energy", cause, 'Choose the energy set "budget", or leave this out.')
    if settings.is_faulty("budget"):
        return
    if uncertainty == "budget" and given.keys().isdisjoint(UNCERTAINTY_KINDS):
        cause = (
            'has nothing for travel, service, wait, charging or demand, which the uncertainty "budget" needs.'
        )
        yield settings.finding("budget", cause, "Give at least one, such as travel=2.")
    if energy_set == "budget" and "energy" not in given:
        cause = 'has nothing for energy, which the energy set "budget" needs.'
        yield settings.finding("budget", cause, "Give one, such as energy=2.")


def demand_has_one_set(settings: Draft) -> Iterator[Finding]:
    if not settings.has("demand_set"):
        if settings.get("demand_share") is not None:
            remedy = 'Choose the demand set "regions" or "factors", or leave this out.'
            yield settings.finding("demand_share", "would be ignored, since no demand set is chosen.", remedy)
    elif settings.get("uncertainty") == "box":
        cause = 'would be ignored, since the uncertainty "box" has every order at its heaviest.'
        yield settings.finding("demand_set", cause, 'Choose the uncertainty "budget", or leave one out.')
    elif any(part.has("demand") for part in settings.records("budget")):
        cause = "is given together with a budget for demand."
        yield settings.finding("demand_set", cause, "Keep one of the two.")


def _needs_the_plain_search(settings: Draft) -> Iterator[Finding]:
    if settings.get("solver") == "exact":
        which, remedy = "the exact solver", "Use the search, or leave this out."
    elif settings.get("adaptive"):
        which, remedy = "an adaptive plan", "Do without adapting, or leave this out."
    elif settings.get("policy") == "threshold":
        which, remedy = "the threshold policy", "Plan the charging, or leave this out."
    else:
        return
    for name in ("demand_set", "even_shifts"):
        if settings.get(name):
            yield settings.finding(name, f"does not go with {which}.", remedy)


def options_have_a_set(settings: Draft) -> Iterator[Finding]:
    if _set_of(settings, "energy_set") != "none":
        return
    for name, sets in (("risk", '"route-budget", "ball" or "ellipsoid"'), ("correlation", '"ellipsoid"')):
        if settings.get(name) is not None:
            cause = "would be ignored, since no energy set is chosen."
            yield settings.finding(name, cause, f"Choose the energy set {sets}, or leave this out.")
    is_named = settings.has("uncertainty") or settings.has("energy_set")
    if settings.get("adaptive") and is_named and _set_of(settings, "uncertainty") == "none":
        cause = "has nothing to adapt to on the expected day."
        yield settings.finding(
            "adaptive", cause, "Choose an uncertainty or an energy set, or leave this out."
        )


def _options_have_the_policy(settings: Draft) -> Iterator[Finding]:
    policy = settings.get("policy")
    if policy == "threshold":
        yield from _no_sets(settings)
        yield from _threshold_under_goal(settings)
        yield from _one_source(settings)
        yield from spread_fits_distribution(settings)
    elif policy is not None:
        for name in (name for name in THRESHOLD_OPTIONS if settings.get(name) is not None):
            cause = f"would be ignored, since the policy is {quote(policy)}."
            yield settings.finding(name, cause, 'Choose the policy "threshold", or leave this out.')


def spread_fits_distribution(options: Draft) -> Iterator[Finding]:
    if options.get("distribution") == "normal" and (options.get("spread") or 0) > MOST_NORMAL_SPREAD:
        cause = "is so wide that a normal draw could make a leg take no energy."
        yield options.finding("spread", cause, f"Give at most {MOST_NORMAL_SPREAD}, or another distribution.")


def _no_sets(settings: Draft) -> Iterator[Finding]:
    for name in ("uncertainty", "energy_set"):
        if settings.get(name) not in ("none", None):
            cause = "does not go with the threshold policy, whose plans hold over scenarios instead."
            yield settings.finding(
                name, cause, "Leave it out and ask for odds or scenarios, or plan the charging."
            )
    if settings.get("adaptive"):
        cause = "does not go with the threshold policy, under which the drivers decide the charging."
        yield settings.finding("adaptive", cause, "Leave it out, or plan the charging.")


def _threshold_under_goal(settings: Draft) -> Iterator[Finding]:
    if settings.is_faulty("threshold") or settings.is_faulty("goal"):
        return
    threshold = settings.get("threshold") if settings.has("threshold") else DEFAULT_THRESHOLD
    goal = settings.get("goal") if settings.has("goal") else DEFAULT_GOAL
    if threshold >= goal:
        cause = (
            f"has drivers turn off at {100 * threshold:g}% and charge for a goal of {100 * goal:g}%, "
            "so they would never get above the threshold."
        )
        place = "threshold" if settings.has("threshold") else "goal"
        yield settings.finding(place, cause, "Give a threshold under the goal, such as 0.3 and 0.8.")


def _one_source(settings: Draft) -> Iterator[Finding]:
    drawn, from_file = map(settings.has, SOURCES)
    if drawn and from_file:
        yield settings.finding(
            "scenario_file", "is given together with drawn scenarios.", "Keep one of the two."
        )
    for name in DRAWING if not drawn else ():
        if settings.get(name) is not None:
            cause = "would be ignored, since no scenarios are drawn."
            yield settings.finding(name, cause, "Give a number of scenarios, such as 20, or leave this out.")
    kept, count = settings.get("reduce_to"), settings.get("scenarios")
    if kept and not (drawn or from_file):
        yield settings.finding(
            "reduce_to", "has no scenarios to reduce.", "Give a number of them, or a file."
        )
    elif kept and count and kept > count:
        yield settings.finding("reduce_to", f"is more than the {count} scenarios.", f"Give at most {count}.")


def _one_way_to_stop(settings: Draft) -> Iterator[Finding]:
    if settings.has("time_limit_s") and settings.has("iterations"):
        yield settings.finding("iterations", "is given together with a time limit.", "Keep one of the two.")
    if settings.has("iterations") and settings.get("solver") == "exact":
        yield settings.finding("iterations", "do not limit the exact solver.", "Give a time limit instead.")


class Budgets(Record):
    """The most that the shares of each kind add up to on one route."""

    travel: Budget | None = None
    service: Budget | None = None
    wait: Budget | None = None
    charging: Budget | None = None
    energy: Budget | None = None
    demand: Budget | None = None


class Settings(Record):
    model_config = ConfigDict(title="choice of settings")

    policy: Policy = "planned"
    odds: Odds | None = None  # None is DEFAULT_ODDS, unless one of the next two is given
    uncertainty: Uncertainty | None = None  # giving one of the two sets makes the other "none"
    energy_set: EnergySet | None = None
    solver: Solver = "search"
    seed: Seed = 0
    time_limit_s: Seconds | None = None  # at most one of this and `iterations`; see `ends_by_itself`
    iterations: Iterations | None = None  # per thread
    threads: Threads | None = None  # None is one per core
    plugs: Plugs | None = None  # overrides every charger's; None keeps the day's
    budget: Budgets | None = None
    risk: Risk | None = None  # None is DEFAULT_RISK
    correlation: Correlation | None = None  # None is DEFAULT_CORRELATION
    demand_set: DemandSet | None = None  # Pelletier's sets (50) and (51), in place of a budget for demand
    demand_share: Share | None = None  # their beta; None is DEFAULT_DEMAND_SHARE
    even_shifts: bool = False
    adaptive: bool = False
    # Of the threshold policy; `policy.spelt_out` has their defaults.
    threshold: Soc | None = None  # Q^T
    goal: Soc | None = None  # Q^G
    scenarios: ScenarioCount | None = None  # to draw; None or 1 is the expected day
    distribution: Distribution | None = None
    spread: Spread | None = None
    scenario_seed: Seed | None = None  # apart from `seed`, so that searches can be compared on the same days
    scenario_file: Id | None = None
    reduce_to: ScenarioCount | None = None
    # Of the search; `method.Method` has their defaults.
    removals: Removals | None = None
    repairs: Repairs | None = None
    weights: Weights | None = None
    acceptance: Acceptance | None = None
    assembly: bool | None = None

    rules = (
        _one_way_to_stop,
        _odds_stand_alone,
        budgets_fit_the_sets,
        demand_has_one_set,
        _needs_the_plain_search,
        options_have_a_set,
        _options_have_the_policy,
    )

    @property
    def wanted_odds(self) -> float | None:
        """None for a plan that is made for a set, or for the expected day."""
        if self.names_a_set or self.needs_a_set:
            return None
        return self.odds or DEFAULT_ODDS

    @property
    def ends_by_itself(self) -> bool:
        """Without a limit, the plain search ends when more time no longer gains."""
        has_limit = self.time_limit_s is not None or self.iterations is not None
        return not (has_limit or self.needs_a_set or self.even_shifts)

    @property
    def longest_s(self) -> float:
        """That a solve takes, unless it counts iterations."""
        return self.time_limit_s or (LONGEST_DEFAULT_S if self.ends_by_itself else DEFAULT_TIME_LIMIT_S)

    @property
    def needs_a_set(self) -> bool:
        """These solvers prove things about the days of a set, and know nothing of odds."""
        return self.solver == "exact" or self.adaptive

    @property
    def names_a_set(self) -> bool:
        """Also if that is "none", the expected day."""
        return any(getattr(self, name) for name in SETS)

    @property
    def has_set(self) -> bool:
        """Also if all its budgets are 0."""
        return not {getattr(self, name) for name in SETS} <= {None, "none"}

    def replace(self, **changes: object) -> Self:
        """Odds take the place of a set, and a set that of odds."""
        if changes.get("odds") is not None:
            changes = dict.fromkeys((*SET_OPTIONS, "adaptive")) | changes
        elif (
            any(map(changes.get, SETS))
            or changes.get("adaptive")
            or (changes.get("solver") == "exact" and self.odds == DEFAULT_ODDS)
        ):
            changes["odds"] = None
        return super().replace(**changes)


def parse_settings(data: object) -> Settings:
    return Settings.model_validate(data)
