"""The options of one solve."""

from typing import Literal

from planner.model.base import Record

DEFAULT_TIME_LIMIT_S = 10.0


class Settings(Record):
    policy: Literal["planned", "depot-only"] = "planned"
    uncertainty: Literal["none"] = "none"
    energy_set: Literal["none"] = "none"
    solver: Literal["search"] = "search"
    seed: int = 0
    time_limit_s: float | None = None  # at most one of this and `iterations`; neither is the default limit
    iterations: int | None = None  # per thread
    threads: int | None = None  # None is one per core
    plugs: int | None = None  # overrides every charger's; None keeps the day's
