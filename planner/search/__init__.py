"""The one search: ruin and recreate with annealing, compiled by Numba.

- To search a day: `DaySearch`, within a `Budget` and perhaps with a `Cluster`. Its best `Solution` gives the
  routes, and the reasons for the orders left out. A `WarmStart` tries those orders on a changed day, a
  `ColumnPool` recombines the routes of several searches, and `SearchMaster` searches for adaptive plans.
- To price one route with every plug free: `FixedRoutePricer`. To book it around other routes: `Booker`,
  or `OnwardBooker` for the rest of a shift that has begun. `StartedBooker` compares ways on for such a shift.

Other packages import only these names, which speak of days, routes and ids. `core` is compiled, and the
modules beside it translate to and from its arrays. They share those through attributes with a leading
underscore, which nothing outside this package reads. Importing the package loads Numba.
"""

from planner.search.booking import Booker, OnwardBooker, Tour, TruckBooker
from planner.search.budget import Budget, OutOfTimeError
from planner.search.cluster import Cluster
from planner.search.column_pool import ColumnPool
from planner.search.core.routes import Snapshot
from planner.search.day_search import DaySearch, Proposal, SearchMaster
from planner.search.engine import load_compiled
from planner.search.fixed_route import FixedRoutePricer
from planner.search.solution import SERVED_UNPROTECTED, UNTRIED, Solution, WarmStart
from planner.search.started import StartedBooker, YardState

__all__ = [
    "SERVED_UNPROTECTED",
    "UNTRIED",
    "Booker",
    "Budget",
    "Cluster",
    "ColumnPool",
    "DaySearch",
    "FixedRoutePricer",
    "OnwardBooker",
    "OutOfTimeError",
    "Proposal",
    "SearchMaster",
    "Snapshot",
    "Solution",
    "StartedBooker",
    "Tour",
    "TruckBooker",
    "WarmStart",
    "YardState",
    "load_compiled",
]
