"""Under the plan's map: the charts and the table of stops."""

from collections.abc import Sequence
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from dashboard import look
from dashboard.views.day_files import file_stem
from planner.figures import Truck, charge_figure, plugs_figure, timeline_figure
from planner.figures.stops import stops_table
from planner.files import plan_json
from planner.workspace import Result

MOST_CHARTED = 24  # trucks at once; charts of hundreds cannot be read, and take a browser many seconds


def show(result: Result, trucks: Sequence[Truck], focus: Sequence[Truck]) -> None:
    charted = _pick_some(focus)
    look.heading("Timeline", "What each truck does, and when. Numbers are the stops on the map.")
    _chart(timeline_figure(charted), "timeline")
    look.heading(
        "State of charge", "The dotted line is the reserve, which holds once a truck has left the yard."
    )
    _chart(charge_figure(charted), "charge")
    if any(visit.booking for truck in charted for visit in truck.trip.visits):
        look.heading("Plugs", "Which truck has booked which plug.")
        day = result.day.with_plugs(result.settings.plugs)
        _chart(plugs_figure(day, trucks, [truck.number for truck in charted]), "plugs")
    else:
        look.heading("Plugs", "No charging is needed.")

    with st.container(horizontal=True, vertical_alignment="bottom"):
        look.heading("Stops")
        st.download_button(
            "Download plan",
            partial(plan_json, result.plan),
            file_name=f"{file_stem(result.day)}.plan.json",
            mime="application/json",
            on_click="ignore",
            icon=":material/download:",
        )
    st.dataframe(stops_table(focus), hide_index=True, column_config={"Task": {"width": 240}})


def _pick_some(trucks: Sequence[Truck]) -> Sequence[Truck]:
    with st.container():
        if len(trucks) <= MOST_CHARTED:
            return trucks
        first = st.segmented_control(
            "Trucks in the charts",
            range(0, len(trucks), MOST_CHARTED),
            default=0,
            required=True,
            format_func=lambda first: f"{first + 1} to {min(first + MOST_CHARTED, len(trucks))}",
        )
    return trucks[first : first + MOST_CHARTED]


def _chart(figure: go.Figure, name: str) -> None:
    config = {"displayModeBar": False}
    st.plotly_chart(figure, key=f"chart-{name}", theme=None, height=figure.layout.height, config=config)
