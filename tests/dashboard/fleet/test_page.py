"""The Fleet page answers what was asked, and says when it no longer does."""

import pytest
import streamlit as st

from dashboard import state
from planner.model import Settings
from planner.workspace.fleet_sizing import FleetSizer
from planner.workspace.protection import EXPECTED
from tests.dashboard.days import MARKUP, small_day
from tests.dashboard.driver import field, open_page, press, text

SHEET = "id,date,lat,lon,weight\nA,2027-01-11,52.2,5.2,1.250\nB,2027-01-12,52.0,5.0,2.500\n"


def sizer():
    return FleetSizer(state.workspace().store, state.workspace().studies)


def sized(app, button="Size the fleet"):
    press(app, button)
    state.workspace().studies.runs["fleet"].wait(400)
    return text(app.run())


def restarted():
    st.cache_resource.clear()
    return open_page("fleet")


@pytest.fixture
def app(studies_in_threads, workspace, form):
    form.settings, form.protection = Settings(iterations=10, threads=1), EXPECTED
    day = small_day(name=MARKUP)
    truck = day.vehicles[0].replace(id=MARKUP, count=1, start_soc=1, owned_cost_per_day=100)
    ids = [workspace.store.add_day(day.replace(vehicles=[truck], date="2027-01-11")).id]
    split = [truck, truck.replace(id="split (b)")]
    ids.append(workspace.store.add_day(day.replace(vehicles=split, date="2027-01-12")).id)
    return field(open_page("fleet"), "fleet-saved").set_value(ids).run()


def test_every_day_gets_the_offer_as_typed_and_no_saved_day_changes(app):
    before = state.workspace().store.days()
    assert "out of range" in text(field(app, "fleet-cost-0").set_value("-5").run())
    field(app, "fleet-most-0").set_value("2").run()
    field(app, "fleet-cost-1").set_value("7,5").run()
    days = sizer().case().study(Settings()).days
    assert list(days) == [MARKUP, f"{MARKUP} (2)"] and "<b>x" not in text(app)
    for day in days.values():
        assert [(kind.id, kind.count) for kind in day.vehicles] == [(MARKUP, 2)]
        assert day.chargers[0].owned_cost_per_day == 7.5
    assert state.workspace().store.days() == before


@pytest.mark.thorough
def test_an_answer_outlasts_a_restart_and_says_when_it_is_out_of_date(app):
    assert "Own 1 electric truck" in sized(app)
    app = restarted()
    assert "Own 1 electric truck" in text(app) and "out of date" not in text(app) and "<b>x" not in text(app)
    assert "out of date" in text(field(app, "fleet-cost-0").set_value("120").run())
    assert "out of date" not in text(field(app, "fleet-cost-0").set_value("100").run())

    workspace = state.workspace()
    saved = len(workspace.store.days())
    press(press(app, "Open its plan"), "Open its plan")
    assert len(workspace.store.days()) == saved + 1 and not workspace.plan_is_stale
    assert "out of date" not in text(app)
    entry = workspace.store.entry(sizer().choices.saved[0])
    workspace.store.save_day(entry, small_day())
    assert "out of date" in text(app.run())


def test_a_stopped_run_has_no_answer_after_a_restart_either(app, monkeypatch):
    monkeypatch.setattr(
        "planner.workspace.tasks.StudyRun.stopping", property(lambda _: True, lambda *_: None)
    )
    assert "did not finish" in sized(app)
    app = restarted()
    assert "did not finish" in text(app) and "Own " not in text(app)
    assert "Go on" in [button.label for button in app.button]


def test_a_sheet_with_several_dates_is_read_once_its_question_is_answered(app):
    state.workspace().change(small_day())
    app.run().file_uploader[0].upload("week.csv", SHEET.encode(), "text/csv").run()
    assert "The sheet is not read yet" in text(app)
    next(box for box in app.selectbox if box.label == "Which is meant?").set_value("t").run()
    assert "week.csv: 2 days, 2 orders" in text(restarted())
    assert [day.customers[0].demand_kg for day in sizer().case().days.values()] == [1250, 2500]
