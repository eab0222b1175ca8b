"""Searching without a limit: passes of growing length, until two in a row agree.

An anneal must know its length in advance, and finds most near its end, so a pause in its gains says nothing.
That twice the time finds no other cost says much more. Each pass starts from nothing, since one that went on
from the last would agree with it all too easily.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from itertools import chain

from planner.model import Day, Plan, Progress
from planner.model.plan import failures, objective
from planner.model.settings import DEFAULT_TIME_LIMIT_S, LONGEST_DEFAULT_S
from planner.planning.odds import reaches
from planner.runtime.ctrl_c import on_ctrl_c

# Also enough for every pass to measure its odds on the usual number of days; see `samples_for`.
FIRST_S, FIRST_S_PER_ORDER = 0.4, 0.022
FIRST_S_TO_ODDS = 1.4  # for the rounds that even the smallest day needs
AMPLE_ITERATIONS = 600  # times the square of the orders: such a pass needs no second opinion
AGREEMENT = 0.0025  # of the cost; a further doubling then gains a small part of that
LEAST_S_WHILE_OUT = 2.0  # serving one more order, or finding its remedy, can take far longer than the rest

Report = Callable[[Progress], None]
Pass = Callable[[float, Report, Callable[[], bool]], Plan]  # from its time limit, to a finished plan


def short_limits(orders: int, to_odds: bool) -> list[float]:
    """They leave the last pass at least the usual time. A single one would have nothing to agree with."""
    limits, limit_s = list[float](), max(FIRST_S_TO_ODDS if to_odds else FIRST_S, FIRST_S_PER_ORDER * orders)
    while sum(limits) + limit_s <= LONGEST_DEFAULT_S - DEFAULT_TIME_LIMIT_S:
        limits.append(limit_s)
        limit_s *= 2
    return limits if len(limits) > 1 else []


def plan_in_passes(
    day: Day, to_odds: bool, one_pass: Pass, on_progress: Report, should_stop: Callable[[], bool]
) -> Plan:
    """The best plan of all passes."""
    started, pressed = time.monotonic(), list[bool]()
    plans, earlier, latest = list[Plan](), Progress("searching"), Progress("searching")

    def is_stopped() -> bool:
        return bool(pressed) or should_stop()

    def report(progress: Progress) -> None:
        nonlocal latest
        if progress.phase == "searching":
            share = min(1.0, (time.monotonic() - started) / LONGEST_DEFAULT_S)
            latest = progress = replace(_after(earlier, progress), share_done=share)
        on_progress(progress)

    def rank(plan: Plan) -> tuple[bool, int, float]:
        return not reaches(plan), len(failures(day, plan)), round(objective(plan), 2)

    def agree(one: Plan, other: Plan) -> bool:
        gap = abs(objective(one) - objective(other))
        return rank(one)[:2] == rank(other)[:2] and gap <= AGREEMENT * abs(objective(other))

    with on_ctrl_c(lambda: pressed.append(True)):
        for short_s in chain(short_limits(len(day.customers), to_odds), [None]):
            left_s = LONGEST_DEFAULT_S - (time.monotonic() - started)
            limit_s = short_s or max(left_s, DEFAULT_TIME_LIMIT_S)
            plans.append(one_pass(limit_s, report, is_stopped))
            is_telling = not latest.is_hurried and (limit_s >= LEAST_S_WHILE_OUT or not rank(plans[-1])[1])
            is_ample = latest.iterations - earlier.iterations >= AMPLE_ITERATIONS * len(day.customers) ** 2
            if is_stopped() or (is_telling and (is_ample or (len(plans) > 1 and agree(*plans[-2:])))):
                break
            earlier = latest
    # Of equals the latest, which had most time for remedies, unless it was stopped before it got to them.
    return min(plans if is_stopped() else reversed(plans), key=rank)


def _after(earlier: Progress, progress: Progress) -> Progress:
    """With the counts of all passes, and the figures of the best."""
    progress = replace(
        progress.with_operators_of(earlier), iterations=earlier.iterations + progress.iterations
    )
    if earlier.cost is None or (
        progress.cost is not None and (progress.unserved, progress.cost) < (earlier.unserved, earlier.cost)
    ):
        return progress
    current_cost = progress.current_cost if progress.unserved == earlier.unserved else None
    return replace(
        progress,
        cost=earlier.cost,
        routes=earlier.routes,
        unserved=earlier.unserved,
        current_cost=current_cost,
    )
