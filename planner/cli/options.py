"""The arguments and flags that several commands share, and their way to the model's settings."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial, wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Argument, Option

import planner
from planner.cli.terminal import warn

if TYPE_CHECKING:
    from planner.io.sheets.choices import ImportChoices
    from planner.model import Day, Fault, Settings

Parsed = TypeVar("Parsed")
Command = Callable[..., None]

DayFile = Annotated[
    Path, Argument(metavar="DAY", help="A day's .json, or a Schneider .txt, Montoya .xml or VRPLIB .vrp.")
]
DayOutput = Annotated[
    Path | None, Option("--output", "-o", metavar="OUT", help="Where to write the day. Default: print it.")
]
Column = Annotated[
    list[str] | None, Option(metavar="FIELD=HEADING", help="A column that is not found by itself.")
]
SheetName = Annotated[str | None, Option(metavar="NAME", help="Of a workbook.")]
DecimalMark = Annotated[str | None, Option(metavar="MARK", help="point or comma.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="Such as windows-1252.")]
Seed = Annotated[int, Option(metavar="N", help="Seed of the random choices.")]
Plugs = Annotated[int | None, Option(metavar="N", help="Give every working charger this many plugs.")]
Odds = Annotated[
    float | None,
    Option(
        metavar="P", help="Share of days on which the plan must hold. Default: 0.95, unless a set is named."
    ),
]
Uncertainty = Annotated[
    str | None, Option(metavar="SET", help="Delays and heavier orders to withstand: none, box or budget.")
]
EnergySet = Annotated[
    str | None,
    Option(metavar="SET", help="Extra consumption: none, box, budget, route-budget, ball or ellipsoid."),
]
Budget = Annotated[
    list[str] | None,
    Option(metavar="KIND=N,...", help="Deviations a route: travel, service, wait, charging, energy, demand."),
]
Risk = Annotated[
    float | None, Option(metavar="P", help="Chance that a route passes its energy set. Default: 0.05.")
]
Correlation = Annotated[float | None, Option(metavar="C", help="Between a route's legs. Default: 0.9.")]
DemandSet = Annotated[
    str | None, Option(metavar="SET", help="Heavier orders by regions or factors, instead of a budget.")
]
DemandShare = Annotated[
    float | None, Option(metavar="BETA", help="Size of the demand set, from 0 to 1 (the box). Default: 0.5.")
]
Policy = Annotated[
    str | None,
    Option(metavar="NAME", help="Who decides where to charge: planned, depot-only or threshold."),
]

Threshold = Annotated[
    float | None, Option(metavar="SOC", help="Q^T: drivers turn off to charge at this share. Default: 0.3.")
]
Goal = Annotated[
    float | None, Option(metavar="SOC", help="Q^G: and reach the next stop with this share. Default: 0.8.")
]
Scenarios = Annotated[
    int | None, Option(metavar="N", help="Scenarios of consumption to draw. Default: the expected day.")
]
Distribution = Annotated[
    str | None, Option(metavar="NAME", help="Of the scenarios: uniform (default), normal or exponential.")
]
Spread = Annotated[
    float | None, Option(metavar="SHARE", help="A leg takes about this much more or less. Default: 0.25.")
]
ScenarioSeed = Annotated[int | None, Option(metavar="N", help="Seed of the scenarios. Default: 0.")]
ScenarioFile = Annotated[
    Path | None, Option(metavar="F", help="Instead of drawing them: a .npy of shape (scenarios, n, n).")
]
ReduceTo = Annotated[
    int | None, Option(metavar="K", help="Keep this many scenarios, by fast forward selection.")
]

_of_search = partial(Option, rich_help_panel="How the search works")


def flags(name: str, gather: Callable[..., object]) -> Callable[[Command], Command]:
    """Gives a command the flags of `gather`, and passes it their result as the argument `name`."""

    def decorate(command: Command) -> Command:
        shared = signature(gather).parameters
        own = [parameter for parameter in signature(command).parameters.values() if parameter.name != name]

        @wraps(command)
        def with_flags(**values: object) -> None:
            gathered = gather(**{flag: values.pop(flag) for flag in shared})
            command(**values, **{name: gathered})

        parameters = [p.replace(kind=Parameter.KEYWORD_ONLY) for p in (*own, *shared.values())]
        with_flags.__dict__["__signature__"] = Signature(parameters)
        with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return with_flags

    return decorate


def solve_flags(
    time_limit: Annotated[float | None, Option(metavar="S", help="Seconds to search.")] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Iterations per thread, instead of a time limit; repeatable.")
    ] = None,
    seed: Annotated[int | None, Option(metavar="N", help="Seed of the search. Default: 0.")] = None,
    threads: Annotated[
        int | None, Option(metavar="N", help="Default: one per core, up to 8; in a study, one.")
    ] = None,
    plugs: Plugs = None,
    policy: Policy = None,
    solver: Annotated[
        str | None, Option(metavar="NAME", help="search (default), or exact for a proof or a bound.")
    ] = None,
    odds: Odds = None,
    uncertainty: Uncertainty = None,
    energy_set: EnergySet = None,
    budget: Budget = None,
    risk: Risk = None,
    correlation: Correlation = None,
    demand_set: DemandSet = None,
    demand_share: DemandShare = None,
    even_shifts: Annotated[
        bool | None,
        Option("--even-shifts/--no-even-shifts", help="Share the work more evenly, and say what that costs."),
    ] = None,
    adaptive: Annotated[
        bool, Option("--adaptive", help="Fix only the stops; times and charging follow the day.")
    ] = False,
    threshold: Threshold = None,
    goal: Goal = None,
    scenarios: Scenarios = None,
    distribution: Distribution = None,
    spread: Spread = None,
    scenario_seed: ScenarioSeed = None,
    scenario_file: ScenarioFile = None,
    reduce_to: ReduceTo = None,
    removals: Annotated[
        str | None,
        _of_search(metavar="NAME,...", help="strings (default), all, or some such as shaw,worst-cost,zone."),
    ] = None,
    repairs: Annotated[
        str | None,
        _of_search(metavar="NAME,...", help="sorted (default), all, or some such as greedy,regret-2."),
    ] = None,
    weights: Annotated[
        str | None, _of_search(metavar="NAME", help="Of several operators: adaptive (default) or equal.")
    ] = None,
    acceptance: Annotated[
        str | None,
        _of_search(metavar="NAME", help="annealing (default), or record for record-to-record travel."),
    ] = None,
    assembly: Annotated[
        bool | None,
        _of_search("--assembly/--no-assembly", help="Recombine good routes. Default: if there is time."),
    ] = None,
) -> dict[str, Any]:
    """Those that were given, by their names in `Settings`. The budget is still text."""
    given = locals() | {"adaptive": adaptive or None, "scenario_file": whole_path(scenario_file)}
    given["time_limit_s"] = given.pop("time_limit")
    return {name: value for name, value in given.items() if value is not None}


def whole_path(file: Path | None) -> str | None:
    """As a plan remembers it, so that the plan can be checked from any folder."""
    return None if file is None else str(file.absolute())


def settings_from(budget: list[str] | None = None, **options: object) -> "Settings":
    from planner.model import parse_settings

    return parsed_flags(parse_settings, budget, **options)


def parsed_flags(
    parse: Callable[[object], Parsed], budget: list[str] | None = None, **options: object
) -> Parsed:
    """The model judges the values; its faults are told here by the names of the flags."""
    from planner.model.wording import flag_of

    budgets, faults = _read_budgets(budget or [])
    try:
        parsed = parse(options | {"budget": budgets or None})
    except planner.InputError as error:
        # That a budget is missing is no news when it could not be read.
        faults += [
            replace(f, place=flag_of(f.place)) for f in error.faults if f.place != "budget" or not faults
        ]
    if faults:
        raise planner.InputError.listing("The command", faults)
    return parsed


@contextmanager
def faults_by_flag() -> Iterator[None]:
    """For settings that are put together from flags and other sources."""
    from planner.model import Settings
    from planner.model.wording import flag_of

    try:
        yield
    except planner.InputError as error:
        of_flags = [
            f for f in error.faults if "=" not in f.place and f.place.split(".")[0] in Settings.model_fields
        ]
        if not of_flags:
            raise
        faults = (replace(f, place=flag_of(f.place)) if f in of_flags else f for f in error.faults)
        raise planner.InputError.listing("The command", faults) from None


def _read_budgets(texts: Sequence[str]) -> tuple[dict[str, float], list["Fault"]]:
    """Those that could be read, and what is wrong with the others. The model judges their range."""
    from planner.model import Budgets, Fault
    from planner.model.faults import nearest, quote

    budgets: dict[str, float] = {}
    faults = []
    for item in (item.strip() for text in texts for item in text.split(",")):
        kind, equals, number = (part.strip() for part in item.partition("="))
        if not (kind and equals and number):
            remedy = "Write it as travel=2,service=1, with a point in a fraction: wait=0.5."
            faults.append(Fault("--budget", f"{quote(item)} is not of the form KIND=N.", remedy))
        elif kind not in Budgets.model_fields:
            kinds = Budgets.model_fields
            remedy = f'The nearest is "{nearest(kind, kinds)}"; all are: {", ".join(kinds)}.'
            faults.append(Fault("--budget", f"{quote(kind)} is not a kind of deviation.", remedy))
        elif kind in budgets:
            faults.append(Fault(f"--budget {kind}", "is given twice.", "Keep one of the two."))
        else:
            try:
                budgets[kind] = float(number)
            except ValueError:
                remedy = f"Give how many legs or stops of a route may go wrong, such as {kind}=2."
                faults.append(Fault(f"--budget {kind}", f"{quote(number)} is not a number.", remedy))
    return budgets, faults


def sheet_flags(
    column: Column = None, sheet: SheetName = None, decimal: DecimalMark = None, encoding: Encoding = None
) -> dict[str, Any]:
    columns = pairs("--column", column, "speed=B")
    return {"column": columns, "sheet": sheet, "decimal": decimal, "encoding": encoding}


def log_flags(
    column: Column = None,
    sheet: SheetName = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    unit: Annotated[list[str] | None, Option(metavar="FIELD=UNIT", help="Such as load_kg=t.")] = None,
    answer: Annotated[
        list[str] | None, Option(metavar="TOPIC=ANSWER", help="Such as dates=day-first.")
    ] = None,
) -> "ImportChoices":
    from planner.io.sheets.choices import ImportChoices

    return ImportChoices(
        column=pairs("--column", column, "stop=C"),
        unit=pairs("--unit", unit, "load_kg=t"),
        answer=pairs("--answer", answer, "dates=day-first"),
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
    )


def pairs(option: str, texts: list[str] | None, example: str) -> dict[str, str]:
    from planner.model.faults import quote

    given: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = map(str.strip, text.partition("="))
        if not equals:
            raise planner.InputError(
                f"{option} {quote(text)} has no = in it. Write it as {option} {example}."
            )
        if given.setdefault(name, value) != value:
            raise planner.InputError(f"{option} is given twice for {quote(name)}. Give one.")
    return given


@contextmanager
def warnings_told(day: "Day", settings: "Settings") -> Iterator[None]:
    """Names the day's slips and the idle options at once, and keeps the Python API from doing so again."""
    from planner.model.slips import SlipWarning, probable_slips
    from planner.risk.options import IdleOptionWarning, idle_options

    for sentence in (*probable_slips(day), *idle_options(day, settings)):
        warn(f"Warning: {sentence}")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SlipWarning)
        warnings.simplefilter("ignore", IdleOptionWarning)
        yield


def tell_default_set(day: "Day", settings: "Settings") -> None:
    """Where a solver cannot plan to odds, and the command names nothing in their place."""
    from planner.model.deviations import deviating_kinds

    if settings.needs_a_set and not settings.names_a_set and deviating_kinds(day):
        which = "An adaptive plan" if settings.adaptive else "The exact solver"
        instead = "takes the box of all deviations"
        if settings.policy == "threshold":
            instead = "has only the scenarios, since the threshold policy takes no set"
        warn(f"Note: {which} needs a set of days rather than odds, so it {instead}.")
