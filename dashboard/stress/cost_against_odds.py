"""On the Stress page: the day planned at several odds, and the choice of one of those plans."""

from collections.abc import Sequence

import streamlit as st

from dashboard import state
from dashboard.stress.form import USUAL, StressForm, is_comparable, targets_for, worth_offering
from dashboard.widgets import assurance, charts, inputs, markup, progress
from dashboard.widgets.assurance import NO_DEVIATIONS
from planner.model import Stress
from planner.model.deviations import deviating_kinds
from planner.reports.charts.costs import price_figure
from planner.reports.words.risk import PRICE_HEADINGS, PricedPlan, next_point, price_cells
from planner.workspace.processes import OddsSweep, OddsTarget
from planner.workspace.protection import name_of
from planner.workspace.result import Result
from planner.workspace.workspace import Workspace

_ADOPT_PX = 96


def choose_days(workspace: Workspace, form: StressForm) -> None:
    """What is still being simulated for the earlier choice would only hold up the new one."""
    state.set_page_form(form)
    workspace.simulator.cancel()


def turn_to(workspace: Workspace) -> None:
    """From the verdict, and so on the verdict's days. What has not been planned yet is begun."""
    state.tab().shows_price, state.tab().next_page = True, "Stress"
    choose_days(workspace, StressForm())
    if not workspace.is_busy and (workspace.sweep is None or _is_stale(workspace.sweep)):
        _compare(workspace)


def _compare(workspace: Workspace) -> None:
    with state.refusals_at("sweep"):
        workspace.sweep_odds(targets_for(workspace.day, state.settings_form().usable_settings()))


def _is_stale(sweep: OddsSweep | None) -> bool:
    form = state.settings_form()
    return sweep is not None and not is_comparable(sweep, form.day, form.settings)


def show(workspace: Workspace, current: Result, stress: Stress) -> None:
    if not deviating_kinds(workspace.day):
        markup.notice("info", NO_DEVIATIONS)
        return
    sweep, stale = workspace.sweep, _is_stale(workspace.sweep)
    targets = (
        [target for target in sweep.targets if target.result] if sweep else []
    )  # once: it grows meanwhile
    running = bool(sweep and sweep.running)
    with st.container():
        inputs.show_refusal("sweep")
        if sweep and running:
            progress.show_sweep(workspace, sweep, len(targets))
        elif sweep is None or stale or not sweep.is_complete:
            _show_next_step(workspace, sweep)
    if sweep is None or not targets:
        return
    comparable = current.can_be_simulated and is_comparable(sweep, current.day, current.settings)
    plans = worth_offering(targets, current if comparable else None)
    results = [result for result, _ in plans]
    unmeasured = [result for result in results if stress != USUAL or result.plan.odds is None]
    simulations = assurance.simulate(workspace, unmeasured, stress, "sweep")
    outcomes = {id(simulation.result): simulation.outcome for simulation in simulations}
    offers = []
    for result, stands_for in plans:
        outcome = outcomes.get(id(result))
        odds = outcome.success_rate if outcome else None if id(result) in outcomes else result.plan.odds
        offers.append(
            PricedPlan(_name(result, stands_for), result.day, result.plan, odds, result is current, outcome)
        )
    with st.container():
        if not running and (said := next_point(offers, sweep.day.currency)):
            markup.cards([("info", *said)])
    left, right = st.columns([5, 6], gap="medium")
    with left:
        charts.show(price_figure(offers, sweep.day.currency), "price")
    with right:
        _show_table(workspace, offers, results, sweep.day.currency, stale)
        if any(len(stands_for) > 1 for _, stands_for in plans):
            markup.muted("A safer plan that costs no more stands for the lower odds too.")
        if stress != USUAL:
            markup.muted("All are tested on the days chosen above; bars and ranges are 95% intervals.")
        _show_notes(offers)
        assurance.show_status(workspace, simulations, "sweep")


def _show_notes(offers: Sequence[PricedPlan]) -> None:
    """They explain odd rates, such as that of a plan which does not use the dead charger."""
    notes = [
        (offer.name, " ".join(dict.fromkeys(offer.outcome.notes)))
        for offer in offers
        if offer.outcome and offer.outcome.notes
    ]
    if notes:
        markup.reasons("Notes on these simulations", notes, style="vp-notes")


def _name(result: Result, stands_for: Sequence[OddsTarget]) -> str:
    if not stands_for:
        odds = result.settings.odds
        return f"Your plan ({f'{100 * odds:g}' if odds else name_of(result.day, result.settings)})"
    name = ", ".join(target.name for target in stands_for)
    return f"{name} (stopped early)" if result.stopped else name


def _show_next_step(workspace: Workspace, sweep: OddsSweep | None) -> None:
    tone: markup.Tone = "warning"
    if sweep is None:
        tone, words = "info", "Plan the day at several odds, to see what more safety costs."
    elif _is_stale(sweep):
        words = "The day or its settings have changed since these plans were made."
    else:
        problems = dict.fromkeys(target.problem for target in sweep.targets if target.problem)
        words = " ".join(["Not all odds were planned in full.", *problems])
    form = state.settings_form()
    seconds = form.settings.longest_s * len(targets_for(form.day, form.settings))
    with st.container(horizontal=True, vertical_alignment="center"):
        markup.notice(tone, f"{words} It takes up to {seconds:g} s, and your plan stays as it is.")
        st.button(
            "Compare odds",
            type="primary",
            on_click=_compare,
            args=(workspace,),
            disabled=workspace.is_busy,
            width=150,
        )


def _show_table(
    workspace: Workspace, offers: Sequence[PricedPlan], results: Sequence[Result], currency: str, stale: bool
) -> None:
    def adopt(result: Result) -> None:
        with state.refusals_at("sweep"):
            state.settings_form().adopt(result)

    with st.container(gap=None, key="offers"):
        with st.container(horizontal=True):
            markup.row(PRICE_HEADINGS, "vp-offer vp-muted")
            st.space(_ADOPT_PX)
        for number, (offer, result) in enumerate(zip(offers, results, strict=True)):
            cells = [markup.two_lines(*cell) for cell in price_cells(offer, offers, currency)]
            with st.container(
                horizontal=True, vertical_alignment="center", wrap=False, key=f"offer-{number}"
            ):
                markup.row([markup.two_lines(offer.name, ""), *cells], "vp-offer")
                st.button(
                    "In use" if offer.current else "Adopt",
                    key=f"adopt-{number}",
                    on_click=adopt,
                    args=(result,),
                    disabled=offer.current or stale,
                    width=_ADOPT_PX,
                )
