"""Which site and which truck of a day a log's words stand for."""

import re
from collections import defaultdict
from collections.abc import Iterable

from planner.io.sheets.tables import plain
from planner.model import Day
from planner.model.day import Site

_NUMBERED = re.compile(r"(.+?)[ _#-]*([0-9]{1,6})")


def site_ids(day: Day, written: Iterable[str]) -> dict[str, str | None]:
    """By id, or else by name or reference. A name that sites in different places share stands for none."""
    ids = {site.id for site in day.sites}
    by_id, by_name = defaultdict(list), defaultdict(list)
    for site in day.sites:
        by_id[_key(site.id)].append(site)
        for name in filter(None, (site.name, site.label, getattr(site, "reference", None))):
            by_name[_key(name)].append(site)
    return {
        text: text if text in ids else _the_one(by_id.get(_key(text)) or by_name.get(_key(text), []))
        for text in set(written)
    }


def truck_called(day: Day, truck: str, kind: str = "") -> tuple[str | None, int | None]:
    """The id of its kind, and its number: from a plate, from "rigid 2", or from a column of kinds."""
    for vehicle in day.vehicles:
        for number, plate in enumerate(vehicle.plates, start=1):
            if _squeezed(plate) == _squeezed(truck):
                return vehicle.id, number
    kinds = {_squeezed(vehicle.id): vehicle.id for vehicle in day.vehicles}
    if _squeezed(truck) in kinds and not re.search(r"[ _#-][0-9]+$", truck):
        return kinds[_squeezed(truck)], None
    if (numbered := _NUMBERED.fullmatch(truck)) and _squeezed(numbered[1]) in kinds:
        return kinds[_squeezed(numbered[1])], int(numbered[2]) or None
    return kinds.get(_squeezed(truck)) or kinds.get(_squeezed(kind)), None


def _the_one(sites: list[Site]) -> str | None:
    places = {(type(site), site.lat, site.lon, site.x_km, site.y_km) for site in sites}
    return sites[0].id if len(places) == 1 else None


def _key(text: str) -> str:
    """A spreadsheet drops the zeros before a number."""
    return re.sub(r"^0+(?=[0-9]+$)", "", plain(text))


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", plain(text))
