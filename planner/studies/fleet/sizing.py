"""A fleet study from start to end: what it refuses, its stages, and how they share the time limit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf

import numpy as np

from planner.energy.vehicles import with_temperature
from planner.model import Day, InputError, Settings, parse_settings
from planner.model.allow_lists import refuse_unsolvable
from planner.model.day import refuse_trucks_without_consumption
from planner.model.progress import StudyProgress
from planner.model.temperature import power_temperature
from planner.studies.fleet import findings, work
from planner.studies.fleet.evidence import DayPlan, Effort, Evidence
from planner.studies.fleet.offer import MOST_DAYS, Fleet, Offer
from planner.studies.fleet.result import ColdWeek, FleetOption, FleetSizing, GridNeed, Step
from planner.studies.fleet.search import FleetSearch, Trial
from planner.studies.rounds import Rounds
from planner.studies.runner import Runner
from planner.studies.study import Answer, Case, Cell, Options, given_options, refuse_empty

COLD_C = -10.0
MOST_ITEMS, MOST_OPTIONS = 40, 20
DEFAULT_S_PER_ORDER, LEAST_DEFAULT_S = 1.2, 20.0
FOR_SEARCHES = 0.95  # of the limit; the rest is for choosing them, and for checking and writing the result
SEARCHES_PER_DAY, LEAST_SEARCH_S = 36, 0.15  # short searches that one worker has time for
LEAST_S_PER_ORDER = 0.02  # a shorter search leaves orders untried, so a short limit gets fewer searches
CONFIRMING_TIMES = 3  # as long as a short search
DESCENT_UNTIL, STEPS_UNTIL = 0.4, 0.75  # shares of the time that the cold and the grid leave
SEARCHES_TO_BEGIN = 6  # for each day; with time for fewer, the whole offer is planned alone
SEARCHES_PER_STEP, SEARCHES_FOR_THE_COLD = 1.5, 3  # kept back, for each day


def fleet_study(
    days: Mapping[str, Day], options: Options = None, cold_c: float | None = COLD_C
) -> "FleetStudy":
    """Raises InputError for whatever cannot be studied, before anything is searched."""
    if not 0 < len(days) <= MOST_DAYS:
        raise InputError(
            f"A fleet is sized for 1 to {MOST_DAYS} days, and these are {len(days):,}. Choose some."
        )
    refuse_empty(list(days.values()), "Each day")
    settings = parse_settings(given_options(options))
    if settings.plugs is not None and settings.policy == "threshold":
        raise InputError(
            "Where drivers choose their chargers, a plan holds only for the plugs that are bought, and "
            "--plugs would override them. Give the plugs on offer in the days."
        )
    days = {name: day.with_plugs(settings.plugs) for name, day in days.items()}
    for name, day in days.items():
        try:
            refuse_trucks_without_consumption(day)
            refuse_unsolvable(day, Case.of(day, settings).settings)
        except InputError as error:
            raise InputError(f"{name}: {error.headline}", error.faults) from None
    offer = Offer.of(days)
    if len(offer.items) > MOST_ITEMS:
        raise InputError(
            f"The days offer {len(offer.items):,} kinds of truck and yard chargers, and the most is "
            f"{MOST_ITEMS}. Give like trucks as one kind with a count, or size each depot on its own."
        )
    cold = {} if cold_c is None else {name: _in_the_cold(day, cold_c) for name, day in days.items()}
    return FleetStudy(days, settings, offer, cold if offer.electric_in(offer.whole) else {}, cold_c)


def _in_the_cold(day: Day, celsius: float) -> Day:
    cold = with_temperature(day, celsius)
    return day if power_temperature(day) < power_temperature(cold) else cold


@dataclass(frozen=True, eq=False)
class FleetStudy:
    days: Mapping[str, Day]
    settings: Settings
    offer: Offer
    cold_days: Mapping[str, Day]
    cold_c: float | None

    @property
    def limit_s(self) -> float | None:
        """Of the whole study. With iterations there is none."""
        if self.settings.iterations is not None:
            return None
        usual_s = DEFAULT_S_PER_ORDER * sum(len(day.customers) for day in self.days.values())
        return self.settings.time_limit_s or max(LEAST_DEFAULT_S, usual_s)

    def forecast(self) -> StudyProgress:
        """How many searches it takes is only known at the end."""
        return StudyProgress("preparing", 0, 2 * SEARCHES_PER_DAY * len(self.days), 0, self.limit_s)

    def run(self, runner: Runner | None = None) -> FleetSizing:
        with Rounds(runner or Runner(), self.forecast()) as rounds:
            return _Sizing(self, rounds).result()

    def settings_for(self, effort: Effort) -> Settings:
        settings = self.settings.replace(plugs=None, threads=self.settings.threads or 1)
        times = CONFIRMING_TIMES if effort == Effort.CONFIRMING else 1
        if self.limit_s is None:
            return settings.replace(iterations=-(-(settings.iterations or 0) * times // CONFIRMING_TIMES))
        least_s = max(LEAST_SEARCH_S, *(LEAST_S_PER_ORDER * len(it.customers) for it in self.days.values()))
        short_s = max(least_s, self.limit_s / (SEARCHES_PER_DAY * len(self.days)))
        short_s = min(short_s, self.limit_s / (2 * len(self.days)))  # every day needs one, however short
        return settings.replace(time_limit_s=max(0.001, round(times * short_s, 3)))


class _Season:
    """The days in one weather: their searches, and the evidence from those."""

    def __init__(self, study: FleetStudy, days: Mapping[str, Day], rounds: Rounds) -> None:
        self._offer, self._rounds = study.offer, rounds
        self.evidence = Evidence(study.offer, days, plugs_matter=study.settings.policy == "threshold")
        short = [Case.of(day, study.settings_for(Effort.SCREENING)) for day in days.values()]
        long = [case.under(study.settings_for(Effort.CONFIRMING)) for case in short]
        self._cases = {Effort.SCREENING: short, Effort.CONFIRMING: long}
        self.hints: list[list[DayPlan]] = [[] for _ in days]  # plans to start from, made for other figures

    def cell(self, task: Callable[..., Answer], trial: Trial, *more: object) -> Cell:
        case, offer = self._cases[trial.effort][trial.day], self._offer
        arguments = (case, offer.counts(trial.fleet), offer.plugs(trial.fleet), *more)
        return Cell(task, arguments, case.settings.time_limit_s, case.settings.threads or 1)

    def plan_in(self, answer: Answer) -> DayPlan:
        return DayPlan(self._offer.fleet(answer["counts"], answer["plugs"]), **answer["figures"])

    def run(self, trials: Sequence[Trial], others: Sequence[Cell] = ()) -> Sequence[Answer]:
        """Returns the answers of the `others`, which share the round."""
        cells = [self.cell(work.planned_with, trial, self._starts(trial)) for trial in trials]
        answers = self._rounds.answers([*cells, *others])
        for trial, answer in zip(trials, answers, strict=False):
            self.evidence.add(*trial, self.plan_in(answer))
        return answers[len(trials) :]

    def go_on(self, next_trials: Callable[[], Sequence[Trial]], has_time: Callable[[], bool]) -> bool:
        """Whether the trials ran out before the time did."""
        while (trials := next_trials()) and has_time():
            self.run(trials)
        return not trials

    def _starts(self, trial: Trial) -> tuple[str, ...]:
        """The best plan that fits the fleet, and the one that serves the day and comes nearest to fitting."""
        day, evidence, trucks = trial.day, self.evidence, self._offer.trucks

        def excess(plan: DayPlan) -> tuple[int, int, float]:
            over = np.maximum(0, np.subtract(plan.uses, trial.fleet))
            return int(over @ trucks), int(over.sum()), plan.cost

        serving = [it for it in evidence.plans[day] if evidence.serves(day, it)]
        plans = evidence.best(day, trial.fleet), min([*serving, *self.hints[day]], key=excess, default=None)
        return tuple(dict.fromkeys(plan.text for plan in plans if plan))


class _Sizing:
    def __init__(self, study: FleetStudy, rounds: Rounds) -> None:
        self._study, self._offer, self._rounds = study, study.offer, rounds
        self._mild = _Season(study, study.days, rounds)
        self._search = FleetSearch(self._mild.evidence)
        self._retried_at: dict[int, tuple[bool, int]] = {}  # by day, the whole offer's shortfall then
        self._has_unflattened_grids = self._lacks_cold_additions = False

    def result(self) -> FleetSizing:
        study, evidence, search = self._study, self._mild.evidence, self._search
        self._begin()
        is_finished = self._find_fleets()
        option = partial(findings.option_of, study.days, evidence)
        best, fleets = search.cheapest(), [fleet for fleet, _ in search.steps().values()]
        grids = self._grids([best])
        cold, cold_week = self._in_the_cold(best, fleets)
        grids |= self._grids([it for it in fleets if it != best])
        steps = [
            Step(option(it), grids[it], *findings.binding_day(study.days, evidence, it), cold.get(it))
            for it in fleets
        ]
        plans = findings.checked_plans(study.days, evidence, best, study.settings.plugs)
        notes = [*findings.about_unserved(plans), *findings.about_prices(self._offer)]
        notes += self._about_the_search(is_finished)
        if study.cold_days and len(cold) < len(fleets):
            what = "every step was" if cold else "the days were"
            notes.append(f"The time ran out before {what} planned in the cold.")
        if self._lacks_cold_additions:
            notes.append("The time ran out before more trucks or plugs were tried in the cold.")
        if self._has_unflattened_grids:
            notes.append("The time ran out before all charging was spread, so a smaller connection may do.")
        cold_c = cold_week.temperature_c if cold_week else None
        return FleetSizing(
            currency=next(iter(study.days.values())).currency,
            options=tuple(map(option, list(search.ranking())[:MOST_OPTIONS])),
            steps=tuple(steps),
            cold_week=cold_week,
            assumptions=(
                *findings.assumptions(study.days, self._offer, study.settings, cold_c),
                self._effort(),
            ),
            notes=(*notes, *self._rounds.notes),
            searches=self._rounds.done,
            plans=plans,
        )

    def _begin(self) -> None:
        """With the whole offer, which bounds all others; then with what the days would buy on their own."""
        mild, offer, search = self._mild, self._offer, self._search
        trials = search.to_settle([offer.whole])
        is_rented = offer.prices @ offer.trucks and self._has_time_for(SEARCHES_TO_BEGIN * len(trials))
        rented = [mild.cell(work.planned_as_if_rented, it) for it in trials if is_rented]
        plans = [mild.plan_in(answer) for answer in mild.run(trials, rented)]
        self._serve_the_most()
        if plans:
            mild.hints = [[plan] for plan in plans]
            trials = search.to_settle([tuple(map(max, zip(*(it.uses for it in plans), strict=True)))])
            if self._has_time_for(len(trials)):
                mild.run(trials)

    def _serve_the_most(self) -> None:
        """Every fleet is held to what the whole offer serves, so that is retried while it gains."""
        whole = self._offer.whole
        while (days := self._to_retry()) and self._has_time_for(len(days)):
            is_long = self._has_time_for(CONFIRMING_TIMES * len(days))
            self._retried_at |= days
            self._mild.run(
                [Trial(day, whole, Effort.CONFIRMING if is_long else Effort.SCREENING) for day in days]
            )

    def _to_retry(self) -> dict[int, tuple[bool, int]]:
        plans = enumerate(findings.plans_of(self._mild.evidence, self._offer.whole))
        short = {day: it.shortfall for day, it in plans if any(it.shortfall)}
        return {day: it for day, it in short.items() if it != self._retried_at.get(day)}

    def _find_fleets(self) -> bool:
        """Whether no neighbour of the cheapest fleet was left untried."""
        go_on, search = self._mild.go_on, self._search
        go_on(search.to_descend, partial(self._has_time, DESCENT_UNTIL))
        self._serve_the_most()
        go_on(
            lambda: (
                search.to_descend()
                or search.to_close(of_steps=False)
                or search.to_electrify()
                or search.to_close(of_steps=True)
            ),
            partial(self._has_time, STEPS_UNTIL),
        )
        go_on(
            lambda: search.to_confirm() or search.to_descend() or search.to_electrify(),
            partial(self._has_time, 1.0, CONFIRMING_TIMES),
        )
        if self._study.limit_s is not None:
            go_on(
                lambda: search.to_descend() or search.to_confirm_steps(),
                partial(self._has_time, 1.0, CONFIRMING_TIMES),
            )
        return not search.to_descend()

    def _has_time(self, share: float, searches_long: int = 1) -> bool:
        """For another round, beside what the steps' grids and the cold will take."""
        study, rounds = self._study, self._rounds
        if study.limit_s is None:
            return True
        per_day = SEARCHES_PER_STEP * len(self._search.steps()) + SEARCHES_FOR_THE_COLD
        kept_s = rounds.pace * self._short_s * per_day * len(study.days) * (1 if study.cold_days else 0.3)
        round_s = rounds.pace * self._short_s * searches_long * max(4, len(study.days))
        return rounds.spent_s + round_s <= share * (self._usable_s - min(kept_s, self._usable_s / 2))

    @property
    def _short_s(self) -> float:
        return self._study.settings_for(Effort.SCREENING).time_limit_s or 0.0

    @property
    def _usable_s(self) -> float:
        return FOR_SEARCHES * (self._study.limit_s or inf)

    def _has_time_for(self, searches: int) -> bool:
        rounds = self._rounds
        return rounds.spent_s + rounds.pace * self._short_s * searches <= self._usable_s

    def _grids(self, fleets: Sequence[Fleet]) -> dict[Fleet, dict[str, GridNeed]]:
        """Once the time is up, the plans' own draw stands."""
        mild, days, grids = self._mild, self._study.days, {}
        for fleet in fleets:
            plans = findings.plans_of(mild.evidence, fleet)
            is_charging = bool(self._offer.electric_in(fleet))
            if is_charging and self._has_time_for(len(days)):
                cells = [mild.cell(work.flattened, Trial(at, fleet), it.text) for at, it in enumerate(plans)]
                peaks = [answer["peaks"] for answer in self._rounds.answers(cells)]
            else:
                self._has_unflattened_grids |= is_charging
                read = (work.plan_from(it.text) for it in plans)
                peaks = [work.peaks_of(day, it, it) for day, it in zip(days.values(), read, strict=True)]
            grids[fleet] = findings.grid_needs(days, dict(zip(days, peaks, strict=True)))
        return grids

    def _in_the_cold(
        self, best: Fleet, fleets: Sequence[Fleet]
    ) -> tuple[dict[Fleet, FleetOption], ColdWeek | None]:
        """The steps' fleets as they fare then, as far as the time lasts, and what the cheapest has to add."""
        study, offer, mild = self._study, self._offer, self._mild.evidence
        if not study.cold_days or study.cold_c is None:
            return {}, None
        if offer.electric_in(best) and not self._has_time_for(len(study.days)):
            return {}, None
        cold = _Season(study, study.cold_days, self._rounds)
        cold.hints = [
            list(plans) for plans in zip(*(findings.plans_of(mild, it) for it in fleets), strict=True)
        ]
        evidence, search = cold.evidence, FleetSearch(cold.evidence, at_least=best)
        options = {it: findings.option_of(study.days, mild, it) for it in fleets if not offer.electric_in(it)}

        def falling_short(fleet: Fleet, effort: Effort) -> list[Trial]:
            """On the days on which the cold may be why it leaves orders out."""
            plans = enumerate(findings.plans_of(evidence, best))
            return [
                Trial(day, fleet, effort) for day, it in plans if it.shortfall > mild.plans[day][0].shortfall
            ]

        needed, planned, short = best, [], list[Trial]()
        if best not in options:
            planned.append(best)
            cold.run(search.to_settle([best]))
            if self._has_time_for(CONFIRMING_TIMES * len(again := falling_short(best, Effort.CONFIRMING))):
                cold.run(again)
            others = len(fleets) - len(options) - 1
            short = falling_short(offer.whole, Effort.SCREENING)
            if short and not self._has_time_for(len(short)):
                short, self._lacks_cold_additions = [], True
            if short:
                cold.run(short)
                cold.run(
                    [it for it in search.to_settle([offer.whole]) if not evidence.best(it.day, it.fleet)]
                )
                has_time = partial(self._has_time_for, 4 + min(others, 4) * len(study.days))
                cold.go_on(partial(search.to_descend, [best]), has_time)
        for fleet in sorted({*fleets} - {*options, best}, key=lambda it: -offer.electric_in(it)):
            if self._has_time_for(len(trials := search.to_settle([fleet]))):
                planned.append(fleet)
                cold.run(trials)
        options |= {it: findings.option_of(study.cold_days, evidence, it) for it in planned}
        if short and not np.isfinite(evidence.upper(evidence.rows([best]))).all():
            needed = search.cheapest()
        with_additions = (
            options[best] if needed == best else findings.option_of(study.cold_days, evidence, needed)
        )
        return options, ColdWeek(study.cold_c, options[best], with_additions)

    def _effort(self) -> str:
        short, long = map(self._study.settings_for, Effort)
        each = f"{short.iterations} to {long.iterations} iterations"
        if short.iterations is None:
            each = f"{short.time_limit_s:.2g} to {long.time_limit_s:,.3g} s"
        return f"Plans come from searches of {each}, without a proof. A difference of about 1% may be chance."

    def _about_the_search(self, is_finished: bool) -> list[str]:
        notes = []
        if self._study.limit_s is not None and self._to_retry():
            notes.append("The time ran out before the whole offer was tried in full, so it may serve more.")
        elif self._search.is_closed():
            notes.append(
                "Every other fleet on offer was tried, or ruled out by a larger one or by arithmetic."
            )
        elif is_finished:
            notes.append("No fleet with a truck or a plug more, less or swapped was found to be cheaper.")
        else:
            notes.append("The time ran out before all fleets near the cheapest were tried. Give it more.")
        if self._rounds.stored == self._rounds.done:
            notes.append("These results are stored from an earlier run. A fresh one works them out again.")
        return notes
