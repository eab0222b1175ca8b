"""The command `learn`: a day's figures, fitted to logs of driven days."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import planner
from planner.cli import options
from planner.cli.terminal import aligned, check_output, deliver_day, say

if TYPE_CHECKING:
    from collections.abc import Sequence

    from planner.io.sheets.choices import ImportChoices

_OUTLIERS_SHOWN = 5


@options.flags("choices", options.log_flags)
def learn(
    choices: "ImportChoices",
    day_file: options.DayFile,
    logs: Annotated[list[Path], Argument(metavar="LOG...", help="Sheets with a row for each stop driven.")],
    output: Annotated[Path, Option("--output", "-o", metavar="NEW_DAY", help="Where to write the day.")],
    temperature: Annotated[
        float, Option(metavar="CELSIUS", help="The usual outside temperature on the logged days.")
    ] = 15,
    details: Annotated[
        bool, Option("--details", help="Show each site's figures, and all that was set aside.")
    ] = False,
) -> None:
    """Fit a day's times, consumption, charging power and deviations to logs of driven days."""
    from planner.io.logs.reading import read_logs
    from planner.learning.fitting import learn as fitted

    check_output(output, day_file, *logs)
    day = planner.read_day(day_file)
    log = read_logs(logs, day, choices)
    try:
        learning = fitted(day, log, temperature)
    except planner.InputError as error:
        raise planner.InputError("\n".join([str(error), *log.notes])) from None
    deliver_day(learning.day, output)
    say(f"{learning.headline}\n")
    shown = [it for it in learning.figures if details or it.site is None]
    rows = [(it.title, it.subject, it.evidence, it.shown(it.before), it.shown(it.after)) for it in shown]
    say("\n".join(aligned([("Figure", "Of", "Evidence", "Before", "After"), *rows], texts=3)))
    outliers = learning.outliers if details else learning.outliers[:_OUTLIERS_SHOWN]
    _list("Not learned, and so left as it was", learning.not_learned)
    _list(f"Set aside ({len(learning.outliers):,})", outliers)
    _list("Notes", [*log.notes, *learning.notes])
    if len(shown) < len(learning.figures) or len(outliers) < len(learning.outliers):
        say("\nAdd --details for each site's figures, and for all that was set aside.")


def _list(heading: str, items: "Sequence[object]") -> None:
    if items:
        say("\n".join([f"\n{heading}:", *(f"  - {item}" for item in items)]))
