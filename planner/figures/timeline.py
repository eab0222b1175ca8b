"""What each truck does through the day."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import plotly.graph_objects as go

from planner.figures.style import (
    MUTED,
    ROW_PX,
    Bar,
    bars_trace,
    blank_figure,
    clock_axis,
    legend_key,
    row_axis,
)
from planner.figures.trucks import LIGHT, Truck
from planner.figures.words import span, work

WAITING = "#c9d0d7"
STRIPES = {"shape": "/", "bgcolor": LIGHT, "fillmode": "replace", "size": 7, "solidity": 0.55}

# Colour is taken by the trucks, so activities differ in thickness and pattern.
LOOKS: dict[str, dict[str, Any]] = {
    "Driving": {"thickness": 0.16},
    "Loading or delivering": {"thickness": 0.72},
    "Charging": {"thickness": 0.72, "marker_pattern": STRIPES},
    "Waiting or resting": {"thickness": 0.36},
}


def timeline_figure(trucks: Sequence[Truck]) -> go.Figure:
    bars: dict[str, list[Bar]] = defaultdict(list)
    for row, truck in enumerate(trucks):
        for activity, bar in _activities(row, truck):
            if bar.end_min - bar.start_min > 0.01:
                bars[activity].append(bar)

    figure = blank_figure(64 + ROW_PX * len(trucks))
    for activity, look in LOOKS.items():
        if bars[activity]:
            figure.add_trace(bars_trace(activity, bars[activity], **look))
            colour = WAITING if activity == "Waiting or resting" else MUTED
            figure.add_trace(legend_key(activity, colour=colour, **look))
    times = [time for kind in bars.values() for bar in kind for time in (bar.start_min, bar.end_min)]
    return figure.update_layout(xaxis=clock_axis(times), yaxis=row_axis([truck.label for truck in trucks]))


def _activities(row: int, truck: Truck) -> Iterator[tuple[str, Bar]]:
    def bar(start: float, end: float, what: str, colour: str = truck.colour, text: str = "") -> Bar:
        return Bar(row, start, end, colour, (truck.label, what, span(start, end)), text, truck.ink)

    for number, visit in truck.stops():
        place = visit.site.label
        drive = f"Drive {visit.leg_km:,.0f} km to {place}"
        yield "Driving", bar(visit.arrive_min - visit.leg_min, visit.arrive_min, drive)
        activity = "Charging" if visit.kind == "charger" else "Loading or delivering"
        task = f"{work(truck, visit)} at {place}"
        yield activity, bar(visit.start_min, visit.end_min, task, text=str(number or ""))
        if not visit.in_yard:  # standing in the yard is nobody's waiting time
            idle = f"{'Wait and rest' if visit.break_min else 'Wait'} at {place}"
            yield "Waiting or resting", bar(visit.arrive_min, visit.start_min, idle, WAITING)
            yield "Waiting or resting", bar(visit.end_min, visit.depart_min, idle, WAITING)
