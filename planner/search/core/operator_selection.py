"""What each iteration uses, adapted to what has paid so far: its operators, and its fidelity.

Operators are drawn from a roulette wheel whose weights follow their success (Ropke and Pisinger 2006).

The fidelity is how exactly a move judges each insertion. Whatever it chose is booked before it is accepted.
A rough move is quickest, and spoilt most often; which level pays depends on the day and on the temperature.
So each gets a share of the work that follows the moves it gets accepted for that work.
"""

from collections.abc import Collection, Sequence

from planner.search.core.compiling import compiled
from planner.search.core.problem import Problem, prices_slowly
from planner.search.core.rng import Rng, uniform
from planner.search.core.structs import Struct, StructArray, struct_array

NEW_BEST, IMPROVED, ACCEPTED, REJECTED = range(4)
SCORES = (25.0, 5.0, 1.0, 0.0)  # by outcome; de Goede's table 4.6
REACTION = 0.1  # how far a weight moves towards its recent scores at each review
LEAST_WEIGHT = 0.02  # of the heaviest, so that an operator can come back

ROUGH = 0  # by the floor cost alone
PRICED = 1  # by the pricer, with every plug free
BOOKED = 2  # by the pricer, around the other routes' bookings

REVIEW_EVERY = 512  # iterations
DECAY = 0.9  # of the record, at each review
LEAST_SHARES = (0.1, 0.15, 0.03)
FIRST_SHARES_IF_SLOW = (1.0, 0.3, 0.1)  # where the first review would come after much of a short search


class Operator(Struct):
    weight: float  # 0 for one that is switched off
    recent_uses: int
    recent_score: float
    uses: int
    accepted: int  # each of these three counts includes the next
    improved: int
    new_bests: int


def new_wheel(names: Sequence[str], chosen: Collection[str]) -> StructArray[Operator]:
    wheel = struct_array(Operator, len(names))
    wheel.weight[:] = [name in chosen for name in names]
    return wheel


@compiled
def select_operator(wheel: StructArray[Operator], rng: Rng) -> int:
    total, chosen = 0.0, 0
    for number in range(len(wheel)):
        weight = wheel[number].weight
        total += weight
        if weight > 0 and (weight == total or uniform(rng) * total < weight):
            chosen = number
    return chosen


@compiled
def credit(operator: Operator, outcome: int) -> None:
    operator.recent_uses += 1
    operator.recent_score += SCORES[outcome]
    operator.uses += 1
    operator.accepted += outcome <= ACCEPTED
    operator.improved += outcome <= IMPROVED
    operator.new_bests += outcome == NEW_BEST


@compiled
def review_weights(wheel: StructArray[Operator]) -> None:
    heaviest = 1e-9
    for number in range(len(wheel)):
        operator = wheel[number]
        if operator.recent_uses > 0:
            operator.weight += REACTION * (operator.recent_score / operator.recent_uses - operator.weight)
        operator.recent_uses, operator.recent_score = 0, 0.0
        heaviest = max(heaviest, operator.weight)
    for number in range(len(wheel)):
        if wheel[number].weight > 0:
            wheel[number].weight = max(wheel[number].weight, LEAST_WEIGHT * heaviest)


class FidelityLevel(Struct):
    accepted: float
    work: float
    share: float  # of the work, that it is to get


def new_fidelity_levels(problem: Problem) -> StructArray[FidelityLevel]:
    levels = struct_array(FidelityLevel, 3 if problem.facts.plugs_are_limited else 2)
    is_slow = prices_slowly.py_func(problem)  # type: ignore[attr-defined]
    levels.share[:] = FIRST_SHARES_IF_SLOW[: len(levels)] if is_slow else 1.0
    return levels


@compiled
def choose_fidelity(levels: StructArray[FidelityLevel], highest: int) -> int:
    """The level that is furthest behind its share."""
    chosen = 0
    for fidelity in range(1, min(highest + 1, len(levels))):
        if levels[fidelity].work * levels[chosen].share < levels[chosen].work * levels[fidelity].share:
            chosen = fidelity
    return chosen


@compiled
def review_fidelity(levels: StructArray[FidelityLevel]) -> None:
    best = 0.0
    for fidelity in range(len(levels)):
        level = levels[fidelity]
        level.accepted, level.work = DECAY * level.accepted, DECAY * level.work
        level.share = (level.accepted + 0.5) / (level.work + 1)
        best = max(best, level.share)
    for fidelity in range(len(levels)):
        levels[fidelity].share = max(LEAST_SHARES[fidelity], (levels[fidelity].share / best) ** 2)
