"""A route's price around the bookings, where it may have to raise a peak. `peaks` explains the caps."""

from math import inf

from planner.search.core.compiling import compiled
from planner.search.core.peaks import set_cap
from planner.search.core.pricing.price import price
from planner.search.core.pricing.pricer import Pricer

LEAST_RISE = 1 / 64  # of the most that one truck can add
COARSE, FINE = 4.0, 2.0  # from one rise that is tried to the next


@compiled
def _price_with_rise(pricer: Pricer, rise_kw: float, good_enough: float, cutoff: float) -> float:
    problem, grid = pricer.problem, pricer.calendar.grid
    for depot in range(len(problem.yards)):
        cap_kw = pricer.usual_caps[depot] = grid.caps[depot]
        if rise_kw > 0:  # a cap under the site's own load lets no truck charge
            set_cap(grid, depot, max(cap_kw, problem.yards[depot].least_load_kw) + rise_kw)
    cost = price(pricer, good_enough, cutoff, True)
    for depot in range(len(problem.yards)):
        set_cap(grid, depot, pricer.usual_caps[depot])
    return cost


@compiled
def price_with_peak(pricer: Pricer, good_enough: float, cutoff: float, is_thorough: bool) -> float:
    """As `price`, with `job.peak_surcharge` on top for the rise that it needs.

    Higher caps are tried if the route does not fit under these, or if it `is_thorough`. The highest holds
    nothing back, so no route fails for the peak's sake.
    """
    job, facts = pricer.job, pricer.problem.facts
    best, job.peak_surcharge = price(pricer, good_enough, cutoff, True), 0.0
    most_kw = job.truck.most_rise_kw
    rise_kw, best_kw, last_kw = LEAST_RISE * most_kw, 0.0, most_kw
    room = min(best, cutoff) - facts.least_peak_price * rise_kw
    if most_kw == 0 or room <= good_enough or (best < inf and not is_thorough):
        return best
    least = _price_with_rise(pricer, most_kw, good_enough, room)
    while rise_kw <= most_kw and least + facts.least_peak_price * rise_kw < min(best, cutoff):
        surcharge, last_kw = facts.least_peak_price * rise_kw, rise_kw
        cost = _price_with_rise(pricer, rise_kw, good_enough, min(best, cutoff) - surcharge)
        if cost < inf:
            best, best_kw = cost + surcharge, rise_kw
            if job.may_hurry:
                break
        rise_kw *= FINE if is_thorough else COARSE
    job.peak_surcharge = facts.least_peak_price * best_kw
    if best < inf and best_kw != last_kw:  # again, since its schedule is overwritten
        return _price_with_rise(pricer, best_kw, good_enough, inf) + job.peak_surcharge
    return best
