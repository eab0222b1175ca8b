import pytest

from planner.io import day_json, read_day
from planner.model.deviations import lacking
from planner.runtime.bundled import SAMPLES
from scripts.build_samples import sample_days, week_files


def test_the_samples_are_what_the_script_writes():
    """If this fails, run `python scripts/build_samples.py`."""
    on_disk = {path.name: path.read_text(encoding="utf-8") for path in SAMPLES.glob("*.json")}
    assert on_disk == {file: day_json(day) for file, day in sample_days().items()}
    assert {path: path.read_text(encoding="utf-8") for path in SAMPLES.glob("week/*")} == week_files()


@pytest.mark.parametrize("path", sorted(SAMPLES.rglob("*.json")), ids=lambda path: path.stem)
def test_a_sample_is_legal_and_allows_for_plugging_in_and_for_bad_luck(path):
    day = read_day(path)
    assert all(truck.breaks == "eu" and truck.min_soc >= 0.1 for truck in day.vehicles)
    assert all(charger.wait_min >= 3 for charger in day.chargers)
    assert not lacking(day)
