"""How far the weights that were delivered and collected differ from those that were ordered."""

from collections.abc import Sequence
from statistics import median

from planner.learning.calls import Call, between
from planner.learning.evidence import Findings
from planner.learning.result import Figure
from planner.learning.spread import Observation, Spread
from planner.model import Customer, Day
from planner.model.deviations import DEVIATIONS, with_deviations
from planner.model.learned import Learned

_OF_WEIGHT = next(it for it in DEVIATIONS if it.field == "demand_dev_kg")
_RESOLUTION = 0.01
_OTHER_ORDERS = 0.12  # loads that typically differ by more were not ordered as the day has them


def learn_weights(day: Day, calls: Sequence[Call], findings: Findings) -> Day:
    sources = {order.loaded_at for order in day.customers}
    observations = []
    for call in calls:
        order = call.site
        if not isinstance(order, Customer) or order.id in sources or not call.before or call.km is None:
            continue
        dropped = between(call.stop.load_kg, call.before.stop.load_kg)
        if dropped is not None and bool(order.demand_kg) != bool(order.pickup_kg):
            kg = order.demand_kg - order.pickup_kg
            observations.append(Observation(call, dropped / kg - 1, order.id, 1 / 6 / kg**2))
    what = "The deviation of weights"
    if not day.customers or not findings.are_enough(observations, what, "visit", "a load before and after"):
        return day
    typical = median(abs(it.value) for it in observations)
    if typical < 0.001 or typical > _OTHER_ORDERS:
        cause = "are the ordered weights, so none was weighed" if typical < 0.001 else "are of other orders"
        findings.not_learned.append(f"{what}: the logs' loads {cause}.")
        return day
    spread = Spread(observations, _RESOLUTION, pooled=True)
    share = round(min(1, max(0, spread.range_of().high)), 3)  # the ordered weight stays the centre
    findings.report(
        spread,
        "Weights",
        "Weight",
        lambda it: f"{it.call.stop.written} weighed {1 + it.value:.0%} of its order",
    )
    findings.varies("demand", spread)
    figures = 100 * max(_OF_WEIGHT.values(day), default=0), 100 * share
    findings.figures.append(
        Figure("Weights", "Weight, deviation", "All orders", "%", *figures, spread.evidence("visit"))
    )
    learned = (day.learned or Learned()).replace(weight_dev=share)
    return with_deviations(day, {_OF_WEIGHT: share}).replace(learned=learned)
