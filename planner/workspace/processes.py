"""Searches and simulations in the background. Each kind has a `worker` process, which stays warm.

So the pages never load compiled code, and no simulation waits for a search.
"""

import contextlib
import pickle
import subprocess
import sys
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

from planner.model import Day, InputError, Plan, Progress, Settings, Stress
from planner.planning.replanning.requests import Request
from planner.risk.simulation.outcome import Outcome
from planner.workspace.result import Result
from planner.workspace.tasks import BackgroundTask
from planner.workspace.worker import READY, STOP, Find, MoveAhead, Provisional

BUSY = "A plan is already being made. Wait for it, or press Stop."
CANCELLED = "Stopped before the search had begun, so there is no new plan."
SOLVER_DIED = "The solver was shut down before it finished. Your day is unchanged: press Plan routes again."
_LONGEST_TRAIL = 1000
_ENOUGH_FOR_A_PACE = 0.1  # of a compilation

_SIMULATIONS_KEPT = 40
SIMULATION_STOPPED = "The simulation was stopped."
_SIMULATOR_DIED = "The simulation was shut down before it finished."


@dataclass(frozen=True)
class Compilation:
    """Of a worker's code, the first time that it runs on a machine."""

    share_done: float = 0.0
    began: float = field(default_factory=time.monotonic)

    @property
    def seconds_left(self) -> float | None:
        """At the pace so far; None until there is one to go by."""
        if self.share_done < _ENOUGH_FOR_A_PACE:
            return None
        return (time.monotonic() - self.began) * (1 - self.share_done) / self.share_done


class _WorkerProcess(ABC):
    """The parent's end of a `worker`. The three hooks run on a background thread, holding the lock."""

    def __init__(self, role: str) -> None:
        self._role = role
        self._lock = threading.RLock()
        self._process: subprocess.Popen[bytes] | None = None
        self._reader: threading.Thread | None = None
        self._ready = False
        self.compilation: Compilation | None = None  # None if its code only has to be loaded, or is ready

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process else None

    @property
    def is_warming(self) -> bool:
        return self._process is not None and not self._ready

    def warm_up(self) -> None:
        """Launches the process, unless it is running."""
        with self._lock:
            if self._process and self._process.poll() is None:
                return
            # Not multiprocessing: it would import the parent's main module again, which is a Streamlit page.
            # -P keeps a folder called `planner` in the user's working directory from shadowing ours.
            serve = f"from planner.workspace.worker import serve; serve({self._role!r})"
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", serve], stdin=subprocess.PIPE, stdout=subprocess.PIPE
            )
            self._ready, self.compilation = False, None
            self._reader = threading.Thread(target=self._read, args=(self._process,), daemon=True)
            self._reader.start()

    def close(self) -> None:
        if process := self._process:
            process.kill()
        if self._reader:
            self._reader.join()

    @abstractmethod
    def _on_ready(self) -> None: ...

    @abstractmethod
    def _on_answer(self, answer: object) -> None: ...

    @abstractmethod
    def _on_death(self) -> None: ...

    def _discard(self) -> None:
        """Ends the process in mid-work. Nothing more is heard from it."""
        if self._process:
            self._process.kill()
        self._process, self._ready, self.compilation = None, False, None

    def _send(self, request: object) -> None:
        assert self._process and self._process.stdin
        with contextlib.suppress(OSError):  # the process has died, which the reader is about to report
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()

    def _read(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout
        try:
            with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
                while True:
                    answer = pickle.load(process.stdout)
                    with self._lock:
                        if process is self._process:
                            self._receive(answer)
        finally:
            process.kill()
            with self._lock:
                with contextlib.suppress(OSError), process:  # closes the pipes and waits
                    pass
                if process is self._process:
                    self._discard()
                    self._on_death()

    def _receive(self, answer: object) -> None:
        if answer == READY:
            self._ready, self.compilation = True, None
            self._on_ready()
        elif isinstance(answer, Progress) and answer.phase == "compiling":
            self.compilation = replace(self.compilation or Compilation(), share_done=answer.share_done)
        else:
            self._on_answer(answer)


@dataclass(eq=False)
class SearchJob(BackgroundTask):
    day: Day
    settings: Settings
    on_result: Callable[[Result], None]  # runs on a background thread, before the job counts as ended
    progress: Progress | None = None
    trail: list[Progress] = field(default_factory=list)  # the search's reports, thinned on a long one
    stopping: bool = False
    change: tuple[Plan, Request | Find] | None = None  # to make to a plan, instead of planning from nothing
    best_plan: Plan | None = None  # so far
    _checked: Result | None = None

    @property
    def provisional(self) -> Result | None:
        """The best plan so far. It is driven again only for a page that shows it."""
        plan, checked = self.best_plan, self._checked
        if plan and not (checked and checked.plan is plan):
            checked = self._checked = Result.of(self.day, plan)
        return checked

    def note(self, progress: Progress) -> None:
        self.progress = progress
        if progress.removals:
            self.trail = [*(self.trail[::2] if len(self.trail) == _LONGEST_TRAIL else self.trail), progress]


class SolverProcess(_WorkerProcess):
    def __init__(self) -> None:
        super().__init__("solver")
        self.job: SearchJob | None = None  # the latest
        self._prepared: Result | None = None

    def start(self, job: SearchJob) -> SearchJob:
        with self._lock:
            if self._running():
                raise InputError(BUSY)
            self.job = job
            self.warm_up()
            if self._ready:
                self._on_ready()
            return job

    def prepare_move(self, result: Result) -> None:
        """Once for a plan, and only if the solver has nothing else to do."""
        with self._lock:
            if self._ready and not self._running() and result is not self._prepared:
                self._prepared = result
                self._send(MoveAhead(result.day, result.plan))

    def stop(self) -> None:
        """The search hands in the best plan that it has."""
        with self._lock:
            if job := self._running():
                job.stopping = True
                if self._ready:
                    self._send(STOP)
                else:
                    job.end(CANCELLED)

    def _running(self) -> SearchJob | None:
        return self.job if self.job and self.job.running else None

    def _on_ready(self) -> None:
        if job := self._running():
            self._send((job.day, job.settings, job.change))

    def _on_answer(self, answer: object) -> None:
        if not (job := self._running()):
            return
        if isinstance(answer, Progress):
            job.note(answer)
        elif isinstance(answer, Provisional):
            job.best_plan = answer.plan
        elif isinstance(answer, Plan):
            job.on_result(Result.of(job.day, answer, stopped=job.stopping))
            job.end()
        else:
            job.end(str(answer))

    def _on_death(self) -> None:
        if job := self._running():
            job.end(SOLVER_DIED)


@dataclass
class OddsTarget:
    name: str  # such as "95"
    settings: Settings
    result: Result | None = None
    problem: str | None = None

    def keep(self, result: Result) -> None:
        self.result = result


class OddsSweep(BackgroundTask):
    """One day planned at several odds in turn, to set cost against odds."""

    def __init__(
        self, solver: SolverProcess, day: Day, targets: list[OddsTarget], known: list[Result]
    ) -> None:
        """A target is not planned again if one of `known` is a full search with the same options."""
        super().__init__()
        self.day, self.targets = day, targets
        self.stopping = False
        self.current: OddsTarget | None = None  # being planned
        for target in self.targets:
            target.result = next((result for result in known if result.answers(day, target.settings)), None)
        self._solver, self._lock = solver, threading.Lock()
        threading.Thread(target=self._plan_all, daemon=True).start()

    @property
    def results(self) -> list[Result]:
        return [target.result for target in self.targets if target.result]

    @property
    def is_complete(self) -> bool:
        return all(target.result and not target.result.stopped for target in self.targets)

    @property
    def share_done(self) -> float:
        job = self._solver.job
        within = job.progress.share_done if job and job.running and job.progress else 0
        return (len(self.results) + within) / len(self.targets)

    def stop(self) -> None:
        """The target in hand keeps its best plan so far."""
        with self._lock:
            self.stopping = True
            self._solver.stop()

    def _plan_all(self) -> None:
        try:
            for target in self.targets:
                if target.result is None:
                    self._plan(target)
        finally:
            self.current = None
            self.end()

    def _plan(self, target: OddsTarget) -> None:
        with self._lock:
            if self.stopping:
                return
            self.current = target
            job = self._solver.start(SearchJob(self.day, target.settings, target.keep))
        job.wait()
        target.problem = job.problem


@dataclass(eq=False)
class SimulationJob(BackgroundTask):
    result: Result
    stress: Stress
    outcome: Outcome | None = None
    share_done: float = 0.0
    is_due: bool = True


class SimulatorProcess(_WorkerProcess):
    def __init__(self) -> None:
        super().__init__("simulator")
        self._jobs: list[SimulationJob] = []  # the one asked for longest ago first
        self._current: SimulationJob | None = None  # with the process

    def simulate(self, result: Result, stress: Stress, after_s: float = 0.0) -> SimulationJob:
        """The same simulation for the same question. A new one starts in its turn, and `after_s` from now."""
        with self._lock:
            known = (job for job in self._jobs if job.result is result and job.stress == stress)
            if (job := next(known, None)) is None:
                job = SimulationJob(result, stress, is_due=not after_s)
                if after_s:
                    threading.Timer(after_s, self._fall_due, [job]).start()
            others = [other for other in self._jobs if other is not job]
            spare = len(others) - _SIMULATIONS_KEPT
            self._jobs = [other for age, other in enumerate(others) if age >= spare or other.running]
            self._jobs.append(job)
            self._start_next()
            return job

    def cancel(self, sparing: Sequence[Result] = ()) -> None:
        """Stops simulations that may no longer be wanted. Any that is asked for again starts afresh."""
        with self._lock:
            self.stop(sparing)
            self.forget_failures()

    def stop(self, sparing: Sequence[Result] = ()) -> None:
        with self._lock:
            for job in self._jobs:
                if job.running and not any(job.result is result for result in sparing):
                    job.end(SIMULATION_STOPPED)
            if self._current and not self._current.running:
                self._current = None
                self._discard()  # compiled code cannot be interrupted
            self._start_next()

    def close(self) -> None:
        with self._lock:
            self._end_all(SIMULATION_STOPPED)  # or one that falls due would launch the process again
        super().close()

    def forget_failures(self) -> None:
        """So that asking for them again tries them again."""
        with self._lock:
            self._jobs = [job for job in self._jobs if not job.problem]

    def _fall_due(self, job: SimulationJob) -> None:
        with self._lock:
            job.is_due = True
            self._start_next()

    def _start_next(self) -> None:
        job = next((job for job in self._jobs if job.running and job.is_due), None)
        if job and not self._current:
            self.warm_up()
            if self._ready:
                self._current = job
                self._send((job.result.day, job.result.plan, job.stress))

    def _on_ready(self) -> None:
        self._start_next()

    def _on_answer(self, answer: object) -> None:
        if self._current and isinstance(answer, float):
            self._current.share_done = answer
            return
        job, self._current = self._current, None
        if job is None:  # it could not even start
            self._end_all(str(answer))
        elif isinstance(answer, Outcome):
            job.outcome = answer
            job.end()
        else:
            job.end(str(answer))
        self._start_next()

    def _on_death(self) -> None:
        self._current = None
        self._end_all(_SIMULATOR_DIED)

    def _end_all(self, problem: str) -> None:
        for job in self._jobs:
            if job.running:
                job.end(problem)


class Workers(NamedTuple):
    """Each is launched when it is first needed, and ends with this process."""

    solver: SolverProcess
    simulator: SimulatorProcess


@cache
def shared_workers() -> Workers:
    """One pair for this process, so that a server can launch the solver before there is a workspace."""
    return Workers(SolverProcess(), SimulatorProcess())
