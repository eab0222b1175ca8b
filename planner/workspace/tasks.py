"""Work on background threads: what every task has, and studies, which run one at a time."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from planner.model import Day, InputError
from planner.model.progress import StudyProgress

if TYPE_CHECKING:  # studies load pandas and Numba, which the workers of a workspace can do without
    from planner.studies import Runner
    from planner.studies.study import Conclusion, Study
    from planner.workspace.storage import Store

    _Work = Callable[[Runner], None]

_STUDY_BUSY = "A study is already running. Wait for it, or press Stop."
_STUDY_BROKE = "The study ended unexpectedly. Run it again: what was finished is kept."
_STUDY_CUT_OFF = (
    "The dashboard was closed while it ran. What was finished is kept, and it goes on from there."
)
_NOTHING_LEFT = StudyProgress("running", 0, 0, 0, 0.0)


@dataclass(kw_only=True, eq=False)
class BackgroundTask:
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


@dataclass(eq=False)
class StudyRun(BackgroundTask):
    question: str  # the study's key
    day_id: str  # of the day that was in hand, with which it is saved; empty for a study of many days
    day: Day
    subject: Any  # JSON: what its picture needs besides the table
    progress: StudyProgress
    stopping: bool = False
    findings: "Conclusion | None" = None  # only once it has finished

    def answers(self, study: "Study") -> bool:
        return study.key == self.question


@dataclass
class StudyRuns:
    """The last finished study of each kind is saved with its day. One that did not finish leaves a note."""

    store: "Store"
    runs: dict[str, StudyRun] = field(default_factory=dict)  # by kind, the last that was started here
    _read: dict[str, tuple[str, StudyRun]] = field(
        default_factory=dict
    )  # by kind, with what it was read from
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def current(self) -> StudyRun | None:
        return next((run for run in list(self.runs.values()) if run.running), None)

    def unfinished(self, day_id: str, kind: str) -> str | None:
        """Why the last one has no results, if it is not running and has none."""
        run = self.runs.get(kind)
        return (
            None if run and run.running and run.day_id == day_id else self.store.recall(_note(day_id, kind))
        )

    def dismiss_unfinished(self, day_id: str, kind: str) -> None:
        self.store.remember(_note(day_id, kind), None)

    def finished(self, day_id: str, kind: str) -> StudyRun | None:
        """The last that did. Raises InputError if it does not read."""
        from planner.workspace.saved_studies import unpacked

        if (text := self.store.recall(_key(day_id, kind))) is None:
            return None
        if kind not in self._read or self._read[kind][0] != text:
            question, day, subject, findings = unpacked(text)
            run = StudyRun(question, day_id, day, subject, _NOTHING_LEFT, findings=findings)
            run.end()
            self._read[kind] = text, run
        return self._read[kind][1]

    def has_finished(self, day_id: str, kind: str) -> bool:
        return self.store.recall(_key(day_id, kind)) is not None

    def start(
        self, kind: str, study: "Study", day_id: str, day: Day, subject: object, fresh: bool = False
    ) -> StudyRun:
        from planner.studies import Runner
        from planner.workspace.saved_studies import SavedStudy, packed

        def work(runner: Runner) -> None:
            findings = runner.run(study)
            text = packed(SavedStudy(run.question, day, subject, findings))
            self.store.remember(_key(day_id, kind), text)
            run.findings, self._read[kind] = findings, (text, run)

        run = StudyRun(study.key, day_id, day, subject, Runner(fresh=fresh).forecast(study))
        return self.start_work(kind, run, work, fresh)

    def start_work(self, kind: str, run: StudyRun, work: "_Work", fresh: bool) -> StudyRun:
        """`work` runs the study, and saves what it finds."""
        with self._lock:
            if current := self.current:
                if (
                    current is self.runs.get(kind)
                    and current.question == run.question
                    and not current.stopping
                ):
                    return current  # a button pressed twice
                raise InputError(_STUDY_BUSY)
            self.runs[kind] = run
            self.store.remember(_note(run.day_id, kind), _STUDY_CUT_OFF)  # in case this process ends first
        threading.Thread(target=self._run, args=(kind, run, work, fresh), daemon=True).start()
        return run

    def stop(self) -> None:
        if run := self.current:
            run.stopping = True

    def close(self) -> None:
        if run := self.current:
            run.stopping = True
            run.wait(5)

    def _run(self, kind: str, run: StudyRun, work: "_Work", fresh: bool) -> None:
        from planner.studies import Runner, StudyStopped

        def on_progress(progress: StudyProgress) -> None:
            run.progress = progress

        problem: str | None = _STUDY_BROKE
        try:
            work(Runner(fresh=fresh, on_progress=on_progress, should_stop=lambda: run.stopping))
            problem = None
        except (InputError, StudyStopped) as refusal:
            problem = str(refusal)
        finally:
            self.store.remember(_note(run.day_id, kind), problem)
            run.end(problem)


def _key(day_id: str, kind: str) -> str:
    """Those under `study/` go when their day does."""
    return f"study/{day_id}/{kind}" if day_id else kind


def _note(day_id: str, kind: str) -> str:
    return f"{_key(day_id, kind)}/unfinished"
