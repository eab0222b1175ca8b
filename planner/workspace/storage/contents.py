"""Days and plans as compressed pieces, each stored once under its hash.

A road table is cut into square tiles, so that moving a site stores only the tiles of its row and column.
"""

import hashlib
import json
import sqlite3
import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from planner.io import day_json, load_plan, plan_json
from planner.model import Day, InputError, Matrix, Plan, parse_day

TILE = 128
_CELL = np.dtype("<f8")

_IS_USED = """
    SELECT 1 FROM parts WHERE part = :hash
    UNION ALL SELECT 1 FROM versions WHERE content = :hash
    UNION ALL SELECT 1 FROM plans WHERE content = :hash OR day_content = :hash
"""


class ContentStore:
    """Within one transaction."""

    def __init__(self, db: sqlite3.Connection, damaged: set[str]) -> None:
        """`damaged` outlasts it: a piece that did not read is written anew when it next comes by."""
        self._db, self._damaged = db, damaged
        self.added_bytes = 0

    def put_day(self, day: Day) -> str:
        """Without its name."""
        tables = {name: self._put_table(table) for name, table in day.travel if isinstance(table, Matrix)}
        travel = day.travel.model_copy(update=dict.fromkeys(tables))
        rest = json.loads(day_json(day.model_copy(update={"name": None, "travel": travel})))
        return self._put(json.dumps({"day": rest, "tables": tables}).encode(), tables.values())

    def day(self, key: str, name: str | None) -> Day:
        saved = json.loads(self._get(key))
        saved["day"]["travel"] |= {field: self._table(table) for field, table in saved["tables"].items()}
        return parse_day(saved["day"] | {"name": name})

    def put_plan(self, plan: Plan) -> str:
        return self._put(plan_json(plan).encode())

    def plan(self, key: str) -> Plan:
        return load_plan(self._get(key), "The saved plan")

    def rewrite(self, key: str, change: Callable[[dict[str, Any]], None]) -> str:
        """Stores a changed copy of a day's or a plan's JSON. The original stays until it is released."""
        saved = json.loads(self._get(key))
        change(saved)
        return self._put(json.dumps(saved).encode(), saved.get("tables", {}).values())

    def release(self, keys: Iterable[str]) -> None:
        """Deletes those that nothing uses any more, and then their parts."""
        for key in set(keys):
            if not self._db.execute(_IS_USED, {"hash": key}).fetchone():
                parts = [
                    part for (part,) in self._db.execute("SELECT part FROM parts WHERE whole = ?", [key])
                ]
                self._db.execute("DELETE FROM contents WHERE hash = ?", [key])
                self.release(parts)

    def _put_table(self, table: Matrix) -> str:
        size = table.shape[0]
        tiles = [self._put(table.at(cells).astype(_CELL).tobytes()) for cells in _tiles(size, TILE)]
        return self._put(json.dumps({"size": size, "tile": TILE, "tiles": tiles}).encode(), tiles)

    def _table(self, key: str) -> Matrix:
        saved = json.loads(self._get(key))
        values = np.empty((saved["size"], saved["size"]))
        for cells, tile in zip(_tiles(saved["size"], saved["tile"]), saved["tiles"], strict=True):
            values[cells] = np.frombuffer(self._get(tile), _CELL).reshape(values[cells].shape)
        return Matrix(values)

    def _put(self, data: bytes, parts: Iterable[str] = ()) -> str:
        key = hashlib.sha256(data).hexdigest()
        known = self._db.execute("SELECT 1 FROM contents WHERE hash = ?", [key]).fetchone()
        if not known or key in self._damaged:
            packed = zlib.compress(data, 1)
            self._db.execute(
                "INSERT INTO contents VALUES (?, ?) ON CONFLICT (hash) DO UPDATE SET data = excluded.data",
                [key, packed],
            )
            self._db.executemany("INSERT OR IGNORE INTO parts VALUES (?, ?)", [(key, part) for part in parts])
            self.added_bytes += len(packed)
        return key

    def _get(self, key: str) -> bytes:
        row = self._db.execute("SELECT CAST(data AS BLOB) FROM contents WHERE hash = ?", [key]).fetchone()
        try:
            return zlib.decompress(row[0] if row else b"")  # which verifies a checksum
        except zlib.error:
            self._damaged.add(key)
            raise InputError("What was saved of it is damaged. Open it from a file or a backup.") from None


def _tiles(size: int, tile: int) -> Iterator[tuple[slice, slice]]:
    bands = [slice(start, start + tile) for start in range(0, size, tile)]
    return ((rows, columns) for rows in bands for columns in bands)
