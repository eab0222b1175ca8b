"""The Compare page: one study at a time, each with its choices and its picture."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from dashboard import state
from dashboard.compare.options import (
    best_levels,
    for_policies,
    for_scenarios,
    for_sweep,
    parameters_of,
    takes_threshold,
)
from dashboard.maps.canvas import show_map
from dashboard.maps.drawings import Drawing, MapLine, MapMarker, has_map, plan_drawing
from dashboard.maps.playback import route_lines
from dashboard.saved.listing import plan_summary, plan_title
from dashboard.widgets import charts, markup, studies, tables
from dashboard.widgets.assurance import show_staleness
from dashboard.widgets.inputs import choice
from planner.io import load_plan, plan_json
from planner.model import InputError
from planner.model.places import points
from planner.model.policy import levels_of
from planner.reports.charts.studies import (
    ALIKE,
    heat_map,
    information_figure,
    side_by_side_figure,
    sobol_figure,
    stability_figure,
)
from planner.reports.tables.studies import minimised, plain_value, readable
from planner.reports.words.studies import PUBLISHED_WORDS, information_words, noise_words
from planner.studies.combinations import read_values
from planner.studies.scenario_studies import (
    DEFAULT_COUNTS,
    DEFAULT_DRAWS,
    DEFAULT_S,
    PUBLISHED,
    information_study,
    stability_study,
)
from planner.studies.sobol import DAY_SAMPLES, DEFAULT_S_TO_ODDS, multipliers_study, stops_study
from planner.studies.study import Conclusion, Study, given_options
from planner.studies.sweeps import DEFAULT_SEEDS, comparison_study, policies_study, sweep_study
from planner.workspace.result import Result
from planner.workspace.workspace import Workspace

_NOTHING = ""

_SIDES = ("A", "B")

_MOST_SHOWN = 12
_SAMPLES = {str(2**power): f"{2**power:,}" for power in range(2, 11)}

_LEG_COLOUR = "#b45f06"


def show() -> None:
    workspace = state.workspace()
    if not workspace.day.customers:
        markup.notice("info", "There is nothing to compare yet. Add orders on the Day page.")
        return
    studies.recall_choices(workspace)
    study = choice("study", "Sweep")
    study.segments("Study", list(STUDIES))
    STUDIES[study.value](workspace)


def _show_sweep(workspace: Workspace) -> None:
    markup.muted(
        "Plans the day for every combination, on the same scenarios and seeds. Neighbours share their plans. "
        "Write a multiple of the day's own value as x1.5."
    )
    *places, last = st.columns([3, 2, 3, 2, 1])
    rows, columns = ("threshold", "goal") if takes_threshold(workspace.day) else ("fleet", _NOTHING)
    axes = [_axis(workspace, "Rows", rows, places[:2]), _axis(workspace, "Columns", columns, places[2:])]
    axes = [axis for axis in axes if axis[0] != _NOTHING]
    with last:
        seeds = choice("seeds", DEFAULT_SEEDS)
        seeds.number("Seeds", 1, help="They share each combination's time, and show how much is chance.")

    def design() -> Study:
        vary = {name: read_values(values) for name, _, values in axes}
        if len(vary) < len(axes):
            raise InputError("The rows and the columns vary the same thing. Choose another for one of them.")
        form = state.settings_form()
        options = for_sweep(form.day, form.usable_settings(), form.study_protection, vary)
        return sweep_study(workspace.day, vary, options, seeds.value)

    if not (done := studies.run(workspace, "sweep", design, {name: title for name, title, _ in axes})):
        return
    run, findings = done
    table, titles = findings.table, run.subject
    labels = [
        ", ".join(f"{name} {plain_value(value)}" for name, value in row[list(titles)].dropna().items())
        for _, row in table.iterrows()
    ]

    def clicked(row: int) -> None:
        studies.open_plan(workspace, findings, row)

    measure = "Worst cost" if minimised(table).name == "worst_cost" else "Expected cost"
    markup.heading(
        measure, f"Click a cell to open its plan. {ALIKE} marks costs that may differ only by chance."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        markup.muted(noise_words(table, run.day.currency))
        _offer_levels(workspace, findings, list(titles))
    charts.show_clickable(heat_map(table, titles, run.day.currency), "sweep", clicked)
    studies.offer_plans(workspace, findings, labels, _show_routes)
    studies.show_table(run, findings, "sweep")


def _offer_levels(workspace: Workspace, findings: Conclusion, varied: list[str]) -> None:
    row = best_levels(findings, varied, workspace.is_in_hand)
    if row is None or not (made := findings.plans[row]) or not made[1].settings:
        return
    form, levels = state.settings_form(), levels_of(made[1].settings)

    def adopt() -> None:
        with state.refusals_at("study"):
            form.adopt_levels(*levels)
            if not studies.is_under_way(workspace):
                workspace.open_studied(Result.of(*made))

    words = "Q^T {:g}% and Q^G {:g}%".format(*(100 * level for level in levels))
    is_in_use = form.settings.policy == "threshold" and levels_of(form.settings) == levels
    st.button(
        f"{words} are in use" if is_in_use else f"Adopt {words}",
        on_click=adopt,
        disabled=is_in_use,
        help="The cheapest levels become this day's policy, and their plan its plan unless it is under way.",
    )


def _axis(workspace: Workspace, label: str, default: str, places: list) -> tuple[str, str, str]:
    """The parameter's name, its title, and its values as typed."""
    offered = parameters_of(workspace.day)
    titles = {name: parameter.title for name, parameter in offered.items()} | {_NOTHING: "Nothing"}
    if choice(label, default).value not in titles:  # of another day
        state.choices().pop(label)
    parameter = choice(label, default)
    with places[0]:
        parameter.choice(label, titles)
    if parameter.value == _NOTHING:
        return _NOTHING, "", ""
    values = choice(f"{label}-{parameter.value}", offered[parameter.value].values)
    with places[1]:
        values.text(f"Values of the {label.lower()}")
    return parameter.value, titles[parameter.value], values.value


def _show_policies(workspace: Workspace) -> None:
    markup.muted(
        "Plans the day with booked charging, with the yard alone, and with drivers who turn off when low. "
        "Odds apply to all three, a set to the first two. All are tested on the same kind of days."
        if (all_three := takes_threshold(workspace.day))
        else "Plans the day with booked charging, and with the yard alone. Drivers who turn off when low "
        "are left out, since the threshold policy cannot take this day."
    )

    def design() -> Study:
        form = state.settings_form()
        options = for_policies(form.day, form.usable_settings(), form.study_protection)
        if all_three:
            return policies_study(workspace.day, options)
        return sweep_study(workspace.day, {"policy": ("planned", "depot-only")}, options)

    if done := studies.run(workspace, "policies", design):
        run, findings = done
        names = findings.table["policy"].tolist()
        markup.heading(
            "The three policies" if len(names) == 3 else "The two policies",
            noise_words(findings.table, run.day.currency),
        )
        charts.show(side_by_side_figure(findings.table, names), "policies")
        studies.offer_plans(workspace, findings, names, _show_routes)
        studies.show_table(run, findings, "policies")


def _show_saved(workspace: Workspace) -> None:
    days = [day for day in workspace.store.days() if day.deleted_at is None and day.plans]
    saved = {plan.id: (day, plan) for day in days for plan in workspace.saved_plans(day.id)}
    if len(saved) < 2:
        markup.notice("info", "It takes two saved plans. Change a setting or the day, and press Plan routes.")
        return
    titles = {
        key: f"{day.title}: {plan_title(plan)} · {plan_summary(plan)}" for key, (day, plan) in saved.items()
    }
    chosen = {}
    for side, place, default in zip(_SIDES, st.columns(2), saved, strict=False):
        if choice(side, default).value not in saved:
            state.choices().pop(side)
        with place:
            (field := choice(side, default)).choice(f"Plan {side}", titles)
        day, plan = saved[field.value]
        chosen[f"{side}: {plan.name or day.title}"] = plan.id

    def design() -> Study:
        return comparison_study({name: workspace.store.plan(key)[:2] for name, key in chosen.items()})

    if done := studies.run(workspace, "saved", design):
        run, findings = done
        charts.show(side_by_side_figure(findings.table, findings.table["plan"].tolist()), "saved")
        for side, place, made in zip(_SIDES, st.columns(2), findings.plans, strict=True):
            if made and has_map(made[0]):
                with place:
                    markup.heading(f"Plan {side}")
                    _show_routes(Result.of(*made), f"map-{side}")
        studies.show_table(run, findings, "plans")


def _show_information(workspace: Workspace) -> None:
    markup.muted(
        "Under the threshold policy: what a perfect forecast of consumption would save (EVPI), and what it "
        "saves to plan for scenarios rather than for their mean (VSS)."
    )
    seconds = choice("seconds", DEFAULT_S)
    seconds.number("Seconds for each search", 1.0, width=220)

    def design() -> Study:
        options = for_scenarios(state.settings_form().usable_settings(), seconds.value)
        return information_study({workspace.entry.title: workspace.day}, options)

    if done := studies.run(workspace, "information", design):
        run, findings = done
        row = findings.table.iloc[0]
        markup.verdict("info", information_words(row, run.day.currency), {})
        charts.show(information_figure(row, run.day.currency), "information")
        studies.show_table(run, findings, "information")
        markup.heading("For comparison", PUBLISHED_WORDS)
        tables.show(readable(PUBLISHED))


def _show_stability(workspace: Workspace) -> None:
    markup.muted(
        "Under the threshold policy: plans the day on several draws of each number of scenarios. "
        "There are enough once the draws agree."
    )
    counts = choice("counts", ", ".join(map(str, DEFAULT_COUNTS)))
    draws, seconds = choice("draws", DEFAULT_DRAWS), choice("seconds", DEFAULT_S)
    with st.container(horizontal=True):
        counts.text("Numbers of scenarios", width=260)
        draws.number("Draws of each", 1, width=220)
        seconds.number("Seconds for each search", 1.0, width=220)

    def design() -> Study:
        options = for_scenarios(state.settings_form().usable_settings(), seconds.value, drawing=True)
        return stability_study(workspace.day, options, read_values(counts.value), draws.value)

    if done := studies.run(workspace, "stability", design):
        run, findings = done
        charts.show(stability_figure(findings.table, run.day.currency), "stability")
        studies.show_table(run, findings, "stability")


def _show_stops(workspace: Workspace) -> None:
    result = workspace.result
    if result is None or not result.report.trips:
        markup.notice("info", "This study is of the current plan. Press Plan routes to make one.")
        return
    markup.muted("Each stop's and leg's share in how much the current plan's cost varies from day to day.")
    show_staleness(workspace, result)
    subject = state.kept(result, "as JSON", lambda: plan_json(result.plan))
    if done := studies.run(
        workspace, "stops", lambda: stops_study(result.day, result.plan), subject, result.day
    ):
        run, findings = done
        studied = state.kept(
            run, "plan", lambda: Result.of(run.day, load_plan(run.subject.encode(), "The plan"))
        )
        top = findings.table.head(_MOST_SHOWN)
        top = top[top["total"] > 0]
        left, right = st.columns([5, 4])
        if has_map(run.day):
            with left:
                show_map(_effects_drawing(studied, top), "effects-map")
        with right:
            charts.show(sobol_figure(top, [_place_in_words(row) for _, row in top.iterrows()]), "stops")
        studies.show_table(run, findings, "stops-and-legs")


def _show_multipliers(workspace: Workspace) -> None:
    markup.muted(
        "Plans the days again and again with shorter service, travel and charging times, lower consumption "
        "and larger batteries, and shares out the variance of their mean cost."
    )
    saved = {day.id: day for day in workspace.store.days() if day.deleted_at is None}
    if not saved.keys() >= set(choice("days", []).value):
        state.choices().pop("days")
    days = choice("days", [workspace.entry.id])
    samples, seconds = (
        choice("samples", str(DAY_SAMPLES)),
        choice("short", DEFAULT_S_TO_ODDS),
    )
    left, middle, right = st.columns([4, 1, 2])
    with left:
        days.several("Days", {key: day.title for key, day in saved.items()})
    with middle:
        samples.choice("Samples", _SAMPLES, help="More samples give narrower intervals.")
    with right:
        seconds.number("Seconds for each search", 0.1)

    def design() -> Study:
        options = given_options(state.settings_form().protected_settings()) | {
            "time_limit_s": seconds.value,
            "iterations": None,
        }
        named = {
            f"{n}. {saved[key].title}": workspace.store.day(saved[key]) for n, key in enumerate(days.value, 1)
        }
        return multipliers_study(named, options, int(samples.value))

    if done := studies.run(workspace, "multipliers", design):
        run, findings = done
        labels = [
            f"{row.multiplier.capitalize().replace('_', ' ')}, x{row.low:g} to x{row.high:g}"
            for row in findings.table.itertuples()
        ]
        charts.show(sobol_figure(findings.table, labels), "multipliers")
        studies.show_table(run, findings, "parameters")


def _show_routes(result: Result, key: str = "map-of-row") -> None:
    if has_map(result.day):
        trucks = result.trucks
        show_map(plan_drawing(result, trucks, range(len(trucks)), route_lines(result)), key)


def _place_in_words(row: pd.Series) -> str:
    return (
        f"{row['from_site']} to {row['site']}" if row["kind"] == "leg" else f"{row['site']}, {row['truck']}"
    )


def _effects_drawing(result: Result, top: pd.DataFrame) -> Drawing:
    """Over the faded plan. A leg is as thick as its total index is large."""
    plan = plan_drawing(result, result.trucks, (), route_lines(result))
    where, markers, lines = points(result.day), list(plan.markers), list(plan.lines)
    for _, row in top.iloc[::-1].iterrows():
        ends = [where.get(site) for site in (row["from_site"] or row["site"], row["site"])]
        start, end = ends
        if start is None or end is None:
            continue
        if is_leg := row["kind"] == "leg":
            lines.append(
                MapLine(
                    [start, end], _LEG_COLOUR, False, False, weight=2 + 8 * row["total"] / top["total"].max()
                )
            )
        tip = [
            _place_in_words(row),
            f"{row['total']:.1%} of the variance, give or take {row['total_ci']:.1%}",
        ]
        middle = ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
        markers.append(MapMarker(row["site"], middle, "effect" + " leg" * is_leg, tip, f"{row['total']:.0%}"))
    drawn = {marker.classes for marker in markers}
    meanings = {"effect": "A stop's share", "effect leg": "A leg's share"}
    legend = {classes: meaning for classes, meaning in meanings.items() if classes in drawn}
    return replace(plan, markers=markers, lines=lines, legend=legend | plan.legend)


STUDIES = {
    "Sweep": _show_sweep,
    "Policies": _show_policies,
    "Saved plans": _show_saved,
    "Value of information": _show_information,
    "Stability": _show_stability,
    "Stops and legs": _show_stops,
    "Parameters": _show_multipliers,
}
