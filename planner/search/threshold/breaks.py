"""Breaks that serve in every scenario. They are at customers, since the plan does not know the detours."""

from planner.search.breaks.branches import branch_out, follow_offshoots, start_branches
from planner.search.breaks.hours import Hours, fresh_hours
from planner.search.compiled import compiled
from planner.search.pricers.pricer import Pricer
from planner.search.problem import Kind


@compiled
def _most_driving_min(pricer: Pricer, first: int, last: int) -> float:
    """Between two waypoints, in any scenario."""
    driven_min, most = pricer.driven_min, 0.0
    for scenario in range(len(pricer.journeys)):
        most = max(most, driven_min[last, scenario] - driven_min[first, scenario])
    return most


@compiled
def _paid_min(pricer: Pricer, kind: Kind, number: int) -> float:
    way = pricer.branches[number].way
    return max(way.span, way.ready - min(way.due, kind.leave_by))


@compiled
def list_breaks(pricer: Pricer, kind: Kind) -> int:
    """For a course just followed without any: the choices, in `pricer.branches`, the cheapest first."""
    job, branches, home = pricer.job, pricer.branches, pricer.job.customers + 1
    start_branches(pricer, fresh_hours(), kind.leave_from, 0.0)
    for position in range(1, home + 1):
        pricer.course[position].rest_driving_min = _most_driving_min(pricer, position, home)
        for number in range(job.branches):
            kept = branches[number].hours
            stint_min = _most_driving_min(pricer, kept.since, position)
            hours = Hours(stint_min, 0.0, 0.0, kept.rested_min, kept.has_first_part, kept.breaks, kept.since)
            branch_out(pricer, branches[number], position, pricer.course[position - 1].mean_min, hours)
        follow_offshoots(pricer)
    for filled in range(1, job.branches):
        for hole in range(filled, 0, -1):
            if _paid_min(pricer, kind, hole - 1) > _paid_min(pricer, kind, hole):
                pricer.offshoots[0] = branches[hole]
                branches[hole] = branches[hole - 1]
                branches[hole - 1] = pricer.offshoots[0]
    return job.branches
