"""Sentences and rows about a truck's energy, for the terminal and the page."""

from collections.abc import Iterator, Mapping

from energy_model import Calibration, Coefficients, Fit, Preset, Truck
from energy_model.dynamics import SUMMER_C, WINTER_C, range_km
from planner.energy.fitting import figures_of
from planner.energy.vehicles import coefficients_of, truck_of, usual_kmh
from planner.model import Day, Vehicle
from planner.reports.formatting import degrees

POOR_FIT = 0.1
FIGURES = {
    "curb_kg": "Empty mass (kg)",
    "capacity_kg": "Payload (kg)",
    "battery_kwh": "Battery (kWh)",
    "curve": "Charging curve",
    "rolling_resistance": "Rolling resistance",
    "drag_area_m2": "Drag area (m²)",
    "motor_efficiency": "Motor efficiency",
    "regen_efficiency": "Regeneration efficiency",
    "regen_limit_kw": "Regeneration limit (kW)",
    "base_kw": "Auxiliaries (kW)",
    "heating_kw_per_c": "Heating (kW per °C)",
    "fridge_kw": "Fridge at 30 °C (kW)",
    "cargo_c": "Cargo kept at (°C)",
}


def source_rows(preset: Preset) -> list[tuple[str, str, str]]:
    """Each figure's field, its value and its source."""
    figures = figures_of(preset.truck)
    if not figures["fridge_kw"]:
        del figures["fridge_kw"], figures["cargo_c"]
    shown = {
        name: _curve_words(value) if name == "curve" else f"{value:,g}" for name, value in figures.items()
    }
    return [(name, value, preset.source(name)) for name, value in shown.items()]


def _curve_words(curve: tuple[tuple[float, float], ...]) -> str:
    return ", ".join(f"{kw:g} kW" + (f" from {soc:.0%}" if soc else "") for soc, kw in curve)


def table_rows(result: Fit) -> list[list[str]]:
    """With a row of headings."""
    table = result.table
    rows = [["kWh/km", "km/h", *(f"{kg / 1000:.3g} t" for kg in table.masses_kg), "Fit"]]
    for cycle, means, deviations, errors in zip(
        table.cycles, table.mean, table.deviation, result.errors, strict=True
    ):
        cells = (f"{mean:.2f} ±{deviation:.2f}" for mean, deviation in zip(means, deviations, strict=True))
        rows.append([cycle.title, f"{cycle.mean_kmh:.0f}", *cells, f"{max(errors, key=abs):+z.0%}"])
    return rows


def coefficient_rows(use: Coefficients, errors: Coefficients | None = None) -> Mapping[str, str]:
    pairs = zip(use._asdict().items(), errors or Coefficients(), strict=True)
    return {name: f"{value:z.6g}" + (f" ±{error:.2g}" if error else "") for (name, value), error in pairs}


def _margin_words(result: Fit | Calibration) -> str:
    return (
        f"At a risk of {100 * result.risk:g}%, a leg uses up to {100 * result.energy_dev:.3g}% more: "
        f"energy_dev {result.energy_dev:g}, or factor {result.factor:g}."
    )


def fit_words(result: Fit, preset: Preset) -> Iterator[str]:
    miss = f"{result.rms_error:.1%} (root mean square), and at worst by {result.worst_error:+.1%}"
    if preset.published:
        yield f"The equation and its margin are as published. It misses our simulation by {miss}."
    else:
        yield f"The coefficients miss the simulated means by {miss}."
    yield _margin_words(result)


def fit_warning(result: Fit, preset: Preset) -> str | None:
    if preset.published or abs(result.worst_error) <= POOR_FIT:
        return None
    return (
        "Four coefficients fit these cycles poorly, since a leg may never use less for being slower, and a "
        "light truck does. The margin covers that. For a closer fit, choose only cycles like your own roads."
    )


def calibration_words(result: Calibration) -> Iterator[str]:
    yield (
        f"On trips that it was not fitted to, it misses by {result.rms_error:.1%} (root mean square). "
        f"One figure of kWh per km for all trips would miss by {result.flat_rate_error:.1%}."
    )
    yield _margin_words(result)


def change_words(before: Day, after: Day) -> Iterator[str]:
    """A line for each kind of truck."""
    speed_kmh = usual_kmh(after)
    for old, new in zip(before.vehicles, after.vehicles, strict=True):
        was, now = (_rate(vehicle, speed_kmh, 0.5) for vehicle in (old, new))
        yield (
            f"{new.id}, half loaded at {speed_kmh:.0f} km/h: {now:.2f} kWh/km at "
            f"{degrees(new.consumption_at_c)}, from {was:.2f} at {degrees(old.consumption_at_c)}."
        )


def headline(
    truck: Truck, result: Fit, speed_kmh: float, usable: float, now: Vehicle | None
) -> tuple[str, dict[str, str]]:
    """The sentence and the facts for the cycle nearest to this speed. `now` is what the day has."""
    cycle = min(result.table.cycles, key=lambda cycle: abs(cycle.mean_kmh - speed_kmh))
    empty, full = (result.consumption.per_km(cycle.mean_kmh, truck.mass_kg(share)) for share in (0, 1))
    summer, winter = (range_km(truck, cycle, 1, celsius, usable) for celsius in (SUMMER_C, WINTER_C))
    facts = {
        "On": f"{cycle.title}, {cycle.mean_kmh:.0f} km/h, {degrees(result.temperature_c)}",
        "Range, fully loaded": f"{summer:,.0f} km in summer, {winter:,.0f} in winter",
    }
    if now is None:
        return f"{empty:.2f} kWh/km empty, {full:.2f} full.", facts
    facts["By simulation"] = f"{empty:.2f} to {full:.2f}"
    facts["Simulated range, full"] = facts.pop("Range, fully loaded")
    empty, full = (_rate(now, cycle.mean_kmh, share) for share in (0, 1))
    return f"Plans count on {empty:.2f} kWh/km empty, {full:.2f} full.", facts


def _rate(vehicle: Vehicle, speed_kmh: float, load_share: float) -> float:
    mass_kg = vehicle.curb_kg + load_share * truck_of(vehicle).capacity_kg
    return vehicle.consumption.factor * max(0, coefficients_of(vehicle).per_km(speed_kmh, mass_kg))
