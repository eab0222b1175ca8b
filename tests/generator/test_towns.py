from itertools import islice
from random import Random

from planner.generator.towns import Town, dutch_towns, spaced_out, town_named, without_repeats


def test_islands_without_a_bridge_are_left_out_and_their_ferry_ports_are_not():
    names = {town.name for town in dutch_towns()}
    assert {"Den Helder", "Harlingen", "Middelburg"} <= names
    assert not {"Den Burg", "West-Terschelling", "Hollum", "Oost-Vlieland"} & names


def test_a_site_lies_in_its_town():
    town, rng = town_named("Zwolle"), Random(0)
    distances = [town.km_to(Town("", **town.somewhere(rng, within_km=2), population=0)) for _ in range(200)]
    assert 1.9 < max(distances) <= 2.001


def test_spacing_keeps_the_earlier_of_two_neighbours():
    towns = [town_named(name) for name in ("Rotterdam", "Schiedam", "Groningen")]
    assert [town.name for town in spaced_out(towns, 10)] == ["Rotterdam", "Groningen"]


def test_every_town_has_a_turn_before_any_has_two():
    towns = dutch_towns()[:5]
    drawn = list(islice(without_repeats(Random(0), towns), 10))
    assert set(drawn[:5]) == set(drawn[5:]) == set(towns)
