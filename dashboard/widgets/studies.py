"""What every study on a page has: the Run button, its progress, its table, and its plans to open."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import streamlit as st

from dashboard import state
from dashboard.widgets import inputs, markup, progress, tables
from planner.io import day_json, plan_json
from planner.model import Day, InputError
from planner.model.plan import failures
from planner.reports.exports.csv_file import study_csv
from planner.reports.tables.on_screen import stops_table
from planner.reports.tables.studies import readable
from planner.reports.words.studies import forecast_words, progress_words
from planner.reports.words.summary import verdict
from planner.studies import Runner
from planner.studies.study import Conclusion, Study
from planner.workspace.result import Result
from planner.workspace.tasks import StudyRun
from planner.workspace.workspace import Workspace

DAY_CHANGED = "The day has changed since this study was run, so its results are those of the day as it was."
OUTDATED = "These results are for other settings or choices than the present ones."
UNFINISHED = "This study has not finished, so it has no results."
_CHOICES = "study-choices"
_ShowMap = Callable[[Result], None] | None
_PLAIN = (str, int, float, list)


@dataclass
class _Opened:
    """The row whose plan this tab looks at."""

    findings: Conclusion | None = None
    row: int = 0


def recall_choices(workspace: Workspace) -> None:
    """Before a page draws them. After a restart, they are those of the last study that was run."""
    if _CHOICES not in (choices := state.choices()):
        choices.update((workspace.recall(_CHOICES) or {}) | choices | {_CHOICES: None})


def run(
    workspace: Workspace,
    kind: str,
    design: Callable[[], Study],
    subject: object = None,
    day: Day | None = None,
) -> tuple[StudyRun, Conclusion] | None:
    """Offers to run the study as now chosen, and returns the day's last one of this kind, if it has finished.

    `subject` is JSON, and is saved with the results. `day` is the one studied, if not the one in hand.
    """
    runs, day_id, day = workspace.studies, workspace.entry.id, day or workspace.day
    current, study = runs.current, None
    unfinished = runs.unfinished(day_id, kind)
    is_running = current is not None and current is runs.runs.get(kind) and current.day_id == day_id
    with st.container():
        try:
            last = None if unfinished or is_running else runs.finished(day_id, kind)
        except InputError as damage:
            last = None
            markup.notice("error", str(damage))
        try:
            study = None if is_running else design()
        except InputError as refusal:
            markup.notice("error", str(refusal))
        is_outdated = last is not None and not (study and last.answers(study))
        day_changed = (
            last is not None and is_outdated and last.day.model_copy(update={"name": day.name}) != day
        )
        if is_outdated:
            markup.notice("warning", DAY_CHANGED if day_changed else OUTDATED)
        if unfinished:
            markup.notice("warning", f"{UNFINISHED} {unfinished}")
        if current:
            show_progress(workspace, current)
        elif study:
            fresh = last is not None and (day_changed or not is_outdated)

            def start() -> None:
                with state.refusals_at("study"):
                    runs.start(kind, study, day_id, day, subject, fresh)
                    plain = {name: it for name, it in state.choices().items() if isinstance(it, _PLAIN)}
                    workspace.remember(_CHOICES, plain)

            with st.container(horizontal=True, vertical_alignment="center"):
                is_next = last is None or is_outdated
                label = "Run afresh" if fresh else "Run the study"
                st.button(label, on_click=start, type="primary" if is_next else "secondary")
                if unfinished and runs.has_finished(day_id, kind):
                    st.button(
                        "Show the earlier results", on_click=runs.dismiss_unfinished, args=(day_id, kind)
                    )
                markup.muted(forecast_words(Runner(fresh=fresh).forecast(study)))
        inputs.show_refusal("study")
    return (last, last.findings) if last and last.findings else None


@st.fragment(run_every=0.5)
def show_progress(workspace: Workspace, run: StudyRun) -> None:
    if not run.running:
        state.redraw()
    share = run.progress.done / max(1, run.progress.total)
    progress.bar(share, progress_words(run.progress), workspace.studies.stop, run.stopping)


def show_table(run: StudyRun, findings: Conclusion, name: str) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        markup.heading("Results")
        inputs.download_button(
            "Download CSV",
            partial(study_csv, findings.table),
            f"{inputs.file_stem(run.day)}.{name}.csv",
            "text/csv",
        )
    tables.show(readable(findings.table))
    with st.container(gap="xxsmall"):
        for note in findings.notes:
            markup.muted(note)


def offer_plans(
    workspace: Workspace, findings: Conclusion, labels: Sequence[str], show_map: _ShowMap = None
) -> None:
    rows = [row for row, made in enumerate(findings.plans) if made]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        row = st.selectbox("Plan", rows, format_func=labels.__getitem__, width=360)
        st.button("Open this plan", on_click=open_plan, args=(workspace, findings, row))
    opened = state.of_tab(_Opened)
    if opened.findings is findings and (made := findings.plans[opened.row]):
        result = state.kept(findings, opened.row, lambda: Result.of(*made))
        _show_plan(workspace, findings, result, labels[opened.row], show_map)


def open_plan(workspace: Workspace, findings: Conclusion, row: int) -> None:
    """On the Plan page if it is a plan for the day in hand. Any other is only shown, and nothing is saved."""
    if not (made := findings.plans[row]):
        return
    if workspace.is_in_hand(made[0]) and not is_under_way(workspace):
        _use(workspace, Result.of(*made))
    else:
        opened = state.of_tab(_Opened)
        opened.findings, opened.row = findings, row


def is_under_way(workspace: Workspace) -> bool:
    """Such a plan records what has happened, and a study's plan must not take its place unasked."""
    plan = workspace.result and workspace.result.plan
    return bool(plan and (plan.is_under_way or plan.now_min is not None))


def _use(workspace: Workspace, result: Result) -> None:
    _close()
    with state.refusals_at("study"):
        workspace.open_studied(result)
        state.tab().next_page = "Plan"


def _close() -> None:
    state.of_tab(_Opened).findings = None


@st.dialog("A plan of the study", width="large", on_dismiss=_close)
def _show_plan(
    workspace: Workspace, findings: Conclusion, result: Result, label: str, show_map: _ShowMap
) -> None:
    if state.of_tab(_Opened).findings is not findings:  # a button in a dialog draws only the dialog again
        state.redraw()
    markup.muted(label)
    markup.verdict(
        "warning" if failures(result.day, result.plan) else "info", verdict(result.day, result.report), {}
    )
    if is_under_way(workspace):
        markup.muted("Your day is under way, so this plan cannot take the place of the current one.")
    else:
        markup.muted(
            "It is for a variant of your day as that was when the study ran. Using it replaces your day, "
            "which Undo takes back."
        )
    with st.container(horizontal=True):
        st.button(
            "Use this day and plan", on_click=_use, args=(workspace, result), disabled=is_under_way(workspace)
        )
        stem = inputs.file_stem(result.day)
        inputs.download_button(
            "Download day", partial(day_json, result.day), f"{stem}.json", "application/json"
        )
        inputs.download_button(
            "Download plan", partial(plan_json, result.plan), f"{stem}.plan.json", "application/json"
        )
    if show_map:
        show_map(result)
    if trucks := result.trucks:
        tables.show(stops_table(trucks))
