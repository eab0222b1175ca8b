"""What may be bought: the kinds of truck and the yard chargers of all days, with their limits and prices."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.model import Charger, Day, Fault, InputError, Vehicle
from planner.model.faults import quote
from planner.model.wording import counted, listed

MOST_DAYS = 400

Fleet = tuple[int, ...]  # how many of each item of an offer
Fleets = NDArray[np.int64]  # a row for each


class Item(NamedTuple):
    """A kind of truck, or the plugs of a yard charger."""

    id: str
    is_truck: bool
    is_electric_truck: bool
    price: float  # of owning one for a day
    most: int


@dataclass(frozen=True)
class Offer:
    items: tuple[Item, ...]  # trucks first

    @classmethod
    def of(cls, days: Mapping[str, Day]) -> "Offer":
        """An item is on offer up to the most that any day has. Raises InputError where the days disagree."""
        if faults := list(_disagreements(days)):
            raise InputError.listing("The offer", faults)
        orders = max(len(day.customers) for day in days.values())
        trucks = _items([it for day in days.values() for it in day.vehicles], orders)
        electric = min(orders, sum(it.most for it in trucks if it.is_electric_truck))
        return cls((*trucks, *_items([it for day in days.values() for it in _yard_chargers(day)], electric)))

    @cached_property
    def whole(self) -> Fleet:
        return tuple(item.most for item in self.items)

    @cached_property
    def prices(self) -> NDArray[np.float64]:
        return np.array([item.price for item in self.items])

    @cached_property
    def trucks(self) -> NDArray[np.bool_]:
        return np.array([item.is_truck for item in self.items])

    @cached_property
    def electric(self) -> NDArray[np.bool_]:
        return np.array([item.is_electric_truck for item in self.items])

    @property
    def diesel(self) -> NDArray[np.bool_]:
        return self.trucks & ~self.electric

    def electric_in(self, fleet: Fleet) -> int:
        return int(self.electric @ fleet)

    def diesel_in(self, fleet: Fleet) -> int:
        return int(self.diesel @ fleet)

    def counts(self, fleet: Fleet) -> dict[str, int]:
        return {it.id: number for it, number in zip(self.items, fleet, strict=True) if it.is_truck}

    def plugs(self, fleet: Fleet) -> dict[str, int]:
        return {it.id: number for it, number in zip(self.items, fleet, strict=True) if not it.is_truck}

    def fleet(self, counts: Mapping[str, int], plugs: Mapping[str, int]) -> Fleet:
        return tuple((counts if it.is_truck else plugs).get(it.id, 0) for it in self.items)

    def available_on(self, day: Day) -> Fleet:
        """A day that lists fewer of an item, or none, has no more than that at its disposal."""
        own = {(True, it.id): it.count for it in day.vehicles}
        own |= {(False, it.id): it.plugs for it in _yard_chargers(day)}
        return tuple(_at_most(own.get((it.is_truck, it.id), 0), it.most) for it in self.items)


def with_fleet(day: Day, counts: Mapping[str, int], plugs: Mapping[str, int]) -> Day:
    """The day with no more than these trucks and yard plugs."""
    vehicles = (it.model_copy(update={"count": _at_most(it.count, counts[it.id])}) for it in day.vehicles)
    chargers = (
        it.model_copy(update={"plugs": _at_most(it.plugs, plugs[it.id])}) if it.depot else it
        for it in day.chargers
    )
    return day.model_copy(update={"vehicles": tuple(vehicles), "chargers": tuple(chargers)})


def fleet_words(counts: Mapping[str, int], plugs: Mapping[str, int]) -> str:
    """`3 x tractor and 2 plugs of Yard`."""
    parts = [f"{number:,} x {kind}" for kind, number in counts.items() if number]
    parts += [f"{counted(number, 'plug')} of {charger}" for charger, number in plugs.items() if number]
    return listed(parts) if parts else "no trucks"


def _at_most(stated: int | None, most: int) -> int:
    return most if stated is None else min(stated, most)


def _yard_chargers(day: Day) -> list[Charger]:
    return [charger for charger in day.chargers if charger.depot]


def _items(records: Sequence[Vehicle | Charger], most_of_use: int) -> list[Item]:
    """No day has a use for more trucks than orders, or for more plugs than electric trucks."""
    items: dict[str, Item] = {}
    for it in records:
        number, is_electric = (it.count, it.is_electric) if isinstance(it, Vehicle) else (it.plugs, False)
        most = max(_at_most(number, most_of_use), items[it.id].most if it.id in items else 0)
        items[it.id] = Item(it.id, isinstance(it, Vehicle), is_electric, it.owned_cost_per_day, most)
    return list(items.values())


def _disagreements(days: Mapping[str, Day]) -> Iterator[Fault]:
    """What is bought once has to be the same thing on every day."""
    first: dict[str, tuple[str, object]] = {}
    told = set()
    for name, day in days.items():
        for charger in (it for it in day.chargers if it.owned_cost_per_day and not it.depot):
            yield Fault(
                f"{name}: charger {quote(charger.id)}, owned_cost_per_day",
                "is given for a charger on the road, and only plugs in a yard are bought.",
                "Give the charger a depot, or leave the cost out.",
            )
        for place, value in _lasting(day):
            earlier, other = first.setdefault(place, (name, value))
            if value != other and place not in told:
                told.add(place)
                cause = f"is {other} in {earlier} and {value} in {name}."
                yield Fault(place, cause, "Make it the same on every day.")


def _lasting(day: Day) -> Iterator[tuple[str, object]]:
    yield "currency", day.currency
    for truck in day.vehicles:
        yield f"truck {quote(truck.id)}", "electric" if truck.is_electric else "diesel"
        yield f"truck {quote(truck.id)}, owned_cost_per_day", f"{truck.owned_cost_per_day:.10g}"
    for charger in _yard_chargers(day):
        yield f"charger {quote(charger.id)}", f"at depot {quote(charger.depot)}"
        yield f"charger {quote(charger.id)}, owned_cost_per_day", f"{charger.owned_cost_per_day:.10g}"
