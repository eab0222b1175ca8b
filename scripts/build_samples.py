"""Write the days in sample_instances/: python scripts/build_samples.py"""

from pathlib import Path

from planner.generator import generate
from planner.generator.week import week_offer, week_orders
from planner.io import day_json, write_day
from planner.model import Day, usual
from planner.roads import Roads
from planner.runtime.bundled import SAMPLES, WEEK_OFFER, WEEK_ORDERS

# A file's name, and the kind, seed and title of its day.
RECIPES = {
    "dutch-day.json": ("dutch", 1, "Dutch day"),
    "overnight-day.json": ("overnight", 1, "Overnight charging"),
    "site-day.json": ("site", 1, "Cold store with a solar roof"),
    "city-day.json": ("city", 1, "City day in Utrecht"),
    "supermarket-day.json": ("supermarket", 1, "Supermarket day from Tiel"),
    "haulier-day.json": ("haulier", 1, "Haulier's day from Tilburg and Ede"),
    "threshold-day.json": ("threshold", 1, "Threshold day around Deventer"),
    "large-day.json": ("national", 1, "Large day from three depots"),
}


def sample_days() -> dict[str, Day]:
    days = {
        file: generate(kind, seed=seed).replace(name=title) for file, (kind, seed, title) in RECIPES.items()
    }
    return days | {
        "tight-day.json": tight_day(days["dutch-day.json"]),
        "threshold-day.json": with_drivers(days["threshold-day.json"]),
    }


def with_drivers(paper: Day) -> Day:
    """The paper has no reserve, no drivers' hours, no time at stops, and no bad luck but in energy."""
    return paper.replace(
        depots=[base.replace(service_min=10, service_dev_min=5) for base in paper.depots],
        customers=[
            visit.replace(service_min=5, service_dev_min=3, wait_dev_min=3) for visit in paper.customers
        ],
        chargers=[charger.replace(**usual.ROAD_CHARGER) for charger in paper.chargers],
        vehicles=[van.replace(count=3, min_soc=0.1, breaks="eu") for van in paper.vehicles],
        travel=paper.travel.replace(dev_min_per_km=usual.DELAY_MIN_PER_KM),
    )


def tight_day(dutch: Day) -> Day:
    """A part of the Dutch day with smaller batteries, no charger on the road, and three odd orders."""
    depot, roads = dutch.depots[0], Roads(dutch)
    by_distance = sorted(dutch.customers, key=lambda order: float(roads.legs(0, roads.index[order.id])[0]))
    *plain, heavy, early = by_distance[:11]
    far = by_distance[-1].replace(window=None)
    payload_kg = max(truck.capacity_kg or 0 for truck in dutch.vehicles)
    opens_min = max(depot.window[0], *((truck.leave_window or depot.window)[0] for truck in dutch.vehicles))
    odd = (
        heavy.replace(demand_kg=payload_kg + 1500),
        early.replace(window=(opens_min - 60, opens_min + 30)),
        far,
    )
    yard = [charger.replace(plugs=4) for charger in dutch.chargers if charger.depot]
    fleet = [truck.replace(battery_kwh=min(truck.battery_kwh, 350)) for truck in dutch.vehicles]
    return dutch.replace(name="Tight day", customers=(*plain, *odd), chargers=yard, vehicles=fleet)


def week_files() -> dict[Path, str]:
    offer = week_offer()
    return {WEEK_OFFER: day_json(offer), WEEK_ORDERS: week_orders(offer)}


if __name__ == "__main__":
    for file, day in sample_days().items():
        write_day(day, SAMPLES / file)
    for path, text in week_files().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
