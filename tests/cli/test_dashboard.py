import json
import socket
import subprocess
import sys
import time
from contextlib import closing, suppress
from http.client import HTTPConnection

import pytest

from planner.cli import dashboard


@pytest.fixture
def busy_port():
    with socket.create_server((dashboard.ADDRESS, 0)) as listener:
        yield listener.getsockname()[1]


WEBSOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}


def status_of(port, path="/_stcore/health", name=dashboard.ADDRESS, headers=()):
    """As a browser asks that knows our server by that name."""
    with closing(HTTPConnection(dashboard.ADDRESS, port, timeout=5)) as connection, suppress(OSError):
        site = {"Host": f"{name}:{port}", "Origin": f"http://{name}:{port}"}
        connection.request("GET", path, headers=site | dict(headers))
        return connection.getresponse().status
    return None


def test_a_busy_port_is_refused(voltplan, busy_port):
    status, _, err = voltplan(f"dashboard --port {busy_port}")
    assert status == 2 and f"Port {busy_port} is in use" in err


def test_without_a_port_the_next_free_one_is_taken(busy_port, monkeypatch, capsys):
    monkeypatch.setattr(dashboard, "USUAL_PORT", busy_port)
    port = dashboard.choose_port(None)
    assert port > busy_port and f"Using {port}." in capsys.readouterr().err


def test_the_server_is_private_quiet_and_themed(folder):
    (folder / "theme.toml").write_text('[theme]\nbase = "light"\ncolors = ["a", "b"]\nsidebar.showX = true')
    arguments = json.loads(dashboard.command(folder / "serving.py", 9000, opens_browser=True)[-1])
    expected = {
        "server.address": "127.0.0.1",
        "server.port": 9000,
        "server.headless": True,
        "browser.gatherUsageStats": False,
        "client.toolbarMode": "minimal",
        "theme.base": "light",
        "theme.colors": ["a", "b"],
        "theme.sidebar.showX": True,
    }
    assert {name: arguments["options"][name] for name in expected} == expected and arguments["opens_browser"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_a_browser_opens_only_with_a_display(monkeypatch):
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.delenv("DISPLAY", raising=False)
    assert not dashboard.has_display()
    monkeypatch.setenv("DISPLAY", ":0")
    assert dashboard.has_display()


@pytest.mark.thorough
def test_the_command_serves_under_its_own_names_until_it_is_stopped():
    with socket.create_server((dashboard.ADDRESS, 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "planner", "dashboard", "--no-browser", "--port", str(port)]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL) as process:
        try:
            deadline = time.monotonic() + 60
            while not status_of(port) and process.poll() is None and time.monotonic() < deadline:
                time.sleep(0.2)
            for name in ("127.0.0.1", "localhost"):
                assert status_of(port, "/", name) == 200
                assert status_of(port, "/_stcore/stream", name, WEBSOCKET) == 101
            for name in ("rebound.example", "localhost.example"):
                for path in ("/", "/_stcore/health", "/media/plan.xlsx"):
                    assert status_of(port, path, name) == 400
                assert status_of(port, "/_stcore/stream", name, WEBSOCKET) in (400, 403)
        finally:
            process.terminate()
    assert (process.returncode, status_of(port)) == (0, None)
