"""A folium element that hands plain data to one of the functions in `static/`."""

import json
import re

from folium import MacroElement
from jinja2 import Template

# Folium renders its output as a template a second time. In JSON these can only occur inside a string.
_NOT_INERT = re.compile(r"(?<=\{)[{%#]|<")


class Call(MacroElement):
    """One element for a whole layer: one for each marker would take seconds on a large day."""

    _template = Template(
        "{% macro script(this, kwargs) %}"
        "{{ this.function }}({{ this._parent.get_name() }}, {{ this.data }});"
        "{% endmacro %}"
    )

    def __init__(self, function: str, data: object) -> None:
        super().__init__()
        self.function = function
        self.data = _NOT_INERT.sub(lambda match: f"\\u{ord(match[0]):04x}", json.dumps(data, default=vars))
