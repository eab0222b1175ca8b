"""Each truck's state of charge through the day, above its reserve."""

import math
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from planner.figures.style import ALARM, GRID, MUTED, blank_figure, clock_axis, plain
from planner.figures.trucks import Truck
from planner.model.clock import clock

SHORT_NAME = 14  # letters; four panels abreast leave no room for more beside the levels
PANEL_PX, GAP_PX = 120, 58


def charge_points(truck: Truck) -> list[tuple[float, float, str]]:
    """(minute, state of charge, place) wherever the line bends."""
    points: list[tuple[float, float, str]] = []
    for visit in truck.trip.visits:
        levels = [
            (visit.arrive_min, visit.arrive_kwh),
            *visit.charge_trace,
            (visit.depart_min, visit.depart_kwh),
        ]
        points += [(minute, truck.soc(kwh), visit.site.label) for minute, kwh in levels]
    return list(dict.fromkeys(points))


def charge_figure(trucks: Sequence[Truck]) -> go.Figure:
    """A panel for each truck, all on the same scales."""
    if not trucks:
        return blank_figure(PANEL_PX)
    abreast = 4 if all(len(truck.label) <= SHORT_NAME for truck in trucks) else 3
    rows = math.ceil(len(trucks) / abreast)
    columns = math.ceil(len(trucks) / rows)
    times = [point[0] for truck in trucks for point in charge_points(truck)]
    time_axis = clock_axis(times, most_ticks=14 // columns + 1)
    layout: dict[str, Any] = {"annotations": []}
    traces = []
    for number, truck in enumerate(trucks, start=1):
        suffix = str(number) if number > 1 else ""
        axes = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
        traces += [_line(truck).update(axes), _reserve(truck, time_axis["range"]).update(axes)]
        layout |= {f"xaxis{suffix}": time_axis, f"yaxis{suffix}": _share_axis(truck)}
        above = {"xref": f"x{suffix} domain", "yref": f"y{suffix} domain", "y": 1, "yanchor": "bottom"}
        layout["annotations"] += [{**above, **note, "showarrow": False} for note in _heading(truck)]

    figure = blank_figure(rows * (PANEL_PX + GAP_PX) - GAP_PX + 64).add_traces(traces)
    gaps = {"xgap": 0.04 * columns, "ygap": GAP_PX / (PANEL_PX + GAP_PX)}
    grid = {"rows": rows, "columns": columns, "pattern": "independent", **gaps}
    return figure.update_layout(layout, grid=grid, margin_l=44, showlegend=False)


def _line(truck: Truck) -> go.Scatter:
    points = charge_points(truck)
    red, green, blue = bytes.fromhex(truck.colour[1:])
    return go.Scatter(
        name=plain(truck.label),
        x=[minute for minute, _, _ in points],
        y=[soc for _, soc, _ in points],
        mode="lines",
        line={"color": truck.colour, "width": 2},
        fill="tozeroy",
        fillcolor=f"rgba({red},{green},{blue},0.13)",
        hovertext=[plain(f"{soc:z.0%} at {clock(minute)}", place) for minute, soc, place in points],
        hoverinfo="text",
    )


def _reserve(truck: Truck, times: Sequence[float]) -> go.Scatter:
    soc, line = truck.trip.vehicle.min_soc, {"color": ALARM, "width": 1.2, "dash": "dot"}
    return go.Scatter(name="Reserve", x=times, y=[soc, soc], mode="lines", line=line, hoverinfo="skip")


def _share_axis(truck: Truck) -> dict[str, Any]:
    return {
        "range": [min(truck.trip.lowest_soc, 0) - 0.02, 1.02],  # a broken plan may go under 0
        "tickvals": [0, 0.5, 1],
        "tickformat": ".0%",
        "tickfont": {"color": MUTED},
        "gridcolor": GRID,
        "zeroline": False,
    }


def _heading(truck: Truck) -> list[dict[str, Any]]:
    reserve = f"<span style='color:{ALARM}'>reserve {truck.trip.vehicle.min_soc:z.0%}</span>"
    levels = f"lowest {truck.trip.lowest_soc:z.0%}, {reserve}"
    return [
        {"text": f"<b>{plain(truck.label)}</b>", "x": 0, "xanchor": "left"},
        {"text": levels, "x": 1, "xanchor": "right", "font": {"color": MUTED, "size": 12}},
    ]
