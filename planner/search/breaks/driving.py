"""How much driving a course counts for, and what that leaves of a driver's hours."""

from planner.search.breaks.hours import MOST_DRIVING_MIN, MOST_STINT_MIN, Hours, completing_min
from planner.search.compiled import compiled
from planner.search.guard.extras import TRAVEL, add_arrival, clear
from planner.search.pricers.pricer import Pricer
from planner.search.problem import Leg
from planner.search.timing import SLOP

DETOURS_MIN = 45.0  # of driving that stations still to be chosen may add, and that a break may be taken for


@compiled
def driving_min(pricer: Pricer, leg: Leg) -> float:
    return leg.minutes + max(0.0, leg.km * pricer.problem.guard.delay_per_km - pricer.job.usual_delay_min)


@compiled
def measure_driving(pricer: Pricer) -> bool:
    """For a measured course. False if it is too long for one day.

    For any `u`, a budget adds at most `budget * u` and each leg's delay beyond `u` (Bertsimas and Sim). With
    the smallest delay that the budget reaches on the course, that is exact for the whole of it.
    """
    problem, job, course, extras = pricer.problem, pricer.job, pricer.course, pricer.extras
    job.usual_delay_min = 0.0
    if problem.guard.delay_per_km > 0:
        clear(extras)
        for gap in range(job.customers + 1):
            add_arrival(problem, extras, problem.legs[course[gap].site, course[gap + 1].site].km, 0.0)
        if extras.piles[TRAVEL].count >= problem.guard.travel:
            job.usual_delay_min = extras.deviations[TRAVEL, extras.piles[TRAVEL].count - 1]
    job.most_stint_min = MOST_STINT_MIN + SLOP - problem.guard.travel * job.usual_delay_min
    job.most_driving_min = job.most_stint_min + MOST_DRIVING_MIN - MOST_STINT_MIN
    course[job.customers + 1].rest_driving_min = 0.0
    for gap in range(job.customers, -1, -1):
        leg = problem.legs[course[gap].site, course[gap + 1].site]
        course[gap].rest_driving_min = driving_min(pricer, leg) + course[gap + 1].rest_driving_min
    return course[0].rest_driving_min <= job.most_driving_min


@compiled
def driving_home_min(pricer: Pricer, gap: int, place: int) -> float:
    following = pricer.course[gap + 1]
    return driving_min(pricer, pricer.problem.legs[place, following.site]) + following.rest_driving_min


@compiled
def keeps_hours(pricer: Pricer, hours: Hours, still_min: float) -> bool:
    """On arriving somewhere, with this much still to drive."""
    job = pricer.job
    return hours.stint_min <= job.most_stint_min and hours.driven_min + still_min <= job.most_driving_min


@compiled
def owed_min(pricer: Pricer, hours: Hours, still_min: float) -> float:
    """The least break that this much more driving takes."""
    return completing_min(hours) if hours.stint_min + still_min > pricer.job.most_stint_min else 0.0
