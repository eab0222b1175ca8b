"""Choosing the days that a fleet is sized for: the sample week, saved days, or a sheet with several dates."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from dashboard import state
from dashboard.day.importing import SheetImport
from dashboard.widgets import inputs, markup
from dashboard.widgets.inputs import BoundInput
from planner.io.sheets.choices import ImportChoices, Question, RowFault
from planner.io.sheets.opening import MOST_BYTES
from planner.model import InputError
from planner.model.wording import counted
from planner.studies.fleet.dates import days_of_sheet, sample_week
from planner.workspace.fleet_sizing import FleetCase, FleetSizer
from planner.workspace.workspace import Workspace

_PLACE = "fleet-days"
_MOST_FAULTS = 20


@dataclass
class _Pending:
    """A sheet that could not be read as it is."""

    sheet: SheetImport | None = None
    refusal: InputError | None = None


def show(workspace: Workspace, sizer: FleetSizer, case: FleetCase | None) -> None:
    with st.container(gap="xsmall"):
        markup.heading("Days", _summary(case) if case else "")
        with st.container(horizontal=True, gap="xsmall"):
            st.button("Sample week", on_click=_take_sample, args=(sizer,))
            with st.popover("Saved days"), st.container(width=460):
                _show_saved(workspace, sizer)
            key = f"fleet-sheet-{state.tab().uploads}"  # a new one closes the menu and empties the uploader
            with st.popover("Order sheet", key=f"menu-{key}"), st.container(width=460):
                markup.muted(
                    "One sheet with a column for each order's date. The depots, chargers and trucks are "
                    f'those of the open day, "{workspace.entry.title}".'
                )
                st.file_uploader(
                    "Excel (.xlsx), CSV or text",
                    key=key,
                    max_upload_size=MOST_BYTES // 1_000_000,
                    on_change=_take_sheet,
                    args=(workspace, sizer, key),
                )
        inputs.show_refusal(_PLACE, once=True)
        if case and case.choices.notes:
            with st.expander("How the sheet was read"):
                for note in case.choices.notes:
                    markup.muted(note)


def _summary(case: FleetCase) -> str:
    orders = counted(sum(len(day.customers) for day in case.days.values()), "order")
    return f"{case.choices.source or 'Saved'}: {counted(len(case.days), 'day')}, {orders}"


def _take_sample(sizer: FleetSizer) -> None:
    with state.refusals_at(_PLACE):
        sizer.take_days("Sample week", sample_week())


def _show_saved(workspace: Workspace, sizer: FleetSizer) -> None:
    titles = {
        entry.id: " · ".join(filter(None, [entry.title, entry.date, counted(entry.orders, "order")]))
        for entry in workspace.store.days()
        if entry.deleted_at is None
    }
    # Streamlit tells options apart by their words.
    titles = {day_id: f"{number}. {title}" for number, (day_id, title) in enumerate(titles.items(), start=1)}
    chosen = [day_id for day_id in sizer.choices.saved if day_id in titles]
    BoundInput("fleet-saved", chosen, sizer.take_saved_days).several("The days to serve", titles)


def _take_sheet(workspace: Workspace, sizer: FleetSizer, key: str) -> None:
    if upload := state.widget(key):
        state.tab().uploads += 1
        _read(workspace, sizer, SheetImport(upload.name, upload.getvalue(), ImportChoices()))


def _read(workspace: Workspace, sizer: FleetSizer, sheet: SheetImport) -> None:
    pending = state.of_tab(_Pending)
    with state.refusals_at(_PLACE):
        try:
            sheet.open(workspace)
            sizer.take_days(
                sheet.name, *days_of_sheet(sheet.tables, sheet.name, workspace.day, sheet.choices)
            )
        except InputError as refusal:
            pending.sheet, pending.refusal = sheet, refusal
        else:
            pending.sheet = pending.refusal = None


def show_questions(workspace: Workspace, sizer: FleetSizer) -> None:
    pending = state.of_tab(_Pending)
    if (sheet := pending.sheet) is None or (refusal := pending.refusal) is None:
        return

    def answer(option: str, key: str) -> None:
        sheet.answer(option, state.widget(key))
        _read(workspace, sizer, sheet)

    def skip_bad_rows() -> None:
        sheet.skip_bad_rows(True)
        _read(workspace, sizer, sheet)

    with st.container(border=True):
        markup.heading("The sheet is not read yet", sheet.name)
        questions = {fault.option: fault for fault in refusal.faults if isinstance(fault, Question)}
        faults = [str(fault) for fault in refusal.faults if not isinstance(fault, Question)]
        if faults or not questions:
            markup.notice("error", "\n".join(faults[:_MOST_FAULTS]) or str(refusal))
        for number, (option, question) in enumerate(questions.items()):
            markup.notice("warning", f"{question.place[:1].upper()}{question.place[1:]}: {question.cause}")
            answers, key = dict(question.answers), f"fleet-question-{number}-{sheet.key}"
            heard = partial(answer, option, key)
            st.selectbox(
                "Which is meant?", list(answers), None, answers.__getitem__, key=key, on_change=heard
            )
        markup.muted("To choose columns by hand, import one date on the Day page. Your choice is remembered.")
        with st.container(horizontal=True):
            if any(isinstance(fault, RowFault) for fault in refusal.faults):
                st.button("Skip every row that cannot be used", on_click=skip_bad_rows)
            st.button("Cancel", on_click=partial(setattr, pending, "sheet", None))
