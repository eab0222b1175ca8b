"""Changes to the plan in hand. Each makes a saved plan, and the steps between them are saved for Undo
and Redo."""

import contextlib
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import dropwhile
from typing import NamedTuple

from planner.model import Day, InputError, Plan, Stop, TruckName
from planner.model.plan import failures
from planner.planning.remedies.changes import without_remedy
from planner.planning.replanning.requests import Move, Replan, Request, inherited_settings, with_locks
from planner.workspace import edits
from planner.workspace.handouts import Handouts
from planner.workspace.open_day import OpenDay
from planner.workspace.processes import BUSY, SearchJob
from planner.workspace.result import Result

_STEPS_KEPT = 40  # fewer than the plans that the store keeps of a day
OUTDATED = "The plan was changed in another tab or dashboard, and this tab now shows that. Try again."
OVERTAKEN = (
    "The day was changed while it was being replanned, so it lacks the late order, the cancellation or the "
    "dead charger that you reported. Report that again."
)
EDITED_SINCE = (
    "That change altered the day too, which has been edited since, so Redo would lose those edits. "
    "Make the change again."
)
STALE = "The day has changed since this plan was made. Replan it first."


class _PlanStep(NamedTuple):
    before: str  # the ids of two plans
    after: str
    only_locks: bool
    day_version: str | None  # if the step changed the day too, what it made of it
    has_remedies: bool = True  # they were worked out for the routes that this step led to


class PlanHistory:
    """`seen` is the id of the plan that the user was looking at."""

    def __init__(
        self, open_day: OpenDay, start: Callable[[SearchJob], SearchJob], is_busy: Callable[[], bool]
    ) -> None:
        self._open_day, self._start, self._is_busy = open_day, start, is_busy
        self._handouts = Handouts(open_day)
        self._renewed: str | None = None  # the last plan whose remedies were looked for unasked

    @property
    def can_undo(self) -> bool:
        return bool(self._steps())

    @property
    def can_redo(self) -> bool:
        return bool(self._undone())

    @property
    def undo_leads_to(self) -> str | None:
        return steps[-1].before if (steps := self._steps()) else None

    @property
    def previous(self) -> Result | None:
        """The plan before the last change to its routes."""
        step = next((step for step in reversed(self._steps()) if not step.only_locks), None)
        try:
            return self._open_day.result_of(step.before) if step else None
        except InputError:  # it has been deleted for good
            return None

    def move(self, seen: str, request: Move) -> SearchJob:
        result = self._in_hand(seen)
        if self._open_day.plan_is_stale:
            raise InputError(STALE)
        return self._begin(seen, result, request, self._open_day.day)

    def replan(
        self,
        seen: str,
        request: Replan,
        cancelled: Collection[str] = (),
        dead: Collection[str] = (),
        day: Day | None = None,
    ) -> SearchJob:
        """If it succeeds, the day becomes `day`, with these orders `cancelled` and these chargers `dead`."""
        result = self._in_hand(seen)
        if dead and result.settings.plugs is not None:
            raise InputError(
                "This plan gives every charger the same number of plugs, so none can be out of order. "
                "Use the day's plugs under Advanced, and plan again."
            )
        if request.now_min is not None and not self._handouts.plan_ids:  # trucks drive by some plan
            self._handouts.hand_out(self._open_day.entry.id, seen)
        day = day or self._open_day.day
        cancelled = [*cancelled, *_needless_calls(day, result.plan, cancelled, request.now_min)]
        return self._begin(seen, result, request, _after(day, cancelled, dead))

    def find_remedies(self, seen: str) -> SearchJob:
        return self._look_for_remedies(self._in_hand(seen))

    def renew_remedies(self) -> SearchJob | None:
        """Works them all out again, if the last change may have outdated any or made room for more."""
        open_day, steps = self._open_day, self._steps()
        result, plan_id = open_day.result, open_day.entry.plan
        if not (result and steps) or steps[-1].has_remedies or plan_id == self._renewed:
            return None
        plan = result.plan
        is_sound = not (open_day.plan_is_stale or result.report.violations)
        if self._is_busy() or not (is_sound and failures(result.day, plan)):
            return None
        self._renewed = plan_id  # so a search that fails is not begun again and again
        bare = plan.model_copy(update={"unserved": tuple(map(without_remedy, plan.unserved))})
        return self._look_for_remedies(replace(result, plan=bare))

    def accept(self, seen: str, changed: Result) -> None:
        """A plan that is ready, and its day, as one step."""
        self._in_hand(seen)
        self._step_from(seen, changed.day)(changed)

    def keep_afresh(self, result: Result) -> None:
        """A plan from nothing, in the place of the one in hand, as a step that can be undone."""
        step = _PlanStep(self._open_day.entry.plan or "", "", False, None)
        self._keep(self._open_day.entry.id, [*self._steps(), step], result)

    def lock(self, seen: str, trucks: Collection[TruckName], orders: Collection[str]) -> None:
        result = self._in_hand(seen)
        locked = replace(result, plan=with_locks(result.plan, trucks, orders))
        self._keep(self._open_day.entry.id, [*self._steps(), _PlanStep(seen, "", True, None, False)], locked)

    def undo(self, seen: str) -> None:
        self._in_hand(seen)
        open_day, steps = self._open_day, self._steps()
        if not steps:
            raise InputError("There is no change to this plan to undo.")
        undone = [*self._undone(), step := steps.pop()]
        open_day.store.use_plan(step.before)
        self._remember(open_day.entry.id, steps, undone)
        if step.day_version == open_day.entry.version and open_day.can_undo:
            open_day.undo()
        open_day.refresh()

    def redo(self, seen: str) -> None:
        self._in_hand(seen)
        open_day, steps, undone = self._open_day, self._steps(), self._undone()
        if not undone:
            raise InputError("There is no change to this plan to redo.")
        step = undone.pop()
        open_day.result_of(step.after)  # refuses one that is gone, before the day is touched
        if step.day_version not in (None, open_day.entry.version):
            self._redo_day(step)
        open_day.store.use_plan(step.after)
        self._remember(open_day.entry.id, [*steps, step], undone)
        open_day.refresh()

    def _redo_day(self, step: _PlanStep) -> None:
        open_day = self._open_day
        if open_day.can_redo:
            open_day.redo()
            if open_day.entry.version == step.day_version:
                return
            open_day.undo()
        raise InputError(EDITED_SINCE)

    def _in_hand(self, seen: str) -> Result:
        self._open_day.refresh()
        if self._is_busy():
            raise InputError(BUSY)
        if self._open_day.result is None or self._open_day.entry.plan != seen:
            raise InputError(OUTDATED)
        return self._open_day.result

    def _begin(self, seen: str, result: Result, request: Request, day: Day) -> SearchJob:
        keep, settings = (
            self._step_from(seen, day, isinstance(request, Replan)),
            inherited_settings(result.plan),
        )
        return self._start(SearchJob(day, settings, keep, change=(result.plan, request)))

    def _step_from(self, seen: str, day: Day, finds_remedies: bool = False) -> Callable[[Result], None]:
        """What keeps the next plan, which is one of `day`. Until then nothing changes."""
        open_day, steps = self._open_day, self._steps()
        day_id, revision, changes_day = open_day.entry.id, open_day.revision, day != open_day.day

        def keep(result: Result) -> None:
            version = None
            if changes_day:
                try:
                    open_day.change(day, revision)
                    version = open_day.entry.version
                except InputError:
                    open_day.news.append(OVERTAKEN)
            has_remedies = finds_remedies and all(it.remedy for it in failures(result.day, result.plan))
            self._keep(day_id, [*steps, _PlanStep(seen, "", False, version, has_remedies)], result)

        return keep

    def _look_for_remedies(self, result: Result) -> SearchJob:
        """They change no route, so the plan that has them takes the place of this one among the steps."""
        day_id, steps, undone = self._open_day.entry.id, self._steps(), self._undone()
        steps[-1:] = [step._replace(has_remedies=True) for step in steps[-1:]]

        def keep(found: Result) -> None:
            self._keep(day_id, steps, replace(found, stopped=result.stopped), undone)
            self._renewed = None

        return self._start(SearchJob(result.day, result.settings, keep, change=(result.plan, "remedies")))

    def _keep(
        self, day_id: str, steps: Sequence[_PlanStep], result: Result, undone: Sequence[_PlanStep] = ()
    ) -> None:
        """The last of the steps leads to this plan, and the last of the `undone` away from it."""
        self._open_day.keep(day_id, result)
        if (entry := self._open_day.store.entry(day_id)) and entry.plan:
            steps = [*steps[:-1], *(step._replace(after=entry.plan) for step in steps[-1:])]
            undone = [*undone[:-1], *(step._replace(before=entry.plan) for step in undone[-1:])]
            self._remember(day_id, steps[-_STEPS_KEPT:], undone)

    def _remember(self, day_id: str, steps: Sequence[_PlanStep], undone: Sequence[_PlanStep]) -> None:
        self._open_day.remember(f"plan-steps/{day_id}", steps)
        self._open_day.remember(f"plan-steps-undone/{day_id}", undone)

    def _steps(self) -> list[_PlanStep]:
        """Those that led to the plan in hand; none if it came another way."""
        steps = self._recalled("plan-steps")
        return steps if steps and steps[-1].after == self._open_day.entry.plan else []

    def _undone(self) -> list[_PlanStep]:
        """Those that Redo takes from the plan in hand, the next last."""
        steps = self._recalled("plan-steps-undone")
        return steps if steps and steps[-1].before == self._open_day.entry.plan else []

    def _recalled(self, name: str) -> list[_PlanStep]:
        with contextlib.suppress(TypeError):  # nothing is remembered, or nothing that reads
            return [_PlanStep(*step) for step in self._open_day.recall(f"{name}/{self._open_day.entry.id}")]
        return []


def _needless_calls(day: Day, plan: Plan, cancelled: Collection[str], now_min: float | None) -> list[str]:
    """Those that no truck has made yet, and that were only there to take on the cancelled loads."""

    def is_ahead(stop: Stop) -> bool:
        has_begun = now_min is not None and stop.start_min is not None and stop.start_min < now_min
        return not (stop.seen or stop.done or has_begun)

    backwards = (dropwhile(is_ahead, reversed(route.stops)) for route in plan.routes)
    made = {stop.id for stops in backwards for stop in stops}
    sources = {order.loaded_at for order in day.customers if order.id in cancelled}
    sources -= {order.loaded_at for order in day.customers if order.id not in cancelled}
    return [
        it.id
        for it in day.customers
        if it.id in sources - made and not (it.collects or it.demand_kg or any(it.demand_units.values()))
    ]


def _after(day: Day, cancelled: Collection[str], dead: Collection[str]) -> Day:
    before = {order.id for order in day.customers}
    for order in cancelled:
        if any(it.id == order for it in day.customers) or order not in before:  # it may go with its source
            day = edits.delete_site(day, order)
    chargers = tuple(charger.replace(plugs=0) if charger.id in dead else charger for charger in day.chargers)
    return day.model_copy(update={"chargers": chargers})
