"""The Day page: the map to edit with the tables under it, and opening, saving and undoing."""

import datetime
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import streamlit as st

from dashboard import state
from dashboard.day import bad_luck_tab, import_preview, sites, tabs
from dashboard.maps.drawings import has_map, unplaced_in_words
from dashboard.widgets import inputs, markup, roads
from planner.io import day_json, read_day
from planner.model import Day
from planner.model.places import on_plane
from planner.model.wording import counted
from planner.risk.reach import Diagnosis, impossible_orders
from planner.workspace.new_days import empty_day, sample_files, uploaded_day
from planner.workspace.tomorrow import next_date, tomorrow
from planner.workspace.workspace import Workspace

_MOST_LISTED = 50


def show() -> None:
    workspace = state.workspace()
    if importing := state.of_tab(import_preview.ImportState).importing:
        import_preview.show(workspace, importing)
        return
    day = workspace.day
    with st.container(horizontal=True, vertical_alignment="center"):
        if has_map(day):
            sites.show_tools()
        if not on_plane(day):
            sites.show_address_search(workspace)
        st.space("stretch")
        import_preview.show_menu(workspace)
        _show_files(workspace)

    import_preview.show_news(workspace)
    roads.show_news(day, "legs")
    impossible = _impossible_orders(workspace)
    left, right = st.columns([3, 1])
    with left:
        if has_map(day):
            sites.show(workspace, impossible)
        if words := unplaced_in_words(day):
            markup.notice("info", words)
        bad_luck_tab.show_deviations_summary(day)
    with right:
        for place in ("files", "map"):
            inputs.show_refusal(place)
        sites.show_selection(workspace, impossible)
    with st.container():  # under the map, which must not shift while sites are being placed
        _show_impossible(day, impossible)

    tabs.show(workspace)


def _impossible_orders(workspace: Workspace) -> Mapping[str, Diagnosis]:
    day = workspace.day
    if not any(truck.count != 0 for truck in day.vehicles):
        return {}  # the page says so once, and not for each order
    settings = state.settings_form().best_guess_settings()
    return state.kept(day, ("impossible", settings), lambda: impossible_orders(day, settings))


def _show_impossible(day: Day, found: Mapping[str, Diagnosis]) -> None:
    if not found:
        return
    flagged = [order for order in day.customers if order.id in found]
    rest = f" The first {_MOST_LISTED} are listed." * (len(flagged) > _MOST_LISTED)
    markup.reasons(
        f"{counted(len(flagged), 'order')} cannot be served as the day stands.{rest} "
        "Planning serves the others, and looks for the smallest change that would help.",
        [(order.label, found[order.id].reason) for order in flagged[:_MOST_LISTED]],
        style="vp-impossible",
    )


def _show_files(workspace: Workspace) -> None:
    day = workspace.day
    st.button("Undo", on_click=_step, args=(workspace.undo,), disabled=not workspace.can_undo)
    st.button("Redo", on_click=_step, args=(workspace.redo,), disabled=not workspace.can_redo)
    _show_tomorrow(workspace)
    # New keys after each opening close the menu and empty the uploader.
    opened = state.tab().days_opened
    with st.popover("Open a day", key=f"open-{opened}"):
        key = f"upload-{opened}"
        st.checkbox(
            "Adapt a Montoya file for the threshold policy",
            key=f"{key}-adapted",
            help="As Spinelli et al. did: 24 kWh, no service times and no deadline. Tick it first.",
        )
        st.file_uploader(
            "A saved day (.json), VROOM's input, or a benchmark file such as Solomon's or VRPLIB's",
            key=key,
            on_change=_open_upload,
            args=(workspace, key),
        )
        st.caption("Or start from one of these. The day that is open now stays on the Saved page.")
        with st.container(horizontal=True):
            for path in sample_files():
                st.button(_sample_title(path), on_click=_open, args=(workspace, partial(read_day, path)))
            st.button("Empty day", on_click=_open, args=(workspace, empty_day))
    inputs.download_button(
        "Save day",
        partial(day_json, day),
        f"{inputs.file_stem(day)}.json",
        "application/json",
    )


def _sample_title(path: Path) -> str:
    return path.stem.replace("-", " ").capitalize()


def _open(workspace: Workspace, read: Callable[[], Day]) -> None:
    state.tab().days_opened += 1
    with state.refusals_at("files"):
        workspace.open_new(read())
        sites.pick_tool_for_day()


def _open_upload(workspace: Workspace, key: str) -> None:
    if upload := state.widget(key):
        state.tab().days_opened += 1
        with state.refusals_at("files"):
            day, notes = uploaded_day(upload.getvalue(), upload.name, state.widget(f"{key}-adapted"))
            workspace.open_new(day)
            sites.pick_tool_for_day()
            news = workspace.revision, f"Opened {upload.name}. Check what was assumed:", notes
            state.of_tab(import_preview.ImportState).news = news if notes else None


def _step(undo_or_redo: Callable[[], None]) -> None:
    with state.refusals_at("files"):
        undo_or_redo()


def _show_tomorrow(workspace: Workspace) -> None:
    day, suffix = workspace.day, f"{workspace.entry.id}-{state.tab().days_opened}"
    date_key, keep_key = f"tomorrow-date-{suffix}-{day.date}", f"tomorrow-keep-{suffix}"

    def start() -> None:
        with state.refusals_at("files"):
            result, was_stale = workspace.result, workspace.plan_is_stale
            driven = result.report if result else None
            new, notes = tomorrow(day, state.widget(date_key), state.widget(keep_key), driven)
            if was_stale:
                notes.insert(0, "The old day was changed after its plan was made.")
            with state.settings_form().choices_kept():
                workspace.open_new(new)
            news = workspace.revision, f"Started {new.name}.", notes
            state.of_tab(import_preview.ImportState).news = news

    with st.popover("Start tomorrow", key=f"tomorrow-{suffix}"), st.container(width=380):
        markup.muted(
            "A new day with this one's fleet, depots, chargers and settings. Each truck starts with the "
            "charge and at the time that this day's plan brings it back. This day stays on the Saved page."
        )
        st.date_input(
            "Date of the new day", next_date(day, datetime.date.today()), key=date_key, format="YYYY-MM-DD"
        )
        st.checkbox(
            "Keep the orders",
            value=True,
            key=keep_key,
            help="To edit them, or until a sheet replaces them and takes over their usual unloading times.",
        )
        st.button("Start the new day", type="primary", on_click=start)
