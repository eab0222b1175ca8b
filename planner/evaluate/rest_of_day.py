"""A route whose day is under way, as rows in which the past is as it was and only the rest can deviate."""

from collections.abc import Iterable

from planner.evaluate.core import records
from planner.evaluate.core.records import Row, Rows
from planner.evaluate.core.shift import drive
from planner.evaluate.course import Course, look_up
from planner.evaluate.tables import STEP_RANGES, Tables, leave_behind, tabulate
from planner.instance.expansion import DayIndex
from planner.model import Plan, Route


def now_of(plan: Plan) -> float | None:
    """Where the rest of its day starts; None if all of it is to come."""
    return latest_sighting(plan.routes) if plan.now_min is None else plan.now_min


def latest_sighting(routes: Iterable[Route]) -> float | None:
    return max((stop.seen.depart_min for route in routes for stop in route.stops if stop.seen), default=None)


def tabulate_from(known: DayIndex, course: Course, now_min: float, so_far: DayIndex | None = None) -> Tables:
    """What is half done at `now_min` has half of its deviation left, and goods on board weigh as expected.

    If `known` is a worse day than the one `so_far`, it is worse only after the last stop that was left.
    """
    tables = before = tabulate(known, course)
    if so_far and (as_it_was := look_up(so_far, course.route, course.index)[0]):
        before = tabulate(so_far, as_it_was)
    log = _expected_log(before)
    left = (at + 1 for at, here in enumerate(log[:-1]) if here["depart_min"] < now_min)
    made = len(log) if log[-1]["arrive_min"] < now_min else max([course.calls_made, *left])
    for at, (stop, here) in enumerate(zip(tables.stops, log, strict=True)):
        # A truck may stay at a charger that has died since its booking there ended.
        if at < made or (stop["action"] == records.CHARGE and stop["booked_to_min"] <= now_min):
            if before is not tables:
                _keep_as_it_was(stop, before.stops[at], here)
            leave_behind(stop)
        else:
            _keep_what_is_ahead(stop, at, log, now_min)
    return tables


def _expected_log(tables: Tables) -> Rows:
    count = len(tables.stops)
    log = records.blank(records.LOG, count)
    drive(tables.truck, tables.stops, tables.steps, records.blank(records.SHARES, count), log)
    return log


def _keep_as_it_was(stop: Row, as_it_was: Row, here: Row) -> None:
    stop |= {name: value for name, value in as_it_was.items() if name not in STEP_RANGES}
    stop |= {"is_seen": True, "seen_min": here["depart_min"], "seen_kwh": here["depart_kwh"]}


def _keep_what_is_ahead(stop: Row, at: int, log: Rows, now_min: float) -> None:
    def ahead(from_min: float, to_min: float) -> float:
        if from_min >= now_min:
            return 1.0
        return (to_min - now_min) / (to_min - from_min) if to_min > now_min else 0.0

    here = log[at]
    of_leg = ahead(log[at - 1]["depart_min"], here["arrive_min"]) if at else 1.0
    of_work = ahead(here["start_min"], here["end_min"])
    stop["leg_behind"] = 1 - of_leg
    stop["leg_dev_min"] *= of_leg
    stop["wait_dev_min"] *= ahead(here["arrive_min"], here["arrive_min"] + stop["wait_min"])
    stop["service_dev_min"] *= of_work
    stop["slowdown_dev"] *= of_work
    if log[stop["source"]]["start_min"] < now_min:
        stop["delivered_dev_kg"] = 0.0
    if here["start_min"] < now_min:
        stop["collected_dev_kg"] = 0.0
