"""A day and a plan small enough to work out by hand.

D to A is 30 km, A to B 40 km and B to D 50 km, at a kilometre a minute and a kWh a kilometre.
"""


def day_data():
    return {
        "format": "voltplan.instance/1",
        "depots": [{"id": "D", "x_km": 0, "y_km": 0}],
        "customers": [
            {"id": "A", "name": "Café Noord", "x_km": 30, "y_km": 0, "demand_kg": 100, "window": [0, 600]},
            {"id": "B", "x_km": 30, "y_km": 40, "demand_kg": 200},
        ],
        "chargers": [
            {"id": "H", "depot": "D", "power_kw": 60, "price_per_kwh": 0.5},
            {"id": "F", "x_km": 30, "y_km": 20, "power_kw": 120, "price_per_kwh": 1},
        ],
        "vehicles": [
            {
                "id": "van",
                "depot": "D",
                "count": 2,
                "capacity_kg": 1000,
                "battery_kwh": 100,
                "consumption": {"kwh_per_km": 1},
                "cost_per_km": 1,
            }
        ],
        "travel": {"circuity": 1, "speed_kmh": 60},
    }


def matrix_day_data():
    legs = [[0, 30, 50, 36], [30, 0, 40, 20], [50, 40, 0, 20], [36, None, 20, 0]]
    tables = {"distance_km": [row[:] for row in legs], "duration_min": [row[:] for row in legs]}
    return day_data() | {"travel": {"ids": ["D", "A", "B", "F"], **tables}}


def plan_data():
    """120 km on a 100 kWh battery: 20 kWh at F, where the truck is from minute 50 to 60, for 120 + 20."""
    stops = [
        {"id": "D", "start_min": 0},
        {"id": "A"},
        {"id": "F", "target_kwh": 70, "booking": [50, 60]},
        {"id": "B"},
        {"id": "D"},
    ]
    routes = [{"vehicle": "van", "leave_min": 0, "stops": stops}]
    return {"format": "voltplan.plan/1", "routes": routes, "cost": {"total": 140}}


def changed(data, changes):
    """Sets values by paths such as "customers.0.window"."""
    for path, value in changes.items():
        *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
        holder = data
        for step in steps:
            holder = holder[step]
        holder[last] = value
    return data
