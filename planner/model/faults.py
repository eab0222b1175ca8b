"""Bad input, told in one message."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: where, why, and the way out."""

    place: str
    cause: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause} {self.remedy}"


class InputError(Exception):
    """Input that cannot be used. Holds every fault found, not only the first."""

    def __init__(self, headline: str, faults: Iterable[Fault] = ()) -> None:
        self.headline, self.faults = headline, tuple(faults)
        super().__init__(headline, self.faults)

    def __str__(self) -> str:
        return "\n".join([self.headline, *(f"  - {fault}" for fault in self.faults)])
