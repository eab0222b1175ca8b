"""Ctrl-C during a search or a study: it ends the work, and pressing it again loses nothing."""

from dataclasses import dataclass


@dataclass
class CtrlC:
    raises: bool = True  # while there is no plan to lose
    pressed: bool = False

    def press(self) -> None:
        self.pressed = True
        if self.raises:
            raise KeyboardInterrupt
