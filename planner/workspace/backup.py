"""All that a workspace has saved as one ZIP file, and adding such a file to a workspace."""

import contextlib
import io
import sqlite3
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath

from planner.io import write_atomically
from planner.model import InputError
from planner.model.wording import counted
from planner.workspace.storage import Store, merging, recovery, schema
from planner.workspace.storage.database import FILE_NAME, connect

# Beside the database, with files that are named by their content or an id. Caches are left out.
FOLDERS = ("scenarios",)
MOST_BACKUP_BYTES = 1_000_000_000  # unpacked, since it is held in memory

_UNCHANGED = "Nothing was changed."


def backup(store: Store) -> bytes:
    """Also of work that is only in memory, because the disk takes no writes."""
    folder, packed = store.database.path.parent, io.BytesIO()
    with contextlib.closing(connect(":memory:", 0)) as copy:
        copy.deserialize(store.database.read(_serialized))
        copy.execute("VACUUM")  # free pages still hold what was deleted for good
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            archive.writestr(FILE_NAME, copy.serialize())
            for file in sorted(file for name in FOLDERS for file in (folder / name).glob("[!.]*")):
                archive.write(file, f"{file.parent.name}/{file.name}")
    return packed.getvalue()


def _serialized(db: sqlite3.Connection) -> bytes:
    schema.version_of(db)  # takes the lock, so that no save comes in between
    return db.serialize()


def restore(store: Store, content: bytes, name: str) -> str:
    """Adds what the workspace lacks, and says what that was. Raises InputError before it changes anything."""
    folder = store.database.path.parent.absolute()
    files = _unpacked(content, name)
    saved = files.pop(FILE_NAME)

    def place(old_path: str) -> str:
        own = f"scenarios/{PureWindowsPath(old_path).name}"  # which reads either kind of slash
        return str(folder / own) if own in files else old_path

    try:
        theirs = _opened(saved)
        merging.relocate_scenarios(theirs, place)
        with contextlib.closing(connect(":memory:", 0)) as trial:
            # The store would take a fault in their rows for one of its own file.
            schema.migrate(trial)
            with schema.transaction(trial, writes=True):
                merging.merge(theirs, trial)
    except schema.NewerDatabase:
        raise InputError(
            f"{name} is from a newer Voltplan. Upgrade Voltplan to restore it. {_UNCHANGED}"
        ) from None
    except (sqlite3.DatabaseError, UnicodeDecodeError):
        raise _damaged(name) from None
    _add_files(folder, files)
    # `theirs` stays open while the store holds this work, which it does again if the disk was full.
    return _in_words(store.database.write(lambda db: merging.merge(theirs, db)), name)


def _unpacked(content: bytes, name: str) -> dict[str, bytes]:
    foreign = InputError(
        f'{name} is not a backup of Voltplan. Choose the .zip file that "Download a backup" gave you. '
        f"A single day is opened on the Day page. {_UNCHANGED}"
    )
    if not content.startswith(b"PK"):
        raise foreign
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if FILE_NAME not in archive.namelist():
                raise foreign
            members = [it for it in archive.infolist() if _belongs(it.filename)]
            if sum(it.file_size for it in members) > MOST_BACKUP_BYTES:
                raise InputError(
                    f"{name} holds more than {MOST_BACKUP_BYTES // 10**6:,} MB. Close the dashboard, and "
                    f"unpack it into an empty folder that VOLTPLAN_HOME names. {_UNCHANGED}"
                )
            return {it.filename: archive.read(it) for it in members}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError):
        raise _damaged(name) from None


def _belongs(member: str) -> bool:
    """No name may lead out of the workspace's folders."""
    folder, _, name = member.partition("/")
    is_plain = name == PureWindowsPath(name).name and name[:1] not in ("", ".")
    return member == FILE_NAME or (folder in FOLDERS and is_plain)


def _opened(saved: bytes) -> sqlite3.Connection:
    """In the current format."""
    db = connect(":memory:", 0)
    if saved:
        db.deserialize(saved)
    if not schema.version_of(db) or not recovery.is_whole(db):
        raise sqlite3.DatabaseError
    schema.migrate(db)
    return db


def _damaged(name: str) -> InputError:
    return InputError(
        f"{name} is damaged or incomplete. Copy it again from where you keep it, or choose an earlier "
        f"backup. {_UNCHANGED}"
    )


def _add_files(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        if not (file := folder / name).exists():
            with contextlib.suppress(OSError):  # writing has the words for it
                file.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(file, content)


def _in_words(merged: merging.Merged, name: str) -> str:
    gained = [counted(count, noun) for count, noun in ((merged.days, "day"), (merged.plans, "plan")) if count]
    if gained:
        words = [f"Restored {' and '.join(gained)} from {name}."]
    else:
        words = [f"All the days and plans of {name} are here already."]
    if merged.copies:
        words.append(
            f"For {counted(merged.copies, 'day')} that you have changed since, both versions are here: the "
            f'restored one has "{merging.COPY_MARK}" in its name.'
        )
    if merged.remembered:
        words.append("The settings, studies and other things remembered that were missing here are back.")
    if merged.differing:
        words.append("Where you have other settings or study results here, those stay.")
    return " ".join(words)
