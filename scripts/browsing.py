"""The real dashboard and a Chromium that can reach nothing else, for the browser tests and benchmarks."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from playwright.sync_api import Browser

IDLE = '[data-testid="stApp"][data-test-script-state="notRunning"]'
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--disable-gpu",  # emulating one takes a tenth of the tests' time
    "--disable-software-rasterizer",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",  # which would resolve the names that Chromium may not
]
# The first has no windows to draw, which saves two seconds a test.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser")


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, BROWSERS)), None)


@contextlib.contextmanager
def chromium() -> Iterator["Browser"]:
    from playwright.sync_api import sync_playwright  # only here, since most benchmarks do without it

    with (
        sync_playwright() as playwright,
        contextlib.closing(
            playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
        ) as browser,
    ):
        yield browser


@contextlib.contextmanager
def serve(log: Path, **environment: str) -> Iterator[int]:
    """Yields the port. VOLTPLAN_UNDER_TEST names an installed `voltplan` to use instead of this checkout."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    installed = os.environ.get("VOLTPLAN_UNDER_TEST")
    program = [installed] if installed else [sys.executable, "-m", "planner"]
    command = [*program, "dashboard", "--port", str(port), "--no-browser"]
    environment = {**os.environ, "VOLTPLAN_TILES": "off", **environment}
    with log.open("w") as output:
        server = subprocess.Popen(
            command, env=environment, cwd=log.parent if installed else None, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + 60
        while not _is_listening(port):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield port
    finally:
        server.terminate()
        server.wait(30)


def _is_listening(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0
