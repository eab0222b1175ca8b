"""When a search without a limit ends. The passes are stand-ins, so nothing depends on the clock."""

import pytest

from planner.model import Cost, Plan, Progress, Settings, Unserved
from planner.planning.passes import plan_in_passes, short_limits
from planner.risk.simulation.odds import samples_for
from tests.planning.days import appointment

DAY = appointment()
SHORT = short_limits(len(DAY.customers), to_odds=False)


def plan(cost, out=0, odds=None):
    unserved = (Unserved(id="A", reason="No room."),) * out
    return Plan.model_construct(
        settings=Settings(), routes=(), unserved=unserved, cost=Cost(total=cost), odds=odds
    )


def passes(*plans, hurried=0, stop_in=None, iterations=10):
    """The plan that is returned, the limits that were given, and the reports."""
    limits, reports = [], []

    def one_pass(limit_s, report, _is_stopped):
        limits.append(limit_s)
        found = plans[len(limits) - 1]
        report(Progress("searching", 1.0, iterations, found.cost.total, is_hurried=len(limits) <= hurried))
        return found

    return (
        plan_in_passes(DAY, False, one_pass, reports.append, lambda: len(limits) == stop_in),
        limits,
        reports,
    )


def test_it_ends_when_two_passes_agree_and_returns_the_cheaper():
    best, limits, _ = passes(plan(1100), plan(1000), plan(1000.5))
    assert (best.cost.total, limits) == (1000, [0.4, 0.8, 1.6])


def test_a_dearer_pass_is_no_agreement_and_the_last_gets_the_rest_of_the_time():
    best, limits, reports = passes(*map(plan, (1000, 1010, 990, 1020, 1005)))
    assert (best.cost.total, limits[:-1]) == (990, SHORT) and 10 <= limits[-1] <= 20
    assert [it.cost for it in reports] == [1000, 1000, 990, 990, 990]
    assert [it.iterations for it in reports] == [10, 20, 30, 40, 50]


def test_passes_without_time_for_their_margins_do_not_end_it():
    assert len(passes(*[plan(1000)] * 5, hurried=2)[1]) == 3


def test_one_pass_is_enough_where_it_has_ample_iterations_and_found_its_margins():
    ample = 600 * len(DAY.customers) ** 2
    assert len(passes(plan(1000), iterations=ample)[1]) == 1
    assert len(passes(plan(1000), plan(900), iterations=ample, hurried=1)[1]) == 2


def test_orders_that_are_out_get_more_time_and_the_latest_remedies():
    plans = [plan(1000, out=1) for _ in range(5)]
    best, limits, _ = passes(*plans)
    assert limits[-2] < 2 <= limits[-1] and best is plans[len(limits) - 1]


@pytest.mark.parametrize("worse", [plan(900, out=1), plan(900, odds=0.9)])
def test_stop_keeps_an_earlier_pass_that_serves_more_or_reaches_the_odds(worse):
    best, limits, _ = passes(plan(1000, odds=0.96), worse, stop_in=2)
    assert (best.cost.total, len(limits)) == (1000, 2)


def test_every_pass_measures_its_odds_on_the_days_that_a_check_draws():
    for orders in range(200):
        day = DAY.model_copy(update={"customers": DAY.customers[:1] * orders})
        limits = short_limits(orders, to_odds=False)
        assert sum(limits) <= 10 and bool(limits) == (orders <= 151)
        assert {samples_for(day, Settings(time_limit_s=it)) for it in limits} <= {samples_for(day, None)}
