"""The Stress page's choices: the days to simulate, the odds to compare, and the plans worth offering."""

from collections.abc import Sequence
from dataclasses import dataclass

from dashboard.settings import OFFERED_ODDS
from planner.evaluate.rest_of_day import now_of
from planner.model import Day, InputError, Settings, Stress, parse_stress
from planner.model.allow_lists import refuse_hindsight
from planner.model.deviations import deviating_kinds
from planner.model.plan import failures
from planner.risk.sets import Protection
from planner.workspace.processes import OddsSweep, OddsTarget
from planner.workspace.protection import WORST_CASE, ProtectionChoice
from planner.workspace.result import Result

CORNERS, OWN = "corners", "own"
USUAL = Stress()


@dataclass(frozen=True)
class StressForm:
    days: str = "uniform"  # a distribution, or CORNERS of the plan's own set
    correlation: float | None = None  # None is the day's `together`
    bad_day: str = "none"
    dead_charger: str | None = None
    incidents: str = "none"  # or a preset, or OWN for the next two
    incident_chance: float | None = 0.05
    incident_scale: float | None = 0.5
    hindsight: bool = False
    samples: int | None = None  # the usual number, which is smaller with hindsight
    seed: int | None = USUAL.seed

    def days_for(self, result: Result) -> str:
        return self.days if self.days != CORNERS or has_corners(result) else "uniform"

    def hindsight_for(self, result: Result) -> bool:
        return self.hindsight and takes_hindsight(result)

    def dead_charger_for(self, result: Result) -> str | None:
        """Always named, so that plans that are compared all lose the same one.

        By default the busiest on the road: without its yard no plan holds, which tells them apart by nothing.
        """
        now_min = now_of(result.plan)
        kwh = dict.fromkeys((charger.id for charger in result.day.chargers), 0.0)
        for shift in result.report.trips:
            for visit in shift.visits:
                if visit.charges and (now_min is None or visit.end_min > now_min):
                    kwh[visit.site.id] += visit.charged_kwh
        if self.dead_charger in kwh:
            return self.dead_charger
        used_on_road = [
            charger.id for charger in result.day.chargers if kwh[charger.id] and not charger.depot
        ]
        return max(used_on_road or kwh, key=kwh.__getitem__, default=None)

    def stress(self, result: Result) -> Stress:
        """With only the options that apply. Raises InputError."""
        hindsight = self.hindsight_for(result)
        options: dict[str, object] = {"samples": self.samples, "seed": self.seed, "hindsight": hindsight}
        if (days := self.days_for(result)) == CORNERS:
            options |= ProtectionChoice.of(result.asked).options()
            del options["adaptive"], options["odds"]
        else:
            options["distribution"] = None if days == "uniform" else days
            options["correlation"] = self.correlation
        if self.incidents == OWN:
            options |= {"incident_chance": self.incident_chance, "incident_scale": self.incident_scale}
        elif self.incidents != "none":
            options["incidents"] = self.incidents
        if self.bad_day != "none":
            options["bad_day"] = self.bad_day
        if self.bad_day == "dead-charger":
            options["dead_charger"] = self.dead_charger_for(result)
        return parse_stress(options)


def takes_hindsight(result: Result) -> bool:
    try:
        refuse_hindsight(result.day)
    except InputError:
        return False
    return not result.plan.is_under_way


def has_corners(result: Result) -> bool:
    return not Protection.of(result.asked).is_expected_day


def varies(result: Result, stress: Stress) -> bool:
    """If not, all simulated days are the same, and a share of them would be no odds."""
    has_spread = result.settings.policy == "threshold"  # from which the simulation draws consumption
    return bool(deviating_kinds(result.day) or stress.incidents or stress.incident_chance or has_spread)


def targets_for(day: Day, settings: Settings) -> list[OddsTarget]:
    """The least safe first. Only the search plans to odds, and the threshold policy has no worst case."""
    choices = {f"{100 * odds:g}": ProtectionChoice(odds=odds) for odds in OFFERED_ODDS}
    if settings.policy != "threshold":
        choices[WORST_CASE.name] = WORST_CASE.choice_on(day)
    return [
        OddsTarget(name, settings.replace(solver="search", **choice.options()))
        for name, choice in choices.items()
    ]


def is_comparable(sweep: OddsSweep, day: Day, settings: Settings) -> bool:
    """With a plan of this day and these settings. Another seed or limit would only search differently."""
    swept = sweep.targets[0].settings
    return (sweep.day, swept.policy, swept.plugs) == (day, settings.policy, settings.plugs)


def worth_offering(
    targets: Sequence[OddsTarget], current: Result | None
) -> list[tuple[Result, list[OddsTarget]]]:
    """The plans worth offering, each with the targets that it stands for. `current` is always among them.

    Each target is a search of its own, so a safer plan can come out cheaper. A target therefore takes the
    best of all the plans that reach its odds.
    """
    planned = [(target, result) for target in targets if (result := target.result)]
    # Among equals the first wins: the current plan, and then the one that was asked for the most.
    rivals = [*filter(None, [current]), *(result for _, result in reversed(planned))]
    offers: dict[int, tuple[Result, list[OddsTarget]]] = {id(current): (current, [])} if current else {}
    for target, own in planned:
        enough = min(target.settings.odds or 1.0, _odds(own))
        best = min((rival for rival in rivals if _odds(rival) >= enough), key=_rank)
        offers.setdefault(id(best), (best, []))[1].append(target)
    return sorted(offers.values(), key=lambda offer: _odds(offer[0]))


def _odds(result: Result) -> float:
    return result.plan.odds or 0.0


def _rank(result: Result) -> tuple[int, float, float]:
    return len(failures(result.day, result.plan)), round(result.plan.cost.total, 2), -_odds(result)
