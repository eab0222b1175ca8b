"""How the search goes about its work. None of this changes what makes a plan valid, or what it costs."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, get_args

from pydantic import BeforeValidator

from planner.model.faults import quote
from planner.model.values import Refusal

if TYPE_CHECKING:
    from planner.model.settings import Settings

# Compiled code knows the operators by their places in these lists.
Removal = Literal[
    "strings",
    "random",
    "worst-cost",
    "worst-distance",
    "worst-time",
    "worst-energy",
    "shaw",
    "proximity",
    "time",
    "demand",
    "zone",
    "charger",
    "random-route",
    "shortest-route",
]
Repair = Literal["sorted", "greedy", "regret-2", "regret-3", "time", "zone"]
Weights = Literal["adaptive", "equal"]
Acceptance = Literal["annealing", "record"]
REMOVALS: tuple[Removal, ...] = get_args(Removal)
REPAIRS: tuple[Repair, ...] = get_args(Repair)


class Method(NamedTuple):
    """The settings of these names, with their defaults."""

    removals: tuple[Removal, ...] = ("strings",)
    repairs: tuple[Repair, ...] = ("sorted",)
    weights: Weights = "adaptive"
    acceptance: Acceptance = "annealing"
    assembly: bool | None = None  # None: after a search long enough to have good routes

    @classmethod
    def of(cls, settings: "Settings") -> "Method":
        return cls(**settings.model_dump(include=set(cls._fields), exclude_none=True))


USUAL = Method()


def _some_of(names: Sequence[str]) -> BeforeValidator:
    """A list, or text as on the command line. A plus joins names too, as commas part a sweep's values."""
    remedy = f'Choose among {", ".join(names)}; or write "all".'

    def check(value: object) -> tuple[str, ...]:
        given = re.findall(r"[^,+\s]+", value) if isinstance(value, str) else value
        if not isinstance(given, list | tuple):
            raise Refusal(f"{quote(value)} is not a list of names.", remedy)
        if not given:
            raise Refusal("are none.", remedy)
        if unknown := [name for name in given if name not in (*names, "all")]:
            raise Refusal(f"{quote(unknown[0])} is not one of them.", remedy)
        return tuple(name for name in names if name in given or "all" in given)

    return BeforeValidator(check)


Removals = Annotated[tuple[Removal, ...], _some_of(REMOVALS)]
Repairs = Annotated[tuple[Repair, ...], _some_of(REPAIRS)]
