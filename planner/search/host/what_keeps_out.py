"""Which limit keeps orders out: the one without which a short search finds room for them."""

from collections.abc import Callable, Collection, Sequence
from functools import reduce
from math import inf

from planner.model import Day, Route, Unserved
from planner.search.host.budget import Budget, OutOfTimeError
from planner.search.host.fixed_route import FixedRoutePricer
from planner.search.host.instructions import best_routes
from planner.search.host.limits import kept_out_by, limits_of
from planner.search.host.stages import MILD, perform_while, typical_leg_cost
from planner.search.problem import Problem
from planner.search.state import Search, new_search
from planner.search.tasks import REPRICE, RESUME_BEST, SERVE_ALL, perform

LEAST_TRIES, TRIES_PER_ORDER = 100, 20
MOST_SHARES = 3  # a try gets at least a third of the time that is left


def with_limits_named(
    day: Day,
    search: Search,
    unserved: Sequence[Unserved],
    candidates: Collection[str],
    pack: Callable[[Day], Problem],
    budget: Budget,
) -> tuple[Unserved, ...]:
    """As far as the time allows. `candidates` are the orders that a limit might explain."""
    limits, reasons, to_beat = list(limits_of(day)), dict[str, str](), search.best.contents.customers
    hopeless = {
        site.id for site, strands in zip(day.sites, search.orders.strands_alone, strict=False) if strands
    }
    # The first try lifts nothing: what more searching serves by itself is not to be blamed on a limit.
    choices = [[], *([limit] for limit in limits)] + [limits] * (len(limits) > 1)
    for number, chosen in enumerate(choices if limits else ()):
        still_out = [order for order in candidates if order not in reasons]
        if not still_out or budget.seconds_left() <= 0 or (len(chosen) > 1 and reasons):
            break
        eased_day = reduce(lambda eased, limit: limit.lift(eased), chosen, day)
        try:
            problem = pack(eased_day)
        except OutOfTimeError:
            break
        routes = _alone(eased_day, problem, hopeless.intersection(still_out), budget) if chosen else []
        if not hopeless.issuperset(still_out):
            share = 1 / min(MOST_SHARES, len(choices) - number)
            eased = _searched_on(problem, search, len(candidates), budget, share)
            if not chosen:
                to_beat = eased.best.contents.customers
            elif eased.best.contents.customers > to_beat:
                routes += best_routes(eased_day, eased)
        for used in ({stop.id for stop in route.stops} for route in routes):
            reasons |= dict.fromkeys(used.intersection(still_out), kept_out_by(chosen, used))
    return tuple(order.replace(reason=reasons.get(order.id, order.reason)) for order in unserved)


def _alone(day: Day, problem: Problem, orders: Collection[str], budget: Budget) -> list[Route]:
    """Routes that serve one order each."""
    pricer = FixedRoutePricer(day, problem=problem)
    trucks = [truck.id for truck, count in zip(day.vehicles, problem.kinds.count, strict=True) if count]
    priced = (
        pricer.price(truck, [order])
        for order in sorted(orders)
        for truck in trucks
        if budget.seconds_left() > 0
    )
    return [route for _, route in filter(None, priced)]


def _searched_on(problem: Problem, search: Search, out: int, budget: Budget, share_of_time: float) -> Search:
    """From the best plan's routes, booked anew."""
    eased = new_search(problem, seed=0, thread=0)
    eased.best.copy_from(search.best)
    eased.best.routes.sessions[:] = 0  # the stations may be numbered otherwise
    leave_s = budget.seconds_left() * (1 - share_of_time) if budget.seconds_left() < inf else 0.0

    def has_time() -> bool:
        return budget.seconds_left() > leave_s

    perform(eased, RESUME_BEST, 1)
    perform_while(eased, REPRICE, inf, has_time)
    eased.run.temperature, eased.run.cooling = MILD * typical_leg_cost(search), 1.0
    tries = min(LEAST_TRIES + TRIES_PER_ORDER * out, budget.iterations or inf)
    perform_while(eased, SERVE_ALL, tries, has_time)
    return eased
