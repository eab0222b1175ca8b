from dataclasses import fields

import pytest

import energy_model
from planner.energy import preset_vehicle, temperature_of, with_temperature
from planner.energy.vehicles import coefficients_of, nearest_preset
from planner.figures.facts import day_line
from planner.files import day_json, load_day
from planner.model import InputError, Physics
from tests.driving.tiny import tiny_day

FITTED = {
    "kwh_per_km": 0.53517,
    "kwh_per_km_kg": 1.2104e-5,
    "kwh_per_min": -0.133625,
    "kwh_per_min_kg": 7.4237e-6,
}


@pytest.mark.parametrize("truck", [{}, {"curb_kg": 18_000, "consumption": FITTED | {"factor": 1.1}}])
def test_no_series_of_temperatures_compounds(truck):
    day = changed = tiny_day(truck=truck)
    for celsius in (-10, -10, 35, -40, 3.3, 50, -7):
        changed = load_day(day_json(with_temperature(changed, celsius)).encode(), "day.json")
        assert changed == with_temperature(day, celsius) and temperature_of(changed) == celsius
    assert with_temperature(changed, 15) == day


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
