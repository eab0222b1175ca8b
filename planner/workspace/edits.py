"""Changes to a day. Each returns a new, valid day, or raises InputError.

A new site or a first fleet starts ready to plan, and is meant to be edited.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from statistics import median
from string import digits
from typing import Any

from planner.energy.vehicles import in_weather_of
from planner.io.sheets.learned_times import times_of_a_new_site
from planner.io.sheets.names import as_spelt_in
from planner.model import Day, Depot, InputError, Site, parse_day, usual
from planner.model.clock import DAY_MIN
from planner.model.places import Kind, Point, kind_of, on_plane, yard_of
from planner.model.temperature import at_rated_power
from planner.model.validation import fields_of
from planner.roads.estimates import estimate_of, refitted, with_legs_of
from planner.roads.road_table import carried_over

Fields = dict[str, Any]

BATTERY_FIELDS = (  # of a kind of truck: what a diesel one has no use for
    *("battery_kwh", "start_soc", "min_soc", "max_soc", "end_soc", "leftover_price_per_kwh"),
    *("power_kw", "curve", "power_at_c", "consumption", "consumption_at_c", "given_consumption", "physics"),
)

_NO_LOAD: Fields = {"demand_kg": 0, "demand_dev_kg": 0, "demand_units": {}}
_OPTIONAL_LINKS = ("loaded_at", "end_depot")
_ID_PREFIX = {"depots": "D", "customers": "C", "chargers": "F"}

_FIGURES: dict[str, dict[str, Any]] = {
    "depots": {"service_min": usual.LOADING_MIN},
    "customers": {"demand_kg": 2000, "service_min": usual.UNLOADING_MIN, "wait_min": 0},
    "chargers": {"power_kw": 350, "plugs": 2, "price_per_kwh": usual.PRICE_PER_KWH["road"]},
}
_NEVER_ZERO: dict[str, Mapping[str, float]] = {
    "depots": usual.DEPOT,
    "customers": usual.ORDER,
    "chargers": usual.ROAD_CHARGER,
}


def records(day: Day, part: str) -> list[Fields]:
    """One of the day's lists as plain data, with every field. Charging powers are the rated ones."""
    return [record.model_dump() for record in getattr(at_rated_power(day), part)]


def revised(day: Day, parts: Mapping[str, list[Fields]], renamed: Mapping[str, str] | None = None) -> Day:
    """The day with these lists replaced. What refers to a `renamed` site (old id to new) follows it.

    An order goes with the order that it is loaded at. Goods and trucks forget a depot that is gone.
    """
    renamed = renamed or {}
    fields = {**dict(day), **parts}
    if renamed:
        for part in ("customers", "chargers", "vehicles"):
            fields[part] = [_following(dict(record), renamed) for record in fields[part]]
    kept = {fields_of(site).get("id") for part in ("depots", "customers") for site in fields[part]}
    if gone := {depot.id for depot in day.depots} - kept:
        for part in ("customers", "vehicles"):
            forgotten = dict.fromkeys(gone)
            fields[part] = [_following(dict(it), forgotten, _OPTIONAL_LINKS) for it in fields[part]]
    gone = {order.id for order in day.customers} - kept
    while gone := {
        it.get("id", "") for it in map(fields_of, fields["customers"]) if it.get("loaded_at") in gone
    }:
        fields["customers"] = [it for it in fields["customers"] if fields_of(it).get("id") not in gone]
        parts = {**parts, "customers": [dict(order) for order in fields["customers"]]}
    after = in_weather_of(day, parse_day({**fields, "travel": carried_over(day, parts, renamed)}))
    # A cancelled order must not change the legs of trucks that are under way.
    return after if len(after.sites) < len(day.sites) else refitted(after)


def with_fields(day: Day, part: str, ids: Collection[str], **fields: object) -> Day:
    """The same values for each of these members of one of the day's lists."""
    return revised(day, {part: [old | fields if old["id"] in ids else old for old in records(day, part)]})


def new_record(day: Day, part: str) -> Fields:
    """A new member of one of the day's lists, with an id of its own and no position."""
    if part == "vehicles":
        home = day.depots[0].id if day.depots else None
        return {
            "id": _free_id("kind-", (kind.id for kind in day.vehicles)),
            "depot": home,
            **_truck_defaults(day),
            "available_min": _in_yard_from(day),
            "capacity_units": usual.capacity_units([kind.capacity_units for kind in day.vehicles]),
        }
    numbered = [site.id for site in getattr(day, part) if site.id[-1] in digits and not yard_of(site)]
    prefix = numbered[-1].rstrip(digits) if numbered else _ID_PREFIX[part]  # the day's own way of numbering
    return {"id": _free_id(prefix, (site.id for site in day.sites)), **_site_defaults(day, part)}


def add_site(day: Day, kind: Kind, point: Point, address: str | None = None) -> tuple[Day, str]:
    """Also returns the new site's id. A day's first depot comes with trucks and a charger in its yard."""
    site = new_record(day, f"{kind}s") | _position(day, point) | {"address": address}
    site_id = str(site["id"])
    parts = {f"{kind}s": [*records(day, f"{kind}s"), site]}
    if kind == "depot" and not day.vehicles:
        truck, charger = _first_fleet(day, site_id)
        truck["available_min"] = _in_yard_from(day)
        charger["id"] = _free_id("Y", (site.id for site in day.sites))
        parts |= {"vehicles": [truck], "chargers": [*records(day, "chargers"), charger]}
    return revised(day, parts), site_id


def add_order(day: Day, fields: Fields) -> Day:
    """With these fields over the usual ones."""
    order = new_record(day, "customers") | fields
    order["demand_dev_kg"] = _usual_deviation_kg(day, order["demand_kg"] or 0)
    return revised(day, {"customers": [*records(day, "customers"), order]})


def add_load(day: Day, source: Depot | Fields, target: Fields) -> Day:
    """A load from A to B: an order at each end, with these fields over the usual ones. A depot needs none."""
    if isinstance(source, Depot):
        source_id = source.id
    else:
        pickup = new_record(day, "customers") | _NO_LOAD | source
        day, source_id = revised(day, {"customers": [*records(day, "customers"), pickup]}), pickup["id"]
    return add_order(day, target | {"loaded_at": source_id})


def with_drive(day: Day, kind: Fields, is_diesel: bool) -> Fields:
    """A kind of truck turned into a diesel or an electric one, with round figures for what it then needs."""
    kept = {name: value for name, value in kind.items() if name not in (*BATTERY_FIELDS, "fuel")}
    if not is_diesel:
        return kept | {name: value for name, value in _truck_defaults(day).items() if name in BATTERY_FIELDS}
    fuel = {"l_per_km": 0.3} | ({"price_per_l": usual.PRICE_PER_L} if day.currency == usual.CURRENCY else {})
    fuel = next((other.fuel.model_dump() for other in day.vehicles if other.fuel), fuel)
    # It would otherwise be sent into the zones that are closed to it.
    has = [it for it in kind.get("has", ()) if as_spelt_in([it], "zero-emission", is_unit=False) != it]
    return kept | {"fuel": fuel, "has": has}


def move_site(day: Day, site_id: str, point: Point, address: str | None = None) -> Day:
    """Without an `address` it keeps its own: a pin is mostly dragged to put it right."""
    part = f"{kind_of(_site(day, site_id))}s"
    there = _position(day, point) | ({"address": address} if address else {})
    return revised(
        day, {part: [site | there if site["id"] == site_id else site for site in records(day, part)]}
    )


def delete_site(day: Day, site_id: str) -> Day:
    """A depot takes its yard's chargers and its trucks with it, and an order those that are loaded at it."""
    parts = {
        part: [site for site in records(day, part) if site_id not in (site["id"], site.get("depot"))]
        for part in ("depots", "customers", "chargers")
    }
    parts["vehicles"] = [vehicle for vehicle in records(day, "vehicles") if vehicle["depot"] != site_id]
    return revised(day, parts)


def with_estimate(day: Day, circuity: float | None, speed_kmh: float | None) -> Day:
    """Drops the road table, if there is one. The delay then allows for the estimate's error."""
    travel = day.travel if day.travel.ids is None else with_legs_of(day.travel, estimate_of(day))
    return parse_day({**dict(day), "travel": dict(travel) | {"circuity": circuity, "speed_kmh": speed_kmh}})


def _site(day: Day, site_id: str) -> Site:
    for site in day.sites:
        if site.id == site_id:
            return site
    raise InputError(f"{site_id} is no longer in the day.")


def _free_id(prefix: str, taken: Iterable[str]) -> str:
    """After the highest in use: filling a gap would give a cancelled order's id to another."""
    numbers = [
        int(name[len(prefix) :])
        for name in taken
        if name.startswith(prefix) and name[len(prefix) :].isdecimal()
    ]
    return f"{prefix}{max(numbers, default=0) + 1}"


def _position(day: Day, point: Point) -> Fields:
    north, east = point
    if on_plane(day):
        return {"x_km": round(east, 2), "y_km": round(north, 2)}
    return {"lat": round(north, 5), "lon": round((east + 180) % 360 - 180, 5)}  # a map repeats sideways


def _following(
    record: Fields, new_ids: Mapping[str, str | None], links: Iterable[str] = ("depot", *_OPTIONAL_LINKS)
) -> Fields:
    return record | {link: new_ids[record[link]] for link in links if record.get(link) in new_ids}


def _site_defaults(day: Day, part: str) -> dict[str, Any]:
    """What the day's other sites of the kind most often have is a better guess than our own figures.

    But a site on a map does not copy their lack of deviations, or of a plug that works.
    """
    peers = [site for site in getattr(at_rated_power(day), part) if not yard_of(site)]
    never_zero = {"plugs", *(() if on_plane(day) else _NEVER_ZERO[part])}
    fields = {}
    for name, fallback in {**_FIGURES[part], **_NEVER_ZERO[part]}.items():
        values = sorted(value for site in peers if (value := getattr(site, name)) is not None)
        values = [value for value in values if value or name not in never_zero]
        fields[name] = Counter(values).most_common(1)[0][0] if values else fallback
    if part == "depots" and not on_plane(day):  # nor a way of loading that wastes the night
        ways = Counter(depot.loading for depot in day.depots if depot.loading != "before_charging")
        fields["loading"] = max(ways, key=ways.__getitem__, default=usual.LOADING)
    if part == "depots":
        fields["window"] = (0, day.clock.minute(DAY_MIN))
    if part == "customers":  # a load takes room. Its needs, pickups and carrier are another order's own.
        alike = (order for order in day.customers if order.demand_kg == fields["demand_kg"])
        fields["demand_units"] = next((dict(order.demand_units) for order in alike), {})
        fields["demand_dev_kg"] = _usual_deviation_kg(day, fields["demand_kg"])
        fields |= times_of_a_new_site(day)
    return fields


def _usual_deviation_kg(day: Day, kg: float) -> float:
    """A new weight is as uncertain as the day's others."""
    return round(
        kg * median([it.demand_dev_kg / it.demand_kg for it in day.customers if it.demand_kg] or [0]), 1
    )


def _in_yard_from(day: Day) -> float | None:
    """For a new kind of truck: as most of the others, if those say. A benchmark has no night."""
    times = Counter(kind.available_min for kind in day.vehicles if kind.is_electric)
    commonest = max(times, key=times.__getitem__, default=None)
    return day.clock.minute(usual.IN_YARD_FROM_MIN) if commonest is None and not on_plane(day) else commonest


def _truck_defaults(day: Day) -> dict[str, Any]:
    """A 40 t tractor, in round figures of our own."""
    return {
        "count": 5,
        "capacity_kg": 22_000,
        "curb_kg": 18_000,
        "battery_kwh": 540,
        "min_soc": 0.1,
        "max_soc": 0.9,
        "start_soc": 0.5,
        "power_kw": 250,
        "consumption": {"kwh_per_km": 0.7, "kwh_per_km_kg": 1e-5},
        **usual.TRUCK,
        "cost_fixed": 100,
        "cost_per_km": 0.1,
        "cost_per_min": 0.8,
        "leave_window": (day.clock.minute(360), day.clock.minute(720)),
        "max_duty_min": 720,
        "breaks": "eu",
    }


def _first_fleet(day: Day, depot: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """A kind of truck, and a charger for its yard."""
    truck = {"id": "Tractor", "depot": depot, **_truck_defaults(day)}
    charger = {"depot": depot, "power_kw": 150, "plugs": 2, "price_per_kwh": usual.PRICE_PER_KWH["yard"]}
    return truck, charger | usual.YARD_CHARGER
