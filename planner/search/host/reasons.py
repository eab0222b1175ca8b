"""Why an order is not on any route."""

from collections.abc import Sequence

import numpy as np

from planner.model import Customer, Day, Unserved, Vehicle
from planner.model.clock import clock
from planner.search.breaks.hours import MOST_DRIVING_MIN, MOST_STINT_MIN
from planner.search.problem import NO_ROAD, NOBODY, Kind, Problem
from planner.search.state import Search
from planner.uncertainty import UNPROTECTED, Protection
from planner.uncertainty.sets import worst_in_budget

ALL_PASSED = 7  # of the checks of `_obstacle`
NOT_TRIED = "The search ended before it got to this order. Give it more time."
ON_THE_WORST_DAY = "This is on the worst day that the plan must withstand; less protection may serve it."


def unserved_orders(day: Day, search: Search, protection: Protection = UNPROTECTED) -> list[Unserved]:
    first = len(day.depots)
    tried = set(search.build_order[: search.run.built].tolist())
    routes, fails_alone = search.fleet.visits.route, search.orders.strands_alone
    unserved = []
    for site, customer in enumerate(day.customers, start=first):
        if routes[site] != NOBODY:
            continue
        if site not in tried:
            reason = NOT_TRIED
        elif fails_alone[site]:
            reason = _why_impossible(day, search.problem, site, protection)
        else:
            reason = (
                "It could be served on its own, but no room was found for it beside the other orders. "
                "Add a truck or a plug, widen its window, or give the search more time."
            )
        unserved.append(Unserved(id=customer.id, reason=reason))
    return unserved


def within_reach(day: Day, search: Search, unserved: Sequence[Unserved]) -> list[str]:
    """Those that were tried, and that neither their weight, their roads nor their own hours rule out."""
    sites = {customer.id: site for site, customer in enumerate(day.customers, start=len(day.depots))}
    tried = (order.id for order in unserved if order.reason != NOT_TRIED)
    return [order for order in tried if _furthest(day, search.problem, sites[order])[0] == ALL_PASSED]


def _furthest(day: Day, problem: Problem, site: int) -> tuple[int, float, str]:
    """The obstacle of the kind of truck that gets furthest."""
    obstacles = (
        _obstacle(problem, problem.kinds[number], vehicle, site, day.customers[site - len(day.depots)])
        for number, vehicle in enumerate(day.vehicles)
        if vehicle.count != 0
    )
    return max(obstacles, default=(0, 0.0, "The day has no trucks. Add one to the fleet."))


def _why_impossible(day: Day, problem: Problem, site: int, protection: Protection) -> str:
    checks_passed, _, reason = _furthest(day, problem, site)
    is_the_same_every_day = protection.is_expected_day or checks_passed in (0, 2)
    return reason if is_the_same_every_day else f"{reason} {ON_THE_WORST_DAY}"


def _obstacle(
    problem: Problem, kind: Kind, vehicle: Vehicle, site: int, customer: Customer
) -> tuple[int, float, str]:
    """How many checks this kind of truck passes, how near it comes to passing the next, and the reason."""
    out, back, call = problem.legs[kind.depot, site], problem.legs[site, kind.depot], problem.sites[site].call
    if customer.demand_kg > kind.capacity_kg:
        cause = (
            f"It weighs {customer.demand_kg:,.0f} kg, "
            f"and no truck carries more than {kind.capacity_kg:,.0f} kg."
        )
        return 0, kind.capacity_kg, f"{cause} Split the order, or add a larger truck."
    if kind.leave_from > kind.leave_by:
        cause = f"Truck {vehicle.id} is loaded at {clock(kind.leave_from)}, after its last time to leave."
        return 1, 0, f"{cause} Widen its leave_window or its depot's window."
    if max(out.km, back.km) >= NO_ROAD:
        return (
            2,
            0,
            "No direct road joins it and the depot both ways. Check its position, or fill in the matrix.",
        )
    late_there, late_back, late_in_all = _delays(problem, site, out.km, back.km)
    arrives = kind.leave_from + out.minutes
    late_there += min(1, problem.guard.service) * kind.loading_dev_min
    if customer.window and arrives + late_there > call.due:
        cause = (
            f"Its window closes at {clock(customer.window[1])}, and driving straight there a truck "
            f"cannot start unloading before {clock(arrives + late_there + customer.window[1] - call.due)}."
        )
        return 3, -arrives, f"{cause} Widen the window, or let a truck leave earlier."
    returns = max(arrives + call.span + late_in_all, call.ready + late_back) + back.minutes
    if returns > kind.home_by:
        cause = f"The earliest return is {clock(returns)}, and the depot closes at {clock(kind.home_by)}."
        return 4, -returns, f"{cause} Keep the depot open longer, or open the order's window earlier."
    last_departure = min(kind.leave_by, call.due - out.minutes - late_there)
    duty_min = (
        max(out.minutes + call.span + late_in_all, call.ready + late_back - last_departure) + back.minutes
    )
    if duty_min > kind.max_duty_min:
        cause = (
            f"The round trip takes {duty_min:,.0f} minutes, and a shift may last {kind.max_duty_min:,.0f}."
        )
        return 5, -duty_min, f"{cause} Raise max_duty_min."
    if kind.takes_breaks and (cause := _why_hours_fail(problem, kind, site)):
        return 6, -out.minutes, cause
    km = out.km + back.km
    if problem.facts.by_threshold:
        return ALL_PASSED, -out.km, _why_drivers_fail(kind, vehicle, km)
    cause = f"No way was found to charge enough, in the time there is, for the round trip of {km:,.0f} km."
    way_out = "Add a charger on the way" if problem.facts.charges_on_road else "Allow charging on the road"
    return (
        ALL_PASSED,
        -out.km,
        f"{cause} {way_out}, charge faster or earlier in the yard, or use a larger battery.",
    )


def _why_hours_fail(problem: Problem, kind: Kind, site: int) -> str:
    """Empty if the round trip's driving can be cut into stints at its stops and at chargers."""
    ends, guard = ((kind.depot, site), (site, kind.depot)), problem.guard
    delays = guard.delay_per_km * np.array([problem.legs[leg].km for leg in ends])
    minutes = np.array([problem.legs[leg].minutes for leg in ends])
    driving_min = minutes.sum() + delays @ worst_in_budget(delays, guard.travel)
    if driving_min > MOST_DRIVING_MIN:
        cause = f"The round trip takes {driving_min:,.0f} minutes of driving"
        return f"{cause}, and a driver may drive {MOST_DRIVING_MIN:g} in a day. Serve it from a nearer depot."
    places = problem.stations.place[: 0 if problem.facts.by_threshold else None]
    for (origin, destination), leg_min in zip(ends, minutes + min(1, guard.travel) * delays, strict=True):
        parts = np.maximum(problem.legs.minutes[origin, places], problem.legs.minutes[places, destination])
        if leg_min > MOST_STINT_MIN and not (parts <= MOST_STINT_MIN).any():
            cause = f"One leg takes {leg_min:,.0f} minutes, and a driver must rest after {MOST_STINT_MIN:g}"
            if problem.facts.by_threshold:
                return (
                    f"{cause}, but a threshold plan has breaks only at customers. Plan the charging instead."
                )
            return f"{cause}, but no charger to rest at lies on the way. Add one there, even with no plugs."
    return ""


def _why_drivers_fail(kind: Kind, vehicle: Vehicle, km: float) -> str:
    trip = f"The round trip of {km:,.0f} km"
    if kind.turn_kwh <= kind.reserve_kwh:
        cause = (
            f"{trip} may need a charge, but drivers turn off only at the reserve of {vehicle.min_soc:.0%}."
        )
        return f"{cause} Raise the threshold above it."
    if kind.goal_kwh >= kind.full_kwh:
        cause = f"{trip} may need a charge, but the goal is not under the ceiling of {vehicle.max_soc:.0%}."
        return f"{cause} Lower the goal."
    cause = f"{trip} fails in some scenario: no charger is in reach from which the goal can be met in time"
    if kind.leave_kwh > kind.start_kwh:
        cause += ", or the yard cannot fill the truck before it must leave"
    return f"{cause}. Raise the threshold, lower the goal, or add a charger."


def _delays(problem: Problem, site: int, out_km: float, back_km: float) -> tuple[float, float, float]:
    """The most that budgets add to a round trip: before unloading, from then on, and in all."""
    guard, order = problem.guard, problem.sites[site]
    queue = min(1, guard.wait) * order.wait_dev_min
    unloading = min(1, guard.service) * order.service_dev_min
    legs = guard.delay_per_km * np.array([out_km, back_km])
    out, back = min(1, guard.travel) * legs
    return out + queue, unloading + back, queue + unloading + legs @ worst_in_budget(legs, guard.travel)
