"""How the search's functions are compiled, and where the result is kept."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.types import unliteral
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# Python owns all memory (see `structs`), so compiled code needs no allocator and counts no references.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _cache_folder() -> Path:
    """Numba misses a change to a callee in another file, so the folder is named after all the sources."""
    digest = hashlib.sha256()
    package = Path(__file__).parent
    for source in sorted([*package.glob("*.py"), *package.glob("pricers/*.py")]):
        digest.update(source.read_bytes())
    root = os.environ.get("VOLTPLAN_CACHE") or user_cache_path("voltplan")
    return Path(root) / f"search-{digest.hexdigest()[:16]}"


def compiled(function: Function) -> Function:
    """A function that only compiled code calls. Calling it from Python crashes the process."""
    dispatcher = numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)
    # Numba would compile the function anew for each constant that it is called with.
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kwargs: template_for(tuple(map(unliteral, args)), kwargs)
    return dispatcher


def entry_point(function: Function) -> Function:
    """A function that Python calls. It releases the GIL, and is cached on disk with all its callees."""
    users_choice = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_folder())
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder is writable: compile on every start
        return numba.njit(nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_choice
