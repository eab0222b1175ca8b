"""Each truck's state of charge through the day, above its reserve."""

import math
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from planner.figures.style import ALARM, GRID, MUTED, blank_figure, clock_axis, plain
from planner.figures.trucks import Truck
from planner.model.clock import clock

MOST_PANELS = 16  # a larger fleet shares one panel
COLUMNS = 4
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
    panels = [[truck] for truck in trucks] if 0 < len(trucks) <= MOST_PANELS else [list(trucks)]
    rows = math.ceil(len(panels) / COLUMNS)
    columns = math.ceil(len(panels) / rows)
    plot_px = 260 if len(panels) == 1 else rows * (PANEL_PX + GAP_PX) - GAP_PX
    figure = blank_figure(plot_px + 64)
    figure.update_layout(
        grid={"rows": rows, "columns": columns, "pattern": "independent", "xgap": 0.14},
        grid_ygap=GAP_PX / (PANEL_PX + GAP_PX),
        margin_l=44,
        showlegend=False,
    )
    times = [point[0] for truck in trucks for point in charge_points(truck)]
    notes = []
    for number, panel in enumerate(panels, start=1):
        suffix = str(number) if number > 1 else ""
        axes = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
        time_axis = clock_axis(times, most_ticks=14 // columns + 1)
        figure.update_layout({f"xaxis{suffix}": time_axis, f"yaxis{suffix}": _share_axis(panel)})
        figure.add_traces([_line(truck, filled=len(panel) == 1).update(axes) for truck in panel])
        reserves = sorted({truck.trip.vehicle.min_soc for truck in panel})
        figure.add_traces([_reserve(soc, time_axis["range"]).update(axes) for soc in reserves])
        place = {"xref": f"x{suffix} domain", "yref": f"y{suffix} domain", "y": 1, "yanchor": "bottom"}
        notes += [{**place, **note, "showarrow": False} for note in _heading(panel, reserves)]
    return figure.update_layout(annotations=notes)


def _line(truck: Truck, filled: bool) -> go.Scatter:
    points = charge_points(truck)
    red, green, blue = bytes.fromhex(truck.colour[1:])
    return go.Scatter(
        name=plain(truck.label),
        x=[minute for minute, _, _ in points],
        y=[soc for _, soc, _ in points],
        mode="lines",
        line={"color": truck.colour, "width": 2, "dash": "dash" if truck.dashed and not filled else "solid"},
        fill="tozeroy" if filled else None,
        fillcolor=f"rgba({red},{green},{blue},0.13)",
        hovertext=[
            plain(truck.label, f"{soc:.0%} at {clock(minute)}", place) for minute, soc, place in points
        ],
        hoverinfo="text",
    )


def _reserve(soc: float, times: Sequence[float]) -> go.Scatter:
    line = {"color": ALARM, "width": 1.2, "dash": "dot"}
    return go.Scatter(name="Reserve", x=times, y=[soc, soc], mode="lines", line=line, hoverinfo="skip")


def _share_axis(panel: Sequence[Truck]) -> dict[str, Any]:
    lowest = min((truck.trip.lowest_soc for truck in panel), default=0)  # under 0 only in a broken plan
    return {
        "range": [min(lowest, 0) - 0.02, 1.02],
        "tickvals": [0, 0.5, 1],
        "tickformat": ".0%",
        "tickfont": {"color": MUTED},
        "gridcolor": GRID,
        "zeroline": False,
    }


def _heading(panel: Sequence[Truck], reserves: Sequence[float]) -> list[dict[str, Any]]:
    if not panel:
        return []
    name = panel[0].label if len(panel) == 1 else f"{len(panel)} trucks"
    lowest = min(truck.trip.lowest_soc for truck in panel)
    reserve = ", ".join(f"{soc:.0%}" for soc in reserves)
    levels = f"lowest {lowest:.0%}, <span style='color:{ALARM}'>reserve {reserve}</span>"
    return [
        {"text": f"<b>{plain(name)}</b>", "x": 0, "xanchor": "left"},
        {"text": levels, "x": 1, "xanchor": "right", "font": {"color": MUTED, "size": 12}},
    ]
