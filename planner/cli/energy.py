"""`voltplan energy`: what a truck uses, by physics or by its own trips, and at another temperature."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option, Typer

import planner
from planner.cli import options
from planner.cli.options import flags, solve_flags
from planner.cli.study import Plans, Seeds, StudyCommand, study_flags
from planner.cli.terminal import aligned, check_output, deliver_day, say, warn

if TYPE_CHECKING:
    from energy_model import Cycle, Preset
    from planner.energy.fitting import Fields, FitOptions

Output = Annotated[
    Path | None,
    Option("--output", "-o", metavar="OUT.json", help="Write the fields to paste into a vehicle."),
]
Risk = Annotated[
    float | None, Option(metavar="P", help="Chance that a leg passes the margin. Default: 0.05.")
]
Margin = Annotated[
    str | None,
    Option(metavar="FIELD", help="energy-dev (default), or factor for plans without an energy set."),
]

energy = Typer(no_args_is_help=True, help="Work out what a truck uses, from physics or from its own trips.")


@energy.command()
@flags("reading", options.sheet_flags)
def fit(
    reading: dict[str, Any],
    output: Output = None,
    vehicle: Annotated[str, Option(metavar="PRESET", help="See voltplan energy presets.")] = "tractor",
    cycle: Annotated[
        list[str] | None,
        Option(
            metavar="FILE",
            help="A .csv or .vdri, or urban, suburban, interurban, regional, long-haul or motorway. "
            "May be repeated. Default: those six.",
        ),
    ] = None,
    more_cycles: Annotated[list[str] | None, Argument(metavar="[FILE]...", help="More cycles.")] = None,
    set_: Annotated[
        list[str] | None,
        Option("--set", metavar="FIELD=N", help="Change a figure, such as drag_area_m2=5.2."),
    ] = None,
    temperature: Annotated[float | None, Option(metavar="C", help="Outside. Default: 15.")] = None,
    risk: Risk = None,
    margin: Margin = None,
    correlation: Annotated[
        float | None, Option(metavar="C", help="Between the uncertain parameters. Default: 0.")
    ] = None,
    draws: Annotated[
        int | None, Option(metavar="N", help="For each cycle and mass. Default: 100,000.")
    ] = None,
    seed: Annotated[int | None, Option(metavar="N", help="Seed of the draws. Default: 0.")] = None,
) -> None:
    """Simulate a truck over duty cycles, and fit the four coefficients of its consumption."""
    from energy_model import standard_cycles
    from planner.energy.fitting import energy_fields, fitted, preset_named
    from planner.reports.formatting import degrees
    from planner.reports.words import energy as words

    chosen = _fit_options(
        temperature=temperature, risk=risk, margin=margin, correlation=correlation, draws=draws, seed=seed
    )
    changes = options.pairs("--set", set_, "drag_area_m2=5.2")
    preset, cycle_names = preset_named(vehicle), [*(cycle or ()), *(more_cycles or ())]
    if preset.published and (changes or cycle_names or chosen.risk != preset.published.risk):
        raise planner.InputError(
            f"The preset {vehicle} is an equation as published, which --set, --cycle and --risk cannot "
            "change. Leave them out, or choose another preset, such as tractor-cooled."
        )
    if any(reading.values()) and set(cycle_names) <= standard_cycles().keys():
        raise planner.InputError(
            "--column, --sheet, --decimal and --encoding are for a file. Give one with --cycle."
        )
    check_output(output, *cycle_names)
    preset = _changed(preset, changes)
    result = fitted(preset, tuple(_cycles(cycle_names, reading)), chosen)
    _write(energy_fields(result, chosen, preset.truck), output)

    title = f"{preset.title}{', changed' if changes else ''}, at {degrees(chosen.temperature)}"
    say(f"{title}: mean and standard deviation of {chosen.draws:,} draws for each cycle and mass.\n")
    say("\n".join(aligned(words.table_rows(result))))
    _tell(words.coefficient_rows(result.consumption), list(words.fit_words(result, preset)), output)
    if warning := words.fit_warning(result, preset):
        warn(f"Warning: {warning}")


def _changed(preset: "Preset", changes: Mapping[str, str]) -> "Preset":
    from planner.energy.fitting import TruckFigures

    if "curve" in changes or "battery_kwh" in changes:
        raise planner.InputError(
            "The battery and its curve have no effect on a fit. Leave them out of --set."
        )
    with _faults_at("--set ", as_flag=False):
        figures = TruckFigures.of(preset.truck, **{name: _number(text) for name, text in changes.items()})
    return replace(preset, truck=figures.truck)


def _number(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text  # for the model to explain


def _cycles(names: Sequence[str], reading: Mapping[str, Any]) -> Iterator["Cycle"]:
    from energy_model import standard_cycles
    from planner.energy.sheets import load_cycle
    from planner.io.files import read_bytes
    from planner.io.sheets.choices import ImportChoices
    from planner.model.faults import quote

    choices = ImportChoices(**reading)
    for name in dict.fromkeys(names):
        if name in standard_cycles():
            yield standard_cycles()[name]
            continue
        if name.replace("-", "").isalpha() and not Path(name).exists():
            known = ", ".join(standard_cycles())
            raise planner.InputError(
                f"{quote(name)} is neither a file nor a cycle. Name a file, or one of {known}."
            )
        cycle, notes = load_cycle(read_bytes(Path(name)), name, choices)
        for note in notes:
            warn(note)
        yield cycle


@energy.command()
@flags("reading", options.sheet_flags)
def calibrate(
    trips: Annotated[
        Path, Argument(metavar="TRIPS", help="A sheet of km, minutes, kWh and, if known, load.")
    ],
    reading: dict[str, Any],
    output: Output = None,
    curb_kg: Annotated[
        list[str] | None,
        Option(
            metavar="KG", help="The truck's empty mass, as in the day. For several kinds, repeat KIND=KG."
        ),
    ] = None,
    temperature: Annotated[
        float | None, Option(metavar="C", help="Outside, on these trips. Default: 15.")
    ] = None,
    risk: Risk = None,
    margin: Margin = None,
) -> None:
    """Fit the four coefficients to a log of trips, for each kind of truck."""
    from planner.energy.fitting import energy_fields
    from planner.energy.trip_logs import SeveralKinds, TripLog
    from planner.io.files import read_bytes
    from planner.io.sheets.choices import ImportChoices
    from planner.model.wording import counted
    from planner.reports.words import energy as words

    chosen, masses = _fit_options(temperature=temperature, risk=risk, margin=margin), _empty_masses(curb_kg)
    check_output(output, trips)
    log = TripLog(read_bytes(trips), str(trips), ImportChoices(**reading))
    try:
        fits = {kind: log.calibrated(kg, chosen.risk, [kind] if kind else []) for kind, kg in masses.items()}
    except SeveralKinds as mixed:
        example = " ".join(f'--curb-kg "{name}=KG"' for name in mixed.names[:2])
        raise planner.InputError(f"{mixed.cause} Give the empty mass of each to fit: {example}.") from None
    fields = {kind: {"curb_kg": masses[kind]} | energy_fields(fit, chosen) for kind, (fit, _) in fits.items()}
    _write(fields.get("", fields), output)

    for kind, (result, notes) in fits.items():
        source = f"From {counted(len(result.errors), 'trip')}{f' of {kind}' if kind else ''}"
        say("\n".join([*notes, f"{source}, with standard errors:"]))
        coefficients = words.coefficient_rows(result.consumption, result.standard_errors)
        _tell(coefficients, list(words.calibration_words(result)), output if kind == list(fits)[-1] else None)
        for warning in result.warnings:
            warn(f"Warning: {f'{kind}: ' if kind else ''}{warning}")


def _empty_masses(given: list[str] | None) -> dict[str, float]:
    """By kind of truck, or under "" for a log of one kind."""
    from energy_model import PRESETS
    from planner.energy.fitting import TruckFigures

    if not given:
        raise planner.InputError(
            "The coefficients count the truck's own mass with its load. Add --curb-kg with the empty mass "
            "that the vehicle has in the day, such as --curb-kg 18000."
        )
    is_bare = len(given) == 1 and "=" not in given[0]
    texts = {"": given[0]} if is_bare else options.pairs("--curb-kg", given, "rigid=9700")
    with _faults_at("--"):
        like = PRESETS["tractor"].truck
        return {kind: TruckFigures.of(like, curb_kg=_number(text)).curb_kg for kind, text in texts.items()}


def _fit_options(**given: object) -> "FitOptions":
    from planner.energy.fitting import FitOptions

    with _faults_at("--"):
        return FitOptions.model_validate(given)


@contextmanager
def _faults_at(prefix: str, as_flag: bool = True) -> Iterator[None]:
    try:
        yield
    except planner.InputError as error:
        faults = (
            replace(fault, place=prefix + (fault.place.replace("_", "-") if as_flag else fault.place))
            for fault in error.faults
        )
        raise planner.InputError.listing("The command", faults) from None


def _write(fields: "Fields", output: Path | None) -> None:
    from planner.io import write_atomically
    from planner.io.formats import data_json

    if output:
        write_atomically(output, data_json(fields))


def _tell(coefficients: Mapping[str, str], sentences: Sequence[str], output: Path | None) -> None:
    say("\n".join(["", *(f"{name:16}{value}" for name, value in coefficients.items()), "", *sentences]))
    if output:
        say(f"Wrote {output}.")


@energy.command()
def presets(
    name: Annotated[
        str | None, Argument(metavar="[PRESET]", help="Show its figures and their sources.")
    ] = None,
) -> None:
    """List the trucks to start from."""
    from energy_model import PRESETS
    from planner.energy.fitting import preset_named
    from planner.reports.words import energy as words

    if name is None:
        say("Presets, for voltplan energy fit --vehicle PRESET:")
        say("\n".join(f"  {key:16}{preset.title}" for key, preset in PRESETS.items()))
        return
    preset = preset_named(name)
    say(preset.title)
    for field, value, source in words.source_rows(preset):
        say(f"  {field:20}{value:8}  {source}")


@energy.command(context_settings={"ignore_unknown_options": True})  # or -5 would be one
def temperature(
    day_file: options.DayFile,
    celsius: Annotated[float, Argument(metavar="CELSIUS", help="Such as -5.")],
    output: options.DayOutput = None,
) -> None:
    """Give every truck of a day its consumption at this outside temperature."""
    from planner.energy.vehicles import electric_part, with_temperature
    from planner.reports.words.energy import change_words

    check_output(output, day_file)
    day = planner.read_day(day_file)
    if not electric_part(day).vehicles:
        raise planner.InputError(
            f"{day_file} has no trucks with a battery, and only they have a temperature. Add one."
        )
    deliver_day(changed := with_temperature(day, celsius), output)
    if output:
        say("\n".join(change_words(electric_part(day), electric_part(changed))))


@energy.command()
@flags("chosen", solve_flags)
@flags("command", study_flags)
def worst_cases(
    day_file: options.DayFile,
    command: StudyCommand,
    chosen: dict[str, Any],
    seeds: Seeds = 2,
    plans: Plans = None,
) -> None:
    """Plan a day against each physical parameter's worst case, alone and together.

    By default under the ellipsoid at a risk of 1%. The time limit, 10 s by default, is for each case.
    """
    from planner.studies.sweeps import worst_parameters_study

    day = command.read_day(day_file)
    command.run(lambda settings: worst_parameters_study(day, settings, seeds), chosen, plans)
