"""`voltplan dashboard`: starting Streamlit on the dashboard, which the planner finds but never imports."""

import errno
import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, NoReturn

from typer import Option

import planner
from planner.cli.terminal import warn

ADDRESS = "127.0.0.1"
HOST_NAMES = [ADDRESS, "localhost"]
USUAL_PORT = 8501
_PORTS_TRIED = 20


def dashboard(
    port: Annotated[
        int | None, Option(metavar="N", min=1, max=65535, help="Default: the first free one from 8501.")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Do not open a browser.")] = False,
) -> None:
    """Open the dashboard in a browser.

    Only this computer can reach it. Ctrl-C stops it.
    """
    app = _find_app()
    opens_browser = has_display() and not no_browser
    _become(command(app, choose_port(port), opens_browser=opens_browser))


def _find_app() -> Path:
    spec = find_spec("dashboard")
    for folder in (spec.submodule_search_locations or ()) if spec else ():
        if (app := Path(folder) / "serving.py").is_file():
            return app
    raise planner.InputError(
        "The dashboard's files were not found. Leave any folder that has a `dashboard` of its own, "
        "or install Voltplan again."
    )


def choose_port(asked: int | None) -> int:
    if asked is not None:
        if obstacle := _obstacle(asked):
            raise planner.InputError(
                f"Port {asked} {obstacle}. Choose another with --port, or leave that out."
            )
        return asked
    for port in range(USUAL_PORT, USUAL_PORT + _PORTS_TRIED):
        if not _obstacle(port):
            if port != USUAL_PORT:
                warn(f"Port {USUAL_PORT} is in use, perhaps by another dashboard. Using {port}.")
            return port
    raise planner.InputError(
        f"The {_PORTS_TRIED} ports from {USUAL_PORT} are in use. Choose another with --port."
    )


def _obstacle(port: int) -> str | None:
    import socket

    try:
        socket.create_server((ADDRESS, port)).close()
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            return "is in use, perhaps by another dashboard"
        return f"cannot be opened: {os.strerror(error.errno or 0)}"
    return None


def has_display() -> bool:
    return sys.platform in ("darwin", "win32") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def command(app: Path, port: int, *, opens_browser: bool) -> list[str]:
    """These options outrank any Streamlit configuration that the user has."""
    import json

    from planner.io.files import MOST_BYTES

    options = {
        "server": {
            "address": ADDRESS,
            "allowedHosts": HOST_NAMES,
            "port": port,
            "headless": True,  # otherwise Streamlit lays its offers to developers over the page
            "fileWatcherType": "none",
            "maxUploadSize": MOST_BYTES // 1_000_000,
        },
        "browser": {"gatherUsageStats": False, "serverAddress": ADDRESS},
        "runner": {"postScriptGC": False},  # a full collection after each poll holds up a large day's clicks
        "client": {
            "toolbarMode": "minimal",
            "showErrorDetails": "full" if os.environ.get("VOLTPLAN_DEBUG") else "none",
        },
        "theme": _theme(app.with_name("theme.toml")),
    }
    arguments = {"options": dict(_dotted(options)), "opens_browser": opens_browser}
    # -P keeps the current folder off the import path, where a stray `planner` would be taken for ours.
    return [sys.executable, "-P", str(app), json.dumps(arguments)]


def _theme(path: Path) -> Mapping[str, object]:
    import tomllib

    options = tomllib.loads(path.read_text(encoding="utf-8")) if path.is_file() else {}
    return options.get("theme", options)


def _dotted(options: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in options.items():
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _become(arguments: list[str]) -> NoReturn:
    """Replaces this process, so that Ctrl-C or a kill reaches the server and leaves nothing behind."""
    if sys.platform == "win32":  # where exec would hand the prompt back at once
        # Ctrl-C reaches the server too, and `call` would kill it before it has shut down.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(arguments, stdin=subprocess.DEVNULL))
    os.execv(arguments[0], arguments)
