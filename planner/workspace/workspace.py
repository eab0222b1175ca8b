"""The day in hand with the work under way on it. All tabs share one, so a refresh finds it all."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from planner.model import Day, InputError, Settings
from planner.workspace.handouts import Handouts
from planner.workspace.open_day import OpenDay, Viewer
from planner.workspace.plan_edits import PlanHistory
from planner.workspace.processes import BUSY, OddsSweep, OddsTarget, SearchJob, Workers
from planner.workspace.result import Result
from planner.workspace.road_fetches import RoadFetcher
from planner.workspace.storage import DayEntry
from planner.workspace.storage.search_markers import SearchMarker, interrupted_searches
from planner.workspace.tasks import BackgroundTask, StudyRuns


class Workspace(OpenDay):
    def __init__(
        self, folder: Path, workers: Workers, viewer: Callable[[], Viewer | None] = lambda: None
    ) -> None:
        super().__init__(folder, viewer)
        self.job: SearchJob | None = None  # the last that "Plan routes" began
        self.sweep: OddsSweep | None = None
        self.searched: DayEntry | None = None  # the day of the last job or sweep
        self._job_began_on: Day | None = None
        self._starting = threading.Lock()
        self._note: SearchMarker | None = None
        self.news += interrupted_searches(folder)
        self.solver, self.simulator = workers
        self.roads, self.studies = RoadFetcher(self), StudyRuns(self.store)
        self.plan_history = PlanHistory(self, self._start, lambda: self.is_busy)
        self.handouts = Handouts(self)

    @property
    def is_busy(self) -> bool:
        return any(task and task.running for task in (self.job, self.sweep))

    @property
    def failed_job(self) -> SearchJob | None:
        """The last one, if it ended with nothing to show and the day is still what it was then."""
        return self.job if self.job and self.job.problem and self._job_began_on == self.day else None

    def change(self, day: Day, revision: int | None = None) -> None:
        revision = self.revision if revision is None else revision  # its roads may take a moment
        self.roads.saved_with_roads(day, partial(super().change, revision=revision), before=self.day)

    def open_new(self, day: Day) -> None:
        self.roads.saved_with_roads(day, super().open_new, before=None)

    def plan(self, settings: Settings) -> SearchJob:
        entry, day = self._in_hand()
        return self._start(SearchJob(day, settings, partial(self._keep, entry)))

    def sweep_odds(self, targets: list[OddsTarget]) -> OddsSweep:
        with self._solver_free() as (entry, day):
            known = [*filter(None, [self.result]), *(self.sweep.results if self.sweep else ())]
            self.sweep = OddsSweep(self.solver, day, targets, known)
            self._watch(self.sweep, entry)
            return self.sweep

    def adopt(self, result: Result) -> None:
        """Makes a plan of the sweep the current one."""
        entry, day = self._in_hand()
        if result.day != day:
            raise InputError("The day has changed since that plan was made. Compare the odds again.")
        self._keep(entry, result)

    def is_in_hand(self, day: Day) -> bool:
        """Whatever its name."""
        return day.model_copy(update={"name": self.day.name}) == self.day

    def open_studied(self, result: Result) -> None:
        """Saves a study's plan as the current one. Its day becomes the one in hand, as an edit."""
        day = result.day.model_copy(update={"name": self.day.name})
        super().change(day)  # with the distances that the plan was made for
        if not (self.result and self.result.day == day and self.result.plan == result.plan):
            self._keep(self.entry, replace(result, day=day))

    def open_planned(self, result: Result) -> None:
        """As a day of its own, with the distances that the plan was made for. It is saved only once."""
        for entry in self.store.days():
            is_namesake = entry.deleted_at is None and entry.name == result.day.name
            if is_namesake and self.store.day(entry) == result.day:
                self.open(entry.id)
                break
        else:
            super().open_new(result.day)
        self._keep(self.entry, result)

    def stop(self) -> None:
        (self.sweep if self.sweep and self.sweep.running else self.solver).stop()

    def close(self) -> None:
        """Ends its work. Workers that were idle stay warm, for whoever gave them."""
        is_busy = self.is_busy
        if self._note:
            (self._note.leave if is_busy else self._note.withdraw)()
        if is_busy:
            self.stop()
            self.solver.close()
        self.simulator.cancel()
        self.roads.stop()
        self.studies.close()

    def _start(self, job: SearchJob) -> SearchJob:
        with self._solver_free() as (entry, day):
            self.job, self._job_began_on = self.solver.start(job), day
            self._watch(job, entry)
            return job

    def _in_hand(self) -> tuple[DayEntry, Day]:
        with self._lock:
            return self.entry, self.day

    @contextlib.contextmanager
    def _solver_free(self) -> Iterator[tuple[DayEntry, Day]]:
        with self._starting:
            if self.is_busy:
                raise InputError(BUSY)
            yield self._in_hand()

    def _watch(self, search: BackgroundTask, entry: DayEntry) -> None:
        """Leaves word for the next start, in case this process ends before the search does."""
        words = f'The dashboard was closed while "{entry.title}" was being planned. Plan it again.'
        self.searched, self._note = entry, (note := SearchMarker(self.folder, words))

        def withdraw_at_end() -> None:
            search.wait()
            note.withdraw()

        threading.Thread(target=withdraw_at_end, daemon=True).start()

    def _keep(self, entry: DayEntry, result: Result) -> None:
        if entry.id == self.entry.id and self.result and self.result.plan.is_under_way:
            self.plan_history.keep_afresh(result)  # it holds what was reported, which no search brings back
        else:
            self.keep(entry.id, result)
        if entry.id == self.entry.id:
            self.simulator.cancel(sparing=self.sweep.results if self.sweep else ())
            return
        entry = self.store.entry(entry.id) or entry
        step = "Open" if entry.deleted_at is None else "Restore"
        self.news.append(
            f'The plan for "{entry.title}" is ready. {step} that day on the Saved page to see it.'
        )
