"""What the search gives away by pricing in a hurry."""

import pytest

from planner.model import Settings
from planner.search.budget import Budget
from planner.search.core.tasks import PRICE_SEQUENCE, perform
from planner.search.day_search import DaySearch
from tests.search.days import shuttle_day, with_rush_hours, with_site


def hurried_and_full_prices(day):
    """Of the best plan's routes, with every plug free."""
    budget = Budget(iterations=200)
    day_search = DaySearch(day, Settings(uncertainty="none", threads=1), None, budget, lambda _: None)
    day_search.run(budget)
    search, taken = day_search._engine.leader, 0
    job, sequence = search.pricer.job, search.pricer.sequence
    for route in search.best.routes[: search.best.contents.routes]:
        calls, taken = search.best.customers[taken : taken + route.length], taken + route.length
        sequence.choice[1 : route.length + 1] = calls
        sequence.site[1 : route.length + 1] = search.problem.calls.site[calls]
        job.kind, job.customers, job.heeds_calendar = route.kind, route.length, False
        perform(search, PRICE_SEQUENCE, 1)
        yield route.free_cost, job.best_cost


@pytest.mark.thorough
@pytest.mark.parametrize("feature", [with_rush_hours, with_site])
def test_the_prices_that_guide_the_search_are_within_half_a_percent_in_all(feature):
    prices = [pair for seed in range(8) for pair in hurried_and_full_prices(feature(shuttle_day(seed), seed))]
    assert len(prices) > 8
    assert sum(abs(hurried - full) for hurried, full in prices) < 0.005 * sum(abs(full) for _, full in prices)
