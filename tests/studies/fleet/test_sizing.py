from dataclasses import replace
from itertools import count, product
from statistics import fmean
from types import SimpleNamespace

import pytest

import planner
from planner import InputError, Settings
from planner.model.plan import failures
from planner.studies import StudyStopped, size_fleet
from planner.studies.board.report import board_report
from planner.studies.fleet import work
from planner.studies.fleet.offer import with_fleet
from planner.studies.fleet.sizing import fleet_study
from tests.studies.fleet.weeks import QUICK, at_km, offer_day, random_week

pytestmark = pytest.mark.usefixtures("no_time_for_remedies")

# Two orders at 50 km are one round of 100 km, at 20 by battery or 100 by diesel. A plug has time for one.
WEEK = {"slow": offer_day(at_km(50, 50)), "busy": offer_day(at_km(50, 50, -50, -50))}


def fleet_of(option):
    return *option.counts.values(), *option.plugs.values()


@pytest.fixture
def size(runner):
    def run(days, settings=(), cold_c=None):
        sizing = size_fleet(days, QUICK | dict(settings), cold_c=cold_c, runner=runner)
        for name, (_, plan) in sizing.plans.items():
            day = with_fleet(days[name], sizing.cheapest.counts, sizing.cheapest.plugs)
            assert not planner.check(day, plan).violations
        return sizing

    return run


def test_a_week_by_hand(size):
    sizing = size(WEEK)
    steps = {fleet_of(it.option): it.option.cost_per_day for it in sizing.steps}
    assert steps == pytest.approx({(0, 2, 0): 60 + 150, (1, 1, 1): 100 + 70, (2, 0, 2): 140 + 30})
    assert [it.option.co2_kg_per_day for it in sizing.steps] == pytest.approx([240, 104, 36])
    assert [it.cost_per_day for it in sizing.options] == sorted(it.cost_per_day for it in sizing.options)
    assert fleet_of(sizing.cheapest) == (1, 1, 1) and sizing.cheapest_step.binding_day == "busy"
    assert "With one F less, the orders weigh more" in sizing.cheapest_step.binding_reason
    assert "With a plug of Y less, the best plan found leaves 2 orders" in sizing.cheapest_step.binding_reason


def test_the_grid_connection_is_that_of_charging_spread_over_the_night(size):
    site, at_five = {"site_load_kw": 7, "grid_limit_kw": 400}, {"leave_window": [300, 300]}
    day = offer_day(at_km(50, 50), electric=at_five, plug={"power_kw": 150}, depot=site)
    need = size({"day": day}).cheapest_step.grid["D"]
    assert (
        need.needed_kw == pytest.approx(7 + 100 / 5, rel=0.03)
        and need.planned_kw > 30
        and need.limit_kw == 400
        and not need.is_in_shifts
    )


def test_a_grid_connection_that_a_top_up_sets_is_marked(size):
    truck = {"count": 1, "battery_kwh": 110, "leave_window": [300, 300]}
    day = offer_day(at_km(50, -50), electric=truck, diesel={"count": 0}, plug={"power_kw": 150})
    sizing = size({"day": day.replace(vehicles=[day.vehicles[0].replace(cost_per_min=1)])})
    need = sizing.cheapest_step.grid["D"]
    assert need.is_in_shifts and need.needed_kw == pytest.approx(150, rel=0.02)
    assert b"top up there during their shifts" in board_report(sizing)


def test_the_cold_takes_a_diesel_truck_where_the_battery_no_longer_lasts(size):
    day = offer_day(at_km(70, 70), electric={"curb_kg": 9000}, plug={"power_kw": 100})
    cold = size({"day": day}, cold_c=-20).cold_week
    assert (fleet_of(cold.chosen), cold.chosen.unserved) == ((1, 0, 1), 2)
    assert (fleet_of(cold.needed), cold.needed.unserved) == ((1, 1, 1), 0)


def test_the_cold_where_drivers_choose_their_chargers(size):
    truck = {"electric": {"curb_kg": 9000}, "plug": {"power_kw": 100}}
    days = {"far": offer_day(at_km(70, 70), **truck), "near": offer_day(at_km(5), **truck)}
    days = {name: day.replace(vehicles=day.vehicles[:1]) for name, day in days.items()}
    cold = size(days, {"policy": "threshold", "threshold": 0.01}, cold_c=-20).cold_week
    assert [it.unserved for it in cold.needed.days] == [2, 0] and cold.needed == cold.chosen


def test_no_limit_on_trucks_or_plugs(size):
    unlimited = {"electric": {"count": None}, "diesel": {"count": 0}, "plug": {"plugs": None}}
    assert fleet_of(size({"day": offer_day(at_km(50, 50, -50, -50), **unlimited)}).cheapest) == (2, 0, 2)


def test_without_prices_the_fleet_is_what_the_cheapest_plans_use(size):
    free = {"owned_cost_per_day": 0}
    sizing = size({"day": offer_day(at_km(50, 50), electric=free, diesel=free, plug=free)})
    assert fleet_of(sizing.cheapest) == (1, 0, 1) and "Nothing has an owned_cost_per_day" in sizing.notes[0]


def test_a_day_uses_no_more_than_it_lists(size):
    day = WEEK["slow"]
    sizing = size({"both": day, "no diesel": day.replace(vehicles=day.vehicles[:1]), "idle": offer_day([])})
    assert fleet_of(sizing.cheapest) == (1, 0, 1)
    sizing = size({"both": day, "no yard": day.replace(chargers=[])})
    assert fleet_of(sizing.cheapest) == (0, 1, 0)


def test_an_order_that_no_truck_can_take_does_not_swell_the_fleet(size):
    sizing = size({"day": offer_day([*at_km(50, 50), {"x_km": 5, "demand_kg": 900}])})
    assert (fleet_of(sizing.cheapest), sizing.cheapest.unserved) == ((1, 0, 1), 1)
    assert "Unserved on day: C2" in sizing.notes[1]


def test_a_carrier_can_be_cheaper_than_any_truck(size):
    sizing = size({"day": offer_day([{"x_km": 5, "skip_cost": 25}])})
    assert (fleet_of(sizing.cheapest), sizing.cheapest.cost_per_day) == ((0, 0, 0), 25)


def test_each_depot_gets_its_own_trucks_plugs_and_grid(size):
    day = offer_day(at_km(50, 50, 950, 950), diesel={"count": 0})
    day = day.replace(
        depots=[*day.depots, {"id": "G", "x_km": 1000, "y_km": 0}],
        chargers=[*day.chargers, day.chargers[0].replace(id="Z", depot="G")],
        vehicles=[*day.vehicles, day.vehicles[0].replace(id="H", depot="G")],
    )
    step = size({"day": day}).cheapest_step
    assert fleet_of(step.option) == (1, 0, 1, 1, 1) and list(step.grid) == ["D", "G"]


@pytest.mark.thorough
@pytest.mark.parametrize(
    "settings",
    [
        {"policy": "depot-only"},
        {"policy": "threshold", "threshold": 0.1},
        {"uncertainty": None},
        {"uncertainty": "box", "energy_set": "box"},
        {"uncertainty": "box", "adaptive": True},
        {"solver": "exact", "iterations": None},
        {"plugs": 3},
    ],
    ids=str,
)
def test_every_way_to_plan(size, settings, few_drawn_days):
    day = offer_day(at_km(50, 50, -50, -50), electric={"energy_dev": 0.1}, plug={"power_kw": 35})
    day = day.replace(vehicles=day.vehicles[:1], travel=day.travel.replace(dev_min_per_km=0.1))
    assert fleet_of(size({"day": day}, settings).cheapest) == (2, 2)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(4))
def test_the_answer_is_that_of_trying_every_fleet(size, seed):
    days, costs, ample = random_week(seed), {}, {"iterations": 1500}
    prices = [it.owned_cost_per_day for it in (*days["day 0"].vehicles, *days["day 0"].chargers)]
    fleets = [it for it in product(range(4), range(3), range(3)) if it[2] <= it[0]]  # no plug without a truck
    for fleet in fleets:
        own = [with_fleet(day, {"E": fleet[0], "F": fleet[1]}, {"Y": fleet[2]}) for day in days.values()]
        plans = [planner.solve(day, Settings(**QUICK | ample, threads=1)) for day in own]
        if not any(map(failures, own, plans)):
            owning = sum(price * number for price, number in zip(prices, fleet, strict=True))
            costs[fleet] = owning + fmean(plan.cost.total for plan in plans)
    sizing = size(days, ample)
    assert fleet_of(sizing.cheapest) == min(costs, key=costs.get)
    assert sizing.cheapest.cost_per_day == pytest.approx(min(costs.values()))
    for option in (step.option for step in sizing.steps):
        rivals = [cost for fleet, cost in costs.items() if fleet[0] == option.electric_trucks]
        assert option.cost_per_day == pytest.approx(min(rivals))
    assert sizing.searches < len(fleets) * len(days) * 2 / 3


@pytest.mark.thorough
def test_a_stopped_study_resumes_and_repeats_no_search(runner):
    seen, settings = [], {"uncertainty": "none", "time_limit_s": 20}
    study = fleet_study({"slow": WEEK["slow"]}, settings, None)
    stopping = replace(runner, on_progress=seen.append, should_stop=lambda: seen[-1].done >= 3)
    with pytest.raises(StudyStopped, match="goes on from there"):
        study.run(stopping)
    kept, resumed = seen[-1].done, study.run(replace(runner, on_progress=seen.append))
    assert kept <= seen[-1].stored < seen[-1].done == seen[-1].total == resumed.searches
    again = study.run(replace(runner, on_progress=seen.append, workers=1))
    assert again.steps == resumed.steps and seen[-1].stored == again.searches


@pytest.fixture
def slow_workers(monkeypatch):
    """By the workers' clock, every search takes a minute."""
    monkeypatch.setattr(work, "time", SimpleNamespace(time=count(0, 60).__next__))


def test_once_the_limit_is_over_nothing_more_is_begun(size, slow_workers):
    assert fleet_study(WEEK, {"time_limit_s": 1}).limit_s == 1
    day = WEEK["slow"].replace(vehicles=WEEK["slow"].vehicles[:1])
    sizing = size({"slow": day}, {"iterations": None, "time_limit_s": 19}, cold_c=-10)
    assert sizing.searches == 2 and sizing.cold_week is None  # as offered, and as if rented
    need, notes = sizing.cheapest_step.grid["D"], " ".join(sizing.notes)
    assert need.needed_kw == need.planned_kw == 30
    assert "before the days were planned in the cold" in notes and "smaller connection may do" in notes


def test_a_first_search_that_leaves_orders_out_does_not_lower_the_bar(size, monkeypatch):
    def solve(day, settings, starts):
        """Short searches have no use of any truck."""
        is_short = settings.iterations < QUICK["iterations"] or not starts
        idle = day.replace(vehicles=[it.replace(count=0) for it in day.vehicles])
        return real(idle if is_short else day, settings)

    real = work.solve
    monkeypatch.setattr(work, "solve", solve)
    assert not size({"slow": WEEK["slow"]}).cheapest.unserved


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (offer_day([], electric={"owned_cost_per_day": 61}), "is 60 in slow and 61 in other"),
        (offer_day([]).replace(currency="CHF"), "is EUR in slow and CHF in other"),
        (offer_day([], plug={"id": "R", "depot": None, "x_km": 1, "y_km": 1}), "only plugs in a yard"),
    ],
)
def test_an_offer_that_is_not_one_is_refused(other, words):
    with pytest.raises(InputError, match=words):
        fleet_study({"slow": WEEK["slow"], "other": other})


def test_a_day_that_the_policy_cannot_take_is_named():
    with pytest.raises(InputError, match="slow: The threshold policy cannot take"):
        fleet_study(WEEK, {"policy": "threshold"})
