"""One day planned at each level of protection in turn, for the price of robustness."""

import threading
from dataclasses import dataclass

from planner.model import Day, Settings
from planner.workspace.jobs import Job, Solver
from planner.workspace.presets import LADDER, Level, level_of
from planner.workspace.result import Result
from planner.workspace.task import Task


@dataclass
class Rung:
    level: Level
    settings: Settings
    result: Result | None = None
    problem: str | None = None

    def keep(self, result: Result) -> None:
        self.result = result


def terms_of(day: Day, settings: Settings) -> tuple[Day, str, int | None]:
    """What plans must share to be compared. Another seed or limit would only search differently."""
    return day, settings.policy, settings.plugs


class Ladder(Task):
    def __init__(self, solver: Solver, day: Day, settings: Settings, known: list[Result]) -> None:
        """A level is not planned again if one of `known` is a full search with the same options."""
        super().__init__()
        self.day, self.settings = day, settings
        self.stopping = False
        self.current: Rung | None = None  # being planned
        levels = [level for level in LADDER if level_of(day, level.mix(day)) is level]
        self.rungs = [Rung(level, settings.replace(**level.mix(day).options())) for level in levels]
        for rung in self.rungs:
            rung.result = next((result for result in known if result.answers(day, rung.settings)), None)
        self._solver, self._lock = solver, threading.Lock()
        threading.Thread(target=self._climb, daemon=True).start()

    @property
    def terms(self) -> tuple[Day, str, int | None]:
        return terms_of(self.day, self.settings)

    @property
    def results(self) -> list[Result]:
        return [rung.result for rung in self.rungs if rung.result]

    @property
    def is_complete(self) -> bool:
        return all(rung.result and not rung.result.stopped for rung in self.rungs)

    @property
    def share_done(self) -> float:
        job = self._solver.job
        within = job.progress.share_done if job and job.running and job.progress else 0
        return (len(self.results) + within) / len(self.rungs)

    def stop(self) -> None:
        """The level in hand keeps its best plan so far."""
        with self._lock:
            self.stopping = True
            self._solver.stop()

    def _climb(self) -> None:
        try:
            for rung in self.rungs:
                if rung.result is None:
                    self._plan(rung)
        finally:
            self.current = None
            self.end()

    def _plan(self, rung: Rung) -> None:
        with self._lock:
            if self.stopping:
                return
            self.current = rung
            job = self._solver.start(Job(self.day, rung.settings, rung.keep))
        job.wait()
        rung.problem = job.problem
