"""The boxes and buttons of the forms that change a plan."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import streamlit as st

from dashboard import state
from dashboard.widgets import assurance
from planner.model import InputError
from planner.workspace.processes import SearchJob
from planner.workspace.workspace import Workspace

T = TypeVar("T")
Action = Callable[[], SearchJob | None]

PLACE = "plan-editing"  # of refusals
TOOL = "plan-tool"  # the key of the open form
PATIENCE_S = 1.5  # most changes take far less, and the page is then drawn only once


@dataclass
class _Sent:
    job: SearchJob | None = None  # that the open form has begun


def act(action: Action) -> None:
    with state.refusals_at(PLACE):
        if job := action():
            state.of_tab(_Sent).job = job
            job.wait(PATIENCE_S)
            if problem := job.problem:  # beside the form; one that comes later is the header's to show
                job.problem = state.of_tab(_Sent).job = None
                raise InputError(problem)
            if not job.running:
                assurance.simulate_ahead(state.workspace(), state.workspace().result)


def close_if_answered() -> None:
    """A form that was refused stays open with what was typed."""
    sent = state.of_tab(_Sent)
    if sent.job and not sent.job.running:
        if not sent.job.problem:
            state.set_widget(TOOL, None)
        sent.job = None


def button(workspace: Workspace, label: str, action: Action | None) -> None:
    disabled = workspace.is_busy or action is None
    st.button(label, on_click=act, args=(action,), disabled=disabled, key=f"do-{label}", width=170)


def one(label: str, choices: Mapping[T, str], key: str, hint: str, disabled: bool = False) -> T | None:
    return st.selectbox(
        label, list(choices), None, choices.__getitem__, key=key, placeholder=hint, disabled=disabled
    )


def several(
    label: str, choices: Mapping[T, str], key: str, chosen: Sequence[T] = (), change: Action | None = None
) -> list[T]:
    return st.multiselect(
        label,
        list(choices),
        list(chosen),
        choices.__getitem__,
        key=key,
        placeholder="None",
        on_change=partial(act, change) if change else None,
    )
