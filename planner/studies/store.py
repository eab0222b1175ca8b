"""The answers of finished cells, so that a stopped study resumes. A cache: a study also runs without it."""

import json
import sqlite3
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from planner.studies.study import Answer

VERSION, KEPT_DAYS = 1, 90


class _NewerFormat(Exception):
    pass


class CellStore:
    def __init__(self, folder: Path) -> None:
        self.path = folder / "studies.db"
        self.trouble: str | None = None

    def known(self, keys: Iterable[str]) -> int:
        if not self.path.exists():
            return 0
        with suppress(_NewerFormat, OSError, sqlite3.Error), self._transaction() as database:
            return sum(bool(database.execute(_FIND, (key,)).fetchone()) for key in keys)
        return 0

    def fetch(self, keys: Iterable[str]) -> dict[str, Answer]:
        answers = {}
        with self._trouble_noted(), self._transaction() as database:
            now = time.time()
            for key in keys:
                for (packed,) in database.execute("SELECT answer FROM cells WHERE key = ?", (key,)):
                    with suppress(zlib.error, ValueError, TypeError):  # a damaged one is worked out again
                        answers[key] = json.loads(zlib.decompress(packed))
            database.executemany("UPDATE cells SET used_at = ? WHERE key = ?", ((now, k) for k in answers))
            database.execute("DELETE FROM cells WHERE used_at < ?", (now - KEPT_DAYS * 86_400,))
        return answers

    def keep(self, key: str, answer: Answer) -> None:
        with self._trouble_noted(), self._transaction() as database:
            row = (key, time.time(), zlib.compress(json.dumps(answer).encode()))
            database.execute("INSERT OR REPLACE INTO cells VALUES (?, ?, ?)", row)

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(self.path, timeout=10)) as database, database:
            (version,) = database.execute("PRAGMA user_version").fetchone()
            if version > VERSION:
                raise _NewerFormat("it is from a newer Voltplan")
            if version < VERSION:
                database.execute(_CREATE)
                database.execute(f"PRAGMA user_version = {VERSION}")
            yield database

    @contextmanager
    def _trouble_noted(self) -> Iterator[None]:
        try:
            yield
        except (_NewerFormat, OSError, sqlite3.Error) as error:
            self.trouble = (
                f"{self.path} cannot be used ({error}), so a stopped study starts over. "
                "Delete that file, or set VOLTPLAN_HOME to a folder that can be written."
            )


_CREATE = (
    "CREATE TABLE IF NOT EXISTS cells (key TEXT PRIMARY KEY, used_at REAL NOT NULL, answer BLOB NOT NULL)"
)
_FIND = "SELECT 1 FROM cells WHERE key = ?"
