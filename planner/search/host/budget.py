"""How much of a solve is left, in seconds or in iterations."""

import time
from dataclasses import dataclass, field
from math import inf

from planner.search.state import Search

STOP_GRACE_S = 2.0  # for finishing the first plan, which is worth far more than a part of one


@dataclass
class Budget:
    seconds: float = inf
    iterations: int | None = None  # per thread; then no decision depends on the clock, and runs repeat
    started: float = field(default_factory=time.monotonic)
    stopped_at: float = inf

    def stop(self) -> None:
        self.stopped_at = min(self.stopped_at, time.monotonic())

    def share_spent(self, search: Search) -> float:
        if self.stopped_at < inf:
            return 1.0
        if self.iterations is None:
            return (time.monotonic() - self.started) / self.seconds
        return search.run.iterations / self.iterations if self.iterations else 1.0

    def allows_building(self) -> bool:
        return time.monotonic() < min(self.started + self.seconds, self.stopped_at + STOP_GRACE_S)
