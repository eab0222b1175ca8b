"""Importing a sheet: the menu that takes it, and the preview that stands in for the Day page meanwhile.

The preview asks what is unclear, which column holds what, and where doubtful addresses are.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from dashboard import state
from dashboard.day import series_preview
from dashboard.day.importing import (
    AddressReview,
    ColumnChoice,
    ImportPreview,
    SheetImport,
    addresses_to_review,
    column_choices,
    column_options,
    understood,
)
from dashboard.day.series_import import SeriesImport
from dashboard.day.tables import rows_of
from dashboard.widgets import inputs, markup, tables
from planner.io.series.choices import KINDS
from planner.io.series.templates import series_template
from planner.io.sheets.catalogue import FIELDS
from planner.io.sheets.choices import ImportChoices, Question, RowFault
from planner.io.sheets.importing import SheetReading
from planner.io.sheets.opening import CODE_PAGES, MOST_BYTES
from planner.io.sheets.templates import template
from planner.model.wording import counted
from planner.workspace.workspace import Workspace

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_ENCODINGS = {
    "": "Recognise it",
    "utf-8": "UTF-8",
    **CODE_PAGES,
    "cp1251": "Windows-1251",
    "cp1253": "Windows-1253",
}

_MOST_SHOWN = 100  # addresses
_MOST_ROWS = 20


@dataclass
class ImportState:
    importing: SheetImport | SeriesImport | None = None  # a sheet that is being previewed
    news: tuple[int, str, Sequence[str]] | None = None  # of the last upload: its revision, a headline, notes


def show_menu(workspace: Workspace) -> None:
    # New keys after each upload close the menu and empty the uploader.
    uploads = state.tab().uploads
    with st.popover("Import", key=f"import-{uploads}"):
        kinds = {kind: kind for kind in FIELDS} | KINDS
        kind = st.radio("The sheet lists", list(kinds), 0, lambda it: kinds[it].capitalize(), horizontal=True)
        key = f"sheet-upload-{uploads}"
        st.file_uploader(
            "Excel (.xlsx), CSV or text"
            + "; also GeoJSON, a GeoPackage or a zipped shapefile" * (kind in FIELDS)
            + ", or a public list of chargers as it was downloaded" * (kind == "chargers"),
            key=key,
            max_upload_size=MOST_BYTES // 1_000_000,
            on_change=_begin,
            args=(workspace, key, kind),
        )
        st.caption("You see what was understood before the day changes.")
        inputs.download_button(
            f"Template for {kinds[kind]}",
            partial(series_template if kind in KINDS else template, kind, ".xlsx", workspace.day),
            f"{kind}.xlsx",
            _XLSX,
        )


def show_news(workspace: Workspace) -> None:
    revision, words, notes = state.of_tab(ImportState).news or (None, "", ())
    if revision == workspace.revision:
        markup.notice("warning" if notes else "good", "\n".join([words, *notes]))


def show(workspace: Workspace, importing: SheetImport | SeriesImport) -> None:
    if isinstance(importing, SeriesImport):
        series_preview.show(workspace, importing, _end, partial(_apply_series, workspace, importing))
        return
    progress = st.empty()

    def show_progress(done: int, addresses: int) -> None:
        progress.progress(done / addresses, f"Looking up addresses: {done:,} of {addresses:,}")

    preview = importing.preview(workspace, show_progress)
    progress.empty()
    kind = importing.choices.kind
    with st.container(horizontal=True, vertical_alignment="center"):
        markup.heading(f"Import {kind}", importing.name)
        st.button("Cancel", on_click=_end)
        st.button(
            f"Replace the {kind}",
            type="primary",
            disabled=preview.day is None,
            on_click=_apply,
            args=(workspace, importing, preview),
        )
    with st.container():
        _show_verdict(importing, preview)
    with st.container():
        _show_bad_rows(importing, preview)
        _show_corrections(importing)
    left, right = st.columns([2, 3], gap="medium")
    with left:
        _show_questions(importing, preview)
    with right:
        _show_addresses(importing, preview)
        if preview.reading and preview.reading.entries:
            markup.heading("What was understood")
            tables.show(understood(preview.reading))
        elif preview.day:
            markup.heading("The day's chargers will be")
            tables.show(rows_of(preview.day, "chargers"))
        with st.container(gap="xxsmall"):
            for note in preview.notes:
                if note not in (*preview.left_out, *preview.totals):
                    markup.muted(note)


def _show_verdict(importing: SheetImport, preview: ImportPreview) -> None:
    inputs.show_refusal("import")
    if preview.refusal:
        markup.notice("error", f"{preview.refusal}\nThe day is as it was.")
        if preview.reading:
            st.button("Look up the addresses again", on_click=importing.retry)
    if faults := [fault for fault in preview.faults if not isinstance(fault, Question | RowFault)]:
        lines = [f"{fault.place[:1].upper()}{str(fault)[1:]}" for fault in faults]
        count = counted(len(faults), "fault")
        headline = (
            f"The sheet has {count}, and the day is as it was. Choose other columns, or mend the sheet."
        )
        markup.notice("error", "\n".join([headline, *lines]))
    elif preview.bad_rows:
        count = counted(len(preview.bad_rows), "row")
        markup.notice(
            "error", f"{count} cannot be used, and the day is as it was. Correct or skip each below."
        )
    elif preview.faults:
        markup.notice("warning", "The sheet could mean more than one thing. Say below which is meant.")
    elif preview.day:
        words = (
            f"Ready: {_rows(preview)} read. The day changes when you replace its {importing.choices.kind}."
        )
        lines = [" ".join([words, *preview.cautions]), *preview.totals]
        markup.notice("warning" if preview.cautions else "good", "\n".join(lines))
    if preview.left_out:
        markup.notice("info", "\n".join(preview.left_out))


def _show_bad_rows(importing: SheetImport, preview: ImportPreview) -> None:
    rows = preview.bad_rows
    if rows:
        with st.container(border=True, height=300 if len(rows) > 3 else "content"):
            for row, faults in list(rows.items())[:_MOST_ROWS]:
                _show_bad_row(importing, row, faults)
    if len(rows) > _MOST_ROWS:
        markup.muted(f"These are {_MOST_ROWS} of {len(rows):,}. The others follow as you settle these.")
    if len(rows) > 1 or importing.choices.skip_bad_rows:
        skipping = inputs.BoundInput(
            "import-skip-all", importing.choices.skip_bad_rows, importing.skip_bad_rows
        )
        skipping.toggle("Skip every row that cannot be used")


def _show_bad_row(importing: SheetImport, row: int, faults: Sequence[RowFault]) -> None:
    left, right = st.columns(2, vertical_alignment="center")
    with left:
        for fault in faults:
            place = f"{fault.place[:1].upper()}{fault.place[1:]}"
            markup.row([markup.two_lines(place, f"{fault.cause} {fault.remedy}")], "vp-review")
    with right, st.container(horizontal=True, vertical_alignment="bottom"):
        for name, text in dict(cell for fault in faults for cell in fault.cells).items():
            correct = partial(importing.answer, f"cell {name}")
            inputs.BoundInput(f"import-cell-{name}", str(text), correct).text(f"Cell {name}")
        st.button(f"Skip row {row}", on_click=importing.skip, args=(row,))


def _show_corrections(importing: SheetImport) -> None:
    """A button for each, which takes it back."""
    choices = importing.choices
    undo = {f"Restore cell {name}": partial(importing.answer, f"cell {name}", None) for name in choices.cell}
    undo |= {f"Restore row {row}": partial(importing.skip, row, False) for row in sorted(choices.skip_row)}
    if undo:
        with st.container(horizontal=True):
            for label, restore in undo.items():
                st.button(label, on_click=restore, type="tertiary", icon=":material/undo:")


def _rows(preview: ImportPreview) -> str:
    if preview.reading is None:
        return counted(sum(not it.depot for it in preview.day.chargers) if preview.day else 0, "charger")
    rows = {entry.row.number for entry in preview.reading.entries}
    return counted(len(rows - preview.reading.findings.bad_rows.keys()), "row")


def _begin(workspace: Workspace, key: str, kind: str) -> None:
    if upload := state.widget(key):
        tab = state.tab()
        tab.refusals.clear()
        state.of_tab(ImportState).importing = (
            SeriesImport.begin(upload.name, upload.getvalue(), kind, workspace)
            if kind in KINDS
            else SheetImport(upload.name, upload.getvalue(), ImportChoices(kind))
        )
        tab.uploads += 1


def _end() -> None:
    state.of_tab(ImportState).importing = None


def _apply(workspace: Workspace, importing: SheetImport, preview: ImportPreview) -> None:
    own = state.of_tab(ImportState)
    with state.refusals_at("import"):
        importing.apply(workspace)
        kind = importing.choices.kind
        words = f"Imported {_rows(preview)} from {importing.name}. Undo brings back the old {kind}."
        state.tab().selected = None
        own.importing, own.news = None, (workspace.revision, words, preview.left_out)


def _apply_series(workspace: Workspace, importing: SeriesImport) -> None:
    own = state.of_tab(ImportState)
    with state.refusals_at("import"):
        reading = importing.apply(workspace)
        words = f"Imported {importing.name}. {reading.summary} Undo takes it back."
        own.importing, own.news = None, (workspace.revision, words, reading.cautions)


def _show_questions(importing: SheetImport, preview: ImportPreview) -> None:
    sheet = preview.reading.findings.sheet if preview.reading else None
    for option, question in importing.questions.items():
        if option != "sheet":
            chosen = importing.choices.answer_to(option) or question.assumed
            words = f"{question.place[:1].upper()}{question.place[1:]}: {question.cause}"
            markup.notice("info" if chosen else "warning", words)
            answer = partial(importing.answer, option)
            _select(importing, option, "Which is meant?", dict(question.answers), chosen, answer)
    if len(importing.tables) > 1:
        names = {table.name: table.name for table in importing.tables}
        chosen = sheet.table.name if sheet else importing.choices.sheet
        _select(importing, "sheet", "Sheet", names, chosen, partial(importing.answer, "sheet"))
    if preview.reading:
        _show_columns(importing, preview.reading)
    if importing.tables:
        _show_file_options(importing)


def _show_columns(importing: SheetImport, reading: SheetReading) -> None:
    markup.heading("Columns", "remembered from your last sheet like this" if importing.is_recalled else "")
    options, choices = column_options(reading.findings.sheet), column_choices(importing, reading)
    _show_grid(importing, options, [choice for choice in choices if choice.is_main])
    with st.expander("More columns"):
        _show_grid(importing, options, [choice for choice in choices if not choice.is_main])
    if importing.is_recalled or importing.choices.column:
        st.button("Recognise the columns afresh", on_click=importing.forget)


def _show_grid(importing: SheetImport, options: Mapping[str, str], choices: Sequence[ColumnChoice]) -> None:
    for start in range(0, len(choices), 2):
        for cell, (field, title, chosen, _) in zip(st.columns(2), choices[start:], strict=False):
            # A widget's own label is Markdown, and a title may hold the user's name for a unit.
            with cell, st.container(gap="xxsmall"):
                markup.muted(title, style="vp-text")
                choose = partial(importing.choose_column, field)
                hidden_label = title.replace("[", "(").replace("]", ")")  # or it could load a picture
                _select(importing, f"field {field}", hidden_label, options, chosen, choose, is_labelled=False)


def _show_file_options(importing: SheetImport) -> None:
    if importing.tables[0].geometry:
        return
    with st.expander("Header and encoding"):
        key = f"import-header-{importing.key}"
        st.number_input(
            "Row of the headings (0 if there are none)",
            min_value=0,
            value=importing.choices.header_row,
            placeholder="Recognise it",
            key=key,
            on_change=lambda: importing.choose_header(state.widget(key)),
        )
        if importing.tables[0].separator:
            chosen = importing.choices.encoding or ""
            _select(
                importing, "encoding", "Encoding", _ENCODINGS, chosen, partial(importing.answer, "encoding")
            )


def _select(
    importing: SheetImport,
    name: str,
    label: str,
    options: Mapping[str, str],
    chosen: str | None,
    choose: Callable[[Any], None],
    is_labelled: bool = True,
) -> None:
    key = f"import-{name}-{importing.key}"
    st.selectbox(
        label,
        list(options),
        index=list(options).index(chosen) if chosen is not None and chosen in options else None,
        format_func=options.__getitem__,
        label_visibility="visible" if is_labelled else "collapsed",
        key=key,
        on_change=lambda: choose(state.widget(key)),
    )


def _show_addresses(importing: SheetImport, preview: ImportPreview) -> None:
    if not (reviews := addresses_to_review(importing, preview)):
        return
    markup.heading("Addresses to check", "choose another match, or type an address or coordinates")
    # Corrected rows make room for the next, where there are more than can be shown.
    waiting = sorted(reviews, key=lambda review: review.row in importing.corrections)
    with st.container(border=True, height=340 if len(reviews) > 4 else "content"):
        for review in sorted(waiting[:_MOST_SHOWN], key=lambda review: review.row):
            _show_address(importing, review)
    if len(reviews) > _MOST_SHOWN:
        markup.muted(f"These are {_MOST_SHOWN} of {len(reviews):,}. The others follow as you correct these.")


def _show_address(importing: SheetImport, review: AddressReview) -> None:
    left, right = st.columns(2, vertical_alignment="center")
    row = f"{review.row}" if review.row > 0 else f"{-review.row}, pickup"
    with left:
        markup.row([markup.two_lines(f"Row {row}: {review.address}", review.verdict)], "vp-review")
    key = f"import-address-{review.row}-{importing.key}"
    right.selectbox(
        f"Place for row {row}",
        list(review.places),
        format_func=lambda place: review.places.get(place, place),
        accept_new_options=True,
        placeholder="An address, or 52.0907, 5.1214",
        label_visibility="collapsed",
        key=key,
        on_change=lambda: importing.correct(review.row, state.widget(key) or ""),
    )
