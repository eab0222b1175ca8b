"""Sizing a fleet in a workspace: the days, the offer and the last answer, all of which are saved."""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

from pydantic import TypeAdapter, ValidationError

from planner.energy.vehicles import in_weather_of
from planner.model import Charger, Day, InputError, Settings, Vehicle
from planner.roads.measuring import map_to_use_unasked, measure
from planner.roads.monitor import FetchMonitor
from planner.studies import Runner
from planner.studies.fleet.offer import MOST_DAYS
from planner.studies.fleet.result import FleetSizing
from planner.studies.fleet.sizing import COLD_C, FleetStudy, fleet_study
from planner.workspace.packing import pack, unpack
from planner.workspace.storage import Store
from planner.workspace.tasks import StudyRun, StudyRuns

_KIND, _NO_DAY = "fleet", ""  # of study, and the id of the day that it is saved with
_CHOICES, _DAYS, _BEGUN, _ANSWER = "fleet/choices", "fleet/days", "fleet/begun", "fleet/answer"


@dataclass(frozen=True)
class FleetChoices:
    source: str = ""  # the sample or the sheet that the days are from; none for saved days
    notes: tuple[str, ...] = ()  # on how it was read
    saved: tuple[str, ...] = ()  # ids of days
    trucks_of: str | None = None  # the day whose trucks are on offer; else the first
    edits: dict[str, dict[str, float | None]] = field(default_factory=dict)  # by `OfferRow.key`
    cold_c: float = COLD_C
    time_limit_s: float | None = None


class OfferRow(NamedTuple):
    key: str
    name: str
    kind: str
    most: int | None
    owned_cost_per_day: float


class SizedFleet(NamedTuple):
    question: str
    sizing: FleetSizing


@dataclass(frozen=True)
class FleetCase:
    """The choices with their days, as they are now."""

    choices: FleetChoices
    days: Mapping[str, Day]
    days_digest: str

    @property
    def trucks_of(self) -> str:
        return next((name for name in self.days if name == self.choices.trucks_of), next(iter(self.days)))

    @property
    def first(self) -> Day:
        """The one whose trucks are on offer."""
        return self.days[self.trucks_of]

    @property
    def offer(self) -> list[OfferRow]:
        days = (*self.days.values(), self.first)
        chargers = {charger.id: charger for day in days for charger in day.chargers if charger.depot}
        return [*map(self._row, self.first.vehicles), *map(self._row, chargers.values())]

    def _row(self, item: Vehicle | Charger) -> OfferRow:
        if isinstance(item, Vehicle):
            kind, most = "electric truck" if item.is_electric else "diesel truck", item.count
        else:
            kind, most = f"plugs at {item.depot}", item.plugs
        edits: dict[str, Any] = self.choices.edits.get(_key(item), {})
        most = edits.get("most", most)
        cost = edits.get("owned_cost_per_day", item.owned_cost_per_day)
        return OfferRow(_key(item), item.id, kind, None if most is None else int(most), float(cost))

    def question(self, settings: Settings) -> str:
        """Differs whenever the answer may."""
        asked = self.days_digest, self.trucks_of, self.offer, self.choices.cold_c, settings.model_dump()
        return _digest(json.dumps(asked))

    def study(self, settings: Settings) -> FleetStudy:
        """Every day gets the same trucks, since "Start tomorrow" splits kinds, which are bought only once."""
        rows = {row.key: row for row in self.offer}

        def offered(item: Vehicle | Charger) -> Vehicle | Charger:
            if not (row := rows.get(_key(item))):
                return item
            most = {"count" if isinstance(item, Vehicle) else "plugs": row.most}
            return item.replace(**most, owned_cost_per_day=row.owned_cost_per_day)

        days, trucks = {}, [offered(truck) for truck in self.first.vehicles]
        for name, day in self.days.items():
            try:
                chargers = [offered(charger) for charger in day.chargers]
                days[name] = in_weather_of(day, day.replace(vehicles=trucks, chargers=chargers))
            except InputError as error:
                headline = f"{name} cannot be planned with the trucks of {self.trucks_of}. {error.headline}"
                raise InputError(headline, error.faults) from None
        return fleet_study(days, settings, self.choices.cold_c)


def _key(item: Vehicle | Charger) -> str:
    return f"{'truck' if isinstance(item, Vehicle) else 'charger'} {item.id}"


@dataclass(frozen=True)
class FleetSizer:
    """It holds nothing itself, so every tab, a restart and a restore all see what the store has."""

    store: Store
    runs: StudyRuns

    @property
    def choices(self) -> FleetChoices:
        try:
            return _choices.validate_python(self.store.recall(_CHOICES) or {})
        except ValidationError:  # damaged
            return FleetChoices()

    def choose(self, **changes: Any) -> None:  # noqa: ANN401
        self.store.remember(_CHOICES, asdict(replace(self.choices, **changes)))

    def take_days(self, source: str, days: Mapping[str, Day], notes: Sequence[str] = ()) -> None:
        self.store.remember(_DAYS, pack(list(days.items())))
        self.choose(source=source, notes=notes, saved=(), trucks_of=None)

    def take_saved_days(self, ids: Sequence[str]) -> None:
        self.choose(source="", notes=(), saved=ids)

    def edit_offer(self, key: str, name: str, value: float | None) -> None:
        edits = self.choices.edits
        self.choose(edits=edits | {key: edits.get(key, {}) | {name: value}})

    def case(self) -> FleetCase | None:
        """None until days are chosen. Raises InputError if they do not read."""
        choices = self.choices
        if choices.source and (text := self.store.recall(_DAYS)):
            return FleetCase(choices, _days_in(text), _digest(text))
        entries = [it for it in self.store.days() if it.id in choices.saved and it.deleted_at is None]
        entries.sort(key=lambda entry: (entry.date or "", entry.title, entry.id))
        days, seen = {}, Counter[str]()
        for entry in entries:
            seen[entry.title] += 1
            name = f"{entry.title} ({seen[entry.title]})" if seen[entry.title] > 1 else entry.title
            days[name] = _saved_day(self.store, entry.id, entry.version)
        return FleetCase(choices, days, " ".join(entry.version for entry in entries)) if days else None

    @property
    def unfinished(self) -> str | None:
        """Why the last run has no answer, if it has ended without one."""
        return self.runs.unfinished(_NO_DAY, _KIND)

    @property
    def is_running(self) -> bool:
        return (run := self.runs.runs.get(_KIND)) is not None and run.running

    def can_go_on(self, question: str) -> bool:
        return self.unfinished is not None and self.store.recall(_BEGUN) == question

    def dismiss_unfinished(self) -> None:
        self.runs.dismiss_unfinished(_NO_DAY, _KIND)

    def answer(self) -> SizedFleet | None:
        """That of the last run that finished. Raises InputError if it does not read."""
        return _answer_in(text) if (text := self.store.recall(_ANSWER)) else None

    def start(self, case: FleetCase, settings: Settings, fresh: bool = False) -> StudyRun:
        study, question = case.study(settings), case.question(settings)

        def work(runner: Runner) -> None:
            self.store.remember(_BEGUN, question)
            days = {name: _on_remembered_map(day) for name, day in case.days.items()}
            sizing = replace(case, days=days).study(settings).run(runner)
            plans = [[name, *made] for name, made in sizing.plans.items()]
            self.store.remember(_ANSWER, pack([question, json.loads(sizing.as_json()), plans]))

        run = StudyRun(question, _NO_DAY, case.first, None, study.forecast())
        return self.runs.start_work(_KIND, run, work, fresh)


_choices = TypeAdapter(FleetChoices)


def _on_remembered_map(day: Day) -> Day:
    """A sheet's new sites get their roads, as after any import."""
    road_map = map_to_use_unasked(day)
    return measure(day, FetchMonitor(), road_map=road_map, skip_bad_sites=True).day if road_map else day


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


@lru_cache(maxsize=MOST_DAYS)
def _saved_day(store: Store, day_id: str, version: str) -> Day:
    entry = store.entry(day_id)
    assert entry
    return store.day(replace(entry, version=version))


@lru_cache(maxsize=1)
def _days_in(text: str) -> dict[str, Day]:
    try:
        return dict(unpack(text))
    except (InputError, ValueError, TypeError):
        raise InputError("The days that were chosen cannot be read. Choose them again.") from None


@lru_cache(maxsize=1)
def _answer_in(text: str) -> SizedFleet:
    try:
        question, figures, plans = unpack(text)
        sizing = TypeAdapter(FleetSizing).validate_python(figures)
        return SizedFleet(question, replace(sizing, plans={name: (day, plan) for name, day, plan in plans}))
    except (InputError, ValueError, TypeError):
        raise InputError("The saved answer cannot be read. Size the fleet again.") from None
