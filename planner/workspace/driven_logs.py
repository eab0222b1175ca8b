"""The logs that were uploaded, and the saved plans to set beside them.

A log belongs to the depots of the day that it was added to. Ids such as C1 recur from fleet to fleet, so
under another fleet's day it would read without a fault, and teach nonsense.
"""

import base64
import contextlib
import datetime
import hashlib
import zlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from planner.io.sheets.choices import ImportChoices
from planner.learning.review.record import PlannedDay
from planner.model import Day, InputError
from planner.model.clock import Clock
from planner.workspace.open_day import OpenDay
from planner.workspace.result import Result
from planner.workspace.storage import DayEntry

_PREFIX = "driven-log/"
_CHOICES = ("column", "unit", "answer", "sheet", "decimal", "encoding")


@dataclass(frozen=True)
class StoredLog:
    id: str
    name: str
    content: bytes = field(repr=False)
    depots: tuple[str, ...]
    choices: ImportChoices = field(default_factory=ImportChoices)


def logs_of(open_day: OpenDay) -> list[StoredLog]:
    """Those of the day in hand, by name."""
    here, logs = set(_places(open_day.day)), []
    for key, saved in open_day.store.recall_all(_PREFIX).items():
        with contextlib.suppress(KeyError, TypeError, ValueError, zlib.error):  # removed, or damaged
            if here.intersection(saved["depots"]):
                content = zlib.decompress(base64.b64decode(saved["content"]))
                choices = ImportChoices(**saved["choices"])
                log_id = key.removeprefix(_PREFIX)
                logs.append(StoredLog(log_id, saved["name"], content, tuple(saved["depots"]), choices))
    return sorted(logs, key=lambda log: (log.name, log.id))


def add_log(open_day: OpenDay, name: str, content: bytes) -> None:
    """It is read as the others are, since a fleet's logs come from one system. A file is kept once."""
    depots, others = _places(open_day.day), logs_of(open_day)
    if not depots:
        raise InputError("The day has no depot that this log could be of. Add one on the Day page.")
    if all(other.content != content for other in others):
        log_id = hashlib.sha256(content + repr(depots).encode()).hexdigest()[:16]
        save_log(open_day, StoredLog(log_id, name, content, depots, *[it.choices for it in others[-1:]]))


def save_log(open_day: OpenDay, log: StoredLog) -> None:
    saved = {
        "name": log.name,
        "depots": log.depots,
        "choices": {name: getattr(log.choices, name) for name in _CHOICES},
        "content": base64.b64encode(zlib.compress(log.content)).decode(),
    }
    open_day.remember(_PREFIX + log.id, saved)


def remove_log(open_day: OpenDay, log: StoredLog) -> None:
    open_day.remember(_PREFIX + log.id, None)


def plans_for(open_day: OpenDay, dates: Collection[datetime.date]) -> Iterator[PlannedDay]:
    """Of the day in hand, and of this fleet's saved days with one of these dates."""
    here = set(_places(open_day.day))
    for entry in open_day.store.days():
        is_wanted = entry.id == open_day.entry.id or Clock.of(entry.date, None).date in dates
        result = _as_promised(open_day, entry) if is_wanted and entry.deleted_at is None else None
        if result and here.intersection(_places(result.day)):
            yield PlannedDay(entry.title, result.day, result.plan, result.report)


def _as_promised(open_day: OpenDay, entry: DayEntry) -> Result | None:
    """Its current plan, or the last from before the day was under way: a later one knew how it went."""
    others = (plan.id for plan in open_day.saved_plans(entry.id))
    for plan_id in filter(None, (entry.plan, *others)):
        with contextlib.suppress(InputError):  # it is damaged
            result = Result.of(*open_day.store.plan(plan_id))
            if not result.plan.is_under_way and not result.report.violations:
                return result
    return None


def _places(day: Day) -> tuple[str, ...]:
    """Where each depot is, to about a kilometre."""
    return tuple(
        " ".join(f"{part:.2f}" for part in (it.lat, it.lon, it.x_km, it.y_km) if part is not None) or it.id
        for it in day.depots
    )
