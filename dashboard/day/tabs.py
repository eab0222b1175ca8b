"""The tabs under the Day page's map: a table for each of the day's lists, and forms for all else.

A table or a form that is refused keeps all that was typed in it.
"""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard import state
from dashboard.day import bad_luck_tab, charging_tabs, editor, forms, time_tabs
from dashboard.day.columns import TableColumn
from dashboard.day.form_widgets import show_row
from planner.workspace.workspace import Workspace

_LABELS = (
    TableColumn.of("name", "Name", "text"),
    TableColumn.of("date", "Date", "text", "As year-month-day, such as 2027-01-12."),
    TableColumn.of(
        "timezone",
        "Time zone",
        "text",
        "Such as Europe/Amsterdam. With a date, it makes the nights right on which clocks change.",
    ),
    TableColumn.of("currency", "Currency", "text"),
)

_EMISSIONS = (
    TableColumn.of("co2_kg_per_kwh", "CO2 of a kWh (kg)", "coefficient", "From its source to the wheels."),
    TableColumn.of("co2_kg_per_l", "CO2 of a litre (kg)", "coefficient", "Of diesel, likewise."),
)
_TABS = "day-tabs"
_TABLES = {"Orders": "customers", "Fleet": "vehicles", "Chargers": "chargers", "Depots": "depots"}


def show(workspace: Workspace) -> None:
    """One is drawn only once it has been opened. From then on it stays, and so keeps what is typed in it."""
    shows = {name: partial(editor.show_table, part=part) for name, part in _TABLES.items()} | FORMS
    opened = state.tab().tabs_opened
    if state.widget(_TABS) is None:
        opened.clear()
    for (name, show_tab), tab in zip(
        shows.items(), st.tabs(list(shows), key=_TABS, on_change="rerun"), strict=True
    ):
        if tab.open or name in opened:
            opened.add(name)
            with tab:
                show_tab(workspace)


def _show_labels(workspace: Workspace) -> None:
    day = workspace.day
    show_row(workspace, "Apply", _LABELS, dict(day), lambda typed: forms.with_labels(day, typed))
    factors = dict(day.emissions)
    show_row(
        workspace,
        "Apply CO2 factors",
        _EMISSIONS,
        factors,
        lambda typed: day.replace(emissions=factors | typed),
    )


FORMS: dict[str, Callable[[Workspace], None]] = {
    "Tariffs": charging_tabs.show_tariffs,
    "Site": charging_tabs.show_site,
    "Curves": charging_tabs.show_curves,
    "Hours": time_tabs.show_hours,
    "Distances": time_tabs.show_distances,
    "Rush hours": time_tabs.show_rush_hours,
    bad_luck_tab.BAD_LUCK: bad_luck_tab.show_deviations,
    "Name, date and CO2": _show_labels,
}
