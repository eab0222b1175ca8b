"""Groups of flags that several commands take, each declared once."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Annotated, Any

from typer import Option

from planner.cli import options

Command = Callable[..., None]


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
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: Annotated[int | None, Option(metavar="N", help="Seed of the search. Default: 0.")] = None,
    threads: Annotated[
        int | None, Option(metavar="N", help="Default: one per core, up to 8; in a study, one.")
    ] = None,
    plugs: options.Plugs = None,
    policy: options.Policy = None,
    solver: options.Solver = None,
    odds: options.Odds = None,
    uncertainty: options.Uncertainty = None,
    energy_set: options.EnergySet = None,
    budget: options.Budget = None,
    risk: options.Risk = None,
    correlation: options.Correlation = None,
    adaptive: options.Adaptive = False,
    threshold: options.Threshold = None,
    goal: options.Goal = None,
    scenarios: options.Scenarios = None,
    distribution: options.Distribution = None,
    spread: options.Spread = None,
    scenario_seed: options.ScenarioSeed = None,
    scenario_file: options.ScenarioFile = None,
    reduce_to: options.ReduceTo = None,
    removals: options.Removals = None,
    repairs: options.Repairs = None,
    weights: options.Weights = None,
    acceptance: options.Acceptance = None,
    assembly: options.Assembly = None,
) -> dict[str, Any]:
    """Those that were given, by their names in `Settings`. The budget is still text."""
    given = locals() | {"adaptive": adaptive or None, "scenario_file": options.whole_path(scenario_file)}
    given["time_limit_s"] = given.pop("time_limit")
    return {name: value for name, value in given.items() if value is not None}
