"""Which rows of a sweep are next to each other, and which of two has more to work with."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise, product

from planner.model.settings import SET_OPTIONS
from planner.model.values import LARGEST
from planner.studies import what_if
from planner.studies.combinations import Combination

_MORE_IS_EASIER = {
    *("battery", "power", "truck_power", "charging", "plugs", "fleet", "max_trips", "risk"),
    *(f"vehicles.{name}" for name in ("battery_kwh", "count", "power_kw", "max_trips", "max_duty_min")),
    *("vehicles.capacity_kg", "vehicles.capacity_units", "chargers.power_kw", "chargers.plugs"),
    *("chargers.efficiency", "depots.grid_limit_kw", "depots.peak_paid_kw"),
}
_LESS_IS_EASIER = {
    *("odds", "budget", "demand_share", "extra_energy", "consumption", "price", "fuel_price"),
    *(f"vehicles.{name}" for name in ("min_soc", "end_soc", "energy_dev")),
    *(f"vehicles.cost_{name}" for name in ("fixed", "per_km", "per_min")),
    *("chargers.price_per_kwh", "depots.peak_price_per_kw", "travel.dev_min_per_km"),
}
# Words from the hardest to the easiest. Any other set lies between the box and none.
_EASE_OF_WORDS = {
    "charger": {"off": 0, "on": 2},
    "policy": {"depot-only": 0, "planned": 2},
    "uncertainty": {"box": 0, "budget": 1, "none": 2},
    "energy_set": {"box": 0, **dict.fromkeys(("budget", "route-budget", "ball", "ellipsoid"), 1), "none": 2},
}
# To vary one of these is to compare searches, so each row has to find its own plan.
_OF_THE_SEARCH = {
    *("seed", "solver", "time_limit", "time_limit_s", "iterations", "threads", "adaptive", "even_shifts"),
    *("removals", "repairs", "weights", "acceptance", "assembly"),
}


@dataclass
class Neighbours:
    """Of one row, by their places in the table."""

    beside: list[int] = field(default_factory=list)  # whose plans are worth a try
    harder: list[int] = field(default_factory=list)  # those of them that this row should never be worse than


def neighbours_of(rows: Sequence[Combination], names: Sequence[str]) -> list[Neighbours]:
    """Rows are neighbours if they differ by one step in one of the `names`."""
    found = [Neighbours() for _ in rows]

    def link(first: int, second: int, is_ordered: bool) -> None:
        if second not in found[first].beside:
            found[first].beside.append(second)
            found[second].beside.append(first)
            found[second].harder += [first] * is_ordered

    for name in names:
        for line in () if _plain(name) in _OF_THE_SEARCH else _lines(rows, names, {name}):
            for first, second, is_ordered in _steps(
                rows, [it for it in line if name in rows[it].values], name
            ):
                link(first, second, is_ordered)
    for line in _lines(rows, names, {name for name in names if _plain(name) in ("odds", *SET_OPTIONS)}):
        of_sets = [place for place in line if "odds" not in rows[place].values]
        for first, second in product(sorted(set(line) - set(of_sets)), of_sets):
            link(first, second, False)
    return found


def _plain(name: str) -> str:
    what = name.partition("[")[0].replace("-", "_")
    return "budget" if what.startswith("budget.") else what


def _lines(rows: Sequence[Combination], names: Sequence[str], free: set[str]) -> Iterator[list[int]]:
    """The rows that agree in all but the `free` names."""
    lines = defaultdict(list)
    for place, row in enumerate(rows):
        if row.case:
            fixed = [name for name in names if name not in free]
            lines[repr([row.values.get(name) for name in fixed])].append(place)
    return iter(lines.values())


def _steps(rows: Sequence[Combination], line: list[int], name: str) -> Iterator[tuple[int, int, bool]]:
    """Pairs of rows, and whether the second is the easier."""
    what, values = _plain(name), {place: rows[place].values[name] for place in line}
    if ease := _EASE_OF_WORDS.get(what):
        for first, second in combinations(sorted(line, key=lambda it: ease.get(values[it], 1)), 2):
            yield first, second, ease.get(values[first], 9) < ease.get(values[second], -1)
        return
    amounts = {place: what_if.amount_in(value) for place, value in values.items()}
    if None in amounts.values():
        yield from ((first, second, False) for first, second in pairwise(line))
        return
    sign = -1 if what in _LESS_IS_EASIER else 1
    is_ordered = what in _MORE_IS_EASIER | _LESS_IS_EASIER
    if len({isinstance(value, str) for value in values.values()}) == 1:
        pairs = pairwise(sorted(line, key=lambda it: sign * (amounts[it] or 0)))
        yield from ((first, second, is_ordered) for first, second in pairs)
        return
    # Values beside multiples: 500 kWh may be more than x1.2 for one kind of truck, and less for another.
    figures = {place: _figures(rows[place]) for place in line}
    for first, second in combinations(sorted(line, key=lambda it: sign * sum(figures[it])), 2):
        both = zip(figures[first], figures[second], strict=False)
        yield first, second, is_ordered and all(sign * (new - old) >= 0 for old, new in both)


def _figures(row: Combination) -> list[float]:
    """All the numbers of its trucks, chargers and depots."""

    def within(value: object) -> Iterator[float]:
        if isinstance(value, dict | list | tuple):
            for part in value.values() if isinstance(value, dict) else value:
                yield from within(part)
        elif value is None or isinstance(value, int | float):
            yield LARGEST if value is None else value  # no limit

    assert row.case
    return list(within(row.case.day.model_dump(include={"vehicles", "chargers", "depots"})))
