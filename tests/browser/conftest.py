"""The real `voltplan dashboard` in the real Chromium, with nothing but this computer in reach."""

import os
from multiprocessing.connection import Connection, Listener
from pathlib import Path
from typing import NamedTuple

import pytest
from playwright.sync_api import expect

from dashboard.settings import SavedChoices
from planner.model import Settings
from planner.workspace.storage import Store
from scripts.browsing import chromium, find_chromium, serve
from tests.browser.driver import Dashboard
from tests.workspace.slow_compiler import path_with

PATIENCE_MS = 40_000
SHORT_SEARCH = Settings(iterations=300, threads=1)
NO_SERVERS = {"VOLTPLAN_TILES": "off", "ORS_URL": "", "ORS_API_KEY": ""}
# Streamlit's fades and spinner ignore `reduced_motion`, and take a third of what a click costs Chromium.
NO_FADING = """
if (window === top) {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(`* { animation-duration: 0s !important; transition: none !important; }
    [data-testid=stStatusWidget] { display: none !important; }`);
  document.adoptedStyleSheets = [sheet];
}
"""


class Server(NamedTuple):
    port: int
    log: Path
    control: Connection  # see hook/sitecustomize.py


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    log, hook = tmp_path_factory.mktemp("server") / "server.log", Path(__file__).with_name("hook")
    with (
        Listener(("127.0.0.1", 0)) as listener,
        serve(
            log, VOLTPLAN_DEBUG="1", PYTHONPATH=path_with(hook), TESTS_PORT=str(listener.address[1])
        ) as port,
    ):
        yield Server(port, log, listener.accept())


@pytest.fixture(scope="package")
def context():
    """One for all tests, so that Chromium fetches and compiles Streamlit's scripts only once."""
    if find_chromium() is None:
        message = "The browser tests need `chromium` on PATH; on Debian: apt-get install chromium."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)
    expect.set_options(timeout=PATIENCE_MS)
    with chromium() as browser:
        context = browser.new_context(viewport={"width": 1366, "height": 1200}, reduced_motion="reduce")
        context.set_default_timeout(PATIENCE_MS)
        context.add_init_script(NO_FADING)
        yield context


@pytest.fixture
def visit(context):
    errors = []

    def visit_at(port, home):
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        dashboard = Dashboard(page, home)
        page.goto(f"http://127.0.0.1:{port}")
        return dashboard

    yield visit_at
    for page in context.pages:
        page.close()
    assert not errors


@pytest.fixture
def open_dashboard(visit, server, tmp_path):
    """Opens a dashboard whose last day is `day`, or else the sample."""
    logged_before = len(server.log.read_bytes())

    def open_on(day=None, plan=None, settings=SHORT_SEARCH, **environment):
        home = tmp_path / "home"
        if day:
            entry = Store(home).add_day(day)
        if plan:
            Store(home).add_plan(entry.id, day, plan)
        if settings:
            SavedChoices(Store(home)).choose_settings(settings)
        server.control.send(NO_SERVERS | environment | {"VOLTPLAN_HOME": str(home)})
        assert server.control.recv() == "done"
        return visit(server.port, home)

    yield open_on
    assert b"Traceback" not in server.log.read_bytes()[logged_before:]
