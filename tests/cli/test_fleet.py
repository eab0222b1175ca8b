import json

import pytest

from planner import write_day
from tests.studies.fleet.weeks import at_km, offer_day

pytestmark = pytest.mark.usefixtures("studies_in_threads", "no_time_for_remedies")

QUICK = "--iterations 60 --uncertainty none"


def test_days_with_one_file_name_each_get_their_plan(voltplan, folder):
    for name, orders in (("a", at_km(50, 50)), ("b", at_km(40))):
        (folder / name).mkdir()
        write_day(offer_day(orders), folder / name / "day.json")
    for _ in range(2):  # its own plans may be overwritten
        outcome = voltplan(f"study fleet a/day.json b/day.json -o out.json --plans plans {QUICK}")
        assert outcome.status == 0 and "The cheapest fleet is 1 x E and 1 plug of Y: EUR 88" in outcome.out
    best = json.loads((folder / "out.json").read_text())["options"][0]
    assert (best["counts"], best["plugs"], best["unserved"]) == ({"E": 1, "F": 0}, {"Y": 1}, 0)
    assert (best["cost_per_day"], best["co2_kg_per_day"]) == pytest.approx((88, 90 * 0.24))
    assert json.loads((folder / "out.json").read_text())["cold_week"] is None  # nobody asked for it
    assert voltplan("check a/day.json plans/1-day.json").status == 0
    assert voltplan("check b/day.json plans/2-day.json").status == 0


def test_too_small_an_offer_is_written_and_exits_with_3(voltplan, folder):
    write_day(offer_day(at_km(1, 2, 3), electric={"count": 0}, diesel={"count": 1}), folder / "day.json")
    assert voltplan(f"study fleet day.json -o out.json --plans plans --report r.html {QUICK}").status == 3
    assert "It leaves 1 of the 3 orders of 1 day unserved" in (folder / "r.html").read_text("utf-8")
    assert json.loads((folder / "out.json").read_text())["options"][0]["unserved"] == 1
    assert voltplan("check day.json plans/day.json").status == 0


def test_days_from_a_sheet_are_written_beside_their_plans(voltplan, folder):
    write_day(offer_day(at_km(1)), folder / "day.json")
    (folder / "orders.csv").write_text("Order,Date,x km,y km,Last\nA,2027-01-13,9,0,50\nA,2027-01-14,7,0,60")
    line = f"study fleet day.json --orders orders.csv --column demand_kg=Last --plans plans {QUICK}"
    assert voltplan(line).status == 0
    assert voltplan("check plans/days/2027-01-14.json plans/2027-01-14.json").status == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--plans .", "--plans would overwrite day.json"),
        ("--report board.pdf", "has to end in .html"),
        ("--report r.html -o r.html", "--report would overwrite"),
        ("-o day.json", "would be lost"),
        ("./day.json", "named twice"),
        ("--decimal comma", "Add --orders"),
        ("plan.json --orders orders.csv", "name one day"),
        ("--cold -90", "temperature"),
        ("--cold -5 --no-cold", "contradict"),
        ("--odds 7", "--odds"),
    ],
)
def test_refusals_write_nothing(voltplan, folder, words, message):
    before = {path: path.read_bytes() for path in folder.glob("*.json")}
    outcome = voltplan(f"study fleet day.json {words}")
    assert outcome.status == 2 and message in outcome.err
    assert {path: path.read_bytes() for path in folder.glob("*.json")} == before
