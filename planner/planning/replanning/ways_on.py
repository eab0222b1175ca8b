"""A way on for each truck that has begun, and whose route no longer holds or has lost its margin.

It is booked anew, if need be with the orders on board in another sequence, with less margin, or without
orders that another truck can still take.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from math import inf

from planner.evaluate import drive_route
from planner.model import Route, TruckName
from planner.planning.insertion import Tours, others, written_down
from planner.planning.replanning.begun import reloading_at
from planner.planning.replanning.day_under_way import UnderWayEditor
from planner.planning.replanning.editor import bare
from planner.planning.replanning.events import Fleet
from planner.planning.replanning.old_routes import refuse_if_locked
from planner.planning.replanning.onward import booked_onward, is_public, with_margin_regained
from planner.planning.replanning.started_truck import StartedTruck
from planner.planning.trips import Calls

_SEQUENCES_BOOKED, _MOST_BOOKED = 3, 8  # for one set of orders; and for a truck, at one margin
_FAIR_MARGINS = 3  # the first so many of the editors' are worth more than keeping an order on its truck


class WaysOn:
    def __init__(
        self,
        editors: Sequence[UnderWayEditor],
        fleet: Fleet,
        has_time: Callable[[], bool],
        *,
        keeps_orders: bool,
    ) -> None:
        """The `editors` have ever less margin. If it `keeps_orders`, nearly all goes before an order."""
        self._editors, self._fleet, self._has_time = editors, fleet, has_time
        fair = min(len(editors) if keeps_orders else _FAIR_MARGINS, max(1, len(editors) - 1))
        self._stages = editors[:fair], editors[fair:]

    def fleet(self) -> Fleet:
        """With the new routes."""
        fleet, first, routes = self._fleet, self._editors[0], dict(self._fleet.routes)
        holding = {list(routes)[index] for index in first.validator.holding(list(routes.values()))}
        holding -= {truck for truck in fleet.started if self._has_loose_ends(truck)}
        stuck, staying = set(fleet.closed), set[TruckName]()
        for truck, started in first.booker.started.items():
            holds = truck in holding and (truck not in fleet.disturbed or started.holds(routes[truck]))
            if holds and not self._may_charge_less(truck):
                continue
            as_it_is = routes[truck] if truck in holding else None
            holding.discard(truck)
            settled = holding - first.closed.keys()
            tours = {it: first.booker.keep(route) for it, route in routes.items() if it in settled}
            if holds:
                routes |= self._booked(first, tours, truck, [started.planned]) or {}
            elif found := self._way_on(routes, tours, truck, as_it_is):
                routes |= found
                routes[truck] = self._with_margin_regained(routes, truck)
            elif fleet.started[truck].loaded and (nearest := self._if_it_may_go(routes, tours, truck)):
                routes[truck] = nearest
                stuck.add(truck)
            else:  # it stays at home, and its orders look for another truck
                refuse_if_locked(first, routes.pop(truck), "it can no longer be driven that way")
                staying.add(truck)
            holding.add(truck)
        started_now = {truck: begun for truck, begun in fleet.started.items() if truck not in staying}
        # A truck without orders has no calls to put a new one among.
        stuck |= {truck for truck in started_now if not first.orders_of(routes[truck])}
        return replace(
            fleet, routes=routes, started=started_now, closed=stuck, staying=fleet.staying | staying
        )

    def _may_charge_less(self, truck: TruckName) -> bool:
        """Or it would still drive to a charger for the sake of an order that was cancelled."""
        ahead = self._fleet.routes[truck].stops[self._fleet.started[truck].fixed :]
        sites = self._editors[0].known.sites
        return truck in self._fleet.relieved and any(is_public(sites[stop.id]) for stop in ahead)

    def _has_loose_ends(self, truck: TruckName) -> bool:
        """Half of a consignment, or a reload to come for which no order is left."""
        editor, route = self._editors[0], self._fleet.routes[truck]
        ahead = (stop.id for stop in route.stops[self._fleet.started[truck].fixed :])
        calls = [it for it in ahead if it in editor.labels or it in editor.known.depots]
        is_empty = any(editor.known.depots.keys() >= {*pair} for pair in pairwise(calls))
        return is_empty or bool(editor.trips.incomplete(editor.orders_of(route)))

    def _way_on(
        self, routes: dict[TruckName, Route], tours: Tours, truck: TruckName, as_it_is: Route | None
    ) -> dict[TruckName, Route] | None:
        """The routes that change."""
        first = self._editors[0]
        started, is_locked = first.booker.started[truck], truck in first.locked_trucks
        whole, *fewer = [started.planned] if is_locked else _ever_fewer(first, started, truck)
        ready = [route for route in (as_it_is, self._from_its_sighting(routes, truck)) if route]
        # One that has nothing on board had better stay at home than go without any margin.
        for stage in self._stages[: 2 if self._fleet.started[truck].loaded or is_locked else 1]:
            for editor in stage:
                if route := next(filter(editor.booker.started[truck].holds, ready), None):
                    return {truck: route}
                # That of a low truck lacks its margin only as far as the nearest charger.
                is_outdone = ready and ready[-1] is not as_it_is and stage is self._stages[-1]
                if not is_outdone and (found := self._booked(editor, tours, truck, [whole])):
                    return found
            for editor in stage if fewer else ():
                if found := self._booked(editor, tours, truck, fewer):
                    return found
        return None

    def _with_margin_regained(self, routes: dict[TruckName, Route], truck: TruckName) -> Route:
        """A truck that was seen is what the replan is about, so there is always time for it."""
        editor, begun, route = self._editors[0], self._fleet.started[truck], routes[truck]
        started, is_seen = editor.booker.started[truck], route.stops[begun.fixed - 1].seen
        if not begun.has_left or not (is_seen or self._has_time()) or started.holds(route):
            return route
        # One that is on its way to a depot goes there.
        made = begun.fixed if is_seen else max(begun.fixed, begun.left + 1)
        around = [other for name, other in routes.items() if name != truck]
        safer = with_margin_regained(started.its_day, bare(route), made, around, editor.settings, editor.now)
        return safer if 0 in editor.validator.holding([safer, *around]) else route

    def _from_its_sighting(self, routes: dict[TruckName, Route], truck: TruckName) -> Route | None:
        """For a truck that goes on from where it was seen: the same calls, if these can be driven."""
        editor, route = self._editors[0], bare(routes[truck])
        if not route.stops[self._fleet.started[truck].fixed - 1].seen or self._has_loose_ends(truck):
            return None
        around = [other for name, other in routes.items() if name != truck]
        route = booked_onward(editor.booker.started[truck].its_day, route, around, editor.settings)
        return route if 0 in editor.validator.holding([route, *around]) else None

    def _booked(
        self, editor: UnderWayEditor, tours: Tours, truck: TruckName, choices: Sequence[Calls]
    ) -> dict[TruckName, Route] | None:
        started, inserter = editor.booker.started[truck], editor.inserter
        cost = partial(started.free_cost, truck.vehicle)
        hopeful = [calls for calls in choices if cost(calls) < inf]
        if truck not in editor.locked_trucks:
            resequenced = _resequenced(editor, started, choices[-1])
            hopeful += sorted((it for it in resequenced if cost(it) < inf), key=cost)[:_SEQUENCES_BOOKED]
        # Where plugs are short, the least that it must do is the likeliest to find one.
        for calls in dict.fromkeys([*hopeful[:_MOST_BOOKED], *hopeful[-_SEQUENCES_BOOKED - 1 :]]):
            may_squeeze = self._has_time() or editor is self._editors[-1]
            if trial := (inserter.booked if may_squeeze else inserter.rebooked)(tours, truck, calls):
                return written_down(editor.booker, trial)
        return None

    def _if_it_may_go(self, routes: dict[TruckName, Route], tours: Tours, truck: TruckName) -> Route | None:
        """A truck in its yard is sent out to be late, which a phone call mends, but not to run low."""
        route = self._nearest(routes, tours, truck)
        editor, begun, old = self._editors[-1], self._fleet.started[truck], routes[truck]
        dock = reloading_at(editor.known, old, begun)
        if begun.has_left and dock is None:
            return route
        _, faults = drive_route(editor.booker.started[truck].its_day, route)
        if not any(it.rule in ("reserve", "end-soc") and (it.stop or 0) > (dock or 0) for it in faults):
            return route
        if dock is None:
            return None
        refuse_if_locked(
            editor, old.model_copy(update={"stops": old.stops[dock:]}), "it cannot charge enough"
        )
        return bare(old.model_copy(update={"stops": (*old.stops[:dock], old.stops[-1])}))

    def _nearest(self, routes: dict[TruckName, Route], tours: Tours, truck: TruckName) -> Route:
        """For a truck that cannot keep the rules: as near to them as can be, without its later trips."""
        editor = self._editors[-1]
        started, begun, route = editor.booker.started[truck], self._fleet.started[truck], bare(routes[truck])
        is_locked = truck in editor.locked_trucks
        *_, fewest = [started.planned] if is_locked else _ever_fewer(editor, started, truck, keeps_trip=True)
        if not (begun.has_left and route.stops[begun.fixed - 1].seen):
            return started.nearest_route(fewest, others(tours))
        if fewest == (*started.made, *started.on_board):
            route = route.model_copy(update={"stops": (*route.stops[: begun.loaded], route.stops[-1])})
        around = [other for name, other in routes.items() if name != truck]
        return booked_onward(started.its_day, route, around, editor.settings)


def _ever_fewer(
    editor: UnderWayEditor, started: StartedTruck, truck: TruckName, *, keeps_trip: bool = False
) -> Iterator[Calls]:
    """All its calls; then with ever fewer of those not loaded yet; at last with only the goods on board."""
    trips, vehicle = editor.trips, truck.vehicle
    locked, loaded = trips.with_consignments(editor.locked_orders), {*started.made, *started.on_board}
    torn = {order for order in trips.incomplete(started.planned) if order not in loaded}
    free = [it for it in started.planned if it in editor.labels and it not in {*torn, *locked, *started.made}]
    later = trips.one_of_each(order for order in reversed(free) if order not in loaded)
    pickups = trips.one_of_each(it for it in free if it in loaded - started.goods and not keeps_trip)
    firsts = [*later, *pickups]
    gone = [[], *([first] for first in firsts), *(firsts[:count] for count in range(2, len(firsts) + 1))]
    for orders in gone:
        calls = trips.without(vehicle, started.planned, torn.union(trips.with_consignments(orders)))
        if not orders or started.allows(calls):
            yield calls


def _resequenced(editor: UnderWayEditor, started: StartedTruck, calls: Calls) -> list[Calls]:
    """With the orders on board in the sequence of their windows, or with one of them at another place."""
    first = len(started.made)
    aboard = [order for order in calls[first:] if order in started.on_board]
    sequences = [sorted(aboard, key=lambda order: editor.known.stay(order).closes_min)]
    for order in aboard:
        without = [other for other in aboard if other != order]
        sequences += ([*without[:at], order, *without[at:]] for at in range(len(aboard)))
    choices = dict.fromkeys((*calls[:first], *it, *calls[first + len(aboard) :]) for it in sequences)
    return [choice for choice in choices if choice != calls]
