"""An analyst sizes a fleet for the sample week, and takes the report to the board."""

import os

import pytest
from playwright.sync_api import expect

from dashboard.settings import SavedChoices
from planner.model import Settings
from planner.workspace.fleet_sizing import FleetSizer
from planner.workspace.protection import EXPECTED
from planner.workspace.storage import Store
from planner.workspace.tasks import StudyRuns
from tests.browser.driver import COMPILE_MS

pytestmark = pytest.mark.thorough


def test_the_sample_week_leads_to_a_report_and_to_a_days_plan(open_dashboard, tmp_path):
    SavedChoices(Store(tmp_path / "home")).choose_protection(EXPECTED)  # odds would take most of the time
    dashboard = open_dashboard(settings=Settings(iterations=30, threads=1))
    page = dashboard.page
    dashboard.go_to("Fleet")
    dashboard.sees("Choose the days first")
    dashboard.press("Sample week")
    dashboard.sees("On offer")
    dashboard.screenshot("fleet-offer")
    sizer = FleetSizer(dashboard.store, StudyRuns(dashboard.store))
    for row in (1, 3):  # one electric truck and one plug, which leaves few fleets to try
        dashboard.settle()
        box = page.get_by_role("textbox", name=f"At most, row {row}")
        box.fill("1")
        box.press("Enter")
        dashboard.until(lambda row=row: sizer.case().offer[row - 1].most == 1)
    dashboard.press("Size the fleet")
    dashboard.press("Stop")
    dashboard.sees("The last run did not finish")
    expect(dashboard.verdict).to_have_count(0)
    dashboard.press("Go on")
    expect(dashboard.verdict).to_contain_text("Own ", timeout=COMPILE_MS)
    dashboard.screenshot("fleet-answer")
    dashboard.scroll_to("text=What a cold week changes")
    dashboard.screenshot("fleet-evidence")
    sizing = sizer.answer().sizing
    assert not sizing.cheapest.unserved and [it.option.electric_trucks for it in sizing.steps] == [0, 1]

    (file := tmp_path / "report.html").write_bytes(dashboard.fetch("Report for the board"))
    report, asked = page.context.new_page(), []
    report.on("request", lambda request: asked.append(request.url))
    report.goto(file.as_uri())
    expect(report.locator("h1")).to_have_text(dashboard.verdict.inner_text())
    expect(report.locator("svg circle")).to_have_count(len(sizing.steps))
    for title in ("The grid connection", "The day that binds", "What a cold week changes", "Assumptions"):
        expect(report.get_by_role("heading", name=title)).to_be_visible()
    assert asked == [file.as_uri()]
    dashboard.screenshot("fleet-report", report)
    if folder := os.environ.get("VOLTPLAN_SCREENSHOTS"):
        report.pdf(path=f"{folder}/fleet-report.pdf", format="A4")
    report.close()

    dashboard.press("Open its plan")
    expect(page.locator("h1")).to_contain_text("with the fleet found")
    expect(dashboard.verdict).to_contain_text("orders")
    assert dashboard.saved_plan == sizing.plans[sizing.cheapest_step.binding_day][1]
    assert {kind.id: kind.count for kind in dashboard.saved_day.vehicles} == sizing.cheapest.counts
