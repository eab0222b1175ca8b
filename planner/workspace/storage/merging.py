"""Adding another workspace's database to this one, so that nothing here is lost or changed.

A day that has gone another way since comes in beside the one that is here. Its ids follow from the
other's, so a second merge finds it and adds nothing.
"""

import contextlib
import hashlib
import json
import re
import sqlite3
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from planner.model import InputError
from planner.workspace.storage import schema
from planner.workspace.storage.contents import ContentStore
from planner.workspace.storage.rows import UNNAMED

COPY_MARK = "from backup"

_ID = re.compile(r"\b[0-9a-f]{32}\b")
_CURRENT = "SELECT content FROM days JOIN versions ON versions.id = version WHERE days.id = ?"

_Row = dict[str, Any]


@dataclass
class Merged:
    days: int = 0
    copies: int = 0  # of `days`: those that stand beside another version of themselves
    plans: int = 0
    remembered: int = 0
    differing: int = 0  # things remembered on both sides, of which ours stay


def merge(theirs: sqlite3.Connection, db: sqlite3.Connection) -> Merged:
    """Within one transaction on `db`. Both have the current format."""
    db.execute("PRAGMA defer_foreign_keys = ON")
    merged, new_ids = Merged(), dict[str, str]()
    pieces = _add_contents(theirs, db)
    for day in _rows(theirs, "SELECT * FROM days ORDER BY turn DESC"):
        versions = _rows(theirs, "SELECT * FROM versions WHERE day = ? ORDER BY number", day["id"])
        plans = _rows(theirs, "SELECT * FROM plans WHERE day = ? ORDER BY turn DESC", day["id"])
        content, own_ids = theirs.execute(_CURRENT, [day["id"]]).fetchone()[0], dict[str, str]()
        # A copy may have been edited too, and then gets a copy in its turn.
        while (here := db.execute(_CURRENT, [own_ids.get(day["id"], day["id"])]).fetchone()) and (
            here[0] != content
        ):
            salt = own_ids.get(day["id"], day["id"]) + day["version"]
            own_ids = {row["id"]: _derived(row["id"], salt) for row in (day, *versions, *plans)}
        new_ids |= own_ids
        day = _with_ids(day, own_ids)
        if here is None:
            _add_day(db, day, [_with_ids(row, own_ids) for row in versions], is_copy=bool(own_ids))
        if day["deleted_at"] is None and (here is None or _undeleted(db, "days", day["id"])):
            merged.days += 1
            merged.copies += bool(own_ids)
        for plan in plans:
            merged.plans += _add_plan(db, _with_ids(plan, own_ids)) and day["deleted_at"] is None
    _add_remembered(theirs, db, new_ids, merged)
    ContentStore(db, set()).release(pieces)
    return merged


def relocate_scenarios(db: sqlite3.Connection, place: Callable[[str], str]) -> None:
    """Settings name a scenario file by its whole path, which is another on another computer."""

    def moved(settings: object) -> bool:
        if not isinstance(settings, dict) or not isinstance(old := settings.get("scenario_file"), str):
            return False
        settings["scenario_file"] = place(old)
        return settings["scenario_file"] != old

    def move_in_plan(plan: _Row) -> None:
        moved(plan.get("settings"))

    contents = ContentStore(db, set())
    for plan in _rows(db, "SELECT * FROM plans"):
        if moved((summary := json.loads(plan["summary"]))["settings"]):
            with contextlib.suppress(InputError):  # damaged, which is said when it is opened
                changed = [contents.rewrite(plan["content"], move_in_plan), json.dumps(summary), plan["id"]]
                db.execute("UPDATE plans SET content = ?, summary = ? WHERE id = ?", changed)

    def moving(fields: _Row) -> _Row:
        moved(fields)
        return fields

    for row in _rows(db, "SELECT * FROM remembered WHERE value LIKE '%scenario_file%'"):
        with contextlib.suppress(ValueError):
            value = json.dumps(json.loads(row["value"], object_hook=moving))
            db.execute("UPDATE remembered SET value = ? WHERE key = ?", [value, row["key"]])


def _add_contents(theirs: sqlite3.Connection, db: sqlite3.Connection) -> list[str]:
    """A sound piece also mends ours of the same hash, should that be damaged."""
    keys = []
    for key, packed in theirs.execute("SELECT hash, CAST(data AS BLOB) FROM contents"):
        on_conflict = "UPDATE SET data = excluded.data" if _is_sound(key, packed) else "NOTHING"
        db.execute(f"INSERT INTO contents VALUES (?, ?) ON CONFLICT (hash) DO {on_conflict}", [key, packed])
        keys.append(key)
    db.executemany(
        "INSERT OR IGNORE INTO parts VALUES (?, ?)", map(tuple, theirs.execute("SELECT * FROM parts"))
    )
    return keys


def _is_sound(key: str, packed: bytes) -> bool:
    try:
        return hashlib.sha256(zlib.decompress(packed)).hexdigest() == key
    except zlib.error:
        return False


def _add_day(db: sqlite3.Connection, day: _Row, versions: list[_Row], is_copy: bool) -> None:
    _insert(db, "days", day | {"turn": _last_turn(db, "days")})
    for version in versions:
        name = f"{version['name'] or UNNAMED} ({COPY_MARK})" if is_copy else version["name"]
        # Recovery from damage gives a day a new id, and leaves its versions theirs.
        is_taken = db.execute("SELECT 1 FROM versions WHERE id = ?", [version["id"]]).fetchone()
        own_id = _derived(version["id"], day["id"]) if is_taken else version["id"]
        _insert(db, "versions", version | {"number": None, "id": own_id, "name": name})
        if version["id"] == day["version"]:
            db.execute("UPDATE days SET version = ? WHERE id = ?", [own_id, day["id"]])


def _add_plan(db: sqlite3.Connection, plan: _Row) -> bool:
    """Whether the day's list has gained it."""
    here = db.execute("SELECT day FROM plans WHERE id = ?", [plan["id"]]).fetchone()
    if here is None:
        _insert(db, "plans", plan | {"turn": _last_turn(db, "plans")})
    elif here[0] != plan["day"]:  # as with versions
        return _add_plan(db, plan | {"id": _derived(plan["id"], plan["day"])})
    return plan["deleted_at"] is None and (here is None or _undeleted(db, "plans", plan["id"]))


def _add_remembered(
    theirs: sqlite3.Connection, db: sqlite3.Connection, new_ids: Mapping[str, str], merged: Merged
) -> None:
    query = "SELECT key, value FROM remembered WHERE key != ? AND value != 'null'"
    for row in theirs.execute(query, [schema.UPGRADE_NOTE]):
        key, value = (_ID.sub(lambda found: new_ids.get(found[0], found[0]), text) for text in row)
        here = db.execute("SELECT value FROM remembered WHERE key = ?", [key]).fetchone()
        # What was removed is null, and comes back; but a study that has since finished must not look stopped.
        if here is None or (here[0] == "null" and not key.endswith("/unfinished")):
            db.execute("INSERT OR REPLACE INTO remembered VALUES (?, ?)", [key, value])
            merged.remembered += 1
        else:
            merged.differing += here[0] not in (value, "null")


def _undeleted(db: sqlite3.Connection, table: str, row_id: str) -> bool:
    query = f"UPDATE {table} SET deleted_at = NULL WHERE id = ? AND deleted_at IS NOT NULL"
    return db.execute(query, [row_id]).rowcount > 0


def _last_turn(db: sqlite3.Connection, table: str) -> int:
    """Behind all others, so that the day in hand and each day's current plan stay what they are."""
    return db.execute(f"SELECT coalesce(min(turn), 1) - 1 FROM {table}").fetchone()[0]


def _derived(old_id: str, salt: str) -> str:
    return hashlib.sha256(f"{old_id} {salt}".encode()).hexdigest()[:32]


def _with_ids(row: _Row, new_ids: Mapping[str, str]) -> _Row:
    return row | {name: new_ids.get(row[name], row[name]) for name in ("id", "day", "version") if name in row}


def _rows(db: sqlite3.Connection, query: str, *values: str) -> list[_Row]:
    return [dict(row) for row in db.execute(query, values)]


def _insert(db: sqlite3.Connection, table: str, row: _Row) -> None:
    columns = [column["name"] for column in db.execute(f"PRAGMA table_info({table})")]
    db.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(columns))})", [row[it] for it in columns])
