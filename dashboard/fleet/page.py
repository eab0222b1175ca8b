"""The Fleet page: the answer on top, and under it what was asked beside the evidence."""

from functools import partial

import streamlit as st

from dashboard import state
from dashboard.fleet import answer, days, offer
from dashboard.settings import as_solved
from dashboard.widgets import inputs, markup, studies
from planner.model import InputError, Settings
from planner.reports.words.studies import duration
from planner.workspace.fleet_sizing import FleetCase, FleetSizer, SizedFleet
from planner.workspace.protection import ProtectionLevel
from planner.workspace.workspace import Workspace

_PLACE = "fleet"
_INTRODUCTION = (
    "Find the cheapest trucks and plugs that serve a week or a season of days, and get a report for the "
    "board. Choose the days first, or press Sample week to try it on made-up orders and prices."
)
_OUTDATED = "This answer is out of date: the days, the offer or the settings have changed since."
_EARLIER = "This is the answer of an earlier run."


def show() -> None:
    workspace = state.workspace()
    sizer = FleetSizer(workspace.store, workspace.studies)
    running = workspace.studies.current  # asked first, or a run could end between its answer and this
    top = st.container()
    left, right = st.columns([10, 23], gap="medium")
    case, sized, settings = None, None, None
    with top:
        inputs.show_refusal(_PLACE, once=True)
        try:
            sized = sizer.answer()
        except InputError as refusal:
            markup.notice("error", str(refusal))
        try:
            if case := sizer.case():
                settings = _settings(case)
        except InputError as refusal:
            markup.notice("error", str(refusal))
        is_current = bool(sized and case and settings and sized.question == case.question(settings))
        unfinished = sizer.unfinished
        if running:
            studies.show_progress(workspace, running)
        elif unfinished:
            with st.container(horizontal=True, vertical_alignment="center"):
                markup.notice("warning", f"The last run did not finish. {unfinished}")
                st.button("Dismiss", key="fleet-dismiss", on_click=sizer.dismiss_unfinished)
        is_earlier = bool(unfinished or (running and sizer.is_running))
        if sized:
            caveat = _OUTDATED if not is_current else _EARLIER if is_earlier else None
            answer.show_verdict(sized.sizing, caveat)
    with left:
        days.show(workspace, sizer, case)
        if case:
            offer.show(sizer, case)
        if case and settings and not running:
            _show_button(workspace, sizer, case, settings, sized if is_current else None)
    with right:
        days.show_questions(workspace, sizer)
        if sized:
            answer.show_evidence(workspace, sized.sizing)
        elif not case:
            markup.notice("info", _INTRODUCTION)
        elif not running and not unfinished:
            markup.notice("info", "Check what is on offer and How sure?, and press Size the fleet.")


def _settings(case: FleetCase) -> Settings:
    """The header's, but a level of protection is taken for these days and not for the one in hand."""
    form = state.settings_form()
    chosen, settings = form.protection, form.usable_settings()
    choice = chosen.choice_on(case.first) if isinstance(chosen, ProtectionLevel) else chosen
    protection = as_solved(case.first, choice, settings.policy, settings.solver).options()
    if case.choices.time_limit_s:
        settings = settings.replace(iterations=None)
    return settings.replace(**protection, time_limit_s=case.choices.time_limit_s)


def _show_button(
    workspace: Workspace, sizer: FleetSizer, case: FleetCase, settings: Settings, current: SizedFleet | None
) -> None:
    def start(fresh: bool) -> None:
        with state.refusals_at(_PLACE):
            sizer.start(case, settings, fresh)

    try:
        study = state.kept(workspace, case.question(settings), partial(case.study, settings))
    except InputError as refusal:
        markup.notice("error", str(refusal))
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        if sizer.can_go_on(case.question(settings)):
            st.button("Go on", on_click=start, args=(False,), type="primary")
        elif current:
            st.button("Run afresh", on_click=start, args=(True,))
        else:
            st.button("Size the fleet", on_click=start, args=(False,), type="primary")
        if seconds := study.forecast().seconds_left:
            markup.muted(f"Takes up to about {duration(seconds)}.")
