"""A depot manager's figures and choices outlast the weather, the night and a new computer."""

import pytest
from playwright.sync_api import expect

from dashboard.settings import SavedChoices
from planner.model import Settings
from planner.workspace.backup import backup
from planner.workspace.protection import CAUTIOUS
from planner.workspace.storage import Store
from tests.dashboard.days import small_day

pytestmark = pytest.mark.thorough


def test_a_restored_day_keeps_its_policy_tomorrow_and_its_consumption_in_the_cold(open_dashboard, tmp_path):
    old, day = Store(tmp_path / "old"), small_day(name="Monday", date="2027-01-11")
    choices = SavedChoices(old, old.add_day(day).id)
    choices.choose_settings(Settings(policy="depot-only"))
    choices.choose_protection(CAUTIOUS)
    dashboard = open_dashboard(small_day())
    page = dashboard.page

    def restore(content):
        dashboard.press("Restore a backup")
        file = {"name": "backup.zip", "mimeType": "application/zip", "buffer": content}
        page.locator("input[type=file]").set_input_files(file)

    dashboard.go_to("Saved")
    restore(backup(old)[:-50])
    dashboard.sees("backup.zip is damaged or incomplete")
    restore(backup(old))
    dashboard.sees("Restored 1 day from backup.zip")
    dashboard.screenshot("backup-restored")
    restore(dashboard.fetch("Download a backup"))
    dashboard.sees("are here already")
    dashboard.settle()
    page.locator("[class*=st-key-entry-]", has_text="Monday").get_by_role("button", name="Open").click()
    dashboard.press("Start tomorrow")
    dashboard.press("Start the new day")
    expect(page.locator("h1")).to_have_text("Tuesday 12 January")
    dashboard.sees("charging only in the yard")
    assert SavedChoices(dashboard.store, dashboard.store.days()[0].id).protection == CAUTIOUS

    tomorrow = dashboard.saved_day
    dashboard.go_to("Energy")

    def set_temperature(celsius):
        dashboard.settle()
        box = page.get_by_role("textbox", name="Outside temperature")
        box.fill(celsius)
        box.press("Enter")
        dashboard.sees(f"kWh/km at {celsius} °C")

    set_temperature("-5")
    dashboard.press("Apply to the fleet")
    dashboard.sees("consumption from")
    dashboard.screenshot("energy-asks")
    dashboard.press("Keep mine")
    expect(dashboard.button("Keep mine")).to_have_count(0)
    set_temperature("15")
    assert dashboard.saved_day == tomorrow
