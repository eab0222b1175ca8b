"""Which limit keeps orders out: the one without which a short search finds room for them."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from math import inf

from planner.model import Day, Unserved
from planner.search.host.budget import Budget, OutOfTimeError
from planner.search.host.stages import MILD, perform_while, typical_leg_cost
from planner.search.problem import Problem
from planner.search.state import Search, new_search
from planner.search.tasks import REPRICE, RESUME_BEST, SERVE_ALL, perform

LEAST_TRIES, TRIES_PER_ORDER = 100, 20
MOST_SHARES = 3  # a try gets at least a third of the time that is left
MOST_NAMED = 3


@dataclass(frozen=True)
class Limit:
    name: str
    remedy: str
    part: str  # of the day
    lifted: Callable[..., dict[str, object]]  # the changes to each record of that part

    def lift(self, day: Day) -> Day:
        records = tuple(each.model_copy(update=self.lifted(each)) for each in getattr(day, self.part))
        return day.model_copy(update={self.part: records})


def _listed(names: Sequence[str]) -> str:
    *others, last = names if len(names) <= MOST_NAMED else [*names[:MOST_NAMED], "others"]
    return f"{', '.join(others)} and {last}" if others else last


def limits_of(day: Day) -> Iterator[Limit]:
    if grids := [f"{d.label} at {d.grid_limit_kw:,g} kW" for d in day.depots if d.grid_limit_kw is not None]:
        remedy = "raise grid_limit_kw or let trucks plug in earlier"
        yield Limit(
            f"the grid limit of {_listed(grids)}", remedy, "depots", lambda _: {"grid_limit_kw": None}
        )
    if dead := [charger.label for charger in day.chargers if charger.plugs == 0]:
        name = f"{_listed(dead)} being out of order"
        yield Limit(
            name, "mend a plug", "chargers", lambda charger: {"plugs": 1} if charger.plugs == 0 else {}
        )
    if unstaffed := [depot.label for depot in day.depots if depot.staffed_windows is not None]:
        name, remedy = f"the staffed hours of {_listed(unstaffed)}", "staff the yard for longer"
        yield Limit(name, remedy, "depots", lambda _: {"staffed_windows": None})
    if any(charger.plugs for charger in day.chargers):
        yield Limit(
            "the number of plugs", "add a plug", "chargers", lambda c: {"plugs": None} if c.plugs else {}
        )
    if any(vehicle.breaks for vehicle in day.vehicles):
        remedy = "add a truck or widen windows to leave time for breaks"
        yield Limit("the drivers' hours", remedy, "vehicles", lambda _: {"breaks": None})


def with_limits_named(
    day: Day,
    search: Search,
    unserved: Sequence[Unserved],
    candidates: Collection[str],
    pack: Callable[[Day], Problem],
    budget: Budget,
) -> list[Unserved]:
    """As far as the time allows. `candidates` are the orders that a limit might explain."""
    limits, reasons = list(limits_of(day)), dict[str, str]()
    # The first try lifts nothing: what more searching serves by itself is not to be blamed on a limit.
    choices = [[], *([limit] for limit in limits)] + [limits] * (len(limits) > 1)
    to_beat = search.best.contents.customers
    for number, chosen in enumerate(choices if limits else ()):
        still_out = [order for order in candidates if order not in reasons]
        if not still_out or budget.seconds_left() <= 0 or (len(chosen) > 1 and reasons):
            break
        try:
            problem = pack(reduce(lambda eased, limit: limit.lift(eased), chosen, day))
        except OutOfTimeError:
            break
        leave_s = budget.seconds_left() * (1 - 1 / min(MOST_SHARES, len(choices) - number))
        served = _served(problem, search, len(candidates), budget, leave_s if leave_s < inf else 0.0)
        if not chosen:
            to_beat = len(served)
        elif len(served) > to_beat:
            fitting = {day.sites[site].id for site in served}.intersection(still_out)
            reasons |= dict.fromkeys(fitting, _in_words(chosen))
    return [order.replace(reason=reasons.get(order.id, order.reason)) for order in unserved]


def _served(problem: Problem, search: Search, out: int, budget: Budget, leave_s: float) -> list[int]:
    """By the best plan's routes, booked anew and then searched on from."""
    eased = new_search(problem, seed=0, thread=0)
    eased.best.copy_from(search.best)
    eased.best.routes.sessions[:] = 0  # the stations may be numbered otherwise

    def has_time() -> bool:
        return budget.seconds_left() > leave_s

    perform(eased, RESUME_BEST, 1)
    perform_while(eased, REPRICE, inf, has_time)
    eased.run.temperature, eased.run.cooling = MILD * typical_leg_cost(search), 1.0
    perform_while(
        eased, SERVE_ALL, min(LEAST_TRIES + TRIES_PER_ORDER * out, budget.iterations or inf), has_time
    )
    return eased.best.customers[: eased.best.contents.customers].tolist()


def _in_words(limits: Sequence[Limit]) -> str:
    if len(limits) == 1:
        remedy = limits[0].remedy
        return f"It is kept out by {limits[0].name}: without that, it fits. {remedy[0].upper()}{remedy[1:]}."
    names, remedies = ("; ".join(getattr(limit, words) for limit in limits) for words in ("name", "remedy"))
    return f"It is kept out by several limits together, and fits without them: {names}. Try to {remedies}."
