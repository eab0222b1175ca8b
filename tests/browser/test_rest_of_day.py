"""A plan under way on the Plan and Stress pages."""

import pytest
from playwright.sync_api import expect

from planner.model import Settings, Stop
from planner.planning.replanning.shortfalls import with_shortfalls
from tests.browser.driver import COMPILE_MS
from tests.risk.simulation.test_rest_of_day import DAY, left, plan_of

pytestmark = pytest.mark.thorough


def test_the_odds_are_those_of_the_rest_of_the_day_and_name_the_truck(open_dashboard):
    plan = plan_of(DAY, left("C1", 19.45), Stop(id="C2"), protected_settings=Settings(odds=0.95))
    dashboard = open_dashboard(DAY, with_shortfalls(DAY, plan))
    dashboard.page.set_viewport_size({"width": 1366, "height": 768})
    dashboard.go_to("Plan")
    dashboard.sees("The rest of the day holds on 45 of 100 days")
    dashboard.sees("Margin was given up")
    dashboard.screenshot("rest-of-day-plan")

    dashboard.go_to("Stress")
    expect(dashboard.page.get_by_text("Holds on 45 of 100 simulated days")).to_be_visible(timeout=COMPILE_MS)
    dashboard.sees("from 00:19 on")
    dashboard.screenshot("rest-of-day-stress")
    expect(dashboard.page.get_by_text("Cost against odds")).to_have_count(0)
