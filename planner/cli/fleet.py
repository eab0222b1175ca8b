"""`voltplan study fleet`: its days from files or from one sheet, and what it writes and prints."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

import planner
from planner.cli import options
from planner.cli.options import flags, solve_flags
from planner.cli.sheet_flags import sheet_flags
from planner.cli.study import Fresh, Scheduler, StudyCommand, Workers
from planner.cli.terminal import Status, aligned, check_output, say

if TYPE_CHECKING:
    from planner.io.sheets.choices import ImportChoices
    from planner.model import Day
    from planner.studies.fleet.result import FleetOption, FleetSizing

_DAYS_FOLDER = "days"


@flags("choices", sheet_flags)
@flags("chosen", solve_flags)
def fleet(
    day_files: Annotated[list[Path], Argument(metavar="DAY...", help="The days; with --orders, one.")],
    chosen: dict[str, Any],
    choices: "ImportChoices",
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="OUT.json", help="Write the options and steps.")
    ] = None,
    plans: Annotated[
        Path | None, Option(metavar="FOLDER", help="Write the cheapest fleet's plan for each day there.")
    ] = None,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Write a report for the board, to read or print.")
    ] = None,
    orders: Annotated[
        Path | None, Option(metavar="SHEET", help="Orders of several dates: a day for each, like DAY.")
    ] = None,
    cold: Annotated[
        float | None, Option(metavar="C", help="Also plan the days at this temperature. A report has -10.")
    ] = None,
    no_cold: Annotated[bool, Option("--no-cold", help="Leave the cold week out of the report.")] = False,
    scheduler: Scheduler = None,
    workers: Workers = None,
    fresh: Fresh = False,
) -> None:
    """Find the cheapest trucks and plugs to own for many days.

    Each kind's count and each yard charger's plugs are the most that may be bought, at their
    owned_cost_per_day each. The time limit is for the whole study: by default 1.2 s for each order of all
    days, or 20 s if that is more.
    """
    from planner.io import write_atomically
    from planner.studies.board.report import board_report
    from planner.studies.fleet.sizing import COLD_C, fleet_study

    if no_cold and cold is not None:
        raise planner.InputError("--cold and --no-cold contradict each other. Leave one out.")
    if report and cold is None and not no_cold:
        cold = COLD_C
    if orders:
        days = _days_of_sheet(day_files, orders, choices)
    elif given := next(choices.as_options(), None):
        raise planner.InputError(f"{given} is about a sheet of orders. Add --orders SHEET, or leave it out.")
    else:
        days = {name: planner.read_day(file) for name, file in _by_name(day_files).items()}
    with options.faults_by_flag():
        settings = options.parsed_flags(lambda given: given, **chosen)
        study = fleet_study(days, settings, cold)  # type: ignore[arg-type]
    sources = [*day_files, *filter(None, [orders])]
    check_output(output, *sources)
    _check_report(report, [*sources, *filter(None, [output])])
    files = {name: plans / (f"{name}.json" if orders else name) for name in days} if plans else {}
    day_copies = {name: file.parent / _DAYS_FOLDER / file.name for name, file in files.items() if orders}
    _refuse_overwriting([*files.values(), *day_copies.values()], [*sources, *filter(None, [output])])
    with StudyCommand(output, scheduler, workers, fresh).runner() as runner:
        sizing = study.run(runner)
    if output:
        write_atomically(output, sizing.as_json())
    if report:
        write_atomically(report, board_report(sizing))
    for name, file in files.items():
        planner.write_plan(sizing.plans[name][1], file)
    for name, file in day_copies.items():
        planner.write_day(sizing.plans[name][0], file)
    say("\n".join([*_summary(sizing), *(f"Wrote {path}." for path in (output, report, plans) if path)]))
    if sizing.cheapest.unserved:
        raise Exit(Status.UNSERVED)


def _check_report(report: Path | None, others: Sequence[Path]) -> None:
    if report and report.suffix.lower() not in (".html", ".htm"):
        raise planner.InputError(
            f"--report {report} has to end in .html. For a PDF, print that file from a browser."
        )
    if report and report.resolve() in {other.resolve() for other in others}:
        raise planner.InputError(f"--report would overwrite {report}. Give it another name.")
    check_output(report)


def _by_name(files: Sequence[Path]) -> dict[str, Path]:
    """A day goes by its file's name. If any two are alike, all get their place in the list before it."""
    if twice := [file for file, times in Counter(it.resolve() for it in files).items() if times > 1]:
        raise planner.InputError(
            f"{twice[0]} is named twice. Name each day once; copy one to count it twice."
        )
    names_differ = len({file.name.casefold() for file in files}) == len(files)
    return {
        file.name if names_differ else f"{place}-{file.name}": file for place, file in enumerate(files, 1)
    }


def _days_of_sheet(day_files: Sequence[Path], sheet: Path, choices: "ImportChoices") -> Mapping[str, "Day"]:
    from planner.cli.roads import on_remembered_map
    from planner.io.sheets.opening import read_tables
    from planner.studies.fleet.dates import days_of_sheet

    if len(day_files) > 1:
        raise planner.InputError("With --orders, name one day: that with the depots, trucks and chargers.")
    base = planner.read_day(day_files[0])
    days, notes = days_of_sheet(read_tables(sheet, choices), str(sheet), base, choices)
    say("\n".join([*notes, ""]))
    return {name: on_remembered_map(day) for name, day in days.items()}


def _refuse_overwriting(files: Sequence[Path], others: Sequence[Path]) -> None:
    """Plans have their days' names, so the days' own folder will not do."""
    from planner.io import ensure_writable

    kept = {other.resolve() for other in others}
    for file in files:
        if file.resolve() in kept or (file.exists() and not _is_ours(file)):
            raise planner.InputError(f"--plans would overwrite {file}. Name a folder of its own.")
    for file in files:
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise planner.InputError(
                f"--plans {file.parent} cannot be made: {error.strerror}. Name another folder."
            ) from None
        ensure_writable(file)


def _is_ours(file: Path) -> bool:
    """A plan, or the day beside one, as an earlier run leaves them."""
    try:
        planner.read_plan(file.parent.parent / file.name if file.parent.name == _DAYS_FOLDER else file)
    except planner.InputError:
        return False
    return True


def _summary(sizing: "FleetSizing") -> Iterator[str]:
    from planner.model.wording import counted
    from planner.studies.fleet.offer import fleet_words

    def in_words(option: "FleetOption") -> str:
        out = f", and {counted(option.unserved, 'order')} unserved" if option.unserved else ""
        cost = f"{sizing.currency} {option.cost_per_day:,.0f}"
        return f"{cost} and {option.co2_kg_per_day:,.0f} kg of CO2 a day{out}"

    best, step, cold = sizing.cheapest, sizing.cheapest_step, sizing.cold_week
    yield f"The cheapest fleet is {fleet_words(best.counts, best.plugs)}: {in_words(best)}."
    yield f"The day that binds is {step.binding_day}. {step.binding_reason}"
    if cold:
        yield f"At {cold.temperature_c:zg} °C it comes to {in_words(cold.chosen)}."
    if cold and cold.needed != cold.chosen:
        yield f"It then takes {fleet_words(cold.needed.counts, cold.needed.plugs)}: {in_words(cold.needed)}."
    rows = [
        ["Fleet", f"{sizing.currency} a day", "CO2 (kg)", "Grid (kW)", *["Unserved in the cold"] * bool(cold)]
    ]
    for it in sizing.steps:
        figures = f"{it.option.cost_per_day:,.0f}", f"{it.option.co2_kg_per_day:,.0f}"
        grid = ", ".join(f"{need.needed_kw:,.0f}" + "*" * need.is_in_shifts for need in it.grid.values())
        in_the_cold = [f"{it.cold.unserved:,}" if it.cold else ""] * bool(cold)
        rows.append([fleet_words(it.option.counts, it.option.plugs), *figures, grid, *in_the_cold])
    yield from ("", *aligned(rows), "")
    if any(need.is_in_shifts for it in sizing.steps for need in it.grid.values()):
        yield "* Set by trucks that top up during their shifts. Other routes may need less."
    yield from sizing.notes
