"""A dispatcher's morning on the Dutch sample: a late order, a low truck and a breakdown."""

import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import planner
from planner.reports.changes.calls import changes_between
from tests.browser.driver import COMPILE_MS

pytestmark = pytest.mark.thorough


def test_a_morning_of_events_ends_with_the_changed_sheets(open_dashboard):
    dashboard = open_dashboard()
    dashboard.page.set_viewport_size({"width": 1366, "height": 768})
    dashboard.plan("orders served")
    dashboard.waits_for_the_odds()
    assert b"Revised" not in dashboard.fetch("Sheets to print")
    morning = dashboard.saved_day, dashboard.saved_plan

    late = takes_a_late_order(dashboard)
    low = hears_of_a_low_truck(dashboard)
    broken = hears_of_a_breakdown(dashboard, besides={late, low})
    undoes_and_redoes(dashboard, broken)
    prints_the_changed_sheets(dashboard, morning, {late, low}, broken)
    nearly_plans_afresh(dashboard)
    assert not dashboard.blocked


def begins_a_report(dashboard, time, event):
    dashboard.settle()
    dashboard.page.get_by_text("Something has happened", exact=True).click()
    dashboard.page.get_by_text(event, exact=True).click()
    dashboard.settle()
    fills(dashboard, "The time is", time)


def fills(dashboard, label, text):
    dashboard.page.get_by_role("textbox", name=label).fill(text)


def sends_it(dashboard, name):
    """Returns the answer's first card."""
    before = dashboard.saved_plan
    dashboard.screenshot(f"morning-{name}-form")
    dashboard.press("Replan now")
    expect(dashboard.button("Replan now")).to_have_count(0, timeout=COMPILE_MS)
    dashboard.settle()
    expect(dashboard.button("Undo change")).to_be_enabled(timeout=COMPILE_MS)  # remedies have been looked for
    assert dashboard.saved_plan != before
    dashboard.screenshot(f"morning-{name}")
    answer = dashboard.page.locator(".st-key-answer .vp-card").first
    expect(answer).to_be_in_viewport()
    return answer


def done_before(plan, minute):
    stops = ((route, stop) for route in plan.routes for stop in route.stops[:-1] if route.leave_min < minute)
    return {
        (route.truck_name, it.id, round(it.depart_min, 3)) for route, it in stops if it.depart_min < minute
    }


def takes_a_late_order(dashboard):
    """Returns the truck that brings it."""
    old = dashboard.saved_plan
    begins_a_report(dashboard, "10:00", "Late order")
    dashboard.choose("Deliver to", re.compile("Add: Amersfoort"), typed="Amersfoort")
    fills(dashboard, "Weight (kg)", "1500")
    fills(dashboard, "Deliver between", "13-17")
    answer = sends_it(dashboard, "1-late-order")

    day, plan = dashboard.saved_day, dashboard.saved_plan
    order = day.customers[-1]
    assert (order.name, order.demand_kg, order.window, plan.now_min) == ("Amersfoort", 1500, (780, 1020), 600)
    assert not planner.check(day, plan).violations and not plan.unserved
    assert done_before(plan, 600) == done_before(old, 600) != set()
    route, stop = next((route, it) for route in plan.routes for it in route.stops if it.id == order.id)
    expect(answer).to_contain_text(
        f"{order.label} is new, and goes on {route.truck_name}, at {day.clock(stop.start_min)}"
    )
    expect(dashboard.page.locator(".vp-calls li").first).to_contain_text(str(route.truck_name))
    if folder := os.environ.get("VOLTPLAN_SCREENSHOTS"):  # for a check by another program
        planner.write_day(day, Path(folder) / "morning-late-order.day.json")
        planner.write_plan(plan, Path(folder) / "morning-late-order.plan.json")
    return str(route.truck_name)


def hears_of_a_low_truck(dashboard):
    """One that has left an order by 11:00, and has another to come."""
    day, plan = dashboard.saved_day, dashboard.saved_plan
    orders = {order.id: order for order in day.customers}
    calls = ((route, [it for it in route.stops if it.id in orders]) for route in plan.routes)
    route, stop = max(
        ((route, it) for route, stops in calls for it in stops[:-1] if it.depart_min < 660),
        key=lambda call: call[1].depart_min,
    )
    truck, minute = str(route.truck_name), max(600, round(stop.depart_min) + 5)
    begins_a_report(dashboard, day.clock(minute), "Truck's report")
    without_stops = dashboard.page.get_by_role("combobox", name="Has left").element_handle()
    dashboard.choose(re.compile("^Truck$"), re.compile(f"^{truck}$"))
    without_stops.wait_for_element_state("hidden")  # the box is drawn anew for the truck
    dashboard.choose("Has left", orders[stop.id].label)
    fills(dashboard, "With charge (%)", "22")
    answer = sends_it(dashboard, "2-low-truck")

    (stops,) = (it.stops for it in dashboard.saved_plan.routes if str(it.truck_name) == truck)
    at = next(at for at, it in enumerate(stops) if it.seen)
    assert (stops[at].id, stops[at].seen.soc, stops[at].seen.depart_min) == (stop.id, 0.22, minute)
    charger = next(it.id for it in stops[at:] if it.booking)
    expect(answer).to_contain_text(re.compile(f"{truck}.*{charger}"))
    expect(dashboard.page.locator(".vp-calls li", has_text=f"at {charger}").first).to_be_attached()
    return truck


def hears_of_a_breakdown(dashboard, besides):
    day, old = dashboard.saved_day, dashboard.saved_plan
    orders = {order.id for order in day.customers}
    route = max(
        (it for it in old.routes if str(it.truck_name) not in besides and it.leave_min < 660),
        key=lambda it: max(stop.arrive_min for stop in it.stops if stop.id in orders),
    )
    truck, on_board = (
        str(route.truck_name),
        [it.id for it in route.stops if it.id in orders and it.start_min > 670],
    )
    begins_a_report(dashboard, "11:10", "Breakdown")
    dashboard.choose("Trucks out", re.compile(f"^{truck}$"))
    dashboard.page.locator(".vp-title").click()
    answer = sends_it(dashboard, "3-breakdown")

    plan = dashboard.saved_plan
    others = [stop.id for it in plan.routes if it.truck_name != route.truck_name for stop in it.stops]
    assert on_board and all([*others, *(it.id for it in plan.unserved)].count(it) == 1 for it in on_board)
    for words in (f"{truck} is out.", *on_board):
        expect(answer).to_contain_text(words)
    expect(dashboard.page.locator(".vp-calls")).to_contain_text(f"{truck} has broken down")
    return truck


def undoes_and_redoes(dashboard, broken):
    day, plan, calls = dashboard.saved_day, dashboard.saved_plan, dashboard.page.locator(".vp-calls")
    dashboard.press("Undo change")
    expect(calls).not_to_contain_text("has broken down")
    assert not dashboard.saved_plan.trucks_out
    dashboard.press("Redo")
    expect(calls).to_contain_text(f"{broken} has broken down")
    expect(dashboard.button("Redo")).to_be_disabled()
    assert (dashboard.saved_day, dashboard.saved_plan) == (day, plan)


def prints_the_changed_sheets(dashboard, morning, changed, broken):
    """They cover all three events, since no sheet was handed out in between."""
    day, plan = dashboard.saved_day, dashboard.saved_plan
    listed = dict(changes_between(day, morning[1], plan, morning[0]).trucks)
    untouched = {str(route.truck_name) for route in plan.routes} - listed.keys()
    assert changed <= listed.keys() and untouched

    dashboard.page.get_by_text("Whole list", exact=True).click()
    expect(dashboard.page.locator(".vp-whole strong")).to_contain_text([*listed, "Amersfoort"])
    dashboard.screenshot("morning-4-calls")

    expect(dashboard.button("Changed sheets")).to_be_in_viewport()
    content = dashboard.fetch("Changed sheets").decode()
    sheets = dashboard.page.context.new_page()
    sheets.set_content(content)
    dashboard.screenshot("morning-4-changes", sheets)
    expect(sheets.locator(".driver h2")).to_have_text(
        [re.compile(f"^{truck}.*Revised at 11:10") for truck in listed if truck != broken]
    )
    expect(sheets.locator("#changes")).to_contain_text(f"{broken} has broken down")
    expect(sheets.locator(".driver tr.done").first).to_contain_text("Done")
    expect(sheets.locator(".driver tr:not(.done)", has_text="Amersfoort").first).to_contain_text("1,500 kg")
    sheets.locator(".driver:has(.done)").first.scroll_into_view_if_needed()
    dashboard.screenshot("morning-5-sheet", sheets)
    sheets.close()


def nearly_plans_afresh(dashboard):
    plan = dashboard.saved_plan
    dashboard.press("Plan routes")
    dashboard.sees("This day is under way.")
    dashboard.sees("These changes have been handed out.")
    dashboard.screenshot("morning-6-question")
    dashboard.press("Keep this plan")
    expect(dashboard.button("Plan from the start")).to_have_count(0)
    assert dashboard.saved_plan == plan
