"""Under the plan's map: the charts, the table of stops, and the files to export."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

import planner
from dashboard import state
from dashboard.plan import site
from dashboard.widgets import charts, inputs, markup, tables
from planner.evaluate.report import ScenarioDay
from planner.evaluate.threshold import charger_use
from planner.io import plan_json
from planner.model.policy import levels_of
from planner.model.wording import counted
from planner.reports import exports
from planner.reports.changes.calls import Changes
from planner.reports.charts.charge import (
    charge_figure,
    charger_use_figure,
    electric,
    has_band,
    scenarios_figure,
)
from planner.reports.charts.load import load_figure
from planner.reports.charts.schedule import plugs_figure, timeline_figure, used_by
from planner.reports.checked_plan import CheckedPlan, barring_faults
from planner.reports.exports import ocpp
from planner.reports.exports.geojson import why_no_geojson
from planner.reports.exports.gpx import why_no_gpx
from planner.reports.exports.printout import html_report
from planner.reports.formatting import money, percent
from planner.reports.loads import shows_loads
from planner.reports.plugs import plugs_in_use
from planner.reports.shifts import TruckView
from planner.reports.tables.on_screen import (
    BREAK,
    CERTIFICATE_HEADINGS,
    COLLECT,
    LATEST,
    LOWEST,
    NEEDS,
    PAPERWORK,
    POWER,
    SAFETY,
    TAKE_ON,
    certificate_rows,
    has_paperwork,
    scenarios_table,
    stops_table,
)
from planner.workspace.result import Result
from planner.workspace.workspace import Workspace

_CHARGE, _LOAD, _CERTIFICATES, _STOPS = "State of charge", "Load", "Certificates", "Stops"
_SITE = "Yard and bill"
_MOST_UNASKED = 50  # trucks; a timeline has few of so many, and would hold up every change of the plan
_LETTER_PX, _WIDEST_PX = 7, 220
_COLUMNS: dict[str, Any] = {
    "Task": {"width": 230},
    "Note": {"help": "Double-click a cell to read all of it."},
    BREAK: {
        "help": "Taken before unloading, or while charging. 15 minutes and later 30 count as 45.",
    },
    POWER: {
        "help": "Where the charger is throttled. The workbook and the yard's sheet have each step.",
    },
    LATEST: {"help": "The latest start of the work, or the latest return, that the protection allows."},
    LOWEST: {"help": "The lowest charge on arrival that the protection allows."},
    SAFETY: {"help": "The part of this charge that only a bad day needs."},
}

_OUT_OF_DATE = "Out of date: the day has changed since this plan was made."
_NOT_FOR_CHARGERS = "Chargers cannot be told that a plan is out of date. Replan the day first."
_PROFILES = (
    "For the yard's chargers: each plug's power over time. Outside its bookings a plug gives nothing, "
    "from when you send its profile until you send the next."
)
_BUTTON_PX = 240
_FILES = {
    ".html": (
        "Download driver sheets",
        "To print: the summary, a page for each driver, and the yard's plugs.",
    ),
    ".xlsx": ("Download workbook", "For Excel: summary, trucks, stops, charging and unserved orders."),
    ".windows.xlsx": (
        "Download arrival windows",
        "For Excel: the times to promise to each customer, with their odds and phone numbers.",
    ),
    ".csv": ("Download CSV", "Every stop and every unserved order, for other programs."),
    ".geojson": ("Download GeoJSON", "Routes, stops and unserved orders, for QGIS and other maps."),
    ".gpx": ("Download GPX", "For navigation: each truck's stops, and points that keep it on its road."),
}
_WHY_NOT = {".geojson": why_no_geojson, ".gpx": why_no_gpx}


@st.fragment
def show(result: Result, trucks: Sequence[TruckView], focus: Sequence[TruckView]) -> None:
    parts = {
        "Timeline": partial(_show_timeline, result),
        _CHARGE: partial(_show_charge_in_scenarios if result.report.scenarios else _show_charge, result),
        _LOAD: partial(_show_load, result),
        _SITE: partial(site.show, result, trucks),
        "Plugs": partial(_show_plugs, result, trucks),
        _CERTIFICATES: partial(_show_certificates, result),
        _STOPS: partial(_show_stops_and_file, result),
    }
    if not shows_loads(result.day):
        del parts[_LOAD]
    if not site.yards_of(result, trucks, focus):
        del parts[_SITE]
    if not electric(focus):
        del parts[_CHARGE], parts["Plugs"]
    if not any(truck.certificate for truck in focus) and not result.plan.adaptation:
        del parts[_CERTIFICATES]
    if len(trucks) <= charts.FEW:  # for more, all the charts at once would hold up the page for seconds
        for show_part in parts.values():
            show_part(focus)
        return
    first = "Timeline" if len(trucks) <= _MOST_UNASKED else None
    name = st.segmented_control(
        "Show", list(parts), default=first, required=True, label_visibility="collapsed"
    )
    if name is None and len(focus) > 1:
        markup.muted("Choose what to show, or pick a truck.")
        return
    name = name or "Timeline"
    most = charts.MOST_PANELS if name in (_CHARGE, _LOAD) else charts.MOST_CHARTED
    focus = electric(focus) if name in (_CHARGE, "Plugs") else focus
    parts[name](focus if name in (_STOPS, _SITE) else charts.pick_some(focus, most))


def _show_timeline(result: Result, trucks: Sequence[TruckView]) -> None:
    markup.heading("Timeline", "What each truck does, and when. Numbers are the stops on the map.")
    charts.show_kept(result, trucks, lambda: timeline_figure(trucks, result.day.travel.rush), "timeline")


def _show_certificates(result: Result, charted: Sequence[TruckView]) -> None:
    if certified := certificate_rows(result.day, charted):
        hindsight = " Each day is driven with hindsight." if result.plan.adaptation else ""
        markup.heading(
            "Certificates", f"The worst that the protection allows on each route, and when.{hindsight}"
        )
        rows = [
            [markup.swatch(truck), *(markup.two_lines(*cell) for cell in cells)] for truck, cells in certified
        ]
        markup.table(CERTIFICATE_HEADINGS, rows, "vp-certificates")
    if (adaptation := result.plan.adaptation) and adaptation.scenarios:
        markup.heading("Scenarios added", "Days that showed the search to be too hopeful about a route.")
        tables.show(scenarios_table(adaptation, result.day.currency))


def _show_stops_and_file(result: Result, focus: Sequence[TruckView]) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        markup.heading("Stops")
        with_paperwork = has_paperwork(focus) and st.toggle("Addresses, phones and notes", key="paperwork")
        inputs.download_button(
            "Download plan",
            partial(plan_json, result.plan),
            f"{inputs.file_stem(result.day)}.plan.json",
            "application/json",
            disabled=bool(result.report.violations),
        )
    _show_stops(focus, with_paperwork)


def _show_stops(trucks: Sequence[TruckView], with_paperwork: bool) -> None:
    table, columns = stops_table(trucks, with_paperwork), dict(_COLUMNS)
    # These are mostly empty, so Streamlit would make them too narrow.
    for name in {COLLECT, TAKE_ON, NEEDS, BREAK, POWER, *PAPERWORK} & set(table):
        width_px = _LETTER_PX * (max(int(table[name].str.len().max()), len(name)) + 3)
        columns[name] = {**_COLUMNS.get(name, {}), "width": min(width_px, _WIDEST_PX)}
    tables.show(table, columns)


def _show_charge(result: Result, trucks: Sequence[TruckView]) -> None:
    legend = "The dotted line is the reserve, which holds once a truck has left the yard."
    if any(map(has_band, trucks)):
        legend = f"The band reaches down to the worst case at each stop. {legend}"
    markup.heading("State of charge", legend)
    charts.show_kept(result, trucks, lambda: charge_figure(trucks), "charge")


def _show_load(result: Result, trucks: Sequence[TruckView]) -> None:
    markup.heading("Load", "What is on board, as a share of the truck's capacity in each unit.")
    charts.show_kept(result, trucks, lambda: load_figure(trucks), "load")


def _show_plugs(result: Result, trucks: Sequence[TruckView], charted: Sequence[TruckView]) -> None:
    """Those that no site's picture has."""
    day, focus = result.day.with_plugs(result.settings.plugs), {truck.number for truck in charted}
    moves = " Its charging may move within that time." if result.plan.adaptation else ""
    yards = site.yards_of(result, trucks, charted)
    shown = {yard.depot.id for yard in yards}
    if any(row.charger.depot not in shown for row in used_by(plugs_in_use(day, trucks), focus)):
        has = "has which plug in the scenario shown" if result.report.scenarios else "has booked which plug"
        markup.heading("Other plugs" if yards else "Plugs", f"Which truck {has}.{moves}")
        charts.show_kept(
            result, charted, lambda: plugs_figure(day, trucks, focus, except_yards=shown), "plugs"
        )
    elif yards and len(trucks) > charts.FEW:
        markup.heading("Plugs", f"No plug is booked on the road. Those in the yard are under {_SITE}.")
    elif not yards:
        markup.heading("Plugs", "No plug is booked." if result.report.scenarios else "No charging is needed.")


def pick_scenario(result: Result) -> Result:
    """A threshold plan as driven in the scenario that the user picks."""
    report = result.report
    with st.container(gap="xxsmall"):
        if len(report.scenarios) < 2 or not report.trips or report.typical is None:
            return result
        titles = {scenario.number: _scenario_title(result, scenario) for scenario in report.scenarios}
        first = list(titles).index(report.typical.number)
        number = st.selectbox("Scenario shown", list(titles), first, titles.__getitem__)
        markup.muted("The map, the trucks and the charts show this scenario. Dotted lines are its detours.")
    return result.in_scenario(next(scenario for scenario in report.scenarios if scenario.number == number))


def _scenario_title(result: Result, scenario: ScenarioDay) -> str:
    typical = " (typical)" * (scenario is result.report.typical)
    detours = counted(sum(len(shift.road_charges) for shift in scenario.trips), "detour")
    cost = money(scenario.cost, result.day.currency)
    return f"Scenario {scenario.number + 1}{typical}: {cost}, {detours}, chance {percent(scenario.chance)}"


def _show_charge_in_scenarios(result: Result, trucks: Sequence[TruckView]) -> None:
    markup.heading("State of charge", "A pale line for each scenario. The dotted line is the reserve.")
    charts.show(scenarios_figure(trucks, result.report.scenarios, levels_of(result.settings)), "charge")
    if uses := charger_use(result.report):
        markup.heading("Chargers on the road", "How often drivers turn off to each, over all scenarios.")
        charts.show(charger_use_figure(uses), "charger-use")
    else:
        markup.heading("Chargers on the road", "No driver turns off in any scenario.")


def show_export(result: Result, stale: bool) -> None:
    """A file is made when its button is pressed, and not before."""
    if result.report.violations:
        markup.notice(
            "error", "A plan that breaks a rule is not exported. Mend it, undo the change, or plan anew."
        )
        return
    if stale:
        markup.notice("warning", f"{_OUT_OF_DATE} The files show the day as it was then, and say so.")
    for extension, (label, purpose) in _FILES.items():
        refusal = _WHY_NOT[extension](result.day) if extension in _WHY_NOT else None
        with st.container(horizontal=True, vertical_alignment="center"):
            button, aside = st.container(width=_BUTTON_PX), st.container()
        with aside:
            markup.muted(refusal or purpose)
            semicolons = extension == ".csv" and st.checkbox(
                "With semicolons and decimal commas, for Excel in most of Europe", key="export-semicolons"
            )
        with button:
            make: Callable[[], bytes] = partial(_file_of, result, extension, stale, semicolons)
            make = _handing_out(state.workspace(), make) if extension == ".html" else make
            _export_button(label, result, extension, make, disabled=refusal is not None, width="stretch")
    if ocpp.charges_in_a_yard(result.day):
        _show_profiles(result, stale)


def _show_profiles(result: Result, stale: bool) -> None:
    refusal = _NOT_FOR_CHARGERS if stale else ocpp.why_no_ocpp(result.day)
    version, before_losses = ocpp.VERSIONS[0], False
    with st.container(horizontal=True, vertical_alignment="top"):
        button, aside = st.container(width=_BUTTON_PX), st.container(gap="xsmall")
    with aside:
        markup.muted(refusal or _PROFILES)
        if not refusal:
            for warning in ocpp.profile_warnings(CheckedPlan(result.day, result.plan, result.report)):
                markup.notice("warning", warning)
            version = st.radio(
                "OCPP version",
                ocpp.VERSIONS,
                format_func="OCPP {}".format,
                horizontal=True,
                label_visibility="collapsed",
                key="export-ocpp",
            )
            has_losses = any(it.depot and it.efficiency < 1 for it in result.day.chargers)
            before_losses = has_losses and st.checkbox(
                "My chargers limit what they draw, before losses, as AC points do", key="export-before-losses"
            )

    def make() -> bytes:
        return ocpp.ocpp_file(_checked(result, stale), version, before_losses)

    with button:
        _export_button(
            "Download OCPP profiles", result, ".ocpp.json", make, disabled=bool(refusal), width="stretch"
        )


def show_sheets_button(workspace: Workspace, result: Result) -> None:
    """Above the map, since it is what most days end with."""
    make = _handing_out(workspace, partial(_file_of, result, ".html", workspace.plan_is_stale, False))
    _export_button("Sheets to print", result, ".html", make, disabled=bool(result.report.violations))


def show_changed_sheets_button(workspace: Workspace, result: Result, changes: Changes) -> None:
    stale = workspace.plan_is_stale

    def make() -> bytes:
        return html_report(_checked(result, stale, is_for_changed_sheets=True).with_shapes(), changes)

    is_barred = bool(barring_faults(result.plan, result.report, is_for_changed_sheets=True))
    _export_button(
        "Changed sheets", result, ".changes.html", _handing_out(workspace, make), disabled=is_barred
    )


def _handing_out(workspace: Workspace, make: Callable[[], bytes]) -> Callable[[], bytes]:
    """Drivers hold the plan that was on the page when its sheets were made."""
    day_id, plan_id = workspace.entry.id, workspace.entry.plan or ""

    def make_and_note() -> bytes:
        sheets = make()
        workspace.handouts.hand_out(day_id, plan_id)
        return sheets

    return make_and_note


def _export_button(
    label: str, result: Result, extension: str, make: Callable[[], bytes], **options: object
) -> None:
    name = f"{inputs.file_stem(result.day)}.plan{extension}"
    inputs.download_button(label, make, name, exports.MEDIA_TYPES[exports.format_of(Path(name))], **options)


def _checked(result: Result, stale: bool, is_for_changed_sheets: bool = False) -> CheckedPlan:
    report = planner.check(result.day, result.plan)  # the page's own covers only the expected day
    return CheckedPlan(
        result.day,
        result.plan,
        report,
        _OUT_OF_DATE if stale else "",
        is_for_changed_sheets=is_for_changed_sheets,
    )


def _file_of(result: Result, extension: str, stale: bool, semicolons: bool) -> bytes:
    checked = _checked(result, stale)
    return exports.export(
        checked.with_shapes() if extension in exports.WITH_MAPS else checked, extension, semicolons
    )
