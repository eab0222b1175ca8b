import numpy as np
import pytest

import planner
from planner.studies.fleet.bounds import requirements
from planner.studies.fleet.offer import Offer
from tests.studies.fleet.weeks import at_km, offer_day


def shortages(day, *fleet):
    return [it.shortage for it in requirements(day, Offer.of({"": day})) if not it.is_met(np.array(fleet))]


def test_load_equipment_and_time():
    assert "weigh more" in shortages(offer_day(at_km(1, 2, 3)), 1, 0, 2)[0]
    assert not shortages(offer_day(at_km(1, 2, 3), electric={"max_trips": 2}), 1, 0, 0)
    cooled = offer_day([{"x_km": 1, "needs": ["cold"]}], electric={"has": ["cold"]})
    assert "equipment" in shortages(cooled, 0, 3, 0)[0] and not shortages(cooled, 1, 0, 0)
    slow = offer_day([{"x_km": 1, "service_min": 100}] * 2, diesel={"max_duty_min": 150})
    assert "unloading" in shortages(slow, 0, 1, 0)[0] and not shortages(slow, 0, 2, 0)


@pytest.mark.thorough
@pytest.mark.parametrize("kind", ["supermarket", "haulier", "national"])
def test_no_fleet_that_has_a_plan_is_ruled_out(kind):
    day = planner.generate(kind, seed=1, customers=16)
    plan, offer = (
        planner.solve(day, planner.Settings(iterations=100, uncertainty="none")),
        Offer.of({"": day}),
    )
    used = {it.id: sum(route.vehicle == it.id for route in plan.routes) for it in day.vehicles}
    assert not shortages(day, *offer.fleet(used, {})) and shortages(day, *offer.fleet({}, {}))
