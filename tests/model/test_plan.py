import pytest

from planner.model import InputError, Plan, parse_plan
from tests.model.examples import changed, plan_data


def test_a_plan_needs_no_settings_truck_plug_or_status():
    plan = parse_plan(plan_data())
    route = plan.routes[0]
    assert (plan.settings, route.truck, route.stops[2].plug, plan.status) == (None, None, None, "feasible")


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"routes.0.stops.0.start_min": None}, "routes[0] (van).stops[0] (D).start_min"),
        ({"routes.0.stops.2.target_kwh": None}, "routes[0] (van).stops[2] (F).target_kwh"),
        ({"routes.0.stops.2.booking": [60, 50]}, "routes[0] (van).stops[2] (F).booking"),
        ({"routes.0.stops.2.plug": 0}, "routes[0] (van).stops[2] (F).plug"),
        ({"routes.0.stops.1.break_min": -5}, "routes[0] (van).stops[1] (A).break_min"),
        ({"routes.0.stops": []}, "routes[0] (van).stops"),
        ({"routes.0.truck": 0}, "routes[0] (van).truck"),
        ({"cost": {}}, "cost.total"),
        ({"status": "good"}, "status"),
        ({"settings": {"policy": "guess"}}, "settings.policy"),
        ({"settings": {"time_limit_s": 1, "iterations": 1}}, "settings.iterations"),
    ],
)
def test_one_slip_is_one_fault_at_its_place(changes, place):
    with pytest.raises(InputError) as caught:
        Plan(**changed(plan_data(), changes))
    assert [fault.place for fault in caught.value.faults] == [place]


def test_a_newer_plan_has_its_own_message():
    with pytest.raises(InputError, match="This plan was written by a newer Voltplan"):
        parse_plan(plan_data() | {"format": "voltplan.plan/2"})
