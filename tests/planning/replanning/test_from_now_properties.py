"""Seeded days on which one thing after another goes wrong, each replanned from its time."""

import os
from random import Random

import pytest

from planner.model import InputError, Settings
from planner.planning.replanning.replan import replan
from planner.planning.replanning.requests import Delay, Replan, inherited_settings, with_locks
from planner.planning.solve import solve
from planner.workspace.edits import delete_site
from tests.planning.replanning.past import assert_the_past_stays
from tests.planning.replanning.test_properties import OPTIONS, day_with_everything, judged, truck_of
from tests.search.days import busy_day, with_rush_hours

pytestmark = [pytest.mark.thorough, pytest.mark.usefixtures("no_time_for_remedies")]

SEEDS = 160 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 16
EVENTS = ("order", "pickup", "cancelled", "dead", "delay", "breakdown")


def an_event(random, day, plan, now):
    """Its name, the day after it, and the request."""
    event, out, delays = random.choice(EVENTS), plan.trucks_out, ()
    place = {"id": f"N{now}", "x_km": random.uniform(-40, 40), "y_km": random.uniform(-40, 40)}
    driving = [it for it in plan.routes if it.broke_down_min is None and it.stops[-1].arrive_min > now]
    booked = [stop.id for route in plan.routes for stop in route.stops if stop.booking]
    seen = {stop.id for route in plan.routes for stop in route.stops if stop.seen}
    if event in ("order", "pickup"):
        day = day.replace(
            customers=[*day.customers, place | {"demand_kg" if event == "order" else "pickup_kg": 1}]
        )
    elif event == "cancelled":
        fewer = delete_site(day, random.choice(day.customers).id)
        day = fewer if seen <= {site.id for site in fewer.sites} else day
    elif event == "dead" and booked:
        dead = random.choice(booked)
        day = day.replace(chargers=[it.replace(plugs=0) if it.id == dead else it for it in day.chargers])
    elif event == "delay" and driving:
        delays = (Delay(random.choice(driving).truck_name, random.choice([10, 45])),)
    elif event == "breakdown" and driving:
        out += (random.choice(driving).truck_name,)
    return event, day, Replan(out, now_min=now, delays=delays)


@pytest.mark.parametrize("seed", range(1, SEEDS + 1))
def test_the_past_stays_and_no_order_is_lost_or_delivered_twice(seed):
    random, day = Random(seed), day_with_everything(seed) if seed % 2 else busy_day(seed)
    day = with_rush_hours(day, seed) if seed % 5 == 0 else day
    options = OPTIONS[random.choice(["expected", "odds", "odds", "box", "depot-only"])]
    plan = solve(day, Settings(**options, iterations=40, threads=1))
    plan = with_locks(plan, [], [order for order in truck_of(day, plan) if random.random() < 0.05])
    first = min((route.stops[0].start_min for route in plan.routes), default=0)
    last = max((route.stops[-1].arrive_min for route in plan.routes), default=0)
    for now in sorted(random.sample(range(int(first) - 30, int(last) + 30), 4)):
        event, changed, request = an_event(random, day, plan, now)
        try:
            new = replan(changed, plan, request, inherited_settings(plan).replace(iterations=5))
        except InputError as refusal:
            assert "is locked" in str(refusal)
            continue
        new = judged(changed, new)
        assert new.now_min == now
        assert new.status == "feasible" or plan.status == "broken" or event in ("dead", "delay", "cancelled")
        assert_the_past_stays(changed, plan, new, {delay.truck for delay in request.delays})
        day, plan = changed, new
