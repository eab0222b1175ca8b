import json

import pytest

from planner import write_day, write_plan
from tests.reports.conftest import day, dutch_day, plan  # noqa: F401
from tests.roads.stand_in import StandIn

FORMATS = ("xlsx", "csv", "geojson", "html")


@pytest.fixture(autouse=True)
def _two_vans(folder, dutch_day, plan):  # noqa: F811
    write_day(dutch_day, folder / "day.json")
    write_plan(plan, folder / "plan.json")


def edit(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("a.XLSX", b"PK"),
        ("a.csv", b"\xef\xbb\xbfTruck,"),
        ("a.geojson", b'{"type"'),
        ("a.html", b"<!doctype"),
    ],
)
def test_the_extension_chooses_the_format(voltplan, folder, name, start):
    status, out, _ = voltplan(f"export day.json plan.json -o {name}")
    assert status == 0
    assert f"Wrote {name}. All 3 orders served." in out
    assert (folder / name).read_bytes().startswith(start)


def test_semicolons(voltplan, folder):
    voltplan("export day.json plan.json -o a.csv --semicolons")
    assert b"Truck;Stop;" in (folder / "a.csv").read_bytes()


@pytest.mark.parametrize("extension", FORMATS)
def test_a_plan_without_routes_is_exported_too(voltplan, folder, extension):
    edit(folder / "plan.json", routes=[], unserved=[{"id": id_} for id_ in "ABC"], cost={"total": 0})
    status, out, _ = voltplan(f"export day.json plan.json -o a.{extension}")
    assert (status, "0 of 3 orders served" in out) == (0, True)


@pytest.mark.parametrize(
    ("file", "changes", "words"),
    [
        ("plan.json", {"settings": {"policy": "depot-only"}}, "Stop 2, road"),
        ("plan.json", {"settings": {"plugs": 0}}, "out of order"),
        ("day.json", {"customers": []}, "Route 1 (van 1)"),
    ],
)
def test_a_plan_that_does_not_hold_is_refused_and_the_old_file_stays(voltplan, folder, file, changes, words):
    edit(folder / file, **changes)
    (folder / "a.html").write_text("old")
    status, _, err = voltplan("export day.json plan.json -o a.html")
    assert (status, (folder / "a.html").read_text()) == (2, "old")
    assert words in err
    assert "Nothing was written" in err


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ("-o a.pdf", "print it from a browser"),
        ("-o a", "End it in .xlsx, .csv, .geojson, .html, .gpx, .ocpp.json, .windows.xlsx or .windows.csv"),
        ("-o nowhere/a.csv", "there is no folder"),
        ("-o a.xlsx --semicolons", "--semicolons is for .csv"),
        ("-o a.csv --fetch-shapes", "--fetch-shapes is for .geojson, .html and .gpx"),
    ],
)
def test_bad_options_are_explained_and_nothing_is_written(voltplan, folder, rest, words):
    status, _, err = voltplan(f"export day.json plan.json {rest}")
    assert (status, words in err) == (2, True)
    assert sorted(path.name for path in folder.iterdir()) == ["day.json", "plan.json"]


@pytest.mark.parametrize("source", ["day.json", "plan.json"])
def test_no_input_is_overwritten_even_through_a_link(voltplan, folder, source):
    (folder / "a.csv").symlink_to(source)
    status, _, err = voltplan("export day.json plan.json -o a.csv")
    assert (status, "is the file being read" in err) == (2, True)


def test_roads_are_fetched_only_when_asked_for_and_then_come_from_the_cache(voltplan, folder, monkeypatch):
    def lines(option=""):
        out = voltplan(f"export day.json plan.json -o a.geojson {option}").out
        features = json.loads((folder / "a.geojson").read_text())["features"]
        return {feature["properties"]["line"] for feature in features[:2]}, "--fetch-shapes" in out

    with StandIn(key="very-secret") as server:
        monkeypatch.setenv("ORS_URL", server.url)
        monkeypatch.setenv("ORS_API_KEY", server.key)
        assert (lines(), server.requests) == (({"straight"}, True), [])
        assert lines("--fetch-shapes") == lines() == ({"roads"}, False)
        voltplan("export day.json plan.json -o a.html")
        assert len(server.requests) == 2
    report = (folder / "a.html").read_text(encoding="utf-8")
    assert "Lines follow the roads." in report
    assert "OpenStreetMap contributors" in report
    assert server.key not in report + (folder / "a.geojson").read_text()


def test_nothing_is_written_if_the_service_refuses(voltplan, folder, monkeypatch):
    with StandIn(key="right") as server:
        monkeypatch.setenv("ORS_URL", server.url)
        monkeypatch.setenv("ORS_API_KEY", "wrong")
        assert voltplan("export day.json plan.json -o a.html --fetch-shapes").status == 2
    assert not (folder / "a.html").exists()


def test_a_day_on_a_plane_has_no_roads_to_fetch(voltplan, folder, day):  # noqa: F811
    write_day(day, folder / "day.json")
    assert (
        "--fetch-shapes needs sites with lat"
        in voltplan("export day.json plan.json -o a.html --fetch-shapes").err
    )


@pytest.mark.parametrize(("option", "key"), [("", "connectorId"), ("--ocpp 2.0.1", "evseId")])
def test_charging_profiles(voltplan, folder, option, key):
    edit(folder / "day.json", timezone="Europe/Amsterdam")
    status, out, _ = voltplan(f"export day.json plan.json -o a.ocpp.json {option}")
    assert (status, "2 profiles, one for each plug, of at most 3 periods." in out) == (0, True)
    assert [it["request"][key] for it in json.loads((folder / "a.ocpp.json").read_text())] == [1, 2]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("a.ocpp.json", "Give the day a timezone"),
        ("a.ocpp.json --ocpp 2", "Ask for 1.6 or 2.0.1"),
        ("a.csv --before-losses", "is for .ocpp.json"),
        ("a.json", "names no format"),
    ],
)
def test_profiles_that_cannot_be_made_are_refused(voltplan, folder, options, words):
    status, _, err = voltplan(f"export day.json plan.json -o {options}")
    assert (status, words in err, list(folder.glob("a.*"))) == (2, True, [])


def test_arrival_windows(voltplan, folder):
    status, out, _ = voltplan("export day.json plan.json -o a.windows.csv --semicolons")
    assert (status, "An arrival window is when" in out) == (0, True)
    assert b";Promise from;Promise to;" in (folder / "a.windows.csv").read_bytes()


def test_only_the_changed_sheets_are_written_even_for_a_truck_that_is_too_late(voltplan, folder):
    assert voltplan("replan day.json plan.json -o late.json --seen A=24:10").status == 1
    outcome = voltplan("export day.json late.json -o new.html --changed-since plan.json --old-day day.json")
    page = (folder / "new.html").read_text("utf-8")
    assert outcome.status == 0 and "Tell 1 driver" in outcome.out and "Its sheet says so" in outcome.err
    assert page.count("<small>Done</small>") >= 2 and "Revised" in page and "after D closes" in page
    assert voltplan("export day.json late.json -o all.html").status == 2

    assert voltplan("export day.json plan.json -o none.html --changed-since plan.json").status == 0
    assert "Stops of" not in (folder / "none.html").read_text("utf-8")
    assert "is for .html" in voltplan("export day.json plan.json -o a.csv --changed-since plan.json").err
