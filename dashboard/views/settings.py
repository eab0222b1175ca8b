"""The options of the search, under Advanced."""

import streamlit as st

from dashboard import look
from planner.figures.words import count
from planner.model import InputError, Settings, parse_settings
from planner.workspace import Workspace

POLICIES = {
    "planned": ("In the yard and on the road", "The planner books any charger that helps (policy: planned)."),
    "depot-only": ("Only in their own yard", "Each route must fit on one charge (policy: depot-only)."),
}


def show(workspace: Workspace) -> list[tuple[look.Tone, str]]:
    """Returns why the settings cannot be used, if so."""
    now = workspace.settings
    look.heading("Search")
    policy = st.radio(
        "Trucks may charge",
        list(POLICIES),
        index=list(POLICIES).index(now.policy),
        format_func=lambda name: POLICIES[name][0],
        captions=[meaning for _, meaning in POLICIES.values()],
        key="policy",
    )
    left, right = st.columns(2)
    chosen = {
        "policy": policy,
        "time_limit_s": left.number_input(
            "Search for (seconds)",
            min_value=1,
            value=int(workspace.search_s),
            step=5,
            key="time_limit_s",
            help="A longer search may find a cheaper plan. Stop keeps the best so far.",
        ),
        "plugs": right.number_input(
            "Plugs on every charger",
            min_value=0,
            value=now.plugs,
            placeholder="as in the day",
            key="plugs",
            help="Try the day with more or fewer plugs, without editing it.",
        ),
        "seed": left.number_input(
            "Seed", min_value=0, value=now.seed, key="seed", help="Another seed searches another way."
        ),
        "threads": right.number_input(
            "Threads", min_value=1, value=now.threads, placeholder="one per core", key="threads"
        ),
    }
    try:
        workspace.settings = parse_settings(chosen)
    except InputError as refusal:
        return [("error", str(refusal))]
    return []


def unusual(settings: Settings) -> list[str]:
    """Settings that change what a plan may do are not left hidden behind a button."""
    words = ["charging only in the yard"] if settings.policy == "depot-only" else []
    return words if settings.plugs is None else [*words, f"{count(settings.plugs, 'plug')} on every charger"]
