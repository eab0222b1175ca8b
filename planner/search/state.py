"""Everything that one thread of the search owns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.search.care import CareLevel, new_care_levels
from planner.search.chance import Dice, new_dice
from planner.search.lessons import Lesson, new_lessons
from planner.search.plugs import Calendar, new_calendar
from planner.search.pricers.memory import Remembered, new_memory
from planner.search.pricers.pricer import Pricer, new_pricer
from planner.search.problem import Problem
from planner.search.routes import Fleet, new_fleet
from planner.search.shelf import Shelf, new_shelf
from planner.search.structs import Bundle, Row, Table, row, table

SHORT_LIST, LONGER_LIST, LONG_LIST = 4, 16, 64  # candidates for one insertion, at each try


class Order(Row):
    """What the search has learnt about a customer."""

    absences: float  # iterations spent unserved while the fleet was being squeezed
    is_out: bool  # listed in `Search.out`
    fails_alone: bool  # no truck can serve it on a route of its own
    strands_alone: bool  # also true if only a draft of that route has a price


class Move(Row):
    """One ruin and recreate."""

    care: int
    work_before: int  # the pricer's count of steps
    touched: int
    pending: int
    extra_cost: float  # so far
    threshold: float  # the extra cost that would still be accepted
    tried: int  # unserved customers taken along
    tried_weight: float
    failed: int  # customers that found no place
    failed_weight: float


class Candidate(Row):
    bound: float  # on the extra cost; a guess where the route already pays for charging
    floor_cost: float
    kwh: float
    slot: int  # or NOBODY for a new route
    kind: int
    previous: int


class Shortlist(Row):
    """The candidates with the lowest bounds, which `Search.candidates` holds in order."""

    length: int
    room: int
    limit: float  # what a bound has to be under
    is_cut: bool  # one was left off for lack of room


class Run(Row):
    iterations: int
    out: int
    built: int  # how far along `Search.build_order` the first plan is
    tidied: int  # the first customer of the route last booked again
    fewest_routes: int  # that can carry the load
    adapts: bool  # routes are priced hopefully, but for the lessons
    squeezing: bool  # absences decide before cost does
    temperature: float
    cooling: float  # a factor for each iteration


@dataclass(frozen=True, eq=False)
class Search(Bundle):
    problem: Problem
    fleet: Fleet
    calendar: Calendar
    pricer: Pricer
    memory: Table[Remembered]
    lessons: Table[Lesson]
    dice: Dice
    run: Run
    move: Move
    care_levels: Table[CareLevel]
    before: Shelf  # the touched routes as they were
    best: Shelf
    orders: Table[Order]  # by site
    build_order: NDArray[np.int64]
    out: NDArray[np.int64]  # unserved customers
    pending: NDArray[np.int64]  # customers that the move has to place
    sort_keys: NDArray[np.float64]
    touched: NDArray[np.int64]  # routes
    scanned: NDArray[np.bool_]  # by route
    nearby: NDArray[np.int64]  # routes
    shortlist: Shortlist
    candidates: Table[Candidate]


def _build_order(problem: Problem) -> NDArray[np.int64]:
    """Far first, which makes good routes; but last those out of range, which may take long to rule out."""
    customers, kinds = np.arange(problem.facts.first_customer, len(problem.sites)), problem.kinds
    km = problem.sites.depot_km[customers]
    range_km = (kinds.full_kwh - kinds.reserve_kwh) / np.maximum(kinds.least_kwh_per_km, 1e-9)
    return customers[np.argsort(np.where(km > range_km.max(initial=0), km, -km), kind="stable")]


def new_search(problem: Problem, seed: int, thread: int) -> Search:
    fleet, calendar, sites = new_fleet(problem), new_calendar(problem), len(problem.sites)
    routes = len(fleet.routes)
    return Search(
        problem=problem,
        fleet=fleet,
        calendar=calendar,
        pricer=new_pricer(problem, calendar),
        memory=new_memory(),
        lessons=new_lessons(),
        dice=new_dice(seed, thread),
        run=row(Run),
        move=row(Move),
        care_levels=new_care_levels(problem.facts.plugs_are_limited),
        before=new_shelf(fleet),
        best=new_shelf(fleet),
        orders=table(Order, sites),
        build_order=_build_order(problem),
        out=np.zeros(sites, dtype=np.int64),
        pending=np.zeros(sites, dtype=np.int64),
        sort_keys=np.zeros(sites),
        touched=np.zeros(routes, dtype=np.int64),
        scanned=np.zeros(routes, dtype=np.bool_),
        nearby=np.zeros(routes, dtype=np.int64),
        shortlist=row(Shortlist),
        candidates=table(Candidate, LONG_LIST + 1),
    )
