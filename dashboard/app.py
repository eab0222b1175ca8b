"""The dashboard's pages, and what stands above each of them. Streamlit runs this after every click."""

import contextlib
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from typing import get_args

import streamlit as st

from dashboard import state
from dashboard.header import controls
from dashboard.widgets import markup, progress

# These take a second to load, so the first page does not wait for them, and they follow it at once.
LOADED_LAST = (
    *(f"dashboard.{name.lower()}.page" for name in get_args(state.PageName)),
    "scipy.optimize",
)


def _show(name: str) -> None:
    """Each page is the `show` of `page.py` in the folder of its name."""
    import_module(f"dashboard.{name.lower()}.page").show()


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    """The rest of the page is still drawn."""
    try:
        yield
    except Exception as error:
        markup.notice("error", state.error_in_words(error))


st.set_page_config(page_title="Voltplan", page_icon=markup.ICON, layout="wide")
markup.apply()
state.catch_up()

pages = {
    name: st.Page(partial(_show, name), title=name, url_path=name.lower(), default=name == "Day")
    for name in get_args(state.PageName)
}
page = st.navigation(list(pages.values()), position="top")
if next_page := state.tab().next_page:
    state.tab().next_page = None
    st.switch_page(pages[next_page])

with progress.compilation_shown(state.workspace()):
    with _explained():
        controls.show(state.settings_form(), on_stress_page=page.title == "Stress")
    with _explained():
        page.run()
    for module in LOADED_LAST:
        import_module(module)
state.stop_if_superseded()
