"""The rows that the compiled code reads and writes, besides those of the driving rule."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Table = NDArray[Any]

NOBODY = -1

# A route's stops and sessions are ranges of the fleet's. The rest is its place in the queue, on one day.
ROUTE = np.dtype(
    [
        *[(name, np.int64) for name in ("stops_from", "stops_to", "sessions_from", "sessions_to")],
        ("next_session", np.int64),  # the one before it is the last that began
        ("ready_min", np.float64),  # since when it wants a plug
        ("try_min", np.float64),  # when it next looks for one; infinite after its last session
        ("misses_booking", np.bool_),  # even if it gets one then
        ("plugged_until_min", np.float64),
    ],
    align=True,
)

# A charge at one stop. Identical chargers in one yard are one station. A limit that is absent is infinite.
SESSION = np.dtype(
    [
        *[(name, np.int64) for name in ("stop", "station", "grid")],
        *[(name, np.float64) for name in ("plugs", "peak_kw", "grid_limit_kw")],
    ]
)

# One stop on one day. `passed` has a bit for each limit of the driving rule's EXCESS.
RESULT = np.dtype(
    [*[(name, np.float64) for name in ("arrive_min", "arrive_kwh", "depart_kwh")], ("passed", np.int64)]
)


class Workings(NamedTuple):
    """A fleet on one day. Its routes' stops lie one after another."""

    trucks: Table
    routes: Table
    sessions: Table
    steps: Table
    stops: Table  # a copy for the day: incidents lengthen legs, and a wait for a plug delays a booking
    log: Table
    options: Table
    detours: Table  # empty unless drivers follow the threshold policy
