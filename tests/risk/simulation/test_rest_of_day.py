"""Odds of plans under way. On the line a km takes a minute, and up to half a minute more on a bad day."""

import pytest

import planner
from planner.model import InputError, Plan, Route, Settings, Sighting, Stop, Stress
from planner.planning.replanning.shortfalls import with_shortfalls
from planner.reports.promises import promises_of
from planner.reports.words.risk import plan_odds, shortfall_words
from planner.risk.simulation.odds import with_odds
from tests.search.days import line_day

SLOW = {"circuity": 1, "speed_kmh": 60, "dev_min_per_km": 0.5}
DAY = line_day([{"x_km": 20, "window": [0, 22]}, {"x_km": 40, "window": [0, 44]}], travel=SLOW)


def plan_of(day, *between, **fields):
    stops = [Stop(id="D1", start_min=0), *between, Stop(id="D1")]
    route = Route(vehicle="T1", truck=1, leave_min=0, stops=stops)
    plan = Plan(routes=[route], cost={"total": 0}, settings=Settings(uncertainty="none"), **fields)
    return plan.replace(cost=planner.check(day, plan).cost)


def left(stop, minute, soc=None):
    return Stop(id=stop, seen=Sighting(depart_min=minute, soc=soc))


@pytest.mark.parametrize(
    ("first", "now_min", "odds"),
    [
        (Stop(id="C1", done=True), 20, 0.4),  # 4 minutes to spare, of the 10 that the leg may take more
        (Stop(id="C1", done=True), 30, 0.8),  # and of the 5 that its second half may
        (Stop(id="C1", done=True), 41, 1),
        (left("C1", 23), None, 0.1),
    ],
)
def test_only_what_is_to_come_deviates(first, now_min, odds):
    plan = with_odds(DAY, plan_of(DAY, first, Stop(id="C2"), now_min=now_min))
    assert plan.odds == pytest.approx(odds, abs=0.015)
    assert planner.simulate(DAY, plan).success_rate == plan.odds
    assert plan_odds(DAY, plan)[0].startswith("The rest of the day holds on")
    assert not planner.check(DAY, plan).violations
    assert bool(planner.check(DAY, plan, protection=Settings(odds=0.9)).violations) == (odds < 0.9)


def test_energy_deviates_from_the_reported_charge_on():
    """The way home takes 40 kWh, give or take 10, and the truck has 45."""
    day = line_day([{"x_km": 40}], vehicles=[{"energy_dev": 0.25}])
    assert with_odds(day, plan_of(day, left("C1", 40, 0.45))).odds == pytest.approx(0.75, abs=0.015)


def test_a_bad_day_begins_now():
    plan = plan_of(DAY, Stop(id="C1"), Stop(id="C2"), now_min=21)
    outcome = planner.simulate(DAY, plan, Stress(bad_day="heavy-traffic", samples=200))
    assert outcome.late_by_customer["C1"] == 0 and outcome.late_by_customer["C2"] > 0.9
    assert set(outcome.trucks[0].stops[1].arrive_min_quantiles) == {20}
    assert "from 00:21 on" in outcome.assumptions


def test_a_charger_that_has_been_used_is_not_missed():
    day = line_day([{"x_km": 60}], [{"x_km": 30, "power_kw": 60}], travel=SLOW)
    plan = plan_of(day, Stop(id="F1", target_kwh=100, booking=(30, 60), done=True), Stop(id="C1"), now_min=70)
    outcome = planner.simulate(day, plan, Stress(bad_day="dead-charger", dead_charger="F1", samples=100))
    assert outcome.success_rate == 1 and "does not charge at F1 any more" in outcome.notes[0]


def test_hindsight_is_refused():
    with pytest.raises(InputError, match="without hindsight"):
        planner.simulate(DAY, plan_of(DAY, left("C1", 20), Stop(id="C2")), Stress(hindsight=True))


def test_arrival_windows_start_from_the_report():
    day = line_day([{"x_km": 20}, {"x_km": 40}], travel=SLOW)
    plan = plan_of(day, left("C1", 100), Stop(id="C2"))
    (promise,) = promises_of(day, plan, planner.check(day, plan)).each
    assert (promise.visit.site.id, promise.from_min, promise.to_min) == ("C2", 120, 130)


@pytest.mark.parametrize(
    ("asked", "minute", "words"),
    [
        ({"odds": 0.95}, 19.45, "T1 1 has little to spare: its route holds on 45 of 100 days."),
        ({"odds": 0.4}, 19.45, None),
        ({"uncertainty": "box"}, 15, "T1 1 is no longer sure to hold with"),
        ({"uncertainty": "box"}, 14, None),
    ],
)
def test_margin_that_is_given_up_is_recorded_and_names_the_truck(asked, minute, words):
    plan = plan_of(DAY, left("C1", minute), Stop(id="C2"), protected_settings=Settings(**asked))
    plan = planner.model.parse_plan(with_shortfalls(DAY, plan).model_dump(mode="json", exclude_none=True))
    said = shortfall_words(DAY, plan)
    assert [it[: len(words)] for it in said] == [words] if words else not said
