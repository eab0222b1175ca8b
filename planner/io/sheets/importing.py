"""Importing a sheet into a day, in three steps, between which the dashboard shows its preview.

`read_sheet` turns a table into entries, with every fault that the sheet has. `look_up` places those that
have only an address, and `merge_into_day` puts them in the day.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from planner.io.sheets.amounts import MARKS, read_amounts
from planner.io.sheets.cargo import mismatches, read_cargo, with_kinds_as_equipment
from planner.io.sheets.catalogue import ADDRESS, FIELDS, PARTS
from planner.io.sheets.choices import IGNORE, OTHER, PICKUPS, WITHOUT, ImportChoices
from planner.io.sheets.coordinates import is_pair, read_pair
from planner.io.sheets.defaults import fill_defaults
from planner.io.sheets.entries import SheetEntry, SheetFindings
from planner.io.sheets.fields import OFFERED, spelling, worth
from planner.io.sheets.headings import meanings
from planner.io.sheets.layout import Sheet, select_sheet
from planner.io.sheets.learned_times import with_learned_times
from planner.io.sheets.lines import without_repeats
from planner.io.sheets.names import LIST_FIELD, UNIT_FIELDS, DayNames, fields_with, named_field
from planner.io.sheets.night import with_night_in_use
from planner.io.sheets.opening import misread_heading
from planner.io.sheets.outlets import drop_fees, find_yards, on_weekday, with_plugs, with_those_kept
from planner.io.sheets.replaced import replaced_figures
from planner.io.sheets.selection import (
    HIDDEN,
    has_only_a_source,
    select_rows,
    without_depots,
    without_idle_faults,
)
from planner.io.sheets.site_positions import depot_positions, read_positions
from planner.io.sheets.sources import at_source, link_pairs, read_sources
from planner.io.sheets.tables import SheetTable, letter
from planner.io.sheets.texts import read_texts, settle_ids
from planner.io.sheets.totals import totals
from planner.io.sheets.trucks import (
    ask_about_tags,
    read_drives,
    share_consumption,
    without_light_vehicles,
    without_trailers,
)
from planner.io.sheets.unexplained import guesses, unused_columns
from planner.io.sheets.unread import ask_about_unread
from planner.io.sheets.windows import TIMES, read_times
from planner.model import Day, Fault, InputError
from planner.model.day import MOST_SITES
from planner.model.deviations import deviations_in_words
from planner.model.faults import first_few, nearest, quote
from planner.model.slips import consignment_slips
from planner.model.temperature import power_share, power_temperature, with_power_at
from planner.model.values import Refusal
from planner.roads.estimates import refitted
from planner.roads.geocoding import AddressMatch, Located, locate
from planner.roads.measuring import map_to_use_unasked
from planner.roads.road_table import carried_over, stale_sites
from planner.roads.towns import towns_called


@dataclass(frozen=True)
class SheetReading:
    name: str
    kind: str
    day: Day  # that it is read into
    entries: list[SheetEntry]
    findings: SheetFindings


@dataclass(frozen=True)
class AddressLookup:
    row: int
    address: str  # as the sheet has it
    found: Located
    key: int  # for its correction: the row, or minus the row for the pickup of a load from A to B

    @property
    def needs_review(self) -> bool:
        return bool(self.found.doubt or self.found.problem)


def read_sheet(tables: Sequence[SheetTable], name: str, day: Day, choices: ImportChoices) -> SheetReading:
    """Raises InputError if there is no table to show. Any other fault is among the findings."""
    if faults := list(_faults_in_choices(choices)):
        raise InputError.listing("The command", faults)
    sheet = select_sheet(tables, name, day, choices)
    findings, kind = SheetFindings(sheet, choices, day.clock), choices.kind
    misread = dict(_misread_headings(sheet, choices))
    for fault in (*sheet.columns.faults, *misread.values()):
        findings.add(fault)
    sheet.columns.settled.update(misread)
    for note in _notes(findings, len(tables), day):
        findings.note(note)
    entries = read_times(on_weekday(select_rows(findings), findings, day), findings)
    _refuse_too_many(len(entries), name, kind, day)
    read_texts(entries, findings, day)
    if kind == "trucks":
        entries = without_trailers(entries, findings, day)
        ask_about_tags(entries, findings, day)
        share_consumption(entries, findings, day)
    elif kind == "chargers":
        drop_fees(entries, findings)
    for field in (field for field in choices.unit if not sheet.has(field)):
        findings.add(
            Fault(f"--unit {field}", "no column was found for it.", f"Add --column {field}=HEADING.")
        )
    read_amounts(entries, findings, day.currency)
    read_cargo(entries, findings, day)
    if kind == "trucks":
        read_drives(entries, findings, day)
        entries = without_light_vehicles(entries, findings, day)
    elif entries:
        read_positions([it for it in entries if not has_only_a_source(it, sheet)], findings, day)
    if kind == "orders":
        entries = without_depots(entries, findings, day)
        link_pairs(entries, findings)
    elif kind == "chargers":
        entries = with_plugs(entries, findings)
        find_yards(entries, findings, day)
    ask_about_unread(findings, day)
    entries = without_repeats(entries, findings)
    settle_ids(entries, findings, day)
    entries = read_sources(entries, findings, day)
    for entry in entries:
        if entry.is_in_service is False:
            entry.fields["count" if kind == "trucks" else "plugs"] = 0
    fill_defaults(entries, findings, day)
    entries = without_idle_faults(entries, findings, day)
    findings.fold_faulty_columns(entries)
    if not entries and not findings.faults:
        cause = f"has no {kind}{f' for {choices.date}' if choices.date else ' to plan'}."
        findings.add(Fault("the sheet", cause, "Give one with a header, and a row for each under it."))
    return SheetReading(name, kind, day, entries, findings)


def look_up(
    reading: SheetReading,
    corrections: Mapping[int, str] | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> list[AddressLookup]:
    """Gives each its best match, or a fault. A row's correction is another address, or coordinates."""
    entries = [entry for entry in reading.entries if entry.needs_lookup]
    keys = [-entry.row.number if entry.is_source else entry.row.number for entry in entries]
    texts = [
        (corrections or {}).get(key, it.fields["address"]) for key, it in zip(keys, entries, strict=True)
    ]
    depots = depot_positions(reading.day)
    near = (fmean(lat for lat, _ in depots), fmean(lon for _, lon in depots)) if depots else None
    found = {text: _typed_position(text) for text in texts if is_pair(text)}
    asked = [text for text in texts if text not in found]
    found |= zip(asked, locate(asked, near, on_progress), strict=True)
    lookups = []
    for entry, text, key in zip(entries, texts, keys, strict=True):
        lookups.append(AddressLookup(entry.row.number, entry.fields["address"], found[text], key))
        if matches := found[text].matches:
            entry.fields |= {"lat": matches[0].lat, "lon": matches[0].lon}
            how = "at the town's centre" if towns_called(text) else "by address"
            reading.findings.note(f"placed {'as corrected' if is_pair(text) else how}", entry)
        else:
            refusal = Refusal(f"{quote(text)} has no position.", found[text].problem or "")
            view = at_source(reading.findings) if entry.is_source else reading.findings
            view.refuse(entry, ADDRESS, refusal)
    return lookups


def merge_into_day(reading: SheetReading) -> tuple[Day, list[str]]:
    """The new day, and what is worth saying about it. Raises InputError with all of the sheet's faults."""
    if faults := reading.findings.faults:
        raise InputError.listing(reading.name, faults)
    day, notes, entries = reading.day, list[str](), _sound_entries(reading)
    records = [entry.fields for entry in entries]
    if reading.kind == "chargers":
        records, notes = with_those_kept(records, reading.findings, day)
    changed = {PARTS[reading.kind]: records}
    day = day.replace(
        **changed, travel=day.travel if reading.kind == "trucks" else carried_over(day, changed)
    )
    if reading.kind != "trucks":
        day = with_kinds_as_equipment(refitted(day), reading.findings)
    if faults := reading.findings.faults:
        raise InputError.listing(reading.name, faults)
    notes = [*reading.findings.notes, *notes, *_idle_answers(reading.findings)]
    notes += mismatches(reading.day, day, entries, reading.findings)
    if reading.kind == "trucks":
        day, about_night = with_night_in_use(reading.day, day)
        notes += about_night
    if reading.kind == "orders":
        day, about_times = with_learned_times(day)
        notes += [*about_times, *consignment_slips(day)]
    celsius = power_temperature(reading.day)
    day = with_power_at(day, celsius)
    if reading.kind != "orders" and (share := power_share(celsius)) < 1:
        notes.append(f"The day is at {celsius:zg} °C, so the sheet's powers count for {share:.0%}.")
    notes += [f"Replaces figures of {line}" for line in replaced_figures(reading.day, day)]
    if day.travel.ids is not None and (stale := stale_sites(day)) and not map_to_use_unasked(day):
        notes.append(
            f"Distances are estimated for {len(stale):,} of the sites, until their roads are fetched."
        )
    return day, [totals(day, reading.kind), *notes, deviations_in_words(day)]


def _sound_entries(reading: SheetReading) -> list[SheetEntry]:
    """Without the bad rows, if those are to be skipped, and without the orders that are loaded at one."""
    bad = reading.findings.bad_rows
    entries = [entry for entry in reading.entries if entry.row.number not in bad]
    while True:
        known = {None, *(depot.id for depot in reading.day.depots), *(it.fields["id"] for it in entries)}
        if not (stranded := [entry for entry in entries if entry.fields.get("loaded_at") not in known]):
            break
        entries = reading.findings.without(entries, stranded, "loaded at an order that was left out")
    if not entries:
        raise InputError.listing(f"{reading.name}, of which no row would be left,", bad.values())
    return entries


def _idle_answers(findings: SheetFindings) -> Iterator[str]:
    columns = set(map(letter, range(len(findings.sheet.layout.headings))))
    if idle := sorted(findings.choices.answer.keys() - findings.topics - columns):
        yield (
            f"Nothing was asked about {first_few([quote(topic) for topic in idle])}, so that answer changed "
            "nothing."
        )


def _faults_in_choices(choices: ImportChoices) -> Iterator[Fault]:
    for option, given, known in (
        ("--kind", choices.kind, FIELDS),
        ("--decimal", choices.decimal, MARKS),
        ("--hidden-rows", choices.hidden_rows, HIDDEN),
    ):
        if given is not None and given not in known:
            yield Fault(option, f"{quote(given)} is not a known choice.", f"Use {' or '.join(known)}.")
    if choices.kind not in FIELDS:
        return
    yield from _unknown_fields(choices)
    for field in fields_with(list(choices.unit), choices.kind):
        if (unit := choices.unit.get(field.name)) is not None:
            offered = OFFERED.get("clock" if field.name in TIMES else field.quantity, {})
            if not offered or not (unit in offered or worth(spelling(unit), field.quantity)):
                remedy = f"Use {' or '.join(offered)}." if offered else "Leave it out."
                yield Fault(f"--unit {field.name}", f"{quote(unit)} is not a unit of it.", remedy)


def _unknown_fields(choices: ImportChoices) -> list[Fault]:
    names = [field.name for field in FIELDS[choices.kind]]
    forms = [
        *names,
        *(f"{field}.UNIT" for field in UNIT_FIELDS[choices.kind]),
        f"{LIST_FIELD[choices.kind]}.NAME",
    ]
    marks = (WITHOUT, PICKUPS) if choices.kind == "orders" else WITHOUT
    answered = [it for topic, it in choices.answer.items() if topic.isupper() and it not in (IGNORE, OTHER)]
    return [
        Fault(
            f"--{option} {name[:40]}",
            f"is not a field of {choices.kind}.",
            f"The nearest is {nearest(name, forms)}. All are: {', '.join(forms)}.",
        )
        for option, given in (("column", choices.column), ("unit", choices.unit), ("answer", answered))
        for name in given
        if name not in names and not named_field(name, choices.kind) and not name.startswith(marks)
    ]


def _misread_headings(sheet: Sheet, choices: ImportChoices) -> Iterator[tuple[int, Fault]]:
    settled = {*sheet.columns.of, *choices.column}

    def is_wanted(heading: str) -> bool:
        return any(meaning.field not in settled for meaning in meanings(heading, choices.kind))

    for at in unused_columns(sheet):
        for fault in misread_heading(
            sheet.table, sheet.layout.headings[at], sheet.columns.name(at), is_wanted
        ):
            yield at, fault


def _notes(findings: SheetFindings, tables: int, day: Day) -> Iterator[str]:
    sheet, choices = findings.sheet, findings.choices
    if choices.crs and choices.kind == "trucks":
        yield "Trucks have no position, so the coordinate system changed nothing."
    if choices.header_row is not None and sheet.table.geometry:
        yield "A layer's headings are the names of its attributes, so the header row changed nothing."
    if tables > 1:
        parts = "layers" if sheet.table.geometry else "sheets"
        yield f"Of the file's {tables} {parts}, {quote(sheet.table.name)} was read."
    yield from sheet.table.notes
    if sheet.left_out:
        firsts = first_few([quote(next(filter(None, row.cells))) for row in sheet.left_out])
        rows = findings.rows([row.number for row in sheet.left_out])
        yield f"Left out as totals, headings or remarks: {rows}, starting with {firsts}."
    for at, name in sheet.columns.more.items():
        if name == "service_min":
            yield f"Column {sheet.columns.name(at)} was added to the unloading time."
    if guessed := guesses(findings, DayNames.of(day, choices.kind)):
        yield f"Guessed from a part of the heading, or from the cells: {'; '.join(guessed.values())}."


def _refuse_too_many(count: int, name: str, kind: str, day: Day) -> None:
    others = len(day.sites) - len(getattr(day, PARTS[kind]))
    if kind != "trucks" and count + others > MOST_SITES:
        raise InputError(
            f"{name} has {count:,} {kind}. A day holds at most {MOST_SITES:,} sites, and this one has "
            f"{others:,} others. Split the sheet by depot, by region or by date."
        )


def _typed_position(text: str) -> Located:
    try:
        north, east = read_pair(text, lon_first=False)
    except Refusal as refusal:
        return Located(problem=refusal.remedy)
    if abs(north.value) > 90 or abs(east.value) > 180:
        return Located(problem='Write latitude and longitude in degrees, such as "52.0907, 5.1214".')
    return Located((AddressMatch("the position given", north.value, east.value),))
