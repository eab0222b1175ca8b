"""The rows that can still be read from a damaged file.

Python's `sqlite3` lacks the shell's `.recover`. So each leaf page is shown to SQLite as a table of its own,
which needs neither the file's header nor the pages that lead to it, and a row's shape says where it belongs.
"""

import contextlib
import shutil
import sqlite3
import struct
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

PAGE_BYTES = 4096  # SQLite's default
# From https://www.sqlite.org/fileformat.html
_TABLE_LEAF = b"\x0d"
_PAGE_COUNT_AT, _FIRST_FREE_AT = 28, 32

_TEXT, _TIME = (str, type(None)), (float, int, type(None))
# The types of each table's columns, in the order of `schema`. `parts` follows from `contents`.
SHAPES: dict[str, tuple[type | tuple[type, ...], ...]] = {
    "contents": (str, bytes),
    "days": (str, str, int, _TIME),
    "versions": ((int, type(None)), str, str, _TEXT, str, _TEXT, int, int, (float, int)),
    "plans": (str, str, _TEXT, str, _TEXT, str, str, int, int, (float, int), _TIME),
    "remembered": (str, str),
}
_LATEST_S = 3e10  # as far as every system can show a date
_WIDEST = max(map(len, SHAPES.values()))


def table_of(row: Sequence[object]) -> str | None:
    if any(isinstance(value, float) and not 0 <= value < _LATEST_S for value in row):  # each is a time
        return None
    for table, shape in SHAPES.items():
        fits = len(row) >= len(shape) and all(map(isinstance, row, shape))
        if fits and all(value is None for value in row[len(shape) :]):
            return table
    return None


def rows_in(damaged: Path, scratch: Path) -> Iterator[tuple[str, int, tuple[Any, ...]]]:
    """Each with its table and its rowid. Works on a copy at `scratch`."""
    shutil.copyfile(damaged, scratch)
    with scratch.open("r+b") as file:
        pages = -(-scratch.stat().st_size // PAGE_BYTES)
        file.truncate(max(pages, 2) * PAGE_BYTES)
        free = _free_pages(file)
        leaves = [n for n in range(2, pages + 1) if n not in free and _page(file, n).startswith(_TABLE_LEAF)]
        file.seek(0)
        file.write(_first_page(scratch.with_suffix(".first"), max(pages, 2)))
    with contextlib.closing(sqlite3.connect(scratch, isolation_level=None)) as db:
        db.text_factory = lambda text: text.decode(errors="replace")
        db.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
        for leaf in leaves:
            db.executescript(
                f"PRAGMA writable_schema = ON; UPDATE sqlite_master SET rootpage = {leaf:d}; "
                "PRAGMA writable_schema = RESET"
            )
            for rowid, row in _rows_of_leaf(db):
                if table := table_of(row):
                    yield table, rowid, row[: len(SHAPES[table])]


def _rows_of_leaf(db: sqlite3.Connection) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """One at a time, as a long row goes on in other pages, which may be lost."""
    with contextlib.suppress(sqlite3.DatabaseError):
        for (rowid,) in db.execute("SELECT rowid FROM leaf").fetchall():
            with contextlib.suppress(sqlite3.DatabaseError, MemoryError):
                for row in db.execute("SELECT * FROM leaf WHERE rowid = ?", [rowid]).fetchall():
                    yield rowid, row


def _first_page(path: Path, pages: int) -> bytes:
    """A sound header, and a schema of one table that any row fits."""
    with contextlib.closing(sqlite3.connect(path)) as db:
        columns = ", ".join(f"c{number}" for number in range(_WIDEST))
        db.executescript(f"PRAGMA page_size = {PAGE_BYTES}; CREATE TABLE leaf ({columns})")
    page = bytearray(path.read_bytes()[:PAGE_BYTES])
    struct.pack_into(">I", page, _PAGE_COUNT_AT, pages)
    return bytes(page)


def _free_pages(file: BinaryIO) -> set[int]:
    """They may still hold rows that were changed or deleted since."""
    free: set[int] = set()
    (trunk,) = struct.unpack_from(">I", _page(file, 1), _FIRST_FREE_AT)
    while trunk > 1 and trunk not in free and (page := _page(file, trunk)):
        following, count, *listed = struct.unpack(f">{PAGE_BYTES // 4}I", page)
        if count > len(listed):
            break
        free |= {trunk, *listed[:count]}
        trunk = following
    return free


def _page(file: BinaryIO, number: int) -> bytes:
    file.seek((number - 1) * PAGE_BYTES)
    return file.read(PAGE_BYTES)
