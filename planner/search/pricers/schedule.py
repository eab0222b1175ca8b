"""From the winning label to a departure time and bookings."""

from planner.search.compiled import compiled
from planner.search.pricers.labels import charge_to, drive_off, way_home
from planner.search.pricers.pricer import Pricer
from planner.search.timing import advance


@compiled
def _choose_departure(pricer: Pricer, leaves_late: bool) -> float:
    job = pricer.job
    label = pricer.labels[job.best_label]
    minutes, _ = charge_to(pricer, label, job.best_kwh)
    way, _, _ = way_home(pricer, label.gap, label.place)
    home = advance(drive_off(pricer.problem.kinds[job.kind], label, minutes), way)
    return (home.latest if leaves_late else home.earliest) - home.paid


@compiled
def _list_sessions(pricer: Pricer, charges_late: bool) -> int:
    """Walk back from the winner. Returns how many sessions are in the yard; those get their times.

    For the others, `start` is for now when their plug opens, and `end` how long they take.
    """
    problem, job = pricer.problem, pricer.job
    label, target_kwh = pricer.labels[job.best_label], job.best_kwh
    job.sessions, in_yard = label.sessions, 0
    done_by = job.leave_min - problem.kinds[job.kind].loading_after_min
    for number in range(job.sessions - 1, -1, -1):
        session, station = pricer.sessions[number], problem.stations[label.station]
        minutes, _ = charge_to(pricer, label, target_kwh)
        session.station, session.gap, session.target_kwh = label.station, label.gap, target_kwh
        session.start = label.earliest if label.in_yard else label.opens
        if label.in_yard and charges_late:
            session.start = max(session.start, min(min(done_by, label.until) - minutes, station.closes))
            done_by = session.start - station.wait_min
        session.end = session.start + minutes if label.in_yard else minutes
        in_yard += label.in_yard
        label, target_kwh = pricer.labels[label.parent], label.parent_kwh
    return in_yard


@compiled
def write_schedule(pricer: Pricer, leaves_late: bool, charges_late: bool) -> None:
    """Fill in `leave_min` and the sessions of the course last priced.

    The two flags pick among schedules of equal cost: the last or the first departure, and charging in
    the yard just before it or as soon as a plug is free.
    """
    problem, job = pricer.problem, pricer.job
    job.leave_min = _choose_departure(pricer, leaves_late)
    now, place, passed = job.leave_min, pricer.course[0].site, 0
    for number in range(_list_sessions(pricer, charges_late), job.sessions):
        session = pricer.sessions[number]
        while passed < session.gap:
            passed += 1
            site = pricer.course[passed].site
            call = problem.sites[site].call
            now, place = max(now + problem.legs[place, site].minutes + call.span, call.ready), site
        station = problem.stations[session.station]
        session.start = max(
            session.start, now + problem.legs[place, station.place].minutes + station.wait_min
        )
        session.end += session.start
        now, place = session.end, station.place
