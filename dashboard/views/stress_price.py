"""On the Stress page: the day planned at each level of protection, and the choice of one."""

from collections.abc import Sequence

import streamlit as st

from dashboard import look, state
from dashboard.views import charts, progress, simulations
from planner.figures.price import HEADINGS, Offer, price_cells, price_figure
from planner.model import Stress
from planner.uncertainty import deviating_kinds
from planner.workspace import Result, Workspace
from planner.workspace.ladder import Ladder, terms_of
from planner.workspace.presets import NO_DEVIATIONS, name_of

ADOPT_PX = 96


def show(workspace: Workspace, current: Result, stress: Stress) -> None:
    ladder, stale = workspace.ladder, workspace.ladder_is_stale
    running = bool(ladder and ladder.running)
    results = ladder.results if ladder else []  # read once: the ladder grows meanwhile
    look.heading("The price of robustness", "What each level of protection costs, and how often it holds.")
    with st.container():
        if refusal := state.tab().refusals.get("ladder"):
            look.notice("error", refusal)
        if ladder and running:
            progress.show_ladder(workspace, ladder, len(results))
        elif ladder is None or stale or not ladder.is_complete:
            _show_next_step(workspace, ladder)
    if ladder is None or not results:
        return
    comparable = terms_of(current.day, current.settings) == ladder.terms
    if comparable and not any(result is current for result in results):
        results.append(current)
    trials = simulations.ask(workspace, results, stress, "ladder")
    offers = [
        Offer(_name(trial.result, ladder), trial.result.plan, trial.outcome, trial.result is current)
        for trial in trials
    ]
    left, right = st.columns([4, 5], gap="medium")
    with left:
        charts.show(price_figure(offers, ladder.day.currency), "price")
    with right:
        _show_table(workspace, offers, results, ladder.day.currency, stale)
        look.muted(
            "All are tested on the days chosen above; bars and ranges are 95% intervals. "
            "A worst cost is that within the level's own protection."
        )
        _show_notes(offers)
        others = [trial for trial in trials if trial.result is not current]
        if not any(trial.running for trial in trials if trial.result is current):  # which has its own bar
            simulations.show_status(workspace, others, "ladder")


def _show_notes(offers: Sequence[Offer]) -> None:
    """They explain odd rates, such as that of a level which does not use the dead charger."""
    notes = [
        (offer.name, " ".join(dict.fromkeys(offer.outcome.notes)))
        for offer in offers
        if offer.outcome and offer.outcome.notes
    ]
    if notes:
        look.reasons("Notes on these simulations", notes, style="vp-notes")


def _name(result: Result, ladder: Ladder) -> str:
    name = name_of(result.day, result.settings)
    if not any(result is planned for planned in ladder.results):
        return f"Your plan ({name})"
    return f"{name} (stopped early)" if result.stopped else name


def _show_next_step(workspace: Workspace, ladder: Ladder | None) -> None:
    def compare() -> None:
        with state.refusals_at("ladder"):
            workspace.plan_ladder()

    if not deviating_kinds(workspace.day):
        look.notice("info", NO_DEVIATIONS)
        return
    tone: look.Tone = "warning"
    if ladder is None:
        tone, words = "info", "Plan the day at each level, then adopt the one that you like."
    elif workspace.ladder_is_stale:
        words = "The day or its settings have changed since these levels were planned."
    else:
        problems = dict.fromkeys(rung.problem for rung in ladder.rungs if rung.problem)
        words = " ".join(["Not every level was planned in full.", *problems])
    with st.container(horizontal=True, vertical_alignment="center"):
        look.notice(tone, f"{words} A level takes {workspace.search_s:g} s; your plan stays as it is.")
        st.button("Compare levels", type="primary", on_click=compare, disabled=workspace.is_busy, width=150)


def _show_table(
    workspace: Workspace, offers: Sequence[Offer], results: Sequence[Result], currency: str, stale: bool
) -> None:
    def adopt(result: Result) -> None:
        with state.refusals_at("ladder"):
            workspace.adopt(result)

    with st.container(gap=None, key="offers"):
        with st.container(horizontal=True):
            look.row(HEADINGS, "vp-offer vp-muted")
            st.space(ADOPT_PX)
        for number, (offer, result) in enumerate(zip(offers, results, strict=True)):
            cells = [look.two_lines(*cell) for cell in price_cells(offer, offers, currency)]
            with st.container(horizontal=True, vertical_alignment="center", key=f"offer-{number}"):
                look.row([look.two_lines(offer.name, ""), *cells], "vp-offer")
                st.button(
                    "In use" if offer.current else "Adopt",
                    key=f"adopt-{number}",
                    on_click=adopt,
                    args=(result,),
                    disabled=offer.current or stale,
                    width=ADOPT_PX,
                )
