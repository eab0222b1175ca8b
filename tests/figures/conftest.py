"""One tiny plan whose numbers can be checked by hand: 1 km a minute, 1 kWh a km, and batteries of 100 kWh.

Both vans load 06:00-06:30. Van 1 takes 20 kWh in the yard at 60 kW, leaves at 07:00, delivers 30 km east,
and is home at 08:10. Van 2 leaves at 07:00 with 50 kWh, reaches the charger 20 km north at 07:20, waits for
its booking at 07:30, charges from 30 to 90 kWh, delivers twice 20 km further, and is home at 09:30.
"""

import pytest

from planner.driving import check
from planner.figures import trucks_of
from planner.model import parse_day, parse_plan

MARKUP = "<b>x</b> *y* {{z}} ${a} `q` & %{x}"


@pytest.fixture
def day():
    order = {"demand_kg": 100, "service_min": 10}
    van = {"battery_kwh": 100, "min_soc": 0.1, "start_soc": 0.5, "consumption": {"kwh_per_km": 1}}
    return parse_day(
        {
            "date": "2027-01-12",
            "depots": [{"id": "D", "x_km": 0, "y_km": 0, "service_min": 30}],
            "customers": [
                {"id": "A", "name": MARKUP, "x_km": 30, "y_km": 0, "window": [420, 600], **order},
                {"id": "B", "x_km": 0, "y_km": 40, **order},
                {"id": "C", "x_km": 0, "y_km": 40, **order},
            ],
            "chargers": [
                {"id": "road", "x_km": 0, "y_km": 20, "power_kw": 90, "price_per_kwh": 0.5},
                {"id": "yard", "depot": "D", "power_kw": 60, "plugs": 2},
            ],
            "vehicles": [{"id": "van", "depot": "D", "count": 2, "cost_per_km": 1, **van}],
            "travel": {"circuity": 1, "speed_kmh": 60},
        }
    )


@pytest.fixture
def plan():
    load, home = {"id": "D", "start_min": 360}, {"id": "D"}
    in_yard = {"id": "yard", "target_kwh": 70, "booking": [390, 410], "plug": 2}
    on_road = {"id": "road", "target_kwh": 90, "booking": [450, 490]}
    routes = [[load, in_yard, {"id": "A"}, home], [load, on_road, {"id": "B"}, {"id": "C"}, home]]
    return parse_plan(
        {
            "routes": [{"vehicle": "van", "leave_min": 420, "stops": stops} for stops in routes],
            "cost": {"total": 170},
        }
    )


@pytest.fixture
def report(day, plan):
    report = check(day, plan)
    assert not report.violations
    return report


@pytest.fixture
def trucks(report):
    return trucks_of(report)
