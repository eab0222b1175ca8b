"""The columns that a table has only if the day uses them, or the user has asked for them."""

from collections.abc import Sequence
from dataclasses import dataclass

from planner.io.sheets.catalogue import day_fields, topics_of
from planner.io.sheets.fields import spelling, worth
from planner.io.sheets.names import USUAL_UNITS, DayNames, as_spelt_in
from planner.model import Day, InputError
from planner.model.faults import quote
from planner.model.values import MOST_UNITS

TOPICS = {  # of the fields' declarations, each with its name on the page
    "pickups": "Pickups and returns",
    "needs": "Needs and equipment",
    "carrier": "Carrier's price",
    "trips": "Several trips",
    "loads between sites": "Where goods are loaded",
    "uncertain loads": "Uncertain weights",
    "driver": "Details for the driver",
    "diesel": "Diesel trucks",
    "site": "Site load and peak",
    "losses": "Charging efficiency",
    "leftover": "Worth of charge left",
    "owning": "Cost of owning",
}


@dataclass
class AskedColumns:
    day_id: str | None = None
    names: tuple[str, ...] = ()  # topics and units


def shown_topics(day: Day, asked: Sequence[str] = ()) -> set[str]:
    return {"", *topics_of(day), *(topic for topic, name in TOPICS.items() if name in asked)}


def units_of(day: Day, asked: Sequence[str] = ()) -> list[str]:
    """In an order that no edit changes, so that the columns stay where they are."""
    return sorted(
        {*DayNames.of(day, "trucks").units, *(name for name in asked if name not in TOPICS.values())}
    )


def on_offer(day: Day, part: str, asked: Sequence[str]) -> list[str]:
    """What would add a column to this table, and what has been asked for already."""
    fields, units = day_fields(part).values(), units_of(day, asked)
    hidden = {field.topic for field in fields} - shown_topics(day)
    offered = [name for topic, name in TOPICS.items() if topic in hidden]
    if any(field.quantity == "load" for field in fields):
        offered += [unit for unit in USUAL_UNITS if as_spelt_in(units, unit, is_unit=True) not in units]
    return list(dict.fromkeys([*offered, *asked]))


def checked(day: Day, typed: Sequence[str]) -> tuple[str, ...]:
    """What was chosen or typed. A unit that the day has under another spelling is not added twice."""
    names: list[str] = []
    for name in filter(None, (" ".join(text.split()) for text in typed)):
        if worth(spelling(name), "mass"):
            raise InputError(f"{quote(name)} is a weight, which has its columns already. Name another unit.")
        names.append(as_spelt_in([*TOPICS.values(), *units_of(day, names)], name, is_unit=True))
    if len(units_of(day, names)) > max(MOST_UNITS, len(units_of(day))):
        raise InputError(f"A day counts in at most {MOST_UNITS} units. Take one away first.")
    return tuple(dict.fromkeys(names))
