"""How soon there is a plan to odds, how good it is after 2 s, and what ending by itself costs a search."""

import time
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

import planner
from benchmarks.odds import LEAST_ODDS, referees_odds
from benchmarks.shared import SHARED, heading, percent_over, solve_and_judge
from planner import Plan, Settings
from planner.model.settings import LONGEST_DEFAULT_S
from planner.runtime.bundled import SAMPLES

FIRST_S, SHORT_S, LONG_S, MOST_GAP = 1.0, 2.0, 60.0, 0.5
MOST_LOST = 0.1  # percent, on average
STOPPING_DAYS = ("toy2-1", "small-1", "small-2", "medium-1", "medium-2", "dispatch-1", "large-1")


def run(seeds: Sequence[int]) -> bool:
    print(heading("Day", "First plan", "60 s", "2 s", "Referee's odds", "Took"))
    reached = True
    for path in (SHARED / "days" / f"large-{number}.json" for number in (1, 2, 3)):
        long = solve_and_judge(path, Settings(time_limit_s=LONG_S))
        for seed in seeds:
            first_s = _first_plan_s(path, seed)
            short = solve_and_judge(path, Settings(time_limit_s=SHORT_S, seed=seed))
            gap, odds = percent_over(short.cost, long.cost), referees_odds(path, short.plan)
            figures = f"{first_s:.2f} s | {long.cost:.0f} | {gap:+.2f}% | {odds:.3f} | {short.seconds:.2f} s"
            print(f"| {path.stem} | {figures} |")
            reached &= first_s <= FIRST_S and gap <= MOST_GAP and odds >= LEAST_ODDS and not short.unserved
    return reached


def _first_plan_s(path: Path, seed: int) -> float:
    """Until a provisional plan serves every order."""
    day, times = planner.read_day(path), list[float]()

    def note(plan: Plan) -> None:
        if not plan.unserved:
            times.append(time.perf_counter())

    began = time.perf_counter()
    planner.solve(day, Settings(seed=seed), should_stop=lambda: bool(times), on_plan=note)
    return min(times, default=time.perf_counter()) - began


def run_stopping(seeds: Sequence[int]) -> bool:
    print(heading("Day", "Ended after", "Cost", f"Against {LONGEST_DEFAULT_S:g} s", "More out"))
    gaps, serves_as_many = [], True
    for path in (*sorted(SAMPLES.glob("*.json")), *(SHARED / "days" / f"{it}.json" for it in STOPPING_DAYS)):
        for seed in seeds:
            own = solve_and_judge(path, Settings(seed=seed))
            full = solve_and_judge(path, Settings(seed=seed, time_limit_s=LONGEST_DEFAULT_S))
            gaps.append(percent_over(own.cost, full.cost))
            more_out = own.unserved - full.unserved
            print(f"| {path.stem} | {own.seconds:.1f} s | {own.cost:.0f} | {gaps[-1]:+.2f}% | {more_out} |")
            serves_as_many &= more_out <= 0
    print(f"On average, {fmean(gaps):+.2f}%.")
    return serves_as_many and fmean(gaps) <= MOST_LOST
