import pytest

from planner.model import parse_day


@pytest.fixture
def day():
    """With fields that no table shows, and numbers that a table would round."""
    truck = {"battery_kwh": 500, "min_soc": 1 / 9, "curve": [[0, 250], [0.8, 100]], "energy_dev": 0.1}
    order = {"demand_kg": 900, "service_min": 15, "service_dev_min": 5}
    return parse_day(
        {
            "name": "Test day",
            "depots": [{"id": "D1", "lat": 52.0, "lon": 5.0}],
            "customers": [
                {"id": "C1", "lat": 52.1, "lon": 5.1, "window": [480.25, 720], **order},
                {"id": "C2", "lat": 52.2, "lon": 4.9, **order},
            ],
            "chargers": [{"id": "Y1", "depot": "D1", "power_kw": 150, "plugs": None, "slowdown_dev": 0.2}],
            "vehicles": [
                {"id": "rigid", "depot": "D1", "consumption": {"kwh_per_km": 1, "factor": 1.1}, **truck}
            ],
            "travel": {"circuity": 1.3, "speed_kmh": 60, "dev_min_per_km": 0.05},
        }
    )


@pytest.fixture
def road_day(day):
    """The table's order is not the day's, and no two cells are alike."""
    km = [[0, 21, 22], [31, 0, None], [41, 42, 0]]
    positions = [[52.2, 4.9], [52.0, 5.0], [52.1, 5.1]]
    return day.replace(
        travel={"ids": ["C2", "D1", "C1"], "distance_km": km, "duration_min": km, "positions": positions}
    )
