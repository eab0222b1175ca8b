"""A lock between processes that ends with its holder, however that ends. SQLite has one for every system."""

import sqlite3
from pathlib import Path


def lock(path: Path, patience_s: float = 0) -> sqlite3.Connection:
    """Held until the connection is closed. Raises sqlite3.OperationalError while another holds it."""
    held = sqlite3.connect(path, timeout=patience_s, isolation_level=None, check_same_thread=False)
    try:
        held.execute("PRAGMA journal_mode = MEMORY")
        held.execute("BEGIN EXCLUSIVE")
        held.execute("PRAGMA locking_mode = EXCLUSIVE")  # keeps it beyond the commit
        held.commit()
    except sqlite3.Error:
        held.close()
        raise
    return held
