"""What a running solve reports."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, repeat
from typing import Literal, NamedTuple, Self

from planner.model.day import Day
from planner.model.plan import Plan, failures


class LostSearchWarning(UserWarning):
    """Searches on a cluster did not come back; the plan was made without them."""


class OperatorRecord(NamedTuple):
    """How often a removal or a repair was tried. Each count includes the next."""

    name: str
    uses: int
    accepted: int
    improved: int
    new_bests: int


@dataclass(frozen=True)
class Progress:
    phase: Literal["compiling", "searching", "proving"]
    share_done: float = 0.0
    iterations: int = 0
    cost: float | None = None  # of the best plan so far, as are the two below
    routes: int = 0
    unserved: int = 0  # of the required orders
    bound: float | None = None  # while proving
    # Of the plan that the search is at, if that serves as many orders. It may not be booked yet.
    current_cost: float | None = None
    removals: tuple[OperatorRecord, ...] = ()
    repairs: tuple[OperatorRecord, ...] = ()
    is_hurried: bool = False  # the rounds of a plan to odds have not yet found how thin its margins can be

    def showing(self, day: Day, plan: Plan) -> Self:
        """With the figures of a provisional plan, whose cost is that of the expected day."""
        return replace(self, cost=plan.cost.total, routes=len(plan.routes), unserved=len(failures(day, plan)))

    def with_operators_of(self, earlier: "Progress") -> Self:
        """Added to its own."""
        removals, repairs = (
            _together(earlier.removals, self.removals),
            _together(earlier.repairs, self.repairs),
        )
        return replace(self, removals=removals, repairs=repairs)


def _together(*records: Sequence[OperatorRecord]) -> tuple[OperatorRecord, ...]:
    counts: dict[str, list[int]] = {}
    for name, *more in chain(*records):
        counts[name] = [a + b for a, b in zip(counts.get(name, repeat(0)), more, strict=False)]
    return tuple(OperatorRecord(name, *sums) for name, sums in counts.items())


@dataclass(frozen=True)
class StudyProgress:
    phase: Literal["preparing", "running"]  # a machine's first study compiles while it prepares
    done: int
    total: int
    stored: int  # of those done, from an earlier run
    seconds_left: float | None  # None until a cell without a time limit has finished
