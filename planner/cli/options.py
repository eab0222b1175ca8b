"""Arguments that several commands share."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

if TYPE_CHECKING:
    from planner.model import Settings

DayFile = Annotated[
    Path, Argument(metavar="DAY", help="A day's .json, or a Schneider .txt, Montoya .xml or VRPLIB .vrp.")
]
DayOutput = Annotated[
    Path | None, Option("--output", "-o", metavar="OUT", help="Where to write the day. Default: print it.")
]
Seed = Annotated[int, Option(metavar="N", help="Seed of the random choices.")]
Plugs = Annotated[int | None, Option(metavar="N", help="Give every charger this many plugs.")]
Uncertainty = Annotated[str | None, Option(metavar="SET", help="Delays to withstand: none, box or budget.")]
EnergySet = Annotated[
    str | None,
    Option(metavar="SET", help="Extra consumption: none, box, budget, route-budget, ball or ellipsoid."),
]
Budget = Annotated[
    list[str] | None,
    Option(metavar="KIND=N,...", help="Deviations a route, of travel, service, wait, charging or energy."),
]
Risk = Annotated[
    float | None, Option(metavar="P", help="Chance that a route passes its energy set. Default: 0.05.")
]
Correlation = Annotated[float | None, Option(metavar="C", help="Between a route's legs. Default: 0.9.")]
POLICIES = "planned|depot-only"


def settings_from(**options: object) -> "Settings":
    """The model judges the values; its faults are told here by the names of the flags."""
    from planner.model import InputError, parse_settings

    try:
        return parse_settings(options)
    except InputError as error:
        faults = (replace(f, place="--" + f.place.removesuffix("_s").replace("_", "-")) for f in error.faults)
        raise InputError.listing("The command", faults) from None
