"""A plan with its yards scheduled anew. Whatever does not hold, or is no better, stays as it was."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import cached_property, partial
from math import inf

import numpy as np

from planner.evaluate import BrokenPlanError, Report
from planner.evaluate.bookings import bookings_on
from planner.evaluate.cables import yard_stays
from planner.evaluate.core.records import TOLERANCE
from planner.evaluate.plans import drive_plan, written_down
from planner.instance.expansion import DayIndex
from planner.model import Day, Depot, Plan, Route, Settings
from planner.model.plan import instructions_of, objective
from planner.planning.late_loading import timing_matters, with_late_loading
from planner.planning.remedies.changes import without_remedy
from planner.planning.yard.calm import (
    LEAST_BOOKING_MIN,
    MOVE_WORTH,
    PLUGGING_WORTH,
    SHORT_BOOKING_WORTH,
    STEP_WORTH,
)
from planner.planning.yard.stays import ProtectedDay, Stay, loaded_late, rebooked, stays_of
from planner.risk.certificates import certified
from planner.risk.sets import Protection, odds_to_reach
from planner.risk.simulation.odds import TrialDays, measuring_s, samples_for, with_odds

SCHEDULING_S, SCHEDULING_S_PER_ORDER, MOST_OF_LIMIT = 0.6, 0.012, 0.15  # kept back from a time limit
WITH_RELOADS = 3  # times as long for each order
JUDGING_S_PER_ORDER = 1e-3
MOST_TRIES = 3  # each leaves the trucks that the last one failed as they are
MOST_CHARGERS, MOST_CHOICES = 4, 240  # that a truck chooses from, and all trucks together
MOST_TRIAL_DAYS = 4_000


def _yards_to_schedule(day: Day, settings: Settings) -> list[Depot]:
    """Those in which it matters when a truck charges.

    Drivers who choose their chargers leave full, an adaptive plan books for each day anew, and the exact
    solver's bookings are part of its proof.
    """
    if settings.policy == "threshold" or settings.adaptive or settings.solver == "exact":
        return []
    return [depot for depot in day.depots if timing_matters(day, depot)]


def scheduling_s(day: Day, settings: Settings) -> float:
    """What to keep back from the time limit."""
    if settings.time_limit_s is None or not _yards_to_schedule(day, settings):
        return 0.0
    orders = len(day.customers) * (WITH_RELOADS if any(it.max_trips != 1 for it in day.vehicles) else 1)
    wanted_s = SCHEDULING_S + SCHEDULING_S_PER_ORDER * orders + 2 * measuring_s(day, settings)
    return min(wanted_s, MOST_OF_LIMIT * settings.time_limit_s)


def scheduled(
    day: Day,
    plan: Plan,
    seconds_left: Callable[[], float] = lambda: inf,
    kept: Collection[int] = (),
    from_now: Day | None = None,
) -> Plan:
    """The same orders, trucks and departures, under the same protection. The routes in `kept` do not change.

    A plan that changes has its odds measured anew, if it had any. It loses the remedies whose routes were
    booked around the old ones. One under way needs the day with its trucks available `from_now`, and all
    that have begun among the `kept`.
    """
    settings = plan.protected_settings or plan.settings or Settings()
    day = day.with_plugs(settings.plugs)
    yards = _yards_to_schedule(day, settings)
    if not yards or len(kept) == len(plan.routes) or plan.status == "broken":
        return plan
    if plan.is_under_way and from_now is None:
        return plan
    judging_s = JUDGING_S_PER_ORDER * len(day.customers) + measuring_s(day, settings)
    if seconds_left() <= judging_s:
        return plan
    scheduler = _Scheduler(day, plan, settings, kept, from_now or day)
    scheduler.load_late(yards)
    for done, depot in enumerate(yards):
        for_others_s = seconds_left() * (1 - 1 / (len(yards) - done)) if seconds_left() < inf else 0.0
        scheduler.schedule(depot, partial(_less, seconds_left, max(for_others_s, judging_s)))
    if scheduler.plan is plan:
        return plan
    unserved = (without_remedy(it) if it.remedy and it.remedy.routes else it for it in plan.unserved)
    calm = scheduler.plan.model_copy(update={"unserved": tuple(unserved)})
    if plan.odds is None:
        return calm
    calm = with_odds(day, calm)
    return calm if (calm.odds or 0.0) >= min(plan.odds, odds_to_reach(day, settings) or 0.0) else plan


def scheduled_changes(
    day: Day, old: Plan, plan: Plan, seconds_left: Callable[[], float] = lambda: inf
) -> Plan:
    """Schedules, or else loads late, only the trucks whose instructions are not those of the old plan."""
    before = set(map(instructions_of, old.routes))
    kept = {index for index, route in enumerate(plan.routes) if instructions_of(route) in before}
    return with_late_loading(day, scheduled(day, plan, seconds_left, kept), kept=kept)


def _less(seconds_left: Callable[[], float], seconds: float) -> float:
    return seconds_left() - seconds


class _Scheduler:
    def __init__(
        self, day: Day, plan: Plan, settings: Settings, kept: Collection[int], from_now: Day
    ) -> None:
        self.plan, self._report = plan, drive_plan(day, plan)
        self._day, self._settings, self._kept, self._known = (
            day,
            settings,
            kept,
            DayIndex(from_now.with_plugs(settings.plugs), settings),
        )
        self._odds, self._failed_days = odds_to_reach(day, settings), dict[tuple[Route, ...], int]()
        self._protected = _protected_day(settings, is_to_odds=bool(self._odds))

    def load_late(self, yards: Sequence[Depot]) -> None:
        if tuple(routes := self._loaded_late(self.plan.routes, yards)) != self.plan.routes:
            with suppress(BrokenPlanError):
                self.plan, self._report = self._judged(routes)

    def _loaded_late(self, routes: Sequence[Route], yards: Sequence[Depot]) -> list[Route]:
        return [
            loaded_late(self._known, route)
            if index not in self._kept and self._known.trucks[route.vehicle].depot in yards
            else route
            for index, route in enumerate(routes)
        ]

    def schedule(self, depot: Depot, seconds_left: Callable[[], float]) -> None:
        """First the nights alone, which is quick and risks nothing. Then with the stays at the dock."""
        from planner.planning.yard.programme import NoScheduleError  # only here, since it loads HiGHS

        # Less charging at the dock can end a shift sooner, and so undo even shifts.
        may_use_docks = self._settings.policy == "planned" and not self._settings.even_shifts
        has_docks = may_use_docks and any(
            not visit.in_yard and depot.id in (visit.site.id, getattr(visit.site, "depot", None))
            for shift in self._report.trips
            for visit in shift.visits[:-1]
        )
        for with_docks in (False, True) if has_docks else (False,):
            with suppress(NoScheduleError, BrokenPlanError):
                routes = self._routes(depot, with_docks, seconds_left)
                plan, report = self._judged(routes)
                is_better = self._burden(plan, report) < self._burden(self.plan, self._report)
                if is_better and self._keeps_odds(plan):
                    self.plan, self._report = plan, report

    def _routes(self, depot: Depot, with_docks: bool, seconds_left: Callable[[], float]) -> list[Route]:
        from planner.planning.yard.plugs import Taken, holds_for, with_busy_hours
        from planner.planning.yard.power import sessions_of, steps_of_power
        from planner.planning.yard.programme import NoScheduleError, Yard

        known, routes = self._known, list(self.plan.routes)
        free = [index for index in range(len(routes)) if index not in self._kept]
        most, stays = max(1, min(MOST_CHARGERS, MOST_CHOICES // len(free))), list[Stay]()
        for index in free:
            if seconds_left() <= 0:
                raise NoScheduleError
            stays += stays_of(known, depot, routes[index], index, self._protected, with_docks, most)
        bookings = [it for index, route in enumerate(routes) for it in bookings_on(known, route, index)]
        in_yard = [it for it in yard_stays(self._day, self._report.trips) if it.depot.id == depot.id]
        starts = sorted(it.from_min for stay in in_yard for it in stay.connections)
        for _ in range(MOST_TRIES):
            if not stays:
                break
            anew = {(stay.route, at) for stay in stays for at in stay.stops}
            fixed = [
                it for it in bookings if it.charger.depot == depot.id and (it.route, it.stop) not in anew
            ]
            taken = [
                Taken(stay.shift.route, it.charger, it.from_min, it.to_min)
                for stay in in_yard
                for it in stay.connections
                if (stay.shift.route, it.sessions[0].stop) not in anew
            ]
            handovers = [*sorted(it.to_min for it in taken), *starts]
            yard = with_busy_hours(Yard(depot, self._protected, stays, fixed, handovers, seconds_left))
            programme = steps_of_power(yard, holds_for(yard, taken))
            if not (short := programme.short_routes):
                for index in {stay.route for stay in stays}:
                    sessions = {it: sessions_of(programme, it) for it in stays if it.route == index}
                    routes[index] = rebooked(routes[index], sessions, self._protected)
                return self._loaded_late(routes, [depot])
            stays = [stay for stay in stays if stay.route not in short]
        raise NoScheduleError

    def _judged(self, routes: Sequence[Route]) -> tuple[Plan, Report]:
        """With plugs numbered anew. Raises unless it holds, and the kept trucks keep their plugs."""
        numbered = (it if at in self._kept else _unnumbered(it) for at, it in enumerate(routes))
        draft = self.plan.model_copy(update={"routes": tuple(numbered)})
        report = drive_plan(self._day, draft)
        plan = written_down(draft, report)
        if report.violations or any(_plugs(plan.routes[at]) != _plugs(routes[at]) for at in self._kept):
            raise BrokenPlanError(report.violations)
        return certified(
            self._day, plan
        ) if self._settings.has_set and not plan.is_under_way else plan, report

    def _burden(self, plan: Plan, report: Report) -> float:
        """The objective, and the work on the cables at what it is worth."""
        stays = yard_stays(self._day, report.trips)
        booked_min = [
            [visit.booking[1] - visit.booking[0] for visit in it.sessions if visit.booking]
            for stay in stays
            for it in stay.connections
        ]
        # Once for each plugging in, since nobody is needed for the steps of power after it.
        short = sum(any(it < LEAST_BOOKING_MIN - TOLERANCE for it in own) for own in booked_min)
        moves = sum(stay.changes_of_plug for stay in stays)
        cables = MOVE_WORTH * moves + PLUGGING_WORTH * len(stays) + SHORT_BOOKING_WORTH * short
        return objective(plan) + cables + STEP_WORTH * sum(map(len, booked_min))

    def _keeps_odds(self, plan: Plan) -> bool:
        """On trial days, so that the days on which its odds are measured stay fresh."""
        return not self._odds or self._failed(plan) <= self._failed(self.plan)

    def _failed(self, plan: Plan) -> int:
        if plan.routes not in self._failed_days:
            failures = [self._trial_days.failures(route) for route in plan.routes]
            self._failed_days[plan.routes] = int(np.any(failures, axis=0).sum())
        return self._failed_days[plan.routes]

    @cached_property
    def _trial_days(self) -> TrialDays:
        count = min(samples_for(self._day, self._settings), MOST_TRIAL_DAYS)
        return TrialDays(DayIndex(self._day, self._settings), count, self._settings.seed, self.plan.now_min)


def _protected_day(settings: Settings, is_to_odds: bool) -> ProtectedDay:
    if is_to_odds:
        return ProtectedDay(1, 1, 1, 1, 1, 1, is_priced=False)
    it = Protection.of(settings)
    durations = (min(1.0, budget) for budget in (it.travel, it.service, it.wait, it.charging))
    travel, service, wait, charging = durations
    return ProtectedDay(travel, service, wait, charging, it.covers_energy, it.covers_demand, is_priced=True)


def _unnumbered(route: Route) -> Route:
    stops = (stop.model_copy(update={"plug": None}) if stop.plug else stop for stop in route.stops)
    return route.model_copy(update={"stops": tuple(stops)})


def _plugs(route: Route) -> list[int | None]:
    return [stop.plug for stop in route.stops]
