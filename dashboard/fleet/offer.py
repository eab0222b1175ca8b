"""The trucks and plugs on offer, and the other choices of a fleet's sizing."""

from functools import partial

import streamlit as st

from dashboard.widgets import markup
from dashboard.widgets.inputs import BoundInput
from planner.workspace.fleet_sizing import FleetCase, FleetSizer, OfferRow

_WIDTHS = [5, 3, 3]
_MOST = 1_000_000


def show(sizer: FleetSizer, case: FleetCase) -> None:
    with st.container(gap="xsmall"):
        name, most, cost = st.columns(_WIDTHS, gap="xsmall", vertical_alignment="bottom")
        with name:
            markup.heading("On offer")
        with most:
            markup.muted("At most")
        with cost:
            markup.muted(f"{case.first.currency} a day")
        for number, row in enumerate(rows := case.offer):
            _show_row(sizer, number, row)
        with st.expander("More choices"):
            _show_more(sizer, case, rows)


def _show_row(sizer: FleetSizer, number: int, row: OfferRow) -> None:
    def set_most(most: float | None) -> None:
        sizer.edit_offer(row.key, "most", None if most is None else int(most))

    name, most, cost = st.columns(_WIDTHS, gap="xsmall", vertical_alignment="center")
    # A widget's label is Markdown, so it has the row's number and not the user's name for it.
    options = {"min_value": 0, "max_value": _MOST, "label_visibility": "collapsed"}
    with name:
        markup.row([markup.two_lines(row.name, row.kind)], "vp-text")
    with most:
        box = BoundInput(f"fleet-most-{number}", row.most, set_most)
        box.number(f"At most, row {number + 1}", 1.0, placeholder="no limit", **options)
    with cost:
        set_cost = partial(sizer.edit_offer, row.key, "owned_cost_per_day")
        box = BoundInput(f"fleet-cost-{number}", row.owned_cost_per_day, set_cost)
        box.number(f"Cost of owning one a day, row {number + 1}", 1.0, **options)


def _show_more(sizer: FleetSizer, case: FleetCase, rows: list[OfferRow]) -> None:
    choices = case.choices
    markup.muted(
        "The cost is that of owning one truck or plug for a day, used or not. Every day is planned with "
        "these trucks. To offer another kind, add it on the Day page, and choose the days again."
    )
    if any(row.key in choices.edits for row in rows):
        st.button("Take the days' own numbers and costs", on_click=partial(sizer.choose, edits={}))
    if choices.saved and len(case.days) > 1:
        trucks = BoundInput("fleet-trucks", case.trucks_of, lambda name: sizer.choose(trucks_of=name))
        trucks.choice("Kinds of truck as in", {name: name for name in case.days})
    cold = BoundInput("fleet-cold", choices.cold_c, lambda celsius: sizer.choose(cold_c=celsius))
    cold.number("A cold week is at (°C)", 1.0, min_value=-40, max_value=15)
    limit = BoundInput("fleet-time", choices.time_limit_s, lambda seconds: sizer.choose(time_limit_s=seconds))
    limit.number(
        "Time for the whole study (seconds)", 1.0, min_value=1, max_value=86_400, placeholder="By its size"
    )
