"""The settings that each study takes from the dashboard's, and what a sweep offers to vary."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from dashboard.settings import as_solved, switched
from planner.model import Day, InputError, Settings
from planner.model.allow_lists import refuse_undrivable
from planner.model.settings import SET_OPTIONS, THRESHOLD_OPTIONS
from planner.planning.odds import reaches
from planner.planning.trips import day_has_trips
from planner.reports.tables.studies import minimised
from planner.reports.words.summary import has_diesel
from planner.studies.study import Conclusion, given_options
from planner.studies.what_if import is_parameter
from planner.workspace.protection import ProtectionChoice


class Parameter(NamedTuple):
    title: str
    values: str  # to start from


PARAMETERS = {
    "odds": Parameter("How sure (odds)", "0.8, 0.9, 0.95, 0.99"),
    "threshold": Parameter("Turn off at (Q^T)", "0.2, 0.3, 0.4"),
    "goal": Parameter("Reach the next stop with (Q^G)", "0.7, 0.8, 0.9"),
    "spread": Parameter("Spread of consumption", "0.1, 0.25, 0.4"),
    "budget": Parameter("Every budget", "1, 2, 3"),
    "risk": Parameter("Risk per route", "0.01, 0.05, 0.2"),
    "battery": Parameter("Battery (kWh)", "x0.8, x1, x1.25"),
    "power": Parameter("Chargers' power (kW)", "x0.5, x1, x2"),
    "truck_power": Parameter("Power that trucks accept (kW)", "150, 350, 1000"),
    "plugs": Parameter("Plugs on every charger", "1, 2, 4"),
    "fleet": Parameter("Trucks of each kind", "x0.5, x0.75, x1"),
    "price": Parameter("Price per kWh", "x0.5, x1, x2"),
    "consumption": Parameter("Consumption", "x0.9, x1, x1.2"),
    "temperature": Parameter("Outside temperature (°C)", "-10, 5, 20"),
    "together": Parameter("How far bad luck comes together", "0, 0.5, 0.9"),
}
_MOST_CHARGERS = 200


def parameters_of(day: Day) -> dict[str, Parameter]:
    chargers = day.chargers[:_MOST_CHARGERS]
    offered = dict(PARAMETERS)
    if day_has_trips(day):
        offered["max_trips"] = Parameter("Trips a shift", "1, 2, 3")
    if has_diesel(day):
        offered["fuel_price"] = Parameter("Price of diesel", "x0.75, x1, x1.5")
    if not takes_threshold(day):
        offered = _without(offered, THRESHOLD_OPTIONS)
    return offered | {f"charger[{one.id}]": Parameter(f"Charger {one.label}", "off, on") for one in chargers}


def takes_threshold(day: Day) -> bool:
    try:
        refuse_undrivable(day, "threshold", adapts=False)
    except InputError:
        return False
    return True


def for_sweep(
    day: Day, settings: Settings, protection: ProtectionChoice, varied: Collection[str]
) -> dict[str, Any]:
    """What is varied decides the policy and the protection, where it has to. `settings` are without one."""
    varies_budget = any(name.startswith("budget") for name in varied)
    varies_set = varies_budget or "risk" in varied
    if any(name in THRESHOLD_OPTIONS for name in varied):
        settings = switched(settings, "threshold")
    elif settings.policy == "threshold" and varies_set:
        settings = switched(settings, "planned")
    protection = as_solved(day, protection, settings.policy, settings.solver)
    options = given_options(settings) | given_options(protection.options())
    if "odds" in varied:
        options = _without(options, ("solver", "adaptive", *SET_OPTIONS))
    if varies_set:
        options = _without(options, ("odds", *SET_OPTIONS) if varies_budget else ["odds"])
    if "risk" in varied and not (protection.uses("risk") and "energy_set" in options):
        budget = _without(options.get("budget") or {}, ["energy"])
        options |= {"energy_set": "ball", "budget": budget or None}
    return given_options(_without(options, varied))


def best_levels(
    findings: Conclusion, varied: Collection[str], is_in_hand: Callable[[Day], bool]
) -> int | None:
    """The cheapest row for the day as it is, if the sweep is of Q^T or Q^G and of no other setting.

    A row with lower odds or a smaller spread is cheaper whatever its levels.
    """
    if not (others := set(varied) - {"threshold", "goal"}) < set(varied) or not all(
        map(is_parameter, others)
    ):
        return None
    fits = [bool(made and is_in_hand(made[0]) and reaches(made[1])) for made in findings.plans]
    costs = minimised(findings.table).where(fits)
    return int(costs.argmin()) if costs.notna().any() else None


def for_policies(day: Day, settings: Settings, protection: ProtectionChoice) -> dict[str, Any]:
    protection = as_solved(day, protection, "planned", settings.solver)
    settings = switched(settings, "threshold" if takes_threshold(day) else "planned")
    options = given_options(settings) | protection.options()
    if protection.has_set:  # a "none" beside it would put the threshold policy on the expected day
        options = {name: value for name, value in options.items() if value != "none"}
    return given_options(_without(options, ["policy"]))


def for_scenarios(settings: Settings, seconds: float, drawing: bool = False) -> dict[str, Any]:
    """With `drawing`, the study chooses their number itself."""
    options = given_options(switched(settings, "threshold")) | {"time_limit_s": seconds, "iterations": None}
    return _without(options, ("scenarios", "scenario_file", "reduce_to") if drawing else ())


def _without(options: Any, names: Collection[str]) -> dict[str, Any]:  # noqa: ANN401
    return {name: value for name, value in options.items() if name not in names}
