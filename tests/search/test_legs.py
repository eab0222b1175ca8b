import weakref

import numpy as np

import planner
from planner.model import Settings
from planner.search.packing import problem_of

EXPECTED, BOX = Settings(uncertainty="none"), Settings(uncertainty="box")


def test_problems_share_their_legs_only_if_they_are_the_same():
    day = planner.generate("small", seed=1)
    legs = problem_of(day, EXPECTED, None).legs
    assert problem_of(day.replace(name="another"), EXPECTED, None).legs is legs
    slower = day.replace(travel=day.travel.replace(speed_kmh=20))
    reversed_day = day.replace(customers=day.customers[::-1])
    for other, settings in ((day, BOX), (slower, EXPECTED), (reversed_day, EXPECTED)):
        assert not np.array_equal(problem_of(other, settings, None).legs.minutes, legs.minutes)


def test_legs_go_with_the_last_problem_that_has_them():
    legs = weakref.ref(problem_of(planner.generate("small", seed=123), BOX, None).legs)
    assert legs() is None
