"""An analyst uploads a month of logs, sees how the plan fared, and accepts what they teach."""

import datetime

import pytest
from playwright.sync_api import expect

from planner.generator.logs import simulated_log
from planner.io.logs.writing import as_csv
from tests.dashboard.days import small_day

pytestmark = pytest.mark.thorough

MARCH = [datetime.date(2027, 3, number) for number in range(1, 31)]


def test_logs_change_the_day_only_once_accepted(open_dashboard):
    typed = small_day()
    typed = typed.replace(customers=[it.replace(service_min=10, service_dev_min=2) for it in typed.customers])
    dashboard = open_dashboard(typed)
    page = dashboard.page
    dashboard.plan("All 2 orders served")
    believed = dashboard.saved_day
    real = believed.replace(customers=[it.replace(service_min=30) for it in believed.customers])
    log = as_csv(simulated_log(real, dashboard.saved_plan, MARCH), real).replace(
        "truck", "Wagen-Nr. intern", 1
    )

    dashboard.go_to("Learn")
    page.get_by_text("Try it on a simulated log").click()
    expect(dashboard.button("Accept")).to_be_disabled()

    file = {"name": "<b>march.csv", "mimeType": "text/csv", "buffer": log.encode()}
    page.locator("input[type=file]").set_input_files(file)
    dashboard.sees("truck: no column was found for it")
    dashboard.press("Columns")
    box = page.get_by_role("textbox", name="truck", exact=True)
    box.fill("B")
    box.press("Enter")
    dashboard.sees("on 30 dates")
    dashboard.screenshot("learn-columns")
    page.keyboard.press("Escape")
    row = page.locator(".vp-before-after tr", has_text="Unloading time").first
    expect(row.locator("td").nth(2)).to_have_text("10 min")
    assert float(row.locator("td").nth(3).inner_text().split()[0]) == pytest.approx(30, abs=1)
    dashboard.screenshot("learn-figures")
    assert dashboard.saved_day == believed

    page.get_by_text("Plan against actual").click()
    expect(dashboard.verdict).to_contain_text("of 30 days")
    expect(page.locator(".vp-causes tbody tr").first).to_contain_text("Unloading and breaks")
    dashboard.screenshot("learn-record")
    dashboard.choose("Date", "2027-03-02")
    expect(dashboard.verdict).to_contain_text("on 2027-03-02")
    dashboard.screenshot("learn-date")

    page.get_by_text("What the logs teach").click()
    dashboard.press("Accept")
    dashboard.sees("The day has these figures")
    assert all(it.service_min == pytest.approx(30, abs=2) for it in dashboard.saved_day.customers)
    dashboard.press("Undo")
    dashboard.until(lambda: dashboard.saved_day == believed)
    page.reload()
    dashboard.sees("<b>march.csv")
