"""How far a plan can be trusted: whether it is out of date, and simulations of how often it holds.

No page waits for a simulation: it is drawn again as each one ends.
"""

import time
from collections.abc import Sequence

import streamlit as st

from dashboard import state
from dashboard.widgets import markup, progress
from planner.model import Stress
from planner.model.deviations import deviating_kinds
from planner.model.settings import DEFAULT_ODDS
from planner.workspace.processes import SimulationJob
from planner.workspace.protection import ProtectionChoice, name_of
from planner.workspace.result import Result
from planner.workspace.workspace import Workspace

_PATIENCE_S = 0.4  # most simulations take less, and the page is then drawn only once
_QUICK_ORDERS = 400  # with more, that wait would be in vain
_DRAWING_S = 0.6  # a page with more, which a simulation beside it would slow down

NO_DEVIATIONS = (
    "This day allows for no bad luck, so its plans have no odds. Set it on the Day page, under Bad luck."
)

_SHAKY = 0.5  # odds under which the colour is that of an error


def show_staleness(workspace: Workspace, result: Result) -> None:
    settings = result.plan.protected_settings or result.settings
    if workspace.plan_is_stale:
        made_for = f' for "{result.day.name}"' if result.day.name else ""
        changed = f"The day has changed since this plan was made{made_for}."
        markup.notice("warning", f"{changed} Press Plan routes for a new one.")
    elif (
        deviating_kinds(result.day)
        and ProtectionChoice.of(settings).options() != state.settings_form().next_protection.options()
        and not workspace.is_busy
    ):
        made_with = f"This plan was made with other protection ({name_of(result.day, settings)})."
        markup.notice("info", f"{made_with} Press Plan routes to plan with the one now chosen.")


def tone_of(odds: float, wanted: float | None) -> markup.Tone:
    """Good takes both what was asked for and the usual odds. Low odds that were asked for are no fault."""
    if odds >= (wanted or DEFAULT_ODDS):
        return "good" if odds >= DEFAULT_ODDS else "info"
    return "warning" if odds >= _SHAKY else "error"


def _is_large(result: Result) -> bool:
    return len(result.day.customers) > _QUICK_ORDERS


def simulate_ahead(workspace: Workspace, result: Result | None) -> None:
    """For the risk before and after a change, which the page is about to ask for."""
    if result and result.can_be_simulated and deviating_kinds(result.day):
        workspace.simulator.simulate(result, Stress(), _DRAWING_S * _is_large(result))


def simulate(
    workspace: Workspace, results: Sequence[Result], stress: Stress, key: str
) -> list[SimulationJob]:
    simulations = [workspace.simulator.simulate(result, stress) for result in results]
    is_slow = workspace.simulator.is_warming or any(map(_is_large, results))
    deadline = time.monotonic() + (0 if is_slow else _PATIENCE_S)
    for simulation in simulations:
        simulation.wait(max(deadline - time.monotonic(), 0))
    with st.container(key=f"watch-{key}"):
        if running := [simulation for simulation in simulations if simulation.running]:
            _watch(running)
    return simulations


@st.fragment(run_every=0.4)
def _watch(simulations: Sequence[SimulationJob]) -> None:
    if not all(simulation.running for simulation in simulations):
        state.redraw()


def status(workspace: Workspace, simulation: SimulationJob) -> str:
    """For a simulation that has no outcome."""
    if simulation.problem:
        return simulation.problem
    if workspace.simulator.is_warming:
        return "Preparing the simulation, which takes a few seconds."
    how = ", re-planning each with hindsight" if simulation.stress.hindsight else ""
    return f"Driving the plan through {simulation.stress.samples:,} days{how}."


def show_status(workspace: Workspace, simulations: Sequence[SimulationJob], key: str) -> None:
    """Nothing once all have their outcome."""
    if any(simulation.running for simulation in simulations):
        _progress(workspace, simulations)
    elif problems := dict.fromkeys(simulation.problem for simulation in simulations if simulation.problem):
        with st.container(horizontal=True, vertical_alignment="center"):
            markup.notice("warning", "\n".join(problems))
            st.button("Simulate again", key=f"again-{key}", on_click=workspace.simulator.forget_failures)


@st.fragment(run_every=0.4)
def _progress(workspace: Workspace, simulations: Sequence[SimulationJob]) -> None:
    if running := next((simulation for simulation in simulations if simulation.running), None):
        share = sum(simulation.share_done for simulation in simulations) / len(simulations)
        progress.bar(share, status(workspace, running), workspace.simulator.stop, label="Stop simulating")
