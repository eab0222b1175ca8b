"""Small days on a plane, with an offer of electric and diesel trucks that start empty, and of plugs."""

from random import Random

from planner.model import Day

QUICK = {"iterations": 150, "uncertainty": "none"}


def offer_day(orders, *, electric=(), diesel=(), plug=(), depot=()):
    """A km takes a minute and a kWh, and a truck carries two orders of 100 kg."""
    truck = {"depot": "D", "count": 3, "capacity_kg": 200, "leave_window": [0, 300]}
    battery = {"battery_kwh": 150, "start_soc": 0, "consumption": {"kwh_per_km": 1}}
    fuel = {"fuel": {"l_per_km": 0.5, "price_per_l": 2}}
    yard = {"id": "Y", "depot": "D", "power_kw": 30, "plugs": 2, "price_per_kwh": 0.2}
    return Day(
        depots=[{"id": "D", "x_km": 0, "y_km": 0, **dict(depot)}],
        customers=[{"id": f"C{at}", "y_km": 0, "demand_kg": 100, **it} for at, it in enumerate(orders)],
        chargers=[yard | {"owned_cost_per_day": 10} | dict(plug)],
        vehicles=[
            {"id": "E", **truck, **battery, "owned_cost_per_day": 60, **dict(electric)},
            {"id": "F", **truck, **fuel, "owned_cost_per_day": 30, **dict(diesel)},
        ],
        travel={"circuity": 1, "speed_kmh": 60},
    )


def at_km(*distances):
    return [{"x_km": km} for km in distances]


def random_week(seed):
    rng = Random(seed)
    offer = {
        "electric": {"owned_cost_per_day": rng.randint(40, 110)},
        "diesel": {"owned_cost_per_day": rng.randint(20, 50), "count": 2},
        "plug": {"owned_cost_per_day": rng.randint(5, 40)},
    }

    def order():
        place = {"x_km": rng.randint(-40, 40), "y_km": rng.randint(-40, 40)}
        return place | ({"skip_cost": rng.randint(40, 120)} if rng.random() < 0.2 else {})

    return {f"day {at}": offer_day([order() for _ in range(rng.randint(3, 6))], **offer) for at in range(3)}
