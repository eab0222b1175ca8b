"""The rows of days and of their versions, within one transaction."""

import sqlite3
import time

from planner.model import Day, InputError
from planner.workspace.storage.contents import Contents
from planner.workspace.storage.entries import DayEntry

VERSIONS_KEPT = 200
HISTORY_BYTES = 100_000_000  # of one day; beyond it, fewer are kept
FEWEST_KEPT = 10
OUTDATED = (
    "The day had changed since this was drawn, in another tab or dashboard, so nothing was done. "
    "It is up to date now: try again."
)
GONE = "That day is no longer saved. Choose another on the Saved page."

_ENTRIES = """
    SELECT days.id, version, name, date, orders, saved_at, deleted_at,
        EXISTS (SELECT 1 FROM versions WHERE day = days.id AND number < now.number) AS can_undo,
        EXISTS (SELECT 1 FROM versions WHERE day = days.id AND number > now.number) AS can_redo,
        (SELECT count(*) FROM plans WHERE day = days.id AND plans.deleted_at IS NULL) AS plans,
        (SELECT id FROM plans WHERE day = days.id AND plans.deleted_at IS NULL ORDER BY turn DESC) AS plan
    FROM days JOIN versions now ON now.id = version
    WHERE :id IS NULL OR days.id = :id
    ORDER BY turn DESC
"""


class Days:
    def __init__(self, db: sqlite3.Connection, contents: Contents) -> None:
        self._db, self._contents = db, contents

    def entries(self, day_id: str | None = None) -> list[DayEntry]:
        """The last used first, deleted ones included."""
        rows = self._db.execute(_ENTRIES, {"id": day_id})
        return [
            DayEntry(**{**row, "can_undo": row["can_undo"] > 0, "can_redo": row["can_redo"] > 0})
            for row in rows
        ]

    def entry(self, day_id: str) -> DayEntry:
        if not (found := self.entries(day_id)):
            raise InputError(GONE)
        return found[0]

    def day(self, version: str) -> Day:
        row = self._version(version)
        return self._contents.day(row["content"], row["name"])

    def history(self, entry: DayEntry) -> list[str]:
        """The current version, then those that undo leads to."""
        query = "SELECT id FROM versions WHERE day = ? AND number <= ? ORDER BY number DESC"
        return [
            row["id"] for row in self._db.execute(query, [entry.id, self._version(entry.version)["number"]])
        ]

    def add(self, day_id: str, version: str, day: Day) -> None:
        self._db.execute("INSERT OR IGNORE INTO days VALUES (?, ?, 0, NULL)", [day_id, version])
        self.append(day_id, version, day)
        self.use(day_id)

    def append(self, day_id: str, version: str, day: Day) -> None:
        before = self._contents.added_bytes
        content = self._contents.put_day(day)
        added = self._contents.added_bytes - before
        self._append(day_id, version, day.name, content, day.date, len(day.customers), added)

    def save(self, seen: DayEntry, version: str, day: Day) -> None:
        undone = self._drop_undone(seen)
        self.append(seen.id, version, day)
        self._contents.release([*undone, *self._drop_oldest(seen.id)])
        self.use(seen.id)

    def rename(self, seen: DayEntry, version: str, name: str) -> None:
        undone = self._drop_undone(seen)
        self._append(
            seen.id, version, name, self._version(seen.version)["content"], seen.date, seen.orders, 0
        )
        self._contents.release([*undone, *self._drop_oldest(seen.id)])

    def neighbour(self, seen: DayEntry, forward: bool) -> str:
        """The version that redo or undo leads to."""
        row = self._db.execute(
            "SELECT id FROM versions WHERE day = ? AND number > ? ORDER BY number"
            if forward
            else "SELECT id FROM versions WHERE day = ? AND number < ? ORDER BY number DESC",
            [seen.id, self._current_number(seen)],
        ).fetchone()
        if row is None:
            raise InputError(f"There is no {'later' if forward else 'earlier'} version of the day.")
        return row["id"]

    def go_to(self, seen: DayEntry, version: str) -> None:
        self._current_number(seen)
        self._version(version)
        self._db.execute("UPDATE days SET version = ? WHERE id = ?", [version, seen.id])
        self.use(seen.id)

    def use(self, day_id: str) -> None:
        self._db.execute("UPDATE days SET turn = (SELECT max(turn) + 1 FROM days) WHERE id = ?", [day_id])

    def delete(self, seen: DayEntry) -> None:
        self._current_number(seen)
        self._db.execute("UPDATE days SET deleted_at = ? WHERE id = ?", [time.time(), seen.id])

    def restore(self, day_id: str) -> None:
        self._db.execute("UPDATE days SET deleted_at = NULL WHERE id = ?", [self.entry(day_id).id])

    def purge(self, deleted_before: float) -> None:
        """Their plans must have gone first."""
        gone = self._db.execute("SELECT id FROM days WHERE deleted_at < ?", [deleted_before]).fetchall()
        for (day_id,) in gone:
            self._contents.release(self._drop(day_id, 0, float("inf")))
            self._db.execute("DELETE FROM days WHERE id = ?", [day_id])

    def _version(self, version: str) -> sqlite3.Row:
        row = self._db.execute("SELECT * FROM versions WHERE id = ?", [version]).fetchone()
        if row is None:
            raise InputError(OUTDATED)
        return row

    def _current_number(self, seen: DayEntry) -> int:
        """Refuses if the day is not as it was seen."""
        query = "SELECT 1 FROM days WHERE id = ? AND version = ? AND deleted_at IS NULL"
        if not self._db.execute(query, [seen.id, seen.version]).fetchone():
            raise InputError(OUTDATED)
        return self._version(seen.version)["number"]

    def _append(self, day_id: str, version: str, *columns: object) -> None:
        self._db.execute(
            "INSERT INTO versions (day, id, name, content, date, orders, added_bytes, saved_at) "
            "VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            [day_id, version, *columns, time.time()],
        )
        self._db.execute("UPDATE days SET version = ? WHERE id = ?", [version, day_id])

    def _drop_undone(self, seen: DayEntry) -> list[str]:
        return self._drop(seen.id, self._current_number(seen) + 1, float("inf"))

    def _drop_oldest(self, day_id: str) -> list[str]:
        query = "SELECT number, added_bytes FROM versions WHERE day = ? ORDER BY number DESC"
        newer_bytes = 0
        for newer, (number, added_bytes) in enumerate(self._db.execute(query, [day_id]).fetchall()):
            if newer >= VERSIONS_KEPT or (newer >= FEWEST_KEPT and newer_bytes > HISTORY_BYTES):
                return self._drop(day_id, 0, number)
            newer_bytes += added_bytes
        return []

    def _drop(self, day_id: str, first: int, last: float) -> list[str]:
        """Returns the contents that those versions held."""
        span = [day_id, first, last]
        query = "SELECT content FROM versions WHERE day = ? AND number BETWEEN ? AND ?"
        contents = [content for (content,) in self._db.execute(query, span)]
        self._db.execute("DELETE FROM versions WHERE day = ? AND number BETWEEN ? AND ?", span)
        return contents
