"""What was learned: the new day, each figure before and after with its evidence, and what was not."""

import datetime
from dataclasses import dataclass
from typing import Literal

from planner.model import Day

Topic = Literal["Driving", "Unloading", "Loading", "Queues", "Consumption", "Charging", "Weights"]


@dataclass(frozen=True)
class Figure:
    """`before` and `after` are in `unit`, as people read them: a deviation of 0.1 is 10 with the unit `%`."""

    topic: Topic
    title: str  # such as "Unloading time"
    subject: str  # such as "All orders", "C1 (Amsterdam)" or "tractor"
    unit: str
    before: float
    after: float
    evidence: str  # such as "60 visits on 60 dates"
    site: str | None = None  # the id, if this is one site's figure and so a detail

    def shown(self, value: float) -> str:
        number = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
        return f"{number}{self.unit}" if self.unit in ("%", "") else f"{number} {self.unit}"


@dataclass(frozen=True)
class Outlier:
    """An observation that was set aside."""

    topic: Topic
    date: datetime.date
    truck: str
    file: str
    row: int
    words: str  # such as "unloading at C4 took 190 min"

    def __str__(self) -> str:
        return f"{self.file or 'The log'}, row {self.row} ({self.truck}, {self.date}): {self.words}."


@dataclass(frozen=True)
class Learning:
    day: Day
    headline: str  # what it rests on, in a sentence
    figures: tuple[Figure, ...]
    not_learned: tuple[str, ...]  # sentences: what stays as it was, and why
    outliers: tuple[Outlier, ...]
    notes: tuple[str, ...]  # sentences: what was assumed or noticed. The log has notes of its own
