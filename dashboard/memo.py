"""Streamlit draws the whole page after every click. What depends only on a day or a plan is kept."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

MOST_KEPT = 24

Value = TypeVar("Value")

_kept: OrderedDict[Hashable, tuple[object, Any]] = OrderedDict()
_lock = threading.Lock()


def kept(source: object, key: Hashable, make: Callable[[], Value]) -> Value:
    """By the identity of `source`, which must never change: hashing a large day would take too long."""
    slot = id(source), key
    with _lock:
        if slot in _kept:
            _kept.move_to_end(slot)
            return _kept[slot][1]
    value = make()
    with _lock:
        _kept[slot] = source, value  # holding the source keeps its id from being used again
        if len(_kept) > MOST_KEPT:
            _kept.popitem(last=False)
    return value
