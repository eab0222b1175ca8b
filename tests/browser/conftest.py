"""The real `voltplan dashboard` in the real Chromium, with nothing but this computer in reach."""

import contextlib
import os

import pytest
from playwright.sync_api import expect, sync_playwright

from planner.workspace.storage import Store
from scripts.browsing import FLAGS, find_chromium, serve
from tests.browser.driver import Dashboard

PATIENCE_MS = 40_000


@pytest.fixture(scope="package")
def browser():
    chromium = find_chromium()
    if chromium is None:
        message = "The browser tests need `chromium` on PATH; on Debian: apt-get install chromium."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)
    expect.set_options(timeout=PATIENCE_MS)
    with (
        sync_playwright() as playwright,
        contextlib.closing(playwright.chromium.launch(executable_path=chromium, args=FLAGS)) as browser,
    ):
        yield browser


@pytest.fixture
def open_dashboard(browser, tmp_path):
    """Starts a dashboard whose last day is `day`, or as a new user gets it."""
    log, errors = tmp_path / "server.log", []
    with contextlib.ExitStack() as cleanup:

        def open_on(day=None, plan=None, **environment):
            home = tmp_path / "home"
            if day:
                entry = Store(home).add_day(day)
            if plan:
                Store(home).add_plan(entry.id, day, plan)
            port = cleanup.enter_context(
                serve(log, VOLTPLAN_HOME=str(home), VOLTPLAN_DEBUG="1", **environment)
            )
            page = cleanup.enter_context(
                browser.new_context(viewport={"width": 1366, "height": 1200}, reduced_motion="reduce")
            ).new_page()
            page.set_default_timeout(PATIENCE_MS)
            page.on("pageerror", lambda error: errors.append(str(error)))
            dashboard = Dashboard(page, home)
            page.route(lambda url: not url.startswith("http://127.0.0.1:"), dashboard.block)
            page.goto(f"http://127.0.0.1:{port}")
            return dashboard

        yield open_on
    assert "Traceback" not in log.read_text()
    assert not errors
