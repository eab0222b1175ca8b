"""Every stop of a plan, as a table for people."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from planner.driving.report import Visit
from planner.figures.trucks import Truck
from planner.figures.words import span, work
from planner.model import Customer
from planner.model.clock import clock

LATEST, LOWEST, SAFETY = WORST_CASE = ("Latest start", "At worst (%)", "Safety charge (kWh)")


def stops_table(trucks: Sequence[Truck]) -> pd.DataFrame:
    """The columns on the worst case are there only if the plan has something to put in them."""
    table = pd.DataFrame([_row(truck, *stop) for truck in trucks for stop in in_order_of_time(truck)])
    return table.drop(columns=[name for name in WORST_CASE if name in table and table[name].isna().all()])


def in_order_of_time(truck: Truck) -> list[tuple[int | None, Visit]]:
    """A route lists loading first, even where the truck is loaded after it has charged."""
    stops = truck.stops()
    dock, *chargers = (visit for _, visit in stops if visit.in_yard)
    if not chargers or dock.start_min < chargers[-1].end_min - 1e-6:
        return stops
    *earlier, last = chargers
    yard = [
        *earlier,
        replace(last, depart_min=last.end_min, load_kg=dock.load_kg),
        replace(dock, depart_min=last.depart_min, load_kg=last.load_kg, arrive_kwh=last.depart_kwh),
    ]
    return [(None, visit) for visit in yard] + stops[len(yard) :]


def _row(truck: Truck, number: int | None, visit: Visit) -> dict[str, object]:
    home = visit is truck.trip.visits[-1]
    stays_in_yard = visit.in_yard and visit.depart_min < truck.trip.leave_min
    window = visit.site.window if isinstance(visit.site, Customer) else None
    stop = truck.stop(visit)
    lowest = None if visit.in_yard else stop.lowest_arrive_soc
    return {
        "Truck": truck.label,
        "Stop": str(number or ""),
        "Place": visit.site.label,
        "Task": work(truck, visit) + (f", plug {visit.plug}" if visit.plug else ""),
        "Arrive": "" if visit.in_yard else clock(visit.arrive_min),
        "Work": "" if home else span(visit.start_min, visit.end_min),
        "Leave": "" if home or stays_in_yard else clock(visit.depart_min),
        LATEST: None if stop.latest_start_min is None else clock(stop.latest_start_min),
        "Window": span(*window) if window else "",
        "Charge on arrival (%)": round(100 * truck.soc(visit.arrive_kwh), 1) + 0,  # never "-0"
        LOWEST: None if lowest is None else round(100 * lowest, 1) + 0,
        SAFETY: None if stop.safety_kwh is None else round(stop.safety_kwh, 1),
        "Leg (km)": round(visit.leg_km, 1),
        "Load after (kg)": round(visit.load_kg),
    }
