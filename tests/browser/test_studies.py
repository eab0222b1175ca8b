"""A study through a reload, a restart, a change of its day and Stop; levels adopted, and a cell opened."""

import pytest
from playwright.sync_api import expect

import planner
from dashboard.settings import SavedChoices
from dashboard.widgets.studies import DAY_CHANGED, OUTDATED, UNFINISHED
from planner.model import Settings
from tests.browser.driver import COMPILE_MS
from tests.browser.test_journey_analyst import heat_map, table_of

pytestmark = pytest.mark.thorough


def type_values(dashboard, of, values, runs):
    box = dashboard.page.get_by_role("textbox", name=f"Values of the {of}")
    box.fill(values)
    box.press("Enter")
    dashboard.sees(f"{runs} runs")


def test_a_study_can_be_trusted(open_dashboard):
    day = planner.generate("small", seed=1)
    dashboard = open_dashboard(day, settings=Settings(iterations=20, threads=1))
    dashboard.go_to("Compare")
    type_values(dashboard, "rows", "0.3, 0.4", runs=18)
    dashboard.choose("Columns", "Battery (kWh)")
    type_values(dashboard, "columns", "x1, x1.25", runs=12)
    dashboard.press("Run the study")
    expect(heat_map(dashboard)).to_contain_text("the cheapest", timeout=COMPILE_MS)
    table = table_of(dashboard)
    dashboard.page.reload()
    assert table_of(dashboard) == table

    dashboard.page.close()
    dashboard = open_dashboard(settings=None)  # a restart on the same folder
    page, store = dashboard.page, dashboard.store
    dashboard.go_to("Compare")
    assert table_of(dashboard) == table
    expect(page.get_by_text(OUTDATED)).to_have_count(0)
    dashboard.screenshot("studies-1-restarted")

    best = min(table[::2], key=lambda row: (int(row["unserved"]), float(row["cost"])))  # of the day as it is
    dashboard.press("Adopt Q^T")
    expect(dashboard.button("are in use")).to_be_disabled()
    adopted = SavedChoices(store, store.days()[0].id).settings
    assert (adopted.policy, adopted.threshold) == ("threshold", float(best["threshold"]))
    assert dashboard.saved_plan.cost.total == pytest.approx(float(best["cost"]), abs=0.01)
    assert SavedChoices(store).settings.policy == "planned"

    before = store.days()
    dashboard.settle()
    box = heat_map(dashboard).locator(".scatterlayer .point").nth(1).bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)
    dashboard.sees("It is for a variant of your day")
    dashboard.screenshot("studies-2-cell")
    assert store.days() == before
    dashboard.press("Use this day and plan")
    expect(dashboard.button("Download plan")).to_have_count(1)
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert len(store.days()) == 1
    assert dashboard.saved_day.vehicles[0].battery_kwh == 1.25 * day.vehicles[0].battery_kwh

    page.close()
    SavedChoices(store, before[0].id).choose_settings(adopted.replace(iterations=10**10))  # only Stop ends it
    dashboard = open_dashboard(settings=None)
    page = dashboard.page
    dashboard.go_to("Compare")
    dashboard.sees(DAY_CHANGED)
    dashboard.screenshot("studies-3-day-changed")
    dashboard.press("Run afresh")
    dashboard.button("Stop").click()
    dashboard.sees(UNFINISHED)
    page.reload()
    dashboard.sees(UNFINISHED)
    dashboard.settle()
    expect(heat_map(dashboard)).to_have_count(0)
    dashboard.screenshot("studies-4-stopped")
    dashboard.press("Show the earlier results")
    dashboard.sees(DAY_CHANGED)
    assert table_of(dashboard) == table and not dashboard.blocked
