"""Edits and replans at fixed iterations, of plans for each policy and kind of protection.

`python -m tests.recorded.replans` records them anew. Do that only for a change that is meant to alter plans,
and read the difference.
"""

import json
from functools import cache
from pathlib import Path

import planner
from planner.model import Sighting
from planner.planning.replanning.manual_move import move
from planner.planning.replanning.replan import replan
from planner.planning.replanning.requests import Move, Replan, Seen, inherited_settings
from planner.reports.changes.calls import changes_between
from tests.recorded.cases import BOX, BUDGETS, EXPECTED, THRESHOLD, day_of

RECORDS = Path(__file__).with_name("replans.json")
PLANS = {
    "no hours": ("medium/12", EXPECTED),
    "hours": ("busy/3", EXPECTED),
    "odds": ("dutch/12", {}),
    "box": ("busy/5", BOX),
    "budgets": ("dutch/10", BUDGETS),
    "threshold": ("threshold/10", THRESHOLD | EXPECTED | {"scenarios": 3}),
    "adaptive": ("small/6", {"uncertainty": "box", "adaptive": True}),
}


@cache
def planned(name):
    """The day with and without its first order, and a plan for the one without."""
    day_name, options = PLANS[name]
    whole = day_of(day_name)
    day = whole.replace(customers=whole.customers[1:])
    return whole, day, planner.solve(day, planner.Settings(iterations=100, threads=1, **options))


def replanned(day, old, **request):
    return day, replan(day, old, Replan(**request), inherited_settings(old).replace(iterations=30))


def orders_of(day, route):
    return [stop for stop in route.stops if stop.id in {order.id for order in day.customers}]


def longest(plan):
    return max(plan.routes, key=lambda route: len(route.stops))


def late_order(whole, day, old):
    return replanned(whole, old)


def cancelled_order(whole, day, old):
    gone = orders_of(day, longest(old))[0].id
    return replanned(day.replace(customers=[order for order in day.customers if order.id != gone]), old)


def truck_out(whole, day, old):
    return replanned(day, old, trucks_out=(longest(old).truck_name,))


def dead_charger(whole, day, old):
    dead = [stop.id for stop in longest(old).stops if stop.booking][-1]
    return replanned(
        day.replace(chargers=[it.replace(plugs=0) if it.id == dead else it for it in day.chargers]), old
    )


def moved_order(whole, day, old):
    """A move looks for remedies by the clock, so those are left out."""
    order, position = orders_of(day, old.routes[0])[-1], None if len(old.routes) > 1 else 0
    new = move(day, old, Move(order.id, old.routes[-1].truck_name, position))
    return day, new.model_copy(update={"unserved": ()})


def seen(late_min, lower_soc):
    def event(whole, day, old):
        route = longest(old)
        stop = orders_of(day, route)[0]
        sighting = Sighting(depart_min=stop.depart_min + late_min, soc=stop.depart_soc - lower_soc)
        return replanned(day, old, seen=(Seen(route.truck_name, route.stops.index(stop), sighting),))

    return event


EVENTS = {
    "a late order": (late_order, PLANS),
    "a cancelled order": (cancelled_order, ("hours", "odds", "threshold")),
    "a truck out": (truck_out, ("no hours", "odds", "box", "threshold")),
    "a dead charger": (dead_charger, ("hours", "odds", "box")),
    "a move": (moved_order, ("hours", "odds", "box", "threshold", "adaptive")),
    "seen a little late and low": (seen(5, 0.08), [name for name in PLANS if name != "threshold"]),
    "seen very late and low": (seen(200, 0.25), ("no hours", "hours", "odds")),
}
CASES = {f"{words}, {name}": (event, name) for words, (event, names) in EVENTS.items() for name in names}


def outcome(case):
    """The new plan, and what is told of its changes."""
    event, name = CASES[case]
    whole, day, old = planned(name)
    day, new = event(whole, day, old)
    changes = changes_between(day, old, new)
    return {
        "plan": new.model_dump(mode="json", exclude_none=True),
        "changes": [changes.headline, *map(" ".join, (*changes.trucks, *changes.yards, *changes.orders))],
    }


if __name__ == "__main__":
    lines = (f"{json.dumps(case)}: {json.dumps(outcome(case))}" for case in CASES)
    RECORDS.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
