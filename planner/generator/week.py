"""A wholesaler's week: a day that holds the trucks and plugs on offer, and one sheet with all the orders.

The prices are assumptions. Owning is a lease with insurance and tax, spread over 250 working days a year,
and after a subsidy for the electric truck. The diesel truck pays a toll for each kilometre.
"""

import csv
import datetime
import io
from random import Random

from planner.generator.draws import round_between
from planner.generator.hauliers import NIGHT_TARIFF, haulier_rigid
from planner.generator.towns import dutch_towns, spaced_out, town_named
from planner.model import Charger, Customer, Day, Depot, Travel, Vehicle, usual

HOME, NEAREST_KM, FURTHEST_KM = "Amersfoort", 15, 75  # as the crow flies
MONDAY = datetime.date(2027, 3, 8)
ORDERS = (14, 12, 15, 13, 18)  # from Monday on
SHOPS, TRADES = 30, ("garden centre", "builders' merchant", "farm shop", "hardware store")
WINDOWS = ((420, 720), (480, 840), (540, 960))


def week_offer() -> Day:
    """It has Monday's orders, whose times at the door and deviations those of the sheet take over."""
    home = town_named(HOME)
    depot = Depot(
        id="DC",
        name=f"{home.name} depot",
        **home.somewhere(Random("week/depot")),
        window=(300, 1260),
        service_min=30,
        **usual.DEPOT,
        loading=usual.LOADING,
    )
    yard = Charger(
        id="Yard",
        depot=depot.id,
        power_kw=100,
        plugs=4,
        tariff=NIGHT_TARIFF,
        owned_cost_per_day=25,
        **usual.YARD_CHARGER,
    )
    electric = haulier_rigid().replace(id="Electric rigid", count=6, cost_fixed=20, owned_cost_per_day=140)
    shared = {"depot", "count", "capacity_kg", "energy_dev", "available_min", "leave_window", "max_duty_min"}
    diesel = Vehicle.model_validate(
        electric.model_dump(include={*shared, "cost_fixed", "cost_per_min"})
        | {"id": "Diesel rigid", "curb_kg": 9_000, "cost_per_km": 0.32, "owned_cost_per_day": 100}
        | {"fuel": {"l_per_km": 0.17, "l_per_km_kg": 5e-6, "price_per_l": 1.6}}
    )
    return Day(
        name="Wholesaler's week",
        date=MONDAY.isoformat(),
        timezone="Europe/Amsterdam",
        depots=(depot,),
        customers=tuple(_orders()[0]),
        chargers=(yard,),
        vehicles=(electric, diesel),
        travel=Travel(circuity=1.25, speed_kmh=60, dev_min_per_km=usual.DELAY_MIN_PER_KM),
    )


def week_orders(offer: Day) -> str:
    """As CSV."""
    text = io.StringIO()
    sheet = csv.writer(text, lineterminator="\n")
    sheet.writerow(
        ["Delivery date", "Customer no", "Name", "Latitude", "Longitude", "Weight (kg)", "From", "To"]
    )
    for later, orders in enumerate(_orders()):
        date = MONDAY + datetime.timedelta(days=later)
        for it in orders:
            window = map(offer.clock, it.window or ())
            sheet.writerow([date, it.id, it.name, it.lat, it.lon, round(it.demand_kg), *window])
    return text.getvalue()


def _orders() -> list[list[Customer]]:
    rng, home = Random("week/orders"), town_named(HOME)
    towns = spaced_out(dutch_towns(15_000), apart_km=8)
    near = [town for town in towns if NEAREST_KM <= town.km_to(home) <= FURTHEST_KM]
    shops = [
        Customer(
            id=f"K{number}",
            name=f"{town.name} {rng.choice(TRADES)}",
            **town.somewhere(rng),
            window=rng.choice(WINDOWS),
            service_min=20,
            **usual.ORDER,
        )
        for number, town in enumerate(rng.sample(near, SHOPS), start=101)
    ]
    days = (sorted(rng.sample(shops, count), key=lambda it: it.id) for count in ORDERS)
    return [[shop.replace(demand_kg=round_between(rng, 800, 3_400, 50)) for shop in day] for day in days]
