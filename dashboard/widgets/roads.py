"""Where the day's distances come from, fetching them, and their source: a map file, or openrouteservice."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

import streamlit as st

from dashboard import state
from dashboard.widgets import inputs, markup, progress
from planner.model import Day, InputError
from planner.model.places import on_earth
from planner.roads.distances import OSM_CREDIT
from planner.roads.offline.maps import WHERE_FROM, RoadMap, remembered_maps
from planner.roads.ors import access
from planner.roads.road_table import distances_in_words, is_stale, missing_roads
from planner.workspace.road_fetches import RoadFetch, Unit, UploadedMap

_KEY, _URL, _PATH = "road-key", "road-url", "map-path"


def show(day: Day) -> None:
    with st.container():
        show_distances(day)
    if on_earth(day) or not day.sites:
        show_button("Fetch roads", "legs", state.workspace().roads.fetch_distances)


def show_distances(day: Day, more: str = "") -> None:
    words = f"{distances_in_words(day)} {more}".strip()
    if is_stale(day):
        markup.notice("warning", words)
    else:
        markup.muted(words)


def show_button(label: str, unit: Unit, start: Callable[[], object]) -> None:
    busy = state.workspace().roads.is_busy
    with st.container(horizontal=True):
        st.button(label, on_click=_start, args=(start, unit), disabled=busy, width="stretch")
        if unit == "legs":
            _show_map_menu(busy)
        _show_service_menu()


def show_news(day: Day, unit: Unit) -> None:
    """The fetch under way, or how the last one of this kind ended for this day."""
    fetch = state.workspace().roads.fetch
    with st.container():  # always there, so that the map keeps its place and is not rebuilt
        if refusal := state.tab().refusals.get(f"roads-{unit}"):
            markup.notice("error", with_the_place_for_keys(refusal))
        remarks = missing_roads(day) if unit == "legs" else []
        if fetch and fetch.running:
            _show_progress(fetch)
        elif _day_in_hand(unit) is not day:
            state.redraw()  # the fetch ended while this page was being drawn, and nothing else would show it
        elif fetch and fetch.unit == unit and fetch.day == day and not refusal:
            if fetch.good_news:
                markup.notice("good", fetch.good_news)
            if fetch.problem:
                markup.notice(
                    "info" if fetch.stop.is_set() else "error", with_the_place_for_keys(fetch.problem)
                )
            else:
                remarks = list(dict.fromkeys([*fetch.remarks, *remarks]))
            if fetch.has_bad_sites:
                st.button(
                    "Measure the other sites",
                    on_click=_start,
                    args=(partial(state.workspace().roads.fetch_distances, skip_bad_sites=True), unit),
                    help="Plans leave out a site that is cut off, and estimate one that is off the map.",
                )
        if remarks:
            markup.notice("warning", "\n".join(remarks))


def _day_in_hand(unit: Unit) -> Day:
    workspace = state.workspace()
    return workspace.result.day if unit == "routes" and workspace.result else workspace.day


@st.fragment(run_every=0.4)
def _show_progress(fetch: RoadFetch) -> None:
    if not fetch.running:
        state.redraw()
    progress.bar(fetch.share_done, fetch.status, fetch.stop.set, fetch.stop.is_set(), "Stop fetching")


def _start(start: Callable[[], object], unit: Unit) -> None:
    with state.refusals_at(f"roads-{unit}"):
        start()


def _show_map_menu(busy: bool) -> None:
    key = f"map-upload-{state.tab().uploads}"  # a new one closes the menu and empties the uploader
    with st.popover("Map file", key=f"menu-{key}", disabled=busy), st.container(width=440):
        st.markdown(
            f"Real roads with no key. Download your region's file that ends in `.osm.pbf`, free from "
            f"[{WHERE_FROM}](https://{WHERE_FROM}), and choose it here. It is built once and remembered."
        )
        st.file_uploader(
            "A map file", key=key, on_change=_use_upload, args=(key,), label_visibility="collapsed"
        )
        with (
            st.form("map-path-form", border=False),
            st.container(horizontal=True, vertical_alignment="bottom"),
        ):
            st.text_input("Or type where it is, for a file of any size", key=_PATH, autocomplete="off")
            st.form_submit_button("Use this map", on_click=_use_path)
        for road_map in remembered_maps():
            with st.container(horizontal=True, vertical_alignment="center"):
                markup.muted(f"{road_map.name}, {sum(road_map.tile_bytes.values()) / 1e6:,.1f} MB")
                st.button(
                    "Forget", key=f"forget-{road_map.folder.name}", on_click=RoadMap.forget, args=(road_map,)
                )
        markup.muted(f"Map data {OSM_CREDIT}, under the Open Database License.")


def _use_upload(key: str) -> None:
    if upload := state.widget(key):
        _use_map(UploadedMap(upload.name, upload.getvalue()))


def _use_path() -> None:
    _use_map(Path(os.path.expanduser(state.widget(_PATH).strip().strip("\"'"))))  # noqa: PTH111  (never raises)


def _use_map(source: Path | UploadedMap) -> None:
    state.tab().uploads += 1
    with state.refusals_at("roads-legs"):
        if source == Path():
            raise InputError("No map file is named. Choose one, or type where it is.")
        state.workspace().roads.use_map(source)


def _show_service_menu() -> None:
    with st.popover("Service", help="The key for openrouteservice, or a server of your own."):
        with st.form("road-service", border=False, clear_on_submit=True, width=420):
            markup.muted(access.choice_in_words())
            st.text_input("Key (ORS_API_KEY)", key=_KEY, type="password", autocomplete="off")
            st.text_input(
                "Server of your own (ORS_URL)", key=_URL, placeholder=access.EXAMPLE_URL, autocomplete="off"
            )
            with st.container(horizontal=True):
                st.form_submit_button("Use these", type="primary", on_click=_use)
                st.form_submit_button("Forget them", on_click=_forget)
        with st.container(width=420):
            inputs.show_refusal("road-service")
            markup.muted(
                "A key is free at openrouteservice.org. What you type here is never saved: it holds until "
                "the dashboard is shut down. The service is sent your sites' positions."
            )


def with_the_place_for_keys(refusal: str) -> str:
    """Messages name the environment's variables, which a user of the dashboard need not touch."""
    if "ORS_" not in refusal:
        return refusal
    return f"{refusal}\nYou can type a key or a server under Service, beside the map."


def _use() -> None:
    with state.refusals_at("road-service"):
        access.amend_for_this_run(state.widget(_KEY), state.widget(_URL))


def _forget() -> None:
    with state.refusals_at("road-service"):
        access.use_for_this_run("", "")
