"""The day's lists as editable tables."""

from typing import Any

import pandas as pd
import streamlit as st

from dashboard import look, state
from planner.model import Day, InputError
from planner.workspace import Workspace
from planner.workspace.columns import Column, columns_of
from planner.workspace.tables import TableEdit, apply_edit, new_row, rows_of, unshown_fields

DTYPES = {"text": "string", "clock": "string", "choice": "string", "whole": "Int64"}


def show(workspace: Workspace, part: str) -> None:
    tab = state.tab()
    sheet = tab.sheets.get(part)
    with st.container():
        # Streamlit forgets the edits of a table that leaves the page, so then too it starts afresh.
        if sheet is None or sheet.revision != workspace.revision or state.widget(sheet.key) is None:
            if sheet and sheet.refusal:
                look.notice("warning", "What you last typed here was not applied. This is the day as it is.")
            sheet = tab.sheets[part] = state.Sheet(workspace.day, workspace.revision)
        if sheet.refusal:
            look.notice("error", f"{sheet.refusal}\nThe day is as it was until you correct this.")
            st.button("Discard what I typed", key=f"discard-{part}", on_click=_redraw, args=(part,))
    columns, defaults = columns_of(sheet.base, part), new_row(sheet.base, part)
    st.data_editor(
        _frame(sheet.base, part, columns),
        key=sheet.key,
        column_config={column.title: _config(column, defaults.get(column.title)) for column in columns},
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        on_change=_on_edit,
        args=(workspace, part, sheet),
    )
    hint = (
        "Double-click a cell to change it. Add a row at the bottom; to delete one, tick it and press Delete."
    )
    if kept := unshown_fields(sheet.base, part):
        hint += f" Not shown here, and kept as they are: {', '.join(kept)}."
    look.muted(hint)


def _frame(day: Day, part: str, columns: list[Column]) -> pd.DataFrame:
    frame = pd.DataFrame(rows_of(day, part), columns=[column.title for column in columns])
    return frame.astype({column.title: DTYPES.get(column.shape, "float64") for column in columns})


def _config(column: Column, default: Any) -> Any:  # noqa: ANN401
    common = {"help": column.help, "default": default}
    if column.shape == "choice":
        return st.column_config.SelectboxColumn(options=column.choices, **common)
    if column.shape in ("text", "clock"):
        return st.column_config.TextColumn(pinned=column.field == "id", **common)
    return st.column_config.NumberColumn(format="%.10g%%" if column.shape == "percent" else "%.10g", **common)


def _on_edit(workspace: Workspace, part: str, sheet: state.Sheet) -> None:
    typed = state.widget(sheet.key)
    changed = {int(row): cells for row, cells in typed["edited_rows"].items()}
    edit = TableEdit(changed, typed["added_rows"], typed["deleted_rows"])
    try:
        day = apply_edit(sheet.base, part, edit)
        workspace.change(day, sheet.revision)
    except InputError as refusal:
        sheet.refusal = str(refusal)
        return
    # A table that already shows the new day is left alone, so it keeps its cursor and its scroll.
    if edit.applied_to(rows_of(sheet.base, part)) == rows_of(day, part):
        sheet.revision, sheet.refusal = workspace.revision, None
    else:
        _redraw(part)


def _redraw(part: str) -> None:
    state.tab().sheets.pop(part, None)
