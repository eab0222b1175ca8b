"""Limits, stopping and repeatability. No test here measures seconds: the benchmarks do."""

import signal
from unittest import mock

import pytest

from planner import Settings, generate
from planner.evaluate import check
from planner.io import plan_json
from planner.planning.solve import solve, warm_up
from planner.search import Budget
from tests.planning.days import appointment
from tests.search.days import line_day

pytestmark = pytest.mark.usefixtures("few_drawn_days")

FOR_EVER, EXPECTED = Settings(time_limit_s=1e6), Settings(uncertainty="none")


@pytest.fixture(scope="module")
def day():
    return generate("large", seed=1, customers=60)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_same_seed_iterations_and_threads_give_the_same_plan(day, threads):
    plans = [
        plan_json(solve(day, EXPECTED.replace(iterations=1500, seed=5, threads=threads))) for _ in range(3)
    ]
    assert plans[0] == plans[1] == plans[2]


def test_another_seed_takes_another_path(day):
    plans = [solve(day, EXPECTED.replace(iterations=50, seed=seed, threads=1)) for seed in range(3)]
    assert len({plan.cost.total for plan in plans}) > 1


def test_iterations_count_per_thread_and_improve_on_the_first_plan(day):
    reports = []
    plan = solve(day, EXPECTED.replace(iterations=2000, threads=2), reports.append)
    assert (reports[-1].iterations, reports[-1].share_done) == (4000, 1)
    assert reports[-1].cost == pytest.approx(plan.cost.total, abs=0.01)
    assert plan.cost.total < solve(day, EXPECTED.replace(iterations=0)).cost.total


def test_stop_keeps_the_best_plan_so_far(day):
    reports = []
    plan = solve(day, FOR_EVER, reports.append, should_stop=lambda: reports[-1].iterations > 0)
    assert plan.unserved == () and check(day, plan).violations == ()
    assert plan.cost.total <= next(report.cost for report in reports if report.iterations) + 0.01


def test_ctrl_c_keeps_the_best_plan_and_hands_the_signal_back(day):
    plan = solve(day, FOR_EVER, lambda report: report.iterations and signal.raise_signal(signal.SIGINT))
    assert plan.unserved == ()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_failing_callback_ends_the_threads(day):
    with pytest.raises(ZeroDivisionError):
        solve(day, FOR_EVER, lambda report: report.iterations and 1 / 0)


def test_stopping_a_part_of_a_part_of_the_budget_stops_the_whole():
    """A search has such a budget once time is kept back for two things, and stops it if a callback fails."""
    whole = Budget(1e6)
    whole.less(1).less(1).stop()
    assert whole.is_stopped


@pytest.mark.thorough
def test_a_limit_too_short_for_a_first_plan_says_so():
    day = generate("huge", seed=1)
    plan = solve(day, Settings(time_limit_s=0.001))
    assert check(day, plan).violations == ()
    assert plan.unserved and all("Give it more time" in order.reason for order in plan.unserved)


def test_the_plan_records_the_defaults_that_were_used():
    settings = solve(line_day([])).settings
    assert settings.ends_by_itself and settings.threads >= 1
    assert solve(line_day([]), Settings(even_shifts=True)).settings.time_limit_s == 10


@pytest.mark.thorough
def test_the_exact_solver_measures_the_odds_of_its_last_plan_only():
    with mock.patch("planner.risk.simulation.odds.odds_of", return_value=0.5) as measuring:
        plan = solve(appointment(), Settings(solver="exact", threads=1))
    assert (plan.odds, measuring.call_count) == (0.5, 1)


def test_code_that_is_loaded_is_not_run_on_an_empty_day_again():
    warm_up()
    with (
        mock.patch("planner.search.engine.pack") as pack,
        mock.patch("planner.risk.simulation.engine.drive") as drive,
    ):
        warm_up()
    assert not pack.called and not drive.called
