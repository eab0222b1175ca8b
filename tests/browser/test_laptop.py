"""At 1366 by 768 the verdict and the whole map show without scrolling, and every page fits the width."""

from typing import get_args

import pytest
from playwright.sync_api import expect

import planner
from dashboard.samples.catalogue import SAMPLE_DAYS
from dashboard.state import PageName
from planner.model import Settings
from tests.browser.driver import COMPILE_MS

pytestmark = pytest.mark.thorough

LAPTOP = {"width": 1366, "height": 768}
SAMPLES = {sample.file.removesuffix(".json"): sample for sample in SAMPLE_DAYS}
LEAST_MAP_PX = 340


def on_a_laptop(open_dashboard, name):
    sample = SAMPLES[name]
    settings = sample.search_settings(Settings(iterations=100, threads=1))
    dashboard = open_dashboard(sample.day, planner.solve(sample.day, settings), settings)
    dashboard.page.set_viewport_size(LAPTOP)
    return dashboard


def shows_whole_map(dashboard, *more):
    expect(dashboard.map.locator(".pin.depot").first).to_be_visible()
    dashboard.settle()
    frame = dashboard.page.locator("iframe").first
    for part in (frame, *more):
        expect(part).to_be_in_viewport(ratio=1)
    assert frame.bounding_box()["height"] >= LEAST_MAP_PX
    assert dashboard.page.locator("h1").bounding_box()["y"] > 0, "The page has scrolled."


def shows_plan(dashboard):
    expect(dashboard.verdict).to_be_visible()
    dashboard.waits_for_the_odds()
    shows_whole_map(dashboard, dashboard.page.locator(".vp-verdict"))


@pytest.mark.parametrize("name", SAMPLES)
def test_the_maps_and_the_verdict_of_a_sample_fit(open_dashboard, name):
    dashboard = on_a_laptop(open_dashboard, name)
    shows_whole_map(dashboard)
    dashboard.screenshot(f"{name}-day")
    dashboard.go_to("Plan")
    shows_plan(dashboard)
    expect(dashboard.page.locator(".st-key-assurance")).to_be_in_viewport(ratio=1)
    dashboard.screenshot(f"{name}-plan")


def test_they_fit_with_unserved_orders_out_of_date_and_replanned(open_dashboard):
    dashboard = on_a_laptop(open_dashboard, "tight-day")
    dashboard.pick_tool("Add customer")
    dashboard.click_map(450, 250)
    dashboard.until(lambda: dashboard.saved_day != SAMPLES["tight-day"].day)
    dashboard.go_to("Plan")
    dashboard.sees("The day has changed since this plan was made")
    shows_plan(dashboard)
    dashboard.screenshot("stale-plan")
    dashboard.press("Replan, changing little")
    dashboard.page.get_by_role("textbox", name="The time is").fill("10:00")
    expect(dashboard.page.locator("iframe")).to_be_in_viewport(ratio=1)  # under the open form too
    dashboard.press("Replan now")
    expect(dashboard.button("Undo change")).to_be_enabled(timeout=COMPILE_MS)
    shows_plan(dashboard)
    dashboard.screenshot("replanned")


def test_every_page_opens_from_the_top_bar_and_fits_the_width(open_dashboard):
    dashboard = on_a_laptop(open_dashboard, "dutch-day")
    page = dashboard.page
    for name in get_args(PageName):
        expect(page.get_by_role("link", name=name, exact=True)).to_be_in_viewport(ratio=1)
        dashboard.go_to(name)
        dashboard.until(lambda name=name: page.url.endswith(name.lower()) or name == "Day")
        if name in ("Day", "Plan", "Stress"):
            shows_whole_map(dashboard)
        expect(page.get_by_role("alert")).to_have_count(0)
        assert page.get_by_test_id("stMain").evaluate("(main) => main.scrollWidth <= main.clientWidth")
        dashboard.screenshot(f"page-{name.lower()}")
