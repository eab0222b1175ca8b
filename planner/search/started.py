"""Pricing and booking any way on for one truck that has begun its day, in its yard or on the road.

All bookers of a day number its chargers alike, so each can book around the tours of the others.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from math import inf

from planner.instance.expansion import DayIndex
from planner.instance.start_state import StartState
from planner.instance.trucks import TruckKind
from planner.model import Route, Settings, Vehicle
from planner.risk.sets import Protection
from planner.search.booking import Booker, Tour
from planner.search.packed_start import ANCHOR, PackedStart

_NOT_LOADED = "\0not loaded"  # a need that no truck meets


@dataclass(frozen=True)
class YardState:
    """A truck that has begun to charge or to load, and has not left its yard."""

    vehicle: str
    minute: float  # from which it is free to charge or to leave, as far as its charging goes
    kwh: float
    loaded_min: float | None  # when its loading ends; None if that has not begun
    held_until_min: float = -inf  # it cannot leave any earlier

    def as_vehicle(self, truck: TruckKind) -> Vehicle:
        """One that comes into the yard at that minute with that charge, and has yet to be loaded."""
        level = {"start_soc": self.kwh / truck.vehicle.battery_kwh} if truck.vehicle.is_electric else {}
        window = max(truck.earliest_leave_min, self.held_until_min), truck.latest_leave_min
        hours = {"available_min": self.minute, "leave_window": window}
        return truck.vehicle.model_copy(update={**hours, **level, "count": 1})


class StartedBooker:
    """Its `calls` are those still to make. Costs count from the state on, and include the fixed one."""

    def __init__(self, booker: Booker, vehicle: str, lead: tuple[str, ...]) -> None:
        self._booker, self._vehicle, self._lead = booker, vehicle, lead

    @classmethod
    def on_the_road(
        cls, known: DayIndex, settings: Settings, protection: Protection, state: StartState, bookings: int
    ) -> "StartedBooker":
        """For any sequence of the state's orders, with at most as many reloads as it has."""
        packed = PackedStart(known, state, bookings)
        its_part = {"customers": packed.orders, "vehicles": (known.vehicles[state.vehicle],)}
        booker = Booker(known.day.model_copy(update=its_part), settings, protection=protection, _start=packed)
        return cls(booker, state.vehicle, packed.calls[: 1 + packed.is_docked])

    @classmethod
    def in_the_yard(
        cls, known: DayIndex, settings: Settings, protection: Protection, state: YardState
    ) -> "StartedBooker":
        truck, day = known.trucks[state.vehicle], known.day
        chargers = day.chargers
        if state.loaded_min is not None and truck.loads_last:  # its charging in the yard is over
            chargers = tuple(
                it.model_copy(update={"needs": (_NOT_LOADED,)}) if it.depot == truck.depot.id else it
                for it in chargers
            )
        its_part = {"vehicles": (state.as_vehicle(truck),), "chargers": chargers}
        booker = Booker(day.model_copy(update=its_part), settings, protection=protection)
        if state.loaded_min is not None:
            kind, ready_min = booker._problem.kinds[0], max(state.minute, state.loaded_min)
            kind.loads_first = kind.loads_last = False
            kind.loading_min = kind.loading_after_min = 0.0
            kind.charge_from = kind.plug_from = state.minute if truck.loads_alongside else ready_min
            kind.leave_from, kind.count = max(truck.earliest_leave_min, state.held_until_min, ready_min), 1
        return cls(booker, state.vehicle, ())

    def knows(self, calls: Collection[str]) -> bool:
        return all(call in self._booker._sites for call in calls)

    def free_cost(self, calls: tuple[str, ...]) -> float:
        return self._booker.free_cost(self._vehicle, (*self._lead, *calls))

    def book(self, calls: tuple[str, ...], around: Sequence[Tour]) -> Tour | None:
        return self._booker.book(self._vehicle, (*self._lead, *calls), around)

    def way_on(self, tour: Tour) -> Route:
        """On the road, it has only the stops after the state's."""
        return self._still_to_come(self._booker.instructions(tour))

    def nearest_way_on(self, calls: tuple[str, ...], around: Sequence[Tour]) -> Route:
        """As `Booker.nearest_route`."""
        return self._still_to_come(self._booker.nearest_route(self._vehicle, (*self._lead, *calls), around))

    def _still_to_come(self, route: Route) -> Route:
        first = [stop.id for stop in route.stops].index(ANCHOR) + len(self._lead) if self._lead else 0
        return route.model_copy(update={"stops": route.stops[first:]})
