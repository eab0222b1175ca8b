import pytest

import planner
from planner.model import Settings, Sighting, TruckName
from planner.planning.replanning.replan import replan
from planner.planning.replanning.requests import Replan, Seen, inherited_settings
from planner.reports.changes.calls import changes_between
from planner.reports.checked_plan import CheckedPlan
from planner.reports.exports.printout import html_report
from tests.search.days import line_day

DASH = "\N{EN DASH}"


@pytest.fixture
def day():
    """The truck needs 40 kWh more than it has, which is 40 minutes on the plug."""
    orders = [{"x_km": 20, "window": [120, 130]}, {"x_km": 30, "window": [131, 170], "phone": "030 123"}]
    truck = {"start_soc": 0.2, "leave_window": [100, 100]}
    return line_day(orders, [{"depot": "D1", "power_kw": 60, "plugs": 2}], [truck])


@pytest.fixture
def plan(day):
    return planner.solve(day, Settings(iterations=20, threads=1))


def with_stop(plan, at, **fields):
    (route,) = plan.routes
    stops = [stop.replace(**fields) if index == at else stop for index, stop in enumerate(route.stops)]
    return plan.replace(routes=[route.replace(stops=stops)])


def late_by(day, plan, minutes):
    seen = Seen(TruckName("T1", 1), 2, Sighting(depart_min=121 + minutes))
    return replan(day, plan, Replan(seen=(seen,)), inherited_settings(plan).replace(iterations=20))


def test_a_plan_that_is_the_same_needs_no_call(day, plan):
    assert changes_between(day, plan, plan).headline == "Nobody needs to be told."


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"booking": (0, 99)}, f"00:00{DASH}01:39"),
        ({"plug": 2}, "plug 2"),
        ({"power_kw": 55}, "at most 55 kW"),
    ],
)
def test_the_driver_and_the_yard_hear_of_any_change_to_a_booking(day, plan, fields, words):
    old = with_stop(plan, 1, booking=(0, 90))
    changes = changes_between(day, old, with_stop(old, 1, **fields))
    assert words in changes.trucks[0][1] and words in changes.yards[0][1]
    assert (changes.yard_sheets, changes.orders) == ({"D1"}, ())


def test_other_goods_are_told_to_the_driver_and_to_those_who_load(day, plan):
    heavier = day.replace(customers=[day.customers[0].replace(demand_kg=7), day.customers[1]])
    changes = changes_between(heavier, plan, plan, day)
    assert changes.trucks == (("T1 1", "is to deliver 7 kg at C1."),)
    assert changes.yards[0][1].startswith("loads T1 1") and not changes.yard_sheets


@pytest.mark.parametrize(
    ("minutes", "words"),
    [
        (14, None),
        (15, "comes later, at 02:26 instead of 02:11. Tel. 030 123"),
        (50, "comes later, at 03:01 instead of 02:11, 11 min after its window closes. Tel. 030 123"),
    ],
)
def test_a_customer_hears_of_a_quarter_of_an_hour_and_the_driver_of_every_minute(day, plan, minutes, words):
    changes = changes_between(day, plan, late_by(day, plan, minutes))
    assert dict(changes.orders).get("C2") == words
    assert changes.trucks[0][1].startswith("reaches C2 at") and not changes.yards


def test_small_delays_add_up_for_a_customer_who_was_not_told(day, plan):
    first, second = late_by(day, plan, 10), late_by(day, plan, 20)
    known = changes_between(day, plan, first).known_starts
    assert "at 02:31 instead of 02:11" in changes_between(day, first, second, day, known).orders[0][1]


def test_a_truck_that_would_run_empty_is_told_to_stay_and_gets_no_sheet(day, plan):
    seen = Seen(TruckName("T1", 1), 2, Sighting(depart_min=121, soc=0.01))
    low = replan(day, plan, Replan(seen=(seen,)), inherited_settings(plan).replace(iterations=20))
    changes = changes_between(day, plan, low)
    assert changes.trucks == (("T1 1", "must not drive on, since its battery would run empty."),)
    assert changes.orders[0][1].startswith("is on T1 1, which cannot drive on, and has no time yet.")
    checked = CheckedPlan(day, low, planner.check(day, low), is_for_changed_sheets=True)
    assert b"Stops of" not in html_report(checked, changes)

    undone = changes_between(day, low, plan)
    assert undone.trucks[0][1].startswith("can drive on, and serves C2")
    assert undone.orders[0][1].startswith("comes after all, at 02:11.")


def test_a_driver_is_told_to_bring_back_what_is_cancelled(day):
    day = day.replace(customers=[order.replace(demand_kg=1) for order in day.customers])
    plan = planner.solve(day, Settings(iterations=20, threads=1))
    less = day.replace(customers=day.customers[:1])
    new = replan(less, plan, Replan(now_min=110), inherited_settings(plan).replace(iterations=20))
    changes = changes_between(less, plan, new)
    assert changes.trucks[0][1].startswith(
        "no longer serves C2; now serves C1; is to bring back the goods of C2;"
    )
    assert b"<b>Bring back</b> the goods of C2" in html_report(
        CheckedPlan(less, new, planner.check(less, new))
    )


def test_an_optional_order_that_a_plan_from_elsewhere_leaves_out_was_with_the_carrier(day):
    far = day.customers[0].replace(id="far", x_km=900, skip_cost=5)
    day = day.replace(customers=[*day.customers, far])
    plan = planner.solve(day, Settings(iterations=20, threads=1))
    foreign = plan.replace(unserved=[{"id": "far"}])
    assert changes_between(day, foreign, plan).headline == "Nobody needs to be told."
