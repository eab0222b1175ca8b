"""What a study is: cells that can be worked out anywhere, some after others, and a conclusion from them.

Also what the design of every study needs: its cases, its options, and the refusal of what cannot be studied.
"""

import hashlib
import json
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from planner.instance.scenarios import read_factors
from planner.io import day_json
from planner.model import Day, InputError, Plan, Settings
from planner.model.faults import quote
from planner.risk.sets import spelt_out_for
from planner.runtime.version import source_digest

Answer = dict[str, Any]  # JSON, so that it can be stored
Options = Settings | Mapping[str, object] | None  # a mapping may lack what the study itself supplies
_MOST_CELLS = 100_000


@dataclass(frozen=True, eq=False)
class Cell:
    work: Callable[..., Answer]
    arguments: tuple[object, ...]  # each has a `repr` that tells it from any other
    seconds: float | None = None  # what it should take; None if only running it can tell
    threads: int = 1
    after: tuple["Cell", ...] = ()  # earlier cells of its study; `work` gets their answers as a last argument

    @cached_property
    def key(self) -> str:
        """Of what it asks."""
        return _digest((self.work.__name__, self.arguments, [cell.key for cell in self.after]))

    def stored_as(self, given: Sequence[Answer]) -> str:
        """Its answer holds for this code, and for these answers of the cells before it."""
        return _digest((source_digest(), self.work.__name__, self.arguments, json.dumps(given)))


def _digest(described: object) -> str:
    return hashlib.sha256(repr(described).encode()).hexdigest()


@dataclass(frozen=True, eq=False)
class Conclusion:
    table: pd.DataFrame
    notes: Sequence[str] = ()  # sentences to show with it
    plans: Sequence[tuple[Day, Plan] | None] = ()  # by row, where rows are plans


@dataclass(frozen=True, eq=False)
class Study:
    cells: Sequence[Cell]
    conclude: Callable[[Sequence[Answer]], Conclusion]

    @cached_property
    def key(self) -> str:
        """The same for the same question."""
        return _digest([cell.key for cell in self.cells])


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A day and its settings, whole, for a worker that may be on another machine."""

    day: Day
    settings: Settings
    day_digest: str
    scenario_bytes: bytes | None

    @classmethod
    def of(cls, day: Day, settings: Settings) -> "Case":
        digest = hashlib.sha256(day_json(day.model_copy(update={"name": None})).encode()).hexdigest()
        return cls(day, Settings(), digest, None).under(settings)

    def under(self, settings: Settings) -> "Case":
        """Raises InputError for a scenario file that does not fit, so that no worker has to."""
        content = self.scenario_bytes if settings.scenario_file == self.settings.scenario_file else None
        if settings.scenario_file and content is None:
            read_factors(settings.scenario_file, self.day)
            content = Path(settings.scenario_file).read_bytes()
        return replace(self, settings=spelt_out_for(self.day, settings), scenario_bytes=content)

    @contextmanager
    def local_settings(self) -> Iterator[Settings]:
        """With a scenario file that exists on this machine."""
        if self.scenario_bytes is None:
            yield self.settings
            return
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "scenarios.npy"
            file.write_bytes(self.scenario_bytes)
            yield self.settings.replace(scenario_file=str(file))

    @cached_property
    def _digest(self) -> str:
        described = (self.day_digest + self.settings.model_dump_json()).encode()
        return hashlib.sha256(described + (self.scenario_bytes or b"")).hexdigest()

    def __repr__(self) -> str:
        return f"Case({self._digest})"


def given_options(options: Options) -> dict[str, object]:
    if isinstance(options, Settings):
        return options.model_dump(exclude_defaults=True, exclude_none=True)
    return {name: value for name, value in (options or {}).items() if value is not None}


def for_one_search(settings: Settings, default_s: float, sharing: int = 1) -> Settings:
    """Searches run side by side, so each has one thread unless more are asked for."""
    settings = settings.replace(threads=settings.threads or 1)
    if settings.iterations is not None:
        return settings
    return settings.replace(time_limit_s=max(1e-3, (settings.time_limit_s or default_s) / sharing))


def refuse_too_many(cells: int, remedy: str) -> None:
    if cells > _MOST_CELLS:
        raise InputError(f"This study needs {cells:,} searches, and the most is {_MOST_CELLS:,}. {remedy}")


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
