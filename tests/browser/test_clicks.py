"""Each click counts once: a double click is one, and none is lost while the page is redrawn."""

import json

import pytest
from playwright.sync_api import expect

from planner.model import Settings, parse_day
from planner.model.plan import failures
from tests.browser.driver import COMPILE_MS
from tests.browser.test_laptop import on_a_laptop
from tests.dashboard.days import small_day

pytestmark = pytest.mark.thorough

GAPS_MS = (0, 150, 400)
# Where the next button lands depends on the length of the words above it, which this test is not about.
LAY_UNDER_MOUSE = """(button) => {
  const [x, y] = window.last_pointerup.slice(3);
  const place = { left: `${x - 40}px`, top: `${y - 15}px`, width: "140px" };
  Object.assign(button.style, { position: "fixed", zIndex: 1000, ...place });
  button.addEventListener("click", () => (window.secondRemedy = true));
  return button.contains(document.elementFromPoint(x, y));
}"""


def customers(dashboard):
    return dashboard.map.locator(".pin.customer")


def test_a_double_click_adds_one_site_but_undoes_two(open_dashboard):
    dashboard = open_dashboard(small_day())
    dashboard.pick_tool("Add customer")
    for added, gap_ms in enumerate(GAPS_MS, start=1):
        dashboard.double_click(dashboard.map.locator("#map_div"), gap_ms, {"x": 80 * added, "y": 150})
        expect(customers(dashboard)).to_have_count(2 + added)
    for x in range(100, 400, 50):  # as fast as they can come, but each on a spot of its own
        dashboard.map.locator("#map_div").click(position={"x": x, "y": 250}, force=True)
    expect(customers(dashboard)).to_have_count(11)
    for pairs, gap_ms in enumerate(GAPS_MS, start=1):
        dashboard.double_click(dashboard.button("Undo"), gap_ms)
        expect(customers(dashboard)).to_have_count(11 - 2 * pairs)
    dashboard.settle()
    assert len(dashboard.saved_day.customers) == 5


def test_a_double_click_starts_one_tomorrow_and_nothing_under_its_menu(open_dashboard):
    dashboard = open_dashboard(small_day(date="2027-01-12"))
    dashboard.pick_tool("Add customer")
    for days, gap_ms in enumerate(GAPS_MS, start=1):
        dashboard.double_click(dashboard.button("Start tomorrow"), gap_ms)
        dashboard.double_click(dashboard.button("Start the new day"), gap_ms)
        expect(dashboard.page.locator("h1")).to_contain_text(f"{12 + days} January")
        expect(dashboard.button("Start the new day")).to_have_count(0)
    dashboard.go_to("Saved")
    expect(dashboard.page.locator(".vp-lines")).to_have_count(1 + len(GAPS_MS))
    assert len(dashboard.saved_day.customers) == 2


def test_a_double_click_applies_one_remedy_though_the_next_has_taken_its_place(open_dashboard):
    dashboard = on_a_laptop(open_dashboard, "tight-day")
    dashboard.go_to("Plan")
    dashboard.waits_for_the_odds()
    first = dashboard.button("Apply this change").first

    def next_is_under_the_mouse():
        expect(dashboard.button("Take it back")).to_be_enabled(timeout=COMPILE_MS)
        expect(first).to_be_enabled(timeout=COMPILE_MS)
        dashboard.settle()
        assert first.evaluate(LAY_UNDER_MOUSE)

    dashboard.double_click(first, next_is_under_the_mouse)
    assert not dashboard.page.evaluate("window.secondRemedy")
    assert len(failures(dashboard.saved_day, dashboard.saved_plan)) == 2


def test_a_button_that_moves_away_while_it_is_pressed_is_clicked(open_dashboard):
    dashboard = open_dashboard(small_day(), settings=Settings(time_limit_s=3000, threads=1))
    page = dashboard.page
    dashboard.pin("C1").click()
    dashboard.press("Plan routes")
    expect(page.get_by_text("Best so far")).to_be_visible(timeout=COMPILE_MS)
    dashboard.go_to("Day")
    expect(dashboard.button("Delete")).to_be_visible()
    dashboard.settle()
    dashboard.button("Delete").hover()
    page.mouse.down()
    dashboard.button("Stop").dispatch_event("click")
    expect(dashboard.button("Stop")).to_have_count(0)
    page.mouse.up()
    expect(dashboard.pin("C1")).to_have_count(0)


def test_neither_an_edit_nor_a_download_is_lost_in_a_redraw(open_dashboard):
    dashboard = open_dashboard(small_day())
    page = dashboard.page
    dashboard.pin("C1").click()
    expect(dashboard.button("Delete")).to_be_visible()
    dashboard.button("Save day").hover()
    dashboard.settle()
    # A second request on the heels of the click, as from a box that is left or a part that polls.
    dashboard.button("Delete").evaluate(
        """(button) => {
          button.click();
          const tool = [...document.querySelectorAll("button")].find((it) => it.textContent === "Add depot");
          const app = document.querySelector("[data-testid=stApp]");
          return new Promise((go) => {
            const begun = new MutationObserver(() => {
              if (app.dataset.testScriptState === "rerunRequested") return;
              begun.disconnect();
              go(tool.click());
            });
            begun.observe(app, { attributeFilter: ["data-test-script-state"] });
          });
        }"""
    )
    with page.expect_download() as download:
        page.mouse.down()
        page.mouse.up()
    assert len(parse_day(json.loads(download.value.path().read_bytes())).customers) == 1
