"""The top of the Plan page: the verdict, and whatever stands in the way."""

import streamlit as st

from dashboard import look
from dashboard.views import plan_editing, plan_unserved, simulations
from dashboard.views.settings import unusual
from planner.figures.odds import holds, percent
from planner.figures.optimality import optimality
from planner.figures.promise import promise
from planner.figures.verdict import totals, verdict
from planner.model import Stress
from planner.workspace import Result, Workspace
from planner.workspace.presets import Mix, name_of
from planner.workspace.trials import Trial

USUAL_DAYS = "Traffic, docks, queues, chargers and energy vary within the day's limits:"
FRESH_DAYS = "On fresh days, not the scenarios that it was made for:"
NO_SLACK = "Scenarios vary consumption only, so the plan keeps no time for traffic or slow docks."
SAFE, SHAKY = 0.9, 0.5  # success rates at which the colour changes
HINDSIGHT_DAYS = 200  # each is planned anew


def show(workspace: Workspace, result: Result) -> None:
    day, report, stale = result.day, result.report, workspace.plan_is_stale
    with st.container(horizontal=True, vertical_alignment="center"):
        show_staleness(workspace, result)
        if stale:
            plan_editing.replan_button(workspace)
    with st.container(gap="xsmall"):
        look.verdict(_tone(result, stale), verdict(day, report), totals(day, report) if report.trips else {})
        if result.can_be_simulated:
            _show_assurance(workspace, result)
        if saved := result.savings:
            tone: look.Tone = "good" if saved.saves_money and not stale else "info"
            look.cards([(tone, saved.headline, "\n".join(saved.yards))])
    if not day.customers:
        look.notice("info", "Add customers on the Day page, then plan again.")
    driven = {trip.route for trip in report.trips}  # their faults are shown at their stops
    if faults := [str(fault) for fault in report.violations if fault.route not in driven]:
        look.notice("error", "\n".join(faults))
    plan_unserved.show(workspace, result)
    remarks = [f"Planned with {words}." for words in unusual(result.settings, with_levels=False)]
    if result.stopped:
        remarks.append("The search was stopped early; a full one may find a cheaper plan.")
    if remarks:
        look.muted(" ".join(remarks))


def show_staleness(workspace: Workspace, result: Result) -> None:
    settings = result.plan.protected_settings or result.settings
    if workspace.plan_is_stale:
        made_for = f' for "{result.day.name}"' if result.day.name else ""
        changed = f"The day has changed since this plan was made{made_for}."
        look.notice("warning", f"{changed} Press Plan routes for a new one.")
    elif Mix.of(settings).options() != workspace.mix.options() and not workspace.is_busy:
        made_with = f"This plan was made with other protection ({name_of(result.day, settings)})."
        look.notice("info", f"{made_with} Press Plan routes to plan with the one now chosen.")


def tone_of(success_rate: float) -> look.Tone:
    return "good" if success_rate >= SAFE else "warning" if success_rate >= SHAKY else "error"


def _show_assurance(workspace: Workspace, result: Result) -> None:
    """Always on the usual days, whatever the Stress page has been set to."""
    questions = {"": Stress()}
    if result.plan.adaptation:
        hindsight = Stress(hindsight=True, samples=HINDSIGHT_DAYS)
        questions = {" when simply driven": Stress(), " with hindsight": hindsight}
    trials = {how: simulations.ask(workspace, [result], stress, how)[0] for how, stress in questions.items()}
    headline, small_print = promise(result.plan, result.day.currency)
    promised = f"{name_of(result.day, result.settings)}: {headline}"
    odds = [_odds(workspace, trial, how) for how, trial in trials.items()]
    cards: list[tuple[look.Tone, str, str]] = [*odds, ("info", promised, small_print)]
    if proved := optimality(result.plan, result.day.currency):
        cards.append(("good" if result.plan.status == "optimal" else "info", *proved))
    look.cards(cards)
    if any(trial.problem for trial in trials.values()):
        st.button("Simulate again", on_click=workspace.simulator.forget_failures)


def _odds(workspace: Workspace, trial: Trial, how: str) -> tuple[look.Tone, str, str]:
    if (outcome := trial.outcome) is None:
        if trial.problem:
            return "warning", "Not simulated", trial.problem
        return "info", f"How often does it hold{how}?", simulations.status(workspace, trial)
    by_drivers = trial.result.settings.policy == "threshold"
    words = [FRESH_DAYS if by_drivers else USUAL_DAYS, outcome.assumptions, *outcome.notes]
    if by_drivers:
        words.append(f"A truck strands on {percent(outcome.stranding_rate)} of them.")
        words += [NO_SLACK] * bool(outcome.broken.get("window"))
    if outcome.success_rate < SAFE:
        words.append("The Stress page shows where it gives way.")
    tone = "info" if workspace.plan_is_stale else tone_of(outcome.success_rate)
    return tone, f"{holds(outcome)}{how}", " ".join(words)


def _tone(result: Result, stale: bool) -> look.Tone:
    if result.report.violations:
        return "error"
    if result.plan.unserved:
        return "warning"
    return "info" if stale or not result.report.trips else "good"
