import pytest

import planner
from dashboard.plan import detail
from dashboard.widgets import charts
from planner.model import Settings
from planner.workspace.result import Result
from tests.dashboard.driver import open_page, text


@pytest.mark.thorough
def test_a_large_plan_has_a_chart_only_once_one_is_chosen_or_a_truck_is_picked(workspace, monkeypatch):
    monkeypatch.setattr(charts, "FEW", 1)
    monkeypatch.setattr(detail, "_MOST_UNASKED", 1)
    day = planner.generate("medium", seed=1, customers=12)
    result = Result.of(day, planner.solve(day, Settings(iterations=20, threads=1)))
    workspace.change(day)
    workspace.keep(workspace.entry.id, result)
    app = open_page("plan")
    assert "Choose what to show" in text(app) and not app.get("plotly_chart")

    next(it for it in app.selectbox if it.label == "Look at one truck").select_index(0).run()
    assert "What each truck does" in text(app) and len(app.get("plotly_chart")) == 1

    app = open_page("plan")
    next(it for it in app.get("button_group") if it.label == "Show").set_value("Timeline").run()
    assert "What each truck does" in text(app) and len(app.get("plotly_chart")) == 1
