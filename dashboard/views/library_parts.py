"""What the lists of days and of plans have in common."""

from collections.abc import Callable

import streamlit as st

from dashboard import look, state

PLACE = "saved"


def act(action: Callable[[], object], then: st.Page | None = None) -> None:
    """For a button's callback. `then` is the page to go to, unless the action is refused."""
    tab = state.tab()
    tab.actions += 1  # new keys close the menu that it came from
    with state.refusals_at(PLACE):
        action()
        tab.next_page = then


def show_refusal() -> None:
    if refusal := state.tab().refusals.pop(PLACE, None):
        look.notice("error", refusal)


def name_form(entry_id: str, name: str | None, rename: Callable[[str], None]) -> None:
    key = f"name-{entry_id}-{name}-{state.tab().actions}"
    with st.form(f"form-{key}", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name", name or "", key=key, width=220)
        st.form_submit_button(
            "Rename", key=f"rename-{entry_id}", on_click=act, args=(lambda: rename(state.widget(key)),)
        )
