"""Seeded days on which drivers' hours, tariffs, grids and staffed hours really bind.

`random_days` draws every field, but most of its days are too small or too odd for several trucks to compete.
"""

from random import Random

from planner.model import parse_day

TARIFFS = (
    [[-240, 0.31], [-60, 0.19], [120, 0.14], [360, 0.33], [600, 0.22], [780, 0.5]],
    [[minute, 0.1 + 7 * minute % 11 / 25] for minute in range(-240, 1200, 60)],
)
CURVES = (None, [[0, 200], [0.7, 90]], [[0, 60], [0.2, 200], [0.8, 40]])


def busy_day(seed):
    random = Random(seed)

    def one_of(*values):
        return random.choice(values)

    def point(km):
        return {"x_km": random.uniform(-km, km), "y_km": random.uniform(-km, km)}

    def window():
        opens = random.randrange(360, 840)
        return one_of(None, [opens, opens + 300], [opens, opens + 90])

    def plug(**fields):
        price = one_of({"price_per_kwh": one_of(0.2, 0.55)}, *({"tariff": tariff} for tariff in TARIFFS))
        delays = {
            "wait_min": one_of(0, 0, 0, 5),
            "wait_dev_min": one_of(0, 0, 4),
            "slowdown_dev": one_of(0, 0.2),
        }
        return {"plugs": one_of(1, 1, 2, 2, None, 0), **price, **delays, **fields}

    depots = [
        {
            "id": f"D{n}",
            **point(30),
            "window": [one_of(-240, 0, 240), 1400],
            "service_min": 25,
            "service_dev_min": one_of(0, 10),
            "loading": one_of("before_charging", "after_charging"),
            "grid_limit_kw": one_of(None, 200, 120, 65),
            "staffed_windows": one_of(None, None, [[-300, -120], [330, 1300]], [[200, 260], [480, 720]]),
        }
        for n in range(one_of(1, 1, 2))
    ]
    service = {"demand_kg": 1000, "service_min": 15, "service_dev_min": 8}
    customers = [
        {"id": f"C{n}", **point(110), **service, "window": window(), "wait_min": one_of(0, 0, 6)}
        for n in range(9)
    ]
    chargers = [
        plug(id=f"F{n}", **point(80), power_kw=250, window=one_of(None, None, [600, 1100])) for n in range(4)
    ]
    chargers += [
        plug(
            id=f"Y{depot['id']}-{n}",
            depot=depot["id"],
            power_kw=kw,
            window=one_of(None, None, None, [-100, 300]),
        )
        for depot in depots
        for n, kw in enumerate(one_of([150], [50, 150], [50, 50, 150]))
    ]
    vehicles = [
        {
            "id": f"T{n}",
            "depot": one_of(*depots)["id"],
            "count": 3,
            "capacity_kg": one_of(3000, 5000),
            "battery_kwh": one_of(250, 450, 700),
            "min_soc": 0.1,
            "start_soc": one_of(0.15, 0.4),
            "curve": one_of(*CURVES),
            "consumption": {"kwh_per_km": 0.9, "kwh_per_min": 0.1},
            "energy_dev": 0.1,
            "cost_fixed": 80,
            "cost_per_km": 0.2,
            "cost_per_min": one_of(0.7, 0.7, 0),
            "available_min": one_of(None, -200, 60),
            "leave_window": one_of(None, [300, 720]),
            "max_duty_min": one_of(None, 780),
            "breaks": one_of("eu", "eu", "eu-driving", None),
        }
        for n in range(2)
    ]
    travel = {"circuity": 1.2, "speed_kmh": 60, "dev_min_per_km": 0.08}
    parts = {"depots": depots, "customers": customers, "chargers": chargers, "vehicles": vehicles}
    return parse_day({"format": "voltplan.instance/1", **parts, "travel": travel})


def long_day(seed, orders=6):
    """Long queues, unloading and charging, so that working time binds before driving time does."""
    random = Random(seed)

    def site(name):
        queue = {"wait_min": random.choice([0, 10, 25]), "wait_dev_min": random.choice([0, 12])}
        return {"id": name, "x_km": random.uniform(-35, 35), "y_km": random.uniform(-35, 35), **queue}

    def customer(number):
        opens = 100 * number + random.randrange(150)
        window = random.choice([None, [opens, opens + 400], [opens, opens + 120]])
        service = {"service_min": random.randrange(20, 110), "service_dev_min": random.randrange(20)}
        return site(f"C{number}") | service | {"window": window}

    def charger(number):
        power = {"power_kw": random.choice([50, 90, 200]), "curve": random.choice(CURVES), "plugs": None}
        return site(f"F{number}") | power | {"price_per_kwh": random.random(), "slowdown_dev": 0.2}

    truck = {
        **{
            "id": "T",
            "depot": "D",
            "count": None,
            "battery_kwh": random.choice([120, 200, 600]),
            "breaks": "eu",
        },
        **{"consumption": {"kwh_per_km": 1}, "energy_dev": 0.1, "cost_fixed": 500, "cost_per_min": 0.5},
    }
    return parse_day(
        {
            "depots": [{"id": "D", "x_km": 0, "y_km": 0}],
            "customers": [customer(number) for number in range(orders)],
            "chargers": [charger(number) for number in range(3)],
            "vehicles": [truck],
            "travel": {"circuity": 1, "speed_kmh": 60, "dev_min_per_km": 0.1},
        }
    )
