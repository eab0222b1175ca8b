"""The Day page's forms. A table cannot be typed in without a browser, but all around it can."""

from dashboard import state
from planner.workspace import data_folder
from planner.workspace.storage import Store
from tests.dashboard.test_app import new_tab, press, text  # noqa: F401
from tests.figures.night import night_day


def box(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def test_a_refused_form_keeps_what_was_typed_and_an_applied_one_can_be_undone(new_tab):  # noqa: F811
    day = night_day()
    Store(data_folder()).add_day(day)
    app = new_tab()
    box(app.text_input, "Leave by").set_value("noon")
    box(app.number_input, "Starts at (%)").set_value(40)
    box(app.selectbox, "Drivers' hours").set_value("")
    assert "van, Leave by: &quot;noon&quot; cannot be used" in text(press(app, "Apply to these trucks"))
    assert state.workspace().day == day

    box(app.text_input, "Leave by").set_value("12:00")
    press(app, "Apply to these trucks")
    wanted = day.vehicles[0].replace(leave_window=(0, 720), start_soc=0.4, breaks=None)
    assert state.workspace().day == day.replace(vehicles=[wanted])
    press(app, "Undo")
    assert (state.workspace().day, box(app.number_input, "Starts at (%)").value) == (day, 25)

    box(app.multiselect, "Also apply to").set_value(["road"])
    press(app, "Apply tariff")
    assert state.workspace().day.chargers[2].tariff == day.chargers[0].tariff
    box(app.number_input, "Grid limit (kW)").set_value(None)
    box(app.radio, "Staffed").set_value("never")
    press(app, "Apply to the yard")
    assert state.workspace().day.depots == (day.depots[0].replace(grid_limit_kw=None, staffed_windows=()),)
