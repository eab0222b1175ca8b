"""Getting the compiled code into this process: from the cache, or by compiling it."""

from collections.abc import Callable

from numba.core import event

from planner.model import Day, Travel
from planner.search.host.packing import pack
from planner.search.state import new_search
from planner.search.tasks import ANNEAL, perform


class _FirstCompile(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce: Callable[[], None] | None = announce

    def on_start(self, _: event.Event) -> None:
        announce, self._announce = self._announce, None
        if announce:
            announce()

    def on_end(self, _: event.Event) -> None:
        pass


def load(on_compile: Callable[[], None]) -> None:
    """`on_compile` is called first if the cache does not have the code."""
    empty = Day(depots=(), customers=(), vehicles=(), travel=Travel(circuity=1, speed_kmh=1))
    search = new_search(pack(empty, charges_on_road=False), seed=0, thread=0)
    with event.install_listener("numba:compile", _FirstCompile(on_compile)):
        perform(search, ANNEAL, 0)
