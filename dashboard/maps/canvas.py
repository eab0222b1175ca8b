"""Putting a drawing on the page with Leaflet, and hearing what the user does to it."""

import json
import os
import re
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import folium
from folium import MacroElement
from jinja2 import Template
from streamlit.components.v1 import declare_component
from streamlit_folium import st_folium
from xstatic.pkg import leaflet, leaflet_markercluster

from dashboard import state
from dashboard.maps.drawings import Drawing
from planner.model.places import Point
from planner.runtime.bundled import ASSETS

_writing = threading.Lock()

# Folium renders its output as a template a second time. In JSON these can only occur inside a string.
_NOT_INERT = re.compile(r"(?<=\{)[{%#]|<")

_OPEN_STREET_MAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_OPEN_STREET_MAP_CREDIT = (
    '© <a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a>'
)

_OURS, _LEAFLET = Path(__file__).parent / "static", Path(leaflet.BASE_DIR)
_SCRIPTS = (
    _LEAFLET / "leaflet.js",
    Path(leaflet_markercluster.BASE_DIR) / "leaflet.markercluster.js",
    *(_OURS / f"{name}.js" for name in ("ground", "clusters", "drawing", "labels", "playback")),
)
_STYLES = (_LEAFLET / "leaflet.css", _OURS / "map.css", _OURS / "playback.css")


@dataclass(frozen=True)
class MapEvent:
    action: Literal["click", "select", "drag"]
    at: Point
    id: str | None


class ScriptCall(MacroElement):
    """A folium element that hands plain data to one of the functions in `static/`.

    There is one for a whole layer: one for each marker would take seconds on a large day.
    """

    _template = Template(
        "{% macro script(this, kwargs) %}"
        "{{ this.function }}({{ this._parent.get_name() }}, {{ this.data }});"
        "{% endmacro %}"
    )

    def __init__(self, function: str, data: object) -> None:
        super().__init__()
        self.function = function
        self.data = _NOT_INERT.sub(lambda match: f"\\u{ord(match[0]):04x}", json.dumps(data, default=vars))

    def render(self, **_: object) -> str:
        """streamlit-folium takes the script from the template. Folium would compile all the data, in vain."""
        return ""


def show_map(drawing: Drawing, key: str, on_event: Callable[[MapEvent], None] | None = None) -> None:
    def heard() -> None:
        tab = state.tab()
        for sent in (state.widget(key) or {}).get("events", ()):
            if on_event and sent["time"] > tab.last_map_event:
                tab.last_map_event = sent["time"]
                on_event(MapEvent(sent["action"], (sent["lat"], sent["lng"]), sent["id"]))

    layer = folium.FeatureGroup()
    # Redrawing after every event puts back a marker whose move was refused.
    data = {**vars(drawing), "editable": on_event is not None, "events": state.tab().last_map_event}
    ScriptCall("drawSites", data).add_to(layer)
    st_folium(
        _base_map(drawing.plane),
        key=key,
        feature_group_to_add=layer,
        returned_objects=[],  # or each pan would rerun the page; drawing.js reports what matters
        on_change=heard,
        use_container_width=True,  # the height is set in page.css
    )


def _base_map(plane: bool) -> folium.Map:
    """It stays the same between edits, so the map keeps its view."""
    ground = folium.Map(
        tiles=None,
        crs="Simple" if plane else "EPSG3857",
        location=(0, 0) if plane else (52.1, 5.3),
        zoom_start=2 if plane else 7,
        zoom_snap=0.1,
        scroll_wheel_zoom=False,  # until the map is clicked, so that the wheel scrolls the page
        double_click_zoom=False,  # its two clicks would each place a site
    )
    bundle = _bundle_file()
    ground.default_js = [("bundle", f"{_serve('bundle', bundle.parent)}/{bundle.name}")]
    ground.default_css, ground.glyphicons_css = [], ""  # folium's own name files on the internet
    if plane:
        ScriptCall("drawPlane", {}).add_to(ground)
    else:
        tiles = _tile_url()
        credit = _OPEN_STREET_MAP_CREDIT if tiles == _OPEN_STREET_MAP else ""
        ScriptCall(
            "drawGlobe", {"assets": _serve("assets", ASSETS), "tiles": tiles, "credit": credit}
        ).add_to(ground)
    return ground


def _tile_url() -> str | None:
    url = os.environ.get("VOLTPLAN_TILES", "").strip() or _OPEN_STREET_MAP
    return None if url.lower() == "off" else url


def _serve(name: str, folder: Path) -> str:
    """Streamlit serves a component's folder, which is how these files reach the browser without a CDN."""
    return f"../{declare_component(name, path=str(folder)).name}"  # the map's own page is a component too


def _bundle_file() -> Path:
    """All of a map's scripts and styles, written again if the system has cleared its temporary files.

    streamlit-folium fetches scripts one after the other, and styles only after drawing. One file shows the
    map a third of a second sooner, and never unstyled.
    """
    with _writing:
        file = Path(_folder().name) / "map.js"
        if not file.exists():
            file.parent.mkdir(mode=0o700, exist_ok=True)
            file.write_text(_bundle(), encoding="utf-8")
        return file


@cache
def _folder() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="voltplan-map-")


def _bundle() -> str:
    styles = json.dumps("\n".join(file.read_text(encoding="utf-8") for file in _STYLES))
    add_styles = f'document.head.append(textElement("style", {styles}));'
    return "\n;\n".join([*(file.read_text(encoding="utf-8") for file in _SCRIPTS), add_styles])
