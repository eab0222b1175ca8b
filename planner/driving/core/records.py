"""The rows that the arithmetic reads and writes. A limit that does not apply is infinite.

The arithmetic only ever writes `rows[at]["field"]`. Python is fastest at that with lists of dicts, and
compiled code needs structured arrays: `packed` turns the one into the other.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Row = dict[str, Any]
Rows = Sequence[Row]
StepTable = Sequence[tuple[float, float]]  # (from, value); the first value also holds earlier

TOLERANCE = 1e-3  # in the unit of whatever is compared: minutes, kWh, kg or kW

# What a truck does at a stop.
LOAD, DELIVER, CHARGE, REST, RETURN = range(5)


def _floats(*names: str) -> list[tuple[str, type]]:
    return [(name, np.float64) for name in names]


TRUCK = np.dtype(
    [
        *_floats("leave_min", "load_from_min", "available_min"),
        *_floats("earliest_leave_min", "latest_leave_min", "max_duty_min"),
        *_floats("curb_kg", "capacity_kg", "start_kwh", "reserve_kwh", "ceiling_kwh", "end_kwh"),
        *_floats("kwh_per_km", "kwh_per_km_kg", "kwh_per_min", "kwh_per_min_kg", "factor", "energy_dev"),
        *_floats("cost_fixed", "cost_per_km", "cost_per_min"),
        ("loads_last", np.bool_),
        ("eu_driving", np.bool_),
        ("first_away", np.int64),  # the first stop after leaving the yard
    ]
)

# The leg is the one that ends at the stop. The ranges are rows of the route's step table.
STOP = np.dtype(
    [
        ("action", np.int64),
        *_floats("leg_km", "leg_min", "leg_dev_min", "opens_min", "closes_min", "break_min"),
        *_floats("demand_kg", "service_min", "service_dev_min", "wait_min", "wait_dev_min"),
        *_floats("target_kwh", "booked_from_min", "booked_to_min", "slowdown_dev"),
        *[(name, np.int64) for name in ("power_from", "power_to", "tariff_from", "tariff_to")],
    ]
)

# How much of each `*_dev` comes true at a stop and on the leg to it.
SHARES = np.dtype(_floats("travel", "service", "wait", "charging", "energy"))

LOG = np.dtype(
    [
        *_floats("leg_min", "arrive_min", "start_min", "end_min", "depart_min"),
        *_floats("arrive_kwh", "depart_kwh", "load_kg", "energy_cost"),
        *_floats("stint_min", "driven_min"),  # on arrival: driving since the last full break, and in all
    ]
)

# By how much each limit is passed at a stop; negative is room to spare.
EXCESS = np.dtype(
    [
        *_floats("capacity", "early_loading", "early_leave", "late_leave", "reserve", "stint", "window"),
        *_floats("ceiling", "booking", "driving", "closing", "duty", "end_soc"),
    ]
)


def blank(layout: np.dtype, count: int, value: float = 0.0) -> list[Row]:
    row = dict.fromkeys(layout.names or (), value)
    return [row.copy() for _ in range(count)]


def packed(rows: Rows, layout: np.dtype) -> NDArray[np.void]:
    return np.array([tuple(row[name] for name in layout.names or ()) for row in rows], dtype=layout)
