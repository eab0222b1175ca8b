"""Studies in the background, one at a time. The last of each kind stays until the dashboard is closed."""

import threading
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from planner.model import Day, InputError
from planner.model.progress import StudyProgress
from planner.workspace.task import Task

if TYPE_CHECKING:  # studies load pandas and Numba, which the workers of a workspace can do without
    from planner.studies.study import Findings, Study

BUSY = "A study is already running. Wait for it, or press Stop."
BROKE = "The study ended unexpectedly. Run it again: what was finished is kept."


@dataclass(eq=False)
class StudyRun(Task):
    study: "Study"
    day: Day
    subject: Any  # what its picture needs besides the table
    progress: StudyProgress
    stopping: bool = False
    findings: "Findings | None" = None

    def answers(self, study: "Study") -> bool:
        return [cell.key for cell in study.cells] == [cell.key for cell in self.study.cells]


@dataclass
class StudyWork:
    runs: dict[str, StudyRun] = field(default_factory=dict)  # by kind
    choices: dict[str, Any] = field(default_factory=dict)  # of the Compare page
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def current(self) -> StudyRun | None:
        return next((run for run in list(self.runs.values()) if run.running), None)

    def start(self, kind: str, study: "Study", day: Day, subject: object, fresh: bool = False) -> StudyRun:
        from planner.studies import Runner

        with self._lock:
            if current := self.current:
                if current is self.runs.get(kind) and current.answers(study) and not current.stopping:
                    return current  # a button pressed twice
                raise InputError(BUSY)
            run = self.runs[kind] = StudyRun(study, day, subject, Runner(fresh=fresh).forecast(study))
        threading.Thread(target=_run, args=(run, fresh), daemon=True).start()
        return run

    def stop(self) -> None:
        if run := self.current:
            run.stopping = True

    def close(self) -> None:
        if run := self.current:
            run.stopping = True
            run.wait(5)


def _run(run: StudyRun, fresh: bool) -> None:
    from planner.studies import Runner, StudyStopped

    def on_progress(progress: StudyProgress) -> None:
        run.progress = progress

    problem: str | None = BROKE
    try:
        run.findings = Runner(fresh=fresh, on_progress=on_progress, should_stop=lambda: run.stopping).run(
            run.study
        )
        problem = None
    except (InputError, StudyStopped) as refusal:
        problem = str(refusal)
    finally:
        run.end(problem)
