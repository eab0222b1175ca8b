"""A truck that reports too little charge, on the line: a km takes a minute and 1% of the battery."""

import pytest

import planner
from planner.evaluate import drive_route
from planner.instance.expansion import DayIndex
from planner.model import Route, Settings, Sighting, Stop
from planner.planning.replanning.onward import booked_onward
from planner.planning.replanning.typed import read_seen
from planner.reports.words.outlook import outlooks
from planner.reports.words.risk import shortfall_words
from tests.planning.replanning.test_replan import planned, replanned
from tests.search.days import line_day, stop_ids

ORDERS = [{"x_km": 40, "window": [40, 40]}, {"x_km": 20, "window": [50, 100]}]
TRUCK = {"min_soc": 0.1, "leave_window": [0, 0], "cost_per_min": 1}
NEAR, FAR = ({"x_km": km, "power_kw": 60, "price_per_kwh": price} for km, price in ((48, 2), (25, 1)))


def reported(text, chargers=(NEAR, FAR), truck=TRUCK, **options):
    day = line_day(ORDERS, chargers, [truck])
    old = planned(day, **options)
    new = replanned(day, old, seen=(read_seen(day, old, text),))
    (outlook,) = outlooks(day, new, planner.check(day, new), old)
    return day, new, outlook


def test_a_truck_that_keeps_its_reserve_is_told_its_charger():
    _, new, outlook = reported("C1=00:40,30%")
    assert (new.status, outlook.tone, new.shortfalls) == ("feasible", "good", None)
    assert outlook.headline == "T1 1 reaches F2, 15 km away, at 00:55 with 15%."
    assert outlook.details == (
        "It charges there to 35%, from 00:55 to 01:15.",
        "The nearest charger is F1, 8 km away, but it suits the rest of the day less well.",
        "Every order that it has left is still on time.",
        "Its shift ends at 01:40 instead of 01:20.",
    )


@pytest.mark.parametrize("policy", ["planned", "depot-only"])
def test_only_the_way_to_the_nearest_charger_dips_into_the_reserve(policy):
    day, new, outlook = reported("C1=00:40,12%", policy=policy)
    assert (new.status, outlook.tone, outlook.charger.km) == ("broken", "error", 8)
    assert outlook.headline == (
        "T1 1 reaches F1, 8 km away, only by dipping into its reserve of 10%: it arrives at 00:48 with 4%."
    )
    assert min(stop.arrive_soc for stop in new.routes[0].stops[3:]) == pytest.approx(0.1)
    assert shortfall_words(day, new) == ["T1 1 goes down to 4%, under its reserve of 10%."]
    assert any("depot-only" in detail for detail in outlook.details) == (policy == "depot-only")


def test_what_slips_is_told_by_the_minute():
    """It charges from 4% at 48 to the 58% that take it home, and is at C2 28 minutes later."""
    *_, outlook = reported("C1=00:40,12%", [NEAR], TRUCK | {"max_duty_min": 120})
    assert [(late.order.id, round(late.late_min)) for late in outlook.late] == [("C2", 30)]
    assert (
        "Order C2 is 30 min late: it is served at 02:10, and its window closes at 01:40." in outlook.details
    )
    assert any("30 minutes longer than the 120" in detail for detail in outlook.details)


@pytest.mark.parametrize(
    ("chargers", "ending"),
    [
        ([NEAR, FAR], "the nearest, F1, is 8 km away."),
        ([NEAR | {"plugs": 0}, FAR], "the nearest, F2, is 15 km away."),
        ([NEAR | {"window": [0, 30]}, FAR], "the nearest, F2, is 15 km away."),
        ([], "none is open to it."),
    ],
)
def test_a_truck_that_reaches_no_charger_is_told_so(chargers, ending):
    _, new, outlook = reported("C1=00:40,5%", chargers)
    assert (new.status, outlook.range_km, outlook.late) == ("broken", pytest.approx(5), ())
    assert outlook.headline == f"T1 1 reaches no charger: with 5% it gets about 5 km from C1, and {ending}"


def test_a_late_truck_is_told_its_late_orders():
    *_, outlook = reported("C1=01:35")
    assert (outlook.headline, outlook.late[0].late_min) == ("T1 1 will be late for 1 order.", 15)


@pytest.mark.parametrize(
    ("chargers", "taken", "charger", "from_min"),
    [
        ([NEAR], (45, 90), "F1", 90),
        ([NEAR], (60, 90), "F1", 48),  # it is up to its reserve before the other comes, and goes on later
        ([NEAR, NEAR | {"x_km": 48.5}], (45, 200), "F2", 48.5),
    ],
)
def test_a_plug_that_another_truck_has_booked_stays_its_own(chargers, taken, charger, from_min):
    day = line_day([{"x_km": 40}, {"x_km": 20}], chargers, [TRUCK])
    home, seen = Stop(id="D1", start_min=0), Stop(id="C1", seen=Sighting(depart_min=40, soc=0.12))
    route = Route(vehicle="T1", leave_min=0, stops=(home, seen, Stop(id="C2"), Stop(id="D1")))
    other = route.replace(stops=(home, Stop(id="F1", target_kwh=60, booking=taken), Stop(id="D1")))
    if charger == "F2":  # waiting would make it late
        day = day.replace(customers=[day.customers[0], day.customers[1].replace(window=[0, 150])])
    new = booked_onward(DayIndex(day), route, [other], Settings(uncertainty="none"))
    assert (new.stops[2].id, new.stops[2].booking[0]) == (charger, from_min)
    bookings = [stop.booking for stop in new.stops if stop.id == "F1"]
    assert all(end <= taken[0] + 1e-3 or start >= taken[1] - 1e-3 for start, end in bookings)
    assert [(fault.rule, fault.stop) for fault in drive_route(day, new)[1]] == [("reserve", 2)]


def test_a_truck_that_turns_back_to_its_yard_is_not_loaded_again():
    depot = {"loading": "after_charging", "service_min": 30}
    day = line_day([{"x_km": 40}], [{"depot": "D1", "power_kw": 60}], [{"cost_per_min": 1}], [depot])
    old = planned(day)
    left_min = old.routes[0].leave_min
    new = replanned(day, old, seen=(read_seen(day, old, f"D1={day.clock(left_min)},50%"),))
    assert (new.status, stop_ids(new.routes[0])) == ("feasible", ["D1", "F1", "C1", "D1"])
    assert new.routes[0].stops[2].arrive_min == pytest.approx(left_min + 30 + 40)


def test_a_truck_that_runs_empty_has_delivered_nothing_more_however_late_it_gets():
    day, stranded, _ = reported("C1=00:40,5%")
    later = replanned(day, stranded, now_min=600)
    (outlook,) = outlooks(day, later, planner.check(day, later), stranded)
    assert (later.status, outlook.range_km) == ("broken", pytest.approx(5))
    out = replanned(day, stranded, now_min=600, trucks_out=(outlook.truck,))
    assert (stop_ids(out.routes[0]), [it.id for it in out.unserved]) == (["D1", "C1", "D1"], ["C2"])


@pytest.mark.parametrize(("count", "words"), [(2, "T1 2 takes over C2."), (1, "Order C2 is given up.")])
def test_a_later_trip_goes_to_another_truck_or_is_given_up(count, words):
    orders = [
        {"x_km": 20, "window": [0, 20], "demand_kg": 1},
        {"x_km": 20, "window": [0, 70], "demand_kg": 1},
    ]
    truck = {"capacity_kg": 1, "max_trips": 2, "count": count, "cost_fixed": 500}
    day = line_day(orders, [{"depot": "D1", "power_kw": 20}], [truck])
    old = planned(day)
    new = replanned(day, old, seen=(read_seen(day, old, "C1=00:20,25%"),))
    (outlook,) = outlooks(day, new, planner.check(day, new), old)
    assert any(detail.startswith(words) for detail in outlook.details)


def test_a_leg_without_margin_costs_no_margin_after_the_charger():
    """F2 is too far to be reached with a margin, and the nearer F1 is too slow for C2's window."""
    orders = [ORDERS[0], {"x_km": 20, "window": [50, 75]}]
    chargers = [NEAR | {"power_kw": 10}, FAR | {"power_kw": 600}]
    day = line_day(orders, chargers, [TRUCK | {"energy_dev": 0.1}])
    old = planned(day)
    new = replanned(day, old, seen=(read_seen(day, old, "C1=00:40,26%"),))
    (route,) = new.routes
    assert stop_ids(route)[2] == "F2" and route.stops[-1].arrive_soc > 0.115 and new.odds > 0.8


def test_a_session_that_only_a_bad_day_needs_has_no_times():
    day, new, _ = reported("C1=00:40,30%")
    (route,) = new.routes
    first = route.stops[1].replace(seen=Sighting(depart_min=40, soc=0.55))
    fuller = new.replace(routes=[route.replace(stops=[route.stops[0], first, *route.stops[2:]])])
    (outlook,) = outlooks(day, fuller, planner.check(day, fuller), planned(day))
    assert "It tops up there at 00:55, if it has less than 35%." in outlook.details
