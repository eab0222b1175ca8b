"""Large tables of numbers in JSON, read a row at a time.

As Python's floats, the tables of 5,000 sites would take 1.6 GB. Whatever is not plainly a square table of
numbers and nulls is left where it is, for the usual parser and the model to find fault with.
"""

import re
import secrets

import numpy as np
from pydantic_core import from_json

from planner.model import Matrix

FEWEST_ROWS = 200

_SPACE = rb"[ \t\r\n]*"
# The names are those of a day's tables, and of VROOM's.
_OPENING = re.compile(
    rb'"(?:distance_km|duration_min|durations|distances|costs|matrix)"%b:%b(\[)%b(?=\[)' % (3 * (_SPACE,))
)
_NEXT_ROW, _CLOSING = re.compile(rb"%b,%b(?=\[)" % (_SPACE, _SPACE)), re.compile(rb"%b\]" % _SPACE)
_IN_CELLS = b"0123456789.eE+-nul, \t\r\n"


def without_large_tables(content: bytes) -> tuple[bytes, dict[str, Matrix]]:
    """The JSON with a text in the place of each large table, and the tables by those texts."""
    parts, tables, done = [], dict[str, Matrix](), 0
    position = 0
    while opening := _OPENING.search(content, position):
        position = opening.end()
        if found := _table(content, position):
            name = secrets.token_hex()  # which no file has
            parts += [content[done : opening.start(1)], f'"{name}"'.encode()]
            tables[name], done = found
            position = done
    return b"".join([*parts, content[done:]]), tables


def _table(content: bytes, start: int) -> tuple[Matrix, int] | None:
    """The table whose first row starts there, and where it ends."""
    end = content.find(b"]", start) + 1
    size = content.count(b",", start, end) + 1
    if size < FEWEST_ROWS or 2 * size**2 > len(content) - start:
        return None
    values = np.empty((size, size))
    for number in range(size):
        if number:
            if not (comma := _NEXT_ROW.match(content, end)):
                return None
            start = comma.end()
            end = content.find(b"]", start) + 1
        if (text := content[start:end]).translate(None, _IN_CELLS) != b"[]":
            return None
        try:
            if len(row := from_json(text)) != size:
                return None
            values[number] = row
        except (ValueError, OverflowError):
            return None
    closing = _CLOSING.match(content, end)
    return (Matrix(values), closing.end()) if closing else None
