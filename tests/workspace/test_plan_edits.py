import pytest

from planner.model import InputError, Settings, TruckName
from planner.planning.replanning.replan import revise
from planner.planning.replanning.requests import Move, Replan, locked_orders
from planner.planning.solve import solve
from planner.workspace.edits import add_order
from planner.workspace.handouts import Handouts
from planner.workspace.open_day import OpenDay
from planner.workspace.plan_edits import EDITED_SINCE, OUTDATED, OVERTAKEN, STALE, PlanHistory
from planner.workspace.result import Result
from tests.search.days import line_day

IDLE = TruckName("T1", 2)


def at_once(job):
    plan = revise(job.day, *job.change, job.settings, lambda _: None, lambda: False)
    job.on_result(Result.of(job.day, plan))
    return job


def opened(folder):
    open_day = OpenDay(folder)
    return open_day, PlanHistory(open_day, at_once, lambda: False)


@pytest.fixture
def in_hand(tmp_path):
    """C1 is reached in time on the way out; on the way back only on a day without delays."""
    travel = {"circuity": 1, "speed_kmh": 60, "dev_min_per_km": 0.1}
    orders = [{"x_km": 20, "window": [0, 42]}, {"x_km": 30}]
    day = line_day(orders, vehicles=[{"count": 2}], travel=travel)
    open_day, plan_history = opened(tmp_path)
    open_day.open_new(day)
    open_day.keep(
        open_day.entry.id, Result.of(day, solve(day, Settings(uncertainty="box", iterations=50, threads=1)))
    )
    return open_day, plan_history


def test_edits_locks_and_their_undoing_survive_a_restart(in_hand, tmp_path):
    open_day, plan_history = in_hand
    original = open_day.result.plan
    plan_history.move(open_day.entry.plan, Move("C1", IDLE))
    plan_history.lock(open_day.entry.plan, [], ["C1"])

    open_day, plan_history = opened(tmp_path)
    assert (locked_orders(open_day.result.plan), plan_history.previous.plan) == (["C1"], original)
    plan_history.undo(open_day.entry.plan)
    assert (locked_orders(open_day.result.plan), len(open_day.result.plan.routes)) == ([], 2)
    plan_history.undo(open_day.entry.plan)
    assert open_day.result.plan == original and not plan_history.can_undo


def test_a_plan_that_only_a_bad_day_breaks_is_still_broken_after_a_restart(in_hand, tmp_path):
    open_day, plan_history = in_hand
    plan_history.move(open_day.entry.plan, Move("C1", TruckName("T1", 1), position=1))
    open_day, _ = opened(tmp_path)
    assert [fault.rule for fault in open_day.result.report.violations] == ["window"]
    assert [plan.is_broken for plan in open_day.saved_plans()] == [True, False]


def test_undoing_a_replan_brings_back_the_order_that_it_cancelled(in_hand):
    open_day, plan_history = in_hand
    plan_history.replan(open_day.entry.plan, Replan(), cancelled=["C2"])
    assert (len(open_day.day.customers), open_day.result.plan.cost.total, open_day.plan_is_stale) == (
        1,
        40,
        False,
    )
    plan_history.undo(open_day.entry.plan)
    assert (len(open_day.day.customers), open_day.result.plan.cost.total, open_day.plan_is_stale) == (
        2,
        60,
        False,
    )


@pytest.mark.parametrize(
    ("source", "cancelled", "left"),
    [({}, ["C2"], ["C1", "C3"]), ({}, ["C2", "C3"], []), ({"pickup_kg": 1}, ["C2", "C3"], ["C1"])],
)
def test_no_truck_calls_for_loads_that_are_all_cancelled(tmp_path, source, cancelled, left):
    day = line_day([{"x_km": 20} | source, *[{"x_km": 30, "demand_kg": 1, "loaded_at": "C1"}] * 2, {}])
    open_day, plan_history = opened(tmp_path)
    open_day.open_new(day)
    open_day.keep(open_day.entry.id, Result.of(day, solve(day, Settings(iterations=50, threads=1))))
    plan_history.replan(open_day.entry.plan, Replan(), cancelled=cancelled)
    assert [order.id for order in open_day.day.customers] == [*left, "C4"]
    assert not open_day.plan_is_stale and not open_day.result.plan.unserved


def test_a_replan_changes_the_day_only_when_it_succeeds_and_overwrites_no_edit(in_hand):
    open_day, _ = in_hand
    day, plan_history = open_day.day, PlanHistory(open_day, lambda job: job, lambda: False)
    job = plan_history.replan(open_day.entry.plan, Replan(), cancelled=["C2"])
    assert (open_day.day, open_day.plan_is_stale, plan_history.can_undo) == (day, False, False)

    open_day.change(edited := day.replace(currency="GBP"))
    at_once(job)
    assert (open_day.day, open_day.plan_is_stale, open_day.news) == (edited, True, [OVERTAKEN])


def test_a_tab_that_shows_an_older_plan_or_day_changes_nothing(in_hand):
    open_day, plan_history = in_hand
    seen = open_day.entry.plan
    plan_history.move(seen, Move("C1", IDLE))
    with pytest.raises(InputError, match=OUTDATED):
        plan_history.move(seen, Move("C2", IDLE))
    open_day.change(open_day.day.replace(customers=open_day.day.customers[:1]))
    with pytest.raises(InputError, match=STALE):
        plan_history.move(open_day.entry.plan, Move("C1", IDLE))


def test_redo_brings_back_plan_and_day_step_by_step_also_after_a_restart(in_hand, tmp_path):
    open_day, plan_history = in_hand
    states = [(open_day.day, open_day.result.plan)]
    for change in (
        lambda seen: plan_history.move(seen, Move("C1", IDLE)),
        lambda seen: plan_history.replan(seen, Replan(), day=add_order(open_day.day, {"x_km": 9, "y_km": 0})),
        lambda seen: plan_history.lock(seen, [], ["C1"]),
        lambda seen: plan_history.replan(seen, Replan(), cancelled=["C2"]),
    ):
        change(open_day.entry.plan)
        states.append((open_day.day, open_day.result.plan))
    assert not plan_history.can_redo
    for state in reversed(states[:-1]):
        plan_history.undo(open_day.entry.plan)
        assert (open_day.day, open_day.result.plan) == state

    open_day, plan_history = opened(tmp_path)
    for state in states[1:]:
        plan_history.redo(open_day.entry.plan)
        assert (open_day.day, open_day.result.plan) == state
    assert plan_history.can_undo and not plan_history.can_redo


def test_a_new_change_ends_redo_even_when_it_is_undone_again(in_hand):
    open_day, plan_history = in_hand
    plan_history.move(open_day.entry.plan, Move("C1", IDLE))
    plan_history.undo(open_day.entry.plan)
    plan_history.lock(open_day.entry.plan, [], ["C1"])
    assert not plan_history.can_redo
    plan_history.undo(open_day.entry.plan)
    plan_history.redo(open_day.entry.plan)
    assert locked_orders(open_day.result.plan) == ["C1"] and not plan_history.can_redo


@pytest.mark.parametrize("is_edit_undone", [False, True])
def test_redo_overwrites_no_edit_of_the_day(in_hand, is_edit_undone):
    open_day, plan_history = in_hand
    plan_history.replan(open_day.entry.plan, Replan(), cancelled=["C2"])
    plan_history.undo(open_day.entry.plan)
    open_day.change(open_day.day.replace(currency="GBP"))
    if is_edit_undone:
        open_day.undo()
    before = open_day.day, open_day.entry.plan
    with pytest.raises(InputError, match=EDITED_SINCE):
        plan_history.redo(open_day.entry.plan)
    assert (open_day.day, open_day.entry.plan) == before


def test_the_list_of_changes_starts_from_the_sheets_that_the_drivers_hold(in_hand):
    open_day, plan_history = in_hand
    handouts = Handouts(open_day)

    def told():
        return dict(handouts.changes(open_day.entry.plan, open_day.result).trucks)

    handouts.hand_out(open_day.entry.id, open_day.entry.plan)
    assert handouts.changes(open_day.entry.plan, open_day.result) is None
    plan_history.move(open_day.entry.plan, Move("C1", IDLE))
    plan_history.replan(open_day.entry.plan, Replan(), cancelled=["C2"])
    assert told()["T1 1"] == "no longer drives, and does not serve C1 or C2."

    before = told()
    handouts.hand_out(open_day.entry.id, open_day.entry.plan)
    assert told() == before  # to be phoned through while the printer runs
    plan_history.undo(open_day.entry.plan)
    assert list(told()) == ["T1 1"] and told()["T1 1"].startswith("was idle, and now serves C2")


def test_a_call_that_has_been_made_by_now_stays_when_its_load_is_cancelled(tmp_path):
    orders = [{"x_km": 20}, {"x_km": 40, "demand_kg": 1, "loaded_at": "C1"}]
    day = line_day(orders, vehicles=[{"leave_window": [0, 0]}])
    open_day, plan_history = opened(tmp_path)
    open_day.open_new(day)
    open_day.keep(open_day.entry.id, Result.of(day, solve(day, Settings(iterations=50, threads=1))))
    plan_history.replan(open_day.entry.plan, Replan(now_min=25), cancelled=["C2"])
    assert [order.id for order in open_day.day.customers] == ["C1"]
    assert open_day.result.plan.routes[0].brings_back == ("C2",)
