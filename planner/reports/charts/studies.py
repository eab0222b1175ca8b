"""Charts for the analyst: each study from its table, and how one search went."""

from collections.abc import Mapping, Sequence
from math import isfinite
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from planner.model import Progress
from planner.model.progress import OperatorRecord
from planner.model.wording import counted
from planner.reports.charts.style import DARK, ROW_PX, blank_figure, plain, row_axis, tint, value_axis
from planner.reports.formatting import ALARM, BRAND, GRID, MUTED, amount, percent, with_unit
from planner.reports.tables.studies import COLUMNS, cheapest_row, minimised, plain_value, within_noise

CELL_PX = 112
ALIKE = "\N{ALMOST EQUAL TO}"
_TIE = {"text": ALIKE, "showarrow": False, "bgcolor": "white", "font": {"color": DARK, "size": 15}}
_RATES = {
    "success_rate": "holds on {} of days",
    "out_of_sample": "holds on {} out of sample",
    "stranding_risk": "stranding risk {}",
}
_CHEAP, _DEAR = "#e9f6f1", "#f0b56a"  # both take dark text
_LEAST_RANGE = 0.01  # of the cost: less is not blown up to the whole scale of colours

MEASURES = {
    "ws": "WS: knowing each scenario",
    "rp": "RP: one plan for all scenarios",
    "eev": "EEV: the plan for their mean, in them",
    "evp": "EVP: that plan, on the mean",
}
COMPARED = ("cost", "routes", "detours", "co2_kg", "success_rate", "out_of_sample", "stranding_risk")

OPERATOR_PX = 22


def heat_map(table: pd.DataFrame, titles: Mapping[str, str], currency: str) -> go.Figure:
    """`titles` are of the varied columns. The last trace has a point for each row, which takes the clicks."""
    *down, across = titles
    x, x_labels = _places(table[across])
    y, y_labels = _places(table[down[0]]) if down else ([0] * len(table), [""])
    costs = minimised(table)
    feasible = costs.notna().tolist()
    low = costs.min() if any(feasible) else 0.0
    high = max(costs.max() if any(feasible) else 1.0, low + _LEAST_RANGE * abs(low))
    tiles: dict[str, Any] = {"x": x, "y": y, "xgap": 4, "ygap": 4, "hoverinfo": "skip", "showscale": False}
    standings = _standings(table)
    lines = [
        _cell_lines(table.iloc[row], row + 1, with_unit(amount(cost), currency) + standings[row])
        for row, cost in enumerate(costs.fillna(0))
    ]
    at = {place: row for row, place in enumerate(zip(x, y, strict=True))}
    ties = [
        (column + right / 2, line + down_by / 2)
        for (column, line), row in at.items()
        for right, down_by in ((1, 0), (0, 1))
        if (other := at.get((column + right, line + down_by))) is not None and within_noise(table, row, other)
    ]
    traces = [
        go.Heatmap(z=[0] * len(table), colorscale=[GRID, GRID], **tiles),
        go.Heatmap(z=costs, colorscale=[_CHEAP, _DEAR], zmin=low, zmax=high, **tiles),
        go.Scatter(
            x=x,
            y=y,
            mode="markers+text",
            marker={"size": CELL_PX - 10, "symbol": "square", "color": "rgba(0,0,0,0)"},
            text=[f"<b>{plain(first)}</b><br>{plain(*rest)}" for first, *rest in lines],
            textfont={"color": [DARK if is_it else ALARM for is_it in feasible], "size": 13},
            hovertext=[plain(note[:90] or "Click to open this plan.") for note in table["note"]],
            hoverinfo="text",
        ),
    ]
    return (
        blank_figure(80 + CELL_PX * len(y_labels))
        .add_traces(traces)
        .update_layout(
            xaxis=_cell_axis(titles[across], x_labels, side="top", range=[-0.5, len(x_labels) - 0.5]),
            yaxis=_cell_axis(titles[down[0]] if down else "", y_labels, range=[len(y_labels) - 0.5, -0.5]),
            annotations=[{"x": at_x, "y": at_y, **_TIE} for at_x, at_y in ties],
            showlegend=False,
            hoverdistance=-1,
            margin={"t": 60, "b": 8},
        )
    )


def _standings(table: pd.DataFrame) -> list[str]:
    """What follows each row's cost. No row is called the cheapest on the strength of noise."""
    cheapest = cheapest_row(table)
    alike = [cheapest is not None and within_noise(table, row, cheapest) for row in range(len(table))]
    words = ", the cheapest" if sum(alike) == 1 else f", {ALIKE} the cheapest"
    return [words * is_alike for is_alike in alike]


def _places(values: pd.Series) -> tuple[list[int], list[str]]:
    labels = [plain_value(value) for value in values]
    distinct = list(dict.fromkeys(labels))
    return [distinct.index(label) for label in labels], distinct


def _cell_lines(row: pd.Series, number: int, cost: str) -> list[str]:
    if row["status"] == "impossible":
        return ["Impossible", "the threshold is not under the goal"]
    if row["status"] == "unfinished":
        return ["Unfinished", "give the search more time"]
    if row["status"] == "infeasible":
        return ["Infeasible", f"{counted(row['unserved'], 'order')} not served"]
    handed = row.get("to_the_carrier", 0)
    besides = f"{handed:,} to the carrier" if handed else f"{row['detours']:.1f} road charges"
    return [
        cost,
        f"{counted(row['routes'], 'route')}, {besides}",
        *(words.format(percent(row[name])) for name, words in _RATES.items() if pd.notna(row[name])),
        f"row {number}, " + ("noise unknown" if pd.isna(row["noise"]) else f"noise {amount(row['noise'])}"),
    ]


def _cell_axis(title: str, labels: Sequence[str], **options: object) -> dict[str, Any]:
    return {
        "title": {"text": plain(title), "font": {"color": MUTED, "size": 13}},
        "tickvals": list(range(len(labels))),
        "ticktext": [plain(label) for label in labels],
        "showgrid": False,
        "zeroline": False,
        "automargin": True,
        "fixedrange": True,
        **options,
    }


def information_figure(row: pd.Series, currency: str) -> go.Figure:
    values = [row[name] for name in MEASURES]
    words = [amount(v) if isfinite(v) else "infeasible" if v > 0 else "serves more orders" for v in values]
    lengths = [value if isfinite(value) else 0 for value in values]
    colours = [BRAND if name == "rp" else tint(BRAND, 0.35) for name in MEASURES]
    return (
        blank_figure(70 + 1.4 * ROW_PX * len(values))
        .add_trace(_bars(lengths, words, colours))
        .update_layout(
            xaxis=value_axis(f"Expected cost ({currency})", ",~r", range=[0, 1.15 * max(lengths) or 1]),
            yaxis=row_axis(list(MEASURES.values())),
            margin_t=8,
        )
    )


def stability_figure(table: pd.DataFrame, currency: str) -> go.Figure:
    """Draws that serve fewer orders are red crosses, and stay out of the mean."""
    serves_most = table["unserved"] == table["unserved"].min()
    full, short = table[serves_most], table[~serves_most]
    means, counts = full.groupby("scenarios")["cost"].mean(), sorted(set(table["scenarios"]))
    dots = {"color": tint(BRAND, 0.45), "size": 9}
    traces = [
        go.Scatter(name="A draw", x=full["scenarios"], y=full["cost"], mode="markers", marker=dots),
        go.Scatter(name="Mean", x=means.index, y=means, mode="lines", line={"color": BRAND}),
        go.Scatter(
            name="Serves fewer orders",
            x=short["scenarios"],
            y=short["cost"],
            mode="markers",
            marker={"color": ALARM, "symbol": "x", "size": 9},
        ),
    ]
    return (
        blank_figure(360)
        .add_traces(traces)
        .update_layout(
            xaxis=value_axis("Scenarios", "d", type="log", tickvals=counts),
            yaxis=value_axis(f"Expected cost ({currency})", ",~r"),
        )
    )


def sobol_figure(table: pd.DataFrame, labels: Sequence[str]) -> go.Figure:
    traces = [
        go.Bar(
            name=name,
            orientation="h",
            y=list(range(len(table))),
            x=table[column],
            error_x={"array": table[f"{column}_ci"], "color": MUTED, "thickness": 1, "width": 2},
            marker_color=colour,
            hovertemplate="%{x:.1%}",
        )
        for name, column, colour in (
            ("On its own (first order)", "first_order", tint(BRAND, 0.35)),
            ("With interactions (total)", "total", BRAND),
        )
    ]
    return (
        blank_figure(100 + 1.2 * ROW_PX * len(table))
        .add_traces(traces)
        .update_layout(
            xaxis=value_axis("Share of the variance in cost, with 95% intervals", ".0%"),
            yaxis=row_axis(labels),
            barmode="group",
        )
    )


def side_by_side_figure(table: pd.DataFrame, names: Sequence[str]) -> go.Figure:
    """A panel for each figure. A plan that serves fewer orders than another is red, and says so."""
    missing = (table["unserved"] - table["unserved"].min()).fillna(0).astype(int).tolist()
    labels = [
        f"{name} ({counted(n, 'order')} fewer)" if n else name for name, n in zip(names, missing, strict=True)
    ]
    figure = blank_figure(60 + 1.5 * ROW_PX * len(table))
    shown = [name for name in COMPARED if name in table and table[name].notna().any()]
    figure.set_subplots(1, len(shown), shared_yaxes=True, subplot_titles=[COLUMNS[name][0] for name in shown])
    for column, name in enumerate(shown, start=1):
        values = table[name].fillna(0).astype(float).tolist()
        words = ["" if pd.isna(value) else COLUMNS[name][1](value) for value in table[name]]
        if name == "cost" and "noise" in table:
            words = [
                f"{ALIKE} " * (ALIKE in it) + word for word, it in zip(words, _standings(table), strict=True)
            ]
        figure.add_trace(_bars(values, words, [ALARM if n else BRAND for n in missing]), 1, column)
        figure.update_xaxes(visible=False, range=[0, 1.45 * max(values) or 1], col=column)
    figure.update_annotations(font={"size": 13, "color": MUTED}).update_yaxes(showgrid=False, zeroline=False)
    return figure.update_layout(yaxis=row_axis(labels), margin_b=8)


def _bars(values: Sequence[float], words: Sequence[str], colours: Sequence[str]) -> go.Bar:
    return go.Bar(
        orientation="h",
        y=list(range(len(values))),
        x=values,
        text=[plain(word) for word in words],
        textposition="outside",
        textfont={"color": DARK},
        cliponaxis=False,
        marker_color=colours,
        hoverinfo="skip",
        showlegend=False,
    )


def convergence_figure(trail: Sequence[Progress], currency: str) -> go.Figure:
    """From when as many orders were served as in the end: the costs of fewer do not compare."""
    trail = [step for step in trail if step.cost is not None and step.unserved == trail[-1].unserved]
    figure, iterations = blank_figure(260), [step.iterations for step in trail]
    for name, costs, line in (
        ("Current plan", [step.current_cost for step in trail], {"color": MUTED, "width": 1}),
        ("Best plan", [step.cost for step in trail], {"color": BRAND, "width": 2.5, "shape": "hv"}),
    ):
        hover = "%{y:,.2f} after %{x:,} iterations"
        figure.add_scatter(name=name, x=iterations, y=costs, mode="lines", line=line, hovertemplate=hover)
    return figure.update_layout(
        xaxis=value_axis("Iterations", "~s", showgrid=False), yaxis=value_axis(f"Cost ({currency})", ",~r")
    )


def operators_figure(progress: Progress) -> go.Figure:
    """What came of each operator's tries."""
    records = [*progress.removals, *progress.repairs]
    labels = [f"Remove: {record.name}" for record in progress.removals]
    labels += [f"Repair: {record.name}" for record in progress.repairs]
    figure = blank_figure(90 + OPERATOR_PX * len(records))
    for name, count, opacity in (
        ("Accepted", "accepted", 0.25),
        ("Improved", "improved", 0.6),
        ("New best", "new_bests", 1),
    ):
        figure.add_bar(
            name=name,
            orientation="h",
            y=list(range(len(records))),
            x=[getattr(record, count) / record.uses for record in records],
            marker_color=tint(BRAND, opacity),
            hovertext=[_operator_hover(record) for record in records],
            hoverinfo="text",
        )
    tried = [f"{label} ({record.uses:,})" for label, record in zip(labels, records, strict=True)]
    return figure.update_layout(xaxis=value_axis("Share of its tries", "~%"), yaxis=row_axis(tried))


def _operator_hover(record: OperatorRecord) -> str:
    return plain(
        f"{record.name}: {record.uses:,} tries",
        f"{record.accepted:,} accepted, {record.improved:,} improved, {record.new_bests:,} new best plans",
    )
