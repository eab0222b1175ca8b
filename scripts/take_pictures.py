"""Takes the manual's pictures from the dashboard: `python -m scripts.take_pictures [SAMPLE ...]`."""

import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Locator, Page

from dashboard.samples.catalogue import SAMPLE_DAYS
from scripts.browsing import IDLE, chromium, serve

IMAGES = Path(__file__).parents[1] / "docs" / "images"
PATIENCE_MS, DRAWING_MS = 400_000, 2000
UNDER_THE_MENU_PX = 70


def _settle(page: Page) -> None:
    page.wait_for_timeout(DRAWING_MS)
    page.locator(".vp-progress").first.wait_for(state="detached")
    page.locator(IDLE).wait_for()
    page.wait_for_timeout(DRAWING_MS)


def _press(page: Page, name: str, place: int = 0) -> None:
    page.get_by_role("button", name=name).filter(visible=True).nth(place).click()
    _settle(page)


def _go_to(page: Page, name: str) -> None:
    page.get_by_role("link", name=name, exact=True).click()
    _settle(page)


def _take(page: Page, name: str, top: Locator | None = None) -> None:
    if top:
        top.first.evaluate(
            "(part, px) => { part.style.scrollMarginTop = `${px}px`; part.scrollIntoView(); }",
            UNDER_THE_MENU_PX,
        )
    page.mouse.move(0, 0)
    _settle(page)
    page.screenshot(path=IMAGES / f"{name}.png")


def _dutch(page: Page) -> None:
    _take(page, "plan")
    _go_to(page, "Day")
    _take(page, "day")
    _go_to(page, "Plan")
    _press(page, "Cost against odds")
    if page.get_by_role("button", name="Compare odds").filter(visible=True).count():
        _press(page, "Compare odds")
    _take(page, "stress")


def _threshold(page: Page) -> None:
    _go_to(page, "Compare")
    _press(page, "Run the study")
    page.get_by_text("the cheapest").first.wait_for()
    _take(page, "compare", page.get_by_text("Plans the day for every combination"))


# Each begins on the Plan page of its sample.
PICTURES = {
    "dutch": _dutch,
    "tight": lambda page: _take(page, "unserved"),
    "site": lambda page: _take(page, "site", page.get_by_role("heading", name="Yard of")),
    "threshold": _threshold,
}


def main(samples: list[str]) -> None:
    with (
        tempfile.TemporaryDirectory() as home,
        serve(Path(home) / "log", VOLTPLAN_HOME=home, ORS_URL="", ORS_API_KEY="") as port,
        chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"http://127.0.0.1:{port}")
        for sample in samples:
            _go_to(page, "Samples")
            _press(page, "Plan it", [it.file for it in SAMPLE_DAYS].index(f"{sample}-day.json"))
            page.locator(".vp-verdict").wait_for()
            PICTURES[sample](page)


if __name__ == "__main__":
    main(sys.argv[1:] or list(PICTURES))
