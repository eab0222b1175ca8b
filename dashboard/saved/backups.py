"""Downloading a backup of all that is saved, and restoring one."""

import datetime
from dataclasses import dataclass
from functools import partial

import streamlit as st

from dashboard import state
from dashboard.widgets import inputs, markup
from planner.workspace.backup import MOST_BACKUP_BYTES, backup, restore
from planner.workspace.workspace import Workspace

_PLACE = "backup"


@dataclass
class _Restored:
    words: str | None = None  # until they have been shown


def show(workspace: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        where = (
            "" if workspace.trouble else f"Every edit is saved at once, in {workspace.store.database.path}."
        )
        markup.muted(where)
        name = f"voltplan-backup-{datetime.date.today()}.zip"
        inputs.download_button("Download a backup", partial(backup, workspace.store), name, "application/zip")
        key = f"backup-{state.tab().uploads}"  # a new one closes the menu and empties the uploader
        with st.popover("Restore a backup", key=f"menu-{key}"), st.container(width=420):
            markup.muted(
                "Adds its days, with their history and plans, and its settings, studies and driven days. "
                "Nothing that is here is replaced."
            )
            st.file_uploader(
                "A backup (.zip)",
                key=key,
                on_change=_restore,
                args=(workspace, key),
                max_upload_size=MOST_BACKUP_BYTES // 1_000_000,
            )
    with st.container():
        inputs.show_refusal(_PLACE, once=True)
        if words := (restored := state.of_tab(_Restored)).words:
            restored.words = None
            markup.notice("good", words)


def _restore(workspace: Workspace, key: str) -> None:
    if file := state.widget(key):
        state.tab().uploads += 1
        with state.refusals_at(_PLACE):
            state.of_tab(_Restored).words = restore(workspace.store, file.getvalue(), file.name)
            state.settings_form().reload()
