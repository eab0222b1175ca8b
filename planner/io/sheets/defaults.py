"""What a sheet leaves out is taken from the day that it goes into, or else is the usual, and is said."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from planner.io.sheets.catalogue import ADDRESS, COORDINATES, PARTS, day_fields
from planner.io.sheets.entries import SheetEntry, SheetFindings
from planner.io.sheets.learned_times import times_of_a_new_site
from planner.model import Day, Vehicle, usual
from planner.model.clock import Clock
from planner.model.faults import quote
from planner.model.places import on_plane
from planner.model.temperature import at_rated_power
from planner.model.values import Refusal

_Fields = dict[str, Any]

_HOURS = ("max_duty_min", "available_min", "leave_window", "max_trips")
_COSTS = ("cost_fixed", "cost_per_km", "cost_per_min")
_OF_ANY_TRUCK = (*_HOURS, "capacity_kg", "curb_kg", "height_m", "width_m", "length_m", "energy_dev", *_COSTS)
_LEVELS = ("min_soc", "max_soc", "start_soc", "end_soc")
_OF_A_BATTERY = ("consumption", *_LEVELS, "power_kw", "leftover_price_per_kwh")
_OF_A_CHARGER = ("price_per_kwh", "wait_min", "wait_dev_min", "slowdown_dev", "efficiency")
_L_PER_KM = 0.3  # a loaded heavy truck. Fleet lists seldom give it, and it sets only cost and CO2
_RESERVE, _BREAKS = (Vehicle.model_fields[name].default for name in ("min_soc", "breaks"))
# By group of like records: what a new one takes from the others, and what it gets if those have none.
_GROUPS: dict[str, tuple[Sequence[str], Mapping[str, object]]] = {
    "order": (
        ("service_min", "service_dev_min", "wait_min", "wait_dev_min"),
        {"service_min": usual.UNLOADING_MIN, **usual.ORDER},
    ),
    "yard": (_OF_A_CHARGER, usual.YARD_CHARGER),
    "road": (_OF_A_CHARGER, usual.ROAD_CHARGER),
    "electric": ((*_OF_ANY_TRUCK, *_OF_A_BATTERY), {"min_soc": _RESERVE, **usual.TRUCK}),
    "diesel": ((*_OF_ANY_TRUCK, "fuel"), {"fuel": {"l_per_km": _L_PER_KM}, **usual.TRUCK}),
}
# These are taken together or not at all. Without its temperature, a cold day's frost would be added twice.
_GOES_WITH = {
    "consumption": ("consumption_at_c", "given_consumption", "physics"),
    "price_per_kwh": ("tariff",),
    "power_kw": ("curve",),
}


def fill_defaults(entries: Sequence[SheetEntry], findings: SheetFindings, day: Day) -> None:
    kind = findings.choices.kind
    old = [record.model_dump() for record in getattr(at_rated_power(day), PARTS[kind])]
    # Order numbers come back with other goods; a charger or a kind of truck is still the same thing.
    namesakes = {} if kind == "orders" else {record["id"]: record for record in old}
    groups: dict[str, list[SheetEntry]] = defaultdict(list)
    for entry in entries:
        namesake = namesakes.get(entry.fields.get("id"))
        if namesake and (kind != "trucks" or _group(namesake, kind) == _group(entry.fields, kind)):
            _inherit(entry, namesake, findings)
        else:
            groups[_group(entry.fields, kind)].append(entry)
    if kind == "trucks":
        _take_payload([entry for new in groups.values() for entry in new], day, findings)
    for group, new in groups.items():
        names, usuals = _GROUPS[group]
        peers = [record for record in old if _group(record, kind) == group]
        if group == "order":
            _take_learned(new, findings, day)
        for name in names:
            donors = old if name in _OF_ANY_TRUCK and not peers else peers
            # Orders go on as the day's old ones were. A new truck or charger copies no lack of caution.
            if kind != "orders" and name in usuals:
                donors = [peer for peer in donors if peer[name]]
            if name == "price_per_kwh":  # nor a lack of a price
                donors = [peer for peer in donors if peer[name] is not None or peer["tariff"]]
            _take_commonest(new, name, donors, findings)
        for name, value in usuals.items():
            _take_usual(new, name, value, findings)
        if group == "electric" and not on_plane(day):
            _take_usual(new, "available_min", day.clock.minute(usual.IN_YARD_FROM_MIN), findings)
        if group in usual.PRICE_PER_KWH and day.currency == usual.CURRENCY:
            _take_usual(new, "price_per_kwh", usual.PRICE_PER_KWH[group], findings)
    if kind == "trucks":  # namesakes too: an empty cell never means "none"
        _take_usual(entries, "breaks", _BREAKS, findings)
    for entry in entries:
        if entry.fields.get("fuel") is not None:
            _price_fuel(entry, old, findings, day)
        _refuse_gaps(entry, findings, day, is_new=entry.fields.get("id") not in namesakes)


def _group(fields: _Fields, kind: str) -> str:
    if kind == "trucks":
        return "electric" if fields.get("fuel") is None else "diesel"
    return "order" if kind == "orders" else "yard" if fields.get("depot") else "road"


def _inherit(entry: SheetEntry, namesake: _Fields, findings: SheetFindings) -> None:
    stated = {*entry.fields, *(name for name in ("name", "window") if findings.sheet.has(name))}
    if findings.choices.kind == "chargers":
        stated |= {*COORDINATES, *ADDRESS, "depot"}
    if "price_per_kwh" in stated:
        stated.add("tariff")
    if "consumption" in stated:  # a sheet gives that of mild weather
        stated.add("consumption_at_c")
    if findings.sheet.has("breaks") and namesake.get("breaks") == "none":
        stated.add("breaks")
    if entry.is_in_service:  # again
        stated |= {name for name in ("count", "plugs") if namesake.get(name) == 0}
    if namesake.get("fuel"):
        entry.fields["fuel"] = namesake["fuel"] | entry.fields["fuel"]
    entry.fields |= {name: value for name, value in namesake.items() if name not in stated}
    findings.note("already in the day, so what the sheet leaves out stays as it was", entry)


def _take_payload(new: Sequence[SheetEntry], day: Day, findings: SheetFindings) -> None:
    """The commonest would load a rigid like a tractor, so the lowest is taken unless the user names one."""
    limited = {truck.capacity_kg: truck for truck in day.vehicles if truck.capacity_kg}
    lacking = sorted(_lacking(new, "capacity_kg"), key=lambda entry: entry.row.number)
    if not limited or not lacking:
        return
    least_kg, given = min(limited), findings.choices.answer
    # Even the lowest is too much for a truck that is far lighter than the one that has it.
    is_lighter = any(
        0 < it.fields.get("curb_kg", 0) < 0.75 * limited[least_kg].curb_kg and it.is_in_service is not False
        for it in lacking
    )
    is_answered = any(topic.startswith("payload") for topic in given)
    if {truck.capacity_kg for truck in day.vehicles} == {least_kg} and not is_lighter and not is_answered:
        return
    topics = {it.row.number: f"payload-{it.row.number}" for it in lacking}
    groups = defaultdict(list)
    for entry in lacking:
        groups[topics[entry.row.number] if topics[entry.row.number] in given else "payload"].append(entry)
    for topic, group in groups.items():
        answers = {f"{kg:g}": f"{kg:,g} kg, as {limited[kg].id}" for kg in sorted(limited)}
        if re.fullmatch(r"[1-9]\d{2,4}", given.get(topic, "")):
            answers.setdefault(given[topic], "kg")
        cause = f"has no payload. Any number of kg will do, and {topics[group[0].row.number]} is for one row."
        assumed = None if is_lighter else f"{least_kg:g}"
        answer = findings.ask(findings.place_of_all(group, "capacity_kg"), cause, topic, answers, assumed)
        for entry in group:
            entry.fields["capacity_kg"] = float(answer or least_kg)


def _take_commonest(
    entries: Sequence[SheetEntry], name: str, peers: Sequence[_Fields], findings: SheetFindings
) -> None:
    if not (lacking := _lacking(entries, name)) or not peers:
        return
    together = (name, *_GOES_WITH.get(name, ()))
    values = [{field: peer[field] for field in together} for peer in peers]
    counts = Counter(map(repr, values))
    taken = max(values, key=lambda value: counts[repr(value)])
    for entry in lacking:
        entry.fields |= {
            field: value for field, value in taken.items() if value is not None or field == "max_trips"
        }
    for field, value in list(taken.items())[: 1 if name == "consumption" else None]:
        is_plain = not value or (field, value) in (("max_trips", 1), ("efficiency", 1))
        if not is_plain or (value is not None and (findings.sheet.has(field) or field == "service_min")):
            shown = _shown(field, value, findings.clock)
            words = f"{shown}, the commonest among the day's old {findings.choices.kind}"
            _say_taken(lacking, field, words, findings)


def _take_usual(entries: Sequence[SheetEntry], name: str, value: object, findings: SheetFindings) -> None:
    lacking = [it for it in _lacking(entries, name) if name != "price_per_kwh" or "tariff" not in it.fields]
    for entry in lacking:
        entry.fields[name] = value
    if lacking:
        _say_taken(lacking, name, f"{_shown(name, value, findings.clock)}, which is usual", findings)


def _take_learned(entries: Sequence[SheetEntry], findings: SheetFindings, day: Day) -> None:
    """A site's own figures follow once its position is known."""
    for name, value in times_of_a_new_site(day).items():
        lacking = _lacking(entries, name)
        for entry in lacking:
            entry.fields[name] = value
        if lacking and value:
            _say_taken(
                lacking, name, f"what was learned for each site, and {value:g} for a new one", findings
            )


def _price_fuel(entry: SheetEntry, old: Sequence[_Fields], findings: SheetFindings, day: Day) -> None:
    """An unknown price is never free."""
    prices = [truck["fuel"]["price_per_l"] for truck in old if truck["fuel"]]
    prices += [usual.PRICE_PER_L] * (day.currency == usual.CURRENCY)
    if "price_per_l" not in entry.fields["fuel"] and (price := next(filter(None, prices), None)):
        entry.fields["fuel"] = entry.fields["fuel"] | {"price_per_l": price}
        findings.note(f"no price per litre (price_per_l): took {price:g}", entry)


def _columns_of(name: str) -> list[str]:
    inside = [field.name for field in day_fields("vehicles").values() if field.inside == name]
    return inside or [name]


def _lacking(entries: Sequence[SheetEntry], name: str) -> list[SheetEntry]:
    columns = _columns_of(name)
    unset = (
        it for it in entries if it.fields.get(name, {}) == {}
    )  # a diesel truck starts with an empty fuel
    return [entry for entry in unset if entry.refused.isdisjoint(columns)]


def _say_taken(lacking: Sequence[SheetEntry], name: str, taken: str, findings: SheetFindings) -> None:
    title, where = day_fields(PARTS[findings.choices.kind])[name].title.lower(), "The sheet has"
    if title.endswith((" from", " between", " at", " with")):
        title = quote(title.capitalize())
    if findings.sheet.has(*_columns_of(name)) or len(lacking) < len(findings.sheet.rows):
        rows = list(dict.fromkeys(entry.row.number for entry in lacking))
        where = findings.rows(rows).capitalize() + (" have" if len(rows) > 1 else " has")
    findings.note(f"{where} no {title}{'' if title == name else f' ({name})'}: took {taken}.")


def _shown(name: str, value: Any, clock: Clock) -> str:  # noqa: ANN401
    if name in ("available_min", "leave_window"):
        return " to ".join(map(clock, value if name == "leave_window" else [value]))
    if isinstance(value, tuple):
        return " then ".join(f"{step:g}" for _, step in value[:6])
    if isinstance(value, dict):
        return " and ".join(
            f"{number:g} {part}" for part, number in value.items() if number and part != "factor"
        )
    return f"{value:g}" if isinstance(value, float) else str(value)


def _refuse_gaps(entry: SheetEntry, findings: SheetFindings, day: Day, is_new: bool) -> None:
    kind = findings.choices.kind
    fields = entry.fields | (entry.fields.get("fuel") or {})

    def lacks(name: str, *others: str) -> bool:
        return name not in entry.refused and all(fields.get(one) is None for one in (name, *others))

    def require(name: str, what: str, *others: str) -> None:
        if lacks(name, *others):
            remedy = "Fill it in." if findings.sheet.has(name) else f"Add a column for {name}, or choose it."
            findings.refuse(entry, [name], Refusal(f"has no {what}.", remedy))

    if kind == "orders" and lacks("demand_kg", "pickup_kg") and not entry.is_source:
        findings.note("no weight, so 0 kg", entry)
    if kind == "chargers":
        require("power_kw", "power", "curve")
        if is_new and "plugs" not in fields and "plugs" not in entry.refused:
            findings.note("no number of plugs, so 1", entry)
        if is_new:
            require("price_per_kwh", "price", "tariff")
        elif lacks("price_per_kwh", "tariff"):
            findings.note("no price here or in the day, so charging there is still free", entry)
    if kind != "trucks":
        return
    if len(day.depots) == 1:
        fields["depot"] = entry.fields.setdefault("depot", day.depots[0].id)
    elif day.depots and lacks("depot") and not findings.sheet.has("depot"):
        answers = {depot.id: depot.label for depot in day.depots}
        cause = "has no column that names a depot. Where do its new trucks start?"
        depot = findings.ask("the sheet", cause, "depot", answers)
        fields["depot"] = entry.fields["depot"] = depot or day.depots[0].id
    require("depot", "depot")
    if fields.get("fuel") is not None:
        require("l_per_km", "fuel use")
        require("price_per_l", "price per litre")
        return
    require("battery_kwh", "battery size")
    require("kwh_per_km", "consumption", "consumption")
    if (reserve := fields.get("min_soc", 0)) > (ceiling := fields.get("max_soc", 1)):
        cause = f"has a reserve of {reserve:.0%}, above its ceiling of {ceiling:.0%}."
        findings.refuse(entry, ["min_soc", "max_soc"], Refusal(cause, "Give a reserve under the ceiling."))
