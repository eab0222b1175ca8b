"""What the dashboard remembers: what all tabs share, what one tab is in the middle of, and what was drawn.

No other module touches `st.session_state`.
"""

import contextlib
import gc
import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NoReturn, TypeVar
from uuid import uuid4

import streamlit as st
from streamlit.runtime.scriptrunner import RerunData, RerunException, get_script_run_ctx

from dashboard.settings import SettingsForm
from planner.model import Day, InputError
from planner.roads.geocoding import Located
from planner.runtime.home import data_folder
from planner.workspace.open_day import Viewer
from planner.workspace.processes import shared_workers
from planner.workspace.workspace import Workspace

Value = TypeVar("Value")
PageName = Literal["Day", "Plan", "Stress", "Compare", "Fleet", "Energy", "Learn", "Saved", "Samples"]

# At Python's own number, every few clicks on a large day wait 0.1 s for a full collection.
_OBJECTS_BETWEEN_COLLECTIONS = 10_000
_MOST_KEPT = 24
_kept: OrderedDict[Hashable, tuple[object, Any]] = OrderedDict()
_lock = threading.Lock()


@dataclass
class EditedTable:
    """An editable table. Streamlit reports edits against the rows first shown, so their day is kept."""

    base: Day
    revision: int  # of the workspace, after this table's last edit
    asked: tuple[str, ...] = ()  # the columns that it has beyond those that the day uses
    refusal: str | None = None  # why what is typed in it has not been applied
    key: str = field(default_factory=lambda: f"table-{uuid4().hex}")


@dataclass
class Tab:
    selected: str | None = None  # a site's id
    moving: bool = False  # the next click on the map moves it
    last_map_event: float = 0  # its time, by the browser's clock
    charts_clicked: int = 0
    days_opened: int = 0
    seeks_address: bool = False
    found: Located | None = None  # by the address search
    addresses_placed: int = 0
    uploads: int = 0  # a new key after each one empties an uploader
    viewer: Viewer = field(default_factory=Viewer)
    was_outdated: bool = False  # until this run: another tab or dashboard had changed the day
    next_page: PageName | None = None  # a callback cannot switch pages itself
    shows_price: bool = False  # on the Stress page, instead of where the plan gives way
    listed_day: str | None = None  # whose plans the Saved page shows
    lists_all_days: bool = False
    actions: int = 0  # on the Saved page
    tabs_opened: set[str] = field(default_factory=set)  # on the Day page
    tables: dict[str, EditedTable] = field(default_factory=dict)  # by the list of the day that each shows
    keys: dict[str, str] = field(default_factory=dict)  # see `key_showing`
    forms: dict[str, tuple[object, str]] = field(default_factory=dict)  # see `key_for`
    picked: dict[str, str] = field(default_factory=dict)  # whose values each form shows
    refusals: dict[str, str] = field(default_factory=dict)  # by the part of the page that shows each
    acting: threading.RLock = field(default_factory=threading.RLock)  # held while a click is carried out
    parts: dict[type, Any] = field(default_factory=dict)  # see `of_tab`


@dataclass
class _Shared:
    workspace: Workspace
    settings: SettingsForm
    forms: dict[type, Any] = field(default_factory=dict)
    choices: dict[str, Any] = field(default_factory=dict)


def workspace() -> Workspace:
    return _shared(data_folder()).workspace


def settings_form() -> SettingsForm:
    return _shared(data_folder()).settings


def page_form(kind: type[Value]) -> Value:
    """A page's own form, which all tabs share, so that it outlasts a refresh."""
    return _shared(data_folder()).forms.setdefault(kind, kind())


def set_page_form(form: object) -> None:
    _shared(data_folder()).forms[type(form)] = form


def choices() -> dict[str, Any]:
    """Likewise, the values that need no form, such as which study is shown."""
    return _shared(data_folder()).choices


@st.cache_resource(show_spinner=False, on_release=lambda shared: shared.workspace.close())
def _shared(folder: Path) -> _Shared:
    gc.freeze()  # so that collections need not walk all the libraries each time
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    opened = Workspace(folder, shared_workers(), _calling_viewer)
    return _Shared(opened, SettingsForm(opened))


def _calling_viewer() -> Viewer | None:
    return tab().viewer if get_script_run_ctx(suppress_warning=True) else None


def catch_up() -> None:
    """Before a page is drawn, and so after the callbacks, which are held to what the tab showed."""
    shared, this = workspace(), tab()
    with this.acting:  # the callback of an overtaken run may still be at work
        shared.refresh()
    this.was_outdated = shared.changed_by_another
    this.viewer.revision = shared.revision
    if this.viewer.day_id != shared.entry.id:
        this.viewer.day_id = shared.entry.id
        this.days_opened += 1
        this.selected, this.moving, this.listed_day = None, False, None


def stop_if_superseded() -> None:
    """The last thing that a run does. Streamlit stops one that a click has superseded only at its next call.

    A run that ends before that drops the newer run's fragments, whose page would then wait for ever.
    """
    tab()


def redraw() -> NoReturn:
    """Instead of `st.rerun`, which merges with a waiting click, and drops the page that it asks for."""
    run = get_script_run_ctx()
    assert run
    raise RerunException(
        RerunData(
            query_string=run.query_string,
            page_script_hash=run.page_script_hash,
            cached_message_hashes=run.cached_message_hashes,
            context_info=run.context_info,
        )
    )


def _session() -> Any:  # noqa: ANN401
    """Streamlit ends a run that a newer click has overtaken at its next use of `st.session_state`.

    That would leave a callback undone, or half done, so callbacks use the state that lies behind it.
    """
    run = get_script_run_ctx(suppress_warning=True)
    return run.session_state._state if run and not run.has_script_started else st.session_state


def tab() -> Tab:
    start_widget("tab", Tab())
    return _session()["tab"]


def of_tab(kind: type[Value]) -> Value:
    """What one part of a page is in the middle of, in this tab."""
    return tab().parts.setdefault(kind, kind())


def widget(key: str) -> Any:  # noqa: ANN401
    """A widget's value, for callbacks; None while it is not on the page."""
    session = _session()
    return session[key] if key in session else None  # noqa: SIM401  (it has no `get`)


def set_widget(key: str, value: object) -> None:
    _session()[key] = value


def start_widget(key: str, value: object) -> None:
    if key not in _session():
        set_widget(key, value)


def key_for(name: str, shown: object) -> str:
    """A form's key, which is a new one whenever the form has something else to show."""
    forms = tab().forms
    if name not in forms or forms[name][0] != shown:
        forms[name] = shown, f"{name}-{uuid4().hex}"
    return forms[name][1]


def drop_key(key: str) -> None:
    tab().forms = {name: form for name, form in tab().forms.items() if form[1] != key}


def key_showing(name: str, value: object) -> str:
    """A widget's key, which is a new one whenever something else has changed its value.

    Setting the widget would not do: in a closed menu it misses that, and later reports its old value.
    """
    keys = tab().keys
    if name not in keys or widget(keys[name]) != value:
        keys[name] = f"{name}-{uuid4().hex}"
    return keys[name]


@contextlib.contextmanager
def refusals_at(place: str) -> Iterator[None]:
    """Bad input inside becomes a message for that part of the page, until the user's next action."""
    with tab().acting:
        tab().refusals.clear()
        try:
            yield
        except Exception as error:
            tab().refusals[place] = error_in_words(error)


def kept(source: object, key: Hashable, make: Callable[[], Value]) -> Value:
    """Streamlit draws the whole page after every click, so what depends only on a day or a plan is kept.

    That is by the identity of `source`, which must never change: hashing a large day would take too long.
    """
    slot = id(source), key
    with _lock:
        if slot in _kept:
            _kept.move_to_end(slot)
            return _kept[slot][1]
    value = make()
    with _lock:
        _kept[slot] = source, value  # holding the source keeps its id from being used again
        if len(_kept) > _MOST_KEPT:
            _kept.popitem(last=False)
    return value


def error_in_words(error: Exception) -> str:
    """With VOLTPLAN_DEBUG set, a fault of our own is raised again."""
    if isinstance(error, InputError):
        return str(error)
    if os.environ.get("VOLTPLAN_DEBUG"):
        raise error
    return (
        f"Voltplan failed through a fault of its own ({type(error).__name__}: {error}). Your days and plans "
        "are saved. For the details of a bug report, start the dashboard with VOLTPLAN_DEBUG=1."
    )
