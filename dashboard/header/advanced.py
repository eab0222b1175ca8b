"""The Advanced menu: the options of the search, those of the threshold policy, and the method."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from dashboard import state
from dashboard.header import protection
from dashboard.settings import SettingsForm, with_drawn_scenarios, with_uploaded_scenarios
from dashboard.widgets import charts, inputs, markup
from dashboard.widgets.inputs import BoundInput
from planner.model.deviations import deviating_kinds
from planner.model.method import REMOVALS, REPAIRS, USUAL, Method
from planner.model.policy import spelt_out
from planner.reports.charts.studies import convergence_figure, operators_figure
from planner.risk.sets import odds_to_reach
from planner.solvers.exact import recommendation

_POLICIES = {
    "planned": ("In the yard and on the road", "The planner books any charger that helps (policy: planned)."),
    "depot-only": ("Only in their own yard", "Each route must fit on one charge (policy: depot-only)."),
    "threshold": (
        "When the driver runs low",
        "Drivers turn off at a set level of charge (policy: threshold).",
    ),
}
_SOLVERS = {
    "search": ("Search", "Finds a very good plan for a day of any size, and proves nothing."),
    "exact": ("Exact", "Starts from the search, then proves the plan optimal or says how far off it may be."),
}

_DISTRIBUTIONS = {"uniform": "Uniform", "normal": "Truncated normal", "exponential": "Truncated exponential"}

_WEIGHTS = {"adaptive": "Adaptive: success earns more tries", "equal": "Equal"}
_ACCEPTANCE = {"annealing": "Simulated annealing", "record": "Record-to-record travel"}


def show(form: SettingsForm, remarks: Sequence[tuple[markup.Tone, str]]) -> None:
    with st.popover("Advanced"):
        search, sets = st.container(width=900).columns([2, 3], gap="large")
        with search:
            _show_search(form)
        with sets:
            protection.show_options(form)
            if form.settings.policy == "threshold":
                _show_threshold_options(form)
            else:
                _show_even_shifts(form)
            for tone, text in remarks:
                markup.notice(tone, text)
        with st.container(width=900):
            _show_method(form)


def _without_limit(form: SettingsForm) -> str:
    settings = form.best_guess_settings().replace(time_limit_s=None)
    return f"{'while it gains, up to ' * settings.ends_by_itself}{settings.longest_s:g}"


def _show_search(form: SettingsForm) -> None:
    values = {**dict(form.settings), **form.refused_settings}

    def setting(name: str) -> BoundInput:
        return BoundInput(name, values[name], partial(form.choose_setting, name))

    markup.heading("Search")
    BoundInput("policy", values["policy"], form.choose_policy).radio("Trucks may charge", _POLICIES)
    setting("solver").radio("Solver", _SOLVERS)
    solver, reason = recommendation(form.day, form.best_guess_settings())
    if solver == "exact" and form.next_protection.odds and deviating_kinds(form.day):
        solver, reason = (
            "search",
            "Only the search plans to odds. Exact would prove a plan for the worst case.",
        )
    markup.muted(f"For this day: {_SOLVERS[solver][0]}. {reason}")
    left, right = st.columns(2)
    with left:
        setting("time_limit_s").number(
            "Search for (seconds)",
            5.0,
            placeholder=_without_limit(form),
            help="A longer search may find a cheaper plan. Stop keeps the best so far.",
        )
        setting("seed").number("Seed", 1, help="Another seed searches another way.")
    with right:
        setting("plugs").number(
            "Plugs on every charger",
            1,
            placeholder="as in the day",
            help="Try the day with more or fewer plugs, without editing it.",
        )
        setting("plugs").clear_button("Use the day's plugs")
        setting("threads").number("Threads", 1, placeholder="one per core")
        setting("threads").clear_button("Use every core")


def _show_even_shifts(form: SettingsForm) -> None:
    is_on = form.refused_settings.get("even_shifts", form.settings.even_shifts)
    markup.heading("Drivers")
    BoundInput("even_shifts", is_on, partial(form.choose_setting, "even_shifts")).toggle(
        "Even shifts", help="Shares the work more evenly. The plan says what that costs."
    )


def _show_threshold_options(form: SettingsForm) -> None:
    values = {**dict(spelt_out(form.settings)), **form.refused_settings}

    def setting(name: str) -> BoundInput:
        return BoundInput(name, values[name], partial(form.choose_setting, name))

    markup.heading("Drivers and scenarios")
    left, right = st.columns(2)
    with left:
        setting("threshold").number("Turn off at (Q^T)", 0.05, help="A share of the battery: 30% is 0.3.")
        setting("goal").number("Reach the next stop with (Q^G)", 0.05, help="A share of the battery.")
        setting("reduce_to").number(
            "Scenarios kept", 5, placeholder="all", help="The most typical, by fast forward selection."
        )
        setting("reduce_to").clear_button("Keep them all")
    with right:
        if values["scenario_file"]:
            markup.muted("The scenarios are those of your file.")
            st.button("Draw scenarios instead", on_click=_draw, args=(form,))
        else:
            setting("scenarios").number("Scenarios", 5, help="One is the expected day.")
            if values["distribution"]:
                setting("distribution").choice("Distribution", _DISTRIBUTIONS)
                setting("spread").number(
                    "Spread", 0.05, help="A leg takes about this share more or less energy."
                )
                setting("scenario_seed").number("Seed of the scenarios", 1)
    key = f"scenario-upload-{state.tab().uploads}"
    st.file_uploader(
        "Or your own factors: a .npy of shape (scenarios, n, n), over depots and then customers",
        key=key,
        on_change=_upload,
        args=(form, key),
    )
    inputs.show_refusal("scenarios")


def _draw(form: SettingsForm) -> None:
    form.settings = with_drawn_scenarios(form.settings)


def _upload(form: SettingsForm, key: str) -> None:
    if upload := state.widget(key):
        state.tab().uploads += 1
        with state.refusals_at("scenarios"):
            form.settings = with_uploaded_scenarios(
                form.settings, form.day, form.workspace.folder, upload.name, upload.getvalue()
            )


def _show_method(form: SettingsForm) -> None:
    if not st.toggle("Show the method and how the last search went"):
        return
    options, pictures = st.columns([2, 3], gap="large")
    with options:
        _show_method_options(form)
    with pictures:
        if (job := form.workspace.job) and not job.running and (trail := job.trail):
            charts.show(convergence_figure(trail, job.day.currency), "convergence")
            if odds_to_reach(job.day, job.settings):
                markup.muted(
                    "The first search counts a day on which all goes wrong, and the rest the expected day."
                )
            charts.show(operators_figure(trail[-1]), "operators")
        else:
            markup.muted("After Plan routes, this shows how the cost fell and what each operator achieved.")


def _show_method_options(form: SettingsForm) -> None:
    method = Method.of(form.settings)

    def choose(name: str, value: object) -> None:
        """The usual choice, and an empty list, are kept as no choice."""
        value = tuple(value) if isinstance(value, list) else value
        form.choose_setting(name, None if value in ((), getattr(USUAL, name)) else value)

    def setting(name: str) -> BoundInput:
        return BoundInput(name, getattr(method, name), partial(choose, name))

    setting("removals").several("Remove orders by", {name: name for name in REMOVALS})
    setting("repairs").several("Put them back by", {name: name for name in REPAIRS})
    if len(method.removals) + len(method.repairs) > 2 or form.settings.weights:
        setting("weights").choice("Weights of the operators", _WEIGHTS)
    setting("acceptance").choice("Accept a dearer plan by", _ACCEPTANCE)
    assembles = BoundInput(
        "assembly", method.assembly is not False, lambda on: choose("assembly", None if on else False)
    )
    assembles.toggle("Recombine good routes at the end")
    markup.muted("In our comparison, nothing did clearly better than the choices that this starts with.")
