from dataclasses import fields

import pytest

import energy_model
from dashboard.day.tables import TableEdit, apply_edit, new_row, rows_of
from planner.energy.fitting import preset_vehicle
from planner.energy.vehicles import (
    carried_to,
    charges_as_if_warmer,
    coefficients_of,
    nearest_preset,
    with_temperature,
)
from planner.io import day_json, load_day
from planner.model import InputError, Physics, Stress
from planner.model.temperature import temperature_of
from planner.reports.words.summary import day_line
from planner.risk.simulation.presets import BAD_DAYS
from planner.risk.simulation.run import simulate
from planner.workspace.edits import add_site
from tests.evaluate.tiny import charge, plan_of, route, tiny_day
from tests.io.sheets.sheet_examples import DAY, imported

FITTED = {
    "kwh_per_km": 0.53517,
    "kwh_per_km_kg": 1.2104e-5,
    "kwh_per_min": -0.133625,
    "kwh_per_min_kg": 7.4237e-6,
}


LIMITS = {"power_kw": 22.08, "curve": [[0, 250], [0.8, 133.3]]}


@pytest.mark.parametrize(
    "truck", [{}, {"curb_kg": 18_000, "consumption": FITTED | {"factor": 1.1}, **LIMITS}]
)
def test_no_series_of_temperatures_compounds(truck):
    day = changed = tiny_day(truck=truck)
    for celsius in (-10, -10, 35, -40, 3.3, 50, -7):
        changed = load_day(day_json(with_temperature(changed, celsius)).encode(), "day.json")
        assert changed == with_temperature(day, celsius) and temperature_of(changed) == celsius
    assert with_temperature(changed, 15) == day


@pytest.mark.parametrize("given_c", [15, 3, -8, 30])
@pytest.mark.parametrize(
    "use", [{"kwh_per_km": 1.4}, FITTED, {"kwh_per_km": 4 / 3, "kwh_per_min": 1 / 7, "factor": 1.1}]
)
def test_figures_given_in_any_weather_come_back_exactly(use, given_c):
    weather = {"consumption_at_c": given_c, "power_at_c": min(given_c, 15)}
    day = with_temperature(tiny_day(), given_c)
    day = changed = day.replace(vehicles=[day.vehicles[0].replace(consumption=use, **LIMITS, **weather)])
    for celsius in (20, -12, 7.7, 15):
        changed = load_day(day_json(with_temperature(changed, celsius)).encode(), "day.json")
    assert with_temperature(changed, given_c) == day


def test_a_consumption_typed_later_takes_the_place_of_the_one_noted():
    warm = carried_to(tiny_day(truck={"consumption_at_c": -8}).vehicles[0], 15)
    typed = warm.replace(consumption={"kwh_per_km": 2})
    assert warm.given_consumption and carried_to(typed, -8).consumption.kwh_per_km > 2


def test_a_sheet_of_trucks_names_the_figures_that_it_replaces():
    kind = DAY.vehicles[0].replace(consumption={"kwh_per_km": 1.5}, battery_kwh=400, capacity_kg=9000)
    sheet = f"id,battery_kwh,kwh_per_km\n{kind.id},450,1.14"
    notes = imported(sheet, DAY.replace(vehicles=[kind]), kind="trucks")[1]
    assert (
        f"Replaces figures of {kind.id}: consumption from 1.50 to 1.14 kWh/km (-24%), "
        "half loaded at 60 km/h; battery from 400 kWh to 450 kWh."
    ) in notes


def test_the_cold_lowers_every_limit_on_charging_and_warmth_raises_none():
    day = tiny_day(truck=LIMITS)
    cold, hot = with_temperature(day, -10), with_temperature(day, 30)
    assert (cold.vehicles[0].power_kw, cold.vehicles[0].curve) == (16.56, ((0, 187.5), (0.8, 99.975)))
    assert [one.power_kw for one in cold.chargers] == [0.75 * one.power_kw for one in day.chargers]
    assert "75%" in BAD_DAYS["frost"].sentence
    assert hot.chargers == day.chargers and hot.vehicles[0].curve == day.vehicles[0].curve


@pytest.mark.parametrize("planned_c", [15, 0, -10])
def test_frost_is_setting_minus_ten(planned_c):
    day = tiny_day(truck={"energy_dev": 0.1}, F={"slowdown_dev": 0.2})
    plan = plan_of(route(charge("F", 82, (0, 999))))
    frosty = simulate(with_temperature(day, planned_c), plan, Stress(samples=20, bad_day="frost"))
    assert frosty.trucks == simulate(with_temperature(day, -10), plan, Stress(samples=20)).trucks
    assert frosty.trucks != simulate(day, plan, Stress(samples=20)).trucks


def test_a_day_whose_consumption_alone_is_cold_has_its_rated_power():
    day = tiny_day(truck=LIMITS)
    half_cold, cold = day.replace(vehicles=[carried_to(day.vehicles[0], -10)]), with_temperature(day, -10)
    assert with_temperature(half_cold, 15) == day and with_temperature(half_cold, -10) == cold
    assert [charges_as_if_warmer(one) for one in (day, half_cold, cold)] == [False, True, False]


@pytest.mark.parametrize(
    "edit",
    [
        lambda day: add_site(day, "charger", (52.1, 5.1))[0],
        lambda day: apply_edit(day, "chargers", TableEdit({0: {"Power (kW)": 200}})),
        lambda day: apply_edit(day, "vehicles", TableEdit(added=[new_row(day, "vehicles")])),
        lambda day: imported("id,lat,lon,power_kw\nF1,52,5,250\nF2,52,6,400", day, kind="chargers")[0],
    ],
)
def test_an_edit_of_a_cold_day_is_in_rated_power_and_gets_as_cold(edit):
    cold = with_temperature(DAY, -10)
    assert edit(cold) == with_temperature(edit(DAY), -10)
    assert rows_of(cold, "chargers") == rows_of(DAY, "chargers")


def test_heating_is_paid_by_the_minute_and_the_trucks_own_physics_count():
    van = preset_vehicle("van", ["urban"], id="T", depot="D")
    heated = van.replace(physics=van.physics.replace(heating_kw_per_c=0.36))
    usual, warm = (
        coefficients_of(with_temperature(tiny_day().replace(vehicles=[one]), -5).vehicles[0])
        for one in (van, heated)
    )
    assert 1.05 < usual.kwh_per_km / van.consumption.kwh_per_km < 1.12
    assert warm.kwh_per_min - usual.kwh_per_min == pytest.approx(20 * (0.36 - 0.12) / 60)


def test_a_benchmark_without_energy_stays_without():
    day = with_temperature(tiny_day(truck={"consumption": {}}), -10)
    assert not any(coefficients_of(day.vehicles[0]))


def test_a_day_says_its_temperature_unless_it_is_mild_or_mixed():
    day = tiny_day()
    cold = with_temperature(day, -5)
    mixed = day.replace(vehicles=[*cold.vehicles, day.vehicles[0].replace(id="U")])
    assert day_line(cold) == f"{day_line(day)} · -5 °C" and temperature_of(mixed) is None


@pytest.mark.parametrize(
    ("truck", "name"), [({"curb_kg": 2_000}, "van"), ({"curb_kg": 16_000}, "tractor"), ({}, "box-truck")]
)
def test_a_truck_without_physics_borrows_the_nearest(truck, name):
    assert nearest_preset(tiny_day(truck=truck).vehicles[0]) is energy_model.PRESETS[name]


def test_a_day_stores_every_physical_parameter_and_checks_it():
    assert list(Physics.model_fields) == [field.name for field in fields(energy_model.Physics)]
    with pytest.raises(InputError, match=r"\(T\).physics.motor_efficiency: 90 is too high.*90% is 0.9"):
        tiny_day(truck={"physics": {"motor_efficiency": 90}})
    with pytest.raises(InputError, match=r"The temperature 263 is too high. Give degrees Celsius"):
        with_temperature(tiny_day(), 263)
