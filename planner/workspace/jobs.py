"""Solves in the background, one at a time, in a process that stays warm between them."""

import contextlib
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from planner.model import Day, InputError, Plan, Progress, Settings
from planner.workspace.worker import READY, STOP

CANCELLED = "Stopped before the search had begun, so there is no new plan."
DIED = "The solver was shut down before it finished. Your day is unchanged: press Plan routes again."


@dataclass
class Job:
    day: Day
    settings: Settings
    progress: Progress | None = None
    stopping: bool = False
    running: bool = True
    problem: str | None = None  # why it ended without a plan

    def end(self, problem: str | None = None) -> None:
        self.problem, self.running = problem, False


class Solver:
    """The parent's end of `worker`. `on_plan` runs on a background thread, before its job counts as ended."""

    def __init__(self, on_plan: Callable[[Job, Plan], None]) -> None:
        self._on_plan = on_plan
        self._lock = threading.RLock()
        self.job: Job | None = None  # the latest
        self._launch()

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def is_warming(self) -> bool:
        return self._alive and not self._ready

    @property
    def compiling_s(self) -> float | None:
        """How long the search has been compiling; None when it only has to be loaded, or is ready."""
        return time.monotonic() - self._launched if self.is_warming and self._compiles else None

    def start(self, day: Day, settings: Settings) -> Job:
        with self._lock:
            if self.job and self.job.running:
                raise InputError("A plan is already being made. Wait for it, or press Stop.")
            self.job = Job(day, settings)
            if not self._alive or self._process.poll() is not None:
                self._launch()
            elif self._ready:
                self._send((day, settings))
            return self.job

    def stop(self) -> None:
        """The search hands in the best plan that it has."""
        with self._lock:
            if self.job and self.job.running:
                self.job.stopping = True
                if self._ready:
                    self._send(STOP)
                else:
                    self.job.end(CANCELLED)

    def close(self) -> None:
        self._process.kill()
        self._reader.join()

    def _launch(self) -> None:
        # Not multiprocessing: it would import the parent's main module again, which is a Streamlit page.
        # -P keeps a folder called `planner` in the user's working directory from shadowing ours.
        serve = "from planner.workspace.worker import serve; serve()"
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", serve], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self._alive, self._ready, self._compiles = True, False, False
        self._launched = time.monotonic()
        self._reader = threading.Thread(target=self._read, args=(self._process,), daemon=True)
        self._reader.start()

    def _send(self, request: object) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError):  # the process has died, which the reader is about to report
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()

    def _read(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout
        try:
            with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
                while True:
                    self._receive(pickle.load(process.stdout))
        finally:
            process.kill()
            with self._lock:
                with contextlib.suppress(OSError), process:  # closes the pipes and waits
                    pass
                if process is self._process:
                    self._alive = False
                    if self.job and self.job.running:
                        self.job.end(DIED)

    def _receive(self, answer: object) -> None:
        with self._lock:
            job = self.job if self.job and self.job.running else None
            if answer == READY:
                self._ready = True
                if job:
                    self._send((job.day, job.settings))
            elif isinstance(answer, Progress) and answer.phase == "compiling":
                self._compiles = True
            elif job and isinstance(answer, Progress):
                job.progress = answer
            elif job and isinstance(answer, Plan):
                self._on_plan(job, answer)
                job.end()
            elif job:
                job.end(str(answer))
