import re

import pytest

import planner
from planner.io.logs.shifts import DrivenLog
from planner.io.logs.writing import as_csv
from tests.learning.small_world import believed, learning, log


@pytest.fixture(autouse=True)
def _files(folder):
    planner.write_day(believed(), folder / "day.json")
    for name, shifts in (("a", log(10).shifts[:1]), ("b", log(10).shifts[1:])):
        (folder / f"{name}.csv").write_text(as_csv(DrivenLog(shifts), believed()))


def test_it_shows_before_and_after_and_writes_only_the_new_day(voltplan, folder):
    before = {path: path.read_bytes() for path in folder.glob("*.*")}
    status, out, _ = voltplan("learn day.json a.csv b.csv -o new.json")
    assert status == 0 and planner.read_day("new.json") == learning(10).day
    assert re.search(r"Speed on a clear road +All roads +\d+ legs on 10 dates +60 km/h +[45]\d", out)
    assert "Loading time at depots" in out and "C16" not in out
    assert {path: path.read_bytes() for path in folder.glob("*.*") if path.name != "new.json"} == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("a.csv -o new.json", "Nothing can be learned"),
        ("b.csv -o day.json", "would be lost"),
        ("b.csv -o new.json --temperature 90", "-40 to 50"),
    ],
)
def test_refusals_write_nothing(voltplan, folder, arguments, cause):
    status, _, err = voltplan(f"learn day.json {arguments}")
    assert status == 2 and cause in err and not (folder / "new.json").exists()
