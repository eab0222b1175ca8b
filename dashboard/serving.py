"""The web server around the pages of `app.py`. `voltplan dashboard` runs it, with its arguments as JSON."""

import json
import logging
import re
import signal
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

import streamlit as st
from starlette.middleware import Middleware
from starlette.middleware.trustedhost import TrustedHostMiddleware

from planner.workspace.processes import shared_workers


def serve(options: dict[str, Any], opens_browser: bool) -> None:
    shared_workers().solver.warm_up()  # on a new machine it compiles, which need not wait for a visitor
    # A foreign site can point its own name at this computer (DNS rebinding), and then read what we serve.
    # Streamlit holds only the websocket to `allowedHosts`; this covers pages, downloads and uploads too.
    own_names = Middleware(TrustedHostMiddleware, allowed_hosts=options["server.allowedHosts"])
    # Uvicorn shuts down first, and then passes the signal on. Being stopped is this program's usual end.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: sys.exit(0))
    logging.getLogger("streamlit.runtime.backend_operation_handler").addFilter(is_worth_logging)
    lifespan = _opening_browser if opens_browser else None
    app = st.App(Path(__file__).with_name("app.py"), lifespan=lifespan, middleware=[own_names])
    app.run(config=options)


def is_worth_logging(record: logging.LogRecord) -> bool:
    """A download that a redraw has overtaken is no fault: `static/clicks.js` asks for it again."""
    error = record.exc_info[1] if record.exc_info else None
    return not re.fullmatch(r"Deferred file \w+ not found", str(error))


@asynccontextmanager
async def _opening_browser(_: st.App) -> AsyncIterator[None]:
    """The port is open by now."""
    url = f"http://{st.get_option('server.address')}:{st.get_option('server.port')}"
    threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    yield


if __name__ == "__main__":
    serve(**json.loads(sys.argv[1]))
