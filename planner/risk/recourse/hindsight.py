"""A whole plan, timed and charged anew for a day that is known in advance."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import permutations
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.evaluate.core.records import SHARES
from planner.instance.expansion import DayIndex
from planner.model import Day, Plan, Route
from planner.risk.recourse.linear_model import Constraint, Programme, RouteColumns, Span, Values
from planner.risk.recourse.plug_windows import (
    SessionKey,
    Supply,
    keys_of,
    supplies_of,
    widened_bookings,
    windows_of,
    written_windows,
)
from planner.risk.recourse.route_recourse import ALLOWANCES, KnownDay, Recourse
from planner.runtime.method_cache import cached_method

MOST_SOLVES = 120  # of one attempt
MOST_TO_REORDER = 10  # sessions that compete; among more, only those of the route being added change places

DAYS_REMEMBERED = 20_000  # of single routes; the corners of a set come up again and again
GROUPS_REMEMBERED = 64

DayKey = tuple[int, bytes, bytes | None]  # the route, its shares and its incidents


class _JointRecourse:
    """Routes that share chargers, scheduled together: who charges first is decided too."""

    def __init__(self, routes: Sequence[Recourse], supplies: Sequence[Supply]) -> None:
        self._programme = Programme()
        self._routes = {route.course.index: route for route in routes}
        self._columns = {route.course.index: RouteColumns(self._programme, route.outline) for route in routes}
        self._sessions = {
            key: session
            for index, route in self._routes.items()
            for key, session in zip(keys_of(route), self._columns[index].sessions, strict=True)
        }
        self._supplies = [supply for supply in supplies if supply.draws.keys() & self._sessions.keys()]
        self._competing = {key for supply in self._supplies for key in supply.draws} & self._sessions.keys()

    def replan(self, days: Mapping[int, KnownDay], placed: Mapping[int, Route]) -> Mapping[int, Route]:
        """Add the other routes to those placed, as far as there is room. Each must hold on its own."""
        for index, route in self._routes.items():
            self._columns[index].pose(days[index].demands, route.anywhere, ALLOWANCES[-1])
        planned = {index: route.course.route for index, route in self._routes.items()}
        if together := self._attempt(days, planned, keeping_order_of=planned):
            return together
        for index in sorted(planned.keys() - placed.keys()):
            members = {member: planned[member] for member in (*placed, index)}
            is_small = sum(route in members for route, _ in self._competing) <= MOST_TO_REORDER
            placed = (
                self._attempt(days, members, keeping_order_of=members)
                or self._attempt(days, members, keeping_order_of={} if is_small else placed)
                or placed
            )
        return placed

    def _attempt(
        self, days: Mapping[int, KnownDay], members: Collection[int], keeping_order_of: Mapping[int, Route]
    ) -> dict[int, Route] | None:
        """The cheapest instructions for the first order at the plugs that works."""
        bookings: dict[SessionKey, Span] = {
            (index, at): stop.booking
            for index, route in keeping_order_of.items()
            for at, stop in enumerate(route.stops)
            if stop.booking
        }
        order: list[Constraint] = []
        for handovers, bounds, _ in (supply.turns(bookings) for supply in self._supplies):
            order += [self._before(*pair) for pair in handovers]
            order += [it for key, (first, last) in bounds for it in self._from_or_until(key, first, last)]
        with self._programme.also(order):
            values = self._programme.solve(
                partial(self._branches, set(members)), MOST_SOLVES, any_will_do=True
            )
        if values is None:
            return None
        replanned = {}
        for index in members:
            answer = self._routes[index].judge(days[index], self._columns[index].read(values))
            if answer is None:
                return None
            replanned[index] = self._routes[index].instructions(answer)
        return replanned

    def _before(self, first: SessionKey, then: SessionKey) -> Constraint:
        return Constraint({self._sessions[first].end: 1, self._sessions[then].start: -1}, upper=0)

    def _from_or_until(self, key: SessionKey, from_min: float, until_min: float) -> Iterator[Constraint]:
        """A constraint on its start and one on its end, each if that minute is finite."""
        if isfinite(from_min):
            yield Constraint({self._sessions[key].start: 1}, lower=from_min)
        if isfinite(until_min):
            yield Constraint({self._sessions[key].end: 1}, upper=until_min)

    def _branches(self, members: set[int], values: Values) -> Sequence[Constraint]:
        """Of sessions that are too many at once, one ends before another starts, or charges nothing.

        Or else one keeps out of the hours in which the supply is too small for them all.
        """
        sessions = self._sessions
        spans = {key: (values[s.start], values[s.end]) for key, s in sessions.items() if key[0] in members}

        def planned_overlap_min(pair: tuple[SessionKey, ...]) -> float:
            return float(sessions[pair[0]].stop["booked_to_min"] - sessions[pair[1]].stop["booked_from_min"])

        for supply in self._supplies:
            if found := supply.overload(spans):
                crowd, (short_from, short_to) = found
                pairs = sorted(permutations(crowd, 2), key=planned_overlap_min)[:MOST_SOLVES]
                return [
                    *(self._before(*pair) for pair in pairs),
                    *(it for key in crowd for it in self._from_or_until(key, short_to, short_from)),
                    *(self._before(key, key) for key in crowd),
                ]
        return next(filter(None, (self._columns[index].branches(values) for index in sorted(members))), ())


class Hindsight:
    """Stops and breaks stay. A session that charges nothing, as at a dead charger, has an empty booking."""

    def __init__(self, day: Day, plan: Plan) -> None:
        known = DayIndex(day)
        found = (Recourse.of(known, route, index) for index, route in enumerate(plan.routes))
        routes = [route for route in found if route]
        self._count, self._routes = len(plan.routes), {route.course.index: route for route in routes}
        self._supplies = supplies_of(day, (route.course for route in routes))
        windows = written_windows(routes)
        are_complete = len(windows) == sum(len(route.bookings) for route in routes)
        if not are_complete or any(supply.overload(windows) for supply in self._supplies):
            windows = widened_bookings(routes, self._supplies)
        self._windows = {route.course.index: windows_of(route, windows) for route in routes}
        self._on_its_own = cached_method(self._solve_alone, DAYS_REMEMBERED)
        self._joint = cached_method(self._build_joint, GROUPS_REMEMBERED)

    def replan(
        self, days: Sequence[NDArray[Any]], extra_leg_min: Sequence[NDArray[Any]] | None = None
    ) -> tuple[Route | None, ...]:
        """New instructions for each route, together within the plugs; None where nothing saves it.

        `days` holds an array of `SHARES` for each route, a row a stop. `extra_leg_min` is added to the legs.
        """
        keys: dict[int, DayKey] = {}
        replanned: dict[int, Route] = {}
        in_need_of_room = set()
        for index in self._routes:
            extra = None if extra_leg_min is None else np.asarray(extra_leg_min[index], np.float64).tobytes()
            keys[index] = index, days[index].tobytes(), extra
            route, can_be_saved = self._on_its_own(keys[index])
            if route:
                replanned[index] = route
            elif can_be_saved:
                in_need_of_room.add(index)
        while in_need_of_room:
            group = self._rivals(min(in_need_of_room), in_need_of_room | replanned.keys())
            placed = {index: replanned[index] for index in group if index in replanned}
            replanned |= self._joint(group).replan({i: self._conditions(keys[i]) for i in group}, placed)
            in_need_of_room.difference_update(group)
        return tuple(replanned.get(index) for index in range(self._count))

    def _conditions(self, key: DayKey) -> KnownDay:
        index, shares, extra = key
        incidents = None if extra is None else np.frombuffer(extra)
        return self._routes[index].conditions(np.frombuffer(shares, SHARES), incidents)

    def _solve_alone(self, key: DayKey) -> tuple[Route | None, bool]:
        """The route within its windows, and whether it holds with the plugs to itself."""
        route, day = self._routes[key[0]], self._conditions(key)
        if answer := route.answer(day, self._windows[key[0]]):
            return route.instructions(answer), True
        return None, bool(route.anywhere and route.answer(day, route.anywhere))

    def _rivals(self, index: int, driving: set[int]) -> tuple[int, ...]:
        """The route, and all of those driving that are tied to it through shared chargers."""
        users = [{route for route, _ in supply.draws} & driving for supply in self._supplies]
        group = {index}
        while joining := set().union(*(routes for routes in users if routes & group)) - group:
            group |= joining
        return tuple(sorted(group))

    def _build_joint(self, group: tuple[int, ...]) -> _JointRecourse:
        return _JointRecourse([self._routes[index] for index in group], self._supplies)
