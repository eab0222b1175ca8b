"""The price of robustness: what each level of protection costs, against how often it holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from planner.figures.odds import holds, interval, percent
from planner.figures.style import ALARM, BRAND, DARK, LIGHT, MUTED, blank_figure, plain, tint, value_axis
from planner.figures.words import count, money
from planner.model import Plan
from planner.robust.simulation.outcome import Outcome

HEIGHT_PX, PLOT_PX, LABEL_PX = 360, 290, 19
HEADINGS = ("Protection", "Trucks", "Not served", "Expected cost", "Worst cost", "Holds on")
NOTHING = "\N{EN DASH}"


@dataclass(frozen=True)
class Offer:
    name: str
    plan: Plan
    outcome: Outcome | None  # None until it is simulated
    current: bool = False


def left_out(offer: Offer, offers: Sequence[Offer]) -> int:
    """How many more orders it leaves unserved than the best. Its cost then says nothing about a price."""
    return len(offer.plan.unserved) - min(len(other.plan.unserved) for other in offers)


def price_cells(offer: Offer, offers: Sequence[Offer], currency: str) -> list[tuple[str, str]]:
    """Under each of HEADINGS but the first: a value, and a remark on it."""
    plan, outcome = offer.plan, offer.outcome
    cheapest = min(other.plan.cost.total for other in offers if not left_out(other, offers))
    if left_out(offer, offers):
        extra = "for fewer orders"
    elif plan.cost.total == cheapest:
        extra = "the cheapest"
    else:
        extra = f"{plan.cost.total / cheapest - 1:+.1%}" if cheapest > 0 else ""
    return [
        (f"{len(plan.routes):,}", ""),
        (f"{len(plan.unserved):,}", ""),
        (money(plan.cost.total, currency), extra),
        (NOTHING if plan.worst_cost is None else money(plan.worst_cost, currency), ""),
        (percent(outcome.success_rate), interval(outcome)) if outcome else (NOTHING, ""),
    ]


def price_figure(offers: Sequence[Offer], currency: str) -> go.Figure:
    """A line joins the levels that serve as many orders as any; the others are red crosses."""
    points = [(offer, offer.outcome) for offer in offers if offer.outcome]
    costs = [offer.plan.cost.total for offer in offers] or [0.0]
    margin = max(0.15 * (max(costs) - min(costs)), 0.01 * abs(costs[0]), 0.01)
    span = (min(costs) - margin, max(costs) + margin)
    full = [point for point in points if not left_out(point[0], offers)]
    short = [point for point in points if left_out(point[0], offers)]
    guide = {"color": tint(BRAND, 0.3), "width": 1.5}
    traces = [
        _points(full, currency, BRAND).update(name="Serves the most", mode="lines+markers", line=guide),
        _points(short, currency, ALARM).update(name="Leaves orders out", marker_symbol="x"),
    ]
    return (
        blank_figure(HEIGHT_PX)
        .add_traces(traces)
        .update_layout(
            xaxis=value_axis("Days on which the plan holds", ".0%", range=[-0.04, 1.04]),
            yaxis=value_axis(f"Expected cost ({currency})", ",~r", range=span),
            annotations=_labels(points, offers, span),
            showlegend=False,
            margin_t=12,
        )
    )


def _points(points: Sequence[tuple[Offer, Outcome]], currency: str, colour: str) -> go.Scatter:
    points = sorted(points, key=lambda point: (point[1].success_rate, point[0].plan.cost.total))
    outcomes = [outcome for _, outcome in points]
    return go.Scatter(
        x=[outcome.success_rate for outcome in outcomes],
        y=[offer.plan.cost.total for offer, _ in points],
        error_x={
            "array": [outcome.success_interval[1] - outcome.success_rate for outcome in outcomes],
            "arrayminus": [outcome.success_rate - outcome.success_interval[0] for outcome in outcomes],
            "color": colour,
            "thickness": 1.2,
        },
        mode="markers",
        marker={
            "color": colour,
            "opacity": 1,
            "size": [15 if offer.current else 10 for offer, _ in points],
            "line": {"color": LIGHT, "width": 1},
        },
        hovertext=[
            plain(offer.name, money(offer.plan.cost.total, currency), holds(outcome))
            for offer, outcome in points
        ],
        hoverinfo="text",
    )


def _labels(
    points: Sequence[tuple[Offer, Outcome]], offers: Sequence[Offer], span: tuple[float, float]
) -> list[dict[str, Any]]:
    """From the top down, each moved clear of the last on its side: safe levels crowd near 100%."""
    labels, free_px = [], {True: PLOT_PX - 4.0, False: PLOT_PX - 4.0}
    for offer, outcome in sorted(points, key=lambda point: -point[0].plan.cost.total):
        cost, on_left = offer.plan.cost.total, outcome.success_rate > 0.5
        point_px = PLOT_PX * (cost - span[0]) / (span[1] - span[0])
        label_px = min(point_px + (14 if on_left else -14), free_px[on_left])
        free_px[on_left] = label_px - LABEL_PX
        missing = left_out(offer, offers)
        words = plain(offer.name + (f": {count(missing, 'order')} fewer" if missing else ""))
        labels.append(
            {
                "text": f"<b>{words}</b>" if offer.current else words,
                "font": {"color": ALARM if missing else DARK},
                "x": outcome.success_rate,
                "y": cost,
                "ax": -34 if on_left else 22,
                "ay": point_px - label_px,
                "xanchor": "right" if on_left else "left",
                "arrowhead": 0,
                "arrowwidth": 0.8,
                "arrowcolor": MUTED,
                "standoff": 8,
            }
        )
    return labels
