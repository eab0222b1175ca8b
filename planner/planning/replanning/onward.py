"""The rest of a truck's route, with its orders in their sequence: holding, or as near to that as can be.

The pricer keeps one reserve and one margin along a whole route. A truck that is low has neither on its next
leg, so that leg and the start of its charging are written here, and the pricer goes on from there.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, TypeGuard

from planner.evaluate import Shift, Violation, drive_route
from planner.evaluate.bookings import Booking, bookings_on, clashes
from planner.evaluate.driving import EXPECTED_DAY, Shares
from planner.instance.expansion import DayIndex
from planner.instance.start_state import StartState
from planner.model import Charger, Route, Settings, Stop
from planner.model.deviations import KINDS, deviating_kinds
from planner.model.settings import DEFAULT_ODDS
from planner.model.values import LARGEST
from planner.planning.replanning.so_far import last_seen, start_state
from planner.risk.sets import UNPROTECTED, Margin, Protection
from planner.risk.simulation.odds import TrialDays
from planner.search import OnwardBooker

# Places in `MARGIN_LEVELS`, for time and for energy. Time goes first: a late truck still gets there.
_THINNER = ((4, 2), (4, 4), (6, 2), (6, 4))
_LATE = (7, 2)  # a truck that is late anyway still keeps its margin of energy
_FROM_A_CHARGER = ((7, 4), _LATE, (6, 2), (4, 2))  # tried before the margin that was asked for
_TRIAL_DAYS = 1000
_LEAST_GAIN, _LEAST_GAIN_SHARE = 0.02, 0.1  # in odds, and of the risk: less is not worth longer bookings
_CHARGERS_TRIED, _SLOTS_TRIED = 3, 6
_AS_NEAR = 0.01  # of the battery: a charger that takes so little more than the nearest may be the better one
_AS_LATE_MIN = 30  # a smaller gain in lateness is not worth the margin of energy
_TOP_UP_KWH = 0.01  # too little to drive on, so that the pricer decides how much to charge
_MAY_SLIP = ("window", "closing", "duty")  # which a phone call can mend


def booked_onward(known: DayIndex, route: Route, others: Sequence[Route], settings: Settings) -> Route:
    """With new times and charging after the last stop that its truck has left.

    Margins are given up step by step. If nothing holds, a truck that cannot keep its reserve drives to the
    nearest charger, and keeps it from there on. Being late comes before breaking any other rule.
    """
    onward = _Onward(known, route, others, settings)
    for protection in protections(known, settings):
        if holding := onward.holding(protection):
            return holding
    late = [Protection.within(_margin(settings, *_LATE))] if deviating_kinds(known.day) else []
    return min((it for each in (*late, UNPROTECTED) for it in onward.nearest(each)), key=onward.harm)


def with_margin_regained(
    known: DayIndex, route: Route, made: int, others: Sequence[Route], settings: Settings, now: float
) -> Route:
    """For a route that holds, but lacks its margin. Its first `made` stops stay.

    One tight leg or window is no reason to go without margin for the rest of the day. So the route is booked
    anew from each charger on, and whatever holds on the most days is kept.
    """
    asked = Protection.for_search(known.day, settings)
    if asked.is_expected_day or not deviating_kinds(known.day):
        return route
    margins = [*(Protection.within(_margin(settings, *it)) for it in _FROM_A_CHARGER), asked]
    days = TrialDays(known, _TRIAL_DAYS, settings.seed, now)
    risk, at = days.failures(route).mean(), made
    while at < len(route.stops) and risk > _LEAST_GAIN:
        for trial in _Onward(known, route, others, settings, at).safer(margins, may_turn_off=at == made):
            its_risk = days.failures(trial).mean()
            if risk - its_risk > max(_LEAST_GAIN, _LEAST_GAIN_SHARE * risk):
                route, risk = trial, its_risk
        at += 1
        while at < len(route.stops) and not is_public(known.sites[route.stops[at].id]):
            at += 1
    return route


def is_public(site: object) -> TypeGuard[Charger]:
    return isinstance(site, Charger) and site.depot is None


def _margin(settings: Settings, time: int, energy: int) -> Margin:
    return Margin.at_level(settings.odds or DEFAULT_ODDS, time, energy)


def protections(known: DayIndex, settings: Settings) -> list[Protection]:
    """The one that was asked for, and then ever less."""
    asked = Protection.for_search(known.day, settings)
    levels = () if asked.is_expected_day or not deviating_kinds(known.day) else _THINNER
    thinner = (Protection.within(_margin(settings, *it)) for it in levels)
    return list(dict.fromkeys([asked, *thinner, UNPROTECTED]))


def _bad_day(protection: Protection) -> Shares:
    if protection.margin:
        return Shares(**{kind: protection.margin.share(kind) for kind in KINDS})
    shares = {kind: min(1.0, getattr(protection, kind)) for kind in KINDS}
    return Shares(**shares | ({} if protection.energy_shape == "budget" else {"energy": 1.0}))


class _Harm(NamedTuple):
    """Less is better, and each figure counts before the next."""

    lacking: int  # steps of `_AS_NEAR` by which the battery goes under empty
    dip: int  # and under the reserve, beyond what the nearest charger takes
    dips: int  # arrivals under the reserve
    broken: int  # other rules that no phone call mends
    slips: int
    lateness: int  # in steps of `_AS_LATE_MIN`


class _Reach(NamedTuple):
    charger: Charger
    arrive_kwh: float


class _Onward:
    def __init__(
        self, known: DayIndex, route: Route, others: Sequence[Route], settings: Settings, made: int = 0
    ) -> None:
        """The first `made` stops stay, and at least those that the truck has left."""
        self._known, self._route, self._others = known, route, others
        self._settings, self._made = settings, max(made, last_seen(route) + 1)
        self._start = start_state(known, route, self._made - 1)
        self._truck = known.trucks[route.vehicle]
        self._taken = [it for index, other in enumerate(others, 1) for it in bookings_on(known, other, index)]
        self._reaches = self._by_distance()

    def holding(self, protection: Protection) -> Route | None:
        """At the route's own chargers, then at any, and then with no margin as far as the nearest."""
        chargers, ahead = self._known.day.chargers, {it.id for it in self._route.stops[self._made :]}
        # A yard's chargers share its grid, so they count together.
        places = {charger.depot or charger.id for charger in chargers if charger.id in ahead}
        own = {charger.id for charger in chargers if (charger.depot or charger.id) in places}
        past = self._with(self._route.stops[: self._made])
        for allowed in (own, None):
            if stops := self._booker(past, self._start, protection, self._settings, allowed).stops():
                return self._with((*past.stops, *stops))
        if protection.covers_energy and self._settings.policy == "planned":
            for reach in self._reaches[:1]:
                by_nearest = self._by_way_of(reach.charger, protection, must_hold=True)
                if reach.arrive_kwh >= self._truck.reserve_kwh and (route := next(by_nearest, None)):
                    return None if self._judged(route)[1] else route
        return None

    def safer(self, margins: Sequence[Protection], *, may_turn_off: bool) -> Iterator[Route]:
        """Ways on that hold, with a margin from the charger that comes next, or from one that is near."""
        following = self._known.sites[self._route.stops[self._made].id]
        near = (it.charger for it in self._reaches[:_CHARGERS_TRIED] if may_turn_off)
        chargers = {it.id: it for it in (following, *near) if is_public(it)}
        past = self._with(self._route.stops[: self._made])
        for protection in margins:
            found = []
            if may_turn_off and (
                stops := self._booker(past, self._start, protection, self._settings).stops()
            ):
                found.append(self._with((*past.stops, *stops)))
            elif self._settings.policy == "planned":
                for charger in chargers.values():
                    found += islice(self._by_way_of(charger, protection, must_hold=True), 1)
            yield from (route for route in found if not self._judged(route)[1])

    def nearest(self, protection: Protection) -> Iterator[Route]:
        past = self._with(self._route.stops[: self._made])
        stops = self._booker(past, self._start, protection, self._settings).nearest_stops()
        yield (direct := self._with((*past.stops, *stops)))
        if any(fault.rule in ("reserve", "end-soc") for fault in self._judged(direct)[1]):
            for reach in self._reaches[:_CHARGERS_TRIED]:
                if self._steps(self._reaches[0].arrive_kwh - reach.arrive_kwh) <= 1:
                    yield from self._by_way_of(reach.charger, protection, must_hold=False)

    def harm(self, route: Route) -> _Harm:
        shift, faults = self._judged(route)
        ahead = shift.visits[self._made :]
        lowest_kwh = min(visit.arrive_kwh for visit in ahead)
        best_kwh = min([self._truck.reserve_kwh, *(reach.arrive_kwh for reach in self._reaches[:1])])
        dips = sum(fault.rule == "reserve" for fault in faults)
        slips = sum(fault.rule in _MAY_SLIP for fault in faults)
        late_min = sum(max(0.0, visit.start_min - visit.window[1]) for visit in ahead if visit.window)
        # A charger that it does not reach is no choice, so only the nearest is named.
        lacking = self._steps(-lowest_kwh) + 1 if lowest_kwh < 0 and dips else 0
        dip = self._steps(best_kwh - lowest_kwh) if dips else -LARGEST
        return _Harm(lacking, int(dip), dips, len(faults) - dips - slips, slips, int(late_min / _AS_LATE_MIN))

    def _steps(self, kwh: float) -> int:
        return int(kwh / (_AS_NEAR * self._truck.vehicle.battery_kwh))

    def _by_distance(self) -> list[_Reach]:
        """The chargers that it may use and that have not closed, in order of the energy that they take."""
        roads, reaches = self._known.roads, list[_Reach]()
        chargers = self._known.chargers_for(self._route.vehicle)
        km, _ = roads.legs(roads.index[self._start.site], [roads.index[charger.id] for charger in chargers])
        for far, charger in sorted(zip(km.tolist(), chargers, strict=True), key=lambda pair: pair[0]):
            if far < LARGEST and len(reaches) < 2 * _CHARGERS_TRIED:
                visit = self._driven(self._calling(Stop(id=charger.id))).visits[self._made]
                if charger.window is None or visit.arrive_min + charger.wait_min <= charger.window[1]:
                    reaches.append(_Reach(charger, visit.arrive_kwh))
        return sorted(reaches, key=lambda reach: -reach.arrive_kwh)

    def _by_way_of(self, charger: Charger, protection: Protection, must_hold: bool) -> Iterator[Route]:
        """With a first session there that brings it up to its reserve, as soon as that has a plug."""
        shares, at = _bad_day(protection), self._made
        arrival = self._driven(self._calling(Stop(id=charger.id))).visits[at]
        worst_kwh = self._driven(self._calling(Stop(id=charger.id)), shares).visits[at].arrive_kwh
        target_kwh = min(max(worst_kwh, self._truck.reserve_kwh) + _TOP_UP_KWH, self._truck.ceiling_kwh)
        opens_min = max(arrival.arrive_min + charger.wait_min, (charger.window or (-LARGEST,))[0])
        place = charger.depot or charger.id
        freed = {it.to_min for it in self._taken if (it.charger.depot or it.charger.id) == place}
        tried = 0
        for from_min in sorted({opens_min, *(minute for minute in freed if minute > opens_min)}):
            first = Stop(id=charger.id, target_kwh=target_kwh, booking=(from_min, LARGEST))
            to_min = self._driven(self._calling(first), shares).visits[at].end_min
            first = first.model_copy(update={"booking": (from_min, max(to_min, from_min + _TOP_UP_KWH))})
            if self._clashes(topped_up := self._calling(first)):
                continue
            past = self._with(topped_up.stops[: at + 1])
            # A truck that would otherwise strand charges on the road under any policy.
            settings = self._settings.replace(policy="planned")
            booker = self._booker(past, start_state(self._known, topped_up, at, shares), protection, settings)
            if not (stops := booker.stops() or (not must_hold and booker.nearest_stops())):
                return
            joined = self._with((*past.stops[:-1], *_in_one_session(first, stops)))
            if not self._clashes(joined):
                yield joined
                return
            # Another truck has the plug in between.
            yield self._with((*past.stops, *stops))
            if (tried := tried + 1) == _SLOTS_TRIED:
                return

    def _calling(self, first: Stop) -> Route:
        stops, made = self._route.stops, self._made
        calls = (stop for stop in stops[made:] if not isinstance(self._known.sites.get(stop.id), Charger))
        return self._with((*stops[:made], first, *(stop for stop in calls if stop.id in self._known.sites)))

    def _with(self, stops: Sequence[Stop]) -> Route:
        return self._route.model_copy(update={"stops": tuple(stops)})

    def _booker(
        self,
        past: Route,
        start: StartState,
        protection: Protection,
        settings: Settings,
        chargers: Collection[str] | None = None,
    ) -> OnwardBooker:
        chargers = {charger.id for charger in self._known.day.chargers} if chargers is None else chargers
        return OnwardBooker(self._known, settings, protection, start, [*self._others, past], chargers)

    def _driven(self, route: Route, shares: Shares = EXPECTED_DAY) -> Shift:
        shift, _ = drive_route(self._known, route, shares)
        assert shift is not None  # `start_state` has refused a truck that the day lacks
        return shift

    def _judged(self, route: Route) -> tuple[Shift, list[Violation]]:
        shift, faults = drive_route(self._known, route)
        assert shift is not None
        return shift, [*faults, *self._clashes(route)]

    def _clashes(self, route: Route) -> list[Violation]:
        """Those that its new bookings add."""
        own = [it for it in bookings_on(self._known, route, 0) if it.stop >= self._made]
        places = {it.charger.depot or it.charger.id for it in own}
        rivals = [it for it in self._taken if (it.charger.depot or it.charger.id) in places]

        def found(bookings: Sequence[Booking]) -> list[Violation]:
            in_order = sorted(bookings, key=lambda it: (it.from_min, it.to_min))
            return [it for it in clashes(self._known.day.depots, in_order) if it.rule != "plug-number"]

        before = {(fault.route, fault.stop) for fault in found(rivals)}
        return [fault for fault in found([*rivals, *own]) if (fault.route, fault.stop) not in before]


def _in_one_session(first: Stop, stops: Sequence[Stop]) -> tuple[Stop, ...]:
    """If the pricer goes on charging at the same place."""
    second = stops[0]
    if second.id != first.id or not (first.booking and second.booking) or second.power_kw:
        return first, *stops
    return second.model_copy(update={"booking": (first.booking[0], second.booking[1])}), *stops[1:]
