"""The pages without a browser, for what needs no map."""

import os
import signal
import time
from pathlib import Path

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

import dashboard
from dashboard import state
from planner.model import Settings
from planner.workspace.jobs import DIED


@pytest.fixture
def new_tab():
    yield lambda: AppTest.from_file(Path(dashboard.__file__).with_name("app.py"), default_timeout=60).run()
    st.cache_resource.clear()  # ends the solver's process


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def text(app):
    assert not app.exception
    return "\n".join(element.proto.body for element in app.get("html"))


def test_every_setting_reaches_the_solver(new_tab):
    app = new_tab()
    app.radio(key="policy").set_value("depot-only")
    for name, value in {"time_limit_s": 7, "plugs": 1, "seed": 3, "threads": 1}.items():
        app.number_input(key=name).set_value(value)
    press(app, "Plan routes")
    wanted = Settings(policy="depot-only", time_limit_s=7, plugs=1, seed=3, threads=1)
    assert state.workspace().solver.job.settings == wanted
    assert "charging only in the yard · 1 plug on every charger" in text(new_tab())


def test_a_setting_out_of_range_is_explained_and_nothing_is_planned(new_tab):
    app = new_tab()
    app.number_input(key="threads").set_value(999).run()
    assert "999 is too high" in text(app)
    assert next(button for button in app.button if button.label == "Plan routes").disabled


def test_a_killed_solver_gets_a_sentence(new_tab):
    app = new_tab()
    app.number_input(key="time_limit_s").set_value(3000)
    press(app, "Plan routes")
    solver = state.workspace().solver
    os.kill(solver.pid, signal.SIGTERM)
    deadline = time.monotonic() + 30
    while solver.job.running and time.monotonic() < deadline:
        time.sleep(0.02)
    assert DIED in text(app.run())


@pytest.mark.parametrize(
    ("button", "words"),
    [("Empty day", "Click the map to add a depot"), ("City day", "Press Plan routes")],
)
def test_an_opened_day_names_the_next_step_and_undo_brings_back_the_old_one(new_tab, button, words):
    app = new_tab()
    before = state.workspace().day
    assert words in text(press(app, button))
    assert state.workspace().day != before
    press(app, "Undo")
    assert state.workspace().day == before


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
    next(box for box in app.number_input if box.label == "Average speed (km/h)").set_value(0)
    assert "0 is too low" in text(press(app, "Apply estimate"))
    next(box for box in app.number_input if box.label == "Average speed (km/h)").set_value(48)
    assert "at 48 km/h" in text(press(app, "Apply estimate"))
    next(box for box in app.text_input if box.label == "Date").set_value("2027-01-12")
    assert "Tue 12 Jan 2027" in text(press(app, "Apply"))
