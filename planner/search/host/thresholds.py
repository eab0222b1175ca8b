"""Packing a day for the threshold policy."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

import numpy as np
from numpy.typing import NDArray

from planner.model import Day, InputError, Settings, Vehicle
from planner.model.policy import levels_of
from planner.search.host.packing import pack
from planner.search.problem import Problem
from planner.uncertainty.scenarios import Scenarios

MOST_FACTORS = 10**8  # 800 MB
LEAST_SCALE = 1e-3


def pack_for_threshold(
    day: Day, settings: Settings, scenarios: Scenarios, checkpoint: Callable[[], None] = lambda: None
) -> Problem:
    """Trucks get the lowest mean consumption of any leg, which keeps every floor on cost a true one."""
    factors = _factors(day, scenarios, checkpoint)
    scale = max(LEAST_SCALE, float((factors @ scenarios.chances).min(initial=inf))) if len(factors) else 1.0
    factors /= scale
    vehicles = tuple(_scaled(vehicle, scale) for vehicle in day.vehicles)
    day = day.model_copy(update={"vehicles": vehicles})
    problem = pack(day, charges_on_road=True, checkpoint=checkpoint, by_threshold=True)
    facts, kinds, stations = problem.facts, problem.kinds, problem.stations
    batteries = np.array([vehicle.battery_kwh for vehicle in vehicles])
    kinds.turn_kwh[:], kinds.goal_kwh[:] = np.outer(levels_of(settings), batteries)
    kinds.needs_pricer_kwh[:] = -inf
    facts.stations_have_hours = bool(np.isfinite(stations.opens).any())
    return replace(problem, factors=factors, chances=np.array(scenarios.chances))


def _factors(day: Day, scenarios: Scenarios, checkpoint: Callable[[], None]) -> NDArray[np.float64]:
    sites = len(day.depots) + len(day.customers)
    if sites**2 * len(scenarios) > MOST_FACTORS:
        raise InputError(
            f"{len(scenarios):,} scenarios for {sites:,} sites would take over "
            f"{8 * MOST_FACTORS // 10**6} MB. Keep at most {MOST_FACTORS // sites**2:,}, with --reduce-to."
        )
    factors, first = np.empty((sites**2, len(scenarios))), 0
    for block in scenarios.blocks(sites):
        checkpoint()
        factors[first : first + len(block)], first = block, first + len(block)
    return factors


def _scaled(vehicle: Vehicle, scale: float) -> Vehicle:
    use = vehicle.consumption.model_copy(update={"factor": vehicle.consumption.factor * scale})
    return vehicle.model_copy(update={"consumption": use})
