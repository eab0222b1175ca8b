import pytest
from playwright.sync_api import expect

from planner.model import Settings
from planner.planning.solve import solve
from tests.browser.driver import COMPILE_MS
from tests.dashboard.days import MARKUP, small_day

pytestmark = pytest.mark.thorough


def test_a_dispatcher_breaks_a_route_undoes_it_and_replans(open_dashboard):
    """C1 closes at 09:00, so it cannot come after C2, which opens at 10:00."""
    first, second = small_day().customers
    day = small_day(
        customers=[first.replace(window=(480, 540), name=MARKUP), second.replace(window=(600, 700))]
    )
    dashboard = open_dashboard(day, solve(day, Settings(iterations=100, threads=1)))
    page = dashboard.page
    dashboard.go_to("Plan")
    dashboard.waits_for_the_odds()
    page.get_by_text("Move an order", exact=True).click()
    dashboard.choose("Order", "C1")
    dashboard.choose("To truck", "rigid 1")
    expect(dashboard.button("Move it")).to_be_enabled()  # the positions are now that truck's
    dashboard.choose("Position", "After C2")
    dashboard.press("Move it")
    expect(dashboard.verdict).to_contain_text("cannot be driven", timeout=COMPILE_MS)

    page.reload()
    expect(page.locator(".vp-broken tr:has(mark)")).to_contain_text([f"2. C1 ({MARKUP})"])
    expect(dashboard.button("Download plan")).to_be_disabled()
    dashboard.press("Undo change")
    expect(dashboard.verdict).not_to_contain_text("cannot be driven")
    dashboard.waits_for_the_odds()

    page.get_by_text("Something has happened", exact=True).click()
    page.get_by_text("Breakdown", exact=True).click()
    dashboard.choose("Trucks out", "rigid 1")
    page.locator(".vp-title").click()
    dashboard.press("Replan now")
    dashboard.sees("The time is missing")
    page.get_by_text("The day has not begun", exact=True).click()
    dashboard.press("Replan now")
    expect(page.get_by_text("On rigid 2: C1 and C2.")).to_be_visible(timeout=COMPILE_MS)
    dashboard.sees("The risk is about the same")
    assert [route.truck for route in dashboard.saved_plan.routes] == [2]
