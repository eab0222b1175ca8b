"""Writing a report into a truck's route. It may be unexpected, but is refused if it cannot be true."""

from collections.abc import Sequence
from itertools import pairwise, takewhile
from math import floor, inf

from planner.evaluate import Visit, drive_route
from planner.instance.expansion import DayIndex, last_in_yard
from planner.model import InputError, Route, Sighting
from planner.model.wording import percent
from planner.planning.replanning.requests import Seen

_ROUNDING_MIN = 0.5  # of the clock times that people read and type
_ROUNDING_SOC = 0.02  # of two readings of a gauge
# No leg takes less than these shares of its expected time and energy.
_LEAST_TIME, _LEAST_ENERGY = 0.7, 0.6


def with_sighting(known: DayIndex, route: Route, seen: Seen, now_min: float | None = None) -> Route:
    """It replaces what was reported or assumed of later stops, unless that can still be true."""
    truck, stops, at, sighting = route.truck_name, route.stops, seen.stop, seen.sighting
    if route.broke_down_min is not None:
        raise InputError(
            f"{truck} broke down at {known.day.clock(route.broke_down_min)}, and has no route left. "
            "Name another truck."
        )
    if not 0 <= at < len(stops) - 1:
        raise InputError(f"{truck} has nothing left to plan after that stop. Name an earlier one.")
    itinerary = known.expand(route.vehicle, takewhile(lambda stop: stop.id in known.sites, stops[1:-1]))
    # A truck that is seen leaving a yard where it loads is seen at the gate.
    at = max([at, *(last_in_yard(itinerary.stays, it.start) for it in itinerary.trips if it.start <= at)])
    if sighting.soc is not None and not itinerary.truck.vehicle.is_electric:
        raise InputError(f"{truck} runs on diesel, and has no charge level. Give only the time.")
    marked, *later = (stop.model_copy(update={"seen": None, "done": None}) for stop in stops[at:])
    so_far = _Past(known, route.model_copy(update={"stops": (*stops[:at], marked, *later)}))
    if why := so_far.why_not(at, sighting, now_min):
        raise InputError(why)
    marked = marked.model_copy(update={"seen": sighting})
    new = route.model_copy(update={"stops": (*stops[:at], marked, *later)})
    reports = [(place, stop.seen) for place, stop in enumerate(stops) if place > at and stop.seen]
    if reports and not _Past(known, new).why_not(*reports[0]):
        return route.model_copy(update={"stops": (*stops[:at], marked, *stops[at + 1 :])})
    return new


class _Past:
    """What a truck can have done by a stop, given what is known of the stops before it."""

    def __init__(self, known: DayIndex, route: Route) -> None:
        self._known, self._route, self._clock = known, route, known.day.clock
        shift, _ = drive_route(known, route)
        self._visits = [visit for visit in (shift.visits if shift else ()) if visit.stop is not None]

    def why_not(self, at: int, sighting: Sighting, now_min: float | None = None) -> str | None:
        visits = [visit for visit in self._visits if (visit.stop or 0) <= at]
        if not visits or visits[-1].stop != at:  # the day lacks that stop, which the replan refuses
            return None
        truck, place, time = self._route.truck_name, visits[-1].site.label, self._clock(sighting.depart_min)
        if now_min is not None and sighting.depart_min > now_min + _ROUNDING_MIN:
            return (
                f"{truck} cannot have left {place} at {time}: it is only {self._clock(now_min)} now. "
                "Correct one of the two times."
            )
        if why := self._too_early(visits, sighting.depart_min):
            return f"{truck} cannot have left {place} at {time}: {why}. Correct the time or the stop."
        if sighting.soc is None:
            return self._cut_short(visits, sighting.depart_min)
        if why := self._too_full(visits, sighting.soc):
            return f"{truck} cannot have left {place} with {percent(sighting.soc)}: {why}"
        return None

    def _seen_at(self, visit: Visit) -> Sighting | None:
        return self._route.stops[visit.stop or 0].seen

    def _too_early(self, visits: Sequence[Visit], minute: float) -> str | None:
        last = max((at for at, visit in enumerate(visits[:-1]) if self._seen_at(visit)), default=None)
        if last is None:
            since_min, event = self._route.stops[0].start_min or 0.0, "is loaded"
        else:
            since_min, event = visits[last].depart_min, f"was seen leaving {visits[last].site.label}"
        event = f"it {event} at {self._clock(since_min)}"
        if minute < since_min - _ROUNDING_MIN:
            return event
        way, roads = visits[last or 0 :], self._known.roads
        places = [roads.index[visit.site.id] for visit in way]
        # Without rush hours, which it may have been spared.
        earliest_min = since_min + _LEAST_TIME * float(roads.legs(places[:-1], places[1:])[1].sum())
        if len(way) > 1 and minute < earliest_min - _ROUNDING_MIN < inf:
            km = sum(visit.leg_km for visit in way[1:])
            earliest = self._clock(earliest_min)
            return f"{event}, and with {km:,.0f} km to drive it cannot be there before {earliest}"
        return None

    def _too_full(self, visits: Sequence[Visit], soc: float) -> str | None:
        """In its yard and at a charger it may have been filled to the brim, whatever the plan said."""
        battery_kwh = self._known.vehicles[self._route.vehicle].battery_kwh
        most, km, since = 1.0, 0.0, f"even if it left {visits[0].site.label} full,"
        for before, visit in pairwise(visits):
            if (seen := self._seen_at(before)) and seen.soc is not None:
                most, km = seen.soc, 0.0
                since = f"it left {before.site.label} with {percent(seen.soc)}, so"
            km += visit.leg_km
            expected = self._expected_kwh(before, visit) / battery_kwh
            most = max(0.0, most - _LEAST_ENERGY * expected)
            if visit.kind != "customer":
                most, km, since = 1.0, 0.0, f"even if it left {visit.site.label} full,"
        if soc <= most + _ROUNDING_SOC:
            return None
        limit = f"{floor(100 * (most + _ROUNDING_SOC))}%"
        return (
            f"{since} after {km:,.0f} km it has {limit} at most. "
            f"Correct the charge, or give {limit} if it has charged where the plan did not say."
        )

    def _expected_kwh(self, before: Visit, visit: Visit) -> float:
        """Nothing where a reported charge has taken the place of the expected one."""
        return 0.0 if self._seen_at(visit) else before.depart_kwh - visit.arrive_kwh

    def _cut_short(self, visits: Sequence[Visit], minute: float) -> str | None:
        """A charge level may be taken to be as planned only if the truck stayed for all its charging."""
        for visit in visits:
            if visit.charges and minute < visit.end_min - _ROUNDING_MIN:
                return (
                    f"{self._route.truck_name} was to charge at {visit.site.id} until "
                    f"{self._clock(visit.end_min)}, so at {self._clock(minute)} it had less than "
                    "planned. Give its charge level too."
                )
        return None
