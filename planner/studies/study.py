"""A study is cells that can be worked out anywhere and in any order, and a conclusion from their answers."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from planner.model import Day, InputError, Plan
from planner.model.faults import quote

Answer = dict[str, Any]  # JSON, so that it can be stored
MOST_CELLS = 100_000


@dataclass(frozen=True, eq=False)
class Cell:
    work: Callable[..., Answer]
    arguments: tuple[object, ...]  # each has a `repr` that tells it from any other
    seconds: float | None = None  # what it should take; None if only running it can tell
    threads: int = 1

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(repr((_code(), self.work.__name__, self.arguments)).encode()).hexdigest()


@dataclass(frozen=True, eq=False)
class Findings:
    table: pd.DataFrame
    notes: Sequence[str] = ()  # sentences to show with it
    plans: Sequence[tuple[Day, Plan] | None] = ()  # by row, where rows are plans


@dataclass(frozen=True, eq=False)
class Study:
    cells: Sequence[Cell]
    conclude: Callable[[Sequence[Answer]], Findings]


def refuse_too_many(cells: int, remedy: str) -> None:
    if cells > MOST_CELLS:
        raise InputError(f"This study needs {cells:,} searches, and the most is {MOST_CELLS:,}. {remedy}")


def refuse_empty(days: Sequence[Day], subject: str = "The day") -> None:
    """`days` are the variants of one day. A sweep may give trucks to a day that has none."""
    if not any(day.customers for day in days):
        raise InputError(f"{subject} has no orders, so there is nothing to study. Add or import some.")
    if all(vehicle.count == 0 for day in days for vehicle in day.vehicles):
        raise InputError(f"{subject} has no trucks, so there is nothing to study. Add one to the fleet.")


def refuse_any_empty(days: Mapping[str, Day]) -> None:
    for name, day in days.items():
        refuse_empty([day], f"The day {quote(name)}")


def require_count(name: str, value: object, least: int, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        raise InputError(f"{value!r} will not do for {name}. Give a whole number from {least} to {most:,}.")


@cache
def _code() -> str:
    """Another Voltplan may find other plans."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
