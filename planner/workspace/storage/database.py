"""Transactions on the file. While it cannot be written they go to a copy in memory, and catch up later."""

import contextlib
import json
import os
import shutil
import sqlite3
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar
from uuid import uuid4

from filelock import FileLock

from planner.io.files import sync_folder
from planner.model import InputError
from planner.workspace.storage import recovery, schema

T = TypeVar("T")
Work = Callable[[sqlite3.Connection], T]

FILE_NAME = "workspace.db"
PATIENCE_S = 30.0  # with another process's transaction
RETRY_PATIENCE_S = 0.2
_DOWNLOAD = "Download the day before you close the dashboard, or set VOLTPLAN_HOME to another folder."

_FAILURES = (sqlite3.DatabaseError, OSError, schema.NewerDatabase)


class Database:
    """Each transaction has a connection of its own, so any thread may call, and nothing has to be closed."""

    def __init__(self, folder: Path, tell: Callable[[str], None]) -> None:
        self.path = folder / FILE_NAME
        self.trouble: str | None = None  # why work is only in memory
        self._tell = tell
        self._lock = threading.RLock()
        self._examined = False
        self._memory: sqlite3.Connection | None = None
        self._unsaved: list[Work[object]] = []

    def read(self, work: Work[T]) -> T:
        return self._run(work, writes=False)

    def write(self, work: Work[T]) -> T:
        """All or nothing. `work` may be run again on the file later, so it must not make up ids itself."""
        self.catch_up()
        return self._run(work, writes=True)

    def catch_up(self) -> None:
        def unsaved(db: sqlite3.Connection) -> None:
            for work in self._unsaved:
                work(db)

        with self._lock:
            if self._memory is None:
                return
            try:
                self._on_disk(unsaved, True, RETRY_PATIENCE_S)
            except InputError:
                self.trouble = self._cannot_keep("another dashboard has changed the same day meanwhile")
            except _FAILURES as failure:
                self.trouble = self._in_words(failure)
            else:
                self._memory.close()
                self._memory, self._unsaved, self.trouble = None, [], None

    def _run(self, work: Work[T], writes: bool) -> T:
        with self._lock:
            if self._memory is None:
                try:
                    return self._on_disk(work, writes, PATIENCE_S)
                except _FAILURES as failure:
                    self._memory, self.trouble = self._copy_in_memory(), self._in_words(failure)
            with schema.transaction(self._memory, writes):
                outcome = work(self._memory)
            if writes:
                self._unsaved.append(work)
            return outcome

    def _on_disk(self, work: Work[T], writes: bool, patience_s: float) -> T:
        def attempt() -> T:
            with contextlib.closing(connect(self.path, patience_s)) as db:
                schema.migrate(db)
                with schema.transaction(db, writes):
                    schema.version_of(db)  # a newer Voltplan may have upgraded it just now
                    return work(db)

        self.path.parent.mkdir(parents=True, exist_ok=True)
        if not self._examined:
            self._recover_if_damaged(patience_s)
            self._examined = True
        try:
            return attempt()
        except json.JSONDecodeError:  # a damaged row
            pass
        except sqlite3.DatabaseError as error:
            if not _shows_damage(error):
                raise
        self._recover_if_damaged(patience_s)
        return attempt()

    def _recover_if_damaged(self, patience_s: float) -> None:
        if not self._is_damaged(patience_s):
            return
        # Asked again under a lock, or a second process would set aside the first one's fresh file.
        with FileLock(self.path.with_suffix(".lock"), timeout=patience_s):
            if self._is_damaged(patience_s):
                self._recover()

    def _recover(self) -> None:
        """The file is replaced last and in one step, so a crash or a full disk leaves it as it was."""
        folder = self.path.parent
        aside = self.path.with_stem(f"damaged-{time.strftime('%Y%m%d-%H%M%S')}-{uuid4().hex[:6]}")
        with tempfile.TemporaryDirectory(prefix="recovering-", dir=folder) as name:
            sound, copy = Path(name) / "sound.db", Path(name) / "copy.db"
            with contextlib.closing(connect(sound, 0)) as db:
                report = recovery.recover(self.path, db, copy)
            shutil.copy(self.path, copy)
            with copy.open("r+b") as file:
                os.fsync(file.fileno())
            copy.replace(aside)
            with contextlib.suppress(FileNotFoundError):
                Path(f"{self.path}-journal").rename(f"{aside}-journal")
            sync_folder(folder)
            shutil.copymode(self.path, sound)
            sound.replace(self.path)
            sync_folder(folder)
        self._tell(
            f"The file with your saved days was damaged, and is set aside unchanged as {aside}.\n"
            f"{report.in_words()}\n"
            "If you have a backup, restore it on the Saved page."
        )

    def _is_damaged(self, patience_s: float) -> bool:
        try:
            with contextlib.closing(connect(self.path, patience_s)) as db:
                return not recovery.is_whole(db)
        except sqlite3.DatabaseError as error:
            if _shows_damage(error):
                return True
            raise
        except UnicodeDecodeError:  # garbled text in a row, or in the name of a table
            return True

    def _copy_in_memory(self) -> sqlite3.Connection:
        """Of what can be read; otherwise empty."""
        memory = connect(":memory:", 0)
        with (
            contextlib.suppress(*_FAILURES, UnicodeDecodeError),
            contextlib.closing(connect(self.path, RETRY_PATIENCE_S)) as db,
        ):
            if recovery.is_whole(db):
                with schema.transaction(db, writes=False):
                    schema.version_of(db)  # takes the lock, which `backup` would wait for without end
                    db.backup(memory)
                schema.migrate(memory)
                return memory
        memory.close()
        memory = connect(":memory:", 0)
        schema.migrate(memory)
        return memory

    def _in_words(self, failure: Exception) -> str:
        if isinstance(failure, schema.NewerDatabase):
            return (
                f"{self.path} is from a newer Voltplan (format {failure}; this one reads up to "
                f"{len(schema.MIGRATIONS)}), and is left as it is. Upgrade Voltplan to open those days.\n"
                f"Until then nothing is saved. {_DOWNLOAD}"
            )
        return self._cannot_keep(getattr(failure, "strerror", None) or str(failure))

    def _cannot_keep(self, cause: str) -> str:
        return (
            f"Your work cannot be kept in {self.path.parent}: {cause}.\n"
            f"You can go on, and saving is tried again at every step. {_DOWNLOAD}"
        )


def connect(path: Path | str, patience_s: float) -> sqlite3.Connection:
    db = sqlite3.connect(path, timeout=patience_s, isolation_level=None, check_same_thread=False)
    db.row_factory = sqlite3.Row
    db.execute("PRAGMA foreign_keys = ON")
    return db


def _shows_damage(error: sqlite3.DatabaseError) -> bool:
    name = getattr(error, "sqlite_errorname", "")
    return name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")) or "unsupported file format" in str(error)
