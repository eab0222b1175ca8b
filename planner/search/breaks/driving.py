"""How much driving a course counts for, and what that leaves of a driver's hours.

For any usual delay `u`, a travel budget adds at most each leg's delay beyond `u`, and `budget * u` of the
rest (Bertsimas and Sim). With the smallest delay that the budget reaches on the course, that is exact for
all of it, and for a stint of no more legs than the budget.
"""

from planner.search.breaks.hours import MOST_DRIVING_MIN, MOST_STINT_MIN, Driving, Hours, completing_min
from planner.search.compiled import compiled
from planner.search.guard.extras import TRAVEL, add_arrival, clear
from planner.search.pricers.pricer import Pricer
from planner.search.problem import Leg
from planner.search.timing import SLOP

DETOURS_MIN = 45.0  # of driving that stations still to be chosen may add, and that a break may be taken for


@compiled
def driving_of(pricer: Pricer, leg: Leg) -> Driving:
    delay_min, share = leg.km * pricer.problem.guard.delay_per_km, min(1.0, pricer.problem.guard.travel)
    usual_min = min(delay_min, pricer.job.usual_delay_min)
    return Driving(leg.minutes + share * (delay_min - usual_min), share * usual_min)


@compiled
def driving_after(pricer: Pricer, position: int) -> Driving:
    return Driving(pricer.course[position].rest_driving_min, pricer.course[position].rest_usual_min)


@compiled
def driving_home(pricer: Pricer, gap: int, place: int) -> Driving:
    leg = driving_of(pricer, pricer.problem.legs[place, pricer.course[gap + 1].site])
    rest = driving_after(pricer, gap + 1)
    return Driving(leg.minutes + rest.minutes, leg.usual_min + rest.usual_min)


@compiled
def measure_driving(pricer: Pricer) -> bool:
    """For a measured course. False if it is too long for one day."""
    problem, job, course, extras = pricer.problem, pricer.job, pricer.course, pricer.extras
    job.usual_delay_min = 0.0
    if problem.guard.delay_per_km > 0:
        clear(extras)
        for gap in range(job.customers + 1):
            add_arrival(problem, extras, problem.legs[course[gap].site, course[gap + 1].site].km, 0.0)
        if extras.piles[TRAVEL].count >= problem.guard.travel:
            job.usual_delay_min = extras.deviations[TRAVEL, extras.piles[TRAVEL].count - 1]
    job.most_usual_min = problem.guard.travel * job.usual_delay_min
    course[job.customers + 1].rest_driving_min = course[job.customers + 1].rest_usual_min = 0.0
    for gap in range(job.customers, -1, -1):
        course[gap].rest_driving_min, course[gap].rest_usual_min = driving_home(pricer, gap, course[gap].site)
    return course[0].rest_driving_min + job.most_usual_min <= MOST_DRIVING_MIN + SLOP


@compiled
def _is_too_long(pricer: Pricer, stint_min: float, usual_min: float) -> bool:
    return stint_min + min(usual_min, pricer.job.most_usual_min) > MOST_STINT_MIN + SLOP


@compiled
def keeps_hours(pricer: Pricer, hours: Hours, still: Driving) -> bool:
    """On arriving somewhere, with this much still to drive."""
    in_all_min = hours.driven_min + still.minutes + pricer.job.most_usual_min
    return in_all_min <= MOST_DRIVING_MIN + SLOP and not _is_too_long(
        pricer, hours.stint_min, hours.usual_min
    )


@compiled
def owed_min(pricer: Pricer, hours: Hours, still: Driving, detours_min: float) -> float:
    """The least break that this much more driving takes."""
    stint_min = hours.stint_min + still.minutes + detours_min
    return (
        completing_min(hours) if _is_too_long(pricer, stint_min, hours.usual_min + still.usual_min) else 0.0
    )
