"""A study whose cells come in rounds, each chosen from the answers so far, on one set of workers."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from typing import Self

from planner.model.progress import StudyProgress
from planner.planning.solve import cores
from planner.studies.runner import RESUMES, Runner, StudyStopped
from planner.studies.study import Answer, Cell

_BETWEEN_ROUNDS_S = 0.08
_USUAL_PACE = 0.6  # two workers, with some time between rounds


@dataclass(frozen=True, kw_only=True)
class _StayingRunner(Runner):
    """Its workers start when the first cell needs them, and stay until `stack` is closed."""

    stack: ExitStack
    _workers: list[tuple[Executor, int]] = field(default_factory=list)

    def _width(self, cells: Sequence[Cell]) -> int:
        """However few cells the first round has."""
        return max(1, self.workers or cores() // max(cell.threads for cell in cells))

    @contextmanager
    def _opened(self, cells: Sequence[Cell]) -> Iterator[tuple[Executor, int]]:
        if not self._workers:
            self._workers.append(self.stack.enter_context(super()._opened(cells)))
        try:
            yield self._workers[0]
        except BaseException:
            self._workers.clear()
            with self.stack:  # which hears of the failure, and so may word it
                raise


class Rounds:
    """Each answer has a `span`: when its work began and ended. Time is counted by those, stored or not."""

    def __init__(self, runner: Runner, forecast: StudyProgress) -> None:
        self._given, self._forecast, self._stack = runner, forecast, ExitStack()
        self._runner = _StayingRunner(**vars(replace(runner, on_progress=self._tell)), stack=self._stack)
        self.done, self.spent_s, self.notes = 0, 0.0, list[str]()
        self._planned_s, self._worked, self._in_round = 0.0, 0, 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self._stack.close()
        if self._given.on_progress and not failure:
            self._given.on_progress(StudyProgress("running", self.done, self.done, self.stored, 0.0))

    @property
    def stored(self) -> int:
        return self.done - self._worked

    @property
    def pace(self) -> float:
        """The seconds that pass for each second that a cell is given. More workers make it less."""
        return self.spent_s / self._planned_s if self._planned_s else _USUAL_PACE

    def answers(self, cells: Sequence[Cell]) -> list[Answer]:
        if not cells:
            return []
        self._in_round = 0
        try:
            answers, notes = self._runner.answers(cells)
        except StudyStopped:
            raise StudyStopped(f"Stopped after {self.done:,} searches. {RESUMES}") from None
        distinct = {
            cell.key: (cell.seconds or 0.0, *it["span"]) for cell, it in zip(cells, answers, strict=True)
        }
        self.spent_s += _BETWEEN_ROUNDS_S + _covered_s(
            [(began, ended) for _, began, ended in distinct.values()]
        )
        self._planned_s += sum(seconds for seconds, *_ in distinct.values())
        self.done, self._worked = self.done + len(distinct), self._worked + self._in_round
        self.notes = notes or self.notes
        return answers

    def _tell(self, progress: StudyProgress) -> None:
        """The total is a guess, which grows if it has to."""
        self._in_round = progress.done - progress.stored
        if not self._given.on_progress:
            return
        total, limit_s = self._forecast.total, self._forecast.seconds_left
        if limit_s and self.spent_s:
            total = round(self.done * limit_s / self.spent_s)
        whole = replace(
            progress,
            phase="running" if self._worked else progress.phase,
            done=self.done + progress.done,
            total=max(total, self.done + progress.total + 1),
            stored=self.stored + progress.stored,
            seconds_left=limit_s and max(0.0, limit_s - self.spent_s),
        )
        self._given.on_progress(whole)


def _covered_s(spans: Sequence[tuple[float, float]]) -> float:
    """The time in which some work went on. A stop in mid-round leaves a gap, which does not count."""
    covered, reached = 0.0, float("-inf")
    for began, ended in sorted(spans):
        covered += max(0.0, ended - max(began, reached))
        reached = max(reached, ended)
    return covered
