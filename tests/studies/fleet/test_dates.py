import pytest

from planner import InputError, read_day
from planner.io.sheets.choices import ImportChoices
from planner.io.sheets.opening import read_tables
from planner.runtime.bundled import WEEK_OFFER
from planner.studies.fleet.dates import days_of_sheet, sample_week


@pytest.fixture
def orders_by_day(tmp_path):
    def read(heading, *rows):
        lines = [f"Order,Lat,Lon,Weight (kg),{heading}", *(f"{it[0]},52.1,5.2,100,{it[2:]}" for it in rows)]
        (file := tmp_path / "orders.csv").write_text("\n".join(lines))
        days, _ = days_of_sheet(read_tables(file, ImportChoices()), file.name, read_day(WEEK_OFFER))
        return {name: "".join(it.id for it in day.customers) for name, day in days.items()}

    return read


def test_the_sample_week():
    days, offer = sample_week(), read_day(WEEK_OFFER)
    assert [(day.date, len(day.customers)) for day in days.values()] == [
        (f"2027-03-{8 + later:02}", orders) for later, orders in enumerate((14, 12, 15, 13, 18))
    ]
    assert days["2027-03-08"].customers == offer.customers and days["2027-03-12"].vehicles == offer.vehicles


def test_a_row_goes_to_its_date_and_one_without_to_every_date(orders_by_day):
    found = orders_by_day("Date", "A,13-01-2027", "B,14-01-2027", "A,14-01-2027", "C,")
    assert found == {"2027-01-13": "AC", "2027-01-14": "BAC"}


def test_days_of_the_week(orders_by_day):
    assert orders_by_day("Day", "A,Mon", "B,Tue") == {"Monday": "A", "Tuesday": "B"}


def test_a_window_past_midnight_is_one_order(orders_by_day):
    rows = "A,2027-01-13 22:00,2027-01-14 02:00", "B,2027-01-14 08:00,2027-01-14 12:00"
    found = orders_by_day("From,To", *rows, "C,2027-01-13 08:00,2027-01-13 12:00")
    assert found == {"2027-01-13": "AC", "2027-01-14": "B"}


def test_a_fault_on_a_later_date_is_not_passed_over(orders_by_day):
    with pytest.raises(InputError, match="row 3"):
        orders_by_day("Date,From,To", "A,2027-01-13,08:00,12:00", "B,2027-01-14,08:00,77:00")
