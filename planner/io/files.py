"""Reading a file's bytes, and writing them so that a reader, or a crash, never sees a part.

What the system refuses becomes an InputError that names the path.
"""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from planner.model import InputError

MOST_BYTES = 500_000_000

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)  # a full disk, a quota, a limit on the size of files


def read_bytes(path: Path) -> bytes:
    with opened(path) as file:
        refuse_too_large(path.stat().st_size, str(path))
        # A pipe has no size to ask for, so the read has a limit of its own.
        return file.read() if path.is_file() else file.read(MOST_BYTES + 1)


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        with path.open("rb") as file:
            yield file
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path and its rights.") from None


def refuse_too_large(size: int, name: str) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{name} is over {MOST_BYTES // 1_000_000} MB, the most that Voltplan reads. "
            "Split the day, or round its matrices to fewer decimals."
        )


def not_text(name: str, error: UnicodeDecodeError) -> InputError:
    line = error.object[: error.start].decode(error.encoding, "replace").count("\n") + 1
    return InputError(
        f"{name} is not {error.encoding.upper()} text: line {line} has the byte "
        f"0x{error.object[error.start]:02X}. If it is a text file, save it again as UTF-8."
    )


def write_atomically(path: str | Path, content: str | bytes | Iterator[str]) -> None:
    path, pieces = Path(path), [content] if isinstance(content, str | bytes) else content
    data = (piece.encode() if isinstance(piece, str) else piece for piece in pieces)
    with _explained(path):
        if _is_stream(path):
            with path.open("wb") as file:
                file.writelines(data)
            return
        with _scratch_beside(path) as (scratch, target):
            with scratch.open("wb") as file:
                file.writelines(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
            sync_folder(target.parent)


def ensure_writable(path: str | Path) -> None:
    """Raises now what `write_atomically` would raise after long work. Leaves nothing behind."""
    path = Path(path)
    with _explained(path):
        if not _is_stream(path):
            with _scratch_beside(path):
                pass


def sync_folder(folder: Path) -> None:
    """Until then, a power cut may undo a renaming in it. Windows and some network drives cannot do this."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _is_stream(path: Path) -> bool:
    """A device or a pipe, such as /dev/null, must be written to and not replaced."""
    return path.is_char_device() or path.is_fifo()


@contextmanager
def _scratch_beside(path: Path) -> Iterator[tuple[Path, Path]]:
    target = Path(os.path.realpath(path))  # a link stays a link
    if target.is_dir():
        raise InputError(f"{path} is a folder. Name a file to write.")
    if not target.parent.is_dir():
        raise InputError(f"{path} cannot be written: there is no folder {target.parent}. Create it first.")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"{path} is read-only. Choose another name.")
    scratch = target.with_name(f".voltplan-{secrets.token_hex(8)}.tmp")
    scratch.touch(exist_ok=False)
    try:
        yield scratch, target
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in NO_ROOM:
            raise InputError(
                f"There is no room for {path}: {error.strerror}. Make room, or choose another place."
            ) from None
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another place.") from None
