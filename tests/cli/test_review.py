import csv

import pytest

from planner import write_day, write_plan
from tests.learning.test_review import AS_PLANNED, LATE, planned


@pytest.fixture(autouse=True)
def _two_driven_days(folder):
    lines = ["date,truck,stop,arrived,started,left,soc_arrived,soc_left,load_kg"]
    for name in ("days", "plans"):
        (folder / name).mkdir()
    for date, rows, odds in (("2027-03-01", AS_PLANNED, 0.9), ("2027-03-02", LATE, 0.8)):
        _, day, plan, _ = planned(odds, date=date)
        write_day(day, folder / "days" / f"{date}.json")
        write_plan(plan, folder / "plans" / f"{date}.json")
        lines += [f"{date},rigid 1,{row}" for row in rows]
    (folder / "log.csv").write_text("\n".join(lines))


def test_folders_give_the_track_record(voltplan, folder):
    status, out, _ = voltplan("review days plans log.csv -o out.csv")
    assert status == 0
    assert out.startswith("Plans held on 1 of 2 days (50%), and promised 85%.")
    with (folder / "out.csv").open() as file:
        rows = [(it["date"], it["stop"], it["cause"], it["later_min"]) for it in csv.DictReader(file)]
    assert ("2027-03-02", "A", "Queues", "33") in rows


def test_one_date_is_told_truck_by_truck(voltplan):
    _, out, _ = voltplan("review days/2027-03-01.json plans/2027-03-01.json log.csv --date 2027-03-02")
    assert out.startswith(
        "The plan failed on 2027-03-02: 1 truck broke a rule.\n  - rigid 1 was 3 min late at A"
    )


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("days plans/2027-03-01.json log.csv", "Give two files or two folders"),
        ("days plans log.csv --date 2027-04-01", "shows no plan driven on 2027-04-01"),
        ("days plans log.csv -o log.csv", "would be lost"),
        ("days plans log.csv -o out.xlsx", "ends in .csv"),
    ],
)
def test_slips_are_refused(voltplan, arguments, said):
    status, _, err = voltplan(f"review {arguments}")
    assert status == 2
    assert said in err
