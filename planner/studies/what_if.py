"""The day with one of its parameters changed: to a value, or to a multiple such as `x1.5`."""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from planner.energy.vehicles import with_temperature
from planner.model import Charger, Customer, Day, Depot, InputError, Matrix, Vehicle
from planner.model.day import most_kw
from planner.model.deviations import KINDS
from planner.model.faults import nearest, quote
from planner.model.temperature import power_share
from planner.model.validation import Record
from planner.model.values import LARGEST, UnitCounts
from planner.roads.road_table import carried_over

_PARTS: dict[str, type[Record]] = {
    "depots": Depot,
    "customers": Customer,
    "chargers": Charger,
    "vehicles": Vehicle,
}
_SET_BY_TEMPERATURE = "only records what the other figures hold for. Vary temperature instead."
_INERT = {
    "consumption_at_c": _SET_BY_TEMPERATURE,
    "given_consumption": _SET_BY_TEMPERATURE,
    "power_at_c": _SET_BY_TEMPERATURE,
    "owned_cost_per_day": "is no part of a plan's cost. Size the fleet instead, with voltplan study fleet.",
    "physics": "only decides what a change of temperature does. Vary temperature or consumption instead.",
    **dict.fromkeys(
        ("height_m", "width_m", "length_m"),
        "only decides which roads are fetched. Fetch them for each size, and compare the plans.",
    ),
    **dict.fromkeys(
        ("name", "address", "reference", "phone", "note", "plates"), "is only a label. Vary something else."
    ),
}
# The fields that no single number or word can fill.
_HOLDS = {
    **dict.fromkeys(("needs", "has"), "a list of names"),
    **dict.fromkeys(("demand_units", "pickup_units", "capacity_units"), "counts by unit"),
    **dict.fromkeys(("window", "leave_window"), "two times"),
    **dict.fromkeys(("curve", "tariff"), "a list of steps"),
    **dict.fromkeys(("windows", "staffed_windows"), "a list of windows"),
    "fuel": "litres and a price",
}
_POWERS_BY_THE_HOUR = ("grid_limit_kw", "site_load_kw")  # one number, or steps
_NAME = re.compile(r"(?P<what>[\w.]+)(?:\[(?P<id>.+)\])?")
_MULTIPLE = re.compile(
    r"[x*\N{MULTIPLICATION SIGN}] ?([0-9]{0,15}\.?[0-9]{1,20}(?:e[-+]?[0-9]{1,2})?)", re.IGNORECASE
)


class _NewValue(NamedTuple):
    """What a parameter becomes: a value, or a multiple of its old one."""

    value: Any
    is_multiple: bool = False

    def of(self, old: float | None) -> Any:  # noqa: ANN401
        if not self.is_multiple:
            return self.value
        return None if old is None else self.value * old


_Change = Callable[[Any, _NewValue], dict[str, Any]]


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _in_its_weather(record: Any, rated_kw: float) -> float:  # noqa: ANN401
    """People give rated powers, and a cold day holds less."""
    return rated_kw if rated_kw > LARGEST else rated_kw * power_share(record.power_at_c)


def _field(name: str) -> _Change:
    def change(record: Record, amount: _NewValue) -> dict[str, Any]:
        old = getattr(record, name)
        if amount.is_multiple and isinstance(old, UnitCounts):
            return {name: {unit: amount.of(count) for unit, count in old.items()}}
        if amount.is_multiple and name in _POWERS_BY_THE_HOUR and isinstance(old, tuple):
            return {name: [(minute, amount.of(kw)) for minute, kw in old]}
        if amount.is_multiple and not isinstance(old, int | float | None):
            raise InputError(f"{name} is not a number, so it has no multiples. Give its values in full.")
        if name in _HOLDS and isinstance(amount.value, str | int | float):
            way_out = "Make a day for each case and compare their plans, or give whole values from Python."
            if isinstance(old, UnitCounts):
                way_out = "Give multiples, such as x0.8,x1.2."
            raise InputError(f"{name} holds {_HOLDS[name]}, and not one number or word. {way_out}")
        new = amount.of(old)
        if name == "power_kw" and not amount.is_multiple and _is_number(new):
            new = _in_its_weather(record, new)
        is_count = name in ("count", "plugs", "max_trips") and amount.is_multiple and new is not None
        return {name: math.floor(new + 0.5) if is_count else new}

    return change


def _power(record: Charger | Vehicle, amount: _NewValue) -> dict[str, Any]:
    """A curve keeps its shape, and a value is its rated peak."""
    if not _is_number(amount.value) or not amount.value > 0:
        raise InputError("A power is a number above 0. To take a charger away, vary charger[ID]=off,on.")
    if amount.value > LARGEST:
        raise InputError(f"{quote(amount.value)} is too high for a power. Give at most 1e9.")
    if not amount.is_multiple:
        amount = _NewValue(_in_its_weather(record, amount.value))
    peak = most_kw(record)
    if peak == math.inf:
        return {"power_kw": amount.of(record.power_kw)}
    factor = amount.value if amount.is_multiple else amount.value / peak
    curve = record.curve and [(soc, factor * kw) for soc, kw in record.curve]
    return {"power_kw": record.power_kw and factor * record.power_kw, "curve": curve}


def _plugs_in_service(charger: Charger, amount: _NewValue) -> dict[str, Any]:
    """A charger that is out of order stays so."""
    return {} if charger.plugs == 0 else _field("plugs")(charger, amount)


def _price(charger: Charger, amount: _NewValue) -> dict[str, Any]:
    if charger.tariff and amount.is_multiple:
        return {"tariff": [(minute, amount.of(price)) for minute, price in charger.tariff]}
    return {"price_per_kwh": amount.of(charger.price_per_kwh), "tariff": None}


def _consumption(truck: Vehicle, amount: _NewValue) -> dict[str, Any]:
    return {"consumption": truck.consumption.replace(factor=amount.of(truck.consumption.factor))}


def _fuel_price(truck: Vehicle, amount: _NewValue) -> dict[str, Any]:
    return {"fuel": truck.fuel and dict(truck.fuel) | {"price_per_l": amount.of(truck.fuel.price_per_l)}}


def _service(site: Customer | Depot, amount: _NewValue) -> dict[str, Any]:
    return {name: amount.of(getattr(site, name)) for name in ("service_min", "service_dev_min")}


SHORT_NAMES: dict[str, tuple[tuple[str, ...], _Change]] = {
    "battery": (("vehicles",), _field("battery_kwh")),
    "fleet": (("vehicles",), _field("count")),
    "max_trips": (("vehicles",), _field("max_trips")),
    "fuel_price": (("vehicles",), _fuel_price),
    "power": (("chargers",), _power),
    "truck_power": (("vehicles",), _power),
    "price": (("chargers",), _price),
    "plugs": (("chargers",), _field("plugs")),
    "charging": (("chargers", "vehicles"), _power),
    "consumption": (("vehicles",), _consumption),
    "service": (("depots", "customers"), _service),
}
_ONLY_MULTIPLES = ("charging", "consumption", "service", "travel")
_OF_ELECTRIC = {
    *("battery", "truck_power", "charging", "consumption"),
    *(
        f"vehicles.{name}"
        for name in ("battery_kwh", "power_kw", "curve", "consumption", "leftover_price_per_kwh")
    ),
    *(f"vehicles.{level}_soc" for level in ("min", "max", "start", "end")),
}
_TRAVEL_FIELDS = ("circuity", "speed_kmh", "dev_min_per_km")


def parameter_names() -> Iterator[str]:
    yield from (*SHORT_NAMES, "travel", "rush", "travel.rush", "charger", "temperature", "together")
    yield from (f"together.{kind}" for kind in KINDS)
    yield from (f"travel.{field}" for field in _TRAVEL_FIELDS)
    for part, kind in _PARTS.items():
        yield from (f"{part}.{field}" for field in kind.model_fields if field not in ("id", *_INERT))


def is_parameter(name: str) -> bool:
    match = _NAME.fullmatch(name)
    return bool(match and match["what"] in parameter_names())


def refuse_inert(name: str) -> None:
    """A field that no plan depends on."""
    match = _NAME.fullmatch(name)
    if match and (why := _INERT.get(match["what"].rpartition(".")[2])):
        raise InputError(f"Varying {quote(name)} would change nothing: it {why}")


def what_if(day: Day, name: str, value: object) -> Day:
    """`name` is one of `parameter_names`, with `[id]` after it to change one truck or site only."""
    match, amount = _NAME.fullmatch(name), _amount(value)
    assert match
    refuse_inert(name)
    what, only = match["what"], match["id"]
    if what in _ONLY_MULTIPLES and not (amount.is_multiple and amount.value > 0):
        raise InputError(f"{what} takes multiples above 0. Write 20% more as x1.2.")
    if what == "charger":
        return _switched(day, only, value)
    part, _, field = ("travel.rush" if what == "rush" else what).partition(".")
    if only and part in ("travel", "temperature", "together"):
        raise InputError(f"{what} is of the whole day. Leave out [{only}].")
    if part == "temperature":
        return _at_temperature(day, amount)
    if part == "together":
        ties = {kind: amount.of(getattr(day.together, kind)) for kind in ([field] if field else KINDS)}
        return day.replace(together=dict(day.together) | ties)
    if field == "rush":
        return _with_rush(day, amount)
    if part == "travel":
        changes = _field(field)(day.travel, amount) if field else _slower(day, amount.value)
        return day.replace(travel=dict(day.travel) | changes)
    parts, change = SHORT_NAMES.get(what) or ((part,), _field(field))
    _require_id(day, parts, only)
    if what in ("plugs", "chargers.plugs") and only is None:
        change = _plugs_in_service
    if what in _OF_ELECTRIC or what == "fuel_price":
        change = _by_drive(day, what, only, change)
    return day.replace(**{part: list(_changed(day, part, only, change, amount)) for part in parts})


def _by_drive(day: Day, what: str, only: str | None, change: _Change) -> _Change:
    """The change for electric trucks alone, or for diesel ones. The others stay as they are."""
    electric = what in _OF_ELECTRIC
    named = [truck for truck in day.vehicles if only in (None, truck.id)]
    if named and all(truck.is_electric != electric for truck in named):
        which = "The day has none" if only is None else f"{quote(only)} is not one"
        raise InputError(
            f"{what} is of {'electric' if electric else 'diesel'} trucks. {which}. Vary something else."
        )
    return lambda it, amount: (
        {} if isinstance(it, Vehicle) and it.is_electric != electric else change(it, amount)
    )


def _amount(value: object) -> _NewValue:
    multiple = _MULTIPLE.fullmatch(value) if isinstance(value, str) else None
    return _NewValue(float(multiple[1]), is_multiple=True) if multiple else _NewValue(value)


def amount_in(value: object) -> float | None:
    """The number in a value or a multiple."""
    amount = _amount(value).value
    return amount if _is_number(amount) else None


def _changed(day: Day, part: str, only: str | None, change: _Change, amount: _NewValue) -> Iterator[object]:
    for record in getattr(day, part):
        yield dict(record) | change(record, amount) if only in (None, record.id) else record


def _require_id(day: Day, parts: tuple[str, ...], wanted: str | None) -> None:
    ids, among = [record.id for part in parts for record in getattr(day, part)], " or ".join(parts)
    if not ids:
        raise InputError(f"The day has no {among}. Add some, or vary something else.")
    if wanted is not None and wanted not in ids:
        raise InputError(
            f"None of the {among} has the id {quote(wanted)}. The nearest is {quote(nearest(wanted, ids))}."
        )


def _slower(day: Day, factor: float) -> dict[str, Any]:
    travel = day.travel
    return {
        "speed_kmh": travel.speed_kmh and travel.speed_kmh / factor,
        "duration_min": travel.duration_min and Matrix(factor * travel.duration_min.values),
        "dev_min_per_km": factor * travel.dev_min_per_km,
    }


def _with_rush(day: Day, amount: _NewValue) -> Day:
    """The multiple is of the time that they add."""
    if not day.travel.rush:
        raise InputError("The day has no rush hours. Add some, or vary something else.")
    if not amount.is_multiple:
        raise InputError("rush takes multiples of the time that rush hours add. Write x0,x1,x1.5.")
    steps = [(minute, 1 + amount.value * (factor - 1)) for minute, factor in day.travel.rush]
    return day.replace(travel=dict(day.travel) | {"rush": steps if amount.value else None})


def _at_temperature(day: Day, amount: _NewValue) -> Day:
    if amount.is_multiple or not _is_number(amount.value):
        raise InputError("A temperature is a number of °C, and has no multiples. Write it as -10,0,20.")
    _require_id(day, ("vehicles",), None)
    return with_temperature(day, amount.value)


def _switched(day: Day, charger_id: str | None, value: object) -> Day:
    if charger_id is None or value not in ("on", "off"):
        raise InputError("A charger is there or not. Write it as charger[ID]=off,on.")
    _require_id(day, ("chargers",), charger_id)
    if value == "on":
        return day
    changed = {"chargers": [dict(charger) for charger in day.chargers if charger.id != charger_id]}
    return day.replace(**changed, travel=carried_over(day, changed))
