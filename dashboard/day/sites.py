"""Selecting, adding, moving and deleting the day's sites: on the map, beside it, or by address."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from dashboard import state
from dashboard.maps.canvas import MapEvent, show_map
from dashboard.maps.drawings import day_drawing
from dashboard.widgets import markup, roads
from dashboard.widgets.roads import with_the_place_for_keys
from planner.model import Day, Depot, Site
from planner.model.places import Kind, kind_of
from planner.model.wording import counted
from planner.reports.words.summary import day_facts, site_facts
from planner.risk.reach import Diagnosis
from planner.roads.geocoding import AddressMatch
from planner.workspace import edits
from planner.workspace.typed_places import find_address
from planner.workspace.workspace import Workspace

_TOOL = "map-tool"
_SELECT = "Select"
_ADDS: dict[str, Kind] = {"Add customer": "customer", "Add charger": "charger", "Add depot": "depot"}


def show_tools() -> None:
    if state.widget(_TOOL) is None:
        pick_tool_for_day()
    st.segmented_control(
        "What a click on the map does",
        [_SELECT, *_ADDS],
        key=_TOOL,
        required=True,
        label_visibility="collapsed",
    )


def pick_tool_for_day() -> None:
    state.set_widget(_TOOL, _SELECT if state.workspace().day.depots else "Add depot")


def _kind_to_add() -> Kind | None:
    return _ADDS.get(state.widget(_TOOL))


def show(workspace: Workspace, impossible: Mapping[str, Diagnosis]) -> None:
    tab = state.tab()
    aiming = tab.moving or _kind_to_add() is not None
    view = f"{tab.days_opened} {tab.addresses_placed}"  # an address may lie outside what is shown
    drawing = day_drawing(workspace.day, tab.selected, view, aiming, impossible)
    show_map(drawing, "day-map", partial(_on_event, workspace))


def _on_event(workspace: Workspace, event: MapEvent) -> None:
    tab, day, revision = state.tab(), workspace.day, workspace.revision
    moving, tab.moving = tab.moving, False
    with state.refusals_at("map"):
        if event.action == "drag" and event.id:
            workspace.change(edits.move_site(day, event.id, event.at), revision)
        elif moving and tab.selected:
            workspace.change(edits.move_site(day, tab.selected, event.at), revision)
        elif event.action == "click" and (kind := _kind_to_add()):
            changed, tab.selected = edits.add_site(day, kind, event.at)
            workspace.change(changed, revision)
            if kind == "depot" and not day.sites:
                state.set_widget(_TOOL, "Add customer")
        else:
            tab.selected = event.id


def show_selection(workspace: Workspace, impossible: Mapping[str, Diagnosis]) -> None:
    day, tab = workspace.day, state.tab()
    site = next((site for site in day.sites if site.id == tab.selected), None)
    if site is None:
        tab.selected, tab.moving = None, False
    markup.notice("info", _next_step(day, site))
    if site and site.id in impossible:
        markup.notice("error", impossible[site.id].reason)
    elif impossible and not site:
        markup.notice(
            "error", f"{counted(len(impossible), 'order')} cannot be served. Click a red mark to see why."
        )
    with st.container(border=True):
        if site:
            _show_site(workspace, site)
        else:
            markup.heading("This day")
            markup.facts(day_facts(day))
    roads.show(day)


def _next_step(day: Day, site: Site | None) -> str:
    if state.tab().moving:
        return "Click the map where it should go."
    if kind := _kind_to_add():
        extra = " It comes with trucks and a charger." if kind == "depot" and not day.vehicles else ""
        return f"Click the map to add a {kind}.{extra}"
    if site:
        return "Drag it to move it. Its details are in the tables below."
    if not day.depots:
        return "Choose Add depot, then click the map."
    if not day.customers:
        return "Import a sheet of orders, or choose Add customer and click the map."
    if not any(kind.count != 0 for kind in day.vehicles):
        return "This day has no trucks. Add some under Fleet, below."
    return "Press Plan routes to plan this day, or click a site to move or delete it."


def _show_site(workspace: Workspace, site: Site) -> None:
    tab = state.tab()
    markup.heading(site.label, kind_of(site))
    markup.facts(site_facts(workspace.day, site))
    with st.container(horizontal=True):
        st.button("Cancel move" if tab.moving else "Move", on_click=_toggle_move, width="stretch")
        st.button("Delete", on_click=_delete, args=(workspace, site.id, workspace.revision), width="stretch")
    if isinstance(site, Depot):
        markup.muted("Deleting a depot also deletes its trucks and its yard's chargers.")


def _toggle_move() -> None:
    state.tab().moving = not state.tab().moving


def _delete(workspace: Workspace, site_id: str, revision: int) -> None:
    with state.refusals_at("map"):
        workspace.change(edits.delete_site(workspace.day, site_id), revision)


def show_address_search(workspace: Workspace) -> None:
    tab = state.tab()
    # A new key after each placing closes the menu.
    menu = st.popover("Find address", key=f"address-{tab.addresses_placed}")
    with menu, st.container(width=560):
        with st.form("address", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
            text = st.text_input("Address or town", placeholder="Street and number, town")
            st.form_submit_button("Look up", on_click=_ask_for_address)
        if tab.seeks_address:
            tab.found = None
            with state.refusals_at("address"), st.spinner("Searching"):
                tab.found = find_address(workspace.day, text)
            tab.seeks_address = False
        if refusal := tab.refusals.get("address", tab.found.problem if tab.found else None):
            markup.notice("error", with_the_place_for_keys(refusal))
        if tab.found is None:
            markup.muted("Towns are found offline. To move a site to an address, select it on the map first.")
            return
        if tab.found.doubt:
            markup.notice("warning", f"Check the first match. {tab.found.doubt}")
        for number, match in enumerate(tab.found.matches):
            _show_match(workspace, match, number)


def _ask_for_address() -> None:
    """The search is made while the page is drawn, with a spinner, and again if that is cut short."""
    state.tab().seeks_address = True


def _show_match(workspace: Workspace, match: AddressMatch, number: int) -> None:
    kind, selected = _kind_to_add() or "customer", state.tab().selected
    where = (workspace, workspace.revision, match)
    with st.container(horizontal=True, vertical_alignment="center"):
        markup.row([markup.two_lines(match.label, f"{match.lat:.5f}, {match.lon:.5f}")], "vp-match")
        st.button(f"Add {kind} here", key=f"add-at-{number}", on_click=_add, args=(*where, kind))
        if selected:
            st.button("Move selected here", key=f"move-to-{number}", on_click=_move, args=(*where, selected))


def _add(workspace: Workspace, revision: int, match: AddressMatch, kind: Kind) -> None:
    with state.refusals_at("address"):
        day, site_id = edits.add_site(workspace.day, kind, (match.lat, match.lon), match.label)
        workspace.change(day, revision)
        _placed(site_id)


def _move(workspace: Workspace, revision: int, match: AddressMatch, site_id: str) -> None:
    with state.refusals_at("address"):
        day = edits.move_site(workspace.day, site_id, (match.lat, match.lon), match.label)
        workspace.change(day, revision)
        _placed(site_id)


def _placed(site_id: str) -> None:
    tab = state.tab()
    tab.selected, tab.moving, tab.found = site_id, False, None
    tab.addresses_placed += 1
