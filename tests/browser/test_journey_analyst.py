"""A benchmark file, a sweep of Q^T and Q^G, one of its cells, planned charging beside it, and the tables."""

import csv
import re
from xml.sax.saxutils import quoteattr

import pytest
from playwright.sync_api import expect

from tests.browser.driver import COMPILE_MS
from tests.dashboard.days import MARKUP
from tests.io.benchmark_examples import FOLDER

pytestmark = pytest.mark.thorough

CUSTOMERS = [(20, 50), (45, 75), (80, 70), (95, 45), (75, 10), (40, 15)]
STATIONS = {MARKUP: (88, 58), "8": (62, 70), "9": (84, 28), "10": (55, 18), "11": (33, 60)}


def montoya_file():
    """Converted for the threshold policy, its battery lasts for 160 km. The round is about 250."""
    node = "<node id={} type='{}'><cx>{}</cx><cy>{}</cy>{}</node>"
    quick = "<custom><cs_type>quick</cs_type></custom>"
    nodes = [node.format("'0'", 0, 0, 25, "")]
    nodes += [node.format(f"'{n}'", 1, *at, "") for n, at in enumerate(CUSTOMERS, 1)]
    nodes += [node.format(quoteattr(name), 2, *at, quick) for name, at in STATIONS.items()]
    request = "<request id='{0}' node='{0}'><service_time>0.5</service_time></request>"
    parts = {"nodes": nodes, "requests": [request.format(n + 1) for n in range(len(CUSTOMERS))]}
    text = (FOLDER / "tiny.xml").read_text()
    for tag, lines in parts.items():
        text = re.sub(f"(?s)<{tag}>.*</{tag}>", f"<{tag}>{''.join(lines)}</{tag}>", text)
    return text


def table_of(dashboard):
    return list(csv.DictReader(dashboard.fetch("Download CSV").decode().splitlines()))


def test_an_analyst_compares_thresholds_with_planned_charging(open_dashboard):
    dashboard = open_dashboard(settings=None)
    dashboard.upload("round.xml", montoya_file(), ticking="Adapt a Montoya file")
    expect(dashboard.map.locator(".plane .pin.customer")).to_have_count(len(CUSTOMERS))
    assert dashboard.saved_day.vehicles[0].battery_kwh == 24
    dashboard.screenshot("analyst-1-benchmark")
    table = sweeps(dashboard)
    opens_a_cell(dashboard, table, row=3)
    compares_with_planned_charging(dashboard)
    assert not dashboard.blocked


def sweeps(dashboard):
    page = dashboard.page
    dashboard.search_for(seconds=1)
    dashboard.go_to("Compare")
    dashboard.sees("27 runs: about")
    rows = page.get_by_role("textbox", name="Values of the rows")
    rows.fill("0.01, 0.4")
    rows.press("Enter")
    dashboard.sees("18 runs: about")
    dashboard.screenshot("analyst-2-design")
    dashboard.press("Run the study")
    expect(heat_map(dashboard)).to_contain_text("Infeasible", timeout=COMPILE_MS)
    expect(heat_map(dashboard)).to_contain_text("stranding risk")
    dashboard.screenshot("analyst-3-sweep")

    page.reload()
    table = table_of(dashboard)
    assert [row["status"] for row in table[:4]] == ["infeasible"] * 3 + ["feasible"]
    return table


def heat_map(dashboard):
    return dashboard.page.locator("[class*=st-key-chart-sweep][data-stale=false]")


def opens_a_cell(dashboard, table, row):
    page = dashboard.page
    dashboard.settle()
    box = heat_map(dashboard).locator(".scatterlayer .point").nth(row).bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)
    expect(dashboard.verdict).to_contain_text("All 6 orders served")
    expect(dashboard.verdict).to_contain_text("min on average")
    settings = dashboard.saved_plan.settings
    assert (settings.threshold, settings.goal, settings.scenarios) == (0.4, 0.7, 20)
    assert round(dashboard.saved_plan.cost.total, 4) == round(float(table[row]["cost"]), 4)

    dashboard.waits_for_the_odds()
    dashboard.screenshot("analyst-4-cell")
    detour = dashboard.map.locator("path.detour").first
    dashboard.sees("How often drivers turn off")
    expect(page.locator(".st-key-chart-charger-use[data-stale=false]")).to_contain_text("<b>x</b>")
    before = detour.get_attribute("d")
    dashboard.choose("Scenario shown", "Scenario 2:")
    expect(detour).not_to_have_attribute("d", before)
    dashboard.scroll_to(".st-key-chart-charge")
    dashboard.screenshot("analyst-5-charge")


def compares_with_planned_charging(dashboard):
    dashboard.go_to("Compare")
    dashboard.page.get_by_role("radio", name="Policies").click()
    dashboard.sees("with the yard alone")
    dashboard.press("Run the study")
    expect(dashboard.page.locator(".st-key-chart-policies")).to_contain_text("hreshold", timeout=COMPILE_MS)
    dashboard.screenshot("analyst-6-policies")
    by_policy = {row["policy"]: row for row in table_of(dashboard)}
    assert float(by_policy["planned"]["cost"]) < float(by_policy["threshold"]["cost"])
    assert int(by_policy["depot-only"]["unserved"]) > 0
