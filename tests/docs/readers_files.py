"""Stand-ins for the files that an example expects the reader to bring."""

import shutil
from pathlib import Path
from random import Random

import planner
from planner.evaluate import finish
from planner.io.logs.writing import as_csv
from planner.model import Route
from tests.docs.pages import ROOT
from tests.learning.small_world import believed, log


def montoya_instance():
    shutil.copy(ROOT / "tests/io/examples/tiny.xml", "tc0c40s8ct0.xml")


def trips():
    rng, rows = Random(1), ["km,minutes,load,kWh"]
    for _ in range(40):
        km, kmh, load_kg = rng.randint(20, 200), rng.randint(35, 80), rng.randint(0, 22_000)
        rows.append(f"{km},{round(60 * km / kmh)},{load_kg},{round(km * (0.9 + load_kg / 60_000))}")
    Path("trips.csv").write_text("\n".join(rows))


def plan_under_way():
    """The first truck waits at C12 until 10:30, and the second is to leave at 06:50."""
    truck = {"id": "rigid", "depot": "D1", "count": 2, "battery_kwh": 200, "consumption": {"kwh_per_km": 1}}
    day = planner.Day(
        depots=[{"id": "D1", "x_km": 0, "y_km": 0}],
        customers=[
            {"id": "C12", "x_km": 30, "y_km": 0, "window": [630, 720]},
            {"id": "C13", "x_km": 0, "y_km": 30},
        ],
        vehicles=[truck],
        travel={"circuity": 1, "speed_kmh": 60},
    )
    routes = [
        Route(vehicle="rigid", leave_min=at, stops=[{"id": "D1", "start_min": at}, {"id": to}, {"id": "D1"}])
        for to, at in (("C12", 400), ("C13", 410))
    ]
    planner.write_day(day, "day.json")
    planner.write_plan(finish(day, routes, [], planner.Settings()), "plan.json")


def logged_days():
    planner.write_day(believed(), "day.json")
    Path("log.csv").write_text(as_csv(log(10), believed()))


READERS_FILES = {
    "learning.md": logged_days,
    "analyst.md": montoya_instance,
    "energy.md": trips,
    "plans.md": plan_under_way,
}
