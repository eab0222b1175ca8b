"""Routes that share chargers, scheduled together: who charges first is decided too."""

from collections.abc import Mapping, Sequence
from itertools import permutations

from planner.robust.recourse.columns import RouteColumns
from planner.robust.recourse.programme import Constraint, Programme, Values
from planner.robust.recourse.recourse import LEEWAYS, Answer, Conditions, Recourse
from planner.robust.recourse.supplies import Supply
from planner.robust.recourse.windows import keys_of

SOLVES_PER_SESSION = 12


class JointRecourse:
    def __init__(self, routes: Sequence[Recourse], supplies: Sequence[Supply]) -> None:
        self._programme = Programme()
        self._routes = [(route, RouteColumns(self._programme, route.outline)) for route in routes]
        self._sessions = {
            key: session
            for route, columns in self._routes
            for key, session in zip(keys_of(route), columns.sessions, strict=True)
        }
        self._supplies = [supply for supply in supplies if supply.draws.keys() & self._sessions.keys()]

    def answers(self, days: Mapping[int, Conditions]) -> dict[int, Answer] | None:
        """By route, the cheapest for the first order at the plugs that works."""
        for route, columns in self._routes:
            columns.pose(days[route.course.index].demands, route.anywhere, LEEWAYS[-1])
        most_solves = SOLVES_PER_SESSION * (len(self._sessions) + 1)
        values = self._programme.solve(self._branches, most_solves, any_will_do=True)
        if values is None:
            return None
        answers = {}
        for route, columns in self._routes:
            answer = route.judge(days[route.course.index], columns.read(values))
            if answer is None:
                return None
            answers[route.course.index] = answer
        return answers

    def _branches(self, values: Values) -> Sequence[Constraint]:
        """Of sessions that are too many at once, one ends before another starts, or charges nothing."""
        sessions = self._sessions
        spans = {key: (values[session.start], values[session.end]) for key, session in sessions.items()}
        for supply in self._supplies:
            if crowd := [sessions[key] for key in supply.overload(spans)]:
                as_planned_first = sorted(
                    permutations(crowd, 2),
                    key=lambda pair: pair[0].stop["booked_to_min"] - pair[1].stop["booked_from_min"],
                )
                pairs = [*as_planned_first, *((session, session) for session in crowd)]
                return [Constraint({first.end: 1, then.start: -1}, upper=0) for first, then in pairs]
        return next(filter(None, (columns.branches(values) for _, columns in self._routes)), ())
