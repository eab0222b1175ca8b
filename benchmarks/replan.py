"""`voltplan replan`: one late order before the day and during it, and a third of the fleet out."""

import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Sequence
from math import floor
from pathlib import Path
from random import Random
from statistics import fmean

import planner
from benchmarks.shared import BOX, EXPECTED_DAY, SHARED, heading, judge, percent_over
from planner import Day, Plan, Settings
from planner.instance.trucks import truck_kinds
from planner.model import TruckName
from planner.model.plan import failures
from planner.reports.changes.calls import changes_between

DAYS = ("large-1", "large-2", "large-3")
PROTECTIONS = {"odds": Settings(), "none": EXPECTED_DAY, "box": BOX}
LATE_ORDERS, PLANNING_S = 3, 3  # for each day, protection and seed
MOST_MOVED, WITHIN_S = 5, 5.0
RICH_DAYS, NOW_MIN = ("stores-1", "haulier-1", "rush-1", "site-1", "dispatch-1"), 600
LARGE_CHANGE_DAYS = ("medium-1", "large-1", "stores-1", "haulier-1")
AFRESH_S, MOST_OVER = 10, 5.0  # percent


def run(seeds: Sequence[int]) -> bool:
    print(heading("Day", "Protection", "Late orders", "Unserved", "Most moved", "Mean added cost", "Longest"))
    reached = True
    for name in DAYS:
        path = SHARED / "days" / f"{name}.json"
        orders = [order.id for order in planner.read_day(path).customers]
        for words, settings in PROTECTIONS.items():
            cases = [(seed, order) for seed in seeds for order in Random(seed).sample(orders, LATE_ORDERS)]
            rows = [_late(path, order, settings.replace(seed=seed)) for seed, order in cases]
            unserved, moved, added, seconds = zip(*rows, strict=True)
            figures = f"{sum(unserved)} | {max(moved)} | {sum(added) / len(added):.2f} | {max(seconds):.2f} s"
            print(f"| {name} | {words} | {len(rows)} | {figures} |")
            reached &= not any(unserved) and max(moved) <= MOST_MOVED and max(seconds) <= WITHIN_S
    print("Times are of the whole command, from the start of Python.")
    return reached


def _late(path: Path, order: str, settings: Settings) -> tuple[int, int, float, float]:
    """The orders unserved, the others on another truck, the added cost and the seconds."""
    day = planner.read_day(path)
    earlier = day.replace(customers=[other for other in day.customers if other.id != order])
    old = planner.solve(earlier, settings.replace(time_limit_s=PLANNING_S))
    verdict, new, seconds = _replanned(day, old, settings)
    moved = changes_between(day, old, new).moved
    return int(verdict["unserved"]), moved, verdict["cost"] - old.cost.total, seconds


def run_from_now(seeds: Sequence[int]) -> bool:
    """At 10:00 an order comes in that is like one of the day's, and may be served until the evening."""
    print(heading("Day", "Event", "Cases", "Unserved", "Mean added cost", "Lowest odds", "Longest"))
    reached = True
    for name in (*DAYS, *RICH_DAYS):
        day = planner.read_day(SHARED / "days" / f"{name}.json")
        rows = defaultdict(list)
        for seed in seeds:
            old, random = planner.solve(day, Settings(seed=seed, time_limit_s=PLANNING_S)), Random(seed)
            driving = [it for it in old.routes if it.leave_min < NOW_MIN < (it.stops[-1].arrive_min or 0)]
            broken_down = ["--out", str(random.choice(driving).truck_name)]
            for event, today, options in (
                ("late order", _with_an_order(day, random), []),
                ("breakdown", day, broken_down),
            ):
                # The referee's rule has no word for a load that is left on a truck.
                is_judged = event == "late order" or not any(it.loaded_at for it in day.customers)
                options = [*options, "--now", day.clock(NOW_MIN)]
                _, new, seconds = _replanned(today, old, EXPECTED_DAY if is_judged else None, options)
                rows[event].append(
                    (len(failures(today, new)), new.cost.total - old.cost.total, new.odds or 0, seconds)
                )
        for event, cases in rows.items():
            unserved, added, odds, times = zip(*cases, strict=True)
            figures = f"{sum(unserved)} | {fmean(added):.2f} | {min(odds):.3f} | {max(times):.2f} s"
            print(f"| {name} | {event} | {len(cases)} | {figures} |")
            reached &= max(times) <= WITHIN_S and not (event == "late order" and any(unserved))
    print("Times are of the whole command, from the start of Python.")
    return reached


def _with_an_order(day: Day, random: Random) -> Day:
    sources, orders = {it.loaded_at for it in day.customers}, {it.id for it in day.customers}
    like = random.choice([it for it in day.customers if it.loaded_at not in orders and it.id not in sources])
    late = like.replace(id="late", window=(NOW_MIN, NOW_MIN + 480), windows=None, skip_cost=None)
    return day.replace(customers=[*day.customers, late])


def run_large_change(seeds: Sequence[int]) -> bool:
    """Every third truck of the fleet is out, beside a plan that is made afresh for the rest."""
    print(heading("Day", "From", "Unserved", "Afresh", "Cost", "Afresh", "Over", "Time"))
    reached = True
    for name in LARGE_CHANGE_DAYS:
        day = planner.read_day(SHARED / "days" / f"{name}.json")
        for seed in seeds:
            settings = Settings(seed=seed, time_limit_s=PLANNING_S)
            old = planner.solve(day, settings)
            out = _a_third_of_the_fleet(day)
            kinds = (
                it.replace(count=(it.count or 0) - sum(at.vehicle == it.id for at in out))
                for it in day.vehicles
            )
            afresh = planner.solve(day.replace(vehicles=list(kinds)), settings.replace(time_limit_s=AFRESH_S))
            first_min = min(stop.start_min or 0 for route in old.routes for stop in route.stops)
            earliest = min(first_min, *(it.available_min for it in truck_kinds(day).values()))
            options = [word for truck in out for word in ("--out", str(truck))]
            for words, now in ("no time", []), ("before the day", ["--now", day.clock(floor(earliest))]):
                _, new, seconds = _replanned(day, old, EXPECTED_DAY, [*options, *now])
                unserved = [len(failures(day, plan)) for plan in (new, afresh)]
                over = percent_over(new.cost.total, afresh.cost.total)
                costs = f"{new.cost.total:.0f} | {afresh.cost.total:.0f} | {over:+.1f}%"
                print(f"| {name} | {words} | {unserved[0]} | {unserved[1]} | {costs} | {seconds:.2f} s |")
                reached &= unserved[0] < unserved[1] or (unserved[0] == unserved[1] and over <= MOST_OVER)
    return reached


def _a_third_of_the_fleet(day: Day) -> list[TruckName]:
    return [TruckName(it.id, number) for it in day.vehicles for number in range(1, (it.count or 0) + 1)][::3]


def _replanned(
    day: Day, old: Plan, judged_by: Settings | None, options: Sequence[str] = ()
) -> tuple[dict[str, float], Plan, float]:
    """The referee's verdict, the plan, and the seconds."""
    with tempfile.TemporaryDirectory() as folder:
        day_path, old_path, new_path = (Path(folder) / f"{name}.json" for name in ("day", "old", "new"))
        planner.write_day(day, day_path)
        planner.write_plan(old, old_path)
        files = [str(day_path), str(old_path), "-o", str(new_path)]
        began = time.perf_counter()
        command = [sys.executable, "-m", "planner", "replan", *files, *options]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - began
        if not new_path.exists():
            raise SystemExit(f"Replanning {day.name} with {' '.join(options)} failed: {done.stderr}")
        verdict = judge(day_path, new_path, judged_by) if judged_by else {}
        return verdict, planner.read_plan(new_path), seconds
