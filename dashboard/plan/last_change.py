"""Beside the map: the answer to the last change, what it does to cost and risk, and whom to tell."""

from functools import partial

import streamlit as st

from dashboard import state
from dashboard.plan import controls, detail
from dashboard.widgets import assurance, markup
from planner.model import InputError, Stress
from planner.model.deviations import deviating_kinds
from planner.reports.changes.answers import answers
from planner.reports.changes.calls import Changes, cost_change
from planner.reports.words.outlook import outlooks
from planner.reports.words.risk import odds_change
from planner.reports.words.summary import cost_details
from planner.workspace.result import Result
from planner.workspace.workspace import Workspace


def show(workspace: Workspace, result: Result) -> None:
    previous, plan_id = workspace.plan_history.previous, workspace.entry.plan or ""
    step = workspace.plan_history.undo_leads_to
    if previous and (cards := state.kept(result, ("answers", step), partial(_answers, previous, result))):
        with st.container(key="answer"):
            markup.cards(cards)
    handed_out = workspace.handouts.plan_ids
    try:
        changes = state.kept(
            result, ("calls", handed_out), partial(workspace.handouts.changes, plan_id, result)
        )
    except InputError as refusal:
        markup.notice("warning", str(refusal))
    else:
        if changes:
            _show_calls(workspace, result, changes, is_told=handed_out[-1] == plan_id)
        elif previous and not handed_out:  # nobody has a sheet yet, so this is only for the dispatcher
            changes = state.kept(result, ("changes", step), partial(result.changes_since, previous))
            heading = "What has changed" if changes.calls else "No route has changed."
            markup.reasons(heading, (*changes.orders, *changes.trucks), "vp-notes")
    if previous:
        old, new, currency = previous.plan, result.plan, result.day.currency
        cost = cost_change(old.cost.total, new.cost.total, currency).rstrip(".")
        markup.cards([("info", cost, cost_details(old, new, currency)), *_risk(workspace, previous, result)])


def _answers(previous: Result, result: Result) -> list[markup.Card]:
    trucks = outlooks(result.day, result.plan, result.report, previous.plan)
    return [
        *answers(previous.day, previous.plan, result.day, result.plan),
        *((truck.tone, truck.headline, " ".join(truck.details)) for truck in trucks),
    ]


def _show_calls(workspace: Workspace, result: Result, changes: Changes, is_told: bool) -> None:
    if not changes.calls:
        markup.muted("The sheets that were handed out still hold, so nobody needs to be told.")
        return
    heading = "These changes have been handed out." if is_told else changes.headline
    markup.muted(heading)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        detail.show_changed_sheets_button(workspace, result, changes)
        st.button(
            "All are told",
            on_click=controls.act,
            args=(partial(workspace.handouts.hand_out, workspace.entry.id, workspace.entry.plan or ""),),
            disabled=is_told,
            help="The next list then starts from this plan. Downloading the sheets does the same.",
        )
        is_whole = st.toggle("Whole list", key="whole-list")
    calls = [call for group in changes.calls.values() for call in group]
    markup.reasons("", calls, "vp-notes vp-calls" + " vp-whole" * is_whole)


def _risk(workspace: Workspace, previous: Result, result: Result) -> list[markup.Card]:
    """Under way, the odds before and after are of different hours, and cannot be compared."""
    if result.plan.is_under_way or previous.plan.is_under_way:
        return []
    if result.report.violations:
        return [
            ("error", "It breaks a rule", "Move an order, replan or undo. Until then it cannot be exported.")
        ]
    if not deviating_kinds(result.day):
        return [("good", "It keeps every rule", "That is, if the day goes as expected.")]
    asked = [result, previous] if previous.can_be_simulated else [result]
    simulations = assurance.simulate(workspace, asked, Stress(), "change")
    now, before = (*(simulation.outcome for simulation in simulations), None)[:2]
    if now is None or any(simulation.running for simulation in simulations):
        return [("info", "How does the risk change?", assurance.status(workspace, simulations[0]))]
    is_worse, headline, words = odds_change(before, now)
    return [("warning" if is_worse else "info", headline, words)]
