"""The events of the form "Something has happened", from its boxes to the new plan."""

import pytest

from dashboard.plan import controls, event_form
from planner.model import TruckName
from tests.dashboard.driver import open_page, planned, press, text
from tests.search.days import line_day, stop_ids
from tests.workspace.test_workspace import finish

pytestmark = pytest.mark.thorough


@pytest.fixture
def reports(form, workspace):
    """At 00:10, while the truck drives to C1. It is to charge at F1, the cheaper one."""
    orders = [
        {"x_km": 20, "window": [20, 60], "demand_kg": 1},
        {"x_km": 60, "window": [61, 300], "demand_kg": 1},
    ]
    chargers = [{"x_km": 50, "power_kw": 60, "price_per_kwh": price} for price in (1, 2)]
    planned(form, line_day(orders, chargers, [{"leave_window": [0, 0], "count": 1}]))

    def reported(event, boxes):
        app = open_page("plan")
        app.session_state[controls.TOOL], app.session_state["event"] = event_form.TITLE, event
        app.run().text_input("event-now").set_value("00:10")
        for key, value in boxes.items():
            app.get_by_key(key).set_value(value)
        press(app, "Replan now")
        assert finish(workspace.job).problem is None
        assert workspace.result.plan.now_min == 10, text(app)
        return workspace.result.plan.routes[0], text(app.run())

    return reported


def test_a_cancelled_order_is_brought_back(reports, workspace):
    route, page = reports("Cancelled order", {"cancelled": ["C2"]})
    assert (stop_ids(route), route.brings_back) == (["D1", "C1", "D1"], ("C2",))
    assert [order.id for order in workspace.day.customers] == ["C1"] and "Tell 1 driver" in page


def test_a_dead_charger_is_replaced(reports, workspace):
    route, page = reports("Dead charger", {"dead": ["F1"]})
    assert {stop.id for stop in route.stops if stop.booking} == {"F2"}
    assert workspace.day.chargers[0].plugs == 0 and "at F2" in page


def test_a_delay_moves_the_next_stop(reports):
    route, page = reports("Delay", {"delayed": TruckName("T1", 1), "delay": "30"})
    assert route.stops[1].arrive_min == pytest.approx(50) and "at 00:50 instead of 00:20" in page


def test_a_late_pickup_joins_the_trip_under_way(reports, workspace):
    route, _ = reports("Late order", {"late-where": "C2", "late-weight": "5", "late-pickup": True})
    order = workspace.day.customers[-1]
    assert (order.demand_kg, order.pickup_kg) == (0, 5) and order.id in stop_ids(route)
