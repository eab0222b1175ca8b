"""The day in hand, its last plan and the work under way. All tabs share one, so a refresh finds it all."""

import contextlib
import threading
from collections.abc import Iterator
from pathlib import Path

from planner.files import read_day
from planner.model import Day, InputError, Settings
from planner.model.settings import DEFAULT_TIME_LIMIT_S
from planner.robust.certificates.idle import deviating_kinds
from planner.workspace.jobs import BUSY, Job, Solver
from planner.workspace.ladder import Ladder, terms_of
from planner.workspace.presets import CAUTIOUS, Level, Mix, level_of, with_starting_budgets
from planner.workspace.result import Result
from planner.workspace.samples import DEFAULT_SAMPLE
from planner.workspace.store import Store
from planner.workspace.stress_form import StressForm
from planner.workspace.trials import Simulator


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.revision = 0  # counts the changes to `day`
        self.settings = Settings()  # of the search; `protection` adds the rest
        self.protection: Level | Mix = CAUTIOUS
        self.stress_form = StressForm()
        self.job: Job | None = None  # the last that "Plan routes" began
        self.ladder: Ladder | None = None
        self.result: Result | None = None
        self.trouble: str | None = None  # with the folder; work goes on without it
        self._store = Store(folder)
        self._lock = threading.Lock()
        self.solver, self.simulator = Solver(), Simulator()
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

    @property
    def mix(self) -> Mix:
        return self.protection.mix(self.day) if isinstance(self.protection, Level) else self.protection

    def protect(self, mix: Mix) -> None:
        """A mix that comes to one of the levels is that level."""
        mix = with_starting_budgets(self.day, mix, self.mix)
        self.protection = level_of(self.day, mix) or mix

    @property
    def search_s(self) -> float:
        return self.settings.time_limit_s or DEFAULT_TIME_LIMIT_S

    def choose_days(self, form: StressForm) -> None:
        """What is still being simulated for the earlier choice would only hold up the new one."""
        self.stress_form = form
        self.simulator.cancel()

    def protected_settings(self) -> Settings:
        """Raises InputError for a mix that cannot be used."""
        return self.settings.replace(**self.mix.options())

    @property
    def is_busy(self) -> bool:
        return any(task and task.running for task in (self.job, self.ladder))

    def plan(self) -> Job:
        with self._solver_free():
            self.job = self.solver.start(Job(self.day, self.protected_settings(), self._keep))
            return self.job

    def plan_ladder(self) -> Ladder:
        with self._solver_free():
            known = [*filter(None, [self.result]), *(self.ladder.results if self.ladder else ())]
            self.ladder = Ladder(self.solver, self.day, self.settings, known)
            return self.ladder

    def adopt(self, result: Result) -> None:
        """Makes a plan of the ladder the current one, and its protection that of later plans."""
        if result.day != self.day:
            raise InputError("The day has changed since that plan was made. Compare the levels again.")
        self._keep(result)
        self._protect_like(result)

    def stop(self) -> None:
        (self.ladder if self.ladder and self.ladder.running else self.solver).stop()

    def close(self) -> None:
        self.stop()
        self.solver.close()
        self.simulator.close()

    @property
    def plan_is_stale(self) -> bool:
        return self.result is not None and self.result.day != self.day

    @property
    def ladder_is_stale(self) -> bool:
        return self.ladder is not None and self.ladder.terms != terms_of(self.day, self.settings)

    @contextlib.contextmanager
    def _solver_free(self) -> Iterator[None]:
        with self._lock:
            if self.is_busy:
                raise InputError(BUSY)
            yield

    def _keep(self, result: Result) -> None:
        self.result = result
        self.simulator.cancel(sparing=self.ladder.results if self.ladder else ())
        with self._saving():
            self._store.save_plan(result.day, result.plan)

    def _protect_like(self, result: Result) -> None:
        mix = Mix.of(result.settings)
        if deviating_kinds(result.day):  # otherwise the plan cannot show which level was chosen
            self.protection = level_of(result.day, mix) or mix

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
                self._protect_like(self.result)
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
