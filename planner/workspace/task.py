"""What all work in the background has in common."""

import threading
from dataclasses import dataclass, field


@dataclass(kw_only=True, eq=False)
class Task:
    problem: str | None = None  # why it ended with nothing to show
    _ended: threading.Event = field(default_factory=threading.Event, repr=False)

    @property
    def running(self) -> bool:
        return not self._ended.is_set()

    def wait(self, seconds: float | None = None) -> None:
        self._ended.wait(seconds)

    def end(self, problem: str | None = None) -> None:
        self.problem = problem
        self._ended.set()
