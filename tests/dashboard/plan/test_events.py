import datetime

import pytest

import planner
from dashboard.plan import events
from planner.model import InputError, Settings, TruckName
from planner.workspace.result import Result


@pytest.fixture
def result(day):
    return Result.of(day, planner.solve(day, Settings(iterations=20, threads=1, uncertainty="none")))


@pytest.mark.parametrize(
    ("where", "position"), [("C2", (52.2, 4.9)), ("52.09, 5.12", (52.09, 5.12)), ("Utrecht", (52.09, 5.12))]
)
def test_a_late_order_is_typed_as_in_a_sheet(day, where, position):
    order = events.with_late_order(day, where, "1,5 t", "13-16", {"pallets": "3"}).customers[-1]
    assert (order.id, order.demand_kg, order.window, order.service_min) == ("C3", 1500, (780, 960), 15)
    assert dict(order.demand_units) == {"pallets": 3}
    assert (order.lat, order.lon) == pytest.approx(position, abs=0.02)


def test_every_wrong_box_of_a_late_order_is_named(day):
    with pytest.raises(InputError) as refusal:
        events.with_late_order(day, "5.12, 52.09", "", "soon", {"pallets": ""})
    for words in ("Deliver between", "Weight (kg)", "Pallets", "Give the latitude first"):
        assert words in str(refusal.value)


def test_the_time_may_be_left_out_only_while_the_trucks_are_at_work(result):
    assert events.read_now(result, " 10:00") == 600
    with pytest.raises(InputError, match="The time is missing"):
        events.read_now(result, "")

    now = datetime.datetime.now(datetime.UTC)
    minute = 60 * now.hour + now.minute
    depot = result.day.depots[0].replace(window=(minute - 60, minute + 900))
    today = result.day.replace(date=f"{now.date()}", timezone="UTC", depots=[depot])
    order = today.customers[0].replace(window=(minute + 60, minute + 70))
    today = today.replace(
        customers=[order], vehicles=[today.vehicles[0].replace(leave_window=(minute - 30,) * 2)]
    )
    live = Result.of(today, planner.solve(today, result.settings))
    assert minute <= events.read_now(live, "") <= minute + 30


@pytest.mark.parametrize("text", ["", "0", "-5", "soon"])
def test_a_delay_needs_its_minutes(text):
    with pytest.raises(InputError):
        events.delay(TruckName("rigid", 1), text)
