"""What a running solve reports."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Progress:
    phase: Literal["compiling", "searching"]
    share_done: float = 0.0
    iterations: int = 0
    cost: float | None = None  # of the best plan so far, as are the two below
    routes: int = 0
    unserved: int = 0
