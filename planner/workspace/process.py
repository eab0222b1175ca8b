"""The parent's end of a `worker`: a process that stays warm between requests."""

import contextlib
import pickle
import subprocess
import sys
import threading
import time
from abc import ABC, abstractmethod

from planner.model import Progress
from planner.workspace.worker import READY


class WarmProcess(ABC):
    """The three hooks run on a background thread, holding the lock."""

    def __init__(self, role: str) -> None:
        self._role = role
        self._lock = threading.RLock()
        self._process: subprocess.Popen[bytes] | None = None
        self._reader: threading.Thread | None = None
        self._ready = self._compiles = False
        self._launched = 0.0

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process else None

    @property
    def is_warming(self) -> bool:
        return self._process is not None and not self._ready

    @property
    def compiling_s(self) -> float | None:
        """How long it has been compiling; None when its code only has to be loaded, or is ready."""
        return time.monotonic() - self._launched if self.is_warming and self._compiles else None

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
            self._ready, self._compiles, self._launched = False, False, time.monotonic()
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
        self._process, self._ready = None, False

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
            self._ready = True
            self._on_ready()
        elif isinstance(answer, Progress) and answer.phase == "compiling":
            self._compiles = True
        else:
            self._on_answer(answer)
