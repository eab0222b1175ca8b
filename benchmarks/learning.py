"""Plans made on a day that was learned from logs, judged in the world that the logs came from.

All logs are simulated. The shared ones follow the model, and those of `benchmarks/worlds.py` do not.
"""

import datetime
import json
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import planner
from benchmarks.shared import EXPECTED_DAY, SHARED, heading, percent_over, referee
from benchmarks.worlds import WORLDS, World
from planner import Day, Plan, Settings
from planner.evaluate.driving import drive_route
from planner.generator.logs import log_under
from planner.instance.expansion import DayIndex
from planner.io.logs.reading import read_logs
from planner.io.logs.shifts import DrivenLog
from planner.learning.fitting import learn

LOGS = SHARED / "logs"
LEAST_ODDS, MOST_DEARER = 0.9, 5.0
DATES, ITERATIONS, TRIALS = (5, 20, 60), 1000, 500
FIRST_DATE = datetime.date(2027, 3, 1)


def run(seeds: Sequence[int]) -> bool:
    """Odds and costs are those on the true day."""
    believed, truth = planner.read_day(LOGS / "believed.json"), LOGS / "true.json"
    days = {"true": planner.read_day(truth), **dict(_days(believed, read_logs([LOGS / "log.csv"], believed)))}
    print(heading("Planned on", "Seed", "Promised", "Holds", "Cost", "Against the truth's", "Out", "By"))
    reached = True
    for seed in seeds:
        plans = {name: _plan(day, seed) for name, day in days.items()}
        judged = {name: _judged(truth, plan) for name, plan in plans.items()}
        for name, plan in plans.items():
            odds, cost, judge = judged[name]
            dearer = percent_over(cost, judged["true"][1])
            figures = f"{plan.odds:.3f} | {odds:.3f} | {cost:.0f} | {dearer:+.1f}%"
            print(f"| {name} | {seed} | {figures} | {len(plan.unserved)} | {judge} |", flush=True)
            if name == f"{DATES[-1]} dates":
                reached &= odds >= LEAST_ODDS and dearer <= MOST_DEARER
                reached &= len(plan.unserved) <= len(plans["true"].unserved)
    return reached


def run_worlds(seeds: Sequence[int]) -> bool:
    """The referee cannot draw such days, so our own driving rule judges, on the dates after the log's."""
    print(heading("World", "Seed", "Planned on", "Promised", "Holds", "Mean cost", "Out"))
    reached = True
    for name, make in WORLDS.items():
        for seed in seeds:
            world = make(seed)
            dates = [FIRST_DATE + datetime.timedelta(days) for days in range(DATES[-1] + TRIALS)]
            past, future = dates[: DATES[-1]], dates[DATES[-1] :]
            log = world.spoilt(log_under(world.day, _plan(world.believed, seed), past, world.luck))
            for source, day in _days(world.believed, log):
                plan = _plan(day, seed)
                odds, cost = _fares(world, plan, future)
                figures = f"{plan.odds:.3f} | {odds:.3f} | {cost:.0f} | {len(plan.unserved)}"
                print(f"| {name} | {seed} | {source} | {figures} |", flush=True)
            reached &= odds >= LEAST_ODDS
    return reached


def _days(believed: Day, log: DrivenLog) -> Iterator[tuple[str, Day]]:
    yield "believed", believed
    for count in DATES:
        last = log.dates[count - 1]
        first = replace(log, shifts=tuple(shift for shift in log.shifts if shift.date <= last))
        yield f"{count} dates", learn(believed, first).day


def _plan(day: Day, seed: int) -> Plan:
    return planner.solve(day, Settings(iterations=ITERATIONS, seed=seed, threads=1))


def _judged(day_path: Path, plan: Plan) -> tuple[float, float, str]:
    """Its odds and cost on that day, and who says so.

    The referee confirms the cost that a plan states, so that is restated for the day. It gives no figures
    for a plan that fails even on the expected day.
    """
    day = planner.read_day(day_path)
    cost = planner.check(day, plan, protection=EXPECTED_DAY).cost
    plan = plan.model_copy(update={"cost": cost, "odds": None})
    with tempfile.TemporaryDirectory() as folder:
        planner.write_plan(plan, Path(folder) / "plan.json")
        verdict = json.loads(referee("odds", day_path, Path(folder) / "plan.json").stdout)
    if "odds" in verdict:
        return verdict["odds"], cost.total, "the referee"
    return planner.simulate(day, plan).success_rate, cost.total, f"us; the referee: {verdict['breach']}"


def _fares(world: World, plan: Plan, dates: Sequence[datetime.date]) -> tuple[float, float]:
    """The share of these dates on which no route breaks a rule, and the routes' mean cost."""
    known, held, costs = DayIndex(world.day), [], []
    for date in dates:
        driven = [drive_route(known, route, world.luck(date, route)) for route in plan.routes]
        held.append(not any(faults for _, faults in driven))
        costs.append(sum(shift.cost.total for shift, _ in driven if shift))
    return fmean(held), fmean(costs)
