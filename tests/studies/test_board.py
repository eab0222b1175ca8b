"""The report says what the sizing found, in figures that can be worked out by hand."""

import re
from dataclasses import replace
from xml.etree import ElementTree

from planner.studies.board.chart import cost_against_co2
from planner.studies.board.findings import findings_of
from planner.studies.board.report import board_report
from planner.studies.fleet.result import ColdWeek, DayFigures, FleetOption, FleetSizing, GridNeed, Step

NAME = "<img src=x>{{ 7 * 7 }}"


def option(electric, diesel, cost, co2_kg, unserved=0, kind="e"):
    counts, plugs = {kind: electric, "d": diesel}, {"Y": min(electric, 2)}
    days = tuple(
        DayFigures(name, 20, cost - 300, co2_kg, 0, 0, 0.957, counts, plugs) for name in ("Mon", kind)
    )
    share = electric / (electric + diesel)
    return FleetOption(counts, plugs, cost, 300, cost - 300, co2_kg, unserved, electric, diesel, share, days)


def sizing(kind="e"):
    options = [option(*it, kind=kind) for it in ((0, 3, 1100, 600), (2, 1, 1000, 300), (4, 0, 1050, 100))]
    grids = [{kind: GridNeed(60 * it.electric_trucks, 300, 100, "Mon")} for it in options]
    cold = option(2, 1, 1020, 330, unserved=3, kind=kind)
    steps = tuple(
        Step(it, grid, kind, f"{kind} is full.", cold) for it, grid in zip(options, grids, strict=True)
    )
    week = ColdWeek(-10, cold, option(2, 2, 1150, 380, kind=kind))
    ranked = tuple(sorted(options, key=lambda it: it.cost_per_day))
    return FleetSizing("EUR", ranked, steps, week, (f"{kind} is assumed.",), (f"A note on {kind}.",), 9)


def words(sentences):
    return " ".join(sentences).replace("\N{NO-BREAK SPACE}\N{MULTIPLICATION SIGN}\N{NO-BREAK SPACE}", " x ")


def test_the_recommendation_is_set_against_diesel_alone_all_electric_and_the_cold():
    findings = findings_of(sizing())
    assert findings.headline == "Own 2 electric trucks and 1 diesel truck, with 2 plugs."
    assert words(findings.reasons) == (
        "That is 2 x e, 1 x d and 2 plugs at Y. It is the cheapest fleet found for the 40 orders of 2 days. "
        "Under bad luck, the weakest day's plan holds on 95 days of 100. "
        "Diesel alone would cost EUR 100 a day more, and emit 300 kg more CO2. "
        "Going all electric, with 4 trucks, would cost EUR 50 a day more, and save 200 kg of CO2: "
        "EUR 250 for each tonne. "
        "In a week at -10 °C, this fleet leaves 3 orders unserved. Adding 1 x d serves them all."
    )
    grid, binding, *_ = findings.details
    assert "120 kW is enough for" in words(grid.sentences)
    assert "which is more than its connection of 100 kW" in words(grid.sentences)
    assert [row["Enough"] for row in grid.rows] == ["0 kW", "120 kW", "240 kW"]
    assert (findings.steps.marked, grid.marked, binding.marked) == (1, 1, 1)
    assert binding.rows[0]["Holds on"] == "95 days of 100"


def test_a_fleet_that_leaves_orders_out_says_so_first_and_a_single_step_is_drawn():
    only = option(0, 2, 900, 500, unserved=4)
    alone = replace(sizing(), options=(only,), steps=(Step(only, {}, "Mon", "Full.", None),), cold_week=None)
    findings = findings_of(alone)
    assert not findings.is_sound and "leaves 4 of the 40 orders" in findings.reasons[0]
    assert [section.title for section in findings.details] == ["The day that binds: Mon"]
    assert board_report(alone).count(b"<circle") == 1


def test_a_fleet_whose_plans_seldom_hold_is_not_recommended_without_a_warning():
    best = option(2, 1, 1000, 300)
    best = replace(best, days=(best.days[0], replace(best.days[1], odds=0.004)))
    findings = findings_of(replace(sizing(), options=(best,), steps=(Step(best, {}, "Mon", "Full.", None),)))
    assert (
        not findings.is_sound and "holds on 0 days of 100. Size the fleet for higher" in findings.reasons[1]
    )


def test_the_chart_puts_dearer_higher_and_cleaner_further_left():
    circles = ElementTree.fromstring(cost_against_co2(sizing())).findall("{*}circle")
    diesel, electric, best = ((float(it.get("cx")), float(it.get("cy"))) for it in circles)
    assert electric[0] < best[0] < diesel[0] and diesel[1] < electric[1] < best[1]


def test_the_report_fetches_nothing_and_names_stay_text():
    page = board_report(replace(sizing(NAME), currency=NAME)).decode()
    assert "<img" not in page and "&lt;img src=x&gt;{{ 7 * 7 }} is assumed." in page
    assert not re.search(r"<script|<link|href=|url\(|@import", page)
