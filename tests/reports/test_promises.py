import csv
import io

import numpy as np
import openpyxl
import pytest

import planner
from planner.evaluate import finish
from planner.model import Route, Settings, Stress, parse_day
from planner.reports import exports
from planner.risk.certificates import certified
from tests.reports.examples import MARKUP, checked, with_order

DAYS = 40_000


def line_day(window=(0, 1400), **van):
    """Three vans each serve four orders that are 30 km apart, at 1 km a minute or up to 40% slower."""
    order = {"y_km": 0, "service_min": 20, "service_dev_min": 10, "window": window}
    return parse_day(
        {
            "depots": [{"id": "D", "x_km": 0, "y_km": 0}],
            "customers": [{"id": f"{v}{n}", "x_km": 30 * n, **order} for v in "abc" for n in (1, 2, 3, 4)],
            "vehicles": [
                {"id": "van", "depot": "D", "count": 3, "battery_kwh": 400, "consumption": {"kwh_per_km": 1}}
                | van
            ],
            "travel": {"circuity": 1, "speed_kmh": 60, "dev_min_per_km": 0.4},
        }
    )


def line_plan(day, **settings):
    def stops(van):
        return [{"id": "D", "start_min": 420}, *({"id": f"{van}{n}"} for n in (1, 2, 3, 4)), {"id": "D"}]

    routes = [Route(vehicle="van", leave_min=420, stops=stops(van)) for van in "abc"]
    return finish(day, routes, [], Settings(**settings))


def fresh_starts():
    """By day and order, worked out here from what the manual says of drawn days."""
    from scipy.special import ndtr

    random = np.random.default_rng(7)

    def shares():
        return ndtr((random.normal(size=(DAYS, 1, 1)) + random.normal(size=(DAYS, 3, 4))) / np.sqrt(2))

    legs, services = 30 + 12 * shares(), 20 + 10 * (2 * shares() - 1)
    return (420 + np.cumsum(legs + services, axis=2) - services).reshape(DAYS, -1)


def windows_of(promises):
    return np.array([(it.from_min, it.to_min) for it in promises.each]).T


@pytest.mark.thorough
@pytest.mark.parametrize("odds", [0.8, 0.95, 0.99])
def test_all_promises_together_hold_at_the_plans_odds_on_fresh_days(odds):
    day = line_day()
    promises, starts = checked(day, line_plan(day, odds=odds)).promises, fresh_starts()
    first, last = windows_of(promises)
    held = (starts >= first) & (starts <= last)
    assert held.all(axis=1).mean() >= odds
    assert held.all(axis=1).mean() == pytest.approx(promises.odds, abs=0.012)
    assert held.mean(axis=0) == pytest.approx([it.odds for it in promises.each], abs=0.01)
    assert not (first % 5).any() and not (last % 5).any()
    assert ((starts >= first + 5) & (starts <= last)).all(axis=1).mean() < odds, "they could be narrower"


@pytest.mark.thorough
def test_promises_keep_inside_own_windows_and_say_if_that_costs_their_odds():
    day = line_day(window=(452, 633))
    plan = line_plan(day, uncertainty="none")
    promises = checked(day, plan).promises
    first, last = windows_of(promises)
    assert (first.min(), last.max()) == (452, 633)
    assert 0.2 < promises.odds <= planner.simulate(day, plan, Stress()).success_rate < 0.9
    assert "That is under 95%" in promises.words


@pytest.mark.thorough
def test_a_truck_that_has_run_flat_keeps_no_promise():
    day = line_day(energy_dev=3)
    promises = checked(day, line_plan(day, uncertainty="none")).promises
    assert promises.each[0].odds > 0.98 and promises.each[3].odds < 0.97


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("settings", "latest"),
    [
        ({"uncertainty": "box"}, [465, 535, 610, 680]),
        ({"uncertainty": "budget", "budget": {"travel": 1}}, [465, 515, 565, 615]),
    ],
)
def test_the_promises_of_a_robust_plan_reach_from_the_best_day_to_the_worst_of_its_set(settings, latest):
    day = line_day()
    promises = checked(day, certified(day, line_plan(day, **settings))).promises
    assert windows_of(promises).tolist() == [[450, 490, 530, 570] * 3, latest * 3]
    assert "every day of the plan's set" in promises.words
    assert (promises.odds == 1) == (settings["uncertainty"] == "box")


def test_without_deviations_the_sheet_says_so_and_keeps_text_as_text(day, plan):
    day = with_order(day, reference="00417", phone="+31 30 123", window=(420, 450))
    for extension in (".xlsx", ".windows.xlsx"):
        book = openpyxl.load_workbook(io.BytesIO(exports.export(checked(day, plan), extension)))
        headings, first, *others = book["Arrival windows"].values
        row = dict(zip(headings, first, strict=True))
        assert (row["Name"], row["Reference"], row["Phone"], len(others)) == (
            MARKUP,
            "00417",
            "+31 30 123",
            2,
        )
        assert f"{row['Promise from']:%R} {row['Promise to']:%R}" == "07:25 07:30"
        assert "no odds and no margin" in dict(book["Summary"].values)["Arrival windows"]


def test_the_csv_file_says_what_holds_on_each_row(day, plan):
    text = exports.export(checked(day, plan), ".windows.csv").decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [(it["Id"], it["Promise from"], it["Promise to"]) for it in rows] == [
        ("A", "07:30", "07:35"),
        ("B", "08:30", "08:35"),
        ("C", "08:40", "08:45"),
    ]
    assert all("no odds and no margin" in it["What holds"] for it in rows)


def test_a_plan_under_way_promises_only_what_is_to_come(day, plan):
    first, second = plan.routes
    load, charge, order, home = first.stops
    seen = first.replace(stops=[load, charge, order.replace(seen={"depart_min": 460}), home])
    under_way = checked(day, plan.replace(routes=[seen, second]))
    assert "Arrival windows" in openpyxl.load_workbook(io.BytesIO(exports.export(under_way, ".xlsx")))
    assert [it.visit.site.id for it in under_way.promises.each] == [
        it.visit.site.id for it in checked(day, plan).promises.each if it.visit.start_min > 460
    ]
