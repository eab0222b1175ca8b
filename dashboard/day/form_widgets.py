"""What the forms under the map share: whose values they show, their keys, and their Apply buttons."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from dashboard import state
from dashboard.day import editor
from dashboard.day.columns import TableColumn
from dashboard.day.forms import EVERY_DAY, Pair, PairTable
from dashboard.widgets import markup
from planner.model import Day, Depot
from planner.workspace.workspace import Workspace

NO_DEPOT = "This day has no depot. Choose Add depot, then click the map."
ABREAST = 5


def pick(label: str, titles: Mapping[str, str]) -> str:
    """Whose values the form shows. The choice outlives an edit of the day."""
    names = list(titles)
    picked = state.tab().picked
    index = names.index(picked[label]) if picked.get(label) in titles else 0
    key = state.key_showing(f"pick-{label}", names[index])

    def remember() -> None:
        picked[label] = state.widget(key)
        state.tab().refusals.clear()

    return st.selectbox(label, names, index, titles.__getitem__, key=key, on_change=remember)


def pick_depot(label: str, day: Day) -> Depot:
    name = pick(label, {depot.id: depot.label for depot in day.depots})
    return next(depot for depot in day.depots if depot.id == name)


def form_key(name: str, workspace: Workspace, owner: str, values: object) -> str:
    """A new key starts the form afresh. An edit to another part of the day leaves it as it is."""
    return state.key_for(name, (workspace.entry.id, owner, values))


def pairs_editor(table: PairTable, pairs: Sequence[Pair], key: str) -> None:
    editor.show_grid(table.rows(pairs, state.workspace().day.clock), table.columns, key)


def every_day_box(ticked: bool, key: str) -> None:
    meaning = "These hours also hold on the evening before and in the night after."
    st.checkbox(EVERY_DAY, ticked, key=key, help=meaning)


def apply_button(label: str, workspace: Workspace, key: str, changed: Callable[[], Day]) -> None:
    """`changed` reads the form's widgets, and gives the day with them in it."""
    revision = workspace.revision

    def apply() -> None:
        with state.refusals_at(label):
            workspace.change(changed(), revision)
            state.drop_key(key)  # also where the day stays the same, as when rows were only out of order

    if refusal := state.tab().refusals.get(label):
        markup.notice("error", f"{refusal}\nThe day is as it was until you correct this.")
    st.form_submit_button(label, on_click=apply)


def show_row(
    workspace: Workspace,
    label: str,
    columns: Sequence[TableColumn],
    values: Mapping[str, Any],
    changed: Callable[[dict[str, Any]], Day],
) -> None:
    """A form of one row of boxes. `changed` makes the day of what was typed over, by field."""
    day, cells = workspace.day, {column: column.show(values, workspace.day.clock) for column in columns}
    key = form_key(columns[0].field, workspace, "", tuple(cells.values()))
    with st.form(key, border=False):
        editor.show_boxes(cells, key, ABREAST)
        apply_button(label, workspace, key, lambda: changed(editor.read_boxes(day, cells, key)))
