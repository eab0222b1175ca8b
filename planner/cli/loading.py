"""Starting and ending a command that loads compiled code, without the garbage collector's share of it."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def loading() -> Iterator[None]:
    """Searching Numba's many objects for garbage, now and again at exit, would be a quarter of a run."""
    atexit.register(gc.freeze)
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
