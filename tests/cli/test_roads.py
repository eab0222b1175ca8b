from planner.files import read_day, write_day
from tests.travel.fixtures import KEY, at, dutch_day


def test_it_writes_the_day_on_roads_and_names_what_is_cut_off(voltplan, road_server):
    write_day(day := dutch_day(), "dutch.json")
    road_server.off_road = {at(day, "C2")}
    status, out, err = voltplan("roads dutch.json -o roads.json")
    assert status == 0 and "from roads (openrouteservice" in out and "It took 2 requests." in out
    assert "Fetching 20 legs." in err and "Warning: No road for trucks leads to or from C2." in err
    assert read_day("roads.json").travel.distance_km.rows()[0][2] is None
    assert "Nothing was new." in voltplan("roads dutch.json -o roads.json").out
    assert "It took" in voltplan("roads dutch.json -o roads.json --refresh").out


def test_a_refusal_is_status_2_with_nothing_written(voltplan, road_server, folder):
    write_day(dutch_day(), "dutch.json")
    road_server.key = "another"
    for day, words in (("dutch.json", "refused the key"), ("day.json", "is on a plane")):
        status, out, err = voltplan(f"roads {day} -o roads.json")
        assert (status, out) == (2, "") and words in err and KEY not in err
    assert not (folder / "roads.json").exists()


def test_ctrl_c_says_that_the_fetch_will_resume(voltplan, road_server, monkeypatch):
    def press(*_):
        raise KeyboardInterrupt

    write_day(dutch_day(), "dutch.json")
    monkeypatch.setattr("planner.travel.ors.service.Service._send", press)
    status, _, err = voltplan("roads dutch.json -o roads.json")
    assert status == 130 and "the next fetch goes on from there" in err
