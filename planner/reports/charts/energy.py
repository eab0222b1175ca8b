"""A truck's consumption, where it goes, its range, and what its worst cases do to a day."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from energy_model import Calibration, Cycle, Fit, Truck
from energy_model.cycles import Floats
from energy_model.dynamics import SUMMER_C, WINTER_C, breakdown, range_km
from planner.energy.vehicles import coefficients_of
from planner.model import Vehicle
from planner.model.wording import counted
from planner.reports.charts.style import ROW_PX, blank_figure, plain, row_axis, tint, value_axis
from planner.reports.formatting import ALARM, BRAND, DARK, MUTED, degrees, money

if TYPE_CHECKING:
    import pandas as pd

BLUE, ORANGE = "#0072b2", "#d55e00"
HEIGHT_PX = 330
PARTS = {
    "rolling": ("Tyres", "#0072b2"),
    "drag": ("Air", "#56b4e9"),
    "braking": ("Braking", "#e69f00"),
    "drivetrain": ("Drivetrain", "#009e73"),
    "base": ("Auxiliaries", "#999933"),
    "cab": ("Heating, cooling", "#d55e00"),
    "fridge": ("Fridge", "#332288"),
    "height": ("Height gained", "#cc79a7"),
}


def speed_figure(result: Fit, now: Vehicle | None = None) -> go.Figure:
    """Empty and full. `now` adds what the day has for this truck."""
    table, figure = result.table, blank_figure(HEIGHT_PX)
    speeds = np.linspace(0.97 * table.speeds_kmh.min(), 1.03 * table.speeds_kmh.max(), 40)
    for column, name, colour in ((0, "Empty", BLUE), (-1, "Full", ORANGE)):
        mass_kg, titles = table.masses_kg[column], [cycle.title for cycle in table.cycles]
        figure.add_traces(_banded(f"{name}, {mass_kg / 1000:.3g} t", colour, speeds, result, speeds, mass_kg))
        figure.add_trace(_simulated(colour, table.speeds_kmh, result, np.s_[:, column], titles))
        if now:
            rates = now.consumption.factor * coefficients_of(now).per_km(speeds, mass_kg).clip(min=0)
            line = {"color": DARK, "dash": "dot", "width": 1.5}
            options = {"showlegend": column != 0, "hoverinfo": "skip", "mode": "lines"}
            figure.add_scatter(name="In the day now", x=speeds, y=rates, line=line, **options)
    return _with_axes(figure, "Mean speed (km/h)", ".0f")


def load_figure(result: Fit) -> go.Figure:
    """On the slowest and the fastest cycle."""
    table, figure = result.table, blank_figure(HEIGHT_PX)
    loads_t = (table.masses_kg - table.masses_kg[0]) / 1000
    for row, colour in {len(table.cycles) - 1: BRAND, 0: "#882255"}.items():
        cycle = table.cycles[row]
        name = f"{cycle.title}, {cycle.mean_kmh:.0f} km/h"
        figure.add_traces(_banded(name, colour, loads_t, result, cycle.mean_kmh, table.masses_kg))
        figure.add_trace(_simulated(colour, loads_t, result, np.s_[row, :], [cycle.title] * len(loads_t)))
    return _with_axes(figure, "Load (t)", "~g")


def breakdown_figure(truck: Truck, cycles: Sequence[Cycle], load_share: float, celsius: float) -> go.Figure:
    rows = [breakdown(truck, cycle, load_share, celsius) for cycle in cycles]
    figure = _rows_figure(cycles, value_axis("kWh per km", ".1f"))
    for part, (name, colour) in PARTS.items():
        values = [row[part] for row in rows]
        if any(abs(row[part]) > 0.005 * abs(sum(row.values())) for row in rows):
            hover = f"{name}: %{{x:.2f}} kWh/km<extra></extra>"
            figure.add_bar(name=name, x=values, orientation="h", marker_color=colour, hovertemplate=hover)
    return figure.update_layout(barmode="relative", legend_traceorder="normal")


def range_figure(truck: Truck, cycles: Sequence[Cycle], load_share: float, usable: float) -> go.Figure:
    figure = _rows_figure(cycles, value_axis("km", ",.0f"))
    for season, celsius, colour in (("Summer", SUMMER_C, "#e69f00"), ("Winter", WINTER_C, BLUE)):
        ranges = [range_km(truck, cycle, load_share, celsius, usable) for cycle in cycles]
        figure.add_bar(
            name=f"{season}, {degrees(celsius)}",
            x=[km if np.isfinite(km) else None for km in ranges],
            orientation="h",
            marker_color=colour,
            texttemplate="%{x:,.0f}",
            textposition="outside",
            cliponaxis=False,
            hoverinfo="skip",
        )
    return figure.update_layout(barmode="group", margin_r=40)


def trips_figure(result: Calibration) -> go.Figure:
    trips, ends = result.trips, np.array([0, 1.03 * result.held_out_kwh.max()])
    figure = blank_figure(400)
    for name, factor, dash in (("As predicted", 1, "solid"), ("With the margin", result.factor, "dot")):
        line = {"color": MUTED, "dash": dash, "width": 1.5}
        figure.add_scatter(name=name, x=ends, y=factor * ends, mode="lines", line=line, hoverinfo="skip")
    figure.add_scatter(
        name="A trip",
        x=result.held_out_kwh,
        y=trips.kwh,
        mode="markers",
        marker={"color": tint(BRAND, 0.6), "size": 7},
        customdata=np.column_stack(trips),
        hovertemplate="%{customdata[0]:,.0f} km, %{customdata[1]:,.0f} min, %{customdata[2]:,.0f} kg: "
        "%{y:,.1f} kWh<extra></extra>",
    )
    return figure.update_layout(
        xaxis=value_axis("Predicted without that trip (kWh)", ",.0f"),
        yaxis=value_axis("Measured (kWh)", ",.0f"),
    )


def worst_cases_figure(table: "pd.DataFrame", currency: str) -> go.Figure:
    """Against the first row. One that serves fewer orders is red, and its cost is not compared."""
    from planner.reports.tables.studies import within_noise  # loads pandas

    costs, trucks, extra = (
        table[name].astype(float).to_numpy() for name in ("worst_cost", "routes", "extra_energy")
    )
    lost = (table["unserved"] - table["unserved"].iloc[0]).astype(int).tolist()
    rises = [0 if fewer > 0 else cost - costs[0] for cost, fewer in zip(costs, lost, strict=True)]

    def cost_words(row: int) -> str:
        if lost[row] > 0:
            return f"{counted(lost[row], 'order')} not served"
        if row and within_noise(table, 0, row):
            return f"{money(costs[row], currency)} (within noise)"
        return money(costs[row], currency) + (f" ({rises[row] / costs[0]:+z.1%})" if row and costs[0] else "")

    panels = {
        "Most extra energy on a leg": (extra, [f"{share:+.0%}" for share in extra]),
        "Rise in worst cost": (np.array(rises), [cost_words(row) for row in range(len(table))]),
        "Trucks": (trucks, [f"{number:.0f}" for number in trucks]),
    }
    figure = blank_figure(60 + 1.3 * ROW_PX * len(table))
    figure.set_subplots(1, 3, shared_yaxes=True, subplot_titles=list(panels), column_widths=[3, 5, 2])
    for column, (values, words) in enumerate(panels.values(), start=1):
        bars = go.Bar(x=values, text=[plain(word) for word in words], orientation="h", textposition="outside")
        colours = [ALARM if fewer > 0 else BRAND for fewer in lost]
        figure.add_trace(bars.update(marker_color=colours, cliponaxis=False, hoverinfo="skip"), 1, column)
        reach = 1.45 * abs(values).max() or 1
        figure.update_xaxes(visible=False, range=[-reach if values.min() < 0 else 0, reach], col=column)
    figure.update_annotations(font={"size": 13, "color": MUTED}).update_yaxes(showgrid=False, zeroline=False)
    return figure.update_layout(yaxis=row_axis(table["worst_case"].tolist()), showlegend=False, margin_b=8)


def _banded(
    name: str, colour: str, x: Floats, result: Fit, speed_kmh: Floats | float, mass_kg: Floats | float
) -> list[go.Scatter]:
    rates = result.consumption.per_km(speed_kmh, mass_kg)
    edge = np.concatenate([rates * (1 + result.energy_dev), rates[::-1] * max(0, 1 - result.energy_dev)])
    band = go.Scatter(x=[*x, *x[::-1]], y=edge, mode="none", fill="toself", fillcolor=tint(colour, 0.13))
    line = go.Scatter(name=plain(name), x=x, y=rates, mode="lines", line={"color": colour, "width": 2.5})
    return [band.update(showlegend=False, hoverinfo="skip"), line.update(hovertemplate="%{y:.2f} kWh/km")]


def _simulated(colour: str, x: Floats, result: Fit, cells: tuple, titles: Sequence[str]) -> go.Scatter:
    mean, low, high = (values[cells] for values in (result.table.mean, result.table.low, result.table.high))
    return go.Scatter(
        x=x,
        y=mean,
        mode="markers",
        marker={"color": colour, "size": 7},
        error_y={"array": high - mean, "arrayminus": mean - low, "color": colour, "thickness": 1, "width": 3},
        hovertext=[plain(title, f"{rate:.2f} kWh/km") for title, rate in zip(titles, mean, strict=True)],
        hoverinfo="text",
        showlegend=False,
    )


def _with_axes(figure: go.Figure, title: str, tickformat: str) -> go.Figure:
    return figure.update_layout(
        xaxis=value_axis(title, tickformat),
        yaxis=value_axis("kWh per km", ".2f", rangemode="tozero"),
        legend_traceorder="normal",
    )


def _rows_figure(cycles: Sequence[Cycle], axis: dict) -> go.Figure:
    """Bars without `y` take the rows in order."""
    rows = row_axis([cycle.title for cycle in cycles])
    return blank_figure(110 + 1.3 * ROW_PX * len(cycles)).update_layout(xaxis=axis, yaxis=rows)
