"""How long the dashboard takes to answer real clicks in Chromium, on days of 100 and 1,000 orders."""

import contextlib
import re
import tempfile
import time
from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING

import planner
from benchmarks.shared import heading
from dashboard.settings import SavedChoices
from planner import Day, Settings
from planner.workspace.storage import Store
from scripts.browsing import IDLE, chromium, find_chromium, serve

if TYPE_CHECKING:
    from playwright.sync_api import Locator, Page

# A kind of day, the seconds to plan it in, and the longest that a click may take.
DAYS = (("large", 3, 1.0), ("huge", 10, 3.0))
MOST_MOVE_S = 1.0
TO_IDLE, TO_BUSY = "Move an order to an idle truck", "Move an order to a busy truck"
ROUNDS, PATIENCE_MS = 3, 200_000
TWO_FRAMES = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"

Click = tuple[str, "Locator", "Locator"]  # its name, what is clicked, and what then appears


class _Finder:
    def __init__(self, page: "Page") -> None:
        self.page, self.chart = page, page.locator("iframe").first.content_frame

    def button(self, name: str) -> "Locator":
        return self.page.get_by_role("button", name=re.compile(rf"(^|\s){name}($|\s)")).filter(visible=True)

    def link(self, name: str) -> "Locator":
        return self.page.get_by_role("link", name=name, exact=True)

    def text(self, words: str) -> "Locator":
        return self.page.get_by_text(words).filter(visible=True)

    def option(self, name: str) -> "Locator":
        return self.page.get_by_role("radio", name=name, exact=True)


def _on_day(find: _Finder) -> Iterator[Click]:
    page, chart, button, text, option = find.page, find.chart, find.button, find.text, find.option
    yield "Select a site", chart.locator(".pin.depot"), chart.locator(".pin.depot.selected")
    yield "Choose a tool", option("Add customer"), chart.locator(".aiming")
    yield "Add an order", chart.locator("#map_div"), chart.locator(".pin.customer.selected")
    yield "Undo", button("Undo"), button("Redo").and_(page.locator(":enabled"))
    yield "Choose a tool", option("Select"), chart.locator("#map_div:not(.aiming)")
    yield (
        "Open a table",
        page.get_by_role("tab", name="Chargers"),
        page.get_by_role("tabpanel", name="Chargers").locator("canvas"),
    )
    yield "Change the protection", option("99"), text("rule on 99 days of 100")
    yield "Change the protection", option("95"), text("rule on 95 days of 100")


def _on_plan(find: _Finder) -> Iterator[Click]:
    page, chart, option = find.page, find.chart, find.option
    yield "Play the day", chart.locator(".player .play"), chart.locator(".gauge")
    yield "Close the player", chart.locator(".player .close"), chart.locator("#map_div:not(.playing)")
    for part, appears in (("State of charge", "charge"), ("Plugs", "plugs"), ("Timeline", "timeline")):
        yield f"Show {part}", option(part), page.locator(f".st-key-chart-{appears} .main-svg")
    trucks = page.get_by_role("combobox", name="Look at one truck")
    yield "List the trucks", trucks, page.get_by_role("option")
    yield "Pick a truck", page.get_by_role("option").nth(1), chart.locator(".faded, .of-faded")


def _moving(find: _Finder) -> Iterator[Click]:
    """To a truck that is idle, and to one that drives, where it mostly breaks a rule."""
    page, button, choices = find.page, find.button, find.page.get_by_role("option")
    for name, typed, truck in ((TO_IDLE, "idle", find.text("· idle").last), (TO_BUSY, "", choices.nth(4))):
        yield "Open a form", find.option("Move an order"), button("Move it")
        for box, words, choice in (("Order", "", choices.first), ("To truck", typed, truck)):
            yield "List the choices", page.get_by_role("combobox", name=box), choices
            page.keyboard.type(words)
            yield "Choose", choice, page.locator("body:not(:has([role=option]))")
        yield name, button("Move it"), page.locator(".vp-notes")
        yield "Undo the move", button("Undo change"), page.locator("body:not(:has(.vp-notes))")


def _elsewhere(find: _Finder) -> Iterator[Click]:
    page, chart, button, link, text = find.page, find.chart, find.button, find.link, find.text
    yield "Open Export", page.get_by_role("tab", name="Export"), text("For Excel: summary")
    yield "Go to Stress", link("Stress"), page.locator(".st-key-chart-fan .main-svg")
    kind_of_day = page.get_by_role("combobox", name="Kind of day")
    for kind, appears in (("Frost", "more energy and charge at"), ("An ordinary day", "); driven")):
        yield "List the choices", kind_of_day, page.get_by_role("option")
        yield "Simulate another kind of day", page.get_by_role("option", name=kind), text(appears)
    yield "Go to Compare", link("Compare"), button("Run the study")
    yield "Go to Energy", link("Energy"), page.locator(".st-key-chart-range .main-svg")
    yield "Go to Saved", link("Saved"), text("the last used first")
    yield "Go to Samples", link("Samples"), button("Plan it")
    yield "Go to Day", link("Day"), chart.locator(".pin.depot")
    yield "Open Advanced", button("Advanced"), text("Days out of 100")
    page.keyboard.press("Escape")
    yield "Plan routes", button("Plan routes"), page.locator(".vp-progress")
    page.locator(".vp-progress").wait_for(state="detached")
    text("Holds on").first.wait_for()


# All but the first begin on the Plan page.
PARTS = {"day": _on_day, "plan": _on_plan, "move": _moving, "other": _elsewhere}


def _clicks(page: "Page", parts: Collection[str]) -> Iterator[Click]:
    """A round that ends on the day and the page that it began with."""
    find = _Finder(page)
    yield from _on_day(find) if "day" in parts else ()
    yield "Go to Plan", find.link("Plan"), find.chart.locator("path.route")
    for name, part in PARTS.items():
        yield from part(find) if name in parts and name != "day" else ()
    yield "Go to Day", find.link("Day"), find.chart.locator(".pin.depot")


def _answer_s(page: "Page", target: "Locator", answer: "Locator") -> float:
    """From the press until the answer is there, the page's script has ended and the browser has drawn it."""
    target.scroll_into_view_if_needed()
    page.wait_for_timeout(1000)  # as a person would, and so that no work is left from the last click
    box = target.bounding_box()
    assert box
    aim = 0.5 if box["height"] < 200 else 0.3  # on the map, away from the depot
    page.mouse.move(box["x"] + aim * box["width"], box["y"] + aim * box["height"])
    began = time.perf_counter()
    page.mouse.down()
    page.mouse.up()
    for shown in (answer.first, page.locator(IDLE)):
        while not shown.count():  # Playwright's own waiting looks ever less often
            assert time.perf_counter() - began < 60, f"Nothing came of a click on {target}."
            time.sleep(0.01)
    page.evaluate(TWO_FRAMES)
    return time.perf_counter() - began


@contextlib.contextmanager
def _dashboard(day: Day, search_s: float) -> Iterator["Page"]:
    """On the Day page, with the solver loaded."""
    plan = planner.solve(day, Settings(time_limit_s=search_s))
    with tempfile.TemporaryDirectory() as home:
        store = Store(Path(home))
        SavedChoices(store).choose_settings(Settings(time_limit_s=search_s))
        store.add_plan(store.add_day(day).id, day, plan)
        with (
            serve(Path(home) / "log", VOLTPLAN_HOME=home) as port,
            chromium() as browser,
        ):
            page = browser.new_page(viewport={"width": 1366, "height": 900})
            page.set_default_timeout(PATIENCE_MS)
            page.goto(f"http://127.0.0.1:{port}/plan")
            page.get_by_text("Holds on").first.wait_for()
            page.locator(IDLE).wait_for()
            page.get_by_role("link", name="Day", exact=True).click()
            page.get_by_role("tab", name="Orders").wait_for()
            yield page


def run(only: Collection[str] = ()) -> bool:
    """`only` names some of the `PARTS`, to leave out the other clicks and the smaller day."""
    if find_chromium() is None:
        raise SystemExit("This suite needs `chromium` on PATH.")
    reached = True
    for kind, search_s, most_s in DAYS[-1:] if only else DAYS:
        day, seconds = planner.generate(kind, seed=1), defaultdict(list)
        with _dashboard(day, search_s) as page:
            for _ in range(ROUNDS):
                for name, target, answer in _clicks(page, only or PARTS):
                    seconds[name].append(_answer_s(page, target, answer))
        print(heading(f"{len(day.customers):,} orders; at most {most_s:g} s", "Median s", "Slowest s"))
        for name, times in seconds.items():
            print(f"| {name} | {median(times):.2f} | {max(times):.2f} |")
            reached &= max(times) <= (MOST_MOVE_S if name in (TO_IDLE, TO_BUSY) else most_s)
        print()
    return reached
