import csv

from playwright.sync_api import expect

from tests.browser.driver import COMPILE_MS, MARKUP, small_day


def day_with_a_detour():
    """The way out and back is about 170 km, on a battery for 150."""
    day = small_day()
    road = {"id": "F1", "name": MARKUP, "lat": 51.92, "lon": 5.55, "power_kw": 300, "price_per_kwh": 0.5}
    truck = day.vehicles[0].replace(battery_kwh=125, min_soc=0)
    return day.replace(customers=day.customers[1:], chargers=[*day.chargers, road], vehicles=[truck])


def test_an_analyst_sweeps_the_thresholds_and_opens_a_cell(open_dashboard):
    dashboard = open_dashboard(day_with_a_detour(), VOLTPLAN_TILES="off")
    page = dashboard.page
    dashboard.search_for(seconds=0.4)
    dashboard.go_to("Compare")
    dashboard.sees("18 runs: about")
    rows = page.get_by_role("textbox", name="Values of the rows")
    rows.fill("0.02, 0.4")
    rows.press("Enter")
    dashboard.sees("12 runs: about")
    dashboard.press("Run the study")
    chart = page.locator("[class*=st-key-chart-sweep][data-stale=false]")
    expect(chart).to_contain_text("Infeasible", timeout=COMPILE_MS)
    expect(chart).to_contain_text("stranding risk")

    page.reload()
    with page.expect_download() as download:
        dashboard.press("Download CSV")
    table = list(csv.DictReader(download.value.path().read_text().splitlines()))
    assert [row["status"] for row in table] == ["infeasible"] * 3 + ["feasible", "infeasible", "infeasible"]

    dashboard.settle()
    box = chart.locator(".scatterlayer .point").nth(3).bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)
    expect(dashboard.verdict).to_contain_text("served")
    settings = dashboard.saved_plan.settings
    assert (settings.threshold, settings.goal, settings.scenarios) == (0.4, 0.7, 20)
    assert round(dashboard.saved_plan.cost.total, 4) == round(float(table[3]["cost"]), 4)

    expect(dashboard.map.locator("path.detour")).to_have_count(1)
    dashboard.sees("How often drivers turn off")
    expect(page.locator(".st-key-chart-charger-use[data-stale=false]")).to_contain_text("<b>x</b>")
    before = dashboard.map.locator("path.detour").get_attribute("d")
    dashboard.choose("Scenario shown", "Scenario 2:")
    expect(dashboard.map.locator("path.detour")).not_to_have_attribute("d", before)
    assert not dashboard.blocked
