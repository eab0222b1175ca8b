from planner.figures.stops import stops_table


def test_a_row_for_each_stop_in_clock_times_and_percentages(trucks):
    table = stops_table(trucks[:1])
    assert list(table["Task"]) == ["Load", "Charge from 50% to 70%, plug 2", "Deliver", "Return"]
    assert list(table["Arrive"]) == ["", "", "07:30", "08:10"]
    assert list(table["Window"]) == ["", "", "07:00\N{EN DASH}10:00", ""]
    assert list(table["Charge on arrival (%)"]) == [50, 50, 40, 10]
    assert list(table["Load after (kg)"]) == [100, 100, 0, 0]
