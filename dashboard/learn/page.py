"""The Learn page: what the logs of driven days teach, and how the plans fared on those days."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import streamlit as st

from dashboard import state
from dashboard.learn import files, review
from dashboard.widgets import markup
from dashboard.widgets.inputs import choice, download_button, show_refusal
from planner.generator.logs import simulated_log
from planner.io.logs.reading import joined
from planner.io.logs.shifts import DrivenLog
from planner.io.logs.writing import as_csv
from planner.learning.fitting import learn
from planner.learning.result import Figure, Learning
from planner.model import Day, InputError
from planner.model.day import MILD_C
from planner.model.wording import counted
from planner.workspace.driven_logs import logs_of
from planner.workspace.workspace import Workspace

_VIEWS = ["What the logs teach", "Plan against actual"]
_SIMULATED_DATES = 20
_MOST_OUTLIERS = 100
_NEXT_STEP = (
    'Upload a sheet with a row for each stop that was driven, and the headings "date", "truck" and "stop". '
    'Add what you have of "arrived", "started", "left", "soc_arrived", "soc_left" and "load_kg". Nothing in '
    "the day changes until you accept it."
)


@dataclass
class _Accepted:
    """What this tab last accepted. It stays on the page, with the figures from before."""

    learning: Learning | None = None
    logs: str = ""


def show() -> None:
    workspace = state.workspace()
    day, logs = workspace.day, logs_of(workspace)
    readings = files.read_all(logs, day)
    left, right = st.columns([10, 26], gap="medium")
    with left:
        files.show_uploader(workspace)
        files.show_list(workspace, logs, readings)
        log = _simulated(workspace) if not logs else None
        if read := [reading for reading in readings if isinstance(reading, DrivenLog)]:
            log = state.kept(readings, "joined", lambda: joined(read, day))
        celsius = choice("log-temperature", MILD_C)
        if log:
            celsius.number("Outside temperature on these days (°C)", 1.0, min_value=-40, max_value=50)
            _show_notes("About the logs", log.notes)
    with right:
        for stored, reading in zip(logs, readings, strict=True):
            if isinstance(reading, InputError):
                files.show_refused(workspace, stored, reading)
        if not logs and not log:
            markup.notice("info", _NEXT_STEP)
        if log:
            view = choice("learn-view", _VIEWS[0])
            view.segments("View", _VIEWS)
            if view.value == _VIEWS[0]:
                _show_learning(workspace, log, celsius.value, repr(logs) if logs else None)
            else:
                review.show(workspace, log)


def _simulated(workspace: Workspace) -> DrivenLog | None:
    """From the plan in hand, to show what the page does and what a log looks like."""
    result, wanted = workspace.result, choice("log-simulated", False)
    can_be = result and not (workspace.plan_is_stale or result.plan.is_under_way or result.report.violations)
    if not (result and can_be and result.plan.routes):
        markup.muted("With a plan in hand, you can try this page on a simulated log.")
        return None
    wanted.toggle("Try it on a simulated log")
    if not wanted.value:
        return None
    last = result.day.clock.date or datetime.date.today()
    dates = [last - datetime.timedelta(days) for days in range(_SIMULATED_DATES, 0, -1)]
    log = state.kept(result, "simulated-log", lambda: simulated_log(result.day, result.plan, dates))
    markup.muted(f"The plan, driven on {_SIMULATED_DATES} days that are drawn from the day's own figures.")
    download_button("As an example file", lambda: as_csv(log, result.day), "simulated-log.csv", "text/csv")
    return log


def _show_learning(workspace: Workspace, log: DrivenLog, celsius: float, stored: str | None) -> None:
    """`stored` names the logs. It is None for a simulated one, which nothing is accepted from."""
    day, accepted, source = workspace.day, state.of_tab(_Accepted), f"{stored} {celsius}"
    done = accepted.learning if accepted.logs == source and accepted.learning else None
    done = done if done and done.day == day else None
    try:
        learning = done or state.kept(log, ("learning", celsius), lambda: learn(day, log, celsius))
    except InputError as refusal:
        markup.notice("error", str(refusal))
        return

    def change(to: Day | None) -> None:
        with state.refusals_at("learn"):
            workspace.change(to) if to else workspace.undo()
            accepted.learning, accepted.logs = learning, source

    with st.container(horizontal=True, vertical_alignment="center"):
        if learning.day == day:
            markup.notice(
                "good", f"{learning.headline} The day has these figures, and its next plan uses them."
            )
            if done:
                st.button("Undo", on_click=change, args=(None,), icon=":material/undo:")
        else:
            markup.notice("info", learning.headline)
            why_not = None if stored else "A simulated log says nothing about your fleet."
            st.button(
                "Accept",
                on_click=change,
                args=(learning.day,),
                type="primary",
                disabled=not stored,
                help=why_not,
            )
    show_refusal("learn")
    _show_figures([figure for figure in learning.figures if figure.site is None])
    _show_notes("Left as it was", learning.not_learned)
    _show_notes("Assumed or noticed", learning.notes)
    if by_site := [figure for figure in learning.figures if figure.site]:
        with st.expander("Site by site"):
            _show_figures(by_site)
    if learning.outliers:
        with st.expander(f"Set aside: {counted(len(learning.outliers), 'outlier')}"):
            _show_notes("", list(map(str, learning.outliers[:_MOST_OUTLIERS])))


def _show_notes(heading: str, notes: Sequence[str]) -> None:
    if notes:
        markup.reasons(heading, (("", note) for note in notes), "vp-notes")


def _show_figures(figures: Sequence[Figure]) -> None:
    rows = [(it.title, it.subject, it.shown(it.before), it.shown(it.after), it.evidence) for it in figures]
    markup.table(("Figure", "Of", "Before", "After", "Evidence"), rows, "vp-learned vp-before-after")
