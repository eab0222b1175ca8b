from pytest import approx

from planner.generator import generate


def test_a_kilometre_uses_what_the_forces_say():
    """Empty, at 12.5 m/s: 622.9 N of rolling friction and 257.6 N of drag make 0.2446 kWh at the wheels.
    Times 1.3175, plus 80 s of 1.575 kW, that is 0.3573 kWh."""
    (truck,) = generate("urban").vehicles
    use = truck.consumption
    assert use.kwh_per_km + use.kwh_per_km_kg * truck.curb_kg + use.kwh_per_min * 60 / 45 == approx(
        0.3573, abs=1e-4
    )


def test_the_papers_square_fleet_and_demands():
    day = generate("urban", seed=2, customers=80)
    assert day.vehicles[0].count == 17
    assert [charger.depot for charger in day.chargers] == ["depot"]
    assert all(0 <= c.x_km <= 120 and 0 <= c.y_km <= 120 and 50 <= c.demand_kg <= 450 for c in day.customers)
