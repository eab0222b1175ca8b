"""Everything that one thread of the search owns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.model.method import REMOVALS, REPAIRS, USUAL, Method
from planner.search.core.consignments import Consignments, new_consignments
from planner.search.core.operator_selection import FidelityLevel, Operator, new_fidelity_levels, new_wheel
from planner.search.core.plug_calendar import PlugCalendar, new_calendar
from planner.search.core.pricing.pricer import Pricer, new_pricer
from planner.search.core.problem import Problem
from planner.search.core.rng import Rng, new_rng
from planner.search.core.route_memory import (
    CachedPrice,
    RouteCut,
    RoutePool,
    new_cuts,
    new_pool,
    new_price_cache,
)
from planner.search.core.routes import FleetState, Snapshot, new_fleet, new_snapshot
from planner.search.core.structs import Bundle, Struct, StructArray, struct, struct_array

SHORT_LIST, LONGER_LIST, LONG_LIST = 4, 16, 64  # candidates for one insertion, at each try


class OrderState(Struct):
    """What the search has learnt about a customer."""

    absences: float  # iterations spent unserved while absences decided
    is_out: bool  # listed in `Search.out`
    pending_in: int  # the move that last had it pending
    ruined_in: int  # the move that last took a string from its trip
    fails_alone: bool  # no truck can serve it on a route of its own
    strands_alone: bool  # the same, not counting threshold drafts, which may run short of charge


class MoveState(Struct):
    """One ruin and recreate."""

    serial: int
    fidelity: int
    work_before: int  # the pricer's count of steps
    touched: int
    pending: int
    extra_cost: float  # so far
    doubt: float  # the share of what the touched routes paid over their floors that is expected again
    held_back: float  # of the allowance, for that
    peaks_cost: float  # of the sites, as far as `extra_cost` counts on it
    threshold: float  # the extra cost that would still be accepted
    seed: int  # the customer that it ruins around, or NOBODY
    opener: int  # a pending customer that is to open a route, or NOBODY
    opener_kind: int
    ventures: int  # optional orders that it will yet place even at more than their skip cost
    tried: int  # required orders that were out, and are taken along
    tried_weight: float
    failed: int  # required orders that found no place
    failed_weight: float


class Insertion(Struct):
    bound: float  # on the extra cost; a guess where the route already pays for charging
    floor_cost: float
    floor_is_price: bool
    slot: int  # or NOBODY for a new route
    kind: int
    previous: int  # on a rich day, of the first new call
    row: int  # of `Search.placements`, on a rich day. No two candidates have the same


class Placement(Struct):
    """A new call. Those after one node follow each other, and a call of NOBODY ends a candidate's."""

    call: int
    previous: int  # a node that the route has already, or NOBODY
    node: int  # while it is linked


class PlacingStep(Struct):
    """Where the screen is trying one member of a consignment."""

    row: int  # of the head before it
    previous: int
    following: int
    call: int  # being tried
    next_call: int  # or NOBODY after its last window


class TripScreen(Struct):
    """What holds while a consignment is screened on one route of a rich day."""

    guess: float  # the route's floor cost, with what that likely lacks
    rebate: float  # that a new call may save on charging
    calls_min: float  # the least that the new calls add
    saved_delay_min: float  # the most that they save, by sharing queues
    opens_at: int  # the depot of a new reload before the first of them, or NOBODY


class Shortlist(Struct):
    """The candidates with the lowest bounds, which `Search.candidates` holds in order."""

    serial: int
    length: int
    room: int
    limit: float  # what a bound has to be under
    is_cut: bool  # one was left off for lack of room


class RunState(Struct):
    iterations: int
    work: float  # of the iterations, in steps of the pricer
    booking_work: float  # the steps that went into booking
    out: int
    served: int
    built: int  # how far along `Search.build_order` the first plan is
    last_rebooked: int  # the first customer of the route last booked again
    fewest_routes: int  # that can carry the required load
    next_drop: int  # the iteration before which no further truck is dropped
    adapts: bool  # routes are priced with hindsight, but for the cuts
    by_absences: bool  # absences decide before cost does
    is_unbooked: bool  # the current plan is priced with every plug free: see `deferred_booking`
    weights_adapt: bool  # of the operators
    by_record: bool  # a plan may cost the best plus the temperature, which then falls evenly
    cost: float  # of the current plan
    heat: float  # the share of the stage that is left
    cooling: float  # what each iteration takes off that
    hot: float  # the temperatures at the stage's start and end
    cold: float
    premium: float  # the share by which moves overrate skip costs at the stage's start


class Deferral(Struct):
    """How booking the whole plan has gone, while moves are not booked."""

    most_extra_cost: float  # that it may add to the prices with every plug free
    work: int  # that it last took
    booked_at: float  # by `RunState.work`
    failures: int  # in a row; to add more is one too
    held_at: float  # the heat of the last success


@dataclass(frozen=True, eq=False)
class Search(Bundle):
    problem: Problem
    consignments: Consignments
    fleet: FleetState
    calendar: PlugCalendar
    pricer: Pricer
    price_cache: StructArray[CachedPrice]
    cuts: StructArray[RouteCut]
    rng: Rng
    run: RunState
    move: MoveState
    deferral: Deferral
    fidelity_levels: StructArray[FidelityLevel]
    removals: StructArray[Operator]
    repairs: StructArray[Operator]
    pool: RoutePool
    offer: Snapshot  # routes to put in the plan: only their kinds and customers count
    before: Snapshot  # the touched routes as they were
    best: Snapshot
    orders: StructArray[OrderState]  # by site
    build_order: NDArray[np.int64]
    out: NDArray[np.int64]  # the roots of required consignments that are unserved
    pending: NDArray[np.int64]  # the roots of those that the move has to place
    sort_keys: NDArray[np.float64]
    ranked: NDArray[np.int64]  # scratch for a removal: customers, trips or calls
    touched: NDArray[np.int64]  # routes
    screened: NDArray[np.int64]  # by route: for which shortlist it last was
    shortlist: Shortlist
    candidates: StructArray[Insertion]
    placements: StructArray[Placement]  # [row, new call]
    steps: StructArray[PlacingStep]  # by member
    screen: TripScreen


def _build_order(problem: Problem) -> NDArray[np.int64]:
    """Far first, which makes good routes; but last those out of range, which may take long to rule out.

    Optional orders come after all the others.
    """
    customers, kinds = np.arange(problem.facts.first_customer, len(problem.sites)), problem.kinds
    km = problem.sites.depot_km[customers]
    range_km = (kinds.full_kwh - kinds.reserve_kwh) / np.maximum(kinds.least_kwh_per_km, 1e-9)
    return customers[
        np.lexsort((np.where(km > range_km.max(initial=0), km, -km), problem.sites.is_optional[customers]))
    ]


def new_search(problem: Problem, seed: int, thread: int, method: Method = USUAL) -> Search:
    consignments, candidates = new_consignments(problem), struct_array(Insertion, LONG_LIST + 1)
    candidates.row[:], members = range(len(candidates)), int(consignments.of.orders.max(initial=1))
    fleet, calendar, sites = new_fleet(problem, members), new_calendar(problem), len(problem.sites)
    routes, run = len(fleet.routes), struct(RunState)
    run.weights_adapt, run.hot, run.cold = method.weights == "adaptive", 1e-9, 1e-9
    best = new_snapshot(fleet)
    best.add_up(problem)
    return Search(
        problem=problem,
        consignments=consignments,
        fleet=fleet,
        calendar=calendar,
        pricer=new_pricer(problem, calendar),
        price_cache=new_price_cache(),
        cuts=new_cuts(),
        rng=new_rng(seed, thread),
        run=run,
        move=struct(MoveState),
        deferral=struct(Deferral),
        fidelity_levels=new_fidelity_levels(problem),
        removals=new_wheel(REMOVALS, method.removals),
        repairs=new_wheel(REPAIRS, method.repairs),
        pool=new_pool(),
        offer=new_snapshot(fleet),
        before=new_snapshot(fleet),
        best=best,
        orders=struct_array(OrderState, sites),
        build_order=_build_order(problem),
        out=np.zeros(sites, dtype=np.int64),
        pending=np.zeros(sites, dtype=np.int64),
        sort_keys=np.zeros(sites),
        ranked=np.zeros(len(fleet.visits), dtype=np.int64),
        touched=np.zeros(routes, dtype=np.int64),
        screened=np.zeros(routes, dtype=np.int64),
        shortlist=struct(Shortlist),
        candidates=candidates,
        placements=struct_array(Placement, len(candidates), members + 3),  # two reloads, and the end
        steps=struct_array(PlacingStep, members),
        screen=struct(TripScreen),
    )
