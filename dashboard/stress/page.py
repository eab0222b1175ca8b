"""The Stress page: which days to simulate, how often the plan holds on them, and where it gives way."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard import state
from dashboard.maps.canvas import show_map
from dashboard.maps.drawings import has_map, weak_drawing
from dashboard.stress import cost_against_odds
from dashboard.stress.form import CORNERS, OWN, StressForm, has_corners, takes_hindsight, varies
from dashboard.widgets import assurance, charts, markup, roads
from dashboard.widgets.assurance import NO_DEVIATIONS, show_staleness, tone_of
from dashboard.widgets.inputs import BoundInput
from planner.model import InputError, Stress
from planner.model.plan import failures
from planner.model.wording import counted
from planner.reports.charts.charge import fan_figure
from planner.reports.charts.costs import cost_figure
from planner.reports.shifts import TruckView
from planner.reports.words.risk import as_driven, broken_rules, holds, outcome_facts, weakest_stops
from planner.risk.simulation.outcome import Outcome
from planner.risk.simulation.presets import BAD_DAYS, INCIDENTS, NamedPreset
from planner.workspace.protection import name_of
from planner.workspace.result import Result
from planner.workspace.workspace import Workspace

_WEAK, _PRICE = "Where it gives way", "Cost against odds"
_MOST_NOTES = 2  # a dead charger has one for each of its trucks

_DRAWS = {
    "uniform": "Evenly spread (uniform)",
    "normal": "Mostly small (normal)",
    "exponential": "Now and then large (exponential)",
}
_KINDS_OF_DAY = {"none": "An ordinary day", **{name: day.title for name, day in BAD_DAYS.items()}}
_ROADS = {"none": "No incidents", **{name: kind.title for name, kind in INCIDENTS.items()}, OWN: "My own"}


def show() -> None:
    workspace = state.workspace()
    result = workspace.result
    if result is None or not result.report.trips:
        if workspace.is_busy:
            markup.notice("info", "The stress test appears here as soon as there is a plan.")
        elif result and result.report.to_the_carrier and not failures(result.day, result.plan):
            markup.notice("info", "Every order goes to the carrier, so there are no routes to test.")
        else:
            step = "Press Plan routes" if workspace.day.customers else "Add orders on the Day page and plan"
            markup.notice("info", f"There are no routes to test yet. {step}, to see how often they hold.")
        return

    with st.container():
        show_staleness(workspace, result)
    if not result.plan.is_under_way:  # plans for a whole day are no choice any more, and no fair rivals
        _show_views()
    stress = _pick_days(workspace, result)
    if stress is None:
        return
    if state.tab().shows_price and not result.plan.is_under_way:
        cost_against_odds.show(workspace, result, stress)
        return
    if not varies(result, stress) and not stress.bad_day:
        markup.notice("info", f"{NO_DEVIATIONS} Or try a kind of day or incidents, above.")
        return
    (simulation,) = assurance.simulate(workspace, [result], stress, "plan")
    outcome, trucks = simulation.outcome, result.trucks
    with st.container(gap="xsmall"):
        if outcome:
            _show_verdict(result, stress, outcome, workspace.plan_is_stale)
            roads.show_distances(result.day)
        else:
            assurance.show_status(workspace, [simulation], "plan")
    with st.container():
        if outcome:
            _show_weak_stops(result, trucks, outcome)
    if outcome and varies(result, stress):
        _show_spreads(result, trucks, outcome)


def _show_views() -> None:
    def choose(name: str) -> None:
        state.tab().shows_price = name == _PRICE

    BoundInput("stress-view", _PRICE if state.tab().shows_price else _WEAK, choose).segments(
        "View", [_WEAK, _PRICE]
    )


def _show_verdict(result: Result, stress: Stress, outcome: Outcome, stale: bool) -> None:
    if not varies(result, stress):  # one day, many times over
        held = outcome.success_rate == 1
        words = f"{'Holds' if held else 'Fails'} on this kind of day, if all else goes as expected."
        markup.verdict("info" if held else "error", words, {})
        markup.muted(" ".join([*(f"{rule}." for rule in broken_rules(outcome)), NO_DEVIATIONS]))
        return
    tone = "info" if stale else tone_of(outcome.success_rate, result.asked.odds)
    facts = {
        "Protection": name_of(result.day, result.asked),
        **outcome_facts(outcome, result.day.currency),
    }
    markup.verdict(
        tone, f"{holds(outcome)}{'' if outcome.as_driven_rate is None else ' with hindsight'}.", facts
    )
    notes = list(dict.fromkeys(outcome.notes))
    markup.muted(" ".join(filter(None, [outcome.assumptions, as_driven(outcome), *notes[:_MOST_NOTES]])))
    if more := notes[_MOST_NOTES:]:
        with st.expander(counted(len(more), "more note")):
            for note in more:
                markup.muted(note)


def _show_weak_stops(result: Result, trucks: list[TruckView], outcome: Outcome) -> None:
    weak = weakest_stops(result.day, trucks, outcome)
    if not weak:
        harder = " Try a bad day or incidents, above." if outcome.success_rate == 1 else ""
        markup.heading("Weakest stops", f"None: no stop is late, too low or past its booking.{harder}")
        return
    left, right = st.columns([5, 4]) if has_map(result.day) else (None, st.container())
    if left:
        with left:
            show_map(weak_drawing(result, trucks, weak), "stress-map")
    with right:
        markup.heading("Weakest stops", "The numbers are those on the map." if left else "")
        rows = [
            [
                markup.Html(f'<span class="vp-rank">{rank}</span>'),
                markup.two_lines(stop.place, stop.words),
                markup.swatch(stop.truck),
            ]
            for rank, stop in enumerate(weak, start=1)
        ]
        markup.table((), rows, "vp-weak")


def _show_spreads(result: Result, trucks: list[TruckView], outcome: Outcome) -> None:
    if electric := [truck for truck in trucks if truck.shift.vehicle.is_electric]:
        markup.heading(
            "Charge on the simulated days",
            "The line is the median, the dark band 9 days in 10, the pale band all days; at planned times.",
        )
        charts.show(fan_figure(charts.pick_some(electric, charts.MOST_PANELS), outcome), "fan")
    left, right = st.columns([5, 4], gap="large")
    with left:
        markup.heading("Cost of the simulated days", "Without penalties for what goes wrong.")
        expected, worst = result.report.cost.total, result.plan.worst_cost
        charts.show(cost_figure(outcome, result.day.currency, expected, worst), "costs")
    with right:
        broken = broken_rules(outcome)
        markup.heading("What goes wrong", "Share of days; one day can count twice." if broken else "Nothing.")
        markup.facts(broken)


def _pick_days(workspace: Workspace, result: Result) -> Stress | None:
    """None if the choice is refused."""
    form = state.page_form(StressForm)

    def field(name: str, value: object = None) -> BoundInput:
        def change(new: Any) -> None:  # noqa: ANN401
            cost_against_odds.choose_days(workspace, replace(state.page_form(StressForm), **{name: new}))

        return BoundInput(f"stress-{name}", value or getattr(form, name), change)

    days = form.days_for(result)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        field("bad_day").choice("Kind of day", _KINDS_OF_DAY, help=_explained(BAD_DAYS), width=190)
        if form.bad_day == "dead-charger" and (dead := form.dead_charger_for(result)):
            labels = {charger.id: charger.label for charger in result.day.chargers}
            field("dead_charger", dead).choice("Which charger", labels, width=260)
        field("days", days).choice(
            "Deviations",
            _DRAWS | ({CORNERS: "Corners of the plan's set"} if has_corners(result) else {}),
            help="How the day's deviations are drawn. Corners spend a protected plan's budgets in full.",
            width=260,
        )
        field("incidents").choice("On the road", _ROADS, help=_explained(INCIDENTS), width=220)
        if form.incidents == OWN:
            field("incident_chance").number("Chance per leg (p)", 0.01, width=150)
            meaning = "Times the spread of the lengths of the customers' windows."
            field("incident_scale").number("Size (n)", 0.1, help=meaning, width=150)
        with st.popover("More"):
            field("correlation").number(
                "How much bad luck comes together",
                0.1,
                placeholder="as in the day",
                disabled=days == CORNERS,
                help="From 0, each leg and stop on its own, to 1, the whole fleet alike.",
            )
            field("correlation").clear_button("Use the day's figures")
            field("samples", form.samples or Stress(hindsight=form.hindsight_for(result)).samples).number(
                "Days to simulate", 1000
            )
            field("seed").number("Seed of the days", 1)
        if takes_hindsight(result):
            how = "Times and charging are planned again for each day, knowing what it brings. The stops stay."
            field("hindsight").toggle("With hindsight", help=how)
    with st.container():
        try:
            return form.stress(result)
        except InputError as refusal:
            markup.notice("error", str(refusal))
            return None


def _explained(choices: Mapping[str, NamedPreset]) -> str:
    return "\n\n".join(f"**{choice.title}.** {choice.sentence}" for choice in choices.values())
