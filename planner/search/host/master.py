"""The search as the master problem of column-and-constraint generation."""

from dataclasses import dataclass
from typing import Protocol

from planner.model import Route, Unserved


@dataclass(frozen=True)
class Proposal:
    """Routes whose bookings keep within the plugs."""

    routes: tuple[Route, ...]
    prices: tuple[float, ...]  # what the search takes each route's worst cost to be
    static: tuple[bool, ...]  # whether the route holds on every day of the set just as it is booked
    unserved: tuple[Unserved, ...]


class Master(Protocol):
    def static_plan(self, until: float) -> Proposal:
        """Call first: search among static routes, until this share of the budget is spent."""

    def improve(self, until: float) -> Proposal:
        """Search on from the last proposal, hopeful about what no scenario has disproved.

        The routes learnt about are priced again first, even when that share is spent already.
        """

    def learn(self, route: Route, worst_cost: float) -> None:
        """A scenario makes a route of the last proposal cost this much; infinity if it breaks the route."""

    def share_spent(self) -> float:
        """Of the whole budget; 1 once Stop is pressed."""

    def seconds_left(self) -> float:
        """Infinite under an iteration limit, where nothing may depend on the clock."""
