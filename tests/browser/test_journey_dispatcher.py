import io

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.browser.driver import small_day
from tests.travel.fixtures import KEY
from tests.travel.stand_in import StandIn, road_km

# As a Dutch Excel saves it. The weight stands under a heading that only its author understands.
SHEET = """\
Ritten dinsdag;;;;;;
;;;;;;
Ordernr;Klant;Breedtegraad;Lengtegraad;Kolom Q;Van;Tot
007;Café Zoë;52,37;4,90;1250,5;8:00;12:00
008;"Bakker; de Vries";51,84;5,85;800;09:30;16:00
;;;;;;
009;=1+1;52,16;5,39;40;;
""".replace("\n", "\r\n").encode("cp1252")
ORDERS = {"007": ("Café Zoë", 1250.5), "008": ("Bakker; de Vries", 800), "009": ("=1+1", 40)}


def rows_of(sheet):
    headings, *rows = sheet.values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_from_a_messy_sheet_to_the_workbook(open_dashboard):
    with StandIn(key=KEY) as server:
        dashboard = open_dashboard(small_day(), ORS_URL=server.url, ORS_API_KEY=KEY, VOLTPLAN_TILES="off")
        page = dashboard.page

        def upload():
            dashboard.press("Import")
            file = {"name": "ritten.csv", "mimeType": "text/csv", "buffer": SHEET}
            page.get_by_test_id("stPopoverBody").locator("input[type=file]").set_input_files(file)
            dashboard.sees("3 rows read")

        upload()
        dashboard.choose("Weight", "Kolom Q")
        assert dashboard.saved_day == small_day()
        dashboard.press("Replace the orders")
        dashboard.sees("Imported 3 rows")
        orders = dashboard.saved_day.customers
        assert {order.id: (order.name, order.demand_kg) for order in orders} == ORDERS
        assert orders[1].window == (570, 960)

        dashboard.press("Fetch roads")
        dashboard.sees("Distances and driving times are from roads")
        dashboard.search_for(seconds=1)
        dashboard.plan("All 3 orders served.")
        dashboard.sees("Cautious: at worst")  # opening Advanced has changed nothing in it
        verdict = dashboard.verdict.inner_text()

        page.reload()
        expect(dashboard.verdict).to_have_text(verdict)
        dashboard.sees("Distances and driving times are from roads")
        dashboard.waits_for_the_odds()
        page.get_by_role("tab", name="Export").click()
        with page.expect_download() as download:
            dashboard.press("Download workbook")

        dashboard.go_to("Day")
        expect(dashboard.map.locator(".pin.customer")).to_have_count(3)
        expect(dashboard.button("Undo")).to_be_enabled()
        upload()
        dashboard.sees("remembered from your last sheet")

    workbook = openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes()), data_only=True)
    stops = rows_of(workbook["Stops"])
    assert {row["Id"]: (row["Name"], row["Order (kg)"]) for row in stops if row["Id"] in ORDERS} == ORDERS
    first = next(row for row in stops if row["Id"] in ORDERS)
    by_road = road_km((52.09, 5.12), (first["Latitude"], first["Longitude"]))
    assert first["Leg (km)"] == pytest.approx(by_road, abs=0.06)
    assert not dashboard.blocked
    assert not [
        file
        for file in dashboard.store.database.path.parent.rglob("*.*")
        if KEY.encode() in file.read_bytes()
    ]
