"""A search's best plan: its routes, why it leaves orders out, and whether a changed day would have room."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import compress
from math import inf

import numpy as np

from planner.instance.scenarios import Scenarios
from planner.model import Day, Route, Settings, Unserved, Vehicle
from planner.model.faults import first_few
from planner.risk.reach import Diagnosis, SingleOrderTrips
from planner.risk.sets import UNPROTECTED, Protection
from planner.search.budget import Budget, OutOfTimeError
from planner.search.core.driver_hours import MOST_STINT_MIN, MOST_UNBROKEN_MIN
from planner.search.core.problem import NOBODY, Problem, VehicleKind
from planner.search.core.routes import Snapshot
from planner.search.core.state import Search, new_search
from planner.search.core.tasks import REPRICE, RESUME_BEST, SERVE_ALL, perform
from planner.search.deviations import as_budgets
from planner.search.engine import insert_order, perform_while, rebook_early
from planner.search.fixed_route import FixedRoutePricer
from planner.search.packing import problem_of
from planner.search.stages import MILD, typical_leg_cost
from planner.search.stations import chargers_by_station
from planner.search.unpacking import assign_chargers, best_routes, route_order

UNTRIED = Diagnosis("untried", "The search ended before it got to this order.", "Give it more time.")
TO_THE_CARRIER = Diagnosis("carrier", "")  # the driving rule adds the price
SERVED_UNPROTECTED = "On the expected day a truck could serve it, so lower odds or less protection may do."


@dataclass(frozen=True, eq=False)
class Solution:
    """A view of the best plan that a search holds. The methods that return nothing change that plan."""

    day: Day
    settings: Settings
    scenarios: Scenarios | None
    protection: Protection
    _search: Search

    @property
    def served(self) -> int:
        """Required orders."""
        return int(self._search.best.contents.required)

    @property
    def snapshot(self) -> Snapshot:
        """What another search can go on from. It does not keep the packed day alive."""
        return self._search.best

    def routes(self) -> list[Route]:
        """In order of kind and departure."""
        return best_routes(self.day, self._search, self.protection)

    def findings(self) -> dict[str, Diagnosis]:
        """By id, why each order that it leaves out is on no route, as far as search and arithmetic tell.

        All that is said of an optional order is that it goes to the carrier.
        """
        return _findings(self.day, self._search, self.protection)

    def unserved(self) -> list[Unserved]:
        return unserved_orders(self.day, self._search, self.protection)

    def insert_unserved(self, has_time: Callable[[], bool]) -> None:
        """A search's last moves may free a truck or a plug, after which nothing would offer it to them."""
        search = self._search
        tried = search.build_order[: search.run.built].tolist()
        served = set(search.best.sites(search.problem).tolist())
        if out := [site for site in tried if site not in served and not search.orders.fails_alone[site]]:
            perform(search, RESUME_BEST, 1)
        for site in out:
            if has_time() and search.fleet.visits[site].route == NOBODY:  # or it came with its consignment
                insert_order(search, site)

    @property
    def is_padded(self) -> bool:
        """Whether it was searched as if the worst day were certain, and can be rebooked for the expected."""
        return self.scenarios is None and as_budgets(self.day, self.protection) != self.protection

    def rebook_for_expected_day(self, budget: Budget) -> None:
        """Makes a plan for the box cheap on the expected day too, at no cost on its worst."""
        if not self.is_padded:
            return
        budgets = as_budgets(self.day, self.protection)
        try:
            problem = problem_of(self.day, self.settings, None, budget.require_time, budgets)
        except OutOfTimeError:
            return
        aware = new_search(problem, seed=0, thread=0)
        aware.best.copy_from(self._search.best)
        perform(aware, RESUME_BEST, 1)
        rebook_early(aware, budget)
        self._search.best.copy_from(aware.best)

    def drop_routes(self, numbers: Collection[int]) -> None:
        """By their places in `routes`. A search that starts from the rest plans their orders anew."""
        best, contents = self._search.best, self._search.best.contents
        stays = np.ones(contents.routes, dtype=bool)
        stays[[place for number, place in enumerate(route_order(best)) if number in numbers]] = False
        routes, sessions = best.routes[: contents.routes], best.sessions[: contents.routes]
        customers = best.customers[: contents.customers][np.repeat(stays, routes.length)]
        contents.routes, contents.customers = int(stays.sum()), len(customers)
        best.routes[: contents.routes], best.sessions[: contents.routes] = routes[stays], sessions[stays]
        best.customers[: len(customers)] = customers
        best.add_up(self._search.problem)


class WarmStart:
    """A solution with its bookings, on a day with the same sites, as many windows and no less room.

    Each trial starts from that solution, which itself stays as it is.
    """

    def __init__(self, solution: Solution, roomier: Day, checkpoint: Callable[[], None]) -> None:
        """`checkpoint` is called while the day is packed, and may raise."""
        problem = problem_of(roomier, solution.settings, solution.scenarios, checkpoint, solution.protection)
        self.day, self._protection, self._source = roomier, solution.protection, solution._search
        self._search, self._is_as_source = new_search(problem, seed=0, thread=0), False
        self._sites = {order.id: site for site, order in enumerate(roomier.customers, len(roomier.depots))}
        self._groups = chargers_by_station(roomier, problem)
        stations = {charger.id: number for number, group in enumerate(self._groups) for charger in group}
        chargers = assign_chargers(solution.day, self._source)
        self._stations = {session: stations[charger.id] for session, charger in chargers.items()}
        # With more power or staff in a yard, other trucks may give up their plugs sooner.
        self._may_rebook = _yard_limits(solution.day) != _yard_limits(roomier)

    def try_order(self, order: str) -> tuple[Vehicle, set[str]] | None:
        """The kind of truck that takes it, and the chargers that it calls at."""
        self._reset()
        site = self._sites[order]
        if not (insert_order(self._search, site) or (self._may_rebook and self._fits_once_rebooked(site))):
            return None
        self._is_as_source, fleet = False, self._search.fleet
        slot = fleet.visits.route[site]
        stations = fleet.sessions.station[slot, : fleet.routes[slot].sessions]
        chargers = {charger.id for station in stations for charger in self._groups[station]}
        return self.day.vehicles[fleet.routes[slot].kind], chargers

    def routes_with(self, order: str) -> list[Route]:
        """All those of the plan with the order added; none if it does not fit."""
        return best_routes(self.day, self._search, self._protection) if self.try_order(order) else []

    def search_on(self, tries: float, has_time: Callable[[], bool]) -> dict[str, Vehicle]:
        """Lets the search rearrange the plan to serve more. Returns the required orders' trucks."""
        self._reset()
        search, self._is_as_source = self._search, False
        search.run.last_rebooked = 0
        perform_while(search, REPRICE, inf, has_time)
        search.run.hot = search.run.cold = MILD * typical_leg_cost(self._source)
        perform_while(search, SERVE_ALL, tries, has_time)
        best, sites = search.best, self.day.sites
        routes = best.routes[: best.contents.routes]
        pairs = zip(best.sites(search.problem), np.repeat(routes.kind, routes.length), strict=True)
        return {
            sites[site].id: self.day.vehicles[kind]
            for site, kind in pairs
            if search.problem.sites[site].is_order and not search.problem.sites[site].is_optional
        }

    def _reset(self) -> None:
        if self._is_as_source:
            return
        search, self._is_as_source = self._search, True
        search.best.copy_from(self._source.best)
        for session, station in self._stations.items():
            search.best.sessions.station[session] = station
        perform(search, RESUME_BEST, 1)

    def _fits_once_rebooked(self, site: int) -> bool:
        self._is_as_source, self._search.run.last_rebooked = False, 0
        perform(self._search, REPRICE, len(self._search.fleet.routes) + 1)
        return insert_order(self._search, site)


def _yard_limits(day: Day) -> list[object]:
    return [(depot.spare_steps, depot.staffed_windows) for depot in day.depots]


def unserved_orders(day: Day, search: Search, protection: Protection = UNPROTECTED) -> list[Unserved]:
    found = _findings(day, search, protection)
    return [Unserved(id=order, reason=why.reason, cause=why.cause) for order, why in found.items()]


def _findings(day: Day, search: Search, protection: Protection) -> dict[str, Diagnosis]:
    first, facts, served = (
        len(day.depots),
        search.problem.facts,
        set(search.best.sites(search.problem).tolist()),
    )
    tried, fails_alone = set(search.build_order[: search.run.built].tolist()), search.orders.strands_alone
    is_optional = search.problem.sites.is_optional
    fails_alone = fails_alone & ~is_optional
    out = [(site, order.id) for site, order in enumerate(day.customers, first) if site not in served]
    if all(is_optional[site] for site, _ in out):
        return {order: TO_THE_CARRIER for _, order in out}
    on_road, knows_energy = bool(facts.charges_on_road), not facts.by_threshold
    trips = SingleOrderTrips(protection.shrunk(day), on_road, by_hubs=False, knows_energy=knows_energy)

    @cache
    def expected_day() -> FixedRoutePricer:
        lone = (trips.consignments[order].ids for site, order in out if fails_alone[site])
        ids = {order for consignment in lone for order in consignment}
        few = day.model_copy(update={"customers": tuple(it for it in day.customers if it.id in ids)})
        return FixedRoutePricer(few, Settings(policy="planned" if on_road else "depot-only"))

    def finding(site: int) -> Diagnosis:
        if is_optional[site]:
            return TO_THE_CARRIER
        if site not in tried:
            return UNTRIED
        if not fails_alone[site]:
            return _no_room(day, search, site)
        if found := trips.finding(site - first, protection):
            return found
        found = _why_unpriced(trips, search.problem, site, protection)
        if protection.is_expected_day or facts.by_threshold:
            return found
        if expected_day().holds_alone(day.customers[site - first].id):
            return replace(found, cause="protection", facts=f"{found.facts} {SERVED_UNPROTECTED}")
        return found

    return {order: finding(site) for site, order in out}


def _no_room(day: Day, search: Search, site: int) -> Diagnosis:
    """Only the trucks that have what the order needs count."""
    best, is_equipped = search.best, search.problem.may_serve[site]
    counts = [truck.count for truck in compress(day.vehicles, is_equipped)]
    in_use = int(is_equipped[best.routes.kind[: best.contents.routes]].sum())
    which = "trucks" if is_equipped.all() else "trucks with what it needs"
    trucks = None if None in counts else sum(filter(None, counts))
    use = f"{in_use:,}" if trucks is None else f"{in_use:,} of {trucks:,}"
    return Diagnosis(
        "trucks" if in_use == trucks else "room",
        f"It could be served on its own, but not beside the other orders ({which} in use: {use}).",
        "Add a truck or a plug, widen its window, or give the search more time.",
    )


def _why_unpriced(trips: SingleOrderTrips, problem: Problem, site: int, protection: Protection) -> Diagnosis:
    """For an order that passes every check with some trucks, and yet has no route with any of them."""
    day, order = trips.day, site - len(trips.day.depots)
    able = [truck for truck in trips.trucks if trips.obstacle(truck, order, protection) is None]
    mates = trips.consignments[day.customers[order].id].orders
    is_round_trip = len(mates) == 1 and mates[0].loaded_at is None
    if not (is_round_trip and all(it.is_electric and it.last_depot == it.depot for it in able)):
        return _why_no_shift(able, [it.label for it in mates if it is not day.customers[order]])
    kinds = {truck.id: problem.kinds[day.vehicles.index(truck)] for truck in able}
    restless = {truck.id: _no_place_to_rest(problem, kinds[truck.id], site) for truck in able}
    truck = min(able, key=lambda it: (bool(restless[it.id]), trips.ways.direct(it.depot, order).out_km))
    km = trips.ways.direct(truck.depot, order).km
    if finding := restless[truck.id]:
        return finding
    if problem.facts.by_threshold:
        return Diagnosis("range", _why_drivers_fail(kinds[truck.id], truck, km))
    way_out = "Add a charger on the way" if problem.facts.charges_on_road else "Allow charging on the road"
    if not problem.may_charge[day.vehicles.index(truck), : problem.facts.working_stations].all():
        way_out += f", equip truck {truck.id} for the chargers that it may not use"
    return Diagnosis(
        "range",
        f"No way was found to charge enough, in the time there is, for the round trip of {km:,.0f} km.",
        f"{way_out}, charge faster or earlier in the yard, or use a larger battery.",
    )


def _why_no_shift(able: Sequence[Vehicle], mates: Sequence[str]) -> Diagnosis:
    """For what is more than an electric truck's round trip to one order."""
    what = f"it, together with {first_few(mates)}, in the time and the room" if mates else "it in the time"
    if any(not truck.is_electric for truck in able):
        return Diagnosis(
            "shift",
            f"No way was found to serve {what} that there is, with the breaks that the driver needs.",
            "Widen a window, or add a charger to rest at on the way, even with no plugs.",
        )
    return Diagnosis(
        "range",
        f"No way was found to serve {what} that there is, with the charging and the breaks that this takes.",
        "Widen a window, add a charger on the way, or use a larger battery.",
    )


def _no_place_to_rest(problem: Problem, kind: VehicleKind, site: int) -> Diagnosis | None:
    """None if the round trip's driving and work can be cut short enough at its stop and at chargers."""
    places, budgets = problem.stations.place[: 0 if problem.facts.by_threshold else None], problem.protection
    order, minutes = problem.sites[site], problem.legs.minutes
    queue_min = order.wait_min + min(1, budgets.wait) * order.wait_dev_min
    unloading_min = order.call.span - order.wait_min + min(1, budgets.service) * order.service_dev_min
    # Each leg with the work that comes before it and after it, since the driver can rest between those two.
    ways = ((kind.depot, site, 0.0, queue_min), (site, kind.depot, unloading_min, 0.0))
    for origin, destination, *work_min in ways if kind.takes_breaks else ():
        leg = problem.legs[origin, destination]
        leg_min = leg.minutes + min(1, budgets.travel) * budgets.delay_per_km * leg.km
        first_min, last_min = (
            min(MOST_STINT_MIN, MOST_UNBROKEN_MIN - kind.counts_work * it) for it in work_min
        )
        can_be_cut = (minutes[origin, places] <= first_min) & (minutes[places, destination] <= last_min)
        if leg_min <= min(first_min, last_min) or can_be_cut.any():
            continue
        facts = f"One leg takes {leg_min:,.0f} minutes, and a driver must rest after {MOST_STINT_MIN:g}"
        if leg_min <= MOST_STINT_MIN:
            task = "Unloading and driving back" if origin == site else "Driving there and queueing"
            facts = (
                f"{task} take {leg_min + sum(work_min):,.0f} minutes, "
                f"and a driver must rest after {MOST_UNBROKEN_MIN:g} of work"
            )
        if problem.facts.by_threshold:
            facts += ", but a threshold plan has breaks only at customers."
            return Diagnosis("shift", facts, "Plan the charging instead.")
        facts += ", but no charger to rest at lies on the way."
        return Diagnosis("shift", facts, "Add one there, even with no plugs.")
    return None


def _why_drivers_fail(kind: VehicleKind, vehicle: Vehicle, km: float) -> str:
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
