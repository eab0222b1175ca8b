"""The tabs Hours, Distances and Rush hours: when yards and trucks work, and how long driving takes."""

import streamlit as st

from dashboard import state
from dashboard.day import editor, forms, rush
from dashboard.day.columns import OTHER_DAYS, TableColumn
from dashboard.day.form_widgets import (
    NO_DEPOT,
    apply_button,
    every_day_box,
    form_key,
    pairs_editor,
    pick,
    pick_depot,
    show_row,
)
from dashboard.widgets import markup
from planner.model import Day, Depot, Vehicle
from planner.roads.estimates import estimate_of, is_fitted
from planner.roads.road_table import distances_in_words
from planner.workspace import edits
from planner.workspace.workspace import Workspace

_RUSH_HINT = (
    "A row for each rush hour, such as 7-9 and 30. It slows all roads alike, on top of the times under "
    "Distances, and trucks leave earlier or later where that pays. Delete all rows for clear roads all day."
)
_STAFFED_MEANS = "While nobody is there to swap cables, a plug serves one truck only."

_ESTIMATE = (
    TableColumn.of("circuity", "Road km per beeline km", "coefficient"),
    TableColumn.of("speed_kmh", "Average speed (km/h)", "speed", most=200),
)


def show_hours(workspace: Workspace) -> None:
    day = workspace.day
    if not day.depots:
        markup.muted(NO_DEPOT)
        return
    left, right = st.columns(2, gap="large")
    with left:
        _show_yard(workspace, day, pick_depot("Yard", day))
    with right:
        if day.vehicles:
            name = pick("Kind of truck", {kind.id: kind.id for kind in day.vehicles})
            _show_truck(workspace, day, next(kind for kind in day.vehicles if kind.id == name))
        markup.muted(f"Times are on the planned day, such as 08:30. {OTHER_DAYS}")


def _show_yard(workspace: Workspace, day: Day, depot: Depot) -> None:
    cells, (windows, every_day) = forms.hours_cells(day, depot), forms.shown_staffed_hours(depot, day.clock)
    key = form_key("yard", workspace, depot.id, (*cells.values(), depot.staffed_windows))

    def changed() -> Day:
        staffing, edit = state.widget(f"{key}-staffing"), editor.typed_in(f"{key}-windows")
        limited = forms.with_hours(day, depot, editor.typed_in_boxes(cells, key))
        return forms.with_staffing(limited, depot, staffing, edit, state.widget(f"{key}-daily"))

    with st.form(key, border=False):
        editor.show_boxes(cells, key)
        names = list(forms.STAFFINGS)
        st.radio(
            "Staffed",
            names,
            names.index(forms.staffing_of(depot)),
            forms.STAFFINGS.__getitem__,
            key=f"{key}-staffing",
            help=_STAFFED_MEANS,
            horizontal=True,
        )
        pairs_editor(forms.STAFFED, windows, f"{key}-windows")
        every_day_box(every_day, f"{key}-daily")
        apply_button("Apply to the yard", workspace, key, changed)


def _show_truck(workspace: Workspace, day: Day, kind: Vehicle) -> None:
    cells = forms.hours_cells(day, kind)
    key = form_key("truck", workspace, kind.id, tuple(cells.values()))
    with st.form(key, border=False):
        editor.show_boxes(cells, key)
        apply_button(
            "Apply to these trucks",
            workspace,
            key,
            lambda: forms.with_hours(day, kind, editor.typed_in_boxes(cells, key)),
        )


def show_distances(workspace: Workspace) -> None:
    day = workspace.day
    measured = day.travel.ids is not None
    estimate = estimate_of(day) if measured else day.travel
    words = distances_in_words(day)
    if is_fitted(day.travel):
        words += " Both follow the length of this day's legs until you type your own."
    if measured and not day.travel.measured_for:
        words += " A site that is added or moved is estimated until you fetch the roads again."
    if measured:
        words += " Switching replaces the whole table."
    markup.muted(words)
    shown = {column.field: getattr(estimate, column.field) for column in _ESTIMATE}
    label = "Switch to estimated distances" if measured else "Apply estimate"
    show_row(workspace, label, _ESTIMATE, shown, lambda typed: edits.with_estimate(day, **shown | typed))


def show_rush_hours(workspace: Workspace) -> None:
    day = workspace.day
    hours, every_day = rush.shown_hours(day)
    key = form_key("rush", workspace, "", day.travel.rush)

    def changed() -> Day:
        return rush.with_rush_hours(day, editor.typed_in(f"{key}-hours"), state.widget(f"{key}-daily"))

    left, right = st.columns(2, gap="large")
    with left, st.form(key, border=False):
        pairs_editor(rush.RUSH, rush.as_pairs(hours), f"{key}-hours")
        every_day_box(every_day, f"{key}-daily")
        with st.container(horizontal=True):
            apply_button("Apply rush hours", workspace, key, changed)
            apply_button("Use the usual weekday", workspace, key, lambda: rush.with_usual_weekday(day))
    with right:
        markup.muted(_RUSH_HINT)
        markup.muted(rush.PRESET_SOURCE)
