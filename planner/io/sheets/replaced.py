"""Which of a truck's or a charger's figures a change replaces, to show before it is made."""

from collections.abc import Iterator

from planner.io.sheets.catalogue import day_fields
from planner.model import Charger, Day, Vehicle
from planner.model.temperature import at_rated_power

_COMPARED_AT_KMH = 60
_MOST_PAYLOAD_KG = 100_000  # a day may write "no limit" as a huge number
_MOST_TOLD = 12  # kinds of truck, or chargers
# What takes work to find out, or bears on whether a truck gets home.
_FIGURES = {
    "vehicles": ("energy_dev", "curb_kg", "capacity_kg", "battery_kwh", "power_kw", "curve"),
    "chargers": ("power_kw", "curve", "slowdown_dev", "wait_min", "wait_dev_min"),
}


def replaced_figures(before: Day, after: Day) -> list[str]:
    """A sentence for each kind of truck and each charger that both days have, with other figures."""
    before, after, lines = at_rated_power(before), at_rated_power(after), []
    for part in _FIGURES:
        old = {record.id: record for record in getattr(before, part)}
        for new in getattr(after, part):
            if new.id in old and (changes := list(_changes(part, old[new.id], new))):
                lines.append(f"{new.id}: {'; '.join(changes)}.")
    rest = len(lines) - _MOST_TOLD
    return lines[:_MOST_TOLD] + [f"{rest:,} more."] * (rest > 0)


def _changes(part: str, old: Vehicle | Charger, new: Vehicle | Charger) -> Iterator[str]:
    if isinstance(old, Vehicle) and isinstance(new, Vehicle) and old.is_electric and new.is_electric:
        yield from _consumption_change(old, new)
    for name in _FIGURES[part]:
        was, now = (_shown(name, getattr(record, name)) for record in (old, new))
        if was != now:
            yield f"{day_fields(part)[name].title.lower()} from {was} to {now}"


def _consumption_change(old: Vehicle, new: Vehicle) -> Iterator[str]:
    if old.consumption == new.consumption:
        return
    was, now = _kwh_per_km(old), _kwh_per_km(new)
    was_at, now_at = (
        f" at {one.consumption_at_c:zg} °C" * (old.consumption_at_c != new.consumption_at_c)
        for one in (old, new)
    )
    share = f" ({now / was - 1:+z.0%})" if was > 0 and not was_at else ""
    yield (
        f"consumption from {was:.2f}{was_at} to {now:.2f} kWh/km{now_at}{share}, "
        f"{'half loaded' if _payload_kg(new) else 'empty'} at {_COMPARED_AT_KMH} km/h"
    )


def _payload_kg(truck: Vehicle) -> float:
    return truck.capacity_kg if truck.capacity_kg and truck.capacity_kg <= _MOST_PAYLOAD_KG else 0


def _kwh_per_km(truck: Vehicle) -> float:
    use, mass_kg = truck.consumption, truck.curb_kg + _payload_kg(truck) / 2
    per_min = use.kwh_per_min + use.kwh_per_min_kg * mass_kg
    return use.factor * max(0, use.kwh_per_km + use.kwh_per_km_kg * mass_kg + per_min * 60 / _COMPARED_AT_KMH)


def _shown(name: str, value: float | tuple[tuple[float, float], ...] | None) -> str:
    if value is None:
        return "none"
    if isinstance(value, tuple):
        return "/".join(f"{kw:g}" + f" above {soc:.0%}" * bool(soc) for soc, kw in value) + " kW"
    if name.endswith("_dev"):
        return f"{100 * value:.3g}%"
    unit = name.rpartition("_")[2].replace("w", "W")
    return f"{value:,g} {unit}"
