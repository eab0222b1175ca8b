import pytest
from playwright.sync_api import expect

from planner.evaluate import check
from planner.io import read_day
from planner.model import Settings, parse_plan
from planner.reports.words.risk import odds_in_words
from planner.workspace.new_days import DEFAULT_SAMPLE
from tests.browser.driver import COMPILE_MS
from tests.dashboard.days import MARKUP, small_day

pytestmark = pytest.mark.thorough


def test_one_click_leads_from_the_opening_page_to_a_plan(open_dashboard):
    dashboard, day = open_dashboard(), read_day(DEFAULT_SAMPLE)
    page, orders = dashboard.page, len(day.customers)
    expect(dashboard.map.locator(".pin.customer")).to_have_count(orders)
    expect(dashboard.map.locator(".town").nth(10)).to_be_attached()  # the map reads without tiles

    dashboard.plan(f"All {orders} orders served.")
    dashboard.waits_for_the_odds()
    plan = parse_plan(dashboard.download("Download plan"))
    report = check(day, plan)
    assert not report.violations and plan.odds >= plan.settings.odds == 0.95
    dashboard.sees(odds_in_words(plan.odds))
    expect(dashboard.verdict).to_contain_text(f"{len(plan.routes)} trucks, EUR {report.cost.total:,.0f}.")
    expect(dashboard.map.locator("path.route")).to_have_count(len(plan.routes))
    expect(page.locator(".vp-trucks tbody tr")).to_have_count(len(plan.routes))
    for chart in ("timeline", "charge", "plugs"):
        expect(page.locator(f".st-key-chart-{chart}")).to_contain_text(report.trips[0].label)
    assert not dashboard.blocked

    page.reload()
    expect(dashboard.map.locator("path.route")).to_have_count(len(plan.routes))

    page.set_viewport_size({"width": 800, "height": 900})  # half a screen: a truck still takes one line
    dashboard.until(lambda: page.locator(".vp-trucks").bounding_box()["width"] < 300)
    assert page.locator(".vp-trucks tbody tr").first.bounding_box()["height"] < 45


def test_stop_keeps_a_plan_even_after_a_refresh(open_dashboard):
    dashboard = open_dashboard(settings=Settings(threads=1))
    dashboard.search_for(seconds=3000)
    dashboard.press("Plan routes")
    expect(dashboard.page.get_by_text("Best so far")).to_be_visible(timeout=COMPILE_MS)
    dashboard.page.reload()
    dashboard.sees("Provisional: the best plan so far.")
    expect(dashboard.map.locator("path.route").first).to_be_attached()
    expect(dashboard.map.locator(".town").nth(10)).to_be_attached()
    expect(dashboard.verdict).to_have_count(0)
    dashboard.screenshot("provisional")
    dashboard.button("Stop").click()
    expect(dashboard.verdict).to_contain_text("orders served.")
    dashboard.sees("The search was stopped early")
    expect(dashboard.page.get_by_text("Provisional")).to_have_count(0)
    expect(dashboard.map.locator("path.route").first).to_be_attached()


def test_names_stay_text_and_an_unserved_order_has_its_reason(open_dashboard):
    day = small_day(name=MARKUP)
    served, too_heavy = day.customers
    day = day.replace(
        customers=[served.replace(name=MARKUP), too_heavy.replace(name=MARKUP, demand_kg=9000)],
        vehicles=[day.vehicles[0].replace(id=MARKUP, capacity_kg=5000)],
    )
    dashboard = open_dashboard(day)
    page = dashboard.page
    expect(page.locator("h1")).to_have_text(MARKUP)
    dashboard.pin("C1").click()
    expect(page.get_by_role("heading", name=f"C1 ({MARKUP})")).to_be_visible()

    dashboard.plan("1 of 2 orders served.")
    dashboard.waits_for_the_odds()
    reason = dashboard.download("Download plan")["unserved"][0]["reason"]
    expect(page.locator(".vp-reasons")).to_contain_text(MARKUP)
    expect(page.locator(".vp-reasons")).to_contain_text(reason)
    expect(dashboard.pin("C2")).to_have_text("!")
    dashboard.pin("C1").hover()
    expect(dashboard.map.locator(".leaflet-tooltip strong")).to_have_text(f"C1 ({MARKUP})")
    for part in (".vp-trucks", ".st-key-chart-timeline", ".st-key-chart-charge"):
        expect(page.locator(part)).to_contain_text(f"{MARKUP} 1")
