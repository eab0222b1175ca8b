"""Applying an unserved order's remedy to the day in hand, and taking it back."""

from dataclasses import dataclass, replace

from planner.model import InputError
from planner.remedies.applying import remedied, remedy_for
from planner.workspace.jobs import BUSY, Job
from planner.workspace.result import Result
from planner.workspace.workspace import Workspace

STALE = "The day has changed since this plan was made. Press Plan routes for remedies that suit it."


@dataclass(frozen=True)
class Applied:
    words: str
    before: Result
    revision: int  # of the workspace, once the day was changed
    changed_the_day: bool
    plan_id: str | None = None  # of the plan that came with the remedy


def apply_remedy(workspace: Workspace, result: Result, order: str) -> Applied:
    """`result` is the plan that the user was looking at."""
    _require_in_hand(workspace, result)
    revision = workspace.revision
    day, plan = remedied(workspace.day, result.plan, order)
    workspace.change(day, revision)
    label = next(customer.label for customer in day.customers if customer.id == order)
    words = f"Applied for {label}: {remedy_for(result.plan, order).words}"
    applied = Applied(words, result, workspace.revision, workspace.revision != revision)
    if plan:
        workspace.keep(workspace.entry.id, Result.of(day, plan))
        applied = replace(applied, plan_id=workspace.entry.plan)
    elif not result.plan.origin:  # a new search would undo the dispatcher's edits
        workspace.plan()
    return applied


def take_back(workspace: Workspace, applied: Applied) -> None:
    """The day and its plan are as they were before."""
    if workspace.is_busy:
        raise InputError(BUSY)
    if workspace.revision != applied.revision:
        raise InputError("The day has been edited since. Use Undo on the Day page.")
    if applied.plan_id not in (None, workspace.entry.plan):
        raise InputError("The plan has been changed since. Use Undo on the Day page, and then Replan.")
    if applied.changed_the_day:
        workspace.undo(applied.revision)
    workspace.keep(workspace.entry.id, applied.before)


def look_for_remedies(workspace: Workspace, result: Result) -> Job:
    _require_in_hand(workspace, result)
    return workspace.find_remedies(result)


def _require_in_hand(workspace: Workspace, result: Result) -> None:
    if workspace.is_busy:
        raise InputError(BUSY)
    if workspace.result is not result or workspace.plan_is_stale:
        raise InputError(STALE)
    if result.report.violations:
        raise InputError("This plan breaks a rule. Mend that first, or undo the change that broke it.")
