"""Ctrl-C during `solve`: it ends the search, and pressing it again loses nothing."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass
class CtrlC:
    raises: bool = True  # while there is no plan to lose
    pressed: bool = False

    def press(self, *_: object) -> None:
        self.pressed = True
        if self.raises:
            raise KeyboardInterrupt


@contextmanager
def watching_ctrl_c() -> Iterator[CtrlC]:
    ctrl_c = CtrlC()
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield ctrl_c
        return
    signal.signal(signal.SIGINT, ctrl_c.press)
    try:
        yield ctrl_c
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
