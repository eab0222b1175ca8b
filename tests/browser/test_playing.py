"""Play the day: its plugs are those of the plug chart at every minute, and its trucks' names can be read."""

import re
from itertools import combinations

import pytest
from playwright.sync_api import expect

from tests.browser.test_laptop import on_a_laptop, shows_plan

pytestmark = pytest.mark.thorough

BARS_OF_CHARTS = """() => [...document.querySelectorAll(".js-plotly-plot")].flatMap(({ _fullData, layout }) =>
  _fullData.filter((trace) => trace.name === "Booked").flatMap((trace) =>
    [...trace.y].map((row, at) =>
      [layout.yaxis.ticktext[row], trace.base[at], trace.x[at], trace.text[at]])))"""
# At every minute, each charger with its count and who is on each plug; at every tenth, the names on the map.
PLAYED = """(slider) => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const minutes = [];
  for (let minute = Number(slider.min); minute <= Number(slider.max); minute++) {
    slider.value = minute;
    slider.dispatchEvent(new Event("input"));
    const plugs = all(".station").map((row) =>
      [row.firstChild.textContent, parseInt(row.lastChild.textContent), all("i", row).map((it) => it.title)]);
    const names = all(minute % 10 ? "none" : ".lorry:not([hidden]) span").map((it) =>
      [it.textContent, it.offsetWidth > 0, it.parentNode.getBoundingClientRect().toJSON()]);
    minutes.push([minute, plugs, names]);
  }
  return minutes;
}"""


def charted(bars, charger, minute):
    """The trucks by their plugs."""
    name = re.compile(rf"\s*{re.escape(charger)}( at [^,]+)?(, plug (?P<plug>\d+))?\s*")
    return sorted(
        (int(row["plug"] or 1), truck)
        for label, start, length, truck in bars
        if start <= minute < start + length and (row := name.fullmatch(label))
    )


def overlap(one, other):
    return all(one[a] < other[b] and other[a] < one[b] for a, b in (("left", "right"), ("top", "bottom")))


@pytest.mark.parametrize("name", ["overnight-day", "haulier-day", "threshold-day"])
def test_plugs_agree_with_the_chart_and_names_stand_apart(open_dashboard, name):
    dashboard = on_a_laptop(open_dashboard, name)
    dashboard.go_to("Plan")
    shows_plan(dashboard)
    page, slider = dashboard.page, dashboard.map.get_by_label("Time of day")
    for chart in page.locator(".st-key-chart-plugs, [class*=st-key-chart-yard-]").all():
        expect(chart.locator(".barlayer").first).to_be_attached()
    bars, minutes = page.evaluate(BARS_OF_CHARTS), slider.evaluate(PLAYED)
    left_of_panel, frame = (
        dashboard.map.locator(".gauges").evaluate("(panel) => panel.offsetLeft"),
        page.locator("iframe").bounding_box(),
    )
    assert bars and any(names for *_, names in minutes)
    for minute, plugs, names in minutes:
        on_plugs = sum(start <= minute < start + length for _, start, length, _ in bars)
        assert sum(count for _, count, _ in plugs) == on_plugs, minute
        for charger, count, sockets in plugs:
            held = charted(bars, charger, minute)
            assert count == len(held), (minute, charger)
            drawn = [(plug, truck) for plug, truck in enumerate(sockets, start=1) if truck != "free"]
            assert not sockets or drawn == held, (minute, charger)
        for truck, is_named, box in names:
            assert is_named and box["left"] >= 0 and box["right"] <= left_of_panel, (minute, truck)
            assert box["top"] >= 0 and box["bottom"] <= frame["height"], (minute, truck)
        assert not any(overlap(one[2], other[2]) for one, other in combinations(names, 2)), minute
    slider.fill(str(max(minutes, key=lambda played: len(played[2]))[0]))
    dashboard.screenshot(f"{name}-playing")
