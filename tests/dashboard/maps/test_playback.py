import numpy as np
import pytest

from dashboard.maps.playback import playback
from planner.model import Settings
from planner.planning.solve import solve
from planner.reports.shifts import trucks_of
from planner.workspace.result import Result
from tests.evaluate.tiny import tiny_day
from tests.search.days import busy_day, line_day

QUICK = Settings(iterations=100, threads=1)


def played(day, settings=QUICK):
    result = Result.of(day, solve(day, settings))
    trucks = trucks_of(result.report, result.plan)
    return trucks, playback(result, trucks, trucks)


def test_a_truck_charges_drives_delivers_and_returns():
    """It takes 60 kWh at 60 kW, must be 30 km out at 01:30, and unloads for 10 minutes."""
    order = {"x_km": 30, "window": [90, 90], "service_min": 10}
    day = line_day([order], [{"depot": "D1", "power_kw": 60, "price_per_kwh": 1}], [{"start_soc": 0}])
    _, day_played = played(day)
    (track,), (station,) = day_played.tracks, day_played.stations
    assert (day_played.from_min, day_played.to_min) == pytest.approx((0, 130), abs=1e-3)
    assert [(drive.from_min, drive.to_min, drive.points) for drive in track.drives] == [
        (60, 90, [(0, 0), (0, 30)]),
        (100, 130, [(0, 30), (0, 0)]),
    ]
    assert np.interp([30, 75, 95, 130], *zip(*track.levels, strict=True)) == pytest.approx(
        [0.3, 0.45, 0.3, 0]
    )
    doing = [[doing for since, doing in track.doings if since <= at][-1] for at in (30, 75, 95, 110, 130)]
    assert doing == ["charging", "driving", "delivering", "driving", "back"]
    assert (station.plugs, station.holds) == (1, [(0, 60, 0, 1)])


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.thorough
def test_time_runs_forward_and_no_charger_has_more_trucks_than_plugs(seed):
    _, day_played = played(busy_day(seed))
    assert day_played.stations
    for track in day_played.tracks:
        for series in (track.levels, track.doings):
            assert (np.diff([minute for minute, _ in series]) >= 0).all()
    for station in day_played.stations:
        for start, *_ in station.holds:
            held = sum(begin <= start + 1e-3 < end for begin, end, *_ in station.holds)
            assert station.plugs is None or held <= station.plugs


def test_trucks_follow_the_roads_that_are_known(monkeypatch):
    there = [(0, 0), (5, 10), (0, 30)]
    monkeypatch.setattr("dashboard.maps.playback.road_shapes", lambda *_: [there, None])
    _, day_played = played(line_day([{"x_km": 30}]))
    assert [drive.points for drive in day_played.tracks[0].drives] == [there, [(0, 30), (0, 0)]]


def test_a_driver_who_turns_off_is_seen_to_do_so():
    trucks, day_played = played(tiny_day(), QUICK.replace(policy="threshold"))
    detours = [visit for truck in trucks for visit in truck.shift.visits if visit.turn_off]
    bent = [drive for track in day_played.tracks for drive in track.drives if len(drive.points) == 3]
    assert detours and [drive.to_min for drive in bent] == [round(it.arrive_min, 2) for it in detours]
