"""The nights on which clocks change, from what people type to what they read.

A truck is empty at midnight, and needs 336 minutes of charging for an order that is 140 minutes away.
"""

import datetime
import io

import openpyxl
import pytest

import planner
from dashboard.day import forms, rush
from dashboard.day.columns import TableColumn
from dashboard.day.tables import TableEdit, apply_edit, rows_of
from planner.model import InputError, Settings, parse_day, parse_plan
from planner.model.clock import Clock
from planner.model.values import Refusal
from planner.planning.replanning.typed import read_time
from planner.reports.charts.style import clock_axis
from planner.reports.exports.csv_file import csv_file
from planner.reports.exports.printout import html_report
from planner.reports.exports.workbook import workbook
from planner.workspace.edits import new_record
from planner.workspace.tomorrow import tomorrow
from tests.io.sheets.sheet_examples import DAY, column, imported
from tests.model.test_clock import AMSTERDAM, CHANGES
from tests.reports.examples import checked

SPRING, AUTUMN = "2027-03-28", "2027-10-31"
SHORT_SEARCH = Settings(iterations=50, threads=1)
NO_ROUTES = parse_plan({"routes": [], "cost": {"total": 0}})


def night_of(date, zone=AMSTERDAM):
    truck = {"id": "rigid", "depot": "D", "battery_kwh": 400, "start_soc": 0, "available_min": 0}
    day = {
        "depots": [{"id": "D", "x_km": 0, "y_km": 0}],
        "customers": [{"id": "A", "x_km": 140, "y_km": 0, "service_min": 15}],
        "chargers": [{"id": "yard", "depot": "D", "power_kw": 50, "price_per_kwh": 0.2}],
        "vehicles": [truck | {"consumption": {"kwh_per_km": 1}, "cost_fixed": 100, "cost_per_km": 0.5}],
        "travel": {"circuity": 1, "speed_kmh": 60},
    }
    return forms.with_labels(parse_day(day), {"date": date, "timezone": zone})


def by_table(day, window):
    return apply_edit(day, "customers", TableEdit({0: {"Time window": window}}))


def by_sheet(day, window):
    return imported(f"id\tx_km\ty_km\tTime window\nA\t140\t0\t{window}", day)[0]


@pytest.mark.parametrize("typed", [by_table, by_sheet])
@pytest.mark.parametrize(
    ("date", "zone", "window", "is_served"),
    [
        (SPRING, AMSTERDAM, "08:00-08:20", False),
        ("2027-03-29", AMSTERDAM, "08:00-08:20", True),
        (AUTUMN, AMSTERDAM, "07:00-07:20", True),
        ("2027-11-01", AMSTERDAM, "07:00-07:20", False),
        ("2027-10-03", "Australia/Sydney", "08:00-08:20", False),
        ("2027-04-04", "Australia/Sydney", "07:00-07:20", True),
        ("2027-09-05", "America/Santiago", "08:00-08:20", False),
        ("2027-11-07", "America/Havana", "07:00-07:20", True),
    ],
)
def test_a_truck_gets_the_hours_that_the_night_has(typed, date, zone, window, is_served):
    day = typed(night_of(date, zone), window)
    plan = planner.solve(day, SHORT_SEARCH)
    assert rows_of(day, "customers")[0]["Time window"] == window.replace("-", " - ")
    assert (not plan.unserved, plan.cost.total) == (is_served, pytest.approx(296 * is_served))


def test_exports_show_the_clock_and_not_the_minutes():
    day = by_table(night_of(AUTUMN), "07:20-07:20")
    plan = checked(day, planner.solve(day, SHORT_SEARCH))
    assert day.customers[0].window == (500, 500)
    for text in (csv_file(plan).decode(), html_report(plan).decode()):
        assert "07:20" in text and "07:35" in text and "08:20" not in text
    cells = [
        cell.value for row in openpyxl.load_workbook(io.BytesIO(workbook(plan)))["Stops"] for cell in row
    ]
    assert datetime.datetime(2027, 10, 31, 7, 35) in cells


@pytest.mark.parametrize(("date", "zone"), [*CHANGES, ("2027-01-01", None), (None, None)])
def test_what_is_shown_reads_back_in_a_table_a_sheet_and_an_option(date, zone):
    day = DAY.replace(date=date, timezone=zone)
    cell = TableColumn.of("windows", "Window", "windows")
    windows = tuple((start, start + 45) for start in (-1290, -90, -30, 30, 165, 225, 1395, 1600))
    shown = cell.show({"windows": windows}, day.clock)
    assert cell.read(shown, day) == windows
    assert imported(column("Time window", shown), day)[0].customers[0].windows == windows
    assert [read_time(day.clock(start), day, NO_ROUTES) for start, _ in windows] == [it for it, _ in windows]


def test_a_skipped_time_is_refused_where_it_is_typed_and_noted_in_a_sheet():
    words = "02:30 does not exist, since clocks go forward from 02:00 to 03:00"
    with pytest.raises(InputError, match=words):
        by_table(night_of(SPRING), "02:30-06:00")
    with pytest.raises(InputError, match=words):
        read_time("02:30", night_of(SPRING), NO_ROUTES)
    day, notes = imported(column("Time window", "02:30-06:00"), DAY.replace(date=SPRING, timezone=AMSTERDAM))
    assert day.customers[0].window == (120, 300)
    assert f"{words}, so it was taken as 03:00" in notes


def test_a_date_needs_a_day_with_one():
    with pytest.raises(Refusal, match="the day has none"):
        TableColumn.of("available_min", "From", "clock").read("22:00 (11 Jan)", DAY)


@pytest.mark.parametrize(
    ("heading", "cell", "window", "note"),
    [
        ("From\tTo", "02:30\t06:00", (150, 420), "was taken as 02:30 (summer time)"),
        ("From\tTo", "22:00\t06:00", (1380, 1860), "past midnight"),
        ("From\tTo", "18:00\t", (1140, 1500), "runs to midnight"),
        ("From\tTo", "2027-10-31T00:45Z\t2027-10-31T01:15Z", (165, 195), "02:15 (winter time)"),
        ("From (min)\tTo (min)", "210\t720", (210, 720), "to 11:00"),
    ],
)
def test_a_sheet_on_the_night_when_clocks_go_back(heading, cell, window, note):
    day, notes = imported(column(heading, cell), DAY.replace(date=AUTUMN, timezone=AMSTERDAM))
    assert day.customers[0].window == window
    assert note in notes


def test_a_shift_through_the_change_lasts_its_real_minutes():
    sheet = "id\tShift start\tShift end\nrigid\t01:00\t09:00"
    day = imported(sheet, DAY.replace(date=SPRING, timezone=AMSTERDAM), kind="trucks")[0]
    assert day.vehicles[0].max_duty_min == 420


def test_hours_that_hold_every_day_do_so_on_the_clock():
    day = night_of(SPRING)
    edit = TableEdit({0: {"From": "7:00"}}, added=[{"From": "23:00", "Price per kWh": "0.1"}])
    (charger,) = forms.with_tariff(day, day.chargers[0], edit, True, ()).chargers
    assert [minute for minute, _ in charger.tariff] == [-1020, -60, 360, 1320, 1800, 2760]
    assert forms.shown_tariff(charger, day.clock) == ([(360, 0.2), (1320, 0.1)], True)
    hours, every_day = rush.shown_hours(rush.with_usual_weekday(day))
    assert every_day and [day.clock.from_to(*it[:2]) for it in hours] == ["06:00 to 09:00", "16:00 to 19:00"]


def test_a_new_depot_and_a_new_truck_get_their_usual_hours_on_the_clock():
    day = night_of(AUTUMN)
    assert new_record(day, "depots")["window"] == (0, 1500)
    assert new_record(day, "vehicles")["leave_window"] == (420, 780)


def test_ticks_stand_on_round_clock_times():
    spring, autumn = (Clock.of(date, AMSTERDAM) for date in (SPRING, AUTUMN))
    assert clock_axis(spring, [0, 660], most_ticks=4)["tickvals"] == [0, 120, 300, 480, 660]
    assert clock_axis(autumn, [60, 240], most_ticks=4)["ticktext"] == [
        "01:00",
        "02:00<br>summer time",
        "02:00<br>winter time",
        "03:00",
    ]


def test_tomorrow_keeps_the_clock_times_also_in_the_evening_that_it_adds_to_a_tariff():
    day = by_table(night_of("2027-03-27"), "08:00-08:20")
    day = day.replace(
        chargers=[day.chargers[0].replace(price_per_kwh=None, tariff=[[0, 0.1], [420, 0.3], [1260, 0.2]])],
        vehicles=[day.vehicles[0].replace(available_min=-360)],
    )
    new, _ = tomorrow(day, datetime.date.fromisoformat(SPRING), keep_orders=True)
    assert new.customers[0].window == (420, 440)
    assert new.chargers[0].tariff == ((-360, 0.3), (-180, 0.2), (0, 0.1), (360, 0.3), (1200, 0.2))
