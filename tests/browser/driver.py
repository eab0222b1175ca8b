"""What a user does in the dashboard, in a few words each."""

import json
import os
import re

from playwright.sync_api import expect

from planner.workspace.storage import Store

COMPILE_MS = 400_000  # the first plan may have to wait for the compiler, on a busy machine
DOUBLE_CLICK_MS = 520
# Notes where the mouse is, and where and when it was last released, in the page and in the map's frame.
FOLLOW_MOUSE = """
for (const type of ["pointermove", "pointerup"]) {
  addEventListener(type, ({ screenX, screenY, x, y }) => {
    top[`last_${type}`] = [screenX, screenY, Date.now(), x, y];
  }, true);
}
"""
WAIT_OUT_DOUBLE_CLICK = """(ms) => {
  const [[x, y], [lastX, lastY, at]] = [window.last_pointermove ?? [], window.last_pointerup ?? []];
  if (Math.hypot(x - lastX, y - lastY) < 10) return new Promise((go) => setTimeout(go, at + ms - Date.now()));
}"""


class Dashboard:
    def __init__(self, page, home):
        self.page, self.store = page, Store(home)
        # While Streamlit replaces a map, the old one lingers for a moment behind the new.
        self.map = page.locator("iframe").first.content_frame
        page.add_init_script(FOLLOW_MOUSE)
        self.verdict = page.locator(".vp-verdict strong")
        # Chromium's flags already let no other host resolve. `page.route` would switch off its cache.
        self.blocked = []
        page.on("request", self._note_if_outside)
        tools = page.context.new_cdp_session(page)
        tools.send("Network.enable")
        tools.send("Network.setBlockedURLs", {"urls": ["https://*"]})

    def _note_if_outside(self, request):
        if request.url.startswith("http") and not request.url.startswith("http://127.0.0.1:"):
            self.blocked.append(request.url)

    @property
    def saved_day(self):
        return self.store.day(self.store.days()[0])

    @property
    def saved_plan(self):
        return self.store.plan(self.store.days()[0].plan)[1]

    def button(self, name):
        return self.page.get_by_role("button", name=name).filter(visible=True)

    def press(self, name):
        self.settle()
        self._click(self.button(name))

    def _click(self, element, position=None):
        """A click of its own: one that came at once on the spot of the last would be half a double click."""
        element.hover(position=position)
        self.page.evaluate(WAIT_OUT_DOUBLE_CLICK, DOUBLE_CLICK_MS)
        element.click(position=position)

    def double_click(self, element, gap, position=None):
        """The second click lands on whatever is there by then. `gap` is in ms, or a function that waits."""
        self.settle()
        self._click(element, position)
        gap() if callable(gap) else self.page.wait_for_timeout(gap)
        self.page.mouse.down(click_count=2)
        self.page.mouse.up(click_count=2)

    def pick_tool(self, name):
        self.settle()
        self.page.get_by_text(name, exact=True).click()
        expect(self.map.locator(".aiming")).to_have_count(0 if name == "Select" else 1)

    def go_to(self, page_name):
        self.page.get_by_role("link", name=page_name, exact=True).click()

    def pin(self, site_id):
        return self.map.locator(f'.pin[data-site="{site_id}"]')

    def click_map(self, x, y):
        self.settle()
        self._click(self.map.locator("#map_div"), {"x": x, "y": y})

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def settle(self):
        expect(self.page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")

    def _pause(self, ms):
        """On the page's own clock, so that its earlier timers have fired, however busy the machine is."""
        self.page.evaluate("(ms) => new Promise((go) => setTimeout(() => requestAnimationFrame(go), ms))", ms)

    def until(self, happened):
        for _ in range(1600):
            if happened():
                return self.settle()
            self.page.wait_for_timeout(25)
        raise AssertionError("It did not happen.")

    def choose(self, label, option, typed=""):
        """A long list holds only the options in view, so one further down has to be `typed`."""
        self.settle()
        box = self.page.get_by_role("combobox", name=label)
        box.evaluate("(box) => box.scrollIntoView({block: 'center'})")
        self._pause(200)  # a list that opens while the page still scrolls is closed again
        self.settle()
        box.click()
        self.page.keyboard.type(typed)
        self.page.get_by_role("option", name=option).click()
        self._pause(200)  # or the next step would find the page settled before its script has begun

    def search_for(self, seconds):
        self.press("Advanced")
        box = self.page.get_by_role("textbox", name="Search for (seconds)")
        box.fill(str(seconds))
        box.press("Enter")
        self.page.keyboard.press("Escape")

    def protect_with(self, name):
        self.press("Advanced")
        self.page.get_by_test_id("stPopoverBody").get_by_role("radio", name=name).click()
        self.settle()
        self.page.keyboard.press("Escape")

    def plan(self, verdict):
        self.press("Plan routes")
        expect(self.verdict).to_contain_text(verdict, timeout=COMPILE_MS)

    def waits_for_the_odds(self):
        self.settle()
        expect(self.page.get_by_text(re.compile(r"[Hh]olds on |No odds")).first).to_be_visible(
            timeout=COMPILE_MS
        )
        expect(self.page.get_by_text("How often does it hold")).to_have_count(0, timeout=COMPILE_MS)

    def screenshot(self, name, page=None):
        """Only when VOLTPLAN_SCREENSHOTS names a folder: one for a laptop and one for a desk."""
        if not (folder := os.environ.get("VOLTPLAN_SCREENSHOTS")):
            return
        page = page or self.page
        usual = page.viewport_size
        for width, height in ((1366, 768), (1920, 1080)):
            page.set_viewport_size({"width": width, "height": height})
            page.wait_for_timeout(700)
            page.screenshot(path=f"{folder}/{name}-{width}.png")
        page.set_viewport_size(usual)
        page.wait_for_timeout(400)

    def scroll_to(self, selector):
        self.page.locator(selector).first.evaluate("(part) => part.scrollIntoView({block: 'center'})")

    def upload(self, name, content, ticking=None):
        self.press("Open a day")
        if ticking:
            self.page.get_by_text(ticking).click()
            self.settle()
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content.encode()}
        self.page.locator("input[type=file]").set_input_files(file)

    def fetch(self, button):
        with self.page.expect_download() as download:
            self.press(button)
        return download.value.path().read_bytes()

    def download(self, button):
        return json.loads(self.fetch(button))

    def type_in_table(self, row, column, text):
        """The table is a canvas, so its cells are reached by keyboard from the first."""
        self.settle()
        table = self.page.get_by_test_id("stDataFrame").filter(visible=True)
        table.click(position={"x": 60, "y": 50})
        for key in ["ArrowDown"] * row + ["ArrowRight"] * column + ["Enter"]:
            self._pause(100)
            self.page.keyboard.press(key)
        editor = self.page.locator(".gdg-input")
        editor.fill(text)
        self._pause(100)
        editor.press("Enter")
        self._pause(400)  # the table hands over its edits only after a delay
