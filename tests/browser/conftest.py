"""The real `voltplan dashboard` in the real Chromium, with nothing but this computer in reach."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect, sync_playwright

from planner.workspace.storage import Store
from tests.browser.driver import Dashboard

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--disable-gpu",  # emulating one takes a tenth of the tests' time
    "--disable-software-rasterizer",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# The first has no windows to draw, which saves two seconds a test.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser")
PATIENCE_MS = 40_000


@pytest.fixture(scope="package")
def browser():
    chromium = next(filter(None, map(shutil.which, BROWSERS)), None)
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
            port = cleanup.enter_context(serve(log, VOLTPLAN_HOME=str(home), **environment))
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


@contextlib.contextmanager
def serve(log, **environment):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "planner", "dashboard", "--port", str(port), "--no-browser"]
    environment = {**os.environ, "VOLTPLAN_TILES": "", **environment}
    with log.open("w") as output:
        server = subprocess.Popen(command, env=environment, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + 60
        while not is_listening(port):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield port
    finally:
        server.terminate()
        server.wait(30)


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0
