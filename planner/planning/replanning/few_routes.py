"""Changing a few routes of a large plan, without packing, weighing or booking what stays as it is."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from math import ceil, floor

import numpy as np

from planner.evaluate.bookings import Booking, bookings_on, plug_numbers
from planner.model import Day, Plan, Route, Settings, TruckName
from planner.planning.insertion import Tours
from planner.planning.late_loading import loaded_late
from planner.planning.odds import odds_to_aim_at
from planner.planning.replanning.editor import RouteEditor
from planner.planning.risk_allocation import Allocation, MarginLevel, RiskAllocator, RouteOption
from planner.risk.sets import Margin, Protection
from planner.search import Booker, Tour

LARGE_FROM_ROUTES = 40
_BOOKINGS_PER_ORDER = 4  # at one place; a booker's calendar has room for these, and for a few routes more


def is_large_and_plain(plan: Plan, settings: Settings) -> bool:
    """A set is that of the whole day, and drivers who choose their chargers meet without any booking."""
    is_plain = plan.status != "broken" and settings.policy != "threshold" and not settings.has_set
    return is_plain and not settings.adaptive and len(plan.routes) >= LARGE_FROM_ROUTES


class FewRoutesEditor(RouteEditor):
    """Its booker knows the `orders` and those of the `trucks`. Of other routes it has only the bookings."""

    def __init__(
        self,
        day: Day,
        old: Plan,
        settings: Settings,
        trucks: Collection[TruckName],
        orders: Collection[str],
        margin: Margin | None = None,
    ) -> None:
        super().__init__(day, old, settings, margin)
        self.trucks, routes = trucks, self.old.routes
        self.changing = [route for route in routes if route.truck_name in trucks]
        wanted = {*orders, *(order for route in self.changing for order in self.orders_of(route))}
        places = {charger.id: charger.depot or charger.id for charger in day.chargers}
        booked = Counter(places.get(stop.id) for route in routes for stop in route.stops if stop.booking)
        for route in routes:  # a calendar's size goes by the number of orders
            if _BOOKINGS_PER_ORDER * len(wanted) < max(booked.values(), default=0):
                wanted.update(self.orders_of(route))
        orders_kept = tuple(order for order in self.day.customers if order.id in wanted)
        self.part = self.day.model_copy(update={"customers": orders_kept})

    @cached_property
    def booker(self) -> Booker:
        protection = self._protection or Protection.for_search(self.day, self.settings)
        return Booker(self.part, self.settings, protection=protection)

    @cached_property
    def tours(self) -> Tours:
        return {route.truck_name: self.booker.keep(route, known=self.known) for route in self.old.routes}


class FewRoutesAllocator(RiskAllocator):
    """The changed routes may fail on as many days as they did, and on those that the old plan had to spare.

    So the others count as never failing here. The plan's odds are still measured on all of it.
    """

    def __init__(self, editor: FewRoutesEditor, old_odds: float) -> None:
        super().__init__(editor.day, editor.settings)
        self._editor, self._staying = editor, dict[TruckName, list[Booking]]()
        failed = int(self.days.failures(*editor.changing).sum()) if editor.changing else 0
        spare = (old_odds - odds_to_aim_at(self)) * self.days.count
        # As the trial days flatter a plan, half of what is spare is spent, and twice a lack is made up for.
        self.allowed = max(0, failed + (floor(spare / 2) if spare > 0 else -2 * ceil(-spare)))

    def tour(self, choice: RouteOption) -> Tour:
        if (truck := choice.route.truck_name) not in self._editor.trucks:
            return self._editor.tours[truck]
        return self._tours.get(choice) or self._editor.booker.keep(choice.route)

    def with_slack(self, allocation: Allocation) -> list[Route]:
        """With their plugs and loaded late too, or the whole plan would be driven a second time for that."""
        routes = super().with_slack(allocation)
        kept = {at for at, choice in enumerate(allocation.choices) if choice.level is None}
        bookings = [
            replace(booking, route=at)
            for at, route in enumerate(routes)
            for booking in self._bookings_of(route)
        ]
        bookings.sort(key=lambda booking: (booking.from_min, booking.to_min))
        for booking, plug in plug_numbers(bookings).items():
            if booking.plug != plug:
                stops = list(routes[booking.route].stops)
                stops[booking.stop] = stops[booking.stop].model_copy(update={"plug": plug})
                routes[booking.route] = routes[booking.route].model_copy(update={"stops": tuple(stops)})
        draft = self._editor.old.model_copy(update={"routes": tuple(routes), "unserved": ()})
        return list(loaded_late(self.day, draft, kept))

    def _bookings_of(self, route: Route) -> list[Booking]:
        if (truck := route.truck_name) in self._editor.trucks:
            return super()._bookings_of(route)
        if truck not in self._staying:
            self._staying[truck] = bookings_on(self.known, route, next(self._numbers))
        return self._staying[truck]

    def _choice(self, route: Route, level: MarginLevel | None, others: Sequence[Booking]) -> RouteOption:
        if route.truck_name in self._editor.trucks:
            return super()._choice(route, level, others)
        calls, never = self.trips.calls_of(route), np.zeros(self.days.count, dtype=np.bool_)
        return RouteOption(
            route, None, self._bookings_of(route), calls, self._editor.orders_of(route), 0, never
        )

    def _new_booker(self, margin: Margin) -> Booker:
        return Booker(self._editor.part, self.settings, protection=Protection.within(margin), unpadded=True)
