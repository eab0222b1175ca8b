from planner.bundled import SAMPLES
from planner.files import day_json
from scripts.build_samples import sample_days


def test_the_samples_are_what_the_script_writes():
    """If this fails, run `python scripts/build_samples.py`."""
    on_disk = {path.name: path.read_text(encoding="utf-8") for path in SAMPLES.glob("*.json")}
    assert on_disk == {file: day_json(day) for file, day in sample_days().items()}
