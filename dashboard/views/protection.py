"""How much a plan must withstand: the presets in the header, and every option under Advanced."""

from dataclasses import replace

import streamlit as st

from dashboard import look
from dashboard.fields import Field
from planner.exact.scope import refuse_beyond_scope
from planner.figures.promise import withstands
from planner.model import InputError
from planner.robust.certificates.idle import idle_options
from planner.uncertainty import DURATIONS, deviating_kinds
from planner.workspace import Workspace
from planner.workspace.presets import CUSTOM, LADDER, NO_DEVIATIONS, NOTHING_TO_WITHSTAND, PRESETS, Level

DELAYS = {"none": "None", "budget": "A few on each route (budget)", "box": "All at once (box)"}
ENERGY = {
    "none": "None",
    "budget": "On a few legs (budget)",
    "route-budget": "More on longer routes (route-budget)",
    "ball": "Independent legs (ball)",
    "ellipsoid": "Correlated legs (ellipsoid)",
    "box": "On every leg (box)",
}
BUDGETS = {
    "travel": ("Legs in traffic", "legs of a route may be delayed in full"),
    "service": ("Dock overruns", "loadings or unloadings of a route may overrun in full"),
    "wait": ("Long queues", "queues of a route, at gates or chargers, may be at their longest"),
    "charging": ("Slow charges", "charges of a route may be at their slowest"),
    "energy": ("Thirsty legs", "legs of a route may use their most energy"),
}
GAMMA, BETA = "\N{GREEK CAPITAL LETTER GAMMA}", "\N{GREEK SMALL LETTER BETA}"


def show_presets(workspace: Workspace) -> None:
    """A level adopted from between the presets, or a mix of the user's own, shows while it is in use."""
    now = workspace.protection
    presets = {level.name: level for level in LADDER if level in PRESETS or level is now}

    def choose(name: str) -> None:
        workspace.protection = presets.get(name, now)

    name = now.name if isinstance(now, Level) else CUSTOM
    Field("protection", name, choose).segments("Protection", list(dict.fromkeys([*presets, name])))


def meaning(workspace: Workspace) -> str:
    if workspace.day.customers and not deviating_kinds(workspace.day):
        return f"{NOTHING_TO_WITHSTAND} See Advanced."
    if isinstance(level := workspace.protection, Level):
        return f"{level.name}: {level.meaning}"
    try:
        setbacks = withstands(workspace.protected_settings())
    except InputError:
        return f"{CUSTOM}: see Advanced."
    return f"{CUSTOM}: withstands {setbacks}."


def remarks(workspace: Workspace) -> list[tuple[look.Tone, str]]:
    """Why the chosen protection cannot be used, or would do less than it says."""
    day = workspace.day
    try:
        settings = workspace.protected_settings()
        if settings.solver == "exact":
            refuse_beyond_scope(day, settings)
        idle = idle_options(day, settings)
    except InputError as refusal:
        return [("error", str(refusal))]
    if day.customers and not deviating_kinds(day) and workspace.settings.policy != "threshold":
        return [("info", NO_DEVIATIONS)]
    return [("warning", "\n".join(idle))] if idle else []


def show_options(workspace: Workspace) -> None:
    mix = workspace.mix

    def option(name: str) -> Field:
        return Field(
            name, getattr(mix, name), lambda new: workspace.protect(replace(workspace.mix, **{name: new}))
        )

    look.heading("Protection")
    delays, energy = st.columns(2)
    with delays:
        option("uncertainty").choice("Delays to withstand", DELAYS)
        for kind in DURATIONS:
            _show_budget(workspace, kind)
    with energy:
        option("energy_set").choice("Extra energy to withstand", ENERGY)
        _show_budget(workspace, "energy")
        option("risk").number(
            f"Risk per route ({BETA})",
            0.01,
            disabled=not mix.uses("risk"),
            help="The chance that a route needs more energy than its set allows: 5% is 0.05.",
        )
        option("correlation").number(
            "Correlation of legs (c)",
            0.1,
            disabled=not mix.uses("correlation"),
            help="From 0, each leg on its own, to 1, all legs of a route alike.",
        )
        st.space("xsmall")
        option("adaptive").toggle(
            "Adaptive: fix only the stops",
            disabled=not mix.uses("adaptive"),
            help="Times and charging are chosen for each scenario. Cheaper, but it assumes hindsight.",
        )


def _show_budget(workspace: Workspace, kind: str) -> None:
    def change(size: float | None) -> None:
        workspace.protect(replace(workspace.mix, budget={**workspace.mix.budget, kind: size}))

    (title, what), mix = BUDGETS[kind], workspace.mix
    Field(f"budget-{kind}", mix.budget.get(kind) if mix.uses(kind) else None, change).number(
        f"{title} ({GAMMA})",
        0.5,
        placeholder="none" if mix.uses(kind) else "",
        disabled=not mix.uses(kind),
        help=f"How many {what}. Fractions count (budget: {kind}).",
    )
