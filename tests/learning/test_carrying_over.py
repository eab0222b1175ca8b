import datetime
import io

import numpy as np
import pytest
from pytest import approx

import planner
from planner.generator.logs import simulated_log
from planner.io.logs.writing import as_csv
from planner.io.sheets.choices import ImportChoices
from planner.io.sheets.importing import merge_into_day, read_sheet
from planner.io.sheets.opening import load_tables
from planner.learning.fitting import learn
from planner.roads import Roads
from planner.roads.measuring import measure
from planner.workspace.tomorrow import tomorrow
from tests.learning.small_world import believed, by_id, dates, learning, log, plan, truth


def imported(day, *rows, more=""):
    text = "\n".join([f"id,lat,lon,demand_kg{more}", *(",".join(map(str, row)) for row in rows)])
    tables = load_tables(io.BytesIO(text.encode()), "orders.csv", ImportChoices())
    return merge_into_day(read_sheet(tables, "orders.csv", day, ImportChoices()))


def at(name):
    site = by_id(believed())[name]
    return site.lat + 1e-4, site.lon


def times(order):
    return order.service_min, order.service_dev_min, order.wait_min, order.wait_dev_min


def test_a_site_keeps_its_times_through_a_days_absence_and_under_another_number(tmp_path):
    learned = learning(10).day
    empty = tomorrow(learned, datetime.date(2027, 5, 1))[0]
    planner.write_day(imported(empty, ("C0", *at("C1"), 900))[0], tmp_path / "day.json")
    day, notes = imported(
        planner.read_day(tmp_path / "day.json"), ("4417", *at("C0"), 900), ("C0", 52.9, 5, 900)
    )
    assert times(day.customers[0]) == times(by_id(learned)["C0"]) and day.customers[0].service_min > 50
    assert times(day.customers[1]) == times(by_id(learned)["C16"])
    assert "The times that were learned for their sites hold for 1 order." in notes


def test_a_sheets_time_is_corrected_only_if_it_is_the_one_that_the_logs_corrected():
    rows = ("A", *at("C0"), 900, 20), ("B", *at("C1"), 900, 90)
    day, notes = imported(learning(10).day, *rows, more=",service_min")
    assert day.customers[0].service_min > 50 and day.customers[1].service_min == 90
    assert any("the sheet gives other times" in note for note in notes)


@pytest.mark.thorough
def test_learning_again_keeps_a_site_that_the_day_lacks():
    learned = learning(10).day
    without = learned.replace(customers=learned.customers[1:])
    day = imported(learn(without, log(10)).day, ("4417", *at("C0"), 900))[0]
    assert times(day.customers[0]) == times(learned.customers[0])


def driven(day):
    """The minutes and kWh of the plan's legs."""
    trips = planner.check(day, plan(), protection=planner.Settings(uncertainty="none")).trips
    legs = [
        (now.leg_min, last.depart_kwh - now.arrive_kwh)
        for it in trips
        for last, now in zip(it.visits, it.visits[1:], strict=False)
    ]
    return tuple(np.sum(legs, axis=0))


@pytest.mark.thorough
def test_figures_learned_on_an_estimate_outlast_measuring(road_server):
    learned = learn(believed().replace(travel=believed().travel.replace(circuity=1.6)), log(10)).day
    measured = measure(learned).day
    assert measured.travel.duration_factor and driven(measured) == approx(driven(learned), rel=0.02)
    assert measure(measured).day == measured


@pytest.mark.thorough
def test_a_table_is_slowed_once_and_stays_so_when_measured_again(road_server):
    day, world = (measure(it).day for it in (believed(), truth()))
    world = world.replace(travel=world.travel.replace(duration_min=1.2 * world.travel.duration_min.values))
    logged = simulated_log(world, plan(), dates(30))
    learned = learn(day, logged).day
    assert learned.travel.duration_factor == approx(1.2, rel=0.03)
    assert learned.travel.dev_min_per_km == approx(0.225, abs=0.04)
    for again in (learn(learned, logged).day, measure(learned).day):
        assert Roads(again).legs(0, 1)[1] == approx(Roads(learned).legs(0, 1)[1], rel=1e-3)


def test_the_api_reads_a_file(tmp_path):
    (tmp_path / "log.csv").write_text(as_csv(log(10), believed()))
    assert planner.learn(believed(), tmp_path / "log.csv").day == learning(10).day
