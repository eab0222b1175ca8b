"""What can be asked of the database. Each call is one transaction."""

import contextlib
import json
import sqlite3
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar
from uuid import uuid4

from planner.model import Day, InputError, Plan, parse_day
from planner.workspace.storage import schema
from planner.workspace.storage.contents import ContentStore
from planner.workspace.storage.database import Database
from planner.workspace.storage.rows import DayEntry, DayRows, PlanEntry, PlanRows

T = TypeVar("T")

DELETED_KEPT_DAYS = 30


class _Transaction:
    def __init__(self, db: sqlite3.Connection, damaged: set[str]) -> None:
        contents = ContentStore(db, damaged)
        self._db, self.days, self.plans = db, DayRows(db, contents), PlanRows(db, contents)

    def recall(self, key: str) -> Any:  # noqa: ANN401
        row = self._db.execute("SELECT value FROM remembered WHERE key = ?", [key]).fetchone()
        with contextlib.suppress(ValueError):  # a damaged value is as good as none
            return json.loads(row["value"]) if row else None
        return None

    def purge_studies(self) -> None:
        """Those of days that are gone, since a study holds its day."""
        self._db.execute(
            "DELETE FROM remembered WHERE key LIKE 'study/%' "
            "AND NOT EXISTS (SELECT 1 FROM days WHERE key LIKE 'study/' || days.id || '/%')"
        )

    def recall_all(self, prefix: str) -> dict[str, Any]:
        rows = self._db.execute("SELECT key FROM remembered WHERE instr(key, ?) = 1", [prefix]).fetchall()
        return {key: self.recall(key) for (key,) in rows}

    def remember(self, key: str, text: str) -> None:
        self._db.execute("INSERT OR REPLACE INTO remembered VALUES (?, ?)", [key, text])


class Store:
    """A change takes the entry that it was made to, and is refused if the day is no longer that."""

    def __init__(self, folder: Path, tell: Callable[[str], None] = lambda _: None) -> None:
        """`tell` hears what the user should know once, such as that a file was set aside."""
        self.database = Database(folder, tell)
        self._damaged: set[str] = set()
        if note := self.recall(schema.UPGRADE_NOTE):
            tell(note)
            self.remember(schema.UPGRADE_NOTE, None)

    def days(self) -> list[DayEntry]:
        return self._read(lambda tables: tables.days.entries())

    def entry(self, day_id: str) -> DayEntry | None:
        return next(iter(self._read(lambda tables: tables.days.entries(day_id))), None)

    def day(self, entry: DayEntry) -> Day:
        return self._read(lambda tables: tables.days.day(entry.version))

    def last_readable(self, entry: DayEntry) -> Day | None:
        def newest(tables: _Transaction) -> Day | None:
            for version in tables.days.history(entry):
                with contextlib.suppress(InputError):
                    return tables.days.day(version)
            return None

        return self._read(newest)

    def add_day(self, day: Day) -> DayEntry:
        # Parsed again because `model_copy` skips validation, and what we save must open.
        valid, new_id, version = parse_day(day), _new_id(), _new_id()
        return self._change(new_id, lambda days: days.add(new_id, version, valid))

    def save_day(self, seen: DayEntry, day: Day) -> DayEntry:
        valid, version = parse_day(day), _new_id()
        return self._change(seen.id, lambda days: days.save(seen, version, valid))

    def rename_day(self, seen: DayEntry, name: str) -> DayEntry:
        version = _new_id()
        return self._change(seen.id, lambda days: days.rename(seen, version, name))

    def step(self, seen: DayEntry, forward: bool) -> tuple[DayEntry, Day]:
        """Redo or undo. A version that does not read is not gone to."""
        version = self._read(lambda tables: tables.days.neighbour(seen, forward))
        day = self._read(lambda tables: tables.days.day(version))
        return self._change(seen.id, lambda days: days.go_to(seen, version)), day

    def use_day(self, day_id: str) -> None:
        self._write(lambda tables: tables.days.use(day_id))

    def delete_day(self, seen: DayEntry) -> None:
        self._write(lambda tables: tables.days.delete(seen))

    def restore_day(self, day_id: str) -> None:
        self._write(lambda tables: tables.days.restore(day_id))

    def plans(self, day_id: str) -> list[PlanEntry]:
        return self._read(lambda tables: tables.plans.entries(day_id))

    def plan(self, plan_id: str) -> tuple[Day, Plan, bool]:
        return self._read(lambda tables: tables.plans.plan(plan_id))

    def add_plan(self, day_id: str, day: Day, plan: Plan, stopped: bool = False) -> str:
        plan_id, version, made_at = _new_id(), _new_id(), time.time()

        def add(tables: _Transaction) -> str:
            if not tables.days.entries(day_id):  # the file was replaced during the search
                tables.days.add(day_id, version, day)
            return tables.plans.add(day_id, plan_id, day, plan, stopped, made_at)

        return self._write(add)

    def use_plan(self, plan_id: str) -> None:
        self._write(lambda tables: tables.plans.use(plan_id))

    def rename_plan(self, seen: PlanEntry, name: str | None) -> None:
        self._write(lambda tables: tables.plans.rename(seen, name))

    def delete_plan(self, plan_id: str) -> None:
        self._write(lambda tables: tables.plans.delete(plan_id))

    def restore_plan(self, plan_id: str) -> None:
        self._write(lambda tables: tables.plans.restore(plan_id))

    def purge(self) -> None:
        """Removes for good what was deleted long ago."""
        before = time.time() - DELETED_KEPT_DAYS * 86_400

        def purge(tables: _Transaction) -> None:
            tables.plans.purge(before)
            tables.days.purge(before)
            tables.purge_studies()

        self._write(purge)

    def remember(self, key: str, value: object) -> None:
        text = json.dumps(value)
        self._write(lambda tables: tables.remember(key, text))

    def recall(self, key: str) -> Any:  # noqa: ANN401
        return self._read(lambda tables: tables.recall(key))

    def recall_all(self, prefix: str) -> dict[str, Any]:
        """By key, of those that start so."""
        return self._read(lambda tables: tables.recall_all(prefix))

    def _change(self, day_id: str, change: Callable[[DayRows], None]) -> DayEntry:
        def changed(tables: _Transaction) -> DayEntry:
            change(tables.days)
            return tables.days.entry(day_id)

        return self._write(changed)

    def _read(self, work: Callable[[_Transaction], T]) -> T:
        return self.database.read(lambda db: work(_Transaction(db, self._damaged)))

    def _write(self, work: Callable[[_Transaction], T]) -> T:
        return self.database.write(lambda db: work(_Transaction(db, self._damaged)))


def _new_id() -> str:
    return uuid4().hex
