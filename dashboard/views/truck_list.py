"""Beside the plan's map: a line for each truck, and the choice of which to look at."""

from collections.abc import Sequence
from html import escape

import streamlit as st

from planner.figures import Truck
from planner.figures.words import span

HEADINGS = ("Truck", "On the road", "Orders", "km", "Lowest charge")


def show(trucks: Sequence[Truck]) -> Sequence[Truck]:
    """Returns the trucks to look at."""
    if not trucks:
        return trucks
    labels = [truck.label for truck in trucks]
    chosen = st.selectbox(
        "Look at one truck",
        labels,
        index=None,
        placeholder="All trucks; or pick one",
        label_visibility="collapsed",
    )
    focus = [truck for truck in trucks if chosen in (None, truck.label)]
    head = "".join(f"<th>{heading}</th>" for heading in HEADINGS)
    rows = "".join(_row(truck, faded=chosen not in (None, truck.label)) for truck in trucks)
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>"
    st.html(f'<div class="vp-trucks">{table}</div>')
    return focus


def _row(truck: Truck, faded: bool) -> str:
    trip = truck.trip
    line = f"border-top-color: {truck.colour}; border-top-style: {'dotted' if truck.dashed else 'solid'}"
    cells = (
        f'<span class="vp-swatch" style="{line}"></span>{escape(truck.label)}',
        span(trip.leave_min, trip.return_min),
        f"{truck.orders}",
        f"{trip.km:,.0f}",
        f"{trip.lowest_soc:z.0%}",
    )
    return f'<tr class="{"vp-faded" * faded}">{"".join(f"<td>{cell}</td>" for cell in cells)}</tr>'
