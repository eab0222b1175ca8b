"""Plan against actual: how often plans held, and one date truck by truck."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from dashboard import state
from dashboard.widgets import markup
from dashboard.widgets.inputs import choice, download_button
from planner.io.logs.shifts import DrivenLog
from planner.learning.review import words
from planner.learning.review.record import DayReview, ShiftReview, TrackRecord, track_record
from planner.reports.exports.csv_file import study_csv
from planner.workspace.driven_logs import plans_for
from planner.workspace.workspace import Workspace

_ALL_DATES = "All dates"


def show(workspace: Workspace, log: DrivenLog) -> None:
    saved = tuple((entry.id, entry.plan, entry.deleted_at) for entry in workspace.store.days())
    record = state.kept(
        log, ("record", saved), lambda: track_record(log, list(plans_for(workspace, log.dates)))
    )
    if not record.days:
        markup.notice(
            "info",
            f"The log runs from {log.dates[0]} to {log.dates[-1]}. No saved day with one of these dates "
            "has a plan, and the plan in hand was not driven on any. Give a day its date on the Day page.",
        )
        return
    days = {str(day.date): day for day in record.days}
    titles = {date: f"{date}: {words.OUTCOMES[day.outcome].lower()}" for date, day in days.items()}
    titles = ({_ALL_DATES: _ALL_DATES} if len(days) > 1 else {}) | titles
    date = choice("review-date", _ALL_DATES)
    date = date if date.value in titles else replace(date, value=next(iter(titles)))
    shown = [days[date.value]] if date.value in days else list(record.days)
    with st.container(horizontal=True, vertical_alignment="center"):
        date.choice("Date", titles, label_visibility="collapsed", width=300)
        download_button(
            "Every difference, by stop",
            lambda: study_csv(words.differences_frame(shown)),
            "plan-against-actual.csv",
            "text/csv",
        )
    if len(shown) == 1:
        _show_day(shown[0])
    else:
        _show_record(record)
    markup.muted(words.NOT_SEEN)


def _show_record(record: TrackRecord) -> None:
    tone: markup.Tone = "warning" if words.falls_short(record) else "good" if record.judged else "info"
    markup.verdict(tone, words.record_headline(record), {})
    markup.muted(" ".join(words.record_remarks(record)), "vp-text")
    _show_causes([shift for day in record.days for shift in day.shifts])
    _show_table(words.record_table(record))


def _show_day(day: DayReview) -> None:
    markup.verdict(
        "good" if day.outcome == "held" else "warning", words.day_headline(day), {"Plan": day.planned.name}
    )
    if found := list(words.findings(day)):
        markup.reasons("", (("", f"{finding}.") for finding in found))
    _show_causes(day.shifts)
    _show_table(words.trucks_table(day))


def _show_causes(shifts: Sequence[ShiftReview]) -> None:
    for column, unit in zip(st.columns(2, gap="medium"), ("min", "kWh"), strict=True):
        headings, *rows = words.causes_table(shifts, unit)
        if rows:
            with column:
                markup.table(headings, rows, "vp-learned vp-causes")


def _show_table(table: words.Table) -> None:
    markup.table(table[0], table[1:], "vp-learned")
