"""The top of the Plan page: the verdict, the odds, failures with their remedies, and the carrier's orders."""

from collections.abc import Sequence
from dataclasses import dataclass

import streamlit as st

from dashboard import state
from dashboard.plan import editing
from dashboard.plan.changes import (
    AppliedRemedy,
    apply_remedy,
    can_be_taken_back,
    look_for_remedies,
    take_back,
)
from dashboard.settings import unusual
from dashboard.stress import cost_against_odds
from dashboard.widgets import assurance, inputs, markup
from dashboard.widgets.assurance import NO_DEVIATIONS, show_staleness, tone_of
from planner.model import Stress, Unserved
from planner.model.deviations import deviating_kinds
from planner.model.plan import failures
from planner.reports.formatting import money
from planner.reports.words.risk import (
    against_asked,
    basis_of_odds,
    holds,
    odds_in_words,
    promise,
    shortfall_words,
)
from planner.reports.words.summary import (
    carrier_orders,
    evenness_words,
    footprint_words,
    has_diesel,
    optimality,
    totals,
    verdict,
)
from planner.roads.road_table import doubt_about_distances
from planner.workspace.processes import SimulationJob
from planner.workspace.protection import name_of
from planner.workspace.result import Result
from planner.workspace.workspace import Workspace

_HINDSIGHT_DAYS = 200  # each is planned anew

_PLACE = "remedy"
_PATIENCE_S = 0.3  # a few orders take less, and the page is then drawn only once
_MOST_BUTTONS, _MOST_LISTED = 20, 200
_ROWS_WITHOUT_SCROLLING, _HEIGHT_PX = 3, 340


@dataclass
class _LastRemedy:
    applied: AppliedRemedy | None = None  # for as long as it can be taken back


def show(workspace: Workspace, result: Result) -> None:
    """Above the map, and so as short as it can be."""
    day, report, stale = result.day, result.report, workspace.plan_is_stale
    with st.container(horizontal=True, vertical_alignment="center"):
        show_staleness(workspace, result)
        if stale:
            editing.replan_button(workspace)
    markup.verdict(_tone(result, stale), verdict(day, report), totals(day, report) if report.trips else {})
    if report.trips and (doubt := doubt_about_distances(day)):
        markup.muted(f"{doubt} For real roads, use Map file or Fetch roads on the Day page.")


def show_beside_map(workspace: Workspace, result: Result) -> None:
    day, report = result.day, result.report
    with st.container(gap="xsmall"):
        if result.can_be_simulated:
            _show_assurance(workspace, result)
    if not day.customers:
        markup.notice("info", "Add customers on the Day page, then plan again.")
    driven = {shift.route for shift in report.trips}  # their faults are shown at their stops
    if faults := [str(fault) for fault in report.violations if fault.route not in driven]:
        markup.notice("error", "\n".join(faults))
    _show_unserved(workspace, result)
    if cards := _other_cards(result, workspace.plan_is_stale):
        markup.cards(cards)
    _show_carrier(result)
    remarks = [f"Planned with {words}." for words in unusual(result.settings, with_levels=False)]
    if result.stopped:
        remarks.append("The search was stopped early; a full one may find a cheaper plan.")
    if remarks:
        markup.muted(" ".join(remarks))


def _other_cards(result: Result, stale: bool) -> list[markup.Card]:
    cards: list[markup.Card] = []
    if shortfalls := shortfall_words(result.day, result.plan):
        cards.append(("warning", "Margin was given up", "\n".join(shortfalls)))
    if bill := result.bill:
        cards.append(
            ("good" if bill.saves_money and not stale else "info", bill.headline, "\n".join(bill.yard_words))
        )
    if has_diesel(result.day) and (footprint := footprint_words(result.day, result.report)):
        cards.append(("info", *footprint))
    if evenness := evenness_words(result.plan, result.day.currency):
        cards.append(("info", *evenness))
    return cards


def _show_assurance(workspace: Workspace, result: Result) -> None:
    """Always on the usual days, whatever the Stress page has been set to."""
    day, plan = result.day, result.plan
    has_odds = bool(deviating_kinds(day))
    cards: list[markup.Card] = (
        _odds_cards(workspace, result) if has_odds else [("info", "No odds.", NO_DEVIATIONS)]
    )
    if (has_odds or result.settings.policy == "threshold") and (promised := promise(day, plan)):
        name = name_of(day, result.settings.replace(odds=None))
        cards.append(("info", f"{name}: {promised[0]}", promised[1]))
    if proved := optimality(plan, day.currency):
        cards.append(("good" if plan.status == "optimal" else "info", *proved))
    with st.container(key="assurance"):
        markup.cards(cards)
        if has_odds and not plan.is_under_way:
            st.button(
                "Cost against odds", on_click=cost_against_odds.turn_to, args=(workspace,), type="tertiary"
            )


def _odds_cards(workspace: Workspace, result: Result) -> list[markup.Card]:
    """The plan's own odds, as in its file. Only one that was stored without any is simulated."""
    simulations: list[SimulationJob] = []
    odds, adapts = result.plan.odds, result.plan.adaptation is not None
    if odds is None:
        simulations += assurance.simulate(workspace, [result], Stress(), "odds")
        odds = simulations[0].outcome.success_rate if simulations[0].outcome else None
    if odds is None:
        cards = [_pending(workspace, simulations[0], "")]
    else:
        tone = tone_of(odds, wanted := result.asked.odds)
        words = [against_asked(odds, wanted), basis_of_odds(result.day)]
        words += ["The Stress page shows where it gives way."] * (tone in ("warning", "error"))
        headline = (
            odds_in_words(odds, result.plan.is_under_way).removesuffix(".") + " when simply driven" * adapts
        )
        cards = [("info" if workspace.plan_is_stale else tone, f"{headline}.", " ".join(words).strip())]
    if adapts:
        simulations += assurance.simulate(
            workspace, [result], Stress(hindsight=True, samples=_HINDSIGHT_DAYS), "hindsight"
        )
        if outcome := simulations[-1].outcome:
            cards.append(
                ("info", f"{holds(outcome)} with hindsight.", " ".join([outcome.assumptions, *outcome.notes]))
            )
        else:
            cards.append(_pending(workspace, simulations[-1], " with hindsight"))
    if any(simulation.problem for simulation in simulations):
        st.button("Simulate again", on_click=workspace.simulator.forget_failures)
    return cards


def _pending(workspace: Workspace, simulation: SimulationJob, how: str) -> markup.Card:
    if simulation.problem:
        return "warning", "Not simulated", simulation.problem
    return "info", f"How often does it hold{how}?", assurance.status(workspace, simulation)


def _tone(result: Result, stale: bool) -> markup.Tone:
    if result.report.violations:
        return "error"
    odds, wanted = result.plan.odds, result.asked.odds
    if (
        failures(result.day, result.plan)
        or result.plan.shortfalls
        or (odds is not None and tone_of(odds, wanted) in ("warning", "error"))
    ):
        return "warning"
    return "info" if stale or not result.day.customers else "good"


def _show_unserved(workspace: Workspace, result: Result) -> None:
    _show_applied(workspace)
    if not (unserved := failures(result.day, result.plan)):
        return
    labels = {customer.id: customer.label for customer in result.day.customers}
    offered = [order for order in unserved if order.remedy][:_MOST_BUTTONS]
    others = [order for order in unserved if order not in offered]
    height = _HEIGHT_PX if offered and len(unserved) > _ROWS_WITHOUT_SCROLLING else "content"
    with st.container(key="unserved", gap="xxsmall", height=height, border=False):  # type: ignore[arg-type]
        _show_heading(workspace, result, unserved)
        for number, order in enumerate(offered):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                markup.reasons("", [(labels.get(order.id, order.id), order.reason)])
                st.button(
                    "Accept these odds" if order.remedy and order.remedy.odds else "Apply this change",
                    key=f"remedy-{number}",
                    on_click=_apply,
                    args=(result, order.id),
                    disabled=workspace.plan_is_stale or workspace.is_busy,
                )
        if others:
            markup.reasons("", [(labels.get(it.id, it.id), it.reason) for it in others[:_MOST_LISTED]])
        if len(others) > _MOST_LISTED:
            markup.muted(
                f"And {len(others) - _MOST_LISTED:,} more; the workbook under Export lists them all."
            )


def _show_carrier(result: Result) -> None:
    if not (orders := carrier_orders(result.day, result.report)):
        return
    currency, total = result.day.currency, result.report.cost.skipped or 0
    prices = [
        (order.label, money(order.skip_cost or 0, currency, total) + f". {remark}" * bool(remark))
        for order, remark in orders[:_MOST_LISTED]
    ]
    if len(orders) > _MOST_LISTED:
        prices.append((f"And {len(orders) - _MOST_LISTED:,} more", "in the workbook under Export"))
    markup.reasons("To the carrier", prices, "vp-notes vp-carrier")


def _show_heading(workspace: Workspace, result: Result, unserved: Sequence[Unserved]) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        markup.muted("Not served")
        if not all(order.remedy for order in unserved):
            st.button(
                "Look for changes that serve them",
                on_click=_look,
                args=(workspace, result),
                disabled=workspace.plan_is_stale or workspace.is_busy,
            )


def _look(workspace: Workspace, result: Result) -> None:
    with state.refusals_at(_PLACE):
        look_for_remedies(workspace, result).wait(_PATIENCE_S)


def _show_applied(workspace: Workspace) -> None:
    inputs.show_refusal(_PLACE, once=True)
    if (applied := state.of_tab(_LastRemedy).applied) and can_be_taken_back(workspace, applied):
        with st.container(horizontal=True, vertical_alignment="center"):
            markup.notice("good", applied.words)
            st.button("Take it back", on_click=_undo, args=(workspace, applied), disabled=workspace.is_busy)


def _apply(result: Result, order: str) -> None:
    with state.refusals_at(_PLACE):
        state.of_tab(_LastRemedy).applied = apply_remedy(state.settings_form(), result, order)


def _undo(workspace: Workspace, applied: AppliedRemedy) -> None:
    with state.refusals_at(_PLACE):
        take_back(workspace, applied)
        state.of_tab(_LastRemedy).applied = None
