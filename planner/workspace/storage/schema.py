"""The tables, as the list of steps that builds them. Never change a step that is released: add one."""

import contextlib
import sqlite3
from collections.abc import Callable, Iterator

from planner.workspace.storage import upgrades

# A step is statements, or a function that changes rows and no table. `salvage.SHAPES` mirrors the columns.
Step = tuple[str, ...] | Callable[[sqlite3.Connection], None]
MIGRATIONS: list[Step] = [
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
    upgrades.spell_out_reserve_and_breaks,
    # The gallery gave each sample this set without asking. They now start on odds, like any other day.
    ("""DELETE FROM remembered WHERE key LIKE 'protection/%' AND value = '"Cautious"'""",),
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


def migrate(db: sqlite3.Connection, up_to: int | None = None) -> None:
    up_to = up_to or len(MIGRATIONS)
    while version_of(db) < up_to:
        with transaction(db, writes=True):
            version = version_of(db)  # another process may have taken this step meanwhile
            if version < up_to:
                _take(MIGRATIONS[version], db)
                db.execute(f"PRAGMA user_version = {version + 1:d}")  # a pragma takes no parameters


def has_its_tables(db: sqlite3.Connection) -> bool:
    """Whether they are those of its version."""
    version = version_of(db)
    with contextlib.closing(sqlite3.connect(":memory:")) as model:
        for step in MIGRATIONS[: max(version, 0)]:
            _take(step, model)
        return _columns(db) >= _columns(model) if version > 0 else version == 0 and not _columns(db)


def _take(step: Step, db: sqlite3.Connection) -> None:
    if callable(step):
        step(db)
    else:
        for statement in step:
            db.execute(statement)


def _columns(db: sqlite3.Connection) -> set[tuple[str, str]]:
    query = "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table'"
    return {(table, column) for table, column in db.execute(query)}
