"""Consumption and its deviation, for each kind of truck."""

from collections import defaultdict
from collections.abc import Sequence
from math import log
from statistics import fmean

import numpy as np

from energy_model.calibration import Trips, calibrate, objections
from planner.energy.vehicles import carried_to, coefficients_of
from planner.learning.calls import Call, between, long_legs, soc_rounding
from planner.learning.evidence import Findings
from planner.learning.result import Figure
from planner.learning.spread import Observation, Spread
from planner.model import Customer, Day, Vehicle, usual
from planner.model.day import Consumption

_RESOLUTION = 0.02  # as a share of a leg's energy
_LEGS_FOR_A_SHAPE, _GAIN_FOR_A_SHAPE = (
    60,
    25,
)  # twice the log-likelihood that three more coefficients must add
_STANDING_SOC = 0.03  # the most that a battery loses during a stay
_IMPLAUSIBLE = 2  # times the median


def learn_consumption(day: Day, calls: Sequence[Call], temperature_c: float, findings: Findings) -> Day:
    """`temperature_c` is that of the logged days. Each truck is carried there and back."""
    legs, rounding = long_legs(calls), soc_rounding(calls)
    vehicles = []
    for vehicle in day.vehicles:
        own = [call for call in legs if call.vehicle and call.vehicle.id == vehicle.id]
        if vehicle.is_electric:
            vehicles.append(_learned(vehicle, own, rounding, temperature_c, day, findings))
        else:
            findings.not_learned.append(f"Fuel of {vehicle.id}: it cannot be learned from a log's columns.")
            vehicles.append(vehicle)
    return day.replace(vehicles=vehicles)


def _learned(
    vehicle: Vehicle, legs: Sequence[Call], rounding: float, celsius: float, day: Day, findings: Findings
) -> Vehicle:
    then, what = carried_to(vehicle, celsius), f"Consumption of {vehicle.id}"
    if not any(coefficients_of(then)):
        then = then.replace(consumption=Consumption(kwh_per_km=1))
    legs = [call for call in legs if call.load_kg is not None and _used_soc(call) is not None]
    observations = _ratios(then, legs, rounding, day)
    if not findings.are_enough(observations, what, "leg", "a charge level at both ends and a known load"):
        return vehicle
    spread = Spread(observations, _RESOLUTION, pooled=True)
    if shape := _better_shape(then, spread, day):
        then = then.replace(consumption=shape)
        spread = Spread(_ratios(then, legs, rounding, day), _RESOLUTION, pooled=True)
        findings.notes.append(f"{what} depends on load and speed otherwise than typed, and was fitted anew.")
    _, mean, high = spread.range_of()
    if mean < _RESOLUTION:
        findings.not_learned.append(f"{what}: its charge levels hardly fall. Check that they are in percent.")
        return vehicle
    deviation = min(5, max(high / mean - 1, spread.least_deviation(usual.TRUCK["energy_dev"])))
    factor = float(f"{mean:.4g}")
    use = carried_to(then, vehicle.consumption_at_c).consumption if shape else vehicle.consumption
    use = use if any(coefficients_of(vehicle)) or shape else then.consumption
    new = vehicle.replace(consumption=use.replace(factor=factor), energy_dev=round(deviation, 3))

    findings.report(spread, "Consumption", what, lambda it: _outlier_words(it, vehicle))
    findings.varies("energy", spread)
    trips, evidence = _trips(vehicle, [it.call for it in spread.kept], day), spread.evidence("leg")
    rates = (
        100 * it.consumption.factor * float(_kwh(it, trips).sum() / trips.km.sum()) for it in (vehicle, new)
    )
    before, after = rates
    deviations = 100 * vehicle.energy_dev, 100 * new.energy_dev
    findings.figures += [
        Figure("Consumption", "Consumption", vehicle.id, "kWh per 100 km", before, after, evidence),
        Figure("Consumption", "Consumption, deviation", vehicle.id, "%", *deviations, evidence),
    ]
    return new


def _outlier_words(it: Observation, vehicle: Vehicle) -> str:
    kwh = (_used_soc(it.call) or 0) * vehicle.battery_kwh
    return f"{it.call.leg_words} used {kwh:.0f} kWh for {it.call.km:.0f} km"


def _used_soc(call: Call) -> float | None:
    """With what was used while standing at the order before, for which a plan has no other place."""
    if call.before is None:
        return None
    start, end = call.before.stop.soc_left, call.stop.soc_arrived
    if not _may_charge(call.before) and (level := call.before.stop.soc_arrived) is not None:
        start = level if start is None or 0 <= level - start <= _STANDING_SOC else start
    if end is None and not _may_charge(call):
        end = call.stop.soc_left
    return between(end, start)


def _may_charge(call: Call) -> bool:
    return not isinstance(call.site, Customer)


def _levels_disagree(call: Call | None) -> bool:
    if call is None or _may_charge(call):
        return False
    return abs(between(call.stop.soc_left, call.stop.soc_arrived) or 0) > _STANDING_SOC


def _trips(vehicle: Vehicle, legs: Sequence[Call], day: Day) -> Trips:
    """A leg whose time is missing or cannot be true took the day's mean time."""
    rows = []
    for call in legs:
        km = call.km or 0
        usual_min = km * 60 / day.travel.speed_kmh if day.travel.speed_kmh else call.table_min
        usual_min += km * day.travel.dev_min_per_km / 2
        minutes = call.leg_min if call.leg_min and not call.is_mistimed else usual_min
        rows.append((km, minutes, call.load_kg, (_used_soc(call) or 0) * vehicle.battery_kwh))
    return Trips(*np.array(rows, dtype=np.float64).reshape(-1, 4).T)


def _kwh(vehicle: Vehicle, trips: Trips) -> np.ndarray:
    """Without the factor."""
    return np.asarray(coefficients_of(vehicle).kwh(trips.km, trips.minutes, vehicle.curb_kg + trips.load_kg))


def _ratios(vehicle: Vehicle, legs: Sequence[Call], rounding: float, day: Day) -> list[Observation]:
    trips = _trips(vehicle, legs, day)
    rows = [row for row in zip(legs, trips.kwh, _kwh(vehicle, trips), strict=True) if row[2] > 0]
    most = _IMPLAUSIBLE * np.median([used / expected for _, used, expected in rows] or [0])
    return [
        Observation(
            call,
            used / expected,
            call.shift.truck,
            rounding * (vehicle.battery_kwh / expected) ** 2,
            is_doubtful=_levels_disagree(call) or _levels_disagree(call.before) or used > most * expected,
        )
        for call, used, expected in rows
    ]


def _better_shape(vehicle: Vehicle, spread: Spread, day: Day) -> Consumption | None:
    """Four new coefficients, if they predict legs that they have not seen better than a factor does."""
    kept = [it for it in spread.kept if it.value > 0]
    if len(kept) < _LEGS_FOR_A_SHAPE:
        return None
    by_date = defaultdict(list)
    for it in kept:
        by_date[it.call.shift.date].append(it.value)
    means = {date: fmean(values) for date, values in by_date.items()}
    luck = np.array([means[it.call.shift.date] for it in kept])  # a date's weather is no matter of shape
    trips = _trips(vehicle, [it.call for it in kept], day)
    fitted = calibrate(trips._replace(kwh=trips.kwh / luck * luck.mean()), vehicle.curb_kg)
    error = float(np.std(np.array([it.value for it in kept]) / luck))
    gain = 2 * len(kept) * log((error + 1e-3) / (fitted.rms_error + 1e-3))
    knows_load = fitted.consumption.kwh_per_km_kg or fitted.consumption.kwh_per_min_kg
    if gain < _GAIN_FOR_A_SHAPE or not knows_load or any(objections(fitted, vehicle.curb_kg)):
        return None
    return Consumption(**fitted.consumption._asdict())
