"""A plan taken to a variant of its day, or to other settings, and judged there as a new plan would be."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from math import inf, sqrt

from planner.evaluate import finish
from planner.evaluate.plans import BrokenPlanError
from planner.instance.scenarios import Scenarios, scenarios_for
from planner.instance.trucks import peak_kw, power_steps
from planner.model import Day, Plan, Route, Settings, Stop, Unserved, Vehicle
from planner.model.plan import failures, objective
from planner.planning.checking import check_under
from planner.planning.insertion import left_out
from planner.planning.odds import CROWDED_OUT
from planner.planning.remedies.changes import without_remedy
from planner.risk.certificates import certified
from planner.risk.simulation.odds import samples_for, with_odds

Rank = tuple[float, float]  # the required orders left out, then the cost; lower is better
LEAST_GAIN = 1e-6
_INSTRUCTIONS = ("id", "start_min", "in_window", "target_kwh", "booking", "plug", "power_kw", "break_min")


def rank_of(day: Day, plan: Plan) -> Rank:
    return len(failures(day, plan)), objective(plan)


def carried_over(
    old_day: Day,
    plan: Plan,
    day: Day,
    settings: Settings,
    to_beat: Rank = (inf, inf),
    known_reasons: Sequence[Unserved] = (),
) -> Plan | None:
    """The plan's routes on `day`, with their cost, certificates and odds there. `settings` are spelt out.

    None if they break the driving rule, the set or the odds, or rank no better than `to_beat`.
    `known_reasons` say why orders stay unserved on `day`.
    """
    day = day.with_plugs(settings.plugs)
    scenarios = scenarios_for(day, settings) if settings.policy == "threshold" else None
    reasons = {order.id: without_remedy(order) for order in known_reasons}
    unserved = [reasons.get(order.id) or left_out(order.id, CROWDED_OUT) for order in plan.unserved]
    if sum(order.id not in day.skip_costs for order in unserved) > to_beat[0]:
        return None
    driven = (_driven(day, it, unserved, settings, scenarios) for it in _fittings(old_day, plan, day))
    for draft in sorted(filter(None, driven), key=objective):
        if rank_of(day, draft) >= (to_beat[0], to_beat[1] - LEAST_GAIN):
            break
        if _is_protected(day, measured := with_odds(day, draft), plan, settings):
            return measured
    return None


def _driven(
    day: Day,
    routes: Sequence[Route],
    unserved: Sequence[Unserved],
    settings: Settings,
    scenarios: Scenarios | None,
) -> Plan | None:
    with suppress(BrokenPlanError):
        plan = finish(day, routes, unserved, settings, scenarios)
        return certified(day, plan) if settings.has_set else plan
    return None


def _is_protected(day: Day, plan: Plan, source: Plan, settings: Settings) -> bool:
    if settings.adaptive:
        return not check_under(day, plan, settings).violations
    if plan.odds is None or (wanted := settings.wanted_odds) is None:
        return True
    # The best of many plans on the same drawn days is flattered by them. So it needs a standard error to
    # spare, as a searched plan does, unless it has lost nothing of the odds that it came with.
    aim = wanted + sqrt(wanted * (1 - wanted) / samples_for(day, settings))
    return plan.odds >= max(wanted, min(aim, source.odds or aim))


def _fittings(old_day: Day, plan: Plan, day: Day) -> Iterator[tuple[Route, ...]]:
    """The ways to restate the instructions for other batteries and powers, each once."""
    old_trucks, trucks = ({it.id: it for it in each.vehicles} for each in (old_day, day))
    old_chargers, chargers = ({it.id: it for it in each.chargers} for each in (old_day, day))

    def fitted(stop: Stop, vehicle: str, level: str, throttles: bool) -> Stop:
        old, new = old_trucks[vehicle], trucks[vehicle]
        fields = {name: getattr(stop, name) for name in _INSTRUCTIONS}
        if stop.target_kwh is not None:
            moved = stop.target_kwh + _kwh_at(new, level) - _kwh_at(old, level)
            fields["target_kwh"] = max(0.0, min(moved, _kwh_at(new, "max_soc")))
        if throttles and stop.booking and stop.id in chargers:  # so that it draws no more of a grid
            old_kw = peak_kw(power_steps(old, old_chargers[stop.id], stop.power_kw))
            if old_kw < peak_kw(power_steps(new, chargers[stop.id], stop.power_kw)):
                fields["power_kw"] = old_kw
        return Stop.model_construct(**fields)

    if any(route.vehicle not in trucks for route in plan.routes):
        return
    seen = []
    # A target keeps its distance from the reserve, which buys least; from the charge due at the end; or from
    # the charge at the start, which buys the same energy at the same times.
    for level, throttles in product(("min_soc", "end_soc", "start_soc"), (False, True)):
        routes = tuple(
            Route.model_construct(
                vehicle=route.vehicle,
                truck=route.truck,
                leave_min=route.leave_min,
                stops=tuple(fitted(stop, route.vehicle, level, throttles) for stop in route.stops),
            )
            for route in plan.routes
        )
        if routes not in seen:
            seen.append(routes)
            yield routes


def _kwh_at(truck: Vehicle, level: str) -> float:
    soc = {
        "min_soc": truck.min_soc,
        "end_soc": max(truck.min_soc, truck.end_soc),
        "start_soc": truck.max_soc if truck.start_soc is None else truck.start_soc,
        "max_soc": truck.max_soc,
    }[level]
    return soc * (truck.battery_kwh or 0.0)
