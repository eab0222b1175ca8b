"""What a fleet's sizing found: the fleet to own, the evidence, the report, and each day's plan."""

from functools import partial

import streamlit as st

from dashboard import state
from dashboard.widgets import inputs, markup
from planner.studies.board.chart import cost_against_co2
from planner.studies.board.findings import Section, findings_of
from planner.studies.board.report import board_report
from planner.studies.fleet.result import FleetSizing
from planner.workspace.result import Result
from planner.workspace.workspace import Workspace

_PLACE = "fleet-plan"


def show_verdict(sizing: FleetSizing, caveat: str | None) -> None:
    """`caveat` says why it is not the answer to what is asked now."""
    findings = findings_of(sizing)
    if caveat:
        markup.notice("warning", caveat)
    tone: markup.Tone = "info" if caveat else "good" if findings.is_sound else "warning"
    markup.verdict(tone, findings.headline, findings.facts)


def show_evidence(workspace: Workspace, sizing: FleetSizing) -> None:
    findings = findings_of(sizing)
    markup.muted(" ".join(findings.reasons), style="vp-text")
    with st.container(horizontal=True, vertical_alignment="center"):
        report = partial(board_report, sizing)
        inputs.download_button(
            "Report for the board", report, "fleet-report.html", "text/html", type="primary"
        )
        inputs.download_button("Figures", sizing.as_json, "fleet.json", "application/json")
        st.space("stretch")
        _offer_plans(workspace, sizing)
    inputs.show_refusal(_PLACE, once=True)
    markup.heading(findings.steps.title, " ".join(findings.steps.sentences))
    st.image(cost_against_co2(sizing), width=720)
    _show_table(findings.steps)
    for section in findings.details:
        markup.heading(section.title)
        markup.muted(" ".join(section.sentences), style="vp-text")
        _show_table(section)
    for note in sizing.notes:
        markup.muted(note, style="vp-text")
    with st.expander("Assumptions"):
        for assumption in sizing.assumptions:
            markup.muted(assumption)


def _show_table(section: Section) -> None:
    if section.rows:
        rows = [
            [markup.two_lines(cell, "") if at == section.marked else cell for cell in row.values()]
            for at, row in enumerate(section.rows)
        ]
        markup.table(list(section.rows[0]), rows, "vp-cables")
    if section.footnote:
        markup.muted(section.footnote)


def _offer_plans(workspace: Workspace, sizing: FleetSizing) -> None:
    def open_plan() -> None:
        with state.refusals_at(_PLACE):
            name = state.widget(key)
            day, plan = sizing.plans[name]
            day = day.replace(name=f"{day.name or name}, with the fleet found")
            with state.settings_form().choices_kept():
                workspace.open_planned(Result.of(day, plan))
            state.tab().next_page = "Plan"

    names, key = list(sizing.plans), state.key_for("fleet-day", list(sizing.plans))
    binding = names.index(sizing.cheapest_step.binding_day)
    st.selectbox("Day", names, binding, key=key, width=200, label_visibility="collapsed")
    st.button("Open its plan", on_click=open_plan)
