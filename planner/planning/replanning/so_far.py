"""Where a truck under way goes on from: its place, charge, load and hours, by the driving rule."""

from planner.evaluate import Shift, drive_route
from planner.evaluate.core.hours import after_break, interrupts_work
from planner.evaluate.driving import EXPECTED_DAY, Shares
from planner.instance.expansion import DayIndex
from planner.instance.start_state import HoursDone, StartState
from planner.model import InputError, Route


def start_state(
    known: DayIndex, route: Route, at: int | None = None, shares: Shares = EXPECTED_DAY
) -> StartState:
    """By the driving rule, on leaving that stop, or else the last one that its truck has left."""
    last = last_seen(route) if at is None else at
    shift, faults = drive_route(known, route, shares)
    if shift is None or any(f.rule in ("shape", "unknown-site") and (f.stop or 0) <= last for f in faults):
        raise InputError(
            f"{route.truck_name} is under way, but the day no longer has that truck or a stop that it has "
            "made. Put them back into the day."
        )
    here, *ahead = shift.visits[last:]
    calls = [visit for visit in ahead[:-1] if visit.kind in ("customer", "depot")]
    behind = (visit for visit in shift.visits[: last + 1] if visit.trip == here.trip)
    later = tuple(visit.site.id for visit in calls if visit.trip > here.trip)
    return StartState(
        vehicle=route.vehicle,
        site=here.site.id,
        minute=here.depart_min,
        kwh=here.depart_kwh,
        on_board=tuple(visit.site.id for visit in calls if visit.trip == here.trip),
        on_duty_min=here.depart_min - shift.leave_min,
        hours=hours_so_far(shift, last),
        collected=tuple(visit.site.id for visit in behind if visit.kind == "customer"),
        later=tuple(  # a trip whose orders have all been cancelled is not made
            call for at, call in enumerate(later) if not known.depots.keys() >= set(later[at : at + 2])
        ),
        trip=here.trip,
    )


def hours_so_far(shift: Shift, last: int) -> HoursDone:
    stint_min = driven_min = unbroken_min = worked_min = rested_min = 0.0
    has_first_part, counts_work = False, shift.vehicle.breaks == "eu"
    for visit in shift.visits[: last + 1]:
        if visit.in_yard:
            continue
        stint_min, has_first_part = after_break(stint_min + visit.leg_min, has_first_part, visit.break_min)
        driven_min += visit.leg_min
        worked_min += visit.early_work_min + visit.late_work_min
        if interrupts_work(visit.break_min):
            unbroken_min, rested_min = visit.late_work_min, rested_min + visit.break_min
        else:
            unbroken_min += visit.early_work_min + visit.late_work_min
    work = counts_work * unbroken_min, counts_work * worked_min
    return HoursDone(stint_min, driven_min, *work, rested_min, has_first_part)


def last_seen(route: Route) -> int:
    return max((at for at, stop in enumerate(route.stops) if stop.seen or stop.done), default=0)
