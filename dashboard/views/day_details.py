"""What a day has besides its lists: how distances are found, and its labels."""

import streamlit as st

from dashboard import look, state
from planner.travel.provenance import distances_in_words
from planner.workspace import Workspace, edits
from planner.workspace.samples import USUAL_ESTIMATE


def show_distances(workspace: Workspace) -> None:
    day, revision = workspace.day, workspace.revision
    measured = day.travel.ids is not None
    estimate = USUAL_ESTIMATE if measured else day.travel
    words = distances_in_words(day)
    if measured:
        words += (
            " A site that is added or moved is estimated until you fetch the roads again."
            " Switching replaces the whole table."
        )
    look.muted(words)
    with (
        st.form(f"distances-{revision}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        circuity = st.number_input("Road km per beeline km", value=estimate.circuity, step=0.05, width=220)
        speed_kmh = st.number_input("Average speed (km/h)", value=estimate.speed_kmh, step=5.0, width=220)
        if st.form_submit_button("Switch to estimated distances" if measured else "Apply estimate"):
            with state.refusals_at("distances"):
                workspace.change(edits.with_estimate(day, circuity, speed_kmh), revision)
            st.rerun()
    if refusal := state.tab().refusals.get("distances"):
        look.notice("error", refusal)


def show_traffic(workspace: Workspace) -> None:
    day, revision = workspace.day, workspace.revision
    look.muted("On a bad day: the most that traffic may delay a leg. 0.1 is 10 minutes on 100 km.")
    with (
        st.form(f"traffic-{revision}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        delay = st.number_input(
            "Delay (min per km)", value=float(day.travel.dev_min_per_km), step=0.05, format="%g", width=220
        )
        if st.form_submit_button("Apply delay"):
            with state.refusals_at("traffic"):
                workspace.change(edits.with_traffic_delay(day, delay), revision)
            st.rerun()
    if refusal := state.tab().refusals.get("traffic"):
        look.notice("error", refusal)


def show_labels(workspace: Workspace) -> None:
    day, revision = workspace.day, workspace.revision
    with (
        st.form(f"labels-{revision}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        name = st.text_input("Name", day.name or "", width=340)
        date = st.text_input("Date", day.date or "", placeholder="year-month-day", width=160)
        currency = st.text_input("Currency", day.currency, width=100)
        if st.form_submit_button("Apply"):
            with state.refusals_at("labels"):
                workspace.change(
                    day.replace(name=name or None, date=date or None, currency=currency or None), revision
                )
            st.rerun()
    if refusal := state.tab().refusals.get("labels"):
        look.notice("error", refusal)
