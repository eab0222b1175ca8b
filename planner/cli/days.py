"""The commands that write a day: `import`, `tomorrow`, `convert` and `generate`."""

import datetime
import os
import re
import shlex
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import planner
from planner.cli import options
from planner.cli.export import checked_plan
from planner.cli.roads import on_remembered_map
from planner.cli.sheet_flags import sheet_flags
from planner.cli.terminal import check_output, deliver_day, say, warn

if TYPE_CHECKING:
    from planner.io.series.choices import SeriesChoices
    from planner.io.sheets.choices import ImportChoices
    from planner.io.sheets.importing import AddressLookup, SheetReading
    from planner.model import Day, Fault

_LOOKUPS_A_LINE = 50
_WAYS_OUT = "Add --skip-bad-rows to leave such rows out, or correct a cell as in --cell E4=250."


@options.flags("choices", sheet_flags)
def import_(
    choices: "ImportChoices",
    output: Annotated[Path, Option("--output", "-o", metavar="NEW_DAY", help="Where to write the day.")],
    file: Annotated[
        Path | None,
        Argument(metavar="FILE", help="CSV, text, .xlsx, GeoJSON, GeoPackage or zipped shapefile."),
    ] = None,
    into: Annotated[Path | None, Option(metavar="DAY", help="The day that has everything else.")] = None,
    kind: Annotated[
        str, Option(metavar="WHAT", help="What it holds: orders, chargers, trucks, prices or site-load.")
    ] = "orders",
    date: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="The file's date to take.")] = None,
    skip_bad_rows: Annotated[
        bool, Option("--skip-bad-rows", help="Leave out the rows with a fault, and name them.")
    ] = False,
    at: Annotated[
        str | None, Option(metavar="ID", help="The depot or charger that prices or a site load are for.")
    ] = None,
    surcharge: Annotated[
        float | None,
        Option(metavar="PRICE", help="Added to prices, per kWh: the supplier's share and taxes."),
    ] = None,
    vat: Annotated[
        float | None, Option(metavar="PERCENT", help="Added to prices and their surcharge.")
    ] = None,
    exchange_rate: Annotated[
        float | None, Option(metavar="RATE", help="What one of the prices' currency costs in the day's.")
    ] = None,
    template: Annotated[
        bool, Option("--template", help="Write an example sheet to -o: .xlsx or .csv.")
    ] = False,
) -> None:
    """Replace a day's orders, chargers or trucks with those of a sheet, or read prices or meter readings.

    Columns and units are recognised in English, Dutch, German and French. Where the sheet could mean two
    things, the message names the option that settles it.
    A public list of chargers is read as it is downloaded.
    """
    from planner.energy.vehicles import in_weather_of
    from planner.io import charger_lists
    from planner.io.files import read_bytes
    from planner.io.series.choices import KINDS, SeriesChoices
    from planner.io.series.recognising import refuse_a_series
    from planner.io.sheets.catalogue import PARTS
    from planner.io.sheets.choices import ImportChoices, RowFault
    from planner.io.sheets.importing import merge_into_day, read_sheet
    from planner.io.sheets.opening import read_tables
    from planner.model.faults import quote
    from planner.model.wording import flag_of

    choices = replace(choices, kind=kind, date=date, skip_bad_rows=skip_bad_rows)
    of_series: dict[str, Any] = {"at": at, "surcharge": surcharge, "vat": vat, "exchange_rate": exchange_rate}
    given = [flag_of(name) for name, value in of_series.items() if value is not None]
    if kind not in (*PARTS, *KINDS):
        raise planner.InputError(
            f"--kind: {quote(kind)} is not a known choice. Use {' or '.join([*PARTS, *KINDS])}."
        )
    if given and kind not in KINDS:
        raise planner.InputError(f"{given[0]} does not apply to {kind}. Leave it out, or add --kind prices.")
    if template:
        if file or given or choices != ImportChoices(kind):
            raise planner.InputError(
                "--template reads no sheet. Give it only -o, and --kind or --into if you like."
            )
        return _write_template(kind, into, output)
    if file is None or into is None:
        raise planner.InputError("Name a sheet and a day: voltplan import ORDERS --into DAY -o NEW_DAY.")
    check_output(output, file, into)
    day = planner.read_day(into)
    command = ["voltplan", "import", str(file), "--into", str(into), "-o", str(output)]
    if kind in KINDS:
        return _import_series(file, day, output, SeriesChoices(**vars(choices), **of_series), command)
    if kind == "chargers" and file.is_file() and charger_lists.recognise(content := read_bytes(file)):
        public = charger_lists.import_chargers(day, content, str(file), choices)
        deliver_day(on_remembered_map(public.day), output)
        return say("\n".join(public.notes))
    tables = read_tables(file, choices)
    refuse_a_series(tables, str(file), kind)
    reading = read_sheet(tables, str(file), day, choices)
    lookups = _look_up(reading)
    if faults := reading.findings.faults:
        lines = [str(planner.InputError.listing(reading.name, faults))]
        if any(isinstance(fault, RowFault) for fault in faults) and not skip_bad_rows:
            lines.append(_WAYS_OUT)
        raise planner.InputError("\n".join([*lines, *_how_to_answer(faults, choices, command)]))
    new_day, notes = merge_into_day(reading)
    deliver_day(on_remembered_map(in_weather_of(day, new_day)), output)
    columns = reading.findings.sheet.columns
    used = sorted([*((at, name) for name, at in columns.of.items()), *columns.more.items()])
    say(f"Read {', '.join(f'{columns.name(at)} as {name}' for at, name in used)}.")
    for note in notes:
        say(note)
    _list_doubts(lookups)
    return None


def _import_series(
    file: Path, day: "Day", output: Path, choices: "SeriesChoices", command: list[str]
) -> None:
    from planner.io.series.choices import MOST_LINES
    from planner.io.series.importing import import_series
    from planner.io.sheets.opening import read_tables

    try:
        reading = import_series(read_tables(file, choices, MOST_LINES), str(file), day, choices)
    except planner.InputError as error:
        raise planner.InputError(
            "\n".join([str(error), *_how_to_answer(error.faults, choices, command)])
        ) from None
    deliver_day(reading.day, output)
    say("\n".join([reading.summary, *reading.notes]))
    for caution in reading.cautions:
        warn(f"Warning: {caution}")


def _how_to_answer(faults: Sequence["Fault"], choices: "ImportChoices", command: list[str]) -> list[str]:
    from planner.io.sheets.choices import Question

    asked = [fault.option for fault in faults if isinstance(fault, Question)]
    for option in asked:
        choices = choices.answered(option, "?")
    again = _as_typed([*command, *choices.as_options()])
    return ["Put your answer in place of each ? and run:", again] if asked else []


def _as_typed(words: list[str]) -> str:
    """Windows' command prompt knows only double quotation marks."""
    if os.name == "nt":
        return " ".join(f'"{word}"' if re.search(r"[\s?|&<>^]", word) else word for word in words)
    return shlex.join(words)


def _look_up(reading: "SheetReading") -> list["AddressLookup"]:
    from planner.io.sheets.importing import look_up

    def show(done: int, addresses: int) -> None:
        if done % _LOOKUPS_A_LINE == 0:
            warn(f"Looked up {done:,} of {addresses:,} addresses.")

    try:
        return look_up(reading, on_progress=show)
    except planner.InputError as refusal:
        if not (faults := reading.findings.faults):
            raise
        raise planner.InputError(
            f"{refusal}\n{planner.InputError.listing(reading.name, faults).headline}", faults
        ) from None


def _list_doubts(lookups: list["AddressLookup"]) -> None:
    from planner.model.faults import quote

    if doubtful := [lookup for lookup in lookups if lookup.needs_review and lookup.found.matches]:
        warn("Warning: check these addresses. To correct one, give its latitude and longitude in the sheet.")
    for lookup in doubtful:
        best = lookup.found.matches[0]
        warn(
            f"  - row {lookup.row}: {quote(lookup.address)} was placed at {best.label} "
            f"({best.lat:.5f}, {best.lon:.5f}). {lookup.found.doubt}"
        )


def _write_template(kind: str, into: Path | None, output: Path) -> None:
    from planner.io import write_atomically
    from planner.io.series.choices import KINDS
    from planner.io.series.templates import series_template
    from planner.io.sheets.templates import template

    if output.exists():  # it may be filled in by now
        raise planner.InputError(f"{output} exists already, and would be lost. Give -o another name.")
    write = series_template if kind in KINDS else template
    write_atomically(output, write(kind, output.suffix.lower(), planner.read_day(into) if into else None))
    say(f"Wrote {output}: a template for {kind}. Replace its example rows with your own.")


def tomorrow(
    day_file: options.DayFile,
    output: Annotated[Path, Option("--output", "-o", metavar="NEW_DAY", help="Where to write the day.")],
    plan_file: Annotated[
        Path | None, Argument(metavar="[PLAN]", help="That day's plan, which says how the trucks come back.")
    ] = None,
    date: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="Default: the day after DAY's.")] = None,
    drop_orders: Annotated[bool, Option("--drop-orders", help="Start without any orders.")] = False,
) -> None:
    """Start the next day, with each truck's charge and the time that it is back."""
    from planner.workspace import tomorrow as starting

    check_output(output, day_file, plan_file)
    checked = checked_plan(day_file, plan_file) if plan_file else None
    day = checked.day if checked else planner.read_day(day_file)
    try:
        when = datetime.date.fromisoformat(date) if date else starting.next_date(day, datetime.date.today())
    except ValueError:
        raise planner.InputError(f"--date {date} is not a date. Write it as 2027-01-12.") from None
    new_day, notes = starting.tomorrow(day, when, not drop_orders, checked.report if checked else None)
    deliver_day(new_day, output)
    say("\n".join([f"The new day is {new_day.name}.", *notes]))


def convert(
    day_file: options.DayFile,
    output: options.DayOutput = None,
    for_threshold: Annotated[
        bool,
        Option("--for-threshold", help="Change a Montoya day as Spinelli et al. did: 24 kWh and no clock."),
    ] = False,
) -> None:
    """Turn a benchmark file into a day's JSON, or validate a day."""
    from planner import io
    from planner.model.slips import probable_slips

    check_output(output, day_file)
    day = io.read_day(day_file)
    for slip in probable_slips(day):
        warn(f"Warning: {slip}")
    deliver_day(io.for_threshold(day) if for_threshold else day, output)


def generate(
    kind: Annotated[
        str | None, Argument(metavar="[KIND]", help="The class of day. Without it, the classes are listed.")
    ] = None,
    output: options.DayOutput = None,
    seed: options.Seed = 0,
    customers: Annotated[int | None, Option(metavar="N", help="Default: the class's own number.")] = None,
) -> None:
    """Make up a day of a known class."""
    from planner import generator

    if kind is None:
        width = max(map(len, generator.KINDS))
        kinds = "\n".join(f"  {name.ljust(width)}  {text}" for name, text in generator.KINDS.items())
        if output is not None or customers is not None or seed:
            raise planner.InputError(f"Name the class of day to generate, one of:\n{kinds}")
        say(f"Classes of day, for voltplan generate KIND -o DAY.json:\n{kinds}")
        return
    options.settings_from(seed=seed)
    check_output(output)
    deliver_day(generator.generate(kind, seed=seed, customers=customers), output)
