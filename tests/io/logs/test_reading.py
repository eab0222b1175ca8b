import datetime
import io

import openpyxl
import pytest
from hypothesis import given

from planner.io.logs.reading import load_logs
from planner.io.logs.writing import as_csv
from planner.io.sheets.choices import ImportChoices
from planner.model import InputError, parse_day
from tests.fuzzing import damaged_text, examples, read_or_refuse

RIGID = {"id": "rigid", "depot": "D", "battery_kwh": 300, "consumption": {"kwh_per_km": 1}, "count": 3}
DAY = parse_day(
    {
        "timezone": "Europe/Amsterdam",
        "depots": [{"id": "D", "name": "Yard", "lat": 52, "lon": 5}],
        "customers": [
            {"id": "A", "name": "Bakery", "lat": 52.1, "lon": 5},
            {"id": "007", "name": "Shop", "lat": 52.2, "lon": 5},
            {"id": "C", "name": "Shop", "lat": 52.3, "lon": 5},
        ],
        "chargers": [{"id": "H", "depot": "D", "power_kw": 50}],
        "vehicles": [RIGID | {"plates": ["12-BXK-3"]}, RIGID | {"id": "van"}],
        "travel": {"circuity": 1.2, "speed_kmh": 50},
    }
)
HEAD = "date,truck,stop,arrived,started,left,soc_arrived,soc_left,load_kg"
CLEAN = f"""{HEAD}
2027-03-01,rigid 1,D,,,06:00,,100.0,4000
2027-03-01,rigid 1,A,06:30,06:35,07:00,90.5,90.5,1500
2027-03-01,rigid 1,007,07:20,07:20,07:45,84.0,84.0,0
2027-03-01,rigid 1,D,08:30,,,70.0,,0
2027-03-02,rigid 1,D,,,06:10,,100.0,1500
2027-03-02,rigid 1,A,06:45,06:45,07:05,91.0,91.0,0
2027-03-02,rigid 1,D,07:40,,,83.0,,0
"""


def read(text, day=DAY, **choices):
    content = text if isinstance(text, bytes) else text.encode()
    return load_logs([("log.csv", content)], day, ImportChoices(**choices))


def figures(log):
    def of_stop(stop):
        return tuple(value for name, value in vars(stop).items() if name not in ("written", "row"))

    return [(it.date, it.vehicle, it.number, list(map(of_stop, it.stops))) for it in log.shifts]


def times(*rows, day=DAY):
    log = read("\n".join(["date,truck,stop,arrived,left", *rows]), day)
    return [[(stop.arrived_min, stop.left_min) for stop in shift.stops] for shift in log.shifts], log


def test_a_column_that_is_not_read_is_named():
    head, *rows = CLEAN.splitlines()
    assert read("\n".join([f"{head},litres", *(f"{row},3" for row in rows)])).notes == (
        'Not read: "litres".',
    )


def test_a_clean_log_reads_and_is_written_back():
    log = read(CLEAN)
    assert log.notes == ()
    assert log.dates == [datetime.date(2027, 3, 1), datetime.date(2027, 3, 2)]
    assert figures(log)[0][1:3] == ("rigid", 1)
    assert figures(log)[0][3][1] == ("A", 390, 395, 420, 0.905, 0.905, 1500)
    assert as_csv(log, DAY) == CLEAN


DUTCH = """Rittenrapport maart
Datum;Kenteken;Locatie;Aankomst;Start lossen;Vertrek;Accu bij aankomst (%);Accu bij vertrek (%);Lading (t)
01-03-2027;12 bxk 3;yard;-;-;6.00;-;100;4
;;Bakery;6.30;6.35;7.00;90,5;90,5;1,5
;;7;7.20;7.20;7.45;84;84;0
;;Yard;8.30;;;70;;0
02-03-2027;12BXK3;Yard;;;6.10;;100;1,5
;;Bakery;6.45;6.45;7.05;91;91;0
;;Yard;7.40;;;83;;0
"""
IN_UTC = """Vehicle,Site,Arrival,Service start,Departure,SoC in,SoC out,Payload
Rigid-1,D,,,2027-03-01T05:00:00Z,,1,4000
Rigid-1,A,2027-03-01T05:30:00Z,2027-03-01T05:35:00Z,2027-03-01T06:00:00Z,0.905,0.905,1500
Rigid-1,007,2027-03-01T06:20:00Z,2027-03-01T06:20:00Z,2027-03-01T06:45:00Z,0.84,0.84,0
Rigid-1,D,2027-03-01T07:30:00Z,,,0.7,,0
Rigid-1,D,,,2027-03-02T05:10:00Z,,1,1500
Rigid-1,A,2027-03-02T05:45:00Z,2027-03-02T05:45:00Z,2027-03-02T06:05:00Z,0.91,0.91,0
Rigid-1,D,2027-03-02T06:40:00Z,,,0.83,,0
"""
NEWEST_FIRST = "\n".join([HEAD, *CLEAN.splitlines()[:0:-1]])
REPEATED = CLEAN + "\n".join(CLEAN.splitlines()[:4])


@pytest.mark.parametrize("text", [DUTCH, IN_UTC, NEWEST_FIRST, REPEATED], ids=range(4))
def test_other_systems_logs_give_the_same_shifts(text):
    assert figures(read(text)) == figures(read(CLEAN))


def test_a_workbook_with_date_and_time_cells_gives_the_same_shifts():
    book = openpyxl.Workbook()
    book.active.append(HEAD.split(","))
    for line in CLEAN.splitlines()[1:]:
        date, truck, stop, *rest = line.split(",")
        clocks = [datetime.time.fromisoformat(it) if it else None for it in rest[:3]]
        numbers = [float(it) if it else None for it in rest[3:]]
        book.active.append([datetime.date.fromisoformat(date), truck, stop, *clocks, *numbers])
    book.save(file := io.BytesIO())
    assert figures(read(file.getvalue())) == figures(read(CLEAN))


@pytest.mark.parametrize("after_midnight", ["2027-03-01", "2027-03-02"])
def test_a_shift_past_midnight_stays_one_shift(after_midnight):
    found, log = times(
        "2027-03-01,van 1,D,,22:30",
        "2027-03-01,van 1,A,23:50,00:15",
        f"{after_midnight},van 1,C,00:40,01:00",
        f"{after_midnight},van 1,D,01:45,",
        "2027-03-02,van 1,D,,22:00",
        "2027-03-02,van 1,A,22:30,22:50",
    )
    assert found == [[(None, 1350), (1430, 1455), (1480, 1500), (1545, None)], [(None, 1320), (1350, 1370)]]
    assert not any("out of step" in note for note in log.notes)


def test_charging_in_the_yard_lies_in_the_night_before():
    found, _ = times(
        "2027-03-01,van 1,H,17:00,05:00", "2027-03-01,van 1,D,05:10,06:00", "2027-03-01,van 1,A,18:00,"
    )
    assert found == [[(-420, 300), (310, 360), (1080, None)]]


def test_minutes_are_elapsed_ones_on_the_night_that_clocks_go_forward():
    assert times("2027-03-28,van 1,D,,01:45", "2027-03-28,van 1,A,03:15,")[0] == [[(None, 105), (135, None)]]


@pytest.mark.parametrize("slip", ["03:15", "23:15"])
def test_a_mistyped_time_is_set_aside_and_moves_no_other(slip):
    rows = ("D,,12:00", f"A,12:50,{slip}", "C,13:40,14:00", "D,15:00,")
    found, log = times(*(f"2027-03-01,van 1,{row}" for row in rows))
    assert found == [[(None, 720), (770, None), (820, 840), (900, None)]]
    assert "Set aside as out of step with their shift: times in row 3." in log.notes


def test_rows_in_no_order_are_refused():
    hours = (9, 14, 6, 12, 7, 15, 8, 11, 5, 13)
    with pytest.raises(InputError, match=r"run backwards.*Sort its rows"):
        times(*(f"2027-03-01,van 1,A,{hour}:00,{hour}:20" for hour in hours))


def test_a_few_cells_that_cannot_be_true_are_set_aside_by_name():
    log = read(CLEAN.replace("84.0,84.0", "840,84.0").replace("06:35", "soon"))
    first, second = log.shifts[0].stops[1:3]
    assert (first.started_min, first.left_min, second.soc_arrived, second.soc_left) == (None, 420, None, 0.84)
    assert 'row 3, column "started": "soon"' in log.notes[0]
    assert 'row 4, column "soc_arrived": "840" is too high' in log.notes[0]


def test_a_column_that_mostly_does_not_read_is_refused():
    with pytest.raises(InputError, match='column "left": "x06:00" is not a time'):
        read(CLEAN.replace(",,06:", ",,x06:").replace("07:00", "x").replace("07:05", "x"))


def test_what_is_missing_or_unknown_is_said():
    log = read("date,truck,stop,arrived,Gone\n2027-03-01,bike 1,A,06:00,1\n2027-03-01,bike 1,Shop,07:00,2")
    assert [stop.site for stop in log.shifts[0].stops] == ["A", None]  # two shops have that name
    assert log.shifts[0].vehicle is None
    columns, trucks, sites = log.notes
    assert (
        columns
        == 'There is no column for started, left, soc_arrived, soc_left and load_kg. Not read: "Gone".'
    )
    assert trucks.startswith('Not among the day\'s trucks: "bike 1".')
    assert sites == 'Not among the day\'s sites, in 1 row: "Shop".'


def test_a_shift_in_two_logs_counts_once_at_its_fullest():
    cut = "\n".join(CLEAN.splitlines()[:3])
    log = load_logs([("a.csv", cut.encode()), ("b.csv", CLEAN.encode()), ("c.csv", cut.encode())], DAY)
    assert figures(log) == figures(read(CLEAN))


def test_one_date_that_reads_in_two_ways_is_asked_about():
    text = "date,truck,stop,left\n03/04/2027,van 1,D,06:00"
    with pytest.raises(InputError, match="could be 2027-04-03 or 2027-03-04"):
        read(text)
    assert read(text, answer={"dates": "month-first"}).dates == [datetime.date(2027, 3, 4)]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("truck,stop,left\nvan 1,D,06:00", "date: no column was found"),
        ("date,truck,stop\n2027-03-01,van 1,D", "arrived: no column was found"),
        ("date,truck,stop,left\n2027-03-01,van 1,1,06:00", "No stop of log.csv"),
        ("date,truck,stop,left\nMarch,van 1,D,06:00", 'row 2, column "date": "March" is not a date'),
        ("date,truck,stop,left,load\n2027-03-01,van 1,D,06:00,4", "its values are small"),
    ],
)
def test_a_log_that_cannot_be_understood_is_refused(text, said):
    with pytest.raises(InputError, match=said):
        read(text)


@pytest.mark.thorough
@examples(150)
@given(damaged_text(CLEAN))
def test_a_damaged_log_is_refused_or_has_rising_times(text):
    log = read_or_refuse(read, text.encode(errors="replace"))
    for shift in log.shifts if log else ():
        minutes = [
            it for s in shift.stops for it in (s.arrived_min, s.started_min, s.left_min) if it is not None
        ]
        assert minutes == sorted(minutes)
