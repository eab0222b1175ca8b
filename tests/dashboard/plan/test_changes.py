import pytest

from dashboard.plan.changes import apply_remedy, look_for_remedies, take_back
from planner.planning.replanning.requests import Replan
from planner.workspace.protection import USUAL_ODDS, ProtectionChoice
from planner.workspace.result import Result
from tests.dashboard.driver import planned
from tests.workspace.test_workspace import finish

pytestmark = pytest.mark.thorough


def test_seeking_and_applying_a_remedy_keep_earlier_changes_for_undo(workspace, form, day):
    day = day.replace(customers=[day.customers[0], day.customers[1].replace(window=(0, 5))])
    planned(form, day)
    bare = workspace.result.plan.replace(unserved=[{"id": "C2"}])
    workspace.keep(workspace.entry.id, Result.of(day, bare))
    workspace.plan_history.lock(workspace.entry.plan, [], ["C1"])
    finish(look_for_remedies(workspace, workspace.result))
    applied = apply_remedy(form, workspace.result, "C2")
    assert workspace.day != day and not workspace.result.plan.unserved

    take_back(workspace, applied)
    assert workspace.day == day and workspace.result.plan.unserved[0].remedy
    workspace.plan_history.undo(workspace.entry.plan)
    assert workspace.result.plan == bare and not workspace.plan_history.can_undo


def test_lower_odds_for_an_order_last_as_long_as_the_plan_that_has_them(workspace, form, day):
    """The order's window closes a few minutes before a truck arrives in the worst traffic."""
    day = day.replace(customers=[day.customers[0].replace(window=(0, 31))], chargers=[])
    day = day.replace(travel=day.travel.replace(dev_min_per_km=1))
    form.protection = USUAL_ODDS
    planned(form, day)
    odds, mine = workspace.result.plan.unserved[0].remedy.odds, workspace.entry.id
    apply_remedy(form, workspace.result, "C1")
    assert (workspace.day, form.protection, workspace.result.plan.unserved) == (
        day,
        ProtectionChoice(odds=odds),
        (),
    )
    assert 0.5 < odds <= workspace.result.plan.odds < 0.95
    workspace.open_new(day)
    assert form.protection == USUAL_ODDS
    workspace.open(mine)
    assert form.protected_settings().odds == odds
    workspace.plan_history.undo(workspace.entry.plan)
    assert form.protection == USUAL_ODDS

    applied = apply_remedy(form, workspace.result, "C1")
    take_back(workspace, applied)
    assert form.protection == USUAL_ODDS and workspace.result.plan.unserved
    apply_remedy(form, workspace.result, "C1")
    form.protection = USUAL_ODDS
    assert form.protected_settings().odds == 0.95


def test_remedies_are_worked_out_again_after_each_change(workspace, form, day):
    """Both orders need the one truck, so the first remedy outdates the second."""
    first, second = (order.replace(window=(0, 5)) for order in day.customers)
    planned(form, day.replace(customers=[first, second, day.customers[1].replace(id="C3")]))
    history = workspace.plan_history

    def remedies():
        if job := history.renew_remedies():
            finish(job)
        assert history.renew_remedies() is None
        return {
            order.id: bool(order.remedy and order.remedy.routes) for order in workspace.result.plan.unserved
        }

    assert remedies() == {"C1": True, "C2": True}
    applied = apply_remedy(form, workspace.result, "C1")
    assert workspace.result.plan.unserved[0].remedy is None
    assert remedies() == {"C2": True}
    take_back(workspace, applied)
    assert remedies() == {"C1": True, "C2": True}
    history.redo(workspace.entry.plan)
    assert remedies() == {"C2": True}
    history.lock(workspace.entry.plan, [route.truck_name for route in workspace.result.plan.routes], [])
    assert workspace.result.plan.unserved[0].remedy is None
    history.lock(workspace.entry.plan, [], [])
    assert remedies() == {"C2": True}
    apply_remedy(form, workspace.result, "C2")
    assert not workspace.result.plan.unserved


def test_planning_a_day_under_way_afresh_can_be_undone(workspace, form, day):
    planned(form, day)
    finish(workspace.plan_history.replan(workspace.entry.plan, Replan(now_min=600)))
    under_way = workspace.result.plan
    finish(form.plan())
    assert under_way.now_min == 600 and not workspace.result.plan.is_under_way
    workspace.plan_history.undo(workspace.entry.plan)
    assert workspace.result.plan == under_way
