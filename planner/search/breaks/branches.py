"""The choices of breaks at consecutive customers, of which those that no other beats are followed."""

from planner.search.breaks.driving import driving_after, driving_of, keeps_hours, owed_min
from planner.search.breaks.hours import (
    FULL_LIST,
    Branch,
    Hours,
    after_break,
    after_driving,
    break_choices,
    hours_of,
    is_as_fresh,
    keep_hours,
)
from planner.search.compiled import compiled
from planner.search.pricers.pricer import MOST_BRANCHES, Pricer
from planner.search.problem import Leg
from planner.search.timing import SLOP, join, lapse, store, stored

BRANCHES_PER_STEP = 4  # passed in the time of one step of the labels


@compiled
def start_branches(pricer: Pricer, hours: Hours, sets_off: float, detours_min: float) -> None:
    """From a place that is left no sooner than `sets_off`, with detours of up to so long still to come."""
    job = pricer.job
    job.branches, job.offshoots, job.sets_off, job.detours_min = 1, 0, sets_off, detours_min
    store(pricer.branches[0].way, lapse(0.0))
    keep_hours(pricer.branches[0].hours, hours)


@compiled
def _beats(one: Branch, other: Branch) -> bool:
    return (
        one.way.span <= other.way.span + SLOP
        and one.way.ready <= other.way.ready + SLOP
        and one.way.due >= other.way.due - SLOP
        and is_as_fresh(one.hours, other.hours)
    )


@compiled
def _admit_offshoot(pricer: Pricer) -> None:
    """The one just past the last."""
    job, offshoots, kept = pricer.job, pricer.offshoots, 0
    for number in range(job.offshoots):
        if _beats(offshoots[number], offshoots[job.offshoots]):
            return
    for number in range(job.offshoots + 1):
        if number == job.offshoots or not _beats(offshoots[job.offshoots], offshoots[number]):
            offshoots[kept] = offshoots[number]
            kept += 1
    job.offshoots = min(kept, MOST_BRANCHES)


@compiled
def branch_out(pricer: Pricer, branch: Branch, position: int, minutes: float, hours: Hours) -> None:
    """At the waypoint that it reaches in so many minutes, with these hours."""
    job, waypoint = pricer.job, pricer.course[position]
    still = driving_after(pricer, position)
    if not keeps_hours(pricer, hours, still):
        return
    is_wanted = owed_min(pricer, hours, still, job.detours_min) > 0
    count, lengths = break_choices(
        hours, is_wanted and position <= job.customers and hours.breaks < FULL_LIST
    )
    for choice in range(count):
        # A break comes before the window is waited for, so it counts like a longer leg.
        until_call_min = minutes + lengths[choice]
        if join(stored(branch.way), until_call_min, stored(waypoint.rest)).due + SLOP < job.sets_off:
            continue
        offshoot = pricer.offshoots[job.offshoots]
        call = stored(waypoint.call if position <= job.customers else waypoint.rest)
        store(offshoot.way, join(stored(branch.way), until_call_min, call))
        keep_hours(offshoot.hours, after_break(hours, lengths[choice], position))
        _admit_offshoot(pricer)


@compiled
def follow_offshoots(pricer: Pricer) -> None:
    job = pricer.job
    job.work += job.branches // BRANCHES_PER_STEP
    for number in range(job.offshoots):
        pricer.branches[number] = pricer.offshoots[number]
    job.branches, job.offshoots = job.offshoots, 0


@compiled
def drive_branches(pricer: Pricer, leg: Leg, position: int) -> None:
    """Along a leg, and through the call at its end."""
    driving = driving_of(pricer, leg)
    for number in range(pricer.job.branches):
        branch = pricer.branches[number]
        branch_out(pricer, branch, position, leg.minutes, after_driving(hours_of(branch.hours), driving))
    follow_offshoots(pricer)
