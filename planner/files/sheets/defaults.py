"""What a sheet leaves out is taken from the day that it goes into, and said."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from planner.files.sheets.fields import ADDRESS, COORDINATES, FIELDS, PARTS
from planner.files.sheets.findings import Entry, Findings
from planner.model import Day
from planner.model.values import Refusal

_USUAL = {
    "orders": ("service_min", "service_dev_min", "wait_min", "wait_dev_min"),
    "chargers": ("price_per_kwh", "wait_min", "wait_dev_min", "slowdown_dev"),
    "trucks": (
        *("capacity_kg", "curb_kg", "height_m", "consumption", "min_soc", "max_soc", "start_soc", "end_soc"),
        *("power_kw", "energy_dev", "cost_fixed", "cost_per_km", "cost_per_min", "max_duty_min", "breaks"),
    ),
}
_CONSUMPTION = ("kwh_per_km", "kwh_per_km_kg", "kwh_per_min", "kwh_per_min_kg")
_GOES_WITH = {"consumption": ("consumption_at_c", "physics")}  # or a cold day's frost would be added twice


def complete(entries: Sequence[Entry], findings: Findings, kind: str, day: Day) -> None:
    old = [record.model_dump() for record in getattr(day, PARTS[kind])]
    # Order numbers come back with other goods; a charger or a kind of truck is still the same thing.
    namesakes = {} if kind == "orders" else {record["id"]: record for record in old}
    for entry in entries:
        if used := {name: entry.fields.pop(name) for name in _CONSUMPTION if name in entry.fields}:
            entry.fields["consumption"] = used
        if namesake := namesakes.get(entry.fields.get("id")):
            _inherit(entry, namesake, findings, kind)
    new = [entry for entry in entries if entry.fields.get("id") not in namesakes]
    groups: dict[bool, list[Entry]] = defaultdict(list)
    for entry in new:
        groups[kind == "chargers" and "depot" in entry.fields].append(entry)
    for is_in_yard, group in groups.items():
        peers = [record for record in old if kind != "chargers" or bool(record["depot"]) == is_in_yard]
        for name in _USUAL[kind]:
            _take_commonest(group, name, peers, findings, kind)
    for entry in entries:
        _refuse_gaps(entry, findings, kind, day)


def _inherit(entry: Entry, namesake: dict[str, Any], findings: Findings, kind: str) -> None:
    stated = {*entry.fields, *(name for name in ("name", "window") if findings.sheet.has(name))}
    if kind == "chargers":
        stated |= {*COORDINATES, *ADDRESS, "depot"}
    if "price_per_kwh" in stated:
        stated.add("tariff")
    entry.fields |= {name: value for name, value in namesake.items() if name not in stated}
    findings.note("already in the day, so what the sheet leaves out stays as it was", entry)


def _take_commonest(
    entries: Sequence[Entry], name: str, peers: Sequence[dict[str, Any]], findings: Findings, kind: str
) -> None:
    sources = _CONSUMPTION if name == "consumption" else (name,)
    lacking = [entry for entry in entries if name not in entry.fields and entry.refused.isdisjoint(sources)]
    values = {
        repr(peer[name]): peer[name] for peer in peers if not peer.get("tariff") or name != "price_per_kwh"
    }
    if not lacking or not values:
        return
    counts = Counter(repr(peer[name]) for peer in peers)
    if (value := values[max(values, key=counts.__getitem__)]) is None:
        return
    donor = next(peer for peer in peers if peer[name] == value)
    for entry in lacking:
        entry.fields |= {field: donor[field] for field in (name, *_GOES_WITH.get(name, ()))}
    if value or findings.sheet.has(name) or name == "service_min":
        field = next((field for field in FIELDS[kind] if field.name == name), None)
        what = f"{field.title.lower()} ({name})" if field else name
        where = "The sheet has"
        if findings.sheet.has(*sources) or len(lacking) < len(findings.sheet.rows):
            where = findings.rows([entry.row.number for entry in lacking]).capitalize()
            where += " have" if len(lacking) > 1 else " has"
        findings.note(f"{where} no {what}: took {_shown(value)}, the commonest among the day's old {kind}.")


def _shown(value: object) -> str:
    if isinstance(value, dict):
        return " and ".join(
            f"{number:g} {name}" for name, number in value.items() if number and name != "factor"
        )
    return f"{value:g}" if isinstance(value, float) else str(value)


def _refuse_gaps(entry: Entry, findings: Findings, kind: str, day: Day) -> None:
    fields = entry.fields

    def lacks(name: str, *others: str) -> bool:
        return name not in entry.refused and all(fields.get(one) is None for one in (name, *others))

    def require(name: str, what: str, *others: str) -> None:
        if lacks(name, *others):
            remedy = "Fill it in." if findings.sheet.has(name) else f"Add a column for {name}, or choose it."
            findings.refuse(entry, [name], Refusal(f"has no {what}.", remedy))

    if kind == "orders" and lacks("demand_kg"):
        findings.note("no weight, so 0 kg", entry)
    if kind == "chargers":
        require("power_kw", "power", "curve")
        if lacks("price_per_kwh", "tariff"):
            findings.note("no price, so charging there is free", entry)
    if kind == "trucks":
        if len(day.depots) == 1:
            fields.setdefault("depot", day.depots[0].id)
        require("depot", "depot")
        require("battery_kwh", "battery size")
        require("kwh_per_km", "consumption", "consumption")
        if (reserve := fields.get("min_soc", 0)) > (ceiling := fields.get("max_soc", 1)):
            cause = f"has a reserve of {reserve:.0%}, above its ceiling of {ceiling:.0%}."
            findings.refuse(
                entry, ["min_soc", "max_soc"], Refusal(cause, "Give a reserve under the ceiling.")
            )
