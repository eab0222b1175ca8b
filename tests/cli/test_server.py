import socket
import subprocess
import sys
import time
from contextlib import suppress
from http.client import HTTPConnection

import pytest

from planner.cli import server


@pytest.fixture
def busy_port():
    with socket.create_server((server.ADDRESS, 0)) as listener:
        yield listener.getsockname()[1]


def health(port):
    connection = HTTPConnection(server.ADDRESS, port, timeout=5)
    with suppress(OSError):
        connection.request("GET", "/_stcore/health")
        return connection.getresponse().read()
    return None


def test_a_busy_port_is_refused(voltplan, busy_port):
    status, _, err = voltplan(f"dashboard --port {busy_port}")
    assert status == 2 and f"Port {busy_port} is in use" in err


def test_without_a_port_the_next_free_one_is_taken(busy_port, monkeypatch, capsys):
    monkeypatch.setattr(server, "USUAL_PORT", busy_port)
    port = server.choose_port(None)
    assert port > busy_port and f"Using {port}." in capsys.readouterr().err


def test_the_server_is_private_quiet_and_themed(folder):
    (folder / "theme.toml").write_text('[theme]\nbase = "light"\ncolors = ["a", "b"]\nsidebar.showX = true')
    assert set(server.command(folder / "app.py", 9000, opens_browser=True)) >= {
        "--server.address=127.0.0.1",
        "--server.port=9000",
        "--server.headless=false",
        "--server.showEmailPrompt=false",
        "--browser.gatherUsageStats=false",
        "--client.toolbarMode=minimal",
        "--theme.base=light",
        "--theme.colors=a",
        "--theme.colors=b",
        "--theme.sidebar.showX=true",
    }


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_a_browser_opens_only_with_a_display(monkeypatch):
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.delenv("DISPLAY", raising=False)
    assert not server.has_display()
    monkeypatch.setenv("DISPLAY", ":0")
    assert server.has_display()


def test_the_command_serves_until_it_is_stopped():
    with socket.create_server((server.ADDRESS, 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "planner", "dashboard", "--no-browser", "--port", str(port)]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL) as process:
        try:
            deadline = time.monotonic() + 60
            while health(port) != b"ok" and process.poll() is None and time.monotonic() < deadline:
                time.sleep(0.2)
            assert health(port) == b"ok"
        finally:
            process.terminate()
    assert health(port) is None
