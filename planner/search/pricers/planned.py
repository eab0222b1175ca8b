"""The cheapest charging for a course, by best-first labelling over stations.

Under the depot-only policy it is the same search, with no stations on the road.
"""

from math import inf

import numpy as np

from planner.search.compiled import compiled
from planner.search.pricers.corridors import corridor_between
from planner.search.pricers.course import bound_detours, measure_course
from planner.search.pricers.hops import hop_to
from planner.search.pricers.labels import (
    EXPAND,
    WORTHWHILE,
    admit_label,
    bound_with_detours,
    most_kwh,
    unplug_by,
)
from planner.search.pricers.pricer import MOST_REACHES, Pricer
from planner.search.pricers.queue import pop, push
from planner.search.problem import NOBODY, leg_kwh
from planner.search.timing import SLOP, join, lapse, store, stored


@compiled
def _queue_station(pricer: Pricer, reach_index: int, first_rank: int) -> bool:
    """Queue a reach's next station that may pay. Its followers are queued only when its turn has come."""
    problem, job, reach = pricer.problem, pricer.job, pricer.reaches[reach_index]
    kind, label, legs = problem.kinds[job.kind], pricer.labels[reach.label], problem.legs
    waypoint, destination = pricer.course[reach.gap], pricer.course[reach.gap + 1].site
    index = corridor_between(problem, pricer.corridors, reach.place, destination)
    corridor = pricer.corridors.rows[index]
    range_kwh = most_kwh(kind, label) - kind.reserve_kwh - reach.kwh + SLOP
    for rank in range(first_rank, corridor.size):
        station = problem.stations[pricer.corridors.stations[index, rank]]
        leg = legs[reach.place, station.place]
        detour_km = leg.km + legs[station.place, destination].km - legs[reach.place, destination].km
        bound = bound_with_detours(kind, label, detour_km + waypoint.later_detours_km)
        if bound >= job.best_cost - WORTHWHILE:
            break
        still_home = label.in_yard and reach.gap == 0 and station.depot == kind.depot
        if not still_home and leg_kwh(kind, leg, waypoint.load_kg) <= range_kwh:
            push(pricer.queue, bound, reach_index, rank)
            return True
    return False


@compiled
def _visit_station(pricer: Pricer, reach_index: int, rank: int) -> None:
    reach = pricer.reaches[reach_index]
    index = corridor_between(pricer.problem, pricer.corridors, reach.place, pricer.course[reach.gap + 1].site)
    is_spare = (pricer.corridors.rows[index].spares >> rank) & 1 == 1
    station = int(np.int64(pricer.corridors.stations[index, rank]))
    hop_to(pricer, reach, station, False, is_spare and not pricer.job.heeds_calendar)
    _queue_station(pricer, reach_index, rank + 1)


@compiled
def _expand(pricer: Pricer, label_index: int) -> None:
    """Queue the stations in every gap that a label can reach."""
    problem, job, course, label = pricer.problem, pricer.job, pricer.course, pricer.labels[label_index]
    kind = problem.kinds[job.kind]
    range_kwh = most_kwh(kind, label) - kind.reserve_kwh + SLOP
    way, place, km, kwh = lapse(0.0), label.place, 0.0, 0.0
    for gap in range(label.gap, job.customers + 1):
        if job.reaches == MOST_REACHES:
            return
        reach = pricer.reaches[job.reaches]
        reach.label, reach.gap, reach.place, reach.km, reach.kwh = label_index, gap, place, km, kwh
        store(reach.way, way)
        if label.in_yard and gap == 0:
            for station in range(len(problem.stations)):
                if problem.stations[station].depot == NOBODY:
                    break
                if problem.stations[station].depot == kind.depot:
                    hop_to(pricer, reach, station, True, False)
        if not problem.facts.charges_on_road or label.bound >= job.best_cost - WORTHWHILE:
            return
        job.reaches += _queue_station(pricer, job.reaches, 0)
        if label.relay_only or gap == job.customers:
            return
        leg = problem.legs[place, course[gap + 1].site]
        place, km, kwh = course[gap + 1].site, km + leg.km, kwh + leg_kwh(kind, leg, course[gap].load_kg)
        way = join(way, leg.minutes, stored(problem.sites[place].call))
        if kwh > range_kwh or label.earliest > unplug_by(kind, label, way.due) + SLOP:
            return


@compiled
def _start_in_yard(pricer: Pricer) -> None:
    kind, label = pricer.problem.kinds[pricer.job.kind], pricer.labels[0]
    label.parent = label.station = NOBODY
    label.gap, label.place, label.sessions, label.in_yard, label.relay_only = 0, kind.depot, 0, True, False
    label.kwh, label.money = kind.start_kwh, kind.cost_fixed
    label.earliest, label.latest, label.paid, label.until = kind.charge_from, inf, 0.0, inf
    admit_label(pricer)


@compiled
def price(pricer: Pricer, cutoff: float, heeds_calendar: bool) -> float:
    """The cost of the course in `pricer`, or infinity if it cannot be driven for less than `cutoff`."""
    job = pricer.job
    job.heeds_calendar, job.best_cost, job.best_label = heeds_calendar, cutoff, NOBODY
    job.labels = job.reaches = pricer.queue.fill.size = 0
    job.work += 1 + job.customers // 4
    if not measure_course(pricer):
        return inf
    if pricer.problem.facts.charges_on_road:
        bound_detours(pricer)
    _start_in_yard(pricer)
    while pricer.queue.fill.size > 0:
        bound, subject, rank = pop(pricer.queue)
        job.work += 1
        if bound >= job.best_cost - WORTHWHILE:
            break
        if rank != EXPAND:
            if not pricer.labels[pricer.reaches[subject].label].dominated:
                _visit_station(pricer, subject, rank)
        elif not pricer.labels[subject].dominated:
            _expand(pricer, subject)
    return inf if job.best_label == NOBODY else job.best_cost
