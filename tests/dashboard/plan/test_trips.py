"""The Plan page and its map, on the shuttle's day of tests/reports/test_trips.py."""

import random

import pytest

from dashboard.maps.drawings import day_drawing, plan_drawing, playable_drawing
from dashboard.maps.playback import playback, route_lines
from dashboard.plan.changes import TripChoice, move_to, orders, positions, trips
from dashboard.plan.events import departures
from planner.model import Route, TruckName
from planner.planning.replanning.requests import Move
from planner.reports.shifts import trucks_of
from planner.reports.tables.on_screen import stops_table
from planner.reports.trips import trips_of
from planner.workspace.result import Result
from tests.dashboard.driver import open_page, text
from tests.reports.test_trips import PAPERS, shuttle_day, shuttle_plan

VAN, LORRY = TruckName("van", 1), TruckName("lorry", 1)


@pytest.fixture(scope="module")
def result():
    day = shuttle_day()
    return Result.of(day, shuttle_plan(day))


def test_an_order_can_be_moved_to_each_trip_or_to_a_new_one(result):
    assert {choice: words.replace("\N{EN DASH}", "-") for choice, words in trips(result, VAN).items()} == {
        (1, False): "Trip 1 · 06:30-07:40 · 2 cages free",
        (2, False): "Trip 2 · 08:30-10:20 · 2 cages free",
        (3, True): "A new trip, after trip 2",
        (2, True): "A new trip, after trip 1",
        (1, True): "A new trip, before trip 1",
    }
    assert not trips(result, LORRY)
    assert list(positions(result, "A", VAN, TripChoice(2)).values()) == [
        "First",
        "After P",
        "After Q",
        "After C",
    ]
    assert list(positions(result, "Q", VAN).values()) == ["First", "After A", "After C"]
    assert move_to("A", VAN, None, TripChoice(3, is_new=True)) == Move("A", VAN, None, 3, new_trip=True)
    assert orders(result)["A"] == "A · 00417 · van 1"


def test_a_truck_that_may_not_load_again_is_offered_no_new_trip(result):
    van, lorry = result.day.vehicles
    full = Result.of(result.day.replace(vehicles=[van.replace(max_trips=2), lorry]), result.plan)
    assert list(trips(full, VAN)) == [TripChoice(1), TripChoice(2)]


def test_a_truck_is_seen_leaving_its_dock_only_once(result):
    assert list(departures(result, VAN).items())[:3] == [
        (1, "The yard, trip 1 · 06:30, 75%"),
        (2, "A, trip 1 · 07:10, 60%"),
        (4, "dock, trip 2 · 08:30, 55%"),
    ]
    assert list(departures(result, LORRY).values()) == ["The yard · 06:30", "L · 07:00"]


def test_the_maps_tell_trips_apart_and_join_a_load_to_its_source(result):
    trucks = trucks_of(result.report, result.plan)
    drawing = plan_drawing(result, trucks, {0}, route_lines(result))
    assert [line.kind for line in drawing.lines] == ["route", "later", "route"]
    assert [marker.label for marker in drawing.markers if marker.classes == "trip"] == ["Trip 1", "Trip 2"]
    tips = {marker.id: marker.tip for marker in drawing.markers}
    assert f"Phone: {PAPERS['phone']}" in tips["A"] and "From: stop 2, P" in tips["Q"]
    assert [line.points for line in day_drawing(result.day).lines] == [[(52.1, 5), (52.2, 5)]]


def test_the_playback_has_the_dock_and_no_battery_for_diesel(result):
    trucks = trucks_of(result.report, result.plan)
    van, lorry = playback(result, trucks, trucks).tracks
    assert [change for change in van.doings if 430 <= change[0] <= 520] == [
        (430, "on trip 1"),
        (460, "waiting"),
        (480, "reloading"),
        (490, "loads, charges"),
        (510, "on trip 2"),
        (520, "loading"),
    ]
    assert van.levels and not lorry.levels


@pytest.mark.thorough
def test_the_page_has_the_footprint_and_a_drivers_papers_on_demand(workspace, result):
    workspace.change(result.day)
    workspace.keep(workspace.entry.id, result)
    app = open_page("plan")
    assert "77.8% of the distance is electric" in text(app)
    assert "Phone" not in app.dataframe[0].value
    assert PAPERS["phone"] in list(app.toggle("paperwork").set_value(True).run().dataframe[0].value["Phone"])

    [picker] = app.selectbox
    assert picker.options == ["van 1 · 12-ABC-3", "lorry 1"]
    assert "State of charge" not in text(picker.select("lorry 1").run())


STOPS = [{"id": site} for site in ("D", "E", "A", "P", "Q", "dock")] + [
    {"id": "C", "in_window": 2},
    {"id": "D", "break_min": 45},
    {"id": "dock", "target_kwh": 120, "booking": [300, 420]},
    {"id": "dock", "target_kwh": 180, "booking": [500, 700], "break_min": 15},
]


@pytest.mark.parametrize("loading", ["before_charging", "after_charging", "while_charging"])
@pytest.mark.thorough
def test_any_route_can_be_shown_however_broken(result, loading):
    draw = random.Random(loading)
    day = result.day.replace(depots=[depot.replace(loading=loading) for depot in result.day.depots])
    for _ in range(60):
        stops = [{"id": "D", "start_min": 360}, *draw.choices(STOPS, k=draw.randint(1, 7))]
        route = Route(vehicle=draw.choice(["van", "lorry"]), leave_min=390, stops=stops)
        shown = Result.of(day, result.plan.replace(routes=[route]))
        [truck] = trucks = trucks_of(shown.report, shown.plan)
        drawing = playable_drawing(shown, trucks, trucks, route_lines(shown))
        assert len(trips_of(truck)) == truck.trip_count == len(drawing.lines)
        assert all(trip.dock.visit.end_min <= trip.leave_min <= trip.back_min for trip in trips_of(truck)), (
            stops
        )
        table = stops_table(trucks)
        assert table["Arrive"].astype(bool).sum() == table["Leave"].astype(bool).sum()
        minutes = [minute for minute, _ in drawing.playback.tracks[0].levels]
        assert minutes == sorted(minutes), stops
