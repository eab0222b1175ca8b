"""Arguments that several commands share."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

from typer import Argument, Option

from planner.cli.terminal import warn

if TYPE_CHECKING:
    from planner.model import Day, Settings

Parsed = TypeVar("Parsed")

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


def settings_from(budget: list[str] | None = None, **options: object) -> "Settings":
    from planner.model import parse_settings

    return parsed_flags(parse_settings, budget, **options)


def parsed_flags(
    parse: Callable[[object], Parsed], budget: list[str] | None = None, **options: object
) -> Parsed:
    """The model judges the values; its faults are told here by the names of the flags."""
    from planner.cli.budgets import read_budgets
    from planner.model import InputError

    budgets, faults = read_budgets(budget or [])
    try:
        parsed = parse(options | {"budget": budgets or None})
    except InputError as error:
        # That a budget is missing is no news when it could not be read.
        faults += [
            replace(f, place=_flag(f.place)) for f in error.faults if f.place != "budget" or not faults
        ]
    if faults:
        raise InputError.listing("The command", faults)
    return parsed


def _flag(place: str) -> str:
    return "--" + place.removesuffix("_s").replace("_", "-").replace(".", " ")


@contextmanager
def idle_options_told(day: "Day", settings: "Settings") -> Iterator[None]:
    """Says at once which options have no effect, and keeps the Python API from saying it again."""
    from planner.robust.certificates.idle import IdleOptionWarning, idle_options

    for sentence in idle_options(day, settings):
        warn(f"Warning: {sentence}")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", IdleOptionWarning)
        yield
