from planner.workspace.places import points


def test_a_yard_charger_is_where_its_depot_is(day):
    assert points(day)["Y1"] == (52.0, 5.0)


def test_sites_without_a_position_have_no_point(road_day):
    day = road_day.replace(depots=[{"id": "D1"}])
    assert set(points(day)) == {"C1", "C2"}
