"""Putting a drawing on the page, and hearing what the user does to it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import folium
from streamlit_folium import st_folium

from dashboard import state
from dashboard.maps.base import base_map
from dashboard.maps.call import Call
from planner.model.places import Point
from planner.workspace.playback import Playback


@dataclass(frozen=True)
class Marker:
    id: str
    at: Point
    classes: str  # see static/map.css
    tip: list[str]  # lines of plain text
    label: str = ""
    colour: str | None = None
    ink: str | None = None


@dataclass(frozen=True)
class Line:
    points: list[Point]
    colour: str
    dashed: bool
    faded: bool
    is_detour: bool = False
    weight: float = 3


@dataclass(frozen=True)
class Drawing:
    plane: bool
    markers: list[Marker]
    legend: dict[str, str]  # a marker's classes, and what they mean
    lines: list[Line] = field(default_factory=list)
    view: str = ""  # the map zooms to the markers whenever this changes
    aiming: bool = False  # a click will put something down
    playback: Playback | None = None


@dataclass(frozen=True)
class MapEvent:
    action: Literal["click", "select", "drag"]
    at: Point
    id: str | None


def show_map(drawing: Drawing, key: str, on_event: Callable[[MapEvent], None] | None = None) -> None:
    def heard() -> None:
        sent = state.widget(key) or {}
        if on_event and "action" in sent:
            state.tab().map_events += 1
            on_event(MapEvent(sent["action"], (sent["lat"], sent["lng"]), sent["id"]))

    layer = folium.FeatureGroup()
    # Redrawing after every event puts back a marker whose move was refused.
    data = {**vars(drawing), "editable": on_event is not None, "events": state.tab().map_events}
    Call("drawSites", data).add_to(layer)
    st_folium(
        base_map(drawing.plane),
        key=key,
        feature_group_to_add=layer,
        returned_objects=[],  # or each pan would rerun the page; drawing.js reports what matters
        on_change=heard,
        use_container_width=True,  # the height is set in page.css
    )
