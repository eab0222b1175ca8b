"""What a list shows of a saved day or plan. Times are seconds since 1970."""

from dataclasses import dataclass

from planner.model import Settings

UNNAMED = "Unnamed day"


@dataclass(frozen=True)
class DayEntry:
    id: str
    version: str  # a change names the version that it was made to
    name: str | None
    date: str | None
    orders: int
    saved_at: float
    deleted_at: float | None
    can_undo: bool
    can_redo: bool
    plans: int
    plan: str | None  # the id of the current one

    @property
    def title(self) -> str:
        return self.name or UNNAMED


@dataclass(frozen=True)
class PlanEntry:
    id: str
    day: str
    name: str | None
    made_at: float
    deleted_at: float | None
    stopped: bool
    is_stale: bool
    settings: Settings
    protection: str
    trucks: int
    orders: int
    unserved: int
    cost: float
    currency: str
    origin: str | None = None
    is_broken: bool = False
    odds: float | None = None
