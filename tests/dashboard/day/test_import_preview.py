"""The upload on the Day page, without a browser."""

import json

from dashboard import state
from dashboard.day.import_preview import ImportState
from tests.dashboard.days import small_day
from tests.dashboard.driver import field, press, text
from tests.roads.stand_in import place

MESSY = "Rit 7\n\nOrdernr;Klant;Lat;Lon;Zwaarte;Van;Tot\n007;<b>Kaas</b>;52,1;5,2;1200,5;8.30;11.00\n"
CLEAR = MESSY.replace("Zwaarte", "Gewicht")
TOWNS = "Name;Address\nA;Hengelo\nB;Nowhere 1\nC;Kade 10, Zeist\n"


def upload(app, content, kind="orders"):
    next(radio for radio in app.radio if radio.label == "The sheet lists").set_value(kind).run()
    uploader = next(one for one in app.file_uploader if one.key.startswith("sheet-upload"))
    return uploader.upload("sheet.csv", content.encode(), "text/csv").run()


def select(app, label):
    return next(box for box in app.selectbox if box.label == label)


def can_import(app):
    return not next(button for button in app.button if button.label.startswith("Replace the")).disabled


def small_tab(new_tab):
    app = new_tab()
    state.workspace().change(small_day())
    return app.run()


def test_a_corrected_column_is_previewed_imported_and_remembered(new_tab):
    app = upload(small_tab(new_tab), MESSY)
    assert "E (Zwaarte): looks like a load" in text(app) and not can_import(app)
    assert "No column is the weight" in text(select(app, "Which is meant?").set_value("ignore").run())
    select(app, "Weight").set_value("Zwaarte").run()
    (row,) = app.dataframe[0].value.to_dict("records")
    assert (row["Order number"], row["Weight (kg)"], row["Time window"]) == (
        "007",
        1200.5,
        "08:30 - 11:00",
    )
    assert state.workspace().day == small_day()
    assert "Imported 1 row from sheet.csv" in text(press(app, "Replace the orders"))
    (order,) = state.workspace().day.customers
    assert (order.id, order.name, order.demand_kg) == ("007", "<b>Kaas</b>", 1200.5)

    upload(app, MESSY.replace("007", "008"))
    assert select(app, "Weight").value == "Zwaarte" and "remembered" in text(app)
    assert select(press(app, "Recognise the columns afresh"), "Weight").value == ""


def test_orders_that_would_take_no_time_to_unload_get_a_warning(new_tab):
    app = upload(small_tab(new_tab), CLEAR)
    assert can_import(app) and "unloading time, so" not in text(app)
    state.workspace().change(small_day(customers=[{"id": "C1", "lat": 52.37, "lon": 4.9}]))
    assert "every order takes 0 minutes" in text(app.run())


def test_a_question_about_a_column_is_answered_on_the_page(new_tab):
    app = upload(small_tab(new_tab), "From,To,Window,Qty,kg\nGouda,Zeist,8-10; 14-16,3,50\n")
    assert "looks like a quantity" in text(app) and not can_import(app)
    press(select(app, "Which is meant?").set_value("pieces").run(), "Replace the orders")
    source, load = state.workspace().day.customers
    assert (load.loaded_at, load.demand_kg, len(load.windows)) == (source.id, 150, 2)


def test_rows_that_a_code_sets_apart_are_left_out_on_the_page(new_tab):
    rows = "".join(f"n{n},52,5.{n},300,{code}\n" for n, code in enumerate(["go", "go", "Not now", "go"]))
    app = upload(small_tab(new_tab), f"id,lat,lon,kg,Qwerty\n{rows}")
    assert not can_import(app)
    answers = select(app, "Which is meant?").options
    assert len(set(answers)) == len(answers) and "Not now" in answers[0]
    select(app, "Which is meant?").set_value("without Not now").run()
    assert "Row 4 (n2): left out" in text(press(app, "Replace the orders"))
    assert [order.id for order in state.workspace().day.customers] == ["n0", "n1", "n3"]


def test_a_public_list_of_chargers_needs_no_columns(new_tab):
    header = "id,name,latitude,longitude,status,standard,max_electric_power\n"
    app = upload(
        small_tab(new_tab), f"{header}P1,Plaza,52.1,5.1,AVAILABLE,IEC_62196_T2_COMBO,300000\n", "chargers"
    )
    assert "Imported 1 charger" in text(press(app, "Replace the chargers"))
    assert state.workspace().day.chargers[-1].power_kw == 300


def test_a_public_list_with_an_unknown_column_is_asked_about(new_tab):
    header = "id,latitude,longitude,status,standard,max_electric_power,Qwerty\n"
    app = upload(
        small_tab(new_tab), f"{header}P1,52.1,5.1,AVAILABLE,IEC_62196_T2_COMBO,300000,x\n", "chargers"
    )
    assert "Qwerty" in text(app) and not can_import(app)
    press(select(app, "Which is meant?").set_value("ignore").run(), "Replace the chargers")
    assert state.workspace().day.chargers[-1].id == "P1"


def test_faults_and_questions_leave_the_day_as_it_was(new_tab):
    app = upload(small_tab(new_tab), "lat;lon;from\n52;<i>;8:00\n52;5;noonish\n")
    assert "Row 2, column B (lon)</b><small>&quot;&lt;i&gt;" in text(
        app
    ) and "Row 3, column C (from)" in text(app)
    assert not can_import(app)
    upload(press(app, "Cancel"), "")
    assert "sheet.csv is empty" in text(app) and not can_import(app)
    upload(press(app, "Cancel"), "Name;Yard;Power (kW)\nFast;D1;1.250\n", "chargers")
    assert "could be 1.25 or 1250" in text(app) and not can_import(app)
    assert state.workspace().day == small_day()
    press(select(app, "Which is meant?").set_value("comma").run(), "Replace the chargers")
    assert [charger.power_kw for charger in state.workspace().day.chargers] == [1250]


def test_addresses_are_reviewed_before_they_are_imported(new_tab, road_server):
    road_server.addresses["Kade 10, Zeist"] = [place("Kade 10", 52.1, 5.2, housenumber="10")]
    app = upload(small_tab(new_tab), TOWNS)
    assert "could also be Hengelo" in text(app) and "No such address" in text(app) and not can_import(app)
    select(app, "Place for row 2").select_index(1).run()
    # AppTest cannot type a new option.
    app.session_state["tab"].parts[ImportState].importing.correct(3, "51.5, 5.5")
    press(app.run(), "Replace the orders")
    other_hengelo, typed, found = state.workspace().day.customers
    assert other_hengelo.lat < 52.1 and (typed.lat, found.lat) == (51.5, 52.1)


def test_an_import_overwrites_no_change_from_another_tab(new_tab):
    app = upload(small_tab(new_tab), CLEAR)
    state.workspace().change(small_day(name="Changed"))
    press(app, "Replace the orders")
    assert state.workspace().day == small_day(name="Changed")
    press(app, "Replace the orders")
    assert (state.workspace().day.name, len(state.workspace().day.customers)) == ("Changed", 1)


def test_bad_rows_are_skipped_together_named_and_restored(new_tab):
    app = upload(small_tab(new_tab), "id;lat;lon;kg\nA;52;5;1\nB;52;5.1;ask\nC;52;5.2;later\nD;52;5.3;4\n")
    field(app, "import-cell-D3").set_value("20").run()
    assert "1 row cannot be used" in text(app) and not can_import(app)
    assert "2 rows cannot be used" in text(press(app, "Restore cell D3"))
    field(app, "import-skip-all").set_value(True).run()
    assert list(app.dataframe[0].value["Order number"]) == ["A", "D"]
    assert state.workspace().day == small_day()
    news = text(press(app, "Replace the orders"))
    assert "Left out row 3" in news and "Left out row 4" in news
    assert [order.id for order in state.workspace().day.customers] == ["A", "D"]


def test_another_tools_file_opens_with_what_was_assumed_and_a_swapped_position_is_named(new_tab):
    jobs = [{"id": 1, "location": [5.2, 52.1]}, {"id": 2, "location": [52.03, 5.17]}]
    problem = {"vehicles": [{"id": 1, "start": [5.1, 52.0], "end": [5.1, 52.0]}], "jobs": jobs}
    app = small_tab(new_tab)
    uploader = next(one for one in app.file_uploader if one.key.startswith("upload"))
    page = text(uploader.upload("vroom.json", json.dumps(problem).encode(), "application/json").run())
    assert "Check what was assumed" in page and "batter" in page and "look swapped" in page
