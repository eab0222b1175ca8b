"""The day in hand, its last plan and the solver. All tabs share one, so a refresh finds everything there."""

import contextlib
import threading
from collections.abc import Iterator
from pathlib import Path

from planner.files import read_day
from planner.model import Day, InputError, Plan, Settings
from planner.workspace.jobs import Job, Solver
from planner.workspace.result import Result
from planner.workspace.samples import DEFAULT_SAMPLE
from planner.workspace.store import Store


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.revision = 0  # counts the changes to `day`
        self.settings = Settings()
        self.result: Result | None = None
        self.trouble: str | None = None  # with the folder; work goes on without it
        self._store = Store(folder)
        self._lock = threading.Lock()
        self.solver = Solver(self._keep_plan)
        self.day = self._restore_day()
        self._restore_plan()

    def change(self, day: Day, revision: int | None = None) -> None:
        """`revision` is the one that the change was made to, so that a tab left open overwrites nothing."""
        with self._lock:
            if revision is not None and revision != self.revision:
                raise InputError("The day had changed since this was drawn. It is up to date now: try again.")
            if day != self.day:
                with self._saving():
                    self._store.save_day(day)
                self.day, self.revision = day, self.revision + 1

    @property
    def can_undo(self) -> bool:
        return self._store.has_earlier_day()

    def undo(self) -> None:
        with self._lock, self._saving():
            self.day, self.revision = self._store.undo(), self.revision + 1

    def plan(self) -> Job:
        return self.solver.start(self.day, self.settings)

    @property
    def plan_is_stale(self) -> bool:
        return self.result is not None and self.result.day != self.day

    def _keep_plan(self, job: Job, plan: Plan) -> None:
        self.result = Result.of(job.day, plan, stopped=job.stopping)
        with self._saving():
            self._store.save_plan(job.day, plan)

    def _restore_day(self) -> Day:
        day, damaged = None, list[Path]()
        with self._saving():
            day, damaged = self._store.last_day()
        if day is None:
            day = read_day(DEFAULT_SAMPLE)
            with self._saving():
                self._store.save_day(day)  # what the first undo goes back to
        if damaged:
            self.trouble = f"The last saved day could not be read, and is set aside as {damaged[0]}."
        return day

    def _restore_plan(self) -> None:
        try:
            if saved := self._store.last_plan():
                self.result = Result.of(*saved)
        except (InputError, OSError):
            self.trouble = self.trouble or "The last plan could not be read. Plan routes again."

    @contextlib.contextmanager
    def _saving(self) -> Iterator[None]:
        try:
            yield
        except (InputError, OSError) as error:
            self.trouble = (
                f"Your work cannot be kept in {self.folder}: {error}\n"
                "Download the day before you close the dashboard, or set VOLTPLAN_HOME to another folder."
            )
        else:
            self.trouble = None
