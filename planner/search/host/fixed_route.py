"""The pricer on its own: the best charging for customers in a given order."""

from collections.abc import Sequence
from math import inf

from planner.model import Day, Route
from planner.search.host.instructions import best_routes
from planner.search.host.packing import pack
from planner.search.state import new_search
from planner.search.tasks import PRICE_COURSE, perform
from planner.uncertainty import UNPROTECTED, Protection


class FixedRoutePricer:
    """Prices one route at a time, with every plug free."""

    def __init__(
        self, day: Day, *, charges_on_road: bool = True, protection: Protection = UNPROTECTED
    ) -> None:
        self._day, self._protection = day, protection
        self._search = new_search(
            pack(day, charges_on_road=charges_on_road, protection=protection), seed=0, thread=0
        )
        self._sites = {site.id: number for number, site in enumerate(day.sites)}
        self._kinds = {vehicle.id: number for number, vehicle in enumerate(day.vehicles)}

    def price(self, vehicle: str, customers: Sequence[str]) -> tuple[float, Route] | None:
        """The worst cost and the instructions, or None if the route cannot be driven."""
        pricer, shelf = self._search.pricer, self._search.best
        job, saved, sites = pricer.job, shelf.routes[0], [self._sites[customer] for customer in customers]
        job.kind, job.customers = self._kinds[vehicle], len(sites)
        pricer.course.site[1 : len(sites) + 1] = sites
        perform(self._search, PRICE_COURSE, 1)
        if job.best_cost == inf:
            return None
        saved.kind = job.kind
        saved.length = len(sites)
        saved.leave_min = job.leave_min
        saved.sessions = job.sessions
        shelf.contents.routes, shelf.customers[: len(sites)], shelf.sessions[0] = 1, sites, pricer.sessions
        return float(job.best_cost), best_routes(self._day, self._search, self._protection)[0]
