"""Units, pickups, needs and the carrier's price on the Day page."""

import datetime

import pytest

from dashboard import state
from dashboard.day.columns import columns_of
from dashboard.day.extras import TOPICS, checked, on_offer
from dashboard.day.tables import TableEdit, apply_edit, new_row, rows_of, unshown_fields
from dashboard.energy.form import EnergyForm
from planner.energy.vehicles import with_temperature
from planner.io import read_day
from planner.io.sheets.catalogue import DECLARED
from planner.model import InputError
from planner.runtime.bundled import SAMPLES
from planner.workspace import edits
from planner.workspace.storage import Store
from planner.workspace.tomorrow import tomorrow
from tests.dashboard.day.test_import_preview import select, small_tab, upload
from tests.dashboard.days import MARKUP, small_day
from tests.dashboard.driver import field, press, text

PICKUPS, NEEDS, CARRIER = (TOPICS[topic] for topic in ("pickups", "needs", "carrier"))
STORES = read_day(SAMPLES / "supermarket-day.json")
FIELDS = {"demand_units", "pickup_kg", "pickup_units", "needs", "skip_cost", "capacity_units", "has"}
PARTS = ("customers", "chargers", "vehicles")


def extras_in(day):
    return [record.model_dump(include=FIELDS) for part in PARTS for record in getattr(day, part)]


def test_only_a_day_that_uses_them_has_the_columns():
    assert not any(column.declared.topic for part in PARTS for column in columns_of(small_day(), part))
    assert not FIELDS & {column.field for part in PARTS for column in columns_of(small_day(), part)}
    assert {field.topic for fields in DECLARED.values() for field in fields} == {"", "windows", *TOPICS}
    assert not FIELDS & {name for part in PARTS for name in unshown_fields(STORES, part)}
    row = rows_of(STORES, "customers")[1]
    assert (row["Load (cages)"], row["Needs"], row["Carrier's price"]) == (
        "6",
        "tail lift, zero-emission",
        None,
    )


def test_cells_that_were_asked_for_are_written_and_an_emptied_one_leaves_nothing():
    day, asked = small_day(), (PICKUPS, NEEDS, CARRIER, "kegs")
    truck = {"Capacity (kegs)": 40, "Equipment": "Tail lift,crane"}
    day = apply_edit(day, "vehicles", TableEdit({0: truck}), asked)
    cells = {
        "Load (kegs)": 4,
        "Pickup (kegs)": 5,
        "Pickup weight (kg)": 6,
        "Needs": "tail-lift",
        "Carrier's price": 0,
    }
    order = apply_edit(day, "customers", TableEdit({0: cells}), asked).customers[0]
    assert (day.vehicles[0].capacity_units, day.vehicles[0].has) == ({"kegs": 40}, ("Tail lift", "crane"))
    assert (order.demand_units, order.pickup_units, order.pickup_kg) == ({"kegs": 4}, {"kegs": 5}, 6)
    assert (order.needs, order.skip_cost) == (("Tail lift",), 0)
    assert apply_edit(day, "vehicles", TableEdit({0: dict.fromkeys(truck)})) == small_day()


def test_a_new_unit_is_one_that_the_day_does_not_have():
    assert checked(STORES, [" beer  kegs ", "Roll cages", "Beer kegs"]) == ("beer kegs", "cages")
    assert not {"cages", NEEDS} & set(on_offer(STORES, "customers", ())) and NEEDS in on_offer(
        small_day(), "customers", ()
    )
    with pytest.raises(InputError, match="is a weight"):
        checked(STORES, ["kg"])
    with pytest.raises(InputError, match="at most 8"):
        checked(STORES, [f"unit {number}" for number in range(8)])


def test_a_new_order_takes_room_but_no_needs_or_price_and_a_new_truck_has_limits():
    kiosk = next(order for order in STORES.customers if order.needs and order.skip_cost and order.pickup_kg)
    order = edits.add_site(STORES.replace(customers=[kiosk]), "customer", (52, 5))[0].customers[-1]
    assert (order.demand_units, order.pickup_kg, order.needs, order.skip_cost) == (
        kiosk.demand_units,
        0,
        (),
        None,
    )
    truck = apply_edit(STORES, "vehicles", TableEdit(added=[new_row(STORES, "vehicles")])).vehicles[-1]
    assert (truck.capacity_units, truck.has) == ({"cages": 30}, ())


def test_no_other_change_loses_them(tmp_path):
    day = edits.move_site(with_temperature(STORES, -5), "S102", (52, 5))
    for part in PARTS:
        day = apply_edit(day, part, TableEdit({1: {"Name": "Other", "Trucks": 2}}))
    day = EnergyForm("preset:rigid", options={"draws": 200}).with_truck(day, ["Tractor", "Lift rigid"])
    day, store = tomorrow(day, datetime.date(2027, 1, 5), keep_orders=True)[0], Store(tmp_path)
    assert extras_in(store.day(store.add_day(day))) == extras_in(STORES)


@pytest.mark.thorough
def test_the_page_adds_columns_on_request_and_previews_those_of_a_sheet(new_tab):
    app = small_tab(new_tab)
    field(app, "columns-customers").set_value([NEEDS, "pallets"]).run()
    assert {"Needs", "Load (pallets)"} <= set(app.dataframe[0].value) and state.workspace().day == small_day()

    truck = small_day().vehicles[0].replace(capacity_units={MARKUP: 9})
    state.workspace().change(small_day(vehicles=[truck]))
    upload(app.run(), "lat;lon;Stuks;Requires\n52;5;3;crane, ADR\n")
    select(app, f"Load ({MARKUP})").set_value("Stuks").run()
    (row,) = app.dataframe[0].value.to_dict("records")
    assert (row[f"Load ({MARKUP})"], row["Needs"]) == (3, "crane, ADR")
    assert "No truck has &quot;crane&quot;, &quot;ADR&quot;." in text(app)
    press(app, "Replace the orders")
    assert state.workspace().day.customers[0].demand_units == {MARKUP: 3}
