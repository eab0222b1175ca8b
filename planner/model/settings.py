"""The options of one solve."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import BeforeValidator, ConfigDict

from planner.model.base import Record
from planner.model.draft import Draft, Finding
from planner.model.faults import quote
from planner.model.values import Refusal, number, whole

DEFAULT_TIME_LIMIT_S = 10.0

Seed = Annotated[int, whole(0, 2**32 - 1)]
Seconds = Annotated[float, number(1e-3, 1e7, "Give seconds, from 0.001 to 1e7.")]
Iterations = Annotated[int, whole(0, 10**12)]
Threads = Annotated[int, whole(1, 256)]
Plugs = Annotated[int, whole(0, 1_000_000)]


def _not_yet(*later: str, instead: str) -> BeforeValidator:
    """Choices that the formats reserve are refused as such, not as typing errors."""

    def check(choice: object) -> object:
        if isinstance(choice, str) and choice in later:
            raise Refusal(f"{quote(choice)} is not available in this version.", f"Use {instead}.")
        return choice

    return BeforeValidator(check)


Policy = Annotated[
    Literal["planned", "depot-only"], _not_yet("threshold", instead='"planned" or "depot-only"')
]
Uncertainty = Annotated[Literal["none"], _not_yet("box", "budget", instead='"none"')]
EnergySet = Annotated[
    Literal["none"], _not_yet("box", "budget", "route-budget", "ball", "ellipsoid", instead='"none"')
]
Solver = Annotated[Literal["search"], _not_yet("exact", instead='"search"')]


def _one_way_to_stop(settings: Draft) -> Iterator[Finding]:
    if settings.has("time_limit_s") and settings.has("iterations"):
        yield settings.finding("iterations", "is given together with a time limit.", "Keep one of the two.")


class Settings(Record):
    model_config = ConfigDict(title="choice of settings")

    policy: Policy = "planned"
    uncertainty: Uncertainty = "none"
    energy_set: EnergySet = "none"
    solver: Solver = "search"
    seed: Seed = 0
    time_limit_s: Seconds | None = None  # at most one of this and `iterations`; neither is the default limit
    iterations: Iterations | None = None  # per thread
    threads: Threads | None = None  # None is one per core
    plugs: Plugs | None = None  # overrides every charger's; None keeps the day's

    rules = (_one_way_to_stop,)
