"""`voltplan export`: a plan that holds, as a file for people or for other programs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import planner
from planner.cli import options
from planner.cli.terminal import check_output, say, warn

if TYPE_CHECKING:
    from planner.model import Day
    from planner.reports.checked_plan import CheckedPlan


def export(
    day_file: options.DayFile,
    plan_file: Annotated[Path, Argument(metavar="PLAN", help="A plan for that day.")],
    output: Annotated[
        Path,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A name ending in .xlsx, .csv, .geojson, .gpx or .html; in .ocpp.json for the chargers; "
            "or in .windows.xlsx or .windows.csv for the arrival windows.",
        ),
    ],
    fetch_shapes: Annotated[
        bool,
        Option("--fetch-shapes", help="For .geojson, .gpx and .html: ask openrouteservice for the roads."),
    ] = False,
    semicolons: Annotated[
        bool,
        Option("--semicolons", help="For .csv: semicolons and decimal commas, for Excel in most of Europe."),
    ] = False,
    ocpp_version: Annotated[
        str | None, Option("--ocpp", metavar="VERSION", help="For .ocpp.json: 1.6, the default, or 2.0.1.")
    ] = None,
    before_losses: Annotated[
        bool,
        Option("--before-losses", help="For .ocpp.json: limit what is drawn, not what reaches the battery."),
    ] = False,
    changed_since: Annotated[
        Path | None,
        Option(metavar="OLD_PLAN", help="For .html: only the sheets that differ from those of this plan."),
    ] = None,
    old_day: Annotated[
        Path | None,
        Option(metavar="DAY", help="OLD_PLAN's day, if an order's goods, address or notes have changed."),
    ] = None,
) -> None:
    """Write a plan as drivers' sheets, tables, routes, charging profiles or arrival windows.

    The plan is checked first, under its own settings. If it breaks a rule, nothing is written.
    """
    from planner.io import write_atomically
    from planner.reports import exports
    from planner.reports.exports import ocpp
    from planner.reports.words.summary import terminal_verdict
    from planner.roads.road_table import distances_in_words

    check_output(output, day_file, plan_file, changed_since, old_day)
    extension = exports.format_of(output)
    _refuse_idle("--fetch-shapes", fetch_shapes, extension, exports.WITH_MAPS)
    _refuse_idle("--semicolons", semicolons, extension, exports.WITH_SEPARATORS)
    _refuse_idle("--ocpp", ocpp_version is not None, extension, (".ocpp.json",))
    _refuse_idle("--before-losses", before_losses, extension, (".ocpp.json",))
    _refuse_idle("--changed-since", changed_since is not None, extension, (".html",))
    if old_day and not changed_since:
        raise planner.InputError("--old-day is the day of the plan in --changed-since. Name that plan too.")
    checked = checked_plan(day_file, plan_file, is_for_changed_sheets=changed_since is not None)
    if fetch_shapes or (extension in exports.WITH_MAPS and _has_its_map(checked.day)):
        _fetch_shapes(checked)
    checked = _on_longer_ways(checked)
    if extension in exports.WITH_MAPS:
        checked = checked.with_shapes()
    if changed_since:
        _write_changed_sheets(checked, changed_since, old_day, output)
        return
    if extension == ".ocpp.json":
        version = ocpp.VERSIONS[0] if ocpp_version is None else ocpp_version
        write_atomically(output, ocpp.ocpp_file(checked, version, before_losses))
    else:
        write_atomically(output, exports.export(checked, extension, semicolons))
    say(f"Wrote {output}. {terminal_verdict(checked.day, checked.report)}")
    say(distances_in_words(checked.day))
    if extension in exports.WITH_MAPS:
        _tell_of_lines(checked, fetch_shapes)
    elif extension.startswith(".windows"):
        say(checked.promises.words)
    elif extension == ".ocpp.json":
        say("\n".join(ocpp.profiles_in_words(checked)))
        for warning in ocpp.profile_warnings(checked):
            warn(f"Warning: {warning}")


def _write_changed_sheets(checked: "CheckedPlan", old_file: Path, old_day: Path | None, output: Path) -> None:
    from planner.io import write_atomically
    from planner.reports.changes.calls import changes_between
    from planner.reports.exports.printout import html_report

    old, its_day = planner.read_plan(old_file), planner.read_day(old_day) if old_day else None
    changes = changes_between(checked.day, old, checked.plan, its_day)
    write_atomically(output, html_report(checked, changes))
    say(f"Wrote {output}. {changes.headline}")
    for fault in checked.report.violations:
        warn(f"Warning: {fault} Its sheet says so.")


def _refuse_idle(option: str, given: bool, extension: str, takers: tuple[str, ...]) -> None:
    from planner.model.wording import listed

    if given and extension not in takers:
        raise planner.InputError(f"{option} is for {listed(takers)}, not for {extension}. Leave it out.")


def checked_plan(day_file: Path, plan_file: Path, is_for_changed_sheets: bool = False) -> "CheckedPlan":
    from planner import api
    from planner.cli.summary import violation_lines
    from planner.reports.checked_plan import CheckedPlan, barring_faults

    day, plan = planner.read_day(day_file), planner.read_plan(plan_file)
    with options.warnings_told(day, api.rules_for(plan, None, None)):
        report = api.check(day, plan)
    if barring_faults(plan, report, is_for_changed_sheets):
        refusal = (
            f"\nNothing was written: {plan_file} does not hold on {day_file}. "
            "Name the day that it was made for, or plan this day again with voltplan solve."
        )
        raise planner.InputError("\n".join([*violation_lines(day, plan, report.violations), refusal]))
    return CheckedPlan(day, plan, report, is_for_changed_sheets=is_for_changed_sheets)


def _fetch_shapes(checked: "CheckedPlan") -> None:
    from planner.model.places import on_earth
    from planner.roads.monitor import FetchMonitor
    from planner.roads.shapes import fetch_shapes

    if not on_earth(checked.day):
        raise planner.InputError(
            "--fetch-shapes needs sites with lat and lon, and this day has none. Leave it out."
        )
    for remark in fetch_shapes(checked.day, checked.plan.routes, FetchMonitor(on_wait=warn, on_warning=warn)):
        warn(f"Warning: {remark}")


def _has_its_map(day: "Day") -> bool:
    from planner.roads.offline.maps import map_for

    return bool(day.travel.measured_for and map_for(day))


def _on_longer_ways(checked: "CheckedPlan") -> "CheckedPlan":
    """Checked again, if a truck's own road has turned out longer than the day says."""
    from planner.roads.longer_ways import with_longer_ways

    day, longer = with_longer_ways(checked.day, checked.plan.routes)
    if not longer:
        return checked
    from planner import api
    from planner.cli.summary import violation_lines
    from planner.planning.replanning.recheck import rechecked
    from planner.reports.checked_plan import CheckedPlan

    plan = rechecked(day, checked.plan)
    report = api.check(day, plan)
    if report.violations:
        refusal = (
            "\nNothing was written: the plan does not hold on those roads. Give the day the longer legs with "
            "voltplan roads --service, and plan it again."
        )
        raise planner.InputError("\n".join([longer, *violation_lines(day, plan, report.violations), refusal]))
    warn(f"Warning: {longer} The plan was checked again, and still holds. The file has the new figures.")
    return CheckedPlan(day, plan, report)


def _tell_of_lines(checked: "CheckedPlan", fetched: bool) -> None:
    from planner.model.places import on_earth
    from planner.reports.maps import ALL_ROADS, courses_in_words

    if words := courses_in_words(checked.lines):
        could_fetch = words != ALL_ROADS and not fetched and on_earth(checked.day)
        say(words + " --fetch-shapes asks openrouteservice for them." * could_fetch)
