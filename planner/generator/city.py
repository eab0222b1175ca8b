"""Deliveries in and around Utrecht, by vans and box trucks that charge overnight."""

import math
from random import Random

from planner.generator.draws import round_between, scaled
from planner.generator.servable import with_servable_orders
from planner.generator.towns import dutch_towns, town_named
from planner.model import Charger, Consumption, Customer, Day, Depot, Travel, Vehicle

USUAL_CUSTOMERS = 60
RADIUS_KM = 12
PEOPLE_PER_KM2 = 10_000  # sets how far from a town's centre its shops lie

# A trade, with the least and the most that it orders, in kg, and when it takes deliveries.
TRADES = (
    ("bakery", 40, 200, (390, 540)),
    ("grocer", 150, 600, (420, 660)),
    ("restaurant", 60, 300, (540, 720)),
    ("pharmacy", 10, 60, (510, 900)),
    ("bookshop", 30, 150, (570, 900)),
    ("office", 20, 200, (480, 900)),
)

HUB = Depot(
    id="Hub",
    name="Lage Weide city hub",
    lat=52.1085,
    lon=5.0655,
    window=(330, 1080),
    service_min=20,
    service_dev_min=10,
    loading="after_charging",
)
VAN = Vehicle(
    id="Van",
    depot=HUB.id,
    capacity_kg=1_000,
    curb_kg=2_500,
    battery_kwh=68,
    min_soc=0.15,
    start_soc=0.2,
    power_kw=11,
    consumption=Consumption(kwh_per_km=0.12, kwh_per_km_kg=4e-5, kwh_per_min=0.02),
    energy_dev=0.2,
    cost_fixed=35,
    cost_per_km=0.07,
    cost_per_min=0.50,
    available_min=0,
    max_duty_min=510,
)
BOX_TRUCK = VAN.replace(
    id="Box truck",
    capacity_kg=3_000,
    curb_kg=4_400,
    battery_kwh=83,
    power_kw=22,
    consumption=Consumption(kwh_per_km=0.22, kwh_per_km_kg=4e-5, kwh_per_min=0.04),
    cost_fixed=70,
    cost_per_km=0.11,
    cost_per_min=0.58,
)


def build(rng: Random, customers: int) -> Day:
    centre = town_named("Utrecht")
    towns = [town for town in dutch_towns(5_000) if centre.km_to(town) <= RADIUS_KM]

    def draw_order(number: int) -> Customer:
        town = rng.choices(towns, [town.population for town in towns])[0]
        trade, least_kg, most_kg, window = rng.choice(TRADES)
        demand_kg = round_between(rng, least_kg, most_kg, 5)
        return Customer(
            id=f"U{number + 101}",
            name=f"{town.name} {trade}",
            **town.somewhere(rng, within_km=math.sqrt(town.population / PEOPLE_PER_KM2 / math.pi)),
            demand_kg=demand_kg,
            window=window,
            service_min=8 + demand_kg // 50,
            service_dev_min=5,
        )

    def for_these_orders(count: int) -> int:
        return scaled(count, customers, USUAL_CUSTOMERS)

    day = Day(
        depots=(HUB,),
        customers=(),
        chargers=(
            Charger(id="Yard", depot=HUB.id, power_kw=22, plugs=for_these_orders(2), price_per_kwh=0.24),
        ),
        vehicles=(VAN.replace(count=for_these_orders(6)), BOX_TRUCK.replace(count=for_these_orders(2))),
        travel=Travel(circuity=1.4, speed_kmh=26, dev_min_per_km=0.5),
    )
    return with_servable_orders(day, customers, draw_order)
