"""The Compare page: one study at a time."""

import streamlit as st

from dashboard import look, state
from dashboard.views import compare_plans, compare_scenarios, compare_sobol, compare_sweep
from dashboard.views.compare_parts import choice

STUDIES = {
    "Sweep": compare_sweep.show,
    "Policies": compare_plans.show_policies,
    "Saved plans": compare_plans.show_saved,
    "Value of information": compare_scenarios.show_information,
    "Stability": compare_scenarios.show_stability,
    "Stops and legs": compare_sobol.show_stops,
    "Parameters": compare_sobol.show_multipliers,
}


def show(plan_page: st.Page) -> None:
    workspace = state.workspace()
    if not workspace.day.customers:
        look.notice("info", "There is nothing to compare yet. Add orders on the Day page.")
        return
    study = choice(workspace, "study", "Sweep")
    study.segments("Study", list(STUDIES))
    STUDIES[study.value](workspace, plan_page)
