"""The tab Bad luck: the day's deviations, and how much of them the fleet shares."""

import streamlit as st

from dashboard.day import editor
from dashboard.day.columns import TableColumn
from dashboard.day.form_widgets import ABREAST, apply_button, form_key
from dashboard.widgets import markup
from planner.model import Day
from planner.model.deviations import (
    DEVIATIONS,
    Deviation,
    deviating_kinds,
    deviations_in_words,
    lacking,
    with_deviations,
)
from planner.workspace.workspace import Workspace

BAD_LUCK = "Bad luck"

_SHARED = {
    "travel": "Traffic",
    "service": "Loading and unloading",
    "wait": "Queues",
    "charging": "Charging time",
    "energy": "Energy",
    "demand": "Weights",
}

_MOST_MEANS = (
    "The most that bad luck adds. A figure here goes to all orders, chargers or trucks; their tables set one "
    "at a time. A new day starts with our assumptions: put in your own if you know them."
)

_SHARED_MEANS = (
    "How much of a day's luck the whole fleet shares, as when a wet morning slows every truck. "
    "At 0% each leg and stop has its own luck, and at 100% all have the same."
)
_QUANTITIES = {"min": "duration", "%": "share", "min per km": "coefficient"}  # by a deviation's unit


def show_deviations_summary(day: Day) -> None:
    markup.muted(f"{deviations_in_words(day)} Change this under {BAD_LUCK}, below.")


def show_deviations(workspace: Workspace) -> None:
    day = workspace.day
    deviations = {one.title: one for one in DEVIATIONS if one.values(day)}
    if not editor.shows_topic(workspace, "uncertain loads"):
        deviations = {title: one for title, one in deviations.items() if one.field != "demand_dev_kg"}
    most = dict(_deviation_cell(one, day) for one in deviations.values())
    kinds = [kind for kind in _SHARED if kind != "demand" or kind in deviating_kinds(day)]
    columns = (TableColumn.of(kind, f"{_SHARED[kind]}, shared", "share", most=1) for kind in kinds)
    shared = {column: column.show(dict(day.together), day.clock) for column in columns}
    key = form_key("bad-luck", workspace, "", (*most.items(), *shared.items()))

    def changed() -> Day:
        typed = {
            name: it for name, it in editor.read_boxes(day, most | shared, key).items() if it is not None
        }
        figures = {one: typed[title] for title, one in deviations.items() if title in typed}
        return with_deviations(day, figures, {kind: typed[kind] for kind in kinds if kind in typed})

    with st.form(key, border=False):
        markup.muted(_MOST_MEANS)
        editor.show_boxes(most, key, ABREAST, placeholder="Differs")
        markup.muted(_SHARED_MEANS)
        editor.show_boxes(shared, key, len(shared))
        with st.container(horizontal=True):
            apply_button("Apply bad luck", workspace, key, changed)
            if lacking(day):
                label = "Use the usual where it is 0"
                apply_button(label, workspace, key, lambda: _filled(changed()))


def _filled(day: Day) -> Day:
    return with_deviations(day, {one: one.usual for one in lacking(day)})


def _deviation_cell(one: Deviation, day: Day) -> tuple[TableColumn, str | None]:
    """It is empty where the day's values differ."""
    quantity, values = _QUANTITIES[one.unit], set(one.values(day))
    title = f"{one.title} ({one.unit})" if quantity == "coefficient" else one.title
    column = TableColumn.of(one.title, title, quantity, f"Usually {one.scale * one.usual:g}.", one.most)
    return column, column.show({one.title: values.pop()}, day.clock) if len(values) == 1 else None
