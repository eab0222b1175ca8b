"""Which plan the drivers really hold, so that the list of changes stays true through replans and Undo."""

import contextlib
from typing import NamedTuple

from planner.model import InputError
from planner.reports.changes.calls import Changes
from planner.workspace.open_day import OpenDay
from planner.workspace.result import Result

GONE = (
    "The plan that the drivers hold is no longer saved, so what has changed is not known. Print all sheets."
)


class _Handout(NamedTuple):
    plan: str  # its id
    known_starts: dict[str, float]  # see `Changes`


class Handouts:
    """A plan is handed out when its sheets are downloaded, or when the dispatcher says that all are told."""

    def __init__(self, open_day: OpenDay) -> None:
        self._open_day = open_day

    @property
    def plan_ids(self) -> tuple[str, ...]:
        """Of the last two, the later last."""
        return tuple(handout.plan for handout in self._recalled(self._open_day.entry.id))

    def changes(self, plan_id: str, result: Result) -> Changes | None:
        """Since the last other plan that was handed out, so that printing does not take the list away.

        None if there was none. Raises if it is no longer saved.
        """
        others = [it for it in self._recalled(self._open_day.entry.id) if it.plan != plan_id]
        return self._since(others[-1], result) if others else None

    def hand_out(self, day_id: str, plan_id: str) -> None:
        last = self._recalled(day_id)[-1:]
        if last and last[0].plan == plan_id:
            return
        try:
            known = self._since(last[0], self._open_day.result_of(plan_id)).known_starts if last else {}
        except InputError:  # the earlier plan is gone
            last, known = [], {}
        self._open_day.remember(_key(day_id), [*last, _Handout(plan_id, dict(known))])

    def _since(self, handout: _Handout, result: Result) -> Changes:
        try:
            held = self._open_day.result_of(handout.plan)
        except InputError:
            raise InputError(GONE) from None
        return result.changes_since(held, handout.known_starts)

    def _recalled(self, day_id: str) -> list[_Handout]:
        with contextlib.suppress(TypeError):  # nothing is remembered, or nothing that reads
            return [_Handout(*handout) for handout in self._open_day.recall(_key(day_id))]
        return []


def _key(day_id: str) -> str:
    return f"handouts/{day_id}"
