"""From the winning label to a departure time and bookings."""

from planner.search.compiled import compiled
from planner.search.guard.bookings import write_bookings
from planner.search.plugs import Session, find_openings
from planner.search.pricers.curves import minutes_between
from planner.search.pricers.labels import charge_to, curve_of, drive_off, way_home
from planner.search.pricers.pricer import Pricer
from planner.search.timing import SLOP, advance


@compiled
def _choose_departure(pricer: Pricer, leaves_late: bool) -> float:
    job = pricer.job
    label = pricer.labels[job.best_label]
    minutes, _ = charge_to(pricer, label, job.best_kwh)
    way, _, _ = way_home(pricer, label.gap, label.place)
    home = advance(drive_off(pricer.problem.kinds[job.kind], label, minutes), way)
    return (home.latest if leaves_late else home.earliest) - home.paid


@compiled
def _list_sessions(pricer: Pricer) -> int:
    """Each at the earliest that its label allows. Returns how many are in the yard."""
    job = pricer.job
    label, target_kwh = pricer.labels[job.best_label], job.best_kwh
    job.sessions, in_yard = label.sessions, 0
    for number in range(job.sessions - 1, -1, -1):
        session = pricer.sessions[number]
        session.station, session.gap, session.target_kwh = label.station, label.gap, target_kwh
        session.start = label.earliest
        session.end = session.start + charge_to(pricer, label, target_kwh)[0]
        in_yard += label.in_yard
        label, target_kwh = pricer.labels[label.parent], label.parent_kwh
    return in_yard


@compiled
def _take_weakest_plug(pricer: Pricer, session: Session, charges_late: bool) -> None:
    """Move a truck's only yard session to the weakest plug that does the job, which frees the strong ones."""
    problem, job, openings = pricer.problem, pricer.job, pricer.calendar.openings
    kind = problem.kinds[job.kind]
    overrun_min = kind.loads_last * min(1.0, problem.guard.service) * kind.loading_dev_min
    done_by = job.leave_min - kind.loading_after_min - overrun_min
    for index in range(session.station + 1):
        station = problem.stations[index]
        if station.depot != kind.depot or station.price > problem.stations[session.station].price:
            continue
        minutes = minutes_between(problem, curve_of(pricer, index), kind.start_kwh, session.target_kwh)
        first = max(kind.plug_from + station.wait_min, station.opens)
        last = min(done_by - minutes, station.closes)
        count = find_openings(pricer.calendar, index, station.plugs if job.heeds_calendar else 0)
        for number in range(count):
            opening = openings[count - 1 - number if charges_late else number]
            earliest, latest = max(first, opening.start), min(last, opening.end - minutes)
            if earliest <= latest + SLOP:
                session.station, session.start = index, max(earliest, latest) if charges_late else earliest
                session.end = session.start + minutes
                return


@compiled
def _follow_departure(pricer: Pricer, in_yard: int) -> None:
    """Move the sessions on the road to when the truck gets there."""
    problem, job = pricer.problem, pricer.job
    now, place, passed = job.leave_min, pricer.course[0].site, 0
    for number in range(in_yard, job.sessions):
        session = pricer.sessions[number]
        while passed < session.gap:
            passed += 1
            site = pricer.course[passed].site
            call = problem.sites[site].call
            now, place = max(now + problem.legs[place, site].minutes + call.span, call.ready), site
        station = problem.stations[session.station]
        delay = max(0.0, now + problem.legs[place, station.place].minutes + station.wait_min - session.start)
        session.start, session.end = session.start + delay, session.end + delay
        now, place = session.end, station.place


@compiled
def write_schedule(pricer: Pricer, leaves_late: bool, charges_late: bool) -> None:
    """Fill in `leave_min` and the sessions of the course last priced.

    The two flags pick among schedules of equal cost: the last or the first departure, and charging in
    the yard just before it or as soon as a plug is free.
    """
    if pricer.problem.guard.is_on or pricer.problem.facts.by_threshold:
        in_yard = write_bookings(pricer, leaves_late)
    else:
        pricer.job.leave_min = _choose_departure(pricer, leaves_late)
        in_yard = _list_sessions(pricer)
        _follow_departure(pricer, in_yard)
    if in_yard == 1:
        _take_weakest_plug(pricer, pricer.sessions[0], charges_late)
