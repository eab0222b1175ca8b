from planner.workspace.places import distances_in_words, points


def test_a_yard_charger_is_where_its_depot_is(day):
    assert points(day)["Y1"] == (52.0, 5.0)


def test_sites_without_a_position_have_no_point(road_day):
    day = road_day.replace(depots=[{"id": "D1"}])
    assert set(points(day)) == {"C1", "C2"}


def test_it_says_where_distances_come_from(day, road_day):
    assert distances_in_words(day) == "Distances are estimated: the beeline times 1.3, at 60 km/h."
    assert distances_in_words(road_day).endswith("road table.")


def test_a_site_that_moved_after_measuring_is_named(road_day):
    day = road_day.replace(depots=[road_day.depots[0].replace(lat=51)])
    assert distances_in_words(day).endswith("out of date for what has moved since: D1.")
