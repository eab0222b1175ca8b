"""What every topic does with its observations: fit them if there are enough, and say how that went."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from planner.learning.result import Figure, Outlier, Topic
from planner.learning.spread import DAYS_AHEAD, LEAST_OBSERVATIONS, Observation, Spread
from planner.model.wording import counted


@dataclass
class Findings:
    figures: list[Figure] = field(default_factory=list)
    not_learned: list[str] = field(default_factory=list)
    outliers: list[Outlier] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    spreads: dict[str, list[Spread]] = field(default_factory=dict)  # those that vary, by kind of deviation

    def are_enough(self, observations: Sequence[Observation], what: str, noun: str, needs: str) -> bool:
        """`what` is the subject of a sentence, and `needs` is what a usable observation has."""
        if len(observations) >= LEAST_OBSERVATIONS:
            return True
        has = counted(len(observations), noun) if observations else f"no {noun}"
        self.not_learned.append(
            f"{what}: the logs have {has} with {needs}, and {LEAST_OBSERVATIONS} are needed."
        )
        return False

    def report(self, spread: Spread, topic: Topic, what: str, words: Callable[[Observation], str]) -> None:
        """`words` tell an observation that was set aside."""
        for it in spread.set_aside:
            shift = it.call.shift
            self.outliers.append(
                Outlier(topic, shift.date, shift.truck, shift.file, it.call.stop.row, words(it))
            )
        if spread.is_rising:
            self.notes.append(
                f"{what} rose steadily over the dates. The latest level was taken, and the deviation allows "
                f"for {DAYS_AHEAD} more days of that. Learn again by then, or the odds will promise too much."
            )
        elif spread.has_trend:
            self.notes.append(f"{what} fell steadily over the dates, so the latest level was taken.")
        if spread.has_heavy_tail:
            self.notes.append(
                f"{what} had a long tail, so the deviation reaches as far as all but 1 in 500 would."
            )

    def varies(self, kind: str, spread: Spread) -> None:
        self.spreads.setdefault(kind, []).append(spread)
