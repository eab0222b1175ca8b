"""Reports as people type them, and those that cannot be true. A km takes a minute and 1% of the battery."""

import pytest

from planner.evaluate.plans import finish
from planner.instance.expansion import DayIndex
from planner.model import InputError, Route, Settings, Sighting, Stop, TruckName
from planner.planning.replanning.sightings import with_sighting
from planner.planning.replanning.typed import read_seen, read_time, read_truck
from tests.search.days import line_day

ORDERS = [{"x_km": 20, "name": "Café Noord"}, {"x_km": 50}]
TRUCK = {"id": "Tractor", "count": 2, "plates": ["12-BX-34"]}
DAY = line_day(ORDERS, vehicles=[TRUCK, {"id": "Van"}], depots=[{"window": [-600, 3000]}])


def leaving_at(minute, day=DAY):
    """It is back 100 minutes later."""
    stops = (Stop(id="D1", start_min=minute), Stop(id="C1"), Stop(id="C2"), Stop(id="D1"))
    return finish(day, [Route(vehicle="Tractor", leave_min=minute, stops=stops)], [], Settings())


def after(*texts, now_min=None, day=DAY):
    plan = leaving_at(600, day)
    route = plan.routes[0]
    for text in texts:
        route = with_sighting(DayIndex(day), route, read_seen(day, plan, text), now_min)
    return [stop.seen for stop in route.stops[1:3]]


@pytest.mark.parametrize("text", ["Tractor 1", " tractor  1", "TRACTOR1", "tractor #01", "12 bx 34"])
def test_a_truck_is_read_as_people_write_it(text):
    assert read_truck(text, DAY) == TruckName("Tractor", 1)


def test_a_kind_alone_names_a_truck_only_if_there_is_one():
    assert read_truck("van", DAY) == TruckName("Van", 1)
    with pytest.raises(InputError, match=r"names no truck.*Tractor 1"):
        read_truck("tractor", DAY)


@pytest.mark.parametrize("place", ["C1", "c1", "café noord", "C1 (Café Noord)", "tractor 1 @ Café Noord"])
def test_a_stop_is_read_by_id_or_name(place):
    assert after(f"{place}=10:25,77,5%") == [Sighting(depart_min=625, soc=0.775), None]


@pytest.mark.parametrize(
    ("leaves", "text", "minute"),
    [
        (1391, "00:10", 1450),
        (1391, "24:10", 1450),
        (1391, "23:30", 1410),
        (1391, "12:00", 720),
        (1200, "00:30", 30),  # nothing has begun, and nothing runs past midnight
        (-60, "23:30", -30),
        (30, "23:50", 1430),
        (1391, "00:10 (day before)", -1430),
    ],
)
def test_a_time_is_of_the_day_that_fits_the_plan(leaves, text, minute):
    assert read_time(text, DAY, leaving_at(leaves)) == minute


def test_a_truck_may_be_so_late_that_it_is_seen_after_midnight():
    plan = leaving_at(1320)
    assert read_seen(DAY, plan, "C2=00:10").sighting.depart_min == 1450
    assert read_time("00:10", DAY, plan.replace(now_min=1400)) == 1450


@pytest.mark.parametrize(
    ("texts", "reason"),
    [
        (["C1=09:50"], "it is loaded at 10:00"),
        (["C2=10:30"], "with 50 km to drive it cannot be there before 10:35"),
        (["C1=11:00", "C2=10:55"], r"was seen leaving C1 \(Café Noord\) at 11:00\."),
        (["C1=11:00", "C2=11:10"], "with 30 km to drive it cannot be there before 11:21"),
        (["C2=12:01"], "it is only 12:00 now"),
        (["C2=10:50,73%"], "even if it left D1 full, after 50 km it has 72% at most"),
        (["C1=10:20,40%", "C2=10:50,45%"], "with 40%, so after 30 km it has 24% at most"),
        (["C2=10:50,101%"], "not a charge level"),
        (["Van 1@C2=10:50"], "Van 1 does not call at .C2., but Tractor 1 does"),
    ],
)
def test_an_impossible_report_is_refused_with_its_reason(texts, reason):
    with pytest.raises(InputError, match=reason):
        after(*texts, now_min=720)


def test_a_diesel_truck_has_no_charge():
    truck = {"id": "Tractor", "battery_kwh": None, "consumption": None}
    day = line_day(ORDERS, vehicles=[truck | {"fuel": {"l_per_km": 0.3, "price_per_l": 1}}])
    with pytest.raises(InputError, match="runs on diesel"):
        after("C1=10:20,50%", day=day)


@pytest.mark.parametrize("text", ["C2=10:40", "C2=15:00", "C2=10:50,65%", "C2=10:50,0%"])
def test_a_report_that_is_only_unexpected_is_taken(text):
    assert after(text)[1] is not None


def test_a_report_of_an_earlier_stop_replaces_a_later_one_only_if_they_disagree():
    assert after("C2=11:00,15%", "C1=10:25")[1] == Sighting(depart_min=660, soc=0.15)
    assert after("C2=11:00,15%", "C1=11:05")[1] is None
