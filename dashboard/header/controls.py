"""What stands above every page: the day's name, the settings, "Plan routes", and how far the solver is."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from dashboard import state
from dashboard.header import advanced, protection
from dashboard.settings import SettingsForm, unusual
from dashboard.widgets import inputs, markup, progress
from planner.reports.words.summary import day_line
from planner.workspace.storage.rows import OUTDATED
from planner.workspace.workspace import Workspace

CHANGED_ELSEWHERE = (
    "The day was changed in another tab or dashboard, and this tab now shows that. "
    "If you had just entered or pressed something here, do it again."
)


_UNDER_WAY = (
    "This day is under way. Plan routes starts again from the morning, as if no truck had left or broken "
    "down. Undo change brings this plan back."
)


@dataclass
class _Question:
    is_open: bool = False  # whether to plan a day under way afresh


def show(form: SettingsForm, on_stress_page: bool) -> None:
    """The Stress page shows a new plan, and a sweep of odds, in its own way."""
    workspace = form.workspace
    day, job, sweep = workspace.day, workspace.job, workspace.sweep
    busy, planning = workspace.is_busy, bool(job and job.running)
    remarks = protection.remarks(form)
    name, controls = st.columns([2, 3], vertical_alignment="top")
    with controls.container(gap="xxsmall"):
        with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
            # Always there, so that the open menu keeps its place when the day changes.
            with st.container(horizontal=True, vertical_alignment="center", width="content", gap="xsmall"):
                protection.show_how_sure(form)
            advanced.show(form, remarks)
            refused = any(tone == "error" for tone, _ in remarks)
            plan = partial(_plan, form, None if on_stress_page else "Plan")
            is_under_way = bool(workspace.result and workspace.result.plan.is_under_way)
            click = partial(_ask, True) if is_under_way else plan
            st.button("Plan routes", on_click=click, type="primary", width=150, disabled=busy or refused)
        markup.muted(protection.meaning(form), style="vp-muted vp-right")
    with name:
        markup.title(day.name or "Unnamed day", " · ".join([day_line(day), *unusual(form.settings)]))
    with st.container():  # always there, so that what follows keeps its place and the map is not rebuilt
        inputs.show_refusal("header", once=True)
        if is_under_way and not busy and state.of_tab(_Question).is_open:
            with st.container(horizontal=True, vertical_alignment="center"):
                markup.notice("warning", _UNDER_WAY)
                st.button("Plan from the start", on_click=plan)
                st.button("Keep this plan", on_click=_ask, args=(False,), type="primary")
        else:
            _ask(False)
        for tone, text in remarks:
            if tone != "info":
                markup.notice(tone, text)
        _show_news(workspace)
        if planning:
            progress.show_job(workspace)
        elif busy and sweep and not (on_stress_page and state.tab().shows_price):
            progress.show_sweep(workspace, sweep)
        elif failed := workspace.failed_job:
            markup.notice("info" if failed.stopping else "error", failed.problem or "")


def _ask(is_open: bool) -> None:
    state.of_tab(_Question).is_open = is_open


def _plan(form: SettingsForm, then: state.PageName | None) -> None:
    _ask(False)
    workspace = form.workspace
    workspace.refresh()
    if workspace.changed_by_another:  # it would plan a day that the user has not seen
        return
    with state.refusals_at("header"):
        form.plan()
        workspace.simulator.warm_up()  # while the search runs
        state.tab().next_page = then


def _show_news(workspace: Workspace) -> None:
    tab = state.tab()
    explained = OUTDATED in tab.refusals.values() or any(table.refusal for table in tab.tables.values())
    if tab.was_outdated and not explained:
        markup.notice("warning", CHANGED_ELSEWHERE)
    if workspace.trouble:
        markup.notice("warning", workspace.trouble)
    if workspace.news:
        with st.container(horizontal=True, vertical_alignment="center"):
            markup.notice("warning", "\n".join(dict.fromkeys(workspace.news)))
            st.button("Dismiss", on_click=workspace.news.clear)
