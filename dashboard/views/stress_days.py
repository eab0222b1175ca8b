"""The top of the Stress page: which days to simulate."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard import look, state
from planner.model import InputError, Stress
from planner.robust.simulation import BAD_DAYS, INCIDENTS
from planner.workspace import Result, Workspace
from planner.workspace.stress_form import CORNERS, OWN, has_corners

DRAWS = {
    "uniform": "Evenly spread (uniform)",
    "normal": "Mostly small (normal)",
    "exponential": "Now and then large (exponential)",
}
KINDS_OF_DAY = {"none": "An ordinary day", **{name: day.title for name, day in BAD_DAYS.items()}}
ROADS = {"none": "No incidents", **{name: kind.title for name, kind in INCIDENTS.items()}, OWN: "My own"}


def show(workspace: Workspace, result: Result) -> Stress | None:
    """None if the choice is refused."""
    form = workspace.stress_form

    def field(name: str, value: object = None) -> dict[str, Any]:
        def change(new: Any) -> None:  # noqa: ANN401
            workspace.choose_days(replace(workspace.stress_form, **{name: new}))

        return state.bound(f"stress-{name}", value or getattr(form, name), change)

    def choice(label: str, titles: Mapping[str, str], meaning: str, bound: dict[str, Any]) -> None:
        st.selectbox(label, list(titles), format_func=titles.__getitem__, help=meaning, width=240, **bound)

    days = form.days_for(result)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        meanings = "\n\n".join(f"**{day.title}.** {day.sentence}" for day in BAD_DAYS.values())
        choice("Kind of day", KINDS_OF_DAY, meanings, field("bad_day"))
        if form.bad_day == "dead-charger" and (dead := form.dead_charger_for(result)):
            labels = {charger.id: charger.label for charger in result.day.chargers}
            choice("Which charger", labels, "At first, the busiest on the road.", field("dead_charger", dead))
        draws = DRAWS | ({CORNERS: "Corners of the plan's set"} if has_corners(result) else {})
        meanings = "How the day's deviations are drawn. Corners spend a protected plan's budgets in full."
        choice("Deviations", draws, meanings, field("days", days))
        meanings = "\n\n".join(f"**{kind.title}.** {kind.sentence}" for kind in INCIDENTS.values())
        choice("On the road", ROADS, meanings, field("incidents"))
        if form.incidents == OWN:
            number: dict[str, Any] = {"format": "%g", "width": 150}
            st.number_input("Chance per leg (p)", step=0.01, **number, **field("incident_chance"))
            meaning = "Times the spread of the lengths of the customers' windows."
            st.number_input("Size (n)", step=0.1, help=meaning, **number, **field("incident_scale"))
        with st.popover("More"):
            st.number_input(
                "Correlation along a route",
                step=0.1,
                format="%g",
                disabled=days == CORNERS,
                help="From 0, each leg and stop on its own, to 1, a whole route alike.",
                **field("correlation"),
            )
            st.number_input("Days to simulate", step=1000, **field("samples"))
            st.number_input("Seed of the days", step=1, **field("seed"))
        st.toggle(
            "With hindsight",
            help="Times and charging are planned again for each day, knowing what it brings. The stops stay.",
            **field("hindsight"),
        )
    with st.container():
        try:
            return form.stress(result)
        except InputError as refusal:
            look.notice("error", str(refusal))
            return None
