"""Every study of the Compare page is run and drawn."""

import pandas as pd
import pytest

import planner
from dashboard import state
from dashboard.widgets.studies import DAY_CHANGED, OUTDATED
from planner.model import Settings
from planner.workspace.result import Result
from planner.workspace.tasks import StudyRuns
from tests.dashboard.days import small_day
from tests.dashboard.driver import field, open_page, press, text
from tests.reports.test_trips import shuttle_day, shuttle_plan


@pytest.fixture
def app(studies_in_threads):
    workspace, day = state.workspace(), small_day()
    day = day.replace(travel=day.travel.replace(dev_min_per_km=0.1))
    workspace.change(day := day.replace(vehicles=[day.vehicles[0].replace(cost_per_min=1)]))
    state.settings_form().settings = Settings(iterations=20)
    state.choices().update(
        {
            "seconds": 0.02,
            "short": 0.01,
            "samples": "4",
            "counts": "2, 3",
            "draws": 2,
        }
    )
    for policy in ("planned", "threshold"):
        workspace.keep(
            workspace.entry.id,
            Result.of(day, planner.solve(day, Settings(policy=policy, iterations=20, threads=1))),
        )
    return open_page("compare")


def run(app, study):
    field(app, "choice-study").set_value(study).run()
    press(app, "Run the study")
    (last,) = state.workspace().studies.runs.values()
    last.wait(60)
    assert last.problem is None
    (kind,) = state.workspace().studies.runs
    saved = StudyRuns(state.workspace().store).finished(last.day_id, kind)  # as after a restart
    pd.testing.assert_frame_equal(saved.findings.table, last.findings.table.reset_index(drop=True))
    assert (saved.day, saved.subject, saved.findings.plans) == (
        last.day,
        last.subject,
        list(last.findings.plans),
    )
    return last.findings.table, text(app.run())


@pytest.mark.parametrize(
    ("study", "rows"),
    [
        ("Policies", 3),
        ("Saved plans", 2),
        ("Value of information", 1),
        ("Stability", 4),
        ("Stops and legs", 4),
        ("Parameters", 5),
    ],
)
@pytest.mark.thorough
def test_each_has_a_picture_and_a_download(app, study, rows):
    table, shown = run(app, study)
    assert len(table) == rows and OUTDATED not in shown
    assert len(app.get("plotly_chart")) == len(app.get("download_button")) == 1


@pytest.mark.parametrize(("study", "rows"), [("Sweep", 3), ("Policies", 2), ("Saved plans", 2)])
@pytest.mark.thorough
def test_a_day_with_trips_and_diesel_is_studied_without_the_threshold_policy(studies_in_threads, study, rows):
    workspace, day = state.workspace(), shuttle_day()
    workspace.change(day)
    state.settings_form().settings = Settings(iterations=20)
    for night in ((0, 100), (280, 380)):
        workspace.keep(workspace.entry.id, Result.of(day, shuttle_plan(day, night)))
    table, _ = run(open_page("compare"), study)
    assert len(table) == rows and (table["co2_kg"] > 0).all()
    assert "5 of 5 orders · 2 trucks" in text(open_page("saved"))


def test_a_sweep_of_odds_beside_budgets_shows_how_often_each_plan_holds(app):
    field(app, "choice-Rows").set_value("odds")
    field(app, "choice-Columns").set_value("budget")
    state.choices().update({"Rows-odds": "0.8", "Columns-budget": "1", "seeds": 1})
    table, shown = run(app, "Sweep")
    assert table["odds"].notna().tolist() == [True, False] and table["success_rate"][0] >= 0.8
    picture = app.get("plotly_chart")[0].proto.spec
    assert "10,000 drawn days" in shown and picture.count("holds on") == 2 and "nan" not in picture


@pytest.mark.thorough
def test_a_plan_for_a_varied_day_is_shown_and_nothing_is_saved_until_it_is_used(app):
    field(app, "choice-Rows").set_value("battery")
    field(app, "choice-Columns").set_value("")
    run(app, "Sweep")
    workspace = state.workspace()
    before, day = workspace.store.days(), workspace.day
    assert "variant of your day" in text(press(app, "Open this plan"))
    assert workspace.store.days() == before and workspace.day == day
    press(app, "Use this day and plan")
    assert (workspace.day.name, workspace.day.vehicles[0].battery_kwh) == (day.name, 240)
    assert not workspace.plan_is_stale and len(workspace.store.days()) == len(before)
    assert DAY_CHANGED in text(app.run())
    workspace.undo()
    assert workspace.day == day
