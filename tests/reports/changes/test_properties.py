"""The list of changes against the printed sheets themselves, over seeded days and changes."""

import re
from random import Random

import pytest

import planner
from planner.model import InputError, Settings
from planner.planning.replanning.manual_move import move
from planner.planning.replanning.replan import replan
from planner.planning.replanning.requests import Delay, Move, Replan, inherited_settings
from planner.planning.solve import solve
from planner.reports.changes.calls import changes_between
from planner.reports.changes.sheets import SheetReader
from planner.reports.checked_plan import CheckedPlan, barring_faults
from planner.reports.exports.printout import html_report
from planner.workspace.result import Result
from tests.planning.replanning.test_properties import a_replan, a_sighting, day_with_everything
from tests.search.days import busy_day, with_site

pytestmark = [pytest.mark.thorough, pytest.mark.usefixtures("no_time_for_remedies")]

DAYS = [busy_day, day_with_everything, lambda seed: with_site(busy_day(seed), seed)]


def printed(day, plan, changes=None):
    """By truck, the rows of its table of stops, each as whether it is done and its text."""
    checked = CheckedPlan(day, plan, planner.check(day, plan), is_for_changed_sheets=True)
    page, sheets = html_report(checked, changes).decode(), {}
    for truck, table in re.findall(r"Stops of (.*?)<th>.*?</thead>(.*?)</table>", page, re.DOTALL):
        rows = re.findall(
            r'<tr( class="\w+")?><td class="number">(.*?)(?=<tr[^>]*><td class="number">|$)', table, re.DOTALL
        )
        sheets[truck] = [("done" in kind, as_text(row)) for kind, row in rows]
    return sheets


def as_text(row):
    row = re.sub(r'<tr class="trip">.*|<div>Includes .*? for safety</div>', "", row)
    return " ".join(re.sub(r"<[^>]*>", " ", row).split())


def to_come_differs(old, new):
    done = sum(is_done for is_done, _ in new)
    return [text for is_done, text in old[done:] if not is_done] != [text for _, text in new[done:]]


def one_instruction_changed(random, day, plan):
    """The smallest changes that a sheet can show, and some that are too small for it."""
    route = random.choice(plan.routes)
    at = random.randrange(len(route.stops) - 1)
    at = random.choice([at, *(index for index, stop in enumerate(route.stops) if stop.booking)])
    stop, step = route.stops[at], random.choice([0.001, 2])
    edits = [{"break_min": (stop.break_min or 0) + 2}] if at else [{"start_min": stop.start_min - step}]
    if stop.booking:
        edits = [
            {"booking": (stop.booking[0], stop.booking[1] + step)},
            {"power_kw": (stop.power_kw or 5000) + 1},
            {"target_kwh": stop.target_kwh - step},
            {"plug": stop.plug + 1},
        ]
    stops = (*route.stops[:at], stop.model_copy(update=random.choice(edits)), *route.stops[at + 1 :])
    routes = tuple(it.model_copy(update={"stops": stops}) if it is route else it for it in plan.routes)
    changed = plan.model_copy(update={"routes": routes})
    return day, changed.model_copy(update={"cost": planner.check(day, changed).cost})


def an_order_reworded(random, day, plan):
    order = random.choice(day.customers)
    other = order.replace(
        **random.choice([{"note": "Ring twice"}, {"phone": "030 123"}, {"address": "Dam 1"}])
    )
    return day.replace(customers=[other if it is order else it for it in day.customers]), plan


def a_truck_seen(random, day, plan):
    return day, a_sighting(random, day, plan)


def an_event(random, day, plan):
    route = random.choice(plan.routes)
    now_min = max(plan.now_min or 0, round(random.uniform(route.leave_min, route.stops[-1].arrive_min)))
    out = (*plan.trucks_out, route.truck_name) if random.random() < 0.5 else None
    delays = () if out else (Delay(route.truck_name, random.choice([3, 40])),)
    settings = inherited_settings(plan).replace(iterations=15)
    return day, replan(day, plan, Replan(out, now_min=now_min, delays=delays), settings)


def a_move(random, day, plan):
    return day, move(day, plan, Move(random.choice(day.customers).id, random.choice(plan.routes).truck_name))


CHANGES = [*[one_instruction_changed] * 8, an_order_reworded, a_move, a_replan, a_truck_seen, *[an_event] * 3]


@pytest.mark.filterwarnings("ignore:The skip_cost", "ignore:Without any truck")
@pytest.mark.parametrize("seed", range(1, 4))
def test_a_truck_is_listed_if_and_only_if_what_is_still_to_come_on_its_sheet_differs(seed, monkeypatch):
    random, day = Random(seed), DAYS[seed % len(DAYS)](seed)
    old = solve(day, Settings(uncertainty="none", iterations=30, threads=1))
    before, outcomes = printed(day, old), set()
    for change in CHANGES:
        try:
            new_day, new = change(random, day, old)
        except InputError:
            continue
        if barring_faults(new, planner.check(new_day, new), is_for_changed_sheets=True):
            continue
        after, changes = printed(new_day, new), changes_between(new_day, old, new, day)
        differ = {it for it in before | after if to_come_differs(before.get(it, []), after.get(it, []))}
        assert {truck for truck, _ in changes.trucks} == differ, change.__name__
        assert Result.of(new_day, new).changes_since(Result.of(day, old)) == changes
        with monkeypatch.context() as patch:  # every sheet is written out and compared
            patch.setattr(SheetReader, "same_sheets", lambda *_: set())
            assert changes_between(new_day, old, new, day) == changes
        assert printed(new_day, new, changes).keys() == differ & after.keys()
        if change is not an_order_reworded:  # the command has the old plan, but not its day
            assert dict(changes_between(new_day, old, new).trucks).keys() == differ, change.__name__
        outcomes |= {truck in differ for truck in before}
    assert outcomes == {True, False}
