"""The pages without a browser, for what needs no map."""

import importlib
import os
import signal

import pytest
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboard import state
from dashboard.header.controls import CHANGED_ELSEWHERE
from dashboard.widgets import progress
from dashboard.widgets.assurance import NO_DEVIATIONS
from planner.model import Settings
from planner.workspace.processes import SOLVER_DIED, Compilation, SolverProcess
from tests.dashboard.days import small_day
from tests.dashboard.driver import field, open_tab, press, text


@pytest.mark.parametrize("superseded", [False, True])
def test_a_run_superseded_in_its_last_step_spares_the_next_runs_fragments(new_tab, monkeypatch, superseded):
    """Otherwise a click while the last pages load leaves progress bars and odds waiting for ever."""
    dropped = []

    def load(name, *more, real=importlib.import_module):
        if name == "dashboard.energy.page":
            run = get_script_run_ctx()
            monkeypatch.setattr(run.fragment_storage, "clear", lambda **_: dropped.append(True))
            if superseded:
                run.script_requests.request_stop()
        return real(name, *more)

    monkeypatch.setattr(importlib, "import_module", load)
    new_tab()
    assert bool(dropped) != superseded


@pytest.mark.thorough
def test_every_setting_reaches_the_solver(new_tab):
    app = new_tab()
    field(app, "policy").set_value("depot-only")
    for name, value in {"time_limit_s": "7", "plugs": 1, "seed": 3, "threads": 1}.items():
        field(app, name).set_value(value)
    field(app, "how-sure").set_value("90")
    press(app, "Plan routes")
    wanted = Settings(policy="depot-only", odds=0.9, time_limit_s=7, plugs=1, seed=3, threads=1)
    assert state.workspace().job.settings == wanted
    assert "charging only in the yard · 1 plug on every charger" in text(new_tab())
    assert "on every charger" not in text(press(app, "Use the day's plugs"))


@pytest.mark.thorough
def test_the_method_reaches_the_solver_and_the_charts_show_its_operators(new_tab):
    app = new_tab()
    next(toggle for toggle in app.toggle if "the method" in toggle.label).set_value(True).run()
    for name, value in {
        "time_limit_s": "0,5",
        "removals": ["strings", "shaw"],
        "acceptance": "record",
    }.items():
        field(app, name).set_value(value).run()
    press(app, "Plan routes")
    job = state.workspace().job
    assert (job.settings.removals, job.settings.acceptance) == (("strings", "shaw"), "record")
    job.wait(400)
    next(toggle for toggle in app.run().toggle if "the method" in toggle.label).set_value(True).run()
    charts = "".join(chart.proto.spec for chart in app.get("plotly_chart"))
    assert "Best plan" in charts and "Remove: shaw" in charts


def test_a_tab_left_open_resets_no_setting_and_hears_of_another_day(new_tab):
    old_tab, app = new_tab(), new_tab()
    field(app, "seed").set_value(5).run()
    assert CHANGED_ELSEWHERE not in text(press(app, "City day"))
    assert CHANGED_ELSEWHERE in text(press(old_tab, "Plan routes"))
    assert state.workspace().job is None
    assert state.settings_form().settings.seed == field(old_tab, "seed").value == 5


def test_a_setting_out_of_range_is_explained_and_nothing_is_planned(new_tab):
    app = new_tab()
    field(app, "threads").set_value(999).run()
    assert "999 is too high" in text(app)
    assert next(button for button in app.button if button.label == "Plan routes").disabled


@pytest.mark.thorough
def test_a_preset_fills_the_advanced_options_and_a_change_there_is_custom(new_tab):
    app = new_tab()
    assert (field(app, "how-sure").value, field(app, "protection").value) == ("95", "Odds")
    field(app, "protection").set_value("Cautious").run()
    assert field(app, "how-sure").value == "Cautious"
    assert not field(app, "budget-travel").disabled
    field(app, "protection").set_value("Worst case").run()
    assert field(app, "uncertainty").value == "box"
    assert all(field(app, name).disabled for name in ("budget-travel", "risk", "correlation"))

    field(app, "energy_set").set_value("ellipsoid").run()
    field(app, "risk").set_value("0.01").run()
    field(app, "correlation").set_value("0.3").run()
    field(app, "adaptive").set_value(True).run()
    assert field(app, "protection").value == "Custom"
    settings = state.settings_form().protected_settings()
    assert (settings.uncertainty, settings.energy_set) == ("box", "ellipsoid")
    assert (settings.risk, settings.correlation, settings.adaptive) == (0.01, 0.3, True)

    field(app, "how-sure").set_value("98").run()
    assert state.settings_form().protected_settings() == Settings(odds=0.98)
    field(app, "odds").set_value("97.5").run()
    assert field(app, "how-sure").value == "97.5"
    field(app, "adaptive").set_value(True).run()
    assert "An adaptive plan needs a set" in text(app)
    assert state.settings_form().protected_settings() == Settings(
        uncertainty="box", energy_set="box", adaptive=True
    )
    field(app, "adaptive").set_value(False).run()
    assert state.settings_form().protected_settings() == Settings(odds=0.975)


def test_a_budget_that_is_negative_or_idle_is_explained(new_tab):
    app = new_tab()
    field(app, "protection").set_value("Cautious").run()
    field(app, "budget-wait").set_value("-1").run()
    assert "-1 is too low" in text(app)
    assert next(button for button in app.button if button.label == "Plan routes").disabled
    assert "&quot;few&quot; is not a number" in text(field(app, "budget-wait").set_value("few").run())
    assert field(app, "budget-wait").set_value("1,5").run() and field(app, "budget-wait").value == "1.5"
    state.workspace().change(small_day())
    assert "no queue can grow" in text(app.run())


def test_a_day_without_deviations_says_where_to_enter_them(new_tab):
    app = new_tab()
    state.workspace().change(small_day(customers=[{"id": "C1", "lat": 52.37, "lon": 4.9}]))
    assert NO_DEVIATIONS in text(app.run())
    open_tab(app, "Bad luck")
    next(box for box in app.text_input if box.label == "Traffic (min per km)").set_value("0,2")
    assert NO_DEVIATIONS not in text(press(app, "Apply bad luck"))
    assert state.workspace().day.travel.dev_min_per_km == 0.2


@pytest.mark.thorough
def test_a_killed_solver_gets_a_sentence(new_tab):
    app = new_tab()
    field(app, "time_limit_s").set_value("3000")
    press(app, "Plan routes")
    solver = state.workspace().solver
    os.kill(solver.pid, signal.SIGTERM)
    solver.job.wait(30)
    assert SOLVER_DIED in text(app.run())


@pytest.mark.parametrize(
    ("button", "words"),
    [("Empty day", "Click the map to add a depot"), ("City day", "Press Plan routes")],
)
def test_an_opened_day_names_the_next_step_and_the_old_one_stays_saved(new_tab, button, words):
    app = new_tab()
    before = state.workspace().day
    assert words in text(press(app, button))
    assert state.workspace().day != before
    store = state.workspace().store
    assert [store.day(entry) for entry in store.days()] == [state.workspace().day, before]


def test_a_tab_left_open_deletes_nothing_from_another_tabs_day(new_tab):
    old_tab = new_tab()
    old_tab.session_state["tab"].selected = state.workspace().day.customers[0].id
    old_tab.run()
    press(new_tab(), "City day")
    city_day = state.workspace().day
    assert "The day had changed" in text(press(old_tab, "Delete"))
    assert state.workspace().day == city_day


def test_the_estimate_and_the_labels_can_be_edited(new_tab):
    app = new_tab()
    open_tab(app, "Distances")
    next(box for box in app.text_input if box.label == "Average speed (km/h)").set_value("0")
    assert "0 is too low" in text(press(app, "Apply estimate"))
    next(box for box in app.text_input if box.label == "Average speed (km/h)").set_value("48")
    assert "at 48 km/h" in text(press(app, "Apply estimate"))
    open_tab(app, "Name, date and CO2")
    next(box for box in app.text_input if box.label == "Date").set_value("2027-01-12")
    assert "Tue 12 Jan 2027" in text(press(app, "Apply"))
    next(box for box in app.text_input if box.label == "Time zone").set_value("Europe/Amsterdam")
    press(app, "Apply")
    next(box for box in app.text_input if box.label == "CO2 of a kWh (kg)").set_value("0,125")
    press(app, "Apply CO2 factors")
    day = state.workspace().day
    assert (day.timezone, day.emissions.co2_kg_per_kwh, day.date) == ("Europe/Amsterdam", 0.125, "2027-01-12")


@pytest.mark.thorough
def test_the_threshold_policy_keeps_the_odds_and_adds_its_scenarios(new_tab):
    app = new_tab()
    field(app, "policy").set_value("threshold").run()
    field(app, "threshold").set_value("0.9").run()
    assert "would never get above the threshold" in text(app)
    field(app, "goal").set_value("0.95").run()
    field(app, "reduce_to").set_value(5).run()
    wanted = Settings(policy="threshold", odds=0.95, threshold=0.9, goal=0.95, scenarios=20, reduce_to=5)
    assert state.settings_form().protected_settings() == wanted
    field(app, "policy").set_value("planned").run()
    assert field(app, "how-sure").value == "95"
    assert state.settings_form().protected_settings().scenarios is None


@pytest.mark.thorough
def test_the_exact_solver_is_recommended_proves_and_refuses_a_large_day(new_tab):
    app = new_tab()
    assert "For this day: Search" in text(app)
    state.workspace().change(small_day())
    assert "Only the search plans to odds" in text(app.run())
    field(app, "solver").set_value("exact").run()
    assert "For this day: Exact" in text(app)
    assert "The exact solver needs a set instead of odds" in text(app)
    assert (field(app, "how-sure").value, field(app, "how-sure").disabled) == ("Worst case", True)
    field(app, "time_limit_s").set_value("600")
    press(app, "Plan routes")
    state.workspace().job.wait(400)
    assert state.workspace().result.settings.uncertainty == "box"
    assert "Proved optimal" in text(app.run())
    assert "too many to model" in text(press(new_tab(), "Large day"))


def test_the_bar_shows_only_while_the_solver_compiles(new_tab, workspace, monkeypatch):
    """A solver that only loads its code shows none, and once it is ready nothing polls it."""

    def drawn(is_warming, compilation):
        monkeypatch.setattr(SolverProcess, "is_warming", is_warming)
        monkeypatch.setattr(workspace.solver, "compilation", compilation)
        app = new_tab()
        return "Preparing the solver, once for this computer: 4%." in text(app), len(polls)

    polls, show = [], progress._show_compilation
    monkeypatch.setattr(progress, "_show_compilation", lambda *args: polls.append(show(*args)))
    assert drawn(False, None) == (False, 0)
    assert drawn(True, None) == (False, 1)
    assert drawn(True, Compilation(0.04)) == (True, 2)
