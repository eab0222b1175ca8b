"""Runs a study's cells here or on a Dask cluster, keeps their answers, and tells how far it is."""

import gc
import signal
import sqlite3
import time
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal

from diskcache import Cache, JSONDisk, Timeout

from planner.model import InputError
from planner.model.progress import StudyProgress
from planner.planning.solve import cores
from planner.runtime.cluster import connected
from planner.runtime.home import data_folder
from planner.studies.searches import prepare
from planner.studies.study import Answer, Cell, Conclusion, Study, require_count

_POLL_S, _STARTING_S, _TRIES = 0.2, 3, 3
_IDLE_S = 30  # after which the workers of a killed program end by themselves
_KEPT_S = 90 * 86_400  # since an answer was last used
_WORKER_LOST = (BrokenExecutor, CancelledError)
RESUMES = "What was finished is kept, and the same study goes on from there."


class StudyStopped(Exception):
    """`should_stop` said so. The finished cells are stored."""


@dataclass(frozen=True, kw_only=True)
class Runner:
    """By default, in a process per core. An `executor` of your own is left open afterwards."""

    executor: Executor | None = None
    scheduler: str | None = None  # a Dask cluster's address
    workers: int | None = None  # cells at a time
    fresh: bool = False  # take no stored answers
    on_progress: Callable[[StudyProgress], None] | None = None
    should_stop: Callable[[], bool] | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            require_count("workers", self.workers, 1, 1024)
        if self.scheduler is not None and (self.executor or self.workers):
            raise InputError("A cluster has its own workers. With a scheduler, give no workers or executor.")

    def run(self, study: Study) -> Conclusion:
        answers, notes = self.answers(study.cells)
        conclusion = study.conclude(answers)
        return replace(conclusion, notes=[*conclusion.notes, *notes])

    def answers(self, asked: Sequence[Cell]) -> tuple[list[Answer], list[str]]:
        """One for each cell, and what there is to say if they could not be stored."""
        cells = _distinct(asked)
        with closing(_AnswerCache()) as store:
            answers = store.fetch(cells)
            if self.fresh:  # forgotten, or stopping and going on would bring the old answers back
                store.forget(cell.stored_as(_given(cell, answers)) for cell in cells if cell.key in answers)
                answers = {}
            _Execution(self, store, cells, answers).finish()
        return [answers[cell.key] for cell in asked], [*filter(None, [store.trouble])]

    def forecast(self, study: Study) -> StudyProgress:
        """Before it is run here, with nothing started."""
        cells = _distinct(study.cells)
        with closing(_AnswerCache()) as store:
            stored = 0 if self.fresh else store.count(cells)
        seconds = _planned_s(cells, self._width(cells))
        if stored == len(cells):
            seconds = 0.0
        elif seconds is not None:
            seconds = _STARTING_S + seconds * (1 - stored / len(cells))
        return StudyProgress("preparing", stored, len(cells), stored, seconds)

    def _width(self, cells: Sequence[Cell]) -> int:
        threads = max((cell.threads for cell in cells), default=1)
        return max(1, min(len(cells), self.workers or cores() // threads))

    def _opened(self, cells: Sequence[Cell]) -> AbstractContextManager[tuple[Executor, int]]:
        if self.scheduler is not None:
            return _dask_cluster(self.scheduler)
        if self.executor:
            return nullcontext((self.executor, self._width(cells)))
        return local_processes(self._width(cells))


def _distinct(cells: Sequence[Cell]) -> list[Cell]:
    return list({cell.key: cell for cell in cells}.values())


def _is_ready(cell: Cell, answers: Mapping[str, Answer]) -> bool:
    return all(earlier.key in answers for earlier in cell.after)


def _given(cell: Cell, answers: Mapping[str, Answer]) -> list[Answer]:
    return [answers[earlier.key] for earlier in cell.after]


def _planned_s(cells: Sequence[Cell], width: int) -> float | None:
    if any(cell.seconds is None for cell in cells):
        return None
    seconds = [cell.seconds or 0.0 for cell in cells]
    return max(sum(seconds) / width, max(seconds, default=0.0))


class _Execution:
    def __init__(
        self, runner: Runner, store: "_AnswerCache", cells: list[Cell], answers: dict[str, Answer]
    ) -> None:
        self._runner, self._store, self._cells, self._answers = runner, store, cells, answers
        self._stored = len(answers)
        self._ends_at: float | None = None

    def finish(self) -> None:
        """Workers of our own that die are replaced."""
        for tries_left in reversed(range(_TRIES)):
            try:
                return self._work_out_the_rest()
            except _WORKER_LOST:
                if not tries_left or self._runner.executor or self._runner.scheduler:
                    raise InputError(
                        "The study's workers ended in mid-work, perhaps for lack of memory. "
                        f"Run it again, with fewer at a time. {RESUMES}"
                    ) from None

    def _work_out_the_rest(self) -> None:
        cells = [cell for cell in self._cells if cell.key not in self._answers]
        if not cells:
            return
        with self._runner._opened(cells) as (executor, width):
            self._expect(_planned_s(cells, width))
            self._prepare(executor)
            self._expect(_planned_s(cells, width))
            began, done, total = time.monotonic(), 0.0, sum(cell.seconds or 1 for cell in cells)
            for count, (cell, answer) in enumerate(self._answered(executor, cells, width), start=1):
                self._store.keep(cell.stored_as(_given(cell, self._answers)), answer)
                self._answers[cell.key] = answer
                done += cell.seconds or 1
                if count % width == 0:  # in between, some cells are nearly done and count for nothing
                    self._expect((time.monotonic() - began) * (total / done - 1))
            self._expect(0.0)
            self._tell("running")

    def _prepare(self, executor: Executor) -> None:
        preparing = executor.submit(prepare)
        while True:
            self._tell("preparing")
            self._stop_if_asked()
            if wait([preparing], _POLL_S).done:
                break
        try:
            preparing.result()
        except ImportError as error:
            raise InputError(f"A worker cannot run Voltplan: {error}. Install it on every machine.") from None

    def _answered(
        self, executor: Executor, cells: Sequence[Cell], width: int
    ) -> Iterator[tuple[Cell, Answer]]:
        """Only a few are handed in at a time, since each carries its day."""
        running: dict[Future[Answer], Cell] = {}
        waiting = list(cells)
        try:
            while True:
                ready = (cell for cell in waiting if _is_ready(cell, self._answers))
                for cell in list(islice(ready, 2 * width - len(running))):
                    given = [_given(cell, self._answers)] if cell.after else []
                    running[executor.submit(cell.work, *cell.arguments, *given)] = cell
                    waiting.remove(cell)
                if not running:
                    return
                self._tell("running")
                self._stop_if_asked()
                for future in wait(running, _POLL_S, FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        except _WORKER_LOST:  # the others may have finished in the same moment
            for future, cell in running.items():
                if future.done() and not future.cancelled() and future.exception() is None:
                    yield cell, future.result()
            raise
        finally:
            if self._runner.executor:  # our own are shut down
                for future in running:
                    future.cancel()

    def _expect(self, seconds: float | None) -> None:
        self._ends_at = None if seconds is None else time.monotonic() + seconds

    def _tell(self, phase: Literal["preparing", "running"]) -> None:
        if self._runner.on_progress:
            left = None if self._ends_at is None else max(0.0, self._ends_at - time.monotonic())
            self._runner.on_progress(
                StudyProgress(phase, len(self._answers), len(self._cells), self._stored, left)
            )

    def _stop_if_asked(self) -> None:
        if self._runner.should_stop and self._runner.should_stop():
            raise StudyStopped(f"Stopped at {len(self._answers):,} of {len(self._cells):,}. {RESUMES}")


class _AnswerCache:
    """The answers of finished cells, so that a stopped study resumes. A study also runs without it."""

    def __init__(self) -> None:
        self._folder = data_folder() / "studies"
        self._cache: Cache | None = None
        self.trouble: str | None = None

    def count(self, cells: Sequence[Cell]) -> int:
        with self._trouble_noted():
            if not self._folder.exists():
                return 0
            if any(cell.after for cell in cells):
                return len(self.fetch(cells, renews=False))
            return sum(cell.stored_as([]) in self._opened() for cell in cells)
        return 0

    def fetch(self, cells: Iterable[Cell], renews: bool = True) -> dict[str, Answer]:
        """By the cells' keys."""
        answers: dict[str, Answer] = {}
        with self._trouble_noted(), self._opened().transact():
            for cell in cells:
                with suppress(KeyError, zlib.error, ValueError, TypeError):  # missing, or damaged
                    answers[cell.key] = self._opened()[stored_as := cell.stored_as(_given(cell, answers))]
                    if renews:
                        self._opened().touch(stored_as, _KEPT_S)
        return answers

    def forget(self, keys: Iterable[str]) -> None:
        with self._trouble_noted():
            for key in keys:
                self._opened().delete(key)

    def keep(self, key: str, answer: Answer) -> None:
        with self._trouble_noted():
            self._opened().set(key, answer, _KEPT_S)

    def close(self) -> None:
        if self._cache is not None:
            self._cache.close()

    def _opened(self) -> Cache:
        if self._cache is None:
            self._cache = Cache(self._folder, timeout=10, disk=JSONDisk)
        return self._cache

    @contextmanager
    def _trouble_noted(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error, Timeout) as error:
            self.trouble = (
                f"{self._folder} cannot be used ({str(error) or 'it is locked'}), so a stopped study starts "
                "over. Delete that folder, or set VOLTPLAN_HOME to a folder that can be written."
            )


@contextmanager
def local_processes(count: int) -> Iterator[tuple[Executor, int]]:
    """loky's, as the standard pool imports the caller's script again and cannot end a task in mid-work."""
    from loky import ProcessPoolExecutor

    # A search takes more than the 300 MB that loky would take for a leak, and warn of.
    usual = {"LOKY_MAX_MEMORY_LEAK_SIZE": "3e9"}
    pool = ProcessPoolExecutor(count, initializer=_start_worker, timeout=_IDLE_S, env=usual)
    try:
        yield pool, count
    finally:
        pool.shutdown(kill_workers=True)


def _start_worker() -> None:
    gc.freeze()  # or each full collection would walk all the libraries
    # Ctrl-C reaches the whole process group, and would end a search early whose plan is then stored.
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _dask_cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """Also how many cells it runs at once."""
    with connected(address) as client:
        from distributed import KilledWorker  # only now, since `connected` explains a missing Dask

        executor = client.get_executor(pure=False)
        try:
            yield executor, sum(client.nthreads().values())
        except KilledWorker as error:  # Dask gives up on a cell under which several workers have died
            raise BrokenExecutor from error
        finally:
            executor.shutdown(wait=False)
