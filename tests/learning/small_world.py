"""A day as it is believed and as it is, and logs of four shifts that are driven in it."""

import datetime
from dataclasses import replace
from functools import cache
from random import Random

from planner.generator.logs import simulated_log
from planner.learning.fitting import learn
from planner.model import Day, Plan, Route


@cache
def believed():
    random = Random(1)

    def site(name, **fields):
        lat, lon = (round(centre + random.uniform(-0.4, 0.4), 4) for centre in (52, 5))
        return {"id": name, "lat": lat, "lon": lon, **fields}

    use = {"kwh_per_km": 0.6, "kwh_per_km_kg": 2e-5, "kwh_per_min": 0.1}
    truck = {"id": "rigid", "depot": "D", "count": 4, "battery_kwh": 500, "curb_kg": 10_000, "power_kw": 300}
    return Day(
        depots=[{"id": "D", "lat": 52, "lon": 5}],
        customers=[
            site(f"C{n}", demand_kg=2000 + 100 * n, service_min=20, service_dev_min=5) for n in range(17)
        ],
        chargers=[site(f"F{n}", power_kw=350, plugs=None) for n in range(3)],
        vehicles=[truck | {"consumption": use, "energy_dev": 0.05, "breaks": "none"}],
        travel={"circuity": 1.25, "speed_kmh": 60, "dev_min_per_km": 0.05},
    )


def changed(day, part, only=None, **fields):
    return day.replace(
        **{part: [it.replace(**fields) if only in (None, it.id) else it for it in getattr(day, part)]}
    )


@cache
def truth():
    """C0 is slow to unload, F1 gives half its power, and C16 and F2 are never visited."""
    day = changed(believed(), "customers", service_min=30, service_dev_min=10, wait_min=6, wait_dev_min=4)
    day = changed(changed(day, "customers", "C0", service_min=60), "chargers", slowdown_dev=0.2)
    use = day.vehicles[0].consumption.replace(factor=1.15)
    day = changed(changed(day, "chargers", "F1", power_kw=150), "vehicles", consumption=use, energy_dev=0.1)
    travel = day.travel.replace(speed_kmh=50, dev_min_per_km=0.2)
    return day.replace(travel=travel, together={"travel": 0.8, "service": 0.1})


def plan(break_min=None, turn=0):
    """Each `turn` has other legs, at other hours."""
    orders = [f"C{n}" for n in range(16)]
    Random(turn).shuffle(orders)
    routes = []
    for n in range(4):
        stops = [{"id": name} for name in orders[4 * n : 4 * n + 4]]
        stops[2]["break_min"] = break_min
        stops.insert(2, {"id": f"F{n % 2}", "target_kwh": 500, "booking": [0, 2000]})
        leave_min = 300 + 120 * n + 17 * turn
        stops = [{"id": "D", "start_min": 0}, *stops, {"id": "D"}]
        routes.append(Route(vehicle="rigid", truck=n + 1, leave_min=leave_min, stops=stops))
    return Plan(routes=routes, cost={"total": 0})


def dates(count, first=0):
    return [datetime.date(2027, 3, 1) + datetime.timedelta(first + n) for n in range(count)]


@cache
def log(count=40, seed=0):
    return simulated_log(truth(), plan(), dates(count), seed)


@cache
def learning(count=40):
    return learn(believed(), log(count))


def edited(log, edit):
    """`edit` takes the number of a shift and a stop, and gives the stop or None."""
    shifts = (
        replace(shift, stops=tuple(filter(None, (edit(n, stop) for stop in shift.stops))))
        for n, shift in enumerate(log.shifts)
    )
    return replace(log, shifts=tuple(shifts))


def by_id(day):
    return {it.id: it for it in (*day.sites, *day.vehicles)}
