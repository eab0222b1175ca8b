"""The Day page's forms. A table cannot be typed in without a browser, but all around it can."""

from streamlit.testing.v1 import AppTest

from planner.workspace.desk import Desk
from tests.dashboard.test_app import press, text
from tests.figures.night import night_day


def forms(desk):
    from dashboard.views import day_curves, day_hours, day_tariffs

    for form in (day_tariffs, day_curves, day_hours):
        form.show(desk)


def box(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def test_a_refused_form_keeps_what_was_typed_and_an_applied_one_can_be_undone(tmp_path):
    day, desk = night_day(), Desk(tmp_path)
    desk.open_new(day)
    app = AppTest.from_function(forms, args=(desk,), default_timeout=60).run()
    box(app.text_input, "Leave by").set_value("noon")
    box(app.number_input, "Starts at (%)").set_value(40)
    box(app.selectbox, "Drivers' hours").set_value("")
    assert "van, Leave by: &quot;noon&quot; cannot be used" in text(press(app, "Apply to these trucks"))
    assert desk.day == day

    box(app.text_input, "Leave by").set_value("12:00")
    press(app, "Apply to these trucks")
    wanted = day.vehicles[0].replace(leave_window=(0, 720), start_soc=0.4, breaks=None)
    assert desk.day == day.replace(vehicles=[wanted])
    desk.undo()
    app.run()
    assert (desk.day, box(app.number_input, "Starts at (%)").value) == (day, 25)

    box(app.multiselect, "Also apply to").set_value(["road"])
    press(app, "Apply tariff")
    assert desk.day.chargers[2].tariff == day.chargers[0].tariff
    box(app.number_input, "Grid limit (kW)").set_value(None)
    box(app.radio, "Staffed").set_value("never")
    press(app, "Apply to the yard")
    assert desk.day.depots == (day.depots[0].replace(grid_limit_kw=None, staffed_windows=()),)
