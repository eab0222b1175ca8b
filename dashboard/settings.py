"""The settings and the protection of the next plan, as the header's forms hold them. All pages read them."""

import contextlib
import hashlib
import threading
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path

from planner.instance.scenarios import read_factors
from planner.io import write_atomically
from planner.model import Day, InputError, Settings, parse_settings
from planner.model.policy import levels_of, overridden, with_policy
from planner.model.settings import (
    DEFAULT_ODDS,
    THRESHOLD_OPTIONS,
    UNCERTAINTY_KINDS,
    USUAL_SCENARIOS,
)
from planner.model.wording import counted
from planner.workspace.processes import SearchJob
from planner.workspace.protection import (
    CAUTIOUS,
    LEVELS,
    USUAL_ODDS,
    WORST_CASE,
    ProtectionChoice,
    ProtectionLevel,
    level_of,
)
from planner.workspace.result import Result
from planner.workspace.storage import Store
from planner.workspace.workspace import Workspace

OFFERED_ODDS = (0.8, 0.9, DEFAULT_ODDS, 0.98, 0.99)


class SavedChoices:
    """What outlasts a restart: the user's own choices, or with a `day_id` those of that day alone."""

    def __init__(self, store: Store, day_id: str | None = None) -> None:
        self._store, scope = store, f"/{day_id}" if day_id else ""
        self._settings_key, self._protection_key = f"settings{scope}", f"protection{scope}"
        settings = store.recall(self._settings_key)
        self.are_remembered = settings is not None
        self.settings = _settings_from(settings)
        self.protection = _protection_from(store.recall(self._protection_key)) or USUAL_ODDS
        self.refused: dict[str, object] = {}  # settings as typed, until they are corrected

    def choose_settings(self, settings: Settings) -> None:
        self.settings, self.refused = settings, {}
        self._store.remember(self._settings_key, settings.model_dump(exclude_defaults=True))

    def choose_protection(self, protection: ProtectionLevel | ProtectionChoice) -> None:
        self.protection = protection
        data = protection.name if isinstance(protection, ProtectionLevel) else asdict(protection)
        self._store.remember(self._protection_key, data)


class SettingsForm:
    """A sample day, and each day started from it, has choices of its own. All other days share the user's."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._users_choices = SavedChoices(workspace.store)
        self._choices_by_day: dict[str, SavedChoices] = {}
        self._lock = threading.RLock()

    @property
    def day(self) -> Day:
        return self.workspace.day

    def plan(self) -> SearchJob:
        return self.workspace.plan(self.protected_settings())

    def adopt(self, result: Result) -> None:
        """Makes a plan of a sweep of odds the current one, and its protection that of later plans."""
        self.workspace.adopt(result)
        self.protect(ProtectionChoice.of(result.settings))

    def adopt_levels(self, threshold: float, goal: float) -> None:
        """The threshold policy with this Q^T and Q^G, for this day alone: others may not take it."""
        with self._lock:
            settings, protection, day_id = self.settings, self._choices.protection, self.workspace.entry.id
            settings = switched(settings, "threshold").replace(threshold=threshold, goal=goal)
            own = self._choices_by_day[day_id] = SavedChoices(self.workspace.store, day_id)
            own.choose_settings(settings)
            own.choose_protection(protection)

    @property
    def _choices(self) -> SavedChoices:
        with self._lock:
            if (day_id := self.workspace.entry.id) not in self._choices_by_day:
                own = SavedChoices(self.workspace.store, day_id)
                self._choices_by_day[day_id] = own if own.are_remembered else self._users_choices
            return self._choices_by_day[day_id]

    def open_with_choices(self, day: Day, settings: Settings) -> None:
        """As a new day that has settings of its own. Those of all other days stay as they are."""
        with self._lock:
            self.workspace.open_new(day)
            day_id = self.workspace.entry.id
            self._choices_by_day[day_id] = SavedChoices(self.workspace.store, day_id)
            self.settings, self.protection = settings, USUAL_ODDS

    @contextlib.contextmanager
    def choices_kept(self) -> Iterator[None]:
        """A day opened inside is planned as the one in hand is, even if that has choices of its own."""
        with self._lock:
            old = self._choices
            yield
            if old is not self._users_choices:
                day_id = self.workspace.entry.id
                self._choices_by_day[day_id] = SavedChoices(self.workspace.store, day_id)
                self.settings, self.protection = old.settings, old.protection

    def reload(self) -> None:
        """After a restore, which may have brought choices where none had been made."""
        with self._lock:
            self._users_choices, self._choices_by_day = SavedChoices(self.workspace.store), {}

    @property
    def settings(self) -> Settings:
        """Of the search; `protection` adds the rest."""
        return self._choices.settings

    @settings.setter
    def settings(self, settings: Settings) -> None:
        self._choices.choose_settings(settings)

    @property
    def refused_settings(self) -> dict[str, object]:
        return self._choices.refused

    def usable_settings(self) -> Settings:
        """Raises InputError for one that was refused."""
        return self.settings.replace(**self.refused_settings)

    def choose_setting(self, name: str, value: object) -> None:
        """One that cannot be used is held as typed, and `protected_settings` explains it."""
        self._choices.refused = {**self.refused_settings, name: value}
        with contextlib.suppress(InputError):
            self.settings = self.usable_settings()

    def choose_policy(self, policy: str) -> None:
        refused = {
            name: value for name, value in self.refused_settings.items() if name not in THRESHOLD_OPTIONS
        }
        self.settings = switched(self.settings, policy)
        self._choices.refused = refused

    @property
    def protection(self) -> ProtectionLevel | ProtectionChoice:
        odds = self.workspace.result.settings.odds if self.workspace.result else None
        return ProtectionChoice(odds=odds) if odds in self._accepted_odds else self._choices.protection

    @protection.setter
    def protection(self, protection: ProtectionLevel | ProtectionChoice) -> None:
        self._choices.choose_protection(protection)
        if self._accepted_odds:
            self.workspace.remember(self._accepted_key, [])

    def accept_odds(self, odds: float) -> None:
        """Lower odds for the sake of one order. They last while this day's plan has them, and no longer."""
        self.workspace.remember(self._accepted_key, [*self._accepted_odds, odds])

    @property
    def _accepted_odds(self) -> list[float]:
        return self.workspace.recall(self._accepted_key) or []

    @property
    def _accepted_key(self) -> str:
        return f"accepted-odds/{self.workspace.entry.id}"

    @property
    def next_protection(self) -> ProtectionChoice:
        """That of the next plan."""
        return as_solved(self.day, self.typed_protection, self.settings.policy, self.settings.solver)

    @property
    def study_protection(self) -> ProtectionChoice:
        """For studies, which choose the policy themselves."""
        return as_solved(self.day, self.typed_protection, "planned", self.settings.solver)

    @property
    def typed_protection(self) -> ProtectionChoice:
        chosen = self.protection
        return chosen.choice_on(self.day) if isinstance(chosen, ProtectionLevel) else chosen

    def protect(self, choice: ProtectionChoice) -> None:
        """A choice that comes to one of the levels is that level."""
        choice = with_starting_budgets(self.day, choice, self.typed_protection)
        self.protection = level_of(self.day, choice) or choice

    def protected_settings(self) -> Settings:
        """Raises InputError for a setting or a choice that cannot be used."""
        return self.settings.replace(**self.refused_settings, **self.next_protection.options())

    def best_guess_settings(self) -> Settings:
        """For hints, which need not wait until what is refused has been corrected."""
        try:
            return self.protected_settings()
        except InputError:
            return self.settings


def _settings_from(data: object) -> Settings:
    try:
        return parse_settings(data or {})
    except InputError:
        return Settings()


def _protection_from(data: object) -> ProtectionLevel | ProtectionChoice | None:
    if isinstance(data, dict):
        with contextlib.suppress(TypeError):
            return ProtectionChoice(**data)
    return next((level for level in LEVELS if level.name == data), None)


def as_solved(day: Day, choice: ProtectionChoice, policy: str, solver: str) -> ProtectionChoice:
    """The threshold policy takes no set. The exact solver and adaptive plans take no odds."""
    is_exact = solver == "exact"
    if policy == "threshold":
        return (
            ProtectionChoice()
            if is_exact
            else USUAL_ODDS
            if choice.has_set
            else ProtectionChoice(odds=choice.odds)
        )
    if choice.odds is not None and (is_exact or choice.adaptive):
        return replace(WORST_CASE.choice_on(day), adaptive=choice.adaptive)
    return choice


def with_starting_budgets(day: Day, choice: ProtectionChoice, before: ProtectionChoice) -> ProtectionChoice:
    """A set of budgets that has just been chosen starts from the cautious ones, not from none."""
    budget, cautious = dict(choice.budget), CAUTIOUS.choice_on(day).budget
    for kinds in (UNCERTAINTY_KINDS, ("energy",)):
        if choice.uses(kinds[0]) and not before.uses(kinds[0]) and not any(map(budget.get, kinds)):
            budget |= {kind: cautious.get(kind) for kind in kinds}
    return replace(choice, budget=budget)


def switched(settings: Settings, policy: str) -> Settings:
    """The threshold policy starts with scenarios: a plan for the expected day alone would strand trucks."""
    if policy == settings.policy:
        return settings
    settings = with_policy(settings, policy)
    return with_drawn_scenarios(settings) if policy == "threshold" else settings


def with_drawn_scenarios(settings: Settings) -> Settings:
    return settings.replace(**overridden(settings, {"scenarios": USUAL_SCENARIOS}))


def with_uploaded_scenarios(
    settings: Settings, day: Day, folder: Path, name: str, content: bytes
) -> Settings:
    """The file is kept for good, under its hash, since saved plans are checked against it."""
    file = (folder / "scenarios" / f"{hashlib.sha256(content).hexdigest()[:16]}.npy").absolute()
    is_new = not file.exists()
    if is_new:
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{name} cannot be kept in {folder}: {error.strerror}. Free some space."
            ) from None
        write_atomically(file, content)
    try:
        read_factors(str(file), day)
    except InputError as refusal:
        if is_new:
            file.unlink()
        raise InputError(str(refusal).replace(str(file), name)) from None
    return settings.replace(**overridden(settings, {"scenario_file": str(file)}))


def unusual(settings: Settings, with_levels: bool = True) -> list[str]:
    """Settings that change what a plan may do are not left hidden behind a button."""
    words = ["charging only in the yard"] if settings.policy == "depot-only" else []
    if settings.even_shifts:
        words.append("even shifts")
    if settings.policy == "threshold" and with_levels:
        threshold, goal = (f"{100 * level:g}%" for level in levels_of(settings))
        words = [f"drivers turning off at {threshold}, for {goal} at the next stop"]
    return (
        words if settings.plugs is None else [*words, f"{counted(settings.plugs, 'plug')} on every charger"]
    )
