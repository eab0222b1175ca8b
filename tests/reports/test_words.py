import subprocess
import sys
from dataclasses import replace

import pytest

from planner.evaluate import check
from planner.model.places import yard_of
from planner.reports.charts.costs import LABEL_PX, price_figure
from planner.reports.formatting import percent
from planner.reports.words.risk import (
    PricedPlan,
    as_driven,
    broken_rules,
    holds,
    next_point,
    price_cells,
    promise,
    weakest_stops,
)
from planner.reports.words.summary import day_line, site_facts, totals, verdict


def test_the_date_is_spelt_out_when_it_is_one(day):
    assert day_line(day) == "Tue 12 Jan 2027 · 3 orders · 2 trucks available"
    assert day_line(day.replace(date="next week")).startswith("next week · ")


def test_a_fleet_without_a_limit(day):
    day = day.replace(vehicles=[day.vehicles[0].replace(count=None)])
    assert day_line(day).endswith("any number of trucks available")


def test_a_chargers_power_is_the_most_that_cap_and_curve_allow(day):
    charger = day.chargers[0].replace(curve=[[0, 80], [0.8, 40]], plugs=0)
    assert site_facts(day, charger) == {
        "Power": "80 kW",
        "Plugs": "out of order",
        "Price": "EUR 0.50 per kWh",
    }


def test_all_served(day, report):
    """140 km at 1 a km, and 60 kWh on the road at 0.50."""
    assert verdict(day, report) == "All 3 orders served. 2 trucks, EUR 170."
    assert totals(day, report) == {
        "Distance": "140 km",
        "Charged in the yard": "20 kWh",
        "Charged on the road": "60 kWh, 1 stop",
        "Cost of distance": "EUR 140",
        "Cost of energy": "EUR 30",
    }


def test_some_served(day, plan):
    plan = plan.replace(routes=plan.routes[:1], unserved=[{"id": "B"}, {"id": "C"}], cost={"total": 60})
    assert verdict(day, check(day, plan)) == "1 of 3 orders served. 1 truck, EUR 60.00."


def test_a_broken_plan_says_so_first_and_its_own_cost_is_not_believed(day, plan):
    words = verdict(day, check(day, plan.replace(cost={"total": 1})))
    assert words.startswith("This plan cannot be driven: 1 broken rule. 3 of 3 orders on our trucks.")
    assert words.endswith("EUR 170.")


def test_no_orders(day, plan):
    day, plan = day.replace(customers=[]), plan.replace(routes=[], cost={"total": 0})
    assert verdict(day, check(day, plan)) == "There are no orders to plan."


@pytest.mark.parametrize(
    ("held", "samples", "words"),
    [
        (1000, 1000, "Holds on all 1,000 simulated days"),
        (996, 1000, "Holds on 99 of 100 simulated days"),
        (290, 1000, "Holds on 29 of 100 simulated days"),  # 0.29 * 100 is just under 29
        (4, 1000, "Holds on fewer than 1 of 100 simulated days"),
        (0, 1000, "Holds on none of 1,000 simulated days"),
        (6, 7, "Holds on 6 of 7 simulated days"),
        (0, 1, "Fails on the one simulated day"),
    ],
)
def test_the_odds_are_never_rounded_up(outcome_of, held, samples, words):
    assert holds(outcome_of(held, samples)) == words


def test_a_percentage_is_0_or_100_only_when_it_is():
    chances = (0, 0.0004, 0.004, 0.5, 0.996, 0.9996, 1)
    assert list(map(percent, chances)) == ["0%", "under 0.1%", "0.4%", "50%", "99.6%", "over 99.9%", "100%"]


def test_the_commonest_trouble_comes_first_and_none_is_dropped(outcome_of):
    outcome = replace(outcome_of(), broken={"reserve": 0.02, "window": 0.3, "novel": 0.01})
    assert list(broken_rules(outcome).items()) == [
        ("A window is missed", "30%"),
        ("A truck goes under its reserve", "2%"),
        ('The rule "novel" is broken', "1%"),
    ]


def test_hindsight_comes_with_the_rate_as_driven(outcome_of):
    assert as_driven(outcome_of()) == ""
    assert "holds on 0% of the same days" in as_driven(replace(outcome_of(), as_driven_rate=0.0))


def test_a_plan_without_protection_promises_nothing(day, plan):
    assert promise(day, plan)[0] == "nothing to spare"
    zero = plan.replace(settings={"uncertainty": "budget", "budget": {"travel": 0}}, worst_cost=170)
    assert promise(day, zero)[0] == "nothing to spare"


def test_a_robust_plan_names_its_worst_cost_and_its_set(robust):
    """80 km, and 62 kWh at 0.50 after a first leg that used 2 more."""
    headline, words = promise(*robust[:2])
    assert headline == "at worst EUR 111"
    assert "every leg" in words


def test_only_measured_distances_give_a_guarantee(robust):
    day, plan, _ = robust
    ids = [site.id for site in (*day.depots, *day.customers, *day.chargers) if not yard_of(site)]
    km = [[float(one != other) for other in ids] for one in ids]
    roads = {"ids": ids, "distance_km": km, "duration_min": km}
    assert promise(day.replace(travel=roads), plan)[1].startswith("Guaranteed")
    for estimated in (day, day.replace(travel=roads | {"estimated": ids[:1]})):
        assert "guarantee" not in " ".join(promise(estimated, plan)).lower()


def test_an_adaptive_plan_owns_up_to_hindsight_and_to_a_missing_proof(day, plan):
    added = [{"vehicle": "van", "stops": ["D", "A", "D"]}] * 3
    plan = plan.replace(settings={"uncertainty": "box", "adaptive": True}, worst_cost=200)
    for proved, start in ((True, "Proved"), (False, "Not proved")):
        adaptation = {"proved": proved, "rounds": 2, "scenarios": added}
        headline, words = promise(day, plan.replace(adaptation=adaptation))
        assert ("not proved" in headline) != proved
        assert words.startswith(start)
        assert "hindsight. 3 scenarios added in 2 rounds." in words


def test_stops_are_ranked_by_their_commonest_trouble(day, trucks, outcome_of):
    risks = {(0, 3): {"under_reserve": 0.2}, (1, 1): {"late": 0.01, "missed_booking": 0.4}}
    weak = weakest_stops(day, trucks, outcome_of(risks=risks))
    assert [(stop.truck.label, stop.place, stop.words) for stop in weak] == [
        ("van 2", "road", "misses its booking on 40% of days, late on 1%"),
        ("van 1", "Back at D", "too little charge on 20% of days"),
    ]


def test_one_trucks_run_of_trouble_does_not_hide_anothers(day, trucks, outcome_of):
    outcome = outcome_of(risks={place: {"late": 1} for place in [(0, 2), (0, 3), (1, 3)]})
    assert [stop.site.id for stop in weakest_stops(day, trucks, outcome)] == ["A", "C", "D"]


def test_a_diverted_charge_is_placed_where_it_happens(day, trucks, outcome_of):
    (stop,) = weakest_stops(day, trucks, outcome_of(risks={(0, 1): {"site": "road", "under_reserve": 1}}))
    assert (stop.site.id, stop.place) == ("road", "road, instead of yard")


@pytest.fixture
def offers(day, plan):
    """The safest is also the cheapest, because it gives up two orders."""
    short = plan.replace(routes=plan.routes[:1], unserved=[{"id": "B"}, {"id": "C"}], cost={"total": 60})
    return [
        PricedPlan("80", day, plan, 0.8),
        PricedPlan("95", day, plan.replace(cost={"total": 187}), 0.9509),
        PricedPlan("Worst case", day, short, 1),
        PricedPlan("Not simulated yet", day, plan, None),
    ]


def test_a_plan_that_leaves_orders_out_is_no_bargain(offers):
    assert [price_cells(offer, offers, "EUR")[:2] for offer in offers[:3]] == [
        [("80 of 100", ""), ("EUR 170", "the cheapest")],
        [("95 of 100", ""), ("EUR 187", "+10.0%")],
        [("over 99.9 of 100", ""), ("EUR 60.00", "for fewer orders")],
    ]
    figure = price_figure(offers, "EUR")
    joined, apart = figure.data
    assert (joined.x, joined.y, apart.y) == ((80, 95), (170, 187), (60,))
    assert "Worst case: 2 orders fewer" in [label.text for label in figure.layout.annotations]


def test_an_order_that_no_plan_serves_counts_against_none(offers):
    short = offers[2:3] * 2
    cells = price_cells(short[0], short, "EUR")
    assert (cells[1], cells[3]) == (("EUR 60.00", "the cheapest"), ("2", ""))


def test_a_simulated_rate_has_its_interval(offers, outcome_of):
    offers[1] = replace(offers[1], odds=0.95, outcome=outcome_of(950))
    assert price_cells(offers[1], offers, "EUR")[0] == ("95 of 100", "93% to 96%")
    bars = price_figure(offers, "EUR").data[0].error_x
    assert (bars.arrayminus[1], bars.array[1]) == pytest.approx((2, 1))


@pytest.mark.parametrize(
    ("mine", "headline", "words"),
    [
        (0, "Holding on 95 of 100 days costs EUR 17 more.", "That is EUR 1.13 for each point of safety."),
        (1, "Holding on over 99.9 of 100 days means 2 orders fewer.", "for 80 of 100 would save EUR 17."),
        (2, "None of these plans is safer than yours.", "for 95 of 100 would serve 2 orders more."),
    ],
)
def test_the_next_point_of_safety_has_its_price_in_words(offers, mine, headline, words):
    offers[mine] = replace(offers[mine], current=True)
    said = next_point(offers, "EUR")
    assert said[0] == headline and words in said[1]


def test_a_cheaper_plan_that_is_as_safe_is_named_first(offers):
    mine = replace(offers[1], plan=offers[1].plan.replace(cost={"total": 200}), current=True)
    assert (
        next_point([*offers, mine], "EUR")[0]
        == "Another plan holds on 95 of 100 days, and costs EUR 13 less."
    )


def test_plans_on_one_spot_have_their_names_apart(offers):
    first, second = price_figure([offers[1]] * 2, "EUR").layout.annotations
    assert second.ay - first.ay == pytest.approx(LABEL_PX)


@pytest.mark.thorough
def test_words_and_exports_load_neither_plotly_nor_pandas():
    """A command that prints or exports a plan would wait for them."""
    code = """
import importlib, pkgutil, sys
from planner.reports import exports, words
for package in (words, exports):
    for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
        importlib.import_module(module.name)
print(sorted({"plotly", "pandas", "jinja2"} & sys.modules.keys()))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "['jinja2']"  # the printout's, which shows that the modules were loaded
