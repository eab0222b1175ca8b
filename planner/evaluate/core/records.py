"""The rows that the arithmetic reads and writes. A limit that does not apply is infinite.

The arithmetic only ever writes `rows[at]["field"]`. Python is fastest at that with lists of dicts, and
compiled code needs structured arrays: `packed` turns the one into the other.
"""

from collections.abc import Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Row = dict[str, Any]
Rows = Sequence[Row]
StepTable = Sequence[tuple[float, float]]  # (from, value); the first value also holds earlier

TOLERANCE = 1e-3  # in the unit of whatever is compared: minutes, kWh, kg or kW

# What a truck does at a stop.
LOAD, DELIVER, CHARGE, REST, RETURN, RELOAD = range(6)
NO_DETOUR = NOBODY = -1


def _floats(*names: str) -> list[tuple[str, type]]:
    return [(name, np.float64) for name in names]


_STEP_RANGES = [(name, np.int64) for name in ("power_from", "power_to", "tariff_from", "tariff_to")]

TRUCK = np.dtype(
    [
        *_floats("leave_min", "load_from_min", "available_min", "earliest_loading_min"),
        *_floats("earliest_leave_min", "latest_leave_min", "max_duty_min"),
        *_floats("start_kwh", "reserve_kwh", "ceiling_kwh", "end_kwh"),
        *_floats("factor", "energy_dev"),
        *_floats("capacity_kg", "kwh_per_km_kg", "kwh_per_min_kg", "l_per_km_kg"),  # for loads that deviate
        *_floats("cost_fixed", "cost_per_km", "cost_per_min", "price_per_l", "leftover_price"),
        *_floats("turn_kwh", "goal_kwh"),  # of the threshold policy
        *[(name, np.int64) for name in ("rush_from", "rush_to")],  # rows of the step table; mostly none
        ("loads_last", np.bool_),
        ("loads_alongside", np.bool_),
        ("weights_deviate", np.bool_),  # at some order of its route
        ("eu_driving", np.bool_),
        ("eu_working", np.bool_),
        ("first_away", np.int64),  # the first stop after leaving the yard
    ]
)

# The leg is the one that ends at the stop. The ranges are rows of the route's step table.
STOP = np.dtype(
    [
        ("action", np.int64),
        *_floats("leg_km", "leg_min", "leg_dev_min", "leg_kwh_per_km", "leg_kwh_per_min"),
        *_floats("leg_l_per_km", "leg_load_kg"),
        *_floats("opens_min", "closes_min", "break_min"),
        *_floats("service_min", "service_dev_min", "wait_min", "wait_dev_min"),
        *_floats("target_kwh", "booked_from_min", "booked_to_min", "slowdown_dev"),
        *_floats("plug_from_min"),  # when other trucks leave it a plug, here or on a detour; may be never
        *_STEP_RANGES,
        *[(name, np.int64) for name in ("options_from", "options_to")],
        *_floats("delivered_kg", "delivered_dev_kg", "collected_kg", "collected_dev_kg"),
        *_floats("leg_behind"),  # the part of the leg that has been driven, whose energy no longer deviates
        *_floats("seen_min", "seen_kwh"),  # on leaving, if it `is_seen`; a charge under 0 was not reported
        ("source", np.int64),  # the stop at which the delivered goods come on board
        ("by_staff", np.bool_),  # these two are as in a `Stay`
        ("stays_docked", np.bool_),
        ("is_seen", np.bool_),
        ("is_made", np.bool_),  # the truck has driven on from here, so there is nothing left to judge
    ],
    align=True,
)

# Under the threshold policy: a charger that a driver may turn off to on one leg.
OPTION = np.dtype(
    [
        *_floats("from_km", "onward_km", "onward_min", "onward_dev_min"),  # from the leg's start, to its end
        *_floats("wait_min", "wait_dev_min", "opens_min", "closes_min", "slowdown_dev"),
        *_STEP_RANGES,
    ]
)

# What became of it on the leg that ends at a stop. Without an option, only the last two lines are set.
DETOUR = np.dtype(
    [
        *_floats("there_km", "there_min", "onward_min", "onward_kwh", "queue_min"),
        *_floats("waited_min"),  # the part of the queue that is for the fleet's own trucks
        *_floats("arrive_min", "start_min", "end_min", "arrive_kwh", "depart_kwh"),
        *_floats("part", "turn_kwh"),  # of the leg that is driven before turning off, and the charge then
        *_floats("extra_km", "bill", "lacking_kwh"),  # the last is what the battery cannot hold of the target
        *[("option", np.int64), ("is_stranded", np.int64)],
    ]
)

# How much of each `*_dev` comes true at a stop and on the leg to it.
SHARES = np.dtype(_floats("travel", "service", "wait", "charging", "energy", "demand"))

LOG = np.dtype(
    [
        *_floats("leg_min", "arrive_min", "start_min", "end_min", "depart_min"),
        *_floats("arrive_kwh", "depart_kwh", "energy_cost"),
        *_floats("extra_kg", "litres"),  # on the leg: its load above the expected, and its fuel
        *_floats("loaded_min"),  # when the latest loading between trips ends
        *_floats("stint_min", "driven_min"),  # on arrival: driving since the last full break, and in all
        # The work besides driving: at a detour's charger, and here before and after the break.
        *_floats("detour_work_min", "early_work_min", "late_work_min"),
        # The longest work without a break that reaches into this stop, and the sums on leaving it.
        *_floats("unbroken_min", "worked_min", "rested_min"),
    ]
)

# By how much each limit is passed at a stop; negative is room to spare.
EXCESS = np.dtype(
    [
        *_floats("early_loading", "early_leave", "late_leave", "reserve", "stint", "window"),
        *_floats("ceiling", "booking", "driving", "closing", "duty", "end_soc", "stranded", "goal"),
        *_floats("unbroken", "work", "shift", "overload"),
    ]
)

# A route's stops and sessions are ranges of the fleet's. The rest is its place in the queue, on one day.
ROUTE = np.dtype(
    [
        *[(name, np.int64) for name in ("stops_from", "stops_to", "sessions_from", "sessions_to")],
        *[(name, np.int64) for name in ("next_session", "running")],  # the latter is the last that began
        *_floats("ready_min"),  # since when it wants a plug
        *_floats("try_min"),  # when it next looks for one; infinite after its last session
        ("misses_booking", np.bool_),  # even if it gets one then; a driver who turns off has none to keep
        *_floats("plugged_until_min"),
    ],
    align=True,
)

# A booked charge at a stop, or with an `option` the one that a driver may turn off for on the leg to it.
# Identical chargers in one yard are one station. The ranges are rows of the step table: the yard's unstaffed
# hours, each from and to, and the kW that its grid limit leaves for trucks.
SESSION = np.dtype(
    [
        *[(name, np.int64) for name in ("stop", "option", "station", "grid")],
        *[(name, np.int64) for name in ("unstaffed_from", "unstaffed_to", "room_from", "room_to")],
        *_floats("plugs", "drawn_kw"),
    ]
)


class Workings(NamedTuple):
    """A fleet on one day. Its routes' stops lie one after another."""

    trucks: Rows
    routes: Rows
    sessions: Rows
    steps: StepTable
    stops: Rows  # a copy for the day: incidents lengthen legs, and other trucks keep a plug
    log: Rows
    options: Rows
    detours: Rows  # empty unless drivers follow the threshold policy


def blank(layout: np.dtype, count: int, value: float = 0.0) -> list[Row]:
    row = dict.fromkeys(layout.names or (), value)
    return [row.copy() for _ in range(count)]


def packed(rows: Rows, layout: np.dtype) -> NDArray[np.void]:
    return np.array(list(map(itemgetter(*layout.names or ()), rows)), dtype=layout)
