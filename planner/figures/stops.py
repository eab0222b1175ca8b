"""Every stop of a plan, as a table for people."""

from collections.abc import Sequence

import pandas as pd

from planner.driving.report import Visit
from planner.figures.trucks import Truck
from planner.figures.words import span, work
from planner.model import Customer
from planner.model.clock import clock


def stops_table(trucks: Sequence[Truck]) -> pd.DataFrame:
    return pd.DataFrame([_row(truck, number, visit) for truck in trucks for number, visit in truck.stops()])


def _row(truck: Truck, number: int | None, visit: Visit) -> dict[str, object]:
    home = visit is truck.trip.visits[-1]
    window = visit.site.window if isinstance(visit.site, Customer) else None
    return {
        "Truck": truck.label,
        "Stop": str(number or ""),
        "Place": visit.site.label,
        "Task": work(truck, visit) + (f", plug {visit.plug}" if visit.plug else ""),
        "Arrive": "" if visit.in_yard else clock(visit.arrive_min),
        "Work": "" if home else span(visit.start_min, visit.end_min),
        "Leave": "" if home else clock(visit.depart_min),
        "Window": span(*window) if window else "",
        "Leg (km)": round(visit.leg_km, 1),
        "Charge on arrival (%)": round(100 * truck.soc(visit.arrive_kwh), 1),
        "Load after (kg)": round(visit.load_kg),
    }
