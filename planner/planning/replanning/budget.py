"""The time that a replan has."""

import time
from collections.abc import Callable
from math import inf

from planner.model import Day, Progress, Settings
from planner.planning.yard import scheduling_s
from planner.risk.simulation.odds import measuring_s

_FINISHING_S, _FINISHING_S_PER_ORDER = 0.05, 1.5e-3  # kept back from the time limit, for validation
_FOR_REMEDIES = 0.15  # the share that is kept back while orders are out
_REPORT_EVERY_S = 0.2


class ReplanBudget:
    """How long a replan may go on, and its reports of progress."""

    def __init__(
        self,
        settings: Settings,
        day: Day,
        on_progress: Callable[[Progress], None],
        should_stop: Callable[[], bool],
        may_grow: bool = False,
    ) -> None:
        """It `may_grow` if the limit of the settings is only the default."""
        self._started = self._reported = time.monotonic()
        finishing_s = _FINISHING_S + _FINISHING_S_PER_ORDER * len(day.customers) + measuring_s(day, settings)
        self._kept_back_s, self.may_grow = finishing_s + scheduling_s(day, settings), may_grow
        self.limit_s = settings.time_limit_s or inf
        self._rounds = inf if settings.iterations is None else settings.iterations
        self.on_progress, self.should_stop = on_progress, should_stop

    @property
    def _seconds(self) -> float:
        return max(self.limit_s - self._kept_back_s, self.limit_s / 2)

    def has_time(self, share: float = 1.0) -> bool:
        return time.monotonic() - self._started < share * self._seconds and not self.should_stop()

    def seconds_left(self) -> float:
        """Once the plan has been validated."""
        return self._started + self.limit_s - _FINISHING_S - time.monotonic()

    def goes_on(self, share: float, rounds: int, cost: float, routes: int, unserved: int) -> bool:
        """Whether another round fits in this share of the time. The figures are of the best plan so far."""
        if (now := time.monotonic()) > self._reported + _REPORT_EVERY_S:
            done = max((now - self._started) / self._seconds, rounds / max(self._rounds, 1))
            self.on_progress(Progress("searching", min(done, 1), rounds, cost, routes, unserved))
            self._reported = now
        return rounds < self._rounds and self.has_time(min(share, 1 - _FOR_REMEDIES) if unserved else share)
