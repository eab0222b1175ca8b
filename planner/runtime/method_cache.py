"""Remembering a method's answers without keeping its object alive."""

from collections.abc import Callable
from functools import lru_cache
from typing import ParamSpec, TypeVar, cast
from weakref import WeakMethod

P = ParamSpec("P")
T = TypeVar("T")


def cached_method(method: Callable[P, T], most: int | None = None) -> Callable[P, T]:
    """For the object itself to hold. With `lru_cache` alone the two would form a cycle, and their arrays
    would wait for the garbage collector, which does not count bytes.
    """
    weak = WeakMethod(method)

    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        alive = weak()
        assert alive is not None, "the cache has outlived its object"
        return alive(*args, **kwargs)

    return cast(Callable[P, T], lru_cache(most)(call))
