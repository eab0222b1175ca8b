from dataclasses import replace
from random import Random

import pytest
from pytest import approx

from planner.energy.vehicles import with_temperature
from planner.generator.logs import drawn_luck, log_under, simulated_log
from planner.io.logs.shifts import DrivenLog
from planner.learning.fitting import learn
from planner.model import InputError
from planner.model.rush import RushHour, as_steps, rush_hours
from tests.learning.small_world import believed, by_id, changed, dates, edited, learning, log, plan, truth

pytestmark = pytest.mark.thorough


def learned_in(world, day=None, count=30, **options):
    return learn(day or believed(), simulated_log(world, plan(**options), dates(count)))


def test_speed_is_the_best_case_and_delay_comes_on_top():
    travel = learning().day.travel
    assert travel.speed_kmh == approx(50, rel=0.03) and 0.19 < travel.dev_min_per_km < 0.26
    assert travel.rush is None


def test_sites_get_their_own_times_and_an_unvisited_one_the_fleets():
    sites = by_id(learning().day)
    assert sites["C0"].service_min == approx(60, abs=2.5) and sites["C1"].service_min == approx(30, abs=2.5)
    assert sites["C1"].service_dev_min == approx(10.5, abs=1.5)
    assert (sites["C1"].wait_min, sites["C1"].wait_dev_min) == approx((6, 4.4), abs=0.9)
    assert sites["C16"].service_min == approx(32, abs=2) and sites["C16"].service_dev_min > 14


def test_loading_that_no_log_shows_is_widened_as_unloading_is():
    day = changed(believed(), "depots", service_min=30, service_dev_min=8)
    once = learn(day, log()).day
    assert once.depots[0].service_min == 30 and once.depots[0].service_dev_min == approx(2.2 * 8, rel=0.12)
    assert learn(once, log()).day == once


def test_consumption_and_together_are_recovered():
    day = learning().day
    assert day.vehicles[0].consumption.factor == approx(1.15, abs=0.03)
    assert 0.095 < day.vehicles[0].energy_dev < 0.13
    assert day.together.travel == approx(0.8, abs=0.12) and day.together.service == approx(0.1, abs=0.12)


def test_a_slow_charger_is_not_taken_for_a_slow_truck():
    parts = by_id(learning().day)
    assert min(parts["rigid"].power_kw, parts["F0"].power_kw) == approx(300, rel=0.06)
    assert parts["F1"].power_kw == approx(150, rel=0.06) and parts["F1"].slowdown_dev == approx(
        0.22, abs=0.07
    )
    assert parts["F2"].slowdown_dev > parts["F0"].slowdown_dev > 0.17


def test_a_truck_that_is_slow_everywhere_gets_the_lower_power():
    world = changed(changed(truth(), "chargers", power_kw=350), "vehicles", power_kw=200)
    parts = by_id(learned_in(world).day)
    assert parts["rigid"].power_kw == approx(200, rel=0.05) and parts["F0"].power_kw == 350


def test_few_dates_give_wider_deviations():
    def widths(day):
        return day.travel.dev_min_per_km, day.vehicles[0].energy_dev, day.customers[1].service_dev_min

    few = [widths(learn(believed(), log(3, seed)).day) for seed in range(5)]
    for values, many in zip(zip(*few, strict=True), widths(learning().day), strict=True):
        assert sum(values) / 5 > 1.05 * many


def test_a_site_with_one_visit_leans_on_the_fleet():
    def once(n, stop):
        if stop.site != "C1":
            return stop
        return replace(stop, started_min=stop.left_min - 40 if n < 4 else None, arrived_min=None)

    world = changed(truth(), "customers", service_min=30)
    sites = by_id(learn(believed(), edited(simulated_log(world, plan(), dates(20)), once)).day)
    assert sites["C1"].service_min == approx(30, abs=2.5)


def test_typed_differences_between_sites_stay_where_the_logs_bear_them_out():
    def sized(day, factor):
        orders = [it.replace(service_min=factor * (15 + 3 * n)) for n, it in enumerate(day.customers)]
        return day.replace(customers=orders)

    day = sized(believed(), 1)
    day = changed(day, "customers", "C16", service_min=100)
    assert by_id(learned_in(sized(truth(), 1.2), day).day)["C16"].service_min == approx(120, abs=6)


@pytest.mark.parametrize("count", [2, 40])
def test_learning_twice_does_not_compound(count):
    once = learning(count).day
    assert learn(once, log(count)).day == once


def test_waiting_for_a_window_and_breaks_are_no_queue():
    def strict(day):
        return changed(changed(day, "vehicles", breaks="eu"), "customers", "C2", window=(900, 1400))

    day = learned_in(strict(truth()), strict(believed()), break_min=45).day
    assert all(it.wait_min == approx(6, abs=1.5) and it.wait_dev_min < 7 for it in day.customers)


@pytest.mark.parametrize(("grid_limit_kw", "wait_min"), [(None, 20), (900, 0)])
def test_waiting_in_a_managed_yard_is_no_queue(grid_limit_kw, wait_min):
    day = changed(believed(), "depots", grid_limit_kw=grid_limit_kw)
    day = changed(day, "chargers", "F0", depot="D", lat=None, lon=None)
    learned = learned_in(changed(day, "chargers", "F0", wait_min=20), day, count=10).day
    assert learned.chargers[0].wait_min == approx(wait_min, abs=1)


def test_a_queue_that_is_often_empty_is_recovered():
    order = learned_in(changed(truth(), "customers", wait_min=0, wait_dev_min=10)).day.customers[1]
    assert order.wait_min < 2 and order.wait_min + order.wait_dev_min == approx(11, abs=1.5)


def varied_log(world):
    logs = [simulated_log(world, plan(turn=turn), dates(3, 3 * turn), turn) for turn in range(6)]
    return DrivenLog(tuple(shift for it in logs for shift in it.shifts))


def with_rush(day, *hours):
    return day.replace(travel=day.travel.replace(rush=as_steps(hours)))


def test_rush_hours_are_found_and_refuted():
    hours = RushHour(420, 540, 1.4), RushHour(960, 1110, 1.25)
    logged = varied_log(with_rush(truth(), *hours))
    day = learn(with_rush(believed(), RushHour(720, 780, 1.5), RushHour(60, 120, 1.2)), logged).day
    night, *found = rush_hours(day.travel.rush, 0, 1440)
    assert night == (60, 120, 1.2)  # nobody drove then
    assert [it[:2] for it in found] == [it[:2] for it in hours]
    assert [it.factor for it in found] == approx([1.4, 1.25], abs=0.04)
    assert day.travel.speed_kmh == approx(50, rel=0.04) and learn(day, logged).day == day


def test_slow_roads_are_no_rush_hours():
    random = Random(2)
    extra = {it.id: random.uniform(0, 12) for it in truth().sites}

    def later(_, stop):
        return replace(
            stop, arrived_min=stop.arrived_min and stop.arrived_min + extra[stop.site], started_min=None
        )

    assert learn(believed(), edited(log(), later)).day.travel.rush is None


def test_a_mishap_is_set_aside_and_reported():
    def slip(n, stop):
        return (
            replace(stop, started_min=stop.started_min - 200, arrived_min=None)
            if n < 4 and stop.site == "C1"
            else stop
        )

    result = learn(believed(), edited(log(), slip))
    (outlier,) = result.outliers
    assert "unloading time at C1 was 2" in str(outlier) and outlier.date == dates(1)[0]
    assert by_id(result.day)["C1"].service_dev_min < 12


def test_a_heavy_tail_is_not_trimmed():
    drawn, random = drawn_luck(truth(), 0), Random(0)

    def luck(date, route):
        shares = drawn(date, route)
        return replace(shares, service=[6 if random.random() < 0.04 else it for it in shares.service])

    result = learn(believed(), log_under(truth(), plan(), dates(30), luck))
    order = by_id(result.day)["C1"]
    assert order.service_min + order.service_dev_min > 75 and any("long tail" in it for it in result.notes)


def test_a_rising_trend_is_allowed_for_two_weeks_on():
    def learned(rise):
        def luck(date, route):
            shares = drawn(date, route)
            more = rise * (date - dates(1)[0]).days
            return replace(shares, energy=[0.1 * it + more for it in shares.energy])

        drawn = drawn_luck(truth(), 0)
        result = learn(believed(), log_under(truth(), plan(), dates(20), luck))
        truck = result.day.vehicles[0]
        return truck.consumption.factor * (1 + truck.energy_dev) / 1.15, " ".join(result.notes)

    highest, notes = learned(0.05)  # half a percent a day, to 9.5% on the last, and luck of 1%
    assert highest == approx(1.095 + 0.01 + 14 * 0.005, abs=0.015) and "Learn again by then" in notes
    highest, notes = learned(-0.05)
    assert highest == approx(0.905 + 0.01, abs=0.015) and "fell steadily" in notes


def test_a_leg_on_which_the_battery_fills_had_a_stop():
    result = learn(believed(), edited(log(5), lambda _, stop: None if stop.site == "F0" else stop))
    assert sum("a stop that the log lacks" in it.words for it in result.outliers) >= 5


def test_missing_rows_are_no_slow_legs():
    random = Random(3)
    result = learn(believed(), edited(log(), lambda _, stop: None if random.random() < 0.08 else stop))
    assert result.day.travel.dev_min_per_km < 0.27 and result.day.vehicles[0].energy_dev < 0.14
    assert any("a stop that the log lacks" in it.words for it in result.outliers)


@pytest.mark.parametrize(
    ("columns", "learned", "said"),
    [
        (["started_min"], {"Driving", "Unloading", "Consumption", "Charging"}, "Queue at orders"),
        (["arrived_min"], {"Driving", "Unloading", "Consumption", "Charging"}, "Queue at orders"),
        (["soc_arrived", "soc_left"], {"Driving", "Unloading", "Queues"}, "Consumption of rigid"),
        (["arrived_min", "started_min", "left_min", "load_kg"], {"Consumption"}, "Speeds"),
    ],
)
def test_each_column_teaches_what_it_can(columns, learned, said):
    result = learn(believed(), edited(log(10), lambda _, stop: replace(stop, **dict.fromkeys(columns))))
    assert {it.topic for it in result.figures} == learned
    assert any(it.startswith(said) for it in result.not_learned)
    if "Consumption" in learned:
        assert result.day.vehicles[0].consumption.factor == approx(1.15, abs=0.07)


def test_a_log_that_teaches_nothing_is_refused():
    with pytest.raises(InputError, match=r"Nothing can be learned(?s:.*)8 are needed"):
        learn(believed(), DrivenLog(log().shifts[:1]))


def test_consumption_gets_another_shape_if_load_counts_for_more():
    world = changed(truth(), "vehicles", consumption={"kwh_per_km": 0.2, "kwh_per_km_kg": 6e-5})
    use = learned_in(world).day.vehicles[0].consumption
    for kg in (10_000, 19_000):
        per_km = use.kwh_per_km + use.kwh_per_km_kg * kg + 1.3 * (use.kwh_per_min + use.kwh_per_min_kg * kg)
        assert use.factor * per_km == approx(0.2 + 6e-5 * kg, rel=0.04)


def test_weights_are_learned_only_from_weighed_loads():
    orders = [it.replace(demand_dev_kg=0.1 * it.demand_kg) for it in truth().customers]
    order = learned_in(truth().replace(customers=orders)).day.customers[0]
    assert order.demand_dev_kg == approx(215, abs=40) and learning().day.customers[0].demand_dev_kg == 0


def test_weather_scales_what_was_learned():
    mild = learning().day
    cold, learned_cold = with_temperature(mild, -10), learn(with_temperature(believed(), -10), log()).day
    assert by_id(cold)["F1"].power_kw == approx(0.75 * by_id(mild)["F1"].power_kw)
    assert (learned_cold.vehicles, learned_cold.chargers) == (cold.vehicles, cold.chargers)
    in_frost = simulated_log(with_temperature(truth(), -10), plan(), dates(30))
    parts = by_id(learn(believed(), in_frost, -10).day)
    assert parts["rigid"].consumption.factor == approx(1.15, abs=0.03)
    assert parts["F1"].power_kw == approx(150, rel=0.06)
