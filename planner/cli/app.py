"""The list of commands, and the one place where errors become messages and exit codes."""

import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated

import typer

from planner.cli.check import check, simulate
from planner.cli.dashboard import dashboard
from planner.cli.days import convert, generate, import_, tomorrow
from planner.cli.energy import energy
from planner.cli.export import export
from planner.cli.fleet import fleet
from planner.cli.learn import learn
from planner.cli.review import review
from planner.cli.roads import roads
from planner.cli.solve import remedy, replan, solve
from planner.cli.study import study
from planner.cli.terminal import Status, say, warn

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (
    *(dashboard, import_, roads, solve, replan, remedy, check, simulate, export),
    *(learn, review, tomorrow, convert, generate),
):
    app.command(command.__name__.rstrip("_"))(command)
study.command()(fleet)
app.add_typer(study, name="study")
app.add_typer(energy, name="energy")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"voltplan {version('voltplan')}")
        raise typer.Exit


@app.callback()
def _voltplan(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan a day of electric trucks: routes, charging and plugs."""


def run(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show is no error
    try:
        app(arguments, prog_name="voltplan")
    except Exception as error:
        sys.exit(_report(error))
    finally:
        _drop_what_has_no_room()


def _report(error: Exception) -> Status:
    from planner.io.files import NO_ROOM
    from planner.model import InputError

    if isinstance(error, InputError):
        warn(str(error))
        return Status.BAD_INPUT
    if isinstance(error, MemoryError):
        warn("There is not enough memory for this day. Close other programs, or split the day.")
        return Status.BAD_INPUT
    if isinstance(error, OSError) and error.errno in NO_ROOM:
        warn(
            f"There is no room for the output, or for a temporary file: {error.strerror}. "
            "Make room, or send the output or TMPDIR to another disk."
        )
        sys.unraisablehook = lambda _: None  # openpyxl's half-written sheets fail once more as they are freed
        return Status.BAD_INPUT
    if os.environ.get("VOLTPLAN_DEBUG"):
        raise error
    warn(f"Voltplan failed through a fault of its own: {type(error).__name__}: {error}")
    warn("Run the command again with VOLTPLAN_DEBUG=1 to get the details for a bug report.")
    return Status.OWN_FAULT


def _drop_what_has_no_room() -> None:
    """Python would try to write it again as it ends, and then exit with 120."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with suppress(OSError):
                stream.close()
