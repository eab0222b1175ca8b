"""The working memory of route evaluation: the question and its answer, then what each way to price keeps."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.search.core.deviations import DeviationSums, new_deviation_sums
from planner.search.core.driver_hours import DriverHours, StoredWorkload
from planner.search.core.plug_calendar import MOST_SESSIONS, ChargingSession, PlugCalendar
from planner.search.core.pricing.corridors import Corridors, Turnoffs, new_corridors, new_turnoffs
from planner.search.core.problem import Problem, VehicleKind, most_calls
from planner.search.core.segments import StoredSegment
from planner.search.core.structs import Bundle, Struct, StructArray, roomy_struct_array, struct, struct_array

MOST_YARD_SESSIONS = 24  # each change of plug or of throttle is one

MOST_LABELS = 8192  # the tables hold one more, for the start of a second pass
MOST_REACHES = 4 * MOST_LABELS
MOST_BRANCHES = 48
LABEL_LISTS = 16  # in each gap, by place, so that a label's rivals are found among few others


# What every pricer is asked, and answers.


class Slowdown(Struct):
    """How many times as long as packed a leg takes, in rush hours."""

    pace: float  # for the clock
    strain: float  # for energy and the driver's hours


class Waypoint(Struct):
    """A stop of the sequence: the depot, each call, the last depot. Gap `i` lies after waypoint `i`."""

    site: int
    choice: int  # its row in `Problem.calls`, which is read only if the day `has_windows`
    load_kg: float  # in the gap
    loaded_at: int  # the position at which an order's goods come on board
    release: float  # at a depot: of the goods for the trip that starts there
    docked_min: float  # of a reload by staff, which charging and a break may run alongside
    later_docked_min: float  # in all, after the gap
    call: StoredSegment
    rest: StoredSegment  # from arriving here to home, without charging; so are the next two
    rest_km: float
    rest_kwh: float
    detour_km: float  # the least for a station in the gap
    later_detours_km: float  # the least that still follows on filling up in the gap
    bargain_km: float  # the least detour, from this gap on, for a yard that is cheaper than the road
    # Under budgets: the delay since the gate that `call` reckons with, and how much its window is cut.
    assumed_start_min: float
    assumed_end_min: float
    lead_min: float
    slowdown: Slowdown  # that the labels reckon with for the first leg of the gap
    onward_slowdown: Slowdown  # and for those from its stations
    mean_min: float  # under the threshold policy: of the gap, detours included
    # For a driver who takes breaks, which come between the first two.
    queue: StoredWorkload
    unloading: StoredWorkload
    to_come: StoredWorkload  # from the break to home, without charging


class UsualDelays(Struct):
    """The levels by which budgets are split over a driver's hours; see `breaks`."""

    delay_min: float  # of a leg
    wait_min: float
    service_min: float
    most_driving_min: float  # that the travel budget can add
    most_work_min: float  # that all budgets can


class PricingJob(Struct):
    # The question, beside the sites in `Pricer.sequence`.
    kind: int
    customers: int  # calls, reloads included
    heeds_calendar: bool
    is_draft: bool  # the price guides a move, and the route will be priced again to be booked
    is_frugal: bool  # around the bookings, it buys no more than it needs, which leaves the most to others
    may_hurry: bool  # see `hurry`
    must_serve: bool  # an order is at stake, so a route is not given up in a hurry
    least_cost: float  # that a cut has shown
    # The answer, beside `Pricer.sessions`.
    best_cost: float  # or the cutoff, until a label gets home for less
    peak_surcharge: float  # the part of `price_with_peak` that is a guess at a higher peak's cost
    leave_min: float
    sessions: int
    breaks: int  # at customers, as listed in `DriverHours`
    work: int  # steps taken, ever: a measure of running time that repeats from run to run
    truck: VehicleKind  # its kind, whose first loading waits for this sequence's goods
    # The labelling's progress.
    leave_kwh: float  # the most that the yard can give the truck
    allowed_kwh: float  # what that was before the yard was scheduled
    yard_price: float  # the lowest there before it has to leave
    docks: int
    detours_known: bool
    ignores_hours: bool  # of tariffs: every station asks its highest price
    markup_per_kwh: float  # added to bounds for energy that has to be bought at later stations
    hurries_from: float  # this and the next are counts of `work`
    won_at: int
    labels: int
    reaches: int
    best_label: int
    best_kwh: float  # what that label charges up to
    ahead_kwh: float  # the part of that which it buys without needing it
    unneeded_kwh: float  # of the winner that is kept; see `labelling.unneeded_kwh`
    found_winner: bool  # ever, for this sequence
    best_way: StoredSegment  # from there to home
    # For a driver who takes breaks.
    takes_breaks: bool
    counts_work: bool
    has_breaks: bool  # under the threshold policy: they are placed, so stints count
    usual: UsualDelays


# Labelling.


class ChargeLabel(Struct):
    """A way to be plugged in at a station. How much to charge is left open until the next stop is known."""

    parent: int
    parent_kwh: float  # what the parent charged up to
    way: StoredSegment  # from the parent's station
    km: float
    older: int  # the previous label in this gap
    gap: int
    station: int  # NOBODY for the truck standing in its yard
    place: int
    sessions: int
    in_yard: bool
    dominated: bool
    only_rests: bool
    kwh: float
    ceiling_kwh: float  # that it may charge up to
    price: float
    kw: float  # that it is throttled to; or 0
    break_min: float
    docked_min: float  # of the loading that it runs alongside; or 0
    hold_min: float  # that the break or that loading keeps the truck, once through the queue
    stay_min: float  # what is left of that on plugging in
    earliest: float  # this and the next two are a `DutyClock`; in the yard only this one counts
    latest: float
    paid: float
    money: float  # all costs so far but paid time
    opens: float  # when its opening in the calendar begins, or the station opens
    until: float  # when that opening ends, or the price rises
    bound: float  # on the route's cost, without further detours
    bargain: float  # how much lower it is by way of a yard that is cheaper than the road
    bargain_km: float  # the least detour for that
    idle_min: float  # waiting to come that is in the bound already
    free_charging_min: float  # the same for breaks, beyond the charging that is in it
    next_price: float  # the least that it is likely to pay from here on
    standing_min: float  # all in the bound that it could charge in
    spare_min: float  # before the depot closes or the duty ends
    hours: DriverHours  # after the break


class Reach(Struct):
    """From a label's station along the sequence, up to driving off into a gap."""

    label: int
    gap: int
    place: int
    way: StoredSegment
    km: float
    kwh: float
    hours: DriverHours


class Hop(Struct):
    """From a label to the next station, with everything but the amount charged before."""

    label: int
    gap: int
    station: int
    in_yard: bool
    way: StoredSegment  # up to the start of charging
    km: float
    kwh: float
    unplug_by: float  # at the station, for the rest of the sequence to be in time
    unhurried: float  # leaving the station any sooner only adds waiting
    home_kwh: float  # the level at the station that gets the truck home
    # As the new label gets them.
    opens: float
    until: float
    price: float
    ceiling_kwh: float
    only_rests: bool
    kw: float
    break_min: float
    docked_min: float
    hold_min: float
    stay_min: float
    hours: DriverHours  # on arriving


class Dock(Struct):
    gap: int
    minutes: float
    price: float


class EnergySource(Struct):
    kwh: float
    price: float


class HeapEntry(Struct):
    """A step that the labelling has yet to take."""

    bound: float
    subject: int  # the label to extend, or the reach that leads to a station
    rank: int  # of that station in its corridor, or EXPAND


class HeapCounts(Struct):
    entries: int


@dataclass(frozen=True, eq=False)
class Heap(Bundle):
    """A binary heap, with the lowest bound first."""

    counts: HeapCounts
    entries: StructArray[HeapEntry]


@dataclass(frozen=True, eq=False)
class Labelling(Bundle):
    heap: Heap
    reaches: StructArray[Reach]
    hop: Hop
    corridors: Corridors
    chain: NDArray[np.int64]  # the winning label and its ancestors, by their number of sessions
    newest_labels: NDArray[np.int16]  # [gap, list]


def _new_labelling(problem: Problem) -> Labelling:
    return Labelling(
        heap=Heap(struct(HeapCounts), roomy_struct_array(HeapEntry, MOST_LABELS + 1 + MOST_REACHES)),
        reaches=roomy_struct_array(Reach, MOST_REACHES + 1),
        hop=struct(Hop),
        corridors=new_corridors(problem),
        chain=np.zeros(MOST_SESSIONS + 1, dtype=np.int64),
        newest_labels=np.zeros((most_calls(problem) + 2, LABEL_LISTS), dtype=np.int16),
    )


# Breaks.


class BreakBranch(Struct):
    """One choice of breaks at the customers passed since a station."""

    way: StoredSegment
    hours: DriverHours
    # What it is compared by: its needs, and its times as far as they can still matter.
    ends_stint: bool
    interrupts_work: bool
    lacking_min: float
    room_min: float
    ready: float
    due: float


class BranchingState(Struct):
    count: int
    child_count: int
    sets_off: float  # from where the branches start
    sets_off_by: float  # and no later, whatever the windows ahead would allow
    most_paid_min: float  # for a branch to be worth following
    extra: StoredWorkload  # that charging may yet add


@dataclass(frozen=True, eq=False)
class Branching(Bundle):
    state: BranchingState
    branches: StructArray[BreakBranch]
    children: StructArray[BreakBranch]  # the branches at the next waypoint


def _new_branching() -> Branching:
    branches = struct_array(BreakBranch, MOST_BRANCHES)
    children = struct_array(BreakBranch, MOST_BRANCHES + 1)
    return Branching(struct(BranchingState), branches, children)


# The worst day of a set.


class RobustState(Struct):
    """What the labels reckon with under a set. Without one it stays at zero."""

    has_hindsight: bool  # the departure will be chosen with hindsight
    pads_stations: bool  # labels reckon with the queue and the slowdown of every station on the road
    legs: int  # that the route is taken to have
    course_margin_kwh: float
    # How much earlier labels have to be, since the last winner was too late on its worst day.
    plug_lead_min: float
    duty_lead_min: float
    steps: int
    stations_deviate: bool
    shuns_jams: bool  # the departure is chosen for the least driving, whatever waiting that costs


class RobustStep(Struct):
    """A stop of the winning label's route after leaving the yard, with the leg to it. Step 0 is the gate."""

    waypoint: int  # or NOBODY for a session
    station: int  # or NOBODY
    last_call: int  # the step of this route's previous session on the same plugs or grid; or 0
    is_leg: bool
    gap: int
    origin: int
    place: int
    km: float  # that its delay is reckoned on, which rush hours stretch
    approach_min: float  # driving, queueing, and a break before the work
    # What those two are made of, and what rush hours make of them.
    leg_km: float
    leg_min: float
    pause_min: float
    pace: float  # this and the next are as in a `Slowdown`
    strain: float
    assumed: Slowdown
    loading_min: float  # the longest that a reload runs alongside; or 0
    wait_dev_min: float
    opens: float
    closes: float
    work_min: float
    service_dev_min: float
    charging_dev_min: float
    until: float  # when its opening in the calendar ends
    assumed_start_min: float  # the delay that the labels reckoned with, from the gate to the start of work
    assumed_end_min: float
    late_start_min: float  # the worst delay since the gate
    late_end_min: float
    # The work ends, at worst, at `max(leave_min + worst_span, worst_ready)`.
    worst_span: float
    worst_ready: float


@dataclass(frozen=True, eq=False)
class WorstDay(Bundle):
    sums: DeviationSums
    steps: StructArray[RobustStep]


class TrueClock(Struct):
    """Where the winner is, as it is driven through rush hours."""

    early: float  # on the best day
    late: float  # on the worst
    loaded: float  # when the last loading or unloading ends, on the best day
    kwh: float  # on the worst
    is_exact: bool  # so far, there is only one day
    leeway_min: float  # that it could have left sooner, with every leg under the same factor
    lost_min: float  # in jams
    last_departure: float  # that is in time, at whatever cost


class DraftBooking(Struct):
    """A session whose times on the road are still to follow from the departure."""

    session: ChargingSession
    least_span: float  # as for a step, but for the start of charging on a day without delays
    least_ready: float
    worst_span: float
    worst_ready: float


class Departures(Struct):
    """Those at which a route holds and costs the least."""

    first: float
    last: float
    last_in_time: float  # in rush hours, leaving after `last` may be possible, but dearer
    sessions: int
    in_yard: int
    breaks: int


@dataclass(frozen=True, eq=False)
class ScheduleDraft(Bundle):
    """A schedule whose departure is still open, as the robust and the threshold pricer leave it."""

    departures: Departures
    bookings: StructArray[DraftBooking]


# The threshold policy.


class ScenarioState(Struct):
    """The sequence so far, in one scenario."""

    kwh: float
    way: StoredSegment  # from the gate
    money: float  # for the detours' distance and energy
    short_kwh: float  # that a draft's detours have borrowed
    hours: DriverHours


@dataclass(frozen=True, eq=False)
class ThresholdDriving(Bundle):
    scenarios: StructArray[ScenarioState]
    turnoffs: Turnoffs
    driven_min: NDArray[np.float64]  # [waypoint, scenario]
    worked_min: NDArray[np.float64]  # likewise, up to the break there


def _new_threshold_driving(problem: Problem) -> ThresholdDriving:
    scenarios = len(problem.chances)
    shape = len(problem.sites) + 2 if problem.kinds.takes_breaks.any() else 0, scenarios
    return ThresholdDriving(
        struct_array(ScenarioState, scenarios), new_turnoffs(problem), np.zeros(shape), np.zeros(shape)
    )


# A managed yard.


class PlugOffer(Struct):
    station: int  # or NOBODY
    kw: float
    price: float


class TimeSlot(Struct):
    """A time in which no price, plug or booking of the yard changes."""

    start: float
    end: float
    spare_kw: float
    least_price: float  # this and the next are of the stations being tried
    most_kwh: float
    span: int  # of unstaffed hours, or NOBODY
    # At the highest price that the truck pays for one more kWh: what is worth that, and what is worth more.
    offer: PlugOffer
    bargain: PlugOffer
    needed_kwh: float  # by its end, for the slots that follow to reach the target


class StationCursor(Struct):
    """How far along a station's calendar and tariff the slots are."""

    started: int
    ended: int
    period: int


class ChargingStyle(Struct):
    """How the truck is to charge. Varying it lets the trucks of a yard fit together in new ways."""

    charges_late: bool  # among hours of one price
    most_kw: float
    since: float
    until: float
    is_gentle: bool  # at about the least power that does the job, which leaves the most to the others
    follows_taper: bool  # it gives the grid back what its curve stops drawing


class YardTotals(Struct):
    slots: int
    least_price: float
    tried: int  # sessions
    tried_bill: float
    ran_out: bool  # of sessions, in some try
    sessions: int
    bill: float
    dearest: float  # what its last kWh costs


@dataclass(frozen=True, eq=False)
class YardScheduler(Bundle):
    """All that `yard` sees. It knows nothing of labels, nor of the rest of the route."""

    problem: Problem
    calendar: PlugCalendar
    job: PricingJob
    style: ChargingStyle
    totals: YardTotals
    slots: StructArray[TimeSlot]
    prices: NDArray[np.float64]  # [slot, station of the yard]; infinite where no plug is free
    cursors: StructArray[StationCursor]
    tried: StructArray[ChargingSession]
    sessions: StructArray[ChargingSession]  # the best of those tried


def _new_scheduler(problem: Problem, calendar: PlugCalendar, job: PricingJob) -> YardScheduler:
    slots = stations = 0
    if problem.facts.yards_are_managed:
        stations = int((problem.yards.end_station - problem.yards.first_station).max())
        slots = 4 * calendar.starts.shape[1] + len(problem.periods) + len(problem.site_steps)
        slots += 2 * len(problem.unstaffed) + stations + 1
    style = struct(ChargingStyle)
    style.charges_late, style.most_kw, style.since, style.until = True, np.inf, -np.inf, np.inf
    return YardScheduler(
        problem=problem,
        calendar=calendar,
        job=job,
        style=style,
        totals=struct(YardTotals),
        slots=struct_array(TimeSlot, slots),
        prices=np.zeros((slots, stations)),
        cursors=struct_array(StationCursor, stations),
        tried=struct_array(ChargingSession, MOST_YARD_SESSIONS),
        sessions=struct_array(ChargingSession, MOST_YARD_SESSIONS),
    )


# All together.


@dataclass(frozen=True, eq=False)
class Pricer(Bundle):
    problem: Problem
    calendar: PlugCalendar
    # The question and the answer.
    job: PricingJob
    sequence: StructArray[Waypoint]
    sessions: StructArray[ChargingSession]
    # The working memory of each way to price.
    labels: StructArray[ChargeLabel]
    labelling: Labelling
    branching: Branching
    robust: RobustState
    worst_day: WorstDay
    clock: TrueClock
    draft: ScheduleDraft
    threshold: ThresholdDriving
    scheduler: YardScheduler
    docks: StructArray[Dock]  # this and the next are of `outlook`
    sources: StructArray[EnergySource]
    yard_prices: NDArray[np.float64]  # by station, as `PricingJob.yard_price`
    usual_caps: NDArray[np.float64]  # by depot, while higher ones are tried


def new_pricer(problem: Problem, calendar: PlugCalendar) -> Pricer:
    job, waypoints = struct(PricingJob), most_calls(problem) + 2
    job.least_cost, sequence = -np.inf, struct_array(Waypoint, waypoints)
    for slowdown in (sequence.slowdown, sequence.onward_slowdown):
        slowdown.pace[:] = slowdown.strain[:] = 1.0
    return Pricer(
        problem=problem,
        calendar=calendar,
        job=job,
        sequence=sequence,
        sessions=struct_array(ChargingSession, MOST_SESSIONS),
        labels=roomy_struct_array(ChargeLabel, MOST_LABELS + 1),
        labelling=_new_labelling(problem),
        branching=_new_branching(),
        robust=struct(RobustState),
        worst_day=WorstDay(new_deviation_sums(problem), struct_array(RobustStep, waypoints + MOST_SESSIONS)),
        clock=struct(TrueClock),
        draft=ScheduleDraft(struct(Departures), struct_array(DraftBooking, MOST_SESSIONS)),
        threshold=_new_threshold_driving(problem),
        scheduler=_new_scheduler(problem, calendar, job),
        docks=struct_array(Dock, waypoints),
        sources=struct_array(EnergySource, waypoints + 2),
        yard_prices=np.array(problem.stations.price),
        usual_caps=np.zeros(len(problem.yards)),
    )
