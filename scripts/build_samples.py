"""Write the days in sample_instances/: python scripts/build_samples.py"""

from planner.bundled import SAMPLES
from planner.files import write_day
from planner.generator import generate
from planner.model import Day

# A file's name, and the kind, seed and title of its day.
RECIPES = {
    "dutch-day.json": ("dutch", 1, "Dutch day"),
    "overnight-day.json": ("overnight", 1, "Overnight charging"),
    "city-day.json": ("city", 1, "City day in Utrecht"),
    "threshold-day.json": ("threshold", 1, "Threshold day around Deventer"),
    "large-day.json": ("national", 1, "Large day from three depots"),
}


def sample_days() -> dict[str, Day]:
    return {
        file: generate(kind, seed=seed).replace(name=title) for file, (kind, seed, title) in RECIPES.items()
    }


if __name__ == "__main__":
    for file, day in sample_days().items():
        write_day(day, SAMPLES / file)
