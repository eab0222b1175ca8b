"""A supermarket with trips, cages and a carrier, and a haulier with loads from A to B."""

import re

import pytest
from playwright.sync_api import expect

from dashboard.widgets.charts import FEW
from planner.evaluate import check
from planner.model.plan import failures, idle_trucks, to_the_carrier
from planner.planning.replanning.manual_move import move
from planner.planning.replanning.requests import Move
from planner.reports.shifts import trucks_of
from planner.reports.trips import trips_of
from tests.browser.driver import COMPILE_MS

pytestmark = pytest.mark.thorough


def plan_sample(open_dashboard, name):
    dashboard = open_dashboard()
    dashboard.go_to("Samples")
    dashboard.page.locator(f".st-key-plan-{name} button").click()
    expect(dashboard.verdict).to_be_visible(timeout=COMPILE_MS)
    dashboard.waits_for_the_odds()
    return dashboard


def saved_trucks(dashboard):
    plan = dashboard.saved_plan
    return trucks_of(check(dashboard.saved_day, plan), plan)


def printed(dashboard):
    """The sheets, open in another tab as for printing."""
    sheets = dashboard.fetch("Sheets to print").decode()
    tab = dashboard.page.context.new_page()
    tab.set_content(sheets)
    tab.emulate_media(media="print")
    return tab


def second_trip(dashboard):
    """A truck and an order of its first trip, which it can deliver on a second trip instead."""
    day, plan = dashboard.saved_day, dashboard.saved_plan
    for truck in sorted(saved_trucks(dashboard), key=lambda truck: truck.trip_count):
        orders = trips_of(truck)[0].orders
        if truck.trip_count < truck.shift.vehicle.max_trips and len(orders) > 1:
            for _, order in orders[::-1]:
                moved = move(day, plan, Move(order.id, truck.route.truck_name, trip=2, new_trip=True))
                if moved.status != "broken":
                    return truck, order
    raise AssertionError("No truck has the time for a second trip.")


def test_the_supermarket_is_planned_changed_and_printed(open_dashboard):
    dashboard = plan_sample(open_dashboard, "supermarket-day")
    page = dashboard.page
    day, plan = dashboard.saved_day, dashboard.saved_plan
    handed = to_the_carrier(day, plan)
    assert handed and not failures(day, plan)
    expect(dashboard.verdict).to_contain_text(f"on our trucks, {len(handed)} to the carrier for EUR")
    expect(page.locator(".vp-carrier li")).to_contain_text(
        [f"{it.label} EUR {it.skip_cost:g}" for it in handed]
    )
    expect(dashboard.map.locator(".pin.carrier")).to_have_count(len(handed))
    expect(dashboard.map.locator(".pin.unserved")).to_have_count(0)
    dashboard.screenshot("supermarket-plan")

    trips = sum(truck.trip_count for truck in saved_trucks(dashboard))
    expect(dashboard.verdict).to_contain_text(f"trucks on {trips} trips")
    expect(dashboard.map.locator("path.later")).to_have_count(trips - len(plan.routes))
    dashboard.sees("of the distance is electric")

    truck, order = second_trip(dashboard)
    page.get_by_text("Move an order", exact=True).click()
    dashboard.choose("Order", order.label, typed=order.label)
    dashboard.choose("To truck", re.compile(f"^{truck.label} ·"), typed=truck.label)
    dashboard.choose("Trip", "A new trip, after trip 1")
    dashboard.screenshot("supermarket-moving")
    dashboard.press("Move it")
    expect(dashboard.verdict).to_contain_text(f"trucks on {trips + 1} trips")
    expect(page.get_by_text("How does the risk change?")).to_have_count(0, timeout=COMPILE_MS)
    dashboard.screenshot("supermarket-second-trip")

    lists = printed(dashboard).locator(".loading")
    expect(lists).to_have_count(trips + 1)
    first, second = (lists.filter(has_text=f"Loading list of {truck.label}, trip {n}") for n in (1, 2))
    expect(second.locator("table").first.locator("td b")).to_have_text([order.id])
    others = [line.order.id for line in trips_of(truck)[0].to_load if line.order != order]
    expect(first.locator("table").first.locator("td b")).to_have_text(others)
    page.bring_to_front()

    if len(plan.routes) > FEW:
        page.get_by_role("radio", name="Load", exact=True).click()
    expect(page.locator(".st-key-chart-load")).to_contain_text("cages")
    dashboard.scroll_to(".st-key-chart-load")
    dashboard.screenshot("supermarket-load")

    order = next(stop.id for route in plan.routes for stop in route.stops if stop.id in day.skip_costs)
    page.get_by_text("Move an order", exact=True).click()
    dashboard.choose("Order", order, typed=order)
    dashboard.choose("To truck", "The carrier")
    dashboard.press("Move it")
    expect(dashboard.verdict).to_contain_text(f"{len(handed) + 1} to the carrier")
    expect(page.locator(".vp-carrier")).to_contain_text(order)
    dashboard.screenshot("supermarket-moved")


def test_a_later_trip_is_changed_while_the_truck_is_out(open_dashboard):
    dashboard = plan_sample(open_dashboard, "supermarket-day")
    page = dashboard.page
    truck = next(it for it in saved_trucks(dashboard) if it.trip_count > 1)
    first, second = trips_of(truck)[:2]
    page.get_by_text("Something has happened", exact=True).click()
    page.get_by_text("Truck's report", exact=True).click()
    without_stops = page.get_by_role("combobox", name="Has left").element_handle()
    dashboard.choose(re.compile("^Truck$"), re.compile(f"^{truck.label}$"))
    without_stops.wait_for_element_state("hidden")  # the box is drawn anew for the truck
    dashboard.choose("Has left", re.compile("^The yard, trip 1"))
    page.get_by_role("textbox", name="The time is", exact=True).fill(truck.clock(first.leave_min))
    dashboard.press("Replan now")
    dashboard.until(lambda: dashboard.saved_plan.is_under_way)

    def move_it(order):
        dashboard.choose("Order", order.label, typed=order.label)
        dashboard.choose("To truck", re.compile(f"^{idle} ·"), typed=str(idle))
        dashboard.press("Move it")

    idle = next(idle_trucks(dashboard.saved_day, {it.truck_name for it in dashboard.saved_plan.routes}))
    (_, on_board), (_, at_the_depot) = first.orders[0], second.orders[0]
    page.get_by_text("Move an order", exact=True).click()
    dashboard.sees("Its charging is planned again")
    move_it(on_board)
    dashboard.sees("has been loaded for the trip with order")
    move_it(at_the_depot)
    dashboard.until(lambda: dashboard.saved_plan.origin == "edited")
    (route,) = (it for it in dashboard.saved_plan.routes if it.truck_name == idle)
    assert at_the_depot.id in [stop.id for stop in route.stops]
    assert route.stops[0].start_min >= first.leave_min - 1
    dashboard.screenshot("supermarket-moved-late")


def test_the_haulier_gets_even_shifts_and_looks_back_with_hindsight(open_dashboard):
    dashboard = plan_sample(open_dashboard, "haulier-day")
    page = dashboard.page
    dashboard.press("Advanced")
    page.get_by_text("Even shifts", exact=True).click()
    dashboard.settle()
    page.keyboard.press("Escape")
    dashboard.press("Plan routes")
    expect(page.get_by_text(re.compile("Even shifts cost|No more even"))).to_be_visible(timeout=COMPILE_MS)
    dashboard.screenshot("haulier-even")

    dashboard.go_to("Stress")
    dashboard.sees("Weakest stops")
    page.get_by_text("With hindsight", exact=True).click()
    expect(dashboard.verdict).to_contain_text("with hindsight", timeout=COMPILE_MS)
    dashboard.screenshot("haulier-hindsight")


def test_the_haulier_sees_where_each_load_is_taken_on(open_dashboard):
    dashboard = plan_sample(open_dashboard, "haulier-day")
    dashboard.screenshot("haulier-plan")
    loads = [
        line for truck in saved_trucks(dashboard) for trip in trips_of(truck) for line in trip.to_take_on
    ]
    assert loads
    expect(printed(dashboard).locator(".task").get_by_text("Take on ")).to_have_count(len(loads))

    dashboard.page.bring_to_front()
    dashboard.go_to("Day")
    orders = {order.id: order for order in dashboard.saved_day.customers}
    pairs = sum(order.loaded_at in orders for order in orders.values())
    expect(dashboard.map.locator("path.pair")).to_have_count(pairs)
    dashboard.screenshot("haulier-day")
