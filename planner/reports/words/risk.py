"""How safe a plan is: its odds, its promise, its weak stops, and the price of more safety.

No rounding turns "nearly always" into "always", or "rarely" into "never".
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import floor, sqrt

from planner.evaluate.report import Visit
from planner.model import Adaptation, Day, Plan, Settings, Site
from planner.model.deviations import deviating_kinds, deviations_in_words
from planner.model.places import on_plane
from planner.model.plan import failures, to_the_carrier
from planner.model.policy import rule_in_words
from planner.model.wording import counted
from planner.reports.formatting import money, percent
from planner.reports.shifts import TruckView
from planner.risk.options import protection_in_words
from planner.risk.sets import Protection
from planner.risk.simulation.outcome import QUANTILES, Outcome, StopRisk
from planner.roads.road_table import stale_sites

DRAWN_DAYS = "Traffic, docks, queues and energy vary by the day's deviations, and bad luck comes together."
NO_DEVIATIONS = (
    "The day states no deviations, so the plan holds only if all goes as expected. "
    "Say how much traffic, docks, queues and energy may vary, and it is planned to odds."
)

RULES = {
    "window": "A window is missed",
    "reserve": "A truck goes under its reserve",
    "stranded": "A driver can reach no charger",
    "goal": "No charger lets a driver reach the goal",
    "end-soc": "A truck comes home too low",
    "booking": "Charging runs past its booking",
    "overload": "A load is heavier than its truck may carry",
    "closing": "A truck is back after closing",
    "duty": "A shift is too long",
    "leave-window": "A truck leaves too late",
    "breaks": "A driver's break comes too late",
    "driving-time": "A driver drives too long",
    "work-break": "A driver works too long without a break",
    "break-total": "A driver's breaks are too short for the hours worked",
    "shift-length": "A shift is longer than the law allows",
}

STANDARD_ERRORS = 2  # a smaller difference between two simulations may be chance

MOST_RANKED = 10
PRICE_HEADINGS = ("Asked for", "Holds on", "Cost", "Trucks", "Not served")
NOTHING = "\N{EN DASH}"


def holds(outcome: Outcome) -> str:
    """`Holds on 99 of 100 simulated days`, rounded down."""
    samples = outcome.samples
    held = round(outcome.success_rate * samples)
    if samples == 1:
        return f"{'Holds' if held else 'Fails'} on the one simulated day"
    if held in (0, samples):
        return f"Holds on {'all' if held else 'none of'} {samples:,} simulated days"
    if samples < 100:
        return f"Holds on {held} of {samples} simulated days"
    return f"Holds on {100 * held // samples or 'fewer than 1'} of 100 simulated days"


def odds_in_words(odds: float, is_under_way: bool = False) -> str:
    """Rounded down. Drawn days never prove that a plan always holds."""
    holds = "The rest of the day holds" if is_under_way else "Holds"
    if odds > 0.99:
        return f"{holds} on more than 99 days of 100."
    return f"{holds} on {floor(100 * odds + 1e-9) or 'fewer than 1'} of 100 days."


def plan_odds(day: Day, plan: Plan) -> tuple[str, str] | None:
    """A headline and what it rests on. None where there is nothing to say, as for a benchmark."""
    wanted = (plan.protected_settings or plan.settings or Settings()).odds
    if plan.odds is None:
        has_cause = plan.routes and not deviating_kinds(day) and not on_plane(day)
        return ("No odds.", NO_DEVIATIONS) if has_cause else None
    short = f"{against_asked(plan.odds, wanted)} " if wanted and plan.odds < wanted else ""
    return odds_in_words(plan.odds, plan.is_under_way), f"{short}{DRAWN_DAYS}"


def shortfall_words(day: Day, plan: Plan) -> list[str]:
    """For a plan under way: a sentence for each truck that has less margin than was asked for."""
    reserves, sentences = {vehicle.id: vehicle.min_soc for vehicle in day.vehicles}, []
    for it in plan.shortfalls or ():
        if it.margin == "reserve":
            under = f"under its reserve of {percent(reserves.get(it.truck.vehicle, 0))}"
            words = f"goes down to {percent(it.share)}, {under}." if it.share else "would run empty."
        elif it.margin == "set":
            words = (
                f"is no longer sure to hold with {withstands(day, plan.protected_settings or Settings())}."
            )
        else:
            words = f"has little to spare: its route {odds_in_words(it.share).lower()}"
        sentences.append(f"{it.truck} {words}")
    return sentences


def against_asked(odds: float, wanted: float | None) -> str:
    if wanted is None:
        return ""
    asked = f"the {100 * wanted:g} asked for."
    return f"That is less than {asked}" if odds < wanted else f"That meets {asked}"


def basis_of_odds(day: Day) -> str:
    estimated = " The distances behind these odds are estimates." * _has_estimated_distances(day)
    return f"{deviations_in_words(day)}{estimated}"


def _has_estimated_distances(day: Day) -> bool:
    return day.travel.ids is None or bool(stale_sites(day))


def interval(outcome: Outcome) -> str:
    low, high = (round(end, 9) for end in outcome.success_interval)
    return f"{percent(low)} to {percent(high)}"


def as_driven(outcome: Outcome) -> str:
    """What hindsight must never be shown without; empty if there was none."""
    if outcome.as_driven_rate is None:
        return ""
    return f"Simply driven, the plan holds on {percent(outcome.as_driven_rate)} of the same days."


def outcome_facts(outcome: Outcome, currency: str) -> dict[str, str]:
    cost = dict(zip(QUANTILES, outcome.cost.quantiles, strict=True))
    return {
        "Success rate": percent(outcome.success_rate),
        "95% interval": interval(outcome),
        "On time, above reserve": percent(outcome.on_time_rate),
        "Average cost": money(outcome.cost.mean, currency),
        "19 days in 20 under": money(cost[0.95], currency),
    }


def broken_rules(outcome: Outcome) -> dict[str, str]:
    """What goes wrong, the commonest first, and on what share of days."""
    ranked = sorted(outcome.broken.items(), key=lambda rule: -rule[1])
    return {
        RULES.get(rule, f'The rule "{rule}" is broken'): percent(share) for rule, share in ranked if share
    }


def odds_change(old: Outcome | None, new: Outcome) -> tuple[bool, str, str]:
    """Whether it is worse, a headline and its small print. `old` is None if that plan cannot be simulated.

    A large plan without protection holds on hardly any day, so the trucks in trouble are what is compared.
    """
    holds, trouble = (
        f"Holds on {percent(new.success_rate)} of {new.samples:,} simulated days",
        _in_trouble(new),
    )
    if old is None:
        return False, holds, f"Trucks that break a rule on an average day: {trouble:.2f}."
    before = _in_trouble(old)
    noise = STANDARD_ERRORS * sqrt((before + trouble) / new.samples)
    trend = (
        "higher" if trouble > before + noise else "lower" if trouble < before - noise else "about the same"
    )
    words = f"{holds}; before, on {percent(old.success_rate)}."
    if max(trouble, before) >= 0.005:
        words += f" Trucks that break a rule on an average day: {trouble:.2f}; before, {before:.2f}."
    return trend == "higher", f"The risk is {trend}", words


def _in_trouble(outcome: Outcome) -> float:
    return sum(1 - truck.success_rate for truck in outcome.trucks)


def withstands(day: Day, settings: Settings) -> str:
    return protection_in_words(Protection.of(settings), day)


def promise(day: Day, plan: Plan) -> tuple[str, str] | None:
    """A headline, and the sentences under it. None where the odds say it all: to odds, or under way."""
    if plan.settings and plan.settings.policy == "threshold":
        return _by_drivers(plan.settings)
    if plan.is_under_way or (plan.settings and plan.settings.odds and deviating_kinds(day)):
        return None
    if plan.settings is None or Protection.of(plan.settings).is_expected_day:
        return "nothing to spare", "It keeps every window and reserve only if the day goes as expected."
    setbacks = withstands(day, plan.settings)
    cost = "" if plan.worst_cost is None else f"at worst {money(plan.worst_cost, day.currency)}"
    adaptation = plan.adaptation
    if adaptation is None:
        basis = "If the estimated distances are right" if _has_estimated_distances(day) else "Guaranteed"
        return (
            cost or "holds within its set",
            f"{basis}: no missed window and no truck under its reserve, with {setbacks}.",
        )
    search = adaptive_effort(adaptation)
    proof = "Proved: every route can" if adaptation.proved else "Not proved that every route can"
    return (
        ", ".join(filter(None, ["adaptive" if adaptation.proved else "adaptive, not proved", cost])),
        f"{proof} be driven with {setbacks}, if times and charging are chosen with hindsight. {search}.",
    )


def adaptive_effort(adaptation: Adaptation) -> str:
    return f"{counted(len(adaptation.scenarios), 'scenario')} added in {counted(adaptation.rounds, 'round')}"


def _by_drivers(settings: Settings) -> tuple[str, str]:
    rule = rule_in_words(settings)
    if not settings.scenario_file and (settings.scenarios or 1) == 1:
        return "drivers decide where to charge", rule
    return "holds in its scenarios", f"{rule} It keeps every rule in the scenarios that it was planned for."


@dataclass(frozen=True)
class WeakStop:
    truck: TruckView
    visit: Visit
    site: Site  # the visit's own, unless that is a dead charger
    troubles: tuple[tuple[float, str], ...]  # a share of days and what happens on them, the commonest first

    @property
    def chance(self) -> float:
        return self.troubles[0][0]

    @property
    def place(self) -> str:
        if self.site.id != self.visit.site.id:
            return f"{self.site.label}, instead of {self.visit.site.label}"
        home = self.visit.kind == "depot" and not self.visit.in_yard
        return f"Back at {self.site.label}" if home else self.site.label

    @property
    def words(self) -> str:
        first, *others = (f"{trouble} on {percent(share)}" for share, trouble in self.troubles)
        return ", ".join([f"{first} of days", *others])


def weakest_stops(day: Day, trucks: Sequence[TruckView], outcome: Outcome) -> list[WeakStop]:
    """The weakest first. Among equals, each truck's first comes before the later ones that it may cause."""
    sites = {site.id: site for site in day.sites}
    visits = {
        (truck.shift.route, visit.stop): (truck, visit) for truck in trucks for visit in truck.shift.visits
    }
    ranked = []
    for risk in outcome.trucks:
        weak = [
            WeakStop(*visits[risk.route, stop.stop], sites[stop.site], troubles)
            for stop in risk.stops
            if (troubles := _troubles(stop)) and (risk.route, stop.stop) in visits
        ]
        ranked += [((-stop.chance, turn), stop) for turn, stop in enumerate(weak)]
    return [stop for _, stop in sorted(ranked, key=lambda entry: entry[0])[:MOST_RANKED]]


def _troubles(stop: StopRisk) -> tuple[tuple[float, str], ...]:
    shares = {
        "late": stop.late,
        "too little charge": stop.under_reserve,
        "misses its booking": stop.missed_booking,
        "leaves overloaded": stop.overloaded,
    }
    return tuple(sorted(((share, name) for name, share in shares.items() if share), reverse=True))


@dataclass(frozen=True)
class PricedPlan:
    """One of a day's plans, with what it costs and how often it holds."""

    name: str
    day: Day
    plan: Plan
    odds: float | None  # None until they are measured
    current: bool = False
    outcome: Outcome | None = None  # if the odds are not the plan's own, but those of other days

    @property
    def cost(self) -> float:
        return self.plan.cost.total

    @property
    def failed(self) -> int:
        """Orders for the carrier do not count, since they are in the cost."""
        return len(failures(self.day, self.plan))

    @property
    def days(self) -> float:
        """Of 100, rounded down to a tenth. Drawn days never prove that a plan always holds."""
        return min(floor(1000 * (self.odds or 0) + 1e-9) / 10, 99.9)

    @property
    def days_in_words(self) -> str:
        return f"{'over ' * ((self.odds or 0) > 0.999)}{self.days:g} of 100"


def left_out(option: PricedPlan, options: Sequence[PricedPlan]) -> int:
    """How many more orders it leaves unserved than the best. Its cost then says nothing about a price."""
    return option.failed - min(other.failed for other in options)


def next_point(options: Sequence[PricedPlan], currency: str) -> tuple[str, str] | None:
    """A headline and its small print: what a safer plan costs, and what a less safe one saves."""
    measured = sorted(
        (option for option in options if option.odds is not None), key=lambda option: option.days
    )
    mine = next((option for option in measured if option.current), None)
    if mine is None or len(measured) == 1:
        return None

    def fewer(option: PricedPlan) -> int:
        return option.failed - mine.failed

    safer = [option for option in measured if option.days > mine.days]
    alike = [option for option in measured if option.days == mine.days and option.cost < mine.cost]
    words = [f"Your plan holds on {mine.days_in_words} days."]
    if step := min((it for it in safer + alike if fewer(it) <= 0), key=lambda it: it.cost, default=None):
        extra, holding = step.cost - mine.cost, f"Holding on {step.days_in_words} days"
        amount = _difference(step, mine, currency)
        if extra > 0:
            headline = f"{holding} costs {amount} more."
            each = money(extra / (step.days - mine.days), currency)
            words.insert(0, f"That is {each} for each point of safety.")
        elif extra < 0:
            headline = f"Another plan holds on {step.days_in_words} days, and costs {amount} less."
        else:
            headline = f"{holding} costs nothing more."
    elif safer:
        headline = (
            f"Holding on {safer[0].days_in_words} days means {counted(fewer(safer[0]), 'order')} fewer."
        )
    else:
        headline = "None of these plans is safer than yours."
    for option in reversed([it for it in measured if it.days < mine.days]):
        if fewer(option) < 0 or (fewer(option) == 0 and option.cost < mine.cost):
            saved = _difference(option, mine, currency)
            gain = f"serve {counted(-fewer(option), 'order')} more" if fewer(option) else f"save {saved}"
            words.append(f"Settling for {option.days_in_words} would {gain}.")
            break
    return headline, " ".join(words)


def _difference(one: PricedPlan, other: PricedPlan, currency: str) -> str:
    """As round as the costs are shown, unless that would make it 0."""
    amount = abs(one.cost - other.cost)
    return money(amount, currency, other.cost if amount >= 1 else 0)


def price_cells(option: PricedPlan, options: Sequence[PricedPlan], currency: str) -> list[tuple[str, str]]:
    """Under each of PRICE_HEADINGS but the first: a value, and a remark on it."""
    cheapest = min(other.cost for other in options if not left_out(other, options))
    if left_out(option, options):
        extra = "for fewer orders"
    elif option.cost == cheapest:
        extra = "the cheapest"
    else:
        extra = f"{option.cost / cheapest - 1:+.1%}" if cheapest > 0 else ""
    handed = len(to_the_carrier(option.day, option.plan))
    return [
        (
            NOTHING if option.odds is None else option.days_in_words,
            interval(option.outcome) if option.outcome else "",
        ),
        (money(option.cost, currency), extra),
        (f"{len(option.plan.routes):,}", ""),
        (f"{option.failed:,}", f"{handed:,} to the carrier" if handed else ""),
    ]
