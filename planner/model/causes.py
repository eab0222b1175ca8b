"""Why an order is on no route, in one word."""

from typing import Literal

Cause = Literal[
    "weight", "range", "window", "road", "shift", "fleet", "protection",
    "trucks", "plugs", "grid", "hours", "room",
    "untried",
]  # fmt: skip

IMPOSSIBLE: dict[Cause, str] = {
    "weight": "too heavy",
    "range": "out of range",
    "window": "window unreachable",
    "road": "no road",
    "shift": "working hours",
    "fleet": "no truck",
    "protection": "too little room for bad days",
}
DID_NOT_FIT: dict[Cause, str] = {
    "trucks": "trucks",
    "plugs": "plugs",
    "grid": "grid",
    "hours": "hours",
    "room": "beside the other orders",
}


def headline(cause: Cause) -> str:
    if cause in IMPOSSIBLE:
        return f"Impossible on its own: {IMPOSSIBLE[cause]}."
    return f"Did not fit: {DID_NOT_FIT[cause]}." if cause in DID_NOT_FIT else "Not tried."
