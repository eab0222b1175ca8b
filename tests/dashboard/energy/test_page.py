"""The Energy page changes the day as it says."""

import pytest

from dashboard import state
from dashboard.energy.form import EnergyForm
from planner.energy.vehicles import coefficients_of, with_temperature
from planner.model import Settings
from tests.dashboard.days import MARKUP, small_day
from tests.dashboard.driver import field, open_page, press, text
from tests.energy.test_sheets import mixed_log, plain_trips, sheet, steady, trip_rows
from tests.energy_model.test_calibration import TRUE


@pytest.fixture
def app(studies_in_threads):
    workspace, day = state.workspace(), small_day()
    workspace.change(day.replace(vehicles=[day.vehicles[0].replace(id=MARKUP, curb_kg=18_000, power_kw=90)]))
    state.page_form(EnergyForm).options["draws"] = 300
    return open_page("energy")


def truck():
    return state.workspace().day.vehicles[0]


def upload(app, content):
    return app.file_uploader[0].upload("sheet.csv", content, "text/csv").run()


@pytest.mark.thorough
def test_the_temperature_and_an_edited_truck_reach_the_day(app):
    day = state.workspace().day
    assert "the nearest preset" in text(app) and len(app.get("plotly_chart")) == 4
    assert "is too high" in text(field(app, "temperature").set_value("99").run())
    page = text(field(app, "temperature").set_value("-5").run())
    assert state.workspace().day == with_temperature(day, -5)
    assert "&lt;b&gt;x" in page and "<b>x" not in page

    assert "Motor efficiency: 90 is too high" in text(
        field(app, "energy-motor_efficiency").set_value("90").run()
    )
    field(app, "energy-motor_efficiency").set_value("0.8").run()
    shown = state.page_form(EnergyForm).fit(state.workspace().day)
    press(press(app, "Apply to the fleet…"), "Replace")
    assert (coefficients_of(truck()), truck().energy_dev) == (shown.consumption, shown.energy_dev)
    assert (truck().physics.motor_efficiency, truck().consumption_at_c) == (0.8, -5)
    assert (truck().capacity_kg, truck().curve, truck().count) == (None, None, 3)
    press(app, "Undo")
    assert state.workspace().day == with_temperature(day, -5)


@pytest.mark.thorough
def test_a_preset_on_a_cycle_of_ones_own(app):
    field(app, "energy-source").set_value("preset:rigid").run()
    assert "row 7" in text(upload(app, sheet("t,v,grad", steady(changed={5: (5, 300, 0)}))))
    assert "No duty cycle is chosen" in text(field(app, "energy-cycles").set_value([]).run())
    assert "sheet.csv, 72 km/h" in text(upload(app, sheet("t,v,grad", steady(gradient=0))))
    field(app, "energy-curve").set_value("300").run()
    field(app, "choice-energy-apply-preset:rigid").set_value([MARKUP]).run()
    assert "still charges at 90 kW at most" in text(press(press(app, "Apply to the fleet…"), "Replace"))
    assert (truck().curb_kg, truck().battery_kwh, truck().curve[1]) == (9_700, 250, (0.8, 180))


def test_trips_calibrate_a_kind_and_it_keeps_the_days_temperature(app):
    field(app, "choice-energy-view").set_value("Your trips").run()
    field(app, "temperature").set_value("0").run()
    assert "Predicts a trip to about 0%" in text(upload(app, sheet("km,minutes,load,kWh", trip_rows())))
    press(app, "Apply to the fleet")
    assert truck().consumption_at_c == 0
    assert coefficients_of(with_temperature(state.workspace().day, 15).vehicles[0]) == pytest.approx(
        TRUE, 1e-4
    )


@pytest.mark.thorough
def test_a_calibration_is_replaced_only_after_the_change_was_shown(app):
    field(app, "choice-energy-view").set_value("Your trips").run()
    assert "Applying it replaces figures of" in text(upload(app, sheet("km,minutes,load,kWh", trip_rows())))
    press(app, "Apply to the fleet")
    calibrated = state.workspace().day
    field(app, "temperature").set_value("0").run()
    field(app, "choice-energy-view").set_value("Truck").run()
    assert "consumption from 0.96 to 0.85 kWh/km (-12%)" in text(press(app, "Apply to the fleet…"))
    press(app, "Keep mine")
    assert state.workspace().day == with_temperature(calibrated, 0)

    field(app, "energy-battery_kwh").set_value("777").run()
    press(press(app, "Apply to the fleet…"), "Replace all but the consumption")
    field(app, "temperature").set_value("15").run()
    before = calibrated.vehicles[0]
    assert (truck().battery_kwh, truck().consumption) == (777, before.consumption)
    assert truck().energy_dev == before.energy_dev


def test_the_page_asks_which_trips_and_which_load(app):
    field(app, "choice-energy-view").set_value("Your trips").run()
    assert "several kinds of truck" in text(upload(app, mixed_log()))
    assert "Predicts a trip" in text(field(app, f"choice-trips-of-{MARKUP}").set_value(["Rigid"]).run())
    weighed = sheet("km,minutes,kWh,Weight", [[*row, 4000] for row in plain_trips()])
    assert "The load may be in column" in text(upload(app, weighed))
    assert "load on these trips is unknown" in text(press(app, "Fit without the load"))


@pytest.mark.thorough
def test_diesel_trucks_are_not_offered(app):
    day = state.workspace().day
    diesel = {"id": "diesel", "depot": day.depots[0].id, "fuel": {"l_per_km": 0.3}}
    state.workspace().change(day.replace(vehicles=[diesel, *day.vehicles]))
    page = text(field(app.run(), "temperature").set_value("-5").run())
    assert "kWh/km at" in page and "diesel" not in page
    assert not any("diesel" in option for option in field(app, "energy-source").options)


@pytest.mark.thorough
def test_the_worst_cases_are_run_and_drawn(app):
    state.settings_form().settings = Settings(iterations=10)
    field(app, "choice-energy-view").set_value("Worst cases").run()
    press(app, "Run the study")
    state.workspace().studies.runs["worst-cases"].wait(60)
    assert "Cost and trucks" in text(app.run())
    assert "All together" in app.get("plotly_chart")[0].proto.spec
