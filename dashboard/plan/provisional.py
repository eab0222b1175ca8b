"""The Plan page during a search: the best plan so far. It polls without redrawing the rest of the page."""

from collections.abc import Sequence

import streamlit as st

from dashboard.maps.canvas import show_map
from dashboard.maps.drawings import Drawing, day_drawing, has_map, plan_drawing
from dashboard.maps.playback import route_lines
from dashboard.widgets import markup
from planner.model.plan import failures
from planner.reports.formatting import money
from planner.reports.words.summary import day_facts
from planner.workspace.processes import SearchJob
from planner.workspace.result import Result

PROVISIONAL = (
    "Provisional: the best plan so far. It keeps every rule on the expected day. "
    "Its cost may still move when it is finished. Then you can change it and hand it out."
)


@st.fragment(run_every=1)
def show(job: SearchJob, widths: Sequence[int]) -> None:
    """The header draws the whole page again when the search ends."""
    result = job.provisional
    with st.container(key="provisional"):
        left, right = st.columns(widths)
    with right:
        with st.container(border=True):
            markup.facts(_facts(result) if result else day_facts(job.day))
        if result:
            markup.notice("info", PROVISIONAL)
    if has_map(job.day):
        with left:
            show_map(_drawing(result) if result else day_drawing(job.day), "plan-map")


def _facts(result: Result) -> dict[str, str]:
    day, plan = result.day, result.plan
    orders, carried = len(day.customers), len(plan.unserved) - len(failures(day, plan))
    return {
        "Orders served": f"{orders - len(plan.unserved):,} of {orders:,}",
        **({"To the carrier": f"{carried:,}"} if carried else {}),
        "Trucks": f"{len(plan.routes):,}",
        "Cost so far": money(plan.cost.total, day.currency),
    }


def _drawing(result: Result) -> Drawing:
    trucks = result.trucks
    return plan_drawing(result, trucks, {truck.number for truck in trucks}, route_lines(result))
