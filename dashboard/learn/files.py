"""The list of logs: adding and removing them, and saying how one that does not read is laid out."""

import re
from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard import state
from dashboard.widgets import markup
from dashboard.widgets.inputs import BoundInput, show_refusal
from planner.io.logs.columns import LOG_FIELDS
from planner.io.logs.reading import load_log
from planner.io.logs.shifts import DrivenLog
from planner.io.sheets.choices import Question
from planner.io.sheets.opening import MOST_TEXT_BYTES
from planner.model import Day, InputError
from planner.model.wording import counted
from planner.workspace.driven_logs import StoredLog, add_log, remove_log, save_log
from planner.workspace.workspace import Workspace

Reading = DrivenLog | InputError

_MOST_LISTED = 5  # of those that read


def read_all(logs: list[StoredLog], day: Day) -> list[Reading]:
    def read(log: StoredLog) -> Reading:
        try:
            return load_log(log.name, log.content, day, log.choices)
        except InputError as refusal:
            return refusal

    return state.kept(day, ("logs", repr(logs)), lambda: list(map(read, logs)))


def show_uploader(workspace: Workspace) -> None:
    key = f"logs-{state.tab().uploads}"

    def heard() -> None:
        state.tab().uploads += 1
        with state.refusals_at("logs"):
            for file in state.widget(key) or ():
                add_log(workspace, file.name, file.getvalue())

    st.file_uploader(
        "Logs of driven days: Excel or CSV",
        accept_multiple_files=True,
        key=key,
        on_change=heard,
        max_upload_size=MOST_TEXT_BYTES // 1_000_000,
    )
    show_refusal("logs")


def show_list(workspace: Workspace, logs: list[StoredLog], readings: list[Reading]) -> None:
    with st.container(height=300 if len(logs) > _MOST_LISTED else "content", border=False):
        for log, reading in zip(logs, readings, strict=True):
            with markup.entry(f"log-{log.id}", log.name, _summary(reading)):
                with st.popover("Columns", type="tertiary", key=f"log-columns-{log.id}"):
                    _show_columns(workspace, log)
                st.button(
                    "Remove",
                    key=f"log-remove-{log.id}",
                    on_click=remove_log,
                    args=(workspace, log),
                    type="tertiary",
                )


def show_refused(workspace: Workspace, log: StoredLog, refusal: InputError) -> None:
    asked = next((fault for fault in refusal.faults if isinstance(fault, Question)), None)
    if asked is None:
        markup.notice("error", re.sub(r"add --column \w+=\w+", "name the column under Columns", str(refusal)))
        return
    markup.notice("warning", f"{log.name}, {asked.place}: {asked.cause}")
    with st.container(horizontal=True):
        for number, (answer, meaning) in enumerate(asked.answers):
            answered = partial(_answer, workspace, log, asked.option, answer)
            st.button(meaning.capitalize(), key=f"log-answer-{log.id}-{number}", on_click=answered)


def _summary(reading: Reading) -> str:
    if isinstance(reading, InputError):
        return "Not read"
    return f"{counted(len(reading.shifts), 'shift')} on {counted(len(reading.dates), 'date')}"


def _show_columns(workspace: Workspace, log: StoredLog) -> None:
    markup.muted("For a column that is not found by itself, give its heading or its letter.")
    columns = st.columns(3)
    for number, field in enumerate(LOG_FIELDS):
        change = partial(_answer, workspace, log, f"column {field.name}")
        with columns[number % 3]:
            BoundInput(f"log-{log.id}-{field.name}", log.choices.column.get(field.name, ""), change).text(
                field.title
            )
    with columns[len(LOG_FIELDS) % 3]:
        change = partial(_answer, workspace, log, "sheet")
        BoundInput(f"log-{log.id}-sheet", log.choices.sheet or "", change).text("sheet of the workbook")


def _answer(workspace: Workspace, log: StoredLog, option: str, answer: str) -> None:
    save_log(workspace, replace(log, choices=log.choices.answered(option, answer.strip() or None)))
