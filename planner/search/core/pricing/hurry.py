"""How the pricer cuts its work short while the search tries moves, nearly all of which it will reject.

Most routes are priced in a few dozen steps, and those are priced in full. On the others, most steps only
prove a winner that was found early. The last stages book the best plan's routes again without any hurry.
"""

from planner.search.core.compiling import inlined
from planner.search.core.pricing.pricer import PricingJob

UNHURRIED_STEPS = 100  # of each labelling
HURRIED_STEPS = 1500  # at most, in each of its two passes
PATIENCE = 500  # steps without a better winner
NEGLIGIBLE = 0.002  # of a route's cost: a saving that is not looked for


@inlined
def is_hurried(job: PricingJob) -> bool:
    """Whether the labelling is to leave out the choices that seldom win."""
    return job.work > job.hurries_from


@inlined
def settles_for_winner(job: PricingJob, bound: float) -> bool:
    """Rather than go on to a step with this bound."""
    is_close = bound >= job.best_cost - NEGLIGIBLE * abs(job.best_cost)
    return is_hurried(job) and (is_close or job.work > job.won_at + PATIENCE)
