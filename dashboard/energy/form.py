"""The Energy page's choices: a truck that is being edited, its cycles, and a sheet of trips."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from energy_model import MILD_C, PRESETS, Calibration, Cycle, Fit, Preset, standard_cycles
from planner.energy.fitting import FitOptions, TruckFigures, body_fields, energy_fields, figures_of, fitted
from planner.energy.vehicles import carried_to, electric_part, nearest_preset, truck_of
from planner.io.sheets.choices import ImportChoices
from planner.model import Day, InputError, Vehicle
from planner.model.temperature import powered_at, temperature_of

_PRESET_USABLE = 0.9  # a preset has no reserve of its own
_FLEET, _PRESET, _FILE = "fleet:", "preset:", "file:"


class Upload(NamedTuple):
    name: str
    content: bytes


@dataclass
class EnergyForm:
    source: str = ""  # a key of `sources`
    edits: dict[str, Any] = field(default_factory=dict)  # as typed
    options: dict[str, Any] = field(default_factory=lambda: {"risk": 0.05, "correlation": 0.0})
    cycles: dict[str, Cycle] = field(default_factory=dict)  # the user's own
    cycle_notes: list[str] = field(default_factory=list)
    chosen_cycles: list[str] | None = None  # None for the standard ones
    trips: Upload | None = None
    trip_answers: ImportChoices = field(default_factory=ImportChoices)
    is_asking: bool = False  # whether to replace the fleet's figures by those shown
    applied: tuple[Day, str] | None = None  # the day that the last change made, and what to say of it

    @staticmethod
    def sources(day: Day) -> dict[str, str]:
        fleet = {_FLEET + kind.id: f"In the fleet: {kind.id}" for kind in electric_part(day).vehicles}
        return fleet | {_PRESET + name: f"Preset: {preset.title}" for name, preset in PRESETS.items()}

    def follow(self, day: Day) -> None:
        """The chosen kind may have been deleted, or belong to another day."""
        if self.source not in (offered := self.sources(day)):
            self.choose(next(iter(offered)) if electric_part(day).vehicles else f"{_PRESET}tractor")

    def choose(self, source: str) -> None:
        self.source, self.edits, self.is_asking = source, {}, False

    def kind(self, day: Day) -> Vehicle | None:
        return next((kind for kind in day.vehicles if _FLEET + kind.id == self.source), None)

    def start(self, day: Day) -> Preset:
        """The chosen truck before any edits. A figure that equals a preset's keeps that source."""
        if (kind := self.kind(day)) is None:
            return PRESETS[self.source.removeprefix(_PRESET)]
        like, truck = nearest_preset(kind), truck_of(kind)
        theirs, ours = figures_of(like.truck), figures_of(truck)
        sources = {name: like.source(name) if ours[name] == theirs[name] else "Your day" for name in ours}
        return Preset(kind.id, truck, sources)

    def figures(self, day: Day) -> dict[str, Any]:
        return figures_of(self.start(day).truck) | self.edits

    def set_peak(self, day: Day, kw: float) -> None:
        """The curve keeps its shape."""
        curve = self.start(day).truck.curve
        peak_kw = max(step_kw for _, step_kw in curve)
        self.edits["curve"] = tuple((soc, round(step_kw * kw / peak_kw, 3)) for soc, step_kw in curve)

    def edited(self, day: Day) -> Preset:
        """Raises InputError for a figure that cannot be used."""
        start = self.start(day)
        sources = {**start.sources, **dict.fromkeys(self.edits, "Your edit")}
        return replace(start, truck=TruckFigures.of(start.truck, **self.edits).truck, sources=sources)

    def usable_share(self, day: Day) -> float:
        return kind.max_soc - kind.min_soc if (kind := self.kind(day)) else _PRESET_USABLE

    @property
    def offered_cycles(self) -> dict[str, Cycle]:
        return {**standard_cycles(), **self.cycles}

    @property
    def cycle_names(self) -> list[str]:
        return list(standard_cycles()) if self.chosen_cycles is None else self.chosen_cycles

    def add_cycle(self, upload: Upload) -> None:
        from planner.energy.sheets import load_cycle  # the sheet reader is slow to load

        name = _FILE + upload.name
        self.cycles[name], self.cycle_notes = load_cycle(upload.content, upload.name)
        self.chosen_cycles = list(dict.fromkeys([*self.cycle_names, name]))

    def take_trips(self, upload: Upload) -> None:
        self.trips, self.trip_answers = upload, ImportChoices()

    def answer(self, option: str, answer: str) -> None:
        self.trip_answers = self.trip_answers.answered(option, answer)

    def fit_options(self, day: Day) -> FitOptions:
        temperature = kind.consumption_at_c if (kind := self.kind(day)) else temperature_of(day)
        return FitOptions(**self.options, temperature=MILD_C if temperature is None else temperature)

    def fit(self, day: Day) -> Fit:
        if not self.cycle_names:
            raise InputError("No duty cycle is chosen. Choose one or more that are like your roads.")
        cycles = tuple(self.offered_cycles[name] for name in self.cycle_names)
        return fitted(self.edited(day), cycles, self.fit_options(day))

    def with_truck(self, day: Day, ids: Collection[str], keeps_consumption: bool = False) -> Day:
        """These kinds become the truck shown. Their numbers, costs, hours and charge levels stay."""
        truck = self.edited(day).truck
        energy, body = energy_fields(self.fit(day), self.fit_options(day), truck), body_fields(truck)
        if keeps_consumption:
            energy = {"physics": energy["physics"]}
        # A kind without a payload or a curve was only shown with a preset's, and must not be given them.
        own = {name: value for name, value in body.items() if name in self.edits or name == "curb_kg"}
        return _changed(day, {id_: energy | (own if _FLEET + id_ == self.source else body) for id_ in ids})


def with_calibration(day: Day, kind: Vehicle, result: Calibration, options: FitOptions) -> Day:
    """`options` has the temperature of the trips."""
    return _changed(day, {kind.id: energy_fields(result, options) | {"given_consumption": None}})


def _changed(day: Day, changes: dict[str, dict[str, Any]]) -> Day:
    """Each kind stays at its own temperature."""

    def changed(kind: Vehicle) -> Vehicle:
        rated = powered_at(kind, MILD_C).replace(**changes[kind.id])
        return powered_at(carried_to(rated, kind.consumption_at_c), kind.power_at_c)

    vehicles = [changed(kind) if kind.id in changes else kind for kind in day.vehicles]
    return day.model_copy(update={"vehicles": tuple(vehicles)})
