import json

import folium
from streamlit_folium import generate_leaflet_string

from dashboard.maps.canvas import ScriptCall


def test_any_text_arrives_as_it_is_through_foliums_templates():
    data = {"tip": ["{{z}} {{{ {% if %} {# #} {{'name'}} </script> `${a}` \\{{ \u2028"], "nested": {"a": {}}}
    ground = folium.Map(tiles=None)
    ScriptCall("draw", data).add_to(ground)
    page = generate_leaflet_string(ground)
    sent = page.split(f"draw({ground.get_name()}, ")[1].split(");")[0]
    assert json.loads(sent) == data
    assert "<" not in sent
