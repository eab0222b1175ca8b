"""How the search's functions are compiled, and where the result is kept."""

import hashlib
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.types import unliteral
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# Python owns all memory (see `structs`), so compiled code needs no allocator and counts no references.
_njit: Any = partial(numba.njit, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)
_config: Any = numba.config


def _cache_folder() -> Path:
    """Numba misses a change to a callee in another file, so the folder is named after all the sources."""
    digest = hashlib.sha256()
    package = Path(__file__).parent
    for source in sorted(package.rglob("*.py")):
        if source.parent.name != "host":
            digest.update(source.read_bytes())
    root = os.environ.get("VOLTPLAN_CACHE") or user_cache_path("voltplan")
    return Path(root) / f"search-{digest.hexdigest()[:16]}"


def compiled(function: Function) -> Function:
    """A function that only compiled code calls. Calling it from Python crashes the process."""
    dispatcher = _njit(no_cpython_wrapper=True)(function)
    # Numba would compile the function anew for each constant that it is called with.
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kwargs: template_for(tuple(map(unliteral, args)), kwargs)
    return dispatcher


def entry_point(function: Function) -> Function:
    """A function that Python calls. It releases the GIL, and is cached on disk with all its callees."""
    users_choice = _config.CACHE_DIR
    _config.CACHE_DIR = str(_cache_folder())
    try:
        return _njit(cache=True, nogil=True)(function)
    except RuntimeError:  # no folder is writable: compile on every start
        return _njit(nogil=True)(function)
    finally:
        _config.CACHE_DIR = users_choice
