"""How the simulation is compiled, and where the result is kept."""

import hashlib
import inspect
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable
from platformdirs import user_cache_path

from planner.driving.core import charging, hours, limits, motion

Function = TypeVar("Function", bound=Callable[..., Any])

# Python owns all memory, so compiled code needs no allocator and counts no references.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_config: Any = numba.config


def compiled(function: Function) -> Function:
    """Lets compiled code call the function. For Python, it stays as it is."""
    register_jitable(**_OPTIONS)(function)
    return function


for _module in (charging, hours, limits, motion):
    for _, _function in inspect.getmembers(_module, inspect.isfunction):
        if _function.__module__ == _module.__name__:
            compiled(_function)


def cache_folder() -> Path:
    """Numba misses a change to a callee in another file, so the folder is named after all the sources."""
    folders = (Path(__file__).parent, Path(motion.__file__).parent)
    sources = b"".join(file.read_bytes() for folder in folders for file in sorted(folder.glob("*.py")))
    root = os.environ.get("VOLTPLAN_CACHE") or user_cache_path("voltplan")
    return Path(root) / f"simulation-{hashlib.sha256(sources).hexdigest()[:16]}"


def entry_point(function: Function) -> Function:
    """A function that Python calls. It releases the GIL, and is cached on disk with all its callees."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    users_choice, _config.CACHE_DIR = _config.CACHE_DIR, str(cache_folder())
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        pass  # no folder is writable: compile on every start
    finally:
        _config.CACHE_DIR = users_choice
    return dispatcher
