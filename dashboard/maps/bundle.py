"""All of a map's scripts and styles as one file.

streamlit-folium fetches scripts one after the other, and styles only after drawing. One file shows the map a
third of a second sooner, and never unstyled.
"""

import json
import threading
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from xstatic.pkg import leaflet, leaflet_markercluster

OURS, LEAFLET = Path(__file__).parent / "static", Path(leaflet.BASE_DIR)
SCRIPTS = (
    LEAFLET / "leaflet.js",
    Path(leaflet_markercluster.BASE_DIR) / "leaflet.markercluster.js",
    *(OURS / f"{name}.js" for name in ("ground", "clusters", "drawing", "playback")),
)
STYLES = (LEAFLET / "leaflet.css", OURS / "map.css", OURS / "playback.css")

_writing = threading.Lock()


def bundle_file() -> Path:
    """Written again if the system has cleared its temporary files meanwhile."""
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
    styles = json.dumps("\n".join(file.read_text(encoding="utf-8") for file in STYLES))
    add_styles = f'document.head.append(textElement("style", {styles}));'
    return "\n;\n".join([*(file.read_text(encoding="utf-8") for file in SCRIPTS), add_styles])
