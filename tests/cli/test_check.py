import json

from tests.model.examples import changed, day_data, plan_data


def test_a_valid_plan(voltplan):
    expected = "The plan breaks no rule. All 2 orders served. 1 truck, 120 km, EUR 140.00.\n"
    assert voltplan("check day.json plan.json") == (0, expected, "")


def test_every_violation_is_listed_by_route_and_stop(voltplan, folder):
    """A is reached at minute 30, and 10 kWh less at F runs out on the way home."""
    name = "[bold]Noord[/oops]\x1b[2J"
    day = changed(day_data(), {"customers.0.window": [0, 20], "customers.0.name": name})
    (folder / "day.json").write_text(json.dumps(day))
    (folder / "plan.json").write_text(json.dumps(changed(plan_data(), {"routes.0.stops.2.target_kwh": 60})))
    status, out, _ = voltplan("check day.json plan.json")
    assert status == 1 and "\x1b" not in out
    assert [line.partition(":")[0] for line in out.splitlines() if line][:5] == [
        "The plan has 3 violations.",
        "Route 1 (van)",
        "  - Stop 2, A ([bold]Noord[/oops] [2J)",
        "  - Stop 5, D",
        "The plan as a whole",
    ]


def test_flags_change_the_rules(voltplan):
    assert voltplan("check day.json plan.json --policy depot-only").status == 1
    assert voltplan("check day.json plan.json --plugs 0").status == 1


def test_without_flags_the_plans_own_settings_hold_and_it_says_so(voltplan, folder):
    (folder / "plan.json").write_text(
        json.dumps(plan_data() | {"settings": {"policy": "depot-only", "plugs": 0}})
    )
    status, out, _ = voltplan("check day.json plan.json")
    assert status == 1 and "own settings: --policy depot-only --plugs 0." in out
    status, out, _ = voltplan("check day.json plan.json --policy planned")
    assert status == 1 and "own settings: --plugs 0." in out
    status, out, _ = voltplan("check day.json plan.json --policy planned --plugs 1")
    assert status == 0 and "own settings" not in out


def test_an_unknown_set_is_refused(voltplan):
    status, out, err = voltplan("check day.json plan.json --uncertainty ball")
    assert (status, out) == (2, "") and '--uncertainty: "ball" is not a known choice' in err


def test_swapped_files_are_told_apart(voltplan):
    status, _, err = voltplan("check plan.json day.json")
    assert status == 2 and "plan.json: This is a plan, where a day is expected" in err
