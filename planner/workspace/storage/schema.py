"""The tables, as the list of steps that builds them. Never change a step that is released: add one."""

import contextlib
import sqlite3
from collections.abc import Iterator

MIGRATIONS: list[tuple[str, ...]] = [
    (
        "CREATE TABLE contents (hash TEXT PRIMARY KEY, data BLOB NOT NULL)",
        """CREATE TABLE parts (
            whole TEXT NOT NULL REFERENCES contents ON DELETE CASCADE,
            part TEXT NOT NULL REFERENCES contents,
            PRIMARY KEY (whole, part)
        ) WITHOUT ROWID""",
        "CREATE INDEX parts_by_part ON parts (part)",
        """CREATE TABLE days (
            id TEXT PRIMARY KEY,
            version TEXT NOT NULL REFERENCES versions (id) DEFERRABLE INITIALLY DEFERRED,
            turn INTEGER NOT NULL,  -- the highest was used last
            deleted_at REAL
        )""",
        """CREATE TABLE versions (
            number INTEGER PRIMARY KEY,
            id TEXT NOT NULL UNIQUE,
            day TEXT NOT NULL REFERENCES days,
            name TEXT,  -- not in the content, so that another name outdates no plan
            content TEXT NOT NULL REFERENCES contents,
            date TEXT,
            orders INTEGER NOT NULL,
            added_bytes INTEGER NOT NULL,
            saved_at REAL NOT NULL
        )""",
        "CREATE INDEX versions_by_day ON versions (day, number)",
        "CREATE INDEX versions_by_content ON versions (content)",
        """CREATE TABLE plans (
            id TEXT PRIMARY KEY,
            day TEXT NOT NULL REFERENCES days,
            name TEXT,
            content TEXT NOT NULL REFERENCES contents,
            day_name TEXT,
            day_content TEXT NOT NULL REFERENCES contents,
            summary TEXT NOT NULL,  -- JSON: what a list shows, so that it reads no content
            stopped INTEGER NOT NULL,
            turn INTEGER NOT NULL,  -- the highest is the day's current plan
            made_at REAL NOT NULL,
            deleted_at REAL
        )""",
        "CREATE INDEX plans_by_day ON plans (day, turn)",
        "CREATE INDEX plans_by_content ON plans (content)",
        "CREATE INDEX plans_by_day_content ON plans (day_content)",
        "CREATE TABLE remembered (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    ),
]


class NewerFormat(Exception):
    """Holds the file's format version."""


@contextlib.contextmanager
def transaction(db: sqlite3.Connection, writes: bool) -> Iterator[None]:
    """A writer takes its lock at once, so that what it reads is still true when it commits."""
    db.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
    with db:
        yield


def version_of(db: sqlite3.Connection) -> int:
    (version,) = db.execute("PRAGMA user_version").fetchone()
    if version > len(MIGRATIONS):
        raise NewerFormat(version)
    return version


def migrate(db: sqlite3.Connection) -> None:
    while version_of(db) < len(MIGRATIONS):
        with transaction(db, writes=True):
            version = version_of(db)  # another process may have taken this step meanwhile
            if version < len(MIGRATIONS):
                for statement in MIGRATIONS[version]:
                    db.execute(statement)
                db.execute(f"PRAGMA user_version = {version + 1:d}")  # a pragma takes no parameters


def is_whole(db: sqlite3.Connection) -> bool:
    """Whether the pages are sound, and the tables those of its version."""
    with transaction(db, writes=False), contextlib.closing(sqlite3.connect(":memory:")) as model:
        version = version_of(db)
        for step in MIGRATIONS[:version]:
            for statement in step:
                model.execute(statement)
        sound = db.execute("PRAGMA quick_check(1)").fetchone()[0] == "ok"
        return sound and version >= 0 and _columns(db) >= _columns(model)


def _columns(db: sqlite3.Connection) -> set[tuple[str, str]]:
    query = "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table'"
    return {(table, column) for table, column in db.execute(query)}
