from typing import Annotated

from typer import Option


def dashboard(
    port: Annotated[
        int | None, Option(metavar="N", min=1, max=65535, help="Default: the first free one from 8501.")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Do not open a browser.")] = False,
) -> None:
    """Open the dashboard in a browser.

    Only this computer can reach it. Ctrl-C stops it.
    """
    from planner.cli import server

    app = server.find_app()
    opens_browser = server.has_display() and not no_browser
    server.become(server.command(app, server.choose_port(port), opens_browser=opens_browser))
