import datetime

import pytest

from planner.evaluate import check
from planner.io.logs.reading import load_logs
from planner.learning.review import words
from planner.learning.review.record import PlannedDay, by_cause, track_record
from planner.model import parse_day, parse_plan

# Legs of 60 km and 60 minutes. An empty truck uses 1 kWh a km, and 0.1 more for each tonne.
DAY = {
    "date": "2027-03-01",
    "depots": [{"id": "D", "x_km": 0, "y_km": 0}],
    "customers": [
        {"id": "A", "x_km": 60, "y_km": 0, "demand_kg": 1000, "service_min": 20, "window": [430, 460]},
        {"id": "B", "x_km": 60, "y_km": 60, "demand_kg": 1000, "service_min": 20},
    ],
    "chargers": [{"id": "F", "x_km": 0, "y_km": 60, "power_kw": 120}],
    "vehicles": [
        {
            "id": "rigid",
            "depot": "D",
            "count": 2,
            "battery_kwh": 250,
            "capacity_kg": 4000,
            "min_soc": 0.1,
            "consumption": {"kwh_per_km": 1, "kwh_per_km_kg": 0.0001},
        }
    ],
    "travel": {"circuity": 1, "speed_kmh": 60},
}
STOPS = [{"id": "A"}, {"id": "B"}, {"id": "F", "target_kwh": 112, "booking": [590, 630]}, {"id": "D"}]
AS_PLANNED = [
    "D,,,06:00,,100,2000",
    "A,07:00,07:10,07:30,71.2,71.2,1000",
    "B,08:30,08:30,08:50,44.8,44.8,0",
    "F,09:50,09:50,10:20,20.8,44.8,0",
    "D,11:20,,,20.8,,0",
]


def planned(odds=0.95, earlier=0, **changes):
    day = parse_day(DAY | changes)
    stops = [{"id": "D", "start_min": 300 - earlier}, *STOPS]
    route = {"vehicle": "rigid", "truck": 1, "leave_min": 360 - earlier, "stops": stops}
    plan = parse_plan({"routes": [route], "cost": {"total": 0}, "odds": odds})
    return PlannedDay("plan", day, plan, check(day, plan))


def record(*days, plans=None, truck="rigid 1"):
    plans = plans or [planned()]
    lines = [f"2027-03-{date:02d},{truck},{row}" for date, rows in enumerate(days, start=1) for row in rows]
    text = "\n".join(["date,truck,stop,arrived,started,left,soc_arrived,soc_left,load_kg", *lines])
    return track_record(load_logs([("log.csv", text.encode())], plans[0].day), plans)


def but(**rows):
    return [rows.get(row[0], row) for row in AS_PLANNED[:-1]] + [rows.get("back", AS_PLANNED[-1])]


def causes(differences):
    return {cause: round(amount, 1) for cause, amount in by_cause(differences).items() if round(amount, 1)}


def test_a_day_driven_as_planned_held_and_differs_in_nothing():
    (day,) = record(AS_PLANNED, truck="rigid 2").days
    (shift,) = day.shifts
    assert (day.outcome, causes(shift.time), causes(shift.energy)) == ("held", {}, {})
    assert words.trucks_table(day)[1] == ("rigid 1 (rigid 2)", "As planned", "", "As planned", "")


def test_time_and_energy_are_shared_out_by_cause():
    rows = [
        "D,,,06:05,,98,3000",
        "A,07:20,07:23,07:50,65.2,65.2,1000",
        "B,08:50,08:50,09:10,38.8,38.8,0",
        "F,10:10,10:10,10:28,14.8,40.8,0",
        "D,11:28,,,16.8,,0",
    ]
    (day,) = record(rows).days
    (shift,) = day.shifts
    assert causes(shift.time) == {
        "Leaving the yard": 5,
        "Driving": 15,
        "Waiting for windows and plugs": -10,
        "Queues": 3,
        "Unloading and breaks": 7,
        "Charging": -12,
    }
    assert causes(shift.energy) == {
        "Charge on leaving": 5,
        "Weight on board": 6,
        "Weather, roads and driving style": 4,
        "Charge taken on the way": -5,
    }
    assert words.trucks_table(day)[1][1:4] == (
        "8 min late",
        "Driving +15 min, most on the way to A",
        "10 kWh short",
    )


def test_gaps_and_other_stops_are_not_blamed_on_driving():
    rows = [*AS_PLANNED[:2], "Garage,08:00,,08:10,,,", "B,08:55,,,,,", "F,10:20,,,,,", "D,11:50,,,,,"]
    (shift,) = record(rows).days[0].shifts
    assert causes(shift.time) == {"Other stops than planned": 25, "Gaps in the log": 5}


@pytest.mark.parametrize(
    ("rows", "breach"),
    [
        (but(A="A,07:00,07:43,07:50,,,"), "was 3 min late at A, whose window closed at 07:40"),
        (but(F="F,09:50,09:50,10:34,,,"), "left F 4 min after its booking ended at 10:30"),
        (but(F="F,09:50,09:50,10:20,8,44.8,0"), "reached F with 8%, under its reserve of 10%"),
        (but(D="D,,,06:00,,100,4100"), "carried 4,100 kg, over its payload of 4,000 kg"),
    ],
)
def test_a_broken_rule_is_named(rows, breach):
    (day,) = record(rows).days
    assert (day.outcome, list(words.findings(day))) == ("broke", [f"rigid 1 {breach}"])


def test_a_late_return_breaks_the_depots_hours_and_the_longest_shift():
    plan = planned(
        depots=[DAY["depots"][0] | {"window": [0, 700]}],
        vehicles=[DAY["vehicles"][0] | {"max_duty_min": 330}],
    )
    assert record(but(back="D,11:50,,,20.8,,0"), plans=[plan]).days[0].shifts[0].breaches == (
        "was back at 11:50, after its depot closed at 11:40",
        "was on duty for 5 h 50 min, and may be for 5 h 30 min",
    )


def test_a_departure_on_the_evening_before_is_no_day_late():
    plan = planned(
        earlier=400,
        depots=[DAY["depots"][0] | {"window": [-200, 1440]}],
    )
    (shift,) = (
        record(["D,,,23:25,,,", "A,00:25,07:10,07:30,,,", *AS_PLANNED[2:]], plans=[plan]).days[0].shifts
    )
    assert causes(shift.time) == {"Leaving the yard": 5, "Waiting for windows and plugs": -5}


LATE = but(A="A,07:00,07:43,07:50,71.2,71.2,1000")


@pytest.mark.parametrize(
    ("odds", "broken", "remark"),
    [(0.95, 1, "within chance"), (0.95, 3, "too hopeful"), (0.5, 1, "more often than promised")],
)
def test_days_that_held_are_set_beside_the_odds(odds, broken, remark):
    found = record(*[LATE] * broken, *[AS_PLANNED] * (10 - broken), plans=[planned(odds)])
    held = 10 - broken
    assert (
        words.record_headline(found)
        == f"Plans held on {held} of 10 days ({held}0%), and promised {odds:.0%}."
    )
    assert remark in next(words.record_remarks(found))


def test_a_day_driven_otherwise_counts_neither_way():
    dates = [planned(date=f"2027-03-0{number}") for number in (1, 2, 3)]
    swapped = [LATE[0], "B,06:30,,06:50,,,", LATE[1], *LATE[3:]]
    found = record(AS_PLANNED, swapped, [AS_PLANNED[0], *AS_PLANNED[2:]], swapped, plans=dates)
    assert [day.outcome for day in found.days] == ["held", "changed", "changed"]
    assert found.without_a_plan == (datetime.date(2027, 3, 4),)
    assert (
        "Not counted: 2 days with orders that the log lacks or has elsewhere. A rule was broken on 1."
        in list(words.record_remarks(found))
    )
    assert list(words.findings(found.days[2])) == ["rigid 1 has no row for A"]
