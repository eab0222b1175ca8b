"""A program that calls the planner may have used HiGHS itself, on more threads than ours."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

import planner
from tests.driving.tiny import tiny_day
from tests.robust.recourse.test_hindsight import EMPTY, TO_A, TO_B, bookings, replanned
from tests.search.days import line_day
from tests.search.test_assembly import APART, CROSSING, EAST_AND_WEST, assembled


@pytest.fixture
def after_other_use():
    """Calls a function in a thread where HiGHS has run on three threads."""

    def use_highs():
        other = highspy.Highs()
        other.silent()
        other.setOptionValue("threads", 3)
        other.addVariable(1, 2, 1)
        return other.run()

    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(use_highs).result() == highspy.HighsStatus.kOk
        yield lambda *call: thread.submit(*call).result()


def test_the_exact_solver_still_proves(after_other_use):
    day, exact = tiny_day(truck={"cost_per_min": 1}), planner.Settings(solver="exact", time_limit_s=60)
    plan = after_other_use(planner.solve, day, exact)
    assert (plan.status, plan.bound) == ("optimal", pytest.approx(140, abs=0.002))


def test_hindsight_still_saves_the_day(after_other_use):
    new = after_other_use(replanned, tiny_day(truck=EMPTY), [TO_A, TO_B], {"energy": 1}, {})
    assert bookings(new) == [(0, 80), (80, 200)]


def test_routes_are_still_assembled(after_other_use):
    day = line_day(EAST_AND_WEST, vehicles=[{"capacity_kg": 2, "count": 2}])
    assert after_other_use(assembled, day, CROSSING, APART) == (80, [[1, 2], [3, 4]])
