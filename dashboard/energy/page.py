"""The Energy page: the day's temperature, and a truck's consumption from physics, from trips, or at worst."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard import state
from dashboard.energy.form import EnergyForm, Upload, with_calibration
from dashboard.settings import switched
from dashboard.widgets import charts, markup, studies
from dashboard.widgets.inputs import BoundInput, choice
from energy_model import MILD_C, Calibration, Fit, Preset
from planner.energy.fitting import FitOptions
from planner.energy.trip_logs import TripLog
from planner.energy.vehicles import charges_as_if_warmer, electric_part, usual_kmh, with_temperature
from planner.io.sheets.choices import Question
from planner.io.sheets.opening import MOST_TEXT_BYTES
from planner.io.sheets.replaced import replaced_figures
from planner.model import Day, InputError, Vehicle
from planner.model.temperature import power_share, temperature_of
from planner.model.wording import counted
from planner.reports.charts import energy
from planner.reports.charts.energy import trips_figure, worst_cases_figure
from planner.reports.formatting import degrees
from planner.reports.words import energy as words
from planner.reports.words.energy import FIGURES, change_words
from planner.reports.words.studies import noise_words
from planner.studies.study import Study
from planner.studies.sweeps import worst_parameters_study
from planner.workspace.workspace import Workspace

_MOST_TOLD = 6  # kinds of truck

_LOADS = {"Empty": 0.0, "Half loaded": 0.5, "Full": 1.0}
_LABELS = words.FIGURES | {"correlation": "Correlation"}

_STEPS = {
    "curb_kg": 100.0,
    "capacity_kg": 100.0,
    "battery_kwh": 10.0,
    "curve": 10.0,
    "rolling_resistance": 0.0005,
    "drag_area_m2": 0.1,
    "motor_efficiency": 0.01,
    "regen_efficiency": 0.05,
    "regen_limit_kw": 10.0,
    "base_kw": 0.5,
    "heating_kw_per_c": 0.02,
    "fridge_kw": 0.5,
    "cargo_c": 1.0,
}

_MARKS = {"": "As the sheet shows", "point": "Point", "comma": "Comma"}
_NEXT_STEP = (
    'Upload a sheet with a row for each trip, and the headings "km", "minutes", "kWh" and, if you know it, '
    '"load (kg)". Slow and fast trips, empty and full, give the best result.'
)

_REPLACES = (
    "This puts simulated figures in the place of those that you have typed, calibrated or learned. "
    "A change of temperature does not need it."
)

_RISKS = {str(risk): f"{100 * risk:g}%" for risk in (0.001, 0.01, 0.025, 0.05, 0.1, 0.2)}


def show() -> None:
    workspace = state.workspace()
    state.page_form(EnergyForm).follow(workspace.day)
    view = choice("energy-view", "Truck")
    with st.container(horizontal=True, vertical_alignment="bottom", horizontal_alignment="distribute"):
        view.segments("View", ["Truck", "Your trips", "Worst cases"])
        _show_temperature(workspace)
    with st.container():
        if refusal := state.tab().refusals.pop("energy", None):
            markup.notice("error", refusal)
        elif (applied := state.page_form(EnergyForm).applied) and applied[0] == workspace.day:
            with st.container(horizontal=True, vertical_alignment="center"):
                markup.notice("good", applied[1])
                st.button("Undo", on_click=_undo, args=(workspace,), icon=":material/undo:")
        _offer_slower_charging(workspace)
    if view.value == "Truck":
        _show_truck(workspace)
    elif view.value == "Your trips":
        _show_trips(workspace)
    else:
        _show_worst_cases(workspace)


def _set_temperature(workspace: Workspace, celsius: float | None) -> None:
    if celsius is None:
        return

    def told(before: Day, after: Day) -> str:
        lines = list(change_words(electric_part(before), electric_part(after)))[:_MOST_TOLD]
        if (share := power_share(celsius)) < 1:
            lines.append(f"Trucks charge at {share:.0%} of the rated power.")
        return "\n".join(["The day's own figures are scaled, and there is nothing more to apply.", *lines])

    _change_day(workspace, lambda day: with_temperature(day, celsius), told)


def _offer_slower_charging(workspace: Workspace) -> None:
    if charges_as_if_warmer(workspace.day):
        celsius = temperature_of(workspace.day)
        with st.container(horizontal=True, vertical_alignment="center"):
            markup.notice(
                "warning", f"The trucks' consumption is set for {celsius:zg} °C, but their charging is not."
            )
            st.button("Set charging to match", on_click=_set_temperature, args=(workspace, celsius))


def _show_temperature(workspace: Workspace) -> None:
    if electric_part(workspace.day).vehicles:
        BoundInput("temperature", temperature_of(workspace.day), partial(_set_temperature, workspace)).number(
            "Outside temperature (°C)",
            1.0,
            width=220,
            placeholder="Differs by truck",
            help="Scales what every truck uses, and how fast it charges. Setting it back undoes that.",
        )


def _undo(workspace: Workspace) -> None:
    with state.refusals_at("energy"):
        workspace.undo()
        state.page_form(EnergyForm).applied = None


def _show_truck(workspace: Workspace) -> None:
    form, day = state.page_form(EnergyForm), workspace.day
    left, right = st.columns([10, 23], gap="medium")
    with left:
        _show_editor(workspace)
    with right:
        try:
            preset, result = form.edited(day), form.fit(day)
        except InputError as refusal:
            markup.notice("error", _by_label(refusal))
            return
        answer = words.headline(preset.truck, result, usual_kmh(day), form.usable_share(day), form.kind(day))
        markup.verdict("info", *answer)
        _show_apply(workspace, preset)
        _show_consumption(workspace, preset, result)
        _show_outlook(workspace, preset, result)
        _show_details(preset, result)


def _by_label(refusal: InputError) -> str:
    """One line for each box on the page: a curve's steps all come from its peak."""
    faults = {
        _LABELS.get(fault.place.partition("[")[0], fault.place): fault for fault in refusal.faults[::-1]
    }
    return "\n".join(str(replace(fault, place=label)) for label, fault in faults.items()) or str(refusal)


def _show_apply(workspace: Workspace, preset: Preset) -> None:
    form, day = state.page_form(EnergyForm), electric_part(workspace.day)
    if not day.vehicles:
        markup.notice("info", "The day has no trucks to apply this to. Add an electric one on the Day page.")
        return
    kind, ids = form.kind(day), {kind.id: kind.id for kind in day.vehicles}
    chosen = choice(f"energy-apply-{form.source}", [kind.id] if kind else [])
    chosen = replace(chosen, value=[id_ for id_ in chosen.value if id_ in ids])

    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen.several("Give its masses, battery, charging and consumption to", ids)
        ask = partial(setattr, form, "is_asking", True)
        st.button("Apply to the fleet…", on_click=ask, disabled=not chosen.value)
    if form.is_asking and chosen.value:
        _ask_to_replace(workspace, chosen.value)


def _ask_to_replace(workspace: Workspace, ids: list[str]) -> None:
    """A simulation must not take the place of what was measured or typed without being seen to."""
    form, day = state.page_form(EnergyForm), workspace.day

    def apply(keeps_consumption: bool) -> None:
        def told(_: Day, after: Day) -> str:
            caps = (
                f" {one.id} still charges at {one.power_kw:g} kW at most; change that on the Day page."
                for one in after.vehicles
                if one.id in ids and one.power_kw and one.curve and one.power_kw < one.curve[0][1]
            )
            what = "shown, but for the consumption" if keeps_consumption else "and the consumption shown"
            return f"Gave {', '.join(ids)} the figures {what}.{''.join(caps)}"

        form.is_asking = False
        is_done = _change_day(workspace, lambda day: form.with_truck(day, ids, keeps_consumption), told)
        if is_done and (kind := form.kind(day)) and kind.id in ids:
            form.edits = {}

    try:
        replaced = replaced_figures(day, form.with_truck(day, ids))
        has_more = form.edits or replaced_figures(day, form.with_truck(day, ids, keeps_consumption=True))
    except InputError as refusal:
        markup.notice("error", str(refusal))
        return
    if replaced:
        markup.notice("warning", "\n".join([_REPLACES, *replaced]))
    else:
        markup.notice("info", "The fleet has this consumption, battery and charging already.")
    with st.container(horizontal=True):
        st.button("Replace", on_click=apply, args=(False,))
        if has_more:
            st.button("Replace all but the consumption", on_click=apply, args=(True,))
        st.button("Keep mine", on_click=partial(setattr, form, "is_asking", False), type="primary")


def _show_consumption(workspace: Workspace, preset: Preset, result: Fit) -> None:
    left, right = st.columns(2)
    with left:
        markup.heading("Against speed")
        charts.show(energy.speed_figure(result, state.page_form(EnergyForm).kind(workspace.day)), "by-speed")
    with right:
        markup.heading("Against load")
        charts.show(energy.load_figure(result), "by-load")
    markup.muted(
        "Lines are what a plan counts on, with the margin as a band. Points are the simulated cycles. "
        + " ".join(words.fit_words(result, preset))
    )
    if warning := words.fit_warning(result, preset):
        markup.notice("warning", warning)


def _show_outlook(workspace: Workspace, preset: Preset, result: Fit) -> None:
    load, usable = choice("energy-load", "Full"), state.page_form(EnergyForm).usable_share(workspace.day)
    load.segments("Load", list(_LOADS))
    subject = preset.truck, result.table.cycles, _LOADS[load.value]
    left, right = st.columns(2)
    with left:
        markup.heading("Where the energy goes", f"at {degrees(result.temperature_c)}")
        charts.show(energy.breakdown_figure(*subject, result.temperature_c), "breakdown")
    with right:
        markup.heading("Range", f"on {usable:.0%} of the battery")
        charts.show(energy.range_figure(*subject, usable), "range")


def _show_details(preset: Preset, result: Fit) -> None:
    with st.expander("Coefficients, table and sources"):
        with st.container(width=320):
            markup.facts(words.coefficient_rows(result.consumption))
        headings, *rows = words.table_rows(result)
        markup.table(headings, rows, "vp-trucks")
        sources = [(words.FIGURES[name], value, source) for name, value, source in words.source_rows(preset)]
        markup.table(("Figure", "Value", "Source"), sources, "vp-certificates")


def _show_editor(workspace: Workspace) -> None:
    form, day = state.page_form(EnergyForm), workspace.day
    BoundInput("energy-source", form.source, form.choose).choice("Truck", form.sources(day))
    start, figures = form.start(day), form.figures(day)
    is_fixed = start.published is not None
    if is_fixed:
        markup.muted(
            "Its consumption is the printed equation, so its figures cannot be edited. The points, the "
            "breakdown and the range are what those figures give in our simulation."
        )
    elif (kind := form.kind(day)) and kind.physics is None:
        markup.muted("The day has no physical parameters for it, so these are the nearest preset's.")
    columns = st.columns(2, gap="xsmall")
    for number, (name, step) in enumerate(_STEPS.items()):
        label, value, change = FIGURES[name], figures[name], partial(form.edits.__setitem__, name)
        if name == "curve":
            label, value, change = (
                "Peak charging (kW)",
                max(kw for _, kw in value),
                partial(form.set_peak, day),
            )
        with columns[number % 2]:
            BoundInput(f"energy-{name}", value, change).number(label, step, disabled=is_fixed)
    if form.edits:
        st.button("Discard the edits", on_click=form.edits.clear, type="tertiary", icon=":material/close:")
    _show_cycles(workspace, is_fixed)


def _show_cycles(workspace: Workspace, is_fixed: bool) -> None:
    form = state.page_form(EnergyForm)
    titles = {name: cycle.title for name, cycle in form.offered_cycles.items()}
    cycles = BoundInput("energy-cycles", form.cycle_names, partial(setattr, form, "chosen_cycles"))
    cycles.several("Duty cycles", titles, wrap=True)
    _uploader("Add your own cycle: CSV, Excel or VECTO .vdri", "cycle", form.add_cycle)
    for note in form.cycle_notes:
        markup.muted(note)
    left, right = st.columns(2, gap="xsmall")
    with left:
        _show_risk(disabled=is_fixed)
    with right:
        correlation = BoundInput(
            "energy-correlation",
            form.options["correlation"],
            partial(form.options.__setitem__, "correlation"),
        )
        correlation.number(
            "Correlation",
            0.1,
            disabled=is_fixed,
            help="At 0 the uncertain parameters vary on their own; at 1 they all go wrong together.",
        )


def _show_trips(workspace: Workspace) -> None:
    form, kinds = (
        state.page_form(EnergyForm),
        {kind.id: kind for kind in electric_part(workspace.day).vehicles},
    )
    if not kinds:
        markup.notice("info", "The day has no trucks to calibrate. Add an electric one on the Day page.")
        return
    kind = choice("trips-kind", "")
    kind = kind if kind.value in kinds else replace(kind, value=next(iter(kinds)))
    celsius, mark = choice("trips-temperature", MILD_C), choice("trips-mark", "")
    left, right = st.columns([10, 23], gap="medium")
    with left:
        kind.choice("Kind of truck", {id_: id_ for id_ in kinds})
        _uploader("Trips: Excel or CSV", "trips", form.take_trips)
        celsius.number("Outside temperature on these trips (°C)", 1.0)
        _show_risk()
        mark.choice("Decimal mark", _MARKS)
    with right:
        if form.trips is None:
            markup.notice("info", _NEXT_STEP)
            return
        try:
            options = FitOptions(risk=form.options["risk"], temperature=celsius.value)
            name, content = form.trips
            log = TripLog(content, name, form.trip_answers.answered("decimal", mark.value or None))
            chosen = _choose_trips(log, kinds[kind.value])
            result, notes = log.calibrated(kinds[kind.value].curb_kg, options.risk, chosen)
        except InputError as refusal:
            _show_refused_trips(form, refusal)
            return
        _show_calibration(workspace, kinds[kind.value], result, options)
        markup.muted(" ".join([f"{name}:", *notes]))


def _choose_trips(log: TripLog, kind: Vehicle) -> list[str]:
    """To begin with, those that the log has under this kind's name or plates."""
    if len(log.names) < 2:
        return []
    own = {text.casefold() for text in (kind.id, *kind.plates)}
    chosen = choice(f"trips-of-{kind.id}", [name for name in log.names if name.casefold() in own])
    chosen = replace(chosen, value=[name for name in chosen.value if name in log.names])
    chosen.several(
        "Use the trips of", {name: name for name in log.names}, placeholder="All trucks in the log"
    )
    return list(chosen.value)


def _show_refused_trips(form: EnergyForm, refusal: InputError) -> None:
    asked = next(
        (it for it in refusal.faults if isinstance(it, Question) and it.option == "column load"), None
    )
    if asked is None:
        markup.notice("error", str(refusal))
        return
    markup.notice("info", f"The load {asked.cause} Use it if it is the load alone, without the truck.")
    with st.container(horizontal=True):
        st.button("Use it as the load", on_click=form.answer, args=(asked.option, asked.answers[0][0]))
        st.button("Fit without the load", on_click=form.answer, args=(asked.option, ""))


def _show_calibration(workspace: Workspace, kind: Vehicle, result: Calibration, options: FitOptions) -> None:
    def apply() -> None:
        _change_day(
            workspace,
            lambda day: with_calibration(day, kind, result, options),
            lambda *_: f"Gave {kind.id} the consumption of its {counted(len(result.errors), 'trip')}.",
        )

    facts = {"Trips": f"{len(result.errors):,}", "Margin": f"{result.energy_dev:.1%}"}
    sentence = f"Predicts a trip to about {result.rms_error:.0%}."
    markup.verdict("warning" if result.warnings else "good", sentence, facts)
    for warning in result.warnings:
        markup.notice("warning", warning)
    try:
        if replaced := replaced_figures(
            workspace.day, with_calibration(workspace.day, kind, result, options)
        ):
            markup.notice("info", f"Applying it replaces figures of {replaced[0]}")
    except InputError as refusal:
        markup.notice("error", str(refusal))
    chart, figures = st.columns([3, 2])
    with chart:
        charts.show(trips_figure(result), "trips")
    with figures:
        markup.heading("Coefficients", "with standard errors")
        markup.facts(words.coefficient_rows(result.consumption, result.standard_errors))
        markup.muted(" ".join(words.calibration_words(result)))
        st.button("Apply to the fleet", on_click=apply, type="primary")


def _show_worst_cases(workspace: Workspace) -> None:
    if not workspace.day.customers:
        markup.notice("info", "There is nothing to plan yet. Add orders on the Day page.")
        return
    markup.muted(
        "Plans the day against the worst case of each physical parameter, and of all together, with a risk "
        "of 1% for each route. Delays are left out."
    )

    def design() -> Study:
        settings = state.settings_form().usable_settings()
        return worst_parameters_study(
            workspace.day, switched(settings, "planned") if settings.policy == "threshold" else settings
        )

    if done := studies.run(workspace, "worst-cases", design):
        run, findings = done
        markup.heading("Cost and trucks", noise_words(findings.table, run.day.currency))
        charts.show(worst_cases_figure(findings.table, run.day.currency), "worst-cases")
        studies.offer_plans(workspace, findings, findings.table["worst_case"].tolist())
        studies.show_table(run, findings, "worst-cases")


def _change_day(workspace: Workspace, change: Callable[[Day], Day], told: Callable[[Day, Day], str]) -> bool:
    """Whether it was accepted."""
    with state.refusals_at("energy"):
        before = workspace.day
        workspace.change(after := change(before))
        if after != before:  # or Undo would take back something else
            state.page_form(EnergyForm).applied = workspace.day, told(before, after)
        return True
    return False


def _uploader(label: str, name: str, take: Callable[[Upload], None]) -> None:
    """It is emptied after each file, which the form then holds."""
    key = f"energy-{name}-{state.tab().uploads}"

    def heard() -> None:
        if file := state.widget(key):
            state.tab().uploads += 1
            with state.refusals_at("energy"):
                take(Upload(file.name, file.getvalue()))

    st.file_uploader(label, key=key, on_change=heard, max_upload_size=MOST_TEXT_BYTES // 1_000_000)


def _show_risk(disabled: bool = False) -> None:
    options = state.page_form(EnergyForm).options
    risk = BoundInput("energy-risk", str(options["risk"]), lambda text: options.update(risk=float(text)))
    risk.choice("Risk", _RISKS, disabled=disabled, help="The chance that a leg uses more than the margin.")
